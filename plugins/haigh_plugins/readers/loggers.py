"""Loggers' text files with one header of a fixed form: catman ASCII and Campbell TOA5."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from haigh import Channel, InputError, ReadOptions, Recording
from haigh.plugin.files import Spelling, TextFile, find_delimiter, split, usual_width
from haigh_plugins.readers.channels import channel
from haigh_plugins.readers.history_table import decimals_of
from haigh_plugins.readers.sample_rows import STAMP, SampleRows, trimmed

HEADER = "the format's own header"


def damaged(file: TextFile, cause: str) -> InputError:
    return InputError.at(str(file.path), "", f"{cause}, so it is cut short or damaged. Export it again.")


def spelling_of(file: TextFile, lines: Sequence[str], delimiter: str, decimal: str | None, least: int) -> Spelling:
    """From some lines of samples."""
    rows = [split(line, delimiter) for line in lines if line.strip()]
    try:
        decimals = decimals_of([cell for row in rows for cell in row], delimiter, decimal)
    except ValueError as error:
        raise InputError.at(str(file.path), "", str(error)) from None
    # No logger groups thousands.
    return Spelling(delimiter, decimals._replace(stated=False), max(usual_width(rows), least))


def with_units(names: Sequence[str], units: Sequence[str]) -> list[Channel]:
    return [channel(name, "".join(units[index : index + 1])) for index, name in enumerate(trimmed(names))]


def start(rows: SampleRows, options: ReadOptions) -> Recording:
    rows.left_out.add(HEADER, 1, rows.before)
    rows.left_out.add("skipped as asked", rows.before + 1, max(options.skip_rows - rows.before, 0))
    rows.before = max(rows.before, options.skip_rows)
    return rows.recording()


class _Counted(SampleRows):
    promised = 0

    def finish(self, row: int) -> None:
        if self.count < self.promised:
            raise damaged(self.file, f"MAXLINES promises {self.promised} samples and it holds {self.count}")


def read_catman(path: Path, options: ReadOptions) -> Recording:
    lines = (file := TextFile(path)).head()
    found = (re.match(r"\W*(CHANNELS|SEPARATOR|MAXLINES): *(\d{1,15})\b", line) for line in lines[:20])
    settings = {match[1]: (index, int(match[2])) for index, match in enumerate(found) if match}
    if len(settings) < 3 or not (settings["SEPARATOR"][1] == 9 or chr(settings["SEPARATOR"][1] % 128) in ";,|"):
        raise damaged(file, "its header lacks CHANNELS, MAXLINES or a known SEPARATOR")
    delimiter, below = chr(settings["SEPARATOR"][1] % 128), max(settings.values())[0] + 1
    is_filled = [bool(line.strip(f" \t{delimiter}")) for line in lines]
    names = next((index for index in range(below, len(lines)) if is_filled[index]), len(lines))
    first = next((index for index in range(names + 2, len(lines)) if not is_filled[index]), None)
    if first is None:
        raise damaged(file, "no blank line ends its header")
    channels = with_units(split(lines[names], delimiter), split(lines[names + 1], delimiter))
    if not 0 < len(channels) == settings["CHANNELS"][1]:
        raise damaged(file, f"it names {len(channels)} of its {settings['CHANNELS'][1]} channels")
    decimal = options.decimal or ("comma" if delimiter != "," and "," in "".join(lines[first:]) else "point")
    rows = _Counted(file, spelling_of(file, lines[first:], delimiter, decimal, len(channels)), channels, first + 1)
    rows.promised = settings["MAXLINES"][1] - max(options.skip_rows - rows.before, 0)
    return start(rows, options)


def read_toa5(path: Path, options: ReadOptions) -> Recording:
    lines = (file := TextFile(path)).head()
    filled = [index for index, line in enumerate(lines) if line.strip()]
    if len(filled) < 5:
        raise damaged(file, "it has no sample below its four lines of header")
    delimiter = find_delimiter(lines[: filled[0] + 1]) or ","
    header = [split(lines[index], delimiter) for index in filled[:5]]
    channels = with_units(header[1], ["" if unit in ("TS", "RN") else unit for unit in header[2]])
    if not channels:
        raise damaged(file, "its second line names no channel")
    stamped = frozenset(index for index, cell in enumerate(header[4][: len(channels)]) if STAMP.fullmatch(cell))
    channels = [replace(one, clock="time", unit="s") if index in stamped else one for index, one in enumerate(channels)]
    decimal = options.decimal or ("point" if delimiter == "," else None)
    rows = SampleRows(
        file, spelling_of(file, lines[filled[4] :], delimiter, decimal, len(channels)), channels, filled[3] + 1
    )
    rows.stamped, rows.header = stamped, {tuple(trimmed(row)) for row in header[:4]}
    return start(rows, options)
