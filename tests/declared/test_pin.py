"""All that one declaration gives."""

import csv
from pathlib import Path

import jsonschema
import numpy as np
import pytest
import tomli
import tomlkit
from pytest import approx

import haigh
from declared.pin import PIN, extended, pin
from helpers import EXAMPLE, write


@pytest.fixture(autouse=True)
def standard(isolated):
    write("pin.toml", PIN)


def saved(content, name="part.toml"):
    return write(name, tomlkit.dumps(content))


def factor(content, key="bearing"):
    return haigh.audit(content).sections[0].checks[key].value


@pytest.mark.parametrize(
    ("part", "value", "code"),
    [(pin(), 2, 0), (pin("1.4 kN"), 1 / 0.7, 1), (pin("7 kN", fit="Fixed", lug_thickness="2 cm"), 2, 0)],
)
def test_an_audit(cli, part, value, code):
    ran = cli("audit", saved(part), "--json")
    (section,) = ran.result["sections"]
    assert (ran.code, section["checks"]["bearing"]["value"], ran.result["warnings"]) == (code, approx(value), [])
    assert section["values"]["t_lug"]["origin"] == ("input" if "lug_thickness" in part["section"][0] else "default")
    assert section["values"]["d_pin"]["key"] == "section.pin_diameter"


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (pin(pin_diameter="10 kN"), "pin_diameter: .* Write a length"),
        (pin(pin_diameter="-10 mm"), "pin_diameter: .* greater than zero"),
        (pin(pin_diameter=None), "pin_diameter: this value is needed"),
        (pin(fit=None), "fit: this choice is needed. Add it: sliding, fixed"),
        (pin(fit="slidng"), 'Did you mean "sliding"'),
        (pin(pin_diamter="3 mm"), 'Did you mean "pin_diameter"'),
        (pin(load=[{"name": "a"}]), "pin_force: this value is needed"),
        (pin(load=[{"pin_force": "1 kN", "fit": "fixed"}]), "belongs further up"),
        (pin(given={"d_pin": "20 mm"}), "Type it as section.pin_diameter"),
    ],
)
def test_bad_input(part, message):
    with pytest.raises(haigh.InputError, match=message):
        haigh.audit(part)


