"""Making the rows of new revisions and records. One thread can do this while another writes."""

import json
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

from haigh.components.source import Typed
from haigh.jsontext import dump, dump_text, entries
from haigh.records.document import Encoded
from haigh.store.chain import Chain

# By table, in the order of writing.
Rows: TypeAlias = dict[str, list[tuple[Any, ...]]]


class Revision(NamedTuple):
    id: str
    number: int
    is_new: bool


class Appender:
    def __init__(self, revisions: Chain, records: Chain, latest: Mapping[str, tuple[str, int, str]]) -> None:
        """`latest` has the id, number and body of each component's latest revision."""
        self.stamp = records.stamp
        self._revisions, self._records = revisions, records
        self._latest = latest
        self._known: dict[str, Revision] = {}
        self._rows: Rows = {"revisions": [], "records": []}

    def add_revisions(self, components: Sequence[Typed]) -> list[Revision]:
        """Content that equals the latest revision's makes no new one."""
        known, link, rows = self._known, self._revisions.linked, self._rows["revisions"]
        for name, content, file, folder, caveat in components:
            if name in known:
                continue
            old_id, number, old = self._latest.get(name, ("", 0, ""))
            if old and (old.endswith(f',"content":{content}}}') or json.loads(old)["content"] == json.loads(content)):
                known[name] = Revision(old_id, number, False)
                continue
            origin = _origin(folder, file, caveat)
            text = f'"component":{dump_text(name)},"revision":{number + 1},{origin},"content":{content}'
            rows.append(row := link(text, (name, number + 1)))
            known[name] = Revision(row[1], number + 1, True)
        return [known[one.name] for one in components]

    def add_records(self, components: Sequence[Typed], records: Sequence[Encoded]) -> list[str]:
        """Each record comes with its component. Gives their ids."""
        link = self._records.linked
        files = {file: dump(file) for file in {one.file for one in components}}
        rows = [
            link(
                f'"revision":{number},"revision_id":"{key}","file":{files[one.file]},{text}',
                (name, number, standard, verdict),
            )
            for one, (key, number, _), (name, standard, verdict, text) in zip(
                components, self.add_revisions(components), records, strict=True
            )
        ]
        self._rows["records"] += rows
        return [row[1] for row in rows]

    @property
    def waiting(self) -> int:
        return len(self._rows["records"])

    def take(self) -> Rows:
        """The rows made since the last call."""
        rows, self._rows = self._rows, {"revisions": [], "records": []}
        return rows


@lru_cache(maxsize=64)
def _origin(folder: str, file: str | None, caveat: str) -> str:
    return entries({"folder": folder, "file": file} | ({"caveat": caveat} if caveat else {}))
