"""The loads that a section's material sees, in each way in which the shaft may be loaded."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from haigh_plugins.beam.bending import Array
from haigh_plugins.beam.drawing import SHAFT_LOADS
from haigh_plugins.beam.service import Service
from haigh_plugins.beam.solution import Solution, extremes, in_service, resultant

Forces: TypeAlias = dict[str, float]
# By alternative, such as the side of a jump or the bearing taken as locating; then by load case.
Loads: TypeAlias = Mapping[str, Mapping[str, Forces]]


def loads_at(service: Service, at: float) -> Loads:
    x, node = service.layout.x, service.layout.node(at)
    if abs(x[node] - at) > service.layout.tolerance:
        interval = int(np.searchsorted(x, at)) - 1
        return _worst(service, {"": (interval, at - x[interval])})
    sides = {"left side": (node - 1, x[node] - x[node - 1])} if node else {}
    return _worst(service, sides | ({"right side": (node, 0.0)} if node < len(x) - 1 else {}))


def moment_peaks(service: Service, interval: int) -> list[float]:
    found = (service.layout.x[interval] + one.largest(one.moment_in, interval)[0] for one in service.solutions)
    return list({f"{at:.5g}": float(at) for at in found}.values())


def loads_between(service: Service, start: float, end: float) -> Loads:
    layout, places = service.layout, {}
    for interval, (left, right) in enumerate(pairwise(layout.x)):
        if left <= end + layout.tolerance and right >= start - layout.tolerance:
            inner = moment_peaks(service, interval) if layout.shaft.gravity else []
            for at in np.clip(np.clip([left, *inner, right], start, end), left, right):
                word = "right of" if at == left else "left of" if at == right else "at"
                places[f"{word} {at:.6g} mm"] = (interval, at - left)
    return _worst(service, places)


def _worst(service: Service, sides: Mapping[str, tuple[int, float]]) -> Loads:
    """Every way in which the section may be loaded, less those that another exceeds in every respect."""
    kept: dict[tuple[str, str, int | None], list[Forces]] = {}
    for way, solutions in service.ways.items():
        locating = dict.fromkeys(key for one in solutions for key in one.axial_forces if key is not None) or [None]
        for side, (interval, offset) in sides.items():
            for bearing in locating:
                cases = _in_each_case(solutions, interval, offset, bearing)
                if not any(_covers(other, cases) for other in kept.values()):
                    kept = {key: other for key, other in kept.items() if not _covers(cases, other)}
                    kept[way, side, bearing] = cases

    def name(way: str, side: str, bearing: int | None) -> str:
        words = (way, side, f"bearing {(bearing or 0) + 1} locating")
        return (
            ", ".join(word for index, word in enumerate(words) if len({key[index] for key in kept}) > 1) or SHAFT_LOADS
        )

    names = [case.name for case in service.cases]
    return {name(*key): dict(zip(names, cases, strict=True)) for key, cases in kept.items()}


def exceeds(first: Loads, second: Loads) -> bool:
    return all(
        any(_covers([*ours.values()], [*theirs.values()]) for ours in first.values()) for theirs in second.values()
    )


def _covers(firsts: Sequence[Forces], seconds: Sequence[Forces]) -> bool:
    """Of several load cases the means must be equal, since it is their differences that alternate."""

    def covers(first: Forces, second: Forces) -> bool:
        def close(symbol: str) -> bool:
            return math.isclose(first.get(symbol, 0), second.get(symbol, 0), rel_tol=1e-9)

        # Compression can help in fatigue, so a larger compressive force covers nothing.
        alike = close("F_m") or first.get("F_m", 0) >= second.get("F_m", 0) >= 0
        return alike and all(close(key) or abs(first.get(key, 0)) >= abs(value) for key, value in second.items())

    def spreads(cases: Sequence[Forces]) -> Any:
        means = np.array([[case.get(symbol, 0) for symbol in ("M_m", "T_m", "F_m")] for case in cases])
        return np.abs(means[:, None] - means)

    return all(map(covers, firsts, seconds)) and (
        not firsts[1:] or bool((spreads(firsts) >= spreads(seconds) * (1 - 1e-9)).all())
    )


def _in_each_case(solutions: Sequence[Solution], interval: int, offset: float, bearing: int | None) -> list[Forces]:
    moments = [one.moment_in(interval, offset) for one in solutions]
    # A mean keeps its sign against the largest of its kind. A moment in another direction counts as opposite.
    leading = max((moment[:, 0] for moment in moments), key=lambda mean: float(np.hypot(*mean)))
    sense = math.copysign(1, max((one.torque[interval, 0] for one in solutions), key=abs))
    cases = []
    for solution, moment in zip(solutions, moments, strict=True):
        mean, amplitude, peak = _bending(solution, interval, offset, moment)
        is_parallel = moment[:, 0] @ leading >= (1 - 1e-9) * np.hypot(*leading) * np.hypot(*moment[:, 0])
        levels = {"M": (mean if is_parallel else -mean, amplitude, peak)}
        axial = solution.axial_forces.get(bearing, solution.axial_forces.get(None))
        assert axial is not None
        for stem, states in (("T", sense * solution.torque[interval]), ("F", axial[interval])):
            levels[stem] = (states[0], abs(states[1]), max(abs(states[0]) + abs(states[1]), abs(states[2])))
        loaded = ((stem, values) for stem, values in levels.items() if any(values))
        cases.append(
            {
                f"{stem}_{end}": float(value) + 0.0
                for stem, own in loaded
                for end, value in zip(("m", "a", "peak"), own, strict=True)
            }
        )
    return cases


def _bending(solution: Solution, interval: int, offset: float, moment: Array) -> tuple[float, float, float]:
    section = solution.layout.section(interval, solution.layout.x[interval] + offset)
    if not section.diameter:
        # Both planes load one corner. This is the moment across the height that would give its stress.
        weights = np.array([1, section.height / section.width])
        return *(weights @ np.abs(moment))[:2], max(
            weights @ np.abs(moment[:, :2]).sum(axis=1), weights @ np.abs(moment[:, 2])
        )
    peak = resultant(extremes(moment)).max()
    # Each turn takes a fibre through the moment's tension and its compression.
    return (0.0, in_service(moment), peak) if solution.layout.shaft.rotating else (*resultant(moment)[:2], peak)
