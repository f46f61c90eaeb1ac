"""Answers from the database: records, their status and differences, reviews, and reports."""

import os
from contextlib import suppress
from pathlib import Path
from threading import Lock
from typing import Any

from haigh.base.errors import InputError
from haigh.results.change_tables import change_tables
from haigh.results.changes import changes
from haigh.results.input_tables import input_tables
from haigh.reviews import actions, keys
from haigh.reviews.decisions import Decisions
from haigh.reviews.review import Review, event_remarks
from haigh.reviews.status import cautions, statuses
from haigh.store import EmptyError, reading
from haigh.store.tables import records
from haigh.web.checking import shown
from haigh.web.requests import Asked
from haigh.web.views import View, table, verdict_cell
from haigh.web.workshop import Workshop

PAGE = 50
# matplotlib's settings belong to the whole process.
_DRAWING = Lock()


def _record_cell(record: str | None) -> View | str:
    return {"text": record[:12], "link": f"record/{record}"} if record else ""


def list_records(workshop: Workshop, asked: Asked) -> View:
    wanted = {key: text.strip() for key, text in asked.filters.items() if text.strip()}
    conditions: list[Any] = [records.c[key] == wanted[key] for key in ("standard", "verdict") if key in wanted]
    if search := wanted.get("search"):
        conditions.append(
            records.c.component.icontains(search, autoescape=True)
            | records.c.id.startswith(search.lower(), autoescape=True)
        )
    conditions += [records.c.created >= wanted["since"]] if "since" in wanted else []
    conditions += [records.c.created <= f"{wanted['until']}T99"] if "until" in wanted else []
    conditions += [records.c.seq <= asked.start] if asked.start else []
    rows = []
    with suppress(EmptyError), reading(workshop.db) as store:
        rows = store.newest(PAGE + 1, *conditions)
        latest = {
            one.id
            for own in store.records_of([*{row["component"] for row in rows}]).values()
            for one in store.latest(own)
        }
    cells = (
        [
            {"choose": row["record"]},
            _record_cell(row["record"]),
            row["component"],
            row["revision"],
            row["standard"],
            verdict_cell(row["verdict"]),
            row["created"][:16].replace("T", " "),
            "" if row["record"] in latest else "superseded",
        ]
        for row in rows[:PAGE]
    )
    header = ["Pick", "Record", "Component", ">Revision", "Standard", "Verdict", "Stored (UTC)", "State"]
    return {"tables": [table("", header, cells)], "next": rows[PAGE]["seq"] if rows[PAGE:] else None}


def status(workshop: Workshop, asked: Asked) -> View:
    rows, names, search = [], [], asked.filters.get("search", "").strip().lower()
    with suppress(EmptyError), reading(workshop.db) as store:
        names = [name for name in store.components() if search in name.lower()][asked.start : asked.start + PAGE + 1]
        rows = list(statuses(store, names=names[:PAGE]))
    cells = (
        [
            row["component"],
            row["standard"] or "",
            _record_cell(row["record"]),
            verdict_cell(row["verdict"]),
            verdict_cell(row["approval"]),
            _state(row),
        ]
        for row in rows
    )
    header = ["Component", "Standard", "Record", "Verdict", "Approval", "State"]
    return {"tables": [table("", header, cells)], "next": asked.start + PAGE if names[PAGE:] else None}


def _state(row: dict[str, Any]) -> View | str:
    said = "\n".join([*(f"stale: {why}" for why in row["stale"]), *row["reasons"]])
    return {"text": said, "caution": True} if row["stale"] else f"current\n{said}".strip()


def record(workshop: Workshop, asked: Asked) -> View:
    with reading(workshop.db) as store:
        result, decisions = store.record(asked.record), Decisions(store)
        key = str(result.record)
        approval = decisions.of_record(key, result.component)
        about: View = {
            "record": key,
            "approval": approval.state,
            "cautions": [*cautions(store, [key])[key], *approval.reasons],
        }
        about["reviews"] = _review_rows(decisions, decisions.holding([key]))
    stamp = f"Record {key[:12]}, revision {result.revision}, stored {result.created} by {result.author}"
    return (
        shown(result, asked, workshop.service)
        | about
        | {"stamp": stamp, "inputs": [table(*one[:3]) for one in input_tables(result.content)]}
    )


