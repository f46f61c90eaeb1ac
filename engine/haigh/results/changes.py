"""What changed between two records, and what that did to each check."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from haigh.calculation.step import Step
from haigh.results.json_view import json_number
from haigh.results.places import SectionResult
from haigh.results.result import Result


def changes(a: Result, b: Result) -> dict[str, Any]:
    old, new = ({(place.kind, place.name, place.load): place for place in result.places} for result in (a, b))
    if len(old) == len(new) == 1:
        new = dict(zip(old, new.values(), strict=True))
    return {
        "a": a.record,
        "b": b.record,
        "verdicts": [a.verdict, b.verdict],
        "component": list(_differing(flat(a.content), flat(b.content))),
        "method": list(_differing(_method(a), _method(b))),
        "only_in_a": [{"name": key[1], "load": key[2]} for key in old if key not in new],
        "only_in_b": [{"name": key[1], "load": key[2]} for key in new if key not in old],
        "sections": [_place(place, new[key]) for key, place in old.items() if key in new],
    }


def _differing(a: Mapping[str, Any], b: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    return ({"key": key, "a": a.get(key), "b": b.get(key)} for key in {**a, **b} if a.get(key) != b.get(key))


def flat(node: Any, path: str = "") -> dict[str, Any]:
    if not isinstance(node, Mapping | list):
        return {path[1:]: node}
    children = node.items() if isinstance(node, Mapping) else enumerate(node, 1)
    return {key: value for name, child in children for key, value in flat(child, f"{path}.{name}").items()}


def _method(result: Result) -> dict[str, Any]:
    context = result.provenance
    method = flat({key: getattr(context, key) for key in ("engine", "margins", "load_line", "options")})
    method["standard"] = f"{result.standard} {context.standard.digest[:12]}"
    stamps = {**context.plugins, **context.plugin_steps}
    return method | {f"plugin {name}": stamp.digest[:12] for name, stamp in stamps.items()}


def _formula(step: Step) -> str:
    return (
        f"{step.formula}{f' == {step.equals}' if step.equals else ''} [{step.reference}]"
        if step.formula
        else step.origin
    )


def _place(a: SectionResult, b: SectionResult) -> dict[str, Any]:
    def inputs(place: SectionResult) -> dict[str, Any]:
        return {
            symbol: json_number(place.values[symbol])
            for symbol, step in place.trace.steps.items()
            if not step.formula and symbol in place.values
        }

    steps = {**a.trace.steps, **b.trace.steps}
    shared = [symbol for symbol in a.trace.steps if symbol in b.trace.steps]
    formulas = ({symbol: _formula(place.trace.steps[symbol]) for symbol in shared} for place in (a, b))
    values = {symbol: [json_number(place.trace.numbers[symbol]) for place in (a, b)] for symbol in shared}
    return {
        "name": b.name,
        "load": b.load,
        "inputs": [
            row | {"unit": steps[row["key"]].unit} | dict(zip("ab", values.get(row["key"], ()), strict=False))
            for row in _differing(inputs(a), inputs(b))
            if not (row["a"] is not None and row["b"] is not None and math.isclose(float(row["a"]), float(row["b"])))
        ],
        "equations": [row | {"values": values[row["key"]]} for row in _differing(*formulas)],
        "checks": [_check(key, a, b) for key in {**a.checks, **b.checks}],
    }


def _check(key: str, a: SectionResult, b: SectionResult) -> dict[str, Any]:
    checks = [place.checks.get(key) for place in (a, b)]
    old, new = (check.value if check else math.nan for check in checks)
    sides = [
        check and {"value": json_number(check.value), "required": check.required, "verdict": check.verdict}
        for check in checks
    ]
    comparable = math.isfinite(old) and math.isfinite(new) and old > 0
    return {"key": key, "a": sides[0], "b": sides[1], "percent": 100 * (new / old - 1) if comparable else None}
