"""Rows of numbers that wait on disk, so that a table of any length fits in memory."""

import tempfile
import weakref
from collections.abc import Iterator
from typing import Any

import numpy as np

from haigh.plugin.files import Block

_IN_MEMORY = 1 << 24
_ROWS = 100_000


class Spool:
    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        # By key, the start and the number of rows of each run.
        self._runs: dict[object, list[list[int]]] = {}
        self._width = 0

    def add(self, key: object, rows: Any) -> None:
        runs, start, self._width = self._runs.setdefault(key, []), self._file.seek(0, 2), rows.shape[1]
        self._file.write(np.ascontiguousarray(rows, np.float64).tobytes())
        if runs and runs[-1][0] + 8 * self._width * runs[-1][1] == start:
            runs[-1][1] += len(rows)
        else:
            runs.append([start, len(rows)])

    def chunks(self, key: object) -> Iterator[Block]:
        total, done = sum(count for _, count in self._runs[key]), 0
        for start, count in self._runs[key]:
            for first in range(0, count, _ROWS):
                self._file.seek(start + 8 * self._width * first)
                rows = np.frombuffer(self._file.read(8 * self._width * min(_ROWS, count - first))).reshape(
                    -1, self._width
                )
                yield Block(rows, None, (done := done + len(rows)) / total)
