"""The standard's equations at one point, on numbers or arrays, and traced on request."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from haigh.base.units import Number
from haigh.calculation.assumption import original_name
from haigh.calculation.equation import applies
from haigh.calculation.evaluation import Evaluation
from haigh.calculation.frozen import freeze
from haigh.calculation.step import Step
from haigh.calculation.trace import Trace, fill, trace
from haigh.calculation.verdicts import Demand
from haigh.components.bands import Bands
from haigh.components.points import Point, Supplied
from haigh.components.vocabulary import STRESS_FACTOR
from haigh.extensions.criterion import Check
from haigh.formula import parse
from haigh.formula.functions import anywhere
from haigh.pipeline.options import AuditOptions
from haigh.pipeline.setup import setup_for
from haigh.results.places import SECTION_KINDS, CheckResult, SectionResult
from haigh.standards.method import Planned
from haigh.steps.calculation import DamageDemand, LoadGrowth

# The endings of the symbols that grow on each load line.
GROWING = {"proportional": ("_a", "_m"), "constant_mean": ("_a",), "constant_amplitude": ("_m",)}


class Prepared(NamedTuple):
    """Equations that are ready to give values, with the plan that they follow."""

    evaluation: Evaluation
    planned: Planned

    def name_of(self, symbol: str) -> str:
        """Under which a supplied symbol enters the plan. A worst case may have taken its own name."""
        return self.planned.names.get(symbol, symbol)


class PointEvaluation:
    """Plugins see it as a `Calculation`, which says what the members that they may use mean."""

    def __init__(self, point: Point, options: AuditOptions) -> None:
        self.point, self.options = point, options
        self.standard = self.method = options.method
        self.setup = setup = setup_for(point, options)
        self.choices, self.given, self.checks = setup.choices, setup.given, setup.checks
        self.margins, self.refusal, self.unavailable = setup.margins, setup.refusal, setup.unavailable
        units = self.method.units
        self.supplied = {
            symbol: supplied.value
            for symbol, supplied in point.supplied.items()
            if symbol in units and symbol not in setup.overruled
        }
        targets = (*setup.targets, *(self._take_band(point.bands) if point.bands else ()), *self._overload())
        self.evaluation, self.planned = self.prepared(() if self.refusal else targets)

    def _take_band(self, bands: Bands) -> list[str]:
        """Supplies the material's values for the bar's size. It gives the symbols that show which band was taken."""
        life, units = self.method.life, self.method.units
        has_size = life.size in self.method.equations
        size = self.prepared([life.size]).evaluation.value(life.size) if has_size else math.nan
        limit, values = bands.at(size)
        reason = bands.beyond if np.ndim(limit) == 0 and math.isnan(limit) else ""
        listed = {
            symbol: Supplied(value, "table", bands.sources[symbol], reason=reason)
            for symbol, value in values.items()
            if symbol not in self.given
        }
        listed[life.band] = Supplied(limit, "table", f"{bands.name}: the band that holds the bar's size", reason=reason)
        self.point = self.point.with_values(listed)
        self.supplied |= {symbol: supplied.value for symbol, supplied in listed.items() if symbol in units}
        shown = [life.band] if np.isnan(size).all() else [life.band, life.size]
        return [symbol for symbol in shown if symbol in units]

    def _overload(self) -> list[str]:
        """The symbol of an entered overload factor, which no equation reaches and a section's record should hold."""
        symbol = self.method.life.overload
        factor = self.point.supplied.get(symbol)
        is_entered = factor is not None and factor.origin != "default" and symbol in self.method.units
        return [symbol] if is_entered and self.point.kind == "section" else []

    def at(self, point: Point) -> "PointEvaluation":
        return PointEvaluation(point, self.options)

    def prepared(
        self,
        targets: Sequence[str],
        changed: Mapping[str, Number | None] | None = None,
        choices: Mapping[str, str] | None = None,
    ) -> Prepared:
        """This point for other symbols, perhaps with other values and choices. None takes a supplied value away."""
        supplied = self.supplied
        if changed:
            supplied = {symbol: value for symbol, value in {**supplied, **changed}.items() if value is not None}
        planned = self.setup.plan(frozenset(supplied), tuple(targets), choices or {})
        if planned.names:
            supplied = {planned.names.get(symbol, symbol): value for symbol, value in supplied.items()}
        return Prepared(Evaluation(planned.plan, supplied), planned)

    def prepared_for_cycles(
        self, targets: Sequence[str], changed: Mapping[str, Number], choices: Mapping[str, str] | None = None
    ) -> Prepared:
        """For other amplitudes and means. Where the ends of a cycle follow from those, the entered ones give way."""
        ends = (f"{symbol[:-2]}_{end}" for symbol in changed if symbol.endswith("_a") for end in ("min", "max"))
        outdated = [self.method.life.damage, *(symbol for symbol in ends if symbol in self.method.equations)]
        return self.prepared(targets, {**dict.fromkeys(outdated), **changed}, choices)

    def value(self, symbol: str) -> Any:
        if self.evaluation.knows(symbol):
            return self.evaluation.value(symbol)
        if symbol not in self.method.units:
            raise KeyError(f"{self.method.id} has no symbol {symbol}")
        return self.prepared([symbol]).evaluation.value(symbol)

    def value_for(self, symbol: str, changed: Mapping[str, Number]) -> Any:
        return self.prepared_for_cycles([symbol], changed).evaluation.value(symbol)

    def function(self, target: str, varying: Sequence[str], choices: Mapping[str, str] | None = None) -> dict[str, Any]:
        prepared = self.prepared_for_cycles([target], dict.fromkeys(varying, 1.0), choices)
        names = [prepared.name_of(symbol) for symbol in varying]
        return freeze(prepared.evaluation, target, names) | {"varying": names}

    def why_missing(self, symbol: str) -> str:
        if self.point.shape:
            return ""
        if symbol in self.trace.steps:
            traced = self.trace
        else:
            evaluation, planned = self.prepared([symbol])
            traced = trace(evaluation, self._leaf, planned.units)
        return next((step.reason for step in traced.gaps(symbol)), "")

    @property
    def fatigue_margins(self) -> dict[str, float]:
        return {key: self.options.margins[key] for key in self.setup.fatigue_criteria}

    @property
    def load_line_of_duty(self) -> str:
        """The one on which a duty cycle's loads grow. It is empty if the standard has no factor on them."""
        chosen = self.point.choices["load_line"]
        factors = (check for check in self.method.checks if check.symbol == STRESS_FACTOR)
        return next((check.load_lines.get(chosen, chosen) for check in factors), "")

    def load_growth(self) -> LoadGrowth:
        holds = self.method.standard.stress_factor.holds
        return LoadGrowth(GROWING.get(self.load_line_of_duty, ()), holds, damage_demands([self]))

    def demands(self) -> dict[str, Demand]:
        """The value and the margin of each required check, by its key."""
        demands: dict[str, Demand] = {}
        for check in self.checks:
            if check.key in self.margins:
                value = math.nan if self.refusal else self.evaluation.value(check.symbol)
                demands[check.key] = value, self.margins[check.key]
        for key in self.unavailable:
            if key in self.margins:
                demands[key] = math.nan, self.margins[key]
        return demands

    def element(self, index: int | tuple[int, ...], shape: tuple[int, ...]) -> "PointEvaluation":
        """One element of its arrays, with the values found so far, so that it can be traced."""

        def pick(value: Any) -> Any:
            return np.broadcast_to(value, shape)[index] if isinstance(value, np.ndarray) else np.float64(value)

        single = self.at(self.point.elements(pick))
        single.evaluation.values |= {symbol: pick(value) for symbol, value in self.evaluation.values.items()}
        return single

    @cached_property
    def trace(self) -> Trace:
        return trace(self.evaluation, self._leaf, self.planned.units)

    def result(self) -> SectionResult:
        point = self.point
        checks = {check.key: self._judged(check) for check in self.checks}
        for key, reason in self.unavailable.items():
            checks[key] = CheckResult(
                key, "", math.nan, self.margins.get(key, self.options.margins.get(key)), "", reason
            )
        is_only_load = self.method.standard.notation.is_only_load(point.load)
        return SectionResult(
            point.section, point.load, checks, self.trace, point.kind, point.at, point.spectrum, is_only_load
        )

    def impossible_values(self, symbols: Iterable[str]) -> Iterator[tuple[str, str]]:
        """Each of these symbols whose value no part can have, with the remedy."""
        evaluation, equations = self.evaluation, self.method.equations
        for symbol in symbols:
            cases = equations.get(symbol)
            if cases and (rule := cases[0].allowed):
                # A point that is refused has no plan for what the rule compares with.
                is_planned = all(map(evaluation.knows, parse(rule.condition, True).symbols))
                if is_planned and anywhere(evaluation.decide(rule.condition, cases[0])[1]):
                    yield symbol, fill(rule.message, evaluation.values, self.method.units)
            elif symbol in self.given and np.any(evaluation.value(symbol) <= 0):
                yield symbol, "it must be greater than zero."

    def lacking(self) -> Iterator[Step]:
        """What the user left out, and a required check needs."""
        if not self.point.refusal:
            yield from self.setup.unanswered
        if self.refusal:
            return
        required = (check.symbol for check in self.checks if check.key in self.margins)
        for symbol in (*required, *self.point.needed):
            gaps = self.trace.gaps(symbol) if symbol in self.trace.steps else []
            # Asking for more is idle where the method refuses the case anyway.
            if all(step.missing or step.key for step in gaps):
                yield from (step for step in gaps if step.missing)

    def _judged(self, check: Check) -> CheckResult:
        margin = self.margins.get(check.key)
        if self.refusal:
            return CheckResult(check.key, "", math.nan, margin, "", self.refusal)
        chosen = self.point.choices["load_line"]
        load_line = check.load_lines.get(chosen, chosen) if self.point.kind in SECTION_KINDS else ""
        reason = " ".join(f"{step.key or step.symbol}: {step.reason}" for step in self.trace.gaps(check.symbol))
        value = self.trace.numbers[check.symbol]
        return CheckResult(
            check.key, check.symbol, value, margin, load_line, reason, check.utilisation, check.allowed_amplitude
        )

    def _leaf(self, symbol: str) -> Step:
        """The step of a symbol that no equation gives here: a supplied value, or one that is lacking."""
        method = self.method
        name = symbol if symbol in method.units else original_name(symbol)
        declared, cases = method.vocabulary.symbols.get(name), method.equations.get(name, ())
        step = Step(symbol, method.units[name], declared.meaning if declared else cases[0].meaning, "computed")
        if supplied := self.point.supplied.get(name):
            return step.but(
                origin=supplied.origin,
                key=declared.shown_key if declared and supplied.origin not in ("given", "computed") else "",
                reference=supplied.reference,
                procedure=supplied.procedure,
                digest=supplied.digest,
                reason=supplied.reason,
            )
        if declared:
            is_needed = not declared.optional
            return step.but(
                origin="input", key=declared.shown_key, reason=declared.lacking, declared=True, missing=is_needed
            )
        unmet = (key for case in cases for key, wanted in case.when.items() if not applies({key: wanted}, self.choices))
        words = {key: self.choices.get(key) for key in unmet}
        chosen = ", ".join(f"{key} = {word}" for key, word in words.items() if isinstance(word, str))
        return step.but(reason=f"it has no formula for {chosen or 'this case'}.")


def damage_demands(blocks: Sequence[PointEvaluation]) -> dict[str, DamageDemand]:
    """For each fatigue criterion that is required of a duty cycle's blocks. Without any, one demand has no key."""
    margins = blocks[0].options.margins
    criteria = {key: choices for block in blocks for key, choices in block.setup.fatigue_criteria.items()}
    of_factor = margins.get(blocks[0].method.factor_check)
    return {
        key: DamageDemand(choices, of_factor or margins.get(key, 1.0))
        for key, choices in (criteria or {"": {}}).items()
    }


class Applying(NamedTuple):
    """An evaluation, with the elements of its arrays for which it counts."""

    evaluation: PointEvaluation
    where: Any = np.True_
