"""The part of a plan that gives one symbol, as plain data, so that a record can run it again on many values."""

import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from haigh.base.files import sha256
from haigh.base.jsontext import stored_number
from haigh.base.units import Number
from haigh.calculation.calls import Compute
from haigh.calculation.equation import Call, Case, Equation, Refusal, Rule
from haigh.calculation.evaluation import Evaluation
from haigh.calculation.plan import make_plan
from haigh.formula import stored_table

# Plain data that a record can hold: the `target`, the `fixed` values, the `cases` of the symbols between, and under
# `varying` the names that the arguments have in those.
StoredFunction: TypeAlias = Mapping[str, Any]


def freeze(
    evaluation: Evaluation,
    target: str,
    varying: Collection[str],
    scattered: Collection[str] = (),
    also: Sequence[str] = (),
) -> dict[str, Any]:
    """The equations of the `target`, and of the symbols under `also`.

    What no `varying` or `scattered` symbol reaches is kept as a number. A factor will act on each scattered one.
    """
    plan = evaluation.plan
    moved, constant = plan.split((target, *also), tuple(varying), frozenset(scattered))
    fixed: dict[str, Any] = {}
    for symbol in constant:
        value = evaluation.value(symbol)
        fixed[symbol] = value if np.ndim(value) else stored_number(float(value))
    cases = {symbol: [_frozen(case) for case in plan.cases[symbol]] for symbol in moved}
    return {"target": target, "fixed": fixed, "cases": cases} | ({"also": list(also)} if also else {})


def digest_of(cases: Iterable[Case], beside: object) -> str:
    """It changes with what the cases compute, and not with their wording."""
    plain = [(case.symbol, case.when, _frozen(case) | {"reference": ""}) for case in cases]
    return sha256(json.dumps([plain, beside], sort_keys=True, default=list))


class ArrayFunction:
    """A StoredFunction, ready to run on arrays. It needs no standard, so it works on a record or on another machine.

    `compute` calls the procedures that its equations name.
    """

    def __init__(self, stored: StoredFunction, compute: Compute | None = None) -> None:
        self.target: str = stored["target"]
        self.fixed: dict[str, Any] = {
            symbol: number if isinstance(number, np.ndarray) else float(number)
            for symbol, number in stored["fixed"].items()
        }
        equations = {
            symbol: [_thawed(symbol, case, compute) for case in cases] for symbol, cases in stored["cases"].items()
        }
        self.plan = make_plan(equations, {}, self.fixed, [self.target, *stored.get("also", ())])

    def at(self, varying: Mapping[str, Number]) -> Evaluation:
        """Gives any symbol on the way to the target, by its method `value`."""
        return Evaluation(self.plan, {**self.fixed, **varying})

    def __call__(self, varying: Mapping[str, Number]) -> Any:
        """The target for these values, by their names under `varying` in the stored function. NaN means no value."""
        return self.at(varying).value(self.target)


def _frozen(case: Case) -> dict[str, Any]:
    plain: dict[str, Any] = {
        "unit": case.unit,
        "where": case.where,
        "takes": case.takes,
        "tables": [vars(table) for table in case.tables],
    }
    if isinstance(case, Equation):
        plain |= {
            key: getattr(case, key) for key in ("formula", "equals", "between", "gives", "unbounded", "reference")
        }
        plain["valid"] = [limit.condition for limit in case.valid]
    elif isinstance(case, Call):
        plain |= {key: getattr(case, key) for key in ("procedure", "arguments", "reference")}
    return {key: value for key, value in plain.items() if value}


def _thawed(symbol: str, plain: Mapping[str, Any], compute: Compute | None) -> Case:
    keys = {**plain, "meaning": symbol, "tables": list(map(stored_table, plain.get("tables", ())))}
    if "formula" not in plain:
        return Call(symbol, **keys, compute=compute) if "procedure" in plain else Refusal(symbol, **keys)
    keys["valid"] = [Rule(condition, condition) for condition in plain.get("valid", ())]
    return Equation(symbol, **keys)
