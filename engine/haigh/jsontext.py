"""JSON as the exact text that is stored and hashed, for one document or for many of one shape."""

import json
from collections.abc import Iterable, Sequence
from itertools import groupby, repeat
from typing import TypeAlias

# Text that all documents share, or each document's own.
Piece: TypeAlias = str | Sequence[str]

dump = json.JSONEncoder(separators=(",", ":"), allow_nan=False, check_circular=False).encode
dump_text = json.encoder.encode_basestring_ascii


def entries(document: object) -> str:
    """An object without its braces, to stand among other keys."""
    return dump(document)[1:-1]


def joined(pieces: Iterable[Piece], count: int) -> list[str]:
    columns: list[Iterable[str]] = []
    for is_shared, group in groupby(pieces, lambda piece: isinstance(piece, str)):
        some = list(group)
        columns += [repeat("".join(map(str, some)), count)] if is_shared else some
    return list(map("".join, zip(*columns, strict=True)))
