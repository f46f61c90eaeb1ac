"""A worst case that no formula can say: it changes a section's load cases."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TypeAlias

from haigh.components.points import Point
from haigh.steps.calculation import Calculation, StandardInUse
from haigh.steps.rechecking import Rechecked


@dataclass(frozen=True)
class Variation:
    """The load cases of one section that an assumption applies to."""

    # They may have been changed by other worst cases already, when several are combined.
    points: Sequence[Point]
    # The same load cases as they were entered. It is empty for a section that only a worst case has.
    as_entered: Sequence[Calculation]
    standard: StandardInUse
    # The assumption's own, from the standard.
    constants: Mapping[str, float]


# Gives as many points, in the same order. Where the question does not arise, it gives them unchanged.
Vary: TypeAlias = Callable[[Variation], Sequence[Point]]


@dataclass(frozen=True)
class WorstCase(Rechecked):
    """An assumption of a standard names it under `procedure`."""

    role = "worst_case"

    vary: Vary | None = None
    _: KW_ONLY
    # In place of `vary`: the name of the solver or reduction that makes it, and that alone raises its question.
    made_by: str = ""
    # In place of `vary`: the section's load cases alternate as often as they can.
    alternates: bool = False

    def __post_init__(self) -> None:
        if not (self.vary or self.made_by or self.alternates):
            raise ValueError("a WorstCase needs vary, made_by or alternates")
