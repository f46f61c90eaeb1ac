"""An assumption: a question that the input leaves open, with the cautious way to answer it."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

from haigh.calculation.equation import Case, Choices, Equation, When, applies
from haigh.formula import Formula, parse


@dataclass(frozen=True)
class Question:
    """What a record holds of an assumption."""

    id: str
    # What was assumed, and what the cautious reading takes instead.
    text: str
    reading: str
    # The key that answers it, and what to type.
    settled_by: str
    cure: str
    # For a reading that no formula can say: what makes it, and the numbers that it takes.
    procedure: str = ""
    constants: Mapping[str, float] = field(default_factory=dict)

    @property
    def stated(self) -> str:
        return f"{self.text} The cautious reading: {self.reading}"


@dataclass(frozen=True)
class StandIn:
    """Other formulas for some symbols, or other choices. In the formulas those symbols keep their plain values."""

    when: When
    unless: When
    where: str | None
    takes: Mapping[str, str]
    formulas: Mapping[str, str]
    choices: Mapping[str, str]
    # The unit of the formulas' results, if they are fits.
    gives: str | None = None

    def applies(self, choices: Choices) -> bool:
        return applies(self.when, choices, self.unless)

    def __post_init__(self) -> None:
        if any(formula.lookups for formula in self._parsed()):
            raise ValueError("a stand-in has no look-up. Put that into an equation, and use its symbol.")

    @property
    def symbols(self) -> set[str]:
        return {*self.formulas, *(symbol for formula in self._parsed() for symbol in formula.symbols)}

    def _parsed(self) -> list[Formula]:
        return [*map(parse, self.formulas.values()), *([parse(self.where, True)] if self.where else [])]


@dataclass(frozen=True)
class Assumption:
    question: Question
    stand_ins: Sequence[StandIn] = ()
    # Where its procedure acts on a point.
    when: When = field(default_factory=dict)
    unless: When = field(default_factory=dict)


def with_stand_in(
    equations: dict[str, tuple[Case, ...]],
    units: dict[str, str],
    question: Question,
    stand_in: StandIn,
    kept: Collection[str],
    typed: Collection[str],
) -> dict[str, str]:
    """Moves each symbol to a new name, and puts its stand-in in its place. Gives those names.

    A symbol that is `kept` stays as it is. One that is neither `typed` nor computed takes the stand-in outright.
    """
    formulas = {symbol: text for symbol, text in stand_in.formulas.items() if symbol not in kept}
    names = {symbol: next(name for name in _plain_names(symbol) if name not in units) for symbol in formulas}
    for symbol, plain in names.items():
        cases, units[plain] = equations.get(symbol, ()), units[symbol]
        equations[plain] = tuple(_moved(case, plain) for case in cases)
        meaning = f"{cases[0].meaning if cases else symbol}, on the cautious reading"
        cautious = stand_in_equation(symbol, units[symbol], meaning, question, stand_in).renamed(names)
        if cases or symbol in typed:
            unchanged = replace(
                cautious, formula=plain, where=None, takes={}, gives=None, reference="The plain reading"
            )
            equations[symbol] = (cautious, unchanged)
        else:
            equations[symbol] = (replace(cautious, where=None),)
    return names


def stand_in_equation(symbol: str, unit: str, meaning: str, question: Question, stand_in: StandIn) -> Equation:
    return Equation(
        symbol,
        stand_in.formulas[symbol],
        unit=unit,
        meaning=meaning,
        where=stand_in.where,
        takes=stand_in.takes,
        gives=stand_in.gives,
        reference=f"Cautious reading of {question.id}: {question.reading}",
        unbounded=True,
    )


def original_name(symbol: str) -> str:
    """A symbol's own name. In a worst case, its value as entered goes by that name with _plain after it."""
    return re.sub(r"_plain\d*$", "", symbol)


def _plain_names(symbol: str) -> Iterator[str]:
    return (f"{symbol}_plain{number or ''}" for number in count())


def _moved(case: Case, symbol: str) -> Case:
    if isinstance(case, Equation) and case.equals:
        left, right = (
            parse(side).substitute(lambda name: symbol if name == case.symbol else name)
            for side in (case.formula, case.equals)
        )
        return replace(case, symbol=symbol, formula=left, equals=right)
    return replace(case, symbol=symbol)
