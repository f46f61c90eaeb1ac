"""Histories on FE results: superposition, the reductions and their traps, and what decides the verdict."""

import json
import math
from pathlib import Path

import meshio
import numpy as np
import pytest
from pytest import approx

from fields.durable import PLAIN, STEEL, TIMES, XX, XY, YY, columns, field, history, oracle, turned, unit_case
from haigh_plugins.rainflow import kernels
from haigh_plugins.rainflow.multiaxial import damage
from helpers import write

UNITS = [[70, 30, 0, -45, 0, 0], [-20, 15, 0, 70, 0, 0], [10, -60, 0, -25, 0, 0]]
LOADS = [
    [1, -0.6, 0.8, -1.2, 0.4, 1.5, -0.3, -0.9],
    [0.2, 1, -0.7, 0.5, -1.3, 0.1, 1.1, -0.4],
    [-0.5, 0.3, 1.2, -0.8, 0.6, -1, 0.2, 0.9],
]
REPEATING = ("--residue", "repeating")
SINE, COSINE = np.sin(TIMES), np.cos(TIMES)
FOREVER = ("--repeats", "1e8")


def amplitude(nodes):
    """That of the one cycle that does this damage."""
    return 100 * (1e6 * nodes["D"]) ** 0.2


def result(ran):
    return ran.json["results"][0]


@pytest.mark.parametrize(
    ("reduction", "expected"),
    [("von_mises", 9.2377858e-05), ("principal", 1.494405e-05), ("normal_plane", 1.4323425e-05)],
)
def test_three_load_cases_at_one_node(cli, reduction, expected):
    ran, nodes = field(cli, UNITS, LOADS, "--reduce", reduction, *REPEATING)
    assert (nodes["D"][0], nodes["life"][0]) == approx((expected, 1 / expected), rel=1e-6)
    assert reduction != "normal_plane" or nodes["plane"][0] == 150
    assert result(ran)["verdict"] == "pass"
    verified = cli("verify", "--json").json
    assert verified["sound"] and "missing" not in json.dumps(verified["unchecked"])


def test_components_are_added_before_the_turns_are_found(cli):
    times = np.arange(360) * np.pi / 180
    nodes = field(cli, [100 * XX, 100 * XX], [np.sin(times), np.cos(times)], *REPEATING)[1]
    assert (amplitude(nodes)[0], nodes["proportional"][0]) == approx((141.42136, 1))


@pytest.mark.parametrize(
    ("case", "more", "expected"),
    [
        (100 * XY, ["--reduce", "von_mises"], 86.60254 * 2**0.2),
        (100 * XY, ["--reduce", "principal"], 50 * 2**0.2),
        (100 * XY, [], 173.20508),
        (100 * XY, ["--reduce", "von_mises", "--steady", "steady.csv"], 23.205081 * 2**0.2),
        (100 * (XX + YY), ["--reduce", "findley"], 0.31857279 * 313.9),
    ],
)
def test_the_traps_of_each_reduction(cli, case, more, expected):
    unit_case("steady.csv", 300 * XX)
    assert amplitude(field(cli, [case], [SINE], *more, *REPEATING)[1]) == approx([expected], rel=3e-4)


@pytest.mark.parametrize("reduction", ["von_mises", "principal", "normal_plane"])
@pytest.mark.parametrize(("shear", "verdict"), [(110, "incomplete"), (70, "pass")])
def test_a_reduction_that_reads_low_in_torsion_cannot_pass_alone(cli, reduction, shear, verdict):
    """Se / 1.5 is 133 MPa, and the von Mises amplitudes are 191 and 121 MPa."""
    ran = field(cli, [shear * XY], [SINE], "--reduce", reduction, *FOREVER, component=STEEL)[0]
    assert result(ran)["verdict"] == verdict
    assert "chosen_reduction" in json.dumps(result(ran)["assumptions"])


def test_the_cautious_reading_finds_a_node_that_the_chosen_method_ranks_low(cli):
    cases = [[*(np.linspace(110, 120, 150)[:, None] * XX), 110 * XY]]
    ran = field(cli, cases, [SINE], "--reduce", "von_mises", *FOREVER, component=STEEL)[0]
    assert result(ran)["verdict"] == "incomplete" and "node 151" in ran.out


@pytest.mark.parametrize(("size", "verdict"), [(75, "fail"), (65, "pass")])
def test_loading_out_of_step_takes_findleys_planes(cli, size, verdict):
    cases = [[size * XX, size * XX], [size * XY, 0 * XY]]
    ran, nodes = field(cli, cases, [SINE, COSINE], *FOREVER, component=STEEL)
    assert (result(ran)["verdict"], nodes["proportional"].tolist()) == (verdict, [0, 1])
    chosen = field(cli, cases, [SINE, COSINE], *FOREVER, "--reduce", "findley", component=STEEL)[1]
    assert nodes["amplitude"] == approx(chosen["amplitude"], rel=1e-3)


