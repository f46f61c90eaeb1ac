"""Running the load cases of a section: counting them, adding the changes between them, and summing their damage."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from haigh.base.elements import same_for_all
from haigh.components.points import Point
from haigh.pipeline.counting import counted
from haigh.pipeline.duty.blocks import as_block, with_top_level
from haigh.pipeline.duty.changes import changes_between
from haigh.pipeline.duty.total import DutyCycle
from haigh.pipeline.evaluation import Applying, PointEvaluation
from haigh.pipeline.failures import StepError, running, step_named
from haigh.pipeline.options import AuditOptions, Surroundings
from haigh.steps.counting import Counting, Memory
from haigh.steps.damage import DamageRule


class LoadCaseRunner:
    """Serves one component, as entered and in its worst cases."""

    def __init__(self, options: AuditOptions, surroundings: Surroundings) -> None:
        self.options, self.surroundings, self.method = options, surroundings, options.method
        self._memory = Memory()

    @property
    def rule(self) -> DamageRule:
        """Raises StepError if the standard's damage rule cannot be used."""
        rule: DamageRule = step_named(self.method.registry, "damage_rule", self.method.standard.duty)
        return rule

    def sections(self, points: Sequence[Point]) -> Iterator[list[Point]]:
        """The load cases of each location. Of several, the record holds what the changes between them need."""
        for _, group in groupby(points, lambda point: (point.label, point.side, point.at)):
            load_cases = list(group)
            if len(load_cases) > 1 and load_cases[0].kind == "section":
                nominal = self._nominal_symbols(load_cases)
                load_cases = [replace(point, reported=nominal) for point in load_cases]
            yield load_cases

    def _nominal_symbols(self, load_cases: Sequence[Point]) -> tuple[str, ...]:
        """The amplitude and mean of each load that all of them have a value for."""
        loads = self.method.loads
        entered = {load.name: [point.choices[load.name] != load.absent for point in load_cases] for load in loads}
        # A load that is zero where it is left out has a value wherever another of that sort is entered.
        has_stresses = any(any(entered[load.name]) for load in loads if load.zero)
        stems = [load.nominal for load in loads if (has_stresses if load.zero else all(entered[load.name]))]
        return tuple(f"{stem}_{ending}" for stem in stems for ending in "am")

    def as_entered(self, points: Sequence[Point]) -> list[PointEvaluation]:
        """One location's load cases, then the changes between them and their duty cycle."""
        section = self.completed([self.load_case(point) for point in points])
        for _, where in section:
            same_for_all(where)  # a record has a load case, or it has not
        return [evaluation for evaluation, _ in section]

    def load_case(self, point: Point, must_be_exact: bool = True) -> PointEvaluation:
        """Unless it `must_be_exact`, a long history may be taken in classes, which spares reading it again."""
        evaluation = PointEvaluation(point, self.options)
        if not point.is_block:
            return evaluation
        try:
            rule = self.rule
            if point.counted and not evaluation.refusal:
                folder, progress = self.surroundings.folder, self.surroundings.progress
                counting = Counting(evaluation, rule, folder, must_be_exact, progress, self._memory)
                evaluation = evaluation.at(counted(evaluation, counting))
            with running("damage_rule", rule.name):
                return evaluation.at(as_block(evaluation, rule))
        except StepError as error:
            return evaluation.at(error.refusing(point))

    def completed(
        self, load_cases: Sequence[PointEvaluation], assumed: frozenset[str] = frozenset(), alternating: bool = False
    ) -> list[Applying]:
        """With the changes between them and their duty cycle.

        `assumed` names the worst case that this is for. If they are `alternating`, they do so as often as they can.
        """
        section = [Applying(evaluation) for evaluation in load_cases]
        try:
            with running("damage_rule", self.method.standard.duty):
                section += self._changes(load_cases, assumed, alternating)
                if self.method.life.top and (len(section) > 1 or load_cases[0].point.counted):
                    section = self._with_top_level(section, assumed)
                if blocks := [evaluation for evaluation, _ in section if evaluation.point.is_block]:
                    section.append(Applying(DutyCycle(blocks, self.rule, assumed).evaluated()))
        except StepError as error:
            return [Applying(evaluation.at(error.refusing(evaluation.point))) for evaluation in load_cases]
        return section

    def _changes(
        self, load_cases: Sequence[PointEvaluation], assumed: frozenset[str], alternating: bool
    ) -> list[Applying]:
        count = load_cases[0].point.changes
        do_alternate = alternating if count is None else same_for_all(count != 0)
        if len(load_cases) < 2 or not do_alternate:
            return []
        changes = changes_between(load_cases, count, self.rule)
        return [Applying(self.load_case(replace(point, assumed=assumed)), where) for point, where in changes]

    def _with_top_level(self, section: Sequence[Applying], assumed: frozenset[str]) -> list[Applying]:
        told = []
        for point, (evaluation, where) in zip(with_top_level(section), section, strict=True):
            if point is not evaluation.point:
                evaluation = self.load_case(replace(point, assumed=assumed), must_be_exact=not assumed)
            told.append(Applying(evaluation, where))
        return told
