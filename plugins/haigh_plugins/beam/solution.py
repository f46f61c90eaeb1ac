"""A solved shaft: reactions, section forces, deflection, twist and the first critical speed."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from haigh.plugin import GRAVITY
from haigh_plugins.beam.bending import Array, Beam, bend, first_frequency
from haigh_plugins.beam.layout import BALANCE, STATES, Layout

# A section force below this share of the shaft's largest is rounding noise. It must become exactly zero,
# because DIN 743's overload case 2 tells a tiny amplitude from none.
NOISE = 1e-9


@dataclass(frozen=True)
class Elastic:
    E: float
    G: float
    density: float


def extremes(states: Any) -> Array:
    """From steady, alternating and peak values (last axis): both ends of the cycle, and the peak."""
    steady, alternating, peak = np.moveaxis(states, -1, 0)
    return np.stack([steady + alternating, steady - alternating, peak], axis=-1)


def resultant(planes: Any) -> Array:
    """The vector sum over the two planes, which are the last axis but one."""
    total: Array = np.hypot(planes[..., 0, :], planes[..., 1, :])
    return total


def in_service(planes: Any) -> Any:
    """The largest resultant in a load cycle."""
    return resultant(extremes(planes))[..., :2].max(axis=-1)


class Solution:
    """Bending results have the axes (place, plane y or z, state)."""

    def __init__(self, layout: Layout, elastic: Elastic, roots_only: bool = False) -> None:
        """With `roots_only`, a spline is only as stiff as its root diameter."""
        self.layout, self.elastic = layout, elastic
        shaft, x = layout.shaft, layout.x
        self._areas, *inertias, torsion = layout.properties.T
        for spline in (notch for notch in shaft.notch if roots_only and notch.kind == "spline"):
            widest, bores = max(one.size for one in layout.segments), np.array([one.bore for one in layout.segments])
            start, end = layout.extent(spline) if spline.length else layout.within(layout.node(spline.at), widest)
            share = (np.clip(x[1:], start, end) - np.clip(x[:-1], start, end)) / np.diff(x)
            core = math.pi * (layout.notch_diameters(spline)[0] ** 4 - np.where(share > 0, bores, 0) ** 4) / 64
            cores = zip((*inertias, torsion), (core, core, 2 * core), strict=True)
            *inertias, torsion = (1 / ((1 - share) / own + share / np.maximum(root, 1e-6 * own)) for own, root in cores)
        self.supports = np.array([layout.node(bearing.at) for bearing in shaft.bearing])
        give, fixed = (
            np.array([1 / one.stiffness for one in shaft.bearing]),
            np.array([one.fixed for one in shaft.bearing]),
        )
        self._clamps = np.sort(self.supports[fixed])
        self.EI = elastic.E * np.array(inertias)
        # One serves both planes of a round shaft.
        self._beams = [
            Beam(x, EI, self.supports, give, fixed) for EI in self.EI[: 1 + (self.EI[0] != self.EI[1]).any()]
        ]
        self._line_masses = elastic.density * self._areas
        self.masses = np.zeros(len(x))
        for load in shaft.load:
            self.masses[layout.node(load.at)] += load.mass or 0

        # Weight pulls along -y, in the steady and the peak state.
        weight = np.array([[-GRAVITY, 0, -GRAVITY], [0, 0, 0]]) * bool(shaft.gravity)
        self._q = self._line_masses[:, None, None] * weight
        forces = np.stack([layout.applied("force_y"), layout.applied("force_z")], axis=1)
        # By the right-hand rule, a moment about y turns the x-z plane clockwise.
        couples = np.stack([layout.applied("moment_z"), -layout.applied("moment_y")], axis=1)
        loads = (forces + self.masses[:, None, None] * weight, couples, self._q)
        bent = [bend(beam, *(table.reshape(len(table), -1) for table in loads)) for beam in self._beams]
        self._shear, self._moment, self.slope, self.deflection, self.reactions = (
            np.stack([in_y[:, : len(STATES)], in_z[:, len(STATES) :]], axis=1)
            for in_y, in_z in zip(vars(bent[0]).values(), vars(bent[-1]).values(), strict=True)
        )
        self._moment_noise = NOISE * (np.abs(loads[0]).max() * layout.length + np.abs(self._moment).max())

        self.torque = _carried(self._clamped(layout.applied("torque"), np.diff(x) / torsion), BALANCE)
        angles = np.cumsum(extremes(self.torque)[:, :2] * (np.diff(x) / (elastic.G * torsion))[:, None], axis=0)
        self.twist = float(np.ptp(np.vstack([[0, 0], angles]), axis=0).max())

    def _clamped(self, applied: Array, flexibility: Array) -> Array:
        """With the reactions of the fixed supports, between which nothing turns or stretches."""
        if not len(clamps := self._clamps):
            return applied
        # Each load goes to the clamps on either side of it, in inverse ratio of the flexibility up to them.
        along, held = np.concatenate([[0], np.cumsum(flexibility)]), applied.copy()
        for clamp, own in zip(clamps, np.eye(len(clamps)), strict=True):
            held[clamp] -= np.interp(along, along[clamps], own) @ applied
        return held

    def moment_in(self, interval: int, offset: Any) -> Array:
        s = np.asarray(offset)[..., None, None]
        moment = self._moment[interval] + self._shear[interval] * s + self._q[interval] * s**2 / 2
        return np.where(np.abs(moment) > self._moment_noise, moment, 0.0)

    def deflection_in(self, interval: int, offset: Any) -> Array:
        s = np.asarray(offset)[..., None, None]
        bending = self._moment[interval] * s**2 / 2 + self._shear[interval] * s**3 / 6 + self._q[interval] * s**4 / 24
        deflection: Array = self.deflection[interval] + self.slope[interval] * s + bending / self.EI[:, interval, None]
        return deflection

    def deflection_at(self, at: float) -> float:
        """The resultant in service."""
        interval = int(np.clip(np.searchsorted(self.layout.x, at) - 1, 0, len(self.layout.segments) - 1))
        return float(in_service(self.deflection_in(interval, at - self.layout.x[interval])))

    @cached_property
    def axial_forces(self) -> dict[int | None, Array]:
        """Tension in each interval, for each bearing that may be the one that takes the axial force."""
        applied, bearings = self.layout.applied("axial"), self.layout.shaft.bearing
        applied = self._clamped(applied, np.diff(self.layout.x) / self._areas)
        thrust = applied.sum(axis=0)
        if np.abs(thrust).max() <= NOISE * np.abs(applied).max():
            return {None: _carried(applied, NOISE)}
        marked = [index for index, bearing in enumerate(bearings) if bearing.locating]
        forces: dict[int | None, Array] = {}
        for index in marked or range(len(bearings)):
            held = applied.copy()
            held[self.supports[index]] -= thrust
            forces[index] = _carried(held, NOISE)
        return forces

    def thrust_on(self, bearing: int) -> Array:
        """The axial force that it puts on the shaft, in each of the STATES, if it is the one that takes it."""
        applied, node = self.layout.applied("axial"), self.supports[bearing]
        if len(self._clamps):
            held: Array = self._clamped(applied, np.diff(self.layout.x) / self._areas)[node] - applied[node]
            return held
        return -applied.sum(axis=0) + 0.0 if bearing in self.axial_forces else np.zeros(len(STATES))

    def largest(self, curve: Callable[[int, Any], Array], interval: int) -> tuple[float, float]:
        """The offset in an interval at which a curve's resultant is largest in service, and that value."""
        low, high = 0.0, float(np.diff(self.layout.x)[interval])
        for _ in range(4):
            offsets = np.linspace(low, high, 65)
            values = in_service(curve(interval, offsets))
            best = int(np.argmax(values))
            low, high = offsets[max(best - 1, 0)], offsets[min(best + 1, 64)]
        return float(offsets[best]), float(values[best])

    def largest_deflection(self) -> tuple[float, float]:
        """Where it is, and its size."""
        found = [self.largest(self.deflection_in, interval) for interval in range(len(self.layout.segments))]
        interval = max(range(len(found)), key=lambda index: found[index][1])
        return float(self.layout.x[interval]) + found[interval][0], found[interval][1]

    def critical_speed(self) -> float:
        return (
            min(first_frequency(one, self._line_masses / 1000, self.masses / 1000) for one in self._beams)
            * 30
            / math.pi
        )


