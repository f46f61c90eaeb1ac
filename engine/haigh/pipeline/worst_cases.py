"""The worst cases of a part's assumptions: each alone, and those that meet at a location together.

This is the one place where worst cases are made and combined.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np

from haigh.calculation.assumption import Assumption, Question
from haigh.calculation.equation import applies
from haigh.calculation.verdicts import Demand, only_where
from haigh.components.points import Part, Point, sets_of
from haigh.formula.functions import anywhere, either
from haigh.pipeline.evaluation import Applying, PointEvaluation
from haigh.pipeline.failures import StepError, running, step_named
from haigh.pipeline.load_cases import LoadCaseRunner
from haigh.pipeline.stand_ins import may_act
from haigh.steps.worst_case import Variation, WorstCase


@dataclass(frozen=True, eq=False)
class WorstCaseOfSection:
    """The load cases of one location that come out otherwise in the worst case of some assumptions."""

    questions: tuple[Question, ...]
    load_cases: Sequence[Applying]

    @property
    def point(self) -> Point:
        """Any of its points, for what they share."""
        return self.load_cases[0].evaluation.point

    def demands(self) -> list[Demand]:
        return [
            (only_where(where, value), margin)
            for evaluation, where in self.load_cases
            for value, margin in evaluation.demands().values()
        ]


class WorstCases:
    def __init__(self, part: Part, as_entered: Sequence[PointEvaluation], runner: LoadCaseRunner) -> None:
        self.part, self.runner, self.method = part, runner, runner.method
        self._sections = list(runner.sections(part.points))
        self._entered_points = {point.key: point for points in self._sections for point in points}
        self._as_entered = {evaluation.point.key: evaluation for evaluation in as_entered}

    def all(self) -> list[WorstCaseOfSection]:
        """Each assumption that changes a required check, alone; then those that meet at a location, together."""
        singles = [
            WorstCaseOfSection((assumption.question,), load_cases)
            for assumption in self.method.assumptions.values()
            for load_cases in self._under([assumption])
        ]
        combined = []
        for names, elements in _combinations(singles):
            for load_cases in self._under([self.method.assumptions[name] for name in names]):
                label = load_cases[0].evaluation.point.label
                here = (single.questions[0] for single in singles if single.point.label == label)
                questions = {question.id: question for question in here if question.id in names}
                applying = [Applying(evaluation, where & elements) for evaluation, where in load_cases]
                applying = [load_case for load_case in applying if anywhere(load_case.where)]
                if len(questions) > 1 and applying:
                    combined.append(WorstCaseOfSection(tuple(questions.values()), applying))
        return singles + combined

    def at_any_stress(self) -> Iterator[list[PointEvaluation]]:
        """For a lone load case that stands for many nodes: each worst case that may act at one, then all together."""
        ((point,),) = self._sections
        choices = self._as_entered[point.key].choices
        acting = [
            assumption
            for assumption in self.method.assumptions.values()
            if self._varied([point], [assumption])[0] is not point
            or any(stand_in.applies(choices) for stand_in in assumption.stand_ins)
        ]
        sets = [[assumption] for assumption in acting] + ([acting] if len(acting) > 1 else [])
        for assumptions in sets:
            assumed = _names(assumptions)
            load_case = self._load_case(self._varied([point], assumptions)[0], assumed)
            yield [evaluation for evaluation, _ in self.runner.completed([load_case], assumed)]

    def _step(self, question: Question) -> WorstCase:
        worst_case: WorstCase = step_named(self.method.registry, "worst_case", question.procedure)
        return worst_case

    def _usable_steps(self, assumptions: Sequence[Assumption]) -> list[tuple[Question, WorstCase]]:
        """One that cannot be used refuses the points that it applies to, when they are varied."""
        registry = self.method.registry
        questions = (assumption.question for assumption in assumptions if assumption.question.procedure)
        return [
            (question, self._step(question))
            for question in questions
            if registry.find("worst_case", question.procedure)
        ]

    def _under(self, assumptions: Sequence[Assumption]) -> Iterator[list[Applying]]:
        """For each location at which these assumptions move a required check, the load cases that they move."""
        steps = self._usable_steps(assumptions)
        alternating = any(step.alternates for _, step in steps)
        for points in self._solved([question for question, step in steps if step.made_by]):
            if moved := self._of_section(self._varied(points, assumptions), assumptions, alternating):
                yield moved

    def _solved(self, questions: Sequence[Question]) -> Sequence[list[Point]]:
        """The load cases of each location, after a solver has made those of these worst cases that it raises."""
        if not (table := self.part.points[0].table) or not questions:
            return self._sections
        try:
            with running("solver", self.method.vocabulary.tables[""][table].procedure):
                raised = [question for question in questions if self.part.raises(question)]
                return list(self.runner.sections(self.part.points_under(raised))) if raised else self._sections
        except StepError as error:
            return [list(map(error.refusing, points)) for points in self._sections]

    def _varied(self, points: list[Point], assumptions: Sequence[Assumption]) -> list[Point]:
        """One location's load cases, after each assumption's step has changed them."""
        for assumption in assumptions:
            if assumption.question.procedure and any(_applies(assumption, point) for point in points):
                try:
                    points = self._varied_once(points, assumption.question)
                except StepError as error:
                    points = list(map(error.refusing, points))
        return points

    def _varied_once(self, points: list[Point], question: Question) -> list[Point]:
        vary = self.runner.surroundings.worst_cases.get(question.procedure) or self._step(question).vary
        if vary is None:
            return points
        as_entered = [self._as_entered[point.key] for point in points if point.key in self._as_entered]
        with running("worst_case", question.procedure):
            varied = list(vary(Variation(points, as_entered, self.method, question.constants)))
            if [point.key for point in varied] != [point.key for point in points]:
                raise ValueError("it must give the same load cases, under their names and in their order")
        return varied

    def _of_section(self, points: list[Point], assumptions: Sequence[Assumption], alternating: bool) -> list[Applying]:
        acting = [self._acting(point, assumptions) for point in points]
        are_changed = list(map(anywhere, acting))
        alternating = alternating and points[0].changes is None and len(points) > 1
        if not (any(are_changed) or alternating):
            return []
        assumed = _names(assumptions)
        # The damage of all blocks is summed, so a choice for one holds for all.
        is_summed = any(are_changed) and any(point.is_block for point in points)
        load_cases = [
            self._load_case(point, assumed) if is_changed or is_summed else self._as_entered[point.key]
            for point, is_changed in zip(points, are_changed, strict=True)
        ]
        section = self.runner.completed(load_cases, assumed, alternating)
        affected = np.True_ if alternating else reduce(either, acting)
        masked = []
        for number, (evaluation, where) in enumerate(section):
            is_as_run = not is_summed and number < len(points) and evaluation is load_cases[number]
            masked.append(Applying(evaluation, acting[number] if is_as_run else where & affected))
        return self._moved(masked)

    def _acting(self, point: Point, assumptions: Sequence[Assumption]) -> Any:
        """The elements for which the point may come out otherwise than as entered."""
        if _is_alike(point, self._entered_points.get(point.key)):
            return may_act(assumptions, point, self._as_entered[point.key])
        return np.True_

    def _load_case(self, point: Point, assumed: frozenset[str]) -> PointEvaluation:
        # Where the counted load itself is the one thing that changes, classes would hide what that does.
        entered = self._entered_points.get(point.key)
        must_be_exact = len(assumed) == 1 and (entered is None or point.counted != entered.counted)
        return self.runner.load_case(replace(point, assumed=assumed), must_be_exact)

    def _moved(self, section: Sequence[Applying]) -> list[Applying]:
        """Those in which a required check has moved. A duty cycle cannot be followed without all of its own."""
        before = self._as_entered
        fresh = [pair for pair in section if pair.evaluation is not before.get(pair.evaluation.point.key)]
        moved = [
            Applying(evaluation, where & _moves(evaluation, before.get(evaluation.point.key)))
            for evaluation, where in fresh
        ]
        moved = [load_case for load_case in moved if anywhere(load_case.where)]
        if moved and section[-1].evaluation.point.kind == "duty":
            any_moved = reduce(either, (where for _, where in moved))
            return [Applying(evaluation, where & any_moved) for evaluation, where in fresh]
        return moved


def _names(assumptions: Sequence[Assumption]) -> frozenset[str]:
    return frozenset(assumption.question.id for assumption in assumptions)


def _applies(assumption: Assumption, point: Point) -> bool:
    if not assumption.when and not assumption.unless:
        return True
    return applies(assumption.when, {**point.choices, **sets_of(point.supplied, point.answered)}, assumption.unless)


def _is_alike(point: Point, entered: Point | None) -> bool:
    """Whether it differs at most by computed values that were added for a stand-in to read."""
    if point is entered:
        return True
    if entered is None or point.counted is not entered.counted:
        return False
    for field in ("refusal", "choices", "options", "tables", "bands"):
        if getattr(point, field) != getattr(entered, field):
            return False
    if point.changes is not entered.changes and not np.array_equal(point.changes or 0, entered.changes or 0):
        return False
    for symbol, before in entered.supplied.items():
        now = point.supplied.get(symbol)
        if now is not before and (now is None or not np.array_equal(now.value, before.value)):
            return False
    return all(symbol in entered.supplied or now.origin == "computed" for symbol, now in point.supplied.items())


def _moves(evaluation: PointEvaluation, as_entered: PointEvaluation | None) -> Any:
    """The elements in which any required check has another value."""
    before = as_entered.demands() if as_entered else {}
    moves: Any = np.False_
    for key, (value, _) in evaluation.demands().items():
        moves = either(moves, _differs(value, before[key][0]) if key in before else np.True_)
    return moves


def _differs(new: Any, old: Any) -> Any:
    if new is old:
        return np.False_
    if isinstance(new, float) and isinstance(old, float) and new == old:
        return np.False_
    return ~np.isclose(new, old, rtol=1e-9, atol=0, equal_nan=True)


def _combinations(singles: Sequence[WorstCaseOfSection]) -> Iterator[tuple[list[str], Any]]:
    """Each set of two or more assumptions that some elements have, with those elements."""
    having: dict[str, Any] = {}
    for single in singles:
        name = single.questions[0].id
        having[name] = reduce(either, (where for _, where in single.load_cases), having.get(name, np.False_))
    if len(having) < 2:
        return
    # Each assumption is one bit of an element's number.
    numbers = sum(np.asarray(where, dtype=np.int64) << bit for bit, where in enumerate(having.values()))
    for number in np.unique(numbers):
        names = [name for bit, name in enumerate(having) if number >> bit & 1]
        if len(names) > 1:
            yield names, numbers == number
