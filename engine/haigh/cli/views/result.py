"""A result on one screen."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from rich.console import RenderableType
from rich.text import Text

from haigh.cli.views.assembly import assembly_tables
from haigh.cli.views.screen import VERDICT_STYLES, factor, table, text, value_text, verdict_text
from haigh.results import probability
from haigh.results.context import FieldSummary
from haigh.results.limit_lines import amplitude_at_margin
from haigh.results.places import SectionResult, Spectrum
from haigh.results.questions import assumption_line, assumption_rows
from haigh.results.result import Result
from haigh.results.wording import finding_text, material_text, number_text, place_text, quantity_text, source_text


def headline(result: Result, verdict: str) -> Text:
    revision = f", revision {result.revision}" if result.revision else ""
    return Text.assemble(text(verdict.upper(), VERDICT_STYLES[verdict]), "  ", text(result.component, "bold"), revision)


def summary(result: Result, system: str) -> Iterator[RenderableType]:
    context = result.provenance
    yield headline(result, result.verdict)
    yield from _facts(result, system)
    if field := context.field_summary:
        yield from _field_facts(field, system)
    yield ""
    yield from _weakest_section(result, system)
    yield from assembly_tables(result, system)
    if context.probability and "reason" not in context.probability:
        yield from ("", *probability_of(context.probability))
    yield from remarks(result)


def _facts(result: Result, system: str) -> Iterator[str]:
    context = result.provenance
    yield f"Standard   {result.standard}: {context.standard.title}"
    load_line = f", {context.load_line} load line" if context.notation.has_load_line else ""
    yield f"           {context.margins} margins{load_line}"
    if material := material_text(result, system):
        yield f"Material   {material}"
    if governing := result.governing:
        yield f"Governing  {finding_text(governing)}"
    # With no mean stress several criteria tie, and only rounding would pick one.
    if (lowest := result.lowest) and not (governing and math.isclose(lowest.check.value, governing.check.value)):
        yield f"Lowest     {finding_text(lowest)}"
    if assumed := result.assumptions:
        yield f"Assumes    {assumption_line((reading.questions[0].id, reading.reserve) for reading in assumed)}"
    if result.record:
        yield f"Record     {result.record[:12]}"


def _field_facts(field: FieldSummary, system: str) -> Iterator[str]:
    cycle = field.cycle or ("two load states" if field.ratio is None else f"one load state with R = {field.ratio:g}")
    yield f"Field      {field.nodes} nodes, {field.failed} fail, {field.incomplete} incomplete; {cycle}"
    if field.proportional is not None:
        yield f"           the loading is proportional at {field.proportional} of them"
        yield f"           {field.reduction}"
    if field.has_unread_nodes:
        yield f"           the slowest cautious reading was made at the {field.read_cautiously} worst nodes"
    largest = quantity_text(field.largest, "MPa", system)
    place = field.largest_at or f"node {field.largest_node}"
    measure = "von Mises" if field.measure == "von_mises" else field.measure.replace("_", " ")
    yield f"           largest {measure} stress {largest}, at {place}"


def _weakest_section(result: Result, system: str) -> Iterator[RenderableType]:
    section = result.weakest
    if len(result.sections) > 1:
        yield from (_all_sections(result), "", text(place_text(section), "bold"))
    if section.checks:
        yield _checks(section, result, system)
    if shown := [symbol for symbol in result.provenance.summary.values() if symbol in section.values]:
        yield ", ".join(f"{symbol} {value_text(section, symbol, system)}" for symbol in shown)
    for place in result.sections:
        if place.spectrum and place.name == section.name:
            yield from _spectrum(place, place.spectrum, result.notation.life["cycles"], system)


def probability_of(about: Mapping[str, Any]) -> Iterator[RenderableType]:
    yield from (f"{label:<12} {words}" for label, words in probability.facts(about))
    for _, header, rows in probability.tables(about):
        yield from ("", table(header, rows))
    yield from ("", *probability.remarks(about))


def remarks(result: Result) -> Iterator[Text]:
    reasons: dict[str, tuple[dict[str, None], dict[str, None]]] = {}
    for found in result.checks():
        if found.check.reason:
            keys, places = reasons.setdefault(found.check.reason, ({}, {}))
            keys[found.check.key] = places[found.section.name] = None
    for reason, (keys, places) in reasons.items():
        where = ", ".join(places) if len(places) < 3 else f"{len(places)} sections"
        yield Text.assemble(verdict_text("incomplete"), text(f": {', '.join(keys)} at {where}: {reason}"))
    for warning in result.warnings:
        yield Text.assemble(text("warning", "yellow"), text(f": {warning}"))


def all_values(section: SectionResult, system: str) -> Iterator[RenderableType]:
    rows = (
        (
            symbol,
            quantity_text(section.trace.numbers[symbol], step.unit, system),
            step.formula or step.meaning,
            step.reason or (step.reference if step.formula else source_text(step)),
        )
        for symbol, step in section.trace.steps.items()
    )
    yield from ("", text(place_text(section), "bold"), table(["Symbol", "Value", "Formula or meaning", "Source"], rows))


def assumptions_in_full(result: Result) -> Iterator[RenderableType]:
    if rows := assumption_rows(result):
        yield from ("", table(["Assumption", "Cautious reading", "Worst place", ">Reserve", "Settled by"], rows))


def standing(section: SectionResult) -> Text:
    return text(section.standing, VERDICT_STYLES.get(section.standing, "yellow"))


def _checks(section: SectionResult, result: Result, system: str) -> RenderableType:
    rows = [
        (
            key if check.load_line in (result.provenance.load_line, "") else f"{key} ({check.load_line})",
            factor(check),
            "" if check.required is None else f"{check.required:g}",
            verdict_text(check.verdict),
            value_text(section, check.utilisation, system),
            value_text(section, check.allowed_amplitude, system),
            ""
            if math.isnan(allowed := amplitude_at_margin(section.trace, check, result.notation))
            else quantity_text(allowed, "MPa", system, 4),
        )
        for key, check in section.checks.items()
        if not check.is_question
    ]
    headers = [
        "Check",
        ">Factor",
        ">Needs",
        "Verdict",
        ">Utilisation",
        ">Amplitude at\nfactor 1",
        ">Amplitude at\nthe margin",
    ]
    width = len(headers) if any(row[4] or row[5] for row in rows) else 4
    return table(headers[:width], (row[:width] for row in rows))


def _spectrum(place: SectionResult, spectrum: Spectrum, cycles: str, system: str) -> Iterator[RenderableType]:
    about, entries = spectrum.about, spectrum.entries()
    if spectrum.origin:
        samples = f" in {about['samples']} samples" if "samples" in about else ""
        yield from (
            "",
            f"{spectrum.origin}{_channel(about)}: {value_text(place, cycles, system)}{samples}",
            about["method"],
        )
    elif len(entries) > 1:
        rows = (
            [
                cell if isinstance(cell, str) else f"{cell:.1%}" if key == "share" else number_text(cell, 4)
                for key, cell in entry.items()
            ]
            for entry in entries
        )
        yield from ("", table([key.capitalize() if key == "load" else f">{key}" for key in entries[0]], rows))


def _channel(about: Mapping[str, Any]) -> str:
    own = about.get("channel")
    return f", column {own['name']} in {about['read_as']['unit']}" if own else ""


def _all_sections(result: Result) -> RenderableType:
    checks = (check for section in result.sections for check in section.checks.values())
    keys = list(dict.fromkeys(check.key for check in checks if check.required is not None and not check.is_question))
    rows = (
        (place_text(section), *(factor(section.checks.get(key)) for key in keys), standing(section))
        for section in result.sections
    )
    return table(["Section", *(f">{key}" for key in keys), "Verdict"], rows)
