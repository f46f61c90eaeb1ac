"""A closed table of the units that engineers type, and their conversion to mm, N and MPa."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from haigh.base.errors import quoted, unknown

Array: TypeAlias = NDArray[np.float64]
Number: TypeAlias = float | Array
Dimension: TypeAlias = tuple[float, ...]

BASE_UNITS = ("N", "mm", "degC", "kg", "rpm", "W", "rad", "h")
DIMENSIONLESS: Dimension = (0.0,) * len(BASE_UNITS)
# Records keep frequencies in rpm and times in hours, so each has its own place although one is the other's inverse.
_FREQUENCY, _TIME = BASE_UNITS.index("rpm"), BASE_UNITS.index("h")
_MOST_FACTORS = 6


@dataclass(frozen=True)
class Unit:
    """value in base units = scale * value + offset"""

    scale: float
    dimension: Dimension
    offset: float = 0.0

    def to_base(self, value: Any) -> Any:
        return value if (self.scale, self.offset) == (1, 0) else value * self.scale + self.offset

    def from_base(self, value: Any) -> Any:
        return value if (self.scale, self.offset) == (1, 0) else (value - self.offset) / self.scale


def _family(scales: dict[str, float], **powers: int) -> dict[str, Unit]:
    dimension = tuple(float(powers.get(base, 0)) for base in BASE_UNITS)
    return {name: Unit(scale, dimension) for names, scale in scales.items() for name in names.split()}


_INCH = 25.4
_POUND = 0.45359237
GRAVITY = 9.80665
_LBF = _POUND * GRAVITY
_PSI = _LBF / _INCH**2
_TEMPERATURE = _family({"degC": 1}, degC=1)["degC"].dimension

UNITS: dict[str, Unit] = {
    **_family({"1 cycles cycle": 1, "% percent": 0.01, "microstrain ue": 1e-6}),
    **_family({"mm": 1, "um micron microns": 1e-3, "cm": 10, "m": 1e3}, mm=1),
    **_family({"in inch inches": _INCH, "ft": 12 * _INCH, "mil thou": _INCH / 1e3, "uin": _INCH / 1e6}, mm=1),
    **_family({"N": 1, "daN": 10, "kN KN": 1e3, "MN": 1e6, "kgf": GRAVITY}, N=1),
    **_family({"lbf lb lbs": _LBF, "kip kips": 1e3 * _LBF, "Mlbf": 1e6 * _LBF}, N=1),
    **_family({"Pa": 1e-6, "kPa": 1e-3, "MPa Mpa MPA": 1, "GPa Gpa GPA": 1e3}, N=1, mm=-2),
    **_family({"psi PSI": _PSI, "ksi kpsi KSI": 1e3 * _PSI, "Mpsi Msi": 1e6 * _PSI}, N=1, mm=-2),
    **_family({"Nmm": 1, "Ncm": 10, "Nm kNmm": 1e3, "daNm": 1e4, "kNm KNm": 1e6, "MNm": 1e9}, N=1, mm=1),
    **_family({"kg": 1, "g": 1e-3, "t": 1e3, "lbm": _POUND}, kg=1),
    **_family({"rpm RPM 1/min min^-1": 1, "Hz": 60, "rad/s": 30 / math.pi}, rpm=1),
    **_family({"W": 1, "kW KW": 1e3, "MW": 1e6, "hp HP": 550 * 0.3048 * _LBF}, W=1),
    **_family({"rad": 1, "mrad": 1e-3, "deg °": math.pi / 180, "arcmin": math.pi / 10800}, rad=1),
    **_family({"h hour hours": 1, "min": 1 / 60, "s": 1 / 3600, "ms": 1 / 3.6e6, "us": 1 / 3.6e9}, h=1),
    **_family({"day days": 24, "year years": 24 * 365.25}, h=1),
    # Standard gravity. A plain g is read as this where an acceleration is asked for.
    **_family({"gn": 1e3 * GRAVITY * 3600**2}, mm=1, h=-2),
    **dict.fromkeys(("degC", "°C", "C"), Unit(1, _TEMPERATURE)),
    **dict.fromkeys(("degF", "°F", "F"), Unit(5 / 9, _TEMPERATURE, -32 * 5 / 9)),
    "K": Unit(1, _TEMPERATURE, -273.15),
}

# What each kind of quantity is called in a message, an example, and its unit under --units us.
KINDS = {
    "mm": ("a length", "30 mm", "in"),
    "mm^2": ("an area", "700 mm^2", "in^2"),
    "mm^3": ("a section modulus", "2650 mm^3", "in^3"),
    "N": ("a force", "5 kN", "lbf"),
    "N*mm": ("a moment", "200 N*m", "lbf*in"),
    "MPa": ("a stress", "150 MPa", "kpsi"),
    "degC": ("a temperature", "20 degC", "degF"),
    "kg": ("a mass", "12 kg", "lbm"),
    "kg/mm^3": ("a density", "7850 kg/m^3", "lbm/in^3"),
    "rpm": ("a speed", "1450 rpm", "rpm"),
    "W": ("a power", "15 kW", "hp"),
    "rad": ("an angle", "0.001 rad", "rad"),
    "h": ("a time", "20000 h", "h"),
    "mm/h^2": ("an acceleration", "3 g", "gn"),
    "N/mm^1.5": ("a stress intensity", "60 MPa*m^0.5", "kpsi*in^0.5"),
    "1": ("a pure number", "1.5", "1"),
}

_FACTOR = re.compile(r"([*/]?)([A-Za-z]+|^1)(?:\^(-?\d{1,2}(?:\.\d{1,3})?)|(\d))?")


def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.replace("º", "°")).strip()
    text = (
        text.replace("μ", "u")
        .replace("ε", "e")
        .replace("\\", "/")
        .replace("−", "-")
        .replace("**", "^")
        .replace("min-1", "min^-1")
    )
    text = re.sub(r"\*? ?(?:√|sqrt)(?:\(([A-Za-z]+)\)|([A-Za-z]+))", lambda root: f"*{root[1] or root[2]}^0.5", text)
    text = re.sub(r"^/", "1/", text.replace("^(1/2)", "^0.5"))
    text = re.sub(r"(°|deg) (?=[CF]$)", r"\1", re.sub(r"\s+", " ", text))
    text = re.sub(r" ?([*/^]) ?", r"\1", re.sub(r"[·⋅×•]", "*", text))
    return re.sub(r"(?<=[A-Za-z])[-. ](?=[A-Za-z])", "*", text)


@lru_cache(maxsize=512)
def parse_unit(text: str) -> Unit:
    """A unit of the table, or a product of them such as `lbf*in` or `N/mm²`."""
    tidy = _tidy(text[:60])
    if tidy in UNITS:
        return UNITS[tidy]
    factors = list(_FACTOR.finditer(tidy))
    joined = bool(factors) and not factors[0][1] and all(factor[1] for factor in factors[1:])
    if not joined or len(factors) > _MOST_FACTORS or "".join(factor[0] for factor in factors) != tidy:
        raise ValueError(unknown("unit", text, UNITS))
    scale, dimension = 1.0, DIMENSIONLESS
    for factor in factors:
        unit = UNITS.get(factor[2])
        power = float(factor[3] or factor[4] or 1) * (-1 if factor[1] == "/" else 1)
        if unit is None or unit.offset or abs(power) > 9:
            raise ValueError(unknown("unit", text if unit else factor[2], UNITS))
        scale *= unit.scale**power
        dimension = multiply(dimension, unit.dimension, power)
    return Unit(scale, dimension)


def multiply(left: Dimension, right: Dimension, power: float = 1) -> Dimension:
    """The dimension of left * right**power."""
    return tuple(round(a + b * power, 6) + 0.0 for a, b in zip(left, right, strict=True))


def with_time_joined(dimension: Dimension) -> Dimension:
    """With each frequency as the inverse of a time."""
    powers = list(dimension)
    powers[_TIME] -= powers[_FREQUENCY]
    powers[_FREQUENCY] = 0.0
    return tuple(powers)


def converting_to(unit: Unit, base: str) -> Unit | None:
    """The unit with its scale to the `base` unit, or None if it measures something else. 1/s converts to rpm."""
    wanted = parse_unit(base).dimension
    if unit.dimension == wanted:
        return unit
    if with_time_joined(unit.dimension) != with_time_joined(wanted):
        return None
    per_hour = 60.0 ** (unit.dimension[_FREQUENCY] - wanted[_FREQUENCY])
    return Unit(unit.scale * per_hour, wanted)


def size_in_hours(dimension: Dimension) -> float:
    """How much larger a value's number is for being kept per hour, and not per second."""
    return float(3600.0 ** max(-dimension[_TIME], 0.0))


