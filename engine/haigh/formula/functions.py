"""The constants and functions that a formula may use."""

import ast
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from statistics import NormalDist
from typing import Any, Literal

import numpy as np

CONSTANTS = {"pi": math.pi, "inf": math.inf}

# Comparisons forgive this much, so that a value on a boundary falls on the same side in any unit.
ROUNDING = 1e-12


@dataclass(frozen=True)
class Function:
    compute: Callable[..., Any]
    # pure: takes and gives pure numbers. same: keeps its arguments' dimension. root: halves it. sign: drops it.
    dimension: Literal["pure", "same", "root", "sign"] = "pure"
    variadic: bool = False


def at_least(left: Any, right: Any) -> Any:
    """For each element, whether left >= right, forgiving a rounding error as formulas do. NaN gives false."""
    if isinstance(right, np.ndarray):
        # Widening a whole array costs more than comparing it, and is seldom needed.
        if not isinstance(left, np.ndarray):
            return at_most(right, left)
        if (plainly := left >= right).all():
            return plainly
    return left >= right * (1 - ROUNDING * np.sign(right))


def at_most(left: Any, right: Any) -> Any:
    return at_least(right, left) if isinstance(right, np.ndarray) else left <= right * (1 + ROUNDING * np.sign(right))


ORDERINGS: dict[type, Callable[[Any, Any], Any]] = {
    ast.GtE: at_least,
    ast.LtE: at_most,
    ast.Lt: lambda left, right: ~at_least(left, right),
    ast.Gt: lambda left, right: ~at_most(left, right),
}


def anywhere(truth: Any) -> bool:
    """On one truth value, NumPy's own `any` takes fifty times as long."""
    return bool(truth.any() if isinstance(truth, np.ndarray) else truth)


def both(left: Any, right: Any) -> Any:
    """NumPy is many times slower between one truth value and an array of them than between two arrays."""
    if not isinstance(left, np.ndarray):
        return right if left else left
    return left & right if isinstance(right, np.ndarray) else both(right, left)


def either(left: Any, right: Any) -> Any:
    if not isinstance(left, np.ndarray):
        return left if left else right
    return left | right if isinstance(right, np.ndarray) else either(right, left)


def power(base: Any, exponent: Any) -> Any:
    if np.ndim(exponent) == 0 and exponent == 2:
        return base * base
    if np.ndim(exponent) == 0 and exponent in (3, 4):
        result = base * base
        result *= base if exponent == 3 else result
    else:
        result = np.power(base, exponent)
    if np.ndim(exponent) == 0 and 0 < abs(exponent) < math.inf and not np.isinf(result).any():
        return result
    # An overflow is an error and not "unlimited", and IEEE's 1**nan = 1 would hide one.
    overflow = np.isinf(result) & np.isfinite(base) & np.isfinite(exponent) & (base != 0)
    return np.where(overflow | np.isnan(base) | np.isnan(exponent), np.nan, result)[()]


def _exp(value: Any) -> Any:
    result = np.exp(value)
    return np.where(np.isinf(result), np.nan, result)[()]


def _gamma(value: Any) -> Any:
    from scipy.special import gamma

    result = gamma(value)
    return np.where(np.isinf(result), np.nan, result)[()]


def _normal_quantile(probability: Any) -> Any:
    quantile = np.vectorize(lambda p: NormalDist().inv_cdf(p) if 0 < p < 1 else math.nan, otypes=[float])
    return quantile(probability)[()]


FUNCTIONS = {
    "abs": Function(np.abs, "same"),
    "min": Function(lambda *values: reduce(np.minimum, values), "same", variadic=True),
    "max": Function(lambda *values: reduce(np.maximum, values), "same", variadic=True),
    "sqrt": Function(np.sqrt, "root"),
    "sign": Function(np.sign, "sign"),
    "exp": Function(_exp),
    "ln": Function(np.log),
    "log10": Function(np.log10),
    "sin": Function(np.sin),
    "cos": Function(np.cos),
    "tan": Function(np.tan),
    "atan": Function(np.arctan),
    "tanh": Function(np.tanh),
    "normal_quantile": Function(_normal_quantile),
    "gamma": Function(_gamma),
}
# These name a function only before a bracket, since released standards have symbols of the same name.
ALSO_SYMBOLS = {"gamma"}
