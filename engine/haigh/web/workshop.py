"""What one run of the page works on: a folder, a database, and the standards as they now are on disk."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from haigh.auditing.service import AuditService
from haigh.base import settings
from haigh.base.errors import InputError
from haigh.base.files import read_toml
from haigh.base.reach import confined, require_in_reach


class Workshop:
    def __init__(self, folder: Path, db: str, file: Path | None = None, units: str = "si") -> None:
        self.folder, self.db, self.units, self.first_file = folder.resolve(), db, units, ""
        self._service, self._seen = AuditService(), dict[Path, object]()
        if file:
            with confined(self.folder):
                read_toml(self.path(str(file)))
            self.first_file = Path(os.path.relpath(file.resolve(), self.folder)).as_posix()

    def path(self, name: str) -> Path:
        if not name.lower().endswith(".toml"):
            raise InputError.at(name, "", "a component's name ends in .toml. For a parts list, use haigh audit.")
        return require_in_reach(self.folder / name, name)

    @property
    def service(self) -> AuditService:
        """The same one, for speed, until a standard or a library changes."""
        if any(_stamp(path) != stamp for path, stamp in list(self._seen.items())):
            self._service, self._seen = AuditService(), {}
        if not self._seen:
            self._service.catalogue.on_reading = self._watch
            for path in self._settings():
                self._watch(path)
        return self._service

    def _watch(self, path: Path) -> None:
        self._seen.setdefault(path, _stamp(path))

    def _settings(self) -> Iterator[Path]:
        yield from (settings.home() / f"{kind}.json" for kind in ("plugins", "standards", "materials"))
        yield from (
            Path(one["path"]) for one in (settings.registered("plugins") | settings.registered("materials")).values()
        )


def _stamp(path: Path) -> object:
    with suppress(OSError):
        found = path.stat()
        return found.st_mtime_ns, found.st_ctime_ns, found.st_size
    return None
