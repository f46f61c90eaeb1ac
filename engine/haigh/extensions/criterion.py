"""A criterion: equations that turn stresses and strengths into checks."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace

from haigh.base.errors import quoted, unknown
from haigh.calculation.equation import Case, Equation, When
from haigh.components.inputs import Input


@dataclass(frozen=True)
class Option:
    """A choice that a component makes under `options`."""

    meaning: str
    values: Sequence[str]
    default: str
    # A symbol. Each criterion that defines <picks>_<its id> becomes a value, and gives the symbol when chosen.
    picks: str | None = None

    def __post_init__(self) -> None:
        if self.default not in self.values and not self.picks:
            raise ValueError(unknown("default", self.default, self.values))


@dataclass(frozen=True)
class Check:
    """A value that is compared with a margin. Larger is always safer."""

    key: str
    symbol: str
    _: KW_ONLY
    when: When = field(default_factory=dict)
    # The kinds of place at which it is made: section, duty, or one that an assembly declares.
    places: Sequence[str] = ("section",)
    utilisation: str | None = None
    allowed_amplitude: str | None = None
    # Further symbols that the record should hold.
    also: Sequence[str] = ()
    # Where the check uses another load line than the chosen one: {chosen: used}.
    load_lines: Mapping[str, str] = field(default_factory=dict)

    @property
    def symbols(self) -> tuple[str, ...]:
        return tuple(filter(None, (self.symbol, self.utilisation, self.allowed_amplitude, *self.also)))


@dataclass(frozen=True)
class KnownResult:
    """An example that `haigh plugins check` runs. Values are numbers, or text with a unit."""

    given: Mapping[str, str | float]
    expect: Mapping[str, str | float]
    _: KW_ONLY
    # The load line and options, where they are not the default ones.
    choices: Mapping[str, str] = field(default_factory=dict)
    tolerance: float = 0.001


def check_id(name: str) -> None:
    if not re.fullmatch(r"[a-z][a-z0-9_]{0,39}", name):
        raise ValueError(f"{quoted(name)} cannot be a criterion's id. Use small letters, digits and underscores.")


@dataclass(frozen=True)
class Criterion:
    """Without `checks`, it has one: `n_<id>`, with the utilisation `u_<id>` if that is defined."""

    id: str
    title: str
    equations: Sequence[Case]
    _: KW_ONLY
    checks: Sequence[Check] = ()
    options: Mapping[str, Option] = field(default_factory=dict)
    examples: Sequence[KnownResult] = ()
    # Closed forms that `haigh size` shows, such as Z_needed for the factor n_target. Sizing does not need them.
    sizing: Sequence[Equation] = ()
    # Keys that it adds to the component file.
    inputs: Sequence[Input] = ()

    def __post_init__(self) -> None:
        check_id(self.id)
        lists = (
            (self.equations, Case),
            (self.checks, Check),
            (self.inputs, Input),
            (self.examples, KnownResult),
            (self.options.values(), Option),
        )
        for items, kind in lists:
            if not isinstance(self.title, str) or not all(isinstance(item, kind) for item in items):
                raise TypeError("a Criterion takes an id, a title, and lists of Equation, Check and KnownResult.")
        defined = {case.symbol for case in self.equations}
        utilisation = f"u_{self.id}" if f"u_{self.id}" in defined else None
        checks = tuple(self.checks) or (Check(self.id, f"n_{self.id}", utilisation=utilisation),)
        for check in checks:
            if check.key.partition(".")[0] != self.id:
                raise ValueError(f'the key of a check must be "{self.id}" or start with "{self.id}.".')
            if check.symbol not in defined:
                raise ValueError(f"the check {check.key} needs an equation for {check.symbol}. Add one.")
        # With no load a factor is unlimited, and past a limit so is a utilisation.
        unbounded = {symbol for check in checks for symbol in (check.symbol, check.utilisation)}
        equations = tuple(
            replace(case, unbounded=True) if isinstance(case, Equation) and case.symbol in unbounded else case
            for case in self.equations
        )
        object.__setattr__(self, "checks", checks)
        object.__setattr__(self, "equations", equations)
