"""From a component to its parts: each entered section, and all that a solver finds for each of its tables."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from haigh.components.component import Component
from haigh.components.points import Part, Point, Stated
from haigh.pipeline.evaluation import PointEvaluation
from haigh.pipeline.failures import StepError, running, step_named
from haigh.pipeline.options import AuditOptions
from haigh.standards.method import Method
from haigh.steps.solver import Evaluated, Solver


def parts_of(component: Component, options: AuditOptions) -> list[Part]:
    return [*component.section_parts(), *solved_parts(component, options)]


def solved_parts(component: Component, options: AuditOptions) -> list[Part]:
    return [_solved(component, table, name, options) for table, name in component.solved.items()]


def faults_of_tables(component: Component, method: Method) -> Iterator[tuple[str, str]]:
    """What the solvers find wrong with their tables, each as a key and a message."""
    for name in component.solved.values():
        # A solver that fails here is asked again before it solves, and its failure then makes its checks incomplete.
        with suppress(StepError), running("solver", name):
            yield from step_named(method.registry, "solver", name).faults(component)


def _solved(component: Component, table: str, name: str, options: AuditOptions) -> Part:
    try:
        solver: Solver = step_named(options.method.registry, "solver", name)
        with running("solver", name):
            list(solver.faults(component))  # what it could not vet must not pass
            loaded = component if solver.applies_overload else component.overloaded()
            part = solver.solve(loaded, partial(_evaluated, options=options))
            if not any(point.kind == "section" for point in part.points):
                raise ValueError("it must find at least one section")
            return part.changed(lambda point: replace(point, table=table))
    except StepError as error:
        return Part([error.refusing(component.point(table, "loads", {}, Stated()))])


def _evaluated(point: Point, options: AuditOptions) -> Evaluated:
    evaluation = PointEvaluation(point, options)
    values = {symbol: float(evaluation.value(symbol)) for symbol in point.reported if symbol in options.method.units}
    lost = [symbol for symbol, value in values.items() if math.isnan(value)]
    return Evaluated(values, evaluation.refusal or next(filter(None, map(evaluation.why_missing, lost)), ""))
