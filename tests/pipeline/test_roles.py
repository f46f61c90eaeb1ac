"""Each role of haigh.plugin, through the example package and through steps that fail."""

import importlib
import inspect
import math
import re
import shutil
import sys

import pytest
import tomli
from pytest import approx

import haigh
import haigh.plugin
from haigh.extensions.loading import STEP_KINDS
from helpers import ROOT, write

PACKAGE = ROOT / "examples" / "haigh-hoist"
ENTRY_POINTS = tomli.loads((PACKAGE / "pyproject.toml").read_text())["project"]["entry-points"]["haigh"]
TOP = """standard = "hoist"
material = { ultimate_strength = "600 MPa", yield_strength = "450 MPa", kind = "steel" }
"""
JIB = f"""name = "Jib"
{TOP}jib = {{ reach = "500 mm", hook_load = "1 kN", diameter = "50 mm", surface = "machined" }}
"""
ROD = f"""name = "Rod"
{TOP}[[section]]
diameter = "20 mm"
surface = "machined"
load = [{{ axial = {{ heaviest = "100 kN", lifts = 1e5 }} }}]
"""
SOFTLY = 'soft_start = "yes"\n'


def forget_the_package():
    for name in [name for name in sys.modules if name.startswith("haigh_hoist")]:
        del sys.modules[name]


@pytest.fixture(autouse=True)
def installed(isolated, tmp_path, monkeypatch):
    """The package as pip would leave it. It gives the folder of its modules."""
    site = tmp_path / "site"
    shutil.copytree(PACKAGE / "haigh_hoist", site / "haigh_hoist", ignore=shutil.ignore_patterns("__pycache__"))
    (metadata := site / "haigh_hoist-1.0.0.dist-info").mkdir()
    write(metadata / "METADATA", "Metadata-Version: 2.1\nName: haigh-hoist\nVersion: 1.0.0\n")
    write(metadata / "entry_points.txt", "[haigh]\n" + "".join(f"{key} = {to}\n" for key, to in ENTRY_POINTS.items()))
    monkeypatch.syspath_prepend(site)
    yield site / "haigh_hoist"
    forget_the_package()


def edit(path, old, new):
    assert old in path.read_text()
    write(path, path.read_text().replace(old, new))
    forget_the_package()


def audit(text):
    return haigh.audit(tomli.loads(text))


def test_every_role_has_an_example_that_the_manual_links_to():
    manual = (ROOT / "docs" / "extending.md").read_text(encoding="utf-8")
    modules = {key.partition(".")[0]: module for key, module in ENTRY_POINTS.items()}
    for role in {*STEP_KINDS, "load_kind", "command"}:
        assert f"haigh-hoist/{modules[role].replace('.', '/')}.py" in manual


def test_the_example_imports_only_what_is_public():
    for path in PACKAGE.rglob("*.py"):
        imported = re.findall(r"^(?:from|import) (haigh\S*)", path.read_text(), re.M)
        assert all(name == "haigh" or name.startswith("haigh.plugin") for name in imported)


@pytest.mark.parametrize("module", ["", ".compiling", ".files", ".records", ".sizing", ".terminal"])
def test_every_public_class_and_function_says_what_it_is(module):
    public = importlib.import_module(f"haigh.plugin{module}")
    things = {name: getattr(public, name) for name in public.__all__}
    # A dataclass without a docstring is given its signature as one.
    bare = [
        name
        for name, thing in things.items()
        if (inspect.isclass(thing) or inspect.isfunction(thing))
        and (thing.__doc__ or f"{name}(").startswith(f"{name}(")
    ]
    assert bare == []


def test_a_load_kind_and_a_damage_rule_give_the_damage_of_the_same_blocks():
    damages = []
    for force, lifts in ((100, 1e4), (75, 3e4), (50, 6e4)):
        block = f'{{ min = "0 kN", max = "{force * 1.5} kN" }}, cycles = {lifts}'
        plain = ROD.replace('"hoist"', '"shigley-10"').replace('{ heaviest = "100 kN", lifts = 1e5 }', block)
        damages.append(audit(plain).sections[0].values["D"])
    duty_cycle = audit(ROD.replace("100 kN", "150 kN")).sections[-1]
    assert min(damages[:2]) > 0
    assert duty_cycle.values["D"] == approx(sum(damages) + max(damages))


def test_an_overload_factor_scales_a_load_kind():
    overloaded, heavier = audit(f"overload_factor = 1.3\n{ROD}"), audit(ROD.replace("100 kN", "130 kN"))
    assert overloaded.sections[-1].values["D"] == approx(heavier.sections[-1].values["D"])
    assert overloaded.sections[0].checks["langer"].value == approx(450 / (130e3 / (math.pi * 10**2)))


def test_the_allowed_load_just_passes(cli):
    printed = cli("size", write("rod.toml", ROD), "--allowed-load").out
    allowed = 100 * float(re.search(r"may be ([\d.]+) times", printed)[1])
    assert audit(ROD.replace("100 kN", f"{allowed * 0.999} kN")).verdict == "pass"
    assert audit(ROD.replace("100 kN", f"{allowed * 1.001} kN")).verdict != "pass"


