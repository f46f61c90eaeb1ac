"""Computing stored values again from their stored formulas. Sections that share a calculation go as one array."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from haigh.calculation.evaluation import in_fit_units
from haigh.calculation.step import Condition, Step
from haigh.formula import decide, evaluate, parse
from haigh.formula.roots import solve
from haigh.records.document import Document, decode_step
from haigh.records.result import judge_each
from haigh.units import parse_unit

# Machines differ in the last digits of powers and logarithms.
RELATIVE = 1e-9
ABSOLUTE = 1e-12


def agrees(stored: Any, found: Any, relative: float = RELATIVE) -> Any:
    return np.isclose(stored, found, rtol=relative, atol=ABSOLUTE, equal_nan=True)


def value_faults(calculation: Document, sections: Sequence[Document]) -> Iterator[tuple[int, str]]:
    """The index of each section that does not follow from its own equations, and how."""
    steps = [decode_step(step) for step in calculation["steps"]]
    table = np.array([section["values"] for section in sections], dtype=np.float64).reshape(len(sections), len(steps))
    values = dict(zip((step.symbol for step in steps), np.ascontiguousarray(table.T), strict=True))
    for step in steps:
        for condition in step.conditions:
            for index in np.flatnonzero(~np.broadcast_to(condition_fits(step, condition, values), len(sections))):
                yield int(index), f"{step.symbol} was found by a case that its values do not fit: {condition.text}."
        if step.formula or step.reason or (step.origin == "computed" and not step.procedure):
            found = np.broadcast_to(computed(step, values), len(sections))
            for index in np.flatnonzero(~agrees(values[step.symbol], found)):
                stored = values[step.symbol][index]
                yield (
                    int(index),
                    f"{step.symbol} is stored as {stored:.10g}, but its formula gives {found[index]:.10g}.",
                )
    yield from _verdict_faults(calculation["checks"], sections, values)
    yield from _residual_faults(sections)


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
    if step.equals:
        return solve(parse(step.formula), step.symbol, evaluate(parse(step.equals), arguments), arguments)
    found = evaluate(parse(step.formula), arguments, step.tables)
    return parse_unit(step.gives).to_base(found) if step.gives else found


def _verdict_faults(
    checks: Sequence[Document], sections: Sequence[Document], values: Mapping[str, Any]
) -> Iterator[tuple[int, str]]:
    nothing = np.full(len(sections), np.nan)
    columns = [
        judge_each(values[check["symbol"]] if check["symbol"] else nothing, check["required"]).tolist()
        for check in checks
    ]
    for index, (section, *found) in enumerate(zip(sections, *columns, strict=True)):
        if section["verdicts"] != found:
            yield index, "a stored verdict does not follow from its value and margin."


def _residual_faults(sections: Sequence[Document]) -> Iterator[tuple[int, str]]:
    for index, section in enumerate(sections):
        if "residuals" in section and not all(abs(residual) < RELATIVE for residual in section["residuals"].values()):
            yield index, "a root's stored residual is too large."
