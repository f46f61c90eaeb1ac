"""Finding the least value of one parameter that passes.

Factors jump where one fit hands over to the next, and end where none holds, so nothing here assumes a smooth curve.
The answer is always a value that was tried and passed.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from haigh.pipeline.assessment import Weakest

PRECISION = 1e-7
_STEP = 1.25


class UnreachedError(Exception):
    """No answer was found. The message says why, and gives no size."""


@dataclass(frozen=True)
class Found:
    at: float
    trial: Weakest
    # Why less will not do: "margin", "range" of the method, or the end of the "search".
    limited_by: str


def edge(holds: Callable[[float], bool], low: float, high: float, precision: float = PRECISION) -> tuple[float, float]:
    """Narrow a pair of which only `high` holds."""
    while abs(math.log(high / low)) > precision:
        middle = math.sqrt(low * high)
        low, high = (low, middle) if holds(middle) else (middle, high)
    return low, high


def least(attempt: Callable[[float], Weakest], low: float, high: float, precision: float = PRECISION) -> Found:
    """The smallest value between `low` and `high` whose trial passes.

    A `Found` whose trial does not pass holds the best that was reached.
    """
    tried: dict[float, Weakest] = {}

    def trial(at: float) -> Weakest:
        if at not in tried:
            tried[at] = attempt(at)
        return tried[at]

    if trial(low).passes:
        return Found(low, trial(low), "search")
    grid = np.geomspace(low, high, 1 + math.ceil(math.log(high / low) / math.log(_STEP))).tolist()
    for below, above in pairwise(grid):
        if math.isnan(trial(above).value) and not math.isnan(trial(below).value):
            # What passes may lie in the last sliver before the method ends.
            above = edge(lambda at: math.isnan(trial(at).value), below, above, precision)[0]
        if trial(above).passes:
            below, above = edge(lambda at: trial(at).passes, below, above, precision)
            return Found(above, trial(above), "range" if math.isnan(trial(below).value) else "margin")
    best = max(tried, key=lambda at: -math.inf if math.isnan(tried[at].value) else tried[at].reserve)
    return Found(best, tried[best], "range")
