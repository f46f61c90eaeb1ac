"""The pipeline: a component under a standard becomes an Assessment, from which every entry point has its verdict.

component → parts (`solving`) → counted load cases (`counting`) → equations (`evaluation`) → duty cycles (`duty`)
          → the same again in each worst case (`worst_cases`) → Outcome
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from haigh.base.errors import InputError
from haigh.calculation.assumption import Question
from haigh.calculation.verdicts import Demand, Outcome
from haigh.components.component import Component
from haigh.components.points import Part, Point
from haigh.components.source import Source
from haigh.pipeline.evaluation import PointEvaluation
from haigh.pipeline.load_cases import LoadCaseRunner
from haigh.pipeline.options import AuditOptions, Surroundings
from haigh.pipeline.solving import parts_of
from haigh.pipeline.worst_cases import WorstCaseOfSection, WorstCases
from haigh.standards.method import Method


def assess(source: Source, component: Component, options: AuditOptions, surroundings: Surroundings) -> "Assessment":
    """`component` was read from `source`, and may hold arrays. Nothing is computed before it is asked for."""
    return Assessment(source, component, options, surroundings)


class Weakest(NamedTuple):
    """The required check with the least reserve. Its value is NaN if a check could not be made."""

    value: float = math.nan
    required: float = 1.0
    check: str = ""
    # The assumptions in whose worst case it has this value.
    questions: tuple[Question, ...] = ()

    @property
    def reserve(self) -> float:
        return self.value / self.required

    @property
    def passes(self) -> bool:
        return bool(Outcome([(self.value, self.required)]).passes)


def weakest_of(candidates: Sequence[Weakest]) -> Weakest:
    """One that could not be made goes before all others."""
    return min(
        candidates, key=lambda found: -math.inf if math.isnan(found.value) else found.reserve, default=Weakest(math.inf)
    )


@dataclass(frozen=True, eq=False)
class PartAssessment:
    """One entered section, or all that a solver has found.

    Where the elements of its arrays need different steps, asking for its evaluations raises ElementsDifferError.
    """

    part: Part
    runner: LoadCaseRunner

    @cached_property
    def as_entered(self) -> list[PointEvaluation]:
        """Each location's load cases, with the changes between them and their duty cycle."""
        sections = self.runner.sections(self.part.points)
        return [evaluation for points in sections for evaluation in self.runner.as_entered(points)]

    @cached_property
    def worst_cases(self) -> list[WorstCaseOfSection]:
        return WorstCases(self.part, self.as_entered, self.runner).all()

    def worst_cases_at_any_stress(self) -> Iterator[list[PointEvaluation]]:
        """For a lone load case that stands for the nodes of an FE result."""
        return WorstCases(self.part, self.as_entered, self.runner).at_any_stress()

    def outcome_at(self, point: Point) -> Outcome:
        """Of one load case, with all that its location adds to its entered ones: changes, duty cycle, worst cases."""
        entered = {point.key for point in self.part.points}
        as_entered = [
            evaluation
            for evaluation in self.as_entered
            if evaluation.point.key == point.key
            or (evaluation.point.label == point.label and evaluation.point.key not in entered)
        ]
        # A location that only a worst case has, or that no record need list, counts for all.
        listed = {point.label for point in self.part.points if not point.optional}
        worst_cases = [
            worst_case
            for worst_case in self.worst_cases
            if worst_case.point.label == point.label or worst_case.point.label not in listed
        ]
        return _outcome(as_entered, worst_cases)


@dataclass(frozen=True, eq=False)
class Assessment:
    source: Source
    component: Component
    options: AuditOptions
    surroundings: Surroundings

    @property
    def method(self) -> Method:
        return self.options.method

    def with_margins(self, margins: Mapping[str, float]) -> "Assessment":
        """The same component, held against other required safety factors."""
        return replace(self, options=replace(self.options, margins=margins))

    @cached_property
    def parts(self) -> list[PartAssessment]:
        runner = LoadCaseRunner(self.options, self.surroundings)
        return [PartAssessment(part, runner) for part in parts_of(self.component, self.options)]

    @cached_property
    def as_entered(self) -> list[PointEvaluation]:
        return [evaluation for part in self.parts for evaluation in part.as_entered]

    @cached_property
    def worst_cases(self) -> list[WorstCaseOfSection]:
        return [worst_case for part in self.parts for worst_case in part.worst_cases]

    @cached_property
    def outcome(self) -> Outcome:
        """Of all required checks, for each element. A required probability is not among them: see `probability`."""
        return _outcome(self.as_entered, self.worst_cases)

    def weakest(self, is_wanted: Callable[[str, Point], bool], in_worst_cases: bool) -> Weakest:
        """For single values: of the checks whose key and point are wanted, as entered or else in the worst cases."""
        if in_worst_cases:
            evaluations = [
                (evaluation, worst_case.questions)
                for worst_case in self.worst_cases
                for evaluation, _ in worst_case.load_cases
            ]
        else:
            evaluations = [(evaluation, ()) for evaluation in self.as_entered]
        return weakest_of(
            [
                Weakest(float(value), margin, key, questions)
                for evaluation, questions in evaluations
                for key, (value, margin) in evaluation.demands().items()
                if is_wanted(key, evaluation.point)
            ]
        )

    @property
    def margin_set(self) -> str:
        return str(self.component.entry.get("margins") or self.method.standard.default_margins)

    @property
    def allowed_probability(self) -> float | None:
        """The component can ask for less than its standard does, and not for more."""
        asked = self.component.entry.get("allowed_probability"), self.method.standard.probability.allowed
        if any(isinstance(allowed, np.ndarray) for allowed in asked):
            raise InputError.at(self.source.label, "allowed_probability", "it takes one value, and no array.")
        return min((float(allowed) for allowed in asked if allowed), default=None)


def _outcome(as_entered: Sequence[PointEvaluation], worst_cases: Sequence[WorstCaseOfSection]) -> Outcome:
    required: list[Demand] = [demand for evaluation in as_entered for demand in evaluation.demands().values()]
    return Outcome(required, [demand for worst_case in worst_cases for demand in worst_case.demands()])
