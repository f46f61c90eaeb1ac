"""What follows from a point without its numbers: its choices, its checks and its plans. Like points share one."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace

from haigh.calculation.assumption import Question, StandIn
from haigh.calculation.equation import Choices, applies
from haigh.calculation.step import Step
from haigh.components.inputs import UNANSWERED
from haigh.components.points import Point, sets_of
from haigh.pipeline.options import AuditOptions
from haigh.standards.method import Planned


def setup_for(point: Point, options: AuditOptions) -> "Setup":
    known = options.method.setups
    key = (
        _outline(point),
        *options.margins.items(),
        *options.options.items(),
        options.entered_options,
        options.reported,
    )
    if key not in known:
        known[key] = Setup(point, options)
    setup: Setup = known[key]
    return setup


def _outline(point: Point) -> Hashable:
    """All that a Setup reads of a point."""
    return (
        tuple([(symbol, supplied.origin) for symbol, supplied in point.supplied.items()]),
        tuple(point.choices.items()),
        tuple(point.answered.items()),
        tuple(point.options.items()),
        (point.kind, point.assumed, point.bands is None, point.tables, point.refusal, point.failed_step),
        (point.reported, point.needed, point.replaced),
    )


class Setup:
    def __init__(self, point: Point, options: AuditOptions) -> None:
        self.method = method = options.method
        self._tables = point.tables
        self._plans: dict[tuple[object, ...], Planned] = {}
        self.choices = _choices(point, options)
        self.given = frozenset(self.choices["given"])
        self._stand_ins = self._take_stand_ins(point.assumed)
        # The defaults that give way to an equation.
        self.overruled = {
            symbol
            for symbol, when in method.standard.firsts
            if symbol in point.supplied and point.supplied[symbol].origin == "default" and applies(when, self.choices)
        }
        applying = method.checks_for(point.kind, self.choices)
        # For each required check that can give a duty cycle its factor: the choices that make it do so.
        self.fatigue_criteria = {
            key: choices for key, choices in method.fatigue_criteria(applying).items() if key in options.margins
        }
        self.margins = {key: margin for key, margin in options.margins.items() if key not in point.replaced}
        # A worst case is only about the required checks.
        self.checks = [check for check in applying if check.key in self.margins or not point.assumed]
        self.unanswered = list(self._unanswered(point))
        self.refusal = point.refusal or " ".join(self._refusals())
        self.unavailable = self._unavailable(point, options)
        if point.failed_step and not any(key in self.margins for key in (*self._keys(), *self.unavailable)):
            # No check of the standard's would show that the step has failed.
            self.unavailable[point.failed_step], self.margins[point.failed_step] = point.refusal, 1.0
        self.targets = tuple(self._targets(point, options))

    def _keys(self) -> list[str]:
        return [check.key for check in self.checks]

    def plan(self, supplied: frozenset[str], targets: tuple[str, ...], choices: Mapping[str, str]) -> Planned:
        """For these targets, with some choices changed."""
        key = (supplied, targets, *choices.items())
        if key not in self._plans:
            chosen = {**self.choices, **choices}
            self._plans[key] = self.method.plan(chosen, supplied, targets, self._stand_ins, self._tables)
        return self._plans[key]

    def _take_stand_ins(self, assumed: frozenset[str]) -> list[tuple[Question, StandIn]]:
        taken = [
            (assumption.question, stand_in)
            for name, assumption in self.method.assumptions.items()
            if name in assumed
            for stand_in in assumption.stand_ins
            if stand_in.applies(self.choices)
        ]
        for _, stand_in in taken:
            has = frozenset(self.choices["has"]) | (stand_in.formulas.keys() & self.method.vocabulary.symbols.keys())
            self.choices = {**self.choices, **stand_in.choices, "has": frozenset(has)}
        return taken

    def _unanswered(self, point: Point) -> Iterator[Step]:
        """The choices that it would take to say which checks are made."""
        if point.kind != "section":
            return
        for name, word in point.choices.items():
            if word == UNANSWERED and name in self.method.gates:
                declared = self.method.vocabulary.words[name]
                step = Step(name, "", declared.meaning, "input", declared.shown_key)
                yield replace(step, reason=declared.lacking, missing=True)

    def _refusals(self) -> Iterator[str]:
        method = self.method
        yield from (limit.refuse for limit in method.standard.scope.values() if applies(limit.when, self.choices))
        yield from (f"{step.key}: {step.reason}" for step in self.unanswered)
        for load in method.loads:
            if self.choices.get(load.name, load.absent) != load.absent and not method.reads(load.name):
                yield f"{method.id} does not take {load.key}. Choose a standard that does."

    def _unavailable(self, point: Point, options: AuditOptions) -> dict[str, str]:
        """The checks of criteria that could not be loaded, each with the reason."""
        unavailable: dict[str, str] = {}
        if point.kind == "section":
            for name, reason in self.method.unavailable.items():
                keys = [key for key in options.margins if key.partition(".")[0] == name]
                unavailable |= dict.fromkeys(keys or [name], reason)
        return unavailable

    def _targets(self, point: Point, options: AuditOptions) -> Iterator[str]:
        """The symbols that its record holds, with all that they follow from."""
        method = self.method
        for check in self.checks:
            yield from [check.symbol] if point.assumed else check.symbols
        shown = [*point.reported, *point.needed]
        if point.kind == "section" and not point.assumed:
            shown += [*method.standard.report, *options.reported]
        yield from (symbol for symbol in shown if symbol in method.units)


def _choices(point: Point, options: AuditOptions) -> Choices:
    sets = sets_of(point.supplied, point.answered)
    return {
        **options.options,
        **{name: word for name, word in point.options.items() if name in options.options},
        **point.choices,
        **sets,
        "banded": "yes" if point.bands else "no",
        "not_given": options.method.symbols - sets["given"] if sets["given"] else options.method.symbols,
        "typed": sets["typed"] | options.entered_options | {*point.options},
    }
