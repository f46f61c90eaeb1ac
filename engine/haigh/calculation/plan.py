"""Planning: the part of the equations that a set of choices and inputs leaves, and that the checks reach."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from haigh.calculation.equation import Case, Choices, applies

MAX_CHAIN = 80


class PlanError(ValueError):
    """Equations form a cycle or too long a chain."""

    def __init__(self, symbol: str, message: str, chain: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.symbol = symbol
        # The symbols that form the cycle.
        self.chain = chain


@dataclass(frozen=True)
class Plan:
    # The cases left for each symbol that is not supplied. A symbol comes after those that it depends on.
    cases: Mapping[str, tuple[Case, ...]]
    targets: tuple[str, ...]
    _splits: dict[object, tuple[list[str], list[str]]] = field(default_factory=dict, compare=False, repr=False)

    def split(
        self, wanted: tuple[str, ...], varying: tuple[str, ...], scattered: frozenset[str]
    ) -> tuple[list[str], list[str]]:
        """Of the symbols that the `wanted` ones need: those that the others move, and those that stay constant."""
        if (key := (wanted, varying, scattered)) not in self._splits:
            moved = set(varying)
            for symbol, cases in self.cases.items():
                if any(name in moved or name in scattered for case in cases for name in case.needed):
                    moved.add(symbol)
            needed = list(dict.fromkeys(wanted))
            for symbol in needed:
                if symbol in moved and symbol not in varying:
                    needs = dict.fromkeys(name for case in self.cases[symbol] for name in case.needed)
                    needed += [name for name in needs if name not in needed]
            self._splits[key] = (
                [symbol for symbol in needed if symbol in moved and symbol not in varying],
                [symbol for symbol in needed if symbol not in moved],
            )
        return self._splits[key]


def make_plan(
    equations: Mapping[str, Sequence[Case]], choices: Choices, supplied: Collection[str], targets: Iterable[str]
) -> Plan:
    """A supplied value, be it an input or a given one, cuts the graph there."""
    targets = tuple(dict.fromkeys(targets))
    planned: dict[str, tuple[Case, ...]] = {}
    depth: dict[str, int] = {}
    # Warnings and limits on inputs may read any symbol, their own too, so they are followed afterwards.
    pending = list(reversed(targets))

    def visit(symbol: str, path: tuple[str, ...]) -> int:
        if symbol in path:
            chain = (*path[path.index(symbol) :], symbol)
            message = f"the equations form a cycle: {' -> '.join(chain)}. Define one of them without the others."
            raise PlanError(symbol, message, chain)
        if len(path) + depth.get(symbol, 0) > MAX_CHAIN:
            raise PlanError(symbol, f"the chain of equations is longer than the limit of {MAX_CHAIN}. Shorten it.")
        if symbol not in depth:
            known = equations.get(symbol, ())
            cases = () if symbol in supplied else _reachable(known, choices)
            needs = (name for case in cases for name in case.needed)
            depth[symbol] = 1 + max((visit(name, (*path, symbol)) for name in dict.fromkeys(needs)), default=0)
            if symbol not in supplied:
                planned[symbol] = cases
            pending.extend(name for case in cases or known[:1] for name in case.read)
        return depth[symbol]

    while pending:
        if (symbol := pending.pop()) not in depth:
            visit(symbol, ())
    return Plan(planned, targets)


def _reachable(cases: Sequence[Case], choices: Choices) -> tuple[Case, ...]:
    left = []
    for case in cases:
        if applies(case.when, choices):
            left.append(case)
            if case.where is None:
                break
    return tuple(left)
