"""Bad input that only the calculation shows."""

from collections.abc import Iterable, Iterator

from haigh.base.errors import Problem
from haigh.calculation.step import Step
from haigh.components.source import Source
from haigh.pipeline.evaluation import PointEvaluation


def impossible_values(
    evaluation: PointEvaluation, source: Source, symbols: Iterable[str] | None = None
) -> Iterator[Problem]:
    """Among these symbols; or else among all that its checks and its record need."""
    if symbols is None:
        for target in evaluation.evaluation.plan.targets:
            evaluation.evaluation.value(target)
        symbols = list(evaluation.evaluation.values)
    for symbol, message in evaluation.impossible_values(symbols):
        key = f"given.{symbol}" if symbol in evaluation.given else symbol
        yield Problem(source.label, f"{evaluation.point.label}, {key}", message)


def faults_of_point(evaluation: PointEvaluation, source: Source) -> list[Problem]:
    """Of a point with single values, which alone can be traced for what it lacks."""
    # A stored component is no bad input for lacking what another standard needs. Its checks are incomplete.
    lacking = [] if source.stored else list(evaluation.lacking())
    missing = [Problem(source.label, _key_in_file(step, evaluation), step.reason) for step in lacking]
    return [*impossible_values(evaluation, source), *missing]


def _key_in_file(step: Step, evaluation: PointEvaluation) -> str:
    """Where the user should add the input."""
    point, key = evaluation.point, step.key.removeprefix("section.")
    if step.key in evaluation.method.vocabulary.tables[""] or key.startswith("material."):
        return key
    # A solver's sections take their finish from its table, so one message serves them all.
    if point.table and not point.is_whole and not key.startswith("notch."):
        return f"{point.table}.{key}" if key else point.table
    return f"{point.label}, {key}" if key else point.label
