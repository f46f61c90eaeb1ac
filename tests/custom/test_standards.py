import copy
import math
from pathlib import Path

import jsonschema
import pytest
import tomli
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from haigh import InputError
from haigh.base.models import validate
from haigh.formula import FormulaError, evaluate, parse
from haigh.standards.consistency import require_consistent
from haigh.standards.method import Method
from haigh.standards.resolving import resolve
from haigh.standards.schema import StandardFile
from haigh.standards.standard import Layer
from helpers import AUDITOR, EXAMPLE, JUNK, ROOT, places, write

BROKEN = Path(__file__).parent / "broken"
MESSAGES = {
    "extends-cycle": "extends: the files form a cycle",
    "equation-cycle": "equations.ke: the equations form a cycle: ke -> Se -> ke",
    "cycle-under-an-option": "equations.ke: the equations form a cycle",
    "unknown-symbol": 'equations.ke: unknown symbol "zaa". Did you mean "za"?',
    "no-reference": "equations.ke: ke has no reference",
    "unsorted-table": "tables.ours: row 2 is out of order",
    "dimensions": "equations.Se: dimensions do not agree",
    "not-a-formula": 'equations.ke: unknown function "open"',
    "too-deep": "equations.ke: the formula nests deeper",
    "unknown-choice": 'equations.ke: unknown surface "forgd"',
    "unknown-check": 'margins.normal.godman: unknown check "godman"',
    "wrong-example": "example bar: expect.goodman: expected 3.0, and found 2",
    "criterion-rises": "criterion.ours: n_ours rises as the loads are scaled up",
    "criterion-overflows": "criterion.ours: n_ours has no value",
    "criterion-name-in-use": "criterion.gerber: haigh_plugins.gerber has this name",
}
ACME = """
id = "acme"
title = "Acme"
extends = "shigley-10"
margins.normal = { goodman = 1.3, peak = 1.1 }
tables.derating = { columns = ["R", "k"], rows = [[0.5, 1], [1, 0.5]] }
equations.ke = { formula = 'lookup("derating", "k", R)', reference = "Acme 3.1" }

[criterion.peak]
title = "Cycle below 80 % of yield"
example = [{ given = { sigma_a = "80 MPa", sigma_m_abs = "100 MPa", Sy = "450 MPa" }, expect = { n_peak = 2 } }]

[criterion.peak.equations.n_peak]
meaning = "Factor"
unit = "1"
reference = "Acme 4.2"
case = [{ if = "Sy > 0", formula = "0.8 * Sy / (sigma_a + sigma_m_abs)", valid = [{ if = "Sy > 0", else = "No." }]}]
"""


@pytest.mark.parametrize("path", sorted(BROKEN.iterdir()), ids=lambda path: path.stem)
@pytest.mark.parametrize("command", ["check", "register"])
def test_a_broken_standard_is_refused_with_file_and_key(cli, path, command):
    ran = cli("standards", command, path)
    assert (ran.code, f"{path.name}: {MESSAGES[path.stem]}" in ran.err) == (2, True), ran.err
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize("parent", AUDITOR.catalogue.shipped)
def test_a_new_standard_passes_its_check_and_changes_nothing(cli, parent):
    cli("standards", "new", "acme", "--extends", parent)
    assert cli("standards", "check", "acme.toml").code == 0
    assert cli("standards", "diff", parent, "acme.toml", "--json").json["differences"] == []


def test_the_commented_parts_of_a_new_standard_work(cli):
    cli("standards", "new", "acme", "--extends", "din743")
    head, mark, tail = Path("acme.toml").read_text().partition("# [criterion.peak_limit]")
    lines = (line.removeprefix("#").strip() for line in (mark + tail).splitlines() if "Examples of" not in line)
    write("acme.toml", head + "\n".join(lines))
    assert "The example plain bar agrees" in cli("standards", "check", "acme.toml").out


