"""Auditing a parts list, or many stored components: totals and the worst parts."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from haigh.auditing.bulk import audit_many
from haigh.auditing.service import AuditService
from haigh.base.files import holding_back
from haigh.cli.common import exit_by, print_json, tell
from haigh.cli.views.progress import progress_bar
from haigh.cli.views.screen import show, table, verdict_text
from haigh.components.family import Family
from haigh.results import list_table as results
from haigh.results.batch import Batch
from haigh.results.places import CheckResult
from haigh.results.wording import factor_text
from haigh.store import reading, writing
from haigh.store.batches import write_batches
from haigh.tables.writing import write_table

WORST_SHOWN = 10


def audit_in_bulk(
    service: AuditService,
    families: Sequence[Family],
    standards: Sequence[str],
    db: str,
    output: Path | None,
    scheduler: str | None,
    as_json: bool,
) -> None:
    with progress_bar() as progress:
        typed, found = audit_many(service, families, standards, scheduler, progress)
        names = [one.name for one in typed]
        with holding_back(), writing(db) as store:
            records = write_batches(store, typed, found, progress)
            if output:
                write_table(output, *results.table(found, names, records))
    for notice in dict.fromkeys(notice for family in families for notice in _notices(family)):
        tell(f"warning: {notice}")
    totals = Counter(verdict for batch in found for verdict in batch.verdicts)
    if as_json:
        pairs = (
            pair for batch, ids in zip(found, records, strict=True) for pair in zip(batch.indices, ids, strict=True)
        )
        with reading(db) as store:
            ordered = [record for _, record in sorted(pairs, key=lambda pair: pair[0])]
            del typed, found, names, pairs  # printing takes long, and needs none of them
            print_json({"results": (result.to_json() for result in store.results(ordered))})
    else:
        _show_totals(found, totals, results.worst(found, names, records, WORST_SHOWN), output)
    exit_by(totals)


def _notices(family: Family) -> list[str]:
    """A file's notices name it. A stored component's do not."""
    starts = [f"{label}: " for label in family.labels] if family.outline.stored else [""]
    return [start + notice for notice in family.outline.notices for start in starts]


def _show_totals(
    found: Sequence[Batch], totals: Counter[str], worst: Sequence[results.Standing], output: Path | None
) -> None:
    several = len({batch.standard for batch in found}) > 1
    rows = (
        (
            one.component,
            one.section,
            f"{one.standard}: {one.check}" if several else one.check,
            factor_text(CheckResult("", "", one.value, one.required, "")),
            f"{one.required:g}",
            verdict_text(one.verdict),
            one.record[:12],
        )
        for one in worst
    )
    counts = ", ".join(f"{totals[verdict]} {verdict}" for verdict in ("pass", "fail", "incomplete"))
    under = "" if several else f" under {found[0].standard}"
    show(
        f"{totals.total()} record{'s' * (totals.total() > 1)} stored{under}: {counts}",
        "",
        table(["Worst parts", "Section", "Check", ">Factor", ">Needs", "Verdict", "Record"], rows),
    )
    where = f"haigh show RECORD prints them, and {output or '-o FILE.csv'} lists them all."
    if totals["incomplete"]:
        show(f"Incomplete checks have reasons. {where}")
    if warned := sum(bool(warnings) for batch in found for warnings in batch.warnings):
        show(f"{warned} {'records have' if warned > 1 else 'record has'} warnings. {where}")
    if assumed := sum(int(np.any([one.present for one in batch.readings], axis=0).sum()) for batch in found):
        show(f"{assumed} {'records rest' if assumed > 1 else 'record rests'} on assumptions. {where}")
    if totals["fail"]:
        show("To see what would pass, put a part into a component file and run haigh size FILE.")
