"""Where the formulas of a worst case can act. This quick test spares most points a second evaluation."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np

from haigh.calculation.assumption import Assumption, StandIn
from haigh.calculation.evaluation import in_fit_units
from haigh.components.points import Point
from haigh.formula import decide, parse
from haigh.formula.functions import either
from haigh.pipeline.evaluation import PointEvaluation


def may_act(assumptions: Sequence[Assumption], point: Point, as_entered: PointEvaluation) -> Any:
    """The elements for which a stand-in of these assumptions applies."""
    if as_entered.refusal or point.kind != "section":
        return np.False_
    stand_ins = (stand_in for assumption in assumptions for stand_in in assumption.stand_ins)
    applying = (stand_in for stand_in in stand_ins if stand_in.applies(as_entered.choices))
    return reduce(either, (_may_hold(stand_in, point, as_entered) for stand_in in applying), np.False_)


def _may_hold(stand_in: StandIn, point: Point, as_entered: PointEvaluation) -> Any:
    if stand_in.formulas and stand_in.formulas.keys() <= as_entered.given:
        return np.False_
    # A history's other cycles may meet a condition that its largest does not.
    if stand_in.where is None or (point.counted and stand_in.formulas):
        return np.True_
    condition, evaluation = parse(stand_in.where, True), as_entered.evaluation
    if not all(map(evaluation.knows, condition.symbols)):
        known = as_entered.point.supplied
        added = {symbol: supplied.value for symbol, supplied in point.supplied.items() if symbol not in known}
        evaluation = as_entered.prepared(condition.symbols, added).evaluation
    values = {symbol: evaluation.value(symbol) for symbol in condition.symbols}
    return ~decide(condition, in_fit_units(values, stand_in.takes))[1]
