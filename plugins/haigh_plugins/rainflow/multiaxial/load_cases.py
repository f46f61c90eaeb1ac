"""A load case with several histories, or with a tensor for each signal, as the cycles of one stress."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from haigh import Cycles
from haigh.plugin import Calculation, Counting, Cycle, DataFolder, Supplied, applies
from haigh.plugin.files import Progress, Signal
from haigh_plugins.brittle import GREY
from haigh_plugins.load_kinds import History, Superposed
from haigh_plugins.rainflow.counting import Samples
from haigh_plugins.rainflow.multiaxial.damage import Damage, equations_of
from haigh_plugins.rainflow.multiaxial.loads import LEAST_RANGE, Loads, read_together
from haigh_plugins.rainflow.multiaxial.reductions import REDUCTIONS, Limit, Reduction, is_proportional
from haigh_plugins.rainflow.multiaxial.search import UNCHOSEN, Search, own_choice, peaks
from haigh_plugins.rainflow.sources import Origin, Ready, UncountableError

# The stem of the equivalent stress at the notch, whose amplitude and mean the cycles of several loads replace.
LOCAL = "sigma"
_SHEAR, _BENDING, _AXIAL = "tau", "sigma_b", {"F", "sigma_ax"}
_TURNING = "the section turns under a moment that varies, beside another history. Say how, or type its stress."


def chosen_reduction(calculation: Calculation) -> str:
    return str(calculation.choices.get("reduction", UNCHOSEN))


def is_brittle(calculation: Calculation) -> bool:
    return applies(GREY, calculation.choices)


def constants_of(calculation: Calculation) -> dict[str, float]:
    """Those of the reductions' constants that the standard has."""
    symbols = sorted({symbol for reduction in REDUCTIONS.values() for symbol in reduction.constants})
    return {symbol: float(calculation.value(symbol)) for symbol in symbols if symbol in calculation.standard.symbols}


def tensors_of(history: Superposed) -> Any:
    return np.array([*history.tensors, history.steady]) * history.scale * history.gain


class Signals(NamedTuple):
    # The rows of Loads, as the files hold them.
    samples: Samples
    # What is known of each signal.
    files: list[dict[str, Any]]
    notices: list[str]


def read_signals(histories: Sequence[History], folder: DataFolder, progress: Progress | None = None) -> Signals:
    signals: list[tuple[History, Signal]] = []
    for history in histories:
        if isinstance(history, Superposed):
            opened = folder.signals(history.history, history, history.columns, len(history.tensors))
        else:
            opened = [folder.signal(history.history, history)]
            opened[0].require_unit(history.unit, history.calibrated)
        signals += ((history, signal) for signal in opened)
    samples = read_together([signal for _, signal in signals], progress)
    files = [{"file": history.history, **signal.facts()} for history, signal in signals]
    return Signals(samples, files, list(dict.fromkeys(text for _, signal in signals for text in signal.file.notices())))


def static_levels(low: Any, high: Any, peak: Any, is_stress: Any) -> tuple[Any, Any, Any]:
    """What the static checks take. A criterion's equivalent amplitude is no stress, and counts only up to the peak."""
    low, high = (np.where(is_stress, end, np.clip(end, -peak, peak)) for end in (low, high))
    return low, high, np.fmax(peak, np.maximum(-low, high))


def cycles_on(loads: Loads, reduction: Reduction, weights: Samples) -> tuple[Cycles, Samples]:
    """Of one plane, with its least and greatest stress."""
    rows = reduction.cycles(loads, weights[None])
    return Cycles(np.maximum(rows.range, LEAST_RANGE), rows.mean.copy(), rows.times.copy()), rows.extremes[0]


class _Plane(NamedTuple):
    """The plane and fibre that govern."""

    reduction: str
    # Of each signal, in the stress on it.
    weights: Samples
    facts: dict[str, Any]