@pytest.mark.parametrize(("more", "verdict"), [([], "incomplete"), (["--reduce", "findley"], "pass")])
def test_a_trace_of_shear_does_not_lift_a_node_past_goodman(cli, more, verdict):
    """Goodman's factor is 1 / (0.25 + 0.444) = 1.44, and Findley's 200 / 126 = 1.59."""
    steady = ("--steady", unit_case("steady.csv", 400 * XX))
    weak = STEEL.replace('given.Se = "200 MPa"', 'given = { Se = "200 MPa", f_over_t = 1.8 }')
    ran = field(cli, [50 * XX, 2 * XY], [SINE, COSINE], *steady, *FOREVER, *more, component=weak)[0]
    assert result(ran)["verdict"] == verdict
    assert result(field(cli, [50 * XX], [SINE], *steady, *FOREVER, component=weak)[0])["verdict"] == "fail"


@pytest.mark.parametrize(("steady", "verdict"), [(-700, "fail"), (-500, "pass")])
def test_a_node_that_yields_fails_with_no_damage(cli, steady, verdict):
    cases, held = [[*[100 * XX] * 20, 0 * XX]], unit_case("steady.csv", [*[0 * XX] * 20, steady * XX])
    ran, nodes = field(cli, cases, [SINE], "--steady", held, component=STEEL)
    assert (result(ran)["verdict"], ran.json["field"]["failed"], nodes["D"].max()) == (verdict, verdict == "fail", 0)


def test_a_node_with_no_life_figure_has_no_damage_of_zero(cli):
    ran, nodes = field(cli, [[1000 * XX, 10 * XX, 0 * XX]], [SINE], component=STEEL)
    assert ran.code == 1 and math.isnan(nodes["D"][0]) and nodes["D"][1:].tolist() == [0, 0]
    titanium = PLAIN.replace("[material]", '[material]\nkind = "titanium"').partition("given")[0]
    ran, nodes = field(cli, [[10 * XX] * 2, [10 * XY, 0 * XY]], [SINE, COSINE], component=titanium)
    assert (result(ran)["verdict"], np.isnan(nodes["D"]).tolist()) == ("incomplete", [True, False])
    assert "f_over_t" in ran.out


def test_an_untyped_load_type_must_pass_as_axial_too(cli):
    """Se is 0.886 * 0.902 * 450 = 360 MPa in bending, and 0.886 * 0.85 * 450 = 339 MPa under axial load."""
    estimated = STEEL.partition("given")[0]
    for stress, verdict in ((233, "incomplete"), (220, "pass")):
        assert (
            result(field(cli, [stress * XX], [SINE], *FOREVER, component=estimated, load_type=())[0])["verdict"]
            == verdict
        )


@pytest.mark.parametrize("reduction", ["von_mises", "principal", "normal_plane", "findley", "dang_van", "crossland"])
def test_turning_the_axes_changes_no_damage(cli, reduction):
    random = np.random.default_rng(3)
    rotations = [np.eye(3), *np.linalg.qr(random.normal(size=(3, 3, 3)))[0]]
    cases = np.swapaxes([turned(UNITS, one) for one in rotations], 0, 1)
    found = field(cli, cases, LOADS, "--reduce", reduction)[1]["D"]
    assert found == approx(found[0], rel={"normal_plane": 0.05, "findley": 0.01}.get(reduction, 1e-5))


@pytest.mark.parametrize("seed", range(3))
def test_random_nodes_against_another_counter(cli, seed):
    random = np.random.default_rng(seed)
    cases, signals = 60 * random.normal(size=(3, 7, 6)) * [1, 1, 0, 1, 0, 0], random.normal(size=(3, 60))
    xx, yy, _, xy, *_ = np.einsum("cnk,ct->knt", cases, signals)
    signed = np.sign(xx + yy) * np.sqrt(xx**2 - xx * yy + yy**2 + 3 * xy**2)
    assert field(cli, cases, signals, "--reduce", "von_mises")[1]["D"] == approx(list(map(oracle, signed)), rel=1e-6)
    turns = np.radians(np.arange(0, 180, 10))[:, None, None]
    normal = xx * np.cos(turns) ** 2 + yy * np.sin(turns) ** 2 + xy * np.sin(2 * turns)
    expected = np.apply_along_axis(oracle, 2, normal).max(axis=0)
    assert field(cli, cases, signals, "--reduce", "normal_plane")[1]["D"] == approx(expected, rel=1e-6)


