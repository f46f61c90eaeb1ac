"""Changing the quantities of a component as they were typed."""

import copy
from collections.abc import Collection, Iterator, Mapping
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any, TypeAlias

from haigh.base.files import decode, read_bytes, write_atomically
from haigh.base.quantities import read_quantity, unit_typed
from haigh.base.units import parse_unit
from haigh.components.inputs import Input
from haigh.components.vocabulary import Vocabulary

Key: TypeAlias = tuple[str | int, ...]
# New values for a component file, by the keys and list positions that lead to each.
Edits: TypeAlias = dict[Key, Any]
Content: TypeAlias = Mapping[str, Any]


def at(content: Any, key: Key) -> Any:
    return reduce(getitem, key, content)


def size_of(typed: object) -> float:
    """An entered quantity in mm, N and MPa. Raises ValueError for anything else."""
    return float(read_quantity(typed).value)


def retyped(typed: object, value: float) -> str | float:
    """A value in base units, in the unit that the user chose."""
    unit = unit_typed(typed)
    return f"{parse_unit(unit).from_base(value):.10g} {unit}" if unit else float(value)


def scaled(typed: object, factor: float) -> str | float:
    """An entered quantity times a factor, in the unit that the user chose."""
    return retyped(typed, size_of(typed) * factor)


def edited(content: Any, edits: Edits) -> Any:
    content = copy.deepcopy(content)
    for key, value in edits.items():
        at(content, key[:-1])[key[-1]] = value
    return content


def leaves(node: Any, key: Key = ()) -> Iterator[Key]:
    children = node.items() if isinstance(node, Mapping) else enumerate(node) if isinstance(node, list) else None
    if children is None:
        yield key
    for name, child in children or ():
        yield from leaves(child, (*key, name))


def declared_at(key: Key, vocabulary: Vocabulary) -> Input | None:
    """The input that a value belongs to: itself, its cycle, or its table of given values."""
    path, found = "", None
    for word in (word for word in key if isinstance(word, str)):
        if (inner := vocabulary.tables.get(path, {}).get(word)) is None:
            return found
        found, path = inner, inner.path
    return found


def write_with_comments(original: Path, target: Path, edits: Edits, data_files: Collection[str]) -> None:
    """`data_files` are the names of the files that its loads read."""
    import tomlkit

    document = tomlkit.parse(decode(read_bytes(original, 10**8), str(original))[0])
    # Paths start from the file's folder, so a copy elsewhere needs them whole.
    moved = original.absolute().parent != target.absolute().parent
    if moved:
        for key in leaves(content := document.unwrap()):
            value = at(content, key)
            is_standard = key == ("standard",) and value.lower().endswith(".toml")
            if is_standard or (key[-1] != "name" and value in data_files):
                edits = edits | {key: str(original.absolute().parent / value)}
    for key, value in edits.items():
        at(document, key[:-1])[key[-1]] = value
    write_atomically(target, tomlkit.dumps(document).encode())
