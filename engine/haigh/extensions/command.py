"""A command that a plugin adds to the terminal."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Command:
    """`haigh NAME` calls `run`, whose annotated arguments and docstring typer turns into options and help.

    Raise InputError for bad input: haigh prints its problems and exits with 2. A command cannot replace one of haigh's.
    """

    name: str
    title: str
    run: Callable[..., None]