def _carried(applied: Array, negligible: float) -> Array:
    """What each interval carries of loads that balance. What little does not balance is left at the last of them."""
    carried = -np.cumsum(applied, axis=0)[:-1]
    for state in range(len(STATES)):
        loaded = np.flatnonzero(applied[:, state])
        if len(loaded) and abs(applied[:, state].sum()) <= negligible * np.abs(applied[:, state]).max():
            carried[loaded[-1] :, state] = 0
    return np.where(np.abs(carried) > NOISE * np.abs(applied).max(), carried, 0.0)


class Aggravated(Solution):
    """A solution with others on top, each turned to its worst direction at every place."""

    def __init__(self, base: Solution, extras: Sequence[Solution]) -> None:
        vars(self).update(vars(base))
        self._parts = [base, *extras]
        self.slope, self.deflection = self._summed(lambda part: part.slope), self._summed(lambda part: part.deflection)
        self.reactions = self._summed(lambda part: part.reactions)

    def _summed(self, curve: Callable[[Solution], Array]) -> Array:
        curves = [curve(part) for part in self._parts]
        # A rectangle's two planes differ, so neither may stand in for the other.
        if not all(segment.diameter for segment in self.layout.segments):
            both: Array = np.abs(curves).sum(axis=0)
            return both
        total = np.sum(list(map(resultant, curves)), axis=0)
        return np.stack([total, 0 * total], axis=-2)

    def moment_in(self, interval: int, offset: Any) -> Array:
        return self._summed(lambda part: part.moment_in(interval, offset))

    def deflection_in(self, interval: int, offset: Any) -> Array:
        return self._summed(lambda part: part.deflection_in(interval, offset))
