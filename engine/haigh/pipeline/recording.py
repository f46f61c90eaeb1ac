"""An assessment as a Result: every value traced, ready to be shown or stored."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from haigh import __version__
from haigh.base.code import engine_digest
from haigh.base.errors import InputError
from haigh.components.points import Point
from haigh.pipeline.assessment import Assessment
from haigh.pipeline.evaluation import PointEvaluation
from haigh.pipeline.faults import faults_of_point
from haigh.pipeline.selection import worth_recording
from haigh.pipeline.warnings import located, of_component, of_places
from haigh.pipeline.worst_cases import WorstCaseOfSection
from haigh.results.context import Context, PluginStamp
from haigh.results.places import Reading, SectionResult
from haigh.results.questions import with_questions
from haigh.results.result import Result


def result_of(assessment: Assessment, with_probability: bool = False, criterion: str | None = None) -> Result:
    """Raises InputError for what only the calculation shows to be bad input.

    A required probability is there without asking. That of one `criterion` is no check.
    """
    result, allowed = _traced(assessment), assessment.allowed_probability
    if not (allowed or with_probability):
        return result
    from haigh.pipeline.probability.assessment import Probability

    probability = Probability(assessment, criterion)
    probability.require_sound()
    return probability.added_to(result, None if criterion else allowed)


def _traced(assessment: Assessment) -> Result:
    source = assessment.source
    if any(_holds_arrays(point) for part in assessment.parts for point in part.part.points):
        raise InputError.at(source.label, "", "it holds arrays, and a record holds one value each. Use evaluate.")
    listed = (evaluation for evaluation in assessment.as_entered if not evaluation.point.optional)
    if problems := [problem for evaluation in listed for problem in faults_of_point(evaluation, source)]:
        raise InputError(problems)
    evaluations: list[PointEvaluation] = []
    worst_cases: list[WorstCaseOfSection] = []
    for part in assessment.parts:
        kept = worth_recording(part.as_entered, part.worst_cases)
        evaluations += kept[0]
        worst_cases += kept[1]
    places = [evaluation.result() for evaluation in evaluations]
    if not any(evaluation.point.is_block and evaluation.point.table for evaluation in evaluations):
        places = _worse_side_first(places)
    readings = tuple(
        Reading(worst_case.questions, tuple(evaluation.result() for evaluation, _ in worst_case.load_cases))
        for worst_case in worst_cases
    )
    return Result(
        assessment.component.name,
        context_of(assessment).stored(),
        with_questions(places, readings),
        _warnings(assessment, evaluations),
        source.content,
        readings=readings,
    )


def _holds_arrays(point: Point) -> bool:
    return any(isinstance(supplied.value, np.ndarray) for supplied in point.supplied.values())


def _worse_side_first(places: Sequence[SectionResult]) -> list[SectionResult]:
    ordered = []
    for _, group in groupby(places, lambda place: (place.kind, place.name)):
        ordered += sorted(group, key=lambda place: 0 if place.at is None else place.reserve)
    return ordered


def _warnings(assessment: Assessment, evaluations: Sequence[PointEvaluation]) -> tuple[str, ...]:
    notes = [note for part in assessment.parts for note in part.part.notes]
    local = (
        (evaluation.point.label, evaluation.point.load, texts)
        for evaluation, texts in zip(evaluations, of_places(evaluations), strict=True)
    )
    return (*general_warnings(assessment, evaluations, notes), *located(local))


def general_warnings(
    assessment: Assessment, evaluations: Sequence[PointEvaluation], notes: Sequence[str] = ()
) -> list[str]:
    """Those that belong to no one location."""
    standard = assessment.method.standard
    return [
        *assessment.surroundings.notices,
        *standard.lowered.get(assessment.margin_set, {}).values(),
        *standard.settled.values(),
        *assessment.source.notices,
        *notes,
        *of_component(assessment.component, evaluations),
    ]


def context_of(assessment: Assessment) -> Context:
    method, component = assessment.method, assessment.component
    return Context(
        engine=__version__,
        engine_digest=engine_digest(),
        standard=method.stamp,
        plugins={name: plugin.stamp() for name, plugin in method.plugins.items()},
        procedures={name: plugin.stamp() for name, plugin in method.procedures.items()},
        plugin_steps=_steps_of_others(assessment),
        added=dict(method.extra),
        summary=method.standard.summary,
        notation=method.notation,
        margins=assessment.margin_set,
        load_line=component.shared.choices["load_line"],
        options=assessment.options.options,
        library=assessment.surroundings.library_digest,
        material={"name": component.row.name, "condition": component.row.condition} if component.row else None,
    )


def _steps_of_others(assessment: Assessment) -> dict[str, PluginStamp]:
    """By KIND.NAME, the steps that took part and are not shipped. A change in one makes `status` audit again."""
    method = assessment.method
    used = [("solver", name) for name in assessment.component.solved.values()]
    used += (("worst_case", assumption.question.procedure) for assumption in method.assumptions.values())
    for point in (evaluation.point for evaluation in assessment.as_entered):
        if point.is_block:
            used.append(("damage_rule", method.standard.duty))
        if point.counted:
            used += (("load_kind", cycle.kind) for cycle in (point.counted, *point.counted.beside))
    plugins = (method.registry.find(kind, name) for kind, name in dict.fromkeys(used) if name)
    return {f"{plugin.kind}.{plugin.name}": plugin.stamp() for plugin in plugins if plugin and not plugin.shipped}
