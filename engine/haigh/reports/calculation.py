"""One place's calculation for a report: the steps that its verdict rests on, under their headings."""

from collections.abc import Iterable
from itertools import groupby

from haigh.calculation.step import Step
from haigh.reports.steps import Content, step_content
from haigh.results.notation import Notation
from haigh.results.places import SectionResult
from haigh.results.wording import place_text


def _leading_to(place: SectionResult, targets: Iterable[str], past_zeros: bool) -> set[str]:
    steps, found = place.trace.steps, [symbol for symbol in targets if symbol in place.trace.steps]
    for symbol in found:
        if past_zeros or not _is_idle(steps[symbol], place):
            found += [name for name in steps[symbol].depends if name not in found and name in steps]
    return {*found}


def _is_idle(step: Step, place: SectionResult) -> bool:
    """It is zero because a load is, so what else it takes cannot act."""
    numbers = place.trace.numbers
    return numbers[step.symbol] == 0 and (not step.inputs or any(numbers[name] == 0 for name in step.depends))


def _targets(place: SectionResult, notation: Notation, full: bool) -> list[str]:
    """The symbols that the printed calculation leads to."""
    targets = [check.symbol for check in place.checks.values() if check.required is not None]
    if notation.life.get("cycles") in place.trace.steps:
        targets += [notation.life.get(role, "") for role in ("damage", "life")]
    return [*place.trace.steps] if full or not any(targets) else targets


def _idle_steps(place: SectionResult, steps: list[Step], targets: list[str]) -> list[Step]:
    """Those that change nothing, and are only listed."""
    acting = _leading_to(place, targets, False)
    idle = [step for step in steps if step.symbol not in acting or _is_idle(step, place)]
    return [step for step in idle if step.origin not in ("input", "given") and step.symbol not in targets]


def calculation(place: SectionResult, notation: Notation, system: str, prefix: str, full: bool) -> Content:
    targets = _targets(place, notation, full)
    reached = _leading_to(place, targets, True)
    steps = [step for step in place.trace.steps.values() if step.symbol in reached]
    links = {step.symbol: f"{prefix}-{step.symbol}" for step in steps}
    idle = [] if full else _idle_steps(place, steps, targets)
    steps = [step for step in steps if step not in idle]

    def entries(some: Iterable[Step]) -> list[Content]:
        return [step_content(step, place, notation, system, links) for step in some]

    headings = [*notation.groups, ""]
    worked = sorted(
        (step for step in steps if step.formula), key=lambda step: headings.index(notation.heading(step.symbol))
    )
    groups = groupby(worked, lambda step: notation.heading(step.symbol))
    return {
        "title": place_text(place),
        "inputs": entries(step for step in steps if not step.formula),
        "idle": entries(idle),
        "groups": [
            {"heading": heading or "Other steps" * bool(notation.groups), "steps": entries(own)}
            for heading, own in groups
        ],
    }