def test_a_solver_gets_its_loads_under_the_overload_factor():
    # 1.5 times 1 kN at 500 mm, from zero to its largest value.
    assert audit(f"overload_factor = 1.5\n{JIB}").sections[0].values["M_a"] == approx(375e3)


def test_a_worst_case_holds_until_its_question_is_answered():
    rod = ROD.replace("100 kN", "85 kN")
    assert (audit(rod).verdict, audit(SOFTLY + rod).verdict) == ("incomplete", "pass")


def test_a_reduction_picks_the_stress(cli):
    write("nodes.csv", "node,sxx,syy,szz,sxy,syz,szx\n1,50,0,0,0,0,0\n2,80,300,0,0,0,0\n")
    ran = cli("field", "nodes.csv", "--component", write("rod.toml", ROD), "--unit", "MPa")
    assert (ran.code, "largest normal stress 80 MPa, at node 2" in ran.out) == (0, True), ran.out + ran.err


def test_a_command_runs_and_refuses_bad_input(cli):
    assert cli("lifts", "40", "--years", "2").out.strip() == "20000"
    refused = cli("lifts", "40", "--years", "0")
    assert (refused.code, "--years" in refused.err) == (2, True)


@pytest.mark.parametrize(
    ("text", "module", "old", "new"),
    [
        (JIB, "jib.py", '"M_m": hook_load', '"M_m": 2 * hook_load'),
        (ROD, "lifts.py", "0.1, 0.3, 0.6", "0.2, 0.2, 0.6"),
        (ROD, "worst_twice.py", " + levels.damage.max(axis=-1)", ""),
    ],
    ids=["solver", "load kind", "damage rule"],
)
def test_verify_runs_each_step_again(cli, installed, text, module, old, new):
    cli("audit", write("part.toml", f"overload_factor = 1.2\n{text}"))
    verified = cli("verify")
    assert (verified.code, "unchecked" in verified.out + verified.err) == (0, False), verified.out + verified.err
    edit(installed / module, old, new)
    changed = cli("verify").out
    assert "has changed" in changed and ("is stored as" in changed or "other cycles" in changed)


LIGHT_ROD = ROD.replace("100 kN", "50 kN")


@pytest.mark.parametrize(
    ("text", "module", "old", "name"),
    [
        (JIB, "jib.py", 'jib["reach"]', "jib"),
        (LIGHT_ROD, "lifts.py", "np.abs(loads)", "heaviest"),
        (LIGHT_ROD, "worst_twice.py", "levels.damage.max(axis=-1)", "worst_twice"),
        (LIGHT_ROD, "snatch.py", 'variation.constants["factor"]', "snatch"),
    ],
    ids=["solver", "load kind", "damage rule", "worst case"],
)
def test_a_step_that_raises_is_named_and_nothing_passes(cli, installed, text, module, old, name):
    assert cli("audit", write("part.toml", text)).code == 0
    edit(installed / module, old, "1 / 0")
    ran = cli("audit", "part.toml", "--json")
    assert (ran.result["verdict"], f"{name} failed" in ran.out) == ("incomplete", True)


@pytest.mark.parametrize("wrong", ["unheard_of", "along_x"])
@pytest.mark.parametrize(("text", "name"), [(JIB, "jib"), (LIGHT_ROD, "worst_twice"), (LIGHT_ROD, "snatch")])
def test_a_step_that_is_missing_or_has_another_role_is_named(cli, installed, text, name, wrong):
    standard = installed / "data" / "hoist.toml"
    assert cli("standards", "check", str(standard)).code == 0
    edit(standard, f'= "{name}"', f'= "{wrong}"')
    checked, ran = cli("standards", "check", str(standard)), cli("audit", write("part.toml", text), "--json")
    assert (checked.code, wrong in checked.err) == (2, True)
    assert (ran.result["verdict"], wrong in ran.out) == ("incomplete", True)


@pytest.mark.parametrize("wrong", ["lifts=self.lifts * factor", "heaviest=1 / 0"])
def test_a_load_kind_that_scales_wrongly_neither_passes_nor_gets_an_allowed_load(cli, installed, wrong):
    overloaded = f"overload_factor = 1.1\n{LIGHT_ROD}"
    assert audit(overloaded).verdict == "pass"
    edit(installed / "lifts.py", "heaviest=self.heaviest * factor", wrong)
    assert audit(overloaded).verdict == "incomplete"
    sized = cli("size", write("rod.toml", SOFTLY + LIGHT_ROD), "--allowed-load")
    assert (sized.code, "heaviest failed" in sized.out + sized.err) == (1, True)


def test_a_damage_that_does_not_double_with_the_cycles_is_refused(cli, installed):
    edit(installed / "worst_twice.py", "levels.damage.max(axis=-1)", "levels.damage.max(axis=-1) ** 2")
    ran = cli("audit", write("rod.toml", ROD), "--json")
    assert "must double" in ran.out and ran.result["verdict"] != "pass"
