"""Running a record's steps again. A record only names them: each must be installed or registered already."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from haigh.base.errors import failure
from haigh.calculation.calls import attempt
from haigh.calculation.step import Step
from haigh.datafiles.folder import DataFolder
from haigh.extensions.loading import Plugin, spoken_kind
from haigh.extensions.registry import Registry
from haigh.pipeline.duty.blocks import TOP_LEVEL
from haigh.pipeline.duty.changes import LOAD_CHANGES
from haigh.pipeline.duty.total import DUTY_CYCLE
from haigh.results.places import SectionResult
from haigh.results.probability import PROCEDURE as PROBABILITY
from haigh.results.result import Result
from haigh.steps.rechecking import Finding, Rechecked, RecordedProcedure, StoredRecord, agrees, mismatch, unchecked
from haigh.verifying.counted_loads import recount_findings, stored_cycle_findings
from haigh.verifying.duty_cycles import StoredDutyCycle, change_findings, rule_of, top_level_findings
from haigh.verifying.probability import probability_findings

# The kinds of plugin whose name can stand beside a value.
_SUPPLYING = ("procedure", "solver", "worst_case", "load_kind")


def procedure_findings(result: Result, folder: Path, registry: Registry) -> Iterator[Finding]:
    yield from dict.fromkeys(_findings(StoredRecord(result, DataFolder(folder, registry))))


def _computed_steps(result: Result) -> list[tuple[SectionResult, Step]]:
    """Those that no formula gave, as entered and in the worst cases."""
    places = [*result.places, *(place for reading in result.readings for place in reading.places)]
    return [(place, step) for place in places for step in place.trace.steps.values() if step.procedure]


def _findings(record: StoredRecord) -> Iterator[Finding]:
    steps, registry = _computed_steps(record.result), record.folder.registry
    names = dict.fromkeys(step.procedure for _, step in steps)
    plugins = {name: _plugin_called(name, registry) for name in names if name not in _OF_THE_PIPELINE}
    absent = sorted(name for name, plugin in plugins.items() if plugin is None)
    yield from (unchecked(f"the procedure {name} is not installed, and was not run again.") for name in absent)
    # Stored equations may call it, so that nothing else can be trusted to agree while it is missing.
    if any(step.arguments and step.procedure in absent for _, step in steps):
        return
    for place, step in steps:
        if step.arguments and not step.reason:
            yield from _call_findings(record, place, step)
    yield from _counted_load_findings(record)
    for name in names:
        if name in _OF_THE_PIPELINE:
            yield from _OF_THE_PIPELINE[name](record)
        elif plugin := plugins[name]:
            yield from _step_findings(record, plugin)


def _plugin_called(name: str, registry: Registry) -> Plugin | None:
    return next(filter(None, (registry.find(kind, name) for kind in _SUPPLYING)), None)


def _call_findings(record: StoredRecord, place: SectionResult, step: Step) -> Iterator[Finding]:
    """Of a procedure that an equation calls for one value."""
    numbers, registry = place.trace.numbers, record.folder.registry
    again, why = attempt(registry.compute, step.procedure, [numbers[name] for name in step.arguments])
    if agrees(stored := numbers[step.symbol], again):
        return
    then, now = record.result.provenance.procedures.get(step.procedure), registry.find("procedure", step.procedure)
    if why:
        yield unchecked(f"{step.symbol}: {why}")
    elif not (then and now and then.digest == now.digest):
        yield unchecked(f"{step.symbol}: the procedure {step.procedure} has changed, and gives {again:.10g}.")
    else:
        message = f"{step.symbol} is stored as {stored:.10g}, but running {step.procedure} again gives {again:.10g}."
        yield mismatch(f"{place.name}: {message}")


def _counted_load_findings(record: StoredRecord) -> Iterator[Finding]:
    for section in record.sections:
        for place in section.places:
            if place.spectrum and place.kind != "duty":
                yield from stored_cycle_findings(record, place, place.spectrum)


def _step_findings(record: StoredRecord, plugin: Plugin) -> Iterator[Finding]:
    if plugin.kind == "load_kind":
        yield from _guarded(record, plugin, partial(recount_findings, record, plugin.thing))
    elif isinstance(plugin.thing, Rechecked | RecordedProcedure):
        yield from _guarded(record, plugin, partial(plugin.thing.recheck, record))


def _duty_cycle_findings(record: StoredRecord) -> Iterator[Finding]:
    for section in record.sections:
        for place in section.places:
            if place.spectrum and place.kind == "duty":
                name = rule_of(place.spectrum)
                if plugin := record.folder.registry.find("damage_rule", name):
                    yield from _guarded(record, plugin, StoredDutyCycle(record, section, place, plugin.thing).findings)
                else:
                    yield unchecked(f"the damage rule {name} is not installed, and was not run again.")


def _guarded(record: StoredRecord, plugin: Plugin, findings: Callable[[], Iterator[Finding]]) -> Iterator[Finding]:
    """Where someone else's step fails or has changed, that is no fault of the record's."""
    if plugin.shipped:
        yield from findings()
        return
    what = f"the {spoken_kind(plugin.kind)} {plugin.name}"
    then = record.result.provenance.plugin_steps.get(f"{plugin.kind}.{plugin.name}")
    try:
        for finding in findings():
            has_changed = then is not None and then.digest != plugin.digest
            yield unchecked(f"{what} has changed. {finding.message}") if has_changed else finding
    except (Exception, SystemExit) as error:  # other people's code may fail in any way
        yield unchecked(failure(what, error))


_OF_THE_PIPELINE: dict[str, Callable[[StoredRecord], Iterator[Finding]]] = {
    DUTY_CYCLE: _duty_cycle_findings,
    LOAD_CHANGES: change_findings,
    TOP_LEVEL: top_level_findings,
    PROBABILITY: probability_findings,
}
