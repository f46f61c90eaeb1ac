"""What a step needs in order to run again on a record, for `haigh verify`."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from haigh.base.units import Number
from haigh.calculation.assumption import original_name
from haigh.components.component import Component
from haigh.components.excerpt import Excerpt
from haigh.components.reading import ReadingAids, TableReader
from haigh.datafiles.folder import DataFolder
from haigh.extensions.procedure import Procedure
from haigh.extensions.step import Named
from haigh.results.places import SECTION_KINDS, SectionResult
from haigh.results.result import Result
from haigh.standards.catalogue import common_vocabulary

# Machines differ in the last digits of powers and logarithms, and more in those of a linear solver.
RELATIVE = 1e-9
SOLVER_TOLERANCE = 1e-6
_ABSOLUTE = 1e-12


class Finding(NamedTuple):
    """What running a step again has shown. Make one with `mismatch` or `unchecked`."""

    kind: Literal["damage", "unchecked"]
    message: str


def mismatch(message: str) -> Finding:
    """The record does not hold what the step gives, so `verify` fails."""
    return Finding("damage", message)


def unchecked(message: str) -> Finding:
    """Something could not be run again. `verify` says so, and does not fail."""
    return Finding("unchecked", message)


def agrees(stored: Any, found: Any, relative: float = RELATIVE) -> Any:
    """For each element, whether a stored value is the one found, within a relative tolerance. NaN agrees with NaN."""
    if np.all(same := stored == found):
        return np.asarray(same)
    return np.isclose(stored, found, rtol=relative, atol=_ABSOLUTE, equal_nan=True)


def differences(
    place: SectionResult, found: Mapping[str, Number], step_name: str, relative: float = RELATIVE
) -> Iterator[Finding]:
    """A mismatch for each value of `place` that the step supplied, and that is not the one now `found`."""
    for symbol, step in place.trace.steps.items():
        if step.procedure == step_name and not step.reason:
            stored, again = place.trace.numbers[symbol], float(found.get(original_name(symbol), math.nan))
            if not agrees(stored, again, relative):
                message = f"{symbol} is stored as {stored:.10g}, but running {step_name} again gives {again:.10g}."
                yield mismatch(f"{place.name}: {message}")


def made_by(place: SectionResult, step_name: str) -> bool:
    """Whether a step has supplied any value of the place."""
    return any(step.procedure == step_name for step in place.trace.steps.values())


class StoredSection:
    """One section of a record, as entered or in one of its worst cases."""

    def __init__(self, result: Result, name: str, places: Sequence[SectionResult]) -> None:
        self.name = name
        # A worst case holds only the load cases that it changes.
        self.places = [place for place in places if place.name == name and place.kind in SECTION_KINDS]
        self.as_entered = [place for place in result.sections if place.name == name]
        # All its load cases, by name.
        self.load_cases = {place.load: place for place in (*self.as_entered, *self.places) if place.kind == "section"}


@dataclass(frozen=True)
class StoredRecord:
    """A record that is being verified."""

    result: Result
    # Where the component's files should be.
    folder: DataFolder = field(default_factory=DataFolder)

    @cached_property
    def component(self) -> Component:
        """Read by the common inputs alone, since the standard may be gone. Other keys stay as they were entered."""

        def unit_in_file(name: str, excerpt: Excerpt) -> str:
            files = (file for place in self.result.sections if place.spectrum for file in place.spectrum.files)
            for read_as in (file.get("read_as", {}) for file in files):
                if (read_as.get("history"), read_as.get("column")) == (name, excerpt.column):
                    return str(read_as["unit"])
            return ""

        # The record holds the material's constants, which the library may no longer have.
        content = {key: value for key, value in self.result.content.items() if key != "material"}
        aids = ReadingAids(lambda: self.folder.registry.load_kinds, unit_in_file=unit_in_file, allow_unknown_keys=True)
        return Component(TableReader(common_vocabulary(), aids).table("", content), common_vocabulary())

    @cached_property
    def sections(self) -> list[StoredSection]:
        """As entered, and then in each worst case."""
        sections = []
        for places in (self.result.places, *(reading.places for reading in self.result.readings)):
            names = dict.fromkeys(place.name for place in places if place.kind in SECTION_KINDS)
            sections += [StoredSection(self.result, name, places) for name in names]
        return sections


class Rechecked(Named):
    """A step whose name stands in records, beside the values that it supplied."""

    def recheck(self, record: StoredRecord) -> Iterator[Finding]:
        """Runs the step again on what the record holds, and yields whatever does not agree."""
        yield unchecked(f"{self.name} does not run again on a record, so its values were taken as they are.")


class RecordedProcedure(Procedure):
    """Only runs again on records. Use it where several steps record their values under one name."""

    def recheck(self, record: StoredRecord) -> Iterator[Finding]:
        """Runs the step again on what the record holds, and yields whatever does not agree."""
        raise NotImplementedError
