"""Storing the table of a duty cycle or a counted load. In a batch, each member has its own."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from haigh.base.files import sha256
from haigh.base.jsontext import Piece, dump, dump_text, joined, stored_number
from haigh.results.json_view import json_number
from haigh.results.places import Spectrum


def share_spectra(spectrum: Spectrum, members: slice, shared: dict[str, str]) -> Piece:
    """Adds each member's document to `shared`, and gives their digests."""
    rows = spectrum.rows
    if not _holds_arrays(rows):
        rows = [[cell if isinstance(cell, str) else json_number(cell) for cell in row] for row in rows]
    pieces = list(_pieces(vars(spectrum) | {"rows": rows}, members, json_number))
    is_shared = all(isinstance(piece, str) for piece in pieces)
    texts = joined(pieces, 1 if is_shared else members.stop - members.start)
    digests = list(map(sha256, texts))
    shared.update(zip(digests, texts, strict=True))
    return digests[0] if is_shared else digests


def with_names(spectrum: Spectrum, names_of: Callable[[str], Sequence[str]]) -> Spectrum:
    """A duty cycle, with each member's own names of its load cases."""

    def renamed(load: str) -> Any:
        names = names_of(load)
        return load if names.count(load) == len(names) else np.array(names, dtype=object)

    def of_groups(groups: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
        return [{**group, "loads": list(map(renamed, group["loads"]))} for group in groups]

    about = dict(spectrum.about)
    if "summed" in about:
        about["summed"] = of_groups(about["summed"])
    if "scaling" in about:
        about["scaling"] = {**about["scaling"], "groups": of_groups(about["scaling"]["groups"])}
    return Spectrum(spectrum.columns, [[renamed(load), *numbers] for load, *numbers in spectrum.rows], about)


def of_members(spectrum: Spectrum, members: slice) -> Spectrum:
    def cut(node: Any) -> Any:
        if isinstance(node, dict):
            return {key: value if key == "cases" else cut(value) for key, value in node.items()}
        if isinstance(node, list):
            return list(map(cut, node))
        return node[members] if isinstance(node, np.ndarray) and node.ndim else node

    return Spectrum(spectrum.columns, cut(spectrum.rows), cut(spectrum.about))


def _holds_arrays(rows: Any) -> bool:
    """Only a duty cycle can, whose rows start with a name. A history may have very many rows."""
    return bool(rows) and isinstance(rows[0][0], str | np.ndarray)


def _pieces(node: Any, members: slice, spell: Callable[[float], object]) -> Iterator[Piece]:
    """The JSON of a document, with a text for each member in the place of an array."""
    if isinstance(node, np.ndarray) and node.dtype == object:
        yield list(map(dump_text, node[members]))
        return
    if isinstance(node, np.ndarray) and node.ndim:
        yield [repr(number) if math.isfinite(number) else dump(spell(number)) for number in node[members].tolist()]
        return
    if isinstance(node, float | np.ndarray):
        yield dump(spell(float(node)))
        return
    try:
        yield dump(node)
    except (TypeError, ValueError):  # an array or NaN lies somewhere inside
        yield from _pieces_of_container(node, members, spell)


def _pieces_of_container(node: Any, members: slice, spell: Callable[[float], object]) -> Iterator[Piece]:
    if isinstance(node, Mapping):
        yield "{"
        for number, (key, value) in enumerate(node.items()):
            yield f"{',' if number else ''}{dump_text(key)}:"
            yield from _pieces(value, members, stored_number if key == "fixed" else spell)
        yield "}"
    else:
        yield "["
        for number, value in enumerate(node):
            yield "," if number else ""
            yield from _pieces(value, members, spell)
        yield "]"
