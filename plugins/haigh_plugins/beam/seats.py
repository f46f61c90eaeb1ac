"""The places of a shaft that are no sections: the whole, its bearings, drives, load points and keys."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from haigh.plugin import Component, Evaluate, Point, Stated, Supplied
from haigh_plugins.beam.drawing import SHAFT_LOADS, Bearing, Drive, Shaft, ShaftLoad, ShaftNotch
from haigh_plugins.beam.service import DRIVE_RESULTS, Operation, Service
from haigh_plugins.beam.solution import Solution, extremes, in_service, resultant

STATICS = "Euler-Bernoulli beam, by integration of M/EI in two planes"
TORSION = "Elastic torsion, by integration of T/GJ"
WHIRL = "Lowest bending eigenvalue with the shaft's own mass; no shear or gyroscopic effects"
SCALE = "The load case's torque over the typed one"
MINER = "Palmgren-Miner sum over the load cases, on the worst of the ways that the drawing leaves open"
_LIMITS = ("deflection_limit", "slope_limit", "twist_limit")


@dataclass(frozen=True)
class Seats:
    component: Component
    shaft: Shaft
    solved: Callable[..., Supplied]
    evaluate: Evaluate

    def _point(self, kind: str, name: str, at: float | None, supplied: Mapping[str, Supplied], **more: Any) -> Point:
        choices = {**self.component.derived(self.component.shared).choices, **more.pop("choices", {})}
        load, reported = more.get("load") or SHAFT_LOADS, more.get("reported", tuple(supplied))
        return Point(name, load, supplied, choices, kind=kind, at=at, reported=reported, refusal=self.component.refusal)

    def _typed(self, table: str, typed: Mapping[str, Any]) -> Stated:
        """The inputs that the standard declares for an entry, by their symbols."""
        own = [
            one
            for one in self.component.vocabulary.inputs
            if one.procedure and one.key.rpartition(".")[0] == f"shaft.{table}"
        ]
        supplied = {one.name: Supplied(one.usual, "default") for one in own if one.is_number and one.usual is not None}
        supplied |= {one.name: Supplied(typed[one.word], "input") for one in own if one.is_number and one.word in typed}
        words = {one.name: typed[one.word] for one in own if one.values and one.word in typed}
        return Stated(supplied, {name: {True: "yes", False: "no"}.get(word, word) for name, word in words.items()})

    def _shared(self, *symbols: str) -> dict[str, Supplied]:
        return {symbol: found for symbol in symbols if (found := self.component.shared.supplied.get(symbol))}

    def _bent(self, **values: Any) -> dict[str, Supplied]:
        return {symbol: self.solved(float(value) + 0.0, reference=STATICS) for symbol, value in values.items()}

    def drive(self, drive: Drive, operation: Operation) -> Point:
        typed = {**drive.typed, **operation.way.words.get(drive.name, {})}
        own = self._typed("gear", typed) | self._typed("pulley", typed)
        factor = self.shaft.application_factor
        supplied = {**own.supplied, **self._shared("K_overload"), **_inputs(speed=self.shaft.speed)}
        supplied |= {"K_application": Supplied(factor, "default" if factor == 1 else "input")}
        supplied |= {
            "drive_scale": self.solved(operation.case.scale, reference=SCALE)
            if self.shaft.case
            else Supplied(1.0, "default")
        }
        choices = {**own.choices, "drive": drive.kind, "sense": "positive" if operation.sense > 0 else "negative"}
        reported = tuple(DRIVE_RESULTS.values())
        return self._point(
            "drive", drive.name, float(drive.at), supplied, choices=choices, load=operation.name, reported=reported
        )

    def forces(self, drive: Drive, operation: Operation) -> Mapping[str, float]:
        return self.evaluate(self.drive(drive, operation))[0]

    def whole(self, service: Service, elastic: Mapping[str, Supplied]) -> Point:
        at, deflection = max((one.largest_deflection() for one in service.solutions), key=lambda pair: pair[1])
        by_masses = {one.masses.tobytes(): one for one in service.solutions}
        fastest = max(case.speed or 0 for case in service.cases)
        supplied = {**elastic, **_inputs(speed=max(fastest, self.shaft.speed or 0) or None), **_limits(self.shaft)}
        supplied |= self._bent(deflection_max=deflection, deflection_max_at=at) | self._shared("service_life")
        supplied["twist"] = self.solved(max(one.twist for one in service.solutions), reference=TORSION)
        supplied["critical_speed"] = self.solved(
            min(one.critical_speed() for one in by_masses.values()), reference=WHIRL
        )
        if self.shaft.drives or self.shaft.application_factor != 1:
            supplied["K_application"] = Supplied(
                factor := self.shaft.application_factor, "default" if factor == 1 else "input"
            )
        supplied |= self._shared("K_overload") if self.shaft.overload_factor != 1 else {}
        return replace(self._point("shaft", self.shaft.table, None, supplied), is_whole=True)

    def bearing(self, service: Service, index: int) -> Iterator[Point]:
        """With the forces of the case that loads it most."""
        seat, solutions = self.shaft.bearing[index], service.solutions
        name, node = seat.name or f"{self.shaft.support_word} {index + 1}", service.layout.node(seat.at)
        most = max(solutions, key=lambda one: float(in_service(one.reactions[index])))
        values = (
            {"force_y": most.reactions[index, 0, 0], "force_z": most.reactions[index, 1, 0]} if service.is_aimed else {}
        )
        values |= {"force_x": most.thrust_on(index)[0], "force_radial": in_service(most.reactions[index])}
        supplied = self._bent(**values, slope=max(in_service(one.slope[node]) for one in solutions)) | _limits(seat)
        rated = {
            way: [self._rating(seat, name, index, *pair) for pair in zip(own, service.ways[way], strict=True)]
            for way, own in service.operations.items()
            if seat.typed.keys() & {"C", "C0"}
        }
        if "C" in seat.typed:
            supplied |= {"bearing_life": self._life(service, list(rated.values()))} | self._hours(service)
        yield self._point("bearing", name, float(seat.at), supplied, choices={"bearing": seat.kind})
        yield from (point for own in rated.values() for point in own)

    def _rating(self, seat: Bearing, name: str, index: int, operation: Operation, solution: Solution) -> Point:
        radial, axial = resultant(extremes(solution.reactions[index])), np.abs(extremes(solution.thrust_on(index)))
        loads = self._bent(
            bearing_Fr=radial[:2].max(), bearing_Fa=axial[:2].max(), bearing_Fr0=radial.max(), bearing_Fa0=axial.max()
        )
        supplied = {
            **self._typed("bearing", seat.typed).supplied,
            **loads,
            **self._shared("R"),
            **_inputs(speed=operation.case.speed),
        }
        reported = ("bearing_hours",) * ("C" in seat.typed)
        return self._point(
            "rating",
            name,
            float(seat.at),
            supplied,
            choices={"bearing": seat.kind},
            load=operation.name,
            reported=reported,
        )

    def _life(self, service: Service, ways: Sequence[Sequence[Point]]) -> Supplied:
        found = [list(map(self.evaluate, own)) for own in ways]
        hours = np.array([[values.get("bearing_hours", math.nan) for values, _ in own] for own in found])
        shares = np.array([case.share or 0 for case in service.cases])
        if "N_required" in self.component.shared.supplied and shares.any():
            # Those are shares of the turns, and these of the time.
            turns = shares / [case.speed for case in service.cases]
            shares = turns / turns.sum() * shares.sum()
        with np.errstate(divide="ignore"):
            life = float(np.min(1 / ((1 / hours) @ shares) if shares.any() else hours))
        reason = next((why for own in found for _, why in own if why), "the standard rates no bearing.") * math.isnan(
            life
        )
        return self.solved(life, reference=MINER if shares.any() else "The least over the load cases", reason=reason)

    def _hours(self, service: Service) -> dict[str, Supplied]:
        if not (turns := self.component.shared.supplied.get("N_required")):
            return self._shared("service_life")
        each = [float(turns.value) / (60 * (case.speed or math.nan)) for case in service.cases]
        shares = [case.share or 0 for case in service.cases]
        hours = np.average(each, weights=shares) if any(shares) else max(each)
        return {"service_life": self.solved(float(hours), reference="The required turns over the speed")}

    def load_point(self, service: Service, name: str, entry: ShaftLoad | Drive) -> Point:
        node, solutions = service.layout.node(entry.at), service.solutions
        largest = {
            key: max(in_service(getattr(one, key)[node]) for one in solutions) for key in ("deflection", "slope")
        }
        if isinstance(entry, ShaftLoad):
            return self._point("load", name, float(entry.at), self._bent(**largest) | _limits(entry))
        sizes = self._typed(
            "gear", {key: entry.typed[key] for key in entry.typed.keys() & {"module", "diametral_pitch"}}
        ).supplied
        supplied = self._bent(**largest) | _inputs(**{key: entry.typed.get(key) for key in _LIMITS})
        own = {symbol: one for symbol, one in sizes.items() if one.origin == "input"}
        return self._point(
            "load", name, float(entry.at), supplied | own, choices={"drive": entry.kind}, reported=tuple(supplied)
        )

    def key(self, service: Service, notch: ShaftNotch, section: Point) -> Point:
        """`section` is the keyway's own, for its size and its strength."""
        layout, (start, end) = service.layout, service.layout.extent(notch)
        inside = (layout.x >= start - layout.tolerance) & (layout.x <= end + layout.tolerance)
        ways = [np.array([_key_torque(one, inside) for one in own]) for own in service.ways.values()]
        reverses = any(own[:, :2].min() < 0 < own[:, :2].max() for own in ways)
        typed = self._typed("notch", {key: value for key, value in vars(notch).items() if value is not None})
        loads = self.component.vocabulary.of_load_cases
        supplied = {symbol: one for symbol, one in section.supplied.items() if symbol not in loads} | {**typed.supplied}
        supplied |= self._bent(key_T=np.abs(ways).max())
        choices = {**section.choices, **typed.choices, "duty": "none", "key_reverses": "yes" if reverses else "no"}
        name, reported = f"{notch.name or 'key'} at {notch.at:.6g} mm", ("key_b", "key_h", "key_t1", "key_p")
        return replace(
            section,
            section=name,
            load=SHAFT_LOADS,
            supplied=supplied,
            choices=choices,
            kind="key",
            side="",
            reported=reported,
            changes=None,
        )


def _key_torque(solution: Solution, inside: Any) -> Any:
    """What enters along it. If nothing does, all that the shaft carries there."""
    applied = extremes(solution.layout.applied("torque")[inside].sum(axis=0))
    carried = extremes(solution.torque[inside[:-1] | inside[1:]])
    return applied if applied.any() else carried[np.abs(carried).max(axis=1).argmax()]


def _inputs(**typed: float | None) -> dict[str, Supplied]:
    return {symbol: Supplied(value, "input") for symbol, value in typed.items() if value is not None}


def _limits(drawn: object) -> dict[str, Supplied]:
    return _inputs(**{key: getattr(drawn, key, None) for key in _LIMITS})
