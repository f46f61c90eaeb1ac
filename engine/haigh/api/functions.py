"""The functions of the Python API."""

from collections.abc import Mapping, Sequence
from functools import cache
from os import PathLike, fspath
from pathlib import Path
from typing import Any, Protocol, TypeAlias, runtime_checkable

from numpy.typing import ArrayLike

from haigh.api.calculator import flagged, quick_check
from haigh.auditing.arrays import ArrayResult, array_results
from haigh.auditing.service import AuditService
from haigh.base.errors import InputError
from haigh.base.quantities import Quantity
from haigh.components.loads import Cycles
from haigh.components.source import Source, read_source
from haigh.components.vocabulary import DEFAULT_STANDARD
from haigh.extensions.registry import Registry
from haigh.results.result import Result

FilePath: TypeAlias = str | PathLike[str]
# A component file's path, or the same keys as a dictionary.
ComponentLike: TypeAlias = FilePath | Mapping[str, Any]
Stress: TypeAlias = str | Quantity


def audit(
    component: ComponentLike,
    *,
    standard: FilePath | None = None,
    db: FilePath | None = None,
    criteria: Sequence[str] = (),
) -> Result:
    """Checks a component, and traces every value.

    Args:
        component: The path of a component file, or a dictionary with the same keys.
        standard: A standard's id or file, in place of the one that the component names.
        db: The path or URL of a database in which to store the component and its record.
        criteria: Criteria to add to the standard, each as "ID", or as "ID=1.5" to require it.

    Returns:
        The result, whose values are in mm, N and MPa.

    Raises:
        InputError: The input has faults, which its `problems` list. Nothing was stored.
    """
    audited = AuditService(criteria=criteria).audit(_source(component), _standards(standard))
    if db is None:
        return audited.results[0]
    from haigh.store import writing

    with writing(fspath(db)) as store:
        return store.add_results({audited.name: audited.source}, audited.results)[0]


def evaluate(
    component: ComponentLike, *, standard: FilePath | None = None, criteria: Sequence[str] = ()
) -> list[ArrayResult]:
    """Checks a component in which any quantity may be a `Quantity` that holds an array. It agrees with `audit`.

    Args:
        component: The path of a component file, or a dictionary with the same keys. Its arrays must broadcast.
        standard: A standard's id or file, in place of the one that the component names.
        criteria: Criteria to add to the standard, each as "ID", or as "ID=1.5" to require it.

    Returns:
        A result for each section and load case, and for each duty cycle. Values are in mm, N and MPa.

    Raises:
        InputError: The input has faults, or requires a probability of failure.
    """
    return array_results(AuditService(criteria=criteria).assess(_source(component), _standards(standard)))


def calc(
    *,
    endurance_limit: Stress,
    ultimate_strength: Stress,
    amplitude: Stress | None = None,
    mean: Stress | None = None,
    min: Stress | None = None,
    max: Stress | None = None,
    yield_strength: Stress | None = None,
    load_line: str = "proportional",
    margins: str | None = None,
    standard: FilePath = DEFAULT_STANDARD,
    criteria: Sequence[str] = (),
    fatigue_only: bool = False,
) -> Result:
    """Checks a local stress against the part's endurance limit. Each stress carries its unit, as in "150 MPa".

    Args:
        endurance_limit: Of the part, with all its factors.
        ultimate_strength: Of the material.
        amplitude: Half the range of the stress, notch included. Give it with `mean`, or give `min` and `max`.
        mean: The mean stress. It is zero if left out.
        min: The lowest stress of the cycle.
        max: The highest stress of the cycle.
        yield_strength: Of the material. Without it the checks on yield are incomplete, unless `fatigue_only`.
        load_line: How the load would grow: proportional, constant_mean, constant_amplitude or closest_point.
        margins: One of the standard's margin sets.
        standard: A standard's id or file.
        criteria: Criteria to add to the standard, each as "ID", or as "ID=1.5" to require it.
        fatigue_only: Whether to leave out the static checks.

    Raises:
        InputError: The input has faults, which its `problems` list.
    """
    typed = {"amplitude": amplitude, "mean": mean, "min": min, "max": max, "endurance_limit": endurance_limit}
    typed |= {"ultimate_strength": ultimate_strength, "yield_strength": yield_strength}
    typed |= {"load_line": load_line, "margins": margins}
    try:
        return quick_check(AuditService(criteria=criteria), typed, fspath(standard), fatigue_only)
    except InputError as error:
        raise flagged(error) from None


@runtime_checkable
class _Counts(Protocol):
    def count(self, history: ArrayLike, residue: str) -> Cycles: ...


def count(history: ArrayLike, residue: str = "half") -> Cycles:
    """Counts the rainflow cycles of a history, exactly and without classes.

    Args:
        history: One row of finite samples, in any unit. The cycles are in the same.
        residue: "half" if the history happens once, and "repeating" if it repeats.

    Raises:
        InputError: The samples or the residue cannot be used.
    """
    return _counter().count(history, residue)


@cache
def _counter() -> _Counts:
    registry = Registry()
    plugin = registry.find("procedure", "rainflow")
    if plugin is None or not isinstance(plugin.thing, _Counts):
        raise InputError.at("", "", f"{registry.absence('procedure', 'rainflow')} Install haigh again.")
    return plugin.thing


def load_record(record: str, *, db: FilePath) -> Result:
    """Reads a stored record. No plugin is run.

    Args:
        record: Any unique start of its id, or a component's name for its latest record.
        db: The path or URL of the database.

    Raises:
        InputError: There is no such database or record.
    """
    from haigh.store import reading

    with reading(fspath(db)) as store:
        return store.record(record)


def _source(component: ComponentLike) -> Source:
    return Source(component, "component") if isinstance(component, Mapping) else read_source(Path(component))


def _standards(standard: FilePath | None) -> list[str]:
    return [] if standard is None else [fspath(standard)]


def _notebook_view(result: Result) -> str:
    from haigh.reports.html import notebook_html

    return notebook_html(result)


Result.notebook_view = _notebook_view
