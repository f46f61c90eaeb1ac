"""VTK's unstructured grids. The names of an array's components go before any usual order."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from haigh import InputError, ReadOptions, Solution, State
from haigh.plugin import unknown
from haigh.plugin.files import Block, Cells, Mesh, name_and_unit, read_bytes
from haigh_plugins.readers.stress_names import PLANE, component_of, label_of, tensor_columns
from haigh_plugins.readers.vtk_arrays import DamageError, Document, is_numeric, whole_number

MAX_BYTES = 2_000_000_000
_ROWS = 100_000
# The corners of VTK's cells that have further nodes. A cell lists them first.
_CORNERS = {21: 2, 22: 3, 23: 4, 24: 4, 25: 8, 26: 6, 27: 5, 28: 4, 29: 8, 30: 4, 31: 6, 32: 6, 33: 8, 34: 3, 35: 2}
_CORNERS |= {68: 2, 69: 3, 70: 4, 71: 4, 72: 8, 73: 6, 74: 5}
_POLYHEDRON, _POINT_SET = 42, 41
_UNNAMED: dict[int, Sequence[int | None]] = {4: [0, 1, 2, 3, None, None], 6: [0, 1, 2, 3, 4, 5], 9: [0, 4, 8, 1, 5, 2]}


def read(path: Path, options: ReadOptions) -> Solution:
    grid = _Grid(path)
    with grid.guarded():
        return grid.solution(options.array)


class _Grid:
    def __init__(self, path: Path) -> None:
        self.path, self.left_out, self.notices = path, list[str](), list[str]()
        with self.guarded():
            self.document = Document(read_bytes(path, MAX_BYTES))
            self.pieces = self.document.root.findall("UnstructuredGrid/Piece")
            self.sizes = [whole_number(piece, "NumberOfPoints") for piece in self.pieces]
        if not any(self.sizes):
            raise self.fault("", "it holds no unstructured grid. In ParaView, use Merge Blocks and save it as .vtu.")
        self.pieces = [piece for piece, size in zip(self.pieces, self.sizes, strict=True) if size]
        self.sizes = list(filter(None, self.sizes))
        self.arrays = {
            one.get("Name", ""): one for one in self.pieces[0].findall("PointData/DataArray") if is_numeric(one)
        }

    def fault(self, place: str, message: str) -> InputError:
        return InputError.at(str(self.path), place, message)

    @contextmanager
    def guarded(self) -> Iterator[None]:
        try:
            with np.errstate(invalid="ignore", over="ignore"):
                yield
        except DamageError as error:
            raise self.fault("", f"it is cut short, or no sound VTU file ({error}). Export it again.") from None

    def _width(self, name: str) -> int:
        return whole_number(self.arrays[name], "NumberOfComponents", "1")

    def _components(self, name: str) -> list[str]:
        return [self.arrays[name].get(f"ComponentName{index}", "") for index in range(min(self._width(name), 100))]

    def _tensor_arrays(self) -> list[str]:
        def names_its_components(name: str) -> bool:
            return sum(bool(component_of(one, True)) for one in self._components(name)) > 3

        return [name for name in self.arrays if names_its_components(name) or self._width(name) in _UNNAMED]

    def _stress_arrays(self, wanted: str | None) -> list[str]:
        """The one array of tensors, or else an array for each component."""
        tensors = self._tensor_arrays()
        stresses = [name for name in tensors if re.search("^s$|stress|sig", name_and_unit(name)[0], re.IGNORECASE)]
        if wanted or stresses:
            name = wanted or (stresses[0] if len(stresses) == 1 else "")
            if name not in tensors:
                cause = unknown("array", name, tensors) if name else f"it has several stresses: {', '.join(stresses)}."
                raise self.fault("--array", f"{cause} Name the stress tensor at the points.")
            return [name]
        scalars = [name for name in self.arrays if self._width(name) == 1 and component_of(name_and_unit(name)[0])]
        if not scalars:
            cure = "If its stresses are cell data, convert them to point data. If they have another name, give --array."
            raise self.fault("", f"it has no tensor at its points that is named like a stress. {cure}")
        return scalars

    def solution(self, wanted: str | None) -> Solution:
        names = self._stress_arrays(wanted)
        try:
            columns = self._columns(names)
        except ValueError as error:
            raise self.fault(", ".join(names), str(error)) from None
        if len(units := {name_and_unit(name)[1] for name in names}) > 1:
            raise self.fault("", "its stresses have different units. Export them in one.")
        self.notices += [PLANE] * (None in columns)
        others = [name for name in self.arrays if name not in names and name != self._label_array]
        self.left_out += [f"the arrays {', '.join(others)}"] * bool(others)
        state = State(", ".join(names), lambda: self._chunks(names, columns), unit=units.pop(), mesh=self.mesh)
        return Solution([state], left_out=self.left_out, notices=self.notices)

    def _columns(self, names: Sequence[str]) -> Sequence[int | None]:
        if self._width(names[0]) == 1:
            return tensor_columns([name_and_unit(name)[0] for name in names])
        components = self._components(names[0])
        if len(components) in _UNNAMED and all(one in ("", str(index)) for index, one in enumerate(components)):
            return _UNNAMED[len(components)]
        found = [component_of(one, True) for one in components]
        # A full matrix names each shear twice.
        is_matrix = len(found) == 9 and all(found)
        return tensor_columns(
            [
                one if not is_matrix or found.index(own) == index else ""
                for index, (one, own) in enumerate(zip(components, found, strict=True))
            ],
            True,
        )

    def _joined(self, name: str) -> Any:
        parts = []
        for piece, size in zip(self.pieces, self.sizes, strict=True):
            own = [one for one in piece.findall("PointData/DataArray") if one.get("Name", "") == name]
            if len(own) != 1 or _layout(own[0]) != _layout(self.arrays[name]):
                raise DamageError(f"its pieces differ in {name}")
            parts.append(self.document.array(own[0], size))
        return np.concatenate(parts) if parts[1:] else parts[0]

    def _chunks(self, names: Sequence[str], columns: Sequence[int | None]) -> Iterator[Block]:
        with self.guarded():
            arrays = list(map(self._joined, names))
            data = np.hstack(arrays) if arrays[1:] else arrays[0]
            if (
                columns is _UNNAMED[9]
                and np.abs(data[:, [1, 2, 5]] - data[:, [3, 6, 7]]).max() > 1e-3 * np.abs(data).max()
            ):
                raise self.fault(
                    names[0], "its nine components have no names, and are no symmetric tensor. Export the six."
                )
            empty = np.isnan(data).all(axis=1)
            kept = ~(empty & self._midside()) if empty.any() else ~empty
            if skipped := int((~kept).sum()):
                self.left_out[:] = dict.fromkeys([*self.left_out, f"{skipped} midside nodes, which hold no stress"])
            nodes = self._nodes
        for start in range(0, len(data), _ROWS):
            part = slice(start, start + _ROWS)
            with np.errstate(invalid="ignore"):
                table = np.column_stack(
                    [nodes[part], *(0 * nodes[part] if at is None else data[part, at] for at in columns)]
                )
            yield Block(table[kept[part]], None, min((start + _ROWS) / len(data), 1))

    @cached_property
    def _label_array(self) -> str | None:
        return next((name for name in self.arrays if label_of(name) == "node" and self._width(name) == 1), None)

    @cached_property
    def _nodes(self) -> Any:
        """The file's own numbers, if it keeps them."""
        if self._label_array is None:
            if 8 * sum(self.sizes) > MAX_BYTES:
                raise DamageError("it promises more points than the limit")
            return np.arange(1.0, sum(self.sizes) + 1)
        return self._joined(self._label_array)[:, 0].astype(np.float64)

    def _midside(self) -> Any:
        connectivity, offsets, types = self._cells()
        sizes = np.diff(offsets, prepend=0)
        corners = sizes.copy()
        for kind, count in _CORNERS.items():
            corners[types == kind] = count
        is_corner = np.arange(len(connectivity)) - np.repeat(offsets - sizes, sizes) < np.repeat(corners, sizes)
        found = np.zeros(sum(self.sizes), dtype=bool)
        found[connectivity] = True
        found[connectivity[is_corner]] = False
        return found

    def _part(self, piece: Element, path: str, rows: int, width: int = 1) -> Any:
        if (array := piece.find(path)) is None or (values := self.document.array(array, rows)).shape[1] != width:
            raise DamageError(f"it lacks {path}")
        return values if width > 1 else values[:, 0].astype(np.int64)

    def mesh(self) -> Mesh:
        with self.guarded():
            points = [
                self._part(piece, "Points/DataArray", size, 3)
                for piece, size in zip(self.pieces, self.sizes, strict=True)
            ]
            return Mesh(self._nodes, np.concatenate(points), self._cells)

    def _cells(self) -> Cells:
        """Each piece numbers its points from 0."""
        parts, points, listed = [(np.empty(0, np.int64),) * 3], 0, 0
        with self.guarded():
            for piece, size in zip(self.pieces, self.sizes, strict=True):
                if count := whole_number(piece, "NumberOfCells", "0"):
                    offsets, types = (
                        self._part(piece, f"Cells/DataArray[@Name='{name}']", count) for name in ("offsets", "types")
                    )
                    if (np.diff(offsets, prepend=0) < 0).any() or offsets.min() < 0:
                        raise DamageError("its cells' offsets fall")
                    own = self._part(piece, "Cells/DataArray[@Name='connectivity']", int(offsets[-1]))
                    if not 0 <= own.min(initial=0) <= own.max(initial=0) < size:
                        raise DamageError("a cell has a point that the file lacks")
                    parts.append((own + points, offsets + listed, np.where(types == _POLYHEDRON, _POINT_SET, types)))
                    listed += len(own)
                points += size
        return Cells(*map(np.concatenate, zip(*parts, strict=True)))


def _layout(array: Element) -> dict[str, str]:
    return {key: value for key, value in array.items() if key.startswith(("ComponentName", "NumberOfComponents"))}