def has_frequency(base: str) -> bool:
    return "rpm" in base


def has_time(base: str) -> bool:
    """Whether a base unit holds a time or a frequency."""
    return in_seconds(base) != base


def in_seconds(base: str) -> str:
    """A base unit, with Hz and s for its frequencies and times."""
    return re.sub(r"\bh\b", "s", base.replace("rpm", "Hz"))


def base_unit(dimension: Dimension) -> str:
    """How records spell the unit of a dimension."""
    if dimension == UNITS["MPa"].dimension:
        return "MPa"

    def side(sign: int) -> list[str]:
        powers = zip(BASE_UNITS, (sign * power for power in dimension), strict=True)
        return [name if power == 1 else f"{name}^{power:g}" for name, power in powers if power > 0]

    return "/".join(["*".join(side(1)) or "1", *side(-1)])


def consistent_us_unit(unit: str) -> str:
    """The unit in inches and pounds-force, in which formulas hold as they are written."""
    return "psi" if unit == "MPa" else re.sub(r"\bN\b", "lbf", re.sub(r"\bmm\b", "in", unit))


def display_unit(unit: str, system: str) -> str:
    if system != "us":
        return unit
    return KINDS[unit][2] if unit in KINDS else consistent_us_unit(unit)


def handy_unit(unit: str, system: str) -> str:
    """As an engineer would type it. Numbers in these units cannot go into a formula as they stand."""
    shown = display_unit(unit, system)
    handy = {"N*mm": "N*m", "W": "kW", "kg/mm^3": "kg/m^3", "mm/h^2": "m/s^2", "N/mm^1.5": "MPa*m^0.5"}
    return handy.get(shown, shown)


def describe(*units: str) -> str:
    """`a stress, such as "150 MPa"`, for messages."""
    kinds = [KINDS.get(unit, (f"a value in {unit}", f"1 {unit}")) for unit in units]
    return " or ".join(f"{kind[0]}, such as {kind[1] if kind[1] == '1.5' else quoted(kind[1])}" for kind in kinds)
