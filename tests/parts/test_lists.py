import csv
import json
import random
from pathlib import Path

import openpyxl
import pytest

from haigh.auditing import bulk
from haigh.parts.reading import read_parts
from haigh.tabular import sheets
from helpers import AUDITOR

CLEAN = """name,Sut [MPa],Sy [MPa],diameter [mm],surface,bending amplitude [N*m],torsion mean [N*m]
Welle Ä,690,580,32.5,machined,142.4,124.3
Pin,470,390,20,ground,35.5,0
"""
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def factors(ran):
    return [(one["component"], one["sections"][0]["checks"]["goodman"]["value"]) for one in ran.json["results"]]


def save(text, name="parts.csv", encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))
    return name


def workbook(rows):
    book = openpyxl.Workbook()
    book.active.title = "Shafts"
    for row in rows:
        book.active.append(row)
    book.save("parts.xlsx")
    return "parts.xlsx"


def typed(text):
    return [[float(cell) if cell[0].isdigit() else cell for cell in line.split(",")] for line in text.splitlines()]


def test_a_row_by_hand(cli):
    # Se = 4.51·690^-0.265 · 1.24·32.5^-0.107 · 345 = 235.1; 42.25 MPa of bending, √3 · 18.44 MPa of torsion.
    assert factors(cli("audit", save(CLEAN), "--json"))[0][1] == pytest.approx(
        1 / (42.25 / 235.1 + 31.94 / 690), rel=3e-3
    )


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "cp1252"),
        (CLEAN, "utf-8-sig"),
        (CLEAN.replace(",", "\t").replace("\n", "\r\n"), "utf-16"),
        (CLEAN.replace(",", ";"), "utf-8"),
        (GERMAN, "cp1252"),
        ("sep=;\n" + GERMAN, "utf-8"),
        ("Gearbox parts, release B\n\n" + CLEAN, "utf-8"),
        ("Getriebe;;;;;;\n" + GERMAN, "utf-8"),
        (CLEAN.replace("\n", "\n,,,,,,\n\n"), "utf-8"),
        (CLEAN.replace(",", " ,\u00a0"), "utf-8"),
        (CLEAN.replace("\n", "\r"), "utf-8"),
        (CLEAN.upper().replace("WELLE", "Welle").replace("PIN", "Pin"), "utf-8"),
        (CLEAN.replace("MPa", "N/mm²"), "cp1252"),
        (CLEAN.replace(" [mm]", "").replace("32.5", "32.5 mm").replace(",20,", ",0.02 m,"), "utf-8"),
    ],
)
def test_a_list_as_people_save_it(cli, text, encoding):
    clean = factors(cli("audit", save(CLEAN, "clean.csv"), "--json"))
    assert factors(cli("audit", save(text, encoding=encoding), "--json")) == clean


def test_a_workbook_equals_its_csv(cli):
    clean = factors(cli("audit", save(CLEAN), "--json"))
    assert factors(cli("audit", workbook([["Parts"], [], *typed(CLEAN)]), "--json")) == clean


def members(path):
    numbered = (
        pair for family in read_parts(Path(path)) for pair in zip(family.indices, family.members(), strict=True)
    )
    return [source for _, source in sorted(numbered, key=lambda pair: pair[0])]


def varied(count):
    """Parts on both sides of the size factor's branches, the 1400 MPa cap, the fits' ranges and the margins."""
    rng = random.Random(7)
    lines = [
        "name,group,Sut [MPa],Sy [MPa],diameter [mm],surface,roughness [um],notch,large diameter [mm],radius [mm],"
        "bending amplitude [N*m],torsion mean [N*m],axial mean [kN]"
    ]
    for number in range(count):
        Sut, d = rng.uniform(400, 1700), rng.uniform(6, 300)
        notch = f"shoulder,{d * rng.uniform(1.02, 2.5):.2f},{d * rng.uniform(0.005, 0.3):.2f}"
        loads = f"{d**3 * rng.choice([0, rng.uniform(0, 0.03)]):.0f},{d**3 * rng.uniform(0.001, 0.02):.2f}"
        lines.append(
            f"P{number},quenched_tempered,{Sut:.0f},{0.8 * Sut:.0f},{d:.2f},machined,6.3,"
            f"{rng.choice([notch, notch, '-,,'])},{loads},{d * d * rng.uniform(-0.05, 0.05):.2f}"
        )
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("standard", ["shigley-10", "norton", "din743"])
def test_a_list_equals_its_parts_one_by_one(cli, standard):
    ran = cli("audit", save(varied(120)), "--standard", standard, "--json")
    assert ran.code == 1, ran.err
    for listed, source in zip(ran.json["results"], members("parts.csv"), strict=True):
        alone = json.loads(json.dumps(AUDITOR.audit(source, [standard]).results[0].to_json()))
        assert [listed[key] for key in ("component", "verdict", "governing")] == [
            alone[key] for key in ("component", "verdict", "governing")
        ]
        assert listed["warnings"] == alone["warnings"]
        for ours, theirs in zip(listed["sections"], alone["sections"], strict=True):
            assert ours["near_margin"] == theirs["near_margin"]
            for part in ("values", "checks"):
                assert ours[part].keys() == theirs[part].keys()
                for key, entry in theirs[part].items():
                    close = {name: pytest.approx(x, rel=1e-12) if type(x) is float else x for name, x in entry.items()}
                    assert ours[part][key] == close
    assert cli("verify").code == 0


