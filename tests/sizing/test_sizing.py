import math
from pathlib import Path

import pytest
import tomlkit
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from haigh.authoring.examples import shipped_examples
from haigh.components.source import Source
from haigh.pipeline.assessment import Weakest
from haigh.sizing.goal import Goal
from haigh.sizing.search import least
from haigh.sizing.sections import size_section
from helpers import AUDITOR, EXAMPLE, FOR_SHAFTS, STEEL, audit, bar, example_with, stresses, write

FIXED = {"Se": "200 MPa"}
BENDING = {"bending": {"amplitude": "100 N*m"}}


def saved(content):
    return write("part.toml", tomlkit.dumps(content))


def bracket(amplitude=282448, mean=338938, Kf=1.3, **shape):
    load = {"bending": {"amplitude": f"{amplitude} N*mm", "mean": f"{mean} N*mm"}}
    top = {
        "material": {"ultimate_strength": "550 MPa", "yield_strength": "414 MPa"},
        "options": {"mean_notch": "nominal"},
    }
    return bar(load, top, diameter=None, given=FIXED | {"Kf": Kf}, **shape or {"width": "25 mm", "height": "50 mm"})


def test_the_lgm_papers_example_3(cli):
    document = cli("size", saved(bracket()), "--criterion", "lgm", "--target", "2.5", "--json").json
    (closed,) = document["closed_forms"]
    assert document["dimensions"] == approx({"height": 40.07, "width": 20.035}, abs=0.005)
    assert (closed["value"], closed["case"], closed["reference"][-6:]) == (
        approx(5360.1, rel=1e-4),
        "dynamic regime",
        "Eq. 25",
    )
    chosen = audit(bracket(Kf=1.2627, width="20 mm", height="40 mm"))
    assert chosen.sections[0].checks["lgm"].value == approx(2.55, abs=0.005)


def test_the_static_regime_and_a_section_known_by_its_modulus(cli):
    part = saved(bracket(112966.5, 508508, 1.16, section_modulus="1000 mm^3"))
    document = cli("size", part, "--criterion", "lgm", "--target", "4.013", "--json").json
    assert (document["dimensions"]["section_modulus"], document["closed_forms"][0]["reference"][-2:]) == (
        approx(5463.45, rel=2e-4),
        "27",
    )
    assert "static regime: Z_needed" in cli("size", part, "--criterion", "lgm", "--target", "4").out


@pytest.mark.parametrize("name", ["sm8-7-1", "ex10-7-2a", "pr10-7-1"])
def test_the_printed_diameters(name):
    example = next(example for example in shipped_examples() if example.name == name)
    for (key, target), section in zip(example.expect.items(), example.component["section"], strict=True):
        content = example.component | {"name": name, "section": [section | {"diameter": "9 mm"}]}
        goal = Goal(AUDITOR, Source(content, ""), [], key.split(":")[0], target)
        printed = audit(content | {"section": [section]}).sections[0].values["d"]
        assert size_section(goal, 0, "", None, False, None).dimensions["diameter"] == approx(printed, rel=0.003)


@pytest.mark.parametrize("standard", FOR_SHAFTS)
@settings(max_examples=4)
@given(st.floats(20, 6000), st.sampled_from([0, 0.5]), st.booleans())
def test_the_size_passes_and_a_little_less_fails(standard, moment, bore, with_torque):
    load = {"bending": {"amplitude": f"{moment} N*m"}}
    load |= {"torsion": {"mean": f"{moment} N*m"}} if with_torque and standard != "strain-life" else {}

    def at(d):
        notch = {"kind": "shoulder", "large_diameter": f"{1.2 * d} mm", "radius": f"{d / 21} mm"}
        top = {"standard": standard, "material": {"name": "42CrMo4"}, "required_life": 2e5}
        return bar(load, top, diameter=f"{d} mm", bore=f"{bore * d} mm", roughness="6 um", notch=notch)

    found = size_section(Goal(AUDITOR, Source(at(30), ""), [], None, None), 0, "", None, False, None).dimensions[
        "diameter"
    ]
    # Under strain-life the constants are estimated, so a cautious reading sets the size.
    less = "incomplete" if standard == "strain-life" else "fail"
    assert (audit(at(found)).verdict, audit(at(0.999 * found)).verdict) == ("pass", less)


def test_a_jump_or_a_narrow_window_never_gives_a_failing_answer():
    jumping = least(lambda at: Weakest(at / 51.02 * (0.99 if at > 51 else 1)), 1, 1000)
    assert (jumping.at, jumping.trial.passes) == (approx(51.02 / 0.99), True)
    assert least(lambda at: Weakest(at / 253.9 if at <= 254 else math.nan), 1, 1000).at == approx(253.9)


