"""A step that is missing, has changed, has the wrong role or raises makes its checks incomplete, by name."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from haigh.base.elements import ElementsDifferError
from haigh.base.errors import InputError, failure
from haigh.components.points import Point
from haigh.extensions.loading import spoken_kind
from haigh.extensions.registry import Registry


class StepError(Exception):
    """A step could not do its work. The text is the reason that its checks give."""

    def __init__(self, name: str, reason: str) -> None:
        super().__init__(reason)
        self.name = name

    def refusing(self, point: Point) -> Point:
        """The point, with every check of its own incomplete."""
        return replace(point, refusal=str(self), failed_step=self.name, replaced=frozenset())


def step_named(registry: Registry, kind: str, name: str) -> Any:
    """The plugin's object. Raises StepError if there is none of that kind."""
    if plugin := registry.find(kind, name):
        return plugin.thing
    raise StepError(name, f"the {spoken_kind(kind)} {name} is not available: {registry.absence(kind, name)}")


@contextmanager
def running(kind: str, name: str) -> Iterator[None]:
    """Turns whatever a step raises into a StepError. Bad input stays bad input."""
    try:
        yield
    except (InputError, StepError, ElementsDifferError):
        raise
    except (Exception, SystemExit) as error:  # other people's code may fail in any way
        raise StepError(name, failure(f"the {spoken_kind(kind)} {name}", error)) from error
