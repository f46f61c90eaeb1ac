"""Checking the stored cycles of a counted load, whatever its kind."""

from collections.abc import Iterator

import numpy as np

from haigh.base.errors import InputError
from haigh.base.files import file_sha256
from haigh.base.units import Array
from haigh.calculation.assumption import original_name
from haigh.calculation.frozen import ArrayFunction, StoredFunction
from haigh.components.loads import LoadKind
from haigh.pipeline.counting import cycles_of
from haigh.results.places import SectionResult, Spectrum
from haigh.steps.rechecking import Finding, StoredRecord, agrees, differences, mismatch, unchecked

_USUAL_COLUMNS = ("range", "mean", "count", "damage")


def further_columns(spectrum: Spectrum) -> list[str]:
    """The symbols that followed from the path of a history."""
    return [column for column in spectrum.columns if column not in _USUAL_COLUMNS]


def cycle_columns(spectrum: Spectrum, cycles_symbol: str) -> dict[str, Array]:
    """Its cycles, by the symbols under which the equations of damage take them."""
    table, stem = spectrum.table(), spectrum.about["symbol"]
    columns = {f"{stem}_a": table["range"] / 2, f"{stem}_m": table["mean"], cycles_symbol: table["count"]}
    return columns | {symbol: table[symbol] for symbol in further_columns(spectrum)}


def constant_findings(place: SectionResult, function: StoredFunction) -> Iterator[Finding]:
    numbers, fixed = place.trace.numbers, function["fixed"]
    if not all(agrees(numbers[symbol], float(fixed[symbol])) for symbol in fixed.keys() & numbers.keys()):
        yield mismatch(f"{place.name}: the stored equations of its cycles hold other values than the section.")


def stored_cycle_findings(record: StoredRecord, place: SectionResult, spectrum: Spectrum) -> Iterator[Finding]:
    """Whether the load case's values and each cycle's damage follow from the stored table."""
    about, table, roles = spectrum.about, spectrum.table(), record.result.notation.life
    levels = about.get("levels") or {f"{about['symbol']}_{end}": about[end] for end in ("min", "max")}
    sums = {roles["cycles"]: table["count"].sum(), roles["damage"]: table["damage"].sum()}
    steps = place.trace.steps
    counters = {steps[symbol].procedure for symbol in steps if original_name(symbol) in sums} - {""}
    for counter in counters:
        yield from differences(place, levels | sums, counter)
    if further_columns(spectrum):
        yield unchecked(
            f"the local mean stresses of {spectrum.origin} were taken from the record, and not followed again."
        )
    if not about["exact"]:
        yield unchecked(f"{spectrum.origin} is stored in classes, whose damages were summed but not computed again.")
    elif spectrum.rows:
        function, columns = about["plan"], cycle_columns(spectrum, roles["cycles"])
        arguments = {symbol: columns[original_name(symbol)] for symbol in function.get("varying", columns)}
        value = ArrayFunction(function, record.folder.compute)(arguments)
        # The records of 0.1.0 hold the equations of the life, and took the damage from that.
        damage = value if "varying" in function else table["count"] / value
        # A cycle's damage may lie far below the absolute tolerance.
        if not agrees(table["damage"] * 1e12, damage * 1e12).all():
            yield mismatch(f"{place.name}: a cycle's stored damage does not follow from the stored equations.")
        yield from constant_findings(place, function)


def recount_findings(record: StoredRecord, kind: LoadKind) -> Iterator[Finding]:
    """Whether the kind still gives the stored cycles, for the load as it is stored."""
    for section in record.sections:
        for place in section.places:
            if place.spectrum and place.spectrum.about.get("load_kind") == kind.name:
                yield from _recount(record, kind, place.name, place.spectrum)


def _recount(record: StoredRecord, kind: LoadKind, name: str, spectrum: Spectrum) -> Iterator[Finding]:
    folder = record.folder.path
    try:
        is_unchanged = all(file_sha256(folder / file["file"]) == file["sha256"] for file in spectrum.files)
        cycles = cycles_of(kind.load(**spectrum.about["read_as"]), folder) if is_unchanged else None
    except (InputError, OSError):
        cycles = None
    if cycles is None:
        yield unchecked(f"a file of {spectrum.origin} is missing or has changed, so it could not be counted again.")
        return
    table = spectrum.table()
    stored, again = np.array([table[key] for key in ("range", "mean", "count")]), np.array([*vars(cycles).values()])
    valleys, peaks = cycles.mean - cycles.range / 2, cycles.mean + cycles.range / 2
    ends = [spectrum.about["min"], spectrum.about["max"]], [valleys.min(), peaks.max()]
    if stored.shape != again.shape or not agrees(stored, again).all() or not agrees(*ends).all():
        yield mismatch(f"{name}: running {kind.name} again gives other cycles than the stored ones.")
