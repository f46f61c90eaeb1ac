"""The commands that take components in: new, add and audit."""

import json
import os
import re
from collections.abc import Iterator
from enum import StrEnum
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from haigh.base.errors import InputError, Problem, collecting
from haigh.cli.common import (
    DEFAULT_DATABASE,
    AsJson,
    Criteria,
    Database,
    DecimalMark,
    Scheduler,
    Standards,
    System,
    Units,
    exit_by,
    format_of,
    group,
    harmless,
    print_json,
    tell,
)
from haigh.cli.views.progress import progress_bar

if TYPE_CHECKING:
    from haigh.auditing.service import Audited, AuditService
    from haigh.components.family import Family
    from haigh.components.source import Source
    from haigh.results.result import Result

app = group()

LIST_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx")
# More components than this are shown as totals.
SHOWN_IN_FULL = 8


class Starter(StrEnum):
    section = "section"
    shaft = "shaft"
    beam = "beam"
    list = "list"


@app.command()
def new(
    file: Annotated[Path, typer.Argument(help="The file to write.")] = Path("component.toml"),
    standard: Annotated[str | None, typer.Option(metavar="ID|FILE", help="With the inputs of this standard.")] = None,
    kind: Annotated[
        Starter | None, typer.Option(help="What to start from. By default a section, or as .csv a list.")
    ] = None,
) -> None:
    """Write a commented section, shaft, beam or parts list to start from."""
    import tomli

    from haigh.authoring.scaffolds import component_text, list_text, template, write_new

    path = file if file.suffix else Path(f"{file}.{'csv' if kind == Starter.list else 'toml'}")
    path = path.with_suffix(".csv") if kind == Starter.list and file == Path("component.toml") else path
    if kind and (kind == Starter.list) != _is_list(str(path)):
        raise InputError.at(str(path), "--kind", "a list's name ends in .csv, and any other's in .toml.")
    if path.suffix.lower() not in (".toml", ".csv"):
        raise InputError.at(
            str(path), "", "the name must end in .toml or .csv. A spreadsheet can save the CSV as xlsx."
        )
    named = os.path.relpath(standard, path.parent) if standard and standard.lower().endswith(".toml") else standard
    if kind in (Starter.shaft, Starter.beam):
        text = template(f"{kind}.toml")
        if standard and named and _service([]).method(standard):
            text = re.sub(r"(?m)^standard = .*", lambda _: f"standard = {json.dumps(named)}", text)
        write_new(path, text)
    elif standard and named:
        text = component_text(_service([]).method(standard), named)
        write_new(path, list_text(tomli.loads(text)) if _is_list(str(path)) else text)
    else:
        write_new(path, template("parts.csv" if _is_list(str(path)) else "section.toml"))
    print(harmless(f"Wrote {path}. Edit it, then run: haigh audit {path}"))


@app.command()
def audit(
    targets: Annotated[
        list[str] | None,
        typer.Argument(metavar="FILE|NAME...", help="Component files, parts lists, or stored components."),
    ] = None,
    everything: Annotated[bool, typer.Option("--all", help="Audit every stored component.")] = False,
    standard: Standards = None,
    criterion: Criteria = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Also write the results, as .csv or .xlsx.")
    ] = None,
    decimal: DecimalMark = None,
    scheduler: Scheduler = None,
    db: Database = DEFAULT_DATABASE,
    as_json: AsJson = False,
    units: Units = System.si,
) -> None:
    """Store components, check them, and write a record for each component and standard."""
    targets, standards = targets or [], standard or []
    if not targets and not everything:
        raise InputError.at("", "", "name a component file or a stored component, or use --all.")
    files = [target for target in targets if _is_file(target)]
    if output:
        format_of(output, "csv", "xlsx", inputs=files)
    problems: list[Problem] = []
    service = _service(criterion or [])
    inputs = _read(service, files, standards, decimal, problems)
    if everything or len(files) < len(targets):
        with collecting(problems):
            inputs += _stored(db, [target for target in targets if target not in files], everything, inputs)
        tell("Stored components are audited as they were stored. To pick up changes, audit their files.")
    if len(inputs) > SHOWN_IN_FULL or output or scheduler or any(map(_is_list, files)):
        from haigh.auditing.gathering import in_families
        from haigh.cli.commands.bulk import audit_in_bulk

        if problems:
            raise InputError(problems)
        audit_in_bulk(service, in_families(service, inputs, standards), standards, db, output, scheduler, as_json)
        return
    with collecting(problems), progress_bar() as service.progress:
        audited = service.audit_all(_sources(inputs), standards)
    if problems:
        raise InputError(problems)
    _store_and_show(audited, db, as_json, units)


