"""What a solver has found beside the sections, on the terminal."""

from collections.abc import Iterator

from rich.console import RenderableType
from rich.text import Text

from haigh.cli.views.screen import factor, table, value_text, verdict_text
from haigh.results.location_tables import location_rows
from haigh.results.places import CheckResult, SectionResult
from haigh.results.result import Result


def assembly_tables(result: Result, system: str) -> Iterator[RenderableType]:
    for _, header, rows, _ in location_rows(result, system):
        yield ""
        if any(place.checks for place, _ in rows):
            yield table([*header, "Limit"], ([*cells, _checks(place)] for place, cells in rows))
        else:
            yield table(header, (cells for _, cells in rows))
    for assembly, whole in result.wholes():
        yield ""
        for label, line in assembly.summary.items():
            check = whole.checks.get(line.check)
            judged: list[str | Text] = [": ", _judged(check)] if check else [", no limit"]
            yield Text.assemble(f"{label} {value_text(whole, line.symbol, system)}", *judged)


def _judged(check: CheckResult) -> Text:
    needs: list[str | Text] = [f" (needs {check.required:g}) ", verdict_text(check.verdict)] if check.required else []
    return Text.assemble(factor(check), *needs)


def _checks(seat: SectionResult) -> Text:
    checks = (check for check in seat.checks.values() if not check.is_question)
    return Text(", ").join(Text.assemble(one.key.rpartition(".")[2], " ", _judged(one)) for one in checks) or Text(
        "none", "dim"
    )
