"""A shaft as a sceptical checker would read it. The standard declares each question, and the numbers that it takes."""

import math
from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import astuple, replace
from typing import Any, TypeAlias

import numpy as np

from haigh.plugin import GRAVITY
from haigh_plugins.beam.drawing import (
    ACROSS,
    ACTIONS,
    BENDING,
    NOTCH_FACTORS,
    SEATS,
    Shaft,
    ShaftLoad,
    ShaftNotch,
    Varying,
)
from haigh_plugins.beam.solution import Aggravated, Solution, in_service

Constants: TypeAlias = Mapping[str, float]


def is_open(plain: Solution, procedure: str, constants: Constants) -> bool:
    shaft = plain.layout.shaft
    match procedure:
        case "seat_length":
            return any(map(_is_a_seat_without_length, shaft.notch))
        case "bare_seat":
            return bool(plain.layout.bare_seats())
        case "drive_forces":
            return _has_torque_without_forces(plain)
        case "masses":
            return shaft.speed is not None and any(map(_lacks_a_mass, shaft.load))
        case "weight":
            return shaft.gravity is None and _weight_stress(plain) > constants["least_stress"]
        case "alignment":
            return len(shaft.bearing) > 2 and not shaft.aligned
        case "load_phase":
            return not shaft.in_phase and any(_of_doubtful_sign(shaft))
        case "lone_peak":
            return any(_has_only_a_peak(load, key) for load in shaft.load for key in ACTIONS)
        case "inherited_factors":
            return any(one.finish.get("given", {}).keys() & NOTCH_FACTORS for one in shaft.segment)
        case "neck":
            return bool(plain.layout.necks(constants["width"]))
        case "spline_stiffness":
            return any(map(_is_a_spline_with_a_root, shaft.notch))
    return False


def _has_torque_without_forces(plain: Solution) -> bool:
    shaft = plain.layout.shaft
    is_driven = bool(plain.torque.any()) and not shaft.drives and shaft.table == "shaft"
    return is_driven and not any(load.typed.keys() & ACROSS for load in shaft.load)


def _is_a_seat_without_length(notch: ShaftNotch) -> bool:
    return notch.kind in SEATS and notch.length is None


def _is_a_spline_with_a_root(notch: ShaftNotch) -> bool:
    return notch.kind == "spline" and bool(notch.diameter or notch.depth)


def cautious_solution(plain: Solution, unaimed: Sequence[ShaftLoad], asked: Mapping[str, Constants]) -> Solution:
    """`unaimed` loads have no known direction. `asked` has the constants of each procedure that is to act."""
    changes: dict[str, Any] = {"gravity": True} if "weight" in asked else {}
    loads = [_repeated(load) if "lone_peak" in asked else load for load in plain.layout.shaft.load]
    apart = []
    for number, key, part in _of_doubtful_sign(plain.layout.shaft) if "load_phase" in asked else ():
        whole = getattr(loads[number], key)
        left = Varying(whole.mean, whole.amplitude - part.amplitude, 0 if part.peak else whole.peak)
        loads[number] = replace(loads[number], **{key: left})  # type: ignore[arg-type]
        apart.append(_with(plain, load=[ShaftLoad(loads[number].at, **{key: part})], gravity=False))  # type: ignore[arg-type]
    solution = plain
    if changes or asked.keys() & {"lone_peak", "load_phase", "spline_stiffness"}:
        solution = _with(plain, "spline_stiffness" in asked, load=loads, **changes)
    extras = [
        *(_with(plain, "spline_stiffness" in asked, load=[load], gravity=False) for load in unaimed),
        *apart,
        *(_gears(plain, asked["drive_forces"]) if "drive_forces" in asked else ()),
        *(_offsets(plain, asked["alignment"]) if "alignment" in asked else ()),
    ]
    solution = Aggravated(solution, extras) if extras else copy(solution)
    if "masses" in asked:
        loads = [_with_mass(plain, load, asked["masses"]) for load in plain.layout.shaft.load]
        solution.masses = _with(plain, load=loads).masses
    return solution


def _with(plain: Solution, roots_only: bool = False, **changes: Any) -> Solution:
    """The shaft with other loads or bearings, on the same nodes."""
    return Solution(plain.layout.with_changes(**changes), plain.elastic, roots_only)


