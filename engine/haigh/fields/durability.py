"""The damage of a history at every node, and one record with the cycles and full trace of the worst."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from haigh.auditing.cluster import spread
from haigh.auditing.service import AuditService
from haigh.base.errors import InputError
from haigh.components.source import Source
from haigh.fields.auditing import (
    WORST_NODES,
    Columns,
    NodeTally,
    described,
    equations_digest,
    prepared,
    reduction_of,
    refusing_failures,
    with_field,
)
from haigh.fields.picture import damage_map
from haigh.fields.superposition import Superposition
from haigh.pipeline.recording import result_of
from haigh.results.result import Result
from haigh.steps.reduction import Scanned, Scanner

# For each of Scanned.orders: how many of the worst nodes get every cautious reading, however slow.
_ALWAYS = (5, 100, 5, 1, 15, 15)
# So many of the worst are kept, and get each reading as far as it is quick.
_KEPT = 20_000
# The samples and the nodes of one piece of work.
_PIECE, _MOST_NODES = 4e7, 20_000
_AGREEMENT = 1e-6


class Nodes(NamedTuple):
    labels: Any
    entries: Any
    tensors: Any
    orders: Any
    damage: Any
    frames: Any

    def take(self, rows: Any) -> "Nodes":
        return Nodes(*(column[rows] for column in self))

    def worst(self, counts: Sequence[int]) -> list[int]:
        ranked = (np.argsort(keys, kind="stable")[:count] for keys, count in zip(self.orders.T, counts, strict=True))
        return list(dict.fromkeys(np.concatenate(list(ranked)).tolist()))

    def urgency(self) -> Any:
        """Each node's best place in any order. It is below 1 for those that get every reading."""
        return (np.argsort(np.argsort(self.orders, axis=0, kind="stable"), axis=0) / _ALWAYS).min(axis=1)

    def shortened(self) -> "Nodes":
        return self.take(np.sort(np.argsort(self.urgency(), kind="stable")[:_KEPT]))


@dataclass(frozen=True)
class Watcher:
    each: Callable[[Columns], None]
    # Takes the share of the work that is done.
    progress: Callable[[float], None]
    advise: Callable[[str], None]


def _scan(service: AuditService, piece: tuple[Any, float, Any], scanner: Scanner) -> Scanned:
    tensors, work, frames = piece
    return scanner.scan(tensors, work, service.registry.compute, frames)


