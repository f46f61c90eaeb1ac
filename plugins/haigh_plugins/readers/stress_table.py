"""Tables of stresses, as Abaqus, Ansys, COMSOL and spreadsheets save them. Only rows below a stress header count."""

import re
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from haigh import InputError, ReadOptions, Solution, State
from haigh.plugin import quoted
from haigh.plugin.files import (
    BLANKS,
    Decimals,
    LeftOut,
    Spelling,
    TextFile,
    find_decimals,
    is_summary,
    looks_numeric,
    read_number,
    scan,
    split,
)
from haigh_plugins.readers.banners import Banner, kind_of
from haigh_plugins.readers.sample_rows import LOST, STARTS_A_NUMBER
from haigh_plugins.readers.spool import Spool
from haigh_plugins.readers.stress_header import Header, heads_another_table, read_header, stress_delimiter
from haigh_plugins.readers.stress_names import PLANE, label_of
from haigh_plugins.tensors import von_mises

MAX_STATES = 10_000
_CURE = "Export the result again."
_WORDS, _OTHERS = "headers, banners and totals", "tables of something other than stresses"
_ORDER = ("part", "element", "node", "point", "face", "layer", "x", "r", "y", "z")
# Ansys lets a minus sign touch the number before it.
_TOUCHING = re.compile(r"(?<=\d)-(?=\.?\d)")
# Averaging the invariant and averaging the components give a little different stresses.
_MISES_TOLERANCE = 1.1


def is_one(lines: Sequence[str]) -> bool:
    """A table of a tensor over time, with no labels, is a history."""
    header = next((line for line in lines if stress_delimiter(line)), "")
    cells = re.split(r"[\s,;|\"]+", header)
    return bool(header) and (any(map(label_of, cells)) or not any(re.match("(?i)t$|time", cell) for cell in cells))


def read(file: TextFile, options: ReadOptions) -> Solution:
    return _Tables(file, options.decimal or file.decimal).solution(options.skip_rows)


@dataclass
class _Found:
    title: str
    step: str
    unit: str
    # The labels with which its first table of each part began.
    starts: dict[str, list[float]] = field(default_factory=dict)


