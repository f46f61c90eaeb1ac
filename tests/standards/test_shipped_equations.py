"""Tests over every shipped equation."""

import re
from dataclasses import replace

import pytest

from haigh import Equation
from haigh.base.files import read_toml
from haigh.base.models import validate
from haigh.components.checking import read_row
from haigh.components.library_schema import LibraryFile
from haigh.standards.consistency import require_consistent
from haigh.standards.method import Method
from haigh.standards.schema import StandardFile
from helpers import AUDITOR, ROOT, audit, bar

STANDARDS = list(AUDITOR.catalogue.shipped)


def equations(standard):
    cases = (case for group in AUDITOR.method(standard).equations.values() for case in group)
    return [case for case in cases if isinstance(case, Equation)]


@pytest.mark.parametrize("standard", STANDARDS)
def test_each_equation_is_described_and_its_dimensions_agree(standard):
    checked = Method(AUDITOR.method(standard).standard, AUDITOR.registry, check_all=True)
    require_consistent(checked)
    assert checked.unavailable == {}
    # Commands build these unchecked.
    assert all(replace(case) == case for cases in checked.equations.values() for case in cases)
    for one in checked.vocabulary.inputs:
        one.check()
    assert all(equation.reference and equation.unit and equation.meaning for equation in equations(standard))


def test_each_shipped_criterion_is_reached_by_that_check():
    used = {name for standard in STANDARDS for name, one in AUDITOR.method(standard).plugins.items() if one.shipped}
    assert used == {name for name, plugin in AUDITOR.registry.every("criterion").items() if plugin.shipped}


def test_the_eleventh_edition_never_prints_the_tenths_numbers():
    method = AUDITOR.method("shigley-11")
    citations = [citation.reference for group in method.standard.citations.values() for citation in group]
    assert [text for text in citations + [one.reference for one in equations("shigley-11")] if "10th" in text] == []


@pytest.mark.parametrize(
    ("standard", "expected"),
    [
        ("shigley-10", {"Se": "6-18", "ka": "6-19", "kb": "6-20", "q": "6-34", "sigma_a": "6-55", "n_goodman": "6-46"}),
        ("shigley-11", {"Se": "6-17", "ka": "6-18", "kb": "6-19", "q": "6-33", "sigma_a": "6-66", "n_goodman": "6-41"}),
        ("norton", {"Se": "6.6", "ka": "6.7e", "kb": "6.7b", "kc": "6.7a", "Se_prime": "6.5a"}),
    ],
)
def test_each_book_prints_its_own_numbers(standard, expected):
    notch = {"kind": "shoulder", "large_diameter": "36 mm", "radius": "2 mm"}
    steps = audit(bar(notch=notch), standard).sections[0].trace.steps
    assert {symbol: re.search(r"Eq\. ([\w.-]+)", steps[symbol].reference)[1] for symbol in expected} == expected


@pytest.mark.parametrize("row", AUDITOR.catalogue.library.rows.values(), ids=lambda row: row.name)
def test_library_row_is_valid_and_sourced(row):
    values = read_row(row, AUDITOR.method("shigley-10").vocabulary, strict=True)
    assert (values.get("ultimate_strength") or values["fatigue_strength_coefficient"]) > values.get("yield_strength", 0)
    assert all(row.sources[key] for key in row.values)


@pytest.mark.parametrize(
    "path", [*ROOT.glob("standards/*.toml"), *ROOT.glob("standards/parts/*.toml")], ids=lambda path: path.stem
)
def test_each_file_has_the_keys_that_a_users_may(path):
    assert validate(StandardFile, read_toml(path).content, path.name).id == path.stem


@pytest.mark.parametrize("path", list(ROOT.glob("standards/materials/*.toml")), ids=lambda path: path.stem)
def test_each_library_has_the_keys_that_a_users_may(path):
    assert validate(LibraryFile, read_toml(path).content, path.name).table
