"""Measured histories: counting their cycles, and the damage of each."""

from collections.abc import Iterator

from numpy.typing import ArrayLike

from haigh import Cycles, Procedure, hookimpl
from haigh.plugin import Counting, Point
from haigh.plugin.records import Finding, RecordedProcedure, StoredRecord
from haigh_plugins.load_kinds import PROCEDURE


class Rainflow(RecordedProcedure):
    def count(self, history: ArrayLike, residue: str) -> Cycles:
        """For `haigh.count`."""
        from haigh_plugins.rainflow.counting import count

        return count(history, residue)

    def counted(self, counting: Counting) -> Point:
        """For the shipped load kinds."""
        from haigh_plugins.rainflow.histories import counted

        return counted(counting)

    def recheck(self, record: StoredRecord) -> Iterator[Finding]:
        from haigh_plugins.rainflow.rechecking import findings

        return findings(record)


@hookimpl
def haigh_procedures() -> list[Procedure]:
    return [Rainflow(PROCEDURE, "Rainflow count, ASTM E1049")]
