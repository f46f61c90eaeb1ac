"""The results of many components that have the same places and checks, held as arrays."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from haigh.formula import at_least
from haigh.records.result import Result, SectionResult


@dataclass(frozen=True)
class Variant:
    """The members that took the same cases at one place, and so share the first one's equations."""

    first: SectionResult
    members: NDArray[np.intp]


@dataclass(frozen=True)
class Place:
    """One section under one load case, in every member."""

    sections: Sequence[str]
    loads: Sequence[str]
    variants: Sequence[Variant]
    # By symbol: an array over the members, or one number for all.
    values: Mapping[str, Any]

    @cached_property
    def checks(self) -> dict[str, NDArray[np.float64]]:
        return {
            key: np.broadcast_to(self.values[check.symbol] if check.symbol else math.nan, len(self.sections))
            for key, check in self.variants[0].first.checks.items()
        }

    @property
    def margins(self) -> dict[str, float]:
        return {
            key: check.required for key, check in self.variants[0].first.checks.items() if check.required is not None
        }

    def required(self) -> list[tuple[NDArray[np.float64], float]]:
        """The values of each required check, with its margin."""
        return [(self.checks[key], margin) for key, margin in self.margins.items()]

    def numbers(self, symbols: Sequence[str], member: int) -> dict[str, float]:
        found = ((symbol, self.values.get(symbol, math.nan)) for symbol in symbols)
        return {
            symbol: float(value[member] if isinstance(value, np.ndarray) and value.ndim else value) + 0.0
            for symbol, value in found
        }


@dataclass(frozen=True)
class Batch:
    # Each member's place in the input.
    indices: Sequence[int]
    context: Mapping[str, Any]
    places: Sequence[Place]
    warnings: Sequence[tuple[str, ...]]

    def __len__(self) -> int:
        return len(self.indices)

    @property
    def standard(self) -> str:
        return str(self.context["standard"]["id"])

    @cached_property
    def verdicts(self) -> list[str]:
        return overall_each([check for place in self.places for check in place.required()], len(self))


def overall_each(required: Sequence[tuple[NDArray[np.float64], float]], count: int) -> list[str]:
    """`overall` for each member."""
    passed, failed = np.full(count, bool(required)), np.full(count, False)
    for values, margin in required:
        passed &= (holds := at_least(values, margin))
        failed |= ~holds & ~np.isnan(values)
    return list(map(("incomplete", "pass", "fail").__getitem__, (passed + 2 * failed).tolist()))


def batch_of_one(index: int, result: Result) -> Batch:
    places = [
        Place([place.name], [place.load], [Variant(place, np.array([0]))], place.trace.numbers)
        for place in result.places
    ]
    return Batch([index], result.context, places, [result.warnings])
