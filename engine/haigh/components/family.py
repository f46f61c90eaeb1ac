"""Components that differ only in their names and numbers, held as one outline and a column for each difference."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain, repeat
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from haigh.base.jsontext import Piece, dump, dump_text, joined
from haigh.base.names import checked_name
from haigh.base.quantities import Quantity
from haigh.components.loads import LoadKind
from haigh.components.source import Source, Typed
from haigh.components.vocabulary import BUILT_IN, Vocabulary

_QUANTITY = re.compile(r"(-?\d{1,25}(?:\.\d{1,25})?(?:[eE][-+]?\d{1,3})?)( [^\d\s].{0,19}|)", re.ASCII).fullmatch


class Slot(NamedTuple):
    """Stands in an outline for a value that each member has its own of."""

    # A quantity's column holds the digits of its number, and `suffix` is the unit after them.
    form: Literal["text", "number", "quantity"]
    suffix: str = ""


_slot = lru_cache(maxsize=256)(Slot)


class Sharing(NamedTuple):
    """What the standards in use say of keys."""

    # Their values choose the equations or are no quantities, so members must agree in them.
    shared: frozenset[str]
    # A component that has one of these cannot run as an array.
    alone: frozenset[str]


def sharing_under(vocabularies: Iterable[Vocabulary], load_kinds: Iterable[LoadKind]) -> Sharing:
    shared, alone = {declared.word for declared in BUILT_IN}, {"scatter", "allowed_probability"}
    for kind in load_kinds:
        alone.add(kind.name)
        shared |= {declared.key for declared in kind.keys if kind.in_tables}
    for vocabulary in vocabularies:
        if vocabulary.one_by_one:
            alone.add("name")
        for declared in vocabulary.inputs:
            if declared.type == "curve" or (declared.procedure and declared.type == "table"):
                alone.add(declared.word)
            if not declared.is_number:
                shared.add(declared.word)
    return Sharing(frozenset(shared | alone), frozenset(alone))


def as_slot(owner: str, key: str, value: object, sharing: Sharing) -> tuple[Slot, Any] | None:
    """A value as a slot and its column's entry. None if it is not plainly written, or members must share it."""
    if type(value) is str:
        if (owner, key) == ("", "description") or (
            key == "name" and owner in ("", "section", "load") and _is_tidy(value)
        ):
            return _slot("text"), value
        if (key not in sharing.shared or owner == "given") and owner != "options" and (match := _QUANTITY(value)):
            return _slot("quantity", match[2]), match[1]
    elif (
        (type(value) is float or type(value) is int)
        and (key not in sharing.shared or owner == "given")
        and abs(value) < 1e300
    ):
        return _slot("number"), value
    return None


def _is_tidy(name: str) -> bool:
    try:
        return checked_name(name) == name
    except ValueError:
        return False


@dataclass(frozen=True)
class Family:
    outline: Source
    # For each slot, in the outline's order, the members' entries.
    columns: Sequence[Sequence[Any]]
    # Each member's place in the input, and what its Source has of its own.
    indices: Sequence[int]
    labels: Sequence[str]
    files: Sequence[str | None]
    sharing: Sharing
    # In a parts list: for each load case, the members' rows.
    rows: Sequence[Sequence[int]] = ()

    def __len__(self) -> int:
        return len(self.indices)

    def take(self, members: Sequence[int]) -> Self:
        def some(column: Sequence[Any]) -> list[Any]:
            return list(map(column.__getitem__, members))

        own = {key: some(getattr(self, key)) for key in ("indices", "labels", "files")}
        many = {key: list(map(some, getattr(self, key))) for key in ("columns", "rows")}
        return replace(self, **own | many)  # type: ignore[arg-type]

    def member(self, index: int) -> Source:
        content = self._filled(lambda slot, column: column[index] + slot.suffix if slot.suffix else column[index])
        rows = [column[index] for column in self.rows]
        return replace(self.outline, content=content, label=self.labels[index], file=self.files[index], rows=rows)

    def members(self) -> Iterator[Source]:
        return map(self.member, range(len(self)))

    @property
    def takes_arrays(self) -> bool:
        return len(self) > 1 and self.sharing.alone.isdisjoint(_keys(self.outline.content))

    def with_arrays(self) -> Source:
        """The first member, with every member's numbers."""

        def array(slot: Slot, column: Sequence[Any]) -> Any:
            if slot.form == "text":
                return column[0]
            return Quantity(np.fromiter(map(float, column), float, len(column)), slot.suffix.strip())

        return replace(self.outline, content=self._filled(array))

    def place_names(self) -> Iterator[tuple[Sequence[str] | None, Sequence[str] | None]]:
        """For each load case, the members' own names of its section and of itself, if they have any."""
        for section in self._filled(lambda _, column: tuple(column))["section"]:
            for load in section.get("load", [{}]):
                names = (section.get("name"), load.get("name"))
                yield tuple(name if isinstance(name, tuple) else None for name in names)  # type: ignore[misc]

    def typed(self) -> list[Typed]:
        """The members as the database keeps them. They must have been checked."""
        content = self._filled(lambda slot, column: _Column(slot, column))
        name = content["name"]
        names = name.entries if isinstance(name, _Column) else [checked_name(name)] * len(self)
        origin = repeat(str(self.outline.folder)), repeat(self.outline.caveat)
        return list(map(Typed._make, zip(names, joined(_json(content), len(self)), self.files, *origin, strict=False)))

    def by_section(self) -> list[Self]:
        """For each of its sections, the members with that one alone."""
        content = self._filled(lambda slot, column: (slot, column))
        found = []
        for section in content["section"]:
            columns: list[Sequence[Any]] = []
            outline = replace(self.outline, content=with_slots(content | {"section": [section]}, columns))
            found.append(replace(self, outline=outline, columns=columns, rows=()))
        return found

    @property
    def shape(self) -> object:
        """Equal in families that can be joined."""
        outline = self.outline
        return repr(outline.content), outline.folder, outline.notices, outline.stored, outline.caveat

    def joined(self, others: Sequence[Self]) -> Self:
        def together(columns: Iterable[Sequence[Any]]) -> list[Any]:
            return list(chain.from_iterable(columns))

        own = {key: together(getattr(one, key) for one in (self, *others)) for key in ("indices", "labels", "files")}
        columns = list(map(together, zip(self.columns, *(one.columns for one in others), strict=True)))
        return replace(self, columns=columns, **own)  # type: ignore[arg-type]

    def _filled(self, fill: Callable[[Slot, Sequence[Any]], Any]) -> Any:
        columns = iter(self.columns)

        def copy(node: Any) -> Any:
            if type(node) is dict:
                return {key: copy(value) for key, value in node.items()}
            return (
                list(map(copy, node))
                if type(node) is list
                else fill(node, next(columns))
                if type(node) is Slot
                else node
            )

        return copy(self.outline.content)


