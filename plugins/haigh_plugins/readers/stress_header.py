"""What the columns of a table of stresses hold."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from haigh.plugin.files import BLANKS, bare_unit, blank_titles, known_unit, looks_numeric, name_and_unit, split
from haigh_plugins.readers.stress_names import component_of, is_von_mises, label_of, names_a_state, tensor_columns

_DELIMITERS = ("\t", ";", ",", "|")


def _uncommented(line: str) -> str:
    return re.sub(r"^\s*[%#]", lambda mark: " " * len(mark[0]), line)


def _named(title: str) -> tuple[str, str, str]:
    """Its name, its unit, and what follows an @."""
    own, _, at = title.partition("@")
    return *name_and_unit(own.strip()), at.strip()


def stress_delimiter(line: str) -> str | None:
    """If the line is a header of stresses."""
    if not re.search("[sSσ]", line) or len(line) > 1_000_000:
        return None
    for delimiter in (*_DELIMITERS, BLANKS):
        cells = split(_uncommented(line), delimiter)
        names = (re.split(r"[\[(@]", cell)[0] if delimiter == BLANKS else _named(cell)[0] for cell in cells[:5000])
        if len({component_of(name) for name in names} - {""}) >= 3:
            return delimiter
    return None


def heads_another_table(line: str, delimiter: str) -> bool:
    cells = split(_uncommented(line), delimiter)
    return (
        len(cells) > 1
        and not any(map(looks_numeric, cells))
        and any(map(label_of, cells[: 1 if delimiter == BLANKS else None]))
    )


@dataclass(frozen=True)
class Tensor:
    """One set of the six columns. Several may stand side by side."""

    columns: Sequence[int | None]
    # Those of one state are the layers of a shell.
    state: str
    layer: int
    von_mises: int | None


@dataclass(frozen=True)
class Header:
    titles: Sequence[str]
    unit: str
    tensors: Sequence[Tensor]
    labels: dict[str, int]
    # The columns that tell one load state from another.
    states: Sequence[int]

    @property
    def stresses(self) -> list[int]:
        return [index for one in self.tensors for index in (*one.columns, one.von_mises) if index is not None]


def read_header(lines: Sequence[str], row: str, delimiter: str) -> Header:
    """From the line of titles, any lines below it, and the first row. It raises ValueError with the cure."""
    line = _uncommented(lines[0])
    titles = (blank_titles(line, row) or line.split()) if delimiter == BLANKS else split(line, delimiter)
    named = [list(_named(title)) for title in titles]
    for below in lines[1:]:
        _add(named, _cells_below(below, row, delimiter, len(titles)))
    groups: dict[str, list[int]] = {}
    for index, (name, _, at) in enumerate(named):
        if component_of(name):
            groups.setdefault(at, []).append(index)
    if not groups:
        raise ValueError("its titles do not stand above its numbers. Save it as CSV.")
    if len(units := {known_unit(unit) or unit for name, unit, _ in named if component_of(name)}) > 1:
        raise ValueError("its stress columns have different units. Export them in one.")
    tensors = [_tensor(named, indices, at, layer) for layer, (at, indices) in enumerate(groups.items(), 1)]
    names = [own[0] for own in named]
    states = [index for index, name in enumerate(names) if names_a_state(name)]
    return Header(titles, units.pop(), tensors, _label_columns(names), states)


def _tensor(named: Sequence[Sequence[str]], indices: Sequence[int], at: str, layer: int) -> Tensor:
    """From the columns at these indices. `named` holds the name, unit and place of every column."""
    order = tensor_columns([named[index][0] for index in indices])
    columns = [None if own is None else indices[own] for own in order]
    mises = (index for index, own in enumerate(named) if is_von_mises(own[0]) and own[1:] == named[indices[0]][1:])
    mises_column = next(mises, None) if None in columns else None
    if at.startswith("Loc"):
        return Tensor(columns, "", layer, mises_column)
    return Tensor(columns, at, 1, mises_column)


def _label_columns(names: Sequence[str]) -> dict[str, int]:
    """Without a node or an element, the coordinates label a row."""
    labels = {label_of(name): index for index, name in reversed(list(enumerate(names))) if label_of(name)}
    if not labels.keys() & {"node", "element"}:
        places = {name.lower(): index for index, name in enumerate(names) if name.lower() in ("x", "y", "z", "r")}
        labels |= places if len(places) > 1 else {}
    return labels


def _cells_below(line: str, row: str, delimiter: str, width: int) -> list[str]:
    if delimiter != BLANKS:
        return split(line, delimiter)
    words = re.findall(r"@Loc \d+|\S+", line)
    if all(word.startswith("@") or word in ("Label", "Pt", "Point") for word in words):
        places = [word for word in words if word.startswith("@")]
        return [""] * (width - len(places)) + places
    return [""] * (width - len(words)) + words if any(map(known_unit, words)) else []


def _add(named: list[list[str]], cells: Sequence[str]) -> None:
    """A line below the titles holds their units, or the places in a shell."""
    for own, cell in zip(named, cells, strict=False):
        if cell.startswith("@"):
            own[2] = cell[1:]
        elif component_of(own[0]) and known_unit(cell):
            if own[1] and known_unit(own[1]) != known_unit(cell):
                raise ValueError(f"{own[0]} has two units. Keep one.")
            own[1] = bare_unit(cell)
