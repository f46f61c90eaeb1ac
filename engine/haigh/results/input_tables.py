"""A component as it was typed, in tables with columns."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

# A list with more columns than this stands on its side.
_WIDEST = 8


class InputTable(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    # The key whose entries it holds.
    key: str = ""


def spoken(key: str) -> str:
    """A key as words. One that is a symbol keeps its letters."""
    words = key.replace("_", " ")
    return words.capitalize() if words.islower() and len(words) > 2 else "At" if key == "at" else words


def input_tables(content: Mapping[str, Any]) -> Iterator[InputTable]:
    top = {key: value for key, value in content.items() if key not in ("name", "description", "standard")}
    yield from _of_rows("", [top], [""])
    if rows := list(_tensor_rows(content)):
        yield InputTable("Stress for one unit", ["In", "Signal", "xx", "yy", "zz", "xy", "yz", "zx"], rows)


def _tensor_rows(content: Mapping[str, Any]) -> Iterator[list[str]]:
    for number, section in enumerate(content.get("section", ()), 1):
        cycles = (one for load in section.get("load", ()) for one in load.values() if isinstance(one, Mapping))
        for cycle in (one for one in cycles if "tensors" in one):
            names = [*map(str, cycle.get("columns") or range(1, len(cycle["tensors"]) + 1)), "steady"]
            for name, tensor in zip(names, [*cycle["tensors"], cycle.get("steady", ())], strict=False):
                if size := max(map(abs, tensor), default=0):
                    cells = (f"{one:.5g}" if abs(one) > 1e-5 * size else "0" for one in tensor)
                    yield [str(section.get("name", number)), name, *cells]


def _is_rows(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(one, Mapping) for one in value)


def _cells(table: Mapping[str, Any], outer: str = "") -> dict[str, str]:
    cells: dict[str, str] = {}
    for key, value in table.items():
        label = f"{outer} {key if outer == 'Given' else key.replace('_', ' ')}" if outer else spoken(key)
        if isinstance(value, Mapping):
            cells |= _cells(value, label)
        elif not _is_rows(value) and not ("tensors" in table and key in ("tensors", "steady")):
            cells[label] = _text(key, value)
    return cells


def _text(key: str, value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return (", " if value and not isinstance(value[0], list) else "; ").join(_text(key, one) for one in value)
    text = f"{value:.12g}" if isinstance(value, float) else str(value)
    return (
        text
        if key in ("name", "history", "matrix", "column", "columns", "case")
        else text.replace("_", " ").replace("*", "·")
    )


def _of_rows(
    title: str, tables: Sequence[Mapping[str, Any]], names: Sequence[str], own: str = ""
) -> Iterator[InputTable]:
    """`names` says which entry of an outer list each belongs to."""
    apart = {
        key
        for one in tables
        for key, value in one.items()
        if not title and isinstance(value, Mapping) and key != "options"
    }
    rows = [_cells({key: value for key, value in one.items() if key not in apart}) for one in tables]
    if own == "scatter":  # its keys are symbols, which keep their letters
        rows = [{key: ", ".join(_cells({"": value}).values()) for key, value in one.items()} for one in tables]
    rows = [{"In": name} | row for name, row in zip(names, rows, strict=True)] if len({*names}) > 1 else rows
    yield from _fitted_to_the_page(title, rows, own)
    yield from _inner_tables(tables, apart)


def _fitted_to_the_page(title: str, rows: Sequence[Mapping[str, str]], key: str) -> Iterator[InputTable]:
    """A table that is too wide is turned on its side, or else cut into several."""
    labels = dict.fromkeys(label for row in rows for label in row)
    header = sorted(labels, key=lambda label: label not in ("In", "Name"))
    if rows[1:] and len(header) > _WIDEST >= len(rows):
        numbers = [str(number) for number in range(1, len(rows) + 1)]
        turned = [[label, *(row.get(label, "") for row in rows)] for label in header]
        yield InputTable(title, ["", *numbers], turned, key)
        return
    for start in range(0, len(header), _WIDEST):
        some = header[start : start + _WIDEST]
        heading = "" if start else title or "Requirements"
        yield InputTable(heading, some, [[row.get(label, "") for label in some] for row in rows], key)


def _inner_tables(tables: Sequence[Mapping[str, Any]], apart: set[str]) -> Iterator[InputTable]:
    """Of their lists, and of the tables that stand `apart`."""
    for key in dict.fromkeys(key for one in tables for key, value in one.items() if key in apart or _is_rows(value)):
        inner = [
            (str(one.get("name", number)), entry)
            for number, one in enumerate(tables, 1)
            for entry in ([one[key]] if key in apart else one.get(key, ()))
        ]
        if inner:
            yield from _of_rows(spoken(key), [entry for _, entry in inner], [name for name, _ in inner], key)
