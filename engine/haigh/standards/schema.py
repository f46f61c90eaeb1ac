"""The keys of a standard's TOML file."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema

from haigh.base.models import Strict
from haigh.base.names import must_be
from haigh.standards.input_schema import (
    ChoiceCase,
    InputEntry,
    InputRuleEntry,
    LifeEntry,
    ListsEntry,
    SizingEntry,
    Words,
)
from haigh.standards.margins import margins_of

Margins = Annotated[
    dict[str, Annotated[float, Field(gt=0)]],
    BeforeValidator(lambda typed: margins_of(typed) if isinstance(typed, dict) else typed),
    WithJsonSchema({"type": "object", "additionalProperties": {"type": ["number", "object"]}}),
]


class RuleEntry(Strict):
    condition: str = Field(alias="if")
    message: str


class LimitEntry(Strict):
    condition: str = Field(alias="if")
    message: str = Field(alias="else")


class CaseEntry(Strict):
    """Exactly one of formula, values, procedure, refuse and missing."""

    name: str = ""
    when: dict[str, Words] = Field(default_factory=dict)
    where: str | None = Field(None, alias="if")
    formula: str | None = None
    equals: str | None = None
    between: list[str] = Field(default_factory=list)
    # A printed table with a row for each value of the choice named under `by`.
    by: str | None = None
    values: dict[str, float] | None = None
    procedure: str | None = None
    arguments: list[str] = Field(default_factory=list)
    refuse: str | None = None
    missing: str | None = None
    reference: str | None = None
    takes: dict[str, str] | None = None
    gives: str | None = None
    valid: list[LimitEntry] = Field(default_factory=list)
    warnings: list[RuleEntry] = Field(default_factory=list)
    alias: bool = False
    origin: Literal["computed", "table", "default"] = "computed"


class EquationEntry(CaseEntry):
    """Either one case itself, or a list of them that share its reference and units."""

    meaning: str | None = None
    unit: str | None = None
    # The list under `each` whose rows fill its ${name} places.
    for_each: str | None = None
    allowed: LimitEntry | None = None
    unbounded: bool = False
    case: list[CaseEntry] | None = None
    # Cases that go before the inherited ones, and before the zero of a load that is left out.
    first: list[CaseEntry] | None = None


def _cell(typed: object) -> object:
    if type(typed) not in (int, float, str):
        raise ValueError(must_be("number", typed))
    return typed


class TableEntry(Strict):
    columns: list[str]
    rows: list[list[Annotated[Any, AfterValidator(_cell)]]]
    # Each row holds up to its key. Otherwise a look-up is linear between rows.
    bands: bool = False


class GridEntry(Strict):
    axes: dict[str, list[float]]
    column: str
    values: str


class OptionEntry(Strict):
    meaning: str | None = None
    values: list[str] | None = None
    # Adds each criterion that defines <picks>_<its id> as a value, and sets the symbol to the chosen one's.
    picks: str | None = None
    default: str


class CitationEntry(Strict):
    when: dict[str, Words] = Field(default_factory=dict)
    reference: Annotated[str, Field(pattern=r"\S")]


class ScopeEntry(Strict):
    when: dict[str, Words]
    refuse: str


class ExemptEntry(Strict):
    when: dict[str, Words]
    unless: dict[str, Words] = Field(default_factory=dict)
    checks: list[str]


class StandInEntry(Strict):
    when: dict[str, Words] = Field(default_factory=dict)
    # Any one of these choices settles the question.
    unless: dict[str, Words] = Field(default_factory=dict)
    where: str | None = Field(None, alias="if")
    takes: dict[str, str] = Field(default_factory=dict)
    gives: str | None = None
    cautious: dict[str, str] = Field(default_factory=dict)
    choices: dict[str, str] = Field(default_factory=dict)


class AssumptionEntry(StandInEntry):
    """One stand-in itself, or a list of them. Without `text`, it adds its stand-ins to its parent's."""

    text: str | None = None
    reading: str | None = None
    settled_by: str | None = None
    cure: str | None = None
    procedure: str = ""
    constants: dict[str, float] = Field(default_factory=dict)
    case: list[StandInEntry] = Field(default_factory=list)


