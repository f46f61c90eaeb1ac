"""The engine knows no mechanics, and loads what does only when it is used."""

import pkgutil
import re
import subprocess
import sys

import tomli

from helpers import AUDITOR, EXAMPLE, ROOT

BOOKS = {"shigley", "norton", "din", "din743", "marin", "neuber", "peterson", "dowling"}
PARTS = {"shaft", "shafts", "bearing", "bearings", "keyway", "gear", "pulley", "weld", "bolt", "spring", "miner"}
# These are plain words too.
WORDS = {"life", "cycles", "repeats", "speed", "slope", "twist", "deflection", "reversals", "aspect"}
WORDS |= {"passes", "detail", "years", "period", "At", "Za"}  # the last is the middle of [A-Za-z]
# The checks of a duty cycle, and Greek letters for the typesetter.
FORMATS = {"n_on_stress", "load_changes", "eta", "gamma", "theta", "rho", "phi"}


def test_outside_cli_and_api_it_names_no_criterion_book_part_or_symbol():
    methods = [AUDITOR.method(name) for name in AUDITOR.catalogue.shipped]
    symbols = {symbol for method in methods for symbol in method.units}
    criteria = {name for method in methods for name in method.plugins}
    found = {}
    for path in (ROOT / "engine" / "haigh").rglob("*.py"):
        if not {"cli", "api"} & {*path.parts}:
            text = path.read_text(encoding="utf-8").replace('DEFAULT_STANDARD = "shigley-10"', "")
            words = {*re.findall(r"\w+", text)} - WORDS - FORMATS
            # A symbol of one small letter could be any variable.
            named = {
                word
                for word in words
                if (word in symbols and len(word) > 1) or word.lower() in BOOKS | PARTS | criteria - WORDS
            }
            found |= {path.name: named} if named else {}
    assert found == {}


def test_one_section_loads_no_solver_reader_or_diagram():
    script = f"import sys, haigh; haigh.audit({str(EXAMPLE)!r}); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    lazy = ("beam", "rainflow", "damage", "readers", "diagrams", "stress_fields", "din743")
    assert [name for name in loaded if name.startswith(("matplotlib", *(f"haigh_plugins.{one}" for one in lazy)))] == []
    assert "haigh_plugins.goodman" in loaded


def test_plugins_are_forbidden_every_module_but_the_public_one():
    settings = tomli.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["importlinter"]
    (contract,) = (one for one in settings["contracts"] if one.get("source_modules") == ["haigh_plugins"])
    modules = {f"haigh.{module.name}" for module in pkgutil.iter_modules([str(ROOT / "engine" / "haigh")])}
    assert set(contract["forbidden_modules"]) == modules - {"haigh.plugin"}
    assert "ignore_imports" not in contract
