"""What a trial must reach, and how near a changed component comes to it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from haigh.auditing.auditor import Auditor, faults_of_run
from haigh.components.source import Source
from haigh.errors import InputError, unknown
from haigh.records.result import Result
from haigh.sizing.edits import Edits, edited


@dataclass(frozen=True)
class Trial:
    """The worst check of a trial. Its value is NaN if the trial is outside what the method covers."""

    value: float = math.nan
    required: float = 1.0
    check: str = ""

    @property
    def reserve(self) -> float:
        return self.value / self.required

    @property
    def passes(self) -> bool:
        return self.reserve >= 1


class Goal:
    def __init__(
        self, auditor: Auditor, source: Source, standards: Sequence[str], criterion: str | None, target: float | None
    ) -> None:
        """Without a criterion, the goal is every required check."""
        self.auditor, self.source, self.standards = auditor, source, standards
        self.criterion, self.target = criterion, target
        self.before = self.audit({})
        checks = [found.check for found in self.before.checks()]
        if target is not None and (criterion is None or not 0 < target < math.inf):
            raise InputError.at("", "--target", "it needs --criterion, and must be a number above zero.")
        if criterion and not any(self._is_meant(check.key) for check in checks):
            raise InputError.at(
                "", "--criterion", unknown("check of this component", criterion, (check.key for check in checks))
            )
        if not any(self.required(check.key, check.required) for check in checks):
            raise InputError.at(
                "", "--target", f"the standard asks no margin of {criterion or 'any check'}. Give a target."
            )

    def _is_meant(self, key: str) -> bool:
        return self.criterion in (None, key, key.partition(".")[0])

    def required(self, key: str, margin: float | None) -> float | None:
        return (self.target or margin) if self._is_meant(key) else None

    def audit(self, edits: Edits) -> Result:
        return self.auditor.audit(
            replace(self.source, content=edited(self.source.content, edits)), self.standards
        ).results[0]

    def trial(self, edits: Edits, section: int | None = None) -> Trial:
        """`section` limits it to that [[section]], and -1 to the shaft."""
        content = edited(self.source.content, edits)
        if section is not None:
            content["section"] = content["section"][section : section + 1] if section >= 0 else []
            if section >= 0:
                content.pop("shaft", None)
        source = replace(self.source, content=content)
        try:
            _, runs = self.auditor.runs(source, self.standards)
        except InputError:
            return Trial()  # the changed dimensions contradict each other
        trials = []
        for run in runs:
            symbols = {check.key: check.symbol for check in run.checks if not run.out_of_scope}
            for key in (*(check.key for check in run.checks), *run.unavailable()):
                if required := self.required(key, run.margins.get(key)):
                    trials.append(
                        Trial(float(run.evaluation.value(symbols[key])) if key in symbols else math.nan, required, key)
                    )
            if any(faults_of_run(run, source, traced=False)):
                return Trial()
        return min(
            trials, key=lambda trial: -math.inf if math.isnan(trial.value) else trial.reserve, default=Trial(math.inf)
        )

    def reasons(self, edits: Edits) -> str:
        """Why the goal's checks are incomplete for a trial."""
        try:
            checks = (found.check for found in self.audit(edits).checks())
        except InputError as error:
            return error.problems[0].message
        return next((check.reason for check in checks if check.reason and self.required(check.key, check.required)), "")
