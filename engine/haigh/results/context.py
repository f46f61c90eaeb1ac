"""Under what a result was found: haigh's release, the standard, the plugins and the component's own choices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

from haigh.results.notation import Notation

Stamp = TypeVar("Stamp", "PluginStamp", "StandardStamp", "FieldSummary")


def _read(kind: type[Stamp], stored: Mapping[str, Any]) -> Stamp:
    """A later release may have stored more keys."""
    return kind(**{known.name: stored[known.name] for known in fields(kind) if known.name in stored})


def _without_gaps(keys: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value is not None}


@dataclass(frozen=True)
class PluginStamp:
    """Which code a plugin's name stood for."""

    title: str
    origin: str
    version: str
    digest: str


@dataclass(frozen=True)
class StandardStamp:
    id: str
    title: str
    version: str
    digest: str
    # The id and digest of each of its files.
    files: Sequence[Mapping[str, str]] = ()
    sources: Mapping[str, str] = field(default_factory=dict)
    not_covered: Sequence[str] = ()
    sourcing: Sequence[str] = ()
    # None for a shipped one.
    path: str | None = None

    def stored(self) -> dict[str, Any]:
        return _without_gaps(vars(self))


@dataclass(frozen=True)
class FieldSummary:
    """What the record of an FE result says of all its nodes."""

    nodes: int
    failed: int
    incomplete: int
    # Each with its name under `file`, and its `sha256`.
    files: Sequence[Mapping[str, Any]]
    # The name of the stress whose largest value the reduction reports, and that value in MPa.
    measure: str
    largest: float
    reduction: str = ""
    cycle: str = ""
    ratio: float | None = None
    largest_at: str = ""
    largest_node: int | None = None
    # The digest of all equations that any node could reach.
    equations: str | None = None
    # Under a history: at how many nodes the loading is proportional, and how many had the slowest worst case.
    proportional: int | None = None
    read_cautiously: int | None = None

    @classmethod
    def read(cls, stored: Mapping[str, Any]) -> "FieldSummary":
        """A record has the measure in its keys: largest_MEASURE, and the same with _at and _node."""
        key = min((key for key in stored if key.startswith("largest_")), key=len)
        largest = {f"largest{end}": stored[key + end] for end in ("", "_at", "_node") if key + end in stored}
        return _read(cls, {**stored, **largest, "measure": key.removeprefix("largest_")})

    @property
    def has_unread_nodes(self) -> bool:
        return self.read_cautiously is not None and self.read_cautiously < self.nodes


@dataclass(frozen=True, kw_only=True)
class Context:
    engine: str
    engine_digest: str = ""
    standard: StandardStamp
    # By name: the criteria, the procedures that equations call, and other people's steps of the pipeline.
    plugins: Mapping[str, PluginStamp]
    procedures: Mapping[str, PluginStamp]
    # The view record_values takes the key "steps" of any stored document for a list, so this one has another name.
    plugin_steps: Mapping[str, PluginStamp]
    # The criteria that the user added, each with the margin asked of it. A record of 0.1.0 does not say.
    added: Mapping[str, float | None] | None
    # The symbols that the terminal shows, by label.
    summary: Mapping[str, str]
    notation: Notation
    margins: str
    load_line: str
    options: Mapping[str, str]
    # The digest of the material library, and the name and condition of the row that was taken from it.
    library: str | None = None
    material: Mapping[str, str] | None = None
    # These are stored as their own modules write them: see `fields` and `reliability`.
    field: Mapping[str, Any] | None = None
    probability: Mapping[str, Any] | None = None
    limit_states: Mapping[str, Any] | None = None

    @classmethod
    def read(cls, stored: Mapping[str, Any]) -> "Context":
        keys = {known.name: stored[known.name] for known in fields(cls) if known.name in stored}
        for table in ("plugins", "procedures", "plugin_steps"):
            keys[table] = {name: _read(PluginStamp, stamp) for name, stamp in stored.get(table, {}).items()}
        keys["standard"] = _read(StandardStamp, stored["standard"])
        keys["notation"] = Notation.read(stored.get("notation"))
        keys.setdefault("added", None)
        return cls(**keys)

    def stored(self) -> dict[str, Any]:
        """As a record holds it, and as `Result.context` gives it."""
        keys = _without_gaps(vars(self))
        for table in ("plugins", "procedures", "plugin_steps"):
            keys[table] = {name: dict(vars(stamp)) for name, stamp in keys[table].items()}
        return keys | {"standard": self.standard.stored(), "notation": self.notation.stored()}

    @property
    def field_summary(self) -> FieldSummary | None:
        return FieldSummary.read(self.field) if self.field else None
