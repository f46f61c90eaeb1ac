"""Reading a text table line by line: its encoding, its delimiter and its numbers."""

import codecs
import csv
import math
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from haigh.base.errors import InputError, quoted
from haigh.base.files import declared_encoding, unreadable

BLOCK_BYTES = 1_000_000
MAX_LINE = 4_000_000
HEAD_LINES = 2000
DECIMALS = ("point", "comma")
# Runs of blanks.
BLANKS = " "

_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_WITH_COMMA = re.compile(r"[-+]?[\d.]*,\d+([eE][-+]?\d+)?", re.ASCII)
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ",."}
_SPACED = re.compile(r"^[-+−]?[1-9][0-9]{0,2}([ \u00a0\u2009\u202f][0-9]{3})+(?![0-9/])")
_TOTAL = re.compile(r"(grand |sub)?totals?|sum(me)?|mean|average|gesamt(summe|ergebnis)?|mittelwert", re.IGNORECASE)
_STATISTIC = re.compile(
    r"m(ax|in)(imum)?( values?)?|avg|rms|std ?(dev)?|stdev|count|range|median|anzahl", re.IGNORECASE
)
# What a workbook's cell reads as, if it has a formula and no value.
UNCOMPUTED = "#FORMULA"
NEVER_CALCULATED = "its formula was never calculated. Open the workbook in a spreadsheet, and save it."
DECIMAL_CURE = "Say which with --decimal point or --decimal comma."


class Decimals(NamedTuple):
    """A table's decimal mark."""

    mark: str
    # By the user. Otherwise it was found from the file.
    stated: bool = False


class DoubtError(ValueError):
    """A number whose mark may be a decimal one, or may group thousands."""

    def __init__(self, number: str, mark: str) -> None:
        readings = f"{number.replace(mark, '')} or {number.replace(mark, '.')}"
        super().__init__(f"{quoted(number)} could mean {readings}. {DECIMAL_CURE}")
        self.number = number


class TextFile:
    """Blocks of whole lines, so that a file of any length fits in memory."""

    # The decimal mark, if the kind of file settles it.
    decimal: str | None = None

    def __init__(self, path: Path) -> None:
        self.path = path
        # The share of it that has been read.
        self.done = 0.0
        self.ends_a_line = True
        self.notices: list[str] = []

    def head(self, skipped: int = 0) -> list[str]:
        """The lines from which its layout is found."""
        return list(islice(chain.from_iterable(self.blocks()), skipped, skipped + HEAD_LINES))

    def blocks(self) -> Iterator[list[str]]:
        rest = ""
        for text in self._decoded():
            text = rest + text
            # A carriage return at the end may be half of a line end.
            held = text[len(text.rstrip("\r")) :]
            if "\r" in text:
                # A program that opened its file as text on Windows may have doubled the carriage returns.
                text = text.rstrip("\r").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
            lines = text.split("\n")
            rest = lines.pop() + held
            if "\0" in text or len(rest) > MAX_LINE:
                raise InputError.at(str(self.path), "", "this is not a text table. Save it as CSV.")
            if lines:
                yield lines
        if rest.strip("\r\x1a"):
            self.ends_a_line = rest.endswith("\r")
            yield [rest.rstrip("\r")]

    def _decoded(self) -> Iterator[str]:
        try:
            with self.path.open("rb") as file:
                data = file.read(BLOCK_BYTES)
                declared = declared_encoding(data)
                decoder = codecs.getincrementaldecoder(declared or "utf-8")()
                while data:
                    self.done = file.tell() / max(os.fstat(file.fileno()).st_size, 1)
                    following = file.read(BLOCK_BYTES)
                    try:
                        yield decoder.decode(data, final=not following)
                    except UnicodeDecodeError:
                        if declared:
                            raise InputError.at(
                                str(self.path), "", f"the {declared} text is damaged. Save it again."
                            ) from None
                        self.notices.append(f"{self.path}: not UTF-8, so it was read as Windows-1252.")
                        decoder = codecs.getincrementaldecoder("cp1252")("replace")
                        yield decoder.decode(data)
                    data = following
        except (OSError, ValueError) as error:
            raise unreadable(self.path, error) from None


