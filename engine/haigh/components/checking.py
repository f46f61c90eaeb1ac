"""Reading a component under one standard's inputs, and holding it to their rules."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from haigh.base.errors import InputError, Problem
from haigh.base.names import Location, field_name
from haigh.components.component import Component
from haigh.components.cycle import Cycle
from haigh.components.library import LibraryRow
from haigh.components.points import Stated, stated
from haigh.components.reading import LACKING, STRANGE, Entry, Fault, ReadingAids, TableReader
from haigh.components.vocabulary import InputRule, Vocabulary
from haigh.formula import decide, parse
from haigh.formula.functions import anywhere

NO_LOAD = "no load"


class _Scope(NamedTuple):
    """A table that rules apply to, with all that is known there."""

    level: str
    location: Location
    entry: Entry
    known: Stated


def read_component(
    content: Mapping[str, Any], vocabulary: Vocabulary, aids: ReadingAids | None = None
) -> tuple[Component, list[Fault]]:
    """The component, which holds what could be read, and all of its faults."""
    aids = aids or ReadingAids()
    reader = TableReader(vocabulary, aids)
    component = Component(reader.table("", content), vocabulary)
    if aids.library and (row := aids.library.find(component.material or None)):
        listed = _listed(row, component.entry["material"], vocabulary)
        component = replace(component, row=row, listed=listed, other_row=aids.library.find(row.otherwise))
    faults = reader.faults
    if not any(aids.reads(declared.name) for _, declared in vocabulary.supplying["load"]):
        faults = [fault for fault in faults if (fault.code, fault.location[-1]) != (LACKING, "load")]
    if not faults and not component.sections and not component.solved:
        tables = "".join(f" or a [{word}]" for word, table in vocabulary.tables[""].items() if table.procedure)
        faults.append(Fault((), f"there is nothing to check. Add a [[section]]{tables}."))
    doubtful = {fault.location[:4] for fault in faults}
    for scope in _scopes(component):
        faults += _broken_rules(component, scope, aids, reader.invalid_inputs)
        if scope.level == "load":
            faults += _faults_of_load_case(component, scope, aids, scope.location in doubtful)
    return component, faults


def broken_rules(component: Component, aids: ReadingAids) -> list[Fault]:
    """The standard's rules on inputs that a component breaks, such as one whose loads were scaled."""
    return [fault for scope in _scopes(component) for fault in _broken_rules(component, scope, aids, set())]


def read_row(row: LibraryRow, vocabulary: Vocabulary, strict: bool = False) -> Entry:
    """A material of the library. Unless `strict`, keys that only other standards know are passed over."""
    reader = TableReader(vocabulary)
    hidden = {declared.word: declared for declared in vocabulary.inputs if declared.procedure == "library"}
    entry = reader.table("material", {key: value for key, value in row.values.items() if key not in hidden})
    if strict:
        for key, values in row.banded.items():
            for value in values:
                reader.table("material", {key: value})
    for key in hidden.keys() & row.values.keys():
        try:
            entry[key] = hidden[key].read(row.values[key])
        except ValueError as error:
            reader.faults.append(Fault((key,), str(error)))
    if faults := [fault for fault in reader.faults if strict or fault.code != STRANGE]:
        raise InputError(
            Problem(str(row.file), f"{row.name}, {field_name(fault.location, {})}", fault.message) for fault in faults
        )
    return entry


def _listed(row: LibraryRow, entered: Entry, vocabulary: Vocabulary) -> Entry:
    replaced = {key for word in entered for key in (word, *vocabulary.tables["material"][word].replaces)}
    return {key: value for key, value in read_row(row, vocabulary).items() if key not in replaced}


