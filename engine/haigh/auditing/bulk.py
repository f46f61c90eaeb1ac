"""Auditing many components: in pieces, here or on a cluster."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from haigh.auditing.batches import batches_of_all
from haigh.auditing.cluster import for_workers, spread
from haigh.auditing.service import AuditService, same_name
from haigh.base.errors import MAX_PROBLEMS, InputError, Problem
from haigh.base.files import Progress
from haigh.components.family import Family
from haigh.components.lists.faults import at_their_cells
from haigh.components.source import Source, Typed
from haigh.results.batch import Batch
from haigh.results.result import Result

# Each with the place in the input of the component that has it.
Faults = list[tuple[int, Problem]]

PIECE = 100_000
PIECE_ON_A_CLUSTER = 5_000
# In members of an array: what a component costs that runs by itself, and a family that shares its sections with others.
_COST_ALONE = 2_500
_COST_OF_A_FAMILY = 250


def audit_many(
    service: AuditService,
    families: Sequence[Family],
    standards: Sequence[str],
    scheduler: str | None,
    progress: Progress,
) -> tuple[list[Typed], list[Batch]]:
    """The components in the order of the input, and their results."""
    pieces = list(_pieces(families, PIECE_ON_A_CLUSTER if scheduler else PIECE))
    found: list[Batch] = []
    faults: Faults = []
    done, total = 0, sum(map(len, families))
    results = spread(partial(_audit_piece, standards=for_workers(standards)), pieces, service, scheduler)
    for piece, (more, wrong) in zip(pieces, results, strict=True):
        found += more
        faults += wrong
        progress("auditing", done := done + sum(map(len, piece)), total)
        if len(faults) >= MAX_PROBLEMS:
            break
    if faults:
        raise InputError(problem for _, problem in sorted(faults, key=lambda pair: pair[0])[:MAX_PROBLEMS])
    unsorted = [one for family in families for one in family.typed()]
    typed = list(
        map(unsorted.__getitem__, np.argsort(np.concatenate([family.indices for family in families])).tolist())
    )
    if len({one.name for one in typed}) < total and (twins := list(_twins(families))):
        raise InputError(twins)
    return typed, found


def _pieces(families: Sequence[Family], size: int) -> Iterator[list[Family]]:
    piece: list[Family] = []
    cost = 0
    for family in families:
        step = size if family.takes_arrays else max(size // _COST_ALONE, 1)
        for start in range(0, len(family), step):
            piece.append(family if len(family) <= step else family.take(range(len(family))[start : start + step]))
            cost += len(piece[-1]) + _COST_OF_A_FAMILY if family.takes_arrays else len(piece[-1]) * _COST_ALONE
            if cost >= size:
                yield piece
                piece, cost = [], 0
    if piece:
        yield piece


def _twins(families: Sequence[Family]) -> Iterator[Problem]:
    seen: dict[str, tuple[Family, int, Typed]] = {}
    for family in families:
        for member, one in enumerate(family.typed()):
            home, index, twin = seen.setdefault(one.name, (family, member, one))
            if twin.content != one.content and home.member(index).content != family.member(member).content:
                yield same_name(one.name, home.labels[index], family.labels[member])


def _audit_piece(
    service: AuditService, piece: Sequence[Family], standards: Sequence[str]
) -> tuple[list[Batch], Faults]:
    faults: Faults = []

    def alone(standard: Sequence[str], source: Source, index: int) -> Result | None:
        try:
            return service.audit(source, standard).results[0]
        except InputError as error:
            faults.extend((index, problem) for problem in at_their_cells(source, error.problems))
            if len(faults) >= MAX_PROBLEMS:
                raise
            return None

    found: list[Batch] = []
    try:
        for standard in [[name] for name in dict.fromkeys(standards)] or [[]]:
            found += batches_of_all(service, piece, standard, partial(alone, standard))
    except InputError:
        if not faults:
            raise
    return ([] if faults else found), faults
