"""The results of many components that have the same places and checks, held as arrays."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from haigh.records.result import Result, SectionResult, judge_each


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

    def verdicts(self) -> list[Any]:
        """Of each required check."""
        return [judge_each(self.checks[key], margin) for key, margin in self.margins.items()]

    def numbers(self, symbols: Iterator[str] | Sequence[str], member: int) -> dict[str, float]:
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
        return overall_each([verdicts for place in self.places for verdicts in place.verdicts()], len(self))


def overall_each(verdicts: Sequence[Any], count: int) -> list[str]:
    """`overall` for each member, from the verdicts of the required checks."""
    table = np.array(verdicts, dtype=str).reshape(-1, count)
    passed = (table == "pass").all(axis=0) & bool(verdicts)
    found: list[str] = np.where((table == "fail").any(axis=0), "fail", np.where(passed, "pass", "incomplete")).tolist()
    return found


def batch_of_one(index: int, result: Result) -> Batch:
    places = [
        Place([place.name], [place.load], [Variant(place, np.array([0]))], place.trace.numbers)
        for place in result.places
    ]
    return Batch([index], result.context, places, [result.warnings])
