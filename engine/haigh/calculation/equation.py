"""An equation, written once. The number, the record's entry and the printed formula all come from it."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, Self, TypeAlias

from haigh.base.errors import quoted, unknown
from haigh.base.units import base_unit, parse_unit
from haigh.formula import AnyTable, Formula, is_symbol, parse
from haigh.formula.roots import power_terms

# Each choice with the value, or any of the values, for which something applies.
When: TypeAlias = Mapping[str, str | Sequence[str]]
# The choices of one calculation. A few, such as `given`, hold a set.
Choices: TypeAlias = Mapping[str, str | frozenset[str]]

# These hold symbols: the given ones, the others, the inputs that have a value, and those taken from the library.
# `typed` holds the inputs and options that the user stated.
SET_CHOICES = ("given", "not_given", "has", "listed", "typed")

PLACEHOLDER = re.compile(r"\{([A-Za-z]\w*)\}")


_TRUSTED = ContextVar("trusted", default=False)


@contextmanager
def trusted(shipped: bool = True) -> Iterator[None]:
    """The tests check what is shipped, so that a command parses only the formulas that it reaches."""
    token = _TRUSTED.set(shipped)
    try:
        yield
    finally:
        _TRUSTED.reset(token)


def as_tuple(values: str | Sequence[str]) -> tuple[str, ...]:
    return (values,) if isinstance(values, str) else tuple(values)


def applies(when: When, choices: Choices, unless: When | None = None) -> bool:
    """Every choice under `when` holds, and none under `unless`."""
    for name, wanted in when.items():
        chosen, words = choices.get(name, ""), (wanted,) if isinstance(wanted, str) else wanted
        if chosen not in words if isinstance(chosen, str) else chosen.isdisjoint(words):
            return False
    return not (unless and any(applies({name: values}, choices) for name, values in unless.items()))


@dataclass(frozen=True)
class Rule:
    """A condition and what to tell the user about it. `{symbol}` in the message prints that value."""

    condition: str
    message: str

    def __post_init__(self) -> None:
        if not _TRUSTED.get():
            parse(self.condition, True)
        if not self.message.strip():
            raise ValueError("the message is empty. Say what the condition means for the user.")


@dataclass(frozen=True)
class Case:
    """One way to get a symbol's value. Of a symbol's cases, the first whose `when` and `where` hold is taken."""

    symbol: str
    _: KW_ONLY
    unit: str
    meaning: str
    when: When = field(default_factory=dict)
    where: str | None = None
    # Symbols that enter an empirical fit as pure numbers, each with its unit.
    takes: Mapping[str, str] = field(default_factory=dict)
    tables: Sequence[AnyTable] = ()
    # What any value of the symbol must satisfy, a given one too. Breaking it is bad input.
    allowed: Rule | None = None

    def __post_init__(self) -> None:
        if not _TRUSTED.get():
            self._check()

    def _check(self) -> None:
        if not is_symbol(self.symbol):
            raise ValueError(f"{quoted(self.symbol)} cannot be a symbol. Use letters, digits and underscores.")
        if not self.meaning.strip():
            raise ValueError(f"{self.symbol} has no meaning. Say in a few words what it is.")
        unit = parse_unit(self.unit)
        if self.unit not in (base_unit(unit.dimension), "cycles"):
            raise ValueError(f'results are kept in {base_unit(unit.dimension)}. Write that, and gives = "{self.unit}".')
        for taken in self.takes.values():
            parse_unit(taken)
        if not all(isinstance(value, str) for values in self.when.values() for value in as_tuple(values)):
            raise ValueError(f"{self.symbol}: each choice under `when` takes text, or a list of it.")
        tables = {table.name: table for table in self.tables}
        for name, column, keys in (lookup for formula in self.formulas() for lookup in formula.lookups):
            if name not in tables:
                raise ValueError(unknown("table", name, tables))
            if column not in tables[name].columns:
                raise ValueError(unknown(f"column of {name}", column, tables[name].columns))
            if keys != tables[name].key_count:
                raise ValueError(f"a look-up in {name} takes {tables[name].key_count} key(s), and has {keys}.")

    def formulas(self) -> Iterator[Formula]:
        """Every formula and condition of the case."""
        yield from self.deciding()
        if self.allowed:
            yield parse(self.allowed.condition, True)

    def deciding(self) -> Iterator[Formula]:
        """The formulas and conditions on which the value depends."""
        if self.where is not None:
            yield parse(self.where, True)

    def texts(self) -> Iterator[str]:
        """The text of each formula and condition that it evaluates for its value or its warnings, unparsed."""
        if self.where:
            yield self.where

    def needs(self) -> Iterator[str]:
        """The symbols that must be found first."""
        return (symbol for formula in self.deciding() for symbol in formula.symbols)

    @cached_property
    def needed(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.needs()))

    @cached_property
    def read(self) -> tuple[str, ...]:
        """What it needs, and what its warnings and limits read."""
        return tuple(dict.fromkeys(symbol for formula in self.formulas() for symbol in formula.symbols))

    @cached_property
    def recent(self) -> dict[tuple[str, bytes], Any]:
        """What its formulas gave for single numbers. The sections of one part share most of theirs."""
        return {}

    def renamed(self, names: Mapping[str, str]) -> Self:
        """The same case, reading other symbols."""
        takes = {names.get(symbol, symbol): unit for symbol, unit in self.takes.items()}
        return replace(self, where=self.where and _renamed(self.where, names, True), takes=takes)


@dataclass(frozen=True)
class Refusal(Case):
    """A case in which there is no value, and why. `missing` says that the user left out something needed."""

    reason: str = ""
    missing: bool = False
    # The key of the component that would supply it.
    key: str = field(default="", kw_only=True)


@dataclass(frozen=True)
class Call(Case):
    """A value that a procedure computes from some symbols, where no formula can."""

    procedure: str
    arguments: Sequence[str]
    reference: str
    # Takes the procedure's name, then one number for each argument.
    compute: Callable[..., Any] | None = field(default=None, compare=False)

    def _check(self) -> None:
        super()._check()
        if not self.reference.strip() or not self.arguments or not all(map(is_symbol, self.arguments)):
            raise ValueError(f"{self.symbol} needs a reference, and the symbols that it takes under arguments.")

    def deciding(self) -> Iterator[Formula]:
        yield from super().deciding()
        yield from map(parse, self.arguments)

    def texts(self) -> Iterator[str]:
        yield from super().texts()
        yield from self.arguments

    def renamed(self, names: Mapping[str, str]) -> Self:
        return replace(super().renamed(names), arguments=[names.get(symbol, symbol) for symbol in self.arguments])


@dataclass(frozen=True)
class Equation(Case):
    """`symbol = formula`, with its unit, meaning and reference."""

    formula: str
    _: KW_ONLY
    reference: str
    # Makes the equation implicit: the symbol is the root of `formula = equals`, a sum of powers of itself.
    equals: str | None = None
    # Two formulas between which the root lies. With them, the implicit equation may have any form.
    between: Sequence[str] = ()
    # The name of this branch in the record, such as "dynamic regime".
    case: str = ""
    # The unit of an empirical fit's result.
    gives: str | None = None
    # Outside these ranges there is no value, and the checks that need it are incomplete.
    valid: Sequence[Rule] = ()
    warnings: Sequence[Rule] = ()
    # Whether infinity is an answer. Otherwise it is an error.
    unbounded: bool = False
    # The formula is one other symbol. If that is an input, the record shows the input in this place.
    alias: bool = False
    # A plain number may be one read from a printed table, or one assumed until the user gives another.
    origin: Literal["computed", "table", "default"] = "computed"

    def _check(self) -> None:
        super()._check()
        if not self.reference.strip():
            raise ValueError(f"{self.symbol} has no reference. Name the book, standard or rule that it comes from.")
        if self.gives and parse_unit(self.gives).dimension != parse_unit(self.unit).dimension:
            raise ValueError(f'gives = "{self.gives}" cannot be converted to unit = "{self.unit}".')
        if self.between:
            self._check_bounds()
        elif self.equals is not None:
            power_terms(self.formula, self.symbol)
            if self.gives or self.takes or self.parsed.lookups or self.symbol in parse(self.equals).symbols:
                raise ValueError(
                    f"an implicit equation has no takes, gives or look-up, and no {self.symbol} in equals."
                )
        if self.alias and not is_symbol(self.formula):
            raise ValueError("the formula of an alias must be a single symbol.")

    def _check_bounds(self) -> None:
        if self.equals is None or isinstance(self.between, str) or len(self.between) != 2:
            raise ValueError('between holds two formulas, as in between = ["0", "d / 2"], and needs equals beside it.')
        if self.symbol not in (*self.parsed.symbols, *parse(self.equals).symbols):
            raise ValueError(f"neither side of the equation holds {self.symbol}. Remove equals and between.")
        if self.symbol in self.takes or any(self.symbol in parse(bound).symbols for bound in self.between):
            raise ValueError(f"{self.symbol} cannot stand under between or takes. Its unit is that under gives.")

    def texts(self) -> Iterator[str]:
        yield from super().texts()
        yield from filter(None, (self.formula, self.equals, *self.between))
        yield from (rule.condition for rule in (*self.valid, *self.warnings))

    @property
    def parsed(self) -> Formula:
        return parse(self.formula)

    def formulas(self) -> Iterator[Formula]:
        yield from super().formulas()
        yield from (parse(rule.condition, True) for rule in self.warnings)

    def deciding(self) -> Iterator[Formula]:
        yield from super().deciding()
        yield self.parsed
        if self.equals is not None:
            yield parse(self.equals)
        yield from map(parse, self.between)
        yield from (parse(rule.condition, True) for rule in self.valid)

    def needs(self) -> Iterator[str]:
        # The sides of an implicit equation hold its own symbol, which is not needed beforehand.
        sides = [] if self.equals is None else [self.parsed, parse(self.equals)]
        for formula in self.deciding():
            if formula not in sides:
                yield from formula.symbols
        for side in reversed(sides):
            yield from (symbol for symbol in side.symbols if symbol != self.symbol)

    def renamed(self, names: Mapping[str, str]) -> Self:
        def rules(old: Sequence[Rule]) -> list[Rule]:
            return [Rule(_renamed(rule.condition, names, True), rule.message) for rule in old]

        formula = _renamed(self.formula, names, False)
        equals = self.equals and _renamed(self.equals, names, False)
        return replace(
            super().renamed(names),
            formula=formula,
            equals=equals,
            between=[_renamed(bound, names, False) for bound in self.between],
            valid=rules(self.valid),
            warnings=rules(self.warnings),
        )


def _renamed(text: str, names: Mapping[str, str], condition: bool) -> str:
    return parse(text, condition).substitute(lambda symbol: names.get(symbol, symbol))