class StressFactorEntry(Strict):
    """The one safety factor on stress of a duty cycle or a history."""

    check: str
    # Symbols that keep their value while the loads are scaled.
    holds: list[str] = Field(default_factory=list)
    # A check of the duty cycle that is this factor already.
    same_as: str | None = None
    # Further symbols to record beside it.
    also: list[str] = Field(default_factory=list)


class HandOverEntry(Strict):
    when: dict[str, Words] = Field(default_factory=dict)
    symbols: dict[str, str]


class Example(Strict):
    """A component with the values that some source gives for it."""

    name: str
    source: str
    component: dict[str, Any]
    expect: Annotated[dict[str, float | str], Field(min_length=1)]
    # Relative, for all values or for one.
    tolerance: Annotated[float, Field(ge=0, lt=1)] = 0.005
    tolerances: dict[str, float] = Field(default_factory=dict)
    # False for values from an independent calculation.
    published: bool = True
    # The one criterion whose probability of failure is meant.
    failure: str | None = None


class ExampleFile(Strict):
    example: list[Example]


class KnownResultEntry(Strict):
    given: dict[str, float | str]
    expect: dict[str, float | str]
    choices: dict[str, str] = Field(default_factory=dict)
    tolerance: Annotated[float, Field(ge=0, lt=1)] = 0.001


class CheckEntry(Strict):
    key: str
    symbol: str
    when: dict[str, Words] = Field(default_factory=dict)
    places: list[str] = Field(default_factory=list)
    utilisation: str | None = None
    allowed_amplitude: str | None = None
    also: list[str] = Field(default_factory=list)
    load_lines: dict[str, str] = Field(default_factory=dict)


class PlaneEntry(Strict):
    """The symbols of criteria's limit lines. The last two are stems, to which a criterion adds its id."""

    amplitude: str = ""
    means: list[str] = Field(default_factory=list)
    allowed: str = ""
    reversed: str = ""


class FieldEntry(Strict):
    procedure: str = ""
    given: dict[str, float] = Field(default_factory=dict)
    left_out: list[str] = Field(default_factory=list)
    refused: list[str] = Field(default_factory=list)


class ProbabilityEntry(Strict):
    allowed: Annotated[float, Field(gt=0, lt=0.5)] | None = None
    # Inputs that hold a probability themselves, each with the value up to which scatter may stand beside it.
    medians: dict[str, float] = Field(default_factory=dict)
    # What a solver reads, so that its results cannot follow any scatter of them.
    solved: list[str] = Field(default_factory=list)


class VariableEntry(Strict):
    """The symbols of its coefficient of variation, and of its mean where that is not its usual value."""

    cv: str
    mean: str = ""


class ScatterEntry(Strict):
    """Lognormal variables, for a component that names the set, or that meets `when`."""

    title: str
    when: dict[str, Words] = Field(default_factory=dict)
    variables: dict[str, VariableEntry]
    report: list[str] = Field(default_factory=list)


class LocationKindEntry(Strict):
    listed_as: str
    values: list[str] = Field(default_factory=list)
    in_report: bool = False


class SummaryLineEntry(Strict):
    symbol: str
    check: str = ""


class AssemblyEntry(Strict):
    """What a solver works out as a whole: the kinds of its locations, and how a record shows them."""

    title: str
    checks_title: str = ""
    locations: dict[str, LocationKindEntry] = Field(default_factory=dict)
    summary: dict[str, SummaryLineEntry] = Field(default_factory=dict)
    only_load: str = ""
    load_keys: list[str] = Field(default_factory=list)


class LocationTableEntry(Strict):
    """A table of an assembly's locations of some kinds, with a symbol for each column's title."""

    name: str
    places: list[str]
    columns: dict[str, str]


class CriterionEntry(Strict):
    """A criterion with no Python. Without `check`, its safety factor is the equation n_<its name>."""

    title: str
    equations: dict[str, EquationEntry]
    check: list[CheckEntry] = Field(default_factory=list)
    example: list[KnownResultEntry] = Field(default_factory=list)


