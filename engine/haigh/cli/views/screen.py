"""Building blocks of terminal output. Every string passes through here as plain text, never as markup."""

import sys
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import chain, islice

from rich import box
from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from haigh.cli.common import harmless
from haigh.results.places import CheckResult, SectionResult
from haigh.results.wording import factor_text, quantity_text

VERDICT_STYLES = {"pass": "bold green", "fail": "bold red", "incomplete": "bold yellow", "info": "dim"}
# Output that goes to a file or a pipe has no screen to fit, and a search should find its lines whole.
_PIPE_WIDTH = 200
_LONG = 500


def text(content: object, style: str = "") -> Text:
    return content if isinstance(content, Text) else Text(harmless(content), style)


@cache
def verdict_text(verdict: str) -> Text:
    return text(verdict, VERDICT_STYLES.get(verdict, ""))


def factor(check: CheckResult | None) -> Text:
    style = VERDICT_STYLES[check.verdict] if check and check.required is not None else ""
    return text(factor_text(check) if check else "", style)


def value_text(place: SectionResult, symbol: str | None, system: str) -> str:
    """Empty if the place has no such value."""
    if symbol is None or symbol not in place.values:
        return ""
    return quantity_text(place.values[symbol], place.trace.steps[symbol].unit, system, 4)


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> Table:
    """A header that starts with > heads a column of numbers."""
    made = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for header in headers:
        made.add_column(
            text(header.removeprefix(">")), justify="right" if header[:1] == ">" else "left", overflow="fold"
        )
    for row in rows:
        made.add_row(*map(text, row))
    return made


def show_rows(headers: Sequence[str], rows: Iterable[Sequence[str | Text]]) -> int:
    """As `table`, and how many there were. A long one is plain text, printed as its rows come."""
    rows = iter(rows)
    first = list(islice(rows, _LONG))
    if len(first) < _LONG:
        show(*[table(headers, first)] * bool(first))
        return len(first)
    titles = [header.removeprefix(">") for header in headers]
    widths = [max(len(str(cell)) for cell in column) for column in zip(titles, *first, strict=True)]
    layout = "  ".join(
        f"{{!s:{'>' if header[:1] == '>' else '<'}{width}}}" for header, width in zip(headers, widths, strict=True)
    )
    count = -1
    for count, row in enumerate(chain([titles], first, rows)):  # noqa: B007
        sys.stdout.write(harmless(layout.format(*row).replace("\n", "; ")).rstrip() + "\n")
    return count


def show(*parts: RenderableType) -> None:
    """Prints each part on the terminal. A text is never read as markup."""
    console = Console(highlight=False, markup=False, emoji=False, width=None if sys.stdout.isatty() else _PIPE_WIDTH)
    for part in parts:
        console.print(text(part) if isinstance(part, str) else part)
