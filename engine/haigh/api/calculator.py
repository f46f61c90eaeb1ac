"""The one-line check: stresses and strengths, made into a component."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from haigh.auditing.service import AuditService
from haigh.base.errors import InputError, Problem
from haigh.base.quantities import read_quantity
from haigh.components.source import Source
from haigh.components.vocabulary import LOAD_LINES
from haigh.pipeline.assessment import Assessment
from haigh.pipeline.recording import result_of
from haigh.results.places import SectionResult
from haigh.results.result import Result
from haigh.results.wording import quantity_text

if TYPE_CHECKING:
    from haigh.extensions.diagram import Picture

STRESSES = ("amplitude", "mean", "min", "max", "endurance_limit", "ultimate_strength", "yield_strength")
ALL_LINES = LOAD_LINES[:3]
# The keys that the component calls otherwise.
_KEYS = {"Se": "endurance_limit", "name": "material", "bending": "min", 'load "load"': "amplitude"}
EXAMPLE = {
    "amplitude": "100 MPa",
    "mean": "120 MPa",
    "endurance_limit": "300 MPa",
    "ultimate_strength": "600 MPa",
    "yield_strength": "360 MPa",
}
EXAMPLE |= {"material": "42CrMo4+QT", "surface": "machined", "diameter": "30 mm"}
_FLAGS = {"ultimate_strength": "--ultimate", "yield_strength": "--yield"}


def flagged(error: InputError) -> InputError:
    """With the command's flags for the calculator's keys."""
    known = (*STRESSES, "load_line", "margins")
    flags = {key: _FLAGS.get(key, f"--{key.replace('_', '-')}") for key in known}
    return InputError(replace(one, field=flags.get(one.field, one.field)) for one in error.problems)


def quick_check(service: AuditService, typed: Mapping[str, Any], standard: str, fatigue_only: bool = False) -> Result:
    """A problem's field is one of the typed keys, where one is to blame."""
    typed = {key: value for key, value in typed.items() if value is not None}
    if problems := list(_problems_with(typed)):
        raise InputError(problems)
    try:
        assessment = service.assess(Source(_as_component(typed), ""), [standard])
        result = result_of(assessment)
    except InputError as error:
        raise InputError(map(_with_typed_key, error.problems)) from None
    return _without_static_checks(assessment, result) if fatigue_only else result


def _problems_with(typed: Mapping[str, Any]) -> Iterator[Problem]:
    for key in STRESSES:
        if key in typed:
            try:
                read_quantity(typed[key], "MPa")
            except ValueError as error:
                yield Problem("", key, str(error))
    if not typed.keys() & {"amplitude", "min", "max"}:
        yield Problem("", "amplitude", "the amplitude is needed, or else min and max. Add it.")


def _as_component(typed: Mapping[str, Any]) -> dict[str, Any]:
    def table(*keys: str, **renamed: str) -> dict[str, Any]:
        sources = {key: key for key in keys} | renamed
        return {key: typed[source] for key, source in sources.items() if source in typed}

    load = {"name": "load", "bending": table("amplitude", "mean", "min", "max")}
    section = {"name": "point", **table("surface", "diameter"), "given": table(Se="endurance_limit"), "load": [load]}
    material = table("ultimate_strength", "yield_strength", name="material")
    return {"name": "calc", **table("load_line", "margins"), "material": material, "section": [section]}


def _with_typed_key(problem: Problem) -> Problem:
    """A problem of the component, under the key that the user knows."""
    word = problem.field.replace('", ', '".').rpartition(".")[2]
    return problem if problem.source else replace(problem, field=_KEYS.get(word, word))


def _without_static_checks(assessment: Assessment, result: Result) -> Result:
    """A criterion that the user has added stays required."""
    margins = assessment.options.margins
    added = {key for key in margins if key.partition(".")[0] in assessment.method.extra}
    static = _static_checks(result.sections[0]) - added
    result = result_of(assessment.with_margins({key: margin for key, margin in margins.items() if key not in static}))
    places = (
        replace(place, checks={key: check for key, check in place.checks.items() if key not in static})
        for place in result.places
    )
    return replace(result, places=tuple(places), warnings=(*result.warnings, "yield was not checked."))


def restated(typed: Mapping[str, str], system: str) -> dict[str, str]:
    """What can be read, in the units of a system, with the stress in both of its forms."""
    found = {}
    for key, unit in (dict.fromkeys(STRESSES, "MPa") | {"diameter": "mm"}).items():
        with suppress(KeyError, ValueError):
            found[key] = float(read_quantity(typed[key], unit).value)
    if found.keys() >= {"min", "max"}:
        found |= {"amplitude": (found["max"] - found["min"]) / 2, "mean": (found["max"] + found["min"]) / 2}
    elif "amplitude" in found and ("mean" in found or "mean" not in typed):
        found |= {"min": found.get("mean", 0) - found["amplitude"], "max": found.get("mean", 0) + found["amplitude"]}
    return {key: quantity_text(value, "mm" if key == "diameter" else "MPa", system, 6) for key, value in found.items()}


def _static_checks(place: SectionResult) -> set[str]:
    """Those that the endurance limit does not enter."""
    moved = {"Se"}
    for symbol, step in place.trace.steps.items():
        moved |= {symbol} if moved.intersection(step.depends) else set()
    return {key for key, check in place.checks.items() if check.symbol and check.symbol not in moved}


def diagram(results: Sequence[Result], service: AuditService, system: str) -> "Picture | None":
    """The first result's main diagram, with the load lines of all."""
    from haigh.reports.pictures import pictures_of

    drawn = [
        picture
        for one in results
        for picture in pictures_of(one, one.weakest, system, lambda _: None, service.registry, 1).values()
    ]
    if not drawn[1:]:
        return next(iter(drawn), None)
    lines = [
        replace(series, name=f"load line: {result.provenance.load_line.replace('_', ' ')}", style=style)
        for result, picture, style in zip(results, drawn, ("guide", "mark", "dotted"), strict=False)
        for series in picture.panels[0].series
        if series.style == "guide"
    ]
    *rest, point = (series for series in drawn[0].panels[0].series if series.style != "guide")
    return replace(drawn[0], panels=[replace(drawn[0].panels[0], series=[*rest, *lines, point])])
