"""Which of a solver's many locations and worst cases its record holds."""

from collections.abc import Sequence

from haigh.calculation.verdicts import rank, reserve
from haigh.formula import at_least
from haigh.pipeline.evaluation import PointEvaluation
from haigh.pipeline.worst_cases import WorstCaseOfSection

# Reserves this close are equal, and a location that is always listed goes first.
_TIE = 1 - 1e-10


def worth_recording(
    evaluations: Sequence[PointEvaluation], worst_cases: Sequence[WorstCaseOfSection]
) -> tuple[list[PointEvaluation], list[WorstCaseOfSection]]:
    """An optional location stays if it is the weakest in some check, or has a worst case that stays."""
    if not evaluations[0].point.table or any(evaluation.point.shape for evaluation in evaluations):
        return list(evaluations), list(worst_cases)
    kept = _telling(worst_cases)
    needed = {worst_case.point.label for worst_case in kept} | _weakest_locations(evaluations)
    return [found for found in evaluations if not found.point.optional or found.point.label in needed], kept


def _telling(worst_cases: Sequence[WorstCaseOfSection]) -> list[WorstCaseOfSection]:
    """The worst of each assumption, the worst combination, and each that fails at a location that is always listed."""
    reserves = {worst_case: float(rank(reserve(worst_case.demands()))) for worst_case in worst_cases}
    worst: dict[str, WorstCaseOfSection] = {}
    for worst_case in sorted(worst_cases, key=lambda worst_case: worst_case.point.optional):
        if worst_case.point.optional and at_least(reserves[worst_case], 1.0):
            continue
        name = worst_case.questions[0].id if len(worst_case.questions) == 1 else ""
        if name not in worst or not at_least(reserves[worst_case], reserves[worst[name]] * _TIE):
            worst[name] = worst_case
    return [
        worst_case
        for worst_case in worst_cases
        if worst_case in worst.values() or not (worst_case.point.optional or at_least(reserves[worst_case], 1.0))
    ]


def _weakest_locations(evaluations: Sequence[PointEvaluation]) -> set[str]:
    """The labels of those with the least reserve in each check."""
    weakest: dict[str, tuple[float, str]] = {}
    for evaluation in sorted(evaluations, key=lambda evaluation: evaluation.point.optional):
        for key, (value, margin) in evaluation.demands().items():
            left = float(rank(float(value / margin)))
            if key not in weakest or left < weakest[key][0] * _TIE:
                weakest[key] = left, evaluation.point.label
    return {label for _, label in weakest.values()}
