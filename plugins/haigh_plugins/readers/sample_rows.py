"""The lines below a history's header. Each is a sample, or is named as left out, or is refused."""

import re
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from functools import partial
from itertools import dropwhile
from typing import Any

from haigh import Channel, InputError, Recording
from haigh.plugin import quoted
from haigh.plugin.files import (
    Block,
    LeftOut,
    Spelling,
    TextFile,
    is_summary,
    joined,
    looks_numeric,
    read_number,
    scan,
    split,
    units_mentioned,
)

CURE = "Mend that row or remove it."
BELOW, AMONG = "words or totals below the samples", "remarks or a repeated header among the samples"
# A lost sample must not pass for a header or a remark.
LOST = re.compile(
    r"[-+]?(nan|inf|infinity|over(load|flow|range)?|ovl|error|\*+|\?+|-+)|n/?a|null|none|#[A-Z/0!?]+", re.I
)
STARTS_A_NUMBER = re.compile(r"[-+−]?[.,]?\d")
STAMP = re.compile(r"[\w./ ,-]{0,30}\d:\d\d[\d:.,+Z APM-]*|\d{4}-\d\d-\d\d|\d\d?([./])\d\d?\1\d{2,4}", re.ASCII)


def trimmed(cells: Sequence[str]) -> list[str]:
    return list(dropwhile(lambda cell: not cell, reversed(cells)))[::-1]


