"""The tables of the locations that a solver finds beside the sections, for the screen and the report."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from haigh.results.places import SectionResult
from haigh.results.result import Result
from haigh.results.wording import place_text, quantity_text


class LocationRows(NamedTuple):
    title: str
    header: list[str]
    # Each location with its cells: its name, its position, and the value of each symbol.
    rows: list[tuple[SectionResult, list[str]]]
    symbols: list[str]


def location_rows(result: Result, system: str) -> Iterator[LocationRows]:
    """A column with no value is left out, and so is a table with no such column."""
    for title, table in result.notation.location_tables.items():
        places = [place for place in result.other_locations if place.kind in table.places]
        columns = {
            label: symbol
            for label, symbol in table.columns.items()
            if any(place.values.get(symbol) for place in places)
        }
        if columns:
            symbols = list(columns.values())
            rows = [(place, _cells(place, symbols, system)) for place in places]
            yield LocationRows(title, [table.name, ">At", *(f">{label}" for label in columns)], rows, symbols)


def _cells(place: SectionResult, symbols: Sequence[str], system: str) -> list[str]:
    cells = [place_text(place), quantity_text(place.at or 0, "mm", system)]
    for symbol in symbols:
        if symbol in place.values:
            cells.append(quantity_text(place.values[symbol], place.trace.steps[symbol].unit, system, 4, handy=True))
        else:
            cells.append("")
    return cells
