"""JSON as the exact text that is stored and hashed, for one document or for many of one shape."""

import codecs
import json
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby, repeat
from typing import Any, TypeAlias, TypeVar

# Text that all documents share, or each document's own.
Piece: TypeAlias = str | Sequence[str]
Value = TypeVar("Value")

dump = json.JSONEncoder(separators=(",", ":"), allow_nan=False, check_circular=False).encode
dump_text = json.encoder.encode_basestring_ascii
_ESCAPING = "haigh.json"


def _escaped(error: Any) -> tuple[str, int]:
    return dump_text(error.object[error.start : error.end])[1:-1], error.end


codecs.register_error(_ESCAPING, _escaped)


def load(text: str) -> Any:
    import orjson

    try:
        return orjson.loads(text)
    except ValueError:  # it refuses the lone surrogates that a file's name may hold
        return json.loads(text)


def dump_quickly(document: object, indented: bool = False) -> str:
    """In ASCII, like `dump`, but in no fixed spelling. It is for output, and never for what is hashed."""
    import orjson

    try:
        text = orjson.dumps(document, option=orjson.OPT_INDENT_2 * indented).decode()
    except TypeError:
        return dump(document)
    return text if text.isascii() else text.encode("ascii", _ESCAPING).decode()


def stored_number(number: float) -> float | str:
    """JSON has neither infinity nor NaN, and `float` reads these spellings of them."""
    return number if math.isfinite(number) else str(number)


def entries(document: object) -> str:
    """An object without its braces, to stand among other keys."""
    return dump(document)[1:-1]


def spelt(values: Sequence[Value], spell: Callable[[Value], str]) -> Piece:
    """The JSON of each value. Where all are the same, it is spelt once."""
    return spell(values[0]) if values.count(values[0]) == len(values) else list(map(spell, values))


def joined(pieces: Iterable[Piece], count: int) -> list[str]:
    return list(each_joined(pieces, count))


def each_joined(pieces: Iterable[Piece], count: int) -> Iterator[str]:
    columns: list[Iterable[str]] = []
    for is_shared, group in groupby(pieces, lambda piece: isinstance(piece, str)):
        some = list(group)
        columns += [repeat("".join(map(str, some)), count)] if is_shared else some
    return map("".join, zip(*columns, strict=False))
