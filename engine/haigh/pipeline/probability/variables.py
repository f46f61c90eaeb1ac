"""What scatters in a load case: what the component types, and what the standard's sets add."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from haigh.base.errors import InputError, Problem, unknown
from haigh.base.quantities import read_quantity
from haigh.calculation.equation import applies
from haigh.components.component import Component
from haigh.components.inputs import Input
from haigh.components.scatter import LOAD, SEED, SET, Spread
from haigh.pipeline.evaluation import PointEvaluation
from haigh.standards.method import Method
from haigh.standards.settings import ScatterSet, ScatterVariable


class ProbabilityUnavailableError(Exception):
    """There is no probability. Its text says why."""


@dataclass(frozen=True)
class Variable:
    name: str
    distribution: str
    cv: float
    is_load: bool
    # Each symbol that it multiplies, with the power to which it does.
    symbols: Mapping[str, float]
    reference: str = "As typed"
    # What takes the place of a symbol's usual value.
    means: Mapping[str, float] = field(default_factory=dict)


def _sets(component: Component, method: Method) -> list[ScatterSet]:
    """The standard's sets of variables that the component names or meets."""
    if "scatter" not in component.entry:
        return []
    named, known = component.entry["scatter"].get(SET), component.derived(component.shared).known
    sets = method.standard.scatter.items()
    return [scatter for name, scatter in sets if name == named or (scatter.when and applies(scatter.when, known))]


def _joined(references: Iterable[str]) -> str:
    """Without repeating the book."""
    return ", ".join(dict.fromkeys(part for reference in references for part in reference.split(", ") if part))


def _reached(evaluations: Sequence[PointEvaluation]) -> set[str]:
    """The symbols that the checks reach, and not only the means of a set."""
    reached: set[str] = set()
    for evaluation in evaluations:
        steps = evaluation.trace.steps
        pending = [*evaluation.point.needed, *(symbol for check in evaluation.checks for symbol in check.symbols)]
        for symbol in pending:
            if symbol in steps:
                pending += [other for other in steps[symbol].depends if other not in pending]
        reached |= {*pending, *evaluation.trace.absorbed}
    return reached


def shown_for_scatter(component: Component, method: Method) -> tuple[str, ...]:
    sets = _sets(component, method)
    symbols = [symbol for scatter in sets for symbol in scatter.symbols]
    return (*symbols, *(symbol for scatter in sets for symbol in scatter.report))


