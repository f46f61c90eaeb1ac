"""What holds for every point of one audit."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from haigh.base.files import Progress
from haigh.datafiles.folder import DataFolder
from haigh.standards.method import Method
from haigh.steps.worst_case import Vary


@dataclass(frozen=True)
class AuditOptions:
    method: Method
    # The required safety factor of each check, and the value of each of the standard's options.
    margins: Mapping[str, float]
    options: Mapping[str, str]
    # The options that the component or a company's standard has chosen.
    entered_options: frozenset[str] = frozenset()
    # Symbols that each section's record holds for the sake of its scatter.
    reported: tuple[str, ...] = ()


@dataclass(frozen=True)
class Surroundings:
    """What the entry point brings beside the component."""

    folder: DataFolder
    progress: Progress | None = None
    # By name, worst cases that only the caller can make, as a reduction does for an FE result.
    worst_cases: Mapping[str, Vary] = field(default_factory=dict)
    # For the record: warnings about the standard's files, and the digest of the material library.
    notices: tuple[str, ...] = ()
    library_digest: str | None = None
