"""Warnings that hold under every standard: where the result may not mean what the user thinks."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

from haigh.auditing.run import Run
from haigh.components.component import Component
from haigh.components.material import find_row
from haigh.components.vocabulary import INPUTS, LEVEL_SUFFIXES, LOAD_SYMBOLS
from haigh.errors import quoted

_LOAD_INPUTS = frozenset(symbol for symbol, known in INPUTS.items() if known.key.count(".") == 2)
_STEEL = re.compile(r"steel|stahl|acier|acero|sae|aisi|^[1345689]\d{3}\b|\d(cr|mn|ni)|^[cs]\d{2,3}\b", re.IGNORECASE)


def of_places(runs: Sequence[Run]) -> list[list[str]]:
    """The warnings of each run."""
    # On a shaft one given value serves many sections, and need act in only one.
    used_on_shaft = _used([run for run in runs if run.point.at is not None])
    found: list[list[str]] = []
    for _, group in groupby(runs, lambda run: run.point.label):
        section = list(group)
        used = _used(section) if section[0].point.at is None else used_on_shaft
        found += (
            [*_of_given_values(run, used), *run.trace.warnings, *run.point.notes, *_of_loads(run)] for run in section
        )
    return found


def located(places: Iterable[tuple[str, str, Sequence[str]]]) -> list[str]:
    """Each place's label, load case and warnings. One that holds for a whole section, or for several, is said once."""
    warnings: list[str] = []
    labels: dict[str, list[str]] = {}
    for label, group in groupby(places, lambda place: place[0]):
        cases = list(group)
        everywhere = [text for text in cases[0][2] if all(text in others for *_, others in cases)]
        for text in everywhere:
            labels.setdefault(text, []).append(label)
        for _, load, own in cases:
            warnings += (f"{label}, load {quoted(load)}: {text}" for text in own if text not in everywhere)
    for text, named in labels.items():
        more = f" and {len(named) - 1} more" if len(named) > 2 else f" and {named[1]}" if named[1:] else ""
        warnings.append(f"{named[0]}{more}: {text}")
    return warnings


def _used(runs: Sequence[Run]) -> set[str]:
    return set[str]().union(*(symbols for run in runs for symbols in (run.trace.steps, run.trace.absorbed)))


def of_component(component: Component, runs: Sequence[Run]) -> Iterator[str]:
    method, used = runs[0].method, _used(runs)
    for symbol, found in runs[0].point.supplied.items():
        known = INPUTS.get(symbol)
        idle = known and known.must_act and symbol not in used and found.origin == "input"
        if known and idle and found.value != known.default:
            yield f"{known.key} has no effect: {method.standard.id} does not use it, or a given value replaces it."
    for run in runs:
        rows = run.point.spectrum.rows if run.point.spectrum and "damage" in run.point.spectrum.columns else []
        if run.setting.options.get("miner") == "original" and {bool(row[-1]) for row in rows} == {True, False}:
            yield 'cycles below the knee count as harmless, though larger ones lower it. Consider miner = "haibach".'
            break
    if method.standard.duty == "hysteresis" and any(
        run.point.kind == "duty" and run.point.spectrum and run.point.spectrum.rows[1:] for run in runs
    ):
        yield "each load case keeps its own local mean. To see an overload raise the others', type one history."
    for name in component.options:
        if name not in method.options:
            yield f"the option {name} has no effect under {method.standard.id}."
    row = find_row(component.material.name)
    material = component.material
    if material.name and not (row or material.kind or material.group or _STEEL.search(material.name)):
        yield f"the material {quoted(material.name)} is taken as steel. Add kind to confirm or change that."
    if row and row.caution and component.material.listed_values().keys() & {"ultimate_strength", "yield_strength"}:
        yield f"{row.name}: {row.caution}"
    if not any(check.key in run.margins for run in runs for check in run.checks) and not method.unavailable:
        yield "no check is required, so nothing can pass. Choose a margin set that names one."


def _of_given_values(run: Run, used: set[str]) -> Iterator[str]:
    for symbol in sorted(run.given - used):
        yield f"the given {symbol} has no effect, as the calculation does not reach it."
    for check in run.checks:
        if check.symbol in run.given:
            yield f"the result of the check {check.key} is given, not computed."


def _of_loads(run: Run) -> Iterator[str]:
    supplied, choices = run.point.supplied, run.point.choices
    if run.point.kind != "section" or run.out_of_scope:
        return
    loaded = any(
        found.value for symbol, found in supplied.items() if symbol in _LOAD_INPUTS or symbol.startswith("sigma")
    )
    if not loaded and run.point.at is None:
        yield "nothing is loaded."
    elif loaded and choices["load_line"] != "proportional":
        for check in run.checks:
            if check.key in run.margins and math.isinf(run.trace.numbers[check.symbol]):
                yield f"{check.key} is unlimited only because what grows on this load line is zero."
            elif check.utilisation and _passes_by_load_line(run, check.key, check.symbol, check.utilisation):
                yield f"{check.key} passes only if the load grows along this load line, not if all of it grows."
    for load_type, (force, _, _, stress) in LOAD_SYMBOLS.items():
        typed = {symbol for symbol, found in supplied.items() if found.origin == "input"}
        if typed & {f"{stem}_{suffix}" for stem in (force, stress) for suffix in LEVEL_SUFFIXES.values()} in (
            {f"{force}_peak"},
            {f"{stress}_peak"},
        ):
            yield f"{load_type} has only a peak, which fatigue checks ignore. If it repeats, type an amplitude."
    force, _, _, stress = LOAD_SYMBOLS["bending"]
    stem = force if choices["bending"] == "force" else stress
    mean, amplitude = (run.trace.numbers.get(f"{stem}_{suffix}", 0.0) for suffix in "ma")
    if choices["rotating"] == "yes" and abs(mean) > amplitude:
        yield (
            "bending is mostly a mean on a rotating section. Rotation turns a fixed moment into an "
            "amplitude: type it as one, or set rotating = false."
        )


def _passes_by_load_line(run: Run, key: str, symbol: str, utilisation: str) -> bool:
    required, numbers = run.margins.get(key), run.trace.numbers
    return required is not None and numbers[symbol] >= required and numbers[utilisation] * required > 1 + 1e-9


def distinctions(run: Run) -> Iterator[Any]:
    """Every test on a number that a warning above rests on. Members of a batch must agree in each."""
    value = run.evaluation.value
    for symbol, found in run.point.supplied.items():
        yield found.value == 0
        if symbol in INPUTS and INPUTS[symbol].default is not None:
            yield found.value == INPUTS[symbol].default
    force, _, _, stress = LOAD_SYMBOLS["bending"]
    stem = force if run.point.choices["bending"] == "force" else stress
    if run.point.choices["rotating"] == "yes" and not run.out_of_scope:
        yield abs(value(f"{stem}_m")) > value(f"{stem}_a")
    for check in () if run.out_of_scope or run.point.choices["load_line"] == "proportional" else run.checks:
        if check.utilisation and check.key in run.margins:
            yield value(check.symbol) >= run.margins[check.key]
            yield value(check.utilisation) * run.margins[check.key] > 1 + 1e-9
