"""The commands that show whether records can be relied on: verify, checkpoint, status, export and import."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from haigh.base.errors import InputError
from haigh.cli.common import DEFAULT_DATABASE, FAILED, AsJson, Database, group, print_json, refuse_to_overwrite, report

if TYPE_CHECKING:
    from haigh.verifying.verifier import Finding, Findings

app = group()


@app.command()
def verify(
    file: Annotated[Path | None, typer.Argument(help="An export or a report. Without it, the database.")] = None,
    checkpoint: Annotated[str | None, typer.Option(help="What haigh checkpoint printed earlier.")] = None,
    require_trusted: Annotated[
        bool, typer.Option("--require-trusted", help="Also fail on a key that you do not trust.")
    ] = False,
    restore: Annotated[
        bool, typer.Option("--restore-guards", help="First put back missing triggers and views.")
    ] = False,
    db: Database = DEFAULT_DATABASE,
    as_json: AsJson = False,
) -> None:
    """Check every hash, chain and signature, and compute every stored value again."""
    from haigh.cli.views.progress import progress_bar
    from haigh.reviews import soundness
    from haigh.store import reading
    from haigh.store.chain import Chain, checkpoint_fault
    from haigh.store.tables import records
    from haigh.verifying.processes import helping
    from haigh.verifying.verifier import Finding

    if file and checkpoint:
        raise InputError.at("", "--checkpoint", "a checkpoint is of a database, not of an export. Leave out the file.")
    unguarded: list[Finding] = []
    scope: list[str] = []
    if file:
        found, scope = _verified_file(file)
    else:
        unguarded = _missing_guards(db, restore)
        with reading(db) as store, progress_bar() as progress:
            fault = None if checkpoint is None else checkpoint_fault(store.connection, checkpoint)
            total = Chain(store.connection, records).seq
            with helping(db, total) as helpers:
                own = total // (len(helpers) + 1)
                found = soundness.verify(store, lambda done: progress("records", done, own), helpers)
        found.damage += [Finding("checkpoint", "", fault)] if fault else []
    kinds = {"damage": found.damage, "unchecked": found.unchecked, "untrusted": found.untrusted, "unguarded": unguarded}
    counts = ", ".join(f"{count} {name}" for name, count in found.counts.items() if name != "documents")
    lines = [f"{kind}: {finding}" for kind, findings in kinds.items() for finding in findings]
    sound = "All hold, and the checkpoint too." if checkpoint else "All hold."
    closing = (
        f"DAMAGED. Checked {counts}."
        if found.damage
        else f"Checked {counts}. {'No damage, but see above.' if lines else sound}"
    )
    document = {"sound": not found.damage, "counts": found.counts} | {
        kind: list(map(vars, findings)) for kind, findings in kinds.items()
    }
    report(as_json, document | ({"notes": scope} if scope else {}), *lines, *scope, closing)
    if found.damage or (require_trusted and found.untrusted):
        raise typer.Exit(FAILED)


def _missing_guards(db: Database, restore: bool) -> "list[Finding]":
    from haigh.store import guards, reading, writing
    from haigh.verifying.verifier import Finding

    with (writing if restore else reading)(db) as store:
        if restore:
            guards.restore(store.connection)
        absent = guards.missing(store.connection)
    if not absent:
        return []
    cure = "Run haigh verify --restore-guards, and find out who removed them."
    return [Finding("database", "", f"it lacks these triggers or views: {', '.join(absent)}. {cure}")]


def _verified_file(file: Path) -> "tuple[Findings, list[str]]":
    """The findings, and for a report what they are about."""
    from haigh.base.jsontext import load
    from haigh.reports.attachments import DamagedError, archive_in
    from haigh.reviews import soundness
    from haigh.verifying.verifier import Finding, Findings

    try:
        archive, is_report = archive_in(file)
    except DamagedError as error:
        return Findings(damage=[Finding("report", "", str(error))]), []
    found = soundness.verify(archive)
    if found.damage or not is_report:
        return found, []
    bodies = ((key, load(text)) for key, text in archive.tables["records"].items())
    held = [
        f"Record {key[:12]}: {one['component']}, revision {one['revision']}, {one['standard']}: {one['verdict']}"
        for key, one in bodies
    ]
    return found, [*held, "This checks the record inside the report, and not the printed pages. Compare the two."]


@app.command("checkpoint")
def print_checkpoint(db: Database = DEFAULT_DATABASE, as_json: AsJson = False) -> None:
    """Print a short digest to keep elsewhere. With it, verify shows a truncation or a rewrite."""
    from haigh.store import reading
    from haigh.store.chain import checkpoint

    with reading(db) as store:
        digest = checkpoint(store.connection)
    report(as_json, {"checkpoint": digest}, digest)


@app.command()
def status(
    standard: Annotated[str | None, typer.Option(help="Only records under this standard.")] = None,
    require_approval: Annotated[
        bool, typer.Option("--require-approval", help="Also fail unless someone else approved.")
    ] = False,
    db: Database = DEFAULT_DATABASE,
    as_json: AsJson = False,
) -> None:
    """Each component's latest verdict and approval. Exits 1 on anything failed, rejected or stale."""
    from haigh.cli.views.screen import show, show_rows, text, verdict_text
    from haigh.reviews.status import statuses
    from haigh.store import reading

    outcomes = set()

    def judged(row: dict[str, Any]) -> dict[str, Any]:
        accepted = row["approval"] == "approved" if require_approval else row["approval"] != "rejected"
        row["ok"] = row["verdict"] == "pass" and not row["stale"] and accepted
        outcomes.add(row["ok"])
        return row

    def cells(row: dict[str, Any]) -> Any:
        state = "\n".join([*([f"stale: {why}" for why in row["stale"]] or ["current"]), *row["reasons"]])
        about = row["component"], row["standard"] or "", (row["record"] or "")[:12], verdict_text(row["verdict"])
        return *about, row["approval"], state if state == "current" else text(state, "yellow")

    with reading(db) as store:
        rows = map(judged, statuses(store, standard))
        if as_json:
            print_json({"components": rows})
        elif not show_rows(["Component", "Standard", "Record", "Verdict", "Approval", "State"], map(cells, rows)):
            show("There is no component.")
    if outcomes != {True}:
        raise typer.Exit(FAILED)


