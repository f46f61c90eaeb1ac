"""Equations written out for a compiler give what arrays give, where there is no value too."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from haigh.calculation.as_source import Lines, NoSourceError, names_for_source
from haigh.calculation.frozen import ArrayFunction

CASES = [
    [{"formula": "sqrt(x**2 + 0 * k) / k - x**-3 + abs(x)**0.7"}],
    [{"formula": "min(x, k, 3) * max(ln(x), 0) + sign(x) * tanh(x)"}],
    [{"formula": "log10(x) if x > 1 else -x"}],
    [{"where": "sqrt(x) < k and not x == 1", "formula": "1"}, {"where": "x >= 5 or k < 0"}, {"formula": "atan(x)"}],
    [{"where": "-1 <= x < k", "formula": "inf", "unbounded": True}, {"formula": "1 / (x - 4)", "valid": ["x != 5"]}],
    [{"formula": "k * x if x > 5 else 0"}],
    [{"formula": "2 * x + k", "takes": {"x": "kpsi"}, "gives": "kpsi"}],
]


def thawed(cases, k=2.0):
    return ArrayFunction(
        {
            "target": "y",
            "fixed": {"k": k},
            "cases": {
                "y": [{"unit": "MPa", **({"reference": "test"} if "formula" in one else {}), **one} for one in cases]
            },
        }
    )


def assert_the_same(cases, k=2.0):
    function, lines, values = thawed(cases, k), Lines(), np.array([-2.0, -1, 0, 0.5, 1, 2, 4, 5, 6, np.nan])
    result, found = lines.of(function, {"x": "x"})["y"], []
    for value in values:
        names = names_for_source(lambda helper: helper) | {"x": value}
        with np.errstate(all="ignore"):
            exec("\n".join(lines.text), names)
        found.append(names[result] if isinstance(result, str) else result)
    assert found == approx(np.broadcast_to(function({"x": values}), values.shape), nan_ok=True)


@pytest.mark.parametrize("k", [2.0, np.nan])
@pytest.mark.parametrize("cases", CASES)
def test_the_same_values(cases, k):
    assert_the_same(cases, k)


def comparisons(formulas):
    return st.builds("{} {} {}".format, formulas, st.sampled_from(["<", "<=", ">", ">=", "==", "!="]), formulas)


def conditions(formulas):
    simple = comparisons(formulas)
    joined = st.builds("{} {} {}".format, simple, st.sampled_from(["and", "or", "and not"]), simple)
    return simple | joined


def longer(formulas):
    return st.one_of(
        st.builds("({} {} {})".format, formulas, st.sampled_from(["+", "-", "*", "/", "**"]), formulas),
        st.builds("{}({})".format, st.sampled_from(["sqrt", "ln", "abs", "sign", "tanh", "atan"]), formulas),
        st.builds("{}({}, {})".format, st.sampled_from(["min", "max"]), formulas, formulas),
        st.builds("({} if {} else {})".format, formulas, conditions(formulas), formulas),
    )


FORMULAS = st.recursive(st.sampled_from(["x", "x", "k", "0", "1", "2", "0.5"]), longer, max_leaves=6)


@settings(max_examples=300)
@given(conditions(FORMULAS), FORMULAS, FORMULAS, st.sampled_from([2.0, 0.0, np.nan]))
def test_the_same_values_for_any_formulas(condition, first, second, k):
    assert_the_same([{"where": condition, "formula": first}, {"formula": second}], k)


def test_what_only_arrays_can_run_is_left_to_them():
    with pytest.raises(NoSourceError):
        Lines().of(thawed([{"formula": "normal_quantile(x)"}]), {"x": "x"})
