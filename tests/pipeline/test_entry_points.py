"""Every entry point gives the same values and verdicts, under every shipped standard, with several load cases."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
import tomli
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from pytest import approx

import haigh
from haigh.components.source import Source
from helpers import AUDITOR, ROOT

# For each standard: its starter, a load that suits that, and the largest size of the load.
BENT = ("section", "bending", "N*m", 500)
WELDED = ("axial", "MPa", 120)
PARTS = {
    **dict.fromkeys(["shigley-10", "shigley-11", "norton"], BENT),
    **dict.fromkeys(["din743", "shaft-goodman"], ("din743", "bending", "N*m", 1200)),
    "shigley-bolt": ("bolt", "axial", "kN", 70),
    "shigley-spring": ("spring", "axial", "N", 300),
    "strain-life": ("strain-life", "axial", "MPa", 400),
    "asme-viii-2": ("asme-viii-2", "axial", "MPa", 300),
    "en-1993-1-9": ("weld", *WELDED),
    **{name: (name, *WELDED) for name in ("iiw", "bs-7608", "dnv-rp-c203")},
}
LOAD_CASES = ("first", "second", "third")
CYCLES = (2e3, 5e4, 3e6)
# A row for each part, with the size of each of its load cases as a share of the largest.
SHARES = st.lists(st.lists(st.integers(5, 100), min_size=3, max_size=3), min_size=3, max_size=3).map(
    lambda rows: np.array(rows) / 100
)


def part(standard, shares, has_cycles, name="part"):
    """Each load goes from a fifth of its size to all of it. A share may be an array."""
    starter, load_type, unit, largest = PARTS[standard]
    content = tomli.loads((ROOT / "standards" / "starters" / f"{starter}.toml").read_text(encoding="utf-8"))
    for key in ("required_life", "period", "design_life", "margins"):
        content.pop(key, None)

    def quantity(value):
        return haigh.Quantity(value, unit) if np.ndim(value) else f"{float(value)!r} {unit}"

    loads = []
    for load_name, share, cycles in zip(LOAD_CASES, shares, CYCLES, strict=True):
        levels = {"min": quantity(share * largest / 5), "max": quantity(share * largest)}
        loads.append({"name": load_name, load_type: levels} | ({"cycles": cycles} if has_cycles else {}))
    content["section"][0]["load"] = loads
    return content | {"name": name, "standard": standard} | ({} if has_cycles else {"required_life": 1e7})


def factors(result):
    """By load case and check. A check that has no value is NaN."""
    return {
        (section.load, key): np.nan if check.value is None else check.value
        for section in result.sections
        for key, check in section.checks.items()
        if key != "assumptions"
    }


def cells(prefix, table):
    """The keys of a component as the columns of a parts list."""
    for key, value in table.items():
        if isinstance(value, dict):
            yield from cells(f"{prefix}{key} ", value)
        elif not isinstance(value, list):
            yield f"{prefix}{key}", value


def columns(table, title_of_its_name):
    titles = {"name": title_of_its_name, "material name": "material"}
    return {titles.get(title, title.removeprefix("material ")): value for title, value in cells("", table)}


def written_as_list(parts):
    rows = []
    for content in parts:
        (section,) = content["section"]
        for load in section["load"]:
            rows.append({**columns(content, "name"), **columns(section, "section"), **columns(load, "load")})
    with Path("parts.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return "parts.csv"


def test_no_shipped_standard_is_left_out():
    assert set(PARTS) == set(AUDITOR.catalogue.shipped)


# Bolts and springs have no S-N curve, and so take no number of cycles.
CASES = [
    (standard, has_cycles)
    for standard in PARTS
    for has_cycles in (True, False)
    if not (has_cycles and standard in ("shigley-bolt", "shigley-spring"))
]


@pytest.mark.parametrize(("standard", "has_cycles"), CASES)
@settings(max_examples=3, phases=[Phase.generate])
@given(shares=SHARES)
def test_arrays_lists_and_sizing_agree_with_single_audits(cli, standard, has_cycles, shares):
    parts = [part(standard, row, has_cycles, f"part {number}") for number, row in enumerate(shares)]
    audited = [AUDITOR.audit(Source(content, "part.toml")).results[0] for content in parts]

    on_arrays = haigh.evaluate(part(standard, shares.T, has_cycles))
    by_load = {found.load: found for found in on_arrays}
    for number, result in enumerate(audited):
        evaluated = {(load, key): by_load[load].checks[key][number] for load, key in factors(result)}
        assert evaluated == approx(factors(result), rel=1e-7, nan_ok=True)
        assert all(found.passed[number] for found in on_arrays) == (result.verdict == "pass")

    for content, result in zip(parts, audited, strict=True):
        assessment = AUDITOR.assess(Source(content, "part.toml"))
        sized_by = [assessment.weakest(lambda *_: True, in_worst_cases) for in_worst_cases in (False, True)]
        assert all(weakest.passes for weakest in sized_by) == (result.verdict == "pass")

    Path("haigh.db").unlink(missing_ok=True)
    ran = cli("audit", written_as_list(parts), "--json")
    assert ran.code in (0, 1), ran.err
    for listed, result in zip(json.loads(ran.out)["results"], audited, strict=True):
        stored = haigh.load_record(listed["record"], db="haigh.db")
        assert stored.verdict == result.verdict
        assert factors(stored) == approx(factors(result), rel=1e-7, nan_ok=True)


def test_a_weld_loses_its_fatigue_limit_to_another_load_case_on_arrays_too():
    def smaller_range(larger):
        loads = [{"axial": {"range": f"{stress} MPa"}} for stress in (larger, 20)]
        section = {"detail": "71", "thickness": "20 mm", "given": {"gamma_Mf": 1}, "load": loads}
        content = {"name": "weld", "standard": "iiw", "required_life": 1e8, "section": [section]}
        return haigh.evaluate(content), haigh.audit(content)

    evaluated, audited = smaller_range(35)
    assert (audited.verdict, all(found.passed for found in evaluated)) == ("fail", False)
    assert min(min(map(float, found.checks.values())) for found in evaluated) == approx(0.652, abs=1e-3)
    evaluated, audited = smaller_range(20)
    assert (audited.verdict, all(found.passed for found in evaluated)) == ("pass", True)
