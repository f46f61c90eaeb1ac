"""CalculiX's result file, in ASCII or binary. It is indexed first, and only the blocks that count are read."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from haigh import InputError, ReadOptions, Solution, State
from haigh.plugin.files import Block, Cells, Mesh
from haigh_plugins.readers.banners import Kind
from haigh_plugins.readers.frd_blocks import DamageError, Rows, cells_of, skip_elements, skip_lines
from haigh_plugins.readers.stress_names import tensor_columns

_MODAL, _BUCKLING = 2, 4


@dataclass
class _Result:
    rows: Rows
    order: list[int]
    # From 1PSTEP, if there is one.
    step: int | None
    increment: int
    # The time, the frequency or the buckling factor.
    value: float
    analysis: int
    imaginary: "_Result | None" = None

    @property
    def kind(self) -> Kind:
        if self.analysis == _MODAL or (self.analysis == _BUCKLING and self.value != 0):
            return "mode"
        return "harmonic" if self.imaginary else "load"

    @property
    def title(self) -> str:
        if self.analysis == _BUCKLING:
            return f"buckling mode, factor {self.value:g}" if self.value else "reference load of a buckling step"
        step = f"step {self.step}, " * (self.step is not None)
        if self.kind != "load":
            return f"{step}{'mode shape' if self.kind == 'mode' else 'harmonic'}, frequency {self.value:g}"
        return f"{step}{f'increment {self.increment}, ' * bool(step)}time {self.value:g}"

    def tensors(self) -> Iterator[Block]:
        for block in self.rows.chunks():
            yield block if self.order == list(range(7)) else block._replace(values=block.values[:, self.order])


def read(path: Path, options: ReadOptions) -> Solution:
    index = _Index(path)
    if not index.results:
        raise InputError.at(
            str(path), "", "it holds no stresses. Ask for S under *EL FILE, and run the analysis again."
        )
    states = [
        State(
            one.title,
            partial(index.chunks, one),
            step=None if one.analysis == _BUCKLING else one.step,
            kind=one.kind,
            mesh=index.mesh if index.nodes else None,
        )
        for one in index.results
    ]
    return Solution(states, left_out=[f"the results {', '.join(index.others)}"] * bool(index.others))


class _Index:
    def __init__(self, path: Path) -> None:
        self.path, self.results, self.others = path, list[_Result](), dict[str, None]()
        self.nodes: Rows | None = None
        self.elements: Rows | None = None
        try:
            with path.open("rb") as file:
                self._scan(file)
        except (DamageError, ValueError) as error:
            raise self._damaged(error) from None

    def _damaged(self, error: Exception) -> InputError:
        cause = error if isinstance(error, DamageError) else "a line holds no number where one belongs"
        return InputError.at(str(self.path), "", f"it is cut short or damaged ({cause}). Copy it again.")

    def _scan(self, file: BinaryIO) -> None:
        step, increment = None, 0
        while line := file.readline(500).decode("latin-1").removeprefix("ï»¿"):
            if line.strip() == "9999":
                return
            if found := re.match(r" +1PSTEP +\d+ +(\d+) +(\d+)", line):
                increment, step = int(found[1]), int(found[2])
            elif re.match(r" +2C", line):
                self.nodes = self._rows(file, line, 3)
            elif re.match(r" +3C", line):
                self.elements = self._rows(file, line, 0)
            elif re.match(r" +100C", line):
                self._result(file, line, step, increment)
                step = None
            elif line.strip() and not re.match(r" +1[CUP]| -3", line):
                raise DamageError("a line stands outside any block")
        raise DamageError("its closing line is missing")

    def _rows(self, file: BinaryIO, line: str, numbers: int) -> Rows:
        """Passes over the block, which is of elements if it has no `numbers`."""
        count, form, start = int(line[24:36]), int(line[73:].strip() or 0), file.tell()
        if count < 0 or form not in range(4):
            raise DamageError("a block has no known format")
        if form < 2:
            end = skip_lines(file)
        elif numbers:
            end = start + count * (4 + numbers * (4 if form == 2 else 8))
            if end > self.path.stat().st_size:
                raise DamageError(f"a block promises {count} nodes, which the file cannot hold")
            file.seek(end)
        else:
            end = skip_elements(file, count)
        return Rows(self.path, start, end, count, numbers, form)

    def _result(self, file: BinaryIO, line: str, step: int | None, increment: int) -> None:
        if not (title := file.readline(500).decode("latin-1")).startswith(" -4"):
            raise DamageError("a result has no name")
        name, described = (
            title[3:13].strip(),
            [file.readline(500).decode("latin-1") for _ in range(min(int(title[13:18]), 1000))],
        )
        if not described or not all(one.startswith(" -5") for one in described):
            raise DamageError(f"{name} does not name its components")
        names = [one[3:13].strip() for one in described if not one.rstrip().endswith("1ALL")]
        rows = self._rows(file, line, max(len(names), 1))
        if name not in ("STRESS", "STRESSI"):
            self.others[name] = None
            return
        try:
            order = [0, *(index + 1 for index in tensor_columns(names) if index is not None)]
        except ValueError:
            order = []
        if len(order) != 7 or len(names) != 6:
            raise DamageError(f"{name} does not have the six stresses")
        analysis = _MODAL if "MODAL" in line else int(line[56:58].strip() or 0)
        result = _Result(rows, order, step, increment, float(line[12:24]), analysis)
        if name == "STRESS":
            self.results.append(result)
        elif not self.results or self.results[-1].imaginary or self.results[-1].value != result.value:
            raise DamageError("an imaginary part, STRESSI, has no real one")
        else:
            self.results[-1].imaginary = result

    def chunks(self, result: _Result) -> Iterator[Block]:
        try:
            if not result.imaginary:
                yield from result.tensors()
                return
            for real, imaginary in zip_longest(result.tensors(), result.imaginary.tensors()):
                if not (real and imaginary and np.array_equal(real.values[:, 0], imaginary.values[:, 0])):
                    raise DamageError("STRESS and STRESSI list different nodes")
                yield real._replace(values=np.hstack([real.values, imaginary.values[:, 1:]]))
        except (DamageError, ValueError) as error:
            raise self._damaged(error) from None

    def mesh(self) -> Mesh:
        assert self.nodes is not None
        try:
            with np.errstate(over="ignore", invalid="ignore"):
                parts = [(one.values[:, 0].copy(), one.values[:, 1:].astype(np.float32)) for one in self.nodes.chunks()]
        except (DamageError, ValueError) as error:
            raise self._damaged(error) from None
        nodes, points = (
            np.concatenate(own) for own in zip((np.empty(0), np.empty((0, 3), np.float32)), *parts, strict=True)
        )
        return Mesh(nodes, points, partial(self._cells, nodes))

    def _cells(self, nodes: Any) -> Cells:
        try:
            return cells_of(self.elements, nodes)
        except (DamageError, ValueError) as error:
            raise self._damaged(error) from None
