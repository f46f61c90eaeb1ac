"""Reading a number with its unit, as typed in a file or passed from Python."""

import re
from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from haigh.base.errors import quoted
from haigh.base.units import (
    DIMENSIONLESS,
    KINDS,
    Number,
    Unit,
    base_unit,
    converting_to,
    describe,
    parse_unit,
    size_in_hours,
)

# Far outside any machine part, and narrow enough that no formula overflows or rounds a load to zero.
LARGEST = 1e18
SMALLEST = 1e-30

_QUANTITY = re.compile(
    r"(?P<sign>[-+]?)\s*"
    r"(?:(?:(?P<whole>\d+)[ -])?(?P<over>\d+)/(?P<under>\d+)|(?P<decimal>(?:\d[\d.,]*|\.\d+)(?:[eE][-+]?\d+)?))"
    r"\s*(?P<unit>.*)",
    re.ASCII,
)


@dataclass(frozen=True)
class Quantity:
    """A number or an array with its unit: `Quantity(numpy.linspace(50, 150), "MPa")`."""

    value: ArrayLike
    unit: str


@dataclass(frozen=True)
class Measured:
    """A finite value in one of the base units."""

    value: Number
    unit: str


def read_quantity(typed: object, *expected: str) -> Measured:
    """Convert to whichever of the expected base units fits. With none expected, any will do."""
    wanted = f"Write {describe(*expected)}." if expected else 'Write a number, or a quantity such as "300 MPa".'
    number, unit_text = _split(typed, wanted)
    shown = quoted(unit_text if isinstance(typed, Quantity) else typed)
    ends = np.array([np.min(number), np.max(number)])
    if not np.isfinite(ends).all():
        raise ValueError(f"{_where(~np.isfinite(number), shown)} is not a finite number. {wanted}")
    if not unit_text and expected and not any(parse_unit(unit).dimension == DIMENSIONLESS for unit in expected):
        raise ValueError(f"{shown} has no unit. {wanted}")
    unit, name = _fitting_unit(unit_text or "1", expected)
    if expected and name not in expected:
        raise ValueError(f"{shown} is {KINDS[name][0] if name in KINDS else f'in {name}'}. {wanted}")
    with np.errstate(over="ignore"):
        value = unit.to_base(number) + 0.0  # adding zero turns -0.0 into 0.0
        low, high = unit.to_base(ends)
    if not SMALLEST <= low <= high <= LARGEST:
        size = np.abs(value)
        if (absurd := (size > LARGEST * size_in_hours(unit.dimension)) | ((size < SMALLEST) & (size > 0))).any():
            raise ValueError(f"{_where(absurd, shown)} is too large or too small to be meant. Check its exponent.")
    return Measured(value, name)


def unit_typed(typed: object) -> str:
    return _split(typed, "")[1]


def read_decimal(text: str) -> float:
    """A number with a decimal point, or with a comma that cannot be a thousands separator."""
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text):
        readings = f"{text.replace(',', '')} or {text.replace(',', '.')}"
        raise ValueError(f"{quoted(text)} could mean {readings}. Write one of those.")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise ValueError(f"{quoted(text)} is not a number. Write it without thousands separators.") from None


def _split(typed: object, wanted: str) -> tuple[Number, str]:
    if isinstance(typed, str):
        match = _QUANTITY.fullmatch(" ".join(typed.replace("−", "-").split())) if len(typed) <= 80 else None
        if not match or float(match["under"] or 1) == 0:
            raise ValueError(f"{quoted(typed)} does not start with a finite number. {wanted}")
        if re.match(r"\d{3}\b", match["unit"]):
            raise ValueError(f"{quoted(typed)} has a blank in its number. Write it without thousands separators.")
        if match["decimal"]:
            size = read_decimal(match["decimal"])
        else:
            size = float(match["whole"] or 0) + float(match["over"]) / float(match["under"])
        return np.float64(-size if match["sign"] == "-" else size), match["unit"]
    if isinstance(typed, Quantity):
        return _numbers(typed.value, wanted), typed.unit
    if isinstance(typed, Real | np.ndarray) and not isinstance(typed, bool):
        return _numbers(typed, wanted), ""
    raise ValueError(f"{quoted(typed)} is not a quantity. {wanted}")


def _numbers(values: object, wanted: str) -> Number:
    array = np.asarray(values)
    if array.dtype.kind not in "iuf" or array.size == 0 or np.any(getattr(values, "mask", False)):
        raise ValueError(f"{quoted(values)} is not a number or a full array of numbers. {wanted}")
    return array.astype(np.float64, copy=False) if array.ndim else np.float64(array)


def _fitting_unit(text: str, expected: tuple[str, ...]) -> tuple[Unit, str]:
    """The unit, and the expected base unit to which it converts. If none fits, its own base unit."""
    # A pound is a force, except where a mass or a density is asked for.
    if any("kg" in base for base in expected):
        text = re.sub(r"\blbs?\b", "lbm", text)
    unit = parse_unit(text)
    for base in expected:
        if parse_unit(base).dimension == unit.dimension:
            return unit, base
    # A g is a gram, except where only an acceleration fits.
    with_gravity = parse_unit(re.sub(r"\bg(?![A-Za-z])", "gn", text))
    for base in expected:
        if converted := converting_to(with_gravity, base):
            return converted, base
    return unit, base_unit(unit.dimension)


def _where(wrong: object, shown: str) -> str:
    return f"element {int(np.argmax(np.asarray(wrong)))}" if np.ndim(np.asarray(wrong)) else shown
