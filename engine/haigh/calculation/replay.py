"""Computing a recorded step again, from its own formula and conditions."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from haigh.base.units import parse_unit
from haigh.calculation.evaluation import in_fit_units
from haigh.calculation.step import Condition, Step
from haigh.formula import decide, evaluate, parse
from haigh.formula.roots import solve


def _arguments(symbols: Sequence[str], values: Mapping[str, Any], takes: Mapping[str, str]) -> dict[str, Any]:
    return in_fit_units({symbol: values[symbol] for symbol in symbols}, takes)


def condition_fits(step: Step, condition: Condition, values: Mapping[str, Any]) -> Any:
    """Where a condition comes out as it was recorded."""
    formula = parse(condition.text, True)
    holds, fails = decide(formula, _arguments(formula.symbols, values, condition.takes), step.tables)
    return holds if condition.holds else fails if condition.holds is False else ~(holds | fails)


def computed(step: Step, values: Mapping[str, Any]) -> Any:
    if step.reason or not step.formula or any(condition.holds is None for condition in step.conditions):
        return np.nan
    arguments = _arguments(step.inputs, values, step.takes)
    if step.between:
        found = step.bracketed.solve(arguments)
    elif step.equals:
        found = solve(parse(step.formula), step.symbol, evaluate(parse(step.equals), arguments), arguments)
    else:
        found = evaluate(parse(step.formula), arguments, step.tables)
    return parse_unit(step.gives).to_base(found) if step.gives else found
