"""One load state of an FE result: which it is, in what unit, and the names of its places."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from haigh.base.errors import quoted
from haigh.base.quantities import LARGEST, Quantity, read_quantity
from haigh.datafiles.opening import DataFile
from haigh.extensions.reader import COMPONENTS, Mesh, ReadOptions, Solution, State
from haigh.extensions.registry import Registry
from haigh.tables.titles import known_unit

CHUNK_NODES = 100_000
_LISTED = 8
_NO_LOAD = {
    "mode": "is a mode shape, whose scale is arbitrary. Use the result of a static, transient or steady-state step.",
    "half_harmonic": (
        "is a mode shape, or one part of a harmonic result. Export the stresses at the worst phase as a static state."
    ),
}


class Wanted(NamedTuple):
    """Which of a file's states the user has asked for."""

    step: int | None = None
    result: int | None = None


def open_solution(path: Path, options: ReadOptions, registry: Registry) -> DataFile:
    file = DataFile(path, replace(options, wanted="field"), registry)
    if not isinstance(file.content, Solution) or not file.content.states:
        raise file.fault(
            "", f"it holds a history ({file.reader.title}), and no stresses at nodes. Name it in a component."
        )
    if options.array and file.reader.name != "vtu" and file.is_shipped:
        raise file.fault("--array", "it applies to .vtu files only. Leave it out.")
    return file


class Stresses:
    """`count` and `facts` hold once `chunks` has been read to its end."""

    def __init__(self, file: DataFile, wanted: Wanted) -> None:
        assert isinstance(file.content, Solution)
        self.file, self.wanted, self.notices = file, wanted, list[str]()
        self.number = self._chosen(file.content.states)
        self.state = file.content.states[self.number - 1]
        self.labels = tuple(self.state.labels)
        self.count, self.done = 0, 0.0
        self._least, self._greatest = np.full(6, np.inf), np.full(6, -np.inf)

    def _chosen(self, states: Sequence[State]) -> int:
        """The number of the state to read, counting from 1."""
        step, result = self.wanted
        loads = [number for number, state in enumerate(states, 1) if state.kind != "mode"] or [1]
        if step is not None or result is not None or len(loads) > 1:
            return self._asked_for(states)
        if len(states) > 1:
            self.notices.append(f"left out {len(states) - 1} mode shapes.")
        return loads[0]

    def _asked_for(self, states: Sequence[State]) -> int:
        def listed(numbers: Sequence[int]) -> str:
            named = (f"{number} is {states[number - 1].title or 'the only one'}" for number in numbers[:_LISTED])
            return "; ".join(named) + ("; haigh inspect lists the rest" if numbers[_LISTED:] else "")

        step, result, numbers = *self.wanted, range(1, len(states) + 1)
        of_step = [number for number in numbers if step is not None and states[number - 1].step == step]
        if step and of_step and step in numbers and of_step[-1] != step:
            readings = f"the last increment of that step, or the result of that number: {listed([of_step[-1], step])}."
            raise self.file.fault(f"--step {step}", f"it could mean {readings} Use --result.")
        if of_step[1:] and states[of_step[-1] - 1].kind == "harmonic":
            raise self.file.fault(f"--step {step}", f"it has several frequencies: {listed(of_step)}. Use --result.")
        if (number := of_step[-1] if of_step else step or result) is None or number not in numbers:
            cause = f"it holds {len(states)} stress result(s), of steps, increments or frames: {listed(numbers)}."
            raise self.file.fault("", f"{cause} Choose with --result, or twice for both ends of the cycle.")
        if step and not of_step and states[number - 1].step is not None:
            self.notices.append(f"it has no step {step}, so --step took result {listed([number])}.")
        return number

    def require_load(self) -> None:
        if refusal := _NO_LOAD.get(self.state.kind):
            raise self.file.fault("", f"result {self.number} ({self.state.title}) {refusal}")

    def scale(self, typed: str | None) -> float:
        """From the file's numbers to MPa."""
        own = known_unit(self.state.unit) or self.state.unit
        try:
            scales = [float(read_quantity(Quantity(1, unit), "MPa").value) for unit in (typed, own) if unit]
        except ValueError as error:
            raise self.file.fault("--unit", str(error)) from None
        if not scales:
            raise self.file.fault("--unit", "the file states no unit. Add one, such as --unit MPa.")
        if not np.isclose(scales[0], scales[-1], rtol=1e-9, atol=0):
            raise self.file.fault("--unit", f"the file says {quoted(own)}. Make them agree.")
        return scales[0]

    def chunks(self) -> Iterator[Any]:
        """Rows of labels and stresses. Each chunk but the last has CHUNK_NODES, so that two files stay in step."""
        width = len(self.labels) + (12 if self.state.kind == "harmonic" else 6)
        held: list[Any] = []
        self.count = 0
        for block in self.file.blocks(self.state.chunks, width):
            self._take(block.values)
            self.done, waiting = block.done, self.count % CHUNK_NODES + len(block.values)
            self.count += len(block.values)
            held.append(block.values)
            if waiting >= CHUNK_NODES:
                rows, whole = np.concatenate(held) if held[1:] else held[0], waiting - waiting % CHUNK_NODES
                yield from (rows[start : start + CHUNK_NODES] for start in range(0, whole, CHUNK_NODES))
                held = [rows[whole:]] if whole < waiting else []
        if not self.count:
            raise self.file.fault("", "it holds no stresses. Export the six components of the stress tensor.")
        if held:
            yield np.concatenate(held)

    def _take(self, rows: Any) -> None:
        columns = np.ascontiguousarray(rows.T)
        least, greatest = columns.min(axis=1), columns.max(axis=1)
        if not -LARGEST < least.min() <= greatest.max() < LARGEST:
            index = int(np.argmin((np.abs(rows) < LARGEST).all(axis=1)))
            place = self.place(rows[index], self.count + index + 1)
            raise self.file.fault(place, "a stress there is not a finite number. Export the result again.")
        self._least = np.minimum(self._least, least[len(self.labels) :].reshape(-1, 6).min(axis=0))
        self._greatest = np.maximum(self._greatest, greatest[len(self.labels) :].reshape(-1, 6).max(axis=0))

    def label(self, number: float) -> str:
        return str(self.state.words.get(number, f"{number:.15g}"))

    def place(self, labels: Any, entry: int) -> str:
        """The file's own name for a row, or else its number among them."""
        named = (f"{name} {self.label(float(number))}" for name, number in zip(self.labels, labels, strict=False))
        return ", ".join(named) or f"entry {entry}"

    def mesh(self) -> Mesh | None:
        with self.file.guarded():
            return self.state.mesh() if self.state.mesh else None

    def described(self) -> dict[str, Any]:
        ends = {"least": self._least, "greatest": self._greatest}
        about = {
            "result": self.number,
            "title": str(self.state.title),
            "kind": self.state.kind,
            "unit": self.state.unit,
        }
        about |= {"step": self.state.step, "labels": list(self.labels), "count": self.count}
        return about | {end: dict(zip(COMPONENTS, values.tolist(), strict=True)) for end, values in ends.items()}

    def facts(self) -> dict[str, Any]:
        return {
            "file": str(self.file.path.absolute()),
            **self.file.facts(),
            "step": self.wanted.step,
            "state": self.described(),
        }