class Scatter:
    def __init__(self, component: Component, method: Method, label: str) -> None:
        self.method, self.label, self.sets = method, label, _sets(component, method)
        self.table = component.entry.get("scatter", {})
        self.seed: int = self.table.get(SEED, 1)
        self.entered: dict[str, Spread] = {key: spread for key, spread in self.table.items() if key not in (SET, SEED)}
        self.loads = {load.word: load for load in method.loads}

    def symbol(self, key: str) -> str:
        """A variable is named by its symbol, or by an input's own key."""
        inputs = self.method.vocabulary.symbols.items()
        by_word = (name for name, declared in inputs if declared.word == key and declared.key)
        return key if key in self.method.units else next(by_word, key)

    def _is_load(self, key: str) -> bool:
        return key == LOAD or key in self.loads

    def require_sound(self, evaluations: Sequence[PointEvaluation]) -> None:
        faults = [*self._faults_of_table(evaluations), *self._faults_of_variables(evaluations)]
        if faults:
            raise InputError(Problem(self.label, *fault) for fault in faults)

    def _present_loads(self, evaluations: Sequence[PointEvaluation]) -> set[str]:
        return {
            word
            for word, load in self.loads.items()
            if any(evaluation.choices.get(load.name) in load.forms for evaluation in evaluations)
        }

    def _faults_of_table(self, evaluations: Sequence[PointEvaluation]) -> Iterator[tuple[str, str]]:
        method, present = self.method, self._present_loads(evaluations)
        named = [name for name, scatter in method.standard.scatter.items() if not scatter.when]
        if SET in self.table and self.table[SET] not in named:
            yield f"scatter.{SET}", unknown(f"set of {method.id}", self.table[SET], named)
        if LOAD not in self.entered and not (present and present <= self.entered.keys()):
            remedy = f'Type {LOAD} = "10 %" under [scatter], or "none" if it is known exactly.'
            yield f"scatter.{LOAD}", f"a probability needs the scatter of the load. {remedy}"
        for symbol, most in method.standard.probability.medians.items():
            if any(evaluation.supplied.get(symbol, 0) > most for evaluation in evaluations):
                cause = "beside [scatter] it would count the scatter twice."
                yield method.vocabulary.symbols[symbol].shown_key, f"{cause} Remove it, or make it {100 * most:g} %."

    def _faults_of_variables(self, evaluations: Sequence[PointEvaluation]) -> Iterator[tuple[str, str]]:
        reached, present = _reached(evaluations), self._present_loads(evaluations)
        for key, spread in self.entered.items():
            symbol, place = self.symbol(key), f"scatter.{key}"
            if self._is_load(key):
                if spread.sd is not None:
                    yield place, 'a load takes cv, such as "10 %".'
                elif key != LOAD and key not in present:
                    yield place, "there is no such load. Remove it."
            elif symbol not in self.method.units:
                yield place, unknown("symbol", key, [*reached, LOAD])
            elif symbol not in reached:
                yield place, "the calculation does not reach it, so its scatter would have no effect. Remove it."
            elif spread.sd is not None:
                try:
                    self._deviation(spread, symbol)
                except ValueError as error:
                    yield f"{place}.sd", str(error)

    def _deviation(self, spread: Spread, symbol: str) -> float:
        """A difference of temperatures is entered as a pure number."""
        return float(read_quantity(spread.sd, self.method.units[symbol].replace("degC", "1")).value)

    def variables_at(self, evaluation: PointEvaluation, powers: Mapping[str, float] | None = None) -> list[Variable]:
        """`powers` says how each value grows with the loads, where a solver has supplied them."""
        entered = [self._entered(key, evaluation, powers) for key in self.entered]
        by_symbol = {self.symbol(variable.name): variable for variable in entered}
        listed: dict[str, Variable] = {}
        if evaluation.point.kind == "section" and self.sets:
            reached = _reached([evaluation])
            for scatter in self.sets:
                for symbol, declared in scatter.variables.items():
                    if symbol in reached:
                        listed[symbol] = self._listed(evaluation, symbol, declared, by_symbol.get(symbol))
        variables = []
        for variable in entered:
            symbol = self.symbol(variable.name)
            variables.append(listed.pop(symbol) if symbol in listed else self._with_deviation(evaluation, variable))
        return [variable for variable in (*variables, *listed.values()) if variable.cv]

    def _entered(self, key: str, evaluation: PointEvaluation, powers: Mapping[str, float] | None) -> Variable:
        if not self._is_load(key):
            symbols: Mapping[str, float] = {self.symbol(key): 1.0}
        elif powers is None:
            symbols = dict.fromkeys(self._growing(evaluation, self.loads.get(key)), 1.0)
        else:
            # A solver's value cannot be told apart by load, so each load's variable acts on all of it.
            symbols = powers
        spread = self.entered[key]
        return Variable(key, spread.distribution, spread.cv, self._is_load(key), symbols)

    def _growing(self, evaluation: PointEvaluation, load: Input | None) -> set[str]:
        """The symbols that grow with one load, or with all."""
        method, supplied = self.method, evaluation.point.supplied
        computed = {name for name, value in supplied.items() if value.procedure}
        if load:
            of_load = {name for name in computed if name.rpartition("_")[0] == load.nominal or name == method.life.top}
            return of_load | {level.name for level in load.levels()}
        plane = method.standard.plane
        local_stresses = {plane.amplitude, *plane.means, plane.reversed, *method.standard.field.refused}
        # What a step makes of a load is named for it, as its amplitude, its top level or its lowest stress is.
        stems = {form.stem for declared in method.loads for form in declared.forms.values()}
        made = {name for name in computed if name.rpartition("_")[0] in stems}
        loads = supplied.keys() & {*method.vocabulary.entered_loads, *method.vocabulary.growing}
        return loads | made | (evaluation.given & local_stresses)

    def _with_deviation(self, evaluation: PointEvaluation, variable: Variable, mean: float | None = None) -> Variable:
        """With an entered standard deviation as its coefficient of variation."""
        spread = self.entered[variable.name]
        if spread.sd is None:
            return variable
        (symbol,) = variable.symbols
        value = abs(mean or float(evaluation.value(symbol)))
        return replace(variable, cv=self._deviation(spread, symbol) / value if value > 0 else 0.0)

    def _listed(
        self, evaluation: PointEvaluation, symbol: str, declared: ScatterVariable, entered: Variable | None
    ) -> Variable:
        """The set's mean holds unless the symbol is given, and its scatter unless that is entered."""
        has_mean = declared.mean and symbol not in evaluation.given
        mean = float(evaluation.value(declared.mean)) if has_mean else math.nan
        means = {} if math.isnan(mean) else {symbol: mean}
        if entered:
            return self._with_deviation(evaluation, replace(entered, means=means), means.get(symbol))
        steps, cv = evaluation.trace.steps, float(evaluation.value(declared.cv))
        if math.isnan(cv):
            reason = steps[declared.cv].reason if declared.cv in steps else ""
            raise ProbabilityUnavailableError(reason or f"{symbol} has no known scatter. Type it.")
        cited = (steps[name].reference for name in (declared.mean if means else "", declared.cv) if name in steps)
        return Variable(symbol, "lognormal", cv, False, {symbol: 1.0}, _joined(cited), means)
