"""Commented files for users to start from."""

import csv
import io
import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import tomli

from haigh.base.errors import InputError
from haigh.base.files import MAX_TOML_BYTES, decode, read_bytes, read_toml
from haigh.base.paths import shipped
from haigh.base.reach import is_in_reach, require_in_reach
from haigh.components.inputs import Input
from haigh.components.vocabulary import LEVELS
from haigh.standards.method import Method


def template(name: str, replacements: Mapping[str, str] | None = None) -> str:
    text = (shipped("standards") / "starters" / name).read_text(encoding="utf-8")
    for old, new in (replacements or {}).items():
        text = text.replace(old, new)
    return text


def starter_titles() -> dict[str, str]:
    """Of those that the web interface offers, by name."""
    return tomli.loads(template("menu/titles.toml"))


def write_new(path: Path, text: str) -> None:
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise InputError.at(str(path), "", "the file exists, and was left as it is. Choose another name.") from None
    except OSError as error:
        raise InputError.at(str(path), "", f"cannot write the file ({error.strerror}). Choose another path.") from None


def _offered(method: Method, table: str) -> Iterator[tuple[tuple[str, ...], Input]]:
    return (
        (keys, one) for keys, one in method.vocabulary.supplying[table] if method.reads(one.name) and not one.procedure
    )


def is_needed(method: Method, one: Input) -> bool:
    if one in method.standard.common.inputs:
        return one.example is not None and bool(one.table)
    if one.table not in LEVELS and (one.required or one.optional):
        return False
    return one.default is None and not one.optional and not one.only and one.name not in method.equations


def _sample(method: Method, one: Input) -> Any:
    """Its example, else what an example of the standard gives it, else any value in its range."""
    known = (example.given for plugin in method.plugins.values() for example in plugin.thing.examples)
    found = (one.example, one.default, *(given.get(one.name) for given in known))
    if (typed := next((typed for typed in found if typed is not None), None)) is not None:
        return typed
    if one.forms:
        return {"amplitude": f"100 {list(one.forms.values())[-1].unit}".removesuffix(" 1")}
    if not one.is_number:
        return one.type != "switch" and one.values[0]
    ends = [end for end in one.bounds.values() if abs(end) < 1e300]
    number = next(
        x for x in (10, 1, sum(ends) / 2, *(end + step for end in ends for step in (0, 1, -1))) if one.allows(x)
    )
    return (
        round(number)
        if one.type == "count"
        else number
        if one.kept_in in ("1", "cycles")
        else f"{number:g} {one.kept_in}"
    )


def specimen(method: Method) -> dict[str, Any]:
    """A component with all that the standard needs, and no more."""
    tables: dict[str, dict[str, Any]] = {level: {} for level in method.vocabulary.supplying}
    for level, table in tables.items():
        for keys, one in _offered(method, level):
            if is_needed(method, one):
                _table_at(table, keys[:-1])[keys[-1]] = _sample(method, one)
    loads = [one for one in method.vocabulary.cycles if method.reads(one.name)]
    if loads and not any(one.word in tables["load"] for one in loads):
        tables["load"][loads[0].word] = _sample(method, loads[0])
    section = tables["section"] | ({"load": [tables["load"]]} if tables["load"] else {})
    material = {"material": tables["material"]} if tables["material"] else {}
    return {"name": "My part", **tables[""], **material, "section": [section]}


def _table_at(table: Any, keys: tuple[str, ...]) -> Any:
    for key in keys:
        table = table.setdefault(key, {})
    return table


def component_text(method: Method, standard: str) -> str:
    """The standard's own starter, or else a specimen; with a line for each input that it leaves out."""
    import tomlkit

    starter = starter_of(method)
    document = tomlkit.parse(starter or _skeleton(specimen(method)))
    document["standard"] = standard
    if document.get("margins") not in (None, *method.standard.margins):
        document["margins"] = method.standard.default_margins
    content, section = specimen(method), next(iter(document.get("section", ())), None)
    tables = {"": document, "material": document.get("material"), "section": section}
    tables["load"] = section and next(iter(section.get("load", ())), None)
    wanted = {"": content, "material": content.get("material", {}), "section": content["section"][0]}
    wanted["load"] = wanted["section"].get("load", [{}])[0]
    lines: dict[str, list[str]] = {level: [] for level in tables}
    for level, table in tables.items():
        for keys, one in _offered(method, level):
            is_new = not starter or (not _is_shipped(method, one) and one.word not in starter)
            if is_new and table is not None:
                is_active = keys[-1] in _table_at(dict(wanted[level]), keys[:-1])
                words = f": {', '.join(one.values[:12])}" if one.type == "choice" else ""
                note = " ".join(f"{one.meaning}{words}".split())
                lines[level].append(
                    f"{'' if is_active else '# '}{'.'.join(keys)} = {_spelt(_sample(method, one))}   # {note}\n"
                )
    text = tomlkit.dumps(document)
    for level, header in (("material", "[material]"), ("section", "[[section]]"), ("load", "[[section.load]]")):
        if found := re.search(rf"(?m)^{re.escape(header)}.*\n(name = .*\n)?", text):
            text = text[: found.end()] + "".join(lines[level]) + text[found.end() :]
    start = text.find("\n[")
    return text[:start] + "".join(lines[""]) + text[start:]


def _is_shipped(method: Method, one: Input) -> bool:
    return any(
        layer.shipped
        and one.name in layer.content.get("inputs", ())
        and one.key == layer.content["inputs"][one.name].get("key")
        for layer in method.standard.layers
    )


def _spelt(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{key} = {_spelt(one)}' for key, one in value.items())} }}"
    return json.dumps(value, ensure_ascii=False)


def starter_of(method: Method) -> str:
    layer = next((layer for layer in reversed(method.standard.layers) if "starter" in layer.content), None)
    if layer is None or not layer.content["starter"]:
        return ""
    path = layer.path.parent / layer.content["starter"]
    read_toml(require_in_reach(path) if is_in_reach(layer.path) and not layer.shipped else path)
    return decode(read_bytes(path, MAX_TOML_BYTES), str(path))[0]


def _skeleton(content: Mapping[str, Any]) -> str:
    text = (
        "# A component for `haigh audit`. "
        'Put in your own values, each with its unit.\nname = "My part"\nstandard = ""\n'
    )
    text += (
        "\n[material]\n" * ("material" in content)
        + '\n[[section]]   # repeat for each place to check\nname = "first"\n'
    )
    return text + '\n[[section.load]]   # repeat for each load case\nname = "rated"\n' * (
        "load" in content["section"][0]
    )


def list_text(component: Mapping[str, Any]) -> str:
    """A parts list of one row."""

    def cells(table: Mapping[str, Any], outer: str) -> Iterator[tuple[str, Any]]:
        for word, value in table.items():
            if isinstance(value, list):
                yield from cells(
                    {word if key == "name" else key: one for key, one in value[0].items() if key != "load"}, ""
                )
                yield from cells({"load": value[0]["load"]} if "load" in value[0] else {}, "")
            elif isinstance(value, Mapping):
                yield from cells(value, f"{word} ")
            else:
                yield outer + word.replace("_", " "), "yes" if value is True else "no" if value is False else value

    csv.writer(text := io.StringIO(), lineterminator="\n").writerows(zip(*cells(component, ""), strict=True))
    return text.getvalue()
