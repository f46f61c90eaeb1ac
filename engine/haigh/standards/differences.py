"""A standard as flat keys, for showing where each value comes from and for comparing two."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from haigh.calculation.equation import Call, Case, Equation, Refusal
from haigh.components.inputs import Input
from haigh.formula import AnyTable, Grid
from haigh.standards.entries import WordTable
from haigh.standards.standard import Standard


def case_json(case: Case) -> dict[str, Any]:
    entry: dict[str, Any] = {"symbol": case.symbol, "unit": case.unit, "meaning": case.meaning}
    entry |= {"when": dict(case.when), "if": case.where, "takes": dict(case.takes)}
    if isinstance(case, Equation):
        entry |= {
            "formula": case.parsed.text,
            "equals": case.equals,
            "between": list(case.between),
            "reference": case.reference,
        }
        entry |= {"case": case.case, "gives": case.gives, "valid": [limit.condition for limit in case.valid]}
    elif isinstance(case, Call):
        entry |= {"formula": f"{case.procedure}({', '.join(case.arguments)})", "reference": case.reference}
    elif isinstance(case, Refusal):
        entry["refuse"] = case.reason
    return {key: value for key, value in entry.items() if value}


def input_json(one: Input) -> dict[str, Any]:
    entry = {key: getattr(one, key) for key in ("name", "key", "meaning", "type")}
    entry |= {"unit": one.kept_in if one.is_number else "", "values": list(one.values), "default": one.default}
    entry |= {"range": one.range_text if one.is_number else "", "forms": [form.unit for form in one.forms.values()]}
    return {key: value for key, value in entry.items() if value not in ("", None, [])}


def flattened(standard: Standard) -> dict[str, Any]:
    def cases(group: Iterable[Case]) -> list[dict[str, Any]]:
        return [case_json(case) for case in group]

    flat: dict[str, Any] = {"criteria": standard.criteria, "default_margins": standard.default_margins}
    flat |= {
        f"margins.{name}.{key}": value for name, margins in standard.margins.items() for key, value in margins.items()
    }
    flat |= {f"options.{name}": option.default for name, option in standard.options.items()}
    flat |= {f"tables.{name}": _rows(table) for name, table in standard.tables.items()}
    flat |= {f"equations.{symbol}": cases(group) for symbol, group in standard.equations.items()}
    flat |= {f"criterion.{name}": cases(criterion.equations) for name, criterion in standard.own_criteria.items()}
    flat |= {f"assumptions.{name}": asdict(one) for name, one in standard.assumptions.items()}
    flat |= {f"inputs.{one.name or one.key}": input_json(one) for one in standard.vocabulary.inputs}
    flat |= {f"rules.{name}": asdict(one) for name, one in standard.vocabulary.rules.items()}
    flat |= {f"choices.{name}": list(map(asdict, own)) for name, own in standard.vocabulary.derived.items()}
    return flat | dict(standard.as_written)


def _rows(table: AnyTable | WordTable) -> list[Any]:
    if isinstance(table, Grid):
        return [table.columns, *table.axes, *table.values.splitlines()]
    return [table.columns, *table.rows]


def differences(first: Standard, second: Standard) -> list[dict[str, Any]]:
    """Each key whose value differs, with None where one standard lacks it."""
    old, new = flattened(first), flattened(second)
    return [{"key": key, "a": old.get(key), "b": new.get(key)} for key in old | new if old.get(key) != new.get(key)]
