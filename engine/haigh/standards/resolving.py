"""Laying a standard's files over one another, from the most basic to its own."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from haigh.base.errors import InputError, Problem, unknown
from haigh.calculation.assumption import Assumption
from haigh.calculation.equation import Case, trusted
from haigh.components.inputs import Input
from haigh.components.lists.settings import ListSettings
from haigh.components.vocabulary import Life, Vocabulary
from haigh.extensions.criterion import Criterion, Option
from haigh.formula import AnyTable
from haigh.results.earlier import with_current_keys
from haigh.results.notation import Notation
from haigh.standards.declarations import cycle_equations, derivations_of, faults_of_input, input_of, restated, rule_of
from haigh.standards.entries import (
    Keys,
    WordTable,
    assumption_of,
    cases_of,
    choices_of,
    criterion_of,
    grid_of,
    overlaid,
    table_of,
)
from haigh.standards.margins import MarginSets, margins_of
from haigh.standards.repeating import written_out
from haigh.standards.settings import (
    Citation,
    Exemption,
    FieldSettings,
    HandOver,
    Plane,
    ProbabilitySettings,
    ScatterSet,
    ScopeLimit,
    SizingSettings,
    StressFactor,
)
from haigh.standards.standard import Layer, Standard

# The tables that a record's notation holds.
_NOTATION = ("life", "plane", "printed", "diagrams", "location_tables", "assemblies")
# In these tables, a later file's entry takes the place of an earlier one's.
_MERGED = (
    *_NOTATION,
    *("exempt", "margin_follows", "scope", "citations", "hand_over", "kinds", "each"),
    *("sizing", "lists", "field", "probability", "scatter", "summary", "sources", "not_covered", "sourcing"),
)
# To these lists, a later file adds.
_JOINED = ("report", "replaced_in_duty", "fixed_symbols", "foreign_symbols")
_WITH_RULES_OF_THEIR_OWN = ("options", "tables", "criterion", "assumptions", "settled", "inputs", "keys", "groups")


def resolve(layers: Sequence[Layer]) -> Standard:
    """The standard that the files make together. Raises InputError with the faults of all of them."""
    resolver = _Resolver(layers)
    with trusted(layers[-1].shipped):
        for layer in layers:
            resolver.lay(replace(layer, content=with_current_keys(layer.content)))
        standard = resolver.finished()
    if resolver.problems:
        raise InputError(resolver.problems)
    return standard


class _Resolver:
    def __init__(self, layers: Sequence[Layer]) -> None:
        self.layers = layers
        self.problems: list[Problem] = []
        self.origins: dict[str, Path] = {}
        self.merged: dict[str, dict[str, Any]] = {table: {} for table in _MERGED}
        self.joined: dict[str, list[str]] = {key: [] for key in _JOINED}
        self.criteria: list[str] = []
        self.duty = ""
        self.stress_factor: Keys = {}
        self.margins = MarginSets()
        self.groups: dict[str, list[str]] = {}
        self.assumptions: dict[str, Assumption] = {}
        self.settled: dict[str, str] = {}
        self.options: dict[str, Option] = {}
        self.tables: dict[str, AnyTable | WordTable] = {}
        self.vocabulary = self.common = Vocabulary()
        # These are built last, since a later file may change them, or the tables that they read.
        self.entries: dict[str, dict[str, Keys]] = {"equations": {}, "criterion": {}, "inputs": {}, "keys": {}}

    def _blame(self, key: str, message: str) -> None:
        self.problems.append(Problem(str(self.origins.get(key, self.layers[-1].path)), key, message))

    @contextmanager
    def _reading(self, key: str) -> Iterator[None]:
        """A fault in one entry is noted, and the others are still read."""
        try:
            yield
        except ValueError as error:
            self._blame(key, str(error))

    def _is_shipped(self, key: str) -> bool:
        return any(layer.shipped and layer.path == self.origins[key] for layer in self.layers)

    def lay(self, layer: Layer) -> None:
        file = layer.content
        self.origins |= dict.fromkeys(_keys_set_by(file), layer.path)
        for table in _MERGED:
            self.merged[table] |= file.get(table, {})
        for key in _JOINED:
            self.joined[key] += file.get(key, ())
        self.duty = file.get("duty") or self.duty
        self.stress_factor = file.get("stress_factor") or self.stress_factor
        self.groups = _with_groups(self.groups, file.get("groups", {}))
        self.margins.lay(layer, self.origins)
        self._lay_criteria(file)
        self._lay_assumptions(layer)
        self._lay_options_and_tables(layer)
        self._lay_equations(layer)
        self._lay_inputs(layer)

    def _lay_criteria(self, file: Keys) -> None:
        listed = dict.fromkeys((*self.criteria, *file.get("criteria", ()), *file.get("criterion", ())))
        dropped = file.get("without", ())
        for name in dropped:
            if name not in listed:
                self._blame("without", unknown("criterion", name, listed))
        self.criteria = [name for name in listed if name not in dropped]
        for name, entry in file.get("criterion", {}).items():
            with self._reading(f"criterion.{name}"):
                equations: dict[str, Keys] = {}
                for symbol, equation in entry["equations"].items():
                    equations |= written_out(symbol, equation, self.merged["each"])
                self.entries["criterion"][name] = {**entry, "equations": equations}

    def _lay_assumptions(self, layer: Layer) -> None:
        for name, entry in layer.content.get("assumptions", {}).items():
            with self._reading(f"assumptions.{name}"):
                self.assumptions[name] = assumption_of(name, entry, self.assumptions.get(name))
        for name, reason in layer.content.get("settled", {}).items():
            if self.assumptions.pop(name, None):
                self.settled[name] = f"{layer.id} takes the assumption {name} as settled: {reason}"
            else:
                self._blame(f"settled.{name}", unknown("assumption", name, self.assumptions))

    def _lay_options_and_tables(self, layer: Layer) -> None:
        for name, entry in layer.content.get("options", {}).items():
            with self._reading(f"options.{name}"):
                self.options[name] = _option(entry, self.options.get(name))
        for name, entry in layer.content.get("tables", {}).items():
            with self._reading(f"tables.{name}"):
                self.tables[name] = table_of(name, entry)
        for name, entry in layer.content.get("grids", {}).items():
            with self._reading(f"tables.{name}"):
                self.tables[name] = grid_of(name, entry, checked=not layer.shipped)

    def _lay_equations(self, layer: Layer) -> None:
        known = self.entries["equations"]
        for name, written in layer.content.get("equations", {}).items():
            try:
                for symbol, entry in written_out(name, written, self.merged["each"]).items():
                    self.origins[f"equations.{symbol}"] = layer.path
                    known[symbol] = overlaid(known[symbol], entry) if known.get(symbol) else entry
            except ValueError as error:
                self.problems.append(Problem(str(layer.path), f"equations.{name}", str(error)))

    def _lay_inputs(self, layer: Layer) -> None:
        file = layer.content
        for table in ("inputs", "keys"):
            known = self.entries[table]
            for name, written in file.get(table, {}).items():
                entry = {"key": name, **written} if table == "keys" else written
                with self._reading(f"{table}.{name}"):
                    known[name] = restated(known[name], entry, self.merged["kinds"]) if known.get(name) else entry
        derived = {name: derivations_of(cases) for name, cases in file.get("choices", {}).items()}
        rules = {name: rule_of(entry) for name, entry in file.get("rules", {}).items()}
        before = self.vocabulary
        self.vocabulary = replace(before, derived={**before.derived, **derived}, rules={**before.rules, **rules})
        if layer.path == self.layers[0].path:
            self.common = replace(self.vocabulary, inputs=list(self._inputs().values()))
            if layer.implied:
                self.vocabulary, self.entries["inputs"], self.entries["keys"] = Vocabulary(), {}, {}

    def _inputs(self, leaving_out: Path | None = None) -> dict[str, Input]:
        """By their key in the standard's files, without those that one file was the last to declare."""
        inputs: dict[str, Input] = {}
        for table in ("inputs", "keys"):
            for name, entry in self.entries[table].items():
                key, symbol = f"{table}.{name}", name if table == "inputs" else ""
                if self.origins[key] != leaving_out:
                    with self._reading(key):
                        inputs[key] = input_of(symbol, entry, self.merged["kinds"], not self._is_shipped(key))
        return inputs

    def _equations(self) -> dict[str, tuple[Case, ...]]:
        equations = {}
        for symbol, entry in self.entries["equations"].items():
            with self._reading(f"equations.{symbol}"):
                equations[symbol] = cases_of(symbol, entry, self.tables)
        return equations

    def _own_criteria(self) -> dict[str, Criterion]:
        criteria = {}
        for name, entry in self.entries["criterion"].items():
            if name in self.criteria:
                with self._reading(f"criterion.{name}"):
                    criteria[name] = criterion_of(name, entry, self.tables)
        return criteria

    def _inherited(self, added: Sequence[Input], defined: set[str]) -> Vocabulary:
        """For a standard that does not extend the common inputs: those to which it has given no other meaning."""
        names = defined | {*self.options, *self.vocabulary.derived}
        for declared in added:
            names |= {declared.name, *(level.name for level in declared.levels())}
        kept = self.common.without(names - {""}, {declared.key for declared in added}) if added else self.common
        derived, rules = {**kept.derived, **self.vocabulary.derived}, {**kept.rules, **self.vocabulary.rules}
        return replace(kept, derived=derived, rules=rules)

    def _whole_vocabulary(self, added: Mapping[str, Input], defined: set[str]) -> Vocabulary:
        """The common inputs with the standard's own. `defined` are the symbols of its equations."""
        waiting = dict(added)
        if self.layers[0].implied:
            vocabulary = self._inherited(list(added.values()), defined)
            inputs = list(vocabulary.inputs)
        else:
            vocabulary = self.vocabulary
            inputs = [waiting.pop(_key_in_files(common), common) for common in self.common.inputs]
        for key, declared in waiting.items():
            faults = [] if self._is_shipped(key) else list(faults_of_input(declared, Vocabulary(inputs), self.common))
            for fault in faults:
                self._blame(key, fault)
            if not faults:
                inputs.append(declared)
        one_by_one = bool(self.merged["probability"].get("allowed"))
        return replace(vocabulary, inputs=inputs, life=Life(**self.merged["life"]), one_by_one=one_by_one)

    def finished(self) -> Standard:
        merged, equations, own_criteria = self.merged, self._equations(), self._own_criteria()
        defined = {*equations, *(case.symbol for criterion in own_criteria.values() for case in criterion.equations)}
        added = self._inputs(leaving_out=self.layers[0].path)
        common_keys = set() if self.layers[0].implied else set(map(_key_in_files, self.common.inputs))
        for key, declared in added.items():
            if declared.name and declared.forms and key not in common_keys:
                equations = cycle_equations(declared) | equations
        entries = self.entries["equations"].items()
        return Standard(
            layers=self.layers,
            origins=self.origins,
            vocabulary=self._whole_vocabulary(added, defined),
            common=self.common,
            options=self.options,
            equations=equations,
            tables=self.tables,
            firsts=[(symbol, choices_of(case)) for symbol, entry in entries for case in entry.get("first", ())],
            criteria=tuple(self.criteria),
            own_criteria=own_criteria,
            citations={key: [Citation(**keys) for keys in cited] for key, cited in merged["citations"].items()},
            hand_over={name: HandOver(**keys) for name, keys in merged["hand_over"].items()},
            plane=Plane(**merged["plane"]),
            margins=self.margins.sets,
            default_margins=self.margins.default,
            margin_follows=merged["margin_follows"],
            lowered=self.margins.lowered,
            exempt={name: Exemption(**keys) for name, keys in merged["exempt"].items()},
            scope={name: ScopeLimit(**keys) for name, keys in merged["scope"].items()},
            assumptions=self.assumptions,
            settled=self.settled,
            duty=self.duty,
            stress_factor=StressFactor(**self.stress_factor),
            field=FieldSettings(**merged["field"]),
            lists=ListSettings(**merged["lists"], fixed_symbols=self.joined["fixed_symbols"]),
            probability=ProbabilitySettings(**merged["probability"]),
            scatter={name: ScatterSet.read(keys) for name, keys in merged["scatter"].items()},
            sizing=SizingSettings.read(merged["sizing"]),
            notation=Notation.read({table: merged[table] for table in _NOTATION} | {"groups": self.groups}),
            summary=merged["summary"],
            sources=merged["sources"],
            not_covered=list(filter(None, merged["not_covered"].values())),
            sourcing=list(filter(None, merged["sourcing"].values())),
            as_written=self._as_written(),
            **self.joined,
        )

    def _as_written(self) -> dict[str, object]:
        tables = self.merged | {"groups": self.groups}
        entries = {f"{table}.{name}": entry for table in tables for name, entry in tables[table].items()}
        return {"duty": self.duty, "stress_factor": self.stress_factor, **entries, **self.joined}


