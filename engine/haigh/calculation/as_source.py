"""A frozen plan as lines of Python on single numbers, for a compiler.

Only numbers and names of our own making reach the text. A truth is 1, 0, or NaN where it cannot be decided.
"""

import ast
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from haigh.base.units import parse_unit
from haigh.calculation.equation import Case, Equation, Refusal
from haigh.calculation.evaluation import in_fit_units
from haigh.calculation.frozen import ArrayFunction
from haigh.formula import decide, evaluate, parse
from haigh.formula.functions import ROUNDING
from haigh.formula.syntax import function_name, symbols_in

# A number that is known already, or the text that computes it.
Term: TypeAlias = float | str
_SIGNS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"}
_TESTS = {
    ast.GtE: "at_least({0}, {1})",
    ast.LtE: "at_least({1}, {0})",
    ast.Lt: "(1 - at_least({0}, {1}))",
    ast.Gt: "(1 - at_least({1}, {0}))",
    ast.Eq: "(at_least({0}, {1}) * at_least({1}, {0}))",
    ast.NotEq: "(1 - at_least({0}, {1}) * at_least({1}, {0}))",
}
_OF_NUMPY = {"abs": "abs", "min": "minimum", "max": "maximum", "ln": "log", "atan": "arctan"}
_OF_NUMPY |= {name: name for name in ("sqrt", "sign", "log10", "sin", "cos", "tan", "tanh")}


class NoSourceError(Exception):
    """The plan holds what only arrays can run: a look-up, an implicit equation or a procedure."""


def at_least(left: float, right: float) -> float:
    edge = right * (1 - ROUNDING) if right > 0 else right * (1 + ROUNDING)
    return 1.0 if left >= edge else 0.0 if left < edge else math.nan


def either(truth: float, first: float, second: float) -> float:
    return first if truth == 1 else second if truth == 0 else math.nan


def bounded(value: float) -> float:
    return value if abs(value) < math.inf else math.nan


def provided(watched: float, value: float) -> float:
    """The value, unless something that its formula compared or chose between has none."""
    return value if watched == watched else math.nan


def power(base: float, exponent: float) -> float:
    """An overflow has no value, and neither has 1 to the power of no value."""
    result: float = np.power(base, exponent)
    overflows = abs(result) == math.inf and abs(base) < math.inf and abs(exponent) < math.inf and base != 0
    return math.nan if overflows or base != base or exponent != exponent else result


def above_minus_infinity(value: float) -> float:
    return value if value > -math.inf else math.nan


def names_for_source(compiled: Callable[[Any], Any]) -> dict[str, Any]:
    """What the lines may call, each passed through `compiled`."""
    helpers = (at_least, either, bounded, provided, power, above_minus_infinity)
    return {"np": np, "nan": math.nan, "inf": math.inf} | {helper.__name__: compiled(helper) for helper in helpers}


class _Written(NamedTuple):
    """A formula's term, and the terms without which it has no value although its arithmetic would give one."""

    term: Term
    watched: Sequence[Term]

    def around(self, term: Term) -> Term:
        """Another term, which has a value only where the watched ones have."""
        if any(isinstance(watched, float) and math.isnan(watched) for watched in self.watched):
            return math.nan
        for watched in dict.fromkeys(self.watched):
            if isinstance(watched, str):
                term = f"provided({watched}, {_spelt(term)})"
        return term


@dataclass
class Lines:
    """Collects the lines of Python. Its method `of` raises NoSourceError for what only arrays can run."""

    text: list[str] = field(default_factory=list)

    def of(self, function: ArrayFunction, known: Mapping[str, Term]) -> dict[str, Term]:
        """Adds the lines for each symbol that is not known, and gives every symbol's term."""
        terms: dict[str, Term] = {**function.fixed, **known}
        for symbol, cases in function.plan.cases.items():
            if symbol not in terms:
                terms[symbol] = self._named(_first_that_holds(cases, terms))
        return terms

    def _named(self, term: Term) -> Term:
        if not isinstance(term, str):
            return term
        name = f"v{len(self.text)}"
        self.text.append(f"{name} = {term}")
        return name


def _first_that_holds(cases: Sequence[Case], terms: Mapping[str, Term]) -> Term:
    if not cases:
        return math.nan
    case, later = cases[0], cases[1:]
    if case.where is None:
        return _value(case, terms)
    test = _Writer(case, terms).written(case.where, is_condition=True)
    if isinstance(test.term, str):
        taken, otherwise = _spelt(_value(case, terms)), _spelt(_first_that_holds(later, terms))
        # Computing both sides lets the compiler take several cycles at once. Only a power is too dear for that.
        if "power(" in taken + otherwise:
            return test.around(f"({otherwise} if {test.term} == 0 else {taken} if {test.term} == 1 else nan)")
        return test.around(f"either({test.term}, {taken}, {otherwise})")
    if math.isnan(test.term):
        return math.nan
    return test.around(_value(case, terms) if test.term else _first_that_holds(later, terms))


def _spelt(term: Term) -> str:
    return term if isinstance(term, str) else f"({float(term)!r})"


def _value(case: Case, terms: Mapping[str, Term]) -> Term:
    if isinstance(case, Refusal):
        return math.nan
    if not isinstance(case, Equation) or case.equals:
        raise NoSourceError
    formula = _Writer(case, terms).written(case.formula)
    value = formula.around(formula.term)
    if case.gives:
        value = _converted(value, parse_unit(case.gives).to_base)
    vetted = above_minus_infinity if case.unbounded else bounded
    value = f"{vetted.__name__}({value})" if isinstance(value, str) else vetted(value)
    for rule in case.valid:
        test = _Writer(case, terms).written(rule.condition, is_condition=True)
        if isinstance(test.term, str):
            value = f"either({test.term}, {_spelt(value)}, nan)"
        elif test.term != 1:
            return math.nan
        value = test.around(value)
    return value


