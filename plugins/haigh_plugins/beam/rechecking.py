"""Solving a record's shaft again."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from haigh import SectionResult
from haigh.plugin import Evaluated, Point, Supplied
from haigh.plugin.records import SOLVER_TOLERANCE, Finding, StoredRecord, agrees, differences, mismatch
from haigh_plugins.beam.forces import Forces, loads_at
from haigh_plugins.beam.points import FIRST_PROCEDURE, PROCEDURE, Solved, levels
from haigh_plugins.beam.service import Service


def solved_again(record: StoredRecord) -> Solved:
    """The record's own equations gave the forces of its drives."""
    locations = record.result.locations_of("shaft")
    known = {_key(place): place.trace.numbers for place in locations}
    elastic = {symbol: Supplied(locations[0].values[symbol], "input") for symbol in ("E", "G", "rho")}
    return Solved(record.component, elastic, lambda point: Evaluated(known.get(_key(point), {}), ""))


def shaft_findings(record: StoredRecord) -> Iterator[Finding]:
    result = record.result
    solved = solved_again(record)
    part = solved.part()
    if result.locations_of("shaft")[0].trace.steps["twist"].procedure == FIRST_PROCEDURE:
        for place in (place for place in result.places if place.at is not None and place.kind == "section"):
            yield from differences(place, _first_loads(solved.service, place), FIRST_PROCEDURE, SOLVER_TOLERANCE)
        yield from _compared(result.locations_of("shaft"), part.points, solved.service, FIRST_PROCEDURE)
        return
    if {_key(point) for point in part.points if not point.optional} - set(map(_key, result.places)):
        yield mismatch("solving the shaft again finds sections that the record lacks.")
    yield from _compared(result.places, part.points, solved.service, PROCEDURE)
    found: dict[str, tuple[Sequence[Point], Service]] = {}
    for reading in result.readings:
        raised = [question for question in reading.questions if part.raises(question)]
        if (key := repr(raised)) not in found:
            service, asked = solved.under(raised)
            found[key] = solved.points(service, asked), service
        # A reading holds a bearing's life without the ratings behind it.
        yield from _compared(reading.places, *found[key], PROCEDURE, taken=["bearing_life"])


def _key(place: Point | SectionResult) -> tuple[str, str, str, float | None]:
    name = place.section if isinstance(place, Point) else place.name
    return place.kind, name, place.load, place.at and round(place.at, 2)


def _compared(
    places: Iterable[SectionResult],
    points: Sequence[Point],
    service: Service,
    procedure: str,
    taken: Sequence[str] = (),
) -> Iterator[Finding]:
    by_key = {_key(point): point.supplied for point in points}
    # A load case that is made from others takes its life from the first of them.
    lives = {point.section: point.supplied for point in reversed(points) if point.kind == "section"}
    for place in places:
        own = by_key.get(_key(place)) or {
            key: one for key, one in lives.get(place.name, {}).items() if key == "N_required"
        }
        found = {symbol: one.value for symbol, one in own.items()}
        found |= {symbol: place.values[symbol] for symbol in taken if symbol in place.values}
        # The position of a flat maximum is only as sharp as its top, and a symmetric shaft has two.
        at = place.values.get("deflection_max_at")
        if at is not None and agrees(
            max(one.deflection_at(at) for one in service.solutions), place.values["deflection_max"], SOLVER_TOLERANCE
        ):
            found["deflection_max_at"] = at
        yield from differences(place, found, procedure, SOLVER_TOLERANCE)


def _first_loads(service: Service, place: SectionResult) -> Mapping[str, float]:
    shaft, loads = service.layout.shaft, loads_at(service, place.at or 0)
    if shaft.duty:
        sides = [cases[""] for cases in loads.values()]
        merged: Forces = {
            symbol: max((forces.get(symbol, 0.0) for forces in sides), key=lambda value: (abs(value), value))
            for own in sides
            for symbol in own
        }
        loads = {"": {"": merged}}
    return next((forces for _, load, _, forces, _ in levels(loads, shaft) if load == place.load), {})
