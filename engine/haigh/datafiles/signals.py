"""One signal of a recording: which channel it is, in what unit, and over what span of time."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from haigh.base.errors import quoted, unknown
from haigh.base.files import Progress
from haigh.base.quantities import LARGEST
from haigh.base.units import parse_unit
from haigh.components.excerpt import Excerpt, Instant
from haigh.datafiles.lost_codes import Extremes
from haigh.datafiles.opening import DataFile
from haigh.extensions.reader import Block, Channel, ReadOptions, Recording
from haigh.extensions.registry import Registry
from haigh.tables.titles import known_unit, seconds_in

_CURE = "Mend that row or remove it."


def open_signal(path: Path, excerpt: Excerpt, registry: Registry) -> "Signal":
    return Signal(DataFile(path, ReadOptions("history", excerpt.decimal, excerpt.skip_rows), registry), excerpt)


def open_signals(
    path: Path, excerpt: Excerpt, columns: Sequence[str | int], cases: int, registry: Registry
) -> list["Signal"]:
    """One for each unit load case: the columns that are named, or else every signal of the file."""
    file = DataFile(path, ReadOptions("history", excerpt.decimal, excerpt.skip_rows), registry)
    channels = enumerate(file.content.channels, 1) if isinstance(file.content, Recording) else ()
    numbers = [number for number, one in channels if not one.clock and one.is_numeric]
    signals = [Signal(file, replace(excerpt, column=column)) for column in columns or numbers or [1]]
    names = [str(one.channel.name) for one in signals]
    if len(signals) > cases:
        cure = "Give a unit load case for each signal, or name the columns that are meant."
        raise file.fault(f"column {names[cases]}", f"this signal has no load case. {cure}")
    if len(signals) < cases:
        cause = f"{cases} unit load cases need as many signals, and it has only {', '.join(names)}."
        raise file.fault("", f"{cause} Give a case that never varies as a steady one.")
    return signals


def places_in(block: Block, before: int) -> Callable[[int], str]:
    return lambda index: f"row {before + index + 1 if block.rows is None else block.rows[index]}"


def unusable(samples: Any) -> tuple[int, str]:
    """The first sample that cannot be one, and why."""
    index = int(np.argmin(np.abs(samples) <= LARGEST))
    cause = "is too large to be a sample, and may mean an overload" if np.isfinite(samples[index]) else "is no number"
    return index, f"{samples[index]:g} {cause}."


class Signal:
    """`samples` and `facts` hold once `chunks` has been read to its end."""

    def __init__(self, file: DataFile, excerpt: Excerpt) -> None:
        if not isinstance(file.content, Recording):
            raise file.fault("", f"it holds FE results ({file.reader.title}), and no history. Use haigh field.")
        self.file, self.excerpt, self.recording = file, excerpt, file.content
        try:
            self.index = _chosen(file.content.channels, excerpt.column)
        except ValueError as error:
            raise file.fault("", str(error)) from None
        self.channel = file.content.channels[self.index]
        self.samples, self._outside, self._extremes = 0, 0, Extremes()

    def stated_unit(self) -> str:
        """For a component that does not repeat it. It is empty if the file states none."""
        if self.channel.unit and not known_unit(self.channel.unit):
            raise self.file.fault("", _unknown_unit(self.channel.unit))
        return known_unit(self.channel.unit)

    def require_unit(self, unit: str, calibrated: bool = False) -> None:
        """Raises InputError if the file states another unit. A `calibrated` signal may be of another kind."""
        typed, own = parse_unit(unit), self.channel.unit
        stated = {
            text: parse_unit(known_unit(text)) for text in ([own] if own else self.channel.hints) if known_unit(text)
        }
        alike = {text: other for text, other in stated.items() if other.dimension == typed.dimension}
        if any(math.isclose(other.scale, typed.scale) for other in alike.values()):
            return
        # With a gain, the samples may be of another kind, such as volts.
        if alike or (own and stated and not calibrated):
            raise self.file.fault("", f"its header says {', '.join(alike or stated)}, not {unit}. Make them agree.")
        if own and not calibrated:
            raise self.file.fault("", _unknown_unit(own))

    def chunks(self, progress: Progress | None = None) -> Iterator[Any]:
        return (samples for _, samples in self.timed(progress, self.excerpt.has_span))

    def timed(self, progress: Progress | None, with_time: bool) -> Iterator[tuple[Any, Any]]:
        """The time of each sample, as the file counts it, and the samples."""
        self.samples, self._outside, self._extremes = 0, 0, Extremes()
        clock = self.clock if with_time else None
        indices = [self.index] if clock is None else [self.index, clock]
        start, end = self._span()
        read, last, last_time, only_rises = 0, -math.inf, -math.inf, True
        for block in self.file.blocks(lambda: self.recording.chunks(indices), len(indices)):
            if progress and block.done:
                progress(self.file.path.name, round(1000 * block.done), 1000)
            samples, times, place, first = block.values[:, 0], None, places_in(block, read), 0
            if with_time:
                counted = np.arange(read, read + len(samples)) * (self.channel.interval or 1)
                times = counted if clock is None else block.values[:, 1]
            read += len(samples)
            if times is not None and self.excerpt.has_span:
                if not (onward := np.diff(times, prepend=last_time) >= 0).all():
                    cause = (
                        "the time runs backwards here, so a span has two readings. Use skip_rows, or split the file."
                    )
                    raise self.file.fault(place(int(np.argmin(onward))), cause)
                first, stop = np.searchsorted(times, [start, end], "left").tolist()
                last_time, self._outside = times[-1], self._outside + len(samples) - (stop - first)
                times, samples = times[first:stop], samples[first:stop]
            if len(samples):
                self._take(samples, lambda index, place=place, first=first: place(first + index))  # type: ignore[misc]
                only_rises = only_rises and bool((np.diff(samples, prepend=last) >= 0).all())
                last = samples[-1]
                yield times, samples
        self._finish(only_rises)

    def _take(self, samples: Any, place: Callable[[int], str]) -> None:
        low, high = float(samples.min()), float(samples.max())
        if not -LARGEST <= low <= high <= LARGEST:
            index, cause = unusable(samples)
            raise self.file.fault(place(index), f"{cause} {_CURE}")
        self._extremes.add(samples, low, high, place)
        self.samples += len(samples)

    def _finish(self, only_rises: bool) -> None:
        if self.samples < 2:
            cure = "Check start and end." if self._outside else "Check the file and its column."
            raise self.file.fault("", f"it holds fewer than two samples. {cure}")
        leads = self.index == 0 and self.recording.channels[1:] and not self.channel.unit and self.samples > 4
        if only_rises and (self.channel.clock or (leads and self._extremes.low < self._extremes.high)):
            cause = f"column {quoted(self.channel.name)} only rises, so it is the time or a count, and no signal."
            raise self.file.fault("", f"{cause} Choose the load's column, or export it.")
        if not self.excerpt.keep_codes and (lost := self._extremes.lost()):
            keep = "If it is a true sample, add --keep-codes, or keep_codes = true beside history."
            raise self.file.fault(lost[0], f"{lost[1]} {_CURE} {keep}")

    @property
    def clock(self) -> int | None:
        """The channel that holds this one's time: the nearest before it, as each may have its own."""
        clocks = [index for index, one in enumerate(self.recording.channels) if one.clock == "time"]
        return max((index for index in clocks if index <= self.index), default=clocks[0] if clocks else None)

    @property
    def time_unit(self) -> str:
        if self.clock is None:
            return "s" if self.channel.interval else ""
        return self.recording.channels[self.clock].unit

    def _span(self) -> tuple[float, float]:
        """Both ends count, although the file may have rounded their times."""

        def own(instant: Instant) -> float:
            if self.clock is None and not self.channel.interval:
                raise self.file.fault("", "it has no time column, so start and end cannot apply. Remove them.")
            if instant.in_seconds and not seconds_in(self.time_unit):
                raise self.file.fault(
                    "", "its time has no known unit. Give start and end as plain numbers of that column."
                )
            return instant.value / (seconds_in(self.time_unit) if instant.in_seconds else 1)

        start, end = (own(Instant.read(typed)) if typed is not None else None for typed in self.excerpt.span)
        low = -math.inf if start is None else start - 1e-14 * abs(start)
        high = math.inf if end is None else math.nextafter(end + 1e-14 * abs(end), math.inf)
        if low >= high:
            raise self.file.fault("", "start is after end. Swap them.")
        return low, high

    def facts(self) -> dict[str, Any]:
        facts = self.file.facts()
        facts["left_out"] += [f"{self._outside} samples outside the span of time"] * bool(self._outside)
        ends = {"least": self._extremes.low, "greatest": self._extremes.high}
        return facts | {"samples": self.samples, "channel": described(self.index, self.channel) | ends}