def _converted(term: Term, convert: Callable[[Any], Any]) -> Term:
    if not isinstance(term, str):
        return float(convert(term))
    offset = float(convert(0.0))
    return f"({term} * {_spelt(float(convert(1.0)) - offset)} + {_spelt(offset)})"


class _Writer:
    """Writes one formula."""

    def __init__(self, case: Case, terms: Mapping[str, Term]) -> None:
        self.case, self.terms = case, terms

    def written(self, text: str, is_condition: bool = False) -> _Written:
        tree = parse(text, is_condition).tree
        return _Written(self._term(tree), list(self._watched(tree)))

    def _watched(self, tree: ast.expr) -> Iterator[Term]:
        """As on arrays: no comparison or choice may swallow a missing value, even in a branch that is not taken."""
        is_one_comparison = isinstance(tree, ast.Compare)
        for node in ast.walk(tree):
            if isinstance(node, ast.IfExp):
                yield from (self.terms[symbol] for symbol in symbols_in(node))
            # A lone comparison is NaN by itself where one of its sides is.
            elif isinstance(node, ast.Compare) and not (is_one_comparison and node is tree):
                yield from map(self._term, (node.left, *node.comparators))

    def _text(self, node: ast.expr) -> str:
        return _spelt(self._term(node))

    def _term(self, node: ast.expr) -> Term:
        is_truth = isinstance(node, ast.Compare | ast.BoolOp) or isinstance(getattr(node, "op", None), ast.Not)
        formula = parse(ast.unparse(node), is_truth)
        arguments: dict[str, Any] = {symbol: self.terms[symbol] for symbol in formula.symbols}
        if any(isinstance(term, str) for term in arguments.values()):
            return self._varying(node)
        values = in_fit_units(arguments, self.case.takes)
        if not is_truth:
            return float(evaluate(formula, values, self.case.tables))
        holds, fails = decide(formula, values, self.case.tables)
        return 1.0 if holds else 0.0 if fails else math.nan

    def _varying(self, node: ast.expr) -> Term:
        match node:
            case ast.Name(id=name):
                unit = self.case.takes.get(name)
                return _converted(self.terms[name], parse_unit(unit).from_base) if unit else self.terms[name]
            case ast.BinOp():
                return self._arithmetic(node)
            case ast.UnaryOp(op=op, operand=operand):
                start = "1 - " if isinstance(op, ast.Not) else "-" if isinstance(op, ast.USub) else ""
                return f"({start}{self._text(operand)})"
            case ast.Call():
                return self._called(node)
            case ast.Compare(left=left, ops=ops, comparators=others):
                pairs = pairwise(map(self._text, (left, *others)))
                return f"({' * '.join(_TESTS[type(op)].format(*pair) for op, pair in zip(ops, pairs, strict=True))})"
            case ast.BoolOp():
                return self._joined(node)
            case ast.IfExp(test=test, body=body, orelse=orelse):
                return f"either({self._text(test)}, {self._text(body)}, {self._text(orelse)})"
        raise NoSourceError

    def _arithmetic(self, node: ast.BinOp) -> Term:
        left, right = self._text(node.left), self._term(node.right)
        if isinstance(node.op, ast.Pow):
            return _power(left, right)
        if isinstance(node.op, ast.Div) and isinstance(right, float) and right:
            return f"({left} * {_spelt(1 / right)})"
        if isinstance(node.op, ast.Add) and right == 0:
            return left
        return f"({left} {_SIGNS[type(node.op)]} {_spelt(right)})"

    def _called(self, call: ast.Call) -> Term:
        if function_name(call) == "sqrt" and (base := self._squared(call.args[0])):
            return f"np.abs({base})"
        if not (name := _OF_NUMPY.get(function_name(call))):
            raise NoSourceError
        first, *rest = map(self._text, call.args)
        return reduce(lambda a, b: f"np.{name}({a}, {b})", rest, first) if rest else f"np.{name}({first})"

    def _joined(self, node: ast.BoolOp) -> Term:
        truths = list(map(self._term, node.values))
        # One known part may settle it, so that the cases that it rules out need not be written.
        settling = float(isinstance(node.op, ast.Or))
        if settling in truths:
            return settling
        return reduce(lambda a, b: f"np.{'maximum' if settling else 'minimum'}({a}, {b})", map(_spelt, truths))

    def _squared(self, node: ast.expr) -> str:
        """What it is the square of. With one load, most equivalent stresses are the root of such a square."""
        match node:
            case ast.BinOp(left=left, op=ast.Add(), right=right) if self._term(right) == 0:
                return self._squared(left)
            case ast.BinOp(left=left, op=ast.Pow(), right=ast.Constant(value=2)):
                return self._text(left)
        return ""


def _power(base: str, exponent: Term) -> str:
    """A whole exponent becomes multiplications, which are many times quicker."""
    if isinstance(exponent, str) or not 0.5 < abs(exponent) < 64 or abs(exponent - round(exponent)) > 1e-13:
        return f"power({base}, {_spelt(exponent)})"
    return f"({'1 / ' * (exponent < 0)}{base} ** {abs(round(exponent))})"
