"""A standard with everything that it extends laid under it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from haigh.base.errors import Problem
from haigh.base.files import sha256
from haigh.calculation.assumption import Assumption
from haigh.calculation.equation import Case, When
from haigh.components.lists.settings import ListSettings
from haigh.components.vocabulary import Vocabulary
from haigh.extensions.criterion import Criterion, Option
from haigh.results.notation import Notation
from haigh.standards.entries import Keys, Tables
from haigh.standards.settings import (
    Citation,
    Exemption,
    FieldSettings,
    HandOver,
    Plane,
    ProbabilitySettings,
    ScatterSet,
    ScopeLimit,
    SizingSettings,
    StressFactor,
)


@dataclass(frozen=True)
class Layer:
    """One file of a standard."""

    path: Path
    digest: str
    content: Keys
    shipped: bool
    # The common inputs, where no file asked for them.
    implied: bool = False

    @property
    def id(self) -> str:
        return str(self.content["id"])

    @property
    def title(self) -> str:
        return str(self.content["title"])

    @property
    def version(self) -> str:
        return str(self.content.get("version", "1"))


@dataclass(frozen=True, kw_only=True)
class Standard:
    """A field without a comment is the key of the same name in the standard's files."""

    # The most basic file first, the standard's own last.
    layers: Sequence[Layer]
    # The file that last set each key, such as "margins.normal.life".
    origins: Mapping[str, Path]

    # What a component may say under this standard, and under any.
    vocabulary: Vocabulary
    common: Vocabulary
    options: Mapping[str, Option]
    fixed_symbols: Sequence[str]
    foreign_symbols: Sequence[str]

    equations: Mapping[str, tuple[Case, ...]]
    tables: Tables
    # The choices under which an equation goes before a default.
    firsts: Sequence[tuple[str, When]]
    criteria: Sequence[str]
    # Those of the criteria that its files define.
    own_criteria: Mapping[str, Criterion]
    citations: Mapping[str, Sequence[Citation]]
    hand_over: Mapping[str, HandOver]
    plane: Plane

    margins: Mapping[str, Mapping[str, float]]
    default_margins: str
    margin_follows: Mapping[str, Sequence[str]]
    # For each margin set, what to say of each check whose margin is below its parent's.
    lowered: Mapping[str, Mapping[str, str]]
    exempt: Mapping[str, Exemption]
    scope: Mapping[str, ScopeLimit]
    assumptions: Mapping[str, Assumption]
    # What to say of each assumption that a file has answered for every component.
    settled: Mapping[str, str]

    # The name of its damage rule.
    duty: str
    replaced_in_duty: Sequence[str]
    stress_factor: StressFactor

    field: FieldSettings
    lists: ListSettings
    probability: ProbabilitySettings
    scatter: Mapping[str, ScatterSet]
    sizing: SizingSettings

    notation: Notation
    report: Sequence[str]
    summary: Mapping[str, str]
    sources: Mapping[str, str]
    not_covered: Sequence[str]
    sourcing: Sequence[str]
    # Its settings by their keys, as its files spell them. Only `standards diff` reads these.
    as_written: Mapping[str, object]

    @property
    def file(self) -> Keys:
        return self.layers[-1].content

    @property
    def id(self) -> str:
        return self.layers[-1].id

    @property
    def shipped(self) -> bool:
        return self.layers[-1].shipped

    @property
    def digest(self) -> str:
        return sha256(" ".join(layer.digest for layer in self.layers))

    def is_own(self, key: str) -> bool:
        """Whether a key is this standard's to answer for. In a user's standard, those of shipped files are not."""
        users = {layer.path for layer in self.layers if not layer.shipped}
        return not users or self.origins.get(key) in users

    def problem(self, key: str, message: str) -> Problem:
        return Problem(str(self.origins.get(key, self.layers[-1].path)), key, message)
