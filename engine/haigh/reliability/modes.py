"""One way to fail: a frozen plan, with the variables that act on its symbols."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from haigh.calculation.calls import Compute
from haigh.calculation.evaluation import Evaluation
from haigh.calculation.frozen import ArrayFunction
from haigh.reliability.distributions import DISTRIBUTIONS

Plain = Mapping[str, Any]
# The samples times the cycles that are evaluated at once.
_AT_ONCE = 400_000


class _Scattered(Evaluation):
    """Each factor acts on its symbol's value, whether that is supplied or computed."""

    def __init__(self, function: ArrayFunction, supplied: Mapping[str, Any], factors: Mapping[str, Any]) -> None:
        known = {**function.fixed, **supplied}
        super().__init__(function.plan, known | {one: known[one] * factors[one] for one in known.keys() & factors})
        self._factors, self._is_single = factors, False

    def _first_case_that_holds(self, symbol: str) -> Any:
        found = super()._first_case_that_holds(symbol)
        return found * self._factors[symbol] if symbol in self._factors else found


class _Part:
    def __init__(self, plain: Plain, pool: Sequence[Any], names: Sequence[str], compute: Compute | None) -> None:
        cases = {symbol: pool[place] for symbol, place in plain["plan"]["cases"].items()}
        self.function, self.acts, self.names = (
            ArrayFunction({**plain["plan"], "cases": cases}, compute),
            plain["acts"],
            names,
        )
        # A second row stands for the other end of each class.
        self.columns = {symbol: np.atleast_2d(own)[:, None, :] for symbol, own in plain.get("columns", {}).items()}
        self.rows = max((own.shape[2] for own in self.columns.values()), default=1)

    def at(self, u: Any, supplied: Mapping[str, Any]) -> Evaluation:
        """The last axis of `u` runs over the variables."""
        factors: dict[str, Any] = {}
        for act in self.acts:
            own = DISTRIBUTIONS[act["distribution"]](u[..., self.names.index(act["name"])], act["cv"])
            # A load may vanish. A strength or size below zero is no number, and so a failure.
            own = np.maximum(own, 1e-9) if act["is_load"] else np.where(own > 0, own, np.nan)
            for symbol, power in act["symbols"].items():
                factors[symbol] = factors.get(symbol, 1.0) * own**power
        return _Scattered(self.function, supplied, factors)

    def summed(self, u: Any) -> Any:
        size, found = max(_AT_ONCE // self.rows, 1), []
        for some in np.split(u, range(size, len(u), size)):
            each = self.at(some[:, None], self.columns).value(self.function.target) + np.zeros(
                (1, len(some), self.rows)
            )
            found.append(each.max(axis=0).sum(axis=-1))
        return np.concatenate(found)


class Mode:
    """Its factor is its plan's target. With `blocks` that is a limit, and the factor is the limit over their sum."""

    def __init__(self, plain: Plain, pool: Sequence[Any], names: Sequence[str], compute: Compute | None) -> None:
        self.plain = plain
        self.own, *self.blocks = (_Part(one, pool, names, compute) for one in (plain, *plain.get("blocks", ())))
        self.rows = sum(one.rows for one in self.blocks) or 1

    def factor(self, u: Any) -> Any:
        with np.errstate(all="ignore"):
            total = sum(one.summed(u) for one in self.blocks)
            supplied = {self.plain["sum"]: total} if "sum" in self.plain else {}
            found = self.own.at(u, supplied).value(self.own.function.target) + np.zeros(len(u))
            return found * self.plain["share"] / total if "share" in self.plain else found

    def __call__(self, u: Any) -> Any:
        """Below zero where it fails, as it does wherever there is no number."""
        with np.errstate(all="ignore"):
            return np.nan_to_num(np.log(self.factor(u)), nan=-np.inf, posinf=np.inf, neginf=-np.inf)
