"""The cycles that arise when load cases of different means follow one another. All of it works on arrays."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from haigh.base.elements import same_for_all
from haigh.base.units import Array, Number
from haigh.results.places import Spectrum

NAME = "load changes"
# Ends the name of a load case that enters a duty cycle with all the cycles of the required life.
WHOLE_LIFE = ", for the whole life"
# A standard with no sum of damage takes fewer changes as this many, where stress-life curves begin.
FEWEST = 1000.0


class Level(NamedTuple):
    mean: Any
    amplitude: Any


# By the stem of each load's symbols.
Loads: TypeAlias = Mapping[str, Level]


@dataclass(frozen=True)
class LoadCase:
    loads: Loads
    # Its cycles in one pass, and how many of them reach its extremes. None if it lasts the whole life.
    cycles: Number | None = None
    extremes: Number | None = None


@dataclass(frozen=True)
class Swing:
    loads: Loads
    # Its count in one pass of the duty cycle; or, where it stands alone, the life that it must last.
    cycles: Number | None = None
    life: Number | None = None
    # Of arrays, the elements that have it.
    where: Any = np.True_
    name: str = NAME

    def values(self, cycles_symbol: str, life_symbol: str) -> dict[str, Number]:
        values = {cycles_symbol: self.cycles, life_symbol: self.life}
        for stem, (mean, amplitude) in self.loads.items():
            values |= {f"{stem}_m": mean, f"{stem}_a": amplitude, f"{stem}_peak": abs(mean) + amplitude}
        return {symbol: value for symbol, value in values.items() if value is not None}


def at_the_extremes(spectrum: Spectrum) -> float:
    """How many cycles reach a counted load's extremes. In a history, one of each pass does."""
    return float(spectrum.about["repeats"] * spectrum.about.get("at_extremes", 1))


def swings(cases: Sequence[LoadCase], changes: Number | None, life: Number | None, sums_damage: bool) -> list[Swing]:
    """`changes` is how often the cases alternate in the `life`. With None they do so as often as they can."""
    has_blocks = any(case.cycles is not None for case in cases)
    found = []
    if sums_damage and (has_blocks or changes is not None):
        found += _paired(cases, _counts(cases, changes, life))
    if not sums_damage:
        found += _standing_alone(cases, changes)
    elif changes is None:
        found += _standing_alone([case for case in cases if case.cycles is None], changes)
    if len(found) == 1:
        return found
    # Their names depend on how many there are, so the elements must agree in that.
    for swing in found:
        same_for_all(swing.where)
    return [replace(swing, name=f"{NAME} {number}") for number, swing in enumerate(found, 1)]


def _standing_alone(cases: Sequence[LoadCase], changes: Number | None) -> list[Swing]:
    """The widest swing, as a load case that must last as many cycles as there are changes."""
    if len(cases) < 2 or not np.any(where := means_differ(cases)):
        return []
    loads = {stem: _widest(_table(cases, stem)) for stem in cases[0].loads}
    return [Swing(loads, life=None if changes is None else np.maximum(changes, FEWEST), where=where)]


def _counts(cases: Sequence[LoadCase], changes: Number | None, life: Number | None) -> Array:
    """How often each case takes part in one pass, with a row for each case."""
    total = sum(case.cycles for case in cases if case.cycles is not None)
    if changes is None:
        return _rows([total if case.extremes is None else case.extremes for case in cases])
    most = changes * total / life if life is not None and np.any(total) else changes
    counts = _rows([most if case.extremes is None else np.minimum(case.extremes, most) for case in cases])
    # A rare level takes part only as often as it occurs, but the entered changes must be between some two.
    return np.where(np.sort(counts, axis=0)[-2] < most, most, counts)


def means_differ(cases: Sequence[LoadCase]) -> Any:
    tables = (_table(cases, stem) for stem in cases[0].loads)
    return reduce(np.logical_or, (np.ptp(table.mean, axis=0) > _noise(table) for table in tables), np.False_)


def _rows(values: Sequence[Any]) -> Array:
    if not any(isinstance(value, np.ndarray) for value in values):
        return np.array(values, dtype=float)
    return np.array(np.broadcast_arrays(*values), dtype=float)


def _table(cases: Sequence[LoadCase], stem: str) -> Level:
    """Means and amplitudes, with a row for each case."""
    table = _rows([value for case in cases for value in case.loads[stem]])
    return Level(table[::2], table[1::2])


def _noise(table: Level) -> Any:
    return 1e-9 * (np.abs(table.mean) + table.amplitude).max(axis=0)


