"""Turning a standard's equations, tables, criteria and assumptions into the engine's."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from haigh.calculation.assumption import Assumption, Question, StandIn
from haigh.calculation.equation import Call, Case, Equation, Refusal, Rule, When, as_tuple
from haigh.extensions.criterion import Check, Criterion, KnownResult
from haigh.formula import AnyTable, Bands, Grid, Table, parse

# A table of a standard's file. Its keys have been checked.
Keys: TypeAlias = Mapping[str, Any]
_BODIES = ("formula", "values", "refuse", "missing", "procedure")


@dataclass(frozen=True)
class WordTable:
    """Its first columns hold words, and are named for choices. The rows with the same words are a table of numbers."""

    name: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    bands: bool

    def parts(self, key_count: int) -> Iterator[tuple[dict[str, str], AnyTable]]:
        words = sum(isinstance(cell, str) for cell in self.rows[0])
        groups: dict[tuple[str, ...], list[Sequence[float]]] = {}
        for row in self.rows:
            groups.setdefault(tuple(row[:words]), []).append(row[words:])
        for key, rows in groups.items():
            numbers = self.name, self.columns[words:], rows
            table = Bands(*numbers, min(key_count, 1)) if self.bands or not key_count else Table(*numbers)
            yield dict(zip(self.columns, key, strict=False)), table


Tables: TypeAlias = Mapping[str, AnyTable | WordTable]


def table_of(name: str, entry: Keys) -> AnyTable | WordTable:
    columns, rows, bands = entry["columns"], entry["rows"], entry.get("bands", False)
    words = sum(isinstance(cell, str) for cell in rows[0]) if rows else 0
    for number, row in enumerate(rows, 1):
        if [isinstance(cell, str) for cell in row] != [place < words for place in range(len(columns))]:
            raise ValueError(
                f"row {number} must hold {f'{words} word(s), then ' * bool(words)}{len(columns) - words} numbers."
            )
    if words:
        return WordTable(name, columns, rows, bands)
    return Bands(name, columns, rows, 1) if bands else Table(name, columns, rows)


def grid_of(name: str, entry: Keys, checked: bool) -> Grid:
    grid = Grid(name, [*entry["axes"], entry["column"]], list(entry["axes"].values()), entry["values"])
    if checked:
        grid.logarithms()
    return grid


def overlaid(parent: Keys, child: Keys) -> Keys:
    """A new formula keeps only the old one's description, so that it can never wear the old one's reference."""
    if "first" in parent:
        child = {**child, "first": [*child.get("first", ()), *parent["first"]]}
    if child.keys() & {*_BODIES, "case"}:
        return {key: parent[key] for key in ("meaning", "unit", "allowed", "unbounded") if key in parent} | {**child}
    if child.keys() & {"equals", "between", "takes", "gives", "by", "when", "if", "arguments"}:
        raise ValueError("it changes how the formula is read. Restate the formula and its reference too.")
    return {**parent, **child}


def cases_of(symbol: str, entry: Keys, tables: Tables) -> tuple[Case, ...]:
    for key in ("meaning", "unit"):
        if key not in entry:
            raise ValueError(f"it has no {key}. Add one.")
    if "case" in entry and entry.keys() & {*_BODIES, "when", "if", "by", "alias", "name"}:
        raise ValueError("it has a list of cases and is a case itself. Move its formula and conditions into a case.")
    parts = (*entry.get("first", ()), *entry.get("case", [entry]))
    cases = tuple(case for part in parts for case in _cases(symbol, entry, part, tables))
    if not cases:
        raise ValueError("it has no case. Add a formula, or rows under values.")
    return cases


def criterion_of(name: str, entry: Keys, tables: Tables) -> Criterion:
    cases: list[Case] = []
    for symbol, equation in entry["equations"].items():
        try:
            cases += cases_of(symbol, equation, tables)
        except ValueError as error:
            raise ValueError(f"equations.{symbol}: {error}") from None
    examples = [KnownResult(**example) for example in entry.get("example", ())]
    return Criterion(
        name, entry["title"], cases, checks=[Check(**one) for one in entry.get("check", ())], examples=examples
    )


def assumption_of(name: str, entry: Keys, parent: Assumption | None) -> Assumption:
    stand_ins = [
        StandIn(
            choices_of(part),
            choices_of(part, "unless"),
            where=part.get("if"),
            takes=part.get("takes", {}),
            formulas=part.get("cautious", {}),
            choices=part.get("choices", {}),
            gives=part.get("gives"),
        )
        for part in (entry, *entry.get("case", ()))
        if part.get("cautious") or part.get("choices")
    ]
    if parent and "text" not in entry:
        return Assumption(parent.question, (*parent.stand_ins, *stand_ins), parent.when, parent.unless)
    words = {key: entry.get(key, "") for key in ("text", "reading", "settled_by", "cure")}
    for key in (key for key, typed in words.items() if not typed.strip()):
        raise ValueError(f"it has no {key}. Add one.")
    constants = {key: float(value) for key, value in entry.get("constants", {}).items()}
    question = Question(name, **words, procedure=entry.get("procedure", ""), constants=constants)
    return Assumption(question, stand_ins, choices_of(entry, "when"), choices_of(entry, "unless"))


def choices_of(entry: Keys, key: str = "when") -> When:
    return {name: list(as_tuple(words)) for name, words in entry.get(key, {}).items()}


def _cases(symbol: str, entry: Keys, part: Keys, tables: Tables) -> Iterator[Case]:
    """`part` is one case of the `entry`, or the entry itself."""
    if len(part.keys() & _BODIES) != 1 or ("by" in part) != ("values" in part):
        raise ValueError("each case needs exactly one of: formula; by and values; procedure; refuse; missing.")
    owners = [entry] if part is entry else [entry, part]
    valid = [Rule(rule["if"], rule["else"]) for owner in owners for rule in owner.get("valid", ())]
    warnings = [Rule(rule["if"], rule["message"]) for owner in owners for rule in owner.get("warnings", ())]
    formulas = [*filter(None, (part.get("formula"), part.get("equals"))), *part.get("between", ())]
    conditions = [*filter(None, [part.get("if")]), *(rule.condition for rule in (*valid, *warnings))]
    allowed = entry.get("allowed")
    for words, used_tables in _rows_read(formulas, conditions, tables, choices_of(part)):
        common: dict[str, Any] = {
            "unit": entry["unit"],
            "meaning": entry["meaning"],
            "when": {**choices_of(part), **words},
            "where": part.get("if"),
            "takes": part.get("takes", entry.get("takes", {})),
            "tables": used_tables,
            "allowed": allowed and Rule(allowed["if"], allowed["else"]),
        }
        if "procedure" in part:
            yield Call(symbol, part["procedure"], part.get("arguments", ()), _reference(entry, part), **common)
        elif "formula" in part or "values" in part:
            yield from _equations(symbol, entry, part, words, common | {"valid": valid, "warnings": warnings})
        else:
            yield Refusal(symbol, part.get("refuse") or part.get("missing", ""), "missing" in part, **common)


def _reference(entry: Keys, part: Keys) -> str:
    return str(part.get("reference") or entry.get("reference", ""))


def _equations(symbol: str, entry: Keys, part: Keys, words: Mapping[str, str], common: Keys) -> Iterator[Equation]:
    """The one equation of a formula, or one for each row of printed values. `words` picked its tables' rows."""
    # A printed number is in the symbol's own unit.
    is_printed = "values" in part or bool(common["tables"] and parse(part["formula"]).is_lookup)
    gives = part.get("gives") or entry.get("gives") or (entry["unit"] if is_printed else None)
    keys = {
        **common,
        "reference": _reference(entry, part),
        "gives": None if gives in ("1", "cycles") else gives,
        "unbounded": entry.get("unbounded", False),
    }
    for row, value in part.get("values", {}).items():
        when = {**common["when"], part["by"]: row}
        yield Equation(symbol, repr(float(value)), case=row, origin="table", **{**keys, "when": when})
    if "formula" in part:
        keys |= {key: part[key] for key in ("equals", "between", "alias", "origin") if key in part}
        yield Equation(symbol, part["formula"], case=part.get("name") or ", ".join(words.values()), **keys)


def _rows_read(
    formulas: Sequence[str], conditions: Sequence[str], tables: Tables, when: When
) -> list[tuple[dict[str, str], tuple[AnyTable, ...]]]:
    """A case that reads a table of words becomes one for each of its words."""
    found: list[tuple[dict[str, str], tuple[AnyTable, ...]]] = [({}, ())]
    if not re.search("lookup", " ".join([*formulas, *conditions])):
        return found
    parsed = [*map(parse, formulas), *(parse(text, True) for text in conditions)]
    for name, key_count in {name: count for one in parsed for name, _, count in one.lookups}.items():
        table = tables.get(name)
        parts = list(table.parts(key_count)) if isinstance(table, WordTable) else [({}, table)] if table else []
        found = (
            [
                (words | more, (*used, part))
                for words, used in found
                for more, part in parts
                if all(word in as_tuple({**when, **words}.get(choice, word)) for choice, word in more.items())
            ]
            if parts
            else found
        )
    return found
