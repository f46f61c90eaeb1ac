"""The two ends of a field's load cycle, from one state or two."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from haigh.datafiles.states import Stresses
from haigh.fields.pairing import paired
from haigh.steps.reduction import NodeLoads


@dataclass(frozen=True)
class Field:
    first: Stresses
    second: Stresses | None
    # With one state, the other is this multiple of it.
    ratio: float
    unit: str | None
    reduction: str
    # bending or axial, if the user has said which.
    load_type: str | None = None

    def __post_init__(self) -> None:
        for state in self.states:
            state.require_load()
        if len(self.harmonic) > 1 or (self.harmonic and self.ratio != -1):
            cause = "a harmonic result is a whole cycle by itself."
            raise self.harmonic[-1].file.fault("", f"{cause} Give it alone, or beside one static state as its mean.")

    @property
    def states(self) -> list[Stresses]:
        return [self.first, self.second] if self.second else [self.first]

    @property
    def harmonic(self) -> list[Stresses]:
        return [one for one in self.states if one.state.kind == "harmonic"]

    @property
    def cycle(self) -> str:
        if self.harmonic:
            return "a harmonic state about a static mean" if self.second else "a harmonic state"
        return "two load states" if self.second else f"one load state with R = {self.ratio:g}"

    def ends(self, loading: NodeLoads) -> Iterator[tuple[Any, Any, Any]]:
        """Labels, and both tensors in MPa."""
        scales, width = [one.scale(self.unit) for one in self.states], len(self.first.labels)
        for chunks in paired(*self.states):
            labels = chunks[0][:, :width]
            first, *second = (rows[:, width:] * scale for rows, scale in zip(chunks, scales, strict=True))
            if self.harmonic:
                *mean, parts = sorted((first, *second), key=lambda tensors: tensors.shape[1])
                swing = loading.swing(parts[:, :6], parts[:, 6:])
                yield labels, sum(mean) + swing, sum(mean) - swing
            else:
                yield labels, first, second[0] if second else self.ratio * first
