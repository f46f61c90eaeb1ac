"""The parts of a result: checks, and the places at which they were made."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from haigh.base.units import Array
from haigh.calculation.assumption import Question
from haigh.calculation.trace import Trace
from haigh.calculation.verdicts import Verdict, judge, overall, rank, reserve

# A section that passes with less than this value/required is flagged.
NEAR_MARGIN = 1.1
# A section under one load case, and the sum of its duty cycle. A solver may find other kinds of location.
SECTION_KINDS = ("section", "duty")
# The check that a place gains where it passes only if an assumption holds. It is always incomplete.
OPEN_QUESTION = "assumptions"


def verdict_of(checks: Iterable["CheckResult"]) -> Verdict:
    return overall(check.verdict for check in checks if check.required is not None)


@dataclass(frozen=True)
class CheckResult:
    key: str
    symbol: str
    # NaN when the check is incomplete, and `reason` then says why.
    value: float
    required: float | None
    load_line: str
    reason: str = ""
    # The symbols of the utilisation and of the allowed amplitude, if the criterion has them.
    utilisation: str | None = None
    allowed_amplitude: str | None = None

    @property
    def verdict(self) -> Verdict:
        return judge(self.value, self.required)

    @property
    def reserve(self) -> float:
        """value/required, for ranking. An incomplete check ranks between the failed and the passed ones."""
        return math.inf if self.required is None else float(rank(self.value / self.required))

    @property
    def is_question(self) -> bool:
        return self.key == OPEN_QUESTION and not self.symbol


@dataclass(frozen=True)
class Spectrum:
    """The cycles of a history, or the blocks of a duty cycle, from which the damage can be summed again.

    `about` is stored as it is, so it holds only what JSON can. In a calculation on arrays, any number may be an array.
    """

    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    about: Mapping[str, Any]

    @property
    def origin(self) -> str:
        """Where counted cycles come from. It is empty for a duty cycle."""
        return str(self.about.get("origin") or self.about.get("file", ""))

    @property
    def files(self) -> list[Mapping[str, Any]]:
        """What is known of each signal or matrix that was read."""
        return list(self.about.get("files", [self.about] if "sha256" in self.about else []))

    def table(self) -> dict[str, Array]:
        """The columns of counted cycles, by name."""
        rows = np.array(self.rows, dtype=float).reshape(-1, len(self.columns))
        return dict(zip(self.columns, rows.T, strict=True))

    def entries(self) -> list[dict[str, Any]]:
        """The rows by column name, each with its share of the damage."""
        entries = [dict(zip(self.columns, row, strict=True)) for row in self.rows]
        total = math.fsum(entry.get("damage", 0) for entry in entries)
        return [entry | {"share": entry["damage"] / total} for entry in entries] if total > 0 else entries


@dataclass(frozen=True)
class SectionResult:
    """One section under one load case."""

    name: str
    load: str
    checks: Mapping[str, CheckResult]
    trace: Trace
    # section; duty, for the sum of a duty cycle; or a kind of location that a solver finds.
    kind: str = "section"
    # The position in its assembly, in mm.
    at: float | None = None
    spectrum: Spectrum | None = None
    # Whether its assembly has no other load case, so that the load's name says nothing.
    is_only_load: bool = field(default=False, compare=False, repr=False)

    @property
    def reserve(self) -> float:
        return min((check.reserve for check in self.checks.values()), default=math.inf)

    @property
    def governing(self) -> CheckResult | None:
        required = (check for check in self.checks.values() if check.required is not None and not check.is_question)
        return min(required, key=lambda check: check.reserve, default=None)

    @property
    def near_margin(self) -> bool:
        return self.verdict == "pass" and self.reserve < NEAR_MARGIN

    @property
    def standing(self) -> str:
        """The verdict as a table shows it."""
        if all(check.required is None for check in self.checks.values()):
            return ""
        return "near margin" if self.near_margin else self.verdict

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.checks.values())

    @cached_property
    def values(self) -> dict[str, float]:
        """Every value that could be found, in mm, N and MPa."""
        return {symbol: number for symbol, number in self.trace.numbers.items() if not math.isnan(number)}


@dataclass(frozen=True)
class Located:
    section: SectionResult
    check: CheckResult


@dataclass(frozen=True)
class Reading:
    """One section on the cautious reading of some assumptions: those of its load cases that come out otherwise."""

    questions: tuple[Question, ...]
    places: tuple[SectionResult, ...]

    @cached_property
    def worst(self) -> Located:
        required = (
            Located(place, check)
            for place in self.places
            for check in place.checks.values()
            if check.required is not None
        )
        return min(required, key=lambda found: found.check.reserve)

    @property
    def reserve(self) -> float:
        """NaN if the cautious reading could not be evaluated."""
        return float(reserve([(self.worst.check.value, self.worst.check.required or 1)]))

    @property
    def holds(self) -> bool:
        return all(
            check.verdict == "pass" for place in self.places for check in place.checks.values() if check.required
        )
