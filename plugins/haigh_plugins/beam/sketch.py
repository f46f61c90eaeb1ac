"""The dimensioned drawing of a shaft or beam. It shows whatever could be read, so that it grows as one types."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy as np

from haigh import Axis, Panel, Series
from haigh.plugin import Cycle, Location
from haigh.plugin.records import quantity_text
from haigh_plugins.beam.drawing import DRIVES, SEATS

# The height of a line of text, as a share of the drawing's width.
_LINE = 0.024
_LOADS = {
    "force_y": "Fy",
    "force_z": "Fz",
    "axial": "Fx",
    "moment_y": "My",
    "moment_z": "Mz",
    "torque": "T",
    "power": "P",
}


def sketch(entry: Mapping[str, Any], system: str, forces: Mapping[str, float] | None = None) -> Panel | None:
    """`forces` has each drive's largest force across the shaft, by its name."""
    table = "shaft" if "shaft" in entry else "beam"
    segments = entry.get(table, {}).get("segment", ())
    whole = next((number for number, one in enumerate(segments) if not (one.get("length") and _size(one))), None)
    return _Sketch(table, entry[table], segments[:whole], system, forces or {}).panel() if segments[:whole] else None


def _size(segment: Mapping[str, Any], end: bool = False) -> float:
    size = segment.get("diameter") or segment.get("height") or 0
    return float((end and (segment.get("end_diameter") or segment.get("end_height"))) or size)


