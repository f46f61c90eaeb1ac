"""A progress bar on standard error, for work that turns out to be long."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from haigh.cli.common import harmless

_QUIET_SECONDS = 0.5


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """Gives a function of what is being done, how much is done and the total. Only a long job shows a bar."""
    started = time.monotonic()
    bar: Any = None
    with ExitStack() as stack:

        def advance(what: str, done: int, total: int) -> None:
            nonlocal bar
            if bar is None and sys.stderr.isatty() and time.monotonic() - started > _QUIET_SECONDS:
                from rich.console import Console
                from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

                columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn())
                bar = stack.enter_context(
                    Progress(*columns, TimeRemainingColumn(), console=Console(stderr=True), transient=True)
                )
                bar.add_task("")
            if bar is not None:
                bar.update(bar.task_ids[0], description=harmless(what), completed=done, total=total)

        yield advance
