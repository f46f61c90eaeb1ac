"""A duty cycle: the load cases of a section that carry cycles, taken together by the standard's damage rule."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from haigh.base.elements import same_for_all
from haigh.base.errors import quoted
from haigh.base.units import Number
from haigh.calculation.frozen import freeze
from haigh.calculation.verdicts import rank
from haigh.components.points import CycleTable, Point, Supplied
from haigh.components.vocabulary import STRESS_FACTOR
from haigh.pipeline.counting import without_damage
from haigh.pipeline.duty.blocks import without_loads
from haigh.pipeline.duty.factor import LevelGroup, ScaledDamage, have_the_same_equations
from haigh.pipeline.evaluation import GROWING, PointEvaluation, damage_demands
from haigh.pipeline.options import AuditOptions
from haigh.results.places import Spectrum
from haigh.steps.damage import DamageRule, SpectrumRule

# Under which a record holds its values.
DUTY_CYCLE = "duty_cycle"
_LOAD_NAME = "duty cycle"
_FACTOR = "haigh's rule: the largest scale on the loads at which the damage stays within its limit"


def _summed(value: Number, reference: str, reason: str = "") -> Supplied:
    return Supplied(value, "computed", reference, DUTY_CYCLE, reason=reason)


def _is_lost(value: Number) -> bool:
    """Whether a single value is missing. An element of an array gets its reason when it is assessed by itself."""
    return np.ndim(value) == 0 and math.isnan(value)


class _Factor(NamedTuple):
    """The factor on stress under one fatigue criterion."""

    criterion: str
    value: Number
    margin: float
    groups: Sequence[LevelGroup]


class DutyCycle:
    def __init__(self, blocks: Sequence[PointEvaluation], rule: DamageRule, assumed: frozenset[str]) -> None:
        """`assumed` are the assumptions in whose worst case it is taken."""
        self.blocks, self.rule = blocks, rule
        self.method, self.life = blocks[0].method, blocks[0].method.life
        self.counts = [self._cycles(block.point) for block in blocks]
        # The changes between load cases come on top of the cycles that make up the life.
        self.added = [block.point.load for block in blocks if block.point.choices["load_change"] == "yes"]
        self.cycles = sum(self.counts[: len(blocks) - len(self.added)] or self.counts)
        point = without_loads(blocks, _LOAD_NAME).with_choices(duty="sum", load_change="no")
        point = point.with_values({self.life.cycles: _summed(self.cycles, "Sum over the load cases")})
        self.point = replace(point, kind="duty", assumed=assumed)

    def _cycles(self, point: Point) -> Number:
        """A refused history was never counted."""
        return point.supplied[self.life.cycles].value if self.life.cycles in point.supplied else 0.0

    def evaluated(self) -> PointEvaluation:
        options, has_factor = self.blocks[0].options, self.method.standard.stress_factor.is_searched_for
        if has_factor and self.method.factor_check not in options.margins:
            margins = (margin for block in self.blocks for margin in block.fatigue_margins.values())
            options = self._requiring(max(margins, default=1.0))
        if refusal := self._refusal():
            return self._refused(options, refusal)
        point = self._condensed(self.rule) if isinstance(self.rule, SpectrumRule) else self._with_damage()
        point = _noted(point, rule=self.rule.name, **({"added": self.added} if self.added else {}))
        return self._with_factor(PointEvaluation(point, options)) if has_factor else PointEvaluation(point, options)

    def _requiring(self, margin: float) -> AuditOptions:
        """The audit's options, with this margin on the factor on stress."""
        options = self.blocks[0].options
        return replace(options, margins={**options.margins, self.method.factor_check: margin})

    def _refusal(self) -> str:
        for block in self.blocks:
            if block.refusal:
                return block.refusal
        if isinstance(self.rule, SpectrumRule):
            return ""
        if self.life.damage not in self.method.units:
            return without_damage(self.method)
        if lacking := [symbol for symbol in self.rule.reads if symbol not in self.method.units]:
            return f"the damage rule {self.rule.name} reads {', '.join(lacking)}, which {self.method.id} lacks."
        return ""

    def _refused(self, options: AuditOptions, refusal: str) -> PointEvaluation:
        """A standard with no check of a duty cycle checks each level, unless it has a check that levels do not get."""
        refused = PointEvaluation(replace(self.point, refusal=refusal), options)
        is_passed_over = any("duty" in check.when and check.key in options.margins for check in self.method.checks)
        if refused.demands() or not is_passed_over:
            return refused
        return refused.at(replace(refused.point.with_choices(duty="none"), kind="section"))

    def _condensed(self, rule: SpectrumRule) -> Point:
        required = self.blocks[0].point.supplied.get(self.life.required)
        repeats = required.value / sum(self.counts) if required else 1.0
        values, table = rule.condensed(self.blocks, [count * repeats for count in self.counts])
        supplied = {symbol: _summed(value, reference) for symbol, (value, reference) in values.items()}
        return replace(self.point.with_values(supplied), spectrum=table)

    def _with_damage(self) -> Point:
        damages = [block.evaluation.value(self.life.damage) for block in self.blocks]
        about: dict[str, Any] = {"method": self.rule.title}
        if self.rule.adds_up:
            # A long history has found its own damage cycle by cycle, which its classes would overstate.
            total = sum(damages)
        else:
            groups = self._groups({})
            total = ScaledDamage(groups, self.rule, self.life.cycles, self.method.compute).as_entered()
            about["summed"] = [group.stored() for group in groups]
        reason = self._why_no_damage(damages) if _is_lost(total) else ""
        names = [block.point.load for block in self.blocks]
        rows = [list(row) for row in zip(names, self.counts, damages, strict=True)]
        point = self.point.with_values({self.life.damage: _summed(total, self.rule.title, reason)})
        return replace(point, spectrum=Spectrum(("load", "count", "damage"), rows, about))

    def _why_no_damage(self, damages: Sequence[Number]) -> str:
        reasons = []
        for block, damage in zip(self.blocks, damages, strict=True):
            if _is_lost(damage):
                symbols = [symbol for symbol in (self.life.life, self.life.damage) if symbol in block.trace.steps]
                if why := next(filter(None, map(block.why_missing, symbols)), ""):
                    reasons.append(f"load {quoted(block.point.load)}: {why}")
        if reasons or self.rule.adds_up:
            return " ".join(reasons)
        return f"the damage rule {self.rule.name} gave no value."

    def _with_factor(self, total: PointEvaluation) -> PointEvaluation:
        """Of several required fatigue criteria, the one with the least reserve gives the factor and its margin."""
        point, life, line = total.point, self.life, total.load_line_of_duty
        limit = total.value(life.limit) if life.limit in self.method.units else 1.0
        if life.required in point.supplied:
            limit = limit * (self.cycles / point.supplied[life.required].value)
        holds, plain_loads = self.method.standard.stress_factor.holds, self.method.vocabulary.growing
        factors = []
        for criterion, demand in damage_demands(self.blocks).items():
            groups = self._groups(demand.choices)
            value: Number = math.nan
            if line in GROWING:
                growth = GROWING[line], plain_loads, holds
                value = ScaledDamage(groups, self.rule, life.cycles, self.method.compute, *growth).factor(limit)
            factors.append(_Factor(criterion, value, demand.margin, groups))
        reserves = np.broadcast_arrays(*(rank(factor.value / factor.margin) for factor in factors))
        weakest: _Factor = factors[same_for_all(np.argmin(reserves, axis=0))]
        scaling = {
            "holds": holds,
            **({"plain_loads": plain_loads} if plain_loads else {}),
            "load_line": line,
            "limit": np.where(np.isfinite(limit), limit, math.nan)[()] if np.ndim(limit) else _finite_or_none(limit),
            "groups": [group.stored() for group in weakest.groups],
        }
        point = point.with_values({STRESS_FACTOR: self._supplied(weakest, point, line)})
        point = _noted(point, criterion=weakest.criterion, scaling=scaling)
        return PointEvaluation(point, self._requiring(weakest.margin))

    def _supplied(self, factor: _Factor, total: Point, load_line: str) -> Supplied:
        reference = f"{_FACTOR}, with the mean stress as {factor.criterion} takes it" if factor.criterion else _FACTOR
        if load_line not in GROWING:
            return _summed(
                math.nan, reference, f"a duty cycle has no factor on the load line {load_line}. Choose another."
            )
        reason = total.supplied[self.life.damage].reason or "the damage has no value, however small the loads."
        return _summed(factor.value, reference, reason if _is_lost(factor.value) else "")

    def _groups(self, choices: Mapping[str, str]) -> list[LevelGroup]:
        """The blocks' levels under these choices. Those with the same equations of damage form one group."""
        groups: list[LevelGroup] = []
        for block in self.blocks:
            group = self._group_of(block, choices)
            alike = next((other for other in groups if _can_join(group, other)), None)
            if alike is None:
                groups.append(group)
            else:
                alike.loads.append(block.point.load)
                for symbol, (value,) in group.entered.items():
                    alike.entered[symbol].append(value)
        return groups

    def _group_of(self, block: PointEvaluation, choices: Mapping[str, str]) -> LevelGroup:
        life, table = self.life, block.point.cycle_table
        symbols = [life.cycles, *self.method.vocabulary.load_symbols(block.supplied)]
        if table and not table.columns.keys() <= {*symbols}:
            symbols = list(table.columns)  # an equivalent stress stands for all the loads
        varying = [*symbols, *(table.path(1.0) if table and table.path else ())]
        prepared = block.prepared_for_cycles([life.damage, *self.rule.reads], dict.fromkeys(varying, 1.0), choices)
        function = freeze(prepared.evaluation, life.damage, list(map(prepared.name_of, varying)), also=self.rule.reads)
        counted = table.columns if table else {}
        values = {
            prepared.name_of(symbol): counted[symbol] if symbol in counted else block.value(prepared.name_of(symbol))
            for symbol in symbols
        }
        if table:
            return LevelGroup(function, [block.point.load], {}, CycleTable(values, table.path))
        return LevelGroup(function, [block.point.load], {symbol: [value] for symbol, value in values.items()})


def _finite_or_none(number: Number) -> float | None:
    return float(number) if math.isfinite(number) else None


def _noted(point: Point, **about: object) -> Point:
    assert point.spectrum is not None
    return replace(point, spectrum=replace(point.spectrum, about={**point.spectrum.about, **about}))


def _can_join(group: LevelGroup, other: LevelGroup) -> bool:
    fixed = group.function["fixed"]
    if fixed.keys() != other.function["fixed"].keys():
        return False
    are_equal = all(_is_equal(value, other.function["fixed"][symbol]) for symbol, value in fixed.items())
    return are_equal and have_the_same_equations(group, other)


def _is_equal(first: Any, second: Any) -> bool:
    if isinstance(first, np.ndarray) and isinstance(second, np.ndarray):
        return np.array_equal(first, second, equal_nan=True)
    return not isinstance(first, np.ndarray) and not isinstance(second, np.ndarray) and bool(first == second)