def with_slots(node: Any, entries: list[Any]) -> Any:
    """Takes each slot's entries out of the content, in the order in which a family reads them."""
    if type(node) is dict:
        return {key: with_slots(value, entries) for key, value in node.items()}
    if type(node) is tuple:
        entries.append(node[1])
        return node[0]
    return [with_slots(value, entries) for value in node] if type(node) is list else node


class _Column(NamedTuple):
    slot: Slot
    entries: Sequence[Any]


def _keys(node: object) -> Iterator[str]:
    if type(node) is dict:
        yield from (key for key, value in node.items() if value not in (0, "0"))
    for inner in node.values() if type(node) is dict else node if type(node) is list else ():
        yield from _keys(inner)


def _json(node: Any) -> Iterator[Piece]:
    if type(node) is _Column:
        if node.slot.form == "quantity":
            yield from ('"', node.entries, dump_text(node.slot.suffix)[1:])
        else:
            yield list(map(dump_text if node.slot.form == "text" else repr, node.entries))
    elif type(node) is dict:
        yield "{"
        for number, (key, value) in enumerate(node.items()):
            yield f"{',' * bool(number)}{dump_text(key)}:"
            yield from _json(value)
        yield "}"
    elif type(node) is list:
        yield "["
        for number, value in enumerate(node):
            yield "," * bool(number)
            yield from _json(value)
        yield "]"
    else:
        yield dump(node)


def families_of(inputs: Sequence[Source | list[Family]], sharing: Sharing) -> list[Family]:
    """Single components sorted into families, beside those of parts lists. Members are numbered in this order."""
    families: list[Family] = []
    groups: dict[object, tuple[Any, list[tuple[Any, ...]]]] = {}
    count = 0
    for one in inputs:
        if isinstance(one, Source):
            entries: list[Any] = []
            marks: list[object] = [one.folder, one.notices, one.stored, one.caveat]
            outline = _outline(one.content, "", entries, marks, sharing)
            if (shape := tuple(marks)) not in groups:
                groups[shape] = (replace(one, content=outline), [])
            groups[shape][1].append((count, one.label, one.file, *entries))
            count += 1
        else:
            families += (replace(family, indices=np.add(family.indices, count).tolist()) for family in one)
            count += sum(map(len, one))
    for source, members in groups.values():
        indices, labels, files, *columns = zip(*members, strict=True)
        families.append(Family(source, columns, indices, labels, files, sharing))
    return families


def _outline(node: Any, owner: str, entries: list[Any], marks: list[object], sharing: Sharing) -> Any:
    """`entries` gets the value of each slot, and `marks` what tells this outline from every other."""
    if type(node) is list:
        marks += (list, len(node))
        return [_outline(value, owner, entries, marks, sharing) for value in node]
    if type(node) is not dict:
        marks.append(repr(node))
        return node
    marks += (dict, len(node), *node)
    outline = {}
    for key, value in node.items():
        if found := as_slot(owner, key, value, sharing):
            outline[key] = found[0]
            marks.append(found[0])
            entries.append(found[1])
        else:
            outline[key] = _outline(value, key, entries, marks, sharing)
    return outline