class Lines(TextFile):
    """Lines that are in memory already."""

    def __init__(self, path: Path, lines: list[str], notices: Iterable[str] = (), decimal: str | None = None) -> None:
        super().__init__(path)
        self.lines, self.notices, self.decimal, self.done = lines, list(notices), decimal, 1.0

    def blocks(self) -> Iterator[list[str]]:
        yield self.lines


def split(line: str, delimiter: str) -> list[str]:
    """The cells of a line, without their quotes and the blanks around them."""
    if delimiter == BLANKS:
        return line.split()
    if '"' not in line or len(line) > csv.field_size_limit():
        return [cell.strip() for cell in line.split(delimiter)]
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]


def find_delimiter(lines: Sequence[str]) -> str | None:
    """The mark that most lines hold. Tabs and semicolons go first, since a comma beside them is a decimal one."""
    filled = [line for line in lines if line.strip()][-50:]
    for delimiter in "\t;|,":
        if 2 * sum(len(split(line, delimiter)) > 1 for line in filled) >= max(len(filled), 1):
            return delimiter
    return None


def usual_width(rows: Iterable[Sequence[str]]) -> int:
    """The number of cells that most rows have."""
    return max(Counter(map(len, rows)).items(), key=lambda item: (item[1], item[0]), default=(0, 0))[0]


def looks_numeric(cell: str) -> bool:
    """Whether a cell could be a number, with either decimal mark."""
    cell = _tidy(cell)
    return bool(_PLAIN.fullmatch(cell) or _WITH_COMMA.fullmatch(cell) or re.fullmatch(r"[-+]?\d[\d,.]*\d", cell))


def find_decimals(cells: Iterable[str], delimiter: str, may_hold_commas: bool = True) -> Decimals:
    """Whether numbers have a decimal point or comma. It raises DoubtError if they could have either."""
    commas: list[str] = []
    grouped: list[str] = []
    has_points = False
    for number in map(_tidy, filter(looks_numeric, cells)):
        if "," in number:
            if _WITH_COMMA.fullmatch(number) and not _GROUPED[","].fullmatch(number):
                return Decimals("comma")
            commas.append(number)
        if _GROUPED["."].fullmatch(number):
            grouped.append(number)
        elif "." in number:
            has_points = True
            if not may_hold_commas:
                break
    if commas and not has_points:
        raise DoubtError(commas[0], ",")
    # Spreadsheets that group thousands with points save with these delimiters, and 1.240 read as 1.24 would look safe.
    if grouped and not has_points and delimiter in (";", "\t"):
        raise DoubtError(grouped[0], ".")
    return Decimals("point")


def read_number(cell: str, decimals: Decimals) -> float:
    """A finite number, or ValueError. A blank is never zero."""
    if cell == UNCOMPUTED:
        raise ValueError(NEVER_CALCULATED)
    mark, group = (",", ".") if decimals.mark == "comma" else (".", ",")
    whole, found, fraction = _tidy(cell).partition(mark)
    if _GROUPED[group].fullmatch(whole):
        # Without the mark itself beside it, the other one may be a stray decimal mark.
        if not (found or decimals.stated):
            raise DoubtError(whole, group)
        whole = whole.replace(group, "")
    elif group in whole:
        raise ValueError(
            f"{quoted(cell)} does not suit the file's decimal {decimals.mark}. Retype it, or set --decimal."
        )
    text = f"{whole}.{fraction}" if found else whole
    if not _PLAIN.fullmatch(text) or not math.isfinite(float(text)):
        raise ValueError(f"{quoted(cell)} is not a finite number." if cell else "the cell is blank.")
    return float(text)


def is_total(cells: Sequence[str]) -> bool:
    return any(_TOTAL.fullmatch(cell.rstrip(":")) for cell in cells)


def is_summary(cells: Sequence[str]) -> bool:
    """Whether a row is a total or another statistic, and so holds no sample."""
    return is_total(cells) or any(_STATISTIC.fullmatch(cell.rstrip(":.")) for cell in cells)


def without_spaces(text: str) -> str:
    """Of a number whose thousands are set off by spaces, with whatever follows it."""
    return _SPACED.sub(lambda number: re.sub(r"\s", "", number[0]), text)


def _tidy(cell: str) -> str:
    cell = cell.strip().strip('"').replace("−", "-")
    return cell if cell.isascii() and " " not in cell else without_spaces(cell)
