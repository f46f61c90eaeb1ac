"""A formula as Typst and as MathML, both from the syntax tree that was evaluated."""

import ast
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from html import escape

from haigh.formula import parse
from haigh.formula.syntax import function_name

# A longer formula is set in a line, in pieces between which it may break.
STACKED_UP_TO = 75

_GREEK = dict(
    zip(
        ["alpha", "beta", "gamma", "eps", "eta", "theta", "nu", "pi", "rho", "sigma", "tau", "phi", "psi", "inf"],
        "αβγεηθνπρστφψ∞",
        strict=True,
    )
)
_SIGNS: dict[type, str] = {
    ast.Add: "+",
    ast.Sub: "−",
    ast.Mult: "·",
    ast.Div: "∕",
    ast.USub: "−",
    ast.UAdd: "+",
    ast.Lt: "<",
    ast.LtE: "≤",
    ast.Gt: ">",
    ast.GtE: "≥",
    ast.Eq: "=",
    ast.NotEq: "≠",
}
_FUNCTIONS = {"log10": "lg", "normal_quantile": "Φ⁻¹", "sqrt": "√", "gamma": "Γ"}
_RANKS: dict[type, int] = {ast.Add: 1, ast.Sub: 1, ast.Mult: 2, ast.Div: 2, ast.Pow: 4}


@dataclass(frozen=True)
class Piece:
    typst: str
    mathml: str

    def __add__(self, other: "Piece") -> "Piece":
        return Piece(f"{self.typst} {other.typst}", self.mathml + other.mathml)


def _word(text: str, tag: str = "mi") -> Piece:
    upright = ' mathvariant="normal"' if tag == "mi" else ""
    spaced = escape(text).replace(" ", "&#160;")
    return Piece(f"upright({json.dumps(text, ensure_ascii=False)})", f"<{tag}{upright}>{spaced}</{tag}>")


def words(text: str) -> Piece:
    return _word(text, "mtext")


def _sign(text: str) -> Piece:
    typst = {"·": "dot.op", "∕": "slash", "(": "\\(", ")": "\\)", ",": "\\,"}.get(text, text)
    fixed = ' stretchy="false"' if text in "()" else ' form="infix"' if text in "+−" else ""
    return Piece(typst, f"<mo{fixed}>{escape(text)}</mo>")


def _joined(pieces: list[Piece]) -> Piece:
    return Piece(" ".join(piece.typst for piece in pieces), f"<mrow>{''.join(piece.mathml for piece in pieces)}</mrow>")


def symbol(name: str, link: str | None = None, printed: Mapping[str, str] | None = None) -> Piece:
    """What follows an underscore is the subscript. A name with none has one after its first letter, if it is short."""
    if name.startswith("sqrt_") and name[5:6].isalpha() and name not in (printed or {}):
        inner = symbol(name[5:], link)
        return Piece(f"sqrt({inner.typst})", f"<msqrt>{inner.mathml}</msqrt>")
    head, *rest = [part for part in (printed or {}).get(name, name).split("_") if part] or [name]
    if (
        head not in _GREEK
        and name not in (printed or {})
        and re.fullmatch(r"[A-Z][a-z0-9]{1,3}|[a-z][a-z0-9]|[a-z]fs?", head)
    ):
        head, rest = head[0], [head[1:], *rest]
    head = _GREEK.get(head, head)
    primed = "prime" in rest
    index = ",".join(_GREEK.get(part, part) for part in rest if part != "prime")
    base = Piece(head, f"<mi>{head}</mi>") if re.fullmatch("[A-Za-zα-ωΑ-ΡΣ-Ω∞]", head) else _word(head)
    if primed:
        base = Piece(f"{base.typst}'", f"<mrow>{base.mathml}<mo lspace='0' rspace='0'>′</mo></mrow>")
    if index:
        base = Piece(f"{base.typst}_({_word(index).typst})", f"<msub>{base.mathml}{_word(index).mathml}</msub>")
    return (
        Piece(base.typst, f'<mtext><a href="#{escape(link)}"><math>{base.mathml}</math></a></mtext>') if link else base
    )


def typeset(
    text: str, links: Mapping[str, str] | None = None, printed: Mapping[str, str] | None = None, is_test: bool = False
) -> list[Piece]:
    formula = parse(text, is_test) if len(text) <= 1000 else None
    tree = formula.tree if formula else ast.parse(text, mode="eval").body
    stacked = len(text) <= STACKED_UP_TO and not is_test
    pieces = _Setter(formula.text if formula else text, links or {}, printed or {}, stacked).set(tree)
    return [_joined(pieces)] if stacked else pieces


