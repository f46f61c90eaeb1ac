"""The least size of one section, by any of its declared dimensions."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from haigh.base.errors import InputError, quoted, unknown
from haigh.components.cycle import Cycle
from haigh.components.inputs import Input
from haigh.pipeline.assessment import Weakest
from haigh.sizing.edits import Edits, Key, at, retyped, size_of
from haigh.sizing.goal import Goal
from haigh.sizing.search import PRECISION, UnreachedError, least

REACH = 200
_MAX_ROUNDINGS = 200
RoundUp = Callable[[float], float]


@dataclass(frozen=True)
class Sized:
    """The size that was found for a section, with the trial that passed. Dimensions are in mm, by their keys."""

    name: str
    edits: Edits
    dimensions: dict[str, float]
    before: dict[str, float]
    trial: Weakest
    # What keeps it from being smaller: margin, range, search, or a check's key.
    limited_by: str
    notes: list[str]
    # As a fraction of the area before.
    area_change: float | None
    # Of the dimensions that are not in mm.
    units: Mapping[str, str]


def size_all(goal: Goal, only: str | None, free: str | None, keep_notch: bool, round_up: RoundUp | None) -> list[Sized]:
    component = goal.assessment.component
    if only is not None and only not in component.sections:
        raise InputError.at("", "--section", unknown("section", only, component.sections))
    if free and (shared := goal.method.vocabulary.tables[""].get(free)) and shared.length_power:
        return [size_section(goal, None, component.name, free, keep_notch, round_up)]
    sized = [
        size_section(goal, index, name, free, keep_notch, round_up)
        for index, name in enumerate(component.sections)
        if only in (None, name)
    ]
    for table, name in component.solved.items() if only is None else ():
        if (plugin := goal.method.registry.find("solver", name)) is None:
            raise InputError.at(goal.source.label, table, goal.method.registry.absence("solver", name))
        if not hasattr(plugin.thing, "sized"):
            raise InputError.at(goal.source.label, table, "its solver cannot size it. Size its sections one by one.")
        sized += plugin.thing.sized(goal, round_up or to_five_digits, free)
    return sized


def to_five_digits(size: float) -> float:
    step = 10.0 ** (math.floor(math.log10(size)) - 4)
    return math.ceil(size * (1 - 1e-9) / step) * step


class _Resizing:
    """A section with one leading dimension, which the others follow unless one is `free`."""

    def __init__(self, goal: Goal, index: int | None, free: str | None, keep_notch: bool) -> None:
        self.settings, self.free, self.follows = goal.method.standard.sizing, free, not keep_notch and free is None
        self.place: Key = () if index is None else ("section", index)
        self.inputs = _dimensions(goal, "" if index is None else "section")
        usual = {word: one.default for word, one in self.inputs.items() if word == free and one.usual}
        self.typed: dict[str, Any] = usual | at(goal.source.content, self.place)
        self.before = {word: size_of(self.typed[word]) for word in self.inputs if word in self.typed}
        self.leading = free or next(iter(self.before), "")

    def scale(self, size: float) -> float:
        return float((size / self.before[self.leading]) ** (1 / self.inputs[self.leading].length_power))

    def dimensions(self, size: float) -> dict[str, float]:
        powers = {word: self.inputs[word].length_power * (self.free in (None, word)) for word in self.before}
        return {word: value * self.scale(size) ** powers[word] for word, value in self.before.items()}

    def edits(self, size: float) -> Edits:
        new, scale, lengths = self.dimensions(size), self.scale(size), self.settings.notch
        edits: Edits = {
            (*self.place, word): retyped(self.typed[word], value)
            for word, value in new.items()
            if self.free in (None, word)
        }
        for word, typed in self.notch().items():
            if self.follows or (beside := lengths[word]) in new:
                value = size_of(typed) * scale if self.follows else size_of(typed) + new[beside] - self.before[beside]
                edits[*self.place, "notch", word] = retyped(typed, value)
        for word in self.typed.keys() & self.settings.follows if self.free not in self.settings.weakens else ():
            edits[*self.place, word] = retyped(self.typed[word], size_of(self.typed[word]) * scale)
        return edits

    def series(self) -> list[dict[str, Any]]:
        """Of the standard sizes for the leading dimension, those that fit what is typed best."""
        own = [sizes for sizes in self.settings.series.values() if self.leading in sizes[0]]
        best: Any = max(own, key=lambda sizes: len(sizes[0].keys() & self.typed), default=[])
        return [{word: value for word, value in size.items() if word in self.typed} for size in best]

    def notch(self) -> dict[str, Any]:
        return {word: typed for word, typed in self.typed.get("notch", {}).items() if word in self.settings.notch}

    def notes(self, size: float) -> list[str]:
        notes = []
        if now := self.notch() | {
            str(key[-1]): one for key, one in self.edits(size).items() if key[-2:-1] == ("notch",)
        }:
            sizes = ", ".join(f"{word} {size_of(value):.5g} mm" for word, value in now.items())
            notes.append(
                f"The notch {'is scaled with the section' if self.follows else 'keeps its radius and depth'}: {sizes}."
            )
        if given := self.typed.get("given"):
            notes.append(f"The given {', '.join(given)} stayed as typed. Confirm that for the new size.")
        return notes


def _dimensions(goal: Goal, table: str) -> dict[str, Input]:
    """The standard's own sizes that it reads, and those of the common ones that it lists for sizing."""
    method, order = goal.method, goal.method.standard.sizing.order
    sizes = {word: one for word, one in method.vocabulary.tables[table].items() if one.length_power and one.scales}
    own = [word for word, one in sizes.items() if one not in method.standard.common.inputs]
    return {word: sizes[word] for word in (*order, *own) if word in sizes and method.reads(sizes[word].name)}


