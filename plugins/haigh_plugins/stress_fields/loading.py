"""How a node's tensors become a load case, as entered and in the worst cases."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from haigh.plugin import Array, Point, Stresses, Supplied, Variation, Vary
from haigh_plugins.tensors import REDUCTIONS, harmonic_swing, reduced, shear_in, von_mises

_STEMS = {"bending": "sigma_b", "axial": "sigma_ax", "torsion": "tau"}
# Each with the ending of its symbol.
_LEVELS = {"amplitude": "a", "mean": "m", "peak": "peak"}


@dataclass(frozen=True)
class Loading:
    reduction: str
    load_type: str | None
    takes_shear: bool

    @property
    def description(self) -> str:
        return REDUCTIONS[self.reduction]

    @property
    def trial(self) -> Stresses:
        return {"bending": {"amplitude": "1 MPa"}}

    def largest(self, first: Any, second: Any) -> tuple[str, Any]:
        return "von_mises", np.maximum(von_mises(first), von_mises(second))

    def swing(self, real: Any, imaginary: Any) -> Any:
        return harmonic_swing(real, imaginary, self.reduction)

    def stresses(self, first: Any, second: Any) -> tuple[dict[str, Any], Stresses]:
        """The reduced stresses as they are shown, and as they are checked."""
        amplitude, mean, peak = reduced(first, second, self.reduction)
        shown, load_type = dict(zip(_LEVELS, (amplitude, mean, peak), strict=True)), self.load_type or "bending"
        shear = shear_in((first + second) / 2, mean) if self.reduction == "von_mises" else 0 * mean
        if not shear.any():
            return shown, {load_type: shown}
        if not self.takes_shear:
            # Our own bound: a mean that is mostly shear earns no credit for its compression.
            return shown, {load_type: shown | {"mean": np.where(6 * shear**2 > mean**2, -mean, mean)}}
        # As in a section, compression does no harm and the shear beside it does. The von Mises stresses stay.
        mean, peak = (
            np.where(shear > 0, np.sign(own) * np.sqrt(abs(own**2 - 3 * shear**2)), own) for own in (mean, peak)
        )
        normal = {"amplitude": amplitude, "mean": mean, "peak": np.maximum(peak, abs(mean) + amplitude)}
        return shown, {load_type: normal, "torsion": {"mean": shear}}

    def worst_cases(self, states: Callable[[str], Sequence[Array]]) -> dict[str, Vary]:
        """`states` gives both tensors of a load case."""
        (other,) = REDUCTIONS.keys() - {self.reduction}

        def reduced_otherwise(point: Point) -> Point:
            stresses = replace(self, reduction=other).stresses(*states(point.load))[1]
            return _loaded(point, stresses, lambda value: value if point.shape else float(value[0]))

        made: dict[str, Vary] = {f"field_{other}": lambda variation: list(map(reduced_otherwise, variation.points))}
        return made if self.load_type else made | {"field_axial": _as_axial, "field_whole_rim": as_rotating}


def as_rotating(variation: Variation) -> list[Point]:
    return [point.with_choices(rotating="yes") for point in variation.points]


def history_as_axial(variation: Variation) -> list[Point]:
    form = next(load for load in variation.standard.loads if load.name == "axial").forms["stress"]
    points = []
    for point in variation.points:
        assert point.counted is not None
        unloaded = _loaded(point, {}, lambda value: value).with_choices(axial="stress")
        supplied = {
            symbol: value for symbol, value in unloaded.supplied.items() if not symbol.startswith(f"{form.stem}_")
        }
        points.append(replace(unloaded, supplied=supplied, counted=replace(point.counted, form=form)))
    return points


def _as_axial(variation: Variation) -> list[Point]:
    points = []
    for point in variation.points:
        stresses = {"axial": _levels(point, "bending")}
        if point.choices["torsion"] != "none":
            stresses["torsion"] = _levels(point, "torsion")
        points.append(_loaded(point, stresses, lambda value: value))
    return points


def _levels(point: Point, load_type: str) -> dict[str, Any]:
    symbols = {level: f"{_STEMS[load_type]}_{ending}" for level, ending in _LEVELS.items()}
    return {level: point.supplied[symbol].value for level, symbol in symbols.items() if symbol in point.supplied}


def _loaded(point: Point, stresses: Stresses, spell: Callable[[Any], Any]) -> Point:
    supplied, choices = dict(point.supplied), dict(point.choices)
    for load_type, stem in _STEMS.items():
        levels, choices[load_type] = stresses.get(load_type, {}), "stress" if load_type in stresses else "none"
        for level in _LEVELS:
            own = Supplied(spell(levels[level]), "input") if level in levels else Supplied(0.0, "default")
            supplied[f"{stem}_{_LEVELS[level]}"] = own
        if levels and "peak" not in levels:
            del supplied[f"{stem}_peak"]
    return replace(point, supplied=supplied, choices=choices)
