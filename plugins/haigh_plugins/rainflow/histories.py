"""A history or spectrum as a load case: counted, its damage summed, and its largest cycle traced in full."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from haigh import Cycles
from haigh.plugin import Calculation, Counting, Cycle, CycleTable, Point, Spectrum, Supplied
from haigh.plugin.files import ReaderError
from haigh_plugins.load_kinds import PROCEDURE, History, Matrix, Weibull
from haigh_plugins.rainflow import hysteresis, spectra
from haigh_plugins.rainflow.counting import METHODS, Samples, stream_reversals
from haigh_plugins.rainflow.envelope import Envelope
from haigh_plugins.rainflow.sources import Measured, Origin, Ready, UncountableError
from haigh_plugins.rainflow.tally import Tally

_BATCH = 200_000
_NO_ORDER = (
    "a matrix or distribution has no order, which the local mean stresses need. Use the history, or stress-life."
)


def counted(counting: Counting) -> Point:
    point = counting.calculation.point
    assert point.counted is not None and isinstance(point.counted.load, History)
    # A moment loads two fibres. Stress-life takes the worse for each cycle, but a loop's mean depends on its path.
    has_two_fibres = counting.rule.follows_loops and point.counted.form.unit == "N*mm"
    try:
        fibres = [
            _Fibre(counting, point.counted, point.counted.load, sign).counted()
            for sign in (1, -1)[: 1 + has_two_fibres]
        ]
    except ReaderError as error:
        return replace(point, refusal=error.problems[0].message)
    except UncountableError as error:
        return replace(point, refusal=str(error))
    damage = counting.calculation.standard.life.damage
    return max(fibres, key=lambda fibre: float(np.nan_to_num(fibre.supplied[damage].value, nan=math.inf)))


@dataclass(frozen=True)
class _Damage:
    """The standard's own equations, for the cycles of one history."""

    calculation: Calculation
    stem: str
    repeats: float

    def columns(self, span: Samples, mean: Samples, count: Samples) -> dict[str, Samples]:
        cycles = self.calculation.standard.life.cycles
        return {f"{self.stem}_a": span / 2, f"{self.stem}_m": mean, cycles: count * self.repeats}

    def of(self, columns: Mapping[str, Samples], symbol: str = "") -> Samples:
        shape = np.broadcast_shapes(*map(np.shape, columns.values()))
        return np.broadcast_to(
            self.calculation.value_for(symbol or self.calculation.standard.life.damage, columns), shape
        )

    def of_cycles(self, span: Samples, mean: Samples, count: Samples) -> Samples:
        return self.of(self.columns(span, mean, count))

    def local_amplitude(self, amplitudes: Samples) -> Samples:
        parts = (amplitudes[start : start + _BATCH] for start in range(0, len(amplitudes), _BATCH))
        return np.concatenate(
            [self.of({f"{self.stem}_a": part, f"{self.stem}_m": 0 * part}, "sigma_a") for part in parts]
        )


class _Classes(NamedTuple):
    """The cycles of one pass. Where there are very many, `means` has two rows: the ends of each class."""

    spans: Samples
    means: Samples
    counts: Samples


class _Count(NamedTuple):
    """A load's cycles: for the record, and for the duty cycle."""

    origin: Origin
    damage: _Damage
    tally: Tally
    table: CycleTable


class _Tallying:
    """Sums the damage cycle by cycle, and keeps the cycles in classes too."""

    def __init__(self, damage: _Damage) -> None:
        self.damage, self.tally, self._envelope = damage, Tally(4), Envelope()

    def add(self, cycles: Cycles) -> None:
        for span, mean, count in _batches(cycles):
            self.tally.add(span, mean, count * self.damage.repeats, self.damage.of_cycles(span, mean, count))
            self._envelope.add(span, mean, count)

    def classes(self) -> _Classes:
        rows, is_exact = self.tally.table()
        return (
            _Classes(rows[:, 0], rows[:, 1], rows[:, 2] / self.damage.repeats)
            if is_exact
            else _Classes(*self._envelope.classes())
        )