def combined_signals(counting: Counting, load: Cycle) -> Ready:
    """The cycles of the one stress that stands for all signals of a load case."""
    calculation, members = counting.calculation, (load, *load.beside)
    histories = [member.load for member in members if isinstance(member.load, History)]
    first = histories[0]
    _require_support(counting, first)
    files_key = tuple(map(_what_is_read, histories))
    signals = counting.memory.once(files_key, lambda: read_signals(histories, counting.folder, counting.progress))
    loads, files = Loads(signals.samples, counting.rule.follows_loops or first.closing == "repeating"), signals.files
    if isinstance(first, Superposed):
        stem, tensors = load.form.stem, tensors_of(first)[None]
        shown = {f"{stem}_peak": float(peaks(loads, tensors, is_brittle(calculation))[0])}
    else:
        stem, shown = LOCAL, _ends_of(members, histories, signals.samples)
        tensors = _local_tensors(_with(calculation, shown), members, histories)
        files = [file | {"read_as": vars(history)} for file, history in zip(files, histories, strict=True)]
    # A worst case keeps the plane that was found as entered, unless it changes the signals or their reduction.
    key = files_key, chosen_reduction(calculation), loads.repeating, tensors.tobytes()
    plane = counting.memory.once(key, lambda: _searched(counting, _with(calculation, shown), loads, tensors, stem))
    reduction = REDUCTIONS[plane.reduction]
    cycles, (low, high) = cycles_on(loads, reduction, plane.weights)
    if isinstance(first, Superposed):
        levels = static_levels(low, high, shown[f"{stem}_peak"], reduction.has_signal)
        shown = {f"{stem}_{end}": float(level) for end, level in zip(("min", "max", "peak"), levels, strict=True)}
    else:
        cycles = replace(cycles, mean=np.maximum(cycles.mean, 0))
    names = ", ".join(dict.fromkeys(Path(history.history).name for history in histories))
    columns = ", ".join(file["channel"]["name"] for file in files)
    facts = {"origin": f"{names}, columns {columns}", "files": files, "samples": loads.length, "levels": shown}
    origin = Origin(
        stem=stem,
        unit="MPa",
        low=low,
        high=high,
        facts=plane.facts | facts,
        notices=signals.notices,
        title=reduction.title,
        stands_alone=isinstance(reduction, Limit),
        shown=shown,
    )
    has_path = counting.rule.follows_loops and reduction.has_signal
    return Ready(origin, cycles, reduction.signals(loads, plane.weights[None])[0] if has_path else None)


def _require_support(counting: Counting, first: History) -> None:
    standard = counting.calculation.standard
    if not isinstance(first, Superposed) and f"{LOCAL}_a_out_of_step" not in standard.symbols:
        remedy = "Type their sum as one history, or choose shigley-10."
        raise UncountableError(f"{standard.id} takes one history in a load case, and no reduce. {remedy}")
    if not counting.rule.adds_up:
        cause = f"the damage rule {counting.rule.name} is no plain sum, which the search for the critical plane needs."
        raise UncountableError(f"{cause} Use a standard whose rule is one.")


def _what_is_read(history: History) -> object:
    """All that decides which samples a history's file gives."""
    signals = (history.columns, len(history.tensors)) if isinstance(history, Superposed) else history.column
    return history.history, signals, history.unit, history.span, history.skip_rows, history.decimal, history.keep_codes


def _ends_of(members: Sequence[Cycle], histories: Sequence[History], samples: Samples) -> dict[str, float]:
    """The lowest and highest value of each load."""
    ends = {}
    for member, history, row in zip(members, histories, samples, strict=False):
        ends[f"{member.form.stem}_min"] = float(row.min() * history.scale * history.gain)
        ends[f"{member.form.stem}_max"] = float(row.max() * history.scale * history.gain)
    return ends


def _with(calculation: Calculation, levels: Mapping[str, Any]) -> Calculation:
    supplied = {symbol: Supplied(value, "computed") for symbol, value in levels.items()}
    return calculation.at(calculation.point.with_values(supplied))