def difference(workshop: Workshop, asked: Asked) -> View:
    if len(asked.beside) != 2:
        raise InputError.at("", "", "pick two records.")
    with reading(workshop.db) as store:
        found = changes(*sorted(map(store.record, asked.beside), key=lambda one: (str(one.created), one.revision)))
    return {
        "tables": [
            table(title, header, ([str(cell) for cell in row] for row in rows))
            for title, header, rows in change_tables(found, asked.units)
        ]
    }


def _review_rows(decisions: Decisions, reviews: list[Review]) -> View:
    rows = (
        [
            {"text": one.title, "link": f"review/{one.id}"},
            len(one.records),
            one.events[one.id]["created"][:10],
            verdict_cell(decisions.of_review(one).state),
        ]
        for one in reviews
    )
    return table("", ["Review", ">Records", "Opened", "State"], rows)


def list_reviews(workshop: Workshop, asked: Asked) -> View:
    search = asked.filters.get("search", "").strip().lower()
    with suppress(EmptyError), reading(workshop.db) as store:
        decisions = Decisions(store)
        found = [one for one in reversed(decisions.reviews.values()) if search in one.title.lower()][asked.start :]
        return {"tables": [_review_rows(decisions, found[:PAGE])], "next": asked.start + PAGE if found[PAGE:] else None}
    return {"tables": [], "next": None}


def show_review(workshop: Workshop, asked: Asked) -> View:
    with reading(workshop.db) as store:
        summary = (decisions := Decisions(store)).summary(review := decisions.review(asked.name))
        standing, cautioned = review.unwaived(), cautions(store, review.records)
    try:
        signer = f"You sign as {keys.own()[0]}."
    except InputError as error:
        signer = f"You can comment, but not yet decide: {error}"
    listed = (
        [row["component"], row["revision"], row["standard"], _record_cell(row["record"]), verdict_cell(row["verdict"])]
        for row in summary["records"]
    )
    assumed = ([one[key] for key in ("component", "text", "reading", "reserve")] for one in summary["assumptions"])
    events = (
        [one["when"], one["who"], one["kind"], "\n".join([one["text"], *event_remarks(one)])]
        for one in summary["events"]
    )
    tables = [
        table("Records", ["Component", ">Revision", "Standard", "Record", "Verdict"], listed),
        table("Checks that need a waiver", ["Record", "Check"], ([_record_cell(own), key] for own, key in standing)),
        table(
            "Assumptions that an approval covers", ["Component", "Assumption", "Cautious reading", ">Reserve"], assumed
        ),
        table("Events", ["When", "Who", "Event", "Why"], events),
    ]
    return {key: summary[key] for key in ("review", "title", "state")} | {
        "tables": [one for one in tables if one["rows"]],
        "cautions": [*(text for own in cautioned.values() for text in own), *summary["reasons"]],
        "signer": signer,
        "needs_waiver": bool(standing),
        "seen": " ".join(review.ends),
    }


def open_review(workshop: Workshop, asked: Asked) -> View:
    if not asked.beside:
        raise InputError.at("", "", "pick the records to review.")
    return {"review": actions.open_review(workshop.db, asked.text, asked.beside)}


def act(workshop: Workshop, asked: Asked) -> View:
    if asked.action == "comment":
        return {"review": actions.comment(workshop.db, asked.name, asked.text)}
    if asked.action == "waive":
        return {"review": actions.waive(workshop.db, asked.name, asked.text, seen=asked.seen)}
    return {"review": actions.decide(workshop.db, asked.name, asked.action, asked.text, asked.seen)}


def report(workshop: Workshop, asked: Asked) -> bytes:
    from haigh.reports.branding import read_branding
    from haigh.reports.gathering import gather
    from haigh.reports.pdf import pdf

    named = os.environ.get("HAIGH_BRANDING")
    brand = read_branding(Path(named) if named else None)
    with _DRAWING:
        with reading(workshop.db) as store:
            content, export = gather(store, asked.name, brand, asked.units, False)
        return pdf(content, brand, export, lambda _: None)


ANSWERS = {
    "records": list_records,
    "status": status,
    "record": record,
    "difference": difference,
    "reviews": list_reviews,
    "review": show_review,
    "open_review": open_review,
    "act": act,
    "report": report,
}
