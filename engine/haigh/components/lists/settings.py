"""What a standard says of the columns of a parts list."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class ListSettings:
    # Titles to refuse, each with what to write instead.
    ambiguous: Mapping[str, str] = field(default_factory=dict)
    # For a column, the others that may be blank where it is filled.
    settles: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # The symbols that title a column of given values by themselves.
    fixed_symbols: Sequence[str] = ()
