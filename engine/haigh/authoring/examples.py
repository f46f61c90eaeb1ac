"""Examples of known result, and holding our values against them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from haigh.auditing.service import AuditService
from haigh.base.errors import InputError, unknown
from haigh.base.files import read_toml
from haigh.base.models import validate
from haigh.base.paths import shipped
from haigh.base.quantities import read_quantity
from haigh.components.source import Source
from haigh.pipeline import recording
from haigh.results.places import SectionResult
from haigh.results.result import Result
from haigh.results.wording import in_unit
from haigh.standards.schema import Example, ExampleFile


@dataclass(frozen=True)
class Comparison:
    symbol: str
    printed: str
    expected: float
    found: float
    unit: str
    tolerance: float

    @property
    def difference(self) -> float:
        """Relative to the expected value, unless that is zero."""
        return 0.0 if self.found == self.expected else (self.found - self.expected) / (abs(self.expected) or 1)

    @property
    def ours(self) -> str:
        """Our value, in the unit of the printed one."""
        return in_unit(self.found, self.printed.partition(" ")[2] or self.unit.replace("cycles", "1"))

    @property
    def agrees(self) -> bool:
        return abs(self.difference) <= self.tolerance


def shipped_examples() -> Iterator[Example]:
    for path in sorted((shipped("standards") / "examples").glob("*.toml")):
        yield from validate(ExampleFile, read_toml(path).content, str(path)).example


def source_of(example: Example, folder: Path = Path()) -> Source:
    """An example holds only what its source prints, so other checks may lack an input."""
    return Source({"name": example.name, **example.component}, f"example {example.name}", folder, stored=True)


def result_of(
    service: AuditService, example: Example, source: Source | None = None, standards: Sequence[str] = ()
) -> Result:
    assessment = service.assess(source or source_of(example), standards)
    return recording.result_of(assessment, "scatter" in example.component, example.failure)


def compare(example: Example, result: Result) -> Iterator[Comparison]:
    for key, printed in example.expect.items():
        section, symbol = locate(example, result, key)
        unit, found = section.trace.steps[symbol].unit, section.trace.numbers[symbol]
        try:
            expected = math.inf if printed in ("inf", math.inf) else float(read_quantity(printed, unit).value)
        except ValueError as error:
            raise InputError.at(f"example {example.name}", f"expect.{key}", str(error)) from None
        yield Comparison(key, str(printed), expected, found, unit, example.tolerances.get(key, example.tolerance))


def locate(example: Example, result: Result, key: str) -> tuple[SectionResult, str]:
    """A key is a symbol or a check. `place: symbol` picks a section or a load case by name."""
    place, _, name = (part.strip() for part in key.rpartition(":"))
    sections = [section for section in result.places if place in ("", section.name, section.load)]
    for section in sections:
        symbol = section.checks[name].symbol if name in section.checks else name
        if symbol in section.trace.steps:
            return section, symbol
    known = (symbol for section in sections for symbol in (*section.trace.steps, *section.checks))
    raise InputError.at(f"example {example.name}", f"expect.{key}", unknown("symbol or check", name, known))
