"""A channel from its title: its name, its unit, and whether it is only a clock."""

import re
from collections.abc import Sequence
from typing import Literal

from haigh import Channel
from haigh.plugin.files import bare_unit, is_load_unit, name_and_unit, seconds_in, split_header

_TIME = re.compile(
    r"t|(\w+[ _])?(time|zeit|temps)(stamp)?([ _\d].*)?|timestamp.*|date(time)?|datum|x_value|laufzeit|uhrzeit", re.I
)
_COUNT = re.compile(
    r"|index|(sample|scan|record|row|point)s?[ _]?(no\.?|nr\.?|number|index|#)?|step|no\.?|nr\.?|#|id", re.I
)


def clock_of(title: str, unit: str = "") -> Literal["", "time", "count"]:
    name, own = name_and_unit(title.lstrip("#% ") or title)
    if is_load_unit(unit or own):
        return ""
    return "time" if seconds_in(unit or own) or _TIME.fullmatch(name) else "count" if _COUNT.fullmatch(name) else ""


def channel(
    title: str,
    unit: str = "",
    interval: float | None = None,
    other_names: Sequence[str] = (),
    may_be_clock: bool = True,
) -> Channel:
    """`unit` is what the format states apart from the title."""
    name, own = name_and_unit(title)
    ending = title.split()[-1:] if not (unit := bare_unit(unit) or own) else []
    return Channel(
        name,
        unit,
        interval=interval,
        clock=clock_of(title, unit) if may_be_clock else "",
        other_names=(title, split_header(title)[0], *other_names),
        hints=list(filter(is_load_unit, ending)),
    )
