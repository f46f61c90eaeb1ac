"""A standard's form, from its declared inputs."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import tomli

from haigh.authoring.scaffolds import is_needed, starter_of, template
from haigh.base.quantities import unit_typed
from haigh.base.units import handy_unit
from haigh.components.inputs import Input
from haigh.components.loads import keys_for_tables
from haigh.components.vocabulary import BUILT_IN, DEFAULT_STANDARD
from haigh.sizing.edits import leaves
from haigh.standards.method import Method

Field = dict[str, Any]
_ALWAYS_FIRST = {"name", "standard", "section.name", "section.load.name"}


def form(method: Method, system: str) -> Field:
    making = _Form(method, system)
    symbols = {
        symbol: {"meaning": cases[0].meaning, "unit": _unit(method.units[symbol], system)}
        for symbol, cases in method.equations.items()
        if method.reads(symbol)
    }
    history = [making.field(one, "") for one in keys_for_tables(method.registry.load_kinds.values()).values()]
    return {"fields": list(making.fields("", "")), "symbols": symbols, "history": history, "standard": DEFAULT_STANDARD}


def _unit(unit: str, system: str) -> str:
    return "" if unit in ("1", "") else handy_unit(unit, system)


class _Form:
    def __init__(self, method: Method, system: str) -> None:
        self.method, self.system, self.vocabulary = method, system, method.vocabulary
        solved = (
            word
            for word, one in self.vocabulary.tables[""].items()
            if one.procedure and one in method.standard.common.inputs
        )
        texts = [starter_of(method), *(template(f"{word}.toml") for word in solved if method.reads_tables)]
        keys = (key for text in texts for key in leaves(tomli.loads(text)))
        # What a starter shows is what is needed first.
        self.started = {
            ".".join(word for word in key[:end] if isinstance(word, str))
            for key in keys
            for end in range(1, len(key) + 1)
        }

    def fields(self, table: str, outer: str) -> Iterator[Field]:
        for word, one in self.vocabulary.tables.get(table, {}).items():
            if self._is_offered(one):
                field = self.field(one, f"{outer}{word}")
                if field.get("fields", True):
                    yield field

    def _is_offered(self, one: Input) -> bool:
        if one.type == "curve":
            return False
        if one.procedure:
            return self.method.reads_tables or one not in self.method.standard.common.inputs
        if one.key == "material.name":
            return any(self.method.reads(own.name) for _, own in self.vocabulary.supplying["material"])
        return (
            not one.name
            or self.method.reads(one.name)
            or (one.required and one not in BUILT_IN and self._has_company(one))
        )

    def _has_company(self, one: Input) -> bool:
        return any(own.name and self.method.reads(own.name) for own in self.vocabulary.tables[one.table].values())

    def field(self, one: Input, path: str) -> Field:
        own: Field = {"word": one.word, "type": one.type, "meaning": one.meaning, "default": one.default}
        own |= {"first": self._is_first(one, path), "only": self._only(one)}
        if one.word == "options":
            return own | {"fields": list(self._options())}
        if one.key == "scatter":
            sets = [name for name, entry in self.method.standard.scatter.items() if not entry.when]
            typed = {name: own.meaning for name, own in self.vocabulary.symbols.items() if own.table != "load"}
            return own | {
                "type": "scatter",
                "sets": sets,
                "inputs": {name: typed[name] for name in typed if self.method.reads(name)},
            }
        if one.word == "given":
            return own | {"type": "given"}
        if one.type in ("table", "list"):
            inner = list(self.fields("load" if one.key == "section.load" else one.key, f"{path}."))
            is_first = own["first"] or any(field["first"] and not field.get("required") for field in inner)
            return own | {"fields": inner, "first": is_first and not one.procedure, "solved": bool(one.procedure)}
        if one.key == "margins":
            return own | {
                "type": "choice",
                "values": list(self.method.standard.margins),
                "default": self.method.standard.default_margins,
            }
        if one.forms:
            units = [_unit(form.unit, self.system) for form in one.forms.values()]
            return own | {"units": units, "signed": one.signed, "first": own["first"] or self._is_only_load(one)}
        return own | {"values": one.values, "unit": self._typed_unit(one), "required": one.required}

    def _is_first(self, one: Input, path: str) -> bool:
        if one.required or path in self.started | _ALWAYS_FIRST:
            return True
        if not one.name:
            return one.example is not None
        # A row that may take a section's keys has them from the table above it.
        return is_needed(self.method, one) and path.replace("section.load", "load") == one.key

    def _is_only_load(self, one: Input) -> bool:
        return [own for own in self.vocabulary.cycles if self.method.reads(own.name)] == [one]

    def _only(self, one: Input) -> dict[str, Any]:
        """By the key of the choice that it turns on."""
        words = self.vocabulary.words
        return {words[name].word: values for name, values in one.only.items() if name in words}

    def _typed_unit(self, one: Input) -> str:
        if not one.is_number or one.written:
            return one.written[0] if one.written else ""
        with suppress(ValueError):
            usual = next((unit_typed(own) for own in (one.example, one.default, one.max) if isinstance(own, str)), "")
            if usual and (self.system == "si" or one.kept_in in ("rad", "1")):
                return usual
        return _unit(one.kept_in, self.system)

    def _options(self) -> Iterator[Field]:
        for name, option in self.method.options.items():
            yield {
                "word": name,
                "type": "choice",
                "meaning": option.meaning,
                "values": option.values,
                "default": option.default,
                "first": True,
            }
