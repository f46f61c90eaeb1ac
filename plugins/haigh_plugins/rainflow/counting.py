"""Rainflow counting to ASTM E1049, exact and unbinned, on a whole array or on chunks."""

from collections.abc import Iterable, Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from haigh import Cycles, InputError
from haigh.plugin import unknown
from haigh.plugin.files import LARGEST
from haigh_plugins.rainflow.kernels import CLOSE, HALF, KEEP, count_cycles, find_turns, suited

Samples: TypeAlias = NDArray[np.float64]
METHODS = {
    "half": "Rainflow count, ASTM E1049, 5.4.4, with the residue as half cycles",
    "repeating": "Rainflow count, ASTM E1049, 5.4.5, for a repeating history",
}
# Small enough to stay in the processor's cache.
_PIECE = 1 << 16


def stream_reversals(chunks: Iterable[Samples], expected: int = 0) -> Iterator[Samples]:
    """The turning points, and both ends."""
    last, direction = None, 0
    for chunk in chunks:
        expected += len(chunk)
        for start in range(0, len(chunk), _PIECE):
            piece = np.ascontiguousarray(chunk[start : start + _PIECE])
            turns = np.empty(len(piece))
            before = float(piece[0]) if last is None else last
            found, last, direction = suited(find_turns, expected)(piece, before, direction, turns)
            yield turns[:found]
    if last is not None:
        yield np.array([last])


def as_repeating(points: Samples) -> Samples:
    """The reversals of one repeat, from the largest extreme to that extreme again."""
    start = int(np.argmax(np.abs(points)))
    return np.concatenate(list(stream_reversals([points[start:], points[: start + 1]], len(points))))


class _Counter:
    def __init__(self, mode: int, expected: int) -> None:
        self.mode = mode
        self.stack: Samples = np.empty(0)
        self.size = 0
        self.seen = expected

    def push(self, points: Samples, out: Samples | None = None) -> Samples:
        """The cycles that these reversals close, as rows of range, mean and count."""
        most = self.size + len(points)
        if most > len(self.stack):
            old, self.stack = self.stack, np.empty(max(2 * most, self.seen if out is not None else 0))
            self.stack[: self.size] = old[: self.size]
        self.seen += len(points)
        out = np.empty((3, most)) if out is None else out
        kernel = suited(count_cycles, self.seen)
        self.size, found = kernel(points, self.stack, self.size, self.mode, out[0], out[1], out[2])
        return out[:, :found]

    def residue(self, out: Samples | None = None) -> Samples:
        left = self.stack[: self.size]
        if self.mode != HALF:
            return _Counter(CLOSE, 0).push(as_repeating(left), out)
        out = np.empty((3, self.size - 1)) if out is None else out[:, : self.size - 1]
        np.abs(np.subtract(left[1:], left[:-1], out=out[0]), out=out[0])
        np.multiply(np.add(left[1:], left[:-1], out=out[1]), 0.5, out=out[1])
        out[2] = 0.5
        return out


def _counter(residue: str, expected: int = 0) -> _Counter:
    if residue not in METHODS:
        raise InputError.at("", "residue", unknown("residue", residue, METHODS))
    return _Counter(HALF if residue == "half" else KEEP, expected)


def stream_cycles(chunks: Iterable[Samples], residue: str) -> Iterator[Cycles]:
    counter = _counter(residue)
    for points in stream_reversals(chunks):
        yield Cycles(*counter.push(points))
    if counter.size:
        yield Cycles(*counter.residue())


def count(history: ArrayLike, residue: str = "half") -> Cycles:
    """Count a history's cycles. `residue` is "half" if it happens once, and "repeating" if it repeats."""
    samples = np.asarray(history)
    if (
        samples.ndim != 1
        or samples.dtype.kind not in "iuf"
        or not len(samples)
        or np.any(getattr(history, "mask", False))
    ):
        raise InputError.at("history", "", "it must be one row of numbers, with none masked.")
    # Memory that is never written costs nothing, so one array for the worst case spares every copy.
    counter, table, found = _counter(residue, len(samples)), np.empty((3, len(samples) + 1)), 0
    for points in stream_reversals(_checked(samples), len(samples)):
        found += counter.push(points, table[:, found:]).shape[1]
    found += counter.residue(table[:, found:]).shape[1]
    return Cycles(*table[:, :found])


def _checked(samples: Samples) -> Iterator[Samples]:
    for start in range(0, len(samples), _PIECE):
        piece = samples[start : start + _PIECE].astype(np.float64, copy=False)
        if not -LARGEST <= piece.min() <= piece.max() <= LARGEST:
            wrong = int(np.argmin(np.abs(piece) <= LARGEST))
            raise InputError.at(
                "history", f"element {start + wrong}", f"{piece[wrong]} is not a usable number. Mend it."
            )
        yield piece
