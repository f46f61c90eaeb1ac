"""Each way in which a section can fail, as plain data that a record can hold."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from haigh.calculation.assumption import original_name
from haigh.calculation.evaluation import Evaluation
from haigh.calculation.frozen import freeze
from haigh.components.scatter import LOAD
from haigh.components.vocabulary import STRESS_FACTOR
from haigh.extensions.criterion import Check
from haigh.pipeline.evaluation import PointEvaluation
from haigh.pipeline.probability.variables import ProbabilityUnavailableError, Scatter, Variable
from haigh.results.places import SECTION_KINDS

# A mode of failure, or a part of one, as a record holds it. `reliability.modes` reads it.
Stored: TypeAlias = dict[str, Any]


def _inside(evaluation: PointEvaluation, symbol: str) -> set[str]:
    """It, and all that it follows from."""
    plan = freeze(evaluation.prepared([symbol]).evaluation, symbol, (), evaluation.method.units)
    return {*plan["cases"], *plan["fixed"]}


def _lost_in_steps(evaluation: PointEvaluation, section: Sequence[PointEvaluation]) -> set[str]:
    """The symbols behind the values that a step has made from the section's other load cases."""
    method, point, life = evaluation.method, evaluation.point, evaluation.method.life
    read = {name for cases in evaluation.evaluation.plan.cases.values() for case in cases for name in case.needed}
    made = set() if point.counted else {name for name, value in point.supplied.items() if value.procedure} & read
    stems = {name.rpartition("_")[0] for name in made} & {load.nominal for load in method.loads}
    sources = [f"{stem}_{ending}" for stem in stems for ending in "am"]
    if life.top in point.supplied and life.top in read:
        sources.append(life.level)
    load_cases = [other for other in section if other.point.kind == "section"]
    return {name for load_case in load_cases for source in sources for name in _inside(load_case, source)}


