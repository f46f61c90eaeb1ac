"""From what the user typed to results. Everything is checked before anything is stored."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from haigh.auditing.unknown_names import problems_with_names
from haigh.base.errors import InputError, Problem, collecting, quoted, unknown
from haigh.base.files import Progress
from haigh.base.names import field_name
from haigh.components.checking import broken_rules, read_component
from haigh.components.component import Component
from haigh.components.points import Point
from haigh.components.reading import STRANGE, Fault, ReadingAids
from haigh.components.scaling import loads_out_of_range
from haigh.components.source import Source
from haigh.components.vocabulary import DEFAULT_STANDARD
from haigh.datafiles.folder import DataFolder
from haigh.extensions.registry import Registry
from haigh.pipeline.assessment import Assessment, assess
from haigh.pipeline.options import AuditOptions, Surroundings
from haigh.pipeline.probability.variables import shown_for_scatter
from haigh.pipeline.recording import result_of
from haigh.pipeline.solving import faults_of_tables
from haigh.results.result import Result
from haigh.standards.catalogue import Catalogue
from haigh.standards.method import Method
from haigh.steps.worst_case import Variation, Vary

# The worst case of an FE result that is audited again from its few stored nodes.
_STORED_FIELD = "stored_field"


@dataclass(frozen=True)
class Audited:
    source: Source
    name: str
    results: Sequence[Result]


class AuditService:
    """Reads components, and hands them to the pipeline. It loads each standard and plugin once."""

    def __init__(
        self, progress: Progress | None = None, criteria: Sequence[str] = (), registry: Registry | None = None
    ) -> None:
        """Each of `criteria`, written ID or ID=MARGIN, is added to every standard."""
        self.registry = registry or Registry()
        self.criteria = criteria
        self.extra = dict(map(_criterion_and_margin, criteria))
        self.progress = progress
        self.catalogue = Catalogue(self.registry)
        # The ways through each plan that batches have traced so far.
        self.traced_branches: dict[object, list[Any]] = {}
        self._methods: dict[Path, Method] = {}

    def method(self, name: str, folder: Path = Path(), source: str = "", field: str = "--standard") -> Method:
        """`name` is a standard's id, or its file's path from `folder`. An error blames `field` of `source`."""
        path = self.catalogue.locate(name, folder, source, field)
        if path not in self._methods:
            standard = self.catalogue.load(path)
            if standard.file.get("part"):
                raise InputError.at(source, field, f"{standard.id} is only a part for other standards to extend.")
            method = Method(standard, self.registry, self.extra)
            if not standard.shipped:
                from haigh.standards.consistency import require_consistent

                require_consistent(method)
            self._methods[path] = method
        return self._methods[path]

    def own_method(self, source: Source) -> Method:
        """That of the standard which the component names."""
        name = source.content.get("standard", DEFAULT_STANDARD)
        return self.method(name if isinstance(name, str) else DEFAULT_STANDARD, source.folder, source.label, "standard")

    def installed_methods(self) -> Iterator[Method]:
        for name in self.catalogue.ids():
            with suppress(InputError):
                yield self.method(name)

    def audit_all(self, sources: Iterable[Source], standards: Sequence[str] = ()) -> list[Audited]:
        """Raises InputError with the faults of all of them."""
        by_name: dict[str, Audited] = {}
        problems: list[Problem] = []
        for source in sources:
            with collecting(problems):
                audited = self.audit(source, standards)
                twin = by_name.setdefault(audited.name, audited)
                if twin.source.content != source.content:
                    problems.append(same_name(audited.name, twin.source.label, source.label))
        if problems:
            raise InputError(problems)
        return list(by_name.values())

    def audit(
        self, source: Source, standards: Sequence[str] = (), worst_cases: Mapping[str, Vary] | None = None
    ) -> Audited:
        """A traced result under each standard, or else under the component's own. Raises InputError for bad input."""
        results: list[Result] = []
        problems: list[Problem] = []
        for assessment in self.assess_under_each(source, standards, worst_cases):
            with collecting(problems):
                results.append(result_of(assessment))
        if problems:
            raise InputError(problems)
        return Audited(source, results[0].component, results)

    def assess(
        self,
        source: Source,
        standards: Sequence[str] = (),
        worst_cases: Mapping[str, Vary] | None = None,
        load_factor: float = 1.0,
    ) -> Assessment:
        """Under the first standard, with every load times `load_factor`. Raises InputError for bad input."""
        return self.assess_under_each(source, standards, worst_cases, load_factor)[0]

    def assess_under_each(
        self,
        source: Source,
        standards: Sequence[str] = (),
        worst_cases: Mapping[str, Vary] | None = None,
        load_factor: float = 1.0,
    ) -> list[Assessment]:
        """`worst_cases` are those that only the caller can make. Raises InputError with all faults at once."""
        problems: list[Problem] = []
        methods: list[Method] = []
        for name in dict.fromkeys(standards) or [""]:
            with collecting(problems):
                methods.append(self.method(name) if standards else self.own_method(source))
        if source.stored and source.caveat:
            worst_cases = {_STORED_FIELD: _refusing(source.caveat)}
        assessments = []
        for method in methods:
            with collecting(problems):
                component = self._component(source, method, methods, load_factor)
                surroundings = Surroundings(
                    DataFolder(source.folder, self.registry),
                    self.progress,
                    worst_cases or {},
                    tuple(self.catalogue.changed_since_registered(method.standard)),
                    self.catalogue.library.digest if component.material else None,
                )
                assessments.append(assess(source, component, options_for(component, method), surroundings))
        if problems:
            raise InputError(problems)
        return assessments

    def _component(self, source: Source, method: Method, beside: Sequence[Method], load_factor: float) -> Component:
        aids = self._aids(source, method, beside)
        component, faults = read_component(source.content, method.vocabulary, aids)
        if load_factor != 1 and not faults:
            component = component.scaled(load_factor)
            faults = [*loads_out_of_range(component.entry, method.vocabulary), *broken_rules(component, aids)]
        foreign = self._foreign(source, method, beside, faults) if faults else []
        problems = [self._problem(source, fault) for fault in faults if fault not in foreign]
        if not faults:
            problems += (Problem(source.label, *fault) for fault in faults_of_tables(component, method))
        known = [*self.registry.names("criterion"), *self.registry.failures, *method.plugins, method.factor_check]
        for name in self.extra:
            if name not in known:
                problems.append(Problem("", "--criterion", unknown("criterion", name, filter(None, known))))
        problems += problems_with_names(source, method, lambda: [*beside, *self.installed_methods()])
        if problems:
            raise InputError(problems)
        return replace(component, refusal=_not_covered(method, foreign)) if foreign else component

    def _aids(self, source: Source, method: Method, beside: Sequence[Method]) -> ReadingAids:
        folder = DataFolder(source.folder, self.registry)
        return ReadingAids(
            load_kinds=lambda: self.registry.load_kinds,
            failures=self.registry.failures,
            unit_in_file=lambda name, excerpt: folder.signal(name, excerpt).stated_unit(),
            library=self.catalogue.library,
            reads=method.reads,
            units=method.units,
            passed_over=self._in_other_words(source, method, beside),
        )

    def _in_other_words(self, source: Source, method: Method, beside: Sequence[Method]) -> list[str]:
        """The keys whose words the component may have taken from another standard."""
        if not method.own_words:
            return []
        if "standard" in source.content:
            with suppress(InputError):
                beside = [self.own_method(source)]
        words = method.own_words.items()
        return [key for key, file in words if any(other.own_words.get(key, file) != file for other in beside)]

    def _foreign(self, source: Source, method: Method, beside: Sequence[Method], faults: list[Fault]) -> list[Fault]:
        """The faults that only this standard finds in a component written for another. They make it incomplete."""
        if source.stored:
            aids = ReadingAids(lambda: self.registry.load_kinds, self.registry.failures)
            common = read_component(source.content, method.standard.common, aids)[1]
            return [fault for fault in faults if fault.code == STRANGE or fault not in common]
        others = list(beside)
        if "standard" in source.content:
            with suppress(InputError):
                others.append(self.own_method(source))
        faulty_elsewhere = []
        for other in others:
            if other is not method:
                there = read_component(source.content, other.vocabulary, self._aids(source, other, beside))[1]
                faulty_elsewhere.append({fault.location for fault in there})
        return [fault for fault in faults if any(fault.location not in locations for locations in faulty_elsewhere)]

    def _problem(self, source: Source, fault: Fault) -> Problem:
        message, words = fault.message, [word for word in fault.location if isinstance(word, str)]
        if fault.code == STRANGE:
            table = ".".join(words[:-1]).replace("section.load", "load")
            methods = self.installed_methods()
            if knowing := [method.id for method in methods if words[-1] in method.vocabulary.tables.get(table, ())]:
                message = f"this is a key of {', '.join(knowing)}. Name that standard, or remove it."
        return Problem(source.label, field_name(fault.location, source.content), message, fault.code)


