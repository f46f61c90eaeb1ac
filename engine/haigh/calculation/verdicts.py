"""The one rule for a verdict and a reserve, on numbers and on arrays."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import starmap
from typing import Any, Literal, TypeAlias

import numpy as np

from haigh.formula import at_least

Verdict: TypeAlias = Literal["pass", "fail", "incomplete", "info"]
# A verdict's grade is its place here, so that the worst of several is the least.
VERDICTS: tuple[Verdict, ...] = ("fail", "incomplete", "pass", "info")
FAIL, INCOMPLETE, PASS, INFO = range(4)
# An incomplete check ranks after every failure and before every pass.
INCOMPLETE_RESERVE = 1 - 1e-9
# A required check: its value, or an array of them, and its margin.
Demand: TypeAlias = tuple[Any, float]


def grade(value: Any, required: float | None) -> Any:
    judged = INFO if required is None else PASS * at_least(value, required)
    return (
        np.where(np.isnan(value), INCOMPLETE, judged)
        if getattr(value, "ndim", 0)
        else INCOMPLETE
        if value != value
        else judged
    )


def overall_grade(required: Iterable[Any], cautious: Iterable[Any] = ()) -> Any:
    """A pass needs a required check, and every one passed. A cautious reading can stop a pass, but fails nothing."""
    grades = list(required) or [INCOMPLETE]
    for other in (*grades[1:], *(np.maximum(one, INCOMPLETE) for one in cautious)):
        grades[0] = np.minimum(grades[0], other)
    return grades[0]


@lru_cache(maxsize=64)
def judge(value: float, required: float | None) -> Verdict:
    return VERDICTS[int(grade(value, required))] if required is not None or value != value else "info"


def overall(required: Iterable[str], cautious: Iterable[str] = ()) -> Verdict:
    return _overall(frozenset(required), frozenset(cautious))


@cache
def _overall(required: frozenset[str], cautious: frozenset[str]) -> Verdict:
    return VERDICTS[int(overall_grade(map(VERDICTS.index, required), map(VERDICTS.index, cautious)))]


def reserve(demands: Iterable[Demand]) -> Any:
    """The least value/required. It is NaN if a check is incomplete, unless another is known to fail."""
    least: Any = math.inf
    known: Any = math.inf
    for value, required in demands:
        least, known = np.minimum(least, value / required), np.fmin(known, value / required)
    return np.where(at_least(known, 1.0), least, known)[()]


def rank(found: Any) -> Any:
    """A reserve as a number to sort by."""
    if isinstance(found, float):
        return INCOMPLETE_RESERVE if found != found else found
    return np.where(np.isnan(found), INCOMPLETE_RESERVE, found)[()]


def only_where(applies: Any, value: Any) -> Any:
    """A check's value, unlimited for the elements to which the check does not apply."""
    return value if np.all(applies) else np.where(applies, value, math.inf)


@dataclass(frozen=True)
class Outcome:
    """What the required checks say of a part, as entered and in its worst cases. Every entry point asks this."""

    as_entered: Sequence[Demand]
    worst_cases: Sequence[Demand] = ()

    @cached_property
    def grade(self) -> Any:
        """The verdict's place in VERDICTS."""
        return overall_grade(starmap(grade, self.as_entered), starmap(grade, self.worst_cases))

    @property
    def passes(self) -> Any:
        return self.grade == PASS

    @cached_property
    def reserve(self) -> Any:
        """As entered. It is NaN where no check is required."""
        return reserve(self.as_entered) if self.as_entered else math.nan

    @cached_property
    def worst_case_reserve(self) -> Any:
        """It is infinite where nothing was assumed."""
        return reserve(self.worst_cases)
