"""A standard with all that it extends, on the terminal and as JSON."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from rich.console import RenderableType

from haigh.calculation.equation import Case
from haigh.cli.views.definitions import case_lines
from haigh.cli.views.screen import table
from haigh.components.inputs import Input
from haigh.formula import Grid
from haigh.standards.differences import case_json, input_json
from haigh.standards.method import Method
from haigh.standards.standard import Standard


def _cases_by_key(standard: Standard) -> dict[str, Sequence[Case]]:
    cases: dict[str, Sequence[Case]] = {f"equations.{symbol}": group for symbol, group in standard.equations.items()}
    return cases | {f"criterion.{name}": criterion.equations for name, criterion in standard.own_criteria.items()}


def _inputs_read(method: Method) -> list[Input]:
    named = (declared for declared in method.vocabulary.inputs if declared.name and not declared.procedure)
    return [declared for declared in named if method.reads(declared.name)]


def standard_json(method: Method) -> dict[str, Any]:
    standard = method.standard
    return method.stamp.stored() | {
        "criteria": standard.criteria,
        "margins": standard.margins,
        "options": {name: vars(option) for name, option in method.options.items()},
        "inputs": list(map(input_json, _inputs_read(method))),
        "tables": [vars(numbers) for numbers in standard.tables.values() if not isinstance(numbers, Grid)],
        "grids": [vars(numbers) for numbers in standard.tables.values() if isinstance(numbers, Grid)],
        "assumptions": [asdict(assumption) for assumption in method.assumptions.values()],
        "equations": [case_json(case) for cases in _cases_by_key(standard).values() for case in cases],
        "origins": {key: str(path) for key, path in standard.origins.items()},
    }


def standard_view(method: Method) -> Iterator[RenderableType]:
    standard = method.standard
    files = {key: path.name for key, path in standard.origins.items()}
    yield from (f"{standard.id}: {standard.layers[-1].title}", "", _margins(method, files), "", _inputs(method))
    if method.options:
        options = (
            (
                name,
                ", ".join(option.values),
                option.default,
                option.meaning,
                files.get(f"options.{name}", "a criterion"),
            )
            for name, option in method.options.items()
        )
        yield from ("", table(["Option", "Values", "Default", "Meaning", "From"], options))
    if method.assumptions:
        questions = (assumption.question for assumption in method.assumptions.values())
        rows = ((question.id, question.text, question.reading, question.settled_by) for question in questions)
        yield from ("", table(["Assumption", "Plain reading", "Cautious reading", "Settled by"], rows))
    for key, cases in _cases_by_key(standard).items():
        yield from case_lines(cases, files.get(key, ""))
    for name, numbers in standard.tables.items():
        if not isinstance(numbers, Grid):
            yield from ("", f"Table {name}  ({files[f'tables.{name}']})")
            yield table([f">{column}" for column in numbers.columns], numbers.rows)


def _margins(method: Method, files: dict[str, str]) -> RenderableType:
    sets = method.standard.margins

    def cell(name: str, key: str) -> str:
        return f"{sets[name][key]:g} ({files[f'margins.{name}.{key}']})" if key in sets[name] else ""

    keys = dict.fromkeys(check.key for check in method.checks)
    return table(["Check", *sets], ((key, *(cell(name, key) for name in sets)) for key in keys))


def _inputs(method: Method) -> RenderableType:
    rows = []
    for declared in _inputs_read(method):
        units = " or ".join(form.unit for form in declared.forms.values()) or declared.kept_in
        default = "" if declared.default is None else declared.default
        rows.append((declared.key, declared.name, ", ".join(declared.values) or units, default, declared.meaning))
    return table(["Input", "Symbol", "Unit or values", "Default", "Meaning"], rows)
