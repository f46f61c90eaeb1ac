"""The keys with which a standard's TOML file declares its inputs. `Input` says what each means."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema

from haigh.base.models import Strict
from haigh.base.names import must_be
from haigh.formula import parse

Words = Annotated[
    list[str],
    BeforeValidator(lambda typed: [typed] if isinstance(typed, str) else typed),
    WithJsonSchema({"type": ["string", "array"], "items": {"type": "string"}}),
]


def _value(typed: object) -> object:
    if not isinstance(typed, str | int | float):
        raise ValueError(must_be("number", typed))
    return typed


def _pattern(text: str) -> str:
    try:
        re.compile(text)
    except (re.error, RecursionError, OverflowError) as error:
        raise ValueError(f"it is no regular expression ({error}). Mend it.") from None
    return text


Bound = Annotated[Any, AfterValidator(_value), WithJsonSchema({"type": ["string", "number"]})]


class InputEntry(Strict):
    key: str = ""
    meaning: str = ""
    like: str = ""
    type: str = ""
    unit: str = ""
    values: list[str] = Field(default_factory=list)
    default: Any = None
    min: Bound = None
    max: Bound = None
    above: Bound = None
    below: Bound = None
    otherwise: str = Field("", alias="else")
    optional: bool = False
    required: bool = False
    must_act: bool = False
    example: Any = None
    only: dict[str, Words] = Field(default_factory=dict)
    written: list[str] = Field(default_factory=list)
    may_be_given: bool = False
    titles: list[str] = Field(default_factory=list)
    may_be_blank: bool = False
    replaces: list[str] = Field(default_factory=list)
    instead: dict[str, Annotated[str, AfterValidator(_pattern)]] = Field(default_factory=dict)
    own_words: bool = False
    is_load: bool | None = None
    per_section: bool = False
    scales: bool = True
    forms: dict[str, Annotated[list[str], Field(min_length=3, max_length=3)]] = Field(default_factory=dict)
    absent: str = ""
    zero: str = ""
    signed: bool = False
    takes: list[str] = Field(default_factory=list)
    procedure: str = ""


class _Test(Strict):
    when: dict[str, Words] = Field(default_factory=dict)
    unless: dict[str, Words] = Field(default_factory=dict)
    named: Annotated[str, Field(max_length=1000), AfterValidator(_pattern)] = ""


class ChoiceCase(_Test):
    word: str = Field("", alias="is")
    copies: str = Field("", alias="as")


class InputRuleEntry(_Test):
    key: str
    condition: Annotated[str, AfterValidator(lambda text: parse(text, True).text)] = Field("", alias="if")
    message: Annotated[str, Field(pattern=r"\S")]


class LifeEntry(Strict):
    cycles: str = ""
    changes: str = ""
    required: str = ""
    life: str = ""
    damage: str = ""
    limit: str = ""
    overload: str = ""
    size: str = ""
    band: str = ""
    level: str = ""
    top: str = ""


class ListsEntry(Strict):
    ambiguous: dict[str, str] = Field(default_factory=dict)
    settles: dict[str, list[str]] = Field(default_factory=dict)


class Improvement(Strict):
    says: str
    keys: list[str]
    to: dict[str, str] = Field(default_factory=dict)
    times: Annotated[float, Field(gt=0)] = 1.0
    unless_given: list[str] = Field(default_factory=list)


class SizingEntry(Strict):
    order: list[str] = Field(default_factory=list)
    area: str = ""
    follows: list[str] = Field(default_factory=list)
    notch: dict[str, str] = Field(default_factory=dict)
    weakens: list[str] = Field(default_factory=list)
    stresses: list[str] = Field(default_factory=list)
    improvements: list[Improvement] = Field(default_factory=list)
    # Each series lists its sizes from the smallest, and each size has a value for some keys of a section.
    series: dict[str, Annotated[list[Annotated[dict[str, Bound], Field(min_length=1)]], Field(min_length=1)]] = Field(
        default_factory=dict
    )
