"""Finding standards by id or by path, and following `extends`."""

import os
from functools import cache, cached_property
from pathlib import Path

from haigh import settings
from haigh.errors import InputError, quoted, unknown
from haigh.files import read_toml
from haigh.paths import shipped
from haigh.standards.schema import StandardFile
from haigh.standards.standard import Layer, Standard, resolve
from haigh.validation import validate

MAX_EXTENDS = 20


class Catalogue:
    """Reads each file once."""

    def __init__(self) -> None:
        folder = shipped("standards")
        self.shipped = {path.stem: path for path in sorted(folder.glob("*.toml"))}
        self.parts = {path.stem: path for path in sorted(folder.glob("parts/*.toml"))}
        self._layers: dict[Path, Layer] = {}

    @cached_property
    def registered(self) -> settings.Entries:
        return settings.registered("standards")

    def ids(self) -> list[str]:
        return [*self.shipped, *self.registered]

    def require_free(self, name: str, source: str) -> None:
        if name.lower() in self.shipped or name.lower() in self.parts:
            cure = "Choose another, so that no record passes for one made under that standard."
            raise InputError.at(source, "id", f"{quoted(name)} is a shipped standard's id. {cure}")

    def changed_since_registered(self, standard: Standard) -> list[str]:
        pinned = (
            {Path(entry["path"]): entry["digest"] for entry in self.registered.values()}
            if not standard.layers[-1].shipped
            else {}
        )
        changed = (layer for layer in standard.layers if pinned.get(layer.path, layer.digest) != layer.digest)
        return [
            f"{layer.path} has changed since it was registered. Register it again to run its examples."
            for layer in changed
        ]

    def locate(self, name: str, folder: Path, source: str, field: str) -> Path:
        """`name` is an id, or a TOML file's path from `folder`. An error blames `field` of `source`."""
        if name.lower().endswith(".toml"):
            if not os.path.isfile(folder / name):
                raise InputError.at(source, field, f"there is no file {quoted(name)}. Check the path.")
            return (folder / name).resolve()
        if path := self.shipped.get(name) or self.parts.get(name):
            return path
        if name in self.registered:
            return Path(self.registered[name]["path"])
        raise InputError.at(source, field, unknown("standard", name, self.ids()))

    def load(self, path: Path) -> Standard:
        return _shipped_standard(path) if path in self.shipped.values() else self.read(path)

    def read(self, path: Path) -> Standard:
        layers: dict[Path, Layer] = {}
        self._collect(path, (), layers)
        return resolve(list(layers.values()))

    def layer(self, path: Path) -> Layer:
        if path not in self._layers:
            file = read_toml(path)
            content = validate(StandardFile, file.content, str(path))
            is_shipped = path in (self.shipped.get(content.id), self.parts.get(content.id))
            if not is_shipped:
                self.require_free(content.id, str(path))
            self._layers[path] = Layer(path, file.digest, content, is_shipped)
        return self._layers[path]

    def _collect(self, path: Path, children: tuple[Path, ...], layers: dict[Path, Layer]) -> None:
        if path in children:
            cycle = " -> ".join(step.name for step in (*children[children.index(path) :], path))
            raise InputError.at(str(children[-1]), "extends", f"the files form a cycle: {cycle}. Remove one link.")
        if len(children) > MAX_EXTENDS:
            raise InputError.at(str(path), "extends", f"more than {MAX_EXTENDS} files extend one another. Merge some.")
        if path not in layers:
            layer = self.layer(path)
            for parent in layer.content.extends:
                self._collect(self.locate(parent, path.parent, str(path), "extends"), (*children, path), layers)
            layers[path] = layer


@cache
def _shipped_standard(path: Path) -> Standard:
    """Like the code, it is read once in a process. A user's standard is read anew for each catalogue."""
    return Catalogue().read(path)
