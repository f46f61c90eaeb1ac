"""The one encoder of records. It writes a batch a column at a time, and one result is a batch of one."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import groupby
from typing import Any

import numpy as np
import orjson

from haigh.base.jsontext import Piece, dump, dump_text, entries, joined, spelt
from haigh.calculation.verdicts import VERDICTS, grade
from haigh.results.batch import Batch, Place
from haigh.results.document import Encoded, asked, frame, share
from haigh.results.places import SectionResult
from haigh.results.spectra import share_spectra

_SPELT = np.array(list(map(dump_text, VERDICTS)), dtype=object)


class BatchEncoder:
    def __init__(self) -> None:
        # The documents that the records name, by digest.
        self.shared: dict[str, str] = {}
        self._frames: dict[int, tuple[SectionResult, str]] = {}
        self._last_context: tuple[Mapping[str, Any], str] = {}, ""

    def _frame(self, first: SectionResult) -> str:
        """Batches share variants. Each is kept here, so that its id stays its own."""
        if id(first) not in self._frames:
            self._frames[id(first)] = first, entries(frame(first, self.shared))
        return self._frames[id(first)][1]

    def _context(self, batch: Batch) -> str:
        """Many batches have the same one."""
        if batch.context != self._last_context[0]:
            self._last_context = batch.context, share(batch.context, self.shared)
        return self._last_context[1]

    def encode(self, batch: Batch, names: Sequence[str], size: int) -> Iterator[Encoded]:
        """`size` records at a time."""
        context = self._context(batch)
        for start in range(0, len(batch), size):
            some = slice(start, min(start + size, len(batch)))
            verdicts, warnings = batch.verdicts[some], batch.warnings[some]
            pieces: list[Piece] = ['"component":', list(map(dump_text, names[some])), ',"standard":']
            pieces += [dump(batch.standard), ',"verdict":"', verdicts, f'","context":"{context}","warnings":']
            pieces += [spelt(warnings, cache(dump)), ',"sections":[']
            for number, place in enumerate(batch.places):
                pieces += ["," * bool(number), *self._section(place, some)]
            pieces += ["]", self._cautious(batch, some) if batch.readings else ""]
            yield Encoded(batch.standard, verdicts, pieces)

    def _section(self, place: Place, some: slice) -> list[Piece]:
        names = ['{"name":', spelt(place.sections[some], dump_text), ',"load":', spelt(place.loads[some], dump_text)]
        if place.spectrum:
            names += [',"spectrum":"', share_spectra(place.spectrum, some, self.shared), '"']
        return [*names, ",", *_results(place, [self._frame(variant.first) for variant in place.variants], some), "}"]

    def _cautious(self, batch: Batch, some: slice) -> list[str]:
        found: list[list[str]] = [[] for _ in range(some.stop - some.start)]
        for reading in batch.readings:
            start = f'{{"questions":{dump(asked(reading.questions, self.shared))},"sections":['
            texts = [(place.present[some], joined(self._section(place, some), len(found))) for place in reading.places]
            for member in np.flatnonzero(reading.present[some]).tolist():
                found[member].append(f"{start}{','.join(own[member] for present, own in texts if present[member])}]}}")
        return [f',"cautious":[{",".join(own)}]' if own else "" for own in found]


def _results(place: Place, frames: Sequence[str], some: slice) -> list[list[str]]:
    """For each member: what comes before its values, most of those, and the rest. The long text is never copied."""
    texts = np.full((3, some.stop - some.start), "", dtype=object)
    rows = {
        symbol: row
        for row, symbol in enumerate({one: 0 for variant in place.variants for one in variant.first.trace.steps})
    }
    every = np.empty((len(rows), texts.shape[1]))
    for symbol, row in zip(rows, every, strict=True):
        value = place.values[symbol]
        row[:] = value[some] if isinstance(value, np.ndarray) and value.ndim else value
    every += 0.0  # turns -0.0 into 0.0
    verdicts = {key: _SPELT[grade(place.checks[key][some], margin)] for key, margin in place.margins.items()}
    for variant, start in zip(place.variants, frames, strict=True):
        members = variant.members[slice(*np.searchsorted(variant.members, (some.start, some.stop)))]
        if not len(members):
            continue
        first = variant.first
        own = members - some.start
        table = every[:, own][[rows[symbol] for symbol in first.trace.steps]]
        most, *rest = _values(table) or [""]
        parts = (
            [start, *_residuals(first, table), ',"values":['],
            [most],
            [*rest, "]", *_verdicts(first, verdicts, own)],
        )
        for text, pieces in zip(texts, parts, strict=True):
            text[own] = joined(pieces, len(members))
    found: list[list[str]] = texts.tolist()
    return found


def _residuals(first: SectionResult, table: Any) -> Iterator[Piece]:
    if roots := first.trace.residuals:
        values = dict(zip(first.trace.steps, table, strict=True))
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


def _verdicts(first: SectionResult, required: Mapping[str, Any], members: Any) -> Iterator[Piece]:
    yield ',"verdicts":['
    for number, check in enumerate(first.checks.values()):
        yield "," * bool(number)
        yield dump_text(check.verdict) if check.required is None else required[check.key][members].tolist()
    yield "]"


def _lists(table: Any) -> list[str]:
    text = orjson.dumps(np.ascontiguousarray(table), option=orjson.OPT_SERIALIZE_NUMPY)
    return str(memoryview(text)[2:-2], "ascii").split("],[")