class SampleRows:
    """A format with headers among its samples overrides `is_own`."""

    starts_in_samples = True

    def __init__(self, file: TextFile, spelling: Spelling, channels: Sequence[Channel], before: int) -> None:
        self.file, self.spelling, self.channels, self.before = file, spelling, channels, before
        self.left_out, self.notices = LeftOut(), list[str]()
        # The column in which a word shows that a row is no sample; and the columns of dates or times of day.
        self.guard: int | None = next((index for index, one in enumerate(channels) if one.clock), 0)
        self.stamped: frozenset[int] = frozenset()
        # Whether every sample has something in that column.
        self.guard_is_filled = True
        # The lines above the samples, which may come again.
        self.header: set[tuple[str, ...]] = set()
        # Whether the lines now are samples, as far as the format says.
        self.in_samples = True
        self.count = 0
        self._first_time: dict[int, float] = {}
        # The lines of words since the last sample: the row, negative for a blank one, and why no sample may follow.
        self._waiting: list[tuple[int, str]] = []

    def recording(self) -> Recording:
        return Recording(self.channels, self.chunks, left_out=self.left_out, notices=self.notices)

    def fault(self, row: int, message: str) -> InputError:
        return InputError.at(str(self.file.path), f"row {row}", message)

    def is_own(self, cells: list[str], row: int) -> bool:
        """Whether the line belongs to the format itself."""
        return False

    def finish(self, row: int) -> None:
        """After the last line."""

    def chunks(self, indices: Sequence[int]) -> Iterator[Block]:
        self.count, self.in_samples, self._waiting, row = 0, self.starts_in_samples, [], 0
        guards = [self.guard] if self.guard is not None and self.guard not in indices else []
        words = {index: self._seconds_in(index) for index in self.stamped if index in indices}
        words |= dict.fromkeys(self.stamped.intersection(guards), _require_stamp)

        def quickly(lines: list[str]) -> Any:
            table = (
                self.spelling.quickly(lines, [*indices, *guards], words)
                if self.in_samples and not self._waiting
                else None
            )
            return None if table is None else table[:, : len(indices)]

        for lines in self.file.blocks():
            skipped = min(max(self.before - row, 0), len(lines))
            runs = scan(
                lines[skipped:] if skipped else lines,
                row + skipped,
                quickly,
                partial(self._sample, indices=indices),
            )
            for rows, values in joined(runs):
                self.count += len(rows)
                yield Block(values, rows, self.file.done)
            row += len(lines)
        for number, _ in self._waiting:
            self.left_out.add(BELOW, abs(number), number > 0)
        self.notices[:] = [*self.file.notices, *(f"left out {rows}." for rows in self.left_out.about(BELOW, AMONG))]
        self.finish(row)

    def _sample(self, line: str, row: int, indices: Sequence[int]) -> list[float] | None:
        cells, width = split(line, self.spelling.delimiter), self.spelling.width
        if self.is_own(cells, row):
            return None
        if not any(cells):
            # Empty lines may end the file. Inside a single column, each is a lost sample.
            if width == 1 and not self._waiting:
                self._waiting.append((-row, f"the cell is blank. {CURE}"))
            return None
        if self._is_words(cells, indices):
            self._wait(cells, row, indices)
            return None
        for number, objection in self._waiting:
            if objection:
                raise self.fault(abs(number), objection)
            self.left_out.add(AMONG, number)
        self._waiting.clear()
        return self._values(cells, row, indices)

    def _is_words(self, cells: list[str], indices: Sequence[int]) -> bool:
        if tuple(trimmed(cells)) in self.header or (cells[0][:1] in ("#", "%") and not LOST.fullmatch(cells[0])):
            return True
        key = "".join(cells[self.guard : self.guard + 1]) if self.guard is not None else ""
        if STARTS_A_NUMBER.match(key) or STAMP.fullmatch(key) or LOST.fullmatch(key):
            return False
        is_timed = self.guard is not None and self.guard not in indices and bool(self.channels[self.guard].clock)
        has_values = any(STARTS_A_NUMBER.match(cell) or LOST.fullmatch(cell) for cell in cells)
        return bool(key and is_timed) or not has_values or is_summary(cells)

    def _wait(self, cells: list[str], row: int, indices: Sequence[int]) -> None:
        is_remark = cells[0][:1] in ("#", "%") or not any(any(cells[index : index + 1]) for index in indices)
        is_harmless = tuple(trimmed(cells)) in self.header or (is_remark and not self._names_another_unit(cells))
        cause = f"{quoted(' '.join(trimmed(cells)))} is no sample, and samples follow it."
        cure = "Mend or remove it. If the samples start below it, give skip_rows or --skip-rows."
        self._waiting.append((row, "" if is_harmless else f"{cause} {cure}"))

    def _names_another_unit(self, cells: list[str]) -> bool:
        return not {*units_mentioned(" ".join(cells))} <= {one.unit for one in self.channels}

    def _values(self, cells: list[str], row: int, indices: Sequence[int]) -> list[float]:
        width, named = self.spelling.width, len(self.channels)
        # A column of remarks may be left off, but a number too many means that the cells have shifted.
        surplus = cells[width:]
        least = max(index for index, one in enumerate(self.channels) if one.is_numeric or index == 0) + 1
        if len(cells) < min(least, width) or any(map(looks_numeric, surplus)) or any(cells[max(named, width) :]):
            raise self.fault(row, f"it has {len(cells)} cells, and the other rows have {width}. {CURE}")
        if (
            self.guard is not None
            and self.guard_is_filled
            and self.channels[self.guard].clock
            and not cells[self.guard]
        ):
            raise self.fault(row, f"it has no time, so it may be a total and not a sample. {CURE}")
        cells += [""] * (named - len(cells))
        try:
            return [
                self._seconds_in(index)(cells[index])
                if index in self.stamped
                else read_number(cells[index], self.spelling.decimals)
                for index in indices
            ]
        except ValueError as error:
            raise self.fault(row, f"{error} {CURE}") from None

    def _seconds_in(self, index: int) -> Any:
        def since_the_first(cell: str) -> float:
            seconds = _seconds(cell.strip().strip('"').replace(",", "."))
            # The file's resolution, free of the rounding in a count since 1970.
            return round(seconds - self._first_time.setdefault(index, seconds), 6)

        return since_the_first


def _require_stamp(cell: str) -> float:
    return 0.0 if cell[:1].isdigit() or STAMP.fullmatch(cell.strip()) else float("nan")


def _seconds(stamp: str) -> float:
    """Of an ISO date and time; or else of the time of day, since the order of a date's parts is not known."""
    try:
        moment = datetime.fromisoformat(stamp)
        return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
    except (ValueError, OverflowError):
        if not (found := re.search(r"(\d\d?):(\d\d):(\d\d(?:\.\d+)?) ?([AP]M)?$", stamp)):
            raise ValueError(f"{quoted(stamp)} is no time with hours, minutes and seconds.") from None
    hours = int(found[1]) % 12 + 12 * (found[4] == "PM") if found[4] else int(found[1])
    return 3600 * hours + 60 * int(found[2]) + float(found[3])
