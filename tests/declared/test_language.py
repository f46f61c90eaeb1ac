"""What a standard can say beyond plain arithmetic. Each expected value is derived by hand."""

import math

import pytest
from pytest import approx

from helpers import audit, refusal, write

HEAD = """id = "acme"
title = "Acme"
margins.normal = { plain = 1.0 }
[criterion.plain]
title = "Plain"
equations.n_plain = { meaning = "Safety factor", unit = "1", formula = "y", reference = "Ours" }
"""


def standard(formula, more="", **units):
    inputs = "".join(
        f'{symbol} = {{ key = "section.{symbol}", unit = "{unit}", meaning = "{symbol}" }}\n'
        for symbol, unit in units.items()
    )
    equation = f'[equations.y]\nmeaning = "y"\nunit = "1"\nreference = "Ours"\nformula = \'{formula}\'\n'
    return write("acme.toml", f"{HEAD}[inputs]\n{inputs}{equation}{more}")


def check(path, **section):
    return audit({"name": "part", "section": [section]}, path).sections[0].checks["plain"]


def test_the_gamma_function():
    assert check(standard("gamma(x)", x="1"), x=3.5).value == approx(15 * math.sqrt(math.pi) / 8)


def test_a_root_lies_between_its_bounds_or_has_no_value():
    path = standard("sin(y)", 'equals = "x"\nbetween = ["pi / 2", "pi"]\n', x="1")
    assert check(path, x=0.5).value == approx(5 * math.pi / 6)
    assert check(path, x=1.5).verdict == "incomplete"


def test_a_pole_is_no_root():
    assert check(standard("tan(y)", 'equals = "x"\nbetween = ["1", "2"]\n', x="1"), x=0.5).verdict == "incomplete"


@pytest.mark.parametrize(("frequency", "time"), [("5 Hz", "2 min"), ("300 rpm", "120 s")])
def test_a_frequency_times_a_time_is_a_count(frequency, time):
    assert check(standard("f * t", f="Hz", t="s"), f=frequency, t=time).value == approx(600)


def test_g_is_gravity_in_an_acceleration():
    assert check(standard("a / b", a="m/s^2", b="m/s^2"), a="2 g", b="9.80665 m/s^2").value == approx(2)


def test_g_is_the_gram_in_a_mass():
    assert check(standard("a / b", a="kg", b="kg"), a="2000 g", b="1 kg").value == approx(2)


def test_half_powers_and_a_leading_stroke():
    path = standard("K / (s * sqrt(1 / G))", K="MPa*m^0.5", s="MPa", G="/mm")
    assert check(path, K="30 MPa*m^0.5", s="100 MPa", G="0.1 /mm").value == approx(3)


def test_a_grid_is_linear_along_an_axis_that_holds_zero():
    grid = '[grids.shift]\naxes = { z = [1, 4], x = [-1, 0, 2] }\ncolumn = "Y"\nvalues = "1 4 16 1 4 16"\n'
    path = standard('lookup("shift", "Y", z, x)', grid, z="1", x="1")
    # The values are still interpolated in their logarithms.
    assert [check(path, z=2, x=x).value for x in (-0.5, 0, 1)] == approx([2, 4, 8])
    assert check(path, z=2, x=3).verdict == "incomplete"


EACH = """[each]
side = [{ side = "left", share = "0.6" }, { side = "right", share = "0.4" }]
[equations."x_${side}"]
for_each = "side"
meaning = "On the ${side}"
unit = "1"
reference = "Ours"
formula = "${share} * x"
"""


def test_one_definition_stands_for_an_equation_for_each_row():
    assert check(standard("x_left / x_right", EACH, x="1"), x=7).value == approx(1.5)


def test_a_place_that_no_row_fills_is_named():
    path = standard("x_left", EACH.replace("${share}", "${shares}"), x="1")
    assert 'Did you mean "share"' in refusal({"name": "part", "section": [{"x": 1}]}, path)
