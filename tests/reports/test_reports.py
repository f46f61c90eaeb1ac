import html
import re
import sqlite3
import unicodedata
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from pypdf import PdfReader, PdfWriter
from pytest import approx

import haigh
from browser import chromium
from haigh.formula import evaluate, parse
from haigh.reports.notation import typeset
from haigh.results.limit_lines import limit_line
from haigh.results.notation import Notation
from helpers import EXAMPLE, ROOT, bar, stresses, write

GEARBOX = ROOT / "examples" / "gearbox-shaft.toml"
NASTY = '#panic("x") $a_ *b* <script>alert(1)</script> {{ 7*7 }} ] \\ σ 轴 \U0010fffd ' + "W" * 300
LOADS = {"bending": {"min": "-90 N*m", "max": "40 N*m"}, "axial": {"mean": "-3 kN"}, "torsion": {"mean": "50 N*m"}}
PARTS = {
    "section": bar(LOADS, notch={"kind": "shoulder", "large_diameter": "45 mm", "radius": "0.6 mm"}),
    "incomplete": bar(diameter="300 mm"),
    "din": bar(LOADS, {"standard": "din743"}, roughness="5 um", notch={"kind": "keyway"}),
    "strain-life": bar(
        {"axial": {"min": "0 MPa", "max": "400 MPa"}}, {"standard": "strain-life", "required_life": 9}, given={"Kt": 3}
    ),
    "history": bar({"axial": {"history": "run.csv", "unit": "MPa"}}),
}


def stored(name):
    write("run.csv", "0\n300\n-250\n100\n20\n")
    return haigh.audit(PARTS[name], db="haigh.db")


def letters(text):
    return re.sub(r"\W", "", unicodedata.normalize("NFKC", text))


def pdf_text(name):
    return letters("".join(page.extract_text() for page in PdfReader(name).pages))


@pytest.mark.parametrize("part", PARTS)
def test_every_reference_is_in_both_formats(cli, part):
    result = stored(part)
    for name in ("a.pdf", "a.html"):
        assert cli("report", result.record, "-o", name, "--full").code == 0
    references = {letters(step.reference) for place in result.places for step in place.trace.steps.values()}
    for text in (pdf_text("a.pdf"), letters(html.unescape(Path("a.html").read_text()))):
        assert [reference for reference in references if reference not in text] == []


@pytest.mark.parametrize("units", ["si", "us"])
@pytest.mark.parametrize("part", ["section", "din", "strain-life"])
def test_the_printed_numbers_give_the_printed_result(cli, part, units):
    result = stored(part)
    cli("report", result.record, "-o", "a.html", "--units", units)
    tables = [table for step in result.sections[0].trace.steps.values() for table in step.tables]
    lines = re.findall(r'data-numbers="(.*?)" data-result="(.*?)"', Path("a.html").read_text())
    assert len(lines) > 15
    for numbers, printed in lines:
        assert evaluate(parse(html.unescape(numbers)), {}, tables) == approx(float(printed.strip("()")), rel=7e-5), (
            numbers
        )


@pytest.mark.parametrize(
    ("formula", "read"),
    [
        ("a - (b - c)", "a−(b−c)"),
        ("(a + b) * c", "(a+b)·c"),
        ("(-2)**2", "(−2)2"),
        ("(a / b)**2", "(ab)2"),
        ("a * -b", "a·(−b)"),
    ],
)
def test_typesetting_keeps_the_brackets_that_matter(formula, read):
    assert re.sub("<.*?>", "", "".join(piece.mathml for piece in typeset(formula))) == read


def test_the_pdf_is_archival_repeatable_and_holds_its_record(cli):
    cli("audit", GEARBOX)
    cli("keys", "new", "Reviewer")
    cli("review", "open", "Gearbox shaft", "--title", "Gate")
    cli("review", "approve", "Gate", "-m", "Looks right")
    for name in ("a.pdf", "b.pdf"):
        cli("report", "Gate", "-o", name)
    assert Path("a.pdf").read_bytes() == Path("b.pdf").read_bytes()
    assert b"pdfaid:part>3<" in Path("a.pdf").read_bytes()
    assert "Looksright" in pdf_text("a.pdf")
    Path("record.json").write_bytes(PdfReader("a.pdf").attachments["record.json"][0])
    assert cli("verify", "record.json").code == 0


