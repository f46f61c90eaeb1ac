"""The load cases of a section as the blocks of its duty cycle."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from haigh.base.elements import same_for_all
from haigh.components.points import Point, Supplied, on_side
from haigh.formula.functions import anywhere
from haigh.pipeline.evaluation import Applying, PointEvaluation
from haigh.steps.damage import DamageRule, SpectrumRule

TOP_LEVEL = "top_level"
MANY_CYCLES = 1e5


def as_block(evaluation: PointEvaluation, rule: DamageRule) -> Point:
    """Its point, with the symbols that the rule needs of it and the checks that the duty cycle stands in for."""
    point, method, life = evaluation.point, evaluation.method, evaluation.method.life
    if isinstance(rule, SpectrumRule):
        needed = [*rule.needs(), *point.supplied.keys() & {life.required}]
    else:
        needed = [life.cycles, life.life, life.damage, *method.vocabulary.load_symbols(point.supplied), *rule.reads]
    replaced = {*method.standard.replaced_in_duty}
    if method.factor_check:
        replaced |= evaluation.setup.fatigue_criteria.keys()
    elif _is_long_and_harmless(evaluation, rule):
        # With no factor on stress, only its own margin protects a level of many cycles that does no damage.
        replaced = set()
    return replace(point, needed=tuple(needed), replaced=frozenset(replaced))


def _is_long_and_harmless(evaluation: PointEvaluation, rule: DamageRule) -> bool:
    life, supplied = evaluation.method.life, evaluation.point.supplied
    if isinstance(rule, SpectrumRule) or rule.follows_loops or life.damage not in evaluation.method.units:
        return False
    counts = [supplied[symbol].value for symbol in (life.cycles, life.required) if symbol in supplied]
    is_long: Any = False
    for count in counts:
        is_long = is_long | (count >= MANY_CYCLES)
    return anywhere(is_long) and bool(same_for_all(is_long & (evaluation.value(life.damage) == 0)))


def without_loads(load_cases: Sequence[PointEvaluation], name: str) -> Point:
    """The section of these load cases, ready to take a load case of this name that is made from them."""
    first, method = load_cases[0].point, load_cases[0].method
    supplied = {
        symbol: value
        for symbol, value in first.supplied.items()
        if symbol != method.life.damage and symbol not in method.vocabulary.of_load_cases
    }
    # It has each load that any of them has.
    choices = dict(first.choices)
    for choice, words in [
        ("history", ["yes", "no"]),
        *((load.name, [*load.forms, load.absent]) for load in method.loads),
    ]:
        chosen = {load_case.point.choices[choice] for load_case in load_cases}
        choices[choice] = next(word for word in words if word in chosen)
    kept = ("at", "side", "optional", "answered", "options", "bands", "other_bands", "tables", "table", "assumed")
    return Point(
        first.section, on_side(first.side, name), supplied, choices, **{key: getattr(first, key) for key in kept}
    )


def with_top_level(load_cases: Sequence[Applying]) -> list[Point]:
    """Gives each load case the largest level among them. One that has it already keeps its very point."""
    evaluations = [evaluation for evaluation, _ in load_cases]
    points, life = [evaluation.point for evaluation in evaluations], evaluations[0].method.life
    level_count = sum(len(point.spectrum.rows) if point.spectrum else 1 for point in points)
    if level_count < 2 or any(evaluation.refusal or evaluation.point.kind != "section" for evaluation in evaluations):
        return points
    top = reduce(np.maximum, (np.where(where, evaluation.value(life.level), 0) for evaluation, where in load_cases))[()]
    reason = "a load case has no value." if np.ndim(top) == 0 and np.isnan(top) else ""
    largest = Supplied(top, "computed", "The largest of the section's load cases", TOP_LEVEL, reason=reason)
    told = []
    for point in points:
        known = point.supplied.get(life.top)
        if known and np.array_equal(known.value, top, equal_nan=True):
            told.append(point)
        else:
            told.append(replace(point.with_values({life.top: largest}), reported=(*point.reported, life.level)))
    return told
