"""Reading a component's tables by their declared inputs, with every fault at once."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from haigh.base.errors import quoted, unknown
from haigh.base.names import EMPTY, FURTHER_UP, MISSING, Location, as_keyword, must_be
from haigh.base.quantities import read_quantity
from haigh.components.counted import counted_cycle, kind_of, read_key, unusable_cycle
from haigh.components.cycle import LEVEL_KEYS, Cycle, constant_cycle, read_level
from haigh.components.inputs import Input
from haigh.components.library import Library
from haigh.components.loads import LoadKind, UnitInFile
from haigh.components.scatter import read_scatter
from haigh.components.vocabulary import LEVELS, Vocabulary

# A table as it was read: each typed key with its value in base units.
Entry: TypeAlias = dict[str, Any]
LACKING, STRANGE = "lacking", "strange"


class Fault(NamedTuple):
    location: Location
    message: str
    code: str = ""


@dataclass(frozen=True)
class ReadingAids:
    """What reading a component may draw on, beside the standard's inputs."""

    # Only a load with other keys than levels makes them load.
    load_kinds: Callable[[], Mapping[str, LoadKind]] = dict
    # Why each plugin that could not be loaded cannot be used.
    failures: Mapping[str, str] = field(default_factory=dict)
    unit_in_file: UnitInFile = lambda name, excerpt: ""
    library: Library | None = None
    # Whether the standard's checks can reach an input, by its name.
    reads: Callable[[str], bool] = lambda name: True
    # The unit of each symbol that may be given.
    units: Mapping[str, str] = field(default_factory=dict)
    # The keys to leave unread.
    passed_over: Collection[str] = ()
    allow_unknown_keys: bool = False


