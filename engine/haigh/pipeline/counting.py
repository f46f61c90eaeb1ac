"""From a load of a plugin's kind to its cycles, and their damage by the standard's equations."""

import math
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from haigh.base.elements import require_single
from haigh.base.files import file_sha256
from haigh.base.jsontext import dump
from haigh.base.units import Array
from haigh.components.cycle import Cycle
from haigh.components.loads import Cycles, Load, UnusableLoad
from haigh.components.points import CycleTable, Point, Supplied
from haigh.pipeline.evaluation import PointEvaluation
from haigh.pipeline.failures import StepError, running, step_named
from haigh.results.places import Spectrum
from haigh.standards.method import Method
from haigh.steps.counting import Counting, SelfCountingLoad

# A record holds each class of a load's cycles.
MOST_CLASSES = 20_000
_SCALING_TOLERANCE = 1e-6
NO_ORDER = "a matrix or distribution has no order, which the local mean stresses need. Use the history, or stress-life."


def without_damage(method: Method) -> str:
    return f"{method.id} has no damage {method.life.damage}, so it takes no duty cycle or history. Choose another."


def counted(evaluation: PointEvaluation, counting: Counting) -> Point:
    """The evaluation's point with its load counted. Raises StepError if the load kind fails."""
    point, method = evaluation.point, evaluation.method
    assert point.counted is not None
    cycles = (point.counted, *point.counted.beside)
    for cycle in cycles:
        if isinstance(cycle.load, UnusableLoad):
            raise StepError(cycle.kind, cycle.load.reason)
    if method.life.damage not in method.units:
        return replace(point, refusal=without_damage(method))
    # Every element has cycles of its own.
    require_single(*evaluation.supplied.values(), *(cycle.factor for cycle in cycles))
    with running("load_kind", point.counted.kind):
        cycle = point.counted.at_full_size()
        evaluation = evaluation.at(replace(point, counted=cycle))
        if isinstance(cycle.load, SelfCountingLoad):
            return cycle.load.counted(replace(counting, calculation=evaluation))
        if counting.rule.follows_loops:
            return replace(point, refusal=NO_ORDER)
        if cycle.beside or evaluation.choices.get("reduction", "none") != "none":
            return replace(point, refusal=f"{cycle.kind} takes no reduce, and no other counted load. Remove that.")
        assert point.counted.load is not None and cycle.load is not None
        folder, factor = counting.folder.path, float(point.counted.factor)
        at_full_size = cycles_of(cycle.load, folder)
        if factor != 1:
            _require_true_scaling(cycles_of(point.counted.load, folder), at_full_size, factor)
        return _with_cycles(evaluation, cycle, at_full_size, folder)


def _require_true_scaling(before: Cycles, after: Cycles, factor: float) -> None:
    """A load kind that scaled the wrong field would let an overloaded part pass."""
    expected = factor * _extremes(before)
    has_grown = np.allclose(_extremes(after), expected, rtol=0, atol=_SCALING_TOLERANCE * np.abs(expected).max())
    if not (has_grown and math.isclose(after.count.sum(), before.count.sum(), rel_tol=_SCALING_TOLERANCE)):
        raise ValueError("its method scaled must multiply every range and mean by the factor, and keep the counts")


def _valleys_and_peaks(cycles: Cycles) -> tuple[Array, Array]:
    return cycles.mean - cycles.range / 2, cycles.mean + cycles.range / 2


def _extremes(cycles: Cycles) -> Array:
    """The largest range, the lowest valley and the highest peak."""
    valleys, peaks = _valleys_and_peaks(cycles)
    return np.array([cycles.range.max(), valleys.min(), peaks.max()])


def cycles_of(load: Load, folder: Path) -> Cycles:
    """A load's cycles, without the classes that hold none. Raises ValueError for what can be no cycles."""
    given = load.cycles(folder)
    table = np.array(np.broadcast_arrays(*np.atleast_1d(given.range, given.mean, given.count)), dtype=float)
    if table.ndim != 2 or not np.isfinite(table).all() or (table[[0, 2]] < 0).any():
        raise ValueError("its cycles must be one row each of finite numbers, with no negative range or count")
    table = table[:, table[2] > 0]
    if not 0 < table.shape[1] <= MOST_CLASSES:
        raise ValueError(f"it must give 1 to {MOST_CLASSES} classes of cycles, and gave {table.shape[1]}")
    # From the largest range down, as a record lists them.
    return Cycles(*table[:, np.argsort(-table[0], kind="stable")])


def _with_cycles(evaluation: PointEvaluation, cycle: Cycle, cycles: Cycles, folder: Path) -> Point:
    assert cycle.load is not None
    life, stem = evaluation.method.life, cycle.form.stem
    title = step_named(evaluation.method.registry, "load_kind", cycle.kind).title
    columns = {f"{stem}_a": cycles.range / 2, f"{stem}_m": cycles.mean, life.cycles: cycles.count}
    valleys, peaks = _valleys_and_peaks(cycles)
    ends = {f"{stem}_min": float(valleys.min()), f"{stem}_max": float(peaks.max())}

    def supplied(value: float, reference: str = title, reason: str = "") -> Supplied:
        return Supplied(value, "computed", reference, cycle.kind, reason=reason)

    damage = np.broadcast_to(evaluation.value_for(life.damage, columns), cycles.range.shape)
    total = float(damage.sum())
    lost = "some of its cycles have no life figure." if math.isnan(total) else ""
    values = {symbol: supplied(value) for symbol, value in ends.items()}
    values[life.cycles] = supplied(float(cycles.count.sum()))
    values[life.damage] = supplied(total, f"Sum over each class of cycles. {title}", lost)
    about: dict[str, Any] = {
        "origin": title,
        "method": "Its cycles are those that its load kind gives.",
        "load_kind": cycle.kind,
        "read_as": asdict(cycle.load),
        "files": [{"file": name, "sha256": file_sha256(folder / name)} for name in cycle.load.files()],
        "exact": True,
        "repeats": 1.0,
        "at_extremes": float(
            max(cycles.count[valleys == valleys.min()].sum(), cycles.count[peaks == peaks.max()].sum())
        ),
        "symbol": stem,
        "unit": cycle.form.unit,
        "min": ends[f"{stem}_min"],
        "max": ends[f"{stem}_max"],
        "plan": evaluation.function(life.damage, list(columns)),
    }
    dump(about["read_as"])  # a field that JSON cannot hold is the load kind's fault, and must show before storing
    rows = np.column_stack([cycles.range, cycles.mean, cycles.count, damage]).tolist()
    spectrum = Spectrum(("range", "mean", "count", "damage"), rows, about)
    return replace(evaluation.point.with_values(values), spectrum=spectrum, cycle_table=CycleTable(columns))
