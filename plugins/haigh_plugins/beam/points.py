"""A shaft's points for the audit: its sections under each load case, and its other places."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from haigh.plugin import Component, Cycle, Evaluate, Part, Point, Question, Supplied, on_side, sha256, solved_load
from haigh_plugins.beam.cautious import Constants, is_open
from haigh_plugins.beam.drawing import Case, Drive, Shaft, shaft_of
from haigh_plugins.beam.faults import faults_of
from haigh_plugins.beam.forces import Forces, Loads
from haigh_plugins.beam.layout import Layout
from haigh_plugins.beam.seats import STATICS, Seats
from haigh_plugins.beam.service import DRIVE_RESULTS, Operation, Service
from haigh_plugins.beam.solution import Elastic
from haigh_plugins.beam.stations import stations

# Usual values for steel. The record marks them as defaults.
STEEL = {"E": 210_000.0, "rho": 7.85e-6}
POISSON = 0.3
PROCEDURE = "beam"
# That of 0.1.0. It passed over some sections, and merged both sides of a jump under a duty cycle.
FIRST_PROCEDURE = "shaft"
TURNS = "One cycle for each turn, in the load case's share of the life"


def elastic_inputs(component: Component) -> dict[str, Supplied]:
    supplied = component.shared.supplied
    found = {symbol: supplied.get(symbol, Supplied(usual, "default")) for symbol, usual in STEEL.items()}
    return found | {"G": supplied.get("G", Supplied(found["E"].value / (2 + 2 * POISSON), "default"))}


def faults_of_shaft(component: Component) -> Iterator[tuple[str, str]]:
    shared, table = component.derived(component.shared), next(iter(component.solved))
    if component.entry.keys() >= {"shaft", "beam"}:
        yield "beam", "a component has one shaft or one beam. Put the other into a file of its own."
        return
    if _has_arrays(
        {key: value for key, value in component.entry.items() if key in (table, "material", "overload_factor")}
    ):
        yield table, f"a {table} takes single values, not arrays."
        return
    shaft = shaft_of(component)
    yield from ((f"{table}.{field}", message) for field, message in faults_of(shaft))
    if "service_life" in shared.supplied and shaft.speed is None:
        yield f"{table}.speed", "a life in hours needs the speed. Add it."
    for symbol, key in (("E", "elastic_modulus"), ("rho", "density")):
        if shared.choices.get("material", "steel") != "steel" and symbol not in shared.supplied:
            yield f"material.{key}", f"a {table} that is not of steel needs it. Add it."


def _has_arrays(node: object) -> bool:
    node = node.levels if isinstance(node, Cycle) else node
    inner = node.values() if isinstance(node, Mapping) else node if isinstance(node, list) else ()
    return isinstance(node, np.ndarray) or any(map(_has_arrays, inner))


class Solved:
    """`evaluate` gives what the standard's equations make of a drive or a bearing."""

    def __init__(self, component: Component, elastic: Mapping[str, Supplied], evaluate: Evaluate) -> None:
        self.component, self.elastic, self.shaft = component, elastic, shaft_of(component)
        constants = Elastic(*(float(elastic[symbol].value) for symbol in ("E", "G", "rho")))
        digest = sha256(f"{self.shaft!r}{constants}")
        self.seats = Seats(
            component, self.shaft, partial(Supplied, origin="computed", procedure=PROCEDURE, digest=digest), evaluate
        )
        self.service = Service(Layout(self.shaft), constants, self._forces)

    def _forces(self, drive: Drive, operation: Operation) -> Mapping[str, float]:
        found = self.seats.forces(drive, operation)
        if not all(math.isfinite(found.get(symbol, math.nan)) for symbol in DRIVE_RESULTS.values()):
            raise ValueError(f"the standard gives no forces for {drive.name}")
        return found

    def under(self, questions: Sequence[Question]) -> tuple[Service, Mapping[str, Constants]]:
        asked = {question.procedure: question.constants for question in questions}
        return self.service.under(asked) if asked else self.service, asked

    def part(self) -> Part:
        def raises(question: Question) -> bool:
            return any(is_open(one, question.procedure, question.constants) for one in self.service.as_typed)

        points = self.points(self.service, {})
        return Part(points, list(self._warnings(points)), raises, lambda questions: self.points(*self.under(questions)))

    def points(self, service: Service, asked: Mapping[str, Constants]) -> list[Point]:
        shaft, seats, sections = self.shaft, self.seats, list(self._sections(service, asked))
        points = [*sections, seats.whole(service, self.elastic)]
        points += (point for index in range(len(shaft.bearing)) for point in seats.bearing(service, index))
        points += (
            seats.load_point(service, one.name or f"load {number}", one) for number, one in enumerate(shaft.load, 1)
        )
        points += (seats.load_point(service, one.name, one) for one in shaft.drives)
        operations = [one for own in service.operations.values() for one in own]
        points += (
            seats.drive(drive, one) for drive in shaft.drives if not drive.takes_the_balance for one in operations
        )
        for notch in (notch for notch in shaft.notch if notch.kind == "keyway" and notch.length):
            at = service.layout.x[service.layout.node(notch.at)]
            points.append(
                seats.key(
                    service, notch, next(one for one in sections if one.at == at and one.choices["notch"] == "keyway")
                )
            )
        return points

    def _sections(self, service: Service, asked: Mapping[str, Constants]) -> Iterator[Point]:
        component, solved = self.component, self.seats.solved
        sizes = (segment.at(end) for segment in self.shaft.segment for end in (0, 1))
        largest = {"d_shaft_max": Supplied(max(one.diameter or max(one.width, one.height) for one in sizes), "input")}
        cases, taken = {case.name: case for case in service.cases}, Counter(component.sections.keys())
        for station in stations(service, asked):
            taken[station.section["name"]] += 1
            twin = f" ({taken[station.section['name']]})" if taken[station.section["name"]] > 1 else ""
            near = {
                name: "yes" if getattr(station, name) else "no" for name in ("bore_step", "notches_meet", "clamped")
            }
            for side, load, case, forces, cycles in levels(station.loads, self.shaft):
                supplied = {symbol: solved(value, reference=STATICS) for symbol, value in forces.items()}
                supplied |= self._life(cases[case]) | ({} if cycles is None else {"cycles": Supplied(cycles, "input")})
                own = solved_load(component.vocabulary, supplied | largest)
                own = replace(own, choices={**own.choices, **near})
                point = component.point(station.section["name"] + twin, load, station.section, own)
                yield replace(point, at=station.at, side=side, optional=station.optional)

    def _life(self, case: Case) -> dict[str, Supplied]:
        """With no share or no required life, a load case must last the whole life by itself."""
        hours, turns = (self.component.shared.supplied.get(symbol) for symbol in ("service_life", "N_required"))
        whole = turns.value if turns else 60 * (case.speed or 0) * hours.value if hours else None
        if whole is None or (turns and not case.share):
            return {}
        return {
            "cycles" if case.share else "N_required": self.seats.solved(
                float(whole * (case.share or 1)), reference=TURNS
            )
        }

    def _warnings(self, points: list[Point]) -> Iterator[str]:
        shaft, service, word = self.shaft, self.service, self.shaft.table
        if not any(point.supplied.keys() & {"M_m", "F_m", "T_m"} for point in points):
            yield f"{word}: nothing is loaded."
        if any(len(one.axial_forces) > 1 for one in service.solutions):
            yield f"{word}: no {shaft.support_word} is marked locating, so the worst choice counts for each section."
        if shaft.load_changes and not service.cases[1:]:
            yield f"{word}: load_changes has no effect, since all its levels share one mean."
        if not self.component.shared.supplied.keys() & {"service_life", "N_required"}:
            if any("C" in one.typed for one in shaft.bearing):
                yield f"{word}: no required_life is typed, so the bearings' lives are shown and not checked."
            if any(case.share for case in shaft.case):
                yield f"{word}: no required_life is typed, so each load case must last for ever."
        elif shaft.rotation == "both" and any(case.share for case in shaft.case):
            yield f"{word}: each load case counts with its whole share in each sense of rotation."


def levels(loads: Loads, shaft: Shaft) -> Iterator[tuple[str, str, str, Forces, float | None]]:
    """Each side, the load's name, and its case. A duty cycle's levels scale the amplitudes, and keep the means."""
    for name, cases in loads.items():
        side = name if len(loads) > 1 else ""
        for case, forces in cases.items():
            if not shaft.duty:
                yield side, on_side(side, case) if case else name, case, forces, None
            for number, level in enumerate(shaft.duty, 1):
                scaled = {symbol: one * (level.scale if symbol.endswith("_a") else 1) for symbol, one in forces.items()}
                yield side, on_side(side, f"level {number}"), case, scaled, level.cycles
