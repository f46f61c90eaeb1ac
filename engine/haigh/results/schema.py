"""The shape of the JSON that `audit`, `calc` and `show` print. Later releases may add keys."""

from collections.abc import Mapping
from typing import Any, Literal, TypeAlias

from pydantic import BaseModel, create_model

from haigh.calculation.step import Origin
from haigh.calculation.verdicts import Verdict
from haigh.results.notation import Assembly

Figure: TypeAlias = float | Literal["inf"]


class Value(BaseModel):
    value: Figure
    unit: str
    origin: Origin
    meaning: str = ""
    formula: str = ""
    inputs: list[str] = []
    reference: str = ""


class Check(BaseModel):
    value: Figure | None
    required: float | None
    verdict: Verdict
    reason: str = ""
    symbol: str
    load_line: str
    utilisation: Figure | None = None
    allowed_amplitude: Figure | None = None
    allowed_amplitude_at_margin: Figure | None = None


class Section(BaseModel):
    name: str
    load: str
    at: float | None = None
    near_margin: bool
    checks: dict[str, Check]
    values: dict[str, Value]
    unknown: dict[str, dict[str, Any]]
    spectrum: dict[str, Any] | None = None


class Place(BaseModel):
    section: str
    load: str
    check: str


class Assumption(Place):
    id: str
    text: str
    reading: str
    cautious_reserve: Figure | None
    settled_by: str
    cure: str


class Result(BaseModel):
    record: str | None
    component: str
    revision: int | None
    standard: str
    verdict: Literal["pass", "fail", "incomplete"]
    warnings: list[str]
    assumptions: list[Assumption] = []
    cautious_reserve: Figure | None = None
    governing: Place | None
    lowest: Place | None
    created: str | None
    author: str | None
    context: dict[str, Any]
    sections: list[Section]


def results_schema(assemblies: Mapping[str, Assembly]) -> dict[str, Any]:
    """The JSON Schema of the whole output, in which a result may have each of these assemblies."""
    optional: dict[str, Any] = {
        name: (_assembly_model(name, assembly) | None, None) for name, assembly in assemblies.items()
    }
    result: Any = create_model("Result", __base__=Result, **optional)
    return create_model("Results", format=(Literal[1], ...), results=(list[result], ...)).model_json_schema()


def _assembly_model(name: str, assembly: Assembly) -> type[BaseModel]:
    lists: dict[str, Any] = {}
    for kind, declared in assembly.locations.items():
        values: dict[str, Any] = dict.fromkeys(declared.values, (Figure | None, None))
        location: Any = create_model(kind.capitalize(), __base__=Section, **values)
        lists[declared.listed_as] = (list[location], [])
    return create_model(name.capitalize(), checks=(dict[str, Check], ...), values=(dict[str, Value], ...), **lists)
