"""The JSON Schema of a component under one standard, and that of a standard, with which an editor checks a file."""

import json
import re
from typing import Any

from haigh.components.cycle import LEVEL_KEYS
from haigh.components.inputs import Input
from haigh.extensions.registry import Registry
from haigh.results.earlier import renamed_keys
from haigh.standards.method import Method
from haigh.standards.schema import StandardFile

_VALUE = {"type": ["string", "number"]}


def component_schema(method: Method) -> dict[str, Any]:
    return {"title": f"A component under {method.standard.id}", **_table(method, "")}


def standard_schema(registry: Registry) -> dict[str, Any]:
    schema = StandardFile.model_json_schema()
    keys = schema["properties"]
    keys["duty"] = {"anyOf": [{"enum": registry.names("damage_rule")}, {"type": "string"}]}
    for old, current in renamed_keys().items():
        keys[old] = keys[current] | {"deprecated": True}
    return schema


def _table(method: Method, path: str) -> dict[str, Any]:
    known = method.vocabulary.tables.get(path, {})
    shown = {word: one for word, one in known.items() if not method.stands_alone or _is_read(method, one)}
    properties = {word: {"description": one.meaning, **_value(method, one)} for word, one in shown.items()}
    required = [word for word, one in shown.items() if one.required]
    return {"type": "object", "properties": properties, "required": required, "additionalProperties": False}


def _is_read(method: Method, one: Input) -> bool:
    if one.procedure:
        return any(method.reads(load.name) for load in method.standard.common.cycles)
    if one.type == "table" and one.key in method.vocabulary.tables:
        inner = method.vocabulary.tables[one.key].values()
        return any(_is_read(method, own) for own in inner if own.name or own.type == "table")
    return (
        not one.name
        or method.reads(one.name)
        or one not in (*method.standard.common.inputs, method.vocabulary.words["load_line"])
    )


def _value(method: Method, one: Input) -> dict[str, Any]:
    if one.word in ("options", "given") and one.type == "table":
        return {"type": "object", "additionalProperties": {"type": "string"} if one.word == "options" else _VALUE}
    if one.key == "scatter":
        return {"type": "object", "additionalProperties": {"type": ["string", "number", "object"]}}
    if one.type == "table":
        return _table(method, one.key)
    if one.type == "list":
        return {"type": "array", "items": _table(method, one.key.replace("section.load", "load"))}
    if one.type == "curve":
        return {"type": "array", "minItems": 2, "items": {"type": "array", "items": _VALUE}}
    if one.type == "cycle":
        return _cycle(method, one)
    default = {} if one.default is None else {"default": one.default}
    if one.type == "choice":
        numbers = [json.loads(word) for word in one.values if re.fullmatch(r"[1-9]\d*(\.\d*[1-9])?", word, re.ASCII)]
        return {"enum": [*one.values, *numbers], **default}
    kinds = {"switch": "boolean", "text": "string", "count": "integer"}
    is_pure = one.kept_in in ("1", "cycles")
    return {"type": kinds.get(one.type) or (["string", "number"] if is_pure else "string"), **default}


def _cycle(method: Method, load: Input) -> dict[str, Any]:
    keys: dict[str, Any] = dict.fromkeys(LEVEL_KEYS, _VALUE)
    if load.signed:
        return {"type": ["object", "string"], "properties": keys, "additionalProperties": False}
    for kind in method.registry.load_kinds.values():
        keys |= dict.fromkeys(kind.levels, _VALUE)
        for declared in kind.keys:
            if declared.type == "list":
                keys[declared.key] = {"type": "array"}
            else:
                keys[declared.key] = _VALUE if declared.key in kind.readers else _value(method, declared)
    return {"type": ["object"], "properties": keys, "additionalProperties": False}
