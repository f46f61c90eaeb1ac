"""Load kinds: the ways to enter a load whose amplitude is not constant. Plugins supply all of them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import Any, ClassVar, Self, TypeAlias

from haigh.base.units import Array
from haigh.components.excerpt import Excerpt
from haigh.components.inputs import Input

# Gives the unit that a file states for a signal, or an empty text.
UnitInFile: TypeAlias = Callable[[str, Excerpt], str]


@dataclass(frozen=True)
class Cycles:
    """Three arrays of one length: the range and mean of each cycle or class of cycles, and how many there are."""

    range: Array
    mean: Array
    count: Array


@dataclass(frozen=True)
class LoadEntry:
    """What the user has entered for one load."""

    # By key. Quantities are in mm, N, MPa, hours and rpm.
    values: Mapping[str, Any]
    # One of a unit, such as "kN", in mm, N and MPa. It raises ValueError if the load cannot be in that unit.
    size_of_unit: Callable[[str], float]
    unit_in_file: UnitInFile
    # The unit in which the kind's `levels` are, such as MPa or N. It is empty if none was entered.
    unit_of_levels: str = ""


@dataclass(frozen=True)
class Load:
    """A load of some kind. Subclass it as a frozen dataclass whose fields JSON can hold, since a record stores them."""

    # Whether it is the whole stress tensor of its location, so that nothing else can load that.
    holds_all_stress: ClassVar[bool] = False

    @classmethod
    def read(cls, entry: LoadEntry) -> Self:
        """Makes the load from what was entered. Raise ValueError, with the remedy, where that makes no sense."""
        return cls(**entry.values)

    def scaled(self, factor: float) -> Self:
        """The load that makes every stress `factor` times as large. Overload factors and sizing use nothing else."""
        raise NotImplementedError("a Load needs the method scaled")

    def cycles(self, folder: Path) -> Cycles:
        """All its cycles, in mm, N and MPa. Its files lie in `folder`. Raise InputError for one that cannot be read."""
        raise NotImplementedError("a Load needs the method cycles")

    def files(self) -> Sequence[str]:
        """The names of the files that it reads. The record holds their digests, and is stale once one changes."""
        return ()

    def unit_of_values(self) -> str:
        """For a kind with no `levels`: the unit that tells whether it is a stress, a force or a moment."""
        return ""

    def fault_beside(self, others: Sequence["Load"]) -> str:
        """Why it cannot act together with these other counted loads of its load case. An empty text allows it."""
        return "a matrix or distribution has no order in time, so no other load can vary beside it. Keep one."


@dataclass(frozen=True)
class UnusableLoad(Load):
    """Stands for a load whose kind has changed or has failed, so that its checks are incomplete."""

    reason: str

    def scaled(self, factor: float) -> Self:
        return self


@dataclass(frozen=True)
class LoadKind:
    """A way to enter a load. A load's table is of this kind if it holds the key `name`."""

    name: str
    title: str
    load: type[Load]
    _: KW_ONLY
    # The keys whose values are forces, moments or stresses of the load itself. They tell which of these it is.
    levels: Sequence[str] = ()
    # Its other keys, each an Input with no symbol.
    keys: Sequence[Input] = ()
    # Those of all its keys that must stand beside `name`.
    required: Sequence[str] = ()
    # For keys that an Input cannot read: a function of the entered value, which raises ValueError for a bad one.
    readers: Mapping[str, Callable[[Any], Any]] = field(default_factory=dict)
    # Whether parts lists have columns for its keys, and the web interface has fields.
    in_tables: bool = False

    def __post_init__(self) -> None:
        if not (isinstance(self.load, type) and issubclass(self.load, Load)):
            raise TypeError("a LoadKind takes a name, a title, and a subclass of Load")
        if strangers := {self.name, *self.required, *self.readers} - self.words:
            raise ValueError(f"{min(strangers)} must stand under levels or keys too")
        if self.name in ("amplitude", "mean", "min", "max", "peak", "range"):
            raise ValueError(f"{self.name} is a key of a constant cycle. Mark the load kind with another")

    @property
    def words(self) -> set[str]:
        """All the keys that it takes."""
        return {*self.levels, *(declared.key for declared in self.keys)}


def keys_for_tables(kinds: Iterable[LoadKind]) -> dict[str, Input]:
    """The keys of load kinds that parts lists and forms offer."""
    keys: dict[str, Input] = {}
    for kind in kinds:
        if kind.in_tables:
            keys |= {word: Input("", word, unit="1", meaning=kind.title) for word in kind.levels}
            keys |= {declared.key: declared for declared in kind.keys}
    return keys
