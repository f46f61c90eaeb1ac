"""LabVIEW measurement files. The segments of one file are one signal."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from haigh import Channel, ReadOptions, Recording
from haigh.plugin.files import Decimals, TextFile, read_number, split
from haigh_plugins.readers.channels import channel
from haigh_plugins.readers.loggers import HEADER, damaged, spelling_of, start
from haigh_plugins.readers.sample_rows import SampleRows, trimmed

_TIME, _END = "X_Value", "***End_of_Header***"


def read(path: Path, options: ReadOptions) -> Recording:
    lines = (file := TextFile(path)).head()
    separator = next(filter(None, (re.match(r"Separator([\t,;])", line) for line in lines)), None)
    delimiter = separator[1] if separator else "\t"
    rows = [split(line, delimiter) for line in lines]
    names = next((index for index, row in enumerate(rows) if row[0] == _TIME), None)
    if names is None:
        raise damaged(file, f"no row of names starts with {_TIME}")
    settings = {row[0]: row for row in rows[:names]}
    body = [line for line in lines[names + 1 :] if re.match(r"[\t,;]?[-+]?\d", line)]
    mark = "".join(settings.get("Decimal_Separator", [])[1:2]) or (
        "," if delimiter != "," and "," in "".join(body[:1]) else "."
    )
    decimal = options.decimal or ("comma" if mark == "," else "point")
    is_timed = "".join(settings.get("X_Columns", [])[1:2]) != "No"
    channels = _channels(rows[names], settings, is_timed, Decimals(decimal))
    if len(channels) < 2:
        raise damaged(file, "its row of names has no channel")
    segments = _Segments(file, spelling_of(file, body, delimiter, decimal, len(channels)), channels, names + 1)
    segments.guard = 0 if is_timed else None
    segments.names, segments.units = trimmed(rows[names]), trimmed(settings.get("Y_Unit_Label", []))
    return start(segments, options)


def _channels(
    names: Sequence[str], settings: dict[str, list[str]], is_timed: bool, decimals: Decimals
) -> list[Channel]:
    """One for each column of the file."""

    def setting(key: str, index: int) -> str:
        return "".join(settings.get(key, [])[index : index + 1])

    titles, channels = trimmed(names), []
    for index, title in enumerate(titles[:-1] if titles[-1] == "Comment" else titles):
        interval = None
        with suppress(ValueError):
            interval = read_number(setting("Delta_X", index), decimals) or None
        if title == _TIME:
            is_time = is_timed and setting("X_Dimension", index + 1) in ("", "Time")
            unit = setting("X_Unit_Label", index + 1) or "s" * is_time
            channels.append(Channel(title, unit, clock="time" if is_time else "count", is_numeric=is_timed))
        else:
            channels.append(channel(title, setting("Y_Unit_Label", index), interval))
    return channels


class _Segments(SampleRows):
    names: Sequence[str] = ()
    units: Sequence[str] = ()
    # Whether it is within a special block; whether samples follow that; and whether a header has just ended.
    _in_special, _resumes, _ended = False, True, False

    def is_own(self, cells: list[str], row: int) -> bool:
        key = cells[0]
        if key in ("***Start_Special***", "***End_Special***") or self._in_special:
            self._in_special = key != "***End_Special***"
            self.in_samples = self._resumes and not self._in_special
        elif key == _TIME:
            self._require(trimmed(cells) == self.names, row, "channels")
            self.in_samples = self._resumes = True
        elif (
            key in ("Channels", "Notes", "Test_Name", "Test_Series", "Test_Numbers", "LabVIEW Measurement")
            or not self.in_samples
        ):
            self._require(key != "Y_Unit_Label" or trimmed(cells) == self.units, row, "units")
            if self._ended and re.match(r"[-+]?\d", "".join(cells[:2])):
                raise self.fault(
                    row, f"a sample comes before its row of names, which starts with {_TIME}. Export it again."
                )
            self.in_samples, self._resumes, self._ended = False, False, key == _END
        else:
            # A comment may follow the last channel.
            del cells[len(self.channels) :]
            return False
        self.left_out.add(HEADER, row)
        return True

    def _require(self, same: bool, row: int, what: str) -> None:
        if not same:
            raise self.fault(row, f"this segment has other {what} than the first. Save each test to a file of its own.")

    def finish(self, row: int) -> None:
        if not self.in_samples:
            raise damaged(self.file, "it ends within a header")
