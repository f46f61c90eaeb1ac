"""Unit load cases, each with its signal of a history, and steady cases beside them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from haigh.base.errors import InputError, quoted
from haigh.base.quantities import read_quantity
from haigh.base.units import DIMENSIONLESS, parse_unit
from haigh.components.excerpt import Excerpt
from haigh.datafiles.signals import Signal, open_signals
from haigh.datafiles.states import Stresses
from haigh.extensions.registry import Registry
from haigh.fields.pairing import paired
from haigh.tables.titles import bare_unit, known_unit


@dataclass(frozen=True)
class Superposition:
    units: Sequence[Stresses]
    steady: Sequence[Stresses]
    # Of the stresses.
    unit: str | None
    history: Path
    columns: Sequence[str]
    # For each unit case, the load that it was solved for. It is empty if the signals are plain multipliers.
    solved_for: Sequence[str]
    # The other keys of the history, as a component types them.
    keys: Mapping[str, Any]
    reduction: str | None
    load_type: str | None

    def __post_init__(self) -> None:
        for state in self.states:
            state.require_load()
            if state.state.kind == "harmonic":
                raise state.file.fault("", "a harmonic result is a whole cycle by itself. Use static load cases.")
        if self.solved_for and len(self.solved_for) != len(self.units):
            raise InputError.at("", "--solved-for", f"give it once for each of the {len(self.units)} unit load cases.")

    @property
    def states(self) -> list[Stresses]:
        return [*self.units, *self.steady]

    def factors(self, registry: Registry) -> list[float]:
        """For each unit case: from its file's numbers to MPa for each unit of its signal."""
        excerpt = Excerpt(**{key: value for key, value in self.keys.items() if hasattr(Excerpt, key)})
        signals = open_signals(self.history, excerpt, self.columns, len(self.units), registry)
        loads = map(_solved_load, signals, self.solved_for or [""] * len(signals))
        return [state.scale(self.unit) / load for state, load in zip(self.units, loads, strict=True)]

    def chunks(self, factors: Sequence[float]) -> Iterator[tuple[Any, Any]]:
        """Labels; and for each node, a tensor for each signal and then the steady one."""
        scales, width = [*factors, *(one.scale(self.unit) for one in self.steady)], len(self.units[0].labels)
        for chunks in paired(*self.states):
            tensors = np.zeros((len(chunks[0]), len(factors) + 1, 6))
            for number, (rows, scale) in enumerate(zip(chunks, scales, strict=True)):
                tensors[:, min(number, len(factors))] += rows[:, width:] * scale
            yield chunks[0][:, :width], tensors

    def load_case(self, tensors: Any) -> dict[str, Any]:
        """One node's, as a component types it."""
        cycle = {"history": str(self.history.absolute()), **({"columns": list(self.columns)} if self.columns else {})}
        cycle |= {**self.keys, "unit": "MPa", "tensors": tensors[:-1].tolist(), "steady": tensors[-1].tolist()}
        return {"name": "history", self.load_type or "bending": cycle} | (
            {"reduce": self.reduction} if self.reduction else {}
        )


def _solved_load(signal: Signal, typed: str) -> float:
    """In the signal's own unit."""
    channel, place = signal.channel, f"column {signal.channel.name}"
    stated = [text for text in map(bare_unit, [channel.unit] if channel.unit else channel.hints) if text]
    if not typed:
        if stated:
            cure = f'Say what load its case was solved for, as in --solved-for "1 {stated[0]}".'
            raise signal.file.fault(place, f"it is in {stated[0]}, and so no plain multiplier. {cure}")
        return 1.0
    number, _, unit = typed.strip().partition(" ")
    try:
        if unit.strip() in stated or not (stated or unit):
            load = float(read_quantity(number, "1").value)
        elif not stated:
            raise ValueError(f"{place} of {signal.file.path.name} states no unit. Give a plain number, in its unit.")
        elif not known_unit(stated[0]) or stated[1:]:
            raise ValueError(f"{place} is in {' or '.join(stated)}. Give the load in just that unit.")
        else:
            own = parse_unit(known_unit(stated[0]))
            load = float(own.from_base(read_quantity(typed, known_unit(stated[0])).value))
            if own.dimension == DIMENSIONLESS and not unit:
                raise ValueError(f"{place} is in {stated[0]}. Add that unit.")
        if not load:
            raise ValueError(f"{quoted(typed)} is no load. Give the one that the case was solved for.")
    except ValueError as error:
        raise InputError.at("", "--solved-for", str(error)) from None
    return load
