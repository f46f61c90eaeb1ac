"""Loading one plugin. pluggy's own loader skips a duplicate name in silence and stops at the first failure."""

import hashlib
import os
import sys
import traceback
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import dataclass
from functools import cache
from importlib.metadata import EntryPoint
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import pluggy

from haigh import __version__
from haigh.base.code import folder_digest
from haigh.base.errors import InputError
from haigh.base.files import read_bytes
from haigh.calculation.equation import trusted
from haigh.components.loads import LoadKind
from haigh.extensions import hooks
from haigh.extensions.command import Command
from haigh.extensions.criterion import Criterion
from haigh.extensions.diagram import Diagram
from haigh.extensions.procedure import Procedure
from haigh.extensions.reader import Reader
from haigh.extensions.step import Named
from haigh.results.context import PluginStamp

SHIPPED = "haigh_plugins."
MAX_PLUGIN_BYTES = 1_000_000


class Kind(NamedTuple):
    """A kind of thing that a plugin can supply."""

    hook: str
    # What each such thing is an instance of, and that class as its author knows it.
    base: Any
    class_name: str


# By the word that starts an entry point's name.
KINDS = {
    "criterion": Kind("haigh_criteria", Criterion, "Criterion"),
    "data": Kind("haigh_data", str | os.PathLike, "Path"),
    "reader": Kind("haigh_readers", Reader, "Reader"),
    "procedure": Kind("haigh_procedures", Procedure, "Procedure"),
    "diagram": Kind("haigh_diagrams", Diagram, "Diagram"),
    "solver": Kind("haigh_solvers", Named, "Solver"),
    "load_kind": Kind("haigh_load_kinds", LoadKind, "LoadKind"),
    "damage_rule": Kind("haigh_damage_rules", Named, "DamageRule"),
    "worst_case": Kind("haigh_worst_cases", Named, "WorstCase"),
    "reduction": Kind("haigh_reductions", Named, "Reduction"),
    "command": Kind("haigh_commands", Command, "Command"),
}
# The kinds that take part in the pipeline.
STEP_KINDS = ("solver", "load_kind", "damage_rule", "worst_case", "reduction")


def spoken_kind(kind: str) -> str:
    return kind.replace("_", " ")


class PluginError(Exception):
    """A plugin could not be loaded. The message names it."""


@dataclass(frozen=True)
class Plugin:
    """One thing that a hook gave, and where it came from."""

    kind: str
    thing: Any
    origin: str
    version: str
    digest: str

    @property
    def name(self) -> str:
        return str(
            self.thing if self.kind == "data" else self.thing.id if self.kind == "criterion" else self.thing.name
        )

    @property
    def shipped(self) -> bool:
        return self.origin.startswith(SHIPPED)

    def stamp(self) -> PluginStamp:
        """What a record says of it."""
        title = "Standards and materials" if self.kind == "data" else self.thing.title
        return PluginStamp(title, self.origin, self.version, self.digest)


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

    module, things = _things_of(run, str(path))
    return [Plugin(*pair, str(path), str(getattr(module, "__version__", "")), digest) for pair in things]


def from_package(entry: EntryPoint) -> list[Plugin]:
    return _shipped(entry.value) if entry.value.startswith(SHIPPED) else _from_package(entry)


@cache
def _shipped(module: str) -> list[Plugin]:
    with trusted():
        return _from_package(EntryPoint(module, module, hooks.PROJECT))


def _from_package(entry: EntryPoint) -> list[Plugin]:
    module, things = _things_of(entry.load, entry.value)
    source = Path(getattr(module, "__file__", None) or "")
    # A checkout on Windows may have other line ends.
    digest = hashlib.sha256(source.read_bytes().replace(b"\r\n", b"\n")).hexdigest() if source.is_file() else ""
    digest = folder_digest(source.parent) if source.name == "__init__.py" else digest
    version = __version__ if entry.dist is None else entry.dist.version
    return [Plugin(*pair, entry.value, version, digest) for pair in things]


def _things_of(load: Callable[[], object], origin: str) -> tuple[object, list[tuple[str, Any]]]:
    try:
        with redirect_stdout(sys.stderr):  # a stray print must not spoil JSON output
            module = load()
            if (wanted := getattr(module, "HAIGH_HOOK_VERSION", 1)) not in range(1, hooks.HOOK_VERSION + 1):
                raise ValueError(
                    f"it needs hook version {wanted}, and this haigh has {hooks.HOOK_VERSION}. Upgrade haigh"
                )
            things = _called(module, origin)
        if not things:
            raise ValueError(
                "it needs a hook such as haigh_criteria(), marked @hookimpl, that returns a list of Criterion"
            )
        for kind, thing in things:
            if not isinstance(thing, KINDS[kind].base) or getattr(thing, "role", kind) != kind:
                hook, _, class_name = KINDS[kind]
                raise ValueError(f"{hook}() must return a list of {class_name}, and gave a {type(thing).__name__}")
    except (Exception, SystemExit) as error:  # other people's code may fail in any way
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == origin]
        place = f"{origin}, line {lines[-1]}" if lines else origin
        raise PluginError(f"{place}: {type(error).__name__}: {error}") from None
    return module, things


def _called(module: object, origin: str) -> list[tuple[str, Any]]:
    """A manager for each plugin tells whose things, or whose error, a call gives."""
    manager = pluggy.PluginManager(hooks.PROJECT)
    manager.add_hookspecs(hooks)
    manager.register(module, origin)
    manager.check_pending()
    results = ((kind, result) for kind, (hook, *_) in KINDS.items() for result in getattr(manager.hook, hook)())
    return [
        (kind, thing) for kind, result in results for thing in ([result] if isinstance(result, str | Path) else result)
    ]
