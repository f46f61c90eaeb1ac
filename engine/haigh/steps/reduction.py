"""A reduction: from the stress tensors of an FE result's nodes to load cases."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias

from haigh.base.units import Array
from haigh.calculation.calls import Compute
from haigh.datafiles.folder import DataFolder
from haigh.extensions.step import Named
from haigh.steps.calculation import Calculation
from haigh.steps.damage import DamageRule
from haigh.steps.worst_case import Vary

# By load and level.
Stresses: TypeAlias = Mapping[str, Mapping[str, Any]]
# Whether the standard covers such a load case.
TakesLoad: TypeAlias = Callable[[Stresses], bool]


class NodeLoads(Protocol):
    """For two load states. A tensor array has a row for each node: xx, yy, zz, xy, yz and zx in MPa."""

    @property
    def description(self) -> str: ...

    @property
    def trial(self) -> Stresses:
        """Any load case of the kind that it makes."""

    def stresses(self, first: Array, second: Array) -> tuple[dict[str, Any], Stresses]:
        """Columns to show, with the amplitude first; and the stresses to check."""

    def swing(self, real: Array, imaginary: Array) -> Array:
        """The tensor between whose two signs a harmonic stress is taken to swing."""

    def largest(self, first: Array, second: Array) -> tuple[str, Any]:
        """A stress by which a user can tell that the file was read rightly, with its name."""

    def worst_cases(self, states: Callable[[str], Sequence[Array]]) -> Mapping[str, Vary]:
        """Those that it makes, by name. `states` gives both tensors of a load case."""


class Scanned(NamedTuple):
    """A row for each node."""

    columns: dict[str, Any]
    # Keys that put the worst node first: by all checks, fatigue, the static checks, damage, and two sizes
    # of its swing that no reduction enters.
    orders: Any
    # What the node's own record must find as its damage, and the plane on which it was found.
    damage: Any
    frames: Any


class Scanner(Protocol):
    """Checks nodes under a history. Tensors have the shape (node, signal, 6), with the steady stress last."""

    @property
    def description(self) -> str: ...

    @property
    def reduction(self) -> str: ...

    @property
    def measure(self) -> str:
        """The name of the stress whose largest value is reported. Its column is called NAME_stress."""

    def efforts(self, tensors: Array, searching: bool = True) -> Any:
        """About how many samples each node takes to count, with the search for its plane or without."""

    def budget(self) -> float:
        """How many samples take a few seconds."""

    def advice(self, work: float) -> str:
        """What would make so many samples quicker, if that is worth saying."""

    def scan(self, tensors: Array, work: float, compute: Compute, frames: Any = None) -> Scanned:
        """`work` is that of the whole job. With `frames`, each node keeps its plane."""

    def under(self, calculations: Sequence[Calculation]) -> "Scanner":
        """For the same history in a worst case. It equals this one if that changes nothing."""


class Reduction(Named):
    """A standard names it under `field.procedure`. Subclass it."""

    role = "reduction"

    def loading(self, reduction: str, load_type: str | None, takes: TakesLoad) -> NodeLoads:
        """For two load states. `reduction` and `load_type` are what the user gave as --reduce and --load-type."""
        raise NotImplementedError("a Reduction needs the method loading")

    def scanner(self, calculations: Sequence[Calculation], rule: DamageRule, folder: DataFolder) -> Scanner:
        """For a history, from any one node's load case and its duty cycle."""
        raise NotImplementedError("it takes no history")

    def worst_cases_of_histories(self, load_type: str | None) -> Mapping[str, Vary]:
        """Those that it makes under a history, by name."""
        return {}


def as_load(stresses: Stresses, spell: Callable[[Any], Any]) -> dict[str, Any]:
    return {name: {level: spell(value) for level, value in levels.items()} for name, levels in stresses.items()}
