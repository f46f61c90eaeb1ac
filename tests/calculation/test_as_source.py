"""Equations written out for a compiler give what arrays give, where there is no value too."""

import numpy as np
import pytest
from pytest import approx

from haigh.calculation.as_source import Lines, NoSourceError, names_for_source
from haigh.calculation.frozen import ArrayFunction

CASES = [
    [{"formula": "sqrt(x**2 + 0 * k) / k - x**-3 + abs(x)**0.7"}],
    [{"formula": "min(x, k, 3) * max(ln(x), 0) + sign(x) * tanh(x)"}],
    [{"formula": "log10(x) if x > 1 else -x"}],
    [{"where": "sqrt(x) < k and not x == 1", "formula": "1"}, {"where": "x >= 5 or k < 0"}, {"formula": "atan(x)"}],
    [{"where": "-1 <= x < k", "formula": "inf", "unbounded": True}, {"formula": "1 / (x - 4)", "valid": ["x != 5"]}],
    [{"formula": "2 * x + k", "takes": {"x": "kpsi"}, "gives": "kpsi"}],
]


def thawed(cases):
    return ArrayFunction(
        {
            "target": "y",
            "fixed": {"k": 2.0},
            "cases": {
                "y": [{"unit": "MPa", **({"reference": "test"} if "formula" in one else {}), **one} for one in cases]
            },
        }
    )


@pytest.mark.parametrize("cases", CASES)
def test_the_same_values(cases):
    plan, lines, values = thawed(cases), Lines(), np.array([-2.0, -1, 0, 0.5, 1, 2, 4, 5, 6])
    result, found = lines.of(plan, {"x": "x"})["y"], []
    for value in values:
        with np.errstate(all="ignore"):
            exec("\n".join(lines.text), names := names_for_source(lambda function: function) | {"x": value})
        found.append(names[result])
    assert found == approx(plan({"x": values}), nan_ok=True)


def test_what_only_arrays_can_run_is_left_to_them():
    with pytest.raises(NoSourceError):
        Lines().of(thawed([{"formula": "normal_quantile(x)"}]), {"x": "x"})
