"""From what the user typed to results. Everything is checked before anything is stored."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from haigh.auditing.cautions import located, of_component, of_places
from haigh.auditing.method import Method
from haigh.auditing.names import problems_with_names
from haigh.auditing.run import Run, Setting
from haigh.components.component import DEFAULT_STANDARD, Component
from haigh.components.points import Point, section_points
from haigh.components.source import Source
from haigh.criteria.registry import Registry, load_registry
from haigh.errors import InputError, Problem, collecting, quoted, unknown
from haigh.records.result import Result, SectionResult
from haigh.standards.catalogue import Catalogue
from haigh.validation import validate

if TYPE_CHECKING:
    from haigh.auditing.variants import Ways
    from haigh.histories.reading import Progress


@dataclass(frozen=True)
class Audited:
    source: Source
    name: str
    results: Sequence[Result]


class Auditor:
    """Loads each standard and the plugins once."""

    def __init__(
        self, progress: "Progress | None" = None, criteria: Sequence[str] = (), registry: Registry | None = None
    ) -> None:
        """Each of `criteria`, written ID or ID=MARGIN, is added to every standard."""
        self.registry = registry or load_registry()
        self.criteria = criteria
        self.extra = dict(map(_criterion_and_margin, criteria))
        self.progress = progress
        self.catalogue = Catalogue()
        self._methods: dict[Path, Method] = {}

    @cached_property
    def ways(self) -> "Ways":
        from haigh.auditing.variants import Ways

        return Ways()

    def method(self, name: str, folder: Path = Path(), source: str = "", field: str = "--standard") -> Method:
        path = self.catalogue.locate(name, folder, source, field)
        if path not in self._methods:
            standard = self.catalogue.load(path)
            if standard.file.part:
                raise InputError.at(source, field, f"{standard.id} is only a part for other standards to extend.")
            self._methods[path] = Method(standard, self.registry, self.extra)
        return self._methods[path]

    def audit_all(self, sources: Iterable[Source], standards: Sequence[str] = ()) -> list[Audited]:
        audited: dict[str, Audited] = {}
        problems: list[Problem] = []
        for source in sources:
            with collecting(problems):
                one = self.audit(source, standards)
                if (twin := audited.setdefault(one.name, one)).source.content != source.content:
                    problems.append(same_name(one.name, twin.source.label, source.label))
        if problems:
            raise InputError(problems)
        return list(audited.values())

    def audit(self, source: Source, standards: Sequence[str] = ()) -> Audited:
        component, methods = self.check(source, standards)
        results: list[Result] = []
        problems: list[Problem] = []
        points, warnings = points_of(component)
        for method in methods:
            with collecting(problems):
                results.append(self._result(source, component, method, points, warnings))
        if problems:
            raise InputError(problems)
        return Audited(source, component.name, results)

    def check(self, source: Source, standards: Sequence[str] = ()) -> tuple[Component, list[Method]]:
        """The component and its methods, or all of its faults at once."""
        problems: list[Problem] = []
        methods: list[Method] = []
        with collecting(problems):
            component = validate(Component, dict(source.content), source.label)
            if component.shaft:
                from haigh.shaft.points import faults_of_shaft

                problems += (Problem(source.label, *fault) for fault in faults_of_shaft(component, component.shaft))
        for name in dict.fromkeys(standards):
            with collecting(problems):
                methods.append(self.method(name))
        if not standards and isinstance(own := source.content.get("standard", DEFAULT_STANDARD), str):
            with collecting(problems):
                methods.append(self.method(own, source.folder, source.label, "standard"))
        for method in methods:
            known = [*self.registry.plugins, *self.registry.failures, *method.plugins]
            problems += (
                Problem("", "--criterion", unknown("criterion", name, known))
                for name in self.extra
                if name not in known
            )
            problems += problems_with_names(source, method, lambda: [*methods, *self._shipped_methods()])
        if problems:
            raise InputError(problems)
        return component, methods

    def runs(self, source: Source, standards: Sequence[str] = ()) -> tuple[Component, list[Run]]:
        """Every place under the first standard, ready to evaluate and not yet traced."""
        component, methods = self.check(source, standards)
        return component, list(self._runs(points_of(component)[0], self.setting(component, methods[0]), source))

    def setting(self, component: Component, method: Method) -> Setting:
        options = {name: component.options.get(name, option.default) for name, option in method.options.items()}
        return Setting(method, method.margins(component.margins or method.standard.default_margins), options)

    def context(self, component: Component, setting: Setting) -> dict[str, Any]:
        margins = component.margins or setting.method.standard.default_margins
        return setting.method.provenance() | {
            "margins": margins,
            "load_line": component.load_line,
            "options": setting.options,
        }

    def general_warnings(
        self, source: Source, component: Component, runs: Sequence[Run], notes: Sequence[str] = ()
    ) -> list[str]:
        """Those that belong to no one place."""
        standard = runs[0].method.standard
        lowered = standard.lowered.get(component.margins or standard.default_margins, {}).values()
        changed = self.catalogue.changed_since_registered(standard)
        return [*changed, *lowered, *source.notices, *notes, *of_component(component, runs)]

    def _runs(self, points: Sequence[Point], setting: Setting, source: Source) -> Iterator[Run]:
        for _, group in groupby(points, lambda point: point.label):
            runs = [Run(point, setting) for point in group]
            for index, run in enumerate(runs):
                if run.point.history and not run.out_of_scope:
                    from haigh.auditing.measured import counted

                    runs[index] = Run(counted(run.point, setting, source.folder, self.progress), setting)
            yield from runs
            if blocks := [run for run in runs if run.point.choices.get("duty") == "block"]:
                from haigh.auditing.duty import duty_run

                yield duty_run(blocks)

    def _shipped_methods(self) -> list[Method]:
        return [self.method(name) for name in self.catalogue.shipped]

    def _result(
        self, source: Source, component: Component, method: Method, points: Sequence[Point], notes: Sequence[str]
    ) -> Result:
        setting = self.setting(component, method)
        if any(isinstance(found.value, np.ndarray) for point in points for found in point.supplied.values()):
            raise InputError.at(source.label, "", "it holds arrays, and a record holds one value each. Use evaluate.")
        runs = list(self._runs(points, setting, source))
        if problems := [problem for run in runs for problem in faults_of_run(run, source)]:
            raise InputError(problems)
        local = ((run.point.label, run.point.load, texts) for run, texts in zip(runs, of_places(runs), strict=True))
        warnings = (*self.general_warnings(source, component, runs, notes), *located(local))
        places = tuple(run.result() for run in runs)
        if component.shaft and not component.shaft.duty:
            places = _worse_side_first(places)
        return Result(component.name, self.context(component, setting), places, warnings, source.content)


def same_name(name: str, first: str, second: str) -> Problem:
    return Problem(second, "name", f"{first} names its component {quoted(name)} too. Rename one of them.")


def _criterion_and_margin(typed: str) -> tuple[str, float | None]:
    name, sign, margin = typed.partition("=")
    if sign and not (re.fullmatch(r"\d{1,9}(\.\d+)?", margin) and float(margin) > 0):
        raise InputError.at("", "--criterion", f"{quoted(margin)} is no margin. Write one such as {name}=1.5.")
    return name, float(margin) if sign else None


def points_of(component: Component) -> tuple[list[Point], list[str]]:
    """Every place to check, and warnings about how they were found."""
    points = list(section_points(component))
    if component.shaft is None:
        return points, []
    from haigh.shaft.points import elastic_inputs, shaft_points

    found, warnings = shaft_points(component, component.shaft, elastic_inputs(component))
    return points + found, warnings


def _worse_side_first(places: Sequence[SectionResult]) -> tuple[SectionResult, ...]:
    groups = (list(group) for _, group in groupby(places, lambda place: (place.kind, place.name)))
    return tuple(
        place for group in groups for place in sorted(group, key=lambda one: 0 if one.at is None else one.reserve)
    )


def faults_of_run(run: Run, source: Source, traced: bool = True) -> Iterator[Problem]:
    """Bad input that only the calculation shows. Only a single point can be traced for what it lacks."""
    section = run.point.label
    lacking = list(run.lacking()) if traced else []
    for symbol, message in run.impossible_values():
        yield Problem(source.label, f"{section}, {'given.' if symbol in run.given else ''}{symbol}", message)
    for step in () if source.stored else lacking:
        key = step.key.removeprefix("section.")
        field = key if key.startswith("material.") else f"{section}, {key}" if key else section
        # A shaft's sections take their finish from the shaft, so one message serves them all.
        on_shaft = run.point.at is not None and not key.startswith(("material.", "notch."))
        yield Problem(source.label, f"shaft.{key}".rstrip(".") if on_shaft else field, step.reason)