class Durability:
    def __init__(self, service: AuditService, source: Source, standards: Sequence[str], cases: Superposition) -> None:
        self.service, self.standards, self.cases, self.first = service, standards, cases, cases.units[0]
        self.method = service.method(standards[0]) if standards else service.own_method(source)
        self.source, self.factors = prepared(source, self.method), cases.factors(service.registry)
        reduction = reduction_of(self.method, source)
        self.worst_cases = reduction.worst_cases_of_histories(cases.load_type)
        still = np.zeros((len(cases.units) + 1, 6))
        still[-1, 0] = 1
        # This finds what the component lacks, before the stresses are read.
        trial = service.assess(self._with_nodes({"field": still}), standards, self.worst_cases)
        result_of(trial)
        (self.trial,) = trial.parts
        if refusal := self.trial.as_entered[0].refusal:
            raise InputError.at(source.label, "", refusal)
        with refusing_failures(self.method, source):
            self.scanner = reduction.scanner(self.trial.as_entered, self.trial.runner.rule, trial.surroundings.folder)

    def _with_nodes(self, nodes: dict[str, Any]) -> Source:
        section = self.source.content["section"][0]
        sections = [{**section, "name": name, "load": [self.cases.load_case(own)]} for name, own in nodes.items()]
        return replace(self.source, content={**self.source.content, "section": sections})

    def audit(self, scheduler: str | None, watcher: Watcher) -> tuple[Source, Result]:
        tally, worst, proportional = NodeTally(self.first, self.scanner.measure), None, 0
        # For the picture: the number and the damage of every node.
        damages: list[tuple[Any, Any]] = []
        for nodes, columns in self._scanned(scheduler, watcher):
            watcher.each(labelled := tally.add(nodes.labels, columns))
            proportional += int(columns["proportional"].sum())
            if self.first.state.mesh and "node" in self.first.labels:
                damages.append((labelled["node"], columns[self.method.life.damage]))
            worst = Nodes(*map(np.concatenate, zip(worst, nodes, strict=True))) if worst else nodes
            worst = worst.shortened() if len(worst.entries) > 3 * _KEPT else worst
        assert worst is not None
        worst, about = worst.shortened(), self._about(tally, proportional)
        # The node with the most damage is only worth a place if it has some.
        recorded = worst.worst((1, WORST_NODES, 1, int(worst.orders[:, 3].min() < 0), 0, 0))
        # A failure stands whatever is assumed.
        if not tally.failed:
            for row, read in self._worst_in_each_worst_case(worst):
                if row is not None and row not in recorded:
                    recorded.append(row)
                about["read_cautiously"] = min(read, about.get("read_cautiously", read))
        nodes = worst.take(recorded)
        source, result, rows = self._recorded(nodes, about)
        if damages and (mesh := self.first.mesh()):
            marked = nodes.labels[rows[result.weakest.name], self.first.labels.index("node")]
            with self.first.file.guarded():
                about["map"] = damage_map(mesh, np.concatenate(damages, axis=1), float(marked))
        return source, with_field(result, about, "field" if "map" in about else "")

    def _scanned(self, scheduler: str | None, watcher: Watcher) -> Iterator[tuple[Nodes, Columns]]:
        waiting: list[tuple[Any, Any, Any, float]] = []

        def pieces() -> Iterator[tuple[Any, float, None]]:
            count, work, before = 0, 0.0, 0.0
            for labels, tensors in self.cases.chunks(self.factors):
                efforts, read = np.cumsum(self.scanner.efforts(tensors)), self.first.done or 1.0
                if not work and (advice := self.scanner.advice(work := float(efforts[-1]))):
                    watcher.advise(advice)
                # A small first piece has the kernels compiled before the cores share the rest.
                marks = (
                    efforts // _PIECE + np.arange(len(efforts)) // _MOST_NODES + (np.arange(len(efforts)) + count > 0)
                )
                for rows in np.split(np.arange(len(labels)), np.flatnonzero(np.diff(marks)) + 1):
                    done = before + (read - before) * efforts[rows[-1]] / efforts[-1]
                    waiting.append((labels[rows], count + rows + 1, own := tensors[rows], done))
                    yield own, work, None
                count, before = count + len(labels), read

        for found in spread(_scan, pieces(), self.service, scheduler, self.scanner):
            labels, entries, tensors, done = waiting.pop(0)
            watcher.progress(done)
            yield Nodes(labels, entries, tensors, *found[1:]), found.columns

    def _worst_in_each_worst_case(self, nodes: Nodes) -> Iterator[tuple[int | None, int]]:
        """The worst node if that does not pass, and at how many nodes it was made."""
        seen, urgency = [self.scanner], nodes.urgency()
        order = np.argsort(urgency, kind="stable")
        # By reduction, the nodes whose planes are known, and those planes.
        searched = {self.scanner.reduction: (order, nodes.frames[order])}
        for evaluations in self.trial.worst_cases_at_any_stress():
            # One that is refused is refused at the recorded nodes too.
            if evaluations[0].refusal or (scanner := self.scanner.under(evaluations)) in seen:
                continue
            seen.append(scanner)
            rows, frames = searched.get(scanner.reduction, (order, None))
            efforts = scanner.efforts(nodes.tensors[rows], frames is None)
            is_quick = efforts <= scanner.efforts(nodes.tensors[:1], False)
            spent = np.where(is_quick, np.cumsum(efforts * is_quick), np.cumsum(efforts * ~is_quick))
            taken = np.flatnonzero((urgency[rows] < 1) | (spent <= scanner.budget()))
            parts = np.split(taken, np.flatnonzero(np.diff(np.cumsum(efforts[taken]) // _PIECE)) + 1)
            work = float(efforts[taken].sum())
            pieces = ((nodes.tensors[rows[part]], work, None if frames is None else frames[part]) for part in parts)
            found = list(spread(_scan, pieces, self.service, None, scanner))
            searched.setdefault(scanner.reduction, (rows[taken], np.concatenate([one.frames for one in found])))
            reserves = np.concatenate([one.orders[:, 0] for one in found])
            yield int(rows[taken[reserves.argmin()]]) if reserves.min() < 1 else None, len(taken)

    def _about(self, tally: NodeTally, proportional: int) -> dict[str, Any]:
        cases, steady = self.cases, f" and {len(self.cases.steady)} steady" * bool(self.cases.steady)
        about: dict[str, Any] = {"files": [state.facts() for state in cases.states], **tally.stored()}
        about |= {"proportional": proportional, "ratio": None}
        about |= {"cycle": f"{len(cases.units)} unit load case(s){steady} under {cases.history.name}"}
        about |= {"unit": cases.unit or self.first.state.unit, "solved_for": list(cases.solved_for)}
        about |= {"reduction": self.scanner.description, "load_type": cases.load_type}
        return about | {"equations": equations_digest(self.method)}

    def _recorded(self, nodes: Nodes, about: dict[str, Any]) -> tuple[Source, Result, dict[str, int]]:
        """With the row of each section's node."""
        names = list(map(self.first.place, nodes.labels, nodes.entries))
        if len({*names}) < len(names):
            names = [f"{name}, entry {entry}" for name, entry in zip(names, nodes.entries, strict=True)]
        source = self._with_nodes(dict(zip(names, nodes.tensors, strict=True)))
        source = described(source, self.cases.states, about, f"{about['cycle']}. {about['reduction']}.")
        result = self.service.audit(source, self.standards, self.worst_cases).results[0]
        own = {place.name: place.values for place in result.sections if place.kind == "section"}
        for name, quick in zip(names, nodes.damage.tolist(), strict=True):
            traced = own[name].get(self.method.life.damage, math.nan)
            if not np.isclose(traced, quick, rtol=_AGREEMENT, atol=0, equal_nan=True):
                cause = f"the search found the damage {quick:.7g}, and the standard's own equations {traced:.7g}."
                raise InputError.at(source.label, name, f"{cause} This is a fault of haigh's, and nothing was stored.")
        return source, result, {name: row for row, name in enumerate(names)}
