"""Whether records are still current. Digests show that nothing changed. Where one differs, haigh audits again."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from haigh import __version__
from haigh.auditing.batches import batches_of_all
from haigh.auditing.gathering import in_families, read_list
from haigh.auditing.service import AuditService
from haigh.base.code import engine_digest
from haigh.base.errors import InputError, quoted
from haigh.base.files import file_sha256
from haigh.base.jsontext import joined, load
from haigh.base.names import checked_name
from haigh.base.reach import is_reachable_file
from haigh.components.source import Source, read_source
from haigh.extensions.loading import KINDS
from haigh.fields.auditing import equations_digest
from haigh.results.context import Context
from haigh.results.document import UNREADABLE, Document
from haigh.results.encoder import BatchEncoder
from haigh.results.places import Spectrum
from haigh.results.result import Result
from haigh.reviews.differences import Comparer, input_changes, listed
from haigh.standards.method import Method
from haigh.store import Store
from haigh.store.store import StoredRevision
from haigh.store.tables import documents
from haigh.tables.text import DECIMALS

_AT_ONCE = 3000


@dataclass
class Standing:
    """A record with its revision, and the one that has been stored since without a record, or else the same."""

    body: Document
    own: StoredRevision
    latest: StoredRevision
    imported: bool
    # Why it is stale. Empty if it is current.
    stale: list[str] = field(default_factory=list)


class Staleness:
    def __init__(self, store: Store) -> None:
        self.store, self.service, self.encoder = store, AuditService(), BatchEncoder()
        self.comparer = Comparer(self._document)
        self._suspects, self._read = cache(self._changed_files), cache(self._contents_now)
        self._standard_of = cache(lambda context: self._standard(self.comparer.document(context)))
        self._service_with = cache(lambda criteria: AuditService(criteria=criteria, registry=self.service.registry))
        self._newcomers: dict[str, str] = {}

    def judge(self, records: Sequence[Standing]) -> None:
        doubted: dict[tuple[str, ...], list[tuple[Standing, Source]]] = defaultdict(list)
        for one in records:
            body, name = one.body, one.body["component"]
            if one.latest is not one.own and (
                changes := listed(input_changes(one.own.body["content"], one.latest.body["content"]))
            ):
                one.stale.append(f"the component is now at revision {one.latest.number}: {changes}")
            one.stale += () if one.imported else self._of_the_component_file(body, one.latest)
            one.stale += self._of_a_field(self.comparer.document(body["context"]))
            suspects = self._suspects(body["context"])
            if suspects or (not one.imported and any("spectrum" in section for section in body["sections"])):
                source = self.store.source(name, one.own.body)
                source = (
                    replace(source, folder=Path(body["file"]).parent) if body["file"] and not one.imported else source
                )
                if suspects := [*suspects, *(() if one.imported else self._of_histories(body, source.folder))]:
                    doubted[body["context"], *suspects].append((one, source))
        for (context_id, *causes), group in doubted.items():
            context = self.comparer.document(context_id)
            for (one, _), changes in zip(group, self._audited_again(context, group), strict=True):
                one.stale += [f"{' and '.join(causes)}: {changes}"] if changes else []

    def _document(self, digest: str) -> Document:
        text = self.encoder.shared.get(digest)
        return self.store.body(documents, digest) if text is None else dict(json.loads(text))

    def _of_the_component_file(self, body: Document, stored: StoredRevision) -> Iterator[str]:
        """A file that is not on this machine is no change: the record is whole without it."""
        file, name = body["file"], body["component"]
        if not file or (readings := self._read(file, self._standard_of(body["context"]))) is None:
            return
        if any(name in now and stored.text.endswith(f',"content":{now[name]}}}') for now in readings):
            return
        changes = [
            listed(input_changes(stored.body["content"], load(now[name]))) if name in now else self._instead(file, now)
            for now in readings
        ]
        if all(changes):
            yield f"the component file {file} has changed: {changes[0] if changes else 'it cannot be read'}"

    def _instead(self, file: str, names: Collection[str]) -> str:
        """A component that has left its file was renamed, unless all that the file now holds have their records."""
        if file not in self._newcomers:
            audited = self.store.records_of(list(names))
            self._newcomers[file] = next((name for name in names if name not in audited), "")
        return self._newcomers[file] and f"it now holds {quoted(self._newcomers[file])}, which has no record"

    def _contents_now(self, file: str, standard: str) -> list[dict[str, str]] | None:
        """The JSON of the file's components by name. A list that needed --decimal is read both ways."""
        if not is_reachable_file(file):
            return None
        readings = []
        for decimal in (None, *DECIMALS):
            with suppress(InputError, *UNREADABLE):
                if file.lower().endswith(".toml"):
                    content = read_source(Path(file)).content
                    readings.append(
                        {checked_name(content["name"]): json.dumps(content, separators=(",", ":"), default=str)}
                    )
                else:
                    families = read_list(self.service, Path(file), [standard], decimal)
                    readings.append({one.name: one.content for family in families for one in family.typed()})
                if decimal is None:
                    break
        return readings

    def _of_histories(self, body: Document, folder: Path) -> Iterator[str]:
        for section in (section for section in body["sections"] if "spectrum" in section):
            about = self.store.body(documents, section["spectrum"])["about"]
            digests = {one["file"]: one["sha256"] for one in Spectrum((), (), about).files}
            yield from (f"{name} has changed" for name, digest in digests.items() if _differs(folder / name, digest))

    def _of_a_field(self, context: Document) -> Iterator[str]:
        files = context.get("field", {}).get("files", ())
        return (f"{one['file']} has changed" for one in files if _differs(Path(one["file"]), one["sha256"]))

    def _standard(self, context: Document) -> str:
        then = context["standard"]
        return str(then["id"] if then["id"] in self.service.catalogue.ids() else then.get("path", then["id"]))

    def _changed_files(self, context_id: str) -> list[str]:
        context, catalogue = self.comparer.document(context_id), self.service.catalogue
        then = context["standard"]
        changed = [f"haigh is now {__version__}"] if context["engine"] != __version__ else []
        changed += (
            ["haigh's code has changed"] if not changed and context.get("engine_digest") != engine_digest() else []
        )
        try:
            if catalogue.load(catalogue.locate(self._standard(context), Path(), "", "")).digest != then["digest"]:
                changed.append(f"the standard {then['id']} has changed")
        except InputError:
            changed.append(f"the standard {then['id']} is missing or broken")
        try:
            if "library" in context and catalogue.library.digest != context["library"]:
                changed.append("the material library has changed")
        except InputError:
            changed.append("a material library is missing or broken")
        changed += self._changed_plugins(Context.read(context))
        # A new release brings its own standards and plugins, which need no naming.
        return changed[:1] if context["engine"] != __version__ and "path" not in then else changed

    def _changed_plugins(self, context: Context) -> Iterator[str]:
        stamps = {f"criterion.{name}": stamp for name, stamp in context.plugins.items()}
        stamps |= {f"procedure.{name}": stamp for name, stamp in context.procedures.items()}
        for key, stamp in (stamps | dict(context.plugin_steps)).items():
            kind, _, name = key.partition(".")
            now = self.service.registry.find(kind, name) if kind in KINDS else None
            if not stamp.origin.startswith("standard ") and (now is None or now.digest != stamp.digest):
                yield f"the plugin {name} has changed{'' if now else ' or is missing'}"

    def _audited_again(self, context: Document, group: Sequence[tuple[Standing, Source]]) -> list[str]:
        """For each record, what would change."""
        found, standard = [""] * len(group), [self._standard(context)]
        try:
            added = context.get("added") or {}
            if "added" not in context:  # 0.1.0 lists them among the others
                added = dict.fromkeys(context["plugins"].keys() - self.service.method(standard[0]).standard.criteria)
            criteria = [name if margin is None else f"{name}={margin:.9f}" for name, margin in added.items()]
            service = self._service_with(tuple(criteria))
            method = service.method(standard[0])
        except InputError as error:
            return [f"it cannot be audited again ({error.problems[0].message})"] * len(group)
        field = context.get("field")
        if field and (field.get("equations"), context["options"]) != (
            equations_digest(method),
            {**context["options"], **_defaults(method, group[0][1])},
        ):
            return ["other nodes may be affected. Run haigh field again"] * len(group)

        def alone(source: Source, index: int) -> Result | None:
            try:
                return service.audit(source, standard).results[0]
            except InputError as error:
                found[index] = f"it cannot be audited again ({error.problems[0]})"
                return None

        sources = [replace(source, caveat="", notices=()) for _, source in group]
        for batch in batches_of_all(service, in_families(service, sources, standard), standard, alone):
            encoded = self.encoder.encode(batch, [""] * len(batch), _AT_ONCE)
            texts = (text for some in encoded for text in joined(["{", *some.pieces, "}"], len(some.verdicts)))
            for index, text in zip(batch.indices, texts, strict=True):
                found[index] = listed(self.comparer.changes(group[index][0].body, load(text), cautious=not field))
        return found


def _defaults(method: Method, source: Source) -> dict[str, str]:
    return {name: source.content.get("options", {}).get(name, one.default) for name, one in method.options.items()}


def _differs(path: Path, digest: str) -> bool:
    try:
        return is_reachable_file(path) and file_sha256(path) != digest
    except OSError:
        return True
