"""A duty cycle's damage under scaled loads, and its one safety factor: the largest scale that the limit allows."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from haigh.base.units import Array, Number
from haigh.calculation.assumption import original_name
from haigh.calculation.calls import Compute
from haigh.calculation.frozen import ArrayFunction, StoredFunction
from haigh.components.points import CycleTable
from haigh.steps.damage import DamageRule, Levels

# The search runs over the scale's natural logarithm, this far from 0.
_REACH = 20.0
# Up to this many levels the factor is found to ten digits, and beyond to about three.
_FEW = 20_000
_MOST_TRIALS = 31
# About how many numbers one array of the search holds. So few stay in the processor's cache.
_AT_ONCE = 50_000


class LevelGroup(NamedTuple):
    """Levels that share the equations of their damage."""

    function: StoredFunction
    # The names of the load cases.
    loads: list[str]
    # By symbol, a value for each of several load cases; or else the table of one counted load.
    entered: Mapping[str, list[Number]]
    counted: CycleTable | None = None

    @property
    def varying(self) -> list[str]:
        return list(self.counted.columns if self.counted else self.entered)

    @property
    def size(self) -> int:
        if self.counted:
            return max(np.shape(column)[-1] if np.ndim(column) else 1 for column in self.counted.columns.values())
        return len(self.loads)

    def stored(self) -> dict[str, Any]:
        return {"plan": self.function, "loads": self.loads, "varying": self.varying}


class _Stack(NamedTuple):
    """Groups whose equations differ only in their fixed values. They run as one array."""

    group: LevelGroup
    function: ArrayFunction
    # The fixed values that differ, with one for each level.
    by_level: Mapping[str, list[Number]]


def _stacks(groups: Sequence[LevelGroup], compute: Compute) -> list[_Stack]:
    sorted_groups: list[list[LevelGroup]] = []
    for group in groups:
        alike = next((others for others in sorted_groups if have_the_same_equations(group, others[0])), None)
        if alike is None:
            sorted_groups.append([group])
        else:
            alike.append(group)
    return [_stacked(alike, compute) for alike in sorted_groups]


def have_the_same_equations(first: LevelGroup, second: LevelGroup) -> bool:
    """Whether the entered levels of two groups differ at most in their fixed values."""
    if first.counted or second.counted or first.entered.keys() != second.entered.keys():
        return False
    if first.function["fixed"].keys() != second.function["fixed"].keys():
        return False
    return bool(first.function["cases"] == second.function["cases"])


def _stacked(groups: Sequence[LevelGroup], compute: Compute) -> _Stack:
    first = groups[0]
    by_level: dict[str, list[Number]] = {}
    for symbol, own in first.function["fixed"].items():
        values = [group.function["fixed"][symbol] for group in groups for _ in group.loads]
        if len(groups) > 1 and any(np.ndim(value) or np.ndim(own) or value != own for value in values):
            # A record spells infinity and NaN as text.
            by_level[symbol] = [value if isinstance(value, np.ndarray) else float(value) for value in values]
    loads = [load for group in groups for load in group.loads]
    entered = {symbol: [value for group in groups for value in group.entered[symbol]] for symbol in first.entered}
    return _Stack(first._replace(loads=loads, entered=entered), ArrayFunction(first.function, compute), by_level)


@dataclass(frozen=True)
class ScaledDamage:
    """The damage of one pass. Its arrays have the axes element, trial scale, end of a class, and level."""

    groups: Sequence[LevelGroup]
    rule: DamageRule
    cycles_symbol: str
    compute: Compute
    # The endings of the symbols that grow, the other symbols that do, and those that keep their value.
    growing: tuple[str, ...] = ()
    plain_loads: Collection[str] = ()
    holds: Collection[str] = ()

    @property
    def shape(self) -> tuple[int, ...]:
        """Of the elements."""
        values = [value for group in self.groups for value in group.function["fixed"].values()]
        values += [value for group in self.groups for column in group.entered.values() for value in column]
        return np.broadcast_shapes(*{value.shape for value in values if isinstance(value, np.ndarray)})

    def as_entered(self) -> Number:
        """The damage with no scale on the loads."""
        shape = self.shape
        elements = _Elements(self, _stacks(self.groups, self.compute), shape, slice(0, math.prod(shape)))
        ones = np.ones((math.prod(shape), 1))
        damage = elements.damage(ones)
        # A required life repeats the pass, so any other rule would give two damages for the same cycles.
        if not np.allclose(elements.damage(ones, passes=2), 2 * damage, rtol=1e-6, atol=0, equal_nan=True):
            raise ValueError("its damage must double when all cycles do")
        return damage.reshape(shape)[()]

    def factor(self, limit: Number) -> Number:
        """The largest scale at which the damage is within the limit. It is NaN where no scale gives a damage."""
        shape = np.broadcast_shapes(self.shape, np.shape(limit))
        limits, stacks = np.broadcast_to(limit, shape).reshape(-1, 1), _stacks(self.groups, self.compute)
        levels = sum(group.size for group in self.groups)
        follows_paths = any(group.counted and group.counted.path for group in self.groups)
        trials = 1 if follows_paths else int(np.clip(_FEW // max(levels, 1), 1, _MOST_TRIALS))
        step, width = max(_AT_ONCE // (trials * max(levels, 1)), 1), 1e-12 if levels <= _FEW else 1e-3
        factors: list[float] = []
        for start in range(0, len(limits), step):
            some = slice(start, start + step)
            factors += _search(_Elements(self, stacks, shape, some), limits[some], trials, width)
        return np.reshape(factors, shape)[()]


class _Elements:
    """Some of the elements, by their flat positions."""

    def __init__(self, whole: ScaledDamage, stacks: Sequence[_Stack], shape: tuple[int, ...], some: slice) -> None:
        self.whole, self.stacks, self.shape, self.some = whole, stacks, shape, some
        self.columns = [self._columns(stack.group) for stack in stacks]
        self.constants = [self._constants(*pair) for pair in zip(stacks, self.columns, strict=True)]

    def _taken(self, value: Number) -> Any:
        return np.broadcast_to(value, self.shape).flat[self.some].reshape(-1, 1, 1, 1) if np.ndim(value) else value

    def _columns(self, group: LevelGroup) -> dict[str, Array]:
        if group.counted:
            return {symbol: np.atleast_2d(column)[None, None] for symbol, column in group.counted.columns.items()}
        return self._side_by_side(group.entered)

    def _side_by_side(self, by_level: Mapping[str, list[Number]]) -> dict[str, Array]:
        if not self.shape:
            return {symbol: np.array(values).reshape(1, 1, 1, -1) for symbol, values in by_level.items()}
        origin = np.zeros((1, 1, 1, 1))
        return {
            symbol: np.concatenate(np.broadcast_arrays(origin, *map(self._taken, values))[1:], axis=-1)
            for symbol, values in by_level.items()
        }

    def _constants(self, stack: _Stack, columns: Mapping[str, Array]) -> dict[str, Any]:
        """What does not change with the scale."""
        group, function, by_level = stack
        fixed = {symbol: self._taken(value) for symbol, value in function.fixed.items()} | self._side_by_side(by_level)
        as_entered = function.at({**fixed, **columns, **_along_the_path(group, 1.0)})
        return fixed | {
            symbol: as_entered.value(symbol) for symbol in self.whole.holds if symbol in group.function["cases"]
        }

    def damage(self, scales: Array, passes: int = 1) -> Array:
        """`scales` has a row for each element and a column for each trial, and so has the result."""
        rule = self.whole.rule
        assert rule.damage is not None
        parts = [self._levels(number, scales) for number in range(len(self.stacks))]
        cycles, damage, *values = (np.concatenate(columns, axis=-1) for columns in zip(*parts, strict=True))
        if passes != 1:
            cycles, damage = passes * cycles, passes * damage
        with np.errstate(all="ignore"):
            total = np.asarray(rule.damage(Levels(cycles, damage, dict(zip(rule.reads, values, strict=True)))), float)
        if total.shape != scales.shape:
            raise ValueError("it must give one damage for each row of levels, as a sum over the last axis does")
        if (total < 0).any():
            raise ValueError("it gave a negative damage")
        # Whatever a rule makes of a level that the standard does not cover, it is no pass.
        return total if rule.adds_up else np.where(np.isnan(damage).any(axis=-1), np.nan, total)

    def _levels(self, number: int, scales: Array) -> list[Array]:
        """Of one group: the cycles, the damage, and each symbol that the rule reads."""
        whole, (group, function, _) = self.whole, self.stacks[number]
        columns = {}
        for symbol, column in self.columns[number].items():
            name = original_name(symbol)
            grows = name.endswith(whole.growing) or name in whole.plain_loads
            columns[symbol] = column * scales[:, :, None, None] if grows else column
        evaluation = function.at({**self.constants[number], **columns, **_along_the_path(group, scales[0, 0])})
        shape = np.broadcast_shapes((*scales.shape, 1, 1), *(column.shape for column in columns.values()))
        cycles = next(column for symbol, column in columns.items() if original_name(symbol) == whole.cycles_symbol)
        values = [cycles, *map(evaluation.value, (function.target, *whole.rule.reads))]
        tables = [np.broadcast_to(value, shape) for value in values]
        if shape[2] == 1:
            return [table[:, :, 0] for table in tables]
        # Of a class's two ends the worse counts, and one with no value is the worse.
        worse = tables[1].argmax(axis=2)[:, :, None]
        return [np.take_along_axis(table, worse, axis=2)[:, :, 0] for table in tables]


def _along_the_path(group: LevelGroup, scale: float) -> Mapping[str, Array]:
    return group.counted.path(float(scale)) if group.counted and group.counted.path else {}


def _search(elements: _Elements, limits: Array, trials: int, width: float) -> list[float]:
    """Damage jumps at a knee, so the search narrows a bracket and keeps its safe end. NaN is never safe."""
    is_safe = (elements.damage(np.ones_like(limits)) <= limits)[:, 0]
    low, high = np.where(is_safe, 0.0, -_REACH), np.where(is_safe, _REACH, 0.0)
    rows = np.arange(len(limits))
    while (high - low).max() > width:
        grid = np.linspace(low, high, trials + 2, axis=1)
        safe = np.ones(grid.shape, dtype=bool)
        safe[:, 1:-1], safe[:, -1] = elements.damage(np.exp(grid[:, 1:-1])) <= limits, False
        first_unsafe = safe.argmin(axis=1)
        low, high = grid[rows, first_unsafe - 1], grid[rows, first_unsafe]
    # Rounding puts a factor that lies on its margin on the same side as a criterion's own formula does.
    factors = np.where(high == _REACH, math.inf, [float(f"{math.exp(end):.10g}") for end in low.tolist()])
    if (never_safe := low == -_REACH).any():
        at_the_least = (elements.damage(np.exp(low)[:, None]) * limits)[:, 0]
        factors = np.where(never_safe, np.where(np.isnan(at_the_least), math.nan, 0.0), factors)
    return list(factors.tolist())