@pytest.mark.parametrize(
    ("typed", "expected"), [("5mm", 20), ("R10", 20), ("r40", 20), ("18 mm, 22mm", 22), ("1/4 in", 25.4)]
)
def test_preferred_sizes(cli, typed, expected):
    """By hand the least diameter is (32 * 1.5 * 1e5 / (200 pi))**(1/3) = 19.69 mm."""
    (section,) = cli("size", saved(bar(BENDING, given=FIXED)), "--round", typed, "--json").json["sections"]
    assert (section["dimensions"]["diameter"], section["area_change"]) == approx((expected, (expected / 30) ** 2 - 1))


def test_one_free_dimension(cli):
    flat = saved(bar(BENDING, diameter=None, width="10 mm", height="50 mm", given=FIXED))
    assert cli("size", flat, "--free", "height", "--json").json["dimensions"] == approx(
        {"width": 10, "height": 450**0.5}, rel=1e-4
    )
    tube = saved(bar(BENDING, bore="5 mm", given=FIXED))
    bore = (30**4 - 750 * 32 * 30 / math.pi) ** 0.25
    assert cli("size", tube, "--free", "bore", "--json").json["dimensions"] == approx(
        {"diameter": 30, "bore": bore}, rel=2e-4
    )


def test_writing_keeps_comments_and_units_and_says_what_the_notch_did(cli):
    assert "scaled with the section" in cli("size", EXAMPLE, "--round", "1/4in", "--write", "new.toml").out
    written = Path("new.toml").read_text()
    assert all(
        part in written for part in ('diameter = "1.25 in"', 'radius = "0.125 in"', "# the book's chart readings")
    )
    assert "radius 2.794 mm" in cli("size", EXAMPLE, "--keep-notch").out


def test_a_shaft_is_solved_again(cli):
    shaft = {
        "surface": "machined",
        "fillet_radius": "2 mm",
        "given": {"Se": "200 MPa", "Kf": 1},
        "segment": [{"length": "100 mm", "diameter": "20 mm"}, {"length": "300 mm", "diameter": "25 mm"}],
        "bearing": [{"at": "0 mm"}, {"at": "400 mm"}],
        "load": [{"at": "200 mm", "force_y": "5 kN"}],
    }
    document = cli("size", saved({"name": "shaft", "material": STEEL, "shaft": shaft}), "--json").json
    by_hand = [(32 * 1.5 * moment / (200 * math.pi)) ** (1 / 3) for moment in (250e3, 500e3)]
    assert [segment["dimensions"]["diameter"] for segment in document["sections"]] == approx(by_hand, rel=1e-3)
    stiff = shaft | {"deflection_limit": "0.05 mm", "aligned": True, "bearing": [*shaft["bearing"], {"at": "330 mm"}]}
    result = cli("size", saved({"name": "shaft", "material": STEEL, "shaft": stiff}), "--json").json["result"]
    assert (result["verdict"], result["shaft"]["values"]["deflection_max"]["value"]) == ("pass", approx(0.05, rel=3e-3))


def test_allowed_load_and_sensitivity(cli):
    part = saved(stresses(100, 150))
    assert cli("size", part, "--allowed-load", "--json").json["load_scale"] == approx(4 / 3 / 1.5)
    rates = {
        row["input"].split(".")[-1]: row["percent_per_percent"]
        for row in cli("size", part, "--sensitivity", "--json").json["sensitivities"]
    }
    assert rates == approx(
        {"all loads": -1, "amplitude": -2 / 3, "Se": 2 / 3, "mean": -1 / 3, "ultimate_strength": 1 / 3}, rel=1e-4
    )
    (surface,) = cli("size", saved(bar(BENDING)), "--sensitivity", "--json").json["improvements"]
    assert surface["percent"] == approx(100 * (1.58 * 600**-0.085 / (4.51 * 600**-0.265) - 1))


@pytest.mark.parametrize(
    ("content", "flags", "status", "message"),
    [
        (bar({"bending": {"amplitude": "100 MPa"}}), [], 2, "does not change with the size"),
        (bar({"bending": {"amplitude": "900 kN*m"}}), [], 1, "The best is goodman 0.28"),
        (bar({"bending": {"amplitude": "0 N*m"}}, given=FIXED), [], 1, "Check that it is loaded"),
        (
            bar(notch={"kind": "v_notch", "large_diameter": "36 mm", "radius": "0.1 mm"}),
            [],
            1,
            "incomplete at every size",
        ),
        (bar(), ["--round", "5mm,6mm"], 1, "Add larger ones"),
        (bar(), ["--criterion", "gerber"], 2, "Give a target"),
        (bar(), ["--criterion", "gerber", "--target", "nan"], 2, "above zero"),
        (bar(), ["--criterion", "gerbr", "--target", "2"], 2, "Did you mean"),
    ],
)
def test_no_size_is_printed_without_an_answer(cli, content, flags, status, message):
    ran = cli("size", saved(content), *flags, "--json")
    assert (ran.code, message in ran.out + ran.err, "dimensions" in ran.out) == (status, True, False), ran.out + ran.err


def test_a_failed_audit_points_here(cli):
    assert "haigh size part.toml" in cli("audit", example_with("1260", "2260")).out.splitlines()[-1]
