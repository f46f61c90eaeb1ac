"""Parsing a formula, and refusing everything outside the language."""

import ast
import keyword
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from haigh.base.errors import quoted, unknown
from haigh.formula.functions import ALSO_SYMBOLS, CONSTANTS, FUNCTIONS

MAX_LENGTH = 1000
MAX_DEPTH = 40

_ARITHMETIC = (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow)
_COMPARISONS = (ast.Lt, ast.LtE, ast.Gt, ast.GtE, ast.Eq, ast.NotEq)
_TOO_DEEP = f"the formula nests deeper than the limit of {MAX_DEPTH} levels. Split it into several equations."


class FormulaError(ValueError):
    """A formula is outside the language, or its dimensions do not agree."""


@dataclass(frozen=True)
class Formula:
    text: str
    tree: ast.expr
    # Each use of a symbol with its place in the text, from left to right.
    uses: tuple[tuple[int, str], ...]
    symbols: tuple[str, ...]
    # The table, the column and the number of keys of each.
    lookups: tuple[tuple[str, str, int], ...]

    def substitute(self, replace: Callable[[str], str]) -> str:
        """The text with every symbol replaced, and nothing else touched."""
        text = self.text
        for start, symbol in reversed(self.uses):
            text = text[:start] + replace(symbol) + text[start + len(symbol) :]
        return text

    @property
    def is_lookup(self) -> bool:
        return isinstance(self.tree, ast.Call) and function_name(self.tree) == "lookup"


def is_symbol(name: str) -> bool:
    reserved = keyword.iskeyword(name) or name in CONSTANTS or name in FUNCTIONS or name == "lookup"
    return bool(re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,59}", name)) and (not reserved or name in ALSO_SYMBOLS)


def function_name(call: ast.Call) -> str:
    return call.func.id if isinstance(call.func, ast.Name) else ast.unparse(call.func)


def symbols_in(node: ast.expr) -> list[str]:
    """Every name that a part of a formula reads, without those of its functions."""
    called = {id(inner.func) for inner in ast.walk(node) if isinstance(inner, ast.Call)}
    names = (inner.id for inner in ast.walk(node) if isinstance(inner, ast.Name) and id(inner) not in called)
    return [name for name in names if name not in CONSTANTS]


def lookup_target(call: ast.Call) -> tuple[str, str]:
    """The table and the column that a `lookup` names."""
    names = [item.value for item in call.args[:2] if isinstance(item, ast.Constant) and isinstance(item.value, str)]
    if len(names) != 2:
        raise FormulaError('write a look-up as lookup("table", "column", key).')
    return names[0], names[1]


@lru_cache(maxsize=4096)
def parse(text: str, condition: bool = False) -> Formula:
    """Parse a formula that gives a number, or a condition that gives yes or no."""
    text = " ".join(text.split())
    if len(text) > MAX_LENGTH:
        raise FormulaError(f"the formula is longer than the limit of {MAX_LENGTH} characters. Split it.")
    if strange := re.search(r"""[^A-Za-z0-9_ .,+\-*/()<>=!"']""", text):
        cure = "Write a power as **." if strange[0] == "^" else "Use plain letters, digits and + - * / ** ( )."
        raise FormulaError(f"{quoted(strange[0])} is not part of the formula language. {cure}")
    try:
        with warnings.catch_warnings(action="error"):
            tree = ast.parse(text, mode="eval").body
    except (RecursionError, MemoryError):
        raise FormulaError(_TOO_DEEP) from None
    except SyntaxError as error:
        if "too many nested" in error.msg:
            raise FormulaError(_TOO_DEEP) from None
        raise FormulaError(f"cannot read the formula {quoted(text)}: {error.msg}.") from None
    checker = _Checker()
    (checker.condition if condition else checker.number)(tree, 0)
    uses = tuple(sorted(checker.uses))
    return Formula(text, tree, uses, tuple(dict.fromkeys(name for _, name in uses)), tuple(checker.lookups))


class _Checker:
    def __init__(self) -> None:
        self.uses: list[tuple[int, str]] = []
        self.lookups: list[tuple[str, str, int]] = []

    def number(self, node: ast.expr, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise FormulaError(_TOO_DEEP)
        children: list[ast.expr] = []
        match node:
            case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
                if abs(value) > 1e300:
                    raise FormulaError("a number in the formula is too large. Write inf for an unlimited value.")
            case ast.Name(id=name) if name in CONSTANTS:
                pass
            case ast.Name(id=name) if is_symbol(name):
                self.uses.append((node.col_offset, name))
            case ast.BinOp(left=left, op=operator, right=right) if isinstance(operator, _ARITHMETIC):
                children = [left, right]
            case ast.UnaryOp(op=ast.USub() | ast.UAdd(), operand=operand):
                children = [operand]
            case ast.IfExp(test=test, body=body, orelse=orelse):
                self.condition(test, depth + 1)
                children = [body, orelse]
            case ast.Call(func=ast.Name(), keywords=[]):
                children = self._arguments(node)
            case _:
                raise FormulaError(f"{quoted(ast.unparse(node))} is not arithmetic that the formula language knows.")
        for child in children:
            self.number(child, depth + 1)

    def condition(self, node: ast.expr, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise FormulaError(_TOO_DEEP)
        match node:
            case ast.Compare(ops=operators) if all(isinstance(operator, _COMPARISONS) for operator in operators):
                for side in (node.left, *node.comparators):
                    self.number(side, depth + 1)
            case ast.BoolOp(values=parts):
                for part in parts:
                    self.condition(part, depth + 1)
            case ast.UnaryOp(op=ast.Not(), operand=operand):
                self.condition(operand, depth + 1)
            case _:
                raise FormulaError(f"{quoted(ast.unparse(node))} is not a condition. Compare two values, as in d <= D.")

    def _arguments(self, call: ast.Call) -> list[ast.expr]:
        name = function_name(call)
        if name == "lookup":
            self.lookups.append((*lookup_target(call), len(call.args) - 2))
            return call.args[2:]
        if name == "log":
            raise FormulaError("log could mean either base. Write ln or log10.")
        if name not in FUNCTIONS:
            raise FormulaError(unknown("function", name, [*FUNCTIONS, "lookup"]))
        if FUNCTIONS[name].variadic and len(call.args) < 2:
            raise FormulaError(f"{name} takes two or more values.")
        if not FUNCTIONS[name].variadic and len(call.args) != 1:
            raise FormulaError(f"{name} takes one value.")
        return call.args
