"""Finding standards by id or by path, and following `extends`."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property
from pathlib import Path

from haigh.base import settings
from haigh.base.errors import InputError, quoted, unknown
from haigh.base.files import read_toml
from haigh.base.paths import shipped
from haigh.base.reach import is_in_reach, require_in_reach
from haigh.calculation.equation import as_tuple
from haigh.components.library import Library
from haigh.components.vocabulary import Vocabulary
from haigh.extensions.registry import Registry
from haigh.results.earlier import with_current_keys
from haigh.standards.resolving import resolve
from haigh.standards.standard import Layer, Standard

MAX_EXTENDS = 20
COMMON_INPUTS = "inputs"


class Catalogue:
    """Reads each file once."""

    def __init__(self, registry: Registry | None = None) -> None:
        self.folders = [Path(name).resolve() for name in (registry or Registry()).every("data")]
        self.installed, self.parts = self._files("*.toml"), self._files("parts/*.toml")
        self.shipped = {name: path for name, path in self.installed.items() if _is_shipped(path)}
        self.library = Library(self.library_files)
        self._layers: dict[Path, Layer] = {}
        # Told of each standard's file before it is read.
        self.on_reading: Callable[[Path], None] = lambda path: None

    def _files(self, pattern: str) -> dict[str, Path]:
        """The first folder to have a name keeps it, and ours is the first."""
        found: dict[str, Path] = {}
        for path in (path for folder in self.folders for path in sorted(folder.glob(pattern))):
            found.setdefault(path.stem, path)
        return found

    def library_files(self) -> list[Path]:
        installed = (path for folder in self.folders for path in sorted(folder.glob("materials/*.toml")))
        return [*installed, *(Path(entry["path"]) for entry in settings.registered("materials").values())]

    @cached_property
    def registered(self) -> settings.Entries:
        return settings.registered("standards")

    def ids(self) -> list[str]:
        return list(dict.fromkeys((*self.installed, *self.registered)))

    def require_free(self, name: str, source: str) -> None:
        if name.lower() in self.shipped or _is_shipped(self.parts.get(name.lower(), Path())):
            cure = "Choose another, so that no record passes for one made under that standard."
            raise InputError.at(source, "id", f"{quoted(name)} is a shipped standard's id. {cure}")

    def changed_since_registered(self, standard: Standard) -> list[str]:
        pinned = (
            {Path(entry["path"]): entry["digest"] for entry in self.registered.values()} if not standard.shipped else {}
        )
        changed = (layer for layer in standard.layers if pinned.get(layer.path, layer.digest) != layer.digest)
        return [
            f"{layer.path} has changed since it was registered. Register it again to run its examples."
            for layer in changed
        ]

    def locate(self, name: str, folder: Path, source: str, field: str, confine: bool = True) -> Path:
        """`name` is an id, or a TOML file's path from `folder`. An error blames `field` of `source`."""
        if name.lower().endswith(".toml"):
            if confine:
                require_in_reach(folder / name, source, field)
            if not os.path.isfile(folder / name):
                raise InputError.at(source, field, f"there is no file {quoted(name)}. Check the path.")
            return (folder / name).resolve()
        # What a user has registered keeps its id, even if a later release ships one of that name.
        if name in self.registered:
            return Path(self.registered[name]["path"])
        if path := self.installed.get(name) or self.parts.get(name):
            return path
        raise InputError.at(source, field, unknown("standard", name, self.ids()))

    def load(self, path: Path) -> Standard:
        return _shipped_standard(path) if path in self.shipped.values() else self.read(path)

    def read(self, path: Path) -> Standard:
        layers: dict[Path, Layer] = {}
        self._collect(path, (), layers)
        common = self.layer(self.parts[COMMON_INPUTS])
        return resolve([layers.pop(common.path, replace(common, implied=True)), *layers.values()])

    def layer(self, path: Path) -> Layer:
        if path not in self._layers:
            self.on_reading(path)
            file = read_toml(path)
            # The tests check the shipped files, which spares each command the import of pydantic's models.
            if not _is_shipped(path):
                from haigh.base.models import validate
                from haigh.standards.schema import StandardFile

                name = validate(StandardFile, with_current_keys(file.content), str(path)).id
                if self.registered.get(name, {}).get("path") != str(path):
                    self.require_free(name, str(path))
            self._layers[path] = Layer(path, file.digest, file.content, _is_shipped(path))
        return self._layers[path]

    def _collect(self, path: Path, children: tuple[Path, ...], layers: dict[Path, Layer]) -> None:
        if path in children:
            cycle = " -> ".join(step.name for step in (*children[children.index(path) :], path))
            raise InputError.at(str(children[-1]), "extends", f"the files form a cycle: {cycle}. Remove one link.")
        if len(children) > MAX_EXTENDS:
            raise InputError.at(str(path), "extends", f"more than {MAX_EXTENDS} files extend one another. Merge some.")
        if path not in layers:
            layer = self.layer(path)
            for parent in as_tuple(layer.content.get("extends", ())):
                ours = layer.shipped and (self.installed.get(parent) or self.parts.get(parent))
                # What the user has registered or installed elsewhere may extend its own neighbours.
                found = ours or self.locate(parent, path.parent, str(path), "extends", is_in_reach(path))
                self._collect(found, (*children, path), layers)
            layers[path] = layer


def _is_shipped(path: Path) -> bool:
    return path.is_relative_to(_shipped_folder())


@cache
def _shipped_folder() -> Path:
    return shipped("standards").resolve()


@cache
def _shipped_standard(path: Path) -> Standard:
    """Like the code, it is read once in a process. A user's standard is read anew for each catalogue."""
    return Catalogue().read(path)


@cache
def common_vocabulary() -> Vocabulary:
    catalogue = Catalogue()
    return catalogue.read(catalogue.parts[COMMON_INPUTS]).vocabulary
