"""Duty cycles in a parts list, and a shaft with many load cases."""

import contextlib
import random
import tempfile
from functools import partial
from pathlib import Path

from timing import EXAMPLES, HAIGH, command, medians, report


def welds(title):
    """1,000 welds, whose number of cycles stands in a column with this title."""
    rng = random.Random(1)
    header = f"name,standard,detail,size effect,thickness [mm],given gamma_Mf,{title},axial range [MPa]"
    rows = [
        f"W{number},en-1993-1-9,71,butt,{rng.uniform(8, 60):.1f},1.35,2e6,{rng.uniform(20, 70):.1f}"
        for number in range(1000)
    ]
    path = Path(f"{title}.csv")
    path.write_text("\n".join([header, *rows]))
    return path


def shaft(count):
    """The README's shaft under so many load cases, by a standard that sums their damage."""
    share = 100 / count
    cases = [f'{{ name = "c{number}", scale = {1 - number / 100}, share = "{share} %" }}' for number in range(count)]
    drawn = (EXAMPLES / "gearbox-shaft.toml").read_text().replace('"din743"', '"shigley-10"')
    path = Path(f"shaft-{count}.toml")
    path.write_text(f'required_life = "20000 h"\n{drawn}case = [{", ".join(cases)}]\n')
    return path


def audit_anew(path):
    Path("haigh.db").unlink(missing_ok=True)
    command(HAIGH, "audit", path)


with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
    lists = [partial(audit_anew, welds(title)) for title in ("cycles", "required life")]
    report("1,000 welds with cycles / with a required life", *medians(*lists, repeats=3), "at most 3")
    shafts = [partial(audit_anew, shaft(count)) for count in (40, 2)]
    report("A shaft with 40 load cases / with 2", *medians(*shafts, repeats=3), "at most 4")
