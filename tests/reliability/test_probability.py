"""The probability of failure: closed forms, published cases, what is counted, and the record."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
import tomlkit
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, stats

import haigh
from haigh.authoring.examples import result_of, shipped_examples
from haigh.components.source import Source
from haigh.pipeline import recording
from haigh.reliability.distributions import DISTRIBUTIONS
from haigh.reliability.form import design_point
from haigh.reliability.sampling import sampled, upper_bound
from helpers import AUDITOR, ROOT, audit, bar, mpa, stresses, write

USUAL = {"Se": "15 %", "load": "20 %"}
SPREADS = st.floats(0.02, 0.25)


def chance(content, criterion="goodman", standard=None):
    assessment = AUDITOR.assess(Source(content, "part.toml"), [standard] if standard else [])
    return recording.result_of(assessment, True, criterion).context["probability"]


def lognormal_beta(factor, *spreads):
    """The last spread is the stress's."""
    variances = np.log1p(np.square(spreads))
    return (math.log(factor) - variances[:-1].sum() / 2 + variances[-1] / 2) / math.sqrt(variances.sum())


def saved(content, name="part.toml"):
    return write(name, tomlkit.dumps(content))


@settings(max_examples=25)
@given(st.floats(60, 260), SPREADS, SPREADS)
def test_a_lognormal_pair_meets_its_closed_form(amplitude, strength, load):
    found = chance(stresses(amplitude, scatter={"Se": strength, "load": load}))
    beta = lognormal_beta(200 / amplitude, strength, load)
    assert (found["beta"], found["probability"]) == approx((beta, stats.norm.sf(beta)), rel=1e-4, abs=1e-300)
    assert found["shares"]["Se"] == approx(1 / (1 + math.log1p(load**2) / math.log1p(strength**2)), abs=1e-5)
    assert found["sampled"]["probability"] == approx(found["probability"], rel=0.12)


@settings(max_examples=25)
@given(st.floats(60, 190), st.floats(0.02, 0.15), SPREADS)
def test_a_normal_pair_meets_its_closed_form(amplitude, strength, load):
    scatter = {
        "Se": {"distribution": "normal", "sd": mpa(200 * strength)},
        "load": {"distribution": "normal", "cv": load},
    }
    expected = (200 - amplitude) / math.hypot(200 * strength, amplitude * load)
    assert chance(stresses(amplitude, scatter=scatter))["beta"] == approx(expected, rel=1e-4)


@settings(max_examples=25)
@given(st.floats(40, 120), st.integers(0, 150), SPREADS, st.sampled_from(list(DISTRIBUTIONS)), st.floats(1.02, 1.3))
def test_more_load_or_scatter_never_lowers_it(amplitude, mean, spread, kind, more):
    def found(scale, wider):
        scatter = {"Se": {"distribution": kind, "cv": spread * wider}, "load": "10 %"}
        return chance(stresses(amplitude * scale, mean * scale, scatter=scatter), None)["form"]["probability"]

    assert (least := found(1, 1)) < 0.5
    assert found(more, 1) >= least and found(1, more) >= least * (1 - 1e-6)


@pytest.mark.parametrize("kind", DISTRIBUTIONS)
def test_each_distribution_has_the_mean_1_and_its_coefficient(kind):
    u, weights = np.polynomial.hermite_e.hermegauss(120)
    values = DISTRIBUTIONS[kind](u, 0.2)
    assert (weights @ values, weights @ (values - 1) ** 2) == approx(np.array([1, 0.04]) * weights.sum(), rel=1e-6)


def test_weibull_and_uniform_against_integration():
    strength, load = (
        stats.weibull_min(12.153434, scale=200 / math.gamma(1 + 1 / 12.153434)),
        stats.uniform(100 - 20 * 3**0.5, 40 * 3**0.5),
    )
    exact = integrate.quad(lambda stress: load.pdf(stress) * strength.cdf(stress), *load.support())[0]
    found = chance(
        stresses(
            100,
            scatter={
                "Se": {"distribution": "weibull", "cv": "10 %"},
                "load": {"distribution": "uniform", "cv": "20 %"},
            },
        )
    )
    assert found["sampled"]["probability"] == approx(exact, rel=0.05) and found["counts"] >= 0.95 * exact
    bounded = {key: {"distribution": "uniform", "cv": "5 %"} for key in USUAL}
    assert chance(stresses(100, scatter=bounded))["probability"] == 0