def size_section(
    goal: Goal, index: int | None, name: str, free: str | None, keep_notch: bool, round_up: RoundUp | None
) -> Sized:
    section, label = _Resizing(goal, index, free, keep_notch), f"section {quoted(name)}"
    if fault := _not_sizeable(goal, index, section):
        raise InputError.at(goal.source.label, label, fault)
    if not round_up and (series := section.series()):
        return _from_series(goal, index, name, section, series)
    start, reach = section.before[section.leading], REACH ** section.inputs[section.leading].length_power
    sign = -1 if free and _weakens(goal, index, section) else 1
    if round_up and sign < 0:
        raise InputError.at("", "--round", f"a {free} would have to be rounded down. Leave out --round.")
    found = least(lambda ratio: goal.trial(section.edits(start * ratio**sign), index), 1 / reach, reach)
    size = start * found.at**sign
    if not found.trial.passes:
        raise UnreachedError(f"{label}: {unreached(goal, found.trial, section.edits(size * 1.01**sign))}")
    if found.limited_by == "search":
        raise UnreachedError(f"{label}: it passes at any size that was tried. Check that it is loaded.")
    size *= 1 - 2 * PRECISION  # the answer may be a round number, just below what the search ended on
    for _ in range(_MAX_ROUNDINGS):
        size = (round_up or to_five_digits)(size) if sign > 0 else float(f"{size * (1 - 1e-4):.5g}")
        if (trial := goal.trial(edits := section.edits(size), index)).passes:
            sizes, units = (
                (section.dimensions(size), section.before),
                {word: one.kept_in for word, one in section.inputs.items()},
            )
            change = _area_change(goal, index, edits)
            return Sized(name, edits, *sizes, trial, found.limited_by, section.notes(size), change, units)
        size *= (1 + 1e-6) ** sign
    raise UnreachedError(f"{label}: no preferred size within the method's range passes. Choose others.")


def _from_series(
    goal: Goal, index: int | None, name: str, section: _Resizing, series: Sequence[Mapping[str, Any]]
) -> Sized:
    limited_by = "range"
    for size in series:
        edits: Edits = {(*section.place, word): value for word, value in size.items()}
        if (trial := goal.trial(edits, index)).passes:
            after, before = ({word: size_of(own[word]) for word in size} for own in (size, section.typed))
            units = {word: goal.method.vocabulary.tables["section"][word].kept_in for word in size}
            notes = section.notes(after[section.leading])
            return Sized(name, edits, after, before, trial, limited_by, notes, _area_change(goal, index, edits), units)
        limited_by = "range" if math.isnan(trial.value) else "margin"
    raise UnreachedError(f"section {quoted(name)}: no standard size passes. {goal.reasons(edits)}".strip())


def _area_change(goal: Goal, index: int | None, edits: Edits) -> float | None:
    old, new = (goal.value(goal.method.standard.sizing.area, changes, index) for changes in ({}, edits))
    return new / old - 1 if old > 0 else None


def _weakens(goal: Goal, index: int | None, section: _Resizing) -> bool:
    """Whether more of the dimension makes a weaker part, as more bore or a longer lever does."""
    if section.leading in (*section.settings.weakens, *section.settings.order):
        return section.leading in section.settings.weakens
    trials = (
        goal.trial(section.edits(section.before[section.leading] * ratio), index, False) for ratio in (0.95, 1.05)
    )
    return next(trials).reserve > next(trials).reserve


def unreached(goal: Goal, best: Weakest, beyond: Edits) -> str:
    """Why no size passes, from the best trial and the edits for a size just past it."""
    if math.isnan(best.value):
        return f"the checks are incomplete at every size. {goal.reasons({})}"
    reached, why = f"The best is {best.check} {best.value:.4g}.", goal.reasons(beyond)
    return f"no size in the valid range reaches {best.required:g}. {reached} {why}".strip()


def _not_sizeable(goal: Goal, index: int | None, section: _Resizing) -> str | None:
    entries: Sequence[Any] = [] if index is None else goal.assessment.component.entry["section"][index].get("load", ())
    for word, load in (pair for entry in entries for pair in entry.items()):
        is_common = section.leading in ("", *section.settings.order)
        if is_common and isinstance(load, Cycle) and load.form.unit in ("MPa", "1"):
            return f"{word} is a stress or strain, which does not change with the size. Type a force or moment."
    if section.free is not None and not section.before.get(section.free):
        return f"--free: {unknown('dimension of this section', section.free, section.before)}"
    return (
        None if section.before else f"it has no dimension to size. Add one of: {', '.join(section.inputs) or 'none'}."
    )
