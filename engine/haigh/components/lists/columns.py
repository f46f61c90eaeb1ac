"""What each column of a parts list means."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from haigh.base.errors import quoted, unknown
from haigh.base.names import as_keyword
from haigh.base.units import UNITS, parse_unit
from haigh.components.cycle import LEVEL_KEYS
from haigh.components.family import Sharing, sharing_under
from haigh.components.inputs import Input
from haigh.components.lists.settings import ListSettings
from haigh.components.loads import LoadKind, keys_for_tables
from haigh.components.vocabulary import Vocabulary
from haigh.tables.titles import split_header

# A header that starts with this leaves its column out.
SKIPPED = "#"
_UNITS_IN_ONE_CASE = "mm um m in N kN Nm kNm Nmm MPa GPa ksi kpsi psi lbf ft degC degF C F"
_REMARKS = re.compile(
    r"(\w+ )?(remarks?|notes?|comments?|memo|observations?|remarques?)( \d+)?|(bemerk|anmerk)ung(en)?|kommentare?"
    r"|(drawing|zeichnung|order|project|item|pos|serial|article|part)[ -]?(no|nr|number|id|#) ?|drawing|project"
    r"|(pos|no|nr|id|rev|revision) ?|date|datum|status|owner|author|engineer|supplier|customer|(checked|approved) by"
)
_NUMBER, _WORD = Input("", "", unit="1", meaning=""), Input("", "", type="text", meaning="")


@dataclass(frozen=True)
class Column:
    # component, section or load
    level: str
    path: tuple[str, ...]
    declared: Input = field(compare=False)
    header: str = field(default="", compare=False)
    unit: str = field(default="", compare=False)
    # The paths of the columns that may be blank where this one is filled.
    settles: Sequence[str] = field(default=(), compare=False)

    @property
    def key(self) -> str:
        return self.path[-1]

    @property
    def owner(self) -> str:
        """The table of a component file that holds the key."""
        return self.path[-2] if self.path[1:] else self.level.removeprefix("component")

    @property
    def is_load(self) -> bool:
        return self.level == "load" and self.key in LEVEL_KEYS

    @property
    def is_text(self) -> bool:
        return self.declared.type in ("text", "choice")


NAME = Column("component", ("name",), _WORD, "name")
SECTION_NAME = Column("section", ("name",), _WORD, "section")


@dataclass(frozen=True)
class Titles:
    """The columns that a list may have under some standards."""

    vocabularies: Sequence[Vocabulary]
    # Of the first of them.
    settings: ListSettings
    load_kinds: Sequence[LoadKind]

    @cached_property
    def sharing(self) -> Sharing:
        return sharing_under(self.vocabularies, self.load_kinds)

    @cached_property
    def meanings(self) -> dict[str, Column]:
        """A short title goes to the outermost key that could have it."""
        found: dict[str, Column] = {}
        for title, column in (
            pair for vocabulary in self.vocabularies for pair in _titled(vocabulary, self.load_kinds)
        ):
            found.setdefault(_words(title), column)
        return found

    def column(self, header: str) -> Column:
        """It raises ValueError, with the cure, for a header that means nothing."""
        name, unit = split_header(header)
        level, path, declared = self._meaning(name, unit)
        unit = "" if unit in declared.written and unit != "%" else _in_its_own_case(unit.removeprefix("-"))
        return Column(level, path, declared, header, unit, self.settings.settles.get(".".join(path), ()))

    def _meaning(self, name: str, unit: str) -> tuple[str, tuple[str, ...], Input]:
        if known := self.meanings.get(_words(name)):
            return known.level, known.path, known.declared
        if prefixed := re.fullmatch(r"(given|options?|section options?)[\s.]+(\w[\w ]*)", name, re.IGNORECASE):
            if prefixed[1].lower() == "given":
                return "section", ("given", prefixed[2].replace(" ", "_")), _NUMBER
            return "section" if " " in prefixed[1] else "component", ("options", as_keyword(prefixed[2])), _WORD
        fixed, doubt = self.settings.fixed_symbols, self.settings.ambiguous.get(name.lower())
        # A symbol of one letter with a unit after it is more likely a dimension.
        if doubt and (name not in fixed or (unit and len(name) == 1)):
            raise ValueError(f"{quoted(name)} could mean several things, and letter case matters. Write {doubt}.")
        for symbol in fixed:
            if symbol == name or (symbol.lower() == name.lower() and len(name) > 1):
                return "section", ("given", symbol), _NUMBER
        cure = f"Name it for a key of a component file, or put {SKIPPED} before its name to leave it out."
        raise ValueError(f"{unknown('column', name, [*self.meanings, *fixed], listing=False)} {cure}")


def holds_remarks(title: str) -> bool:
    """By a closed list, since any other word could be an input under another name."""
    return bool(_REMARKS.fullmatch(_words(split_header(title)[0])))


def _titled(vocabulary: Vocabulary, load_kinds: Sequence[LoadKind]) -> Iterator[tuple[str, Column]]:
    starts = (
        ("", "component", ()),
        ("section", "section", ()),
        ("load", "load", ()),
        ("material", "component", ("material",)),
    )
    pending: list[tuple[str, str, tuple[str, ...]]] = [*starts]
    for table, level, outer in pending:
        for word, one in vocabulary.tables.get(table, {}).items():
            path = (*outer, word)
            if one.type == "cycle":
                keys = dict.fromkeys(LEVEL_KEYS, _NUMBER) | keys_for_tables(load_kinds)
                yield from ((f"{word} {key}", Column(level, (*path, key), own)) for key, own in keys.items())
            elif one.type == "table" and one.key in vocabulary.tables and table and not one.procedure:
                pending.append((one.key, level, path))
            elif one.type not in ("table", "list", "curve"):
                short = [word] if len(outer) < 2 else []
                titles = [*one.titles, *short, *[" ".join(path[-2:])] * bool(outer)]
                yield from ((title, Column(level, path, one)) for title in titles)


def _words(text: str) -> str:
    return " ".join(re.split(r"[\s_.]+", text.strip().lower()))


def _in_its_own_case(unit: str) -> str:
    """A header typed all in one case has lost its unit's. MM is then mm, and mpa is MPa."""
    if unit.isupper() or unit.islower():
        known = {name.lower(): name for name in _UNITS_IN_ONE_CASE.split()}
        unit = re.sub("[A-Za-z]+", lambda word: known.get(word[0].lower(), word[0]), unit)
    if unit and unit not in UNITS:
        parse_unit(unit)
    return unit
