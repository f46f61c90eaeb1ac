"""haigh field"""

import math
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from haigh.base.errors import InputError
from haigh.cli.common import (
    DEFAULT_DATABASE,
    ArrayName,
    AsJson,
    Criteria,
    Database,
    DecimalMark,
    Residue,
    Scheduler,
    SkipRows,
    System,
    Units,
    exit_by,
    format_of,
    group,
    print_json,
    tell,
)

app = group()

if TYPE_CHECKING:
    from haigh.datafiles.states import Wanted
    from haigh.results.result import Result


class Reduction(StrEnum):
    von_mises = "von_mises"
    principal = "principal"
    normal_plane = "normal_plane"
    findley = "findley"
    dang_van = "dang_van"
    crossland = "crossland"


class LoadType(StrEnum):
    bending = "bending"
    axial = "axial"


def _of_history(purpose: str, *names: str, **settings: Any) -> Any:
    return typer.Option(*names, help=purpose, rich_help_panel="With a history", **settings)


@app.command()
def field(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...",
            help="The stresses at one or both ends of the cycle; or with --history, the unit load cases.",
        ),
    ],
    component: Annotated[Path, typer.Option(help="A component file, for the material, surface and standard.")],
    unit: Annotated[str | None, typer.Option(help="Of the stresses, unless the file states it.")] = None,
    ratio: Annotated[
        float | None, typer.Option(help="With one state, the other over it: -1 reverses (default), 0 pulses.")
    ] = None,
    step: Annotated[
        list[int] | None, typer.Option(min=1, help="A step of the analysis, at its end. Twice for both ends.")
    ] = None,
    results: Annotated[
        list[int] | None,
        typer.Option("--result", min=1, help="A result, by its number under haigh inspect. Twice for both ends."),
    ] = None,
    array: ArrayName = None,
    reduction: Annotated[
        Reduction | None,
        typer.Option(
            "--reduce",
            help="How a tensor becomes one stress. Without it: von_mises, or for a history what suits each node.",
        ),
    ] = None,
    history: Annotated[
        Path | None, _of_history("A file with one signal for each unit load case, in their order.")
    ] = None,
    column: Annotated[list[str] | None, _of_history("A signal's name or number. Once for each unit load case.")] = None,
    solved_for: Annotated[
        list[str] | None,
        _of_history('The load that a case was solved for, such as "1 kN". Once for each.', metavar="LOAD"),
    ] = None,
    steady: Annotated[
        list[Path] | None, _of_history("The stresses of a load that is always there. May be repeated.")
    ] = None,
    steady_result: Annotated[
        list[int] | None, _of_history("Such a load by its result, in that file or else the first.", min=1)
    ] = None,
    repeats: Annotated[float | None, _of_history("How often the history is run.")] = None,
    residue: Annotated[Residue | None, _of_history("Whether it happens once (half) or repeats.")] = None,
    start: Annotated[
        str | None, _of_history('Leave out what comes before this, such as "2 s".', metavar="TIME")
    ] = None,
    end: Annotated[str | None, _of_history("Leave out what comes after this.", metavar="TIME")] = None,
    keep_codes: Annotated[bool, _of_history("Take a number such as -999 as a sample.", "--keep-codes")] = False,
    load_type: Annotated[
        LoadType | None, typer.Option(help="bending if the stress falls off below the surface, axial if it does not.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write every node's result, as .csv or .vtu.")
    ] = None,
    standard: Annotated[
        str | None, typer.Option(metavar="ID|FILE", help="Use this standard instead of the component's.")
    ] = None,
    criterion: Criteria = None,
    decimal: DecimalMark = None,
    skip_rows: SkipRows = 0,
    scheduler: Scheduler = None,
    db: Database = DEFAULT_DATABASE,
    as_json: AsJson = False,
    units: Units = System.si,
) -> None:
    """Check every node of an FE result, and store one record with the worst."""
    from haigh.auditing.cluster import for_workers
    from haigh.auditing.service import AuditService
    from haigh.base.files import holding_back
    from haigh.cli.views.progress import progress_bar
    from haigh.components.source import read_source
    from haigh.datafiles.states import Stresses, open_solution
    from haigh.extensions.reader import ReadOptions
    from haigh.fields.auditing import Columns, audit_field
    from haigh.fields.cycle import Field
    from haigh.fields.durability import Durability, Watcher
    from haigh.fields.superposition import Superposition
    from haigh.fields.writing import field_output
    from haigh.store import writing

    wanted = _wanted(step, results)
    count, method, kind = max(len(files), len(wanted)), reduction and reduction.value, load_type and load_type.value
    keys = _keys_of_history(repeats, residue, start, end, keep_codes)
    if history:
        _check_unit_load_cases(files, wanted, ratio)
    else:
        _check_load_states(
            count, ratio, method, has_history_options=any((keys, column, solved_for, steady, steady_result))
        )
    steady_files, steady_wanted = _steady_loads(files, steady or [], steady_result or [])
    if output:
        format_of(output, "csv", "vtu", inputs=[*files, *steady_files, *filter(None, [history])])
    service, typed = AuditService(criteria=criterion or []), read_source(component)
    options = ReadOptions("", decimal, skip_rows, array)
    opened = {path: open_solution(path, options, service.registry) for path in dict.fromkeys((*files, *steady_files))}
    states = [Stresses(opened[path], own) for path, own in _paired(files, wanted)]
    constant = [Stresses(opened[path], own) for path, own in _paired(steady_files, steady_wanted)]
    standards = for_workers([standard] if standard else [])
    with holding_back():
        with progress_bar() as progress, field_output(output, states[0]) as write:

            def advance(done: float) -> None:
                progress(files[0].name, round(1e6 * done), 1_000_000)

            def each(columns: Columns) -> None:
                write(columns)
                advance(states[0].done)

            if history:
                keys |= {"decimal": decimal.value} if decimal else {}
                cases = Superposition(
                    states, constant, unit, history, column or (), solved_for or (), keys, method, kind
                )
                source, result = Durability(service, typed, standards, cases).audit(
                    scheduler, Watcher(write, advance, tell)
                )
            else:
                second, other = states[1] if count == 2 else None, -1.0 if ratio is None else ratio
                stresses = Field(states[0], second, other, unit, method or "von_mises", kind)
                source, result = audit_field(service, typed, standards, stresses, scheduler, each)
        with writing(db) as store:
            (result,) = store.add_results({result.component: source}, [result])
    _finish(result, as_json, units)


