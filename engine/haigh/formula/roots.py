"""Solving `a1 * x**p1 + a2 * x**p2 + ... = target` for x, on arrays.

Notch rules, cyclic curves and strain-life curves all have this form. In logarithms the left side is convex
and monotonic, so Newton's method, started at the nearest one-term solution, closes in from one side and cannot fail.
"""

import ast
from collections.abc import Mapping
from functools import lru_cache, reduce
from typing import Any

import numpy as np

from haigh.base.units import Number
from haigh.formula.evaluate import evaluate
from haigh.formula.syntax import Formula, FormulaError, parse, symbols_in

# Small enough to stay in the processor's cache.
_CHUNK = 16384
_MAX_STEPS = 60
# Convergence is quadratic, so after a step this small in ln x, what is left is below rounding.
_LAST_STEP = 1e-8


@lru_cache(maxsize=256)
def power_terms(text: str, unknown: str) -> tuple[tuple[Formula, Formula], ...]:
    """Each term of the sum, with the formula of its exponent in the unknown."""

    def terms(node: ast.expr) -> list[ast.expr]:
        is_sum = isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add)
        return [*terms(node.left), *terms(node.right)] if isinstance(node, ast.BinOp) and is_sum else [node]

    def holds_unknown(node: ast.expr) -> bool:
        return unknown in symbols_in(node)

    def exponent(node: ast.expr) -> str:
        match node:
            case _ if not holds_unknown(node):
                return "0"
            case ast.Name():
                return "1"
            case ast.BinOp(left=left, op=ast.Mult() | ast.Div() as op, right=right):
                return f"({exponent(left)} {'+' if isinstance(op, ast.Mult) else '-'} {exponent(right)})"
            case ast.BinOp(left=left, op=ast.Pow(), right=right) if not holds_unknown(right):
                return f"{exponent(left)} * ({ast.unparse(right)})"
        raise FormulaError(
            f"an implicit equation must be a sum of powers of {unknown}, as in a * {unknown}**p + ..., "
            'or else have bounds, as in between = ["0", "10"].'
        )

    found = terms(parse(text).tree)
    if not all(map(holds_unknown, found)):
        raise FormulaError(f"each term must hold {unknown}. Move the others to `equals`.")
    return tuple((parse(ast.unparse(term)), parse(exponent(term))) for term in found)


def solve(formula: Formula, unknown: str, target: Any, values: Mapping[str, Number]) -> Any:
    """NaN where there is no single positive root: a negative term, or exponents of both signs."""
    terms = power_terms(formula.text, unknown)
    at_one = {**values, unknown: 1.0}
    with np.errstate(all="ignore"):
        columns = [np.log(target)]
        columns += [np.log(evaluate(term, at_one)) for term, _ in terms]
        columns += [evaluate(exponent, values) for _, exponent in terms]
        shape = np.broadcast_shapes(*map(np.shape, columns))
        columns = [np.broadcast_to(column, shape).reshape(-1) if np.ndim(column) else column for column in columns]
        root = np.empty(int(np.prod(shape)))
        for start in range(0, len(root), _CHUNK):
            goal, *rest = (column[start : start + _CHUNK] if np.ndim(column) else column for column in columns)
            root[start : start + _CHUNK] = _newton(goal, rest[: len(terms)], rest[len(terms) :])
    return root.reshape(shape)[()]


def _newton(goal: Any, log_factors: list[Any], exponents: list[Any]) -> Any:
    direction = np.sign(exponents[0])
    sound = reduce(np.logical_and, (direction * exponent > 0 for exponent in exponents))
    offsets = [log_factor - goal for log_factor in log_factors]
    powers = [direction * exponent for exponent in exponents]
    start = reduce(np.minimum, (-offset / power for offset, power in zip(offsets, powers, strict=True)))
    u = start
    for _ in range(_MAX_STEPS):
        shares = [np.exp(offset + power * u) for offset, power in zip(offsets, powers, strict=True)]
        total = reduce(np.add, shares)
        step = total * np.log(total) / reduce(np.add, map(np.multiply, shares, powers))
        u = u - step
        if not (np.abs(step) > _LAST_STEP).any():
            break
    # A target of zero has its root at zero, or at infinity for a falling curve.
    u = np.where(np.abs(step) <= _LAST_STEP, u, np.where(goal == -np.inf, start, np.nan))
    return np.where(sound, np.exp(direction * u), np.nan)
