"""An input, declared once. Validation, messages, list columns, schemas, starters and forms all come from it."""

import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from haigh.base.errors import quoted, unknown
from haigh.base.names import checked_name, keyword, must_be
from haigh.base.quantities import Quantity, read_quantity
from haigh.base.units import DIMENSIONLESS, base_unit, describe, parse_unit
from haigh.calculation.equation import When
from haigh.components.curves import read_curve
from haigh.formula.functions import anywhere

TYPES = ("quantity", "count", "switch", "choice", "text", "cycle", "curve", "table", "list")
# The levels of a cycle, each with the ending of its symbol.
LEVELS = {"amplitude": "a", "mean": "m", "min": "min", "max": "max", "peak": "peak"}
# The value of a choice that has no default and was not typed.
UNANSWERED = ""
_BOUNDS: dict[str, tuple[Callable[[Any, Any], Any], str]] = {
    "above": (operator.gt, "greater than"),
    "min": (operator.ge, "at least"),
    "below": (operator.lt, "less than"),
    "max": (operator.le, "at most"),
}
_KEY = re.compile(r"[A-Za-z]\w{0,59}(\.[A-Za-z]\w{0,59}){0,3}", re.ASCII)


class Form(NamedTuple):
    """One way to type a cycle, known by its unit. Its symbols are the stem with the endings of LEVELS."""

    stem: str
    unit: str
    meaning: str


