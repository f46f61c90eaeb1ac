"""One load of a load case: a constant cycle that is entered by its levels, or a counted load of some kind."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from haigh.base.quantities import Measured, read_quantity
from haigh.base.units import Number
from haigh.components.inputs import LEVELS, Form, Input
from haigh.components.loads import Load
from haigh.formula import at_least
from haigh.formula.functions import anywhere

LEVEL_KEYS = (*LEVELS, "range")


@dataclass(frozen=True)
class Cycle:
    """What stands under a load's key, such as `bending`."""

    # The word that its choice takes, and the form of that name: a force, say, or a stress.
    word: str
    form: Form
    # Of a constant cycle: amplitude and mean, or min and max, and perhaps peak.
    levels: Mapping[str, Number] = field(default_factory=dict)
    # Of a counted one: the name of its kind, and the load.
    kind: str = ""
    load: Load | None = None
    # The factor that has yet to act on that load. It may be an array, which a load kind need not take.
    factor: Number = 1.0
    # The other loads of its load case that are counted too.
    beside: tuple["Cycle", ...] = ()

    @property
    def varies(self) -> bool:
        return bool(self.load or self.levels.keys() & {"amplitude", "max"})

    @property
    def is_superposed(self) -> bool:
        """Whether several signals act in its load case."""
        return bool(self.beside or (self.load and self.load.holds_all_stress))

    def scaled(self, factor: Number) -> "Cycle":
        levels = {level: value * factor for level, value in self.levels.items()}
        beside = tuple(other.scaled(factor) for other in self.beside)
        return replace(self, levels=levels, factor=self.factor * factor if self.load else 1.0, beside=beside)

    def at_full_size(self) -> "Cycle":
        """With its factor, which must be a single number by now, passed to its load kind."""
        load = self.load.scaled(float(self.factor)) if self.load and self.factor != 1 else self.load
        return replace(self, load=load, factor=1.0, beside=tuple(other.at_full_size() for other in self.beside))


def read_level(declared: Input, level: str, entered: object) -> Measured:
    """A value of a load, in the unit of whichever form it fits. Raises ValueError, with the remedy."""
    measured = read_quantity(entered, *(form.unit for form in declared.forms.values()))
    if level in ("amplitude", "range") and not declared.signed and anywhere(measured.value < 0):
        what = "an amplitude is half the range and" if level == "amplitude" else "a range"
        raise ValueError(f"{what} cannot be negative. Drop the minus sign.")
    return measured


def form_of(declared: Input, units: set[str]) -> tuple[str, Form]:
    """The word and the form of a load whose values are in these base units."""
    if len(units) > 1:
        raise ValueError("it mixes section forces and stresses. Use one of them for all its values.")
    return next((word, form) for word, form in declared.forms.items() if form.unit in units)


def constant_cycle(declared: Input, levels: Mapping[str, Measured]) -> Cycle:
    """From levels that were read one by one. Raises ValueError where they do not go together."""
    if not levels:
        raise ValueError("it is empty. Give mean and amplitude, or min and max.")
    word, form = form_of(declared, {measured.unit for measured in levels.values()})
    return Cycle(word, form, _checked({level: measured.value for level, measured in levels.items()}))


def _checked(levels: dict[str, Any]) -> dict[str, Number]:
    if "range" in levels:
        if levels.keys() & {"amplitude", "min", "max"}:
            raise ValueError("a range stands for the amplitude, or for min and max. Keep one of them.")
        levels["amplitude"] = levels.pop("range") / 2
    if ends := levels.keys() & {"min", "max"}:
        if levels.keys() & {"mean", "amplitude"} or len(ends) < 2:
            raise ValueError("give either both min and max, or mean and amplitude.")
        if anywhere(~at_least(levels["max"], levels["min"])):
            raise ValueError("min is above max. Swap them, or check their signs.")
        reached = np.maximum(abs(levels["min"]), abs(levels["max"]))
    else:
        reached = abs(levels.get("mean", 0)) + abs(levels.get("amplitude", 0)) if "peak" in levels else 0
    if "peak" in levels and anywhere(~at_least(abs(levels["peak"]), reached)):
        raise ValueError("peak is below what each cycle reaches. Raise it, or leave it out.")
    return levels
