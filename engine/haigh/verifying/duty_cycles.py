"""Running a record's duty cycles again: their sums, their factor on stress, and the changes between load cases."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from haigh.calculation.assumption import original_name
from haigh.components.points import CycleTable
from haigh.components.reading import with_names
from haigh.components.vocabulary import STRESS_FACTOR
from haigh.pipeline.duty.blocks import TOP_LEVEL
from haigh.pipeline.duty.changes import LOAD_CHANGES
from haigh.pipeline.duty.factor import LevelGroup, ScaledDamage
from haigh.pipeline.duty.swings import NAME, WHOLE_LIFE, Level, LoadCase, at_the_extremes, swings
from haigh.pipeline.duty.total import DUTY_CYCLE
from haigh.pipeline.evaluation import GROWING
from haigh.results.earlier import unsaid_in
from haigh.results.places import SectionResult, Spectrum
from haigh.steps.damage import DamageRule, SpectrumRule
from haigh.steps.rechecking import (
    Finding,
    StoredRecord,
    StoredSection,
    agrees,
    differences,
    made_by,
    mismatch,
    unchecked,
)
from haigh.verifying.counted_loads import constant_findings, cycle_columns, further_columns


def rule_of(spectrum: Spectrum) -> str:
    """The name of the damage rule of a stored duty cycle."""
    unnamed = unsaid_in("0.2.0")["damage_rules"]["with_damage" if "damage" in spectrum.columns else "without_damage"]
    return str(spectrum.about.get("rule", unnamed))


def top_level_findings(record: StoredRecord) -> Iterator[Finding]:
    roles = record.result.notation.life
    for section in record.sections:
        top = np.max([place.trace.numbers.get(roles["level"], 0.0) for place in section.load_cases.values()], initial=0)
        for place in section.places:
            yield from differences(place, {roles["top"]: top}, TOP_LEVEL)


def change_findings(record: StoredRecord) -> Iterator[Finding]:
    for section in record.sections:
        # Each side of a solver's section has changes of its own, whose names start with the side.
        by_side: dict[str, list[SectionResult]] = {}
        for place in section.places:
            if place.kind == "section" and made_by(place, LOAD_CHANGES):
                by_side.setdefault(place.load.rpartition(NAME)[0], []).append(place)
        for side, changes in by_side.items():
            yield from _changes_on_side(record, section, side, changes)


def _changes_on_side(
    record: StoredRecord, section: StoredSection, side: str, changes: Sequence[SectionResult]
) -> Iterator[Finding]:
    component, roles = record.component, record.result.notation.life
    inputs = component.vocabulary.symbols
    life = component.entry.get(inputs[component.vocabulary.life.required].word)
    if section.name in component.sections and changes[0].at is None:
        table = component.sections[section.name]
        places = [section.load_cases[load] for load in with_names(table["load"], "load")]
    else:
        table = component.entry[next(iter(component.solved))] if component.solved else {}
        places = _solved_load_cases(section, side)
        life = life or places[0].values.get(roles["required"])
    stems = _stems(record, changes)
    cases = [_load_case(place, stems, place.trace.numbers.get(roles["cycles"])) for place in places]
    sums_damage = any(place.spectrum and "damage" in place.spectrum.columns for place in section.places)
    count = table.get(inputs[component.vocabulary.life.changes].word)
    again = {
        side + swing.name: swing.values(roles["cycles"], roles["required"])
        for swing in swings(cases, count, life, sums_damage)
    }
    for place in changes:
        yield from differences(place, again.get(place.load, {}), LOAD_CHANGES)


def _solved_load_cases(section: StoredSection, side: str) -> list[SectionResult]:
    """Those that the solver found on one side. A worst case may have fewer sides than there were as entered."""
    stored = [place.load for place in section.places]
    return [
        place
        for name, place in section.load_cases.items()
        if name.startswith(side)
        and not (made_by(place, LOAD_CHANGES) or name.endswith(WHOLE_LIFE))
        and (name in stored or not any(name.endswith(f", {other}") for other in stored))
    ]


def _stems(record: StoredRecord, changes: Sequence[SectionResult]) -> list[str]:
    """Of the loads that alternate."""
    made = (original_name(symbol) for place in changes for symbol, step in place.trace.steps.items() if step.procedure)
    stems = {symbol[:-2] for symbol in made if symbol.endswith(("_a", "_m"))}
    loads = record.component.vocabulary.cycles
    # A load such as a strain takes the place of all those that are zero where they are left out.
    if alone := [load.nominal for load in loads if not load.zero and load.nominal in stems]:
        return alone
    return list(dict.fromkeys((*(load.nominal for load in loads if load.zero), *sorted(stems))))


def _load_case(place: SectionResult, stems: Iterable[str], cycles: float | None) -> LoadCase:
    numbers = place.trace.numbers
    loads = {stem: Level(numbers[f"{stem}_m"], numbers[f"{stem}_a"]) for stem in stems if f"{stem}_a" in numbers}
    return LoadCase(loads, cycles, at_the_extremes(place.spectrum) if place.spectrum else cycles)


class _NotStoredError(Exception):
    """The record holds a history only in classes, or without its path."""


class StoredDutyCycle:
    def __init__(self, record: StoredRecord, section: StoredSection, total: SectionResult, rule: DamageRule) -> None:
        assert total.spectrum is not None
        self.record, self.section, self.total, self.spectrum, self.rule = record, section, total, total.spectrum, rule
        self.roles = record.result.notation.life

    def findings(self) -> Iterator[Finding]:
        about, numbers = self.spectrum.about, self.total.trace.numbers
        again = (
            self.rule.condensed_again(self.section, self.total) if isinstance(self.rule, SpectrumRule) else self._sums()
        )
        # Until they are found again below, these stand as they are stored.
        pending = [STRESS_FACTOR, *([self.roles["damage"]] if "summed" in about else [])]
        yield from differences(
            self.total, {**again, **{key: numbers[key] for key in pending if key in numbers}}, DUTY_CYCLE
        )
        try:
            if "summed" in about:
                yield from self._damage_findings(about["summed"])
            if "scaling" in about:
                yield from self._factor_findings(about["scaling"])
            elif (
                STRESS_FACTOR in numbers
                and self.total.trace.steps[STRESS_FACTOR].procedure
                and not math.isnan(numbers[STRESS_FACTOR])
            ):
                yield mismatch(f"{self.total.name}: the levels behind its factor on stress are missing.")
        except _NotStoredError:
            yield unchecked(
                f"{self.total.name}: the factor on stress needs the whole history, and was not found again."
            )

    def _sums(self) -> dict[str, float]:
        """Nothing, if its table does not hold what its load cases do."""
        entries, cycles, damage = self.spectrum.entries(), self.roles["cycles"], self.roles["damage"]
        blocks = [self.section.load_cases[entry["load"]].trace.numbers for entry in entries]
        listed = [[entry["count"], entry["damage"]] for entry in entries]
        if not agrees(listed, [[block[cycles], block[damage]] for block in blocks]).all():
            return {}
        entered = [entry for entry in entries if entry["load"] not in self.spectrum.about.get("added", ())] or entries
        sums = {cycles: math.fsum(entry["count"] for entry in entered)}
        return sums | ({damage: math.fsum(block[damage] for block in blocks)} if self.rule.adds_up else {})

    def _groups(self, stored: Sequence[Mapping[str, Any]]) -> list[LevelGroup]:
        groups = []
        for group in stored:
            places = [self.section.load_cases[load] for load in group["loads"]]
            entered = {symbol: [place.trace.numbers[symbol] for place in places] for symbol in group["varying"]}
            if spectrum := places[0].spectrum:
                if not spectrum.about["exact"] or further_columns(spectrum):
                    raise _NotStoredError
                counted = cycle_columns(spectrum, self.roles["cycles"])
                columns = {symbol: counted.get(original_name(symbol), np.array(own)) for symbol, own in entered.items()}
                groups.append(LevelGroup(group["plan"], group["loads"], {}, CycleTable(columns)))
            else:
                groups.append(LevelGroup(group["plan"], group["loads"], dict[str, Any](entered)))
        return groups

    def _group_findings(self, groups: Sequence[LevelGroup]) -> Iterator[Finding]:
        if sorted(load for group in groups for load in group.loads) != sorted(row[0] for row in self.spectrum.rows):
            yield mismatch(f"{self.total.name}: its stored levels are not those of its load cases.")
        for group in groups:
            for load in group.loads:
                yield from constant_findings(self.section.load_cases[load], group.function)

    def _damage_findings(self, stored: Sequence[Mapping[str, Any]]) -> Iterator[Finding]:
        groups, symbol = self._groups(stored), self.roles["damage"]
        yield from self._group_findings(groups)
        again = ScaledDamage(groups, self.rule, self.roles["cycles"], self.record.folder.compute).as_entered()
        if not agrees(damage := self.total.trace.numbers.get(symbol, again), again):
            yield mismatch(
                f"{self.total.name}: {symbol} is stored as {damage:.10g}, but {self.rule.name} gives {again:.10g}."
            )

    def _factor_findings(self, scaling: Mapping[str, Any]) -> Iterator[Finding]:
        groups, numbers, roles = self._groups(scaling["groups"]), self.total.trace.numbers, self.roles
        yield from self._group_findings(groups)
        limit, again = math.nan if scaling["limit"] is None else scaling["limit"], math.nan
        if growing := GROWING.get(scaling["load_line"]):
            growth = growing, scaling.get("plain_loads", ()), scaling["holds"]
            again = float(
                ScaledDamage(groups, self.rule, roles["cycles"], self.record.folder.compute, *growth).factor(limit)
            )
        required, cycles = roles["required"], roles["cycles"]
        whole_limit = limit * (numbers[required] / numbers[cycles] if numbers.keys() >= {required, cycles} else 1)
        stored = numbers[STRESS_FACTOR]
        if not agrees(stored, again, 1e-8) or not agrees(numbers.get(roles["limit"], whole_limit), whole_limit):
            message = f"the factor on stress is stored as {stored:.10g}, but its levels give {again:.10g}."
            yield mismatch(f"{self.total.name}: {message}")