def _scopes(component: Component) -> Iterator[_Scope]:
    shared, vocabulary = component.derived(component.shared), component.vocabulary
    yield _Scope("", (), component.entry, shared)
    yield _Scope("material", ("material",), component.entry.get("material", {}), shared)
    for number, section in enumerate(component.entry.get("section", ())):
        of_section = component.derived(component.shared | stated(vocabulary, "section", section))
        yield _Scope("section", ("section", number), section, of_section)
        for index, load in enumerate(section.get("load", ())):
            load_case = stated(vocabulary, "load", load)
            counted = Stated(choices={"history": "yes" if load_case.counted else "no"})
            yield _Scope("load", ("section", number, "load", index), load, of_section | load_case | counted)


def _broken_rules(component: Component, scope: _Scope, aids: ReadingAids, invalid: set[str]) -> Iterator[Fault]:
    """A rule on an `invalid` input would only repeat that input's own fault."""
    for name, rule in component.vocabulary.rules.items():
        if rule.level != scope.level or not _is_broken(rule, scope.known, component.material):
            continue
        if invalid.isdisjoint(rule.names()) and any(map(aids.reads, rule.names())):
            near = aids.library.unknown(component.material) if aids.library and "{unknown}" in rule.message else ""
            keys = rule.key.split(".")[1:] if scope.level else rule.key.split(".")
            yield Fault((*scope.location, *keys), rule.message.replace("{unknown}", near), name)


def _is_broken(rule: InputRule, known: Stated, material: str) -> bool:
    if not rule.holds(known.known, material):
        return False
    if not rule.condition:
        return True
    condition = parse(rule.condition, True)
    if known.supplied.keys() >= {*condition.symbols}:
        with suppress(ValueError):  # arrays of different shapes are reported when they are evaluated
            return anywhere(decide(condition, {name: known.supplied[name].value for name in condition.symbols})[0])
    return False


def _cycles_in(load_case: Entry) -> list[Cycle]:
    return [value for value in load_case.values() if isinstance(value, Cycle)]


def _holds_all_stress(load_case: Entry) -> bool:
    return any(cycle.load and cycle.load.holds_all_stress for cycle in _cycles_in(load_case))


def _faults_of_load_case(component: Component, scope: _Scope, aids: ReadingAids, is_doubtful: bool) -> Iterator[Fault]:
    """One that `is_doubtful` has faults already, from which others would only follow."""
    vocabulary, (_, section, _, index) = component.vocabulary, scope.location
    if index == 1 and any(map(_holds_all_stress, component.entry["section"][section]["load"])):
        yield Fault(scope.location[:3], "a load case with tensors is its section's only one. Split the section.")
    if is_doubtful:
        return
    if conflict := _conflict_of_loads(scope.entry):
        yield Fault(scope.location, conflict)
    if scope.known.counted and vocabulary.life.cycles in scope.known.supplied:
        message = "a history counts its own cycles. To run it several times, put repeats beside history."
        yield Fault(scope.location, message)
    words = [load.word for load in vocabulary.cycles if aids.reads(load.name)]
    if words and not _holds_a_load(scope.entry, vocabulary):
        remedy = f'Add {" or ".join(words)}, as in {words[0]} = {{ amplitude = "..." }}.'
        yield Fault(scope.location, f"it holds no load. {remedy}", NO_LOAD)


def _holds_a_load(load_case: Entry, vocabulary: Vocabulary) -> bool:
    numbers = (declared for _, declared in vocabulary.supplying["load"] if declared.is_number)
    return bool(_cycles_in(load_case)) or any(
        declared.word in load_case for declared in numbers if declared.name != vocabulary.life.cycles
    )


def _conflict_of_loads(load_case: Entry) -> str:
    """Why the loads of a load case cannot act together, if they cannot."""
    cycles = _cycles_in(load_case)
    counted = [cycle.load for cycle in cycles if cycle.load]
    if counted and any(cycle.varies and not cycle.load for cycle in cycles):
        return "beside a history, other loads must be steady, or histories too. Give them a mean only."
    if len(counted) > 1:
        for number, load in enumerate(counted):
            if fault := load.fault_beside(counted[:number] + counted[number + 1 :]):
                return fault
    if len(cycles) > 1 and _holds_all_stress(load_case):
        return "tensors hold all the stress at their place. Put other loads into them, or into steady."
    return ""
