"""A damage rule: how the levels of a duty cycle add up."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

from haigh.base.units import Array, Number
from haigh.extensions.step import Named
from haigh.results.places import SectionResult, Spectrum
from haigh.steps.calculation import Calculation
from haigh.steps.rechecking import StoredSection


@dataclass(frozen=True)
class Levels:
    """The levels of one pass through a duty cycle: its load cases, and each class of a counted load's cycles.

    All arrays have one shape, and their last axis runs over the levels, in no particular order. The axes before it
    run over parts and over trial loads, so treat each row by itself.
    """

    # How many cycles each level has.
    cycles: Array
    # The damage that the standard's own S-N curve gives each level. It is NaN where the curve has no value.
    damage: Array
    # The symbols that the rule `reads`, in mm, N and MPa.
    values: Mapping[str, Array]


@dataclass(frozen=True)
class DamageRule(Named):
    """A standard names its rule under `duty`. The `title` is the reference of the damage in the record."""

    role = "damage_rule"

    # Gives the damage of one pass, without the last axis. It must not fall as the loads grow, and must double
    # with the cycles, since a required life repeats the pass.
    damage: Callable[[Levels], Array] | None = None
    _: KW_ONLY
    # Further symbols of the standard that it needs for each level.
    reads: Sequence[str] = ()
    # Whether the damage is just the sum of the levels'. FE durability, several histories in one load case and the
    # probability of failure rest on that, and are incomplete under any other rule.
    adds_up: bool = False
    # Whether the mean stress of a history's cycle depends on the path that led to it.
    follows_loops: bool = False


class Condensed(NamedTuple):
    """A duty cycle as a few values."""

    # By symbol: the value, and its reference.
    values: Mapping[str, tuple[Number, str]]
    # The table of its levels for the record. The first two columns are load and count.
    table: Spectrum


@dataclass(frozen=True)
class SpectrumRule(DamageRule):
    """For a standard that sums no damage, and checks one equivalent load case instead. Subclass it."""

    def needs(self) -> Iterator[str]:
        """The symbols that each load case must have a value for."""
        raise NotImplementedError("a SpectrumRule needs the method needs")

    def condensed(self, blocks: Sequence[Calculation], counts: Sequence[Number]) -> Condensed:
        """From the load cases, each with its cycles in the whole life."""
        raise NotImplementedError("a SpectrumRule needs the method condensed")

    def condensed_again(self, section: StoredSection, total: SectionResult) -> Mapping[str, float]:
        """The same values, from the load cases of a record. `total` is its duty cycle."""
        raise NotImplementedError("a SpectrumRule needs the method condensed_again")
