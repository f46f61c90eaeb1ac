"""Evaluating a plan on numbers or arrays. One section is a batch of one."""

from array import array
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from haigh.base.units import Number, parse_unit
from haigh.calculation.calls import called
from haigh.calculation.equation import Call, Case, Equation
from haigh.calculation.plan import Plan
from haigh.formula import Formula, decide, evaluate, parse
from haigh.formula.bracketing import Bracketed
from haigh.formula.functions import anywhere, both, either
from haigh.formula.roots import solve
from haigh.formula.shortcuts import Extremes

_REMEMBERED = 200


def in_fit_units(values: Mapping[str, Number], takes: Mapping[str, str]) -> dict[str, Number]:
    return {
        name: parse_unit(takes[name]).from_base(value) if name in takes else value for name, value in values.items()
    }


class Evaluation:
    """Computes each symbol once, when it is first asked for. NaN marks where there is no value."""

    def __init__(self, plan: Plan, supplied: Mapping[str, Number]) -> None:
        self.plan = plan
        self.values: dict[str, Any] = dict(supplied)
        self._extremes = Extremes()
        self._is_single = not any(isinstance(value, np.ndarray) for value in self.values.values())

    def value(self, symbol: str) -> Any:
        if symbol not in self.values:
            self.values[symbol] = self._first_case_that_holds(symbol)
        return self.values[symbol]

    def knows(self, symbol: str) -> bool:
        return symbol in self.values or symbol in self.plan.cases

    def decide(self, condition: str, case: Case) -> tuple[Any, Any]:
        """Where one of a case's conditions holds, and where it fails."""
        formula = parse(condition, True)
        found: tuple[Any, Any] = self._once(
            case,
            condition,
            formula.symbols,
            lambda: decide(formula, self._arguments(formula, case), case.tables, self._extremes),
        )
        return found

    def _once(self, case: Case, what: str, symbols: Sequence[str], compute: Callable[[], Any]) -> Any:
        if not self._is_single:
            return compute()
        key, recent = (what, array("d", map(self.value, symbols)).tobytes()), case.recent
        if (found := recent.get(key)) is None:
            if len(recent) > _REMEMBERED:
                recent.clear()
            found = recent[key] = compute()
        return found

    def _arguments(self, formula: Formula, case: Case) -> dict[str, Number]:
        arguments = {symbol: self.value(symbol) for symbol in formula.symbols}
        for value in arguments.values():
            self._extremes.find(value)
        return in_fit_units(arguments, case.takes)

    def _first_case_that_holds(self, symbol: str) -> Any:
        cases = self.plan.cases[symbol]
        if cases and cases[0].where is None and isinstance(cases[0], Equation):
            return self._solve(cases[0])
        result: Any = np.float64(np.nan)
        still_open: Any = np.True_
        solved: Any = np.False_
        for case in cases:
            holds, fails = (np.True_, np.False_) if case.where is None else self.decide(case.where, case)
            taken = both(still_open, holds)
            if isinstance(case, Equation | Call) and anywhere(taken):
                result = np.where(taken, self._solve(case), result) if anywhere(solved) else self._solve(case)
                solved = either(solved, taken)
            # Where a condition cannot be decided, no later case may stand in for it.
            still_open = both(still_open, fails)
            if not anywhere(still_open):
                break
        return np.where(solved, result, np.nan)[()] if anywhere(~solved) else result

    def _solve(self, case: Equation | Call) -> Any:
        if isinstance(case, Call):
            return called(case.compute, case.procedure, list(map(self.value, case.arguments)))
        return self._once(case, "", case.needed, lambda: self._computed(case))

    def _computed(self, equation: Equation) -> Any:
        if equation.equals is None:
            arguments = self._arguments(equation.parsed, equation)
            result = evaluate(equation.parsed, arguments, equation.tables, self._extremes)
        elif equation.between:
            known = in_fit_units({symbol: self.value(symbol) for symbol in equation.needed}, equation.takes)
            sides = equation.formula, equation.equals
            result = Bracketed(equation.symbol, *sides, equation.between, equation.tables).solve(known)
        else:
            known = {symbol: self.value(symbol) for symbol in equation.needed}
            result = solve(equation.parsed, equation.symbol, evaluate(parse(equation.equals), known), known)
        if equation.gives:
            with np.errstate(over="ignore"):
                result = parse_unit(equation.gives).to_base(result)
        low, high = self._extremes.find(result)
        sound: Any = np.True_
        if not -np.inf < low <= high < np.inf:
            sound = np.not_equal(result, -np.inf) if equation.unbounded else ~np.isinf(result)
        for limit in equation.valid:
            sound = both(sound, self.decide(limit.condition, equation)[0])
        return np.where(sound, result, np.nan)[()] if anywhere(~sound) else result
