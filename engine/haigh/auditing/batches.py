"""Auditing a family as one array.

At each place, one member of each variant is traced in full. The others share its equations and warnings, which holds
only because they agree with it in every condition that was tested.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from haigh.auditing.auditor import Auditor, faults_of_run
from haigh.auditing.cautions import distinctions, located, of_places
from haigh.auditing.run import Run
from haigh.calculation.equation import PLACEHOLDER
from haigh.calculation.trace import fill
from haigh.components.component import Component
from haigh.components.family import Family
from haigh.components.source import Source
from haigh.errors import MAX_PROBLEMS, InputError, quoted
from haigh.records.batch import Batch, Place, Variant, batch_of_one
from haigh.records.result import Result
from haigh.sorting import combined, groups

# Audits one member by itself. It gives None for bad input, which it reports.
Alone = Callable[[Source, int], Result | None]
# A traced run, and the members that share its trace.
Traced = list[tuple[Run, Any]]


def batches(auditor: Auditor, family: Family, standard: Sequence[str], alone: Alone) -> Iterator[Batch]:
    if not family.takes_arrays:
        for index, source in zip(family.indices, family.members(), strict=True):
            if result := alone(source, index):
                yield batch_of_one(index, result)
        return
    found = _batch_or_suspects(auditor, family, standard)
    if isinstance(found, Batch):
        yield found
        return
    rest = np.delete(np.arange(len(family)), found)
    # An array also evaluates cases that a member does not take, so it can be at fault where no member is.
    for members in [*([member] for member in found), rest.tolist()] if found else _halves(len(family)):
        if members:
            yield from batches(auditor, family.take(members), standard, alone)


def _halves(count: int) -> list[Sequence[int]]:
    return [range(count // 2), range(count // 2, count)]


def _batch_or_suspects(auditor: Auditor, family: Family, standard: Sequence[str]) -> Batch | list[int]:
    def checked(some: Family) -> tuple[Component, list[Run]]:
        return auditor.runs(some.with_arrays(), standard)

    def evaluated(some: Family) -> tuple[Component, list[Run]]:
        component, runs = checked(some)
        for run in runs:
            for symbol in run.evaluation.plan.targets:
                run.evaluation.value(symbol)
        if problems := _impossible(runs, some):
            raise InputError(problems)
        return component, runs

    try:
        component, runs = evaluated(family)
    except InputError:
        # Checking is much quicker than evaluating, and finds most faults.
        return list(islice(_failing(family, checked), MAX_PROBLEMS)) or list(
            islice(_failing(family, evaluated), MAX_PROBLEMS)
        )
    traced = [list(_variants(run, len(family))) for run in runs]
    if _impossible(runs, family):
        return []
    places = list(map(_place, runs, traced, family.place_names()))
    suspects = set(_with_twin_names(places, len(component.section)))
    for run, members in () if family.outline.stored else (pair for variants in traced for pair in variants):
        suspects.update(members.tolist() if any(run.lacking()) else ())
    if suspects:
        return sorted(suspects)[:MAX_PROBLEMS]
    warnings = _warnings(lambda some: auditor.general_warnings(family.outline, component, some), traced, places)
    return Batch(family.indices, auditor.context(component, runs[0].setting), places, warnings)


def _impossible(runs: Sequence[Run], family: Family) -> list[Any]:
    return [problem for run in runs for problem in faults_of_run(run, family.outline, traced=False)]


def _failing(family: Family, test: Callable[[Family], object], start: int = 0) -> Iterator[int]:
    """Halving finds the members at fault without testing the rest one by one."""
    try:
        test(family)
    except InputError:
        if len(family) == 1:
            yield start
            return
        for half in _halves(len(family)):
            yield from _failing(family.take(half), test, start + half[0])


def _variants(run: Run, count: int) -> Iterator[tuple[Run, Any]]:
    evaluation = run.evaluation
    always = _telling(*distinctions(run))
    known: dict[object, list[Any]] = {}
    waiting = np.arange(count)
    while len(waiting):
        one = run.element(waiting[0], (count,))
        tests = list(always)
        for condition, case in one.trace.tested:
            if (key := (condition, id(case))) not in known:
                known[key] = _telling(*evaluation.decide(condition, case))
            tests += known[key]
        for symbol in one.trace.steps:
            if symbol not in known:
                known[symbol] = _telling(np.isnan(value := evaluation.value(symbol)), np.isinf(value))
            tests += known[symbol]
        alike = np.ones(len(waiting), dtype=bool)
        for test in tests:
            alike &= test[waiting] == test[waiting[0]]
        yield one, waiting[alike]
        waiting = waiting[~alike]


def _telling(*tests: Any) -> list[Any]:
    """The tests that set some members apart."""
    return [test for test in tests if np.ndim(test) and test.any() and not test.all()]


def _place(run: Run, traced: Traced, names: tuple[Sequence[str] | None, Sequence[str] | None]) -> Place:
    count = sum(len(members) for _, members in traced)
    results = ((one.result(), members) for one, members in traced)
    variants = [Variant(replace(first, trace=replace(first.trace, tested=())), members) for first, members in results]
    return Place(
        names[0] or [run.point.section] * count, names[1] or [run.point.load] * count, variants, run.evaluation.values
    )


def _with_twin_names(places: Sequence[Place], sections: int) -> Iterator[int]:
    """Members in which two sections, or two load cases of one, have the same name."""
    pairs = (zip(place.sections, place.loads, strict=True) for place in places)
    for member, names in enumerate(zip(*pairs, strict=True) if places[1:] else ()):
        if len(set(names)) < len(places) or len(dict(names)) < sections:
            yield member


def _warnings(
    general: Callable[[list[Run]], list[str]], traced: Sequence[Traced], places: Sequence[Place]
) -> list[tuple[str, ...]]:
    """Each member's, worded with its own names and numbers."""
    taken = np.empty((len(places), len(places[0].sections)), dtype=np.intp)
    for row, variants in zip(taken, traced, strict=True):
        for number, (_, members) in enumerate(variants):
            row[members] = number
    found: list[tuple[str, ...]] = [()] * taken.shape[1]
    for members in groups(combined(taken, len(found))):
        runs = [variants[number][0] for variants, number in zip(traced, taken[:, members[0]], strict=True)]
        shared, local = tuple(general(runs)), of_places(runs)
        for member in members.tolist() if shared or any(local) else ():
            own = (_worded(run, texts, place, member) for run, texts, place in zip(runs, local, places, strict=True))
            found[member] = (*shared, *located(own)) if any(local) else shared
    return found


def _worded(run: Run, texts: Sequence[str], place: Place, member: int) -> tuple[str, str, list[str]]:
    own = {
        text: fill(message, place.numbers(PLACEHOLDER.findall(message), member), run.method.units)
        for message, text in run.trace.fired.items()
    }
    return f"section {quoted(place.sections[member])}", place.loads[member], [own.get(text, text) for text in texts]
