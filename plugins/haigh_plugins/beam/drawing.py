"""A whole shaft as drawn, from the `[shaft]` or `[beam]` table as it was read."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar

from haigh.plugin import Component, Cycle

# The notches that run along the shaft.
SEATS = ("keyway", "spline", "press_fit")
# The name of its load case, where it has only one. The standard declares it as the assembly's only_load.
SHAFT_LOADS = "shaft loads"
NOTCH_FACTORS = {"Kt", "Kts", "Kt_axial", "Kf", "Kfs", "Kf_axial"}
NOTCH_FACTORS |= {f"{factor}_{load}" for factor in ("alpha", "beta") for load in ("zd", "b", "t")}
ACROSS = ("force_y", "force_z")
BENDING = (*ACROSS, "moment_y", "moment_z")
ACTIONS = (*BENDING, "axial", "torque", "power")
DRIVES = ("gear", "pulley", "coupling")
SIZES = ("diameter", "width", "height")
Drawn = TypeVar("Drawn")


@dataclass(frozen=True)
class Varying:
    """mean + amplitude * s(t), with one s(t) for all loads of a shaft. So the amplitude has a sign."""

    mean: float = 0.0
    amplitude: float = 0.0
    peak: float = 0.0

    def __mul__(self, factor: float) -> "Varying":
        return Varying(self.mean * factor, self.amplitude * factor, self.peak * factor)


def _varying(cycle: Cycle) -> Varying:
    levels = {key: float(level) for key, level in cycle.levels.items()}
    mean, amplitude = levels.get("mean", 0.0), levels.get("amplitude", 0.0)
    if "max" in levels:
        mean, amplitude = (levels["max"] + levels["min"]) / 2, (levels["max"] - levels["min"]) / 2
    # Loads grow together, each in its own direction.
    if mean < 0:
        amplitude = -abs(amplitude)
    peak = levels.get("peak", abs(mean) + abs(amplitude))
    return Varying(mean, amplitude, -abs(peak) if peak < 0 or (mean or amplitude) < 0 else peak)


@dataclass(frozen=True)
class Segment:
    length: float
    # Round, or else a rectangle with y along its height. A taper has these sizes at its left end.
    diameter: float = 0.0
    bore: float = 0.0
    width: float = 0.0
    height: float = 0.0
    end_diameter: float = 0.0
    end_width: float = 0.0
    end_height: float = 0.0
    # A section's own keys. It takes them from its notch, else from its segment, else from the shaft.
    finish: Mapping[str, Any] = field(default_factory=dict)

    @property
    def size(self) -> float:
        return float(self.diameter or self.height)

    @property
    def is_tapered(self) -> bool:
        return any(getattr(self, f"end_{key}") not in (0, getattr(self, key)) for key in SIZES)

    def at(self, share: float) -> "Segment":
        """Its section, that far along it."""
        if not self.is_tapered:
            return self
        ends = ((key, getattr(self, key), getattr(self, f"end_{key}")) for key in SIZES)
        sizes = {key: start + share * ((end or start) - start) for key, start, end in ends}
        return Segment(self.length, bore=self.bore, finish=self.finish, **sizes)

    def has_outline_of(self, other: "Segment") -> bool:
        return all(math.isclose(getattr(self, key), getattr(other, key), rel_tol=1e-9) for key in SIZES)

    def properties(self) -> tuple[float, float, float, float]:
        """The area, the second moments for loads along y and z, and the torsion constant."""
        if self.diameter:
            inertia = math.pi * (self.diameter**4 - self.bore**4) / 64
            return math.pi * (self.diameter**2 - self.bore**2) / 4, inertia, inertia, 2 * inertia
        w, h, (thin, wide) = self.width, self.height, sorted((self.width, self.height))
        # Saint-Venant's series.
        series = sum(math.tanh(n * math.pi * wide / (2 * thin)) / n**5 for n in range(1, 12, 2))
        return w * h, w * h**3 / 12, h * w**3 / 12, wide * thin**3 / 3 * (1 - 192 / math.pi**5 * thin / wide * series)


@dataclass(frozen=True)
class Bearing:
    at: float
    name: str = ""
    kind: str = "none"
    locating: bool = False
    fixed: bool = False
    stiffness: float = math.inf
    slope_limit: float | None = None
    typed: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Drive:
    """A gear, a pulley or a coupling. The standard's equations give its forces."""

    table: str
    name: str
    at: float
    typed: Mapping[str, Any]

    @property
    def kind(self) -> str:
        if self.table == "gear" and "kind" not in self.typed:
            return "bevel" if "cone_angle" in self.typed else "helical" if self.typed.get("helix_angle") else "spur"
        return str(self.typed.get("kind", self.table))

    @property
    def takes_the_balance(self) -> bool:
        return not self.typed.keys() & {"power", "torque"}


