"""The results of many audits as a table, with a row for each section and load case."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from haigh.calculation.equation import PLACEHOLDER
from haigh.records.batch import Batch, Place, overall_each
from haigh.records.result import INCOMPLETE_RESERVE


class Standing(NamedTuple):
    reserve: float
    component: str
    standard: str
    verdict: str
    section: str
    check: str
    value: float
    required: float
    record: str


def worst(found: Sequence[Batch], names: Sequence[str], records: Sequence[Sequence[str]], count: int) -> list[Standing]:
    """The records with the least value/required, each with its governing check."""
    standings = []
    for batch, ids in zip(found, records, strict=True):
        required = [(place, key, margin) for place in batch.places for key, margin in place.margins.items()]
        if not required:
            continue
        reserves = np.array([place.checks[key] / margin for place, key, margin in required])
        reserves = np.nan_to_num(reserves, nan=INCOMPLETE_RESERVE, posinf=math.inf)
        for member in np.argsort(reserves.min(axis=0))[:count]:
            place, key, margin = required[row := int(reserves[:, member].argmin())]
            about = (names[batch.indices[member]], batch.standard, batch.verdicts[member], place.sections[member])
            standings.append(
                Standing(reserves[row, member], *about, key, place.checks[key][member], margin, ids[member])
            )
    return sorted(standings)[:count]


def table(
    found: Sequence[Batch], names: Sequence[str], records: Sequence[Sequence[str]]
) -> tuple[list[str], Iterator[list[Any]]]:
    """In the order of the input."""
    keys = list(dict.fromkeys(key for batch in found for place in batch.places for key in place.checks))
    cells = [[_cells(place, keys) for place in batch.places if place.checks] for batch in found]
    members = (
        (index, number, member) for number, batch in enumerate(found) for member, index in enumerate(batch.indices)
    )

    def rows() -> Iterator[list[Any]]:
        for index, number, member in sorted(members):
            batch = found[number]
            last = (" ".join(batch.warnings[member]), records[number][member])
            for place in cells[number]:
                section, load, *results = next(place)
                yield [names[index], section, load, batch.standard, batch.verdicts[member], *results, *last]

    header = [
        "name",
        "section",
        "load",
        "standard",
        "verdict",
        "row verdict",
        "required",
        *keys,
        "reason",
        "warnings",
        "record",
    ]
    return header, rows()


def _cells(place: Place, keys: Sequence[str]) -> Iterator[tuple[Any, ...]]:
    count = len(place.sections)
    verdicts = overall_each(place.required(), count) if place.margins else [""] * count
    required = ", ".join(f"{key} {margin:g}" for key, margin in place.margins.items())
    factors = (map(_factor, map(float, place.checks[key])) if key in place.checks else [""] * count for key in keys)
    return zip(place.sections, place.loads, verdicts, [required] * count, *factors, _reasons(place), strict=True)


def _factor(value: float) -> float | str:
    return value if math.isfinite(value) else "incomplete" if math.isnan(value) else "inf"


def _reasons(place: Place) -> list[str]:
    reasons = [""] * len(place.sections)
    for variant in place.variants:
        trace, checks = variant.first.trace, variant.first.checks
        text = " ".join(dict.fromkeys(checks[key].reason for key in place.margins if checks[key].reason))
        quoting = [step for step in trace.steps.values() if step.template and step.reason in text]
        for member in variant.members.tolist() if text else ():
            reasons[member] = text
            for step in quoting:
                own = trace.worded(step.template, place.numbers(PLACEHOLDER.findall(step.template), member))
                reasons[member] = reasons[member].replace(step.reason, own)
    return reasons
