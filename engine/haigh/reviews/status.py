"""Where each component stands: its latest verdicts, their approval, and whether they are still current."""

import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from haigh.components.source import read_source
from haigh.criteria.registry import load_registry
from haigh.errors import InputError
from haigh.files import file_sha256
from haigh.parts.reading import read_parts
from haigh.records.document import Document
from haigh.reviews import keys
from haigh.reviews.review import reviews_of
from haigh.standards.catalogue import Catalogue
from haigh.store import Store
from haigh.store.tables import documents, records
from haigh.tabular.text import DECIMALS

# From the weightiest down, for a record that is in several reviews.
_STATES = ("rejected", "approved", "approved by its author", "approved with an untrusted key", "open")


def statuses(store: Store, standard: str | None = None) -> Iterator[dict[str, Any]]:
    """For each component, the latest record under each standard of the last revision that was audited."""
    latest: dict[str, dict[str, dict[str, Any]]] = {}
    for row in sorted(
        store.summaries(*([records.c.standard == standard] if standard else [])), key=lambda row: not row["imported"]
    ):
        kept = latest.get(row["component"], {})
        same = {
            name: old
            for name, old in kept.items()
            if (old["revision"], old["imported"]) == (row["revision"], row["imported"])
        }
        latest[row["component"]] = same | {row["standard"]: row}
    trusted = keys.trusted()
    reviews = [review.summary(trusted) for review in reviews_of(store.events(), store.record, lambda *_: True)]
    reviews.sort(key=lambda review: -_STATES.index(review["state"]))
    approval = {record["record"]: review["state"] for review in reviews for record in review["records"]}
    changes = _Changes(store)
    components = store.components()
    for (name, revision), source in zip(components.items(), store.sources(list(components)), strict=True):
        if name not in latest:
            yield {
                "component": name,
                "revision": revision,
                "standard": None,
                "record": None,
                "verdict": "not audited",
                "approval": "none",
                "stale": ["it has no record"],
            }
        for row in latest.get(name, {}).values():
            body = store.body(records, row["record"])
            stale = [f"the component is now at revision {revision}"] if revision != row["revision"] else []
            stale += [] if row["imported"] else changes.of_files(body, source.content, source.folder)
            stale += changes.of_method(body["context"])
            shown = {key: row[key] for key in ("component", "revision", "standard", "record")}
            yield shown | {"verdict": body["verdict"], "approval": approval.get(row["record"], "none"), "stale": stale}


class _Changes:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.catalogue = Catalogue()
        self.registry = load_registry()
        self.of_method = cache(self._of_method)
        self._read = cache(_contents_now)

    def of_files(self, body: Document, content: object, folder: Path) -> list[str]:
        """A file that is not on this machine is no change: the record is whole without it."""
        changed = []
        file, name = body["file"], body["component"]
        if file and os.path.isfile(file) and all(now.get(name, content) != content for now in self._read(file)):
            changed.append(f"the component file {file} has changed")
        for section in body["sections"]:
            about = self.store.body(documents, section["spectrum"])["about"] if "spectrum" in section else {}
            if "sha256" in about and os.path.isfile(path := (Path(file).parent if file else folder) / about["file"]):
                changed += [f"{about['file']} has changed"] if _digest(path) != about["sha256"] else []
        return changed

    def _of_method(self, context_id: str) -> list[str]:
        context = self.store.body(documents, context_id)
        then, changed = context["standard"], []
        try:
            name = then["id"] if then["id"] in self.catalogue.ids() else then.get("path", then["id"])
            if self.catalogue.load(self.catalogue.locate(name, Path(), "", "")).digest != then["digest"]:
                changed.append(f"the standard {then['id']} has changed")
        except InputError:
            changed.append(f"the standard {then['id']} is missing or broken")
        for file in context.get("field", {}).get("files", ()):
            if os.path.isfile(file["file"]) and _digest(Path(file["file"])) != file["sha256"]:
                changed.append(f"{file['file']} has changed")
        for name, plugin in context["plugins"].items():
            now = self.registry.plugins.get(name)
            if not plugin["origin"].startswith("standard ") and (now is None or now.digest != plugin["digest"]):
                changed.append(f"the plugin {name} has changed{'' if now else ' or is missing'}")
        return changed


def _contents_now(file: str) -> list[dict[str, Any]]:
    """The file's components by name. A list that needed --decimal is read both ways."""
    readings = []
    for decimal in (None, *DECIMALS):
        with suppress(InputError):
            if file.lower().endswith(".toml"):
                sources = [read_source(Path(file))]
            else:
                sources = [source for family in read_parts(Path(file), decimal) for source in family.members()]
            readings.append({str(source.content.get("name")): source.content for source in sources})
            if decimal is None:
                break
    return readings


def _digest(path: Path) -> str:
    try:
        return file_sha256(path)
    except OSError:
        return ""
