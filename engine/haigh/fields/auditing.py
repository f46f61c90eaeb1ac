"""Checking every node of a field, and making one record with the full trace of the worst."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from haigh.auditing.cluster import spread
from haigh.auditing.service import AuditService
from haigh.base.errors import InputError
from haigh.base.quantities import Quantity
from haigh.base.units import Array
from haigh.calculation.frozen import digest_of
from haigh.calculation.verdicts import FAIL, INCOMPLETE, VERDICTS, grade, rank
from haigh.components.source import Source
from haigh.datafiles.states import Stresses as State
from haigh.fields.cycle import Field
from haigh.pipeline.failures import StepError, running, step_named
from haigh.results.result import Result
from haigh.standards.method import Method
from haigh.steps.reduction import NodeLoads, Reduction, Stresses, as_load

WORST_NODES = 5
_CAVEAT = "only the field's worst nodes are stored, and others may govern now. Run haigh field again."
Columns = dict[str, Any]


def prepared(source: Source, method: Method) -> Source:
    """The component with one section and no notch, since a field's stresses already hold that."""
    sections, declared = source.content.get("section", [{}]), method.standard.field
    solved = any(one.procedure and word in source.content for word, one in method.vocabulary.tables[""].items())
    if solved or not (isinstance(sections, list) and len(sections) == 1 and isinstance(sections[0], dict)):
        raise InputError.at(
            source.label,
            "section",
            "a field takes one [[section]], for its surface and size, and no table for a solver.",
        )
    if not all(symbol in method.units and method.reads(symbol) for symbol in declared.given) or not declared.procedure:
        cure = f"{method.standard.id} works on nominal stresses, which a field does not give. Choose another."
        raise InputError.at(source.label, "standard", cure)
    if "allowed_probability" in source.content or method.standard.probability.allowed:
        cure = "Audit its worst node as a section."
        raise InputError.at(source.label, "allowed_probability", f"a field takes no required probability. {cure}")
    section = {key: value for key, value in sections[0].items() if key != "notch"}
    if not isinstance(given := section.get("given", {}), Mapping) or not isinstance(source.content.get("name"), str):
        return replace(source, content={**source.content, "section": sections})  # the audit says what is wrong
    if fixed := given.keys() & declared.refused:
        raise InputError.at(source.label, f"given.{min(fixed)}", "it would replace the field's stresses. Remove it.")
    factors = {*declared.left_out, *declared.given}
    section["given"] = {symbol: value for symbol, value in given.items() if symbol not in factors} | dict(
        declared.given
    )
    section["load_changes"] = 0  # its load cases are nodes
    left_out = ", ".join(sorted([*sections[0].keys() & {"notch", "load"}, *given.keys() & factors]))
    notices = [f"left out of the component, since the field's stresses already hold loads and notches: {left_out}."]
    content = {
        **_life_of(sections[0], method),
        **source.content,
        "name": f"{source.content['name']} (field)",
        "section": [section],
    }
    return replace(
        source, content=content, notices=(*source.notices, *notices * bool(left_out)), file=None, caveat=_CAVEAT
    )


def _life_of(section: Mapping[str, Any], method: Method) -> dict[str, float]:
    """The cycles of the loads that the field takes the place of."""
    inputs, loads = method.vocabulary.symbols, section.get("load")
    cycles, required = inputs[method.life.cycles], inputs[method.life.required]
    with suppress(ValueError, TypeError):
        if total := sum(float(cycles.read(load[cycles.word])) for load in loads or () if cycles.word in load):
            return {required.word: total}
    return {}


def equations_digest(method: Method) -> str:
    """Of all that any node could reach, since the record holds only what the worst ones did."""
    reached = (case for symbol in sorted(method.equations) if method.reads(symbol) for case in method.equations[symbol])
    stand_ins = [(name, *map(repr, one.stand_ins)) for name, one in sorted(method.assumptions.items())]
    return digest_of(reached, stand_ins)


def with_loads(source: Source, loads: list[dict[str, Any]]) -> Source:
    return replace(source, content={**source.content, "section": [{**source.content["section"][0], "load": loads}]})