@pytest.mark.parametrize("residue", ["half", "repeating"])
def test_one_signal_counted_once_gives_what_counting_each_plane_does(cli, residue):
    signal, more = np.random.default_rng(1).normal(size=30), ("--reduce", "findley", "--residue", residue)
    more += ("--steady", unit_case("steady.csv", UNITS[1]))
    once = field(cli, UNITS[:1], [signal], *more)[1]["D"]
    assert field(cli, [UNITS[0], 0 * XX], [signal, signal[::-1]], *more)[1]["D"] == approx(once, rel=2e-3)


@pytest.mark.parametrize(
    "top",
    [
        'options.miner = "haibach"',
        'options = { life_criterion = "walker", mean_notch = "dowling" }',
        'standard = "norton"',
    ],
)
def test_compiled_equations_give_what_numpy_does(cli, monkeypatch, top):
    random = np.random.default_rng(5)
    arguments = cli, 50 * random.normal(size=(2, 40, 6)), random.normal(size=(2, 50)), "--reduce", "von_mises"
    own = {"component": f"{top}\n{STEEL.partition('given')[0]}", "load_type": ("--load-type", "axial")}
    plain = field(*arguments, "--criterion", "gerber=1.7", **own)[1]
    monkeypatch.setattr(damage, "COMPILE_FROM", 1)
    monkeypatch.setattr(kernels, "COMPILE_FROM", 1)
    damage._compiled.cache_clear()
    quick = field(*arguments, "--criterion", "gerber=1.7", **own)[1]
    assert damage._compiled.cache_info().currsize and damage._compiled.cache_info().currsize < 3
    assert (plain["D"] > 0).sum() > 10
    for key, values in plain.items():
        assert quick[key] == approx(values, rel=1e-6, nan_ok=True), key


@pytest.mark.parametrize("standard", ["shigley-10", "strain-life", "asme-viii-2"])
def test_a_node_has_the_damage_of_the_same_section(cli, standard):
    signal = 120 * np.random.default_rng(2).normal(size=40) + 50
    part = (
        f'standard = "{standard}"\n'
        + STEEL.partition("diameter")[0]
        + {
            "shigley-10": 'given = { Se = "200 MPa", Kf = 1 }\n',
            "strain-life": "given.Kf = 1\n",
            "asme-viii-2": 'given.Kf = 1\nrange_limit = "900 MPa"\n',
        }[standard]
    )
    part = part.replace("[material]", '[material]\nelastic_modulus = "200 GPa"').replace('"900 MPa', '"850 MPa')
    part = part.replace("[material]", '[material]\nsteel_class = "carbon"') if standard == "asme-viii-2" else part
    ran, nodes = field(cli, [[XX, -0.5 * XX]], [signal], component=part)
    assert ran.code < 2, ran.err
    write("bar.toml", part + 'load = [{ bending = { history = "run.csv", unit = "MPa" } }]')
    own = [one["values"]["D"]["value"] for one in cli("audit", "bar.toml", "--json").json["results"][0]["sections"]]
    assert nodes["D"][0] == approx(own[0], rel=1e-6) and nodes["D"][0] > 0


def test_a_signal_with_a_unit_needs_the_load_of_its_case(cli):
    arguments = cli, [50 * XX], [2 * SINE]
    assert "--solved-for" in field(*arguments, titles=["F [kN]"])[0].err
    assert "--solved-for" in field(*arguments, "--solved-for", "500", titles=["F [kN]"])[0].err
    assert "--solved-for" in field(*arguments, "--solved-for", "5 N*m", titles=["F [kN]"])[0].err
    assert amplitude(field(*arguments, "--solved-for", "500 N", *REPEATING, titles=["F [kN]"])[1]) == approx([200])
    assert amplitude(field(*arguments, "--solved-for", "2 g", *REPEATING, titles=["a [g]"])[1]) == approx([50])


