"""Answers about files: what the folder holds, starters, opening and saving."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from threading import Lock
from typing import Any

from haigh.api.calculator import EXAMPLE
from haigh.authoring.scaffolds import component_text, starter_titles, template
from haigh.base.errors import InputError
from haigh.base.files import decode, parse_toml, read_bytes, write_atomically
from haigh.base.reach import is_reachable_file
from haigh.components.source import Source
from haigh.components.vocabulary import DEFAULT_STANDARD
from haigh.web.documents import for_the_form, merged, unmarked
from haigh.web.forms import form
from haigh.web.guards import MAX_REQUEST_BYTES
from haigh.web.requests import Asked, Document
from haigh.web.views import View
from haigh.web.workshop import Workshop

# A request holds both the text and the form.
MAX_FILE_BYTES = MAX_REQUEST_BYTES // 4
_DEPTH, _MOST_FILES = 3, 300
_SAVING = Lock()


def source_of(workshop: Workshop, document: Document) -> Source:
    folder = workshop.path(document.file).parent if document.file else workshop.folder
    return Source(unmarked(document.content), document.file, folder)


def _toml_files(folder: Path, depth: int = _DEPTH) -> Iterator[Path]:
    with suppress(OSError):
        entries = sorted(
            (one for one in islice(os.scandir(folder), 5000) if one.name[0] != "."), key=lambda one: one.name
        )
        yield from (Path(one) for one in entries if one.name.lower().endswith(".toml") and is_reachable_file(one.path))
        for inner in (one for one in entries if depth and one.is_dir(follow_symlinks=False)):
            yield from _toml_files(Path(inner), depth - 1)


def _holdings(workshop: Workshop) -> Iterator[tuple[Path, dict[str, Any]]]:
    for path in islice(_toml_files(workshop.folder), _MOST_FILES):
        with suppress(InputError):
            yield path, parse_toml(decode(read_bytes(path, MAX_FILE_BYTES), "")[0], "")


def _from(folder: Path, path: Path) -> str:
    return Path(os.path.relpath(path, folder)).as_posix()


def start(workshop: Workshop, asked: Asked) -> View:
    service = workshop.service
    surfaces = service.method(DEFAULT_STANDARD).vocabulary.words["surface"].values
    return {
        "folder": str(workshop.folder),
        "file": workshop.first_file,
        "units": workshop.units,
        "calculator": EXAMPLE,
        "surfaces": surfaces,
        "margins": list(service.method(DEFAULT_STANDARD).standard.margins),
        "standards": service.catalogue.ids(),
        "materials": [row.name for row in service.catalogue.library.rows.values()],
    }


def folder(workshop: Workshop, asked: Asked) -> View:
    """Standards are named as the document would name them."""
    catalogue, held, standards = workshop.service.catalogue, list(_holdings(workshop)), {}
    for name in catalogue.ids():
        with suppress(InputError):
            standards[name] = catalogue.layer(catalogue.locate(name, workshop.folder, "", "")).content["title"]
    here = source_of(workshop, asked.document).folder
    standards |= {
        _from(here, path): str(own["title"])
        for path, own in held
        if own.keys() >= {"id", "title"} and not own.get("part") and str(own["id"]) not in standards
    }
    components = {
        _from(workshop.folder, path): str(own["name"])
        for path, own in held
        if "name" in own and own.keys() & {"section", "material", "standard"}
    }
    return {"standards": standards, "components": components, "starters": starter_titles()}


def _opened(text: str, file: str = "", digest: str = "") -> View:
    return {"document": {"file": file, "digest": digest, "text": text, "content": for_the_form(parse_toml(text, file))}}


def new(workshop: Workshop, asked: Asked) -> View:
    if asked.name in starter_titles():
        return _opened(template(f"{asked.name}.toml"))
    return _opened(component_text(workshop.service.method(asked.name, workshop.folder), asked.name))


def _bytes(workshop: Workshop, name: str) -> bytes:
    if not is_reachable_file(path := workshop.path(name)):
        raise InputError.at(name, "", "there is no such file. Check the name.")
    if path.stat().st_size > MAX_FILE_BYTES:
        raise InputError.at(name, "", f"the page opens files of up to {MAX_FILE_BYTES // 1000} kB. Use haigh audit.")
    return read_bytes(path, MAX_FILE_BYTES)


def open_file(workshop: Workshop, asked: Asked) -> View:
    data = _bytes(workshop, asked.name)
    return _opened(decode(data, asked.name)[0], asked.name, hashlib.sha256(data).hexdigest())


def text_of(workshop: Workshop, asked: Asked) -> View:
    document = asked.document
    return {"text": merged(document.text, document.content, document.file)}


def parse(workshop: Workshop, asked: Asked) -> View:
    return _opened(asked.text, asked.document.file, asked.document.digest)


def save(workshop: Workshop, asked: Asked) -> View:
    document, name = asked.document, asked.name if Path(asked.name).suffix else f"{asked.name}.toml"
    path, text = workshop.path(name), merged(document.text, document.content, name)
    with _SAVING:
        before = _bytes(workshop, name) if os.path.lexists(path) else None
        if before is not None and name != document.file:
            raise InputError.at(name, "", "the file exists, and was left as it is. Choose another name.")
        if before is not None and hashlib.sha256(before).hexdigest() != document.digest:
            cure = "Save under another name, or open it again."
            raise InputError.at(name, "", f"it has changed on disk since you opened it, and was left as it is. {cure}")
        data = (text.replace("\n", "\r\n") if b"\r\n" in (before or b"") else text).encode()
        write_atomically(path.resolve(), data)
    return _opened(text, name, hashlib.sha256(data).hexdigest())


def form_of(workshop: Workshop, asked: Asked) -> View:
    """With a standard that cannot be loaded, the form is the default one's, and the check says why."""
    service = workshop.service
    try:
        return form(service.own_method(source_of(workshop, asked.document)), asked.units)
    except InputError:
        return form(service.method(DEFAULT_STANDARD), asked.units)


ANSWERS = {
    "start": start,
    "folder": folder,
    "new": new,
    "open": open_file,
    "text": text_of,
    "parse": parse,
    "save": save,
    "form": form_of,
}