def reduction_of(method: Method, source: Source) -> Reduction:
    """Raises InputError if the standard's reduction cannot be used, since no node can be checked then."""
    name = method.standard.field.procedure
    with refusing_failures(method, source):
        reduction: Reduction = step_named(method.registry, "reduction", name)
    return reduction


@contextmanager
def refusing_failures(method: Method, source: Source) -> Iterator[None]:
    try:
        with running("reduction", method.standard.field.procedure):
            yield
    except StepError as error:
        raise InputError.at(source.label, "standard", f"{error} No node was checked.") from None


@dataclass
class NodeTally:
    """What is counted over all nodes, as they pass by in pieces."""

    state: State
    # The name of the stress whose largest value is reported.
    measure: str
    nodes: int = 0
    failed: int = 0
    incomplete: int = 0
    largest: float = -1.0
    largest_at: str = ""
    largest_node: int | None = None

    def add(self, labels: Any, columns: Columns) -> Columns:
        """Counts the next nodes. It gives their columns with their labels, as `-o` writes them."""
        leading, named = _label_columns(self.state, labels, self.nodes)
        stresses = columns[f"{self.measure}_stress"]
        if stresses[top := int(np.argmax(stresses))] > self.largest:
            self.largest, self.largest_at = float(stresses[top]), self.state.place(labels[top], self.nodes + top + 1)
            self.largest_node = int(named["node"][top]) if "node" in named and named["node"][top] >= 0 else None
        grades = np.bincount(grade(columns["reserve"], 1.0), minlength=len(VERDICTS)).tolist()
        self.nodes += sum(grades)
        self.failed += grades[FAIL]
        self.incomplete += grades[INCOMPLETE]
        return {leading: named[leading], **columns, **named}

    def stored(self) -> dict[str, Any]:
        return {
            "nodes": self.nodes,
            "failed": self.failed,
            "incomplete": self.incomplete,
            f"largest_{self.measure}": self.largest,
            f"largest_{self.measure}_node": self.largest_node,
            f"largest_{self.measure}_at": self.largest_at,
        }


class _Candidate(NamedTuple):
    """One of the worst nodes of a piece."""

    # Nodes that fail come first, then those that are incomplete, and within each kind the least reserve.
    keys: list[float]
    row: int
    tensors: tuple[Array, Array]


def _check_nodes(
    service: AuditService, piece: tuple[Any, Array, Array], source: Source, standards: Sequence[str], loading: NodeLoads
) -> tuple[Any, Columns, list[_Candidate]]:
    """The labels and results of some nodes, and the worst of them."""
    labels, first, second = piece
    shown, stresses = loading.stresses(first, second)
    load = as_load(stresses, lambda value: Quantity(value, "MPa"))
    assessment = service.assess(with_loads(source, [load]), standards, loading.worst_cases(lambda _: (first, second)))
    (evaluation,), outcome, zeros = assessment.as_entered, assessment.outcome, np.zeros(len(labels))
    symbols = {check.key: check.symbol for check in evaluation.checks}
    if (life := evaluation.method.life.life) in evaluation.evaluation.plan.targets:
        symbols[life] = life
    factors = {
        key: (math.nan if evaluation.refusal else evaluation.value(symbol)) + zeros for key, symbol in symbols.items()
    }
    factors |= dict.fromkeys(evaluation.unavailable, math.nan + zeros)
    as_entered, in_worst_cases = outcome.reserve + zeros, outcome.worst_case_reserve + zeros
    reserves = np.where(outcome.grade == INCOMPLETE, math.nan, as_entered)
    measure, largest = loading.largest(first, second)
    columns = {
        **shown,
        f"{measure}_stress": largest,
        **factors,
        "reserve": reserves,
        "cautious_reserve": in_worst_cases,
    }
    keys = (np.minimum(rank(reserves), 1), np.minimum(rank(as_entered), rank(in_worst_cases)), -shown["amplitude"])
    worst = [
        _Candidate([float(key[row]) for key in keys], int(row), (first[[row]], second[[row]]))
        for row in np.lexsort(keys[::-1])[:WORST_NODES]
    ]
    return labels, columns, worst


