"""Running pieces of work here, or on a Dask cluster. Only this process ever writes to the database."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import lru_cache, partial
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

from haigh import __version__
from haigh.auditing.service import AuditService
from haigh.base.code import engine_digest
from haigh.base.errors import InputError
from haigh.base.files import sha256
from haigh.extensions.loading import STEP_KINDS

Done = TypeVar("Done")

# Enough to keep a small cluster busy, and few enough that a large field never lies in memory whole.
IN_FLIGHT = 16
WAIT_SECONDS = 15
_GLANCE_SECONDS = 2


def spread(
    work: Callable[..., Done], pieces: Iterable[Any], service: AuditService, scheduler: str | None, *shared: Any
) -> Iterator[Done]:
    """The results in the order of the pieces. Dask runs a piece again if its worker dies.

    What is `shared` follows the piece in each call, and goes to each worker once. Such work uses every core here.
    """
    if scheduler is None:
        calls = (partial(work, service, piece, *shared) for piece in pieces)
        yield from _on_all_cores(calls) if shared else (call() for call in calls)
        return
    try:
        import distributed
    except ImportError:
        raise InputError.at("", "--scheduler", 'a cluster needs the extra dask: pip install ".[dask]".') from None
    setting = (tuple(service.criteria), fingerprint(service))
    try:
        with distributed.Client(scheduler, timeout=WAIT_SECONDS, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=WAIT_SECONDS)
            running: deque[Any] = deque()
            sent = client.scatter([_Parcel(work, one) for one in shared], broadcast=True, hash=False) if shared else []
            for piece in pieces:
                running.append(client.submit(_on_worker, _Parcel(work, piece), setting, *sent, pure=False))
                if len(running) >= IN_FLIGHT:
                    yield _awaited(client, running.popleft())
            while running:
                yield _awaited(client, running.popleft())
    except InputError:
        raise
    except Exception as error:  # a cluster fails in many ways, and none has stored anything
        cure = "Check that the scheduler and a worker run, with this haigh installed."
        raise InputError.at(
            "", "--scheduler", f"the cluster failed ({type(error).__name__}: {error}). {cure}"
        ) from None


def _on_all_cores(calls: Iterator[Callable[[], Done]]) -> Iterator[Done]:
    """The first call runs alone, and leaves ready what the others share."""
    from concurrent.futures import ThreadPoolExecutor

    yield from (call() for call in islice(calls, 1))
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    pool, running = ThreadPoolExecutor(cores), deque[Any]()
    try:
        for call in calls:
            running.append(pool.submit(call))
            if len(running) > 3 * cores:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def _awaited(client: Any, future: Any) -> Any:
    """Dask would wait for ever once its last worker is gone."""
    while True:
        with suppress(TimeoutError):
            return future.result(timeout=_GLANCE_SECONDS)
        client.wait_for_workers(1, timeout=WAIT_SECONDS)


def for_workers(standards: Iterable[str]) -> list[str]:
    """Workers have another working folder, so a standard's path is made absolute."""
    return [str(Path(name).absolute()) if name.lower().endswith(".toml") else name for name in standards]


def fingerprint(service: AuditService) -> str:
    """Equal on two machines only if they would compute alike."""
    catalogue, registry = service.catalogue, service.registry
    files = [*catalogue.installed.values(), *catalogue.parts.values(), *catalogue.library_files()]
    files += (Path(entry["path"]) for entry in catalogue.registered.values())
    texts = [file.read_text(errors="replace", encoding="utf-8") for file in files if os.path.isfile(file)]
    plugins = (plugin for kind in ("criterion", "procedure", *STEP_KINDS) for plugin in registry.every(kind).values())
    return sha256(" ".join([__version__, engine_digest(), *sorted(plugin.digest for plugin in plugins), *texts]))


class _Parcel:
    """Keeps Dask from searching a large piece for tasks of its own."""

    def __init__(self, work: Callable[..., Any], piece: Any) -> None:
        self.work, self.piece = work, piece


@lru_cache(maxsize=4)
def _service(criteria: tuple[str, ...], expected: str) -> AuditService:
    service = AuditService(criteria=criteria)
    if fingerprint(service) != expected:
        raise InputError.at(
            "", "--scheduler", "a worker has other standards, plugins or another haigh. Install and register the same."
        )
    return service


def _on_worker(parcel: _Parcel, setting: tuple[tuple[str, ...], str], *shared: _Parcel) -> Any:
    # A standard given by its path may have changed since the last command, so only the plugins are kept.
    checked = _service(*setting)
    return parcel.work(
        AuditService(criteria=setting[0], registry=checked.registry), parcel.piece, *(one.piece for one in shared)
    )
