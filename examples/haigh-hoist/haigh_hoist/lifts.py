"""A load kind: `axial = { heaviest = "20 kN", lifts = 1e5 }`."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from haigh import Input
from haigh.plugin import Cycles, Load, LoadKind, hookimpl

# Each class of lifts: its load as a share of the heaviest, and its share of all lifts.
LOAD_SHARES = np.array([1.0, 0.75, 0.5])
LIFT_SHARES = np.array([0.1, 0.3, 0.6])


@dataclass(frozen=True)
class Lifts(Load):
    heaviest: float
    lifts: float

    def scaled(self, factor: float) -> Self:
        return replace(self, heaviest=self.heaviest * factor)

    def cycles(self, folder: Path) -> Cycles:
        # Each lift goes from zero to its load and back.
        loads = self.heaviest * LOAD_SHARES
        return Cycles(range=np.abs(loads), mean=loads / 2, count=self.lifts * LIFT_SHARES)


@hookimpl
def haigh_load_kinds() -> list[LoadKind]:
    lifts = Input("", "lifts", unit="1", meaning="Number of lifts", above=0)
    title = "Lifts in three classes of load"
    return [LoadKind("heaviest", title, Lifts, levels=["heaviest"], keys=[lifts], required=["lifts"])]
