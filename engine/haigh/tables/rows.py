"""Turning the lines of a long table into numbers: plain lines at NumPy's speed, and every other one with care."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from haigh.tables.text import BLANKS, Decimals

_FEW = 8


@dataclass(frozen=True)
class Spelling:
    """How a text table writes its rows of numbers."""

    delimiter: str
    decimals: Decimals
    # How many cells a row has, with any empty ones at its end.
    width: int

    def quickly(
        self, lines: list[str], columns: Sequence[int], words: Mapping[int, Callable[[str], float]] | None = None
    ) -> Any:
        """Those columns, if every line is a row with a finite number in each. `words` convert the columns of text."""
        if max(columns) >= self.width:
            return None
        delimiter = None if self.delimiter == BLANKS or self.width == 1 else self.delimiter
        has_commas = self.decimals.mark == "comma"
        # NumPy counts the cells of each row only if it is asked for all, so the others are taken as one letter.
        converters: Any = dict(words or {}) or None
        kinds = [(str(index), "f8" if index in columns else "U1") for index in range(self.width)]
        if has_commas:
            if delimiter == "," or words:
                return None
            lines = "\n".join(lines).replace(".", "_").replace(",", ".").split("\n")
        try:
            with warnings.catch_warnings(action="ignore"):
                table = np.loadtxt(lines, kinds, None, delimiter, converters, ndmin=1, quotechar='"', encoding=None)
        except ValueError:
            return None
        values = np.empty((len(table), len(columns)), order="F")
        for place, index in enumerate(columns):
            values[:, place] = table[str(index)]
        return values if len(values) == len(lines) and np.isfinite(values).all() else None


def scan(
    lines: list[str], before: int, quickly: Callable[[list[str]], Any], carefully: Callable[[str, int], Any]
) -> Iterator[tuple[Any, Any]]:
    """Each run's line numbers and values, in order. Both functions give None for what they do not take."""
    start, size = 0, len(lines)
    while start < len(lines):
        some = lines[start : start + size]
        if len(some) > _FEW and (table := quickly(some)) is not None:
            yield np.arange(before + start + 1, before + start + len(some) + 1), table
        elif len(some) > _FEW:
            size = max(len(some) // 4, _FEW)
            continue
        else:
            for row, line in enumerate(some, before + start + 1):
                if (values := carefully(line, row)) is not None:
                    yield [row], [values]
        start, size = start + len(some), 2 * len(some)


def joined(runs: Iterable[tuple[Any, Any]]) -> Iterator[tuple[Any, Any]]:
    """All runs as one, unless there is none."""
    if found := list(runs):
        rows, values = zip(*found, strict=True)
        yield (
            (np.concatenate(rows), np.concatenate(values))
            if found[1:]
            else (np.asarray(rows[0]), np.asarray(values[0]))
        )


class LeftOut:
    """The lines that are no samples, by their cause. A second reading adds none twice."""

    def __init__(self) -> None:
        self._lines: dict[str, tuple[int, int, int]] = {}

    def add(self, cause: str, row: int, count: int = 1) -> None:
        first, last, total = self._lines.get(cause, (row, 0, 0))
        if row > last and count:
            self._lines[cause] = (first, row + count - 1, total + count)

    def about(self, *causes: str) -> Iterator[str]:
        for cause, (first, last, total) in self._lines.items():
            if cause in causes or not causes:
                rows = f"row {first}" if total == 1 else f"rows {first} to {last}"
                yield f"{rows if total == last - first + 1 else f'{total} of {rows}'}: {cause}"

    def __iter__(self) -> Iterator[str]:
        return self.about()
