import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

from haigh.authoring.trials import behaviour_faults
from helpers import AUDITOR, EXAMPLE, ROOT, example_with, write

FORMULA = "1 / (sigma_a / Se + sigma_m / S_acme_line)"
CALC = (
    "calc",
    "--amplitude",
    "100MPa",
    "--mean",
    "135MPa",
    "--endurance-limit",
    "400MPa",
    "--ultimate",
    "600MPa",
    "--yield",
    "500MPa",
)
REQUIRING = (
    'id = "acme"\ntitle = "Acme"\nextends = "shigley-10"\ncriteria = ["acme_line"]\nmargins.normal.acme_line = 1.5'
)
TRIPWIRE = "\nopen('ran', 'w').close()\n"


@pytest.fixture
def starter(cli):
    cli("plugins", "new", "acme_line")
    return Path("acme_line.py")


def checks(ran):
    return ran.result["sections"][0]["checks"]


def test_a_criterion_from_new_to_removal(cli, starter):
    assert cli("plugins", "register", starter).code == 0
    assert checks(cli(*CALC, "--criterion", "acme_line", "--json"))["acme_line"]["value"] == approx(2)
    assert cli(*CALC, "--criterion", "acme_line=2.5").code == 1
    result = cli("audit", EXAMPLE, "--criterion", "acme_line", "--json").result
    origin = result["context"]["plugins"]["acme_line"]
    assert (origin["origin"], origin["version"], len(origin["digest"])) == (str(starter.resolve()), "1", 64)
    explained = cli("explain", result["record"], "acme_line").out
    assert FORMULA in explained

    assert cli("plugins", "remove", "acme_line").code == 0
    starter.unlink()
    assert "unknown criterion" in cli("audit", EXAMPLE, "--criterion", "acme_line").err
    assert (cli("show", result["record"], "--json").result, cli("explain", result["record"], "acme_line").out) == (
        result,
        explained,
    )


@pytest.mark.parametrize("standard", ["shigley-11", "norton", "din743", "shaft-goodman"])
def test_it_joins_any_stress_life_standard(cli, starter, standard):
    cli("plugins", "register", starter)
    part = example_with("surface =", 'roughness = "5 um"\nsurface =')
    section = cli("audit", part, "--standard", standard, "--criterion", "acme_line", "--json").result["sections"][0]
    a, m, Se, Sut = (section["values"][symbol]["value"] for symbol in ("sigma_a", "sigma_m", "Se", "Sut"))
    assert section["checks"]["acme_line"]["value"] == approx(1 / (a / Se + m / (0.9 * Sut)))


def test_a_changed_file_is_not_run(cli, starter):
    cli("plugins", "register", starter)
    starter.write_text(starter.read_text() + TRIPWIRE)
    other = cli("audit", EXAMPLE)
    assert (other.code, "has changed since it was registered" in other.err) == (0, True)
    needing = cli("audit", EXAMPLE, "--standard", write("acme.toml", REQUIRING), "--json")
    assert (needing.code, checks(needing)["acme_line"]["verdict"], checks(needing)["goodman"]["verdict"]) == (
        1,
        "incomplete",
        "pass",
    )
    assert not Path("ran").exists()


def test_nothing_runs_for_lying_about_or_being_named(cli, starter):
    starter.write_text(starter.read_text() + TRIPWIRE)
    assert cli("audit", EXAMPLE, "--standard", write("acme.toml", REQUIRING)).code == 1
    assert cli("audit", EXAMPLE, "--criterion", "acme_line.py").code == 2
    assert not Path("ran").exists()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (FORMULA, "1 / (sigma_a / See)", 'unknown symbol "See"'),
        (FORMULA, "Se / (sigma_a + 1)", "dimensions do not agree"),
        (FORMULA, "Se.real", "line 2"),
        (FORMULA, "1 / (sigma_a / Se + sigma_m / Sut)", "expected 2.0, and found 2.10526"),
        (FORMULA, "2 * sigma_a / sigma_a", "with no load"),
        (FORMULA, "max(Se / sigma_a / 2, 8 * sigma_a / Se)", "rises as the loads are scaled up"),
        (FORMULA, "max(Se / sigma_a / 2, 2)", "must fall below 1"),
        (FORMULA, "Se / sigma_a / 2 + 0 * sqrt(sigma_m_normal / Se)", "sigma_b_m = -"),
        ('"0.9 * Sut"', '"n_acme_line * Sut"', "form a cycle"),
        ('"S_acme_line", "0.9', '"Se", "0.9', "the symbol Se is in use"),
        ('REFERENCE = "', 'REFERENCE = ""  # ', "no reference"),
        ('"proportional"', '"proportionl"', 'Did you mean "proportional"'),
        ("acme_line", "goodman", "takes the name goodman"),
        ("HAIGH_HOOK_VERSION = 1", "HAIGH_HOOK_VERSION = 3", "hook version 3"),
        ("@hookimpl", "", "marked @hookimpl"),
        ("    return [", "    raise SystemExit(3)\n    return [", "SystemExit"),
        ("EXAMPLES = [", "EXAMPLES = [[", "SyntaxError"),
    ],
)
def test_a_faulty_criterion_is_not_registered(cli, starter, old, new, message):
    starter.write_text(starter.read_text().replace(old, new))
    ran = cli("plugins", "register", starter)
    assert (ran.code, "acme_line.py" in ran.err, message in ran.err) == (2, True, True), ran.err
    assert not Path("home").exists()


@pytest.mark.parametrize("standard", ["shigley-10", "din743"])
def test_the_shipped_criteria_pass_the_same_check(standard):
    method = AUDITOR.method(standard)
    criteria = [plugin.thing for plugin in method.plugins.values()]
    assert [fault for one in criteria for fault in behaviour_faults(method, one, [])] == []


def test_packages_by_entry_point_with_broken_ones_beside_them():
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-build-isolation", "--no-index"]
    subprocess.run([*pip, "--target", "site", ROOT / "examples" / "haigh-marin"], check=True)
    Path("site/bad-1.dist-info").mkdir()
    write("site/bad-1.dist-info/METADATA", "Name: bad\nVersion: 1")
    write("site/bad-1.dist-info/entry_points.txt", "[haigh]\ncrash = crash\nthief = a_thief")
    write("site/crash.py", "print('noise')\nraise RuntimeError('out of order')")
    write("site/a_thief.py", "from haigh_plugins.goodman import haigh_criteria")
    command = [
        sys.executable,
        "-m",
        "haigh",
        "audit",
        EXAMPLE,
        "--criterion",
        "marin",
        "--criterion",
        "crash=1",
        "--json",
    ]
    ran = subprocess.run(command, env=os.environ | {"PYTHONPATH": "site"}, capture_output=True, text=True)
    (result,) = json.loads(ran.stdout)["results"]
    found = result["sections"][0]["checks"]
    assert found["marin"]["value"] == approx(((104.95 / 201.94) ** 2 + (68.885 / 723.95) ** 2) ** -0.5, rel=1e-4)
    assert (ran.returncode, found["goodman"]["verdict"], "out of order" in found["crash"]["reason"]) == (
        1,
        "pass",
        True,
    )
    assert "a_thief takes the name goodman" in ran.stderr
    assert [result["context"]["plugins"]["marin"][key] for key in ("origin", "version")] == ["haigh_marin", "1.0.0"]