def described(index: int, channel: Channel) -> dict[str, Any]:
    return {"number": index + 1, "name": str(channel.name), "unit": str(channel.unit)}


def _unknown_unit(text: str) -> str:
    cure = "Type unit, and the gain that turns a sample into that unit, even if it is 1."
    return f"its header gives the unit as {quoted(text)}, which haigh does not know. {cure}"


def _by_name_or_number(channels: Sequence[Channel], wanted: str | int) -> int:
    typed = str(wanted).strip().casefold()
    names = [[str(name).casefold() for name in (one.name, *one.other_names)] for one in channels]
    named = [index for index, own in enumerate(names) if typed in own and isinstance(wanted, str)]
    if len(named) > 1:
        raise ValueError(f"several columns are called {wanted}. Give the column's number, counting from 1.")
    if named:
        return named[0]
    if typed.isdecimal() and len(typed) < 9 and 1 <= int(typed) <= len(channels):
        return int(typed) - 1
    raise ValueError(unknown("column", wanted, (str(one.name) for one in channels)))


def _chosen(channels: Sequence[Channel], wanted: str | int | None) -> int:
    if wanted is not None:
        return _by_name_or_number(channels, wanted)
    signals = [index for index, one in enumerate(channels) if not one.clock and one.is_numeric]
    if len(signals) == 1 or len(channels) == 1:
        return (signals or [0])[0]
    if not signals:
        raise ValueError("it holds only the time or a count, and no signal. Choose a column, or export the load too.")
    listed = ", ".join(str(channels[index].name) for index in signals[:24])
    raise ValueError(
        f"it has several columns ({listed}). Choose one with --column, or with column = ... beside history."
    )
