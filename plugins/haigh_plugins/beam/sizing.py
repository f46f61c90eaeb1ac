"""The size that each segment of a shaft needs. The shaft is solved again for every trial."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from haigh import InputError
from haigh.plugin.sizing import (
    SOLVED,
    Edits,
    Goal,
    Sized,
    UnreachedError,
    Weakest,
    edge,
    least,
    retyped,
    scaled,
    size_of,
    unreached,
)
from haigh_plugins.beam.drawing import SIZES, Segment

# A step must stay one, in its direction: at least this ratio, unless it was drawn smaller.
LEAST_STEP = 1.03
# A segment that carries next to nothing stops at this share of its size in the shaft scaled as a whole.
FLOOR = 0.5
_PRECISION = 2e-4
_MAX_PASSES = 30
NOTE = "Radii, groove depths and the order of the steps are kept, and each bore keeps its ratio."


class _Drawing:
    """Neighbouring segments of one size are sized as one. A rectangle's is its height, unless the width is free."""

    def __init__(self, goal: Goal, free: str | None) -> None:
        self.goal, self.table = goal, next(iter(goal.assessment.component.solved))
        self.shaft = goal.source.content[self.table]
        segments = self.shaft["segment"]
        if free and not (free in ("width", "height") and all(free in segment for segment in segments)):
            cure = "Leave it out, or free the width or the height of a rectangular beam."
            raise InputError.at("", "--free", f"a {self.table} is sized as a whole. {cure}")
        self.keys = [free] if free else [*SIZES, "bore"]
        self.keys += [f"end_{key}" for key in self.keys]
        leading = [free or ("diameter" if "diameter" in one else "height") for one in segments]
        self.drawn = [size_of(one[key]) for one, key in zip(segments, leading, strict=True)]
        self.ends = [size_of(one.get(f"end_{key}", one[key])) for one, key in zip(segments, leading, strict=True)]
        self.groups = [[0]]
        for index, size in enumerate(self.drawn[1:], 1):
            if math.isclose(size, self.ends[index - 1], rel_tol=1e-8):
                self.groups[-1].append(index)
            else:
                self.groups.append([index])
        self.start = [self.drawn[group[0]] for group in self.groups]

    def edits(self, sizes: Sequence[float]) -> Edits:
        scales = [
            size / start for size, start, group in zip(sizes, self.start, self.groups, strict=True) for _ in group
        ]
        edits: Edits = {}
        for index, segment in enumerate(self.shaft["segment"]):
            # A change of the width alone would be a step with no known factor, so all widths go with the first.
            for key in segment.keys() & self.keys:
                scale = scales[0 if key.endswith("width") else index]
                edits[self.table, "segment", index, key] = scaled(segment[key], scale)
        ends = np.cumsum([size_of(segment["length"]) for segment in self.shaft["segment"]])
        for number, notch in enumerate(self.shaft.get("notch", ()) if "width" not in self.keys[:1] else ()):
            beside = np.searchsorted(ends, size_of(notch["at"]) * np.array([1 - 1e-6, 1 + 1e-6])).clip(
                max=len(ends) - 1
            )
            index = min(beside, key=lambda index: self.drawn[index])
            for key in notch.keys() & {"diameter", "large_diameter", "large_height"}:
                grown = size_of(notch[key]) + (scales[index] - 1) * self.drawn[index]
                edits[self.table, "notch", number, key] = retyped(notch[key], grown)
        return edits

    def trial(self, sizes: Sequence[float]) -> Weakest:
        return self.goal.trial(self.edits(sizes), SOLVED)

    def step_floor(self, sizes: Sequence[float], index: int) -> float:
        smaller = (
            other
            for other in (index - 1, index + 1)
            if 0 <= other < len(sizes) and self.start[other] < self.start[index]
        )
        return max(
            (sizes[other] * min(LEAST_STEP, self.start[index] / self.start[other]) for other in smaller), default=0
        )


def size_shaft(goal: Goal, round_up: Callable[[float], float], free: str | None) -> list[Sized]:
    """Scale the whole shaft until it passes, then thin one segment after another until none can lose more."""
    drawing = _Drawing(goal, free)
    whole = least(lambda scale: drawing.trial([scale * size for size in drawing.start]), 1 / 20, 20, _PRECISION)
    sizes = [whole.at * size for size in drawing.start]
    if not whole.trial.passes:
        raise UnreachedError(
            f"{drawing.table}: {unreached(goal, whole.trial, drawing.edits([1.01 * size for size in sizes]))}"
        )
    if whole.limited_by == "search":
        raise UnreachedError(f"{drawing.table}: it passes at any size that was tried. Check that it is loaded.")
    floors, limits = [FLOOR * size for size in sizes], [""] * len(sizes)
    order = sorted(range(len(sizes)), key=drawing.start.__getitem__)
    for _ in range(_MAX_PASSES):
        old = list(sizes)
        for index in order:
            sizes[index], limits[index] = _thinnest(drawing, sizes, index, floors[index])
        if sizes == old:
            break
    else:
        raise UnreachedError(
            f"{drawing.table}: the diameters did not settle, so none is given. Size its sections one by one."
        )
    for growth in np.geomspace(1, 1.5, 60):
        rounded = [size * growth for size in sizes]
        for index in order:
            rounded[index] = round_up(max(rounded[index], drawing.step_floor(rounded, index)))
        if (trial := drawing.trial(rounded)).passes:
            return _segments(drawing, drawing.edits(rounded), trial, limits)
    raise UnreachedError(f"{drawing.table}: no set of the preferred sizes passes. Choose finer ones.")


def _thinnest(drawing: _Drawing, sizes: list[float], index: int, floor: float) -> tuple[float, str]:
    def trial(size: float) -> Weakest:
        return drawing.trial([*sizes[:index], size, *sizes[index + 1 :]])

    step = drawing.step_floor(sizes, index)
    low, reason = max((step, "step"), (floor, "search"))
    probe = sizes[index] * (1 - 4 * _PRECISION)
    if probe <= low:
        return sizes[index], reason
    below, size = probe, sizes[index]
    if trial(probe).passes:
        if trial(low).passes:
            return low, reason
        below, size = edge(lambda size: trial(size).passes, low, probe, _PRECISION)
    failing = trial(below)
    assumed = "".join(f", if {question.id} is read cautiously" for question in failing.questions[:1])
    return size, "range" if math.isnan(failing.value) else failing.check + assumed


def _segments(drawing: _Drawing, edits: Edits, trial: Weakest, limits: Sequence[str]) -> list[Sized]:
    sized = []
    for group, limit in zip(drawing.groups, limits, strict=True):
        for index in group:
            segment = drawing.shaft["segment"][index]
            before = {
                key: size_of(segment[key])
                for key in ("diameter", "bore", "height", "width", *drawing.keys)
                if key in segment
            }
            after = {key: size_of(edits.get((drawing.table, "segment", index, key), segment[key])) for key in before}
            notes = [NOTE] if index == len(drawing.drawn) - 1 else []
            old, new = (Segment(1, **sizes).at(0.5).properties()[0] for sizes in (before, after))  # type: ignore[arg-type]
            sized.append(Sized(f"segment {index + 1}", edits, after, before, trial, limit, notes, new / old - 1, {}))
    return sized
