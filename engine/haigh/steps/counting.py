"""For a load kind that must see the standard's equations while it counts, as one that streams a long file must."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from haigh.base.files import Progress
from haigh.components.loads import Load
from haigh.components.points import Point
from haigh.datafiles.folder import DataFolder
from haigh.steps.calculation import Calculation
from haigh.steps.damage import DamageRule

Kept = TypeVar("Kept")


class Memory:
    """Spares the worst cases of one component from reading its files again."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, Any] = {}

    def once(self, key: Hashable, compute: Callable[[], Kept]) -> Kept:
        """What `compute` gives, which must follow from the key alone. No result may depend on whether it was kept."""
        if key not in self._kept:
            self._kept[key] = compute()
        kept: Kept = self._kept[key]
        return kept


@dataclass(frozen=True)
class Counting:
    """One load case whose load is to be counted."""

    # Its point has the load under `counted`, at full size.
    calculation: Calculation
    rule: DamageRule
    folder: DataFolder
    # If not, very many cycles may be taken in classes, provided that this overstates their damage.
    must_be_exact: bool = True
    progress: Progress | None = None
    memory: Memory = field(default_factory=Memory)


@dataclass(frozen=True)
class SelfCountingLoad(Load):
    """A load that finds its own damage and its own table for the record, in place of giving `cycles`."""

    def counted(self, counting: Counting) -> Point:
        """The point with its least and greatest load, its cycles and its damage, a `spectrum` and a `cycle_table`."""
        raise NotImplementedError("a SelfCountingLoad needs the method counted")
