"""A history in a table of no known format: where its samples start, and what the lines above them say."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from haigh import Channel, InputError, ReadOptions, Recording
from haigh.plugin.files import (
    BLANKS,
    DECIMAL_CURE,
    Decimals,
    DoubtError,
    Lines,
    Spelling,
    TextFile,
    bare_unit,
    blank_titles,
    find_decimals,
    find_delimiter,
    is_load_unit,
    is_summary,
    known_unit,
    looks_numeric,
    split,
    units_mentioned,
    usual_width,
)
from haigh_plugins.readers.channels import channel, clock_of
from haigh_plugins.readers.sample_rows import LOST, STAMP, STARTS_A_NUMBER, SampleRows, trimmed

_IN_A_FILE = 'In a component file, put decimal = "..." beside history.'
_UNIT_LABEL = re.compile(r"\W*(y[ _-]?)?(units?|einheit(en)?|unité)\W*", re.IGNORECASE)
# No real line holds it, so a line is one cell.
_WHOLE_LINE = "\0"
Row = list[str]


def read(file: TextFile, options: ReadOptions) -> Recording:
    try:
        return _rows(_one_on_each_line(file), options).recording()
    except ValueError as error:
        raise InputError.at(str(file.path), "", str(error)) from None


def decimals_of(cells: Sequence[str], delimiter: str, stated: str | None) -> Decimals:
    try:
        return Decimals(stated, stated=True) if stated else find_decimals(cells, delimiter)
    except DoubtError as error:
        raise ValueError(f"{error} {_IN_A_FILE}") from None


def _one_on_each_line(file: TextFile) -> TextFile:
    """Of a history that is typed along one line."""
    filled = [line for line in file.head() if line.strip()]
    cells = split(filled[0], find_delimiter(filled) or BLANKS) if len(filled) == 1 else []
    return Lines(file.path, cells, file.notices) if any(map(looks_numeric, cells)) else file


def _columns_of_numbers_and_stamps(body: Sequence[Row], width: int) -> tuple[list[int], list[int]]:
    stamped = [index for index in range(width) if _mostly(STAMP.fullmatch, body, index)]
    numeric = [index for index in range(width) if index not in stamped and _mostly(looks_numeric, body, index)]
    if not numeric:
        raise ValueError("it holds no column of numbers. Save the signal with one sample on each line.")
    return numeric, stamped


def _titles_among(lines: Sequence[str], first_sample: str, delimiter: str, guard: int) -> list[Row]:
    """The cells of those lines that hold no number in the column `guard`."""
    rows = [blank_titles(line, first_sample) if delimiter == BLANKS else split(line, delimiter) for line in lines]
    return [row for row in rows if not (row[guard:] and _leads(row[guard]))]


def _samples_and_times(
    body: Sequence[Row], numeric: Sequence[int], channels: Sequence[Channel]
) -> tuple[list[str], list[str]]:
    cells = [row[index] for row in body for index in numeric if not channels[index].clock or len(numeric) == 1]
    times = [row[index] for row in body for index in numeric if channels[index].clock]
    return cells, times


def _rows(file: TextFile, options: ReadOptions) -> SampleRows:
    lines, decimal = file.head(options.skip_rows), options.decimal or file.decimal
    delimiter = _delimiter(lines, decimal)
    rows = [split(line, delimiter) for line in lines]
    body = _body(rows)
    width = len(body[0]) if body else 0
    numeric, stamped = _columns_of_numbers_and_stamps(body, width)
    guard = min(numeric + stamped)
    first = _first_sample(rows, width, numeric, guard)
    above = [blank_titles(line, lines[first]) for line in lines[:first]] if delimiter == BLANKS else rows[:first]
    # The rows that the user skips may still state the unit.
    skipped = file.head()[: options.skip_rows]
    titled = [] if any(map(any, above)) else _titles_among(skipped, lines[first], delimiter, guard)
    channels = _channels([*titled, *above], [*(skipped if titled else ()), *lines[:first]], width, numeric, stamped)
    cells, times = _samples_and_times(body, numeric, channels)
    found = _with_the_time(cells, times, delimiter if width > 1 else "", decimal)
    samples = SampleRows(file, Spelling(delimiter, found, width), channels, options.skip_rows + first)
    samples.guard = next((index for index in sorted(numeric + stamped) if channels[index].clock), guard)
    samples.guard_is_filled = sum(not row[samples.guard] for row in body) <= 1
    samples.stamped = frozenset(stamped)
    samples.header = {tuple(trimmed(row)) for row in rows[:first] if any(row)}
    samples.left_out.add("skipped as asked", 1, options.skip_rows)
    samples.left_out.add("the header, and any settings above it", options.skip_rows + 1, first)
    return samples


def _with_the_time(cells: list[str], times: list[str], delimiter: str, stated: str | None) -> Decimals:
    """The time may show the decimal mark, but its own doubts matter to no signal."""
    try:
        return decimals_of([*cells, *times], delimiter, stated)
    except ValueError:
        return decimals_of(cells, delimiter, stated)


def _leads(cell: str) -> bool:
    return bool(STARTS_A_NUMBER.match(cell) or STAMP.fullmatch(cell))


def _mostly(test: Callable[[str], object], body: Sequence[Row], index: int) -> bool:
    filled = [row[index] for row in body if row[index]]
    return bool(filled) and 2 * sum(bool(test(cell)) for cell in filled) >= len(filled)


def _body(rows: Sequence[Row]) -> list[Row]:
    """The rows that look most like samples."""
    numbered = [row for row in rows if any(map(looks_numeric, row))]
    led = [row for row in numbered if _leads(next(filter(None, row)))]
    body = led if led and (4 * len(led) >= len(numbered) or led[-1] is numbered[-1]) else numbered
    width = usual_width(body)
    return [row for row in body if len(row) == width]


def _first_sample(rows: Sequence[Row], width: int, numeric: Sequence[int], guard: int) -> int:
    def is_sample(row: Row) -> bool:
        cells = [row[index] for index in numeric if index < len(row)]
        if len(row) == width and LOST.fullmatch(row[guard]) and any(map(looks_numeric, cells)):
            return True
        if len(row) <= guard or not any(row) or row[0][:1] in ("#", "%"):
            return bool(row) and width == 1 and bool(LOST.fullmatch(row[0]))
        if len(row) != width or (width > 1 and len(trimmed(row)) == 1):
            return all(looks_numeric(cell) or STAMP.fullmatch(cell) for cell in row if cell)
        if width == 1 and re.search("[A-Za-z]{2}", row[0]) and not LOST.fullmatch(row[0]):
            return bool(re.fullmatch(r"\S+( \S+)?", row[0]) and STARTS_A_NUMBER.match(row[0]))
        # A row that starts with a number or a time, as the samples do, is one whatever its value.
        lost = all(LOST.fullmatch(cell) for cell in cells) and not any(cell.startswith("-") for cell in cells)
        mistyped = re.search(r"\d[.,]\d", row[guard]) and cells[1:] and all(map(looks_numeric, cells[1:]))
        return _leads(row[guard]) or lost or bool(mistyped) or (not row[guard] and any(map(looks_numeric, cells)))

    def is_names(row: Row) -> bool:
        return len(row) >= width > 1 and not is_sample(row) and not is_summary(row) and all(row[at] for at in numeric)

    found = [index for index, row in enumerate(rows) if is_sample(row)]
    if not found:
        raise ValueError("no row of it starts with a number or a time. Save the signal with one sample on each line.")
    whole = next((index for index in found if len(trimmed(rows[index])) > max(numeric)), found[0])
    # A lone number or a date above the names is a setting.
    names = max((index for index in range(whole) if is_names(rows[index])), default=-1)
    return next(index for index in found if index > names)


def _delimiter(lines: Sequence[str], decimal: str | None) -> str:
    filled = [line.strip() for line in lines if line.strip()]
    data = [line for line in filled if not re.search(r"[A-DF-Za-df-z]", line) and re.search(r"\d", line)]
    led = [line for line in lines if _leads(line.lstrip(' \t";,|')[:20])]
    found = find_delimiter(led if 4 * len(led) >= len(filled) or len(led) > 2 else lines)
    is_spaced = 2 * sum(len(line.split()) > 1 for line in data) > len(data)
    if found == ",":
        return _with_commas(filled, data, is_spaced, decimal)
    if not found and all(re.fullmatch(r'"[^"]*"', line) for line in led[-5:]):
        return ";" if led else _WHOLE_LINE
    return found or (BLANKS if is_spaced else _WHOLE_LINE)


def _with_commas(filled: list[str], data: Sequence[str], is_spaced: bool, decimal: str | None) -> str:
    """The delimiter of a table whose commas may be decimal marks. `data` are its lines of numbers."""
    if data and all(re.fullmatch(r"[-+−]?\d+(,\d+)?([eE][-+]?\d+)?", line) for line in data):
        header = filled[: filled.index(data[0])][-1:]
        if decimal == "comma" or any("," not in line for line in header or data):
            return _WHOLE_LINE
        if decimal is None and not header:
            raise ValueError(
                f"{data[0]} could be two columns, or one number with a decimal comma. {DECIMAL_CURE} {_IN_A_FILE}"
            )
    if is_spaced and all(re.fullmatch(r"\S*[^,\s](\s+[^,\s]\S*[^,\s]|\s+\d)*", line) for line in data):
        has_times = any(re.search(r"\d:\d\d", line) for line in data)
        return "," if has_times else BLANKS
    return ","


def _channels(
    above: Sequence[Row], lines: Sequence[str], width: int, numeric: Sequence[int], stamped: Sequence[int]
) -> list[Channel]:
    rows = _rows_of_titles(above, width, numeric)
    names, units = _names_and_units(rows, numeric, min([*numeric, *stamped]))
    channels = []
    for index in range(max(width, len(trimmed(names)))):
        title, unit = ("".join(row[index : index + 1]) for row in (names, units))
        others = [cell for row in rows for cell in row[index : index + 1] if cell and not looks_numeric(cell)]
        one = channel(title or str(index + 1), "" if _UNIT_LABEL.fullmatch(unit) else unit, other_names=others)
        if index in stamped:
            one = replace(one, clock="time" if index == stamped[-1] else "count", unit="s")
        elif names and not title and index == 0 and numeric[1:]:
            one = replace(one, clock="count")
        channels.append(replace(one, is_numeric=index in numeric or index in stamped))
    return _with_units_from_settings(channels, lines)


def _rows_of_titles(above: Sequence[Row], width: int, numeric: Sequence[int]) -> list[list[str]]:
    """Those with a cell over some column of numbers, without a comment sign, and filled to the table's width."""
    rows = [[row[0].lstrip("#% ") or row[0], *row[1:]] for row in above if any(row) and len(row) > max(numeric)]
    return [row + [""] * (width - len(row)) for row in rows if any(row[index] for index in numeric)]


