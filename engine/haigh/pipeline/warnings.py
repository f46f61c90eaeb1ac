"""Warnings that hold under every standard: where the result may not mean what the user thinks."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from haigh.base.errors import quoted
from haigh.components.component import Component
from haigh.pipeline.evaluation import PointEvaluation

# A utilisation above this, at the required safety factor, is more than rounding.
_FULL = 1 + 1e-9
_NUMBER = re.compile(r"(?<![\w.])-?\d+(\.\d+)?(e[-+]?\d+)?")


def of_places(evaluations: Sequence[PointEvaluation]) -> list[list[str]]:
    """The warnings of each evaluation."""
    # In a solver's table one given value serves many sections, and need act in only one.
    used_by_solved = used_by([evaluation for evaluation in evaluations if evaluation.point.table])
    warnings: list[list[str]] = []
    for _, group in groupby(evaluations, lambda evaluation: evaluation.point.label):
        section = list(group)
        used = used_by_solved if section[0].point.table else used_by(section)
        for evaluation in section:
            of_equations = [*evaluation.trace.warnings, *evaluation.point.notes]
            warnings.append([*_of_given_values(evaluation, used), *of_equations, *_of_loads(evaluation)])
    return warnings


def located(places: Iterable[tuple[str, str, Sequence[str]]]) -> list[str]:
    """From each location's label, load case and warnings. Those that differ only in their numbers are said once."""
    # By a warning without its numbers: its first wording, and where it holds.
    said: dict[str, tuple[str, list[str]]] = {}
    for label, group in groupby(places, lambda place: place[0]):
        cases = [(load, {_NUMBER.sub("", text): text for text in texts}) for _, load, texts in group]
        for kind in dict.fromkeys(kind for _, texts in cases for kind in texts):
            having = [(load, texts[kind]) for load, texts in cases if kind in texts]
            where = [label] if len(having) == len(cases) else [f"{label}, load {quoted(load)}" for load, _ in having]
            said.setdefault(kind, (having[0][1], []))[1].extend(where)
    return [f"{_listed(names)}: {text}" for text, names in said.values()]


def _listed(names: Sequence[str]) -> str:
    return f"{names[0]} and {len(names) - 1} more" if len(names) > 2 else " and ".join(names)


def used_by(evaluations: Sequence[PointEvaluation]) -> set[str]:
    """The symbols that their traces hold."""
    used: set[str] = set()
    for evaluation in evaluations:
        used.update(evaluation.trace.steps, evaluation.trace.absorbed)
    return used


def of_component(component: Component, evaluations: Sequence[PointEvaluation]) -> Iterator[str]:
    method, first, used = evaluations[0].method, evaluations[0].point, used_by(evaluations)
    # What a failed step would have read is not known.
    if not any(evaluation.point.failed_step for evaluation in evaluations):
        yield from _of_idle_inputs(evaluations, used)
    yield from _of_idle_changes(component)
    options = (*component.entry.get("options", ()), *(name for found in evaluations for name in found.point.options))
    for option in dict.fromkeys(options):
        if option not in method.options:
            yield f"the option {option} has no effect under {method.id}."
    listed = (symbol for symbol in used & first.supplied.keys() if first.supplied[symbol].origin == "table")
    if component.row and component.row.caution and any(method.units[symbol] == "MPa" for symbol in listed):
        yield f"{component.row.name}: {component.row.caution}"
    is_any_required = any(check.key in found.margins for found in evaluations for check in found.checks)
    if not is_any_required and not method.unavailable:
        yield "no check is required, so nothing can pass. Choose a margin set that names one."


def _of_idle_inputs(evaluations: Sequence[PointEvaluation], used: set[str]) -> Iterator[str]:
    method = evaluations[0].method
    inputs = method.vocabulary.symbols | method.vocabulary.words
    for symbol, supplied in evaluations[0].point.supplied.items():
        declared = inputs.get(symbol)
        is_idle = declared and declared.must_act and symbol not in used and supplied.origin == "input"
        if declared and is_idle and supplied.value != declared.usual:
            yield f"{declared.shown_key} has no effect: {method.id} does not use it, or a given value replaces it."
    if method.stands_alone and not any(evaluation.refusal for evaluation in evaluations):
        names = (name for evaluation in evaluations for name in sorted(evaluation.choices["typed"]) if name in inputs)
        unread = [inputs[name].shown_key for name in names if not (inputs[name].must_act or method.reads(name))]
        if unread:
            yield f"{method.id} does not read {', '.join(dict.fromkeys(unread))}."


def _of_idle_changes(component: Component) -> Iterator[str]:
    if declared := component.vocabulary.symbols.get(component.vocabulary.life.changes):
        single = (section for section in component.sections.values() if len(section.get("load", ())) < 2)
        if any(np.any(section.get(declared.word, 0)) for section in single):
            yield f"{declared.word} has no effect on a section with one load case. Add the load that it changes to."


def _of_given_values(evaluation: PointEvaluation, used: set[str]) -> Iterator[str]:
    # A field sets its own values, which the user cannot take away.
    ours = {
        symbol
        for symbol, value in evaluation.method.standard.field.given.items()
        if symbol in evaluation.given and evaluation.point.supplied[symbol].value == value
    }
    for symbol in sorted(evaluation.given - used - ours):
        yield f"the given {symbol} has no effect, as the calculation does not reach it."
    for check in evaluation.checks:
        if check.symbol in evaluation.given:
            yield f"the result of the check {check.key} is given, not computed."


def _is_loaded(evaluation: PointEvaluation) -> bool:
    """It is not if every load that was entered is zero."""
    method, supplied = evaluation.method, evaluation.point.supplied
    stresses = evaluation.given.intersection(method.standard.sizing.stresses)
    loads = [supplied[symbol] for symbol in (supplied.keys() & method.vocabulary.entered_loads) | stresses]
    return any(load.value for load in loads) or all(load.origin == "default" for load in loads)


def _of_loads(evaluation: PointEvaluation) -> Iterator[str]:
    point = evaluation.point
    if point.kind != "section" or evaluation.refusal:
        return
    if not _is_loaded(evaluation):
        if not point.table:
            yield "nothing is loaded."
    elif point.choices["load_line"] != "proportional":
        numbers = evaluation.trace.numbers
        for check in evaluation.checks:
            if (required := evaluation.margins.get(check.key)) is None:
                continue
            if math.isinf(numbers[check.symbol]):
                yield f"{check.key} is unlimited only because what grows on this load line is zero."
            elif (
                check.utilisation
                and numbers[check.symbol] >= required
                and numbers[check.utilisation] * required > _FULL
            ):
                yield f"{check.key} passes only if the load grows along this load line, not if all of it grows."


def distinctions(evaluation: PointEvaluation) -> Iterator[Any]:
    """Every test on a number that a warning above rests on. Members of a batch must agree in each."""
    inputs, value = evaluation.method.vocabulary.symbols, evaluation.evaluation.value
    for symbol, supplied in evaluation.point.supplied.items():
        yield supplied.value == 0
        if supplied.origin == "table":
            yield np.isnan(supplied.value)
        if symbol in inputs and inputs[symbol].usual is not None:
            yield supplied.value == inputs[symbol].usual
    if evaluation.refusal or evaluation.point.choices["load_line"] == "proportional":
        return
    for check in evaluation.checks:
        if check.utilisation and check.key in evaluation.margins:
            yield value(check.symbol) >= evaluation.margins[check.key]
            yield value(check.utilisation) * evaluation.margins[check.key] > _FULL