def test_the_bound_covers_as_often_as_it_claims():
    """Goodman's line in two lognormal variables, whose probability is one integral."""

    def margin(u):
        return -np.log(0.3 * np.exp(0.25 * u[:, 0]) + 0.2 * np.exp(0.25 * u[:, 1]))

    def beyond(first):
        return stats.norm.sf(np.log(max(1 - 0.3 * math.exp(0.25 * first), 1e-300) / 0.2) / 0.25)

    exact = integrate.quad(lambda first: stats.norm.pdf(first) * beyond(first), -8, 12, points=[3, 4.8], limit=200)[0]
    point = design_point(margin, 2)
    covered = [sampled(margin, [point], 2, (seed,), 300).upper >= exact for seed in range(400)]
    assert 0.94 <= np.mean(covered) < 1


@pytest.mark.parametrize(
    ("failures", "trials", "upper"),
    [(0, 10**4, 0.00029952836), (0, 10**6, 2.9957278e-06), (5, 10**5, 0.00010512745), (292, 10**4, 0.032123139)],
)
def test_clopper_and_pearsons_bound(failures, trials, upper):
    assert upper_bound(failures, trials) == approx(upper, rel=1e-6)


@pytest.mark.parametrize(("name", "beta"), [("sh9-6-20", 3.8806911), ("stressed-beam", 1.8810465)])
def test_form_against_another_program(name, beta):
    example = next(one for one in shipped_examples() if one.name == name)
    assert result_of(AUDITOR, example).context["probability"]["beta"] == approx(
        beta, rel=0.0015 if name == "sh9-6-20" else 1e-6
    )  # its ka is the fit in kpsi


def test_a_second_way_to_fail_that_form_misses_is_found_by_sampling():
    def margin(u):
        return np.minimum(4 - u[:, 0], 3 * (3.8 + u[:, 0]))

    point = design_point(margin, 2)
    assert point.beta == approx(4)
    assert sampled(margin, [point], 2, (1,), 8000).probability == approx(stats.norm.sf([4, 3.8]).sum(), rel=0.06)


def test_a_sample_with_no_number_counts_as_failed_and_contradicts_form(cli):
    """Past 254 mm the size factor has no value, and nothing else is near failing."""
    content = bar(
        {"bending": {"amplitude": "60 MPa"}}, {"scatter": {"diameter": "2 %", "load": "20 %"}}, diameter="245 mm"
    )
    found = cli("probability", saved(content), "--criterion", "goodman", "--json").json
    assert found["probability"] == approx(stats.norm.sf(math.log(254 / 245) / 0.02 + 0.01), rel=0.15)
    assert found["form"]["contradicted"] and "more failures than FORM" in found["notes"][0]


def test_a_notch_factor_may_fall_below_1_in_a_sample():
    found = chance(stresses(100, scatter={"Kf": "30 %", "load": "none"}))
    assert (
        found["beta"]
        == approx(lognormal_beta(2, 0.3))
        == approx(-stats.norm.ppf(found["sampled"]["probability"]), rel=0.01)
    )


def test_every_mode_and_section_is_counted_once():
    one = stresses(100, scatter=USUAL)
    twice = one | {"section": [own | {"name": name} for name in "ab" for own in one["section"]]}
    assert chance(twice)["probability"] == approx(2 * chance(one)["probability"])
    # Yield governs, and langer and von_mises are one way to fail.
    steady = chance(stresses(1, 300, scatter={"Sy": "8 %", "load": "10 %"}), None)
    assert steady["beta"] == approx(lognormal_beta(450 / 301, 0.08, 0.1), rel=1e-4)
    assert chance(stresses(1, 300, scatter={"Sy": "8 %", "load": "10 %"}))["probability"] < 1e-10


def test_one_load_case_has_one_probability_in_every_form():
    curve = {"strength": "200 MPa", "cycles": 1e6, "slope": 5, "takes": "amplitude"}
    write("run.csv", "150\n-150\n")

    def found(load, **top):
        material = {"ultimate_strength": "3000 MPa", "yield_strength": "3000 MPa", "sn_curve": curve}
        return chance(
            {"name": "a", "material": material, "scatter": USUAL, "section": [{"load": [load]}], **top}, None
        )["beta"]

    level, expected = {"bending": {"amplitude": "150 MPa"}}, lognormal_beta(200 * 10**0.2 / 150, 0.15, 0.2)
    history = {"bending": {"history": "run.csv", "unit": "MPa", "repeats": 1e5}}
    assert [found(level, required_life=1e5), found(level | {"cycles": 1e5}), found(history)] == approx(
        [expected] * 3, rel=1e-3
    )


