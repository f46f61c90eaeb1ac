"""Sorting the elements of an evaluation on arrays by the branches that they took through the equations.

One element of each such way is traced in full. Others share its equations and warnings, in any family with the same
plan, which holds only because they agree with it in every condition that was tested.
"""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from haigh.calculation.equation import Case
from haigh.pipeline.evaluation import PointEvaluation
from haigh.pipeline.warnings import distinctions
from haigh.results.places import SectionResult

# A condition with its case, or a symbol, which may be lacking or infinite. None stands for the tests behind warnings.
Test: TypeAlias = tuple[str, Case] | str | None


@dataclass(frozen=True)
class Way:
    # Of the element that was traced.
    evaluation: PointEvaluation
    result: SectionResult
    lacks_an_input: bool
    # In the order in which they were made, each with how it came out.
    tests: list[tuple[Test, tuple[bool, ...]]]

    def at(self, other: PointEvaluation) -> PointEvaluation:
        """The traced evaluation, under the names of another location."""
        renamed = copy(self.evaluation)
        renamed.point = replace(self.evaluation.point, section=other.point.section, load=other.point.load)
        return renamed


# The ways through one location, each with the members that take it.
Traced: TypeAlias = list[tuple[Way, Any]]
# The ways that have been traced so far, by all that their elements must share beside their branches.
TracedBranches: TypeAlias = dict[object, list[Way]]


def ways_of(
    evaluation: PointEvaluation, count: int, traced: TracedBranches, where: Any = True
) -> Iterator[tuple[Way, Any]]:
    """Each way, with those of the `count` elements that take it."""
    supplied = evaluation.point.supplied.items()
    sources = tuple((symbol, value.origin, value.reference, value.reason) for symbol, value in supplied)
    # A method keeps one plan for each set of choices and inputs.
    key = (id(evaluation.evaluation.plan), sources, evaluation.refusal, *evaluation.margins.items())
    known, outcomes = traced.setdefault(key, []), _Outcomes(evaluation)
    waiting = np.flatnonzero(np.broadcast_to(where, count))
    while len(waiting):
        first = int(waiting[0])
        seen: dict[object, tuple[bool, ...]] = {}
        fitting = (way for way in known if all(outcomes.at(test, first, seen) == how for test, how in way.tests))
        if (way := next(fitting, None)) is None:
            known.append(way := _traced(evaluation.element(first, (count,)), outcomes, first))
        alike = np.ones(len(waiting), dtype=bool)
        for test, _ in way.tests:
            for telling in outcomes.of(test).telling:
                alike &= telling[waiting] == telling[first]
        yield way, waiting[alike]
        waiting = waiting[~alike]


class _Truths(NamedTuple):
    """A test's truth values, and those among them that set some elements apart."""

    every: list[Any]
    telling: list[Any]


class _Outcomes:
    def __init__(self, evaluation: PointEvaluation) -> None:
        self.evaluation = evaluation
        self._truths: dict[object, _Truths] = {}

    def of(self, test: Test) -> _Truths:
        if (key := _key(test)) not in self._truths:
            truths = list(map(_settled, self._made(test)))
            self._truths[key] = _Truths(truths, [truth for truth in truths if type(truth) is not bool])
        return self._truths[key]

    def _made(self, test: Test) -> Any:
        if test is None:
            return distinctions(self.evaluation)
        if isinstance(test, str):
            value = self.evaluation.evaluation.value(test)
            # Nearly all values are finite, which one pass can tell.
            return (False, False) if np.isfinite(value).all() else (np.isnan(value), np.isinf(value))
        return self.evaluation.evaluation.decide(*test)

    def at(self, test: Test, element: int, seen: dict[object, tuple[bool, ...]]) -> tuple[bool, ...]:
        if (key := _key(test)) not in seen:
            seen[key] = tuple([truth if type(truth) is bool else bool(truth[element]) for truth in self.of(test).every])
        return seen[key]


def _settled(truth: Any) -> Any:
    """One truth value, if all elements agree."""
    if not isinstance(truth, np.ndarray):
        return bool(truth)
    count = np.count_nonzero(truth)
    return truth if 0 < count < truth.size else bool(count)


def _key(test: Test) -> object:
    return (test[0], id(test[1])) if isinstance(test, tuple) else test


def _traced(single: PointEvaluation, outcomes: _Outcomes, element: int) -> Way:
    tests: list[Test] = [*single.trace.tested, *single.trace.steps]
    if not single.point.assumed:
        tests.insert(0, None)  # a worst case gives no warnings
    result = single.result()
    result = replace(result, trace=replace(result.trace, tested=()), spectrum=None)
    return Way(single, result, any(single.lacking()), [(test, outcomes.at(test, element, {})) for test in tests])
