"""Evaluating a component whose quantities are arrays."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from haigh.base.elements import ElementsDifferError, taken
from haigh.base.equal_groups import groups
from haigh.base.errors import InputError, Problem, unknown
from haigh.base.units import Array
from haigh.calculation.verdicts import Outcome
from haigh.components.points import Point
from haigh.components.source import Source
from haigh.pipeline.assessment import Assessment, PartAssessment
from haigh.pipeline.evaluation import PointEvaluation
from haigh.pipeline.faults import faults_of_point, impossible_values
from haigh.pipeline.selection import worth_recording
from haigh.results.places import SectionResult


class _Group(NamedTuple):
    """Elements that take the same steps, by their flat positions. With None, they are all of them."""

    positions: NDArray[np.intp] | None
    assessment: PartAssessment

    def evaluation_of(self, point: Point) -> PointEvaluation | None:
        """None if these elements lack the load case, as they may lack a change between others."""
        return next((found for found in self.assessment.as_entered if found.point.key == point.key), None)


class _Elements:
    """The elements of one part, sorted into groups that take the same steps. Mostly there is only one."""

    def __init__(self, whole: PartAssessment, source: Source) -> None:
        self.whole, self.source = whole, source

    @cached_property
    def shape(self) -> tuple[int, ...]:
        points = self.whole.part.points
        return _common_shape(points, self.source, points[0].label)

    @cached_property
    def as_entered(self) -> list[_Group]:
        return list(self._split(_Group(None, self.whole), lambda assessment: assessment.as_entered))

    @cached_property
    def with_worst_cases(self) -> list[_Group]:
        return [found for group in self.as_entered for found in self._split(group, lambda part: part.worst_cases)]

    def at(self, positions: NDArray[np.intp]) -> _Group:
        part = self.whole.part.changed(lambda point: point.elements(lambda value: taken(value, self.shape, positions)))
        return _Group(positions, PartAssessment(part, self.whole.runner))

    def _split(self, group: _Group, compute: Callable[[PartAssessment], object]) -> Iterator[_Group]:
        try:
            compute(group.assessment)
        except ElementsDifferError as error:
            positions = np.arange(math.prod(self.shape)) if group.positions is None else group.positions
            kinds = np.broadcast_to(error.kinds, self.shape if group.positions is None else positions.shape)
            for alike in groups(kinds.ravel().astype(np.intp)):
                yield from self._split(self.at(positions[alike]), compute)
        else:
            yield group


def _common_shape(points: Iterable[Point], source: Source, place: str) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*(point.shape for point in points))
    except ValueError:
        raise InputError.at(source.label, place, "its arrays differ in shape. Make them match.") from None


class _OnDemand(Mapping[str, Array]):
    def __init__(self, keys: Iterable[str], compute: Callable[[str], Array]) -> None:
        self._keys = list(keys)
        self._compute = compute

    def __getitem__(self, key: str) -> Array:
        if key not in self._keys:
            raise KeyError(key)
        return self._compute(key)

    def __contains__(self, key: object) -> bool:
        return key in self._keys

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)


class ArrayResult:
    """One section under one load case, for every element of its arrays. Only haigh itself makes one.

    `checks` gives each check's safety factors by its key, and `required` the factors that they need. NaN marks an
    incomplete check. Where an element lacks the load case, as it may lack a change between others, they are infinite.
    """

    def __init__(self, elements: _Elements, point: Point) -> None:
        self._elements, self._point, self._source = elements, point, elements.source
        self.name, self.load = point.section, point.load
        # Each group's evaluation of it, with the symbols that are known to have possible values.
        self._evaluations = [(group, group.evaluation_of(point), set[str]()) for group in elements.as_entered]
        present = [evaluation for _, evaluation, _ in self._evaluations if evaluation]
        self.shape = point.shape if elements.as_entered[0].positions is None else elements.shape
        first = present[0]
        if problems := faults_of_point(first.element((0,) * len(first.point.shape), first.point.shape), self._source):
            raise InputError(problems)
        self._vet()
        keys = [key for found in present for key in (*(check.key for check in found.checks), *found.unavailable)]
        self.checks: Mapping[str, Array] = _OnDemand(dict.fromkeys(keys), self._check)
        margins = {key: margin for evaluation in present for key, margin in evaluation.margins.items()}
        self.required = {key: margin for key, margin in margins.items() if key in self.checks}

    def value(self, symbol: str) -> Array:
        """Any symbol that the checks reach, in mm, N and MPa. Each is computed when it is first asked for.

        Raises InputError for another symbol, or for a value that no part can have.
        """
        evaluations = [evaluation.evaluation for _, evaluation, _ in self._evaluations if evaluation]
        if not any(evaluation.knows(symbol) for evaluation in evaluations):
            known = [*evaluations[0].values, *evaluations[0].plan.cases]
            raise InputError.at("", "", unknown("symbol", symbol, known))
        return self._gathered(
            lambda found: found.value(symbol) if found.evaluation.knows(symbol) else math.nan, math.nan
        )

    def _check(self, key: str) -> Array:
        def factor(evaluation: PointEvaluation) -> Any:
            symbol = next((check.symbol for check in evaluation.checks if check.key == key), None)
            return math.nan if symbol is None or evaluation.refusal else evaluation.value(symbol)

        return self._gathered(factor, math.inf)

    def _gathered(self, compute: Callable[[PointEvaluation], Any], absent: float) -> Array:
        parts = [(group, compute(found) if found else absent) for group, found, _ in self._evaluations]
        self._vet()
        joined: Array = self._joined(parts)
        return joined

    def _joined(self, parts: list[tuple[_Group, Any]]) -> Any:
        """One array from the values of each group."""
        if parts[0][0].positions is None:
            return np.broadcast_to(parts[0][1], np.broadcast_shapes(self.shape, np.shape(parts[0][1])))
        whole = np.empty(self._elements.shape, dtype=np.asarray(parts[0][1]).dtype)
        for group, values in parts:
            whole.flat[np.asarray(group.positions)] = values
        return whole

    def _vet(self) -> None:
        """Refuses impossible values among those that have been computed."""
        problems: list[Problem] = []
        for _, evaluation, sound in self._evaluations:
            if evaluation:
                symbols = [symbol for symbol in evaluation.evaluation.values if symbol not in sound]
                problems += impossible_values(evaluation, self._source, symbols)
                if not problems:
                    sound.update(symbols)
        if problems:
            raise InputError(problems)

    @cached_property
    def _outcomes(self) -> list[tuple[_Group, Outcome]]:
        outcomes = [(group, group.assessment.outcome_at(self._point)) for group in self._elements.with_worst_cases]
        for key in self.required:
            self._check(key)  # which refuses impossible values
        return outcomes

    @cached_property
    def passed(self) -> NDArray[np.bool_]:
        """Where its required checks pass, and so do its section's duty cycle, load changes and worst cases."""
        return np.array(self._joined([(group, outcome.passes) for group, outcome in self._outcomes]), dtype=bool)

    @cached_property
    def cautious_reserve(self) -> Array:
        """The lowest value/required in the worst cases of its section. It is infinite where nothing was assumed."""
        reserves = [(group, np.float64(outcome.worst_case_reserve)) for group, outcome in self._outcomes]
        return np.array(self._joined(reserves), dtype=np.float64)

    def at(self, index: int | tuple[int, ...]) -> SectionResult:
        """One element with its whole trace: formulas, references, reasons and warnings.

        Raises IndexError for an index outside `shape`, or for an element that lacks this load case.
        """
        group, evaluation, _ = self._evaluations[0]
        if group.positions is None and evaluation and not _has_computed_inputs(evaluation):
            return evaluation.element(index, self.shape).result()
        # A step gives its reasons only for single values.
        numbered = np.arange(math.prod(self.shape)).reshape(self.shape)
        position = np.argmax(np.broadcast_to(numbered, self._elements.shape) == numbered[index])
        if evaluation := self._elements.at(np.array([position])).evaluation_of(self._point):
            return evaluation.result()
        raise IndexError(f"element {index} has no load case {self.load}")


def _has_computed_inputs(evaluation: PointEvaluation) -> bool:
    return any(supplied.procedure for supplied in evaluation.point.supplied.values())


def array_results(assessment: Assessment) -> list[ArrayResult]:
    """One for each location and load case, as an audit lists them."""
    if assessment.allowed_probability:
        raise InputError.at(assessment.source.label, "", "a required probability takes no arrays. Use audit.")
    return [result for part in assessment.parts for result in results_of_part(part, assessment.source)]


def results_of_part(part: PartAssessment, source: Source) -> list[ArrayResult]:
    for point in part.part.points:
        _common_shape([point], source, point.place)
    elements, points = _Elements(part, source), dict[object, Point]()
    if len(part.part.points) > 1:
        _common_shape(part.part.points, source, part.part.points[0].label)
    for group in elements.as_entered:
        evaluations = group.assessment.as_entered
        # Which of a solver's optional locations are worth a result depends on its worst cases too.
        if group.positions is None and evaluations[0].point.table and not elements.shape:
            evaluations = worth_recording(evaluations, group.assessment.worst_cases)[0]
        for evaluation in evaluations:
            points.setdefault(evaluation.point.key, evaluation.point)
    return [ArrayResult(elements, point) for point in points.values()]
