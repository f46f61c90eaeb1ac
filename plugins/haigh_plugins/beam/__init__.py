"""A whole shaft or beam: solving it, and finding the sections to check."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from haigh import Picture, hookimpl
from haigh.plugin import Component, Evaluate, Part, Solver
from haigh.plugin.records import Finding, StoredRecord
from haigh_plugins.beam.points import FIRST_PROCEDURE, PROCEDURE, Solved, elastic_inputs, faults_of_shaft

if TYPE_CHECKING:
    from haigh.plugin.sizing import Goal, Sized


class BeamSolver(Solver):
    # The equations of a drive show the factor beside the rated torque.
    applies_overload = True

    def faults(self, component: Component) -> Iterator[tuple[str, str]]:
        return faults_of_shaft(component)

    def solve(self, component: Component, evaluate: Evaluate) -> Part:
        return Solved(component, elastic_inputs(component), evaluate).part()

    def sketch(self, component: Component, system: str) -> Picture | None:
        from haigh_plugins.beam.sketch import sketch

        return Picture("The drawing so far.", [panel]) if (panel := sketch(component.entry, system)) else None

    def recheck(self, record: StoredRecord) -> Iterator[Finding]:
        from haigh_plugins.beam.rechecking import shaft_findings

        return shaft_findings(record)

    def sized(self, goal: "Goal", round_up: Callable[[float], float], free: str | None) -> "list[Sized]":
        from haigh_plugins.beam.sizing import size_shaft

        return size_shaft(goal, round_up, free)


@hookimpl
def haigh_solvers() -> list[Solver]:
    return [
        BeamSolver(PROCEDURE, "Euler-Bernoulli beam"),
        BeamSolver(FIRST_PROCEDURE, "The beam of 0.1.0, for its records"),
    ]
