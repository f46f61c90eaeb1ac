"""Answers that calculate: the calculator, a component's check, what would pass, and storing a record."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from haigh.api.calculator import ALL_LINES, diagram, quick_check, restated
from haigh.auditing.service import AuditService
from haigh.base.errors import InputError
from haigh.base.files import parse_toml
from haigh.components.checking import read_component
from haigh.components.source import Source, read_source
from haigh.components.vocabulary import DEFAULT_STANDARD
from haigh.pipeline.failures import StepError, running, step_named
from haigh.pipeline.recording import result_of
from haigh.reports.pictures import in_units, pictures_of
from haigh.results.result import Result
from haigh.results.wording import place_text
from haigh.sizing.goal import Goal
from haigh.sizing.influences import allowed_load, load_scale_text
from haigh.sizing.search import UnreachedError
from haigh.sizing.sections import size_all
from haigh.sizing.wording import cautious_notes, closing_notes, size_rows
from haigh.store import reading, writing
from haigh.web.documents import merged
from haigh.web.files import source_of
from haigh.web.requests import Asked
from haigh.web.views import View, fault_views, picture_view, place_called, result_view, side_by_side, steps_view, table
from haigh.web.workshop import Workshop


def _calculated(service: AuditService, typed: dict[str, str]) -> list[Result]:
    lines = ALL_LINES if typed.get("load_line") == "all" else [typed.get("load_line")]
    return [quick_check(service, {**typed, "load_line": line}, DEFAULT_STANDARD) for line in lines]


def calculate(workshop: Workshop, asked: Asked) -> View:
    try:
        results = _calculated(service := workshop.service, asked.calculator or {})
    except InputError as error:
        return {"faults": fault_views(error, {}, "")}
    # With several load lines, the verdict is that of the worst.
    worst = min(results, key=lambda result: result.weakest.reserve)
    view, picture = (
        result_view(worst, worst.weakest, asked.units),
        diagram([worst, *(one for one in results if one is not worst)], service, asked.units),
    )
    labels = [result.provenance.load_line.replace("_", " ") for result in results]
    view["governing"] = view["governing"].removesuffix(f" at {place_text(worst.weakest)}")
    view["tables"][0]["title"] = f"On the {labels[results.index(worst)]} load line"
    view["tables"] += [side_by_side("On each load line", labels, results)] * bool(results[1:])
    return view | {"pictures": [picture_view(picture)] if picture else []}


def restate(workshop: Workshop, asked: Asked) -> View:
    return {"calculator": restated(asked.calculator or {}, asked.units)}


def shown(result: Result, asked: Asked, service: AuditService) -> View:
    place, undrawn = place_called(result, asked.place), list[str]()
    pictures = pictures_of(
        result, place if place in result.sections else result.weakest, asked.units, undrawn.append, service.registry
    )
    view = result_view(result, place, asked.units)
    return view | {"pictures": list(map(picture_view, pictures.values())), "warnings": [*view["warnings"], *undrawn]}


def _sketches(service: AuditService, source: Source, system: str) -> Iterator[View]:
    with suppress(InputError):
        component = read_component(source.content, service.own_method(source).vocabulary)[0]
        for name in component.solved.values():
            with suppress(StepError), running("solver", name):
                if picture := step_named(service.registry, "solver", name).sketch(component, system):
                    yield picture_view(in_units(picture, system))


def _audited(service: AuditService, source: Source) -> Result:
    return result_of(service.assess(source), with_probability="scatter" in source.content)


def check(workshop: Workshop, asked: Asked) -> View:
    service, source = workshop.service, source_of(workshop, asked.document)
    try:
        result = _audited(service, source)
    except InputError as error:
        return {
            "faults": fault_views(error, source.content, source.label),
            "pictures": list(_sketches(service, source, asked.units)),
        }
    view, others = shown(result, asked, service), list[Result]()
    for name in asked.beside:
        try:
            path = service.catalogue.locate(name, source.folder, "", "")
            others += service.audit(
                replace(source, stored=True), [name if name in service.catalogue.ids() else str(path)]
            ).results
        except InputError as error:
            view["warnings"].append(f"{name}: {error.problems[0]}")
    if others := [one for one in others if one.standard != result.standard]:
        compared = [result, *others]
        view["tables"].insert(0, side_by_side("Standards side by side", [one.standard for one in compared], compared))
    return view


def explain(workshop: Workshop, asked: Asked) -> View:
    if asked.record:
        with reading(workshop.db) as store:
            result = store.record(asked.record)
    elif asked.calculator is not None:
        result = min(_calculated(workshop.service, asked.calculator), key=lambda one: one.weakest.reserve)
    else:
        result = _audited(workshop.service, source_of(workshop, asked.document))
    return steps_view(result, place_called(result, asked.place), asked.units)


def would_pass(workshop: Workshop, asked: Asked) -> View:
    goal = Goal(workshop.service, source_of(workshop, asked.document), [], None, None)
    view: View = {"notes": [], "tables": [], "edits": []}
    try:
        scale, trial = allowed_load(goal)
        view["notes"] += [load_scale_text(scale, trial), *cautious_notes(trial.questions)]
    except (UnreachedError, InputError) as error:
        view["notes"].append(f"No allowed load: {error}")
    try:
        sized = size_all(goal, None, None, False, None)
    except (UnreachedError, InputError) as error:
        return view | {"notes": [*view["notes"], f"No size: {error}"]}
    edits = {key: value for one in sized for key, value in one.edits.items()}
    notes = list(dict.fromkeys([*view["notes"], *closing_notes(sized, goal.audit(edits))]))
    return {"notes": notes, "tables": [table("", *size_rows(sized, asked.units))], "edits": list(edits.items())}


def store_record(workshop: Workshop, asked: Asked) -> View:
    """As `haigh audit` of the file would. With unsaved changes, the record names no file."""
    document, source = asked.document, source_of(workshop, asked.document)
    source = replace(source, content=parse_toml(merged(document.text, document.content, document.file), document.file))
    with suppress(InputError):
        if document.file and (saved := read_source(workshop.path(document.file))).content == source.content:
            source = saved
    audited = AuditService().audit(source)
    with writing(workshop.db) as store:
        (result,) = store.add_results({audited.name: audited.source}, audited.results)
    return {"record": result.record, "revision": result.revision, "has_file": source.file is not None}


ANSWERS = {
    "calculate": calculate,
    "restate": restate,
    "check": check,
    "explain": explain,
    "would_pass": would_pass,
    "store": store_record,
}