def _searched(counting: Counting, calculation: Calculation, loads: Loads, tensors: Any, stem: str) -> _Plane:
    """`tensors` are those of each fibre."""
    standard, constants = calculation.standard, constants_of(calculation)
    names = own_choice(loads, tensors, chosen_reduction(calculation), is_brittle(calculation))
    for symbol in (symbol for name in names for symbol in REDUCTIONS[name].constants):
        if symbol not in constants:
            raise UncountableError(f"{standard.id} has no rule for stresses that vary out of step.")
        if np.isnan(constants[symbol]):
            raise UncountableError(calculation.why_missing(symbol))
    loads = replace(loads, work=loads.length * sum(REDUCTIONS[name].effort for name in names))
    damage = Damage(equations_of(calculation, stem, counting.rule.follows_loops), standard.compute, loads.work)
    search = Search(loads, damage, constants)
    found = search.at(tensors, names)
    order = np.nan_to_num(found.own, nan=np.inf)
    fails = ~(order[:, 1:-3].max(axis=1, initial=0) <= damage.equations.allowed(order[:, -3]))
    fibre = max(range(len(tensors)), key=lambda fibre: (fails[fibre], *order[fibre, :-3], order[fibre, -1]))
    name, frame = str(names[fibre]), found.frames[fibre]
    weights = search.weights(REDUCTIONS[name], tensors[[fibre]], frame[None, None])[0, 0]
    facts = {
        "reduction": name,
        "proportional": bool(is_proportional(loads, tensors).all()),
        "weights": weights.tolist(),
        "constants": {symbol: constants[symbol] for symbol in REDUCTIONS[name].constants},
    }
    return _Plane(name, weights, facts | ({} if np.isnan(frame).any() else {"plane": frame[:3].tolist()}))


def _local_tensors(calculation: Calculation, members: Sequence[Cycle], histories: Sequence[History]) -> Samples:
    """For each fibre. A load's stress at the notch is what the standard's equivalent amplitude makes of it."""
    standard, choices = calculation.standard, calculation.choices
    forms = [
        (load.nominal, load.forms[word]) for load in standard.loads if (word := str(choices[load.name])) in load.forms
    ]
    stems = [form.stem for _, form in forms]
    # With no load but the one tried, and with the peaks that decide whether the notch yields.
    at_rest: dict[str, Any] = {f"{stem}_{ending}": 0.0 for stem in stems for ending in "am"}
    at_rest |= {peak: calculation.value(peak) for stem in stems if (peak := f"{stem}_peak") in standard.symbols}

    def response(symbol: str) -> float:
        trial = _with(calculation, at_rest | {symbol: 1.0})
        if np.isnan(stress := float(trial.value(f"{LOCAL}_a"))):
            raise UncountableError(trial.why_missing(f"{LOCAL}_a") or "it has no stress.")
        return stress

    rows = {member.form.stem: row for row, member in enumerate(members)}
    tensors = np.zeros((2, len(members) + 1, 6))
    for nominal, form in forms:
        if response(f"{form.stem}_m"):
            raise UncountableError(_TURNING)
        # A steady load goes into the last row.
        row = rows.get(form.stem, -1)
        size = (
            histories[row].scale * histories[row].gain
            if row >= 0
            else float(calculation.point.supplied[f"{form.stem}_m"].value)
        )
        size *= response(f"{form.stem}_a")
        if nominal == _SHEAR:
            tensors[:, row, 3] += size / 3**0.5
        else:
            # A moment loads two fibres, with opposite signs. So does a bending stress that could cancel another.
            has_two = nominal == _BENDING and (form.unit == "N*mm" or (row >= 0 and rows.keys() & _AXIAL))
            tensors[:, row, 0] += size, -size if has_two else size
    return tensors if (tensors[0] != tensors[1]).any() else tensors[:1]
