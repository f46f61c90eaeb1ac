"""The results of many audits as a table, with a row for each section and load case."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from haigh.calculation.equation import PLACEHOLDER
from haigh.calculation.verdicts import INCOMPLETE, PASS, overall_grade, rank
from haigh.results.batch import Batch, BatchReading, Place, as_verdicts
from haigh.results.places import OPEN_QUESTION
from haigh.results.questions import assumption_line, question_text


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
        required = [
            (place, key, place.checks[key], margin) for place in batch.places for key, margin in place.margins.items()
        ]
        if not required:
            continue
        for reading in batch.readings:
            required.append(
                (reading.places[0], OPEN_QUESTION, np.where(reading.grades == PASS, math.inf, math.nan), 1.0)
            )
        reserves = rank(np.array([values / margin for *_, values, margin in required]))
        for member in np.argsort(reserves.min(axis=0))[:count]:
            place, key, values, margin = required[row := int(reserves[:, member].argmin())]
            about = (names[batch.indices[member]], batch.standard, batch.verdicts[member], place.sections[member])
            standings.append(Standing(reserves[row, member], *about, key, values[member], margin, ids[member]))
    return sorted(standings)[:count]


def table(
    found: Sequence[Batch], names: Sequence[str], records: Sequence[Sequence[str]]
) -> tuple[list[str], Iterator[list[Any]]]:
    """In the order of the input."""
    keys = list(dict.fromkeys(key for batch in found for place in batch.places for key in place.checks))
    cells = [[_cells(batch, row, keys) for row, place in enumerate(batch.places) if place.checks] for batch in found]
    members = (
        (index, number, member) for number, batch in enumerate(found) for member, index in enumerate(batch.indices)
    )

    def rows() -> Iterator[list[Any]]:
        for index, number, member in sorted(members):
            batch = found[number]
            last = (" ".join(batch.warnings[member]), records[number][member])
            for place in cells[number]:
                section, load, *results, assumed = next(place)
                yield [names[index], section, load, batch.standard, batch.verdicts[member], *results, *last, assumed]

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
        "assumptions",
    ]
    return header, rows()


def _reasons_and_assumptions(
    place: Place, readings: Sequence[BatchReading], blocked: Mapping[int, Any]
) -> tuple[list[str], list[str]]:
    """For each member. `blocked` says, by the id of a worst case, which members it keeps from passing."""
    reasons = _reasons(place)
    assumed = [""] * len(reasons)
    for member in np.flatnonzero(np.any([reading.present for reading in readings], axis=0)).tolist():
        own = [(one, one.worst[0][member], one.worst[1][member]) for one in readings if one.present[member]]
        assumed[member] = assumption_line((one.questions[0].id, left) for one, _, left in own if not one.questions[1:])
        blocking = [entry for entry in own if blocked[id(entry[0])][member]]
        if blocking:
            alone = [entry for entry in blocking if not entry[0].questions[1:]] or blocking
            reasons[member] = " ".join(
                question_text(one.questions, place.reserve[member], left, key) for one, key, left in alone
            )
    return reasons, assumed


def _cells(batch: Batch, row: int, keys: Sequence[str]) -> Iterator[tuple[Any, ...]]:
    place, count = batch.places[row], len(batch)
    readings = [reading for reading in batch.readings if row in reading.rows]
    blocked = {id(reading): batch.blocked(reading) == row for reading in readings}
    grades = overall_grade(place.grades(), (np.where(here, INCOMPLETE, PASS) for here in blocked.values()))
    verdicts = as_verdicts(grades, count) if place.margins else [""] * count
    required = ", ".join(f"{key} {margin:g}" for key, margin in place.margins.items())
    factors = (map(_factor, map(float, place.checks[key])) if key in place.checks else [""] * count for key in keys)
    reasons, assumed = _reasons_and_assumptions(place, readings, blocked)
    return zip(place.sections, place.loads, verdicts, [required] * count, *factors, reasons, assumed, strict=True)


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
