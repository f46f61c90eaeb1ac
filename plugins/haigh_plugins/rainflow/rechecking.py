"""Counting a record's history again, if its file is still there."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from haigh import InputError, SectionResult
from haigh.plugin import DataFolder, Spectrum
from haigh.plugin.files import file_sha256
from haigh.plugin.records import SOLVER_TOLERANCE, Finding, StoredRecord, agrees, made_by, mismatch, unchecked
from haigh_plugins.load_kinds import PROCEDURE, History, Matrix, Superposed, Weibull, stored_load
from haigh_plugins.rainflow.counting import stream_cycles
from haigh_plugins.rainflow.matrices import read_matrix
from haigh_plugins.rainflow.multiaxial.load_cases import cycles_on, read_signals
from haigh_plugins.rainflow.multiaxial.loads import Loads
from haigh_plugins.rainflow.multiaxial.reductions import REDUCTIONS
from haigh_plugins.rainflow.spectra import weibull_cycles


def findings(record: StoredRecord) -> Iterator[Finding]:
    for section in record.sections:
        for place in section.places:
            if place.spectrum and place.kind != "duty" and made_by(place, PROCEDURE):
                yield from _recount(record, place, place.spectrum)


def _as_read(record: StoredRecord, place: SectionResult, spectrum: Spectrum) -> History:
    if "read_as" in spectrum.about:
        return stored_load(spectrum.about["read_as"])
    # The records of 0.1.0 leave this to the component.
    points = (point for part in record.component.section_parts() for point in part.points)
    (cycle,) = (point.counted for point in points if (point.section, point.load) == (place.name, place.load))
    assert cycle is not None and isinstance(cycle.load, History)
    return cycle.load


def _recount(record: StoredRecord, place: SectionResult, spectrum: Spectrum) -> Iterator[Finding]:
    about, history, origin = spectrum.about, _as_read(record, place, spectrum), spectrum.origin
    try:
        count, length, files = _counted_again(spectrum, history, record.folder)
    except InputError:
        count, length, files = 0.0, 0.0, [{}]
    if [file.get("sha256") for file in files] != [file["sha256"] for file in spectrum.files]:
        cause = "is missing, has changed or is now refused"
        yield unchecked(f"{origin} {cause}, so its rainflow count could not be run again.")
        return
    for now, then in zip(files, spectrum.files, strict=True):
        if now.get("reader") != then.get("reader") and now["samples"] != then["samples"]:
            yield unchecked(f"{origin} is now read otherwise, so its rainflow count could not be run again.")
            return
    table, stored_count = spectrum.table(), place.values[record.result.notation.life["cycles"]]
    tolerance = SOLVER_TOLERANCE if "weights" in about else 1e-9
    has_same_length = agrees(length * history.repeats, float((table["count"] * table["range"]).sum()), tolerance)
    if not agrees(count * history.repeats, stored_count, SOLVER_TOLERANCE) or (about["exact"] and not has_same_length):
        yield mismatch(f"counting {origin} again gives other cycles than the stored ones.")
    elif "plane" in about:
        yield unchecked(f"{origin} was counted again on the stored plane, and the search for that was not run again.")


def _counted_again(spectrum: Spectrum, history: History, folder: DataFolder) -> tuple[Any, Any, list[dict[str, Any]]]:
    """The number of cycles, the sum of their ranges, and what is known of the files now."""
    about = spectrum.about
    if isinstance(history, Weibull):
        cycles = weibull_cycles(history)[0]
        return cycles.count.sum(), cycles.count @ cycles.range, []
    if isinstance(history, Matrix):
        spans, _, times, _ = read_matrix(path := folder.path / history.history, history)
        return times.sum(), times @ spans, [{"sha256": file_sha256(path)}]
    if "weights" in about:
        signals = (
            [history] if isinstance(history, Superposed) else [stored_load(file["read_as"]) for file in spectrum.files]
        )
        samples, files, _ = read_signals(signals, folder)
        loads = Loads(samples, about["residue"] == "repeating")
        cycles = cycles_on(loads, REDUCTIONS[about["reduction"]], np.array(about["weights"]))[0]
        return cycles.count.sum(), cycles.count @ cycles.range, files
    count = length = 0.0
    signal = folder.signal(about["file"], history)
    for cycles in stream_cycles(signal.chunks(), about["residue"]):
        count, length = count + cycles.count.sum(), length + float(cycles.count @ cycles.range)
    return count, length * history.gain * history.scale, [signal.facts()]
