"""Sparing passes over arrays. Each shortcut gives the same bits as the plain operation."""

import ast
import math
from typing import Any

import numpy as np

from haigh.formula.functions import ORDERINGS, both

_ARITHMETIC: dict[type, np.ufunc] = {ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide}
_UNKNOWN = np.float64(math.nan), np.float64(math.nan)


class Extremes:
    """The least and greatest element of some arrays. Both are NaN if one element is, so no test of them holds."""

    def __init__(self) -> None:
        # Each array is kept, so that its id stays its own.
        self._known: dict[int, tuple[Any, tuple[Any, Any]]] = {}

    def find(self, value: Any) -> tuple[Any, Any]:
        if not isinstance(value, np.ndarray):
            return value, value
        if self._known.get(id(value), _UNKNOWN)[0] is not value:
            self._known[id(value)] = value, (value.min(), value.max()) if value.size else _UNKNOWN
        return self.of(value)

    def of(self, array: Any) -> tuple[Any, Any]:
        """NaN unless they were found before."""
        known, found = self._known.get(id(array), (None, _UNKNOWN))
        return found if known is array else _UNKNOWN

    def compared(self, test: type, left: Any, right: Any) -> Any:
        """One truth value, where the extremes settle it for every element."""
        if test in (ast.Eq, ast.NotEq):
            same = both(self.compared(ast.GtE, left, right), self.compared(ast.LtE, left, right))
            return same if test is ast.Eq else ~same
        ordering = ORDERINGS[test]
        if isinstance(left, np.ndarray) != isinstance(right, np.ndarray):
            ends = np.array(self.of(left if isinstance(left, np.ndarray) else right))
            lowest, highest = ordering(ends, right) if isinstance(left, np.ndarray) else ordering(left, ends)
            if ends[0] <= ends[1] and lowest == highest:
                return lowest
        return ordering(left, right)

    def combined(self, operation: type, left: Any, right: Any, spare: Any) -> Any:
        """Many terms are 0 and many factors 1. The result may be written over `spare`."""
        if isinstance(left, np.ndarray) != isinstance(right, np.ndarray):
            array, number = (left, right) if isinstance(left, np.ndarray) else (right, left)
            low, high = self.of(array)
            in_order = array is left or operation in (ast.Add, ast.Mult)
            if operation in (ast.Mult, ast.Div):
                if number == 1 and in_order:
                    return array
                if number == 0 and low > 0 and high < math.inf and (operation is ast.Mult or array is right):
                    return number
            # Adding 0 would turn -0.0 into 0.0.
            elif number == 0 and in_order and (low > 0 or (operation is ast.Sub and not np.signbit(number))):
                return array
        return _ARITHMETIC[operation](left, right, out=spare)