def test_a_curves_own_scatter_is_never_taken_as_none():
    curve = {"strength": "200 MPa", "cycles": 1e6, "slope": 5, "takes": "amplitude", "TS": 1.5}
    content = {"name": "a", "scatter": {"load": "none"}, "section": [{"load": [{"bending": {"amplitude": "120 MPa"}}]}]}
    for holds_for, shift in (("50 %", 0), ("90 %", 1.28155)):
        material = {
            "ultimate_strength": "900 MPa",
            "yield_strength": "800 MPa",
            "sn_curve": curve | {"holds_for": holds_for},
        }
        assert chance(content | {"material": material})["beta"] == approx(
            math.log(200 / 120) / math.log(1.5) * 2.5631 + shift, rel=1e-4
        )


def test_a_given_stress_and_a_deflection_grow_with_the_load():
    content = stresses(1, scatter=USUAL)
    content["section"][0]["given"] |= {"sigma_a": "100 MPa"}
    assert chance(content)["beta"] == approx(lognormal_beta(2, 0.15, 0.2))
    bracket = tomlkit.loads((ROOT / "examples" / "lgm-bracket.toml").read_text()).unwrap() | {"scatter": USUAL}
    bent = next(one for one in chance(bracket, None)["modes"] if "deflection" in one["check"])
    assert bent["beta"] == approx(lognormal_beta(0.51 / 0.19598744, 0.2), rel=1e-4)


@pytest.mark.parametrize(
    ("top", "named"),
    [
        ({"scatter": USUAL, "reliability": "99 %"}, "count the scatter twice"),
        ({"scatter": {"Se": "15 %"}}, "scatter of the load"),
        ({"scatter": USUAL | {"ka": "5 %"}}, "does not reach it"),
        ({"scatter": USUAL | {"See": "5 %"}}, "Did you mean"),
        ({"scatter": USUAL | {"torsion": "5 %"}}, "no such load"),
        ({"scatter": USUAL | {"Se": 15}}, "no coefficient of variation"),
        ({"scatter": USUAL | {"Se": "-5 %"}}, "not negative"),
        ({"scatter": USUAL | {"Se": {"sd": "5 mm"}}}, "scatter.Se.sd"),
        ({"scatter": USUAL | {"Se": {"distribution": "gumbel", "cv": 0.1}}}, "lognormal"),
        ({"scatter": USUAL | {"set": "norton"}}, "shigley"),
        ({}, "needs it"),
    ],
)
def test_bad_scatter_is_refused_by_name(cli, top, named):
    ran = cli("probability", saved(stresses(100, **top)))
    assert ran.code == 2 and named in ran.err


def test_the_set_asks_for_what_a_given_limit_hides(cli):
    ran = cli("probability", saved(stresses(100, scatter={"set": "shigley", "load": "10 %"})))
    assert ran.code == 1 and "Se is given" in ran.out


@pytest.mark.parametrize(("allowed", "verdict"), [(1e-3, "fail"), (3e-3, "pass")])
def test_a_required_probability_is_a_check_that_verify_finds_again(cli, allowed, verdict):
    """It is 2.3e-3, while goodman's factor of 2 passes."""
    file = saved(stresses(100, scatter=USUAL, allowed_probability=allowed))
    found = cli("audit", file, "--json").json["results"][0]
    assert (found["verdict"], cli("probability", file, "--json").json["verdict"]) == (verdict, verdict)
    assert found["context"]["probability"]["sampled"]["seed"] == 1
    assert cli("report", "part", "-o", "part.pdf").code == 0
    verified = cli("verify", "part.pdf", "--json").json
    assert verified["sound"] and "probability" not in json.dumps(verified["unchecked"])
    assert "ranking, not a forecast" in " ".join(cli("show", "part").out.split())
    assert cli("status").out.count("changed") == 0


def test_verify_notices_other_limit_states_than_the_figure_came_from():
    from haigh.verifying.procedures import procedure_findings

    result = audit(stresses(100, scatter=USUAL, allowed_probability=0.01))
    assert list(procedure_findings(result, Path(), AUDITOR.registry)) == []
    result.context["limit_states"]["sections"][0]["modes"][0]["acts"][0]["cv"] = 0.16
    assert {kind for kind, _ in procedure_findings(result, Path(), AUDITOR.registry)} == {"damage"}


def test_a_standard_that_requires_it_passes_nothing_without(cli):
    write("acme.toml", 'id = "acme"\ntitle = "Acme"\nextends = "shigley-10"\nprobability.allowed = 1e-3\n')
    assert audit(stresses(10), "acme.toml").verdict == "incomplete"
    assert audit(stresses(100, scatter=USUAL, allowed_probability=0.1), "acme.toml").verdict == "fail"
    assert audit(stresses(80, scatter=USUAL), "acme.toml").verdict == "pass"
    write("parts.csv", "name,Sut [MPa],Sy [MPa],Se [MPa],bending amplitude [MPa]\na,600,450,200,10\nb,600,450,200,11\n")
    assert "0 pass" in cli("audit", "parts.csv", "--standard", "acme.toml").out
    with pytest.raises(haigh.InputError, match="no arrays"):
        haigh.evaluate(stresses(10), standard="acme.toml")