@app.command("export")
def export_records(
    output: Annotated[Path, typer.Option("--output", "-o", help="The file to write.")],
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[RECORD|REVIEW]...", help="Without any, everything.")
    ] = None,
    everything: Annotated[bool, typer.Option("--all", hidden=True)] = False,
    db: Database = DEFAULT_DATABASE,
    as_json: AsJson = False,
) -> None:
    """Write records and their reviews to one file, which can be verified with no database."""
    from haigh.base.files import write_atomically
    from haigh.reviews.decisions import Decisions
    from haigh.store import reading

    refuse_to_overwrite(output)
    with reading(db) as store:
        named = [record for name in names or [] for record in store.records_named(name)[1]]
        archive = Decisions(store).export(
            named if names and not everything else [row["record"] for row in store.summaries()]
        )
    write_atomically(output, archive.to_bytes())
    count = len(archive.tables["records"])
    report(
        as_json,
        {"file": str(output), "records": count, "digest": archive.digest},
        f"Wrote {count} record(s) to {output}, digest {archive.digest}",
    )


@app.command("import")
def import_records(
    file: Annotated[Path, typer.Argument()], db: Database = DEFAULT_DATABASE, as_json: AsJson = False
) -> None:
    """Verify an export or a report's record, and add what the database lacks."""
    from haigh.reports.attachments import archive_in
    from haigh.reviews.soundness import require_sound
    from haigh.store import writing
    from haigh.store.archive import import_archive

    archive = archive_in(file)[0]
    require_sound(archive, str(file))
    with writing(db) as store:
        added = import_archive(store, archive)
    report(as_json, {"added": added}, "Added " + ", ".join(f"{count} {name}" for name, count in added.items()) + ".")
