"""A method: one standard joined with its criteria, ready to plan."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

from haigh.base.errors import InputError, Problem, unknown
from haigh.calculation.assumption import Question, StandIn, with_stand_in
from haigh.calculation.cycles import find_cycle
from haigh.calculation.equation import Call, Case, Choices, Equation, applies, as_tuple, trusted
from haigh.calculation.lint import faults_of_case, faults_of_when
from haigh.calculation.plan import Plan, PlanError, make_plan
from haigh.calculation.time_units import with_coherent_time
from haigh.components.inputs import Input
from haigh.components.vocabulary import LOAD_LINES, STRESS_FACTOR
from haigh.extensions.criterion import Check, Criterion, Option
from haigh.extensions.loading import Plugin
from haigh.extensions.registry import Registry
from haigh.formula import AnyTable
from haigh.results.context import StandardStamp
from haigh.results.notation import Notation
from haigh.results.places import SECTION_KINDS
from haigh.standards.adapting import asking, with_tables
from haigh.standards.declarations import cycle_equations, faults_of_input
from haigh.standards.standard import Standard

# Criteria that the user adds to a standard, each with the margin asked of it, if any.
Extra: TypeAlias = Mapping[str, float | None]


@dataclass(frozen=True)
class Planned:
    plan: Plan
    units: Mapping[str, str]
    # The name under which each supplied symbol enters the plan, where a stand-in has taken its own.
    names: Mapping[str, str]


class Method:
    def __init__(
        self, standard: Standard, registry: Registry, extra: Extra | None = None, check_all: bool = False
    ) -> None:
        """Shipped criteria are checked by the tests, so an audit checks them only under someone else's standard."""
        self.standard, self.registry, self.extra = standard, registry, extra or {}
        self.vocabulary = standard.vocabulary
        self.life = self.vocabulary.life
        self.factor_check = standard.stress_factor.check
        self.equations: dict[str, tuple[Case, ...]] = dict(standard.equations)
        self.units = {symbol: cases[0].unit for symbol, cases in self.equations.items()}
        self.units |= {symbol: one.kept_in for symbol, one in self.vocabulary.symbols.items()}
        self.options = dict(standard.options)
        self.plugins: dict[str, Plugin] = {}
        self.checks: list[Check] = []
        # Why each criterion that cannot be used is missing. Its checks are incomplete.
        self.unavailable: dict[str, str] = {}
        # The pipeline keeps here what like points share.
        self.setups: dict[object, Any] = {}
        self._plans: dict[object, Planned] = {}
        check_all = check_all or not standard.shipped
        problems: list[Problem] = []
        for name in dict.fromkeys((*standard.criteria, *self.extra)):
            if name in standard.own_criteria:
                problems += self._add_own(standard.own_criteria[name], check_all)
            elif plugin := registry.find("criterion", name):
                plugin = replace(plugin, thing=self._in_its_words(plugin.thing))
                faults = self.faults_of(plugin.thing) if check_all or name in self.extra or not plugin.shipped else ()
                if fault := next(iter(faults), None):
                    self.unavailable[name] = f"the criterion {name} does not suit {standard.id}: {fault}"
                else:
                    self._add(plugin)
            elif name != self.factor_check:
                self.unavailable[name] = f"the criterion {name} is not available: {registry.absence('criterion', name)}"
        if problems:
            raise InputError(problems)
        for name, option in self.options.items():
            if option.picks in self.equations:
                self._offer_criteria(name, option, option.picks)
        self._add_stress_factor()
        self.equations |= with_coherent_time(self.equations, self.units)
        self.procedures = self._bind_procedures()
        # A standard may have dropped the criterion whose symbols a stand-in of its parent's reads.
        self.assumptions = {
            name: replace(
                one, stand_ins=[part for part in one.stand_ins if standard.shipped or part.symbols <= self.units.keys()]
            )
            for name, one in standard.assumptions.items()
        }

    @property
    def id(self) -> str:
        return self.standard.id

    @property
    def load_symbols(self) -> frozenset[str]:
        return self.vocabulary.entered_loads

    @property
    def loads(self) -> Sequence[Input]:
        return self.vocabulary.cycles

    @cached_property
    def symbols(self) -> frozenset[str]:
        return frozenset(self.units)

    def compute(self, procedure: str, *arguments: float) -> float:
        return float(self.registry.compute(procedure, *arguments))

    def margins(self, name: str) -> dict[str, float]:
        """A set of the standard's, with those that the user asked of added criteria. Asking can only raise one."""
        margins = dict(self.standard.margins[name])
        for criterion, asked in self.extra.items():
            keys = [check.key for check in self.checks if check.key.partition(".")[0] == criterion] or [criterion]
            margins |= {key: max(asked, margins.get(key, 0)) for key in keys} if asked else {}
        follows = dict(self.standard.margin_follows)
        if twin := self.standard.stress_factor.same_as:
            follows[self.factor_check] = [twin]
        for key, others in follows.items():
            if any(check.key == key for check in self.checks) and margins.keys() & others:
                margins[key] = max(margins.get(other, 0) for other in (key, *others))
        return margins

    def fatigue_criteria(self, checks: Sequence[Check]) -> dict[str, dict[str, str]]:
        """The checks whose criterion can enter the life, each with the option that makes it do so."""
        return {
            check.key: {name: criterion}
            for name, option in self.options.items()
            for check in checks
            if option.picks
            and (criterion := check.key.partition(".")[0]) in option.values
            and (check.key == criterion or f"{option.picks}_{criterion}" in check.symbols)
        }

    def usual_choices(self) -> Choices:
        """The first word of each choice that has no default, with the first form of each load."""
        choices = {
            name: self.vocabulary.usual_choices.get(name) or words[0] for name, words in self.vocabulary.choices.items()
        }
        choices |= {one.name: next(iter(one.forms)) for one in self.vocabulary.cycles[:1]}
        return {name: option.default for name, option in self.options.items()} | choices

    def known_choices(self, more: Sequence[Criterion] = ()) -> dict[str, Collection[str]]:
        """All that may stand under `when`, once some more criteria have joined."""
        vocabulary = replace(
            self.vocabulary, inputs=[*self.vocabulary.inputs, *(one for own in more for one in own.inputs)]
        )
        options = {
            name: one.values for own in (*(one.options for one in more), self.options) for name, one in own.items()
        }
        symbols, inputs = (
            {*self.units, *(case.symbol for own in more for case in own.equations)},
            {*vocabulary.symbols, *vocabulary.words, *(one.name for one in vocabulary.inputs if one.type == "curve")},
        )
        sets = {"has": inputs, "listed": inputs, "typed": {*inputs, *options}, "not_given": symbols}
        given = {*symbols, *self.standard.fixed_symbols, *self.standard.foreign_symbols}
        return {**options, **vocabulary.choices, "given": given, **sets}

    def faults_of(self, criterion: Criterion) -> Iterator[str]:
        """What stops a criterion from joining this method."""
        added = [declared for declared in criterion.inputs if declared not in self.vocabulary.inputs]
        for declared in added:
            try:
                declared.check()
            except ValueError as error:
                yield f"inputs.{declared.name}: {error}"
                return
            for fault in faults_of_input(declared, self.vocabulary, self.standard.common):
                yield f"inputs.{declared.name}: {fault}"
        new_inputs = replace(self.vocabulary, inputs=added).symbols
        yield from self._names_in_use(criterion, new_inputs)
        units = {case.symbol: case.unit for case in reversed(criterion.equations)} | self.units
        units |= {symbol: declared.kept_in for symbol, declared in new_inputs.items()}
        yield from self._faults_of_definitions(criterion, units)

    def _names_in_use(self, criterion: Criterion, new_inputs: Collection[str]) -> Iterator[str]:
        for name, option in criterion.options.items():
            if name in self.vocabulary.choices or tuple(self.options.get(name, option).values) != tuple(option.values):
                yield f"the option {name} is in use. Rename it."
        for symbol in (*(case.symbol for case in criterion.equations), *new_inputs):
            if symbol in self.units:
                yield f"the symbol {symbol} is in use. Rename it, as in {symbol}_{criterion.id}."

    def _faults_of_definitions(self, criterion: Criterion, units: Mapping[str, str]) -> Iterator[str]:
        choices = self.known_choices([criterion])
        kinds = [*SECTION_KINDS, *self.standard.notation.location_kinds]
        for case in criterion.equations:
            yield from (f"{case.symbol}: {fault}" for fault in faults_of_case(case, units, choices))
        for check in criterion.checks:
            yield from faults_of_when(check.when, choices)
            yield from (unknown("symbol", symbol, units) for symbol in check.symbols if symbol not in units)
            yield from (unknown("place", place, kinds) for place in check.places if place not in kinds)
        new = {
            symbol: [case for case in criterion.equations if case.symbol == symbol]
            for symbol in units.keys() - self.units.keys()
        }
        defaults = {name: option.default for name, option in criterion.options.items()}
        if cycle := find_cycle(new, criterion.equations, {**defaults, **self.usual_choices()}):
            yield f"{cycle.symbol}: {cycle}"

    def reads(self, name: str) -> bool:
        """Whether a check can reach a symbol or a choice, under any choices. A load counts by its levels."""
        return name in self._read

    @cached_property
    def _read(self) -> set[str]:
        loads = {one.name: one for one in self.vocabulary.words.values() if one.forms}
        read = {name for name, load in loads.items() if any(level.name in self._reached for level in load.levels())}
        return self._reached - loads.keys() | read

    @cached_property
    def stands_alone(self) -> bool:
        """It has inputs of its own, and takes only those common ones that it reads."""
        return self.standard.layers[0].implied and self.vocabulary.inputs != self.standard.common.inputs

    @cached_property
    def own_words(self) -> dict[str, str]:
        """The keys whose words are one standard's alone, each with the id of the file that first declared it."""
        layers, own = self.standard.layers, (one for one in self.vocabulary.inputs if one.own_words)
        return {
            one.key: next((layer.id for layer in layers if one.name in layer.content.get("inputs", ())), "")
            for one in own
        }

    @cached_property
    def reads_tables(self) -> bool:
        """Whether it has checks beyond sections, so that it can take what a solver works out."""
        return any({*check.places} - {*SECTION_KINDS} for check in self.checks)

    @cached_property
    def gates(self) -> set[str]:
        """The choices on which a check, the scope or an assumption turns."""
        conditions = [limit.when for limit in self.standard.scope.values()]
        conditions += (check.when for check in self.checks)
        for exemption in self.standard.exempt.values():
            conditions += (exemption.when, exemption.unless)
        for assumption in self.assumptions.values():
            conditions += (assumption.when, assumption.unless)
            for stand_in in assumption.stand_ins:
                conditions += (stand_in.when, stand_in.unless)
        return {name for condition in conditions for name in condition}

    @cached_property
    def _reached(self) -> set[str]:
        life = self.life
        pending = [*self.gates, *self.standard.report, life.overload, life.size, life.level]
        pending += (symbol for check in self.checks for symbol in check.symbols)
        pending += (symbol for scatter in self.standard.scatter.values() for symbol in scatter.symbols)
        for assumption in self.assumptions.values():
            pending += (symbol for stand_in in assumption.stand_ins for symbol in stand_in.symbols)
        if life.damage in self.equations:
            pending += (life.damage, life.changes, life.required, life.limit)
        reached: set[str] = set()
        while pending:
            if (name := pending.pop()) not in reached:
                reached.add(name)
                pending += self._names_behind(name)
        return reached

    def _names_behind(self, name: str) -> Iterator[str]:
        """The words in the definition of a symbol or a derived choice. Searching the text spares parsing it."""
        for derivation in self.vocabulary.derived.get(name, ()):
            yield from (*derivation.names(), derivation.copies)
        for case in self.equations.get(name, ()):
            yield from re.findall(r"[A-Za-z]\w*", " ".join((*case.texts(), *case.when)))
            for key in ("has", "typed", "listed"):
                yield from as_tuple(case.when.get(key, ()))

    def plan(
        self,
        choices: Choices,
        supplied: frozenset[str],
        targets: tuple[str, ...],
        stand_ins: Sequence[tuple[Question, StandIn]] = (),
        tables: tuple[AnyTable, ...] = (),
    ) -> Planned:
        key = (tuple(choices.items()), supplied, targets, tables, *(id(stand_in) for _, stand_in in stand_ins))
        if key not in self._plans:
            units, names = dict(self.units) if stand_ins else self.units, dict[str, str]()
            with trusted():
                equations = with_tables(asking(self._handed_over(choices), choices, self.vocabulary), tables)
            for question, stand_in in stand_ins:
                moved = with_stand_in(equations, units, question, stand_in, choices["given"], supplied)
                names = {old: new for old, new in moved.items() if old in supplied} | names
            try:
                plan = make_plan(equations, choices, {names.get(symbol, symbol) for symbol in supplied}, targets)
            except PlanError as error:
                raise InputError([self.standard.problem(f"equations.{error.symbol}", str(error))]) from None
            self._plans[key] = Planned(plan, units, names)
        return self._plans[key]

    def checks_for(self, place: str, choices: Choices) -> list[Check]:
        """Of the checks that share a key, the first that applies."""
        exempt: set[str] = set()
        for exemption in self.standard.exempt.values():
            if applies(exemption.when, choices, exemption.unless):
                exempt.update(exemption.checks)
        found: dict[str, Check] = {}
        for check in self.checks:
            if place in check.places and check.key not in exempt and applies(check.when, choices):
                found.setdefault(check.key, check)
        return list(found.values())

    @cached_property
    def stamp(self) -> StandardStamp:
        """What a record says of the standard."""
        standard, last = self.standard, self.standard.layers[-1]
        return StandardStamp(
            last.id,
            last.title,
            last.version,
            standard.digest,
            files=[{"id": layer.id, "digest": layer.digest} for layer in standard.layers],
            sources=standard.sources,
            not_covered=standard.not_covered,
            sourcing=standard.sourcing,
            path=None if last.shipped else str(last.path),
        )

    @cached_property
    def notation(self) -> Notation:
        has_load_line = any("load_line" in case.when for cases in self.equations.values() for case in cases)
        return replace(self.standard.notation, has_load_line=has_load_line)

    def _bind_procedures(self) -> dict[str, Plugin]:
        calls = {symbol: own for symbol, own in self.equations.items() if any(isinstance(case, Call) for case in own)}
        for symbol, cases in calls.items():
            bound = (replace(case, compute=self.registry.compute) if isinstance(case, Call) else case for case in cases)
            self.equations[symbol] = tuple(bound)
        names = (case.procedure for cases in calls.values() for case in cases if isinstance(case, Call))
        return {name: plugin for name in names if (plugin := self.registry.find("procedure", name))}

    def _add_stress_factor(self) -> None:
        if twin := self.standard.stress_factor.same_as:
            self.checks += [
                replace(one, key=self.factor_check, places=["duty"]) for one in self.checks if one.key == twin
            ]
        elif self.factor_check:
            # Without a fatigue criterion, no load line says which part of the load grows.
            lines = {} if self.fatigue_criteria(self.checks) else dict.fromkeys(LOAD_LINES, LOAD_LINES[0])
            also = self.standard.stress_factor.also
            self.checks.append(Check(self.factor_check, STRESS_FACTOR, places=["duty"], load_lines=lines, also=also))

    def _add_own(self, criterion: Criterion, checked: bool) -> list[Problem]:
        """A criterion written in the standard. Its faults are the standard's."""
        key = f"criterion.{criterion.id}"
        faults = list(self.faults_of(criterion)) if checked else []
        if checked and (holder := self.registry.find("criterion", criterion.id)):
            faults.append(f"{holder.origin} has this name. Rename it.")
        layer = next(layer for layer in self.standard.layers if layer.path == self.standard.origins[key])
        self._add(Plugin("criterion", criterion, f"standard {layer.id}", layer.version, layer.digest))
        return [self.standard.problem(key, fault) for fault in faults]

    def _in_its_words(self, criterion: Criterion) -> Criterion:
        """A plugin reads life and damage by their common symbols, whatever the standard calls them."""
        usual = self.standard.layers[0].content["life"]
        names = {old: new for role, old in usual.items() if (new := getattr(self.life, role)) != old}
        if not names or any(case.symbol in names for case in criterion.equations):
            return criterion
        return replace(criterion, equations=[case.renamed(names) for case in criterion.equations])

    def _add(self, plugin: Plugin) -> None:
        criterion = plugin.thing
        self.plugins[criterion.id] = plugin
        self.options = {**criterion.options, **self.options}
        if inputs := [one for one in criterion.inputs if one not in self.vocabulary.inputs]:
            self.vocabulary = replace(self.vocabulary, inputs=[*self.vocabulary.inputs, *inputs])
            self.units |= {symbol: one.kept_in for symbol, one in self.vocabulary.symbols.items()}
            self.equations |= {symbol: cases for one in inputs for symbol, cases in cycle_equations(one).items()}
        for case in criterion.equations:
            self.equations[case.symbol] = (*self.equations.get(case.symbol, ()), case)
            self.units[case.symbol] = case.unit
        allowed, equivalent = (
            f"{stem}_{criterion.id}" for stem in (self.standard.plane.allowed, self.standard.plane.reversed)
        )
        for check in criterion.checks:
            if (check.key, check.allowed_amplitude, check.also) == (criterion.id, None, ()):
                also = [equivalent] if equivalent in self.units else []
                check = replace(check, allowed_amplitude=allowed if allowed in self.units else None, also=also)
            self.checks.append(check)

    def _offer_criteria(self, name: str, option: Option, symbol: str) -> None:
        offered = [criterion for criterion in self.plugins if f"{symbol}_{criterion}" in self.units]
        self.options[name] = replace(option, values=(*offered, *option.values))
        own = self.equations[symbol][0]
        shared: dict[str, Any] = {
            "unit": own.unit,
            "meaning": own.meaning,
            "reference": f"By the option {name.replace('_', ' ')}",
            "alias": True,
        }
        self.equations[symbol] += tuple(
            Equation(symbol, f"{symbol}_{one}", when={name: one}, **shared) for one in offered
        )

    def _handed_over(self, choices: Choices) -> dict[str, tuple[Case, ...]]:
        """The equations, with the criteria's ones citing this standard and reading the symbols that it hands them."""
        names: dict[str, str] = {}
        for hand_over in self.standard.hand_over.values():
            if applies(hand_over.when, choices):
                names |= hand_over.symbols
        equations = dict(self.equations)
        for symbol in self.equations.keys() - self.standard.equations.keys():
            citations = self.standard.citations.get(symbol, ())
            cited = [citation.reference for citation in citations if applies(citation.when, choices)]
            if names or cited:
                cases = (
                    case.renamed(names) if names else case for case in equations[symbol] if applies(case.when, choices)
                )
                own = [
                    replace(case, reference=cited[-1]) if cited and isinstance(case, Equation) else case
                    for case in cases
                ]
                equations[symbol] = tuple(own) or equations[symbol]
        return equations