def _has_only_a_peak(load: ShaftLoad, key: str) -> bool:
    return key in load.typed and load.typed[key].levels.keys() == {"peak"}


def _repeated(load: ShaftLoad) -> ShaftLoad:
    keys = (key.replace("power", "torque") for key in ACTIONS if _has_only_a_peak(load, key))
    peaks = {key: getattr(load, key).peak for key in keys}
    return replace(load, **{key: Varying(peak / 2, peak / 2, peak) for key, peak in peaks.items()})  # type: ignore[arg-type]


def _of_doubtful_sign(shaft: Shaft) -> Iterator[tuple[int, str, Varying]]:
    """The amplitudes and peaks across the shaft whose direction their mean does not settle, by load and key."""
    typed = [(number, key, load) for number, load in enumerate(shaft.load) for key in BENDING if key in load.typed]
    peaks = sum("peak" in load.typed[key].levels for _, key, load in typed)
    for number, key, load in typed if typed[1:] or shaft.gravity or shaft.drives else ():
        own, levels = getattr(load, key), load.typed[key].levels
        reverses = abs(own.mean) < abs(own.amplitude) * (1 - 1e-9)
        swings = bool(own.mean) and (reverses or own.mean * own.amplitude < 0)
        strikes = "peak" in levels and (reverses or peaks > 1 or own.mean * levels["peak"] < 0)
        if swings or strikes:
            yield number, key, Varying(0, own.amplitude * swings, own.peak)


def _pushed(plain: Solution, at: float, force: Varying, **changes: Any) -> Solution:
    return _with(plain, load=[ShaftLoad(at=at, force_y=force)], gravity=False, peak_factor=1, **changes)


def _diameter(plain: Solution, at: Any) -> float:
    return min(side.size for side in plain.layout.sides(plain.layout.node(at)))


def _gears(plain: Solution, constants: Constants) -> Iterator[Solution]:
    for at, torque in zip(plain.layout.x, plain.layout.applied("torque"), strict=True):
        if torque.any():
            arm = constants["gear_diameter"] * _diameter(plain, at) / 2
            yield _pushed(plain, at, Varying(*torque / arm / math.cos(math.radians(constants["pressure_angle"]))))


def _offsets(plain: Solution, constants: Constants) -> Iterator[Solution]:
    """Each inner bearing out of line, by a share of its shorter span."""
    bearings = sorted(plain.layout.shaft.bearing, key=lambda bearing: float(bearing.at))
    for before, inner, after in zip(bearings, bearings[1:], bearings[2:], strict=False):
        others, at = [one for one in plain.layout.shaft.bearing if one is not inner], float(inner.at)
        offset = constants["offset"] * min(at - before.at, after.at - at)
        force = float(offset / _pushed(plain, at, Varying(1, 0, 1), bearing=others).deflection_at(at))
        pushed = _pushed(plain, at, Varying(force, 0, force), bearing=others)
        pushed.reactions = np.insert(
            pushed.reactions, plain.layout.shaft.bearing.index(inner), np.outer([force, 0], [1, 0, 1]), 0
        )
        yield pushed


def _lacks_a_mass(load: ShaftLoad) -> bool:
    return load.mass is None and any(any(astuple(getattr(load, key))) for key in ACTIONS)


def _with_mass(plain: Solution, load: ShaftLoad, constants: Constants) -> ShaftLoad:
    if not _lacks_a_mass(load):
        return load
    d = _diameter(plain, load.at)
    mass = constants["density"] * math.pi / 4 * (constants["disc_diameter"] * d) ** 2 * constants["disc_width"] * d
    if not any(astuple(load.torque)):
        mass = max(mass, math.hypot(load.force_y.mean, load.force_z.mean) / GRAVITY)
    return replace(load, mass=mass)


def _weight_stress(plain: Solution) -> float:
    """The largest bending stress that the weight alone would cause."""
    masses = [ShaftLoad(at=load.at, mass=load.mass) for load in plain.layout.shaft.load]
    alone, stresses = _with(plain, load=masses, gravity=True), []
    for interval, (span, segment) in enumerate(zip(np.diff(plain.layout.x), plain.layout.segments, strict=True)):
        moment = in_service(alone.moment_in(interval, np.linspace(0, span, 5))).max()
        stresses.append(moment * plain.elastic.E * segment.size / 2 / plain.EI[0, interval])
    return float(max(stresses))
