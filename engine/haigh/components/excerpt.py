"""Which numbers of a file are a signal."""

from dataclasses import dataclass
from typing import NamedTuple

from haigh.base.quantities import read_quantity


class Instant(NamedTuple):
    """The start or end of an excerpt."""

    value: float
    # Otherwise it counts as the file's time column does.
    in_seconds: bool

    @classmethod
    def read(cls, entered: object) -> "Instant":
        """From a time such as "2 s", or a plain number. Raises ValueError for anything else."""
        measured = read_quantity(entered, "h", "1")
        return cls(float(measured.value) * (3600 if measured.unit == "h" else 1), measured.unit == "h")


@dataclass(frozen=True, kw_only=True)
class Excerpt:
    """Which numbers of a file are the signal. Each field is the key of a history with the same name."""

    column: str | int | None = None
    decimal: str | None = None
    skip_rows: int = 0
    start: str | float | None = None
    end: str | float | None = None
    keep_codes: bool = False

    @property
    def span(self) -> tuple[str | float | None, str | float | None]:
        return self.start, self.end

    @property
    def has_span(self) -> bool:
        return self.span != (None, None)
