"""Results as the page shows them. Every number is spelt here, so that the page holds no formula."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from haigh.base.errors import MAX_PROBLEMS, InputError
from haigh.base.names import location_of
from haigh.extensions.diagram import Picture
from haigh.reports.notation import symbol
from haigh.reports.steps import in_print, step_content
from haigh.results import probability
from haigh.results.location_tables import location_rows
from haigh.results.places import CheckResult, SectionResult
from haigh.results.result import Result
from haigh.results.wording import factor_text, finding_text, material_text, place_text, quantity_text, reserve_text

View = dict[str, Any]


def fault_views(error: InputError, content: Any = None, label: str | None = None) -> list[View]:
    """One in the component that has this label knows its place in the form."""
    return [
        {
            "text": str(one),
            "message": one.message,
            "path": location_of(one.field, content) if one.source == label else [],
        }
        for one in error.problems[:MAX_PROBLEMS]
    ]


def place_key(place: SectionResult) -> str:
    return f"{place.kind}|{place.name}|{place.load}"


def place_called(result: Result, key: str) -> SectionResult:
    return next((place for place in result.places if place_key(place) == key), result.weakest)


def table(title: str, header: Sequence[str], rows: Any) -> View:
    """A header that starts with > heads numbers. A cell is text, or says what a click on it does."""
    return {"title": title, "header": header, "rows": list(rows)}


def verdict_cell(verdict: str) -> View:
    return {"text": verdict, "verdict": verdict}


def _value(place: SectionResult, name: str | None, system: str) -> View | str:
    if name is None or name not in place.values:
        return ""
    text = quantity_text(place.values[name], place.trace.steps[name].unit, system, 4, handy=True)
    return {"text": in_print(text), "place": place_key(place), "symbol": name}


def _factor(place: SectionResult, check: CheckResult | None) -> View | str:
    if check is None or not check.symbol:
        return factor_text(check) if check else ""
    return {"text": factor_text(check), "place": place_key(place), "symbol": check.symbol}


def _check_rows(place: SectionResult, system: str) -> Iterator[list[Any]]:
    for key, check in place.checks.items():
        if not check.is_question:
            judged = [f"{check.required:g}", verdict_cell(check.verdict)] if check.required else ["", ""]
            more = (_value(place, name, system) for name in (check.utilisation, check.allowed_amplitude))
            yield [key, _factor(place, check), *judged, *more]


def checks_table(place: SectionResult, system: str, title: str = "") -> View:
    rows = list(_check_rows(place, system))
    width = 6 if any(row[4] or row[5] for row in rows) else 4
    header = ["Check", ">Factor", ">Needs", "Verdict", ">Utilisation", ">Allowed amplitude"]
    return table(title, header[:width], (row[:width] for row in rows))


def side_by_side(title: str, labels: Sequence[str], results: Sequence[Result]) -> View:
    """Each section's governing check under several standards, or each check of one section."""
    rows: list[list[Any]] = [["Verdict", *(verdict_cell(result.verdict) for result in results)]]
    if len({result.standard for result in results}) == 1:
        keys = results[0].weakest.checks
        rows += (
            [key, *(factor_text(one.weakest.checks[key]) if key in one.weakest.checks else "" for one in results)]
            for key in keys
        )
        return table(title, ["Check", *(f">{label}" for label in labels)], rows)
    rows.append(["Governing", *(finding_text(one.governing) if one.governing else "" for one in results)])
    found = [{place_text(place): place.governing for place in result.sections} for result in results]
    for name in dict.fromkeys(name for own in found for name in own):
        rows.append([name, *(f"{factor_text(check)} {check.key}" if (check := own.get(name)) else "" for own in found)])
    return table(title, ["", *labels], rows)