@dataclass(frozen=True)
class _Fibre:
    counting: Counting
    cycle: Cycle
    history: History
    # -1 for the fibre that a moment pushes.
    sign: int

    @property
    def residue(self) -> str:
        return "repeating" if self.counting.rule.follows_loops else self.history.closing

    def _damage(self, stem: str, calculation: Calculation | None = None) -> _Damage:
        return _Damage(calculation or self.counting.calculation, stem, self.history.repeats)

    def counted(self) -> Point:
        counting, history, form = self.counting, self.history, self.cycle.form
        follows_loops, is_reduced = (
            counting.rule.follows_loops,
            counting.calculation.choices.get("reduction", "none") != "none",
        )
        if isinstance(history, Matrix | Weibull):
            if follows_loops or is_reduced:
                raise UncountableError(_NO_ORDER if follows_loops else "a spectrum takes no reduce. Remove it.")
            count = self._of_ready(
                spectra.source(history, counting.folder.path, form, self._damage(form.stem).of_cycles)
            )
        elif self.cycle.is_superposed or is_reduced:
            from haigh_plugins.rainflow.multiaxial.load_cases import combined_signals

            count = self._of_ready(combined_signals(counting, self.cycle))
        else:
            measured = Measured(history, form.stem, form.unit, self.sign)
            count = self._of_loops(measured) if follows_loops else self._of_signal(measured)
        return self._point(count)

    def _of_ready(self, ready: Ready) -> _Count:
        calculation, origin = self.counting.calculation, ready.origin
        if origin.shown:
            known = {symbol: Supplied(value, "computed") for symbol, value in origin.shown.items()}
            calculation = calculation.at(calculation.point.with_values(known))
        damage = self._damage(origin.stem, calculation)
        if ready.path is not None:
            return _followed(origin, hysteresis.Loops(np.concatenate(list(stream_reversals([ready.path])))), damage)
        tallying = _Tallying(damage)
        tallying.add(ready.cycles)
        return _Count(origin, damage, tallying.tally, CycleTable(damage.columns(*tallying.classes())))

    def _of_signal(self, measured: Measured) -> _Count:
        damage, tallying = self._damage(measured.stem), _Tallying(self._damage(measured.stem))

        def read() -> tuple[Origin, _Classes]:
            return measured.each_cycles(self.counting, self.residue, tallying.add), tallying.classes()

        if self.counting.must_be_exact:
            origin, classes = read()
            self.counting.memory.once(measured, lambda: (origin, classes))
            tally = tallying.tally
        else:
            origin, classes = self.counting.memory.once(measured, read)
            worse_end = np.atleast_2d(damage.of_cycles(*classes)).max(axis=0)
            tally = Tally(4)
            tally.add(
                classes.spans, np.atleast_2d(classes.means).mean(axis=0), classes.counts * damage.repeats, worse_end
            )
        if tally.count < damage.repeats:
            origin = replace(origin, notices=[*origin.notices, "the history never turns back. Check its column."])
        return _Count(origin, damage, tally, CycleTable(damage.columns(*classes)))

    def _of_loops(self, measured: Measured) -> _Count:
        def read() -> tuple[Origin, hysteresis.Loops]:
            origin, reversals = measured.reversals(self.counting)
            return origin, hysteresis.Loops(reversals)

        # Loops always close, whatever the residue.
        key = "loops", replace(measured, history=replace(self.history, residue=None))
        origin, loops = self.counting.memory.once(key, read)
        if not len(loops.cycles.count):
            origin = replace(origin, notices=[*origin.notices, "the history never turns back. Check its column."])
        return _followed(origin, loops, self._damage(measured.stem))

    def _point(self, count: _Count) -> Point:
        origin, damage, table, life = count.origin, count.damage, count.table, self.counting.calculation.standard.life
        local = ["sigma_m"] if table.path else []
        rows, is_exact = count.tally.table()
        is_exact &= np.ndim(table.columns[f"{origin.stem}_m"]) == 1
        if is_exact:
            # Equal cycles count as one level, which matters if damage is not in proportion to their number.
            columns = damage.columns(rows[:, 0], rows[:, 1], rows[:, -2] / damage.repeats)
            rows[:, -1] = damage.of(columns | dict.fromkeys(local, rows[:, 2]))
        total = float(rows[:, -1].sum())
        method = origin.method(hysteresis.METHOD if table.path else METHODS[self.residue])
        digest = next((file["sha256"] for file in Spectrum((), (), origin.facts).files), "")
        computed = partial(Supplied, origin="computed", reference=method, procedure=PROCEDURE, digest=digest)
        supplied = {symbol: computed(value) for symbol, value in origin.levels().items()}
        supplied[life.cycles] = computed(count.tally.count)
        lost = "some of its cycles have no life figure." if math.isnan(total) else ""
        supplied[life.damage] = computed(total, reference=f"Palmgren-Miner sum over each cycle. {method}", reason=lost)
        about: dict[str, Any] = {
            **origin.facts,
            "method": method,
            "exact": is_exact,
            "residue": self.residue,
            "repeats": damage.repeats,
            "symbol": origin.stem,
            "unit": origin.unit,
            "read_as": vars(self.history),
            "min": origin.low,
            "max": origin.high,
            "plan": damage.calculation.function(life.damage, [*table.columns, *local]),
        }
        point = self.counting.calculation.point
        return replace(
            point.with_values(supplied),
            spectrum=Spectrum(("range", "mean", *local, "count", "damage"), rows.tolist(), about),
            notes=tuple(origin.notices),
            cycle_table=table,
            reported=(*point.reported, *origin.facts.get("constants", ())),
        )


def _followed(origin: Origin, loops: hysteresis.Loops, damage: _Damage) -> _Count:
    def path(scale: float) -> dict[str, Samples]:
        return {"sigma_m": loops.local_means(damage.local_amplitude, scale)}

    tally, cycles = Tally(5), loops.cycles
    for span, mean, count, local in _batches(cycles, path(1.0)["sigma_m"]):
        each = damage.of(damage.columns(span, mean, count) | {"sigma_m": local})
        tally.add(span, mean, local, count * damage.repeats, each)
    return _Count(origin, damage, tally, CycleTable(damage.columns(cycles.range, cycles.mean, cycles.count), path))


def _batches(cycles: Cycles, *more: Samples) -> Iterator[list[Samples]]:
    for start in range(0, len(cycles.count), _BATCH):
        yield [array[start : start + _BATCH] for array in (cycles.range, cycles.mean, cycles.count, *more)]
