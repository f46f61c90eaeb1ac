"""Sparing SQLite its work on each row during a large write."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from sqlalchemy import Connection

from haigh.store.connection import FLUSH

LARGE = 5_000
# Building an index anew costs about this much less for each row than inserting into it.
_REBUILDING_GAIN = 5
_GUARDS = (
    "SELECT type, name, sql FROM sqlite_master WHERE name IN ('revisions_no_replace', 'records_no_replace', "
    "'revisions_by_id', 'records_by_id', 'revisions_by_component', 'records_by_component')"
)


@contextmanager
def loading(connection: Connection, new: int, held: int) -> Iterator[None]:
    """Sets aside the indexes and insert triggers. This is inside the transaction, so nobody sees them missing."""
    is_large = connection.dialect.name == "sqlite" and new >= max(LARGE, held / _REBUILDING_GAIN)
    guards = connection.exec_driver_sql(_GUARDS).all() if is_large else []
    for kind, name, _ in guards:
        connection.exec_driver_sql(f"DROP {kind} {name}")
    yield
    if not guards:
        return
    # The commit must wait for the disk, which can do most of that work while the indexes are built.
    with ThreadPoolExecutor(1) as disk:
        disk.submit(connection.info[FLUSH])
        for *_, definition in guards:
            connection.exec_driver_sql(definition)