def test_users_text_stays_text_in_the_pdf(cli):
    record = haigh.audit(stresses(name=NASTY, description="a\x01b\n" + "long " * 3000), db="haigh.db").record
    write("logo.svg", '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><rect width="9" height="9"/></svg>')
    write("brand.toml", 'name = "#let *Acme*"\npaper = "letter"\nlogo = "logo.svg"')
    assert cli("report", record, "-o", "a.pdf", "--branding", "brand.toml").code == 0
    assert (
        "panicx" in pdf_text("a.pdf"),
        "letAcme" in pdf_text("a.pdf"),
        PdfReader("a.pdf").pages[0].mediabox.width,
    ) == (True, True, 612)


def test_the_page_in_a_browser_on_a_phone(cli):
    record = haigh.audit(PARTS["section"] | {"name": NASTY}, db="haigh.db").record
    cli("audit", GEARBOX)
    cli("review", "open", record, "Gearbox shaft", "--title", "Gate")
    cli("report", "Gate", "-o", "a.html")
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 360, "height": 740})
        requests, complaints = [], []
        page.on("request", lambda request: requests.append(request.url))
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda happening: complaints.append(happening))
        page.goto(address := Path("a.html").resolve().as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        targets = page.evaluate(
            "[...document.querySelectorAll('a[href^=\"#\"]')].map(a => a.getAttribute('href').slice(1))"
        )
        ids = page.evaluate("[...document.querySelectorAll('[id]')].map(element => element.id)")
        assert (len(targets) > 200, set(targets) - set(ids), len(ids)) == (True, set(), len(set(ids)))
        page.locator("#r0-0-n_goodman a[href$='-Se']").click()
        assert "Endurance limit" in page.locator(":target").inner_text()
        assert "<script>alert(1)</script>" in page.locator("h1").nth(1).inner_text()
    assert ([url for url in requests if not url.startswith((address, "data:"))], complaints) == ([], [])


def test_nothing_is_half_written(cli):
    cli("audit", EXAMPLE)
    write("bad.png", "no image"), Path("cut.png").write_bytes(b"\x89PNG\r\n")
    for logo in ("absent.png", "bad.png", "cut.png"):
        ran = cli("report", "Output shaft", "-o", "a.pdf", "--branding", write("brand.toml", f'logo = "{logo}"'))
        assert (ran.code, "logo" in ran.err) == (2, True)
    assert "cannot write" in cli("report", "Output shaft", "-o", "no/folder/a.html").err
    assert "must end in" in cli("report", "Output shaft", "-o", "a.docx").err
    with closing(sqlite3.connect("haigh.db", isolation_level=None)) as database:
        database.executescript(
            "DROP TRIGGER records_no_update; UPDATE records SET body = replace(body, '1.62', '2.62')"
        )
    assert [
        cli(command, "Output shaft", "-o", name).code for command, name in (("report", "a.pdf"), ("plot", "a.svg"))
    ] == [2, 2]
    assert not [path for path in Path().iterdir() if "a." in path.name]


@pytest.mark.parametrize(("part", "diagrams"), [("history", ["spectrum", "haigh", "sn"]), ("strain-life", ["strain"])])
def test_plot(cli, part, diagrams):
    record = stored(part).record
    assert cli("plot", record, "-o", "a.png", "--json").json["diagrams"] == diagrams
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert cli("plot", record, "-o", "a.svg", "--diagram", "shaft").code == 2


def test_any_criterions_line_comes_from_the_record(cli):
    cli("plugins", "new", "acme_line")
    cli("plugins", "register", "acme_line.py")
    section = haigh.audit(stresses(50, 50), criteria=["acme_line"]).sections[0]
    means = np.array([0.0, 270, 540, 600])
    lines = {key: limit_line(section.trace, check, means, Notation.read(None)) for key, check in section.checks.items()}
    assert (lines["acme_line"], lines["lgm"]) == (approx([200, 100, 0, 0], abs=1e-4), approx([200, 155, 30, 0]))
    assert lines["von_mises"] is None


def test_a_result_shows_itself_in_a_notebook():
    assert all(part in haigh.audit(stresses(0, 0))._repr_html_() for part in ("PASS", "<svg", "nothing is loaded"))


def test_the_selftest_and_the_page_of_equations(cli):
    document = cli("selftest", "--json").json
    row = next(row for row in document["values"] if (row["example"], row["symbol"]) == ("ex10-7-1", "Se"))
    assert (document["failed"], row["printed"], row["ours"][:4], row["ours"][-4:]) == (0, "29.3 kpsi", "29.2", "kpsi")
    assert cli("selftest", "--equations").out == (ROOT / "docs" / "equations.md").read_text(encoding="utf-8")


def pages(cli, source, *more):
    assert cli("report", haigh.audit(source, db="haigh.db").record, "-o", "a.pdf", *more).code == 0
    return [unicodedata.normalize("NFKC", " ".join(page.extract_text().split())) for page in PdfReader("a.pdf").pages]


@pytest.mark.parametrize(
    ("source", "most"),
    [
        (EXAMPLE, 3),
        (bar(notch=PARTS["section"]["section"][0]["notch"]), 3),
        (PARTS["din"], 3),
        (bar(), 3),
        (GEARBOX, 6),
    ],
)
def test_a_report_is_short_and_shows_no_name_from_the_code(cli, source, most):
    short = pages(cli, source)
    assert len(short) <= most and len(short) < len(pages(cli, source, "--full"))
    assert re.findall(r"\w+_\w+", " ".join(short)) == []


def test_the_first_page_can_be_signed_alone(cli, become):
    become("designer")
    first = pages(cli, GEARBOX)[0]
    wanted = ["Gearbox shaft", "quenched and tempered", "15 kW", "DIN 743", "PASS", "heat treated", "by designer"]
    wanted += ["Not covered Welds", "text was not available", "not reviewed", "Approved: name"]
    assert [words for words in wanted if words not in first] == []
    cli("review", "open", "Gearbox shaft", "--title", "Gate")
    become("checker")
    for decision, shown in (("reject", "checker rejected it"), ("approve", "approved (checker)")):
        cli("review", decision, "Gate", "-m", "Because")
        assert shown in pages(cli, GEARBOX)[0]


def test_din_743_has_its_own_symbols_and_idle_steps_take_one_line(cli):
    text = "".join(pages(cli, GEARBOX)).replace(" ", "")
    assert "σbWK" in text and "βσ" in text and "Nominalaxialstress" not in text and "σzda=0MPa" in text


@pytest.mark.parametrize("name", ["a.pdf", "a.html"])
def test_a_report_proves_itself(cli, name):
    record = haigh.audit(EXAMPLE, db="haigh.db").record
    cli("report", record, "-o", name)
    Path("haigh.db").unlink()
    ran = cli("verify", name)
    assert (ran.code, record[:12] in ran.out, "not the printed pages" in ran.out) == (0, True, True)
    assert cli("import", name).code == cli("show", record).code == 0


def test_a_pdf_with_no_record_or_a_damaged_one(cli):
    pages(cli, EXAMPLE)
    export = PdfReader("a.pdf").attachments["record.json"][0]
    for attached, code, words in (
        (None, 2, "holds no haigh record"),
        (export.replace(b"1260", b"1160"), 1, "DAMAGED"),
        (export[:5000], 1, "cannot be read"),
        (export, 0, "All hold"),
    ):
        writer = PdfWriter()
        writer.add_blank_page(100, 100)
        if attached:
            writer.add_attachment("record.json", attached)
        writer.write("b.pdf")
        ran = cli("verify", "b.pdf")
        assert ran.code == code and words in ran.out + ran.err
    Path("cut.pdf").write_bytes(Path("a.pdf").read_bytes()[:3000])
    assert cli("verify", "cut.pdf").code in (1, 2)