class _Tables:
    def __init__(self, file: TextFile, decimal: str | None) -> None:
        self.file, self.banner, self.left_out, self.spool = file, Banner(), LeftOut(), Spool()
        self.decimals = Decimals(decimal, stated=True) if decimal else None
        self.found: dict[object, _Found] = {}
        self.labels: list[str] = []
        self.words: dict[float, str] = {}
        # The header's lines until its first row comes, and then what they say.
        self.waiting: list[str] = []
        self.header: Header | None = None
        self.spelling = Spelling("", Decimals("point"), 0)
        self.columns: list[int] = []
        self.worded: list[int] = []
        # Whether the last filled line was a row, and whether no row of this table has been kept yet.
        self.in_rows = self.is_new = False
        self.in_another = self.is_plane = False
        self.repeats: dict[object, int] = {}
        self.largest = [0.0, 0.0]
        self.block: list[str] = []
        self.before = self.last_row = 0
        self.kept: list[Any] = []
        self._headers: dict[object, Header] = {}

    def fault(self, place: str, message: str) -> InputError:
        return InputError.at(str(self.file.path), place, message)

    def solution(self, skip_rows: int) -> Solution:
        self.left_out.add("skipped as asked", 1, skip_rows)
        tail: list[str] = []
        for lines in self.file.blocks():
            self.block = lines
            skipped = min(max(skip_rows - self.before, 0), len(self.block))
            for rows, values in scan(self.block[skipped:], self.before + skipped, self._quickly, self._carefully):
                self.kept.append(values)
                self.last_row = rows[-1]
            self._keep()
            self.before, tail = self.before + len(self.block), [*tail, *self.block[-50:]][-50:]
        if not self.found:
            raise self.fault(
                "", "no header names the six stresses, as S11 ... S23 or SX ... SXZ, above rows. Export all six."
            )
        if self.waiting:
            raise self.fault("", f"its last table has no rows, so the file may be cut short. {_CURE}")
        notices = [*self.file.notices, *self._about_its_end(tail), *[PLANE] * self.is_plane]
        if self.is_plane and (
            self.largest[0] > _MISES_TOLERANCE * self.largest[1] or {"x", "y", "z"} <= {*self.labels}
        ):
            cause = (
                "it lacks two of the six stresses, and its von Mises "
                "column or its coordinates show that it is not plane."
            )
            raise self.fault("", f"{cause} Export all six.")
        steps = list(dict.fromkeys(one.step for one in self.found.values()))
        states = [
            State(
                one.title,
                partial(self.spool.chunks, key),
                self.labels,
                one.unit,
                step=_step_number(one.step, steps),
                kind=kind_of(one.title),
                words=self.words,
            )
            for key, one in self.found.items()
        ]
        notices += (f"left out {rows}." for rows in self.left_out.about(_OTHERS))
        return Solution(states, left_out=self.left_out, notices=notices)

    def _about_its_end(self, tail: list[str]) -> list[str]:
        if self.last_row < self.before or self.file.ends_a_line:
            return []
        # A copy that broke off ends with a block of the disk, or with a number shorter than all above it.
        ends = (split(line, self.spelling.delimiter)[-1:] for line in tail)
        numbers = (cell for cells in ends for cell in cells if STARTS_A_NUMBER.match(cell))
        *others, last = [len(re.sub(r"^[^.,]*", "", cell)) for cell in numbers] or [0]
        cause = "the last line has no end, so the file may be cut short."
        if self.file.path.stat().st_size % 512 == 0 or (
            last < min(others, default=0) and (others[9:] or len({*others}) == 1)
        ):
            raise self.fault(f"row {self.before}", f"{cause} If it is whole, add one.")
        return [f"{cause} Check the number of nodes."]

    def _quickly(self, lines: list[str]) -> Any:
        if not self.in_rows:
            return None
        words = dict.fromkeys(self.worded, self._number_for)
        table = self.spelling.quickly(lines, self.columns, words)
        if table is None and self.spelling.delimiter == BLANKS and len(lines) < 5000:
            table = self.spelling.quickly(_TOUCHING.sub(" -", "\n".join(lines)).split("\n"), self.columns, words)
        return table

    def _number_for(self, word: str) -> float:
        """The same in every file, so that two can be paired."""
        word = word.strip()
        self.words[number := -1.0 - zlib.crc32(word.encode(errors="replace"))] = word
        return number

    def _carefully(self, line: str, row: int) -> list[float] | None:
        delimiter = self.spelling.delimiter
        if not line.replace(delimiter, "").strip():
            return None
        try:
            if self.header or self.waiting:
                parted = _TOUCHING.sub(" -", line) if delimiter == BLANKS else line
                if self._is_row(cells := split(parted, delimiter), line):
                    return self._row(cells, parted, row)
            self._take_words(line, row)
        except ValueError as error:
            raise self.fault(f"row {row}", str(error)) from None
        return None

    def _is_row(self, cells: list[str], line: str) -> bool:
        numbers = sum(map(looks_numeric, cells))
        if self.spelling.delimiter != BLANKS:
            lost = self.in_rows and any(LOST.fullmatch(cell) for cell in cells)
            is_total = is_summary(cells[:1]) or cells[0].lower().startswith(("at ", "%", "#"))
            return (numbers >= 3 or lost or (self.in_rows and looks_numeric(cells[0]))) and not is_total
        if not STARTS_A_NUMBER.match(cells[0]) and not LOST.fullmatch(cells[0]):
            has_words = self.waiting or self.worded
            return (
                bool(has_words)
                and numbers >= 4
                and "@" not in line
                and not is_summary(cells[:1])
                and cells[0] not in ("At", "NODE", "VALUE")
            )
        # Ansys starts a page with a 1 at the very left, and a user's title may start with a number.
        return numbers >= 4 or (self.in_rows and not re.match(r"1($|\s+[*A-Z])", line.rstrip()) and numbers > 0)

    def _take_words(self, line: str, row: int) -> None:
        self._keep()
        self.in_rows = False
        self.banner.take(line)
        if delimiter := stress_delimiter(line):
            self.waiting, self.header, self.in_another = [line], None, False
            self.spelling = Spelling(delimiter, self.spelling.decimals, 0)
        elif self.waiting and len(self.waiting) < 4:
            self.waiting.append(line)
        elif heads_another_table(line, self.spelling.delimiter or BLANKS):
            self.waiting, self.header, self.in_another = [], None, True
        is_other = self.in_another and STARTS_A_NUMBER.match(line.strip()) and len(re.findall(r"\d[\s,;]", line)) > 1
        self.left_out.add(_OTHERS if is_other else _WORDS, row)

    def _begin(self, cells: list[str], line: str, row: int) -> Header:
        delimiter, key = self.spelling.delimiter, (*self.waiting, len(cells))
        if key not in self._headers:
            self._headers[key] = read_header(self.waiting, line, delimiter)
        header, self.waiting, self.is_new = self._headers[key], [], True
        if self.decimals is None:
            below = (split(own, delimiter) for own in self.block[row - self.before - 1 :][:500])
            self.decimals = find_decimals(
                (own[at] for own in below for at in header.stresses if at < len(own)), delimiter
            )
        own = {*header.labels, *self.banner.settings.keys() & {"part", "element"}} | {
            "layer" for one in header.tensors if one.layer > 1
        }
        labels = [label for label in _ORDER if label in own]
        if self.found and not own <= {*self.labels, "layer"}:
            raise ValueError("this table labels its rows otherwise than the first. Export each to a file of its own.")
        self.labels = self.labels if self.found else labels
        named = [*header.labels.values(), *header.states]
        self.columns = list(dict.fromkeys([*header.stresses, *named]))
        self.worded = [at for at in named if _holds_words(header, at, "".join(cells[at : at + 1]))]
        self.spelling = Spelling(delimiter, self.decimals, max(len(cells), len(header.titles)))
        self.is_plane |= any(None in one.columns for one in header.tensors)
        return header

    def _row(self, cells: list[str], line: str, row: int) -> list[float]:
        header = self.header = self.header or self._begin(cells, line, row)
        titled = max(index for index, title in enumerate(header.titles) if title) + 1
        if len(cells) < titled or any(cells[len(header.titles) :]):
            raise ValueError(f"it has {len(cells)} cells, and the header {titled}. The file may be cut short. {_CURE}")
        self.in_rows, values = True, []
        for index in self.columns:
            try:
                values.append(
                    self._number_for(cells[index])
                    if index in self.worded
                    else read_number(cells[index], self.spelling.decimals)
                )
            except ValueError as error:
                raise self.fault(f"row {row}, column {quoted(header.titles[index])}", f"{error} {_CURE}") from None
        return values

    def _keep(self) -> None:
        """Files the rows since the last line of words under their states."""
        if not self.kept or not self.header:
            return
        header, table, self.kept = self.header, np.concatenate(self.kept), []
        places = [self.columns.index(index) for index in header.states]
        if not places or (table[:, places] == table[0, places]).all():
            self._file(header, table)
        else:
            _, firsts, groups = np.unique(table[:, places], axis=0, return_index=True, return_inverse=True)
            for group in np.argsort(firsts):
                self._file(header, table[groups.ravel() == group])
        self.is_new = False

    def _file(self, header: Header, table: Any) -> None:
        def column(index: int | None) -> Any:
            return np.zeros(len(table)) if index is None else table[:, self.columns.index(index)]

        settings, cells = self.banner.settings, {header.titles[at]: self.words[column(at)[0]] for at in header.states}
        part = settings.get("part", "")
        context = {"part": self._number_for(part) if part else 0, "element": float(settings.get("element", 0))}
        for tensor in header.tensors:
            own = context | {"layer": tensor.layer}
            labels = [
                column(header.labels[name]) if name in header.labels else np.full(len(table), own.get(name, 0))
                for name in self.labels
            ]
            rows = np.column_stack([*labels, *map(column, tensor.columns)])
            if tensor.von_mises is not None:
                with np.errstate(over="ignore", invalid="ignore"):
                    self.largest = np.maximum(
                        self.largest, [column(tensor.von_mises).max(), von_mises(rows[:, -6:]).max()]
                    ).tolist()
            state = (self.banner.state, *cells.values(), tensor.state)
            earlier = self.found.get((state, self.repeats.get(state, 1)))
            start, place = rows[0, :-6].tolist(), f"{part} {tensor.layer}"
            # A table that lists the same places again is another state, even if nothing says so.
            if earlier and self.is_new and (earlier.starts.get(place) == start or earlier.unit != header.unit):
                self.repeats[state] = self.repeats.get(state, 1) + 1
            key = (state, number := self.repeats.get(state, 1))
            if key not in self.found:
                if len(self.found) >= MAX_STATES:
                    raise self.fault(
                        "", f"it lists more than the limit of {MAX_STATES} load states. Export those that count."
                    )
                words = (
                    *self.banner.title,
                    *(f"{title} {cell}" for title, cell in cells.items()),
                    tensor.state,
                    f"table {number}" * (number > 1),
                )
                step = next(
                    (cell for title, cell in cells.items() if re.fullmatch(r"(?i)(load ?)?step.*", title)),
                    settings.get("step", ""),
                )
                self.found[key] = _Found(", ".join(filter(None, words)), step, header.unit)
            self.found[key].starts.setdefault(place, start)
            self.spool.add(key, rows)


def _step_number(step: str, steps: Sequence[str]) -> int | None:
    """A named step goes by its order."""
    own = re.fullmatch(r"(?:Step-)?(\d{1,9})", step)
    return int(own[1]) if own else steps.index(step) + 1 if step else None


def _holds_words(header: Header, column: int, cell: str) -> bool:
    """By its cell in the first row. A node or element such as "N12" is still a number."""
    if column in map(header.labels.get, ("node", "element")) and any(map(str.isdigit, cell)):
        return False
    return column in header.states or not looks_numeric(cell)
