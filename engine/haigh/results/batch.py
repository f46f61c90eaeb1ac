"""The results of many components that have the same places and checks, held as arrays."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from haigh.calculation.assumption import Question
from haigh.calculation.verdicts import PASS, VERDICTS, Demand, Outcome, grade, only_where, overall_grade, rank, reserve
from haigh.results.places import SectionResult, Spectrum
from haigh.results.questions import plain_places, without_questions
from haigh.results.result import Result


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
    # Each of its numbers is likewise an array over the members, or one for all.
    spectrum: Spectrum | None = None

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

    @cached_property
    def present(self) -> NDArray[np.bool_]:
        """A cautious reading may concern only some members."""
        present = np.zeros(len(self.sections), dtype=bool)
        for variant in self.variants:
            present[variant.members] = True
        return present

    @cached_property
    def reserve(self) -> Any:
        return reserve((self.checks[key], margin) for key, margin in self.margins.items()) + np.zeros(
            len(self.sections)
        )

    def demands(self) -> list[Demand]:
        """Each required check's values and margin. A member that lacks the place meets any margin there."""
        return [(only_where(self.present, self.checks[key]), margin) for key, margin in self.margins.items()]

    def grades(self) -> list[Any]:
        """Of each required check."""
        return [grade(self.checks[key], margin) for key, margin in self.margins.items()]

    def numbers(self, symbols: Sequence[str], member: int) -> dict[str, float]:
        found = ((symbol, self.values.get(symbol, math.nan)) for symbol in symbols)
        return {
            symbol: float(value[member] if isinstance(value, np.ndarray) and value.ndim else value) + 0.0
            for symbol, value in found
        }


@dataclass(frozen=True)
class BatchReading:
    questions: tuple[Question, ...]
    places: Sequence[Place]
    # The numbers of the batch's own places that it is a reading of.
    rows: Sequence[int]

    @cached_property
    def present(self) -> Any:
        return np.any([place.present for place in self.places], axis=0)

    @cached_property
    def grades(self) -> Any:
        return overall_grade(np.where(place.present, one, PASS) for place in self.places for one in place.grades())

    @cached_property
    def worst(self) -> tuple[list[str], Any]:
        """For each member, the check with the least reserve, and that reserve."""
        required = [(place, key, margin) for place in self.places for key, margin in place.margins.items()]
        table = np.array(
            [np.where(place.present, place.checks[key] / margin, math.inf) for place, key, margin in required]
        )
        rows = rank(table).argmin(axis=0)
        return [required[row][1] for row in rows.tolist()], table[rows, np.arange(len(rows))]


@dataclass(frozen=True)
class Batch:
    # Each member's place in the input.
    indices: Sequence[int]
    context: Mapping[str, Any]
    places: Sequence[Place]
    warnings: Sequence[tuple[str, ...]]
    readings: Sequence[BatchReading] = ()

    def __len__(self) -> int:
        return len(self.indices)

    def blocked(self, reading: BatchReading) -> Any:
        """For each member, the place that the reading leaves incomplete, or -1. It is the section's weakest."""
        places = [self.places[row] for row in reading.rows]
        passed = overall_grade([PASS, *(one for place in places for one in place.grades())]) == PASS
        weakest = np.argmin([rank(place.reserve) for place in places], axis=0)
        return np.where(passed & (reading.grades != PASS), np.take(reading.rows, weakest), -1)

    @property
    def standard(self) -> str:
        return str(self.context["standard"]["id"])

    @cached_property
    def verdicts(self) -> list[str]:
        as_entered = [demand for place in self.places for demand in place.demands()]
        worst_cases = [demand for reading in self.readings for place in reading.places for demand in place.demands()]
        return as_verdicts(Outcome(as_entered, worst_cases).grade, len(self))


def as_verdicts(grades: Any, count: int) -> list[str]:
    return list(map(VERDICTS.__getitem__, np.broadcast_to(grades, count).tolist()))


def batch_of_one(index: int, result: Result) -> Batch:
    def single(place: SectionResult) -> Place:
        variant = Variant(without_questions(place), np.array([0]))
        return Place([place.name], [place.load], [variant], place.trace.numbers, place.spectrum)

    readings = [
        BatchReading(one.questions, list(map(single, one.places)), plain_places(result.places, one.worst.section))
        for one in result.readings
    ]
    return Batch([index], result.context, list(map(single, result.places)), [result.warnings], readings)
