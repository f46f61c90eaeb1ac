"""Testing a criterion or a standard before it is trusted."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from haigh.auditing.arrays import ArrayResult, results_of_part
from haigh.auditing.service import AuditService, options_for
from haigh.authoring.examples import Comparison, compare, result_of, source_of
from haigh.authoring.scaffolds import specimen
from haigh.base.errors import InputError, Problem, collecting, unknown
from haigh.base.quantities import Quantity, read_quantity
from haigh.base.units import Number
from haigh.components.checking import read_component, read_row
from haigh.components.library import Library, LibraryRow
from haigh.components.points import Part, Supplied
from haigh.components.reading import ReadingAids
from haigh.components.source import Source
from haigh.datafiles.folder import DataFolder
from haigh.extensions.criterion import Check, Criterion, KnownResult
from haigh.extensions.loading import Plugin, PluginError, from_file, spoken_kind
from haigh.extensions.registry import Registry
from haigh.pipeline.assessment import PartAssessment
from haigh.pipeline.evaluation import PointEvaluation
from haigh.pipeline.load_cases import LoadCaseRunner
from haigh.pipeline.options import Surroundings
from haigh.standards.consistency import absent_plugins, require_consistent
from haigh.standards.method import Method
from haigh.standards.schema import Example

# Multiples of the load, from next to nothing to far past any strength.
_SCALES = np.geomspace(1e-3, 1e3, 241)
_DIRECTIONS = [(1.0, 0.0), (1.0, 0.3), (1.0, 1.0), (0.3, 1.0), (0.03, 1.0), (0.0, 1.0), (1.0, -1.0), (0.1, -1.0)]


def try_plugin(path: Path, standard: str) -> tuple[list[Plugin], list[str]]:
    """What a file supplies, and what that passed. This runs the file, which is what the user asked for."""
    registry, problems, passed = Registry(except_file=path), list[Problem](), []
    service = AuditService(registry=Registry(except_file=path))
    try:
        for plugin in (plugins := from_file(path)):
            registry.add(plugin)
    except PluginError as error:
        raise InputError.at("", "", str(error)) from None
    for plugin in plugins:
        if plugin.kind != "criterion":
            passed.append(f"The {spoken_kind(plugin.kind)} {plugin.name} loads. It is tried when it is first used.")
            continue
        base = service.method(standard)
        faults, skipped = list(base.faults_of(plugin.thing)), list[str]()
        if not faults:
            method = Method(base.standard, registry, {plugin.name: None})
            faults = list(behaviour_faults(method, plugin.thing, skipped))
        problems += (Problem(str(path), plugin.name, fault) for fault in faults)
        passed.append(_passed(plugin.thing, skipped))
    if problems:
        raise InputError(problems)
    return plugins, passed


def try_standard(service: AuditService, name: str) -> tuple[Method, list[str]]:
    method = Method(service.method(name, field="").standard, service.registry, check_all=True)
    require_consistent(method)
    standard, problems = method.standard, list(absent_plugins(method))
    passed = [f"{len(standard.equations)} equations: references, symbols, dimensions and order are sound."]
    shipped = {layer.path for layer in standard.layers if layer.shipped}
    for criterion in standard.own_criteria.values():
        # Ours have their own tests, on parts that a plain specimen is not.
        if standard.origins[f"criterion.{criterion.id}"] in shipped:
            continue
        skipped: list[str] = []
        faults = behaviour_faults(method, criterion, skipped)
        problems += (standard.problem(f"criterion.{criterion.id}", fault) for fault in faults)
        passed.append(_passed(criterion, skipped))
    path = standard.layers[-1].path
    for example in (Example.model_validate(one) for one in standard.file.get("example", ())):
        source = replace(source_of(example, path.parent), label=f"{path}: example {example.name}")
        with collecting(problems):
            wrong = (
                one for one in compare(example, result_of(service, example, source, [str(path)])) if not one.agrees
            )
            problems += (Problem(source.label, f"expect.{one.symbol}", _mismatch(one)) for one in wrong)
        passed.append(f"The example {example.name} agrees.")
    if problems:
        raise InputError(problems)
    return method, passed


def try_library(service: AuditService, path: Path) -> list[LibraryRow]:
    """Each row must suit one of the standards, and bring a new name."""
    others = [file for file in service.catalogue.library_files() if file != path]
    rows = [row for row in Library(lambda: [*others, path]).rows.values() if row.file == path]
    vocabularies = [method.vocabulary for method in service.installed_methods()]
    problems: list[Problem] = []
    for row in rows:
        known = max(vocabularies, key=lambda one: len(one.tables["material"].keys() & row.values.keys()))
        with collecting(problems):
            read_row(row, known, strict=True)
            content = {"material": {"name": row.name}}
            faults = read_component(content, known, ReadingAids(library=Library(lambda: [path])))[1]
            problems += (
                Problem(str(path), row.name, one.message) for one in faults if one.location[:1] == ("material",)
            )
    if problems:
        raise InputError(problems)
    return rows


def behaviour_faults(method: Method, criterion: Criterion, skipped: list[str]) -> Iterator[str]:
    """`skipped` gains what could not be tested."""
    for number, example in enumerate(criterion.examples, 1):
        yield from (f"example {number}: {fault}" for fault in _example_faults(method, example))
    idle = _specimen(method, 0.0, 0.0)
    keys = {check.key for check in criterion.checks}
    tested = [check for check in idle.checks if check.key in keys and not idle.refusal]
    # A check that no load enters, or that lacks an input even so, has nothing to show under load.
    tested = [check for check in tested if _answers_to_load(_specimen(method, 100.0, 30.0), check.symbol)]
    for key in dict.fromkeys(check.key for check in criterion.checks):
        if all(check.key != key for check in tested):
            skipped.append(f"{key} under load, since it takes no load of a plain specimen")
    for check in tested:
        unloaded = idle.result().checks[check.key]
        if not unloaded.value >= 1:
            yield f"with no load, {check.symbol} must be safe, but it is {unloaded.reason or unloaded.value}"
        yield from _faults_under_load(method, check, skipped)


def _faults_under_load(method: Method, check: Check, skipped: list[str]) -> Iterator[str]:
    for amplitude, mean in _DIRECTIONS:
        loaded = _specimen(method, 100 * amplitude * _SCALES, 100 * mean * _SCALES)
        loads = {symbol: method.units[symbol] for symbol, value in loaded.supplied.items() if np.ndim(value)}
        runner = LoadCaseRunner(loaded.options, Surroundings(DataFolder(Path(), method.registry)))
        sweep = results_of_part(PartAssessment(Part([loaded.point]), runner), Source({}, ""))[0]
        if fault := _sweep_fault(sweep, check.key, amplitude, loads):
            yield f"{check.symbol} {fault}"
            return
        if amplitude and not np.any(sweep.checks[check.key] < 1):
            skipped.append(f"whether {check.key} falls below 1, since its range ends first")


def _answers_to_load(evaluation: PointEvaluation, symbol: str) -> bool:
    loads, reached = evaluation.method.vocabulary.load_symbols(evaluation.point.supplied), [symbol]
    for name in reached:
        reached += [other for other in evaluation.trace.steps[name].depends if other not in reached]
    is_own = evaluation.method.vocabulary.inputs != evaluation.method.standard.common.inputs
    return not is_own or (
        not {*loads}.isdisjoint(reached) and not any(step.missing for step in evaluation.trace.gaps(symbol))
    )


def _sweep_fault(sweep: ArrayResult, key: str, amplitude: float, loads: Mapping[str, str]) -> str | None:
    def at(index: int) -> str:
        return "with " + ", ".join(
            f"{symbol} = {sweep.value(symbol)[index]:.4g} {unit}" for symbol, unit in loads.items()
        )

    values = sweep.checks[key]
    # A validity range may end anywhere. Only a value that is lost by accident is a fault.
    for index in map(int, np.flatnonzero(np.isnan(values))[[0, -1]] if np.isnan(values).any() else ()):
        reason = (element := sweep.at(index)).checks[key].reason
        if any(not step.declared for step in element.trace.gaps(element.checks[key].symbol)):
            return f"has no value {at(index)}: {reason}"
    known = np.flatnonzero(~np.isnan(values))
    rises = known[1:][values[known[1:]] > values[known[:-1]] + 1e-9 * np.abs(values[known[:-1]])]
    if len(rises):
        return f"rises as the loads are scaled up, {at(int(rises[0]))}. A factor must fall with the load."
    if amplitude and values[-1] >= 1:
        return f"is still {values[-1]:.4g} {at(-1)}. It must fall below 1."
    return None


def _example_faults(method: Method, example: KnownResult) -> Iterator[str]:
    if strangers := [symbol for symbol in (*example.given, *example.expect) if symbol not in method.units]:
        yield from (unknown("symbol", symbol, method.units) for symbol in strangers)
        return
    try:
        given, expected = (
            {
                symbol: math.inf if typed == math.inf else float(read_quantity(typed, method.units[symbol]).value)
                for symbol, typed in table.items()
            }
            for table in (example.given, example.expect)
        )
    except ValueError as error:
        yield str(error)
        return
    evaluation = _specimen(method, 0.0, 0.0)
    supplied = {**evaluation.point.supplied, **{symbol: Supplied(value, "given") for symbol, value in given.items()}}
    point = replace(
        evaluation.point,
        supplied=supplied,
        choices={**evaluation.point.choices, **example.choices},
        reported=tuple(expected),
    )
    numbers = evaluation.at(point).trace.numbers
    for symbol, value in expected.items():
        one = Comparison(
            symbol, str(example.expect[symbol]), value, numbers[symbol], method.units[symbol], example.tolerance
        )
        if not one.agrees:
            yield f"{symbol}: {_mismatch(one)}"


def _specimen(method: Method, amplitude: Number, mean: Number) -> PointEvaluation:
    """A plain part, whose first load has these levels in hundredths of its usual value."""
    content = specimen(method)
    (load,) = content["section"][0].setdefault("load", [{}])
    for word, typed in load.items():
        one = method.vocabulary.tables["load"][word]
        if one.forms or one.name in method.vocabulary.plain_loads:
            usual = read_quantity(typed["amplitude"] if one.forms else typed)
            levels = {"amplitude": amplitude, "mean": mean} if one.forms else {"": amplitude + np.abs(mean)}
            scaled = {key: Quantity(usual.value * level / 100, usual.unit) for key, level in levels.items()}
            load[word] = scaled.get("", scaled)
    # Ranges are for what users type, and the sweep runs from zero to far past them.
    free = (
        replace(one, min=-math.inf, above=None, max=None, below=None)
        if one.name in method.vocabulary.plain_loads
        else one
        for one in method.vocabulary.inputs
    )
    component = read_component(content, replace(method.vocabulary, inputs=list(free)))[0]
    return PointEvaluation(next(component.section_parts()).points[0], options_for(component, method))


def _mismatch(one: Comparison) -> str:
    found = "no value" if math.isnan(one.found) else f"{one.found:.6g} {one.unit}".removesuffix(" 1")
    return f"expected {one.printed}, and found {found}. Mend the formula or the example."


def _passed(criterion: Criterion, skipped: list[str]) -> str:
    examples = f"{len(criterion.examples)} example(s) agree" if criterion.examples else "it has no example"
    sound = f"{criterion.id}: references, units and symbols are sound; {examples}"
    if skipped:
        return f"{sound}. Not tested: {'; '.join(dict.fromkeys(skipped))}."
    return f"{sound}; on the proportional load line it copes with zero and compressive loads, and falls as they grow."
