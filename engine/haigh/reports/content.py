"""What a report says, as plain data. The PDF and the HTML page only lay it out."""

from collections.abc import Iterator, Sequence

from haigh.reports.calculation import calculation
from haigh.reports.drawing import svg
from haigh.reports.first_page import check_title, first_page
from haigh.reports.pictures import pictures_of
from haigh.reports.steps import Content, in_print
from haigh.results import probability
from haigh.results.input_tables import input_tables
from haigh.results.location_tables import location_rows
from haigh.results.places import SECTION_KINDS, SectionResult, Spectrum
from haigh.results.result import Result
from haigh.results.wording import (
    factor_text,
    number_text,
    place_text,
    quantity_text,
    source_text,
)
from haigh.reviews.review import event_remarks

SPECTRUM_ROWS = 12
# The first page takes this many rows of inputs: all if they fit, or else the loads.
FRONT_ROWS = 10


def result_content(result: Result, system: str, full: bool, prefix: str = "r", diagrams: int | None = None) -> Content:
    context, detailed = result.provenance, _detailed_places(result, full)
    undrawn: list[str] = []
    is_simple = not full and len(result.places) == 1 and context.probability is None
    drawn = pictures_of(result, result.weakest, system, undrawn.append, most=diagrams or (1 if is_simple else None))
    typed = [table._asdict() for table in input_tables(result.content)]
    in_front, shows_loads = _front_tables(result, typed)
    cited = " ".join({step.reference for place in result.places for step in place.trace.steps.values()})
    return first_page(result, system, shows_loads) | {
        "front": in_front,
        "warnings": [*_incomplete_checks(result), *result.warnings, *undrawn],
        "figures": [
            {"caption": picture.caption, "svg": svg(picture, f"{prefix}{number}"), "tall": len(picture.panels) > 2}
            for number, picture in enumerate(drawn.values())
        ],
        "tables": list(_tables(result, detailed, system)),
        "typed": [table for table in typed if table not in in_front],
        "options": "; ".join(f"{name}: {value}" for name, value in context.options.items()).replace("_", " "),
        "places": [
            calculation(place, context.notation, system, f"{prefix}{number}", full)
            for number, place in enumerate(detailed)
        ],
        "sources": [source for name, source in context.standard.sources.items() if name in cited],
        "versions": list(_versions(result, full)),
    }


def _detailed_places(result: Result, full: bool) -> list[SectionResult]:
    """Those whose calculation the report shows, in its order."""
    leading_kinds = [
        kind
        for assembly in result.notation.assemblies.values()
        for kind, declared in assembly.locations.items()
        if declared.in_report
    ]
    leading: dict[str, SectionResult] = {}
    for place in result.places:
        if place.kind in leading_kinds:
            leading.setdefault(place.name, place)
    chosen = [result.weakest, *_summed_places(result), *list(leading.values())[:2]]
    if result.governing:
        chosen.append(result.governing.section)
    in_order = sorted(result.places, key=lambda place: place.kind not in leading_kinds)
    return [place for place in in_order if full or any(place is other for other in chosen)]


def _summed_places(result: Result) -> list[SectionResult]:
    """A duty cycle's sum cannot be followed without its load cases, of which the most damaging stands for all."""
    name, damage = result.weakest.name, result.notation.life.get("damage", "")
    section = [place for place in result.sections if place.name == name]
    if not (sums := [place for place in section if place.kind == "duty"]):
        return []
    worst = max(section, key=lambda place: (place.kind == "section", place.values.get(damage, 0), -place.reserve))
    return [worst, *sums]


def _incomplete_checks(result: Result) -> list[str]:
    reasons = []
    for located in result.checks():
        if located.check.reason and located.check.required is not None:
            what = "The verdict" if located.check.is_question else check_title(located)
            reasons.append(f"{what} at {place_text(located.section)} is incomplete. {located.check.reason}")
    return list(dict.fromkeys(reasons))


def _front_tables(result: Result, typed: list[Content]) -> tuple[list[Content], bool]:
    """The tables of inputs that stand on the first page, and whether no load is missing from it."""
    assemblies, field = result.notation.assemblies.values(), result.provenance.field_summary
    load_keys = ["", "load", *(key for assembly in assemblies for key in assembly.load_keys)]
    loads = [table for table in typed if table["key"] in load_keys]
    if not (field and field.proportional is not None):
        for tables in (typed, loads):
            if sum(len(table["rows"]) + 1 for table in tables) <= FRONT_ROWS:
                return tables, True
    return [], not loads