def test_rows_of_one_name_are_one_component(cli, database):
    cli("new", "parts.csv")
    results = cli("audit", "parts.csv", "--json").json["results"]
    assert [(one["component"], len(one["sections"])) for one in results] == [("Input shaft", 2), ("Idler pin", 1)]
    assert cli("verify").code == 0


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("142.4", "", ["row 2", "bending amplitude", "never zero"]),
        ("35.5", "#DIV/0!", ["row 3", "#DIV/0!"]),
        ("142.4", '"1,250"', ["row 2", "--decimal"]),
        ("surface", "surfce", ["row 1", "surfce", "surface"]),
        *(
            ("142.4", cell, ["row 2", "bending amplitude"])
            for cell in ("NaN", "inf", "n/a", "about 32", "1 240", "1\u00a0240")
        ),
        ("32.5", "", ["row 2", "diameter"]),
        ("32.5", "-3", ["row 2", "diameter [mm]"]),
        (" [mm]", "", ["row 2", "row 3", "unit"]),
        ("Pin", "Welle Ä", ["row 3", "earlier row"]),
        ("35.5", "35,5", ["row 3", "no header"]),
    ],
)
def test_a_bad_cell_is_named_and_nothing_is_stored(cli, old, new, words):
    text = CLEAN.replace(old, new)
    ran = cli("audit", save(text.replace("32.5", "32").replace("124.3", "124").replace("35.5", "35")))
    assert ran.code == 2 and all(word in " ".join(ran.err.split()) for word in ["parts.csv", *words]), ran.err
    assert not Path("haigh.db").exists()


@pytest.mark.parametrize("cell", ["#DIV/0!", "=1/0", None])
def test_a_workbook_cell_without_a_number_is_never_zero(cli, cell):
    rows = typed(CLEAN)
    rows[2][5] = cell
    ran = cli("audit", workbook(rows))
    assert ran.code == 2 and "Shafts" in ran.err and "row 3" in ran.err


@pytest.mark.parametrize("limit", ["MAX_ROWS", "MAX_COLUMNS", "MAX_BYTES", "MAX_UNPACKED_BYTES"])
def test_limits(cli, monkeypatch, limit):
    monkeypatch.setattr(sheets, limit, 2)
    ran = cli("audit", workbook(typed(CLEAN)))
    assert ran.code == 2 and "limit" in ran.err


def test_a_name_never_becomes_a_formula(cli):
    save(CLEAN.replace("Pin", "=1+1"))
    cli("audit", "parts.csv", "-o", "out.csv")
    cli("audit", "parts.csv", "-o", "out.xlsx")
    assert list(csv.reader(Path("out.csv").read_text("utf-8-sig").splitlines()))[2][0] == "'=1+1"
    cell = openpyxl.load_workbook("out.xlsx").active["A3"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_ctrl_c_while_storing_keeps_the_database_as_it_was(cli, database, monkeypatch):
    cli("audit", save(CLEAN))
    write_batches = bulk.write_batches

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(bulk, "_WRITTEN_AT_ONCE", 3)
    monkeypatch.setattr("haigh.cli.bulk.write_batches", lambda *given: write_batches(*given[:3], interrupt))
    assert cli("audit", save(varied(10))).code == 130
    assert len(cli("list", "--json").json["records"]) == 2
    assert cli("verify").code == 0


@pytest.mark.parametrize("delimiter", [";", "\t"])
def test_a_point_that_may_group_thousands_is_never_guessed(cli, delimiter):
    save(f"{CLEAN.splitlines()[0]}\nPin,690,580,32,machined,1.240,0\n".replace(",", delimiter))
    ran = cli("audit", "parts.csv")
    assert ran.code == 2 and "row 2" in ran.err and "could mean 1240 or 1.240" in ran.err and "--decimal" in ran.err
    for decimal, moment in (("point", 1.24e3), ("comma", 1240e3)):
        values = cli("audit", "parts.csv", "--decimal", decimal, "--json").result["sections"][0]["values"]
        assert values["M_a"]["value"] == moment
    save(f"time{delimiter}load\n1{delimiter}1.240\n2{delimiter}980\n", "run.csv")
    assert "could mean 1240" in cli("count", "run.csv", "--column", "load").err
