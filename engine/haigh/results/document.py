"""The stored form of a result: its numbers in one document, and its equations in shared ones named by digest."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from functools import lru_cache
from typing import Any, NamedTuple

from haigh.base.files import sha256
from haigh.base.jsontext import Piece, dump
from haigh.calculation.assumption import Question
from haigh.calculation.step import Condition, Step
from haigh.calculation.trace import Trace
from haigh.formula import stored_table
from haigh.results.notation import Notation
from haigh.results.places import CheckResult, Reading, SectionResult, Spectrum
from haigh.results.questions import with_questions
from haigh.results.result import Result

Document = dict[str, Any]

# What reading a body raises when it has been forged into another shape.
UNREADABLE = (
    KeyError,
    IndexError,
    TypeError,
    ValueError,
    AttributeError,
    RecursionError,
    ArithmeticError,
    AssertionError,
    StopIteration,
)

_CHECK_KEYS = tuple(field.name for field in fields(CheckResult) if field.name != "value")


class Encoded(NamedTuple):
    """Records under one standard."""

    standard: str
    verdicts: Sequence[str]
    # The JSON of each one's own keys.
    pieces: Sequence[Piece]


def share(document: object, shared: dict[str, str]) -> str:
    text = dump(document)
    shared[digest := sha256(text)] = text
    return digest


def asked(questions: Sequence[Question], shared: dict[str, str]) -> list[str]:
    return [share(vars(question), shared) for question in questions]


def cautious_sections(body: Document) -> list[Document]:
    return [section for reading in body.get("cautious", ()) for section in reading["sections"]]


def frame(section: SectionResult, shared: dict[str, str]) -> Document:
    """What a stored section holds beside its names, its numbers and its spectrum."""
    return {
        **({} if section.kind == "section" else {"kind": section.kind}),
        **({} if section.at is None else {"at": section.at}),
        "calculation": share(_calculation(section), shared),
    }


def shared_by(body: Document) -> list[str]:
    """The digests of the documents that a record names."""
    sections = (*body["sections"], *cautious_sections(body))
    return [
        body["context"],
        *body.get("order", ())[2:],
        *(section[key] for section in sections for key in ("calculation", "spectrum") if key in section),
        *(digest for reading in body.get("cautious", ()) for digest in reading["questions"]),
    ]


def decode(record_id: str, body: Document, content: Document, shared: Callable[[str], Document]) -> Result:
    return Decoder(shared).result(record_id, body, content)


class Decoder:
    """Records that share their equations share the objects too."""

    def __init__(self, shared: Callable[[str], Document]) -> None:
        self._shared, self._steps = shared, lru_cache(maxsize=1024)(self._read_steps)
        self._notation = lru_cache(maxsize=64)(lambda digest: Notation.read(shared(digest).get("notation")))

    def result(self, record_id: str, body: Document, content: Document) -> Result:
        def sections(stored: Sequence[Document]) -> list[SectionResult]:
            return [self._section(section, self._notation(body["context"])) for section in stored]

        readings = tuple(
            Reading(
                tuple(Question(**self._shared(digest)) for digest in reading["questions"]),
                tuple(sections(reading["sections"])),
            )
            for reading in body.get("cautious", ())
        )
        return Result(
            component=body["component"],
            context=self._shared(body["context"]),
            places=with_questions(sections(body["sections"]), readings),
            readings=readings,
            warnings=tuple(body["warnings"]),
            content=content,
            record=record_id,
            revision=body["revision"],
            created=body["created"],
            author=body["author"],
        )

    def _read_steps(self, digest: str) -> tuple[dict[str, Step], list[Document], bool, dict[object, Any]]:
        calculation = self._shared(digest)
        steps = {step["symbol"]: decode_step(step) for step in calculation["steps"]}
        return steps, calculation["checks"], any(step.template for step in steps.values()), {}

    def _section(self, stored: Document, notation: Notation) -> SectionResult:
        steps, outlines, quotes_values, memory = self._steps(stored["calculation"])
        spectrum = _spectrum(self._shared(stored["spectrum"])) if "spectrum" in stored else None
        values = [math.nan if value is None else float(value) for value in stored["values"]]
        numbers = dict(zip(steps, values, strict=True))
        checks = {
            check["key"]: CheckResult(value=numbers.get(check["symbol"], math.nan), **check) for check in outlines
        }
        trace, kind = Trace(steps, numbers, memory=memory), stored.get("kind", "section")
        name, load = stored["name"], stored["load"]
        section = SectionResult(
            name, load, checks, trace, kind, stored.get("at"), spectrum, notation.is_only_load(load)
        )
        return _reworded(section, lambda template: trace.worded(template, numbers)) if quotes_values else section


def _calculation(section: SectionResult) -> Document:
    section = _reworded(section, lambda template: template)
    checks = [{key: getattr(check, key) for key in _CHECK_KEYS} for check in section.checks.values()]
    return {"steps": [_step_document(step) for step in section.trace.steps.values()], "checks": checks}


def _reworded(section: SectionResult, word: Callable[[str], str]) -> SectionResult:
    """A reason that quotes values is stored without them, so that records can share it."""
    steps, checks = dict(section.trace.steps), dict(section.checks)
    for symbol, step in section.trace.steps.items():
        if step.template:
            steps[symbol] = replace(step, reason=(reason := word(step.template)))
            checks = {
                key: replace(check, reason=check.reason.replace(step.reason, reason)) for key, check in checks.items()
            }
    return replace(section, trace=replace(section.trace, steps=steps, memory={}), checks=checks)


def _step_document(step: Step) -> Document:
    nested = {"conditions": [vars(condition) for condition in step.conditions], "tables": list(map(vars, step.tables))}
    nested["declared"] = []
    return {key: value for key, value in (vars(step) | nested).items() if value}


def decode_step(document: Mapping[str, Any]) -> Step:
    conditions = tuple(Condition(**condition) for condition in document.get("conditions", ()))
    tables = tuple(map(stored_table, document.get("tables", ())))
    lists = {key: tuple(document.get(key, ())) for key in ("arguments", "between")}
    return Step(**{**document, **lists, "conditions": conditions, "tables": tables})


def _spectrum(document: Document) -> Spectrum:
    rows = [[math.nan if cell is None else cell for cell in row] for row in document["rows"]]
    return Spectrum(tuple(document["columns"]), rows, document["about"])
