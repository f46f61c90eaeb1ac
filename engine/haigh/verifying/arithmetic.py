"""Computing stored values again from their stored formulas. Sections that share a calculation go as one array."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import compress, count
from operator import ne, not_
from typing import Any

import numpy as np

from haigh.base.equal_groups import combined, groups
from haigh.calculation.replay import computed, condition_fits
from haigh.calculation.verdicts import VERDICTS, grade
from haigh.results.document import Document, decode_step
from haigh.steps.rechecking import RELATIVE, agrees

# A stored section's name, values and verdicts, and whether its roots' residuals are small.
Numbers = tuple[str, bytes, str, bool]


def compact(section: Document, verdicts: str) -> Numbers:
    """Many sections wait to be checked together, and as Python objects they would crowd the processor's cache."""
    residuals = section.get("residuals")
    small = not residuals or all(abs(residual) < RELATIVE for residual in residuals.values())
    values = section["values"]
    return section["name"], np.fromiter(values, float, len(values)).tobytes(), verdicts, small


def value_faults(calculation: Document, sections: Sequence[Numbers]) -> Iterator[tuple[int, str]]:
    """The index of each section that does not follow from its own equations, and how."""
    steps = [decode_step(step) for step in calculation["steps"]]
    _, rows, verdicts, small = zip(*sections, strict=True)
    if set(map(len, rows)) != {8 * len(steps)}:
        raise ValueError("the values do not match the steps")
    table = np.frombuffer(b"".join(rows)).reshape(len(sections), len(steps))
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
    for place in compress(count(), map(ne, verdicts, _verdicts(calculation["checks"], values, len(sections)))):
        yield place, "a stored verdict does not follow from its value and margin."
    for place in compress(count(), map(not_, small)):
        yield place, "a root's stored residual is too large."


def _verdicts(checks: Sequence[Document], values: Mapping[str, Any], count: int) -> list[str]:
    codes = np.empty((len(checks), count), dtype=np.intp)
    for row, check in zip(codes, checks, strict=True):
        row[:] = grade(values[check["symbol"]] if check["symbol"] else np.nan, check["required"])
    found = np.empty(count, dtype=object)
    for alike in groups(combined(codes, count)):
        found[alike] = " ".join(VERDICTS[code] for code in codes[:, alike[0]])
    return list(found)
