"""Everything that plugins supply. Only installed packages and registered files are ever run.

An entry point called KIND.NAME, such as solver.beam, is loaded when that thing is first asked for. So is a shipped
criterion. Any other is loaded at once, since nothing tells what it holds.
"""

import os
import sys
from collections.abc import Callable
from functools import lru_cache, partial
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

from haigh.base import settings
from haigh.base.errors import InputError, unknown
from haigh.components.loads import LoadKind
from haigh.extensions import hooks
from haigh.extensions.loading import (
    KINDS,
    SHIPPED,
    STEP_KINDS,
    Plugin,
    PluginError,
    from_file,
    from_package,
    spoken_kind,
)


class Registry:
    def __init__(self, except_file: Path | None = None) -> None:
        self._loaded: dict[str, dict[str, Plugin]] = {kind: {} for kind in KINDS}
        self._waiting: dict[tuple[str, str], EntryPoint] = {}
        # What went wrong with each plugin that could not be used.
        self.failures: dict[str, str] = {}
        # The shipped ones go first, so that installing a package never replaces one.
        for entry in sorted(
            _installed(_state_of_the_path()), key=lambda one: (not one.value.startswith(SHIPPED), one.value)
        ):
            kind, _, name = entry.name.partition(".")
            key = (kind, name) if name and kind in KINDS else ("criterion", entry.name)
            if ((name and kind in KINDS) or entry.value.startswith(SHIPPED)) and key not in self._waiting:
                self._waiting[key] = entry
            else:
                self._load([key[1]], partial(from_package, entry))
        try:
            registered = settings.registered("plugins")
        except InputError as error:
            self.failures["registered plugins"], registered = str(error), {}
        for path, digest in {Path(pinned["path"]): pinned["digest"] for pinned in registered.values()}.items():
            if path != except_file:
                names = [name for name, pinned in registered.items() if Path(pinned["path"]) == path]
                self._load(names, partial(from_file, path, digest))

    def find(self, kind: str, name: str) -> Plugin | None:
        if entry := self._waiting.pop((kind, name), None):
            self._load([name], partial(from_package, entry))
        return self._loaded[kind].get(name)

    def every(self, kind: str) -> dict[str, Plugin]:
        for name in [name for own, name in self._waiting if own == kind]:
            self.find(kind, name)
        return dict(sorted(self._loaded[kind].items(), key=lambda pair: not pair[1].shipped))

    def names(self, kind: str) -> list[str]:
        """Without loading anything."""
        return [*(name for own, name in self._waiting if own == kind), *self._loaded[kind]]

    def thing(self, kind: str, name: str) -> Any:
        if plugin := self.find(kind, name):
            return plugin.thing
        raise PluginError(self.absence(kind, name))

    def absence(self, kind: str, name: str) -> str:
        """Why there is no such thing."""
        if name in self.failures:
            return self.failures[name]
        wanted = spoken_kind(kind)
        for other in (*STEP_KINDS, "procedure"):
            if other != kind and kind in (*STEP_KINDS, "procedure") and name in self.names(other):
                return f"{name} is a {spoken_kind(other)}, and no {wanted}. Name a {wanted}: see haigh plugins list."
        return unknown(wanted, name, self.names(kind))

    @property
    def load_kinds(self) -> dict[str, LoadKind]:
        return {name: plugin.thing for name, plugin in self.every("load_kind").items()}

    def compute(self, procedure: str, *arguments: float) -> Any:
        if (compute := self.thing("procedure", procedure).compute) is None:
            raise PluginError("it gives no single value")
        return compute(*arguments)

    def add(self, plugin: Plugin) -> None:
        waiting = self._waiting.get(key := (plugin.kind, plugin.name))
        if waiting and waiting.value == plugin.origin:
            del self._waiting[key]
        if (holder := self.find(*key)) and holder.origin != plugin.origin:
            raise PluginError(f"{plugin.origin} takes the name {plugin.name}, which {holder.origin} has. Rename it.")
        self._loaded[plugin.kind][plugin.name] = plugin

    def _load(self, names: list[str], load: Callable[[], list[Plugin]]) -> None:
        try:
            for plugin in load():
                self.add(plugin)
        except PluginError as error:
            self.failures |= dict.fromkeys(names, str(error))


def _state_of_the_path() -> tuple[tuple[str, int], ...]:
    """Installing or removing a package changes it."""
    folders = (os.path.abspath(folder) for folder in sys.path)
    return tuple((folder, os.stat(folder).st_mtime_ns) for folder in folders if os.path.exists(folder))


@lru_cache(maxsize=1)
def _installed(_: object) -> tuple[EntryPoint, ...]:
    return tuple(entry_points(group=hooks.PROJECT))
