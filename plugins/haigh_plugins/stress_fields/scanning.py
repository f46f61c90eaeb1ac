"""Damage and the standard's other checks at many nodes, from equations that were frozen at one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from haigh.plugin import ArrayFunction, Calculation, Compute, DamageRule, DataFolder, Scanned, rank, reserve
from haigh_plugins.load_kinds import Superposed
from haigh_plugins.rainflow.kernels import compiler
from haigh_plugins.rainflow.multiaxial.damage import Damage, Equations, equations_of
from haigh_plugins.rainflow.multiaxial.load_cases import (
    chosen_reduction,
    constants_of,
    is_brittle,
    read_signals,
    static_levels,
)
from haigh_plugins.rainflow.multiaxial.loads import Loads
from haigh_plugins.rainflow.multiaxial.reductions import REDUCTIONS, is_proportional
from haigh_plugins.rainflow.multiaxial.search import UNCHOSEN, Search, own_choice, peaks
from haigh_plugins.tensors import von_mises

# Without the extra `fast`, about a minute.
_LONG = 50_000_000
_AUTOMATIC = "Signed von Mises stress where the loading is proportional, and elsewhere Findley's criterion"
Plan = Mapping[str, Any]


@dataclass(frozen=True)
class Checks:
    """Each plan with its margin."""

    # Of the least, greatest and peak stress: the required checks, and the fatigue criteria, which rank harmless nodes.
    static: Mapping[str, tuple[Plan, float]]
    criteria: Sequence[tuple[Plan, float]]
    # Of the damage and the cycles.
    summed: Mapping[str, tuple[Plan, float]]
    # The damage of the largest cycle, by its amplitude, mean and peak. Where it has none, no cycle of the node counts.
    scope: Plan
    unavailable: Sequence[str]


@dataclass(frozen=True)
class Scanner:
    loads: Loads = field(compare=False)
    repeating: bool
    equations: Equations
    checks: Checks
    constants: Mapping[str, float] = field(compare=False)
    reduction: str
    is_brittle: bool
    damage_symbol: str
    _searches: dict[float, Search] = field(default_factory=dict, compare=False)

    @property
    def description(self) -> str:
        if self.reduction == UNCHOSEN and not self.is_brittle:
            return _AUTOMATIC
        return REDUCTIONS["normal_plane" if self.reduction == UNCHOSEN else self.reduction].title

    def budget(self) -> float:
        return 3e8 if compiler() else 3e6

    @property
    def measure(self) -> str:
        return "von_mises"

    def efforts(self, tensors: Any, searching: bool = True) -> Any:
        if not searching:
            return np.full(len(tensors), self.loads.length + 100.0)
        names = own_choice(self.loads, tensors, self.reduction, self.is_brittle)
        signals = np.select([names == name for name in REDUCTIONS], [one.effort for one in REDUCTIONS.values()])
        return (signals / 10 if self.loads.has_one_signal else signals).clip(1) * (self.loads.length + 100.0)

    def advice(self, work: float) -> str:
        return 'this will take long. The extra fast is some 100 times quicker: pip install ".[fast]".' * (
            work > _LONG and not self.loads.has_one_signal and compiler() is None
        )

    def under(self, calculations: Sequence[Calculation]) -> "Scanner":
        return scanner_of(calculations, self.loads.samples, self.equations.cyclic_curve is not None)

    def scan(self, tensors: Any, work: float, compute: Compute, frames: Any = None) -> Scanned:
        if work not in self._searches:
            sums = Damage(self.equations, compute, work)
            self._searches[work] = Search(replace(self.loads, work=work), sums, self.constants, prunes=True)
        names = own_choice(self.loads, tensors, self.reduction, self.is_brittle)
        found = self._searches[work].at(tensors, names, frames)
        cycles, low, high = found.own[:, -3:].T
        is_known = self.reduction == "von_mises" and not self.is_brittle
        largest = np.maximum(-low, high) if is_known else peaks(self.loads, tensors, self.is_brittle)
        is_stress = np.isin(names, [name for name, one in REDUCTIONS.items() if one.has_signal])
        levels, checks = static_levels(low, high, largest, is_stress), self.checks
        peak = levels[2]

        def run(plan: Plan, *columns: Any) -> Any:
            return ArrayFunction(plan, compute)(dict(zip(plan["varying"], columns, strict=True))) + 0 * peak

        amplitude, mean = (high - low) / 2, (high + low) / 2
        lost = np.isnan(run(checks.scope, amplitude, mean, peak)) & ~(amplitude < 1e-4)
        damage, at_margin = np.where(lost, np.nan, found.damages[:, 0]), found.damages[:, 1:].max(axis=1, initial=0)
        static = {key: (run(plan, *levels), margin) for key, (plan, margin) in checks.static.items()}
        summed = {key: (run(plan, damage, cycles), margin) for key, (plan, margin) in checks.summed.items()}
        with np.errstate(all="ignore"):
            # Where the loads at the margin have no life figure, the margin is not met.
            held = np.where(
                at_margin == 0, np.inf, np.nan_to_num(self.equations.allowed(cycles) / at_margin, posinf=np.inf)
            )
            fatigue = reserve([*summed.values(), (np.where(np.isnan(damage), np.nan, held), 1.0)])
            passes = np.where(damage == 0, np.inf, self.equations.limit / damage)
            strength = reserve([*static.values(), *[(np.nan, 1.0)] * len(checks.unavailable), (np.inf + peak, 1.0)])
            factors = [run(plan, low, high, peak) / margin for plan, margin in checks.criteria]
            factor = np.fmin.reduce(factors or [1 / amplitude])
            # With no damage even at the margin, the largest cycle says how far off that is.
            nearest = np.where((fatigue == np.inf) & bool(factors), np.fmax(factor, 1), fatigue)
            whole = reserve([(nearest, 1.0), (strength, 1.0)])
            by_fatigue = np.nan_to_num(np.where(fatigue == np.inf, factor, -1 / fatigue), nan=-np.inf)
        columns = {self.damage_symbol: damage, "life": passes, "cycles": cycles, "damage_at_margin": at_margin}
        columns |= {"amplitude": amplitude, "mean": mean, "von_mises_stress": largest}
        columns |= {key: value for key, (value, _) in (summed | static).items()} | {"reserve": whole}
        columns["proportional"] = is_proportional(self.loads, tensors).astype(float)
        if self.reduction in ("normal_plane", "findley", UNCHOSEN):
            normal = found.frames[:, :3]
            columns["plane"] = np.round(np.degrees(np.arctan2(normal[:, 1], normal[:, 0])), 6) % 180
            columns |= {f"plane_{axis}": own for axis, own in zip("xyz", normal.T, strict=True)}
        swing = von_mises((self.loads.independent[1] @ tensors).reshape(-1, 6)).reshape(len(tensors), -1)
        orders = [rank(whole), by_fatigue, rank(strength), -np.nan_to_num(damage), -np.linalg.norm(swing, axis=1)]
        orders.append(-von_mises(tensors.reshape(-1, 6)).reshape(len(tensors), -1) @ self.loads.severities)
        return Scanned(columns, np.column_stack(orders), np.where(lost, np.nan, found.own[:, 0]), found.frames)


def scanner_of(calculations: Sequence[Calculation], samples: Any, follows_loops: bool) -> Scanner:
    """From one node's load case and its duty cycle."""
    block, duty = calculations[0], calculations[-1]
    cycle, life = block.point.counted, block.standard.life
    assert cycle is not None and isinstance(cycle.load, Superposed)
    stem = cycle.form.stem
    ends = [f"{stem}_{ending}" for ending in ("min", "max", "peak")]

    def required(calculation: Calculation, varying: Sequence[str]) -> dict[str, tuple[Plan, float]]:
        return {
            check.key: (calculation.function(check.symbol, varying), calculation.margins[check.key])
            for check in calculation.checks
            if check.key in calculation.margins and check.key != calculation.standard.factor_check
        }

    fatigue = block.fatigue_margins
    checks = Checks(
        static=required(block, ends),
        criteria=[
            (block.function(check.symbol, ends), fatigue[check.key]) for check in block.checks if check.key in fatigue
        ],
        summed=required(duty, [life.damage, life.cycles]),
        scope=block.function(life.damage, [f"{stem}_a", f"{stem}_m", f"{stem}_peak"]),
        unavailable=[key for key in block.unavailable if key in block.margins],
    )
    repeating = follows_loops or cycle.load.closing == "repeating"
    equations = equations_of(block, stem, follows_loops)
    choices = chosen_reduction(block), is_brittle(block), life.damage
    return Scanner(Loads(samples, repeating), repeating, equations, checks, constants_of(block), *choices)


def first_scanner(calculations: Sequence[Calculation], rule: DamageRule, folder: DataFolder) -> Scanner:
    cycle = calculations[0].point.counted
    assert cycle is not None and isinstance(cycle.load, Superposed)
    return scanner_of(calculations, read_signals([cycle.load], folder).samples, rule.follows_loops)
