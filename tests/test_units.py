import re

import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from haigh.base.quantities import read_quantity
from haigh.base.units import UNITS, base_unit
from helpers import point

ORACLE = pint.UnitRegistry()
# How pint spells what engineers mean, where it reads our name otherwise or not at all.
MEANT = {
    "gn": "standard_gravity",
    **dict.fromkeys(["1", "cycle", "cycles"], "dimensionless"),
    "microstrain": "ppm",
    "ue": "ppm",
    "mil": "thou",
    "uin": "microinch",
    "microns": "micron",
    "kips": "kip",
    "lbm": "lb",
    "lb": "lbf",
    "lbs": "lbf",
    "KN": "kN",
    "KW": "kW",
    "HP": "hp",
    "°": "deg",
    "C": "degC",
    "F": "degF",
    "Mpa": "MPa",
    "MPA": "MPa",
    "Gpa": "GPa",
    "GPA": "GPa",
    "PSI": "psi",
    "KSI": "ksi",
    "Msi": "Mpsi",
    "Nmm": "N*mm",
    "Ncm": "N*cm",
    "Nm": "N*m",
    "kNmm": "kN*mm",
    "daNm": "daN*m",
    "kNm": "kN*m",
    "KNm": "kN*m",
    "MNm": "MN*m",
    "RPM": "rpm",
    "1/min": "rpm",
    "min^-1": "rpm",
    "Hz": "rps",
}


@pytest.mark.parametrize("name", UNITS)
def test_the_unit_table_agrees_with_pint(name):
    base = re.sub(r"^1$", "dimensionless", base_unit(UNITS[name].dimension))
    assert UNITS[name].to_base(7.0) == approx(ORACLE.Quantity(7.0, MEANT.get(name, name)).to(base).magnitude, rel=1e-12)


@pytest.mark.parametrize(
    ("unit", "expected", "spellings"),
    [
        ("MPa", 150, ["1.5e8 Pa", "150 MPa", "150MPa", "150 N/mm²", "150 N/mm2", "21.7557 ksi", " +150\xa0MPa "]),
        ("N*mm", 200e3, ["200 Nm", "200 N·m", "200 N-m", "200 N m", "200 N.m", "0,2 kNm", "1770.15 in-lb"]),
        ("N*mm", 200e3, ["147.512 ft-lbf", "1770.15 lbf * in", "1.77015 kip*in"]),
        ("mm", 28.575, ["1 1/8 in", "1-1/8 in", "9/8 in", "28575 µm", "28,5750 mm"]),
        ("degC", -40, ["−40 °C", "-40 degF", "233.15 K", "-40 deg C"]),
        ("kg/mm^3", 7.85e-6, ["7850 kg/m³", "7.85 g/cm^3", "0.283599 lb/in^3"]),
    ],
)
def test_units_as_engineers_type_them(unit, expected, spellings):
    assert [read_quantity(text, unit).value for text in spellings] == approx([expected] * len(spellings), rel=1e-5)


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("150 mPa", 'Did you mean "MPA" or "MPa"|Did you mean "MPa"'),
        (150, "no unit"),
        ("150", "no unit"),
        ("150 mm", "is a length"),
        ("nan MPa", "finite"),
        (float("nan"), "finite"),
        ("1e999 MPa", "finite"),
        ("1e200 MPa", "too large"),
        ("1,250 MPa", "1250 or 1.250"),
        ("1,250,000 Pa", "separators"),
        ("1 250 MPa", "separators"),
        ("10³ MPa", "unknown unit"),
        ("1/0 MPa", "finite"),
        (True, "not a quantity"),
        ("", "finite"),
    ],
)
def test_a_doubtful_quantity_is_refused(typed, cause):
    with pytest.raises(ValueError, match=cause):
        read_quantity(typed, "MPa")


@given(st.text("0123456789.,/-+eE MPaNm*^²°%", max_size=14))
def test_any_text_gives_a_finite_value_or_a_message(text):
    try:
        assert abs(read_quantity(text).value) <= 1e18
    except ValueError as error:
        assert str(error).endswith((".", "?"))


@given(
    st.integers(8, 200),
    st.integers(400, 1500),
    st.integers(1, 900),
    st.sampled_from(["shigley-10", "shigley-11", "norton"]),
)
def test_units_change_no_result(diameter, strength, moment, standard):
    def values(length, stress, torque, temperature):
        def typed(number, unit, into):
            return f"{ORACLE.Quantity(number, unit).to(into).magnitude!r} {into}"

        # Depth over radius is exactly 2, where two fits meet.
        notch = {
            "kind": "groove",
            "large_diameter": typed(1.2 * diameter, "mm", length),
            "radius": typed(diameter / 20, "mm", length),
        }
        load = {"bending": {"amplitude": typed(moment, "N*m", torque)}, "torsion": {"mean": typed(99, "N*m", torque)}}
        section = {"diameter": typed(diameter, "mm", length), "surface": "ground", "notch": notch, "load": [load]}
        material = {"ultimate_strength": typed(strength, "MPa", stress), "yield_strength": typed(350, "MPa", stress)}
        top = {"name": "part", "temperature": typed(150, "degC", temperature)}
        return point(top | {"material": material, "section": [section]}, standard).values

    assert values("in", "ksi", "lbf*ft", "degF") == approx(values("mm", "MPa", "N*m", "degC"), rel=1e-9)
