"""Checking a case against the symbols and choices around it."""

from collections.abc import Collection, Iterator, Mapping

from haigh.base.errors import unknown
from haigh.base.units import DIMENSIONLESS, Dimension, parse_unit, with_time_joined
from haigh.calculation.equation import Case, Equation, When, as_tuple
from haigh.formula import Formula, FormulaError, check_dimensions, parse


def faults_of_when(when: When, choices: Mapping[str, Collection[str]]) -> Iterator[str]:
    """A misspelt choice would never match, and another case would be taken in silence."""
    for name, values in when.items():
        if name not in choices:
            yield unknown("choice", name, choices)
        else:
            yield from (unknown(name, value, choices[name]) for value in as_tuple(values) if value not in choices[name])


def faults_of_case(case: Case, units: Mapping[str, str], choices: Mapping[str, Collection[str]]) -> Iterator[str]:
    """Unknown symbols and choices, and dimensions that do not agree."""
    yield from faults_of_when(case.when, choices)
    if case.unit != units[case.symbol]:
        yield f"its unit is {case.unit} here and {units[case.symbol]} elsewhere. Use one unit, or another symbol."
    used = dict.fromkeys([*(symbol for formula in case.formulas() for symbol in formula.symbols), *case.takes])
    if strangers := [symbol for symbol in used if symbol not in units]:
        yield from (unknown("symbol", symbol, units) for symbol in strangers)
        return
    yield from dimension_faults(case, units, joining_time=True)


def dimension_faults(case: Case, units: Mapping[str, str], joining_time: bool) -> Iterator[str]:
    """Where the dimensions of a case do not agree. With `joining_time`, a frequency counts as the inverse of a time."""

    def dimension_of(unit: str) -> Dimension:
        dimension = parse_unit(unit).dimension
        return with_time_joined(dimension) if joining_time else dimension

    dimensions = {symbol: dimension_of(units[symbol]) for symbol in case.read}
    for symbol, unit in case.takes.items():
        if parse_unit(unit).dimension != parse_unit(units[symbol]).dimension:
            yield f"it takes {symbol} in {unit}, but {symbol} is in {units[symbol]}."
        dimensions[symbol] = DIMENSIONLESS
    # Each formula to check, with the dimension that it must have.
    wanted: list[tuple[Formula, Dimension | None]] = [(formula, None) for formula in case.formulas()]
    if isinstance(case, Equation):
        result = DIMENSIONLESS if case.gives else dimension_of(case.unit)
        if case.equals:
            difference = parse(f"({case.formula}) - ({case.equals})")
            sides = (case.parsed, parse(case.equals))
            wanted = [pair for pair in wanted if pair[0] not in sides]
            yield from _first_fault(difference, {**dimensions, case.symbol: result}, None)
            wanted += [(parse(bound), result) for bound in case.between]
        else:
            wanted = [(formula, result if formula == case.parsed else None) for formula, _ in wanted]
    for formula, dimension in wanted:
        yield from _first_fault(formula, dimensions, dimension)


def _first_fault(formula: Formula, dimensions: Mapping[str, Dimension], result: Dimension | None) -> Iterator[str]:
    try:
        check_dimensions(formula, dimensions, result)
    except FormulaError as error:
        yield str(error)