@pytest.mark.parametrize(("peak", "verdict"), [(190, "incomplete"), (100, "pass")])
def test_it_must_hold_on_the_cautious_readings_too(cli, peak, verdict):
    content = stresses(0, scatter=USUAL | {"Sy": "5 %"}, allowed_probability=1e-3)
    content["section"][0]["load"] = [{"bending": {"peak": mpa(peak)}}]
    assert audit(content | {"allowed_probability": 0.4}).verdict == "pass"
    assert haigh.audit(content, db="haigh.db").verdict == verdict
    assert cli("verify").code == 0 and cli("report", "part", "-o", "part.html").code == 0


@pytest.mark.parametrize("more", [["--probability", "1e-4", "--criterion", "goodman"], []])
def test_sizing_finds_the_diameter_of_the_closed_form(cli, more):
    top = {"scatter": USUAL} | ({} if more else {"allowed_probability": 1e-4})
    found = cli(
        "size", saved(bar({"bending": {"amplitude": "100 N*m"}}, top, given={"Se": "200 MPa"})), *more, "--json"
    ).json
    factor = 200 * math.pi * found["dimensions"]["diameter"] ** 3 / 32 / 1e5
    assert 0.95e-4 < stats.norm.sf(lognormal_beta(factor, 0.15, 0.2)) <= 1e-4


@pytest.mark.parametrize(
    "starter", ["weld", "bolt", "spring", "shaft", "din743", "strain-life", "asme-viii-2", "dnv-rp-c203"]
)
def test_it_works_under_every_family_of_standards(cli, starter):
    content = tomlkit.loads((ROOT / "standards" / "starters" / f"{starter}.toml").read_text()).unwrap()
    content.pop("reliability", None)
    found = [chance(content | {"scatter": {"load": spread}}, None)["probability"] for spread in (0.3, 0.5)]
    assert found[0] > 0 and (found[0] < found[1] or found[0] > 0.5)
    haigh.audit(content | {"scatter": {"load": 0.3}, "allowed_probability": 0.4}, db="haigh.db")
    assert cli("verify").code == 0


def din_duty(scatter):
    levels = [{"cycles": cycles, "bending": {"amplitude": f"{size} N*m"}} for cycles, size in ((1e4, 600), (1e6, 300))]
    notch = {"kind": "shoulder", "large_diameter": "40 mm", "radius": "2 mm"}
    section = {"diameter": "30 mm", "roughness": "6 um", "notch": notch, "load_changes": 0, "load": levels}
    return {
        "name": "a",
        "standard": "din743",
        "material": {"name": "34CrMo4"},
        "section": [section],
        "scatter": scatter,
    }


def changes(scatter):
    levels = [{"cycles": 1e5, "bending": {"mean": f"{mean} N*m", "amplitude": "20 N*m"}} for mean in (300, -200)]
    content = bar(top={"scatter": scatter}, rotating=False, load_changes=1e5)
    content["section"][0]["load"] = levels
    return content


def bent_shaft(scatter):
    shaft = {
        "surface": "machined",
        "deflection_limit": "0.21 mm",
        "segment": [{"length": "400 mm", "diameter": "35 mm"}],
    }
    shaft |= {"bearing": [{"at": "0 mm"}, {"at": "400 mm"}], "load": [{"at": "200 mm", "force_y": "-2 kN"}]}
    return {"name": "a", "material": {"name": "42CrMo4"}, "shaft": shaft, "scatter": scatter}


@pytest.mark.parametrize("make", [din_duty, changes, bent_shaft])
def test_scatter_reaches_what_a_procedure_supplies_or_there_is_no_figure(make):
    own, every = (chance(make({"load": "none", key: "15 %"}), None) for key in ("bending", "load"))
    assert own["beta"] == approx(every["beta"], rel=1e-4) and own["beta"] < 8
    assert "cannot act in full" in chance(make({"load": "10 %", "diameter": "5 %"}), None)["reason"]


def test_a_diameter_may_scatter_in_a_plain_duty_cycle():
    content = changes({"load": "none", "diameter": "5 %"})
    content["section"][0]["load_changes"] = 0
    assert 0 < chance(content, None)["probability"] < 1e-6