def _with_units_from_settings(channels: Sequence[Channel], lines: Sequence[str]) -> list[Channel]:
    mentioned = dict.fromkeys(unit for line in lines for unit in units_mentioned(line))
    # A unit that the header mentions, and that is no other column's, may be this one's.
    free = [unit for unit in mentioned if all(unit != one.unit for one in channels)]
    signals = [one for one in channels if one.is_numeric and not one.clock]
    settings = (re.split(r"[,;:=\t]|(?<=\w) ", line.replace('"', ""), maxsplit=1) for line in lines)
    stated = [bare_unit(pair[1].strip(",;=\t ")) for pair in settings if pair[1:] and _UNIT_LABEL.fullmatch(pair[0])]
    unit = stated[0] if len(signals) == len(stated) == 1 and is_load_unit(stated[0]) else ""
    return [
        replace(one, unit=one.unit or unit, hints=[*one.hints, *free]) if one in signals else one for one in channels
    ]


def _names_and_units(rows: Sequence[Row], numeric: Sequence[int], guard: int) -> tuple[Row, Row]:
    def is_units(row: Row) -> bool:
        cells = [row[index] for index in numeric]
        bracketed = all(re.fullmatch(r"(\[.*\]|\(.*\))?", cell) for cell in cells)
        is_short = all(len(cell) < 16 and not looks_numeric(bare_unit(cell)) for cell in cells)
        return bracketed or (
            is_short and row[guard] != "t" and any(map(known_unit, [row[guard], *cells])) and not is_names(row)
        )

    def is_names(row: Row) -> bool:
        is_setting = any(STAMP.fullmatch(cell) for cell in row) or (
            row is not rows[-1] and any(map(looks_numeric, row))
        )
        return (
            bool(row[guard] and clock_of(row[guard]))
            and not known_unit(row[guard].replace("t", "?"))
            and not is_setting
        )

    names = max((index for index, row in enumerate(rows) if is_names(row)), default=None)
    units = next((index for index, row in enumerate(rows) if index > (names or 0) and is_units(row)), None)
    if names is None:
        names = len(rows) - 1 if units is None else units - 1
    return rows[names] if rows else [], [] if units is None else rows[units]
