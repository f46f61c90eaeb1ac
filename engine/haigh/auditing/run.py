"""Running one point of a component through a method."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from haigh.auditing.method import Method
from haigh.calculation.equation import Choices, applies, as_tuple
from haigh.calculation.evaluation import Evaluation
from haigh.calculation.step import Step
from haigh.calculation.trace import Trace, fill, trace
from haigh.components.points import Point
from haigh.components.vocabulary import INPUTS, LOAD_SYMBOLS
from haigh.criteria.criterion import Check
from haigh.records.result import CheckResult, SectionResult

MANY_CYCLES = 1e5


@dataclass(frozen=True)
class Setting:
    """What holds for every point of one audit."""

    method: Method
    margins: Mapping[str, float]
    options: Mapping[str, str]


class Run:
    def __init__(self, point: Point, setting: Setting, refusal: str = "") -> None:
        self.point = point
        self.setting = setting
        self._vetted: set[str] = set()
        self.method = method = setting.method
        self.given = frozenset(symbol for symbol, found in point.supplied.items() if found.origin == "given")
        supplied = {symbol: found.value for symbol, found in point.supplied.items() if symbol in method.units}
        self.choices: Choices = {
            **setting.options,
            **point.choices,
            "given": self.given,
            "not_given": frozenset(method.units.keys() - self.given),
            "has": frozenset(supplied.keys() & INPUTS.keys()),
        }
        standard = method.standard
        self.checks = method.checks_for(point.kind, self.choices)
        self.margins = setting.margins
        self.out_of_scope = refusal or " ".join(
            limit.refuse for limit in standard.scope.values() if applies(limit.when, self.choices)
        )
        checked = (symbol for check in self.checks for symbol in check.symbols)
        reported = (*point.reported, *self._for_the_duty_cycle(), *(standard.report if point.kind == "section" else ()))
        targets = () if self.out_of_scope else (*checked, *(symbol for symbol in reported if symbol in method.units))
        self.evaluation = Evaluation(method.plan(self.choices, frozenset(supplied), targets), supplied)
        if point.choices.get("duty") == "block" and not self._relies_on_the_knee():
            self.margins = {key: value for key, value in self.margins.items() if key not in standard.replaced_in_duty}

    def element(self, index: int | tuple[int, ...], shape: tuple[int, ...]) -> "Run":
        """One element of a run on arrays, with the values found so far, so that it can be traced."""

        def own(value: Any) -> Any:
            return np.broadcast_to(value, shape)[index] if isinstance(value, np.ndarray) else np.float64(value)

        supplied = {symbol: replace(found, value=own(found.value)) for symbol, found in self.point.supplied.items()}
        run = Run(replace(self.point, supplied=supplied), self.setting)
        run.evaluation.values |= {symbol: own(value) for symbol, value in self.evaluation.values.items()}
        return run

    def _relies_on_the_knee(self) -> bool:
        """A level with many cycles and no damage is an unlimited-life load, which no margin on life protects."""
        supplied = self.point.supplied
        if "cycles" not in supplied or self.out_of_scope or self.method.standard.duty != "miner":
            return False
        most = max(np.max(supplied[symbol].value) for symbol in ("cycles", "N_required") if symbol in supplied)
        return bool(most >= MANY_CYCLES and np.all(self.evaluation.value("D") == 0))

    def _for_the_duty_cycle(self) -> tuple[str, ...]:
        """What the sum needs from each of its blocks."""
        if self.point.choices.get("duty") != "block":
            return ()
        if self.method.standard.duty != "truncated":
            return ("cycles", "N", "D")
        stresses = [stress for *_, stress in LOAD_SYMBOLS.values()]
        return (
            "N_knee",
            *self.point.supplied.keys() & {"N_required"},
            *(form.format(stress) for stress in stresses for form in ("k_{}", "{}_a", "{}_m", "{}_peak")),
        )

    @cached_property
    def trace(self) -> Trace:
        return trace(self.evaluation, self._leaf, self.method.units)

    def result(self) -> SectionResult:
        checks = {check.key: self._judged(check) for check in self.checks}
        for key, reason in self.unavailable().items():
            checks[key] = CheckResult(key, "", math.nan, self.setting.margins.get(key), "", reason)
        return SectionResult(
            self.point.section, self.point.load, checks, self.trace, self.point.kind, self.point.at, self.point.spectrum
        )

    def unavailable(self) -> dict[str, str]:
        """The checks of criteria that could not be loaded, each with the reason."""
        return {
            key: reason
            for name, reason in self.method.unavailable.items()
            if self.point.kind == "section"
            for key in [key for key in self.setting.margins if key.partition(".")[0] == name] or [name]
        }

    def impossible_values(self) -> Iterator[tuple[str, str]]:
        """Each symbol found since the last call whose value no part can have, with the cure."""
        evaluation = self.evaluation
        for symbol in [symbol for symbol in evaluation.values if symbol not in self._vetted]:
            self._vetted.add(symbol)
            case = next(iter(self.method.equations.get(symbol, ())), None)
            if case and case.allowed:
                if evaluation.decide(case.allowed.condition, case)[1].any():
                    yield symbol, fill(case.allowed.message, evaluation.values, self.method.units)
            elif symbol in self.given and np.any(evaluation.values[symbol] <= 0):
                yield symbol, "it must be greater than zero."

    def lacking(self) -> Iterator[Step]:
        """What the user left out, and a required check needs."""
        traced = self.trace
        required = (check.symbol for check in self.checks if check.key in self.margins)
        for symbol in () if self.out_of_scope else (*required, *self._for_the_duty_cycle()):
            gaps = traced.gaps(symbol) if symbol in traced.steps else []
            # Asking for more is idle where the method refuses the case anyway.
            if all(step.missing or step.key for step in gaps):
                yield from (step for step in gaps if step.missing)

    def _judged(self, check: Check) -> CheckResult:
        if self.out_of_scope:
            return CheckResult(check.key, "", math.nan, self.margins.get(check.key), "", self.out_of_scope)
        load_line = self.point.choices["load_line"]
        reasons = (f"{step.key or step.symbol}: {step.reason}" for step in self.trace.gaps(check.symbol))
        return CheckResult(
            check.key,
            check.symbol,
            self.trace.numbers[check.symbol],
            self.margins.get(check.key),
            check.load_lines.get(load_line, load_line) if self.point.kind in ("section", "duty") else "",
            " ".join(reasons),
            check.utilisation,
            check.allowed_amplitude,
        )

    def _leaf(self, symbol: str) -> Step:
        known, cases = INPUTS.get(symbol), self.method.equations.get(symbol, ())
        unit, meaning = self.method.units[symbol], known.meaning if known else cases[0].meaning
        if found := self.point.supplied.get(symbol):
            key = known.key if known and found.origin not in ("given", "computed") else ""
            return Step(
                symbol,
                unit,
                meaning,
                found.origin,
                key,
                reference=found.reference,
                procedure=found.procedure,
                digest=found.digest,
                reason=found.reason,
            )
        if known:
            reason = "this value is needed. Add it."
            return Step(symbol, unit, meaning, "input", known.key, reason=reason, missing=not known.optional)
        unmet = (
            name
            for case in cases
            for name, wanted in case.when.items()
            if not applies({name: as_tuple(wanted)}, self.choices)
        )
        chosen = [
            f"{name} = {self.choices[name]}" for name in dict.fromkeys(unmet) if isinstance(self.choices.get(name), str)
        ]
        return Step(
            symbol, unit, meaning, "computed", reason=f"it has no formula for {', '.join(chosen) or 'this case'}."
        )
