"""Evaluating a parsed formula on numbers or arrays. NaN stands for "no value", and always spreads."""

import ast
import operator
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np

from haigh.base.units import Number
from haigh.formula.functions import CONSTANTS, FUNCTIONS, anywhere, both, either, power
from haigh.formula.shortcuts import Extremes
from haigh.formula.syntax import Formula, function_name, lookup_target, symbols_in
from haigh.formula.table import AnyTable

_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: power,
    ast.And: both,
    ast.Or: either,
}
_NONE_KNOWN = Extremes()


def evaluate(
    formula: Formula, values: Mapping[str, Number], tables: Sequence[AnyTable] = (), extremes: Extremes = _NONE_KNOWN
) -> Any:
    """A parsed formula at these values, which may be arrays. It is NaN where it has no value."""
    walk = _Walk(values, tables, extremes)
    with np.errstate(all="ignore"):
        result = walk.visit(formula.tree)
    return np.where(walk.undecided, np.nan, result)[()] if anywhere(walk.undecided) else result


def decide(
    condition: Formula, values: Mapping[str, Number], tables: Sequence[AnyTable] = (), extremes: Extremes = _NONE_KNOWN
) -> tuple[Any, Any]:
    """Where a condition holds, and where it fails. Where a value is missing, it does neither."""
    walk = _Walk(values, tables, extremes)
    with np.errstate(all="ignore"):
        truth = walk.visit(condition.tree)
    return (truth & ~walk.undecided, ~truth & ~walk.undecided) if anywhere(walk.undecided) else (truth, ~truth)


class _Walk:
    def __init__(self, values: Mapping[str, Number], tables: Sequence[AnyTable], extremes: Extremes) -> None:
        self.values = values
        self.tables = tables
        self.extremes = extremes
        # A comparison or a choice would swallow a NaN, so each one met there is kept here.
        self.undecided: Any = np.False_

    def visit(self, node: ast.expr) -> Any:
        match node:
            case ast.Name(id=name):
                value = CONSTANTS[name] if name in CONSTANTS else self.values[name]
                return value if isinstance(value, np.ndarray) else np.float64(value)
            case ast.Constant(value=int() | float() as constant):
                return np.float64(constant)
            case ast.BinOp(left=left, op=op, right=right):
                return self._binary(type(op), self.visit(left), self.visit(right))
            case ast.UnaryOp(op=op, operand=operand):
                inner = self.visit(operand)
                return ~inner if isinstance(op, ast.Not) else -inner if isinstance(op, ast.USub) else inner
            case ast.Call():
                return self._called(node)
            case ast.Compare():
                return self._compared(node)
            case ast.BoolOp(op=op, values=parts):
                return reduce(_OPERATORS[type(op)], map(self.visit, parts))
            case ast.IfExp(test=test, body=body, orelse=orelse):
                for symbol in symbols_in(node):
                    self._watched(self.values[symbol])
                return np.where(self.visit(test), self.visit(body), self.visit(orelse))[()]
        raise AssertionError(f"the parser let {ast.dump(node)} through")

    def _called(self, call: ast.Call) -> Any:
        function = function_name(call)
        if function == "lookup":
            name, column = lookup_target(call)
            table = next(table for table in self.tables if table.name == name)
            return table.lookup(column, *map(self.visit, call.args[2:]))
        arguments = [self.visit(argument) for argument in call.args]
        if function == "abs" and self.extremes.of(arguments[0])[0] > 0:
            return arguments[0]
        return FUNCTIONS[function].compute(*arguments)

    def _compared(self, comparison: ast.Compare) -> Any:
        sides = [self._watched(self.visit(side)) for side in (comparison.left, *comparison.comparators)]
        tests = zip(comparison.ops, pairwise(sides), strict=True)
        return reduce(both, (self.extremes.compared(type(op), *pair) for op, pair in tests))

    def _binary(self, operation: type, left: Any, right: Any) -> Any:
        arrays = [side for side in (left, right) if isinstance(side, np.ndarray)]
        if not arrays or operation is ast.Pow:
            return _OPERATORS[operation](left, right)
        # A step within the formula is read only once, and writing over it is much quicker than taking new memory.
        steps = (
            one for one in arrays if one.dtype == float and not any(one is named for named in self.values.values())
        )
        spare = next(steps, None) if arrays[0].shape == arrays[-1].shape != () else None
        return self.extremes.combined(operation, left, right, spare)

    def _watched(self, value: Any) -> Any:
        low, _ = self.extremes.of(value)
        if low != low and anywhere(missing := value != value):
            self.undecided = self.undecided | missing
        return value