class _Setter:
    def __init__(self, text: str, links: Mapping[str, str], printed: Mapping[str, str], stacked: bool) -> None:
        self.text = text
        self.links, self.printed = links, printed
        self.stacked = stacked

    def set(self, node: ast.expr, rank: int = 0) -> list[Piece]:
        """`rank` is how tightly the place binds. What binds less gets brackets."""
        match node:
            case ast.Name(id=name):
                return [symbol(name, self.links.get(name), self.printed)]
            case ast.Constant():
                return self._number(self.text[node.col_offset : node.end_col_offset], rank)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as op, operand=operand):
                sign = _SIGNS[type(op)]
                return self._bracketed(
                    [_joined([Piece(sign, f'<mo form="prefix">{sign}</mo>'), *self.set(operand, 3)])], rank > 1
                )
            case ast.BinOp(left=left, op=ast.Pow(), right=right):
                *start, base = self.set(left, 5)
                power = _joined(self.set(right))
                raised = Piece(f"attach({base.typst}, tr: {power.typst})", f"<msup>{base.mathml}{power.mathml}</msup>")
                return self._bracketed([*start, raised], rank > 4)
            case ast.BinOp(left=left, op=ast.Div(), right=right) if self.stacked:
                over, under = _joined(self.set(left)), _joined(self.set(right))
                fraction = Piece(f"frac({over.typst}, {under.typst})", f"<mfrac>{over.mathml}{under.mathml}</mfrac>")
                return self._bracketed([fraction], rank > 4)
            case ast.BinOp(left=left, op=op, right=right):
                own = _RANKS[type(op)]
                return self._bracketed(
                    [*self.set(left, own), _sign(_SIGNS[type(op)]), *self.set(right, own + 1)], rank > own
                )
            case ast.Call():
                return self._call(node)
            case ast.IfExp(test=test, body=body, orelse=orelse):
                words = _word("  if ", "mtext"), _word(", else ", "mtext")
                return self._bracketed(
                    [*self.set(body), words[0], *self.set(test), words[1], *self.set(orelse)], rank > 0
                )
            case ast.Compare(left=left, ops=ops, comparators=others):
                pairs = ((_sign(_SIGNS[type(op)]), *self.set(other)) for op, other in zip(ops, others, strict=True))
                return [*self.set(left), *(piece for pair in pairs for piece in pair)]
            case ast.BoolOp(op=op, values=values):
                word = _word(" and " if isinstance(op, ast.And) else " or ", "mtext")
                return self._bracketed([piece for one in values for piece in (word, *self.set(one, 1))][1:], rank > 0)
            case ast.UnaryOp(op=ast.Not(), operand=operand):
                return [_word("not ", "mtext"), *self._bracketed(self.set(operand), True)]
        return [_word(ast.unparse(node), "mtext")]

    def _number(self, text: str, rank: int) -> list[Piece]:
        mantissa, _, exponent = text.lower().partition("e")
        if not exponent or not exponent.lstrip("+-").isdigit():
            return [_word(text, "mn")]
        power = _word(str(int(exponent)).replace("-", "−"), "mn")
        ten = Piece(f"10^({power.typst})", f"<msup><mn>10</mn>{power.mathml}</msup>")
        return self._bracketed([_joined([_word(mantissa, "mn"), _sign("×"), ten])], rank > 2)

    def _call(self, call: ast.Call) -> list[Piece]:
        name, arguments = function_name(call), call.args
        if name == "lookup":
            name, arguments = "table", call.args[2:]
        inner = [piece for argument in arguments for piece in (_sign(","), *self.set(argument))][1:]
        if not inner:
            return [_word(name)]
        whole = _joined(inner)
        if name == "sqrt" and (self.stacked or len(inner) < 4):
            return [Piece(f"sqrt({whole.typst})", f"<msqrt>{whole.mathml}</msqrt>")]
        if name == "abs" and (self.stacked or len(inner) < 4):
            return [Piece(f"abs({whole.typst})", f"<mrow><mo>|</mo>{whole.mathml}<mo>|</mo></mrow>")]
        return [_word(_FUNCTIONS.get(name, name)), *self._bracketed(inner, True)]

    def _bracketed(self, pieces: list[Piece], needed: bool) -> list[Piece]:
        if not needed:
            return pieces
        if not self.stacked:
            return [_sign("("), *pieces, _sign(")")]
        inner = _joined(pieces)
        return [Piece(f"lr(\\( {inner.typst} \\))", f"<mrow><mo>(</mo>{inner.mathml}<mo>)</mo></mrow>")]
