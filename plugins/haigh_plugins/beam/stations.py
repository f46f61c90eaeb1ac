"""The sections of a shaft that could govern, each with the loads that its material sees."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from haigh.plugin import Entry
from haigh_plugins.beam.drawing import NOTCH_FACTORS, SEATS, SIZES, Segment, ShaftNotch
from haigh_plugins.beam.forces import Loads, exceeds, loads_at, loads_between, moment_peaks
from haigh_plugins.beam.layout import Layout
from haigh_plugins.beam.service import Service

# Our own bound: two notches meet if less than this share of the diameter lies between them.
MEETING = 0.1
# The worst cases that are to be made, each with its constants.
Asked: TypeAlias = Mapping[str, Mapping[str, float]]
_PIECES = 8
_ROUGHNESS = {"roughness", "roughness_ra"}


@dataclass(frozen=True)
class Station:
    at: float
    section: Entry
    loads: Loads
    # A plain section that another at this place will nearly always cover.
    optional: bool = False
    bore_step: bool = False
    notches_meet: bool = False
    clamped: bool = False


def stations(service: Service, asked: Mapping[str, Mapping[str, float]]) -> list[Station]:
    """`asked` has the constants of each cautious reading that is to act."""
    kept: list[Station] = []
    for station in _every_station(service, asked):
        if not (station.optional and any(_covers(other, station) for other in kept)):
            kept = [*(other for other in kept if not (other.optional and _covers(station, other))), station]
    return kept


def _covers(first: Station, second: Station) -> bool:
    """It is the same section, under loads that are nowhere smaller."""
    alike = {**first.section, "name": ""} == {**second.section, "name": ""}
    return (
        alike
        and first.bore_step >= second.bore_step
        and first.clamped >= second.clamped
        and exceeds(first.loads, second.loads)
    )


def _every_station(service: Service, asked: Mapping[str, Mapping[str, float]]) -> Iterator[Station]:
    layout = service.layout
    for node, at in enumerate(map(float, layout.x)):
        loads = loads_at(service, at)
        for station in _stations_at(service, node, loads, asked):
            bores = [side.bore for side in layout.sides(node)]
            is_clamped = any(one.fixed and layout.node(one.at) == node for one in layout.shaft.bearing)
            has_step = bool(min(bores) < max(bores) == station.section.get("bore"))
            yield replace(station, bore_step=has_step, clamped=is_clamped and not layout.all_notches(node))
        # Between point loads the moment peaks at an end. Only the shaft's weight can make it peak inside.
        if node < len(layout.segments) and layout.shaft.gravity:
            yield from _stations_inside(service, node)


def _stations_inside(service: Service, interval: int) -> Iterator[Station]:
    layout = service.layout
    start, end = layout.x[interval : interval + 2]
    for peak in (peak for peak in moment_peaks(service, interval) if 1e-4 < (peak - start) / (end - start) < 1 - 1e-4):
        section = _section(service, f"moment peak at {peak:.5g} mm", layout.section(interval, peak))
        yield Station(peak, section, loads_at(service, peak))
    # Mean, amplitude and peak may each be largest elsewhere. A taper's intervals are short already.
    is_tapered = layout.sides(interval)[-1] is not layout.segments[interval]
    for at in () if is_tapered else np.linspace(start, end, _PIECES + 1)[1:-1].tolist():
        section = _section(service, f"span at {at:.5g} mm", layout.segments[interval])
        yield Station(at, section, loads_at(service, at), optional=True)


def _stations_at(service: Service, node: int, loads: Loads, asked: Asked) -> Iterator[Station]:
    layout = service.layout
    smaller = min(layout.sides(node), key=lambda side: (side.size, side.width, -float(side.bore)))
    for notch in layout.all_notches(node):
        yield from _at_a_notch(service, node, notch, smaller, loads, asked)
    yield from _plain_stations(service, node, smaller, loads, asked)


def _at_a_notch(
    service: Service, node: int, notch: ShaftNotch, smaller: Segment, loads: Loads, asked: Asked
) -> Iterator[Station]:
    layout, reach = service.layout, asked.get("seat_length", {}).get("reach", 0.0)
    at = float(layout.x[node])
    name = f"{notch.name or notch.kind.replace('_', ' ')} at {at:.6g} mm"
    meets = any(layout.gap(notch, other) < MEETING * smaller.size for other in layout.others(notch))
    seats = [(name, smaller, loads)]
    if notch.kind in SEATS and (notch.length or reach):
        start, end = layout.extent(notch) if notch.length else layout.within(node, reach * smaller.size)
        seats = list(_seats(service, name, smaller, start, end))
    for seat_name, segment, seat_loads in seats:
        section = _section(service, seat_name, segment, notch)
        if "inherited_factors" in asked and not notch.finish.get("given", {}).keys() & NOTCH_FACTORS:
            own_given = {key: value for key, value in section["given"].items() if key not in NOTCH_FACTORS}
            section["given"] = {**layout.shaft.finish.get("given", {}), **own_given}
        if "neck" in asked and notch.kind == "shoulder" and node in layout.necks(asked["neck"]["width"]):
            section["notch"]["kind"] = "groove"
        yield Station(at, section, seat_loads, notches_meet=meets)


def _plain_stations(service: Service, node: int, smaller: Segment, loads: Loads, asked: Asked) -> Iterator[Station]:
    """Where something sits on the shaft with no notch, and on each side of the node."""
    layout = service.layout
    sides, at, names = layout.sides(node), float(layout.x[node]), _names_at(layout, node)
    unlike = [side for side in sides if side is not smaller and _other_than(side, smaller)]
    has_plain = not layout.all_notches(node) and bool(names or unlike or sides[0].bore != sides[-1].bore)
    if has_plain:
        keyway = ShaftNotch("keyway", at) if "bare_seat" in asked and node in layout.bare_seats() else None
        yield Station(at, _section(service, f"{names[0] if names else 'joint'} at {at:.6g} mm", smaller, keyway), loads)
    is_loaded = _is_loaded(loads)
    for name, side in _named_sides(layout, node):
        is_needed = any(side is other for other in unlike)
        if is_needed or (is_loaded and not (has_plain and side is smaller)):
            yield Station(at, _section(service, f"{name} at {at:.6g} mm", side), loads, optional=not is_needed)


def _is_loaded(loads: Loads) -> bool:
    return any(forces for cases in loads.values() for forces in cases.values())


def _names_at(layout: Layout, node: int) -> list[str]:
    """Of the supports, loads and drives there."""
    shaft = layout.shaft
    names = [entry.name or shaft.support_word for entry in shaft.bearing if layout.node(entry.at) == node]
    names += [entry.name or "load" for entry in shaft.load if layout.node(entry.at) == node]
    return names + [entry.name for entry in shaft.drives if layout.node(entry.at) == node]


def _named_sides(layout: Layout, node: int) -> list[tuple[str, Segment]]:
    sides = layout.sides(node)
    if sides[0] == sides[-1]:
        return [(f"plain {layout.shaft.table}", sides[0])]
    return [("left segment", sides[0]), ("right segment", sides[-1])]


def _seats(
    service: Service, name: str, middle: Segment, start: float, end: float
) -> Iterator[tuple[str, Segment, Loads]]:
    """A seat with the worst loads and the thinnest wall along it, and again for each other finish that it runs into."""
    layout = service.layout
    along = (middle, *layout.segments_between(start, end))
    weakest = replace(middle, bore=max(one.bore for one in along), diameter=min(one.diameter for one in along))
    yield name, weakest, loads_between(service, start, end)
    for number, (segment, ends) in enumerate(zip(layout.shaft.segment, pairwise(layout.edges), strict=True), 1):
        left, right = np.clip(ends, start, end)
        if right - left > layout.tolerance and segment.finish != middle.finish:
            yield (
                f"{name}, on segment {number}",
                replace(segment.at(0), diameter=weakest.diameter),
                loads_between(service, left, right),
            )


def _other_than(side: Segment, small: Segment) -> bool:
    """Whether the segment across a joint could be the weaker, by a thinner wall or another finish."""
    thinner = (
        (side.bore > small.bore and side.size > small.size)
        or side.width < small.width
        or bool(side.diameter) != bool(small.diameter)
    )
    return bool(thinner) or side.finish != small.finish


def _section(service: Service, name: str, segment: Segment, notch: ShaftNotch | None = None) -> Entry:
    shaft = service.layout.shaft
    layers = [shaft.finish, segment.finish, *([notch.finish] if notch else [])]
    section: Entry = {}
    for layer in layers:
        section = {
            key: one for key, one in section.items() if not (key in _ROUGHNESS and layer.keys() & _ROUGHNESS)
        } | {**layer}
    section |= {
        table: {key: value for layer in layers for key, value in layer.get(table, {}).items()}
        for table in ("given", "options")
    }
    sizes = {key: getattr(segment, key) or None for key in (*SIZES, "bore")}
    section |= {"name": name, **sizes, "rotating": shaft.rotating}
    section |= {"load_changes": shaft.load_changes} if service.cases[1:] else {}
    if notch:
        root, beside = service.layout.notch_diameters(notch)
        key = "diameter" if segment.diameter else "height"
        shape = {**notch.shape, "kind": notch.kind, f"large_{key}": beside if beside > root else None}
        shape["radius"] = notch.radius or (shaft.fillet_radius if notch.kind == "shoulder" else None)
        section |= {key: min(root, segment.size) if notch.kind in SEATS else root, "notch": shape}
    return section
