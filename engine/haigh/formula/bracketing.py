"""Solving any equation between two bounds, on arrays. Sums of powers need no bounds: see `roots`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from haigh.base.units import Array, Number
from haigh.formula.evaluate import evaluate
from haigh.formula.syntax import parse
from haigh.formula.table import AnyTable

# The sides also cross at a pole or a jump, where they stay further apart than this.
_LARGEST_RESIDUAL = 1e-10


@dataclass(frozen=True)
class Bracketed:
    """The equation `left = right`, whose unknown lies between two formulas."""

    unknown: str
    left: str
    right: str
    between: Sequence[str]
    tables: Sequence[AnyTable] = ()

    def solve(self, values: Mapping[str, Number]) -> Number:
        """The root for each element of `values`. It is NaN where the two sides do not meet between the bounds."""
        from scipy.optimize.elementwise import find_root

        def gap(trial: Array, *columns: Array) -> Array:
            left, right = self._sides(dict(zip(values, columns, strict=True)), trial)
            return np.broadcast_to(left - right, np.shape(trial)).astype(float)

        first, second = self._bounds(values)
        with np.errstate(all="ignore"):
            bracket = np.minimum(first, second), np.maximum(first, second)
            root = find_root(gap, bracket, args=tuple(values.values())).x
            is_root = np.abs(self.residual(values, root)) < _LARGEST_RESIDUAL
        return np.where(is_root, root, np.nan)[()]

    def residual(self, values: Mapping[str, Number], root: Number) -> Number:
        """The gap between the sides, relative to their size at the root or to the smaller gap at a bound."""
        left, right = self._sides(values, root)
        with np.errstate(all="ignore"):
            gaps = [np.abs(np.subtract(*self._sides(values, bound))) for bound in self._bounds(values)]
            size = np.fmax(np.abs(right), np.fmin(*gaps))
            return np.where(left == right, 0.0, (left - right) / size)[()]

    def _sides(self, values: Mapping[str, Number], trial: Number) -> tuple[Number, Number]:
        known = {**values, self.unknown: trial}
        return evaluate(parse(self.left), known, self.tables), evaluate(parse(self.right), known, self.tables)

    def _bounds(self, values: Mapping[str, Number]) -> list[Number]:
        return [evaluate(parse(bound), values, self.tables) for bound in self.between]
