"""The JSON that users' scripts read."""

import math
from collections.abc import Sequence
from typing import Any

from haigh.calculation.step import call_text
from haigh.calculation.trace import Trace
from haigh.results.limit_lines import amplitude_at_margin
from haigh.results.notation import Notation
from haigh.results.places import CheckResult, Located, Reading, SectionResult, Spectrum


def json_number(number: float) -> float | str | None:
    """JSON has neither infinity nor NaN."""
    return number if math.isfinite(number) else None if math.isnan(number) else str(number)


def json_numbers(node: Any) -> Any:
    if isinstance(node, dict):
        return {key: json_numbers(value) for key, value in node.items()}
    return (
        list(map(json_numbers, node))
        if isinstance(node, list)
        else json_number(float(node))
        if isinstance(node, float)
        else node
    )


def least_json(readings: Sequence[Reading]) -> float | str | None:
    worst = min(readings, key=lambda reading: reading.worst.check.reserve, default=None)
    return json_number(worst.reserve) if worst else None


def assumption_json(worst: Reading, readings: Sequence[Reading]) -> dict[str, Any]:
    def where(reading: Reading) -> dict[str, Any]:
        found = reading.worst
        check = {"check": found.check.key, "value": json_number(found.check.value), "required": found.check.required}
        return {
            "section": found.section.name,
            "load": found.section.load,
            "cautious_reserve": least_json([reading]),
            **check,
        }

    about = {key: getattr(worst.questions[0], key) for key in ("id", "text", "reading", "settled_by", "cure")}
    return about | where(worst) | {"places": [where(one) for one in readings if one.questions == worst.questions]}


def step_json(trace: Trace, symbol: str) -> dict[str, Any]:
    step, number = trace.steps[symbol], trace.numbers[symbol]
    entry: dict[str, Any] = {"value": json_number(number), "unit": step.unit, "origin": step.origin}
    if step.formula:
        entry |= {"formula": step.formula, "inputs": list(step.inputs)}
    if step.equals:
        entry |= {"formula": f"{step.formula} == {step.equals}", "residual": trace.residuals.get(symbol)}
    if step.between:
        entry["between"] = list(step.between)
    if step.procedure:
        entry |= {"formula": call_text(step), "inputs": list(step.inputs)}
        entry |= {"procedure": step.procedure, "digest": step.digest}
    conditions = [
        {"if": condition.text, "holds": condition.holds} | ({"takes": condition.takes} if condition.takes else {})
        for condition in step.conditions
    ]
    optional = {"reference": step.reference, "meaning": step.meaning, "key": step.key, "case": step.case}
    optional_too = {"takes": step.takes, "gives": step.gives, "conditions": conditions, "reason": step.reason}
    return entry | {key: value for key, value in (optional | optional_too).items() if value}


def located_json(found: Located | None) -> dict[str, str] | None:
    return {"section": found.section.name, "load": found.section.load, "check": found.check.key} if found else None


def section_json(section: SectionResult, notation: Notation) -> dict[str, Any]:
    trace = section.trace
    if "json" not in trace.memory:
        trace.memory["json"] = {symbol: step_json(trace, symbol) for symbol in trace.steps}
    entries, unknown = dict[str, Any](), dict[str, Any]()
    for symbol, shared in trace.memory["json"].items():
        number = trace.numbers[symbol]
        if number - number == 0 and "residual" not in shared:
            entries[symbol] = {**shared, "value": number}
        else:
            (entries if number == number else unknown)[symbol] = step_json(trace, symbol)
    return {
        "name": section.name,
        "load": section.load,
        **({} if section.at is None else {"at": section.at}),
        "near_margin": section.near_margin,
        **({"spectrum": _spectrum(section.spectrum)} if section.spectrum else {}),
        "checks": {key: _check(check, section, notation) for key, check in section.checks.items()},
        "values": entries,
        "unknown": unknown,
    }


def _spectrum(spectrum: Spectrum) -> dict[str, Any]:
    rows = [
        {key: cell if isinstance(cell, str) else json_number(cell) for key, cell in entry.items()}
        for entry in spectrum.entries()
    ]
    return {key: value for key, value in spectrum.about.items() if key not in ("plan", "scaling", "summed")} | {
        "rows": rows
    }


def assembly_json(name: str, locations: Sequence[SectionResult], notation: Notation) -> dict[str, Any]:
    """A list for each kind of its locations, and the checks and values of the whole."""
    document: dict[str, Any] = {}
    for kind, declared in notation.assemblies[name].locations.items():
        document[declared.listed_as] = [
            {symbol: json_number(place.values.get(symbol, math.nan)) for symbol in declared.values}
            | section_json(place, notation)
            for place in locations
            if place.kind == kind
        ]
    whole = next((section_json(place, notation) for place in locations if place.kind == name), {})
    return document | {key: whole.get(key, {}) for key in ("checks", "values")}


def _check(check: CheckResult, section: SectionResult, notation: Notation) -> dict[str, Any]:
    entry: dict[str, Any] = {"value": json_number(check.value), "required": check.required, "verdict": check.verdict}
    if check.reason:
        entry["reason"] = check.reason
    entry |= {"symbol": check.symbol, "load_line": check.load_line}
    for key, symbol in (("utilisation", check.utilisation), ("allowed_amplitude", check.allowed_amplitude)):
        if symbol:
            entry[key] = json_number(section.trace.numbers[symbol])
    if check.allowed_amplitude and check.required:
        entry["allowed_amplitude_at_margin"] = json_number(amplitude_at_margin(section.trace, check, notation))
    return entry