@dataclass(frozen=True)
class Input:
    """A key of a component. `name` is its symbol in formulas, or for a choice or switch its name under `when`."""

    name: str
    key: str
    _: KW_ONLY
    meaning: str
    # Left out, it follows from `values`, `unit` or the default.
    type: str = ""
    unit: str = ""
    values: Sequence[str] = ()
    default: Any = None
    min: Any = None
    max: Any = None
    above: Any = None
    below: Any = None
    # What to say of a value outside that range.
    otherwise: str = ""
    # Left out, a quantity makes only the checks that need it incomplete, and a choice is "none".
    optional: bool = False
    # It must stand in its table, if that table is there.
    required: bool = False
    # Typed and not used, it draws a warning, since the user will believe that it acted.
    must_act: bool = False
    # What a starter file shows.
    example: Any = None
    # The choices under which it may be typed.
    only: When = field(default_factory=dict)
    # A pure number is typed with one of these after it, such as %. An empty one allows a bare number.
    written: Sequence[str] = ()
    may_be_given: bool = False
    # In a parts list: other titles of its column, and whether a blank cell is no slip.
    titles: Sequence[str] = ()
    may_be_blank: bool = False
    # The library's keys that typing it sets aside. For a curve: the keys that its last point and slope fill.
    replaces: Sequence[str] = ()
    # Text that fits a pattern goes to that other key of its table. The pattern's group is the value.
    instead: Mapping[str, str] = field(default_factory=dict)
    # Its words mean something else in other standards, so a component that was written for one of those lacks it.
    own_words: bool = False
    # Whether overload factors, sizing and scatter scale it. A cycle always is a load.
    is_load: bool | None = None
    # The sections that a solver finds cannot take it from the solver's own table.
    per_section: bool = False
    # False where a percentage of it means nothing, so that sizing leaves it alone.
    scales: bool = True
    # For a cycle: the ways to type it, by the word that its choice then has, and that word where it is left out.
    forms: Mapping[str, Form] = field(default_factory=dict)
    absent: str = "none"
    # For a cycle: the stem whose levels are zero where it is left out. Without one, it is needed where it is reached.
    zero: str = ""
    # For a cycle: a bare quantity is its mean, and its amplitude has a sign.
    signed: bool = False
    # For a table: the tables of a section whose keys it takes too.
    takes: Sequence[str] = ()
    # What supplies the value, or works out the table. "library" for what only a material library holds.
    procedure: str = ""

    def __post_init__(self) -> None:
        guess = "choice" if self.values else "switch" if isinstance(self.default, bool) else "quantity"
        object.__setattr__(self, "type", kind := self.type or ("cycle" if self.forms else guess))
        if kind not in TYPES:
            raise ValueError(unknown("type", kind, TYPES))
        if kind == "switch":
            object.__setattr__(self, "values", ("yes", "no"))
        if self.is_load is None:
            object.__setattr__(self, "is_load", kind == "cycle" or self._was_a_load_in_0_2_0())
        if kind == "cycle" and not self.forms:
            object.__setattr__(self, "forms", {"yes": Form(self.name, self.kept_in, self.meaning)})
            object.__setattr__(self, "absent", "no")
            object.__setattr__(self, "zero", self.name if self.optional else "")

    def _was_a_load_in_0_2_0(self) -> bool:
        """Standards that were written then do not say `is_load`, and their forces, stresses and powers must scale."""
        if self.type != "quantity" or not self.key.startswith("load.") or not self.scales:
            return False
        with suppress(ValueError):  # `check` reports a unit that cannot be read
            return bool(re.match(r"(N|MPa|W)\b", self.kept_in))
        return False

    def check(self) -> None:
        """Raises ValueError for a declaration that cannot work."""
        if not self.meaning.strip():
            raise ValueError("it has no meaning. Say in a few words what it is.")
        if not (self.procedure and not self.key) and not _KEY.fullmatch(self.key):
            raise ValueError('its key must be a word after material., section. or load., as in "section.thickness".')
        if self.is_load and self.type not in ("quantity", "cycle"):
            raise ValueError("only a quantity or a cycle can be a load. Remove is_load.")
        if self.type == "cycle" and not self.is_load:
            raise ValueError("a cycle is always a load. Declare what does not grow with the loads as a quantity.")
        self._check_type()
        self._check_values()

    def _check_type(self) -> None:
        if self.type in ("quantity", "cycle") and not (self.unit or all(form.unit for form in self.forms.values())):
            raise ValueError('it has no unit. Add one, or "1" for a pure number.')
        if self.type == "quantity" and not self.unit:
            raise ValueError('it needs a unit ("1" for a pure number), values, or a type.')
        if self.type == "choice" and (self.unit or not self.values or len(set(self.values)) < len(self.values)):
            raise ValueError("a choice has different words under values, and no unit.")
        if self.type == "choice" and not all(word.strip() for word in self.values):
            raise ValueError("a word under values is blank. Remove it.")
        if self.type == "cycle" and (self.default is not None or (self.table != "load" and not self.signed)):
            raise ValueError("a cycle stands under load., and has no default.")

    def _check_values(self) -> None:
        bounds = self.bounds
        if max(bounds.get("min", -math.inf), bounds.get("above", -math.inf)) > min(
            bounds.get("max", math.inf), bounds.get("below", math.inf)
        ):
            raise ValueError("its range is empty. Swap its ends.")
        for word in ("default", "example"):
            try:
                if (typed := getattr(self, word)) is not None and self.type not in ("cycle", "table", "list"):
                    self.read(typed)
            except ValueError as error:
                raise ValueError(f"its {word} will not do: {error}") from None

    @cached_property
    def table(self) -> str:
        return self.key.rpartition(".")[0]

    @property
    def path(self) -> str:
        """For a table or a list: the path under which its own keys are declared."""
        return "load" if self.key == "section.load" else self.key

    @cached_property
    def word(self) -> str:
        """Its key within its table."""
        return self.key.rpartition(".")[2]

    @cached_property
    def shown_key(self) -> str:
        """As records and messages name it."""
        parts = self.key.split(".")
        return self.key if parts[0] == "load" else ".".join(parts[-2:])

    @cached_property
    def kept_in(self) -> str:
        """The unit of its symbol."""
        return self.unit if self.unit == "cycles" else base_unit(parse_unit(self.unit or "1").dimension)

    @property
    def is_number(self) -> bool:
        return self.type in ("quantity", "count")

    @property
    def length_power(self) -> float:
        """1 for a length, 2 for an area and so on, and 0 for anything else."""
        force, power, *rest = parse_unit(self.kept_in).dimension
        return power if self.type == "quantity" and power > 0 and not force and not any(rest) else 0

    @cached_property
    def bounds(self) -> dict[str, float]:
        """In base units. With no lower end declared, a size is above zero and a count is not below it."""
        typed = ((word, getattr(self, word)) for word in _BOUNDS)
        found = {word: self._bound(end) for word, end in typed if end is not None}
        usual = {"above": 0.0} if self.length_power else {"min": 0.0} if self.type == "count" else {}
        return found if found.keys() & {"min", "above"} else usual | found

    @cached_property
    def usual(self) -> Any:
        """The default, as it is read."""
        return None if self.default is None else self.read(self.default)

    def levels(self) -> Iterator["Input"]:
        """The symbols of a cycle."""
        for stem, unit, meaning in self.forms.values():
            for level, ending in LEVELS.items():
                yield Input(f"{stem}_{ending}", f"{self.key}.{level}", unit=unit, meaning=f"{meaning}, {level}")

    @property
    def nominal(self) -> str:
        """The stem that has a value however the cycle is typed."""
        return self.zero or next(iter(self.forms.values())).stem

    def agrees_with(self, other: "Input") -> bool:
        """Whether a value typed for one means the same to the other."""
        units = [[form.unit for form in one.forms.values()] or [one.kept_in] for one in (self, other)]
        return self.type == other.type and units[0] == units[1]

    def read(self, typed: object) -> Any:
        """A single value. It raises ValueError, with the cure."""
        if self.type == "curve":
            return read_curve(typed, replace(self, type="quantity").read)
        if self.type == "choice":
            return keyword(typed, self.word.replace("_", " "), self.values)
        if self.type in ("text", "switch"):
            if not isinstance(typed, str if self.type == "text" else bool):
                raise ValueError(must_be(self.type, typed))
            return checked_name(typed) if self.word == "name" and isinstance(typed, str) else typed
        value = self._written(typed) if self.written else read_quantity(typed, self.kept_in).value
        shown = quoted(typed) if isinstance(typed, str | int | float) else "each value"
        if self.type == "count" and anywhere(value != np.round(value)):
            raise ValueError(f"{shown} must be a whole number.")
        if not self.allows(value):
            raise ValueError(f"{shown} {self.otherwise or self._demand()}")
        return value

    def allows(self, value: Any) -> bool:
        return not any(anywhere(np.logical_not(_BOUNDS[word][0](value, end))) for word, end in self.bounds.items())

    @property
    def lacking(self) -> str:
        words = ("true", "false") if self.type == "switch" else self.values
        return f"this choice is needed. Add it: {', '.join(words[:24])}." if words else "this value is needed. Add it."

    @property
    def range_text(self) -> str:
        unit = "" if self.kept_in == "1" else f" {self.kept_in}"
        ends = ((word, end) for word, end in self.bounds.items() if math.isfinite(end))
        return " and ".join(f"{_BOUNDS[word][1]} {f'{end:g}{unit}' if end else 'zero'}" for word, end in ends)

    def _demand(self) -> str:
        if self.bounds == {"min": 0}:
            return "cannot be negative."
        is_pure = parse_unit(self.kept_in).dimension == DIMENSIONLESS
        return f"must be {self.range_text}.{'' if is_pure else f' Write {describe(self.kept_in)}.'}"

    def _bound(self, end: object) -> float:
        if isinstance(end, str):
            return float(read_quantity(end, self.kept_in).value)
        return float(parse_unit(self.unit or "1").to_base(end))

    def _written(self, typed: object) -> Any:
        text = typed.unit if isinstance(typed, Quantity) else typed.strip() if isinstance(typed, str) else ""
        ending = next((word for word in self.written if text.endswith(word)), None)
        if ending and ending not in ("%", "percent"):
            typed = replace(typed, unit="") if isinstance(typed, Quantity) else text.removesuffix(ending)
        try:
            if ending is not None:
                return read_quantity(typed, "1").value
        except ValueError:
            pass
        raise ValueError(f"{quoted(text or typed)} {self.otherwise or f'needs {self.written[0]} after its number.'}")
