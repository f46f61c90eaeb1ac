"""The pluggy hooks through which everything arrives, what is shipped too."""

from collections.abc import Iterable
from os import PathLike

import pluggy

from haigh.components.loads import LoadKind
from haigh.extensions.command import Command
from haigh.extensions.criterion import Criterion
from haigh.extensions.diagram import Diagram
from haigh.extensions.procedure import Procedure
from haigh.extensions.reader import Reader
from haigh.extensions.step import Named

PROJECT = "haigh"
# A plugin states the version that it was written for as HAIGH_HOOK_VERSION. Older ones keep working.
HOOK_VERSION = 2

hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


@hookspec
def haigh_criteria() -> Iterable[Criterion]:  # type: ignore[empty-body]
    """Return the plugin's criteria."""


@hookspec
def haigh_data() -> Iterable[str | PathLike[str]]:  # type: ignore[empty-body]
    """Return folders of standards. In each, `parts` holds files to extend, and `materials` libraries."""


@hookspec
def haigh_readers() -> Iterable[Reader]:  # type: ignore[empty-body]
    """Return readers of histories and FE results."""


@hookspec
def haigh_procedures() -> Iterable[Procedure]:  # type: ignore[empty-body]
    """Return procedures, for what no formula can say."""


@hookspec
def haigh_diagrams() -> Iterable[Diagram]:  # type: ignore[empty-body]
    """Return diagrams."""


@hookspec
def haigh_solvers() -> Iterable[Named]:  # type: ignore[empty-body]
    """Return Solver objects, which find the locations and load cases of a table of the component."""


@hookspec
def haigh_load_kinds() -> Iterable[LoadKind]:  # type: ignore[empty-body]
    """Return ways to enter a load whose amplitude is not constant."""


@hookspec
def haigh_damage_rules() -> Iterable[Named]:  # type: ignore[empty-body]
    """Return DamageRule objects, which take the levels of a duty cycle together."""


@hookspec
def haigh_worst_cases() -> Iterable[Named]:  # type: ignore[empty-body]
    """Return WorstCase objects, for assumptions whose worst case no formula can say."""


@hookspec
def haigh_reductions() -> Iterable[Named]:  # type: ignore[empty-body]
    """Return Reduction objects, which turn the tensors of an FE result into load cases."""


@hookspec
def haigh_commands() -> Iterable[Command]:  # type: ignore[empty-body]
    """Return commands for the terminal."""