def options_for(component: Component, method: Method) -> AuditOptions:
    standard, entered = method.standard, component.entry.get("options", {})
    options = {name: entered.get(name, option.default) for name, option in method.options.items()}
    chosen = (name for layer in standard.layers if not layer.shipped for name in layer.content.get("options", ()))
    margins = method.margins(component.entry.get("margins") or standard.default_margins)
    return AuditOptions(method, margins, options, frozenset((*entered, *chosen)), shown_for_scatter(component, method))


def _refusing(reason: str) -> Vary:
    def vary(variation: Variation) -> list[Point]:
        return [replace(point, refusal=reason) for point in variation.points]

    return vary


def _not_covered(method: Method, faults: Sequence[Fault]) -> str:
    def key(fault: Fault) -> str:
        return ".".join(word for word in fault.location if isinstance(word, str)).replace("section.load", "load")

    if strange := dict.fromkeys(key(fault) for fault in faults if fault.code == STRANGE):
        return f"{method.standard.id} does not cover {', '.join(strange)}. Use the standard that it was written for."
    return " ".join(dict.fromkeys(f"{key(fault)}: {fault.message}" for fault in faults))


def same_name(name: str, first: str, second: str) -> Problem:
    return Problem(second, "name", f"{first} names its component {quoted(name)} too. Rename one of them.")


def _criterion_and_margin(typed: str) -> tuple[str, float | None]:
    name, sign, margin = typed.partition("=")
    if sign and not (re.fullmatch(r"\d{1,9}(\.\d+)?", margin) and float(margin) > 0):
        raise InputError.at("", "--criterion", f"{quoted(margin)} is no margin. Write one such as {name}=1.5.")
    return name, float(margin) if sign else None
