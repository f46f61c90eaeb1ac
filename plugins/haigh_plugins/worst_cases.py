"""The shipped worst cases that no formula can say. The standards declare the assumptions that name them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from haigh import SectionResult, hookimpl
from haigh.plugin import Number, Point, Supplied, Variation, WorstCase, at_least, same_for_all
from haigh.plugin.records import Finding, StoredRecord, StoredSection, differences, made_by

# The stems of the nominal stresses.
STRESSES = ("sigma_b", "sigma_ax", "tau")
EXTREMES = "extremes"
# By the name of the solver or reduction that makes them.
_MADE_BY_OTHERS = {
    "beam": {
        "seat_length": "A seat takes the worst loads near it",
        "bare_seat": "A hub has a keyway",
        "drive_forces": "Torque enters through gears",
        "masses": "A load has a mass",
        "weight": "The weight acts",
        "alignment": "Inner bearings are out of line",
        "load_phase": "Each load acts in its worst direction",
        "lone_peak": "A peak recurs",
        "inherited_factors": "A notch takes the factors of its own geometry",
        "neck": "A short neck is a groove",
        "spline_stiffness": "Only a spline's root diameter is stiff",
    },
    "stress_field": {
        "field_von_mises": "An FE result is reduced by von Mises",
        "field_principal": "An FE result is reduced to its principal stress",
        "field_axial": "An FE result's stress is axial",
        "field_whole_rim": "An FE result's whole rim is stressed",
        "stored_field": "A node that is not stored governs",
    },
}


def _repeating(variation: Variation) -> Sequence[Point]:
    """A history that comes round again closes its half cycles."""
    return [_closed(point) for point in variation.points]


def _repeating_for_a_life(variation: Variation) -> Sequence[Point]:
    """Only a required life makes a history come round again."""
    required = variation.standard.life.required
    return [_closed(point) if required in point.supplied else point for point in variation.points]


def _closed(point: Point) -> Point:
    if point.counted is None:
        return point
    from haigh_plugins.load_kinds import History

    history = point.counted.load
    if not isinstance(history, History) or history.residue:
        return point
    return replace(point, counted=replace(point.counted, load=replace(history, residue="repeating")))


def _computed_checks(variation: Variation) -> Sequence[Point]:
    """A safety factor that the user has given is computed after all."""
    of_checks = {check.symbol for check in variation.standard.checks}
    points = []
    for point in variation.points:
        given = {symbol for symbol in of_checks & point.supplied.keys() if point.supplied[symbol].origin == "given"}
        kept = {symbol: value for symbol, value in point.supplied.items() if symbol not in given} if given else None
        points.append(point if kept is None else replace(point, supplied=kept))
    return points


def _other_condition(variation: Variation) -> Sequence[Point]:
    """The material is in the other condition that its name could mean."""
    points = []
    for point in variation.points:
        if other := point.other_bands:
            weakest = {
                symbol: Supplied(values[-1], "table", other.sources[symbol])
                for symbol, values in other.values.items()
                if point.supplied[symbol].origin == "table"
            }
            point = replace(point.with_values(weakest), bands=other, other_bands=None)
        points.append(point)
    return points


def _whole_pass(variation: Variation) -> Sequence[Point]:
    """A required life that is shorter than the duty cycle becomes one whole pass through it."""
    points, life = variation.points, variation.standard.life
    if not variation.as_entered or life.required not in points[0].supplied:
        return points
    blocks = (calculation.point.supplied.get(life.cycles) for calculation in variation.as_entered)
    total = sum(cycles.value for cycles in blocks if cycles)
    if same_for_all(at_least(points[0].supplied[life.required].value, total)):
        return points
    longer = Supplied(total, "default", "The cycles of the whole duty cycle")
    return [point.with_values({life.required: longer}) for point in points]


def _extremes(load_cases: Sequence[Mapping[str, Number]]) -> dict[str, Number]:
    """The lowest and highest of each stress, from the means and amplitudes of some load cases."""
    extremes = {}
    for stem in STRESSES:
        if f"{stem}_a" in load_cases[0]:
            levels = [(values[f"{stem}_m"], values[f"{stem}_a"]) for values in load_cases]
            extremes[f"{stem}_lowest"] = reduce(np.minimum, (mean - amplitude for mean, amplitude in levels))
            extremes[f"{stem}_highest"] = reduce(np.maximum, (mean + amplitude for mean, amplitude in levels))
    return extremes


def _with_extremes(variation: Variation) -> Sequence[Point]:
    """Gives each load case the lowest and highest stress of all, unless they never alternate."""
    points, as_entered = variation.points, variation.as_entered
    if len(as_entered) != len(points) or points[0].kind != "section" or any(found.refusal for found in as_entered):
        return points
    symbols = [f"{stem}_{ending}" for stem in STRESSES for ending in "am"]
    levels = [{symbol: calculation.value(symbol) for symbol in symbols} for calculation in as_entered]
    never_alternate = points[0].changes is not None and same_for_all(points[0].changes == 0)
    of_each = [_extremes([values]) for values in levels] if never_alternate else [_extremes(levels)] * len(points)
    reference = "Over the section's load cases"
    return [
        point.with_values({symbol: Supplied(value, "computed", reference, EXTREMES) for symbol, value in found.items()})
        for point, found in zip(points, of_each, strict=True)
    ]


class _Extremes(WorstCase):
    def recheck(self, record: StoredRecord) -> Iterator[Finding]:
        for section in record.sections:
            for place in section.places:
                if made_by(place, EXTREMES):
                    yield from _extremes_findings(section, place)


def _extremes_findings(section: StoredSection, place: SectionResult) -> list[Finding]:
    # The sides of a jump keep to themselves, and so do load cases that never alternate.
    side = "" if place.at is None else place.load.rpartition(", ")[0]
    on_its_side = [
        other
        for other in section.as_entered
        if other.kind == "section" and other.load.startswith(side) and not made_by(other, "load_changes")
    ]
    itself = [other for other in on_its_side if other.load == place.load.removesuffix(", for the whole life")]
    attempts = [
        list(differences(place, _extremes([other.trace.numbers for other in others]), EXTREMES))
        for others in (on_its_side, itself)
        if others
    ]
    return min(attempts, key=len)


@hookimpl
def haigh_worst_cases() -> list[WorstCase]:
    return [
        WorstCase("load_changes", "The load cases alternate as often as they can", alternates=True),
        WorstCase("repeating", "A history repeats", _repeating),
        WorstCase("residue", "A history repeats throughout the required life", _repeating_for_a_life),
        WorstCase("given_result", "A given safety factor is computed", _computed_checks),
        WorstCase("other_condition", "The material is in its other condition", _other_condition),
        WorstCase("whole_pass", "One whole pass through a duty cycle", _whole_pass),
        _Extremes(EXTREMES, "The lowest and highest stress of all load cases", _with_extremes),
        *(
            WorstCase(name, title, made_by=maker)
            for maker, titles in _MADE_BY_OTHERS.items()
            for name, title in titles.items()
        ),
    ]
