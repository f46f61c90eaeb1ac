"""What a record says of its own symbols and locations, so that it can be shown without its standard or any plugin."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from fnmatch import fnmatchcase
from typing import Any

from haigh.results.earlier import unsaid_in, with_current_keys


@dataclass(frozen=True)
class LocationKind:
    """A kind of location that a solver finds beside the sections."""

    # The key of their list in the JSON, and the symbols whose values each entry has at its top.
    listed_as: str
    values: Sequence[str] = ()
    # Whether a short report shows the calculation of the first two, before that of the sections.
    in_report: bool = False


@dataclass(frozen=True)
class SummaryLine:
    """A value of an assembly as a whole, with the check that limits it."""

    symbol: str
    check: str = ""


@dataclass(frozen=True)
class Assembly:
    """What a solver works out as a whole. Its name is the kind of the location that stands for the whole."""

    # Of a report's table of its own values, and of the web interface's table of its checks.
    title: str
    checks_title: str = "Checks"
    locations: Mapping[str, LocationKind] = field(default_factory=dict)
    # By label, the lines that the terminal shows.
    summary: Mapping[str, SummaryLine] = field(default_factory=dict)
    # The name of its load case where it has only one. That name is not shown.
    only_load: str = ""
    # The keys of its table that hold loads.
    load_keys: Sequence[str] = ()

    @classmethod
    def read(cls, keys: Mapping[str, Any]) -> "Assembly":
        locations = {kind: LocationKind(**entry) for kind, entry in keys.get("locations", {}).items()}
        summary = {label: SummaryLine(**entry) for label, entry in keys.get("summary", {}).items()}
        return cls(**{**keys, "locations": locations, "summary": summary})


@dataclass(frozen=True)
class LocationTable:
    """A table of the locations of some kinds."""

    # The title of its first column.
    name: str
    places: Sequence[str]
    # A symbol for each further column's title.
    columns: Mapping[str, str]


@dataclass(frozen=True)
class Notation:
    # By role, the symbols of life and damage; and those of the plane in which criteria have their limit lines.
    life: Mapping[str, str]
    plane: Mapping[str, Any]
    # The symbols under each heading of a report, and how some symbols are printed.
    groups: Mapping[str, Sequence[str]]
    printed: Mapping[str, str]
    # The settings of each diagram.
    diagrams: Mapping[str, Mapping[str, str]]
    assemblies: Mapping[str, Assembly]
    location_tables: Mapping[str, LocationTable]
    # False for a standard in which no formula asks how the load would grow.
    has_load_line: bool

    @classmethod
    def read(cls, stored: Mapping[str, Any] | None) -> "Notation":
        """From its stored form. A record of 0.1.0 has none."""
        keys = with_current_keys(unsaid_in("0.1.0") if stored is None else stored)
        assemblies = keys.get("assemblies", unsaid_in("0.2.0")["assemblies"])
        return cls(
            **{table: keys.get(table, {}) for table in ("life", "plane", "groups", "printed", "diagrams")},
            assemblies={name: Assembly.read(entry) for name, entry in assemblies.items()},
            location_tables={title: LocationTable(**entry) for title, entry in keys.get("location_tables", {}).items()},
            has_load_line=keys.get("load_line", True),
        )

    def stored(self) -> dict[str, Any]:
        return {
            **{table: getattr(self, table) for table in ("life", "plane", "groups", "printed", "diagrams")},
            "assemblies": {name: asdict(assembly) for name, assembly in self.assemblies.items()},
            "location_tables": {title: vars(table) for title, table in self.location_tables.items()},
            "load_line": self.has_load_line,
        }

    @property
    def location_kinds(self) -> list[str]:
        """Of all its assemblies, the wholes too."""
        return [kind for name, assembly in self.assemblies.items() for kind in (name, *assembly.locations)]

    def is_only_load(self, load: str) -> bool:
        return any(assembly.only_load == load for assembly in self.assemblies.values())

    def heading(self, symbol: str) -> str:
        """A symbol that is named goes before one that fits a pattern."""
        for heading, symbols in self.groups.items():
            if symbol in symbols:
                return heading
        for heading, patterns in self.groups.items():
            if any(fnmatchcase(symbol, pattern) for pattern in patterns):
                return heading
        return ""
