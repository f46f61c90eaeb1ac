"""The signals that act together, and the cycles of many combinations of them at once."""

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from haigh.plugin.files import Progress, Signal
from haigh_plugins.rainflow.counting import Samples
from haigh_plugins.rainflow.kernels import count_rows, count_with_peaks, suited

# In MPa. Rounding leaves smaller ranges, whose lives would overflow, so they count as this.
LEAST_RANGE = 1e-4
_SWEEPS = 7
_MOST_KEPT = 2_000_000
MAX_NUMBERS = 100_000_000


_SCRATCH = threading.local()


def scratch(name: str, rows: int, length: int) -> Samples:
    """Memory that this thread's next call with that name writes over. Taking it anew can cost more than filling it."""
    if rows * length > _MOST_KEPT:
        return np.empty((rows, length))
    if len(own := getattr(_SCRATCH, name, ())) < rows * length:
        setattr(_SCRATCH, name, own := np.empty(rows * length))
    return np.reshape(own[: rows * length], (rows, length))


def combined(name: str, weights: Samples, signals: Samples) -> Any:
    return np.matmul(weights, signals, out=scratch(name, len(weights), signals.shape[1]))


class Rows(NamedTuple):
    """The cycles of several signals, one signal after another. They last until the next are counted."""

    range: Samples
    mean: Samples
    times: Samples
    # For each signal: where its cycles end, and its least and greatest value.
    ends: Any
    extremes: Samples

    def each(self, values: Any) -> Samples:
        """One value for each signal becomes one for each cycle."""
        return np.repeat(values, np.diff(self.ends, prepend=0))

    def summed(self, values: Samples) -> Any:
        return np.bincount(self.each(np.arange(len(self.ends))).astype(np.intp), values, len(self.ends))


@dataclass(frozen=True, eq=False)
class Loads:
    # A row for each signal, and a last one of ones, which carries the steady stress.
    samples: Samples
    repeating: bool
    # How many samples the whole job will count. It decides whether compiling pays.
    work: float = 0

    @property
    def length(self) -> int:
        return int(self.samples.shape[1])

    @property
    def has_one_signal(self) -> bool:
        return len(self.samples) == 2

    @cached_property
    def middles(self) -> Any:
        return (self.samples.max(axis=1) + self.samples.min(axis=1)) / 2

    @cached_property
    def reaches(self) -> Any:
        return np.ptp(self.samples, axis=1) / 2

    @cached_property
    def pairs(self) -> tuple[Any, Any, Any]:
        """Each two rows, and how often they meet in a square."""
        first, second = np.triu_indices(len(self.samples))
        return first, second, np.where(first == second, 1, 2)

    @cached_property
    def products(self) -> Samples | None:
        """Of each two rows, unless that would take too much memory."""
        first, second, _ = self.pairs
        return self.samples[first] * self.samples[second] if len(first) * self.length <= 10_000_000 else None

    @cached_property
    def independent(self) -> tuple[Samples, Samples, Samples]:
        """The rows as their means plus a mix of uncorrelated signals: the means, the mix, and each one's extreme."""
        means = self.samples.mean(axis=1)
        varying = self.samples - means[:, None]
        sizes = np.abs(varying).max(axis=1)[:, None] + 1e-300
        turn, weights, signals = np.linalg.svd(varying / sizes, full_matrices=False)
        return means, (sizes * turn * weights).T, np.abs(signals).max(axis=1)

    @cached_property
    def severities(self) -> Any:
        """Each signal's damage-equivalent range on a slope of 5, which only ranks nodes."""
        rows = self.counted(self.samples)
        return rows.summed(rows.times * rows.range**5) ** 0.2

    @cached_property
    def own_cycles(self) -> Rows:
        return Rows(*map(np.copy, self.counted(self.samples[:1])))

    def counted(self, signals: Samples, squared: bool = False) -> Rows:
        is_compiled = suited(count_rows, max(self.work, signals.size)) is not count_rows
        return self._through(count_rows, signals, squared, _SWEEPS * is_compiled)

    def counted_with_peaks(self, signals: Samples, companions: Samples) -> Rows:
        return self._through(count_with_peaks, signals, companions)

    def linear(self, weights: Samples) -> Rows:
        """The cycles of each row of weights times the signals."""
        if not self.has_one_signal:
            return self.counted(combined("signals", weights, self.samples))
        own, scales, offsets = self.own_cycles, weights[:, :1], weights[:, 1:]
        moves = scales[:, 0] != 0
        return Rows(
            (abs(scales[moves]) * own.range).ravel(),
            (scales[moves] * own.mean + offsets[moves]).ravel(),
            np.tile(own.times, moves.sum()),
            len(own.times) * np.cumsum(moves),
            np.sort(scales * own.extremes + offsets),
        )

    def _through(self, kernel: Callable[..., None], *signals: Any) -> Rows:
        count = len(signals[0])
        cycles, ends, extremes = (
            scratch("cycles", 3, count * (self.length + 2)),
            np.empty(count, np.intp),
            np.empty((count, 2)),
        )
        work = scratch("work", 2, self.length + 4)
        suited(kernel, max(self.work, signals[0].size))(*signals, self.repeating, work, cycles, ends, extremes)
        return Rows(*cycles[:, : ends[-1]], ends, extremes)  # type: ignore[call-arg]


def read_together(signals: Sequence[Signal], progress: Progress | None = None) -> Samples:
    """The rows of Loads.samples."""
    rows: list[Samples] = []
    for signal in signals:
        name, first = f"column {signal.channel.name}", signals[0]
        rows.append(np.concatenate(list(signal.chunks(progress))))
        other = f"column {first.channel.name} of {first.file.path.name}"
        if len(rows[-1]) != len(rows[0]):
            cause = f"it has {len(rows[-1])} samples, and {other} has {len(rows[0])}."
            raise signal.file.fault(name, f"{cause} Export the signals on one time base.")
        intervals = signal.channel.interval, first.channel.interval
        if intervals[0] and intervals[1] and not math.isclose(intervals[0], intervals[1], rel_tol=1e-6):
            raise signal.file.fault(name, f"it is sampled at another rate than {other}. Export them on one time base.")
        if len(rows[0]) * len(signals) > MAX_NUMBERS:
            cause = f"signals that act together take at most {MAX_NUMBERS} samples in all."
            raise signal.file.fault("", f"{cause} Take one typical stretch, with repeats.")
    return np.array([*rows, np.ones(len(rows[0]))])
