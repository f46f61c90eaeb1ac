"""The files that lie beside a component."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from haigh.components.excerpt import Excerpt
from haigh.extensions.registry import Registry

# Most audits read no file, so what opens one is imported when it is needed.
if TYPE_CHECKING:
    from haigh.datafiles.signals import Signal


@dataclass(frozen=True)
class DataFolder:
    """Opens signals with whichever reader knows their file. A file that cannot be read raises InputError."""

    path: Path = Path()
    registry: Registry = field(default_factory=Registry, repr=False)

    def signal(self, name: str | Path, excerpt: Excerpt) -> "Signal":
        """One column of a file."""
        from haigh.datafiles.signals import open_signal

        return open_signal(self.path / name, excerpt, self.registry)

    def signals(self, name: str | Path, excerpt: Excerpt, columns: Sequence[str | int], count: int) -> "list[Signal]":
        """The named `columns`. With none named, the file must have just `count` signals."""
        from haigh.datafiles.signals import open_signals

        return open_signals(self.path / name, excerpt, columns, count, self.registry)

    def procedure(self, name: str) -> Any:
        """A Procedure by its name, for a step that hands its work to another plugin."""
        return self.registry.thing("procedure", name)

    def compute(self, procedure: str, *arguments: float) -> float:
        """Calls a Procedure by its name. An ArrayFunction needs this."""
        return float(self.registry.compute(procedure, *arguments))
