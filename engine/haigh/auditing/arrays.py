"""Evaluating a component whose quantities are arrays."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from haigh.auditing.auditor import faults_of_run
from haigh.auditing.run import Run
from haigh.components.source import Source
from haigh.errors import InputError, Problem, unknown
from haigh.formula import at_least
from haigh.records.result import SectionResult

Array: TypeAlias = NDArray[np.float64]


class _OnDemand(Mapping[str, Array]):
    def __init__(self, symbols: Mapping[str, str], compute: Callable[[str], Array]) -> None:
        self._symbols = symbols
        self._compute = compute

    def __getitem__(self, key: str) -> Array:
        return self._compute(self._symbols[key])

    def __contains__(self, key: object) -> bool:
        return key in self._symbols

    def __iter__(self) -> Iterator[str]:
        return iter(self._symbols)

    def __len__(self) -> int:
        return len(self._symbols)


class ArrayResult:
    """One section under one load case, for every element of its arrays. NaN marks an incomplete check."""

    def __init__(self, run: Run, source: Source) -> None:
        self._run = run
        self._problems: list[Problem] = []
        self.name = run.point.section
        self.load = run.point.load
        try:
            self.shape = np.broadcast_shapes(*(np.shape(found.value) for found in run.point.supplied.values()))
        except ValueError:
            raise InputError.at(source.label, run.point.place, "its arrays differ in shape. Make them match.") from None
        if run.point.choices.get("duty") == "block":
            raise InputError.at(source.label, run.point.place, "a duty cycle or a history takes no arrays. Use audit.")
        self._source = source
        self._refuse(
            [
                *faults_of_run(run, source, traced=False),
                *faults_of_run(run.element((0,) * len(self.shape), self.shape), source),
            ]
        )
        symbols = {check.key: "" if run.out_of_scope else check.symbol for check in run.checks}
        self.checks: Mapping[str, Array] = _OnDemand(symbols | dict.fromkeys(run.unavailable(), ""), self._check)
        self.required = {key: margin for key, margin in run.margins.items() if key in self.checks}

    def value(self, symbol: str) -> Array:
        """Any symbol that the checks reach, in mm, N and MPa. Each is computed when it is first asked for."""
        evaluation = self._run.evaluation
        if not evaluation.knows(symbol):
            raise InputError.at("", "", unknown("symbol", symbol, [*evaluation.values, *evaluation.plan.cases]))
        found = evaluation.value(symbol)
        self._refuse(faults_of_run(self._run, self._source, traced=False))
        return np.broadcast_to(found, self.shape)

    def _check(self, symbol: str) -> Array:
        return self.value(symbol) if symbol else np.broadcast_to(np.nan, self.shape)

    def _refuse(self, problems: Iterable[Problem]) -> None:
        self._problems += problems
        if self._problems:
            raise InputError(self._problems)

    @cached_property
    def passed(self) -> NDArray[np.bool_]:
        """Where every required check passed."""
        passed = np.full(self.shape, bool(self.required))
        for key, margin in self.required.items():
            passed &= at_least(self.checks[key], margin)
        return passed

    def at(self, index: int | tuple[int, ...]) -> SectionResult:
        """One element with its whole trace: formulas, references, reasons and warnings."""
        return self._run.element(index, self.shape).result()