def _widest(table: Level) -> Level:
    """From the peak of one case to the valley of another."""
    highs, lows = table.mean + table.amplitude, table.mean - table.amplitude
    peaks, valleys = np.sort(highs, axis=0), np.sort(lows, axis=0)
    # Where one case holds both extremes, one of them must give way to the next. In a tie, the larger mean counts.
    holds_both = highs.argmax(axis=0) == lows.argmin(axis=0)
    gain, noise = (peaks[-1] - valleys[1]) - (peaks[-2] - valleys[0]), _noise(table)
    has_larger_mean = abs(peaks[-1] + valleys[1]) >= abs(peaks[-2] + valleys[0]) - noise
    keeps_peak = np.where(abs(gain) > noise, gain > 0, has_larger_mean)
    peak = np.where(holds_both & ~keeps_peak, peaks[-2], peaks[-1])
    valley = np.where(holds_both & keeps_peak, valleys[1], valleys[0])
    return Level(((peak + valley) / 2)[()], (abs(peak - valley) / 2)[()])


class _Queue(NamedTuple):
    """The cases in some order. Both arrays have a row for each case and a column for each element."""

    order: Any
    # How many cycles have passed when each case is used up.
    ends: Array

    @classmethod
    def by(cls, key: Array, counts: Array) -> "_Queue":
        order = np.argsort(key, axis=0, kind="stable")
        return cls(order, np.cumsum(np.take_along_axis(counts, order, axis=0), axis=0))

    def at(self, table: Level, cycles: Array) -> Level:
        """The level of the case whose turn it is, after each number of cycles."""
        turn = np.minimum((self.ends[:, None] < cycles).sum(axis=0), len(self.order) - 1)
        case = np.take_along_axis(self.order, turn, axis=0)
        return Level(*(np.take_along_axis(column, case, axis=0) for column in table))


def _paired(cases: Sequence[LoadCase], counts: Array) -> list[Swing]:
    """The order is not known, so the highest peaks go with the lowest valleys, for as long as their counts last."""
    if not np.any(means_differ(cases)):
        return []
    tables = {stem: _table(cases, stem) for stem in cases[0].loads}
    shape = np.broadcast_shapes(counts.shape[1:], *(table.mean.shape[1:] for table in tables.values()))

    def in_columns(rows: Array) -> Array:
        return np.broadcast_to(np.moveaxis(rows, 0, -1), (*shape, len(cases))).reshape(-1, len(cases)).T

    tables = {stem: Level(*map(in_columns, table)) for stem, table in tables.items()}
    loads, lengths, moves = _stretches(tables, in_columns(counts))
    # A swing is a run of stretches with the same loads.
    starts = np.ones_like(moves)
    starts[1:] = ~moves[:-1]
    for column in (column for level in loads.values() for column in level):
        starts[1:] |= column[1:] != column[:-1]
    numbers = np.cumsum(starts & moves, axis=0) * moves
    found = []
    for number in range(1, same_for_all(numbers.max(axis=0).reshape(shape)) + 1):
        belongs = numbers == number
        first = belongs.argmax(axis=0), np.arange(belongs.shape[1])
        own = {stem: Level(*(column[first].reshape(shape)[()] for column in level)) for stem, level in loads.items()}
        found.append(Swing(own, np.cumsum(lengths * belongs, axis=0)[-1].reshape(shape)[()]))
    return found


def _stretches(tables: Mapping[str, Level], counts: Array) -> tuple[Loads, Array, Any]:
    """Cuts the cycles wherever a case is used up. For each stretch: its loads, its length, and whether a mean moves."""
    queues = {
        stem: (_Queue.by(-table.mean - table.amplitude, counts), _Queue.by(table.mean - table.amplitude, counts))
        for stem, table in tables.items()
    }
    ends = np.sort(_rounded(np.concatenate([queue.ends for pair in queues.values() for queue in pair])), axis=0)
    lengths = np.diff(ends, axis=0, prepend=0)
    # An empty stretch takes the loads of the one before it, so that it breaks no run.
    middles = np.maximum.accumulate(np.where(lengths > 0, ends - lengths / 2, 0), axis=0)
    loads, moves = {}, np.zeros(lengths.shape, dtype=bool)
    for stem, table in tables.items():
        high, low = (queue.at(table, middles) for queue in queues[stem])
        peak, valley = high.mean + high.amplitude, low.mean - low.amplitude
        widest, amplitude = _widest(table), abs(peak - valley) / 2
        is_too_wide = widest.amplitude < amplitude
        loads[stem] = Level(
            np.where(is_too_wide, widest.mean, (peak + valley) / 2), np.where(is_too_wide, widest.amplitude, amplitude)
        )
        moves |= high.mean - low.mean > _noise(table)
    return loads, lengths, moves & (middles > 0)


def _rounded(counts: Array) -> Array:
    """To twelve digits, so that sums of the same counts in different orders are equal."""
    places = 11 - np.floor(np.log10(np.maximum(counts, math.ulp(1))))
    power = 10.0 ** abs(places)
    return np.where(places >= 0, np.round(counts * power) / power, np.round(counts / power) * power)