def _tables(result: Result, picked: SectionResult, system: str) -> Iterator[View]:
    if result.sections[1:]:
        checks = (check for place in result.sections for check in place.checks.values())
        keys = list(dict.fromkeys(check.key for check in checks if check.required and not check.is_question))
        rows = (
            [
                {"text": place_text(place), "pick": place_key(place), "picked": place is picked},
                *(_factor(place, place.checks.get(key)) for key in keys),
                verdict_cell(place.standing),
            ]
            for place in result.sections
        )
        yield table("Sections", ["Section", *(f">{key}" for key in keys), "Verdict"], rows)
    if about := result.provenance.probability:
        yield table("Probability of failure", ["Method", "Result"], probability.facts(about))
        yield from (table(*own) for own in probability.tables(about))
    if picked.checks:
        yield checks_table(picked, system, f"Checks at {place_text(picked)}")
    for title, header, listed, symbols in location_rows(result, system):
        yield table(
            title, header, ([*cells[:2], *(_value(place, name, system) for name in symbols)] for place, cells in listed)
        )
    for name, assembly in result.notation.assemblies.items():
        places = result.locations_of(name)
        if limits := [[place.name, *row[:4]] for place in places for row in _check_rows(place, system)]:
            yield table(assembly.checks_title, ["Place", "Check", ">Factor", ">Needs", "Verdict"], limits)


def _incomplete_checks(result: Result, picked: SectionResult) -> list[str]:
    """Each reason once, with the checks that give it."""
    keys_by_reason: dict[str, dict[str, None]] = {}
    for located in result.checks():
        check = located.check
        if check.reason and not check.is_question and (check.required or located.section is picked):
            keys_by_reason.setdefault(check.reason, {})[check.key] = None
    return [f"{', '.join(keys)}: {reason}" for reason, keys in keys_by_reason.items()]


def _summary_values(result: Result, picked: SectionResult, system: str) -> list[list[Any]]:
    named = [(label, picked, name) for label, name in result.provenance.summary.items()]
    for _, whole in result.wholes():
        named += ((step.meaning, whole, step.symbol) for step in whole.trace.steps.values() if step.procedure)
    return [
        [label, symbol(name, printed=result.notation.printed).mathml, cell]
        for label, place, name in named
        if (cell := _value(place, name, system))
    ]


def _questions(result: Result) -> Iterator[View]:
    """Each assumption; and where none decides by itself, the first combination that does."""
    readings = result.assumptions
    if all(reading.holds for reading in readings):
        readings += [reading for reading in result.readings if len(reading.questions) > 1 and not reading.holds][:1]
    for reading in readings:
        yield {
            "text": " ".join(question.text for question in reading.questions),
            "reading": " ".join(question.reading for question in reading.questions),
            "cure": " ".join(question.cure for question in reading.questions),
            "key": reading.questions[0].settled_by,
            "reserve": f"{reserve_text(reading.reserve)} at {place_text(reading.worst.section)}",
            "decides": not reading.holds and result.verdict != "fail",
        }


def result_view(result: Result, picked: SectionResult, system: str) -> View:
    return {
        "verdict": result.verdict,
        "component": result.component,
        "governing": finding_text(result.governing) if result.governing else "No check is required.",
        "about": [result.provenance.standard.title, material_text(result, system)],
        "questions": list(_questions(result)),
        "incomplete": _incomplete_checks(result, picked),
        "warnings": [*result.warnings, *probability.remarks(result.provenance.probability or {"reason": ""})],
        "values": _summary_values(result, picked, system),
        "tables": list(_tables(result, picked, system)),
    }


def steps_view(result: Result, place: SectionResult, system: str) -> View:
    steps = place.trace.steps
    return {
        "place": place_text(place),
        "steps": {
            name: step_content(step, place, result.notation, system, {}) | {"inputs": step.depends}
            for name, step in steps.items()
        },
    }


def picture_view(picture: Picture) -> View:
    def listed(values: Any) -> list[float | None]:
        return [one if math.isfinite(one) else None for one in np.asarray(values, float).tolist()]

    panels = [
        {
            "x": asdict(panel.x),
            "y": asdict(panel.y),
            "to_scale": panel.to_scale,
            "series": [vars(one) | {"x": listed(one.x), "y": listed(one.y)} for one in panel.series],
        }
        for panel in picture.panels
    ]
    return {"caption": picture.caption, "side_by_side": picture.side_by_side, "panels": panels}
