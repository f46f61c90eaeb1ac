"""A batch's records in the stored form that `document` defines, written a column at a time."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import groupby
from typing import Any

import numpy as np
import orjson

from haigh.formula import at_least
from haigh.jsontext import Piece, dump, dump_text, entries, joined, spelt
from haigh.records.batch import Batch, Place
from haigh.records.document import Encoded, frame, share
from haigh.records.result import SectionResult


class BatchEncoder:
    def __init__(self) -> None:
        # The documents that the records name, by digest.
        self.shared: dict[str, str] = {}
        self._frames: dict[int, tuple[SectionResult, str]] = {}

    def _frame(self, first: SectionResult) -> str:
        """Batches share variants. Each is kept here, so that its id stays its own."""
        if id(first) not in self._frames:
            self._frames[id(first)] = first, entries(frame(first, self.shared))
        return self._frames[id(first)][1]

    def encode(self, batch: Batch, names: Sequence[str], size: int) -> Iterator[Encoded]:
        """`size` records at a time."""
        frames = [[self._frame(variant.first) for variant in place.variants] for place in batch.places]
        return _encoded(batch, names, share(batch.context, self.shared), frames, size)


def _encoded(
    batch: Batch, names: Sequence[str], context: str, frames: Sequence[Sequence[str]], size: int
) -> Iterator[Encoded]:
    for start in range(0, len(batch), size):
        some = slice(start, min(start + size, len(batch)))
        verdicts, warnings = batch.verdicts[some], batch.warnings[some]
        pieces: list[Piece] = ['"component":', list(map(dump_text, names[some])), ',"standard":', dump(batch.standard)]
        pieces += [',"verdict":"', verdicts, f'","context":"{context}","warnings":']
        pieces += [spelt(warnings, cache(dump)), ',"sections":[']
        for number, place in enumerate(batch.places):
            pieces += ["," * bool(number), '{"name":', spelt(place.sections[some], dump_text), ',"load":']
            pieces += [spelt(place.loads[some], dump_text), ",", *_results(place, frames[number], some), "}"]
        yield Encoded(batch.standard, verdicts, [*pieces, "]"])


def _results(place: Place, frames: Sequence[str], some: slice) -> list[list[str]]:
    """For each member: what comes before its values, most of those, and the rest. The long text is never copied."""
    texts = np.empty((3, some.stop - some.start), dtype=object)
    for variant, start in zip(place.variants, frames, strict=True):
        members = variant.members[slice(*np.searchsorted(variant.members, (some.start, some.stop)))]
        if not len(members):
            continue
        first = variant.first
        table = np.empty((len(first.trace.steps), len(members)))
        values = dict(zip(first.trace.steps, table, strict=True))
        for symbol, row in values.items():
            value = place.values[symbol]
            row[:] = value[members] if isinstance(value, np.ndarray) and value.ndim else value
        table += 0.0  # turns -0.0 into 0.0
        most, *rest = _values(table) or [""]
        parts = ([start, *_residuals(first, values), ',"values":['], [most], [*rest, "]", *_verdicts(first, values)])
        for text, pieces in zip(texts, parts, strict=True):
            text[members - some.start] = joined(pieces, len(members))
    found: list[list[str]] = texts.tolist()
    return found


def _residuals(first: SectionResult, values: Mapping[str, Any]) -> Iterator[Piece]:
    if roots := first.trace.residuals:
        residuals = np.column_stack([first.trace.steps[symbol].residual(values) for symbol in roots]).tolist()
        yield ',"residuals":'
        yield [dump({key: one for key, one in zip(roots, row, strict=True) if math.isfinite(one)}) for row in residuals]


def _values(table: Any) -> list[Piece]:
    """orjson would write infinity as null. Members of a variant agree in which values are infinite."""
    pieces: list[Piece] = []
    start = 0
    for unlimited, run in groupby((table[:, 0] == math.inf).tolist()):
        end = start + len(list(run))
        pieces += [",", ",".join(['"inf"'] * (end - start)) if unlimited else _lists(table[start:end].T)]
        start = end
    return pieces[1:]


def _verdicts(first: SectionResult, values: Mapping[str, Any]) -> Iterator[Piece]:
    yield ',"verdicts":['
    for number, check in enumerate(first.checks.values()):
        yield "," * bool(number)
        if check.required is None or math.isnan(check.value):
            yield dump_text(check.verdict)
        else:
            yield list(map(('"fail"', '"pass"').__getitem__, at_least(values[check.symbol], check.required).tolist()))
    yield "]"


def _lists(table: Any) -> list[str]:
    text = orjson.dumps(np.ascontiguousarray(table), option=orjson.OPT_SERIALIZE_NUMPY)
    return str(memoryview(text)[2:-2], "ascii").split("],[")
