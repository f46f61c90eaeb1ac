"""Tracing one evaluated point: which case gave each value, or why there is none."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from haigh.calculation.calls import attempt
from haigh.calculation.equation import PLACEHOLDER, Call, Case, Equation, Refusal
from haigh.calculation.evaluation import Evaluation
from haigh.calculation.step import Condition, Step
from haigh.formula import parse


@dataclass(frozen=True)
class Trace:
    # Each step comes after the steps that it depends on.
    steps: Mapping[str, Step]
    numbers: Mapping[str, float]
    warnings: tuple[str, ...] = ()
    # Inputs that were used, and that the record shows under an alias.
    absorbed: frozenset[str] = frozenset()
    # Every condition that was decided, and each warning's message with its text. Batches compare these.
    tested: tuple[tuple[str, Case], ...] = field(default=(), compare=False, repr=False)
    fired: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)
    # What others have worked out from the steps alone. Traces with the same steps may share it.
    memory: dict[object, Any] = field(default_factory=dict, compare=False, repr=False)

    @property
    def residuals(self) -> dict[str, float]:
        if "roots" not in self.memory:
            self.memory["roots"] = [step for step in self.steps.values() if step.equals]
        roots = (step for step in self.memory["roots"] if math.isfinite(self.numbers[step.symbol]))
        found = {step.symbol: float(step.residual(self.numbers)) for step in roots}
        return {symbol: residual for symbol, residual in found.items() if math.isfinite(residual)}

    def worded(self, template: str, numbers: Mapping[str, float]) -> str:
        units = {symbol: self.steps[symbol].unit for symbol in PLACEHOLDER.findall(template) if symbol in self.steps}
        return fill(template, {symbol: numbers[symbol] for symbol in units}, units)

    def gaps(self, symbol: str) -> list[Step]:
        """The steps that leave a symbol without a value."""
        found: dict[str, Step] = {}
        pending = [symbol]
        while pending:
            name = pending.pop(0)
            if name not in found and math.isnan(self.numbers[name]):
                found[name] = self.steps[name]
                pending.extend(found[name].depends)
        return [step for step in found.values() if step.reason]


def trace(evaluation: Evaluation, leaf: Callable[[str], Step], units: Mapping[str, str]) -> Trace:
    """`leaf` describes a symbol that no case defines here: a supplied value, or one that is lacking."""
    tracer = _Tracer(evaluation, leaf, units)
    tracer.visit(evaluation.plan.targets)
    # A reason is worded from the trace's own numbers, so the trace holds each one that it quotes.
    tracer.visit(tracer.quoted)
    numbers = {symbol: float(evaluation.value(symbol)) + 0.0 for symbol in tracer.steps}
    return Trace(
        tracer.steps,
        numbers,
        tuple(tracer.fired.values()),
        frozenset(tracer.absorbed),
        tuple(tracer.tested),
        tracer.fired,
    )


def fill(message: str, values: Mapping[str, object], units: Mapping[str, str]) -> str:
    """Put values into a message's `{symbol}` places."""

    def spelled(match: re.Match[str]) -> str:
        number = values.get(match[1], math.nan)
        if not isinstance(number, float) or math.isnan(number):
            return match[1]
        return f"{number:.5g}" if units[match[1]] == "1" else f"{number:.5g} {units[match[1]]}"

    return PLACEHOLDER.sub(spelled, message)