def _stored(db: Database, names: list[str], everything: bool, read: "list[Source | list[Family]]") -> "list[Source]":
    """The named components. With `everything` all others too, unless a file that was `read` takes their place."""
    from haigh.store import reading

    with reading(db) as store:
        if everything:
            in_files = {str(source.content.get("name")) for source in _sources(read)}
            names = [*names, *(name for name in store.components() if name not in in_files)]
        return list(store.sources(list(dict.fromkeys(names))))


def _store_and_show(audited: "list[Audited]", db: Database, as_json: bool, units: System) -> None:
    from haigh.store import writing

    with writing(db) as store:
        results = store.add_results(
            {one.name: one.source for one in audited}, [result for one in audited for result in one.results]
        )
    failed = {result.component for result in results if result.verdict == "fail"}
    file = next((one.source.label for one in audited if one.name in failed and not one.source.stored), "FILE")
    hint = f"To see what would pass: haigh size {file}, or with --allowed-load or --sensitivity"
    finish(results, as_json, units, hint if failed else "")


@app.command()
def add(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Component files or parts lists.")],
    decimal: DecimalMark = None,
    db: Database = DEFAULT_DATABASE,
    as_json: AsJson = False,
) -> None:
    """Check component files and store them, without writing a record."""
    from haigh.auditing.bulk import audit_many
    from haigh.auditing.gathering import in_families
    from haigh.store import writing

    problems: list[Problem] = []
    families = in_families(service := _service([]), _read(service, files, [], decimal, problems))
    with collecting(problems), progress_bar() as progress:
        typed, _ = audit_many(service, families, [], None, progress)
    if problems:
        raise InputError(problems)
    with writing(db) as store:
        added = dict(zip((one.name for one in typed), store.add_revisions(typed), strict=True)).items()
    if as_json:
        print_json(
            {"components": [{"component": name, "revision": number, "new": new} for name, (_, number, new) in added]}
        )
    elif len(added) > SHOWN_IN_FULL:
        count = sum(new for _, (_, _, new) in added)
        print(f"{len(added)} components: {count} stored as new revisions, {len(added) - count} unchanged")
    else:
        for name, (_, number, new) in added:
            print(harmless(f"{name}: revision {number} {'stored' if new else 'is unchanged'}"))


def _is_list(target: str) -> bool:
    return target.lower().endswith(LIST_ENDINGS)


def _sources(inputs: "list[Source | list[Family]]") -> "Iterator[Source]":
    for one in inputs:
        yield from (source for family in one for source in family.members()) if isinstance(one, list) else [one]


def _is_file(target: str) -> bool:
    return target.lower().endswith(".toml") or _is_list(target) or os.path.isfile(target)


def _read(
    service: "AuditService", files: list[str], standards: list[str], decimal: str | None, problems: list[Problem]
) -> "list[Source | list[Family]]":
    from haigh.components.source import read_source

    sources: list[Source | list[Family]] = []
    for file in dict.fromkeys(files):
        with collecting(problems):
            if _is_list(file):
                from haigh.auditing.gathering import read_list

                sources.append(read_list(service, Path(file), standards, decimal))
            else:
                sources.append(read_source(Path(file)))
    return sources


def _service(criteria: list[str]) -> "AuditService":
    from haigh.auditing.service import AuditService

    service = AuditService(criteria=criteria)
    for name, failure in service.registry.failures.items():
        tell(f"warning: the plugin {name} is not in use: {failure}")
    return service


def finish(results: "list[Result]", as_json: bool, units: System, last_line: str = "") -> None:
    if as_json:
        print_json({"results": [result.to_json() for result in results]})
    else:
        from haigh.cli.views.comparison import comparison
        from haigh.cli.views.result import summary
        from haigh.cli.views.screen import show

        for number, (_, records) in enumerate(groupby(results, lambda result: result.component)):
            same = list(records)
            show(*([""] if number else []), *(comparison(same, units) if same[1:] else summary(same[0], units)))
        show(*filter(None, [last_line]))
    exit_by(result.verdict for result in results)