def test_cases_are_paired_by_their_labels_and_signals_by_their_names(cli):
    files = unit_case("a.csv", [100 * XX, 0 * XX]), unit_case("b.csv", [30 * XX, 0 * XX], [2, 1])
    files += (unit_case("c.csv", [0 * XX, 5 * XX]),)
    history([SINE, 2 * SINE, 3 * SINE, SINE])
    more = [word for name in "cba" for word in ("--column", name)]
    cli(
        "field",
        *files,
        "--history",
        "run.csv",
        *more,
        "--component",
        write("part.toml", PLAIN),
        "--unit",
        "MPa",
        "-o",
        "out.csv",
        *REPEATING,
    )
    assert amplitude(columns()) == approx([300, 65])


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["a.csv", "other.csv", "--unit", "MPa"], "only one has node 2"),
        (["a.csv", "--unit", "MPa"], "column b: this signal has no load case"),
        (["a.csv", "a.csv", "a.csv", "--unit", "MPa"], "3 unit load cases need as many signals"),
        (["a.csv", "a.csv"], "states no unit"),
        (["a.csv", "a.csv", "--unit", "MPa", "--ratio", "0"], "no --ratio"),
        (["a.csv", "a.csv", "--unit", "MPa", "--repeats", "0"], "repeats"),
        (["a.csv", "a.csv", "--unit", "MPa", "--standard", "din743"], "nominal stresses"),
        (["a.csv", "a.csv", "--unit", "MPa", "--history", "short.csv"], "short.csv"),
    ],
)
def test_bad_input_is_named_and_leaves_nothing(cli, arguments, named):
    (
        unit_case("a.csv", [XX, XX]),
        unit_case("other.csv", [XX, XX], [1, 3]),
        write("short.csv", "a,b\n1,2\n-1,0\n1,\n0,\n"),
    )
    ran = cli(
        "field",
        "--history",
        history([SINE, COSINE]),
        "--component",
        write("part.toml", PLAIN),
        "-o",
        "out.csv",
        *arguments,
    )
    assert ran.code == 2 and named in ran.err
    assert not Path("out.csv").exists() and not Path("haigh.db").exists()


def test_the_record_goes_stale_with_its_history_and_cannot_pass_again_by_itself(cli):
    assert field(cli, UNITS, LOADS)[0].code == 0
    assert "stale" not in cli("status").out.lower().replace("0 stale", "")
    history(np.multiply(LOADS, 2))
    assert "run.csv has changed" in cli("status").out
    assert cli("audit", "--all").code == 1


def test_a_mesh_gets_its_damage_as_vtu_and_as_a_picture(cli):
    points = [[x, y, 0.0] for x in (0, 10, 20, 30) for y in (0, 10)]
    tensors = np.outer([0, 0, 10, 10, 50, 50, 90, 100], XX)
    meshio.Mesh(points, [("quad", [[0, 2, 3, 1], [2, 4, 5, 3], [4, 6, 7, 5]])], {"S": tensors}).write("a.vtu")
    own = ("--history", history([SINE]), "--component", write("part.toml", PLAIN), "--unit", "MPa", *REPEATING)
    drawn = cli("field", "a.vtu", *own, "-o", "out.vtu", "--json").json["field"]["map"]
    assert meshio.read("out.vtu").point_data["D"] == approx((tensors[:, 0] / 100) ** 5 / 1e6)
    assert drawn["mark"] == [240, 80] and "0" not in "".join(drawn["rows"])
    assert (drawn["rows"][40][0], drawn["rows"][40][-1]) == ("1", "5")
    assert cli("report", "part (field)", "-o", "a.html").code == 0
    assert "Damage on the part" in Path("a.html").read_text(encoding="utf-8")


def test_an_interrupted_run_leaves_nothing(cli, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("haigh.fields.durability.Durability._worst_in_each_worst_case", interrupt)
    assert field(cli, UNITS, LOADS)[0].code == 130
    assert sorted(path.name for path in Path().iterdir() if "out" in path.name or ".db" in path.name) == []


def test_without_the_extra_a_long_job_says_how_to_get_it(cli, monkeypatch):
    monkeypatch.setattr("haigh_plugins.stress_fields.scanning.compiler", lambda: None)
    assert "[fast]" not in field(cli, UNITS, LOADS)[0].err
    monkeypatch.setattr("haigh_plugins.stress_fields.scanning._LONG", 1000)
    assert "[fast]" in field(cli, UNITS, LOADS)[0].err


def test_many_harmless_nodes_hide_none_from_the_cautious_readings(cli):
    """The last node's shear cycles are many and small; or its mean is one that Findley's criterion takes mildly."""
    slow, quick = np.repeat([1, -1], 45), np.resize([1, -1], 90)
    cases = [[*[190 * XX] * 130, 0 * XX], [*[0 * XX] * 130, 130 * XY]]
    ran = field(cli, cases, [slow, quick], "--reduce", "von_mises", "--repeats", "5000", component=STEEL)[0]
    assert result(ran)["verdict"] == "incomplete" and "node 131" in ran.out
    steady = unit_case("steady.csv", [*[-200 * XX] * 300, 190 * XY])
    ran, nodes = field(cli, [[*[130 * XX] * 300, 70 * XX]], [SINE], "--steady", steady, *FOREVER, component=STEEL)
    assert result(ran)["verdict"] == "incomplete" and "node 301" in ran.out
    assert nodes["reserve"][0] == approx(200 / 130 / 1.5)