class StandardFile(Strict):
    id: Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9._-]{0,59}$")]
    title: str
    version: str = "1"
    description: str = ""
    extends: Words = Field(default_factory=list)
    # A part only serves other standards, and audits nothing itself.
    part: bool = False
    # A component file to start from, by its path from this file.
    starter: str = ""
    inputs: dict[str, InputEntry] = Field(default_factory=dict)
    # Declarations that inputs share through `like`; and keys that only a procedure reads.
    kinds: dict[str, InputEntry] = Field(default_factory=dict)
    keys: dict[str, InputEntry] = Field(default_factory=dict)
    choices: dict[str, list[ChoiceCase]] = Field(default_factory=dict)
    rules: dict[str, InputRuleEntry] = Field(default_factory=dict)
    fixed_symbols: list[str] = Field(default_factory=list)
    foreign_symbols: list[str] = Field(default_factory=list)
    lists: ListsEntry | None = None
    sizing: SizingEntry | None = None
    field: FieldEntry | None = None
    probability: ProbabilityEntry | None = None
    scatter: dict[str, ScatterEntry] = Field(default_factory=dict)
    plane: PlaneEntry | None = None
    # For reports: the symbols under each heading, how symbols are printed, and each diagram's settings.
    groups: dict[str, list[str]] = Field(default_factory=dict)
    printed: dict[str, Annotated[str, Field(pattern=r"\S", max_length=40)]] = Field(default_factory=dict)
    diagrams: dict[str, dict[str, str]] = Field(default_factory=dict)
    location_tables: dict[str, LocationTableEntry] = Field(default_factory=dict)
    assemblies: dict[str, AssemblyEntry] = Field(default_factory=dict)
    # These join the criteria of the files that it extends, less those under `without`.
    criteria: list[str] = Field(default_factory=list)
    without: list[str] = Field(default_factory=list)
    # Symbols that each section's record holds even if no check reaches them.
    report: list[str] = Field(default_factory=list)
    # How a duty cycle is taken together, and the checks that its load cases then need not pass one by one.
    duty: str = ""
    life: LifeEntry | None = None
    replaced_in_duty: list[str] = Field(default_factory=list)
    stress_factor: StressFactorEntry | None = None
    # Checks that are not made under some choices.
    exempt: dict[str, ExemptEntry] = Field(default_factory=dict)
    # A check needs at least the margin of each of these others.
    margin_follows: dict[str, list[str]] = Field(default_factory=dict)
    assumptions: dict[str, AssumptionEntry] = Field(default_factory=dict)
    # Assumptions that this standard answers for every component, each with the reason.
    settled: dict[str, Annotated[str, Field(pattern=r"\S")]] = Field(default_factory=dict)
    # What the standard does not cover at all.
    scope: dict[str, ScopeEntry] = Field(default_factory=dict)
    default_margins: str | None = None
    margins: dict[str, Margins] = Field(default_factory=dict)
    options: dict[str, OptionEntry] = Field(default_factory=dict)
    # The values that a summary shows, by label. Standards side by side are lined up by these labels.
    summary: dict[str, str] = Field(default_factory=dict)
    sources: dict[str, str] = Field(default_factory=dict)
    # For a report's first page: what the method leaves out, and how well its constants are known.
    not_covered: dict[str, str] = Field(default_factory=dict)
    sourcing: dict[str, str] = Field(default_factory=dict)
    # This standard's own equation numbers for the criteria's equations.
    citations: dict[str, list[CitationEntry]] = Field(default_factory=dict)
    # Under some choices, the criteria read other symbols than they name.
    hand_over: dict[str, HandOverEntry] = Field(default_factory=dict)
    each: dict[str, Annotated[list[dict[str, str]], Field(min_length=1)]] = Field(default_factory=dict)
    tables: dict[str, TableEntry] = Field(default_factory=dict)
    grids: dict[str, GridEntry] = Field(default_factory=dict)
    equations: dict[str, EquationEntry] = Field(default_factory=dict)
    criterion: dict[str, CriterionEntry] = Field(default_factory=dict)
    example: list[Example] = Field(default_factory=list)