def test_a_company_standard_from_registering_to_removal(cli):
    assert cli("standards", "register", write("acme.toml", ACME)).code == 0
    result = cli("audit", EXAMPLE, "--standard", "acme", "--json").result
    section = result["sections"][0]
    assert (section["values"]["ke"]["value"], section["values"]["ke"]["origin"]) == (approx(0.51), "table")
    assert (section["checks"]["peak"]["value"], section["checks"]["peak"]["required"]) == (
        approx(0.8 * 3.2524, rel=1e-3),
        1.1,
    )
    assert "asks 1.3 of goodman, below its parent's 1.5" in result["warnings"][0]
    origins = cli("standards", "show", "acme", "--json").json["origins"]
    assert [Path(origins[key]).name for key in ("equations.ke", "equations.ka", "margins.normal.langer")] == [
        "acme.toml",
        "shigley-10.toml",
        "stress-life.toml",
    ]
    changed = {row["key"] for row in cli("standards", "diff", "acme", "--json").json["differences"]}
    assert changed == {
        "criteria",
        "margins.normal.goodman",
        "margins.normal.peak",
        "tables.derating",
        "equations.ke",
        "criterion.peak",
    }

    write("acme.toml", ACME.replace("1.3", "1.6"))
    assert "has changed since it was registered" in cli("audit", EXAMPLE, "--standard", "acme").out
    assert cli("standards", "remove", "acme").code == 0
    Path("acme.toml").unlink()
    assert cli("audit", EXAMPLE, "--standard", "acme").code == 2
    assert cli("show", result["record"], "--json").result == result


@pytest.mark.parametrize(
    ("change", "note"),
    [
        ("margins.normal.din743.fatigue = 1.4", "asks 1.4 of din743.fatigue"),
        ('default_margins = "minimum"', "asks 1.2 of din743.fatigue"),
        ('default_margins = "ours"\nmargins.ours."din743.static" = 1.1', "asks 1.1 of din743.static"),
        ('without = ["shaft"]', "asks no margin of shaft.slope"),
    ],
)
def test_every_way_of_lowering_a_margin_is_recorded(cli, change, note):
    write("acme.toml", f'id = "acme"\ntitle = "Acme"\nextends = "din743"\n{change}')
    result = cli("audit", ROOT / "examples" / "gearbox-shaft.toml", "--standard", "acme.toml", "--json").result
    assert any(note in warning for warning in result["warnings"])
    assert result["sections"][0]["checks"]["din743.fatigue"]["required"] is not None


def test_no_file_may_take_a_shipped_id(cli):
    write("mine.toml", 'id = "din743"\ntitle = "Mine"\nextends = "shigley-10"')
    assert "shipped standard's id" in cli("audit", EXAMPLE, "--standard", "mine.toml").err


TOKENS = [
    *"ab019.+-*/(),<>= '\"",
    "**",
    "if",
    "else",
    "not",
    "and",
    "max(",
    "sqrt(",
    "lookup(",
    "1e9",
    "inf",
    "_",
    "\0",
    "é",
]


@settings(max_examples=1500)
@given(st.lists(st.sampled_from(TOKENS), max_size=14).map("".join) | st.text(max_size=12))
def test_any_formula_gives_a_value_or_a_clear_error(text):
    try:
        formula = parse(text)
    except FormulaError as error:
        assert str(error).endswith((".", "?"))
    else:
        value = math.nan if formula.lookups else evaluate(formula, dict.fromkeys(formula.symbols, 2.0))
        assert isinstance(value, float)


@settings(max_examples=120)
@given(st.data())
def test_any_changed_standard_loads_or_gives_a_clear_error(data):
    content = tomli.loads(ACME)
    node, key = data.draw(st.sampled_from(list(places(content))))
    change = data.draw(st.sampled_from([*JUNK, "ke", "n_peak", "Se > 0", "9**9**9", "MPa", None]))
    if change is None:
        del node[key]
    else:
        node[key] = copy.deepcopy(change)
    try:
        validate(StandardFile, content, "acme.toml")
        own = Layer(Path("acme.toml"), "", content, shipped=False)
        method = Method(resolve([*AUDITOR.method("shigley-10").standard.layers, own]), AUDITOR.registry)
        require_consistent(method)
        assert method.checks
    except InputError as error:
        assert all(problem.source and problem.field and problem.message for problem in error.problems)


def test_the_schemas_accept_what_haigh_reads_and_writes(cli):
    component, standard, result = (cli("schema", kind).json for kind in ("component", "standard", "result"))
    for path in (ROOT / "examples").glob("*.toml"):
        jsonschema.validate(tomli.loads(path.read_text()), component)
        jsonschema.validate(cli("audit", path, "--standard", "shigley-10", "--json").json, result)
    for path in (ROOT / "standards").glob("*.toml"):
        jsonschema.validate(tomli.loads(path.read_text()), standard)
    with pytest.raises(jsonschema.ValidationError, match="diamter"):
        jsonschema.validate(tomli.loads(EXAMPLE.read_text().replace("\ndiameter", "\ndiamter")), component)