class _Tracer:
    def __init__(self, evaluation: Evaluation, leaf: Callable[[str], Step], units: Mapping[str, str]) -> None:
        self.evaluation = evaluation
        self.leaf = leaf
        self.units = units
        self.steps: dict[str, Step] = {}
        self.fired: dict[str, str] = {}
        self.tested: list[tuple[str, Case]] = []
        self.absorbed: set[str] = set()
        self.quoted: list[str] = []

    def visit(self, symbols: Iterable[str]) -> None:
        for symbol in symbols:
            if symbol not in self.steps:
                step = self._any_step(symbol)
                self.visit(step.depends)
                self.steps[symbol] = step

    def _any_step(self, symbol: str) -> Step:
        return self._step(symbol) if self.evaluation.plan.cases.get(symbol) else self.leaf(symbol)

    def _step(self, symbol: str) -> Step:
        cases = self.evaluation.plan.cases[symbol]
        step = Step(symbol, cases[0].unit, cases[0].meaning, "computed")
        for case in cases:
            if case.where is not None:
                step = self._tested(step, case.where, case)
                if step.conditions[-1].holds is None:
                    return self._blamed(step, f"the condition {case.where} cannot be decided.")
                if not step.conditions[-1].holds:
                    continue
            if isinstance(case, Refusal):
                return self._refused(step.but(missing=case.missing, key=case.key), case.reason)
            if isinstance(case, Call):
                return self._called(step, case)
            assert isinstance(case, Equation)
            return self._solved(step, case)
        return step.but(
            reason=f"no formula covers these values, since {step.conditions[-1].text} does not hold.",
            declared=True,
        )

    def _tested(self, step: Step, condition: str, case: Case) -> Step:
        self.tested.append((condition, case))
        holds, fails = self.evaluation.decide(condition, case)
        formula = parse(condition, True)
        takes = {symbol: unit for symbol, unit in case.takes.items() if symbol in formula.symbols}
        tested = Condition(formula.text, True if holds else False if fails else None, takes)
        tables = tuple(dict.fromkeys((*step.tables, *case.tables))) if formula.lookups else step.tables
        return step.but(conditions=(*step.conditions, tested), tables=tables)

    def _called(self, step: Step, call: Call) -> Step:
        step = step.but(procedure=call.procedure, arguments=tuple(call.arguments), reference=call.reference)
        if not math.isnan(self.evaluation.value(step.symbol)):
            return step
        numbers = list(map(self.evaluation.value, call.arguments))
        return self._blamed(step, attempt(call.compute, call.procedure, numbers)[1] or "it has no value.")

    def _solved(self, step: Step, equation: Equation) -> Step:
        unknown = math.isnan(self.evaluation.value(step.symbol))
        before = step
        step = step.but(
            origin="table" if equation.parsed.is_lookup else equation.origin,
            formula=equation.parsed.text,
            equals=parse(equation.equals).text if equation.equals else "",
            between=tuple(parse(bound).text for bound in equation.between),
            reference=equation.reference,
            case=equation.case,
            gives=equation.gives or "",
            tables=tuple(dict.fromkeys((*step.tables, *equation.tables))),
        )
        if equation.takes:
            step = step.but(takes={symbol: unit for symbol, unit in equation.takes.items() if symbol in step.inputs})
        for limit in equation.valid:
            step = self._tested(step, limit.condition, equation)
            if step.conditions[-1].holds is False:
                return self._refused(step, limit.message)
        if unknown and equation.between:
            bounds = " and ".join(step.between)
            return self._blamed(step, f"{step.formula} = {step.equals} has no solution between {bounds}.")
        if unknown:
            cause = "a look-up is outside its table" if equation.parsed.lookups else "it has no finite value"
            return self._blamed(step, f"{step.formula} cannot be evaluated: {cause}.")
        for rule in equation.warnings:
            self.tested.append((rule.condition, equation))
            if self.evaluation.decide(rule.condition, equation)[0]:
                self.fired[rule.message] = self._filled(rule.message)
        return self._aliased(step, before, equation) if equation.alias else step

    def _aliased(self, step: Step, before: Step, equation: Equation) -> Step:
        """An alias of a plain input takes that input's place in the record."""
        source = self._any_step(equation.formula)
        if source.formula or source.procedure or source.conditions or equation.valid:
            return step.but(reference=source.reference or step.reference)
        self.absorbed.add(equation.formula)
        return before.but(origin=source.origin, key=source.key, reference=source.reference)

    def _blamed(self, step: Step, reason: str) -> Step:
        """A step carries a reason only when the fault is its own, and not that of a value before it."""
        inherited = any(math.isnan(self.evaluation.value(symbol)) for symbol in step.depends)
        return step if inherited else step.but(reason=reason)

    def _refused(self, step: Step, message: str) -> Step:
        self.quoted += self._known(message)
        return step.but(reason=self._filled(message), template=message if self._known(message) else "", declared=True)

    def _known(self, message: str) -> list[str]:
        return [symbol for symbol in PLACEHOLDER.findall(message) if self.evaluation.knows(symbol)]

    def _filled(self, message: str) -> str:
        return fill(
            message, {symbol: self.evaluation.value(symbol) + 0.0 for symbol in self._known(message)}, self.units
        )