def audit_field(
    service: AuditService,
    source: Source,
    standards: Sequence[str],
    field: Field,
    scheduler: str | None,
    each: Callable[[Columns], None],
) -> tuple[Source, Result]:
    """The component of the worst nodes, and its result. `each` is given the results of all nodes, piece by piece."""
    method = service.method(standards[0]) if standards else service.own_method(source)
    source = prepared(source, method)

    def takes(load: Stresses) -> bool:
        return not service.assess(with_loads(source, [dict(load)]), standards).as_entered[0].refusal

    with refusing_failures(method, source):
        loading = reduction_of(method, source).loading(field.reduction, field.load_type, takes)
        tally = NodeTally(field.first, loading.largest(*np.zeros((2, 1, 6)))[0])
        loading.stresses(*np.ones((2, 1, 6)))
    # This finds what the component lacks, before the file is read.
    service.audit(with_loads(source, [dict(loading.trial)]), standards)
    candidates: list[tuple[_Candidate, str]] = []
    check = partial(_check_nodes, source=source, standards=standards, loading=loading)
    for labels, columns, worst in spread(check, field.ends(loading), service, scheduler):
        for candidate in worst:
            entry = tally.nodes + candidate.row + 1
            name = field.first.place(labels[candidate.row], entry) + (f", entry {entry}" if field.first.labels else "")
            candidates.append((candidate._replace(row=entry), name))
        each(tally.add(labels, columns))
    candidates.sort(key=lambda pair: (pair[0].keys, pair[0].row))
    states = {name: candidate.tensors for candidate, name in candidates[:WORST_NODES]}
    loads = [
        {"name": name, **as_load(loading.stresses(*tensors)[1], lambda value: f"{float(value[0])!r} MPa")}
        for name, tensors in states.items()
    ]
    about = {
        "files": [state.facts() for state in field.states],
        **tally.stored(),
        "ratio": None if field.second else field.ratio,
        "cycle": field.cycle,
        "unit": field.unit or field.first.state.unit,
        "reduction": loading.description,
        "load_type": field.load_type,
        "equations": equations_digest(method),
    }
    source = with_loads(
        described(source, field.states, about, f"{loading.description}, for proportional loading."), loads
    )
    result = service.audit(source, standards, loading.worst_cases(states.__getitem__)).results[0]
    return source, with_field(result, about)


def with_field(result: Result, about: Mapping[str, Any], diagram: str = "") -> Result:
    """With what is known of all nodes, and perhaps a diagram that goes before the others.

    The recorded nodes alone give the verdict, so it must be no better than that of any node.
    """
    if (about["failed"] and result.verdict != "fail") or (about["incomplete"] and result.verdict == "pass"):
        tally = f"{about['failed']} nodes fail and {about['incomplete']} are incomplete"
        cause = f"{tally}, but the worst give {result.verdict}."
        raise InputError.at(result.component, "", f"{cause} This is a fault of haigh's, and nothing was stored.")
    notation = result.notation
    if diagram:
        notation = replace(notation, diagrams={diagram: {}, **notation.diagrams})
    return replace(result, context=replace(result.provenance, field=about, notation=notation).stored())


def _label_columns(state: State, labels: Any, before: int) -> tuple[str, Columns]:
    """The one that leads, and all."""
    entries = {"entry": np.arange(before + 1.0, before + len(labels) + 1)}
    named = dict(zip(state.labels, labels.T, strict=True)) or entries
    return "node" if "node" in named else next(iter(named)), named


def described(source: Source, states: Sequence[State], about: Mapping[str, Any], method: str) -> Source:
    digests = " and ".join(f"{file['file']} (SHA-256 {file['sha256']}{_title(file)})" for file in about["files"])
    own = (f"{state.file.path.name}: {notice}" for state in states for notice in state.notices)
    notices = (*source.notices, *(notice for state in states for notice in state.file.notices()), *own)
    content = {**source.content, "description": f"The worst of {about['nodes']} nodes of {digests}. {method}"}
    return replace(source, content=content, notices=tuple(dict.fromkeys(notices)))


def _title(file: Mapping[str, Any]) -> str:
    return f", {title}" if (title := file["state"]["title"]) else ""
