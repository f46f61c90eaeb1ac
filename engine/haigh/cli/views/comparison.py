"""One component under several standards, side by side."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

from rich.console import RenderableType
from rich.text import Text

from haigh.calculation.verdicts import overall
from haigh.cli.views.assembly import assembly_tables
from haigh.cli.views.result import headline, remarks, standing
from haigh.cli.views.screen import factor, table, text, value_text, verdict_text
from haigh.results.places import SectionResult
from haigh.results.questions import assumption_line
from haigh.results.result import Result
from haigh.results.wording import finding_text

Row: TypeAlias = Sequence[object]
# By the names of the section and its load case.
SectionsByPlace: TypeAlias = Mapping[tuple[str, str], SectionResult]


def comparison(results: Sequence[Result], system: str) -> Iterator[RenderableType]:
    yield headline(results[0], overall(result.verdict for result in results))
    by_place = [{(section.name, section.load): section for section in result.sections} for result in results]
    rows = [*_verdict_rows(results), (), *_place_rows(by_place), *_factor_rows(results, by_place, system)]
    yield from ("", table(["", *(result.standard for result in results)], rows))
    yield from assembly_tables(results[0], system)
    yield from _remarks_of_all(results)


def _verdict_rows(results: Sequence[Result]) -> Iterator[Row]:
    yield "Verdict", *(verdict_text(result.verdict) for result in results)
    yield "Governing", *(finding_text(result.governing) if result.governing else "" for result in results)
    assumed = [assumption_line((one.questions[0].id, one.reserve) for one in result.assumptions) for result in results]
    if any(assumed):
        yield "Assumes", *assumed
    yield "Record", *((result.record or "")[:12] for result in results)


def _place_rows(by_place: Sequence[SectionsByPlace]) -> Iterator[Row]:
    places = {place: section for sections in by_place for place, section in sections.items()}
    for place in sorted(places, key=lambda place: -1 if (at := places[place].at) is None else at):
        has_one_load = sum(name == place[0] for name, _ in places) == 1
        yield place[0] if has_one_load else " / ".join(place), *(_required(own.get(place)) for own in by_place)


def _factor_rows(results: Sequence[Result], by_place: Sequence[SectionsByPlace], system: str) -> Iterator[Row]:
    """At the weakest section of each standard."""
    weakest = (result.weakest for result in results)
    for place in dict.fromkeys((section.name, section.load) for section in weakest):
        yield ()
        yield (text(f"Factors: {place[0]}", "bold"),)
        for label in dict.fromkeys(label for result in results for label in result.provenance.summary):
            cells = [
                _factor(sections.get(place), result.provenance.summary.get(label, ""), system)
                for result, sections in zip(results, by_place, strict=True)
            ]
            if any(cells):
                yield label, *cells


def _remarks_of_all(results: Sequence[Result]) -> Iterator[RenderableType]:
    """What all standards remark stands once, and the rest under the name of its standard."""
    said = [{line.plain: line for line in remarks(result)} for result in results]
    for number, (result, lines) in enumerate(zip(results, said, strict=True)):
        for plain, line in lines.items():
            if not all(plain in others for others in said):
                yield Text.assemble(text(f"{result.standard} "), line)
            elif number == 0:
                yield line


def load_lines(results: Sequence[Result]) -> Iterator[RenderableType]:
    """One section on several load lines."""
    yield headline(results[0], overall(result.verdict for result in results))
    places = [result.weakest for result in results]
    rows = [
        (key, f"{check.required:g}" if check.required else "", *(factor(one.checks.get(key)) for one in places))
        for key, check in places[0].checks.items()
    ]
    rows.append(("Verdict", "", *(verdict_text(result.verdict) for result in results)))
    yield table(["Check", ">Needs", *(f">{result.provenance.load_line}" for result in results)], rows)
    yield from {line.plain: line for result in results for line in remarks(result)}.values()


def _required(section: SectionResult | None) -> Text:
    """The section's governing check."""
    if section is None or (worst := section.governing) is None:
        return Text()
    mark = "" if section.verdict == "pass" and not section.near_margin else standing(section)
    return Text.assemble(factor(worst), text(f" {worst.key} "), mark)


def _factor(section: SectionResult | None, symbol: str, system: str) -> str:
    return f"{symbol} {value_text(section, symbol, system)}" if section and symbol in section.values else ""
