"""Naming a component's faults by the row and column of the parts list that it came from."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from haigh.base.errors import Problem, quoted
from haigh.components.checking import NO_LOAD
from haigh.components.reading import LACKING
from haigh.components.source import Source


def cell_name(row: int, header: str) -> str:
    return f"row {row}, column {quoted(header)}" if header else f"row {row}"


def at_their_cells(source: Source, problems: Iterable[Problem]) -> Iterator[Problem]:
    for problem in problems:
        if not source.rows or problem.source != source.label:
            yield problem
            continue
        problem = replace(problem, message=_for_a_list(problem))
        row, key = source.rows[_load_case(source, problem.field)], problem.field.rpartition(", ")[2]
        headers = [column.header for column in source.columns if f"{'.'.join(column.path)}.".startswith(f"{key}.")]
        if headers or not key or re.match(r"(section|load)\b", key):
            yield Problem(source.label, cell_name(row, headers[0] if headers else ""), problem.message)
        else:
            yield Problem(source.label, f"row {row}, {key}", problem.message)


def _for_a_list(problem: Problem) -> str:
    """Some cures are worded for a component file."""
    if problem.code == LACKING and "." in problem.field.rpartition(", ")[2]:
        table, _, word = problem.field.rpartition(", ")[2].rpartition(".")
        return (
            f"the row has values of a {table}, but no {word} of {table}. "
            f"Fill a column called {table} {word}, or clear them."
        )
    if problem.code == NO_LOAD:
        return "the row holds no load. Fill a column for one, or remove the row."
    return problem.message


def _load_case(source: Source, place: str) -> int:
    """The one that a fault's place names, else the first of its section or component."""
    before = 0
    for number, section in enumerate(source.content["section"]):
        if _is_named(place, "section", section, number):
            loads = enumerate(section["load"])
            return before + next((index for index, load in loads if _is_named(place, "load", load, index)), 0)
        before += len(section["load"])
    return 0


def _is_named(place: str, word: str, entry: dict[str, Any], index: int) -> bool:
    names = [quoted(entry["name"])] if "name" in entry else [str(index + 1), quoted(f"{word} {index + 1}")]
    return any(f"{word} {name}," in f"{place}," for name in names)