class LimitStates:
    def __init__(self, scatter: Scatter, criterion: str | None, powers: Mapping[Any, Mapping[str, float]]) -> None:
        """`powers` says, by the key of a solver's point, how its values grow with the loads."""
        self.scatter, self.criterion, self.powers = scatter, criterion, powers
        # The cases of each symbol, held once however many plans have them.
        self.pool: list[Any] = []
        self._places: dict[str, int] = {}
        self.variables: dict[tuple[str, float], Variable] = {}

    def _is_meant(self, key: str, evaluation: PointEvaluation) -> bool:
        return self.criterion in (key, key.partition(".")[0]) if self.criterion else key in evaluation.margins

    def of_section(self, section: Sequence[PointEvaluation]) -> list[Stored]:
        """Its modes of failure. Raises ProbabilityUnavailableError where one cannot be stated in full."""
        blocks = [evaluation for evaluation in section if evaluation.point.is_block]
        modes: list[Stored] = []
        for evaluation in section:
            if of_load_case := list(self._modes(evaluation, blocks)):
                for involved in (evaluation, *(blocks if evaluation.point.kind == "duty" else ())):
                    self._require_whole_effect(involved, section)
                modes += of_load_case
        return modes

    def _require_whole_effect(self, evaluation: PointEvaluation, section: Sequence[PointEvaluation]) -> None:
        """A value that a step has supplied does not follow the scatter of what went into it."""
        if evaluation.point.kind in SECTION_KINDS:
            lost, remedy = _lost_in_steps(evaluation, section), "Put it into load."
        else:
            lost, remedy = {*evaluation.method.standard.probability.solved}, "Remove it, or name a criterion."
        for key, spread in self.scatter.entered.items():
            if self.scatter.symbol(key) in lost and (spread.cv or spread.sd):
                place = evaluation.point.place
                raise ProbabilityUnavailableError(f"the scatter of {key} cannot act in full at {place}. {remedy}")

    def _modes(self, evaluation: PointEvaluation, blocks: Sequence[PointEvaluation]) -> Iterator[Stored]:
        for key, reason in evaluation.unavailable.items():
            if self._is_meant(key, evaluation):
                raise ProbabilityUnavailableError(reason)
        point, damage = evaluation.point, evaluation.method.life.damage
        for check in evaluation.checks:
            summed = self._summed_criteria(check, evaluation, blocks)
            if check.key in point.replaced or not (summed or self._is_meant(check.key, evaluation)):
                continue
            if evaluation.refusal or math.isnan(evaluation.value(check.symbol)):
                reason = evaluation.result().checks[check.key].reason
                raise ProbabilityUnavailableError(f"{check.key} at {point.place} is incomplete. {reason}")
            about = {"load": point.load, "check": check.key}
            if check.symbol == STRESS_FACTOR:
                required = {key: chosen for block in blocks for key, chosen in block.setup.fatigue_criteria.items()}
                for choices in summed or required.values() or [{}]:
                    yield about | self._damage(evaluation, blocks, choices)
            elif point.kind == "duty" and damage in point.supplied:
                of_blocks = {"sum": damage, "blocks": [self._block(block, {}) for block in blocks]}
                yield about | self._part(evaluation, check.symbol, {damage: 1.0}) | of_blocks
            else:
                yield about | self._with_plane(evaluation, self._part(evaluation, check.symbol))

    def _summed_criteria(
        self, check: Check, evaluation: PointEvaluation, blocks: Sequence[PointEvaluation]
    ) -> list[Mapping[str, str]]:
        """Where a duty cycle's factor stands for the criterion that was named: the choices that make it do so."""
        if check.symbol != STRESS_FACTOR:
            return []
        criteria = {
            key: chosen for block in blocks for key, chosen in block.method.fatigue_criteria(block.checks).items()
        }
        if not any(self.criterion == key.partition(".")[0] for key in criteria):
            return []
        return [choices for key, choices in criteria.items() if self._is_meant(key, evaluation)]

    def _damage(self, total: PointEvaluation, blocks: Sequence[PointEvaluation], choices: Mapping[str, str]) -> Stored:
        """Its factor on stress is below 1 just where the damage is above its limit."""
        life = total.method.life
        share = float(total.supplied[life.cycles] / total.supplied.get(life.required, total.supplied[life.cycles]))
        if life.limit in total.method.units:
            limit = self._part(total, life.limit)
        else:
            limit = {"plan": {"target": life.limit, "fixed": {life.limit: 1.0}, "cases": {}}, "acts": []}
        return limit | {"share": share, "blocks": [self._block(block, choices) for block in blocks]}

    def _block(self, block: PointEvaluation, choices: Mapping[str, str]) -> Stored:
        method, table = block.method, block.point.cycle_table
        if not method.registry.thing("damage_rule", method.standard.duty).adds_up:
            cause = f"the damage rule {method.standard.duty} is no plain sum, and so takes no scatter."
            raise ProbabilityUnavailableError(f"{cause} Use a standard whose rule is one.")
        if table and table.path:
            cause = "the local mean stresses of a history take no scatter."
            raise ProbabilityUnavailableError(f"{cause} Type its levels, or use stress-life.")
        columns = table.columns if table else {}
        part = self._part(block, method.life.damage, columns, choices, is_block=True)
        if (amplitude := method.standard.plane.amplitude) in columns:
            # The cycles hold the notch factors and each load's part already.
            acting = {act["name"] for act in part["acts"]}
            for variable in self.scatter.variables_at(block):
                is_lost = variable.name != LOAD and (variable.is_load or variable.name not in acting)
                if is_lost and variable.symbols.keys() & _inside(block, amplitude):
                    cause = f"with several histories, the scatter of {variable.name} cannot act."
                    raise ProbabilityUnavailableError(f"{cause} Put it into load.")
        return part

    def _part(
        self,
        evaluation: PointEvaluation,
        target: str,
        columns: Mapping[str, Any] | None = None,
        choices: Mapping[str, str] | None = None,
        is_block: bool = False,
    ) -> Stored:
        """The equations of one symbol, and where each variable acts on them. `columns` are its other arguments."""
        variables = self.scatter.variables_at(evaluation, self.powers.get(evaluation.point.key))
        columns = columns or {}
        values = {symbol: mean for variable in variables for symbol, mean in variable.means.items()}
        values |= dict.fromkeys(columns, 1.0)
        prepare = evaluation.prepared_for_cycles if is_block else evaluation.prepared
        prepared = prepare([target], values, choices)
        names = {symbol: prepared.name_of(symbol) for symbol in columns}
        acts = {variable.name: _acted_on(variable, prepared.evaluation, names, is_block) for variable in variables}
        plan = freeze(prepared.evaluation, target, names.values(), {symbol for act in acts.values() for symbol in act})
        known = {*plan["fixed"], *plan["cases"], *names.values()}
        part: Stored = {
            "plan": plan | {"cases": {symbol: self._pooled(cases) for symbol, cases in plan["cases"].items()}},
            "acts": list(self._acts(variables, acts, known)),
        }
        if is_block and columns:
            part["columns"] = {names[symbol]: np.asarray(column).tolist() for symbol, column in columns.items()}
        return part

    def _acts(
        self, variables: Sequence[Variable], acts: Mapping[str, Mapping[str, float]], known: set[str]
    ) -> Iterator[Stored]:
        for variable in variables:
            if symbols := {symbol: power for symbol, power in sorted(acts[variable.name].items()) if symbol in known}:
                self.variables.setdefault((variable.name, variable.cv), variable)
                about = {key: getattr(variable, key) for key in ("name", "distribution", "cv", "is_load")}
                yield about | {"symbols": symbols, "means": dict(variable.means)}

    @staticmethod
    def _with_plane(evaluation: PointEvaluation, part: Stored) -> Stored:
        """With the symbols of its mean and amplitude, if its scatter can be drawn on them."""
        plane, known = evaluation.method.standard.plane, {*part["plan"]["fixed"], *part["plan"]["cases"]}
        mean = next((symbol for symbol in plane.means if symbol in known), "")
        is_drawn = mean and plane.amplitude in known and evaluation.point.choices["load_line"] == "proportional"
        return part | {"plane": [mean, plane.amplitude]} if is_drawn else part

    def _pooled(self, cases: Any) -> int:
        if (key := repr(cases)) not in self._places:
            self._places[key] = len(self.pool)
            self.pool.append(cases)
        return self._places[key]


def _acted_on(variable: Variable, evaluation: Evaluation, names: Mapping[str, str], is_block: bool) -> dict[str, float]:
    """A load acts where it enters, which a worst case may have renamed. Any other variable acts on its result."""
    if not variable.is_load:
        return dict(variable.symbols)
    entering = {symbol: original_name(symbol) for symbol in evaluation.values if symbol not in evaluation.plan.cases}
    acts = {symbol: variable.symbols[name] for symbol, name in entering.items() if name in variable.symbols}
    if is_block:
        stems = {symbol.rpartition("_")[0] for symbol in variable.symbols}
        for symbol, name in names.items():
            if symbol.endswith(("_a", "_m")) and (variable.name == LOAD or symbol[:-2] in stems):
                acts[name] = 1.0
    return acts
