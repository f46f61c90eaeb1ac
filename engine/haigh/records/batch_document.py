"""A batch's records in the stored form that `document` defines, written a column at a time."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import orjson

from haigh.jsontext import Piece, dump, dump_text, entries, joined
from haigh.records.batch import Batch, Place, Variant
from haigh.records.document import Encoded, frame, share
from haigh.records.result import judge_each

# orjson writes infinity as null, so this stands in for it until the text is made.
_INFINITY = 1.5e308


def encode_batch(batch: Batch, names: Sequence[str], shared: dict[str, str], size: int) -> Iterator[list[Encoded]]:
    """`size` records at a time. The documents that they name are in `shared` before the first."""
    context = share(batch.context, shared)
    frames = [[entries(frame(variant.first, shared)) for variant in place.variants] for place in batch.places]
    for start in range(0, len(batch), size):
        some = slice(start, min(start + size, len(batch)))
        verdicts, warnings = batch.verdicts[some], batch.warnings[some]
        pieces: list[Piece] = ['"component":', list(map(dump_text, names[some])), ',"standard":', dump(batch.standard)]
        pieces += [',"verdict":"', verdicts, f'","context":"{context}","warnings":']
        pieces += [list(map({texts: dump(texts) for texts in set(warnings)}.__getitem__, warnings)), ',"sections":[']
        for number, place in enumerate(batch.places):
            pieces += ["," * bool(number), '{"name":', list(map(dump_text, place.sections[some]))]
            pieces += [
                ',"load":',
                list(map(dump_text, place.loads[some])),
                ",",
                _results(place, frames[number], some),
                "}",
            ]
        texts = joined([*pieces, "]"], len(verdicts))
        yield list(zip(names[some], [batch.standard] * len(texts), verdicts, texts, strict=True))


def _results(place: Place, frames: Sequence[str], some: slice) -> list[str]:
    texts = np.empty(some.stop - some.start, dtype=object)
    for variant, start in zip(place.variants, frames, strict=True):
        members = variant.members[slice(*np.searchsorted(variant.members, (some.start, some.stop)))]
        if len(members):
            texts[members - some.start] = joined([start, *_numbers(place, variant, members)], len(members))
    found: list[str] = texts.tolist()
    return found


def _numbers(place: Place, variant: Variant, members: Any) -> Iterator[Piece]:
    steps = variant.first.trace.steps
    columns = np.empty((len(steps), len(members)))
    for column, symbol in zip(columns, steps, strict=True):
        value = place.values[symbol]
        column[:] = value[members] if isinstance(value, np.ndarray) and value.ndim else value
    if roots := variant.first.trace.residuals:
        values = dict(zip(steps, columns, strict=True))
        residuals = np.column_stack([steps[symbol].residual(values) for symbol in roots])
        yield ',"residuals":'
        yield [
            dump({symbol: one for symbol, one in zip(roots, row, strict=True) if abs(one) < np.inf})
            for row in residuals.tolist()
        ]
    yield from (',"values":[', _rows(np.add(columns.T, 0.0, order="C")), '],"verdicts":[')
    for number, (key, check) in enumerate(variant.first.checks.items()):
        yield "," * bool(number) + '"'
        # Members of a variant lack the same values, so only a margin can set their verdicts apart.
        yield (
            check.verdict if check.required is None else judge_each(place.checks[key][members], check.required).tolist()
        )
        yield '"'
    yield "]"


def _rows(table: Any) -> list[str]:
    unlimited = table == np.inf
    table[unlimited] = _INFINITY
    text = (
        orjson.dumps(table, option=orjson.OPT_SERIALIZE_NUMPY).decode()
        if table.size
        else f"[[{'],[' * (len(table) - 1)}]]"
    )
    if unlimited.any():
        text = text.replace(orjson.dumps(_INFINITY).decode(), '"inf"')
    return text[2:-2].split("],[")
