"""Where a load case's cycles come from: a signal that is read in pieces, or cycles that are counted already."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from haigh import Cycles, InputError
from haigh.plugin import Counting
from haigh_plugins.load_kinds import History
from haigh_plugins.rainflow.counting import Samples, stream_cycles, stream_reversals

# Following the local stress needs every reversal at once.
MAX_REVERSALS = 10_000_000


class UncountableError(Exception):
    """The standard cannot take this load. Its text is the reason why the checks are incomplete."""


@dataclass(frozen=True, kw_only=True)
class Origin:
    """What a record says of some cycles beside their table."""

    # The stem of the load that they are cycles of, its unit, and its lowest and highest value.
    stem: str
    unit: str
    low: float
    high: float
    facts: Mapping[str, Any]
    notices: Sequence[str] = ()
    # How they were found before they were counted; and whether that is the whole method, since nothing was counted.
    title: str = ""
    stands_alone: bool = False
    # What the load case shows in full, where that is more than its lowest and highest value.
    shown: Mapping[str, float] | None = None

    def method(self, counting: str) -> str:
        return self.title if self.stands_alone else ". ".join(filter(None, (self.title, counting)))

    def levels(self) -> Mapping[str, float]:
        return self.shown or {f"{self.stem}_min": self.low, f"{self.stem}_max": self.high}


class Ready(NamedTuple):
    """Cycles that are counted already, with the signal that they were counted from, if its order matters."""

    origin: Origin
    cycles: Cycles
    path: Samples | None = None


@dataclass(frozen=True)
class Measured:
    """One fibre under a measured signal. Each method reads the whole file."""

    history: History
    stem: str
    unit: str
    # -1 for the fibre that a moment pushes.
    sign: int

    def each_cycles(self, counting: Counting, residue: str, take: Callable[[Cycles], None]) -> Origin:
        """Gives the cycles to `take`, a piece at a time."""

        def count(samples: Iterator[Samples]) -> None:
            for cycles in stream_cycles(samples, residue):
                take(cycles)

        return self._read(counting, count)

    def reversals(self, counting: Counting) -> tuple[Origin, Samples]:
        parts: list[Samples] = []

        def collect(samples: Iterator[Samples]) -> None:
            total = 0
            for part in stream_reversals(samples):
                parts.append(part)
                if (total := total + len(part)) > MAX_REVERSALS:
                    cause = f"strain-life takes at most {MAX_REVERSALS} reversals."
                    path = str(counting.folder.path / self.history.history)
                    raise InputError.at(path, "", f"{cause} Type one typical stretch, with repeats.")

        return self._read(counting, collect), np.concatenate(parts)

    def _read(self, counting: Counting, consume: Callable[[Iterator[Samples]], None]) -> Origin:
        history, low, high = self.history, math.inf, -math.inf
        signal = counting.folder.signal(history.history, history)
        signal.require_unit(history.unit, history.calibrated)

        def samples() -> Iterator[Samples]:
            nonlocal low, high
            for chunk in signal.chunks(counting.progress):
                chunk = chunk * (self.sign * history.gain * history.scale)
                low, high = min(low, chunk.min()), max(high, chunk.max())
                yield chunk

        consume(samples())
        facts, notices = {"file": history.history, **signal.facts()}, list(signal.file.notices())
        return Origin(stem=self.stem, unit=self.unit, low=low, high=high, facts=facts, notices=notices)
