"""The standard's own damage equations, frozen, for the cycles of many signals at once."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from haigh.plugin import ArrayFunction, Calculation, Compute, DamageDemand, original_name
from haigh.plugin.compiling import Lines, NoSourceError, Term, names_for_source
from haigh_plugins.load_kinds import History
from haigh_plugins.rainflow.counting import Samples, stream_reversals
from haigh_plugins.rainflow.hysteresis import Loops
from haigh_plugins.rainflow.kernels import compiler
from haigh_plugins.rainflow.multiaxial.loads import LEAST_RANGE, Rows

# With fewer samples than this, NumPy is done before the equations are compiled.
COMPILE_FROM = 10_000_000
_LOOP = """
def sums(spans, means, times, ends, found):
    start = 0
    for row in range(len(ends)):
        {totals} = 0.0
        own = spans[start : ends[row]], means[start : ends[row]], times[start : ends[row]]
        for index in range(ends[row] - start):
            amplitude, mean, cycles = max(own[0][index], {least!r}) * 0.5, own[1][index], own[2][index] * {repeats!r}
            {body}
        {stores}
        start = ends[row]
"""


class Trial(NamedTuple):
    """Damage under one criterion, with the loads at a scale."""

    plan: Mapping[str, Any]
    scale: float


@dataclass(frozen=True)
class Equations:
    """Plain data, so that it can go to another machine."""

    # First the damage itself. Then for each required criterion, the damage at its margin.
    trials: Sequence[Trial]
    growing: Sequence[str]
    holds: Sequence[str]
    repeats: float
    # The damage that is allowed, and the required life to which that is scaled, if there is one.
    limit: float
    life: float | None
    # Under strain-life: the local amplitude for a nominal one, and the trials with a loop's own mean.
    cyclic_curve: Mapping[str, Any] | None = None
    looped: Sequence[Trial] = ()

    def allowed(self, cycles: Samples) -> Any:
        return self.limit * cycles / self.life if self.life else self.limit


def equations_of(calculation: Calculation, stem: str, follows_loops: bool) -> Equations:
    """For the cycles of the calculation's history, as amplitudes and means of the load `stem`."""
    life, point, growth = calculation.standard.life, calculation.point, calculation.load_growth()
    assert point.counted is not None and isinstance(point.counted.load, History)
    varying = [f"{stem}_a", f"{stem}_m", life.cycles]
    demands = [DamageDemand({}, 1.0), *(growth.demands.values() if growth.growing else ())]

    def trials(*more: str) -> list[Trial]:
        return [
            Trial(calculation.function(life.damage, [*varying, *more], demand.choices), demand.margin)
            for demand in demands
        ]

    limit = float(calculation.value(life.limit)) if life.limit in calculation.standard.symbols else 1.0
    required = float(point.supplied[life.required].value) if life.required in point.supplied else None
    equations = Equations(trials(), growth.growing, growth.holds, point.counted.load.repeats, limit, required)
    if follows_loops:
        return replace(equations, cyclic_curve=calculation.function("sigma_a", varying[:2]), looped=trials("sigma_m"))
    return equations


class Damage:
    """It gives a row for each signal: its damage in each trial, and then its number of cycles."""

    def __init__(self, equations: Equations, compute: Compute, work: float = 0) -> None:
        self.equations = equations
        self._thawed = {
            id(plan): ArrayFunction(plan, compute)
            for plan in (equations.cyclic_curve, *(one.plan for one in (*equations.trials, *equations.looped)))
            if plan
        }
        self._compiled = _compiled(self._source()) if work >= COMPILE_FROM and compiler() else None

    def of(self, rows: Rows) -> Samples:
        trials, times = self.equations.trials, rows.times
        if self._compiled:
            self._compiled(
                rows.range, rows.mean, times, rows.ends, found := np.empty((len(rows.ends), len(trials) + 1))
            )
            return found
        each = [self._each(trial, rows.range, rows.mean, times) for trial in trials]
        return np.column_stack([*map(rows.summed, each), rows.summed(times) * self.equations.repeats])

    def of_loops(self, signal: Samples) -> list[float]:
        curve, loops = self.equations.cyclic_curve, Loops(np.concatenate(list(stream_reversals([signal]))))
        assert curve is not None
        cycles = vars(loops.cycles).values()

        def local(amplitudes: Samples) -> Any:
            return self._thawed[id(curve)](dict(zip(curve["varying"], (amplitudes, 0 * amplitudes), strict=True)))

        means = {scale: loops.local_means(local, scale) for scale in {one.scale for one in self.equations.looped}}
        sums = [self._each(trial, *cycles, means[trial.scale]).sum() for trial in self.equations.looped]
        return [*sums, len(loops.cycles.count) * self.equations.repeats]

    def harmless_amplitude(self) -> float:
        """The largest, about no mean, that does no damage in any trial."""
        spans = np.geomspace(LEAST_RANGE, 2e4, 4000)
        harmful = sum(self._each(trial, spans, 0 * spans, 1 + 0 * spans) != 0 for trial in self.equations.trials)
        return float(np.append(0, spans)[np.argmax(np.append(harmful, 1) > 0)]) / 2

    def _each(self, trial: Trial, spans: Samples, means: Samples, times: Samples, *local: Samples) -> Samples:
        if not len(spans):
            return spans
        thawed, columns = self._thawed[id(trial.plan)], (np.maximum(spans, LEAST_RANGE) / 2, means)
        values = dict(zip(trial.plan["varying"], (*columns, times * self.equations.repeats, *local), strict=True))
        if trial.scale != 1:
            plain = thawed.at(values)
            values = values | {symbol: values[symbol] * trial.scale for symbol in self._grown(trial)}
            values |= {symbol: plain.value(symbol) for symbol in self._held(trial)}
        return np.broadcast_to(thawed(values), spans.shape)

    def _grown(self, trial: Trial) -> list[str]:
        return [one for one in trial.plan["varying"][:2] if original_name(one).endswith(tuple(self.equations.growing))]

    def _held(self, trial: Trial) -> list[str]:
        return [symbol for symbol in self.equations.holds if symbol in trial.plan["cases"]]

    def _source(self) -> str:
        lines, results = Lines(), list[Term]()
        try:
            for trial in self.equations.trials:
                thawed = self._thawed[id(trial.plan)]
                known: dict[str, Term] = dict(zip(trial.plan["varying"], ("amplitude", "mean", "cycles"), strict=True))
                terms = lines.of(thawed, known)
                if trial.scale != 1:
                    known |= {symbol: f"({known[symbol]} * {float(trial.scale)!r})" for symbol in self._grown(trial)}
                    terms = lines.of(thawed, known | {symbol: terms[symbol] for symbol in self._held(trial)})
                results.append(terms[thawed.target])
        except NoSourceError:
            return ""
        sums = {f"total{number}": term for number, term in enumerate([*results, "cycles"])}
        return _LOOP.format(
            totals=" = ".join(sums),
            least=LEAST_RANGE,
            repeats=float(self.equations.repeats),
            body="; ".join([*lines.text, *(f"{name} += {term}" for name, term in sums.items())]),
            stores="; ".join(f"found[row, {number}] = {name}" for number, name in enumerate(sums)),
        )


@lru_cache(maxsize=8)
def _compiled(source: str) -> Callable[..., None] | None:
    if not source:
        return None
    settings = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract"}}
    names = names_for_source(compiler().njit(forceinline=True, **settings))
    exec(source, names)
    sums: Callable[..., None] = compiler().njit(**settings)(names["sums"])
    return sums
