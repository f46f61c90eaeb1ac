"""Appending to a table in which each row is linked by a hash to all the rows before it."""

import getpass
import os
import re
from collections.abc import Callable, Iterable, Sequence
from datetime import UTC, datetime
from itertools import chain
from typing import Any

from sqlalchemy import Connection, TableClause, select

from haigh.errors import InputError
from haigh.files import sha256
from haigh.jsontext import dump, dump_text, entries
from haigh.records.document import Document
from haigh.store.tables import CHAINS, COPIED

FORMAT = 1
# Within every driver's limit on the parameters of a statement.
_ROWS_PER_STATEMENT = 1000


def author() -> str:
    try:
        return os.environ.get("HAIGH_USER") or getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


def next_link(link: str, row_id: str, imported: int) -> str:
    """An imported row keeps its id, which was made in another chain. The link ties it into this one."""
    return sha256(f"{link} {row_id} {imported}")


def insert_rows(connection: Connection, table: TableClause, rows: Sequence[tuple[Any, ...]]) -> None:
    """Whole rows, straight to the driver: SQLAlchemy's own binding would take longer than the writing."""
    is_sqlite = connection.dialect.name == "sqlite"
    # Any error undoes the whole transaction, so SQLite need not keep a journal of each statement.
    start = f"INSERT {'OR FAIL ' * is_sqlite}INTO {table.name} ({', '.join(table.c.keys())}) VALUES "
    marks = f"({', '.join(['?' if is_sqlite else '%s'] * len(table.c))})"
    for first in range(0, len(rows), _ROWS_PER_STATEMENT):
        some = rows[first : first + _ROWS_PER_STATEMENT]
        connection.exec_driver_sql(start + ", ".join([marks] * len(some)), tuple(chain.from_iterable(some)))


class Chain:
    """The end of one table, for as long as the transaction holds the write lock."""

    def __init__(self, connection: Connection, table: TableClause) -> None:
        self.connection = connection
        self.table = table
        last = connection.execute(select(table.c.seq, table.c.id, table.c.link).order_by(table.c.seq.desc()).limit(1))
        end: Sequence[Any] = last.first() or (0, None, "")
        self.seq, self.previous, self.link = end
        self.stamp = {"created": datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"), "author": author()}
        self._stamp_text = entries(self.stamp)

    def append(self, content: Document, sign: Callable[[Document], Document] | None = None) -> str:
        """The new row's id, which is the SHA-256 of its stored body."""
        body = {"format": FORMAT, "previous": self.previous, **self.stamp, **content}
        self._insert([(dump(sign(body) if sign else body), body)], imported=0)
        return str(self.previous)

    def adopt(self, bodies: Iterable[tuple[str, Document]]) -> None:
        """Rows from another database, byte for byte."""
        self._insert(bodies, imported=1)

    def linked(self, own: str, copies: tuple[Any, ...]) -> tuple[Any, ...]:
        """The next row, yet to be inserted, from the JSON of its own keys and the columns that copy them."""
        previous = "null" if self.previous is None else dump_text(self.previous)
        text = f'{{"format":{FORMAT},"previous":{previous},{self._stamp_text},{own}}}'
        return self._row(text, (*copies, self.stamp["created"]), 0)

    def _insert(self, bodies: Iterable[tuple[str, Document]], imported: int) -> None:
        keys = COPIED[self.table.name]
        rows = [self._row(text, tuple(body[key] for key in keys), imported) for text, body in bodies]
        insert_rows(self.connection, self.table, rows)

    def _row(self, text: str, copies: tuple[Any, ...], imported: int) -> tuple[Any, ...]:
        self.seq, self.previous = self.seq + 1, sha256(text)
        self.link = next_link(self.link, self.previous, imported)
        return (self.seq, self.previous, self.link, imported, *copies, text)


def checkpoint(connection: Connection, counts: Sequence[int] | None = None) -> str:
    """The length of each chain and a digest of their links: now, or when they had these lengths."""
    counts = counts or [Chain(connection, table).seq for table in CHAINS.values()]
    links = (
        connection.scalar(select(table.c.link).where(table.c.seq == count))
        for table, count in zip(CHAINS.values(), counts, strict=True)
    )
    return "-".join([*map(str, counts), sha256(" ".join(map(str, links)))[:32]])


def checkpoint_fault(connection: Connection, kept: str) -> str | None:
    if not re.fullmatch(r"(\d{1,9}-){3}[0-9a-f]{32}", kept := kept.strip().lower()):
        raise InputError.at(
            "", "--checkpoint", "this is not a checkpoint. Paste the line that haigh checkpoint printed."
        )
    counts = [int(part) for part in kept.split("-")[:3]]
    for table, count in zip(CHAINS.values(), counts, strict=True):
        if (now := Chain(connection, table).seq) < count:
            return f"{table.name} had {count} rows at the checkpoint, and has {now}. The database was truncated."
    return (
        None if checkpoint(connection, counts) == kept else "the rows up to the checkpoint differ. They were rewritten."
    )
