"""Auditing a family of like components as one array, through the same pipeline as a single one."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from haigh.auditing.batch_warnings import Wording
from haigh.auditing.service import AuditService
from haigh.auditing.ways import Traced, ways_of
from haigh.base.elements import ElementsDifferError
from haigh.base.equal_groups import groups
from haigh.base.errors import MAX_PROBLEMS, InputError
from haigh.components.family import Family
from haigh.components.source import Source
from haigh.pipeline.assessment import Assessment
from haigh.pipeline.duty.swings import WHOLE_LIFE
from haigh.pipeline.evaluation import PointEvaluation
from haigh.pipeline.faults import impossible_values
from haigh.pipeline.recording import context_of
from haigh.pipeline.worst_cases import WorstCaseOfSection
from haigh.results.batch import Batch, BatchReading, Place, Variant, batch_of_one
from haigh.results.result import Result
from haigh.results.spectra import of_members, with_names

# Audits one member by itself. It gives None for bad input, which it reports.
Alone: TypeAlias = Callable[[Source, int], Result | None]


class _Regrouping(NamedTuple):
    """A family that cannot run as one array: the members of each group that may."""

    groups: Sequence[Sequence[int]]

    @classmethod
    def setting_apart(cls, members: Sequence[int], count: int) -> "_Regrouping":
        """Each of these members by itself, and the rest together. Without any, the two halves."""
        if not len(members):
            return cls(_halves(count))
        return cls([*([member] for member in members), np.delete(np.arange(count), members).tolist()])


@dataclass(frozen=True)
class _Evaluated:
    """Some sections of a family's members."""

    assessment: Assessment
    traced: Sequence[Traced]
    places: Sequence[Place]
    readings: Sequence[BatchReading]

    def part(self, start: int, count: int, names: Sequence[str] | None) -> "_Evaluated":
        """Some of the members, whose one section has these names."""
        some = slice(start, start + count)

        def within(members: Any) -> Any:
            return members[members.searchsorted(start) : members.searchsorted(some.stop)] - start

        def cut(place: Place) -> Place:
            values = {symbol: value[some] if np.ndim(value) else value for symbol, value in place.values.items()}
            variants = [Variant(old.first, members) for old in place.variants if len(members := within(old.members))]
            spectrum = place.spectrum and of_members(place.spectrum, some)
            return Place(names or place.sections[some], place.loads[some], variants, values, spectrum)

        traced = [[(way, members) for way, every in ways if len(members := within(every))] for ways in self.traced]
        readings = []
        for reading in self.readings:
            if places := [place for place in map(cut, reading.places) if place.variants]:
                readings.append(replace(reading, places=places))
        return _Evaluated(self.assessment, traced, list(map(cut, self.places)), readings)


def batches_of_all(
    service: AuditService, families: Sequence[Family], standard: Sequence[str], alone: Alone
) -> Iterator[Batch]:
    """Like sections run together, whatever other sections their components have."""
    sections, wording = _sections_together(service, families, standard), Wording()
    for family in families:
        keys = [(id(family), number) for number in range(len(family.outline.content.get("section", ())))]
        ready = [sections.pop(key) for key in keys if key in sections]
        if ready and len(ready) == len(keys) and isinstance(batch := _batch(family, ready, wording), Batch):
            yield batch
        else:
            yield from batches(service, family, standard, alone)


def _sections_together(
    service: AuditService, families: Sequence[Family], standard: Sequence[str]
) -> dict[tuple[int, int], _Evaluated]:
    """By the id of its family and its number there, each section that could run with the like ones of others."""
    with_several = [
        family for family in families if family.takes_arrays and len(family.outline.content.get("section", ())) > 1
    ]
    if len(with_several) < 2:
        return {}
    alike: dict[object, list[tuple[int, int, Family]]] = {}
    for family in with_several:
        for number, section in enumerate(family.by_section()):
            alike.setdefault(section.shape, []).append((id(family), number, section))
    sections: dict[tuple[int, int], _Evaluated] = {}
    for group in alike.values():
        first, *others = (section for *_, section in group)
        evaluated, start = _evaluated(service, first.joined(others), standard), 0
        if isinstance(evaluated, _Evaluated):
            for family_id, number, section in group:
                is_named = "name" in section.outline.content["section"][0]
                names = None if is_named else [f"section {number + 1}"] * len(section)
                sections[family_id, number] = evaluated.part(start, len(section), names)
                start += len(section)
    return sections


def batches(service: AuditService, family: Family, standard: Sequence[str], alone: Alone) -> Iterator[Batch]:
    if not family.takes_arrays:
        for index, source in zip(family.indices, family.members(), strict=True):
            if result := alone(source, index):
                yield batch_of_one(index, result)
        return
    evaluated = _evaluated(service, family, standard)
    batch = _batch(family, [evaluated], Wording()) if isinstance(evaluated, _Evaluated) else evaluated
    if isinstance(batch, Batch):
        yield batch
        return
    for members in batch.groups:
        if len(members):
            yield from batches(service, family.take(members), standard, alone)


def _batch(family: Family, parts: Sequence[_Evaluated], wording: Wording) -> Batch | _Regrouping:
    places: list[Place] = []
    readings: list[BatchReading] = []
    for part in parts:
        readings += (replace(reading, rows=[row + len(places) for row in reading.rows]) for reading in part.readings)
        places += part.places
    traced, assessments = [ways for part in parts for ways in part.traced], [part.assessment for part in parts]
    # Those that seem to be bad input get their messages from an audit of their own.
    suspects = set(_with_twin_names(places, sum(len(assessment.component.sections) for assessment in assessments)))
    if not family.outline.stored:
        for way, members in (pair for ways in traced for pair in ways):
            if way.lacks_an_input:
                suspects.update(members.tolist())
    if suspects:
        return _Regrouping.setting_apart(sorted(suspects)[:MAX_PROBLEMS], len(family))
    warnings = wording.warnings(assessments, traced, places)
    return Batch(family.indices, wording.once(assessments, _context), places, warnings, readings)


