"""Release 0.2.0, commit 9eaeeaf: what its users wrote and stored keeps working.

The folder 0.2.0 holds files that ran under that commit, and the database, export, PDF and surface.json that it wrote.
Its records name their files by relative paths, so that they find them in a copy of the folder.
Never make them again, and never loosen a test here.
"""

import json
import shlex
import shutil
from pathlib import Path

import pytest
import typer
from pytest import approx

import haigh
from haigh.cli.app import app
from release import surface, surface_0_2_0
from web.conftest import serve  # noqa: F401

FOLDER = Path(__file__).with_name("0.2.0")
RELEASED = json.loads((FOLDER / "surface.json").read_text())


@pytest.fixture
def files():
    shutil.copytree(FOLDER, ".", dirs_exist_ok=True)
    for plugin in ("smith_dolan.py", "acme_hooks.py"):
        shutil.copy(f"{plugin}.txt", plugin)


@pytest.fixture
def registered(files, cli):
    for line in surface_0_2_0.REGISTERING:
        assert cli(*shlex.split(line)).code == 0


@pytest.fixture
def stored(registered, cli):
    shutil.copy("haigh.sqlite", "haigh.db")
    assert cli("keys", "trust", RELEASED["key"]["name"], RELEASED["key"]["key"]).code == 0


def lost(released, now):
    return sorted(set(released) - set(now))


def test_commands_and_flags():
    program = typer.main.get_command(app)
    assert lost(RELEASED["commands"], surface.commands(program)) == []
    old_commands = (line for line in surface.demands(program) if line.rpartition(" ")[0] in RELEASED["commands"])
    assert lost(old_commands, RELEASED["demands"]) == []


def test_python_names_and_arguments():
    assert lost(RELEASED["python"], surface.python_names(haigh)) == []


def test_json_keys(files, cli):
    for line, keys in RELEASED["json"].items():
        assert (line, lost(keys, surface.json_keys(cli(*shlex.split(line), "--json").json))) == (line, [])


def test_web_routes(files, serve):  # noqa: F811
    server = serve()
    now = surface_0_2_0.web_keys(server.ask)
    assert {route: gone for route, keys in RELEASED["web"].items() if (gone := lost(keys, now[route]))} == {}
    status, _, body = server.request(f"/{server.token}/api/report", json.dumps({"name": "Output shaft"}))
    assert (status, body[:5]) == (200, b"%PDF-")


@pytest.mark.parametrize("kind", RELEASED["files"])
def test_the_keys_of_files(kind, cli):
    assert lost(RELEASED["files"][kind], surface.file_keys(cli("schema", kind).json)) == []


def test_the_columns_of_a_lists_results(files, cli):
    assert cli("audit", "parts.csv", "-o", "results.csv").code == 0
    header = Path("results.csv").read_text(encoding="utf-8-sig").splitlines()[0].split(",")
    assert header[: len(RELEASED["list_columns"])] == RELEASED["list_columns"]


def test_material_names(cli):
    listed = cli("materials", "list", "--json").json["materials"]
    assert lost(RELEASED["materials"], (row["name"] for row in listed)) == []


@pytest.mark.parametrize("standard", RELEASED["standards"])
def test_the_symbols_keys_margins_and_options_that_other_standards_build_on(standard, cli):
    shown = cli("standards", "show", standard, "--json").json
    now = [f"symbol {entry['symbol']}" for entry in shown["equations"]]
    now += (f"key {entry['key']}" for entry in shown["inputs"] if "key" in entry)
    now += (f"margin {name}.{key} = {value}" for name, own in shown["margins"].items() for key, value in own.items())
    now += (f"option {name} = {value}" for name, option in shown["options"].items() for value in option["values"])
    assert lost(RELEASED["standards"][standard], now) == []


