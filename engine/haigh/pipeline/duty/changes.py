"""The load cases that arise where those of a section alternate."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from haigh.base.elements import same_for_all
from haigh.base.units import Number
from haigh.calculation.equation import as_tuple
from haigh.calculation.verdicts import rank, reserve
from haigh.components.points import Point, Supplied, on_side
from haigh.pipeline.duty.blocks import without_loads
from haigh.pipeline.duty.swings import NAME, WHOLE_LIFE, Level, LoadCase, Swing, at_the_extremes, swings
from haigh.pipeline.evaluation import PointEvaluation
from haigh.steps.damage import DamageRule, SpectrumRule

# Under which a record holds their values.
LOAD_CHANGES = "load_changes"
_REFERENCE = "haigh's rule: from the peak of one load case to the valley of another, in the worst order"
_MIXED = "strains and stresses cannot alternate. Type all load cases one way, or load_changes = 0."


class Change(NamedTuple):
    """A load case that was made from others, with the elements that have it."""

    point: Point
    where: Any = np.True_


def changes_between(load_cases: Sequence[PointEvaluation], count: Number | None, rule: DamageRule) -> list[Change]:
    """`count` is how often they alternate. With None, they do so as often as they can."""
    if any(load_case.refusal for load_case in load_cases):
        return []
    method, life = load_cases[0].method, load_cases[0].method.life
    base = without_loads(load_cases, "").with_choices(history="no", load_change="yes", duty="none")
    for load in method.loads:
        if not load.zero and len({load_case.point.choices[load.name] for load_case in load_cases}) > 1:
            return [Change(replace(base, load=NAME, refusal=_MIXED))]
    has_blocks = any(load_case.point.is_block for load_case in load_cases)
    sums_damage = not isinstance(rule, SpectrumRule) and life.damage in method.units
    if has_blocks and not sums_damage and not isinstance(rule, SpectrumRule):
        return []  # the duty cycle is refused anyway
    required = base.supplied[life.required].value if life.required in base.supplied else None
    found = swings(list(map(_levels, load_cases)), count, required, sums_damage)
    changes = [Change(_point_of(swing, base, load_cases[0]), swing.where) for swing in found]
    if required is not None and changes and changes[0].point.is_block and not has_blocks:
        changes.insert(0, Change(_for_the_whole_life(load_cases, required)))
    return changes


def _levels(evaluation: PointEvaluation) -> LoadCase:
    point, value = evaluation.point, evaluation.evaluation.value
    stems = [symbol[:-2] for symbol in point.reported if symbol.endswith("_a")]
    loads = {stem: Level(value(f"{stem}_m"), value(f"{stem}_a")) for stem in stems}
    if not point.is_block:
        return LoadCase(loads)
    cycles = point.supplied[evaluation.method.life.cycles].value
    return LoadCase(loads, cycles, at_the_extremes(point.spectrum) if point.spectrum else cycles)


def _point_of(swing: Swing, base: Point, beside: PointEvaluation) -> Point:
    life = beside.method.life
    values = swing.values(life.cycles, life.required)
    supplied = {symbol: Supplied(value, "computed", _REFERENCE, LOAD_CHANGES) for symbol, value in values.items()}
    point = base.with_values(supplied).with_choices(duty="none" if swing.cycles is None else "block")
    return replace(point, load=on_side(base.side, swing.name))


def _for_the_whole_life(load_cases: Sequence[PointEvaluation], required: Number) -> Point:
    """The worst load case does damage too, to which that of the changes adds."""
    reserves = np.broadcast_arrays(*map(_fatigue_reserve, load_cases))
    worst: PointEvaluation = load_cases[same_for_all(np.argmin(reserves, axis=0))]
    point = worst.point.with_values({worst.method.life.cycles: Supplied(required, "input")})
    return replace(point.with_choices(duty="block"), load=f"{point.load}{WHOLE_LIFE}")


def _fatigue_reserve(evaluation: PointEvaluation) -> Any:
    demands = evaluation.demands()
    on_life = [check.key for check in evaluation.checks if "none" in as_tuple(check.when.get("duty", ()))]
    return rank(reserve(demands[key] for key in evaluation.setup.fatigue_criteria or on_life if key in demands))
