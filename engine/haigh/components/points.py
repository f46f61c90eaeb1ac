"""Points: the inputs and choices of one place under one load case."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from haigh.base.errors import quoted
from haigh.base.units import Array, Number
from haigh.calculation.assumption import Question
from haigh.calculation.equation import Choices
from haigh.calculation.step import Origin
from haigh.components.bands import Bands
from haigh.components.cycle import Cycle
from haigh.components.inputs import LEVELS, Input
from haigh.components.vocabulary import Vocabulary, as_word
from haigh.formula import AnyTable
from haigh.results.places import Spectrum


@dataclass(frozen=True)
class Supplied:
    """A value that enters the equations, in mm, N and MPa, with what its record says of it."""

    value: Number
    origin: Origin
    reference: str = ""
    # For a computed value: the step that computed it, and a digest of what that took.
    procedure: str = ""
    digest: str = ""
    # Why the step found no value.
    reason: str = ""


@dataclass(frozen=True)
class CycleTable:
    """The cycles of a counted load, as the equations of damage take them."""

    # By symbol. A column has a second row where each entry stands for a class, and the worse of its two ends counts.
    columns: Mapping[str, Array]
    # Symbols that follow from the whole path of a history, for a scale on it.
    path: Callable[[float], Mapping[str, Array]] | None = None


@dataclass(frozen=True)
class Point:
    """One location under one load case: all that the equations need there. Change one with `dataclasses.replace`."""

    section: str
    load: str
    supplied: Mapping[str, Supplied]
    choices: Mapping[str, str]
    # section; duty, for the sum of a duty cycle; or a kind of location that an assembly declares.
    kind: str = "section"
    # Its position in an assembly, in mm.
    at: float | None = None
    # Symbols that the record holds even if no check reaches them.
    reported: tuple[str, ...] = ()
    # The choices that were entered or listed, each with its origin; and the section's own options.
    answered: Mapping[str, Origin] = field(default_factory=dict)
    options: Mapping[str, str] = field(default_factory=dict)
    # The material's values by size; and those of the condition that its name could also mean.
    bands: Bands | None = None
    other_bands: Bands | None = None
    # Entered curves, which take the place of the standard's tables of their names.
    tables: tuple[AnyTable, ...] = ()
    # How often the section's load cases alternate, if that was entered.
    changes: Number | None = None
    # Warnings about it, and why no check can be made here.
    notes: tuple[str, ...] = ()
    refusal: str = ""

    # Its load of a plugin's kind; and once that is counted, its cycles for the record and for the duty cycle.
    counted: Cycle | None = None
    spectrum: Spectrum | None = None
    cycle_table: CycleTable | None = None

    # For a solver: load cases of different sides are alternatives, and do not follow one another.
    side: str = ""
    # For a solver: a record holds the point only if it turns out to be the weakest.
    optional: bool = False
    # For a solver: it stands for the assembly as a whole.
    is_whole: bool = False

    # The pipeline sets the rest. The key of the solved table that it belongs to, and the step that failed for it.
    table: str = ""
    failed_step: str = ""
    # For a block of a duty cycle: the symbols that the sum needs, and the checks that the sum stands in for.
    needed: tuple[str, ...] = ()
    replaced: frozenset[str] = frozenset()
    # The assumptions in whose worst case it is evaluated.
    assumed: frozenset[str] = frozenset()

    @property
    def key(self) -> tuple[str, str, str]:
        return self.kind, self.section, self.load

    @property
    def is_block(self) -> bool:
        """Whether it has a number of cycles, and so belongs to a duty cycle."""
        return self.choices.get("duty") == "block"

    @property
    def label(self) -> str:
        """Its location, as messages name it."""
        if self.is_whole:
            return self.kind
        return f"{'section' if self.kind == 'duty' else self.kind} {quoted(self.section)}"

    @property
    def place(self) -> str:
        return f"{self.label}, load {quoted(self.load)}"

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """Of its arrays together. Raises ValueError if they do not broadcast."""
        values = (supplied.value for supplied in self.supplied.values())
        return np.broadcast_shapes(*{value.shape for value in values if isinstance(value, np.ndarray)})

    def with_values(self, values: Mapping[str, Supplied]) -> "Point":
        """With these values added, or in the place of its own."""
        return replace(self, supplied={**self.supplied, **values})

    def scaled(self, factor: float, load_symbols: Collection[str]) -> "Point":
        """With its loads times the factor, a counted one too. The standard has the `load_symbols`."""
        scaled = {
            symbol: replace(supplied, value=supplied.value * factor)
            for symbol, supplied in self.supplied.items()
            if symbol in load_symbols
        }
        return replace(self.with_values(scaled), counted=self.counted and self.counted.scaled(factor))

    def with_choices(self, **choices: str) -> "Point":
        return replace(self, choices={**self.choices, **choices})

    def elements(self, pick: Callable[[Number], Number]) -> "Point":
        """With each array replaced by the elements that `pick` takes of it."""

        def picked(cycle: Cycle) -> Cycle:
            return replace(cycle, factor=pick(cycle.factor), beside=tuple(map(picked, cycle.beside)))

        return replace(
            self,
            supplied={symbol: replace(whole, value=pick(whole.value)) for symbol, whole in self.supplied.items()},
            changes=None if self.changes is None else pick(self.changes),
            counted=self.counted and picked(self.counted),
        )


@dataclass(frozen=True)
class Part:
    """Points that are assessed together: the load cases of one entered section, or all that a solver has found."""

    points: Sequence[Point]
    # Warnings about how they were found.
    notes: Sequence[str] = ()
    # For a worst case that the solver makes: whether its question arises, and all points in some such worst cases.
    raises: Callable[[Question], bool] = lambda question: False
    points_under: Callable[[Sequence[Question]], Sequence[Point]] = lambda questions: ()

    def changed(self, change: Callable[[Point], Point]) -> "Part":
        """With a change made to every point, in its worst cases too."""
        return replace(
            self,
            points=[change(point) for point in self.points],
            points_under=lambda questions: [change(point) for point in self.points_under(questions)],
        )


def on_side(side: str, load: str) -> str:
    """The name of a load case on one of a location's sides."""
    return f"{side}, {load}" if side else load


