"""What auditing again would change in a record: an input, an equation that it reached, a margin or a value."""

import ast
import math
import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np

from haigh.base.names import as_keyword
from haigh.base.quantities import read_quantity
from haigh.formula import parse
from haigh.results.changes import flat
from haigh.results.document import Document
from haigh.results.wording import number_text
from haigh.steps.rechecking import agrees

SHOWN = 3


def listed(differences: Iterator[str]) -> str:
    found = list(dict.fromkeys(differences))
    return "; ".join(found[:SHOWN]) + (f"; and {len(found) - SHOWN} more" if found[SHOWN:] else "")


def input_changes(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[str]:
    """A description is no input, and another spelling of a value is no change."""
    before, after = ({}, {}) if old == new else (flat(old), flat(new))
    for key in {**before, **after}:
        if key != "description" and _meaning(key, before.get(key)) != _meaning(key, after.get(key)):
            yield f"{key} from {before.get(key, 'nothing')} to {after.get(key, 'nothing')}"


def _meaning(key: str, typed: object) -> object:
    if key.rpartition(".")[2] in ("name", "standard", "margins", "history", "column", "unit"):
        return typed
    try:
        measured = read_quantity(typed)
    except ValueError:
        return as_keyword(typed) if isinstance(typed, str) else typed
    return f"{measured.value:.12g} {measured.unit}"


class Comparer:
    """Compares stored bodies. Many records share their equations, so each pair of those is compared once."""

    def __init__(self, document: Callable[[str], Document]) -> None:
        self.document = cache(document)
        self._of_equations = cache(self._equations)

    def changes(self, old: Document, new: Document, cautious: bool = True) -> Iterator[str]:
        if cautious and old["verdict"] != new["verdict"]:
            yield f"the verdict from {old['verdict']} to {new['verdict']}"
        before, after = (self._places(body, cautious) for body in (old, new))
        for key, place in before.items():
            if key in after:
                yield from self._of_place(place, after[key], f"{key[0]} " * bool(key[0]))
            else:
                yield f"{key[0] or 'the place'} {place['name']} / {place['load']} is gone"
        # A new assumption matters only if it changes the verdict.
        yield from (
            f"{place['name']} / {place['load']} is new"
            for key, place in after.items()
            if key not in before and not key[0]
        )

    def _places(self, body: Document, cautious: bool) -> dict[tuple[str, ...], Document]:
        groups = [("", body["sections"])]
        for reading in body.get("cautious", ()) if cautious else ():
            asked = " and ".join(self.document(digest)["id"] for digest in reading["questions"])
            groups.append((f"on the cautious reading of {asked},", reading["sections"]))
        return {(label, one.get("kind", ""), one["name"], one["load"]): one for label, own in groups for one in own}

    def _of_place(self, old: Document, new: Document, label: str) -> Iterator[str]:
        changed, symbols, rows = self._of_equations(old["calculation"], new["calculation"])
        yield from (label + change for change in changed)
        if old["values"] != new["values"]:
            before, after = (
                np.array(body["values"], dtype=float)[own] for body, own in zip((old, new), rows, strict=True)
            )
            for row in np.flatnonzero(~agrees(before, after)):
                yield f"{label}{symbols[row]} from {_number(before[row])} to {_number(after[row])}"

    def _equations(self, old_id: str, new_id: str) -> tuple[list[str], list[str], tuple[list[int], list[int]]]:
        """The changes in margins and formulas; and the symbols that both have, with their rows in each."""
        old, new = self.document(old_id), self.document(new_id)
        before, after = ({check["key"]: check["required"] for check in own["checks"]} for own in (old, new))
        changed = [f"the check {key} is gone" for key in before if key not in after]
        changed += (
            f"the margin of {key} from {before.get(key) or 'none'} to {margin or 'none'}"
            for key, margin in after.items()
            if margin != before.get(key)
        )
        first, second = ({step["symbol"]: (row, step) for row, step in enumerate(own["steps"])} for own in (old, new))
        shared = [symbol for symbol in first if symbol in second]
        changed += (
            f"the equation of {symbol}"
            for symbol in shared
            if _essence(first[symbol][1]) != _essence(second[symbol][1])
        )
        return changed, shared, ([first[symbol][0] for symbol in shared], [second[symbol][0] for symbol in shared])


def _essence(step: Document) -> object:
    """What it computes, whatever its wording, its blanks and its needless brackets."""
    texts = (ast.unparse(parse(step[key]).tree) for key in ("formula", "equals") if key in step)
    formulas = [re.sub(r"(?<=\d)\.0\b", "", text) for text in texts]
    return formulas, step.get("takes"), step.get("procedure"), step.get("arguments"), step.get("between")


def _number(value: float) -> str:
    return "no value" if math.isnan(value) else number_text(value)
