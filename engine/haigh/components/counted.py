"""Reading a load of a plugin's kind."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from haigh.base.errors import InputError, failure
from haigh.base.quantities import Measured, Quantity
from haigh.components.cycle import LEVEL_KEYS, Cycle, form_of, read_level
from haigh.components.inputs import Input
from haigh.components.loads import LoadEntry, LoadKind, UnitInFile, UnusableLoad


def kind_of(words: Collection[str], kinds: Mapping[str, LoadKind]) -> LoadKind:
    """The kind that a load's keys mark. Raises ValueError if they mark none, or do not suit it."""
    marked = [kind for name, kind in kinds.items() if name in words]
    if not marked:
        stray = min(word for word in words if word not in LEVEL_KEYS)
        owner = min((kind for kind in kinds.values() if stray in kind.words), key=lambda kind: not kind.in_tables)
        raise ValueError(f"{stray} belongs to {owner.name}. Add that, or remove it.")
    # One kind may take the key that marks another.
    kind = min(marked, key=lambda kind: len({*words} - kind.words))
    if strays := {*words} - kind.words:
        if strays <= {*LEVEL_KEYS} and not kind.levels:
            remedy = "Keep one, or put the other in a load case of its own."
            raise ValueError(f"it has a {kind.name} and typed values. {remedy}")
        raise ValueError(f"{min(strays)} cannot stand beside {kind.name}. Remove it.")
    if lacking := [word for word in kind.required if word not in words]:
        raise ValueError(f"{kind.name} needs {' and '.join(lacking)} beside it. Add that.")
    return kind


def read_key(declared: Input, kind: LoadKind, word: str, entered: object) -> Any:
    """One value of a counted load. A level stays `Measured`, since its unit tells the load's form."""
    if word in kind.readers:
        return kind.readers[word](entered)
    value = read_level(declared, word, entered) if word in kind.levels else _input(kind, word).read(entered)
    if np.ndim(value.value if isinstance(value, Measured) else value):
        raise ValueError("a history or spectrum takes single values, not arrays.")
    if isinstance(value, Measured) or word in kind.levels or not _input(kind, word).is_number:
        return value
    return int(value) if _input(kind, word).type == "count" else float(value)


def _input(kind: LoadKind, word: str) -> Input:
    return next(declared for declared in kind.keys if declared.key == word)


def counted_cycle(declared: Input, kind: LoadKind, values: Mapping[str, Any], unit_in_file: UnitInFile) -> Cycle:
    """From values that were read one by one. Raises ValueError where they do not go together."""

    def one_of(unit: str) -> Measured:
        return read_level(declared, "", Quantity(1, unit))

    levels = {word: value for word, value in values.items() if isinstance(value, Measured)}
    plain = {**values, **{word: float(level.value) for word, level in levels.items()}}
    defaults = {key.key: key.usual for key in kind.keys if key.usual is not None}
    units = {level.unit for level in levels.values()}
    entry = LoadEntry(defaults | plain, lambda unit: float(one_of(unit).value), unit_in_file, min(units, default=""))
    try:
        load = kind.load.read(entry)
        stated_unit = load.unit_of_values()
    except (ValueError, InputError):
        raise
    except (Exception, SystemExit) as error:  # other people's code may fail in any way
        return unusable_cycle(declared, kind.name, failure(f"the load kind {kind.name}", error))
    if stated_unit:
        units.add(one_of(stated_unit).unit)
    if not units and len(declared.forms) > 1:
        raise ValueError(
            f"nothing tells whether it is a force or a stress. Add {' or '.join(kind.levels) or 'a unit'}."
        )
    word, form = form_of(declared, units) if units else next(iter(declared.forms.items()))
    return Cycle(word, form, kind=kind.name, load=load)


def unusable_cycle(declared: Input, kind: str, reason: str) -> Cycle:
    # A stress needs the fewest other inputs, so that none is asked for in vain.
    word, form = list(declared.forms.items())[-1]
    return Cycle(word, form, kind=kind, load=UnusableLoad(reason))