class _Sketch:
    def __init__(
        self, table: str, entry: Mapping[str, Any], segments: Any, system: str, forces: Mapping[str, float]
    ) -> None:
        self.table, self.entry, self.segments, self.system, self.forces = table, entry, segments, system, forces
        self.edges = [0.0, *accumulate(float(one["length"]) for one in segments)]
        self.radius = max(_size(one, end) for one in segments for end in (False, True)) / 2
        self.width = 1.12 * max(self.edges[-1], 7 * self.radius)
        self.line = _LINE * self.width
        # The span of each label, by the row that it stands in.
        self._taken: dict[tuple[int, int], list[tuple[float, float]]] = {}

    def panel(self) -> Panel:
        series = [*self._body(), *self._supports(), *self._notches(), *self._drives(), *self._loads()]
        series += self._dimensions()
        seen: set[str] = set()
        for index, one in enumerate(series):
            series[index] = replace(one, name="") if one.name in seen and one.style != "text" else one
            seen |= {one.name} if one.style != "text" else set()
        heights = np.concatenate([np.ravel(one.y) for one in series])
        middle = self.edges[-1] / 2
        across = Axis("Position", "mm", low=middle - self.width / 2, high=middle + self.width / 2)
        return Panel(
            across,
            Axis("", "mm", low=heights.min() - 0.3 * self.line, high=heights.max() + 1.3 * self.line),
            series,
            to_scale=True,
        )

    def _rows(self, word: str) -> Iterator[tuple[Location, Mapping[str, Any], float, float]]:
        """Each entry with its position, and the radius there."""
        for number, one in enumerate(self.entry.get(word, ())):
            if "at" in one and (at := float(one["at"])) <= self.edges[-1] * (1 + 1e-9):
                spans = zip(self.segments, self.edges, self.edges[1:], strict=False)
                sizes = (
                    np.interp(at, [a, b], [_size(own), _size(own, True)])
                    for own, a, b in spans
                    if a - 1e-6 <= at <= b + 1e-6
                )
                yield (self.table, word, number), one, at, float(min(sizes, default=0)) / 2

    def _length(self, value: float) -> str:
        return quantity_text(value, "mm", self.system, 4).split()[0]

    def _label(self, lines: list[str], at: float, side: int, start: float, row: Location) -> Iterator[Series]:
        """In the nearest rows of text that are free there, above (1) or below (-1)."""
        half = 0.27 * self.line * max(map(len, lines)) + 0.2 * self.line
        first = 0
        while any(
            a < at + half and at - half < b
            for n in range(first, first + len(lines))
            for a, b in self._taken.get((side, n), ())
        ):
            first += 1
        for number, text in enumerate(reversed(lines), first):
            self._taken.setdefault((side, number), []).append((at - half, at + half))
            yield Series(text, [at], [start + side * number * self.line], "text", row)

    def _body(self) -> Iterator[Series]:
        for number, (one, start, end) in enumerate(zip(self.segments, self.edges, self.edges[1:], strict=False)):
            row, bore = (self.table, "segment", number), float(one.get("bore", 0))
            for left, right, style in ((_size(one), _size(one, True), "body"), (bore, bore, "hole")):
                if left:
                    yield Series("", [start, end, end, start], np.array([left, right, -right, -left]) / 2, style, row)
        yield Series("", [-self.line, self.edges[-1] + self.line], [0, 0], "guide")

    def _supports(self) -> Iterator[Series]:
        word = "bearing" if self.table == "shaft" else "support"
        for row, one, at, radius in self._rows(word):
            if one.get("fixed"):
                yield Series("fixed", [at, at], np.array([-1, 1]) * (radius + self.line), "main", row)
            else:
                yield Series(word, [at], [-radius - 0.65 * self.line], "support", row)

    def _notches(self) -> Iterator[Series]:
        for row, one, at, radius in self._rows("notch"):
            if one.get("kind") in SEATS and (length := one.get("length")):
                x = at + float(length) / 2 * np.array([-1, 1, 1, -1])
                yield Series("", x, radius * np.array([1, 1, 0.75, 0.75]), "hole", row)
            yield Series("notch", [at], [radius], "cross", row)

    def _drives(self) -> Iterator[Series]:
        for word in DRIVES:
            for row, one, at, radius in self._rows(word):
                name, top = one.get("name") or f"{word} {int(row[-1]) + 1}", self.radius + self.line
                x = at + float(one.get("face_width", 1.2 * self.line)) / 2 * np.array([-1, 1, 1, -1])
                for side in (1, -1):
                    yield Series("drive", x, side * np.array([radius, radius, top, top]), "wheel", row)
                force = [quantity_text(self.forces[name], "N", self.system, 4)] if self.forces.get(name) else []
                yield from self._label([name[:24], *force], at, 1, top + 0.3 * self.line, row)

    def _loads(self) -> Iterator[Series]:
        for row, one, at, radius in self._rows("load"):
            acting = {key: own for key in _LOADS if isinstance(own := one.get(key), Cycle)}
            if acting.keys() - {"torque", "power"}:
                yield Series("load", [at], [radius + 0.6 * self.line], "load", row)
            elif acting:
                yield Series("torque", [at], [0], "ring", row)
            else:
                yield Series("mass", [at], [radius + 0.6 * self.line], "weight", row)
            if lines := [f"{_LOADS[key]} {self._largest(cycle)}" for key, cycle in acting.items()]:
                yield from self._label(lines, at, 1, self.radius + 1.3 * self.line, row)

    def _largest(self, cycle: Cycle) -> str:
        levels = {key: float(level) for key, level in cycle.levels.items()}
        mean = levels.get("mean", 0.0)
        ends = [levels[end] for end in ("min", "max") if end in levels]
        largest = max(ends or [mean + math.copysign(levels.get("amplitude", 0), mean)], key=abs)
        return quantity_text(largest or levels.get("peak", 0), cycle.form.unit, self.system, 4, handy=True)

    def _dimensions(self) -> Iterator[Series]:
        """Each segment's size within it, a chain of their lengths, and beneath that each position."""
        chain, tick = -self.radius - 2.7 * self.line, 0.3 * self.line
        yield Series("", [0, self.edges[-1]], [chain, chain], "guide")
        for at in self.edges:
            yield Series("", [at, at], [chain - tick, chain + 3 * tick], "guide")
        for number, (one, start, end) in enumerate(zip(self.segments, self.edges, self.edges[1:], strict=False)):
            row, sizes = (
                (self.table, "segment", number),
                dict.fromkeys(self._length(_size(one, own)) for own in (False, True)),
            )
            size = "–".join(sizes) + (f"/{self._length(one['bore'])}" if one.get("bore") else "")
            size = f"Ø{size}" if "diameter" in one else f"{self._length(one.get('width', 0))} × {size}"
            yield Series(self._length(end - start), [(start + end) / 2], [chain + tick / 2], "text", row)
            yield from self._label([size], (start + end) / 2, -1, chain - 1.2 * self.line, row)
        rows = {
            at: row for word in ("notch", "load", *DRIVES, "bearing", "support") for row, _, at, _ in self._rows(word)
        }
        self._taken[-1, 0] = [(-math.inf, math.inf)]
        for at in sorted(rows):
            yield from self._label([f"x {self._length(at)}"], at, -1, chain - 1.3 * self.line, rows[at])
