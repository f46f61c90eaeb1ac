"""Checking a file's content with pydantic, and wording its errors for engineers."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, TypeVar, get_args

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, ValidationError, WithJsonSchema
from pydantic_core import ErrorDetails

from haigh.errors import InputError, Problem, quoted, unknown

MAX_NAME = 500
Model = TypeVar("Model", bound=BaseModel)

_TYPES = {
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "int_type": "a whole number",
    "float_type": "a number",
    "finite_number": "a finite number",
    "list_type": "a list. Write [[double brackets]] around a repeated table's name, or [ ] around the values",
    "dict_type": "a table, such as { key = value }",
    "model_type": "a table, such as { key = value }",
}


class Strict(BaseModel):
    """No unknown keys, and no guessing of types."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, defer_build=True, allow_inf_nan=False)


def checked_name(text: str) -> str:
    name = unicodedata.normalize("NFC", text).strip()
    if not name or len(name) > MAX_NAME:
        raise ValueError(f"a name must have 1 to {MAX_NAME} characters.")
    if not name.isprintable() and any(unicodedata.category(letter) in ("Cc", "Cs") for letter in name):
        raise ValueError("a name cannot hold line breaks or control characters. Remove them.")
    return name


Name = Annotated[str, AfterValidator(checked_name)]


def as_keyword(typed: str) -> str:
    return re.sub(r"[\s-]+", "_", typed.strip().lower())


def keyword(typed: object, what: str, words: Sequence[str]) -> str:
    """One of a fixed list of words, in any letter case, with blanks or hyphens for underscores."""
    word = as_keyword(typed) if isinstance(typed, str) else typed
    if word not in words:
        raise ValueError(unknown(what, typed, words))
    return str(word)


def one_of(what: str, words: Sequence[str]) -> Any:
    """The annotations of a field that holds a `keyword`."""
    return BeforeValidator(lambda typed: keyword(typed, what, words)), WithJsonSchema({"enum": list(words)})


def validate(model: type[Model], content: object, source: str, context: object = None) -> Model:
    try:
        return model.model_validate(content, context=context)
    except ValidationError as error:
        details = error.errors(include_url=False)
        problems = (Problem(source, field_name(item["loc"], content), _message(item, model)) for item in details)
        raise InputError(problems) from None


def field_name(location: Sequence[str | int], content: object) -> str:
    """`section "shoulder", load 2, bending.mean`: a list's entry goes by its name, else by its number from 1."""
    text = ""
    for part in location:
        if isinstance(part, int):
            content = content[part] if isinstance(content, list) and part < len(content) else None
            name = content.get("name") if isinstance(content, Mapping) else None
            text += f" {quoted(name) if isinstance(name, str) else part + 1}, "
        else:
            content = content.get(part) if isinstance(content, Mapping) else None
            text += part[:60] if not text or text.endswith(" ") else f".{part[:60]}"
    return text.removesuffix(", ")


def _message(error: ErrorDetails, model: type[BaseModel]) -> str:
    kind = error["type"]
    if kind == "extra_forbidden":
        return _unknown_key(model, error["loc"])
    if kind == "missing":
        return "this key is missing. Add it."
    if kind == "string_pattern_mismatch":
        return (
            f"{quoted(error['input'])} will not do. An id takes letters, digits, . _ and -, and no text may be blank."
        )
    if kind == "too_short":
        return "this is empty. Add at least one entry."
    if kind in _TYPES:
        return f"{quoted(error['input'])} must be {_TYPES[kind]}."
    return error["msg"].removeprefix("Value error, ").replace("Input should be", "it must be")


def _unknown_key(root: type[BaseModel], location: Sequence[str | int]) -> str:
    chain = [root]
    for part in location[:-1]:
        if isinstance(part, str) and (inner := _model_in(_fields(chain[-1]).get(part))):
            chain.append(inner)
    key = location[-1]
    if any(key in _fields(outer) for outer in chain[:-1]):
        return "this key belongs further up. In TOML a key belongs to the last [header] above it, so move it."
    return unknown("key", key, _fields(chain[-1]))


def _fields(model: type[BaseModel]) -> dict[str, object]:
    return {field.alias or name: field.annotation for name, field in model.model_fields.items()}


def _model_in(annotation: object) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)
