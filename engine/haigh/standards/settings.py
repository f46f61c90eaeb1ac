"""The tables of a standard that steer the pipeline, sizing, lists and FE results, as typed objects.

Each field is the key of the same name in the standard's file. The manual's page on standards says what each means.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from haigh.calculation.equation import When
from haigh.standards.entries import Keys


@dataclass(frozen=True)
class Exemption:
    """Checks that are not made under some choices."""

    when: When
    checks: Sequence[str]
    unless: When = field(default_factory=dict)


@dataclass(frozen=True)
class ScopeLimit:
    """What the standard does not cover at all."""

    when: When
    refuse: str


@dataclass(frozen=True)
class Citation:
    """The standard's own equation number for an equation of a criterion."""

    reference: str
    when: When = field(default_factory=dict)


@dataclass(frozen=True)
class HandOver:
    """Under some choices, the criteria read other symbols than they name."""

    symbols: Mapping[str, str]
    when: When = field(default_factory=dict)


@dataclass(frozen=True)
class StressFactor:
    """The one safety factor on stress of a duty cycle or a history. Without a `check`, the standard has none."""

    check: str = ""
    holds: Sequence[str] = ()
    same_as: str | None = None
    also: Sequence[str] = ()

    @property
    def is_searched_for(self) -> bool:
        """Whether the pipeline must find it, since no other check is this factor already."""
        return bool(self.check) and not self.same_as


@dataclass(frozen=True)
class Plane:
    """The symbols of criteria's limit lines. The last two are stems, to which a criterion adds its id."""

    amplitude: str = ""
    means: Sequence[str] = ()
    allowed: str = ""
    reversed: str = ""


@dataclass(frozen=True)
class FieldSettings:
    """How the standard takes an FE result."""

    procedure: str = ""
    given: Mapping[str, float] = field(default_factory=dict)
    left_out: Sequence[str] = ()
    refused: Sequence[str] = ()


@dataclass(frozen=True)
class ProbabilitySettings:
    allowed: float | None = None
    medians: Mapping[str, float] = field(default_factory=dict)
    solved: Sequence[str] = ()


@dataclass(frozen=True)
class ScatterVariable:
    """The symbols of its coefficient of variation, and of its mean where that is not its usual value."""

    cv: str
    mean: str = ""

    @property
    def symbols(self) -> list[str]:
        return [symbol for symbol in (self.mean, self.cv) if symbol]


@dataclass(frozen=True)
class ScatterSet:
    """Lognormal variables, for a component that names the set, or that meets `when`."""

    title: str
    variables: Mapping[str, ScatterVariable]
    when: When = field(default_factory=dict)
    report: Sequence[str] = ()

    @classmethod
    def read(cls, entry: Keys) -> "ScatterSet":
        variables = {symbol: ScatterVariable(**keys) for symbol, keys in entry["variables"].items()}
        return cls(**{**entry, "variables": variables})

    @property
    def symbols(self) -> list[str]:
        """Those that give its variables their means and their scatter."""
        return [symbol for variable in self.variables.values() for symbol in variable.symbols]


@dataclass(frozen=True)
class Improvement:
    """A change of the design whose effect `--sensitivity` shows."""

    says: str
    keys: Sequence[str]
    to: Mapping[str, str] | None = None
    times: float = 1.0
    unless_given: Sequence[str] = ()


@dataclass(frozen=True)
class SizingSettings:
    order: Sequence[str] = ()
    area: str = ""
    follows: Sequence[str] = ()
    notch: Mapping[str, str] = field(default_factory=dict)
    weakens: Sequence[str] = ()
    stresses: Sequence[str] = ()
    improvements: Sequence[Improvement] = ()
    series: Mapping[str, Sequence[Mapping[str, str | float]]] = field(default_factory=dict)

    @classmethod
    def read(cls, entry: Keys) -> "SizingSettings":
        return cls(**{**entry, "improvements": [Improvement(**keys) for keys in entry.get("improvements", ())]})
