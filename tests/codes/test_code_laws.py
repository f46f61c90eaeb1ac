"""The three laws of docs/assumptions.md, under the codes and for bolts and springs."""

import numpy as np
import pytest
from hypothesis import given, settings
from pytest import approx

from codes.details import ASME, BOLT, BS, CODES, DNV, ELEMENTS, EN, IIW, KEYS, block, force, part
from haigh.plugin.records import StoredRecord
from haigh.verifying.duty_cycles import top_level_findings
from helpers import audit, mpa, write
from verdicts.test_laws import SEEDS


def edge(make, low=0.02, high=30.0):
    """Scales on either side of where it stops passing."""
    for _ in range(10):
        middle = (low * high) ** 0.5
        low, high = (middle, high) if audit(make(middle)).verdict == "pass" else (low, middle)
    return low, high


def random_keys(rng, standard):
    keys = {} if standard == ASME else {"thickness": f"{rng.uniform(10, 60):.1f} mm"}
    if standard in (BS, DNV):
        keys["environment"] = str(rng.choice(["air", "seawater_cp", "free_corrosion"]))
    return keys | (
        {"state": str(rng.choice(["as_welded", "non_welded"])), "shear_detail": "80"} if standard == EN else {}
    )


@pytest.mark.parametrize("standard", CODES)
@settings(max_examples=6)
@given(rng=SEEDS)
def test_more_load_never_helps_under_a_code(standard, rng, cli):
    keys = random_keys(rng, standard)
    levels = [[rng.uniform(10, 40), rng.choice([0, rng.uniform(-30, 30)]), 10 ** rng.uniform(4, 8)] for _ in range(3)]

    def make(scale, levels=levels):
        loads = (
            {"axial": {"amplitude": mpa(float(scale * a)), "mean": mpa(float(scale * m))}, "cycles": n}
            for a, m, n in levels
        )
        return part(standard, *loads, load_changes=100, **keys)

    scale, (a, m, n) = edge(make)[1], levels[0]
    for more in ([[a + 0.3, m, n]], [[a + 9, m, n]], [[a, m, 2 * n]], [[a, m, n], [1.0, 0.0, 10.0]]):
        assert audit(make(scale, more + levels[1:])).verdict != "pass"


@pytest.mark.parametrize("standard", [EN, BS, DNV, IIW])
@settings(max_examples=25)
@given(rng=SEEDS)
def test_one_level_has_the_factor_of_its_required_life(standard, rng):
    keys, life = random_keys(rng, standard), 10 ** rng.uniform(4, 9.5)
    load = block(rng.uniform(20, 90)) | (
        block(rng.uniform(10, 90), key="torsion") if standard == EN and rng.integers(2) else {}
    )
    alone = audit(part(standard, load, top={"required_life": life}, **keys)).sections[0].checks["weld.fatigue"]
    summed = audit(part(standard, load | {"cycles": life}, **keys)).sections[-1].checks["duty"]
    assert alone.value == approx(summed.value, rel=3e-4 if standard == DNV else 1e-8)


def listed(cli, content):
    from haigh.authoring.scaffolds import list_text

    header, row = list_text(content).splitlines()
    write("parts.csv", f"{header}\n{row}\n{row.replace('part', 'twin', 1)}\n")
    return cli("audit", "parts.csv", "--json").result["verdict"]


def named(content):
    (section,) = content["section"]
    return content | {"section": [section | {"name": "here", "load": [{"name": "rated"} | section["load"][0]]}]}


@pytest.mark.parametrize("standard", CODES)
@settings(max_examples=4)
@given(rng=SEEDS)
def test_one_detail_has_one_verdict(standard, rng, cli):
    keys, life = random_keys(rng, standard) | {"state": None}, float(10 ** rng.integers(5, 9))

    def alone(scale):
        return part(standard, block(50 * scale), top={"required_life": life}, **keys)

    for scale, expected in zip(edge(alone), ("pass", "fail"), strict=True):
        np.save("run.npy", [0, 50 * scale])
        history = {"axial": {"history": "run.npy", "unit": "MPa", "repeats": life}}
        pulled = {"axial": {"range": f"{5000 * scale!r} N"}, "cycles": life}
        others = [part(standard, load, area="100 mm^2", **keys) for load in (block(50 * scale, life), history, pulled)]
        assert {*(audit(one).verdict for one in others), listed(cli, named(alone(scale)))} == {expected}
    assert cli("verify").code == 0


@pytest.mark.parametrize("standard", ELEMENTS)
@settings(max_examples=6)
@given(rng=SEEDS)
def test_an_element_has_one_verdict_that_more_load_never_helps(standard, rng, cli):
    size = 20e3 if standard == BOLT else 80
    low, high = sorted(rng.uniform(0, size, 2))

    def make(scale, more=0.0):
        return part(standard, force(scale * low, scale * (high + more)))

    passing, failing = edge(make)
    assert all(audit(make(failing, size * share)).verdict != "pass" for share in (0.003, 0.3, 3))
    assert [listed(cli, named(make(scale))) == "pass" for scale in (passing, failing)] == [True, False]


@pytest.mark.parametrize("standard", KEYS)
@settings(max_examples=6)
@given(rng=SEEDS)
def test_no_section_or_load_case_is_weaker_than_the_one_found(standard, rng):
    size, top = {BOLT: 5e4, "shigley-spring": 200}.get(standard), {"required_life": 1e6} if standard in CODES else {}
    loads = [force(*sorted(rng.uniform(0, size, 2))) if size else block(rng.uniform(10, 150)) for _ in range(4)]
    whole = part(standard, *loads[:2], top=top)
    whole["section"] += part(standard, *loads[2:])["section"]

    def reserve(content):
        check = audit(content).governing.check
        return check.value / check.required

    assert reserve(whole) <= min(reserve(part(standard, load, top=top)) for load in loads) * (1 + 1e-9)


def test_verify_finds_the_largest_range_again(cli):
    result = audit(part(EN, block(50, 1e7), block(60, 10)))
    assert list(top_level_findings(StoredRecord(result))) == []
    result.sections[0].trace.numbers["S_top"] = 50.0
    assert [kind for kind, _ in top_level_findings(StoredRecord(result))] == ["damage"]
