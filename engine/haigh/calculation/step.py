"""One entry of a record: how a value came about, whole without the standard or plugin that defined it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Literal, Self, TypeAlias

import numpy as np

from haigh.base.units import parse_unit
from haigh.formula import AnyTable, evaluate, parse
from haigh.formula.bracketing import Bracketed

Origin: TypeAlias = Literal["input", "given", "default", "table", "computed"]


@dataclass(frozen=True)
class Condition:
    """A test that chose a case (holds), ruled one out (does not hold), or bounds a formula's validity."""

    text: str
    holds: bool | None
    takes: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Step:
    symbol: str
    unit: str
    meaning: str
    origin: Origin
    # The key of the component file that supplies an input.
    key: str = ""
    formula: str = ""
    # For a root: what the formula equals when the value is put in.
    equals: str = ""
    reference: str = ""
    case: str = ""
    takes: Mapping[str, str] = field(default_factory=dict)
    gives: str = ""
    conditions: tuple[Condition, ...] = ()
    tables: tuple[AnyTable, ...] = ()
    procedure: str = ""
    # The symbols that the procedure took; or a digest of what it took, where that is no list of numbers.
    arguments: tuple[str, ...] = ()
    digest: str = ""
    # Why there is no value, on the step where the trouble starts.
    reason: str = ""
    missing: bool = False
    # If the reason quotes values: its wording with `{symbol}` in their places, which many records can share.
    template: str = ""
    # The reason is a declared one, such as the end of a range, and no accident. No record holds this.
    declared: bool = field(default=False, compare=False)
    # For a root that was sought between two bounds: their formulas.
    between: tuple[str, ...] = ()

    def but(self, **changes: Any) -> Self:
        """As `dataclasses.replace`, in a tenth of its time."""
        other = object.__new__(type(self))
        vars(other).update(vars(self), **changes)
        return other

    @property
    def inputs(self) -> tuple[str, ...]:
        return _inputs(self.symbol, (self.formula, self.equals, *self.between), self.arguments)

    @property
    def bracketed(self) -> Bracketed:
        return Bracketed(self.symbol, self.formula, self.equals, self.between, self.tables)

    def residual(self, numbers: Mapping[str, Any]) -> Any:
        """How far a root is from satisfying its equation, relative to the right side."""
        if self.between:
            units = {**self.takes, **({self.symbol: self.gives} if self.gives else {})}
            converted = {symbol: parse_unit(unit).from_base(numbers[symbol]) for symbol, unit in units.items()}
            values = {**numbers, **converted}
            return self.bracketed.residual(values, values[self.symbol])
        left, right = (evaluate(parse(text), numbers) for text in (self.formula, self.equals))
        with np.errstate(all="ignore"):
            return np.where(right == 0, left, (left - right) / right)[()]

    @property
    def depends(self) -> tuple[str, ...]:
        """The formula's inputs, then the symbols that only its conditions read."""
        if not self.conditions:
            return self.inputs
        tested = (symbol for condition in self.conditions for symbol in parse(condition.text, True).symbols)
        return tuple(dict.fromkeys((*self.inputs, *tested)))


@lru_cache(maxsize=4096)
def _inputs(own: str, formulas: tuple[str, ...], arguments: tuple[str, ...]) -> tuple[str, ...]:
    used = (symbol for text in formulas if text for symbol in parse(text).symbols)
    return tuple(symbol for symbol in dict.fromkeys((*used, *arguments)) if symbol != own)


def call_text(step: Step) -> str:
    return f"{step.procedure}({', '.join(step.arguments)})"