def test_a_list_runs_as_its_parts_do(cli):
    rows = "name,pin diameter [mm],fit,pin force [kN]\nA,10,sliding,1\nB,10,Sliding,2\nC,20,fixed,7\n"
    assert cli("audit", write("pins.csv", rows), "--standard", "pin.toml", "-o", "out.csv").code == 1
    found = list(csv.DictReader(Path("out.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [(row["verdict"], float(row["bearing"])) for row in found] == [("pass", 2), ("fail", 1), ("pass", 2)]
    assert (
        'row 3, column "fit"'
        in cli("audit", write("pins.csv", rows.replace("Sliding", "loose")), "--standard", "pin.toml").err
    )
    assert cli("verify").code == 0


def test_arrays():
    (found,) = haigh.evaluate(pin(haigh.Quantity(np.array([1.0, 2.0]), "kN")))
    assert (found.checks["bearing"].tolist(), found.passed.tolist()) == ([2, 1], [True, False])


@pytest.mark.parametrize("file", ["new.toml", "new.csv"])
@pytest.mark.parametrize(
    "name", ["pin.toml", "shigley-10", "shigley-11", "norton", "din743", "shaft-goodman", "strain-life"]
)
def test_a_starter_audits_as_written(cli, file, name):
    cli("new", file, "--standard", name)
    result = cli("audit", file, "--json").result
    assert (result["verdict"], result["standard"]) == ("pass", name.replace("pin.toml", "acme-pin"))


def test_the_schema_takes_the_standards_keys_and_no_others(cli):
    valid = jsonschema.Draft202012Validator(cli("schema", "component", "--standard", "pin.toml").json).is_valid
    assert [valid(part) for part in (pin(), pin(fit="loose"), tomli.loads(EXAMPLE.read_text()))] == [True, False, False]


@pytest.mark.parametrize(
    ("flags", "sizes"),
    [([], {"pin_diameter": 15}), (["--free", "lug_thickness"], {"pin_diameter": 10, "lug_thickness": 15})],
)
def test_sizing(cli, flags, sizes):
    assert cli("size", saved(pin("2 kN")), *flags, "--write", "sized.toml", "--json").json["dimensions"] == approx(
        sizes
    )
    assert cli("audit", "sized.toml").code == 0


def test_sizing_finds_out_that_a_dimension_weakens(cli):
    arm = 'inputs.L = { key = "arm", unit = "mm", meaning = "Lever" }'
    write("pin.toml", extended(arm, ("d_pin * t_lug / F_pin", "d_pin**2 * t_lug / (F_pin * L)"), ("example =", "# ")))
    found = cli("size", saved(pin(top={"arm": "10 mm"})), "--free", "arm", "--json").json
    assert found["dimensions"] == {"arm": approx(40 / 3, rel=2e-4)}


def test_the_allowed_load(cli):
    assert cli("size", saved(pin()), "--allowed-load", "--json").json["load_scale"] == approx(2 / 1.5)


def test_its_record_stands_without_the_standard(cli):
    cli("audit", saved(pin()))
    Path("pin.toml").unlink()
    cli("keys", "new", "Checker")
    cli("review", "open", "Pin", "-t", "Gate")
    assert [
        cli(*line).code for line in (["review", "approve", "Gate", "-m", "ok"], ["report", "Gate", "-o", "r.html"])
    ] == [0, 0]
    assert "Manual, table 3" in Path("r.html").read_text(encoding="utf-8")
    assert cli("verify").out.endswith("All hold.\n")


def test_a_stored_component_is_incomplete_under_a_standard_that_does_not_cover_it(cli):
    cli("add", saved(pin()), EXAMPLE)
    for name, other, reason in (
        ("Pin", "shigley-10", "section.pin_diameter"),
        ("Output shaft", "pin.toml", "load.bending"),
    ):
        result = cli("audit", name, "--standard", other, "--json").result
        assert result["verdict"] == "incomplete"
        assert all(reason in check["reason"] for check in result["sections"][0]["checks"].values())


def test_a_load_that_the_standard_does_not_read_is_never_left_out():
    loads = [{"pin_force": "1 kN", "torsion": {"amplitude": "900 N*m"}}]
    assert (haigh.audit(pin(load=loads)).verdict, haigh.audit(pin()).verdict) == ("incomplete", "pass")


def test_another_standards_key_names_that_standard(cli):
    cli("standards", "register", "pin.toml")
    content = pin()
    del content["standard"]
    assert "this is a key of acme-pin" in cli("audit", saved(content)).err


def test_an_unanswered_choice_never_falls_through_to_a_later_case():
    cases = 'case = [{ when.fit = "sliding", formula = "20" }, { formula = "70" }]\ngives = "MPa"'
    write("pin.toml", extended("", ('by = "fit"\nvalues = { sliding = 20, fixed = 70 }', cases)))
    assert factor(pin(fit="fixed")) == 7
    with pytest.raises(haigh.InputError, match="this choice is needed"):
        haigh.audit(pin(fit=None))


def test_nor_does_it_slip_past_the_scope():
    lines = (
        'inputs.hot = { key = "hot", type = "switch", meaning = '
        '"Hot" }\nscope.hot = { when.hot = "yes", refuse = "no." }'
    )
    write("pin.toml", extended(lines))
    assert [haigh.audit(pin(top={"hot": hot})).verdict for hot in (True, False)] == ["incomplete", "pass"]
    with pytest.raises(haigh.InputError, match="hot: this choice is needed"):
        haigh.audit(pin())


def test_counts_switches_and_each_level():
    lines = """
inputs.lugs = { key = "lugs", type = "count", meaning = "Lugs", min = 1, max = 4, default = 1 }
inputs.greased = { key = "load.greased", meaning = "Greased", default = false }
inputs.HV = { key = "material.vickers", unit = "1", meaning = "Hardness", above = 0 }
equations.k = { meaning = "Credit", unit = "1", by = "greased", values = { yes = 1.5, no = 1 }, reference = "x" }"""
    write("pin.toml", extended(lines, ('"p_allowed * d', '"k * lugs * HV / 200 * p_allowed * d')))
    part = pin(load=[{"pin_force": "1 kN", "greased": True}], top={"lugs": 2, "material": {"vickers": 100}})
    assert factor(part) == approx(1.5 * 2 * 0.5 * 2)
    for lugs, message in ((1.5, "whole number"), (5, "at least 1 and at most 4")):
        with pytest.raises(haigh.InputError, match=message):
            haigh.audit(part | {"lugs": lugs})


def test_a_standard_that_stands_alone_may_use_the_common_symbols_for_its_own():
    """tau_a would be zero with no torsion, and d a section's diameter."""
    lines = (
        'equations.tau_a = { meaning = "Pressure", unit = "MPa", '
        'formula = "F_pin / (d * t_lug)", reference = "Manual" }'
    )
    write("pin.toml", extended(lines, ("p_allowed * d_pin * t_lug / F_pin", "p_allowed / tau_a"), ("d_pin", "d")))
    assert factor(pin()) == approx(2)


WIRES = """
tables.wires.columns = ["fit", "d_max", "p", "k"]
tables.wires.rows = [["sliding", 10, 20, 1], ["sliding", 20, 30, 2], ["fixed", 10, 70, 1], ["fixed", 20, 80, 1]]
"""


@pytest.mark.parametrize(
    ("bands", "fit", "d", "p"),
    [(False, "sliding", 15, 25), (True, "sliding", 15, 30), (True, "fixed", 10, 70), (True, "fixed", 21, None)],
)
def test_a_table_keyed_by_a_word_and_a_number(cli, bands, fit, d, p):
    looked_up = """formula = 'lookup("wires", "p", d_pin)'\ntakes.d_pin = "mm\""""
    write(
        "pin.toml",
        extended(
            f"{WIRES}tables.wires.bands = {str(bands).lower()}",
            ('by = "fit"\nvalues = { sliding = 20, fixed = 70 }', looked_up),
        ),
    )
    values = cli("audit", saved(pin(fit=fit, pin_diameter=f"{d} mm")), "--json").result["sections"][0]["values"]
    assert values.get("p_allowed", {}).get("value") == p
    assert cli("verify").code == cli("report", "Pin", "-o", "r.html").code == 0


def test_a_table_keyed_by_words_alone(cli):
    table = 'tables.fits = { columns = ["fit", "p", "k"], rows = [["sliding", 20, 1], ["fixed", 70, 2]] }'
    write(
        "pin.toml",
        extended(table, ('by = "fit"\nvalues = { sliding = 20, fixed = 70 }', """formula = 'lookup("fits", "p")'""")),
    )
    assert cli("audit", saved(pin(fit="fixed")), "--json").result["sections"][0]["values"]["p_allowed"]["value"] == 70
    assert cli("verify").code == cli("report", "Pin", "-o", "r.pdf").code == 0


def test_an_option_for_one_section():
    content = tomli.loads(EXAMPLE.read_text())
    content["section"].append(content["section"][0] | {"name": "other", "options": {"mean_notch": "nominal"}})
    first, second = haigh.audit(content).sections
    assert (first.values["Kfsm"], second.values["Kfsm"]) == (first.values["Kfs"], 1)


ROPE = """
id = "rope"
title = "Rope"
criteria = ["miner"]
stress_factor.check = "duty"
margins.normal = { miner = 1, duty = 1.25 }
life = { life = "Z_bends", damage = "wear", limit = "wear_limit" }
inputs.S = { key = "load.pull", type = "cycle", unit = "kN", meaning = "Pull" }
inputs.D = { key = "section.sheave", unit = "mm", meaning = "Sheave diameter" }
[equations]
Z_bends.meaning = "Life"
Z_bends.unit = "cycles"
Z_bends.formula = "1e6 * (D / 100 / S_max)**3"
Z_bends.takes = { D = "mm", S_max = "kN" }
Z_bends.reference = "x"
wear = { meaning = "Damage", unit = "1", formula = "cycles / Z_bends", reference = "x" }
wear_limit = { meaning = "Limit", unit = "1", formula = "0.5", reference = "x" }
"""


@pytest.mark.parametrize(
    "loads",
    [
        [
            {"pull": {"min": "0 kN", "max": "1 kN"}, "cycles": 1e5},
            {"pull": {"range": "2 kN", "mean": "1 kN"}, "cycles": 1e5},
        ],
        [{"pull": {"history": "pull.csv", "unit": "kN", "repeats": 1e5}}],
    ],
)
def test_a_standard_names_its_own_life_and_damage(cli, loads):
    write("rope.toml", ROPE)
    write("pull.csv", "0\n1\n0\n2\n0\n")
    part = {"name": "Rope", "standard": "rope.toml", "section": [{"sheave": "200 mm", "load": loads}]}
    total = cli("audit", saved(part), "--json").result["sections"][-1]
    wear = 1e5 * (1 + 8) / 8e6
    assert [total["checks"][key]["value"] for key in ("miner", "duty")] == approx([0.5 / wear, (0.5 / wear) ** (1 / 3)])
    assert cli("verify").out.endswith("All hold.\n")


def test_groups_printed_symbols_and_a_curve_reach_the_report(cli):
    lines = (
        'groups.Strength = ["p_*"]\nprinted.p_allowed = "p_zul"\ndiagrams.load '
        '= { draw = "curve", x = "F_pin", y = "n_bearing" }'
    )
    write("pin.toml", extended(lines))
    cli("audit", saved(pin()))
    Path("pin.toml").unlink()
    cli("report", "Pin", "-o", "r.html")
    page = Path("r.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("<h3>Strength</h3>", ">zul<", "Safety factor over force on the pin"))


def test_a_companys_input_beside_the_common_ones_reaches_a_shafts_sections(cli):
    write(
        "acme.toml",
        """id = "acme"
title = "Acme"
extends = "shigley-10"
inputs.coating = { key = "section.coating", meaning = "Coating", values = ["bare", "chrome"], default = "bare" }
inputs.R.default = "99 %"
equations.kf = { by = "coating", values = { bare = 1, chrome = 0.5 }, reference = "Manual" }
""",
    )
    segments = [
        {"length": "200 mm", "diameter": "40 mm"},
        {"length": "200 mm", "diameter": "40 mm", "coating": "chrome"},
    ]
    table = {"surface": "ground", "segment": segments, "bearing": [{"at": "0 mm"}, {"at": "400 mm"}]}
    part = {"name": "S", "standard": "acme.toml", "material": {"name": "1045 CD"}}
    result = haigh.audit(part | {"shaft": table | {"load": [{"at": "100 mm", "force_y": "1 kN"}]}}, db="haigh.db")
    assert [result.weakest.values[symbol] for symbol in ("kf", "R")] == [0.5, 0.99]
    assert cli("verify").out.endswith("All hold.\n")


@pytest.mark.parametrize(
    ("lines", "key", "message"),
    [
        ('inputs.x = { key = "section.pin_diameter", unit = "N", meaning = "x" }', "inputs.x", "also declared"),
        ('inputs.x = { key = "section.diameter", unit = "N", meaning = "x" }', "inputs.x", "also declared"),
        ('inputs.x = { key = "section.fit", values = ["a", "b"], meaning = "x" }', "inputs.x", "also declared"),
        (
            'inputs.x = { key = "section.x", unit = "mm", meaning = "x", max = 5, default = "6 mm" }',
            "inputs.x",
            "default",
        ),
        ('inputs.x = { key = "section.x", unit = "mm", meaning = "x", default = "6 N" }', "inputs.x", "default"),
        ('inputs.x = { key = "section.x", values = ["a"], meaning = "x", default = "b" }', "inputs.x", "default"),
        ('inputs.x = { key = "section.name", unit = "mm", meaning = "x" }', "inputs.x", "built-in"),
        ('inputs.x = { key = "standard", unit = "mm", meaning = "x" }', "inputs.x", "built-in"),
        ('inputs.x = { key = "section.given.Kt", unit = "1", meaning = "x" }', "inputs.x", "built-in"),
        ('inputs.x = { key = "sectoin.x", unit = "mm", meaning = "x" }', "inputs.x", 'Did you mean "section"'),
        ('inputs.x = { key = "section.x", meaning = "x" }', "inputs.x", "unit"),
        ('inputs.x = { key = "section.x", unit = "furlong", meaning = "x" }', "inputs.x", "unknown unit"),
        ('inputs.pi = { key = "section.x", unit = "mm", meaning = "x" }', "inputs.pi", "cannot be a symbol"),
        (
            'equations.x = { meaning = "x", unit = "1", by = "fit", values.fixed = 1, reference = "x" }',
            "equations.x",
            'no row for fit = "sliding"',
        ),
        ('rules.x = { key = "section", if = "d_pin > F_pin", message = "x" }', "rules.x", "dimensions"),
        ('printed.p_alowed = "p"', "printed.p_alowed", "p_allowed"),
        ("diagrams.x = {}", "diagrams.x", "unknown diagram"),
        ('duty = "minor"', "duty", "unknown damage rule"),
    ],
)
def test_standards_check_refuses_with_file_and_key(cli, lines, key, message):
    ran = cli("standards", "check", write("pin.toml", extended(lines)))
    assert ran.code == 2
    assert any(f"pin.toml: {key}: " in line and message in line for line in ran.err.splitlines()), ran.err


def test_a_later_file_cannot_change_what_a_key_means(cli):
    child = 'id = "child"\ntitle = "Child"\nextends = "pin.toml"\ninputs.d_pin.unit = "N"'
    assert (
        "child.toml: inputs.d_pin: an earlier file declares it"
        in cli("standards", "check", write("child.toml", child)).err
    )
