"""Loading plugins. pluggy's own loader skips a duplicate name in silence and stops at the first failure."""

import hashlib
import os
import sys
import traceback
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import dataclass, field
from functools import cache, lru_cache, partial
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType

import pluggy

from haigh import __version__, settings
from haigh.criteria import hooks
from haigh.criteria.criterion import Criterion
from haigh.errors import InputError
from haigh.files import read_bytes

SHIPPED = "haigh_plugins."
MAX_PLUGIN_BYTES = 1_000_000


class PluginError(Exception):
    """A plugin could not be loaded. The message names it."""


@dataclass(frozen=True)
class Plugin:
    """A criterion, and where it came from."""

    criterion: Criterion
    origin: str
    version: str
    digest: str

    @property
    def shipped(self) -> bool:
        return self.origin.startswith(SHIPPED)

    def about(self) -> dict[str, str]:
        return {"title": self.criterion.title, "origin": self.origin, "version": self.version, "digest": self.digest}


@dataclass
class Registry:
    plugins: dict[str, Plugin] = field(default_factory=dict)
    # What went wrong with each plugin that could not be used.
    failures: dict[str, str] = field(default_factory=dict)

    def add(self, names: list[str], load: Callable[[], list[Plugin]]) -> None:
        try:
            for plugin in load():
                if holder := self.plugins.get(plugin.criterion.id):
                    raise PluginError(name_clash(plugin, holder))
                self.plugins[plugin.criterion.id] = plugin
        except PluginError as error:
            self.failures |= dict.fromkeys(names, str(error))


def name_clash(plugin: Plugin, holder: Plugin) -> str:
    return f"{plugin.origin} takes the name {plugin.criterion.id}, which {holder.origin} has. Rename it."


def load_registry(except_file: Path | None = None) -> Registry:
    """Installed packages, and the files that this user has registered. Nothing else is ever run."""
    registry = Registry()
    # The shipped criteria go first, so that installing a package never replaces one.
    for entry in sorted(
        _installed(_state_of_the_path()), key=lambda one: (not one.value.startswith(SHIPPED), one.value)
    ):
        is_shipped = entry.value.startswith(SHIPPED)
        registry.add(
            [entry.name], partial(_shipped, entry.name, entry.value) if is_shipped else partial(_from_package, entry)
        )
    try:
        registered = settings.registered("plugins")
    except InputError as error:
        registry.failures["registered plugins"], registered = str(error), {}
    for path, digest in {Path(pinned["path"]): pinned["digest"] for pinned in registered.values()}.items():
        if path != except_file:
            names = [name for name, pinned in registered.items() if Path(pinned["path"]) == path]
            registry.add(names, partial(from_file, path, digest))
    return registry


def _state_of_the_path() -> tuple[tuple[str, int], ...]:
    """Installing or removing a package changes it."""
    folders = (os.path.abspath(folder) for folder in sys.path)
    return tuple((folder, os.stat(folder).st_mtime_ns) for folder in folders if os.path.exists(folder))


@lru_cache(maxsize=1)
def _installed(_: object) -> tuple[EntryPoint, ...]:
    return tuple(entry_points(group=hooks.PROJECT))


@cache
def _shipped(name: str, module: str) -> list[Plugin]:
    return _from_package(EntryPoint(name, module, hooks.PROJECT))


def from_file(path: Path, pinned: str | None = None) -> list[Plugin]:
    """The bytes that run are the very ones that were hashed."""
    try:
        source = read_bytes(path, MAX_PLUGIN_BYTES)
    except InputError as error:
        raise PluginError(str(error)) from None
    digest = hashlib.sha256(source).hexdigest()
    if pinned not in (None, digest):
        cure = "If you trust the change, register it again."
        raise PluginError(f"{path} has changed since it was registered, and was not run. {cure}")

    def run() -> ModuleType:
        module = sys.modules[f"haigh_file_{digest}"] = ModuleType(f"haigh_file_{digest}")
        module.__file__ = str(path)
        exec(compile(source, path, "exec"), vars(module))
        return module

    module, criteria = _criteria_of(run, str(path))
    return [Plugin(criterion, str(path), str(getattr(module, "__version__", "")), digest) for criterion in criteria]


def _from_package(entry: EntryPoint) -> list[Plugin]:
    module, criteria = _criteria_of(entry.load, entry.value)
    source = Path(getattr(module, "__file__", None) or "")
    digest = hashlib.sha256(source.read_bytes()).hexdigest() if source.is_file() else ""
    # Reading our own metadata for each shipped criterion would slow every start.
    version = __version__ if entry.value.startswith(SHIPPED) or entry.dist is None else entry.dist.version
    return [Plugin(criterion, entry.value, version, digest) for criterion in criteria]


def _criteria_of(load: Callable[[], object], origin: str) -> tuple[object, list[Criterion]]:
    try:
        with redirect_stdout(sys.stderr):  # a stray print must not spoil JSON output
            module = load()
            if (wanted := getattr(module, "HAIGH_HOOK_VERSION", 1)) not in range(1, hooks.HOOK_VERSION + 1):
                raise ValueError(
                    f"it needs hook version {wanted}, and this haigh has {hooks.HOOK_VERSION}. Upgrade haigh"
                )
            # A manager for each plugin tells whose criteria, or whose error, a call gives.
            manager = pluggy.PluginManager(hooks.PROJECT)
            manager.add_hookspecs(hooks)
            manager.register(module, origin)
            manager.check_pending()
            criteria = [criterion for result in manager.hook.haigh_criteria() for criterion in result]
        if not criteria or not all(isinstance(criterion, Criterion) for criterion in criteria):
            raise ValueError("it needs a haigh_criteria(), marked @hookimpl, that returns a list of Criterion")
    except (Exception, SystemExit) as error:  # other people's code may fail in any way
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == origin]
        place = f"{origin}, line {lines[-1]}" if lines else origin
        raise PluginError(f"{place}: {type(error).__name__}: {error}") from None
    return module, criteria
