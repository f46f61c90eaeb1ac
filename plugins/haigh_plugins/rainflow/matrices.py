"""Reading a histogram or rainflow matrix: as a list with titled columns, or as a grid."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from haigh import InputError
from haigh.plugin import parse_unit, quoted
from haigh.plugin.files import (
    BLANKS,
    LARGEST,
    Decimals,
    find_decimals,
    find_delimiter,
    known_unit,
    name_and_unit,
    open_lines,
    read_bytes,
    read_number,
    split,
)
from haigh_plugins.load_kinds import MATRIX_AXES, Matrix
from haigh_plugins.rainflow.counting import Samples

MAX_BYTES = 50_000_000
_MEASURES = {"range": "range", "amplitude": "amplitude", "mean": "mean", "from": "from", "to": "to"}
_MEASURES |= {"min": "from", "max": "to"}
# Each title of a column of counts, with what it says of them.
_COUNTS = {"cycles": "cycles", "half cycles": "half_cycles", "reversals": "half_cycles", "cumulative": "cumulative"}
_COUNTS |= {"cumulative cycles": "cumulative", "exceedances": "cumulative", "count": "", "counts": "", "n": ""}
_BETWEEN = re.compile(r"\s*(?:\.\.\.?|…| to )\s*")
# The row of a cell, and its text.
Cell = tuple[int, str]


def read_matrix(path: Path, typed: Matrix) -> tuple[Samples, Samples, Samples, list[str]]:
    """In base units: the largest range of each class that has cycles, two rows of means, and counts. Then notices."""
    read_bytes(path, MAX_BYTES)
    file = open_lines(path, typed.decimal)
    lines = [line for block in file.blocks() for line in block]
    kept = [(row, line) for row, line in enumerate(lines, 1) if row > typed.skip_rows and line.strip()[:1] not in "#"]
    delimiter = find_delimiter([line for _, line in kept]) or BLANKS
    rows = [(row, cells) for row, line in kept if any(cells := split(line, delimiter))]
    return (*_Reader(path, typed, rows, delimiter, typed.decimal or file.decimal).cycles(), file.notices)


class _Reader:
    def __init__(
        self, path: Path, typed: Matrix, rows: Sequence[tuple[int, list[str]]], delimiter: str, mark: str | None
    ) -> None:
        self.path, self.typed = path, typed
        if len(rows) < 2:
            raise self._fault("", "it needs a row of titles, and rows of classes below it.")
        (self.top, self.titles), *self.body = rows
        for row, cells in self.body:
            if len(cells) != len(self.titles):
                raise self._fault(
                    f"row {row}", f"it has {len(cells)} cells, and the titles {len(self.titles)}. Mend it."
                )
        numbers = (part for _, cells in rows for cell in cells for part in _BETWEEN.split(cell))
        try:
            self.decimals = Decimals(mark, True) if mark else find_decimals(numbers, delimiter)
        except ValueError as error:
            raise self._fault("", f"{error} Beside matrix, that is decimal.") from None

    def _fault(self, place: str, message: str) -> InputError:
        return InputError.at(str(self.path), place, message)

    def cycles(self) -> tuple[Samples, Samples, Samples]:
        is_grid = all(re.match(r"[-+−]?[\d.,]", title) for title in self.titles[1:])
        classes, cells, said = self._grid() if is_grid else self._list()
        if not (counts := self.typed.counts or said):
            raise self._fault(
                "", 'it does not say what it counts. Type counts = "cycles", "half_cycles" or "cumulative".'
            )
        if said and counts != said:
            raise self._fault("counts", f"its title says {said.replace('_', ' ')}. Make them agree.")
        times = np.array([self._number(cell) for cell in cells]) / (2 if counts == "half_cycles" else 1)
        if (times < 0).any():
            raise self._fault(f"row {cells[int(np.argmin(times))][0]}", "a count cannot be negative. Mend it.")
        spans, means = self._levels(classes)
        times = self._increments(spans, means, times) if counts == "cumulative" else times
        if not (used := (times > 0) & (spans > 0)).any():
            raise self._fault("", "it holds no cycles. Check the file.")
        return spans[used] * self.typed.gain, means[:, used] * self.typed.gain, times[used]

    def _levels(self, classes: dict[str, Samples]) -> tuple[Samples, Samples]:
        own = {measure: edges * self.typed.scale for measure, edges in classes.items()}
        if self.typed.mean is not None and own.keys() & {"mean", "from"}:
            raise self._fault("mean", "the file holds the means. Remove mean.")
        if own.keys() == {"from", "to"}:
            rises = own["to"][1] - own["from"][0] >= own["from"][1] - own["to"][0]
            high, low = np.where(rises, (own["to"][1], own["from"][0]), (own["from"][1], own["to"][0]))
            return high - low, np.tile((high + low) / 2, (2, 1))
        if own.keys() - {"mean"} not in ({"range"}, {"amplitude"}):
            raise self._fault("", "its classes must be of range or amplitude, perhaps with mean; or of from and to.")
        spans = own["range"][1] if "range" in own else 2 * own["amplitude"][1]
        if (spans < 0).any():
            raise self._fault("", "a range or amplitude cannot be negative. Check which column is which.")
        return spans, own.get("mean", np.full((2, len(spans)), self.typed.mean or 0.0))

    def _increments(self, spans: Samples, means: Samples, totals: Samples) -> Samples:
        order, times = np.argsort(-spans, kind="stable"), np.empty(len(spans))
        times[order] = np.diff(totals[order], prepend=0)
        if (times < 0).any() or len(np.unique(spans)) < len(spans):
            raise self._fault("counts", "cumulative counts have one row for each range, and rise as the range falls.")
        return times

    def _grid(self) -> tuple[dict[str, Samples], list[Cell], str]:
        self._require_unit(self.titles[0])
        named = "_".join(word for word in re.findall("[a-z]+", self.titles[0].lower()) if word in _MEASURES)
        if not (axes := self.typed.axes or named * (named in MATRIX_AXES)):
            raise self._fault(
                "", f"it does not say what its rows and columns are. Type axes: {', '.join(MATRIX_AXES)}."
            )
        if (named in MATRIX_AXES and named != axes) or re.search(r"[%\d]", name_and_unit(self.titles[0])[0]):
            cure = "Let it name just the rows and then the columns, as axes does."
            raise self._fault("axes", f"its corner says {quoted(self.titles[0])}. {cure}")
        down = self._edges([(row, cells[0]) for row, cells in self.body])
        across = self._edges([(self.top, title) for title in self.titles[1:]])
        both = np.repeat(down, across.shape[1], axis=1), np.tile(across, down.shape[1])
        cells = [(row, cell or "0") for row, own in self.body for cell in own[1:]]
        return dict(zip(axes.split("_"), both, strict=True)), cells, ""

    def _list(self) -> tuple[dict[str, Samples], list[Cell], str]:
        classes: dict[str, Samples] = {}
        counted: list[tuple[list[Cell], str]] = []
        for place, title in enumerate(self.titles):
            words, unit = name_and_unit(title)
            name = re.sub(r"[\s_-]+", " ", words.lower()).removeprefix("stress ")
            cells = [(row, own[place]) for row, own in self.body]
            if name in _COUNTS and unit in ("", "cycles"):
                counted.append((cells, _COUNTS[name]))
            elif name in _MEASURES and _MEASURES[name] not in classes:
                self._require_unit(title)
                classes[_MEASURES[name]] = self._edges(cells)
            else:
                cure = "Title each column range, amplitude, mean, from, to, cycles, half cycles or cumulative."
                raise self._fault(f"column {quoted(title)}", f"it does not say what it holds. {cure}")
        if len(counted) != 1:
            raise self._fault("", "it needs one column of counts. Title it cycles, half cycles or cumulative.")
        return classes, *counted[0]

    def _require_unit(self, title: str) -> None:
        if own := name_and_unit(title)[1]:
            units = [parse_unit(one) for one in (known_unit(own) or "1", self.typed.unit)]
            if units[0].dimension != units[1].dimension or not np.isclose(units[0].scale, units[1].scale, atol=0):
                raise self._fault("", f"its header says {quoted(own)}, not {self.typed.unit}. Make them agree.")

    def _number(self, cell: Cell) -> float:
        try:
            if abs(number := read_number(cell[1], self.decimals)) > LARGEST:
                raise ValueError(f"{quoted(cell[1])} is too large.")
        except ValueError as error:
            raise self._fault(f"row {cell[0]}", f"{error} Mend it.") from None
        return number

    def _edges(self, cells: Sequence[Cell]) -> Samples:
        """The lower and the upper end of each class."""
        parts = [[self._number((row, part)) for part in _BETWEEN.split(text, 1)] for row, text in cells]
        if all(len(one) == 2 for one in parts):
            return np.sort(parts).T
        if not self.typed.bins or any(len(one) == 2 for one in parts):
            cure = 'Write each as 100..200, or type bins = "exact", "middle", "upper" or "lower".'
            raise self._fault("", f"it does not say how wide its classes are. {cure}")
        values = np.ravel(parts)
        if self.typed.bins == "exact":
            return np.array([values, values])
        steps, places = np.unique(values, return_inverse=True)
        if len(steps) < 2:
            raise self._fault("bins", "one class alone does not show its width. Write it as 100..200.")
        # A class reaches to its neighbour, which is cautious where empty ones are left out.
        gaps = np.diff(steps)
        below, above = np.append(gaps[0], gaps), np.append(gaps, gaps[-1])
        share = {"middle": 0.5, "upper": 0.0, "lower": 1.0}[self.typed.bins]
        return np.array([steps - (1 - share) * below, steps + share * above])[:, places]
