"""Arrays take shortcuts that single numbers do not, so each element by itself is the oracle."""

import math

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from haigh.formula import decide, evaluate, parse
from haigh.formula.shortcuts import Extremes

NUMBERS = st.sampled_from([0.0, -0.0, 1.0, -1.0, 0.3, 7.0, 1e300, 1 + 1e-13, math.inf, -math.inf, math.nan])
POSITIVE = st.sampled_from([0.3, 1.0, 7.0, math.inf])
COLUMN = st.lists(NUMBERS, min_size=3, max_size=3) | st.lists(POSITIVE, min_size=3, max_size=3)
VALUE = NUMBERS | COLUMN.map(np.array) | COLUMN.map(lambda column: np.array(column)[:, None])
VALUES = st.fixed_dictionaries(dict.fromkeys("abc", VALUE))
TERM = st.recursive(
    st.sampled_from([*"abcabc01"]),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*/"), inner)
        | st.builds(str.format, st.sampled_from(["abs({})", "(-{})", "(+{})", "({}**2)"]), inner)
    ),
    max_leaves=5,
)


def with_extremes(values):
    extremes = Extremes()
    for value in values.values():
        extremes.find(value)
    return extremes


def elements(values):
    for index in np.ndindex(3, 3):
        yield index, {symbol: np.broadcast_to(value, (3, 3))[index] for symbol, value in values.items()}


@settings(max_examples=600)
@given(TERM, VALUES)
def test_an_array_gives_each_elements_own_value_and_is_left_unchanged(text, values):
    before = repr(values)
    found = np.broadcast_to(evaluate(parse(text), values, (), with_extremes(values)), (3, 3))
    assert repr(values) == before
    for index, own in elements(values):
        assert repr(found[index]) == repr(evaluate(parse(text), own))


@settings(max_examples=600)
@given(TERM, st.sampled_from(["<", "<=", "==", "!=", ">=", ">"]), TERM, VALUES)
def test_an_array_decides_as_each_element_does(left, test, right, values):
    condition = parse(f"{left} {test} {right}", True)
    found = [np.broadcast_to(truth, (3, 3)) for truth in decide(condition, values, (), with_extremes(values))]
    for index, own in elements(values):
        assert tuple(truth[index] for truth in found) == decide(condition, own)
