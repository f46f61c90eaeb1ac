"""Laying the margin sets of a standard's files over one another."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from haigh.standards.entries import Keys
from haigh.standards.standard import Layer


def margins_of(entered: Keys) -> dict[str, Any]:
    """TOML reads a check's key with a dot in it, if unquoted, as a table within a table."""
    nested = ((key, value if isinstance(value, dict) else {"": value}) for key, value in entered.items())
    return {f"{key}.{inner}".rstrip("."): value for key, table in nested for inner, value in table.items()}


@dataclass
class MarginSets:
    default: str = "normal"
    sets: dict[str, dict[str, float]] = field(default_factory=dict)
    # For each set, what to say of each check whose margin is below its parent's.
    lowered: dict[str, dict[str, str]] = field(default_factory=dict)

    def lay(self, layer: Layer, origins: dict[str, Path]) -> None:
        """Adds a file's margins, and notes in `origins` where each inherited one comes from."""
        file, before = layer.content, dict(self.sets)
        dropped = file.get("without", ())
        for name in before | file.get("margins", {}):
            # A new set starts from the default one, so that naming one margin never drops the other checks.
            base = name if name in before else self.default
            inherited = before.get(base, {})
            kept = {key: margin for key, margin in inherited.items() if key.partition(".")[0] not in dropped}
            entered = margins_of(file.get("margins", {}).get(name, {}))
            self.sets[name] = kept | {key: float(margin) for key, margin in entered.items()}
            for key in kept:
                origins.setdefault(f"margins.{name}.{key}", origins[f"margins.{base}.{key}"])
            if not layer.shipped:
                # Whoever relies on the default set is owed a word too when the default moves to a milder one.
                becomes_default = name == file.get("default_margins")
                promised = inherited | (before.get(self.default, {}) if becomes_default else {})
                self.lowered[name] = self.lowered.get(base, {}) | self._notes(name, layer, promised)
        self.default = file.get("default_margins") or self.default

    def _notes(self, name: str, layer: Layer, promised: dict[str, float]) -> dict[str, str]:
        notes = {}
        for key, parent in promised.items():
            margin = self.sets[name].get(key)
            if margin is None or margin < parent:
                asks = "no margin" if margin is None else f"{margin:g}"
                notes[key] = f"the margin set {name} of {layer.id} asks {asks} of {key}, below its parent's {parent:g}."
        return notes