def _versions(result: Result, full: bool) -> Iterator[list[str]]:
    context = result.provenance
    yield ["haigh", f"{context.engine}, {context.engine_digest[:16]}".rstrip(", ")]
    yield ["Standard", f"{result.standard}, version {context.standard.version}, {context.standard.digest[:16]}"]
    for kind, stamps in (
        ("Criterion", context.plugins),
        ("Procedure", context.procedures),
        ("Step", context.plugin_steps),
    ):
        for name, stamp in stamps.items():
            if full or not stamp.origin.startswith(("haigh_plugins.", "standard ")):
                yield [f"{kind} {name}", f"{stamp.origin} {stamp.version}, {stamp.digest[:16]}"]
    yield ["Record (SHA-256)", result.record or "not stored"]


def review_content(summary: Content) -> Content:
    events = [
        [event["when"], event["who"], event["kind"], " ".join([event["text"], *event_remarks(event)])]
        for event in summary["events"]
    ]
    records = [[row["component"], row["standard"], row["record"][:12], row["verdict"]] for row in summary["records"]]
    return {
        "title": summary["title"],
        "state": summary["state"],
        "reasons": summary["reasons"],
        "id": summary["review"][:12],
        "events": events,
        "records": records,
    }


def _tables(result: Result, detailed: Sequence[SectionResult], system: str) -> Iterator[Content]:
    if len(result.sections) > 1:
        yield _all_sections(result)
    if about := result.provenance.probability:
        facts = list(map(list, probability.facts(about)))
        yield {"title": "Probability of failure", "header": ["Method", "Result"], "rows": facts}
        for title, header, rows in probability.tables(about):
            yield {"title": title, "header": [word.lstrip(">") for word in header], "rows": rows}
    yield from _assembly_tables(result, system)
    for place in detailed:
        # A duty cycle of one load case needs no table.
        if place.spectrum and len(place.spectrum.rows) > (1 if place.kind == "duty" else 0):
            yield _spectrum(result, place, place.spectrum, system)


def _all_sections(result: Result) -> Content:
    titles = {
        located.check.key: check_title(located)
        for located in result.checks()
        if located.check.required and not located.check.is_question and located.section.kind in SECTION_KINDS
    }
    rows = []
    for place in result.sections:
        factors = (factor_text(place.checks[key]) if key in place.checks else "" for key in titles)
        rows.append([place_text(place), *factors, place.standing])
    return {"title": "All sections", "header": ["Section", *titles.values(), "Verdict"], "rows": rows}


def _assembly_tables(result: Result, system: str) -> Iterator[Content]:
    for title, header, listed, _ in location_rows(result, system):
        rows = [[cells[0], *map(in_print, cells[1:]), place.standing] for place, cells in listed]
        yield {"title": title, "header": [*(word.lstrip(">") for word in header), "Verdict"], "rows": rows}
    for assembly, whole in result.wholes():
        rows = []
        for symbol, step in whole.trace.steps.items():
            if step.procedure or step.origin == "default":
                known = symbol in whole.values
                value = in_print(quantity_text(whole.values[symbol], step.unit, system, 4, handy=True)) if known else ""
                rows.append([step.meaning, value, source_text(step)])
        yield {"title": assembly.title, "header": ["Quantity", "Value", "Method"], "rows": rows}


def _spectrum(result: Result, place: SectionResult, spectrum: Spectrum, system: str) -> Content:
    entries, title = spectrum.entries(), f"Load spectrum of {place_text(place)}"
    if spectrum.origin:
        about, entries = spectrum.about, sorted(entries, key=lambda entry: -entry.get("share", 0))[:SPECTRUM_ROWS]
        entries = [entry for entry in entries if entry["damage"]] or entries[:3]
        digests = ", ".join(dict.fromkeys(one["sha256"][:12] for one in spectrum.files))
        of = spectrum.origin + f" (SHA-256 {digests})" * bool(digests)
        title = f"The most damaging cycles of {of}, in {about['unit']}"
    elif "damage" in spectrum.columns:
        cases = {one.load: one for one in result.places if (one.name, one.kind) == (place.name, "section")}
        entries = [
            {"load": entry["load"], **_level(result, cases[entry["load"]], system), **entry} for entry in entries
        ]
    titles = {key: step.meaning for one in result.places for key, step in one.trace.steps.items()}
    rows = [
        [
            cell if isinstance(cell, str) else f"{cell:.1%}" if key == "share" else number_text(cell)
            for key, cell in entry.items()
        ]
        for entry in entries
    ]
    return {"title": title, "header": [titles.get(key) or key.capitalize() for key in entries[0]], "rows": rows}


def _level(result: Result, place: SectionResult, system: str) -> dict[str, str]:
    """What a level's damage follows from."""
    symbols = (
        result.notation.life.get("level") or result.notation.plane.get("reversed"),
        result.notation.life.get("life"),
    )
    known = [symbol for symbol in symbols if symbol and any(symbol in one.trace.steps for one in result.places)]
    return {
        symbol: in_print(quantity_text(place.values[symbol], place.trace.steps[symbol].unit, system))
        if symbol in place.values and not place.spectrum
        else ""
        for symbol in known
    }
