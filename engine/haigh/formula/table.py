"""Tables of numbers that a formula reads with `lookup`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from itertools import pairwise, product
from typing import Any, TypeAlias

import numpy as np

from haigh.formula.functions import at_least, at_most


@dataclass(frozen=True)
class Table:
    """The first column is the key. A look-up is linear between rows, and has no value outside them."""

    name: str
    columns: Sequence[str]
    rows: Sequence[Sequence[float]]

    def __post_init__(self) -> None:
        if len(self.rows) < 2 or len(self.columns) < 2:
            raise ValueError("a table needs at least two rows, and at least two columns.")
        _settle(self)

    @property
    def key_count(self) -> int:
        return 1

    def lookup(self, column: str, key: Any) -> Any:
        index = self.columns.index(column)
        keys = [row[0] for row in self.rows]
        inside = at_least(key, keys[0]) & at_most(key, keys[-1])
        return np.where(inside, np.interp(key, keys, [row[index] for row in self.rows]), np.nan)[()]


@dataclass(frozen=True)
class Bands:
    """Each row holds up to and with the key in its first column. Without a key, there is one row."""

    name: str
    columns: Sequence[str]
    rows: Sequence[Sequence[float]]
    key_count: int

    def __post_init__(self) -> None:
        if not self.rows or (self.rows[1:] and not self.key_count):
            raise ValueError(f"a look-up in {self.name} with no number needs exactly one row for each word.")
        _settle(self)

    def lookup(self, column: str, *keys: Any) -> Any:
        index = self.columns.index(column)
        if not keys:
            return np.float64(self.rows[0][index])
        return np.select([at_most(keys[0], row[0]) for row in self.rows], [row[index] for row in self.rows], np.nan)[()]


def _settle(table: Table | Bands) -> None:
    object.__setattr__(table, "columns", tuple(table.columns))
    object.__setattr__(table, "rows", tuple(tuple(map(float, row)) for row in table.rows))
    if len(set(table.columns)) < len(table.columns):
        raise ValueError("its columns need different names.")
    for number, row in enumerate(table.rows, 1):
        if len(row) != len(table.columns) or not all(map(math.isfinite, row)):
            raise ValueError(f"row {number} must hold {len(table.columns)} finite numbers, one for each column.")
    for number, (before, after) in enumerate(pairwise(table.rows), 2):
        if after[0] <= before[0]:
            raise ValueError(f"row {number} is out of order. Sort the rows by rising {table.columns[0]}.")


@dataclass(frozen=True)
class Grid:
    """Positive values at every mix of several keys. A look-up has no value outside.

    It is linear in the logarithms. Along an axis that holds zero or a negative key, it is linear in the key.
    """

    name: str
    # The name of each key, then that of the value.
    columns: Sequence[str]
    axes: Sequence[Sequence[float]]
    # Set off by blanks, with the last key running fastest. They stay text until a look-up needs them.
    values: str

    def __post_init__(self) -> None:
        object.__setattr__(self, "columns", tuple(self.columns))
        object.__setattr__(self, "axes", tuple(tuple(map(float, axis)) for axis in self.axes))
        if not 1 <= len(self.axes) <= 4:
            raise ValueError("a grid needs one to four axes.")
        for name, axis in zip(self.columns, self.axes, strict=False):
            if len(axis) < 2 or not all(map(math.isfinite, axis)) or any(low >= high for low, high in pairwise(axis)):
                raise ValueError(f"the axis {name} needs two or more keys, in rising order.")

    @property
    def key_count(self) -> int:
        return len(self.axes)

    def logarithms(self) -> Any:
        return _logarithms(self.values, tuple(map(len, self.axes)))

    def lookup(self, column: str, *keys: Any) -> Any:
        table, inside, sides = self.logarithms(), np.True_, []
        for axis, key in zip(self.axes, keys, strict=True):
            inside = inside & at_least(key, axis[0]) & at_most(key, axis[-1])
            spacing = np.log if axis[0] > 0 else np.asarray
            place = np.nan_to_num(np.interp(spacing(key), spacing(axis), range(len(axis))))
            below = np.minimum(place.astype(np.intp), len(axis) - 2)
            sides.append(((below, 1 - (place - below)), (below + 1, place - below)))
        corners = (zip(*corner, strict=True) for corner in product(*sides))
        total = reduce(np.add, (reduce(np.multiply, weights, table[index]) for index, weights in corners))
        return np.where(inside, np.exp(total), np.nan)[()]


AnyTable: TypeAlias = Table | Bands | Grid


def stored_table(document: Mapping[str, Any]) -> AnyTable:
    return (Grid if "axes" in document else Bands if "key_count" in document else Table)(**document)


@lru_cache(maxsize=64)
def _logarithms(values: str, shape: tuple[int, ...]) -> Any:
    try:
        numbers = np.array(values.split(), dtype=float).reshape(shape)
        if 0 < numbers.min() <= numbers.max() < math.inf:
            return np.log(numbers)
    except ValueError:
        pass
    raise ValueError(f"values must hold {math.prod(shape)} positive numbers, one for each mix of the keys.")
