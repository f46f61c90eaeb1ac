"""The warnings of a batch's members, each worded with its own names and numbers."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import groupby, repeat
from typing import Any, TypeVar

import numpy as np

from haigh.auditing.ways import Traced, Way
from haigh.base.equal_groups import combined, groups
from haigh.base.errors import quoted
from haigh.calculation.equation import PLACEHOLDER
from haigh.calculation.trace import fill
from haigh.pipeline.assessment import Assessment
from haigh.pipeline.evaluation import PointEvaluation
from haigh.pipeline.recording import general_warnings
from haigh.pipeline.warnings import located, of_places, used_by
from haigh.results.batch import Place

Made = TypeVar("Made")


class Wording:
    """Members mix a few ways in very many orders, so what one way says is found once."""

    def __init__(self) -> None:
        self._local: dict[object, list[list[str]]] = {}
        self._general: dict[object, tuple[str, ...]] = {}
        self._inputs: dict[int, frozenset[str]] = {}
        self._made: dict[object, tuple[Sequence[Assessment], Any]] = {}
        self._located = cache(located)

    def once(self, parts: Sequence[Assessment], make: Callable[[Sequence[Assessment]], Made]) -> Made:
        """What follows from the assessments of some sections alone, which many families share."""
        if (key := tuple(map(id, parts))) not in self._made:
            self._made[key] = parts, make(parts)
        made: Made = self._made[key][1]
        return made

    def warnings(
        self, parts: Sequence[Assessment], traced: Sequence[Traced], places: Sequence[Place]
    ) -> list[tuple[str, ...]]:
        """For each member. `traced` and `places` have an entry for each evaluation of the `parts`."""
        arrays = [evaluation for part in parts for evaluation in part.as_entered]
        owners = ((number, found.point.label) for number, part in enumerate(parts) for found in part.as_entered)
        sections = [[row for row, _ in rows] for _, rows in groupby(enumerate(owners), lambda pair: pair[1])]
        # For each place and member, the number of its way.
        taken = np.empty((len(places), len(places[0].sections)), dtype=np.intp)
        for row, variants in zip(taken, traced, strict=True):
            for number, (_, members) in enumerate(variants):
                row[members] = number
        warnings: list[tuple[str, ...]] = [()] * taken.shape[1]
        for members in groups(combined(taken, len(warnings))):
            ways = [variants[number][0] for variants, number in zip(traced, taken[:, members[0]].tolist(), strict=True)]
            general = self._of_component(parts, ways, arrays)
            local = [texts for rows in sections for texts in self._of_section(rows, ways, arrays)]
            if any(local):
                for member in members.tolist():
                    worded = map(_worded, ways, local, places, repeat(member))
                    warnings[member] = (*general, *self._located(tuple(worded)))
            elif general:
                for member in members.tolist():
                    warnings[member] = general
        return warnings

    def _of_component(
        self, parts: Sequence[Assessment], ways: Sequence[Way], arrays: Sequence[PointEvaluation]
    ) -> tuple[str, ...]:
        if (key := (*map(id, parts), id(ways[0]), *map(self._inputs_read, ways))) not in self._general:
            self._general[key] = tuple(general_warnings(parts[0], list(map(Way.at, ways, arrays))))
        return self._general[key]

    def _inputs_read(self, way: Way) -> frozenset[str]:
        if id(way) not in self._inputs:
            inputs = way.evaluation.method.vocabulary.symbols
            self._inputs[id(way)] = frozenset(used_by([way.evaluation]) & inputs.keys())
        return self._inputs[id(way)]

    def _of_section(
        self, rows: Sequence[int], ways: Sequence[Way], arrays: Sequence[PointEvaluation]
    ) -> list[list[str]]:
        if (key := tuple(id(ways[row]) for row in rows)) not in self._local:
            self._local[key] = of_places([ways[row].at(arrays[row]) for row in rows])
        return self._local[key]


def _worded(way: Way, texts: Sequence[str], place: Place, member: int) -> tuple[str, str, tuple[str, ...]]:
    """A member's section and load case, and its warnings with its own numbers in the place of the traced ones."""
    reworded = {}
    if texts:
        for message, text in way.evaluation.trace.fired.items():
            if symbols := PLACEHOLDER.findall(message):
                reworded[text] = fill(message, place.numbers(symbols, member), way.evaluation.method.units)
    label = f"section {quoted(place.sections[member])}"
    return label, place.loads[member], tuple(reworded.get(text, text) for text in texts)