def _context(assessments: Sequence[Assessment]) -> dict[str, Any]:
    steps = {name: stamp for assessment in assessments for name, stamp in context_of(assessment).plugin_steps.items()}
    return replace(context_of(assessments[0]), plugin_steps=steps).stored()


def _halves(count: int) -> list[Sequence[int]]:
    return [range(count // 2), range(count // 2, count)]


def _evaluated(service: AuditService, family: Family, standard: Sequence[str]) -> _Evaluated | _Regrouping:
    def checked(some: Family) -> Assessment:
        return service.assess(some.with_arrays(), standard)

    def vetted(some: Family) -> Assessment:
        assessment = checked(some)
        problems = [problem for found in assessment.as_entered for problem in impossible_values(found, some.outline)]
        if problems:
            raise InputError(problems)
        return assessment

    try:
        assessment = vetted(family)
        worst_cases = assessment.worst_cases
    except ElementsDifferError as error:
        return _Regrouping(
            [group.tolist() for group in groups(np.broadcast_to(error.kinds, len(family)).astype(np.intp))]
        )
    except InputError:
        # Checking is much quicker than evaluating, and finds most faults. An array also evaluates cases that a member
        # does not take, so it can be at fault where no member is.
        at_fault = list(islice(_failing(family, checked), MAX_PROBLEMS))
        return _Regrouping.setting_apart(at_fault or list(islice(_failing(family, vetted), MAX_PROBLEMS)), len(family))
    evaluations = assessment.as_entered
    every = [*evaluations, *(evaluation for worst_case in worst_cases for evaluation, _ in worst_case.load_cases)]
    if len(unexplained := _without_reasons(every, len(family))):
        return _Regrouping.setting_apart(unexplained.tolist(), len(family))
    traced = [list(ways_of(evaluation, len(family), service.traced_branches)) for evaluation in evaluations]
    names = _Names(family, assessment)
    places = [names.place(evaluation, ways) for evaluation, ways in zip(evaluations, traced, strict=True)]
    readings = [_reading(service, worst_case, evaluations, names) for worst_case in worst_cases]
    return _Evaluated(assessment, traced, places, readings)


def _without_reasons(evaluations: Sequence[PointEvaluation], count: int) -> Any:
    """The members for which a step found no value. It says why only for a single one."""
    lost = np.zeros(count, dtype=bool)
    for evaluation in evaluations:
        for supplied in evaluation.point.supplied.values():
            if supplied.procedure and np.ndim(supplied.value):
                lost |= np.isnan(supplied.value)
    return np.flatnonzero(lost)


class _Names:
    """The members' own names of their sections and load cases. The pipeline has run under those of the first."""

    def __init__(self, family: Family, assessment: Assessment) -> None:
        self.count = len(family)
        self._sections: dict[str, Sequence[str]] = {}
        self._loads: dict[str, dict[str, Sequence[str]]] = {}
        points = (point for part in assessment.parts for point in part.part.points)
        for point, (sections, loads) in zip(points, family.place_names(), strict=True):
            self._sections[point.section] = sections or [point.section] * self.count
            self._loads.setdefault(point.section, {})[point.load] = loads or [point.load] * self.count

    def _of_load(self, section: str, load: str) -> Sequence[str]:
        entered = self._loads[section]
        if load not in entered and (stem := load.removesuffix(WHOLE_LIFE)) in entered:
            return [f"{name}{WHOLE_LIFE}" for name in entered[stem]]
        return entered.get(load) or [load] * self.count

    def place(self, evaluation: PointEvaluation, ways: Traced) -> Place:
        point = evaluation.point
        spectrum = point.spectrum and with_names(point.spectrum, lambda load: self._of_load(point.section, load))
        variants = [Variant(way.result, members) for way, members in ways]
        loads = self._of_load(point.section, point.load)
        return Place(self._sections[point.section], loads, variants, evaluation.evaluation.values, spectrum)


def _reading(
    service: AuditService, worst_case: WorstCaseOfSection, as_entered: Sequence[PointEvaluation], names: _Names
) -> BatchReading:
    rows = [row for row, evaluation in enumerate(as_entered) if evaluation.point.label == worst_case.point.label]
    places = [
        names.place(evaluation, list(ways_of(evaluation, names.count, service.traced_branches, where)))
        for evaluation, where in worst_case.load_cases
    ]
    return BatchReading(worst_case.questions, places, rows)


def _failing(family: Family, test: Callable[[Family], object], start: int = 0) -> Iterator[int]:
    """Halving finds the members at fault without testing the rest one by one."""
    try:
        test(family)
    except (InputError, ElementsDifferError) as error:
        if len(family) > 1:
            for half in _halves(len(family)):
                yield from _failing(family.take(half), test, start + half[0])
        elif isinstance(error, InputError):
            yield start


def _with_twin_names(places: Sequence[Place], sections: int) -> Iterator[int]:
    """Members in which two sections, or two load cases of one, have the same name."""
    if len(places) < 2:
        return
    # Mostly all members have the same names.
    is_alike = all(names.count(names[0]) == len(names) for place in places for names in (place.sections, place.loads))
    pairs = (zip(place.sections, place.loads, strict=True) for place in places)
    for member, names in enumerate(zip(*pairs, strict=True)):
        if len(set(names)) < len(places) or len(dict(names)) < sections:
            yield member
        elif is_alike:
            return