def _with_groups(known: dict[str, list[str]], more: dict[str, list[str]]) -> dict[str, list[str]]:
    """A new heading goes before the next known one that its file names, or else to the end."""
    order, place = list(known), len(known)
    for heading in reversed(more):
        if heading in known:
            place = order.index(heading)
        else:
            order.insert(place, heading)
    return {heading: [*known.get(heading, ()), *more.get(heading, ())] for heading in order}


def _key_in_files(declared: Input) -> str:
    return f"inputs.{declared.name}" if declared.name else f"keys.{declared.key}"


def _keys_set_by(file: Keys) -> list[str]:
    keys = [key for key in ("criteria", "without", "report", "default_margins", "duty", "starter") if file.get(key)]
    for name, margins in file.get("margins", {}).items():
        keys += [f"margins.{name}.{check}" for check in margins_of(margins)]
    keys += [f"tables.{name}" for name in file.get("grids", ())]
    for table in (*_MERGED, *_WITH_RULES_OF_THEIR_OWN, "choices", "rules"):
        keys += [f"{table}.{name}" for name in file.get(table, ())]
    return keys


def _option(entry: Keys, parent: Option | None) -> Option:
    keys = {**(vars(parent) if parent else {}), **{key: value for key, value in entry.items() if value}}
    if not keys.keys() >= {"meaning", "values", "default"}:
        raise ValueError("a new option needs meaning, values and default.")
    return Option(keys["meaning"], tuple(keys["values"]), keys["default"], keys.get("picks"))
