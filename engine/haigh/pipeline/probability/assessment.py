"""A component's probability of failure, as entered and in its worst cases."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain, count, groupby
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from haigh.base.errors import InputError, unknown
from haigh.calculation.assumption import Question
from haigh.pipeline.assessment import Assessment, Weakest, weakest_of
from haigh.pipeline.evaluation import PointEvaluation
from haigh.pipeline.probability.limit_states import LimitStates, Stored
from haigh.pipeline.probability.variables import ProbabilityUnavailableError, Scatter
from haigh.pipeline.selection import worth_recording
from haigh.pipeline.solving import solved_parts
from haigh.reliability.analysis import Section, analysed, first_order
from haigh.results.json_view import json_numbers
from haigh.results.places import SECTION_KINDS, Reading
from haigh.results.probability import CHECK, PRINTED, with_probability
from haigh.results.questions import with_questions, without_questions
from haigh.results.result import Result

_NUDGE = 1.01
_NO_SCATTER = 'a probability needs [scatter]. Add it, with load = "10 %" and the scatter of the strength.'


class _Modelled(NamedTuple):
    """The ways in which one location can fail: as a record holds them, and ready to be analysed."""

    stored: Stored
    section: Section


# By the label of each location.
_Model: TypeAlias = Mapping[str, _Modelled]


class Probability:
    def __init__(self, assessment: Assessment, criterion: str | None = None) -> None:
        """Without a `criterion`, failure is any required check falling below 1."""
        self.assessment, self.method, self.criterion = assessment, assessment.method, criterion
        self.scatter = Scatter(assessment.component, self.method, assessment.source.label)

    def require_sound(self) -> None:
        """Raises InputError for a criterion or a scatter that does not suit the component."""
        evaluations = self._evaluations
        keys = {*(check.key for evaluation in evaluations for check in evaluation.checks), *self.method.unavailable}
        if self.criterion and self.criterion not in {*keys, *(key.partition(".")[0] for key in keys)}:
            raise InputError.at("", "--criterion", unknown("check of this component", self.criterion, keys))
        if "scatter" in self.assessment.component.entry and not any(evaluation.refusal for evaluation in evaluations):
            self.scatter.require_sound(evaluations)

    @cached_property
    def _evaluations(self) -> list[PointEvaluation]:
        return [evaluation for part in self.assessment.parts for evaluation in worth_recording(part.as_entered, [])[0]]

    @cached_property
    def _states(self) -> LimitStates:
        return LimitStates(self.scatter, self.criterion, dict(self._powers()))

    def _powers(self) -> Iterator[tuple[Any, dict[str, float]]]:
        """How a solver's values other than stresses grow with the loads, found by solving again with a little more."""
        checked = (evaluation.point for evaluation in self._evaluations if evaluation.checks)
        if not (entered := {point.key: point for point in checked if point.kind not in SECTION_KINDS}):
            return
        for part in solved_parts(self.assessment.component.scaled(_NUDGE), self.assessment.options):
            for point in part.points:
                if point.key in entered:
                    before = entered[point.key].supplied
                    powers = {
                        symbol: _power(float(before[symbol].value), float(after.value))
                        for symbol, after in point.supplied.items()
                        if symbol in before
                    }
                    yield point.key, {symbol: power for symbol, power in powers.items() if power}

    def _model(self, evaluations: Sequence[PointEvaluation]) -> _Model:
        model: dict[str, _Modelled] = {}
        for label, group in groupby(evaluations, lambda evaluation: evaluation.point.label):
            sides = [list(side) for _, side in groupby(group, lambda found: (found.point.side, found.point.at))]
            if modes := [mode for side in sides for mode in self._states.of_section(side)]:
                point = sides[0][0].point
                stored = {"name": point.section, "kind": point.kind, "number": next(self._numbers), "modes": modes}
                section = Section(stored, self._states.pool, self.method.compute)
                model[f"{label} {len(model)}" if label in model else label] = _Modelled(stored, section)
        return model

    @cached_property
    def _numbers(self) -> Iterator[int]:
        """Each modelled location has a number of its own, which seeds its samples."""
        return count()

    @cached_property
    def _as_entered(self) -> _Model:
        if "scatter" not in self.assessment.component.entry:
            raise ProbabilityUnavailableError(_NO_SCATTER)
        if not (model := self._model(self._evaluations)):
            raise ProbabilityUnavailableError("no check is required, so nothing can fail. Name a criterion.")
        return model

    def _worst_cases(self) -> Iterator[tuple[tuple[Question, ...], _Model]]:
        """For each set of assumptions, every location. The last has each location in its worst."""
        changed: dict[tuple[str, ...], dict[str, _Modelled]] = defaultdict(dict)
        asked: dict[str, Question] = {}
        for worst_case in self.assessment.worst_cases:
            label = worst_case.point.label
            if worst_case.point.optional and label not in self._as_entered:
                continue
            # A worst case holds only the load cases that it moves.
            section = {found.point.key: found for found in self._evaluations if found.point.label == label}
            section |= {found.point.key: found for found, _ in worst_case.load_cases}
            in_order = sorted(section.values(), key=lambda found: (found.point.side, found.point.kind == "duty"))
            changed[tuple(question.id for question in worst_case.questions)] |= self._model(in_order)
            asked |= {question.id: question for question in worst_case.questions}
        worst = dict(self._as_entered)
        for names, model in changed.items():
            yield tuple(asked[name] for name in names), {**self._as_entered, **model}
            for label, modelled in model.items():
                if label not in worst or modelled.section.probability > worst[label].section.probability:
                    worst[label] = modelled
        if len(changed) > 1 and len(worst) > 1:
            yield tuple(asked.values()), worst

    def weakest(self, allowed: float, with_worst_cases: bool) -> Weakest:
        """The allowed probability over the largest one found. It stops at the first that is too large."""
        found = []
        try:
            for questions, model in chain([((), self._as_entered)], self._worst_cases() if with_worst_cases else ()):
                probability = self._quick_figure([modelled.section for modelled in model.values()], allowed)
                found.append(Weakest(allowed / probability if probability else math.inf, 1.0, CHECK, questions))
                if probability > allowed:
                    break
        except ProbabilityUnavailableError:
            return Weakest(math.nan, 1.0, CHECK)
        return weakest_of(found)

    def _quick_figure(self, sections: list[Section], allowed: float) -> float:
        """Sampling is only worth its time where FORM is within what is allowed."""
        if any(section.margin(np.zeros((1, section.width)))[0] < 0 for section in sections):
            return 0.5
        by_form = first_order(sections)
        return by_form if by_form > allowed else float(analysed(sections, self.scatter.seed)["counts"])

    def _analysed(self, model: _Model) -> dict[str, Any]:
        return analysed([modelled.section for modelled in model.values()], self.scatter.seed)

    def added_to(self, result: Result, allowed: float | None) -> Result:
        """With the check at the likeliest location, and all that it rests on in the context."""
        about: dict[str, Any] = {"allowed": allowed, "criterion": self.criterion}
        places, readings = list(map(without_questions, result.places)), list(result.readings)
        try:
            figures = self._analysed(self._as_entered)
            analyses = [(questions, model, self._analysed(model)) for questions, model in self._worst_cases()]
        except ProbabilityUnavailableError as error:
            about |= {"reason": str(error), "variables": []}
            limit_states: Stored = {}
        else:
            about |= figures | {"cautious": []}
            models = [self._as_entered]
            for questions, model, found in analyses:
                if not math.isclose(found["counts"], figures["counts"], rel_tol=1e-6):
                    models.append(model)
                    names = [question.id for question in questions]
                    about["cautious"].append({"assumptions": names, "counts": found["counts"]})
                    if allowed:
                        place = with_probability(places[_likeliest(result, found)], found, allowed, alone=True)
                        readings.append(Reading(questions, (place,)))
            about["variables"], limit_states = self._variables(), self._stored(models)
        index = _likeliest(result, about)
        places[index] = with_probability(places[index], about, allowed)
        notation = result.notation
        notation = replace(
            notation,
            diagrams={**notation.diagrams, "scatter": {}, "shares": {}},
            printed={**PRINTED, **notation.printed},
        )
        context = replace(
            result.provenance, notation=notation, probability=json_numbers(about), limit_states=limit_states
        )
        return replace(
            result, context=context.stored(), places=with_questions(places, readings), readings=tuple(readings)
        )

    def _variables(self) -> list[dict[str, Any]]:
        return [
            {key: getattr(variable, key) for key in ("name", "distribution", "cv", "reference")}
            | {"means": [{"value": mean, "unit": self.method.units[symbol]} for symbol, mean in variable.means.items()]}
            for variable in self._states.variables.values()
        ]

    def _stored(self, models: Sequence[_Model]) -> Stored:
        """Each location once, and for each model the places of its own among them."""
        sections = {modelled.stored["number"]: modelled.stored for model in models for modelled in model.values()}
        places = {number: place for place, number in enumerate(sections)}
        sums = [[places[modelled.stored["number"]] for modelled in model.values()] for model in models]
        return {"sums": sums, "sections": list(sections.values()), "cases": self._states.pool}


def _power(before: float, after: float) -> float:
    """Of the loads, with which a value has grown. It is 0 for one that has changed its sign or was zero."""
    ratio = after / before if before else 0.0
    return round(math.log(ratio, _NUDGE), 6) if 0 < ratio < math.inf else 0.0


def _likeliest(result: Result, about: Mapping[str, Any]) -> int:
    """The place in the result of the section that is likeliest to fail."""
    sections = {(place.name, place.load): n for n, place in enumerate(result.places) if place.kind in SECTION_KINDS}
    modes = ((mode["section"], mode["load"]) for mode in about.get("modes", ()))
    return next((sections[key] for key in modes if key in sections), sections[result.weakest.name, result.weakest.load])