class TableReader:
    """Collects the faults of all that it reads."""

    def __init__(self, vocabulary: Vocabulary, aids: ReadingAids | None = None) -> None:
        self.vocabulary, self.aids = vocabulary, aids or ReadingAids()
        self.faults: list[Fault] = []
        # The names of the inputs that could not be read.
        self.invalid_inputs: set[str] = set()

    @contextmanager
    def _noting(self, location: Location) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            self.faults.append(Fault(location, str(error)))

    def table(self, path: str, entered: object, location: Location = (), outer: Sequence[str] = ()) -> Entry:
        """`path` says which table it is, `location` where it stands in the file, and `outer` which tables hold it."""
        if not isinstance(entered, Mapping):
            raise ValueError(must_be("table", entered))
        known, entry = self.vocabulary.tables.get(path, {}), Entry()
        for word, value in (_redirected(known, entered, *pair) for pair in entered.items()):
            if (declared := known.get(word)) is None:
                self.faults.append(self._unknown_key((*location, str(word)), known, outer))
                if self.aids.allow_unknown_keys:
                    entry[word] = _undeclared(value)
            elif value is not None and declared.key not in self.aids.passed_over:
                before = len(self.faults)
                with self._noting((*location, word)):
                    entry[word] = self._value(declared, value, (*location, word), (*outer, path))
                if any(fault.code != STRANGE for fault in self.faults[before:]):
                    self._mark_invalid(declared, whole=word not in entry)
        filled = self._fill_from_curves(known, entered, entry, location)
        for word, declared in known.items():
            if declared.required and entered.get(word) is None and word not in filled:
                self.faults.append(Fault((*location, word), MISSING, LACKING))
                self._mark_invalid(declared, whole=True)
        self.faults += (Fault((*location, word), message) for word, message in _misplaced(known, entry))
        return entry

    def _fill_from_curves(
        self, known: Mapping[str, Input], entered: Mapping[str, Any], entry: Entry, location: Location
    ) -> set[str]:
        """Puts a curve's last point and slope into the keys that it replaces, and gives those keys."""
        filled: set[str] = set()
        for word, declared in known.items():
            if declared.type == "curve" and entered.get(word) is not None:
                if twice := [other for other in declared.replaces if other in entered]:
                    self.faults.append(Fault((*location, twice[0]), f"{word} says it too. Keep one."))
                if word in entry:
                    entry.update(zip(declared.replaces, entry[word].last, strict=False))
                filled.update(declared.replaces)
        return filled

    def _mark_invalid(self, declared: Input, whole: bool) -> None:
        self.invalid_inputs |= {declared.name, *(level.name for level in declared.levels())}
        if whole:
            for inner in self.vocabulary.tables.get(declared.key, {}).values():
                self._mark_invalid(inner, whole)

    def _unknown_key(self, location: Location, known: Collection[str], outer: Sequence[str]) -> Fault:
        if any(location[-1] in self.vocabulary.tables.get(path, {}) for path in outer):
            return Fault(location, FURTHER_UP)
        return Fault(location, unknown("key", location[-1], known), STRANGE)

    def _value(self, declared: Input, entered: Any, location: Location, outer: Sequence[str]) -> Any:
        if declared.key in ("options", "section.options", "section.given", "scatter"):
            return self._open_table(declared.word, entered, location)
        if declared.type == "cycle":
            return self._cycle(declared, entered, location, outer)
        if declared.type == "table":
            return self.table(declared.key, entered, location, outer)
        if declared.type == "list":
            return self._list(declared, entered, location, outer)
        return declared.read(entered)

    def _list(self, declared: Input, entered: Any, location: Location, outer: Sequence[str]) -> list[Entry]:
        if not isinstance(entered, list):
            raise ValueError(must_be("list", entered))
        if len(entered) < (declared.min or 0):
            raise ValueError(EMPTY)
        if declared.max and len(entered) > declared.max:
            raise ValueError(f"it has more than the limit of {declared.max} entries. Split it.")
        path, entries = declared.path, [Entry() for _ in entered]
        for number, row in enumerate(entered):
            with self._noting((*location, number)):
                entries[number] = self.table(path, row, (*location, number), outer)
        if path in LEVELS and len(with_names(entries, path)) < len(entries):
            twice = Counter(_names(entries, path)).most_common(1)[0][0]
            self.faults.append(Fault(location, f"the name {quoted(twice)} is used twice. Give each {path} its own."))
        return entries

    def _open_table(self, word: str, entered: object, location: Location) -> Entry:
        """Its keys are symbols or options, which only a method can check."""
        if not isinstance(entered, Mapping):
            raise ValueError(must_be("table", entered))
        entry: Entry = {}
        for key, value in entered.items():
            with self._noting((*location, str(key))):
                if word == "scatter":
                    entry[str(key)] = read_scatter(key, value)
                elif word == "given":
                    entry[str(key)] = self._given(key, value)
                elif isinstance(value, str):
                    entry[str(key)] = value
                else:
                    raise ValueError(must_be("text", value))
        return entry

    def _given(self, symbol: str, entered: object) -> Any:
        """Only the symbol tells a gram from an acceleration. A unit that does not fit it is reported by the method."""
        with suppress(KeyError, ValueError):
            return read_quantity(entered, self.aids.units[symbol]).value
        return read_quantity(entered).value

    def _keys_of_cycle(self, declared: Input, kind: LoadKind | None, table: Entry, location: Location) -> Entry:
        values = {}
        for word, value in table.items():
            with self._noting((*location, word)):
                if kind:
                    values[word] = read_key(declared, kind, word, value)
                elif word in LEVEL_KEYS:
                    values[word] = read_level(declared, word, value)
        return values

    def _cycle(self, declared: Input, entered: Any, location: Location, outer: Sequence[str]) -> Cycle | None:
        if not isinstance(entered, Mapping):
            if not declared.signed:
                raise ValueError(must_be("table", entered))
            return constant_cycle(declared, {"mean": read_level(declared, "mean", entered)})
        is_constant = declared.signed or entered.keys() <= {*LEVEL_KEYS}
        kinds = {} if is_constant else self.aids.load_kinds()
        known = {*LEVEL_KEYS}.union(*(kind.words for kind in kinds.values()))
        strangers = [word for word in entered if word not in known]
        if failed := next((word for word in strangers if word in self.aids.failures), None):
            reason = f"the load kind {failed} is not available: {self.aids.failures[failed]}"
            return unusable_cycle(declared, failed, reason)
        for word in strangers:
            self.faults.append(self._unknown_key((*location, str(word)), known, outer)._replace(code=""))
        table = {word: value for word, value in entered.items() if value is not None and word in known}
        kind = None if strangers or table.keys() <= {*LEVEL_KEYS} else kind_of(table, kinds)
        before = len(self.faults)
        values = self._keys_of_cycle(declared, kind, table, location)
        if strangers or self.faults[before:]:
            return None
        return (
            counted_cycle(declared, kind, values, self.aids.unit_in_file) if kind else constant_cycle(declared, values)
        )


def _redirected(known: Mapping[str, Input], table: Mapping[str, Any], word: str, typed: Any) -> tuple[str, Any]:
    for other, pattern in known[word].instead.items() if word in known and isinstance(typed, str) else ():
        if (other == word or other not in table) and (found := re.fullmatch(pattern, typed.strip()[:200])):
            return other, found[found.re.groups]
    return word, typed


def _undeclared(typed: object) -> object:
    """Equal where two spellings say the same."""
    try:
        return read_quantity(typed).value
    except ValueError:
        return as_keyword(typed) if isinstance(typed, str) else typed


def _misplaced(known: Mapping[str, Input], entry: Entry) -> Iterator[tuple[str, str]]:
    """Keys that another choice of the same table rules out."""
    chosen = {one.name: entry[word] for word, one in known.items() if one.type == "choice" and word in entry}
    for word in (word for word in entry if word in known):
        for name, words in known[word].only.items():
            if name in chosen and chosen[name] not in words:
                fitting = [key for key, one in known.items() if chosen[name] in one.only.get(name, ())]
                yield word, f"a {chosen[name]} has no {word}. It takes: {', '.join(fitting) or 'no other key'}."


def _names(entries: Sequence[Entry], word: str) -> list[str]:
    return [entry.get("name") or f"{word} {number}" for number, entry in enumerate(entries, 1)]


def with_names(entries: Sequence[Entry], word: str) -> dict[str, Entry]:
    """An entry without a name goes by its number."""
    return dict(zip(_names(entries, word), entries, strict=True))