def test_a_plugins_procedure_reader_and_diagram(registered, cli):
    # Two shear planes of a 10 mm pin, at 450 MPa / sqrt(3), under 1.25 times 8 kN.
    assert haigh.audit("pin.toml").sections[0].checks["pin"].value == approx(4.081, rel=1e-3)
    assert cli("count", "run.log", "--json").json["total"] == 2.5
    Path("drawn.toml").write_text('id = "drawn"\ntitle = "Drawn"\nextends = "shigley-10"\ndiagrams.acme_bearings = {}')
    assert cli("audit", "shaft.toml", "--standard", "drawn.toml").code == 0
    assert cli("plot", "Reducer shaft", "--diagram", "acme_bearings", "-o", "bearings.svg").code == 0


@pytest.mark.parametrize("name", surface_0_2_0.COMPONENTS)
def test_sound_components_keep_their_factors(name, registered):
    result = haigh.audit(f"{name}.toml")
    then = RELEASED["records"][result.component]
    assert result.verdict == then["verdict"] == "pass"
    for section, factors in zip(result.sections, then["factors"], strict=True):
        assert {key: section.checks[key].value for key in factors} == approx({k: float(v) for k, v in factors.items()})


def test_the_context_is_plain_json(files):
    result = haigh.audit("section.toml")
    assert json.loads(json.dumps(result.context))["standard"]["id"] == result.context["standard"]["id"] == "shigley-10"


def test_the_database_verifies_with_its_checkpoint_and_signature(stored, cli):
    found = cli("verify", "--checkpoint", RELEASED["checkpoint"], "--require-trusted", "--json")
    assert (found.code, found.json["damage"], found.json["untrusted"]) == (0, [], [])
    assert found.json["counts"]["records"] == len(RELEASED["records"])
    # Every other procedure is run again.
    assert {one["component"] for one in found.json["unchecked"]} <= {"Output shaft (field)", "Bar (field)", "Lug"}


def test_approvals_stay_current(stored, cli):
    assert cli("review", "show", "Release 2", "--json").json["state"] == "approved"
    rows = {row["component"]: row for row in cli("status", "--json").json["components"]}
    assert {name: rows[name]["stale"] for name in RELEASED["approved"] if not rows[name]["ok"]} == {}


@pytest.mark.parametrize("name", RELEASED["records"])
def test_each_record_reads_as_it_was_written(name, stored, cli):
    then = RELEASED["records"][name]
    result = cli("show", name, "--json").result
    factors = [{k: v["value"] for k, v in one["checks"].items() if v["required"]} for one in result["sections"]]
    assert {"record": result["record"], "verdict": result["verdict"], "factors": factors} == then
    assert then["record"] in cli("show", name).out


@pytest.mark.parametrize("name", ["Reducer shaft", "My crane girder", "Bracket", "Bar (field)"])
def test_a_record_gives_its_report(name, stored, cli):
    assert cli("report", name, "-o", "report.html").code == 0
    assert RELEASED["records"][name]["record"][:12] in Path("report.html").read_text(encoding="utf-8")


def test_a_stored_shaft_has_its_bearings(stored, cli):
    keys = surface.json_keys(cli("show", "Reducer shaft", "--json").json)
    assert lost((key for key in RELEASED["json"]["show 'Reducer shaft'"] if ".shaft" in key), keys) == []
    kinds = {place.kind for place in haigh.load_record("Reducer shaft", db="haigh.db").shaft}
    assert kinds == {"shaft", "bearing", "rating", "load", "drive", "key"}


def test_the_export_verifies_and_imports(registered, cli, database):
    assert cli("verify", "export.json").code == 0
    assert cli("import", "export.json", "--json").json["added"]["records"] == len(RELEASED["records"])
    assert cli("verify").code == 0


def test_the_pdf_verifies(files, cli):
    found = cli("verify", "report.pdf", "--json")
    assert (found.code, found.json["counts"]["records"]) == (0, len(RELEASED["approved"]))


def test_new_records_join_the_old_ones(stored, cli):
    assert cli("audit", "section.toml", "shaft.toml").code == 0
    assert cli("verify", "--checkpoint", RELEASED["checkpoint"]).code == 0
