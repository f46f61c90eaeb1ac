"""Reading component files and parts lists. What a list's columns mean depends on the standards in use."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from haigh.auditing.service import AuditService
from haigh.base.errors import InputError
from haigh.components.family import Family, families_of, sharing_under
from haigh.components.lists.columns import Titles
from haigh.components.lists.reading import read_parts
from haigh.components.source import Source
from haigh.components.vocabulary import DEFAULT_STANDARD
from haigh.standards.method import Method


def read_list(
    service: AuditService, path: Path, standards: Sequence[str] = (), decimal: str | None = None
) -> list[Family]:
    def titles(named: Sequence[str], source: Source) -> Titles:
        own = _sound(service, ((name, source.folder) for name in (*named, DEFAULT_STANDARD)))
        methods = [*map(service.method, standards), *own]
        return Titles(
            [method.vocabulary for method in methods],
            methods[0].standard.lists,
            list(service.registry.load_kinds.values()),
        )

    return read_parts(path, titles, decimal)


def in_families(
    service: AuditService, inputs: Sequence[Source | list[Family]], standards: Sequence[str] = ()
) -> list[Family]:
    named = {
        (one.content.get("standard"), one.folder): None
        for one in inputs
        if isinstance(one, Source) and isinstance(one.content.get("standard"), str)
    }
    methods = _sound(service, [*((name, Path()) for name in (*standards, DEFAULT_STANDARD)), *named])
    vocabularies = (method.vocabulary for method in methods)
    return families_of(inputs, sharing_under(vocabularies, service.registry.load_kinds.values()))


def _sound(service: AuditService, named: Iterable[tuple[object, Path]]) -> Iterator[Method]:
    """A standard that cannot be used is reported with the component that names it."""
    for name, folder in named:
        with suppress(InputError):
            yield service.method(str(name), folder)
