"""What a checker needs to sign a result without turning the page."""

import math
from collections.abc import Iterator
from pathlib import PurePath

from haigh.reports.steps import Content, in_print
from haigh.results import probability
from haigh.results.input_tables import spoken
from haigh.results.places import Located
from haigh.results.questions import assumption_rows
from haigh.results.result import Result
from haigh.results.wording import factor_text, material_text, place_text, quantity_text


def check_title(found: Located) -> str:
    step = found.section.trace.steps.get(found.check.symbol)
    return step.meaning if step else spoken(found.check.key.replace(".", " "))


def first_page(result: Result, system: str, shows_loads: bool) -> Content:
    standard, worst = result.provenance.standard, list(_worst_of_each_check(result))
    shown = (found for found in worst if found.check.required is None and not math.isnan(found.check.value))
    return {
        "component": result.component,
        "description": str(result.content.get("description", "")),
        "verdict": result.verdict,
        "governing": _governing(result.governing),
        "cautions": [],
        "facts": list(_facts(result, system, shows_loads)),
        "checks": [
            [
                check_title(one),
                place_text(one.section),
                factor_text(one.check),
                f"{one.check.required:g}",
                one.check.verdict,
            ]
            for one in worst
            if one.check.required is not None
        ],
        "beside": "; ".join(f"{check_title(one)} {factor_text(one.check)}" for one in shown),
        "assumed": [[*row[:-1], row[-1].replace("_", " ")] for row in assumption_rows(result)],
        "limits": [
            [label, " ".join(texts) or "The record does not say."]
            for label, texts in (("Not covered", standard.not_covered), ("Sources", standard.sourcing))
        ],
    }


def _governing(found: Located | None) -> str:
    if found is None:
        return "No check is required."
    check, place = found.check, place_text(found.section)
    if check.is_question:
        return f"An assumption decides the verdict at {place}"
    value = "could not be made" if check.verdict == "incomplete" else factor_text(check)
    return f"{check_title(found)}: {value} (needs {check.required:g}) at {place}"


def _facts(result: Result, system: str, shows_loads: bool) -> Iterator[list[str]]:
    # A duty cycle's own steps hold no material.
    place = (
        next(one for one in result.sections if one.name == result.weakest.name)
        if result.weakest.kind == "duty"
        else result.weakest
    )
    context, steps, values = result.provenance, place.trace.steps, place.values
    typed = result.content.get("material", {})
    own = (
        step
        for step in steps.values()
        if step.key.startswith("material.") and step.unit == "MPa" and step.symbol in values
    )
    strengths = [
        (
            f"{step.key.partition('.')[2].replace('_', ' ')} "
            f"{in_print(quantity_text(values[step.symbol], step.unit, system, 4))}"
        )
        for step in own
    ]
    if material := "; ".join(
        filter(None, [material_text(result, system) or str(typed.get("name", "")), ", ".join(strengths)])
    ):
        yield ["Material", material]
    if field := context.field_summary:
        names = ", ".join(dict.fromkeys(PurePath(file["file"]).name for file in field.files))
        yield ["Loads", f"The worst nodes of {names}" + ("" if field.proportional is None else f": {field.cycle}")]
        if field.has_unread_nodes:
            yield [
                "Nodes",
                f"{field.nodes}. The slowest cautious reading was made at the {field.read_cautiously} worst.",
            ]
    elif not shows_loads:
        yield ["Loads", "Too many for this page. They stand under Inputs."]
    line = f", on the {context.load_line.replace('_', ' ')} load line" * result.notation.has_load_line
    yield ["Standard", f"{context.standard.title}; {context.margins.replace('_', ' ')} margins{line}"]
    if about := context.probability:
        yield ["Probability", " ".join([f"{next(probability.facts(about))[1]}.", *probability.remarks(about)])]
    made = (
        f"{result.record[:12]}, revision {result.revision}, by {result.author}, {result.created}"
        if result.record
        else ""
    )
    yield ["Record", made or "not stored"]


def _worst_of_each_check(result: Result) -> Iterator[Located]:
    def badness(found: Located) -> tuple[bool, float, bool, float]:
        check = found.check
        return check.required is None, check.reserve, math.isnan(check.value), check.value

    for key in dict.fromkeys(found.check.key for found in result.checks() if not found.check.is_question):
        yield min((found for found in result.checks() if found.check.key == key), key=badness)
