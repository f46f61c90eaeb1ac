"""A solver: from a table of the component to locations and their load cases."""

from collections.abc import Callable, Iterator, Mapping
from typing import ClassVar, NamedTuple, TypeAlias

from haigh.components.component import Component
from haigh.components.points import Part, Point
from haigh.extensions.diagram import Picture
from haigh.steps.rechecking import Rechecked


class Evaluated(NamedTuple):
    """The values of the symbols that a point reports, and why any has none."""

    values: Mapping[str, float]
    reason: str


# Lets a solver use the standard's equations, as for a force that follows from a torque.
Evaluate: TypeAlias = Callable[[Point], Evaluated]


class Solver(Rechecked):
    """Works out a table of the component whose declaration names it under `procedure`. Subclass it.

    For `haigh size` to size the table too, add a method `sized(goal, round_up, free)`: see `haigh.plugin.sizing`.
    """

    role = "solver"
    # Whether it multiplies by the overload factor itself. Otherwise its component has the loads multiplied already.
    applies_overload: ClassVar[bool] = False

    def faults(self, component: Component) -> Iterator[tuple[str, str]]:
        """Each key that makes no sense, with what is wrong and the remedy. They are reported as bad input."""
        return iter(())

    def solve(self, component: Component, evaluate: Evaluate) -> Part:
        """A point for each location under each load case, with those of one location together."""
        raise NotImplementedError("a Solver needs the method solve")

    def sketch(self, component: Component, system: str) -> Picture | None:
        """A picture for the web interface, of a component that may have faults. `system` is si or us."""
        return None
