"""Formulas that multiply a frequency by a time.

Records keep frequencies in rpm and times in hours, and the product of those is no count. So a formula whose
dimensions agree only because 1 Hz is 1/s is evaluated in Hz and s, and its record says so.
"""

import re
from collections.abc import Mapping
from dataclasses import replace

from haigh.base.units import has_frequency, has_time, in_seconds
from haigh.calculation.equation import Case, Equation
from haigh.calculation.lint import dimension_faults


def with_coherent_time(
    equations: Mapping[str, tuple[Case, ...]], units: Mapping[str, str]
) -> dict[str, tuple[Case, ...]]:
    """The equations that need converting, converted. All others are left out."""
    frequencies = {symbol for symbol, unit in units.items() if has_frequency(unit)}
    if not frequencies:
        return {}
    # Few formulas hold a frequency, and searching the text spares parsing all the others.
    names_one = re.compile(rf"\b({'|'.join(frequencies)})\b").search
    converted = {}
    for symbol, cases in equations.items():
        if symbol in frequencies or any(names_one(text) for case in cases for text in case.texts()):
            converted[symbol] = tuple(_in_seconds(case, units) for case in cases)
    return converted


def _in_seconds(case: Case, units: Mapping[str, str]) -> Case:
    if not {*case.read} <= units.keys() or not any(dimension_faults(case, units, joining_time=False)):
        return case
    timed = [symbol for symbol in case.read if symbol not in case.takes and has_time(units[symbol])]
    takes = {**case.takes, **{symbol: in_seconds(units[symbol]) for symbol in timed}}
    if isinstance(case, Equation) and not case.gives and has_time(case.unit):
        return replace(case, takes=takes, gives=in_seconds(case.unit))
    return replace(case, takes=takes)