@dataclass(frozen=True)
class Stated:
    """What some tables of a component say. Join two with |, where the second goes before the first."""

    supplied: Mapping[str, Supplied] = field(default_factory=dict)
    choices: Mapping[str, str] = field(default_factory=dict)
    answered: Mapping[str, Origin] = field(default_factory=dict)
    counted: Cycle | None = None
    tables: tuple[AnyTable, ...] = ()

    def __or__(self, other: "Stated") -> "Stated":
        supplied, choices = {**self.supplied, **other.supplied}, {**self.choices, **other.choices}
        answered, tables = {**self.answered, **other.answered}, (*self.tables, *other.tables)
        return Stated(supplied, choices, answered, other.counted or self.counted, tables)

    @cached_property
    def sets(self) -> dict[str, frozenset[str]]:
        return sets_of(self.supplied, self.answered)

    @cached_property
    def known(self) -> Choices:
        return {**self.choices, **self.sets}


def sets_of(supplied: Mapping[str, Supplied], answered: Mapping[str, Origin]) -> dict[str, frozenset[str]]:
    """The choices that hold names: what has a value, and where that came from."""
    origins = [*((symbol, found.origin) for symbol, found in supplied.items()), *answered.items()]
    wanted = {"given": "given", "listed": "table", "typed": "input"}
    found = {name: frozenset(one for one, origin in origins if origin == own) for name, own in wanted.items()}
    return found | {"has": frozenset((*supplied, *answered))}


def stated(
    vocabulary: Vocabulary,
    level: str,
    entry: Mapping[str, Any],
    listed: Collection[str] = (),
    sources: Mapping[str, str] | None = None,
) -> Stated:
    """`listed` are the keys that come from the library, with their `sources`."""
    supplied: dict[str, Supplied] = {}
    choices: dict[str, str] = {}
    answered: dict[str, Origin] = {}
    counted: list[Cycle] = []
    tables: tuple[AnyTable, ...] = ()
    for keys, declared in vocabulary.supplying[level]:
        value = _value_at(entry, keys)
        origin: Origin = "table" if keys[0] in listed else "input"
        if declared.type == "cycle":
            supplied |= _levels(declared, value)
        if value is None:
            if declared.is_number and declared.usual is not None:
                supplied[declared.name] = Supplied(declared.usual, "default")
        elif declared.is_number:
            supplied[declared.name] = Supplied(value, origin, sources[keys[0]] if sources and origin == "table" else "")
        elif declared.type == "curve":
            tables += value.tables(declared.name)
            answered[declared.name] = origin
        elif declared.values or declared.forms:
            choices[declared.name] = value.word if declared.forms else as_word(value)
            answered[declared.name] = origin
            if declared.forms and value.load:
                counted.append(value)
    given = {symbol: Supplied(value, "given") for symbol, value in entry.get("given", {}).items()}
    first = replace(counted[0], beside=tuple(counted[1:])) if counted else None
    return Stated(supplied | given, choices, answered, first, tables)


def _value_at(entry: Mapping[str, Any], keys: Sequence[str]) -> Any:
    value: Any = entry
    for key in keys:
        if (value := value.get(key)) is None:
            break
    return value


def solved_load(vocabulary: Vocabulary, supplied: Mapping[str, Supplied]) -> Stated:
    """A load case whose levels a solver has found, by their symbols, such as those ending in _a and _m."""
    empty, choices = dict(stated(vocabulary, "load", {}).supplied), {}
    for declared in vocabulary.cycles:
        for word, form in declared.forms.items():
            if f"{form.stem}_m" in supplied or f"{form.stem}_a" in supplied:
                choices[declared.name] = word
                empty = {symbol: one for symbol, one in empty.items() if symbol not in _levels(declared, None)}
    return Stated({**empty, **supplied}, choices)


def _levels(declared: Input, cycle: Cycle | None) -> dict[str, Supplied]:
    if cycle is None:
        return {f"{declared.zero}_{ending}": _ZERO for ending in ("a", "m", "peak") if declared.zero}
    stem = cycle.form.stem
    zeros = {} if cycle.load or "max" in cycle.levels else {f"{stem}_{ending}": _ZERO for ending in "am"}
    return zeros | {f"{stem}_{LEVELS[level]}": Supplied(value, "input") for level, value in cycle.levels.items()}


_ZERO = Supplied(0.0, "default")