def _finish(result: "Result", as_json: bool, units: System) -> None:
    from haigh.cli.views.result import summary
    from haigh.cli.views.screen import show

    if as_json:
        print_json({"field": result.context["field"], "results": [result.to_json()]})
    else:
        show(*summary(result, units))
    exit_by([result.verdict])


def _wanted(steps: list[int] | None, results: list[int] | None) -> "list[Wanted]":
    from haigh.datafiles.states import Wanted

    if steps and results:
        raise InputError.at("", "--step", "it cannot stand beside --result. Keep one of them.")
    if steps:
        return [Wanted(step=number) for number in steps]
    return [Wanted(result=number) for number in results] if results else [Wanted()]


def _keys_of_history(
    repeats: float | None, residue: Residue | None, start: str | None, end: str | None, keep_codes: bool
) -> dict[str, Any]:
    """The options that were given, as the keys of a history in a component file."""
    if repeats is not None and not 0 < repeats <= 1e15:
        raise InputError.at("", "--repeats", "it must be greater than zero, and at most 1e15.")
    keys = {"repeats": repeats, "residue": residue and residue.value, "start": start, "end": end}
    return {key: value for key, value in (keys | {"keep_codes": keep_codes or None}).items() if value is not None}


def _check_unit_load_cases(files: list[Path], wanted: "list[Wanted]", ratio: float | None) -> None:
    if ratio is not None or not _can_pair(files, wanted):
        raise InputError.at("", "--history", "give a file or a --result for each unit load case, and no --ratio.")


def _check_load_states(count: int, ratio: float | None, reduction: str | None, has_history_options: bool) -> None:
    if has_history_options or reduction not in (None, "von_mises", "principal"):
        raise InputError.at("", "--history", "this reduction or option is for a history. Add one, or leave it out.")
    if count > 2 or (ratio is not None and (count == 2 or not math.isfinite(ratio))):
        raise InputError.at("", "", "give two load states, or one with a finite --ratio; or more with a --history.")


def _steady_loads(files: list[Path], steady: list[Path], results: list[int]) -> "tuple[list[Path], list[Wanted]]":
    """Their files, and what to read of those. A result without a file of its own is in the first file."""
    steady_files, wanted = steady or (files[:1] if results else []), _wanted(None, results)
    if not _can_pair(steady_files, wanted):
        raise InputError.at("", "--steady-result", "give it once for each --steady file.")
    return steady_files, wanted


def _can_pair(files: list[Path], wanted: "list[Wanted]") -> bool:
    return len(files) <= 1 or len(wanted) <= 1 or len(files) == len(wanted)


def _paired(files: list[Path], wanted: "list[Wanted]") -> "list[tuple[Path, Wanted]]":
    """A single file serves every result, and a single result every file."""
    count = max(len(files), len(wanted)) if files else 0
    return [(files[index % len(files)], wanted[index % len(wanted)]) for index in range(count)]
