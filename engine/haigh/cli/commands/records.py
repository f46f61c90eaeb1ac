"""The commands that read records: list, show, explain and diff."""

import io
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from datetime import datetime
from enum import StrEnum
from operator import itemgetter
from pathlib import Path
from typing import Annotated, Any

import typer

from haigh.cli.common import (
    DEFAULT_DATABASE,
    AsJson,
    Database,
    RecordName,
    System,
    Units,
    exit_by,
    group,
    print_json,
    refuse_to_overwrite,
    tell,
)

app = group()


class Verdict(StrEnum):
    passed = "pass"
    failed = "fail"
    incomplete = "incomplete"


@app.command("list")
def list_records(
    component: Annotated[str | None, typer.Option(help="Only this component. * stands for any text.")] = None,
    standard: Annotated[str | None, typer.Option(help="Only this standard.")] = None,
    verdict: Annotated[Verdict | None, typer.Option(help="Only this verdict.")] = None,
    since: Annotated[datetime | None, typer.Option(formats=["%Y-%m-%d"], help="From this day on, in UTC.")] = None,
    until: Annotated[datetime | None, typer.Option(formats=["%Y-%m-%d"], help="Up to and including this day.")] = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Write CSV or xlsx to this file.")] = None,
    db: Database = DEFAULT_DATABASE,
    as_json: AsJson = False,
) -> None:
    """List the stored records, and the components that have none."""
    from haigh.store import EmptyError, reading
    from haigh.store.tables import records as stored
    from haigh.tables.writing import write_csv, write_table

    filters = [stored.c[key] == str(wanted) for key, wanted in (("standard", standard), ("verdict", verdict)) if wanted]
    filters += [stored.c.created >= since.date().isoformat()] if since else []
    filters += [stored.c.created <= f"{until.date().isoformat()}T99"] if until else []
    named = re.compile(".*".join(map(re.escape, (component or "*").split("*")))).fullmatch
    header = ("record", "component", "revision", "standard", "verdict", "created")
    with ExitStack() as stack:
        try:
            store = stack.enter_context(reading(db))
        except EmptyError:
            store = None

        def records() -> Iterator[dict[str, Any]]:
            return (row for row in (store.summaries(*filters) if store else ()) if named(row["component"]))

        def components() -> Iterator[dict[str, Any]]:
            wanted = {row["component"] for row in records()}.__contains__ if filters else named
            latest = store.components() if store else {}
            return ({"component": name, "revision": revision} for name, revision in latest.items() if wanted(name))

        if output:
            refuse_to_overwrite(output)
            write_table(output, header, map(itemgetter(*header), records()))
        if as_json:
            print_json({"components": components(), "records": records()})
        elif as_csv:
            if isinstance(sys.stdout, io.TextIOWrapper):
                sys.stdout.reconfigure(encoding="utf-8", errors="replace")
            write_csv(sys.stdout, header, map(itemgetter(*header), records()))
        elif not output:
            _show_list(records(), () if filters else components(), store.superseded() if store else set())


@app.command()
def diff(
    first: RecordName,
    second: RecordName,
    db: Database = DEFAULT_DATABASE,
    as_json: AsJson = False,
    units: Units = System.si,
) -> None:
    """Print which inputs and equations differ between two records, and what that did to each check."""
    from haigh.cli.views.screen import show, table, text
    from haigh.results.change_tables import change_tables
    from haigh.results.changes import changes
    from haigh.store import reading

    with reading(db) as store:
        found = changes(store.record(first), store.record(second))
    if as_json:
        print_json(found)
        return
    for title, header, rows in change_tables(found, units):
        show(*(["", *[text(title, "bold")] * bool(title), table(header, rows)] if rows else [title]))


def _show_list(records: Iterable[dict[str, Any]], components: Iterable[dict[str, Any]], superseded: set[str]) -> None:
    from haigh.cli.views.screen import show, show_rows, verdict_text

    def rows() -> Iterator[Any]:
        waiting = {(row["component"], row["revision"]): None for row in components}
        for row in records:
            waiting.pop((row["component"], row["revision"]), None)
            cells = row["record"][:12], row["component"], row["revision"], row["standard"], verdict_text(row["verdict"])
            yield *cells, row["created"][:10], "superseded" * (row["record"] in superseded)
        yield from (("", name, revision, "", verdict_text("not audited"), "", "") for name, revision in waiting)

    if not show_rows(["Record", "Component", ">Rev.", "Standard", "Verdict", "Date", ""], rows()):
        show("There is no such record.")


@app.command("show")
def show_record(
    record: RecordName, db: Database = DEFAULT_DATABASE, as_json: AsJson = False, units: Units = System.si
) -> None:
    """Print a record with every value. The exit status is that of its audit."""
    from haigh.reviews.status import cautions
    from haigh.store import reading

    with reading(db) as store:
        result = store.record(record)
        cautioned = cautions(store, [str(result.record)])[str(result.record)]
    if as_json:
        for one in cautioned:
            tell(f"warning: {one}")
        print_json({"results": [result.to_json()]})
    else:
        from haigh.cli.views.result import all_values, assumptions_in_full, summary
        from haigh.cli.views.screen import show, text

        standard = result.provenance.standard
        show(*(text(one, "bold yellow") for one in cautioned), *summary(result, units), *assumptions_in_full(result))
        show(*(part for section in result.places for part in all_values(section, units)))
        show("", f"Made {result.created} by {result.author} with haigh {result.provenance.engine}")
        show(f"{standard.title}, digest {standard.digest[:12]}", f"Record {result.record}")
    exit_by([result.verdict])


@app.command()
def explain(
    record: RecordName,
    symbol: Annotated[str, typer.Argument(help="A symbol such as Se, or a check such as goodman.")],
    section: Annotated[str | None, typer.Option(help="The section. By default the governing one.")] = None,
    load: Annotated[str | None, typer.Option(help="The load case.")] = None,
    depth: Annotated[int | None, typer.Option(min=0, help="Stop this many steps down.")] = None,
    db: Database = DEFAULT_DATABASE,
    as_json: AsJson = False,
    units: Units = System.si,
) -> None:
    """Print how one value came about, down to the inputs."""
    from haigh.cli.views.explanation import explanation, explanation_json, locate
    from haigh.cli.views.screen import show
    from haigh.results.wording import place_text
    from haigh.store import reading

    with reading(db) as store:
        result = store.record(record)
    found, symbol = locate(result, symbol, section, load)
    if as_json:
        place = {"record": result.record, "section": found.name, "load": found.load, "symbol": symbol}
        print_json(place | {"values": explanation_json(found.trace, symbol)})
    else:
        show(f"{result.component}, {place_text(found)}, {result.standard}", "")
        show(explanation(found.trace, symbol, units, -1 if depth is None else depth))
