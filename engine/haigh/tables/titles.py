"""The titles above a table's columns: their names, and their units as other programs spell them."""

import re
from collections.abc import Iterator
from functools import lru_cache

from haigh.base.units import DIMENSIONLESS, parse_unit

# Beside the units that users may type.
_SPELLINGS = {
    "N": "n newton newtons",
    "kN": "kn kilonewton kilonewtons",
    "MN": "meganewton meganewtons",
    "daN": "dan",
    "kgf": "kgf kp",
    "lbf": "lbf lb lbs pound pounds pounds-force",
    "kip": "kip kips klbf klb",
    "Nm": "newton-meter newton-meters newton-metre newton-metres",
    "kNm": "knm kn-m kn*m kn.m",
    "Pa": "pa pascal pascals",
    "kPa": "kpa",
    "MPa": "mpa megapascal megapascals n/mm2 n/mm^2 n/mm²",
    "GPa": "gpa",
    "psi": "psi",
    "ksi": "ksi kpsi",
    "microstrain": "microstrain microstrains ustrain µstrain μstrain ustr ue µe μe µst μst um/m µeps μeps",
    "mm/mm": "strain",
    "mm": "mm",
    "s": "s sec secs second seconds sek sekunden",
    "ms": "ms msec millisec milliseconds",
    "min": "min minutes",
    "h": "h hr hrs hours",
}
_BY_SPELLING = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_NO_UNIT = {"", "-", "--", "–", "1", "?", "none", "n/a", "eu", "unit", "units", "unitless", "no unit", "no units"}
_LOADS = {DIMENSIONLESS, *(parse_unit(unit).dimension for unit in ("N", "N*mm", "MPa"))}


def split_header(header: str) -> tuple[str, str]:
    """`Force [kN]` or `Force (kN)` as its name and its unit."""
    match = re.fullmatch(r"(.*?)\s*(?:\[([^\[\]]*)\]|\(([^()]*)\))", header.strip()) if len(header) < 500 else None
    return (match[1], (match[2] or match[3] or "").strip()) if match else (header.strip(), "")


def bare_unit(cell: str) -> str:
    """The cell of a row of units, without brackets. It is empty if it says that there is none."""
    text = cell.strip().strip("[](){}<> ")
    return "" if text.lower() in _NO_UNIT else text


@lru_cache(maxsize=512)
def known_unit(text: str) -> str:
    """A file's unit as haigh spells it, or nothing."""
    if not (text := bare_unit(text)):
        return ""
    try:
        parse_unit(text)
    except ValueError:
        # The letter case tells mN from MN, so only the spellings that leave no doubt are listed.
        return _BY_SPELLING.get(text.lower().replace(" ", "-"), "")
    return text


def seconds_in(unit: str) -> float:
    """Zero for what is no unit of time."""
    own, second = parse_unit(known_unit(unit) or "1"), parse_unit("s")
    return own.scale / second.scale if own.dimension == second.dimension else 0.0


def is_load_unit(text: str) -> bool:
    """Whether a text is a unit that a load can be in."""
    return (
        bool(known_unit(text))
        and text.lower() not in ("strain", "cycle", "cycles")
        and (parse_unit(known_unit(text)).dimension in _LOADS)
    )


def name_and_unit(title: str) -> tuple[str, str]:
    """Also of `Force_kN` and `Force in kN`. In round brackets, as in `Gauge (left)`, only a known unit is one."""
    name, unit = split_header(title)
    if unit or title.endswith("]"):
        return (name, bare_unit(unit)) if title.rstrip().endswith("]") or known_unit(unit) else (title.strip(), "")
    for inner in re.findall(r"[\[(]([^\[\]()]{1,20})[\])]", title[:500]):
        if is_load_unit(inner):
            return title, inner
    # The longest ending first, so that N/mm2 is not taken for mm2.
    for match in re.finditer(r"^| in |[_/,:] ?| ", title[:500]):
        ending, name = title[match.end() :].replace("_", "*"), title[: match.start()].strip()
        # A lone letter after a blank, as in Gauge N, may be part of the name.
        is_plain = ending.lower() != "min" if ending[1:] else ending in ("N", "s") and match[0].strip()
        if is_plain and (is_load_unit(ending) or seconds_in(ending)):
            return name or title, ending
    return title.strip(), ""


def units_mentioned(text: str) -> Iterator[str]:
    """The units of loads in some words. One that follows a number, as in `Capacity 50 kN`, is that number's."""
    words = re.findall(r"[^\s,;:=|\"'\[\]()#]+", text[:5000])
    for before, word in zip(["", *words], words, strict=False):
        if not re.fullmatch(r"[-+±]?[\d.]+", before) and word not in ("%", "n") and is_load_unit(word):
            yield word


def blank_titles(line: str, row: str) -> list[str]:
    """The titles of a header whose columns are set off by blanks, if they can be matched with those of a row."""
    line = re.sub(r"^\s*[#%]+", lambda mark: " " * len(mark[0]), line.rstrip())
    ends = [cell.end() for cell in re.finditer(r"\S+", row)]
    # Right-aligned titles end where their numbers do.
    aligned = [line[start:end].strip() for start, end in zip([0, *ends], ends, strict=False)]
    fits = len(line) == ends[-1] and all(line[end - 1] != " " and not line[end : end + 1].strip() for end in ends)
    tails = r"(?: ?(?:\[[^\]]*\]|\([^)]*\))| @ \S+(?:, \S+)*| (?:#|(?i:label|number|id|no\.?))(?!\S))*"
    ways = (
        aligned if fits else [],
        re.split(r"\s{2,}|\t", line.strip()),
        re.findall(rf"(?:[^\s\[(]+|\[[^\]]*\]|\([^)]*\)){tails}", line),
        re.split(r"(?<=[\])])\s+", line.strip()),
        line.split(),
    )
    return next((titles for titles in ways if len(titles) == len(ends)), [])
