"""The shipped load kinds: a measured history, a counted matrix, Weibull ranges, and signals with stress tensors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self

from haigh import Input, hookimpl
from haigh.plugin import (
    Counting,
    Excerpt,
    Instant,
    Load,
    LoadEntry,
    LoadKind,
    Point,
    SelfCountingLoad,
    checked_name,
    read_quantity,
)

# It counts all shipped load kinds, and records hold their values under its name.
PROCEDURE = "rainflow"
MATRIX_AXES = ("range_mean", "mean_range", "amplitude_mean", "mean_amplitude", "from_to")


@dataclass(frozen=True, kw_only=True)
class History(Excerpt, SelfCountingLoad):
    """A measured signal. The other kinds share its fields, as the records of 0.2.0 do."""

    history: str
    unit: str
    # What turns a sample into mm, N and MPa.
    scale: float
    # None if it was not entered.
    residue: str | None = None
    repeats: float = 1.0
    gain: float = 1.0
    # Whether a gain was entered, so that the file may be in another kind of unit.
    calibrated: bool = False

    @classmethod
    def read(cls, entry: LoadEntry) -> Self:
        values = dict(entry.values)
        if "unit" not in values:
            if "gain" in values:
                raise ValueError('with a gain, a history needs the unit that results. Add one, such as unit = "MPa".')
            excerpt = Excerpt(**{key.name: values[key.name] for key in fields(Excerpt) if key.name in values})
            values["unit"] = entry.unit_in_file(values["history"], excerpt)
        if not values["unit"]:
            raise ValueError('a history needs its unit, and its file states none. Add one, such as unit = "MPa".')
        return cls(**values, scale=entry.size_of_unit(values["unit"]), calibrated="gain" in values)

    @property
    def closing(self) -> str:
        """What becomes of the half cycles that are left at its end."""
        return self.residue or ("half" if self.repeats == 1 else "repeating")

    def scaled(self, factor: float) -> Self:
        return replace(self, gain=self.gain * factor)

    def files(self) -> Sequence[str]:
        return [self.history] if self.history else []

    def unit_of_values(self) -> str:
        return self.unit

    def fault_beside(self, others: Sequence[Load]) -> str:
        signals = [load for load in (self, *others) if type(load) is History]
        if len(signals) <= len(others):
            return super().fault_beside(others)
        if len({(signal.repeats, signal.closing) for signal in signals}) > 1:
            return "its histories run together. Type the same repeats and residue for each."
        return ""

    def counted(self, counting: Counting) -> Point:
        point: Point = counting.folder.procedure(PROCEDURE).counted(counting)
        return point


@dataclass(frozen=True, kw_only=True)
class Matrix(History):
    """Cycles that are counted already. Its file stands under `history`."""

    counts: str | None = None
    axes: str | None = None
    bins: str | None = None
    mean: float | None = None

    @classmethod
    def read(cls, entry: LoadEntry) -> Self:
        values = dict(entry.values)
        return cls(history=values.pop("matrix"), residue="half", scale=entry.size_of_unit(values["unit"]), **values)


@dataclass(frozen=True, kw_only=True)
class Weibull(History):
    """Ranges that follow a distribution. `scale` is the range that is exceeded once in `once_in` cycles."""

    weibull_shape: float
    count: float
    once_in: float
    mean: float = 0.0

    @classmethod
    def read(cls, entry: LoadEntry) -> Self:
        values = {"once_in": entry.values["count"], **entry.values}
        if not (largest := values.pop("range")) > 0:
            raise ValueError("its range must be greater than zero.")
        return cls(history="", unit=entry.unit_of_levels, residue="half", scale=largest, **values)


@dataclass(frozen=True, kw_only=True)
class Superposed(History):
    """Each signal times its tensor, with components xx, yy, zz, xy, yz and zx."""

    holds_all_stress = True

    tensors: tuple[tuple[float, ...], ...]
    columns: tuple[str | int, ...] = ()
    steady: tuple[float, ...] = (0.0,) * 6

    @classmethod
    def read(cls, entry: LoadEntry) -> Self:
        scale = entry.size_of_unit(entry.values["unit"])
        if read_quantity(f"1 {entry.values['unit']}").unit != "MPa":
            raise ValueError('tensors are stresses. Type their unit, such as unit = "MPa".')
        return cls(scale=scale, **entry.values)


def stored_load(stored: Mapping[str, Any]) -> History:
    """From its fields, as a record holds them."""
    marks = {"bins": Matrix, "weibull_shape": Weibull, "tensors": Superposed}
    kind: type[History] = next((kind for key, kind in marks.items() if key in stored), History)
    return kind(**stored)


_KEYS = {
    declared.key: declared
    for declared in (
        Input("", "history", type="text", meaning="A measured signal's file, from the component's folder"),
        Input("", "column", type="text", meaning="The signal's name, or its number from 1", may_be_blank=True),
        Input("", "unit", type="text", meaning="The unit of its samples, unless the file states it", may_be_blank=True),
        Input("", "residue", values=("half", "repeating"), meaning="Whether it happens once, or repeats"),
        Input("", "repeats", unit="1", above=0, max=1e15, meaning="How often it is run"),
        Input("", "gain", unit="1", above=0, max=1e12, meaning="A factor on every sample"),
        Input(
            "", "skip_rows", type="count", min=0, max=1e9, meaning="Lines to pass over at its top", may_be_blank=True
        ),
        Input("", "start", type="text", meaning="The time at which the signal starts to count", may_be_blank=True),
        Input("", "end", type="text", meaning="The time at which it stops", may_be_blank=True),
        Input("", "keep_codes", type="switch", meaning="Whether a number such as -999 is a sample", may_be_blank=True),
        Input("", "decimal", values=("point", "comma"), meaning="Its decimal mark", may_be_blank=True),
        Input("", "matrix", type="text", meaning="The file of a histogram or rainflow matrix"),
        Input("", "counts", values=("cycles", "half_cycles", "cumulative"), meaning="What its numbers count"),
        Input("", "axes", values=MATRIX_AXES, meaning="What its rows, and then its columns, are classes of"),
        Input("", "bins", values=("exact", "middle", "upper", "lower"), meaning="What a class's one number is"),
        Input("", "weibull_shape", unit="1", min=0.3, max=20, meaning="Shape of the distribution of ranges"),
        Input("", "count", unit="cycles", min=10, max=1e15, meaning="Number of cycles"),
        Input("", "once_in", unit="cycles", min=10, max=1e15, meaning="Cycles in which the range is exceeded once"),
        Input("", "tensors", type="list", meaning="For each signal, the stress tensor of one unit of it"),
        Input("", "columns", type="list", meaning="Those signals, by name or number"),
        Input("", "steady", type="list", meaning="A stress tensor that is always there"),
    )
}


def _file_name(entered: object) -> str:
    return checked_name(_KEYS["history"].read(entered))


def _column(entered: object) -> str | int:
    return entered if type(entered) is int else str(entered)


def _instant(entered: object) -> object:
    Instant.read(entered if isinstance(entered, str | int | float) else str(entered))
    return entered


def _entries(entered: object) -> list[object]:
    if not isinstance(entered, list) or not entered:
        raise ValueError("it must be a list in square brackets, with at least one entry.")
    return entered


def _tensor(entered: object) -> tuple[float, ...]:
    if not isinstance(entered, list) or len(entered) != 6 or not all(type(part) in (int, float) for part in entered):
        raise ValueError("a tensor is a list of six plain numbers: xx, yy, zz, xy, yz and zx.")
    # A solver leaves components far below what any typed quantity may be.
    return tuple(float(part) if abs(part) < 1 else float(read_quantity(part, "1").value) for part in entered)


_READERS = {
    "history": _file_name,
    "matrix": _file_name,
    "column": _column,
    "start": _instant,
    "end": _instant,
    "columns": lambda entered: tuple(map(_column, _entries(entered))),
    "tensors": lambda entered: tuple(map(_tensor, _entries(entered))),
    "steady": _tensor,
}


def _kind(name: str, title: str, load: type[History], words: str, **more: Any) -> LoadKind:
    keys = [_KEYS[word] for word in words.split()]
    readers: dict[str, Any] = {word: _READERS[word] for word in words.split() if word in _READERS}
    return LoadKind(name, title, load, keys=keys, readers=readers, **more)


@hookimpl
def haigh_load_kinds() -> list[LoadKind]:
    of_signals = "unit residue repeats gain skip_rows start end keep_codes decimal"
    return [
        _kind("history", "A measured signal", History, f"history column {of_signals}", in_tables=True),
        _kind(
            "matrix",
            "A histogram or rainflow matrix",
            Matrix,
            "matrix counts axes bins unit gain repeats decimal skip_rows",
            levels=["mean"],
            required=["unit"],
        ),
        _kind(
            "weibull_shape",
            "Ranges that follow a Weibull distribution",
            Weibull,
            "weibull_shape count once_in",
            levels=["range", "mean"],
            required=["range", "count"],
        ),
        _kind(
            "tensors",
            "Signals, each with a stress tensor",
            Superposed,
            f"tensors history columns steady {of_signals}",
            required=["history", "unit"],
        ),
    ]
