"""What a trial must reach, and how near a changed component comes to it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from haigh.auditing.service import AuditService
from haigh.base.errors import InputError, unknown
from haigh.components.points import Point
from haigh.components.source import Source
from haigh.pipeline.assessment import Assessment, Weakest, weakest_of
from haigh.pipeline.faults import impossible_values
from haigh.pipeline.probability.assessment import Probability
from haigh.pipeline.recording import result_of
from haigh.results.places import SectionResult
from haigh.results.result import Result
from haigh.sizing.edits import Edits, edited

# In place of a section's number: all that solvers work out.
SOLVED = -1


class Goal:
    """What a search must reach: the required checks of a component, or one criterion with a target."""

    def __init__(
        self,
        service: AuditService,
        source: Source,
        standards: Sequence[str],
        criterion: str | None,
        target: float | None,
        probability: float | None = None,
    ) -> None:
        """Without a criterion, the goal is every required check. With a probability, it is that alone."""
        self.service, self.source, self.standards = service, source, standards
        self.criterion, self.target, self.probability = criterion, target, probability
        self.assessment = service.assess(source, standards)
        self.method, self.before = self.assessment.method, result_of(self.assessment)
        self._allowed = probability or (None if criterion else self.assessment.allowed_probability)
        if probability is None:
            self._require_a_margin()
        else:
            self._require_scatter(probability)

    def _require_scatter(self, probability: float) -> None:
        if self.target is not None or not 0 < probability < 0.5:
            raise InputError.at("", "--probability", "it must lie above 0 and below 0.5, and takes no --target.")
        if "scatter" not in self.source.content:
            message = 'a probability needs it. Add [scatter], with load = "10 %".'
            raise InputError.at(self.source.label, "scatter", message)
        Probability(self.assessment, self.criterion).require_sound()

    def _require_a_margin(self) -> None:
        criterion, checks = self.criterion, [located.check for located in self.before.checks()]
        if self.target is not None and (criterion is None or not 0 < self.target < math.inf):
            raise InputError.at("", "--target", "it needs --criterion, and must be a number above zero.")
        if criterion and not any(self._is_meant(check.key) for check in checks):
            keys = (check.key for check in checks)
            raise InputError.at("", "--criterion", unknown("check of this component", criterion, keys))
        is_summed = any(map(self._stands_for_it, self.before.places))
        if not is_summed and not any(self.required(check.key, check.required) for check in checks):
            message = f"the standard asks no margin of {criterion or 'any check'}. Give a target."
            raise InputError.at("", "--target", message)

    def _is_meant(self, key: str) -> bool:
        return self.criterion in (None, key, key.partition(".")[0])

    def _stands_for_it(self, place: Point | SectionResult) -> bool:
        """Whether a duty cycle's factor on stress takes the criterion that is meant."""
        criterion = place.spectrum and place.spectrum.about.get("criterion")
        return bool(criterion and self._is_meant(criterion))

    def _is_wanted(self, key: str, point: Point) -> bool:
        is_factor = key == self.method.factor_check and self._stands_for_it(point)
        return self._is_meant(key) or is_factor or key == point.failed_step

    def required(self, key: str, margin: float | None) -> float | None:
        return (self.target or margin) if self._is_meant(key) else None

    def audit(self, edits: Edits) -> Result:
        return self.service.audit(self._changed(edits, None), self.standards).results[0]

    def chance(self, edits: Edits) -> Mapping[str, Any]:
        assessment = self.service.assess(self._changed(edits, None), self.standards)
        return result_of(assessment, True, self.criterion).provenance.probability or {}

    def trial(
        self, edits: Edits, section: int | None = None, with_worst_cases: bool = True, load_factor: float = 1.0
    ) -> Weakest:
        """The weakest check of the changed component. Its value is NaN outside what the method covers.

        `section` limits it to that [[section]], and SOLVED to what solvers work out.
        """
        source = self._changed(edits, section)
        try:
            assessment = self._with_margins_asked(self.service.assess(source, self.standards, load_factor=load_factor))
            found = [assessment.weakest(self._is_wanted, in_worst_cases=False)]
        except InputError:
            return Weakest()  # the changed dimensions contradict each other
        for evaluation in assessment.as_entered:
            if any(impossible_values(evaluation, source, list(evaluation.evaluation.values))):
                return Weakest()
        if self._allowed and (self.probability or found[0].passes):
            # Each part that is sized by itself gets an equal share.
            allowed = self._allowed / (1 if section is None else len(self.assessment.parts))
            found.append(Probability(assessment, self.criterion).weakest(allowed, with_worst_cases))
            if self.probability:
                return found[-1]
        if with_worst_cases and weakest_of(found).passes:
            found.append(assessment.weakest(self._is_wanted, in_worst_cases=True))
        return weakest_of(found)

    def failure(self, load_factor: float) -> str:
        """Why a plugin's step fails under this factor on the loads. It is empty if none does."""
        evaluations = self.service.assess(self.source, self.standards, load_factor=load_factor).as_entered
        return next((evaluation.refusal for evaluation in evaluations if evaluation.point.failed_step), "")

    def value(self, symbol: str, edits: Edits, section: int | None) -> float:
        """Under the first load case."""
        first = self.service.assess(self._changed(edits, section), self.standards).as_entered[0]
        return float(first.value(symbol)) if symbol in self.method.units else math.nan

    def _changed(self, edits: Edits, section: int | None) -> Source:
        content = edited(self.source.content, edits)
        if section == SOLVED:
            content["section"] = []
        elif section is not None:
            content["section"] = content["section"][section : section + 1]
            content = {key: value for key, value in content.items() if key not in self.assessment.component.solved}
        return replace(self.source, content=content)

    def _with_margins_asked(self, assessment: Assessment) -> Assessment:
        """So that duty cycles and worst cases are held against the goal's own."""
        if self.criterion is None or self.probability:
            return assessment
        margins = assessment.options.margins
        keys = (*(check.key for check in self.method.checks), *margins)
        asked = {key: margin for key in keys if (margin := self.required(key, margins.get(key)))}
        kept = margins if self.criterion == self.method.factor_check else {}
        return assessment.with_margins({**kept, **asked})

    def reasons(self, edits: Edits) -> str:
        """Why the goal's checks are incomplete for a trial."""
        try:
            if self.probability:
                return str(self.chance(edits).get("reason", ""))
            checks = (located.check for located in self.audit(edits).checks())
        except InputError as error:
            return error.problems[0].message
        meant = (check for check in checks if check.is_question or self.required(check.key, check.required))
        return next((check.reason for check in meant if check.reason), "")
