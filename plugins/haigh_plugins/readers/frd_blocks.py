"""The blocks of a CalculiX result file. In ASCII their fields have fixed widths, and may touch."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from haigh.plugin.files import Block, Cells

CHUNK_NODES = 100_000
_READ = 1 << 20
# By CalculiX's element type: its nodes, its corners, and VTK's type for the cell of those.
_ELEMENTS = {1: (8, 8, 12), 2: (6, 6, 13), 3: (4, 4, 10), 4: (20, 8, 12), 5: (15, 6, 13), 6: (10, 4, 10)}
_ELEMENTS |= {7: (3, 3, 5), 8: (6, 3, 5), 9: (4, 4, 9), 10: (8, 4, 9), 11: (2, 2, 3), 12: (3, 2, 3)}
# Some compilers write three digits of exponent, which makes a negative number one character too wide.
_NUMBER = re.compile(r"-?\d\.\d{5}E[-+]\d{2,3}(?=[- ]|\d\.|$)")


class DamageError(Exception):
    pass


def numbers(text: str, count: int) -> list[float]:
    found = _NUMBER.findall(text)
    if len(found) != count or "".join(found) != text.replace(" ", ""):
        raise DamageError(f"a line does not hold {count} finite numbers")
    return list(map(float, found))


def skip_lines(file: BinaryIO) -> int:
    """To the line that closes the block."""
    start, before = file.tell(), b"\n"
    while data := file.read(size := 4096 if file.tell() == start else _READ):
        if (found := (before + data).find(b"\n -3")) >= 0:
            return file.seek(file.tell() - len(data) - len(before) + found + 1)
        before = data[-3:] if size == len(data) else b""
    raise DamageError("a block has no end")


def _element_runs(file: BinaryIO, count: int) -> Iterator[tuple[int, Any]]:
    """Binary elements of one type at a time, each with its number, type, group, material and nodes."""
    most = 1
    while count:
        start = file.tell()
        head = np.frombuffer(file.read(8).ljust(8, b"\0"), "<i4")
        if (kind := int(head[1])) not in _ELEMENTS:
            raise DamageError("an element has no known type")
        size = 4 * (4 + _ELEMENTS[kind][0])
        file.seek(start)
        data = file.read(size * min(count, most))
        table = np.frombuffer(data[: len(data) // size * size], "<i4").reshape(-1, size // 4)
        same = table[:, 1] == kind
        if not (run := len(table) if same.all() else int(np.argmin(same))):
            raise DamageError("an element lacks its nodes")
        file.seek(start + size * run)
        count, most = count - run, min(8 * run, _READ // size)
        yield kind, table[:run]


def skip_elements(file: BinaryIO, count: int) -> int:
    for _ in _element_runs(file, count):
        pass
    return file.tell()


@dataclass(frozen=True)
class Rows:
    path: Path
    start: int
    end: int
    count: int
    # How many follow each node's own number.
    numbers: int
    # 0 and 1 are ASCII, with node numbers of 5 and 10 digits. 2 and 3 are floats of 4 and 8 bytes.
    form: int

    @property
    def digits(self) -> int:
        return 10 if self.form else 5

    def lines(self, file: BinaryIO) -> Iterator[bytes]:
        left = self.end - file.seek(self.start)
        for line in file:
            if (left := left - len(line)) < 0:
                return
            yield line

    def chunks(self) -> Iterator[Block]:
        record = np.dtype([("node", "<i4"), ("values", "<f4" if self.form == 2 else "<f8", (self.numbers,))])
        with self.path.open("rb") as file:
            file.seek(self.start)
            lines = self.lines(file)
            for first in range(0, self.count, CHUNK_NODES):
                count = min(CHUNK_NODES, self.count - first)
                if self.form < 2:
                    table = self._from_text(list(islice(lines, count)), count)
                else:
                    raw, table = np.fromfile(file, record, count), np.empty((count, 1 + self.numbers))
                    with np.errstate(invalid="ignore"):
                        table[:, 0], table[:, 1:] = raw["node"], raw["values"]
                yield Block(table, None, (first + count) / self.count)
            if self.form < 2 and any(map(bytes.strip, lines)):
                raise DamageError(f"a block has more than its {self.count} nodes")

    def _from_text(self, lines: list[bytes], count: int) -> Any:
        if len(lines) < count or not all(line.startswith(b" -1") for line in lines):
            raise DamageError(f"a block lacks some of its {self.count} nodes")
        size, edge = len(lines[0]), 3 + self.digits
        if len(lines[0].rstrip()) == edge + 12 * self.numbers and len(set(map(len, lines))) == 1:
            letters = np.frombuffer(b"".join(lines), np.uint8).reshape(count, size)
            fields = np.ascontiguousarray(letters[:, edge : edge + 12 * self.numbers])
            if (fields[:, 8::12] == ord("E")).all() and (fields[:, 2::12] == ord(".")).all():
                nodes = np.ascontiguousarray(letters[:, 3:edge]).view(f"S{self.digits}").astype(np.int64)
                return np.hstack([nodes, fields.view("S12").astype(np.float64)])
        texts = (line.decode("latin-1").rstrip() for line in lines)
        return np.array([[int(text[3:edge]), *numbers(text[edge:], self.numbers)] for text in texts])

    def elements(self) -> Iterator[tuple[int, Any]]:
        """Runs of one type, as tables of their nodes."""
        with self.path.open("rb") as file:
            file.seek(self.start)
            if self.form >= 2:
                yield from ((kind, table[:, 4:]) for kind, table in _element_runs(file, self.count))
                return
            found: dict[int, list[list[int]]] = {}
            own: list[int] = []
            for line in map(bytes.rstrip, self.lines(file)):
                if line.startswith(b" -1"):
                    found.setdefault(int(line[3 + self.digits : 8 + self.digits]), []).append(own := [])
                else:
                    own += (int(line[at : at + self.digits]) for at in range(3, len(line), self.digits))
            yield from ((kind, np.array(nodes)) for kind, nodes in found.items() if kind in _ELEMENTS)


def cells_of(elements: Rows | None, nodes: Any) -> Cells:
    """Each element by its corners."""
    order = np.argsort(nodes)
    parts = [(np.empty(0, np.int64),) * 3]
    for kind, table in elements.elements() if elements and len(nodes) else ():
        _, corners, cell = _ELEMENTS[kind]
        found = order[np.searchsorted(nodes, table[:, :corners], sorter=order) % len(nodes)]
        if found.shape[1] < corners or (nodes[found] != table[:, :corners]).any():
            raise DamageError("an element has a node that the file lacks")
        parts.append((found.ravel(), np.full(len(table), corners), np.full(len(table), cell)))
    connectivity, sizes, types = map(np.concatenate, zip(*parts, strict=True))
    return Cells(connectivity, np.cumsum(sizes), types)
