"""The standard's equations as a step sees them: functions of arrays."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from haigh.base.units import Number
from haigh.calculation.equation import Choices
from haigh.calculation.frozen import StoredFunction
from haigh.components.inputs import Input
from haigh.components.points import Point
from haigh.components.vocabulary import Life
from haigh.extensions.criterion import Check


class StandardInUse(Protocol):
    """The standard of an audit, joined with its criteria."""

    @property
    def id(self) -> str: ...

    @property
    def life(self) -> Life:
        """The symbols of cycles, life, damage and the other roles, which each standard may name otherwise."""

    @property
    def loads(self) -> Sequence[Input]:
        """The inputs of a load case that are cycles, such as bending."""

    @property
    def load_symbols(self) -> Collection[str]:
        """The symbols of every input that is a load, with each level of a cycle."""

    @property
    def symbols(self) -> Collection[str]:
        """Every symbol that it has an input or an equation for."""

    @property
    def checks(self) -> Sequence[Check]:
        """All its checks, wherever they apply."""

    @property
    def factor_check(self) -> str:
        """The key of the check that is a duty cycle's safety factor on stress. It is empty if there is none."""

    def compute(self, procedure: str, *arguments: float) -> float:
        """Calls a Procedure by its name. An ArrayFunction needs this."""


@dataclass(frozen=True)
class DamageDemand:
    """The damage must stay within its limit when the loads grow by `margin`, under these choices."""

    choices: Mapping[str, str]
    margin: float


@dataclass(frozen=True)
class LoadGrowth:
    """How the standard finds a duty cycle's safety factor on stress."""

    # The endings of the symbols that grow, _a and _m. There are none if the load line gives no such factor.
    growing: tuple[str, ...]
    # The symbols that keep their values meanwhile.
    holds: Sequence[str]
    # By the key of each required fatigue criterion.
    demands: Mapping[str, DamageDemand]


class Calculation(Protocol):
    """The standard's equations at one location under one load case.

    Values are in mm, N and MPa. Each is a number or an array, and NaN where there is none.
    """

    @property
    def point(self) -> Point:
        """The inputs."""

    @property
    def standard(self) -> StandardInUse: ...

    @property
    def choices(self) -> Choices:
        """All that `when` can ask about here, options included."""

    @property
    def refusal(self) -> str:
        """Why no check can be made here. It is empty if they can."""

    @property
    def checks(self) -> Sequence[Check]:
        """Those that apply here."""

    @property
    def margins(self) -> Mapping[str, float]:
        """The required safety factor of each check that must pass here, by its key."""

    @property
    def fatigue_margins(self) -> Mapping[str, float]:
        """Those of the required fatigue criteria, even where a duty cycle's factor stands in for them."""

    @property
    def unavailable(self) -> Mapping[str, str]:
        """The checks whose plugin cannot be used, each with the reason."""

    def value(self, symbol: str) -> Number:
        """Any symbol of the standard. Raises KeyError for one that it lacks."""

    def value_for(self, symbol: str, changed: Mapping[str, Number]) -> Number:
        """The symbol, if some others had these values: other amplitudes, means and cycles, say."""

    def function(self, target: str, varying: Sequence[str], choices: Mapping[str, str] | None = None) -> StoredFunction:
        """The equations from the `varying` symbols to the `target`, as plain data for an ArrayFunction."""

    def why_missing(self, symbol: str) -> str:
        """Why a symbol has no value, in words for the user. It is empty if it has one, and on arrays."""

    def load_growth(self) -> LoadGrowth: ...

    def at(self, point: Point) -> "Calculation":
        """The same standard, options and margins for other inputs."""
