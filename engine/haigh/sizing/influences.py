"""The allowed load, and which inputs move the governing factor most."""

import math
from collections.abc import Iterator
from contextlib import suppress
from decimal import ROUND_DOWN, Context
from typing import Any

from haigh.base.errors import InputError
from haigh.base.names import as_keyword, field_name
from haigh.pipeline.assessment import Weakest
from haigh.sizing.edits import Edits, at, declared_at, leaves, scaled
from haigh.sizing.goal import Goal
from haigh.sizing.search import UnreachedError, least

_NUDGE = 1.005
_LOAD_REACH = 1e6


def allowed_load(goal: Goal) -> tuple[float, Weakest]:
    """The scale on all loads at which the goal is just met."""
    if any(
        place.trace.steps[symbol].origin == "given"
        for place in goal.before.sections
        for symbol in place.trace.steps.keys() & goal.method.standard.sizing.stresses
    ):
        raise InputError.at(
            goal.source.label, "given", "a given stress does not scale with the loads. Type it as a load."
        )

    # The search would take a step that cannot scale its load for the end of the method's range.
    with suppress(InputError):  # a load may be at the end of its own range
        if failure := goal.failure(load_factor=0.999):
            raise UnreachedError(failure)

    def attempt(relief: float) -> Weakest:
        return goal.trial({}, load_factor=1 / relief)

    found = least(attempt, 1 / _LOAD_REACH, _LOAD_REACH)
    if not found.trial.passes:
        raise UnreachedError(
            f"no scale on the loads meets the margin. {goal.reasons({}) or f'{found.trial.check} fails without them.'}"
        )
    if found.limited_by == "search":
        raise UnreachedError("it passes at any scale that was tried. Check that it is loaded.")
    return 1 / found.at, found.trial


def load_scale_text(scale: float, trial: Weakest) -> str:
    shown = Context(prec=4, rounding=ROUND_DOWN).create_decimal(scale)
    return f"The loads may be {shown} times those typed. Then {trial.check} just meets {trial.required:g}."


def sensitivities(goal: Goal) -> dict[str, Any]:
    governing = goal.trial({}, with_worst_cases=False)
    if not 0 < governing.value < math.inf:
        raise UnreachedError(
            f"the governing factor is zero, unlimited or incomplete, so nothing moves it. {goal.reasons({})}".strip()
        )
    one_check = Goal(goal.service, goal.source, goal.standards, governing.check, goal.target)
    rates = []
    for name, trials in _nudged(one_check):
        low, high = (trial.value for trial in trials)
        # At the edge of a range, one side must do.
        pairs = [(low, high, 2), (governing.value, high, 1), (low, governing.value, 1)]
        rate = next(
            (math.log(b / a) / math.log(_NUDGE) / steps for a, b, steps in pairs if a > 0 and 0 < b < math.inf), 0.0
        )
        rates += [{"input": name, "percent_per_percent": rate}] if abs(rate) > 1e-6 else []
    gains = ((change, one_check.trial(edits, with_worst_cases=False).value) for change, edits in _improvements(goal))
    return {
        "check": governing.check,
        "value": governing.value,
        "required": governing.required,
        "sensitivities": sorted(rates, key=lambda row: -abs(row["percent_per_percent"])),
        "improvements": [
            {"change": change, "value": value, "percent": 100 * (value / governing.value - 1)}
            for change, value in gains
            if math.isfinite(value)
        ],
    }


def _nudged(goal: Goal) -> Iterator[tuple[str, list[Weakest]]]:
    """For each input, the trials with a little less and a little more of it."""
    content, component, factors = goal.source.content, goal.assessment.component, (1 / _NUDGE, _NUDGE)
    yield "all loads", [goal.trial({}, with_worst_cases=False, load_factor=factor) for factor in factors]
    values = {key: at(content, key) for key in leaves(content)}
    if component.row:
        values |= {("material", word): component.row.values[word] for word in component.listed}
    for key, value in values.items():
        declared = declared_at(key, component.vocabulary)
        if not declared or not declared.scales:
            continue
        if declared.is_number or declared.word == "given" or (declared.forms and key[-1] != "column"):
            try:
                changes = [{key: scaled(value, factor)} for factor in factors]
            except ValueError:
                continue  # it is no quantity
            yield field_name(key, content), [goal.trial(edits, with_worst_cases=False) for edits in changes]


def _improvements(goal: Goal) -> Iterator[tuple[str, Edits]]:
    content, keys = goal.source.content, list(leaves(goal.source.content))
    given = {key[-1] for key in keys if key[-2:-1] == ("given",)}
    for change in goal.method.standard.sizing.improvements:
        # A given factor would not follow.
        if not given.isdisjoint(change.unless_given):
            continue
        entered, says = {key: at(content, key) for key in keys if key[-1] in change.keys}, change.says
        edits: Edits = {}
        if change.to is not None:
            words = {key: as_keyword(str(value)) for key, value in entered.items()}
            edits = {key: change.to[word] for key, word in words.items() if word in change.to}
            says += f" ({', '.join(dict.fromkeys(edits.values()))})"
        else:
            with suppress(ValueError):
                edits = {key: scaled(value, change.times) for key, value in entered.items()}
        if edits:
            yield says, edits