@dataclass(frozen=True)
class Case:
    name: str = ""
    speed: float | None = None
    power: float | None = None
    scale: float | None = None
    share: float | None = None
    reverse: bool = False


@dataclass(frozen=True)
class ShaftNotch:
    kind: str
    at: float
    name: str = ""
    diameter: float | None = None
    depth: float | None = None
    length: float | None = None
    large_diameter: float | None = None
    large_height: float | None = None
    radius: float | None = None
    width: float | None = None
    hole_diameter: float | None = None
    hub_yield_strength: float | None = None
    key_ends: str | None = None
    # Its keys as a section's notch, and as a section.
    shape: Mapping[str, Any] = field(default_factory=dict)
    finish: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class ShaftLoad:
    at: float
    name: str = ""
    force_y: Varying = Varying()
    force_z: Varying = Varying()
    axial: Varying = Varying()
    moment_y: Varying = Varying()
    moment_z: Varying = Varying()
    torque: Varying = Varying()
    power: Varying = Varying()
    mass: float | None = None
    deflection_limit: float | None = None
    slope_limit: float | None = None
    # The one load case in which it acts.
    case: str = ""
    # As it was read.
    typed: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Level:
    """A step of the shaft's duty cycle. It scales the amplitudes."""

    scale: float
    cycles: float


@dataclass(frozen=True)
class Shaft:
    segment: Sequence[Segment]
    bearing: Sequence[Bearing]
    notch: Sequence[ShaftNotch] = ()
    load: Sequence[ShaftLoad] = ()
    duty: Sequence[Level] = ()
    drives: Sequence[Drive] = ()
    case: Sequence[Case] = ()
    # shaft or beam
    table: str = "shaft"
    # None if it was not typed.
    rotation: str | None = None
    application_factor: float = 1.0
    overload_factor: float = 1.0
    speed: float | None = None
    rotating: bool = True
    # None if it was not typed.
    gravity: bool | None = None
    aligned: bool = False
    in_phase: bool = False
    load_changes: float | None = None
    peak_factor: float = 1.0
    fillet_radius: float | None = None
    deflection_limit: float | None = None
    twist_limit: float | None = None
    finish: Mapping[str, Any] = field(default_factory=dict)

    @property
    def support_word(self) -> str:
        return "support" if self.table == "beam" else "bearing"


def shaft_of(component: Component) -> Shaft:
    table = "shaft" if "shaft" in component.entry else "beam"
    entry, of_a_notch = dict(component.entry[table]), component.vocabulary.tables.get("section.notch", {})
    entry |= {"table": table, "overload_factor": component.entry.get("overload_factor", 1.0)}
    entry |= {"bearing": entry.pop("support", ()), "rotating": False} if table == "beam" else {}
    entry["drives"] = [
        Drive(word, name, typed["at"], typed) for word in DRIVES for name, typed in _named(entry.pop(word, ()), word)
    ]
    entry["case"] = [{**typed, "name": name} for name, typed in _named(entry.get("case", ()), "case")]

    def notch(typed: Mapping[str, Any]) -> ShaftNotch:
        made = _drawn(ShaftNotch, typed)
        finish = {key: value for key, value in made.finish.items() if key not in of_a_notch}
        return replace(made, shape={key: typed[key] for key in typed if key in of_a_notch}, finish=finish)

    kinds: dict[str, type] = {"segment": Segment, "bearing": Bearing, "load": ShaftLoad, "duty": Level, "case": Case}
    lists: dict[str, list[Any]] = {
        key: [_drawn(kind, typed) for typed in entry.get(key, ())] for key, kind in kinds.items()
    }
    return _drawn(Shaft, {**entry, **lists, "notch": list(map(notch, entry.get("notch", ())))})


def _named(entries: Sequence[Mapping[str, Any]], word: str) -> list[tuple[str, Mapping[str, Any]]]:
    return [(typed.get("name") or f"{word} {number}", typed) for number, typed in enumerate(entries, 1)]


def _drawn(kind: type[Drawn], typed: Mapping[str, Any]) -> Drawn:
    names = {one.name for one in fields(kind)}  # type: ignore[arg-type]
    own = {key: _varying(value) if isinstance(value, Cycle) else value for key, value in typed.items() if key in names}
    rest = {"finish": {key: value for key, value in typed.items() if key not in names}, "typed": typed}
    return kind(**own, **{key: value for key, value in rest.items() if key in names})
