"""The result of auditing one component under one standard."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, ClassVar

from haigh.calculation.verdicts import VERDICTS, Demand, Outcome, Verdict
from haigh.results.context import Context
from haigh.results.earlier import unsaid_in
from haigh.results.json_view import assembly_json, assumption_json, least_json, located_json, section_json
from haigh.results.notation import Assembly, Notation
from haigh.results.places import SECTION_KINDS, Located, Reading, SectionResult, verdict_of


@dataclass(frozen=True)
class Result:
    component: str
    # The engine, standard and plugins with their versions and digests, and the margin set and options chosen,
    # as plain JSON. `provenance` has the same as typed fields.
    context: Mapping[str, Any]
    places: tuple[SectionResult, ...]
    warnings: tuple[str, ...]
    # The component as it was typed.
    content: Mapping[str, Any] = field(default_factory=dict, repr=False)
    # These are set once the result is stored.
    record: str | None = None
    revision: int | None = None
    created: str | None = None
    author: str | None = None
    readings: tuple[Reading, ...] = field(default=(), repr=False)
    # The API sets this, since reports lie above results.
    notebook_view: ClassVar[Callable[["Result"], str] | None] = None

    @property
    def assumptions(self) -> list[Reading]:
        """Each assumption alone, at the section where it leaves the least reserve. The least comes first."""
        found: dict[str, Reading] = {}
        for reading in sorted(self.readings, key=lambda reading: reading.worst.check.reserve):
            if not reading.questions[1:]:
                found.setdefault(reading.questions[0].id, reading)
        return list(found.values())

    @cached_property
    def provenance(self) -> Context:
        """What `context` holds, as typed fields."""
        return Context.read(self.context)

    @property
    def standard(self) -> str:
        return str(self.context["standard"]["id"])

    @property
    def sections(self) -> tuple[SectionResult, ...]:
        return tuple(place for place in self.places if place.kind in SECTION_KINDS)

    @property
    def other_locations(self) -> tuple[SectionResult, ...]:
        """What solvers have found beside the sections."""
        return tuple(place for place in self.places if place.kind not in SECTION_KINDS)

    def locations_of(self, assembly: str) -> tuple[SectionResult, ...]:
        """An assembly as a whole, then its locations that are no sections. Empty if the component has none such."""
        declared = self.notation.assemblies.get(assembly)
        kinds = (assembly, *declared.locations) if declared else ()
        return tuple(place for place in self.other_locations if place.kind in kinds)

    def wholes(self) -> list[tuple[Assembly, SectionResult]]:
        """Each assembly that the component has, with the location that stands for all of it."""
        assemblies = self.notation.assemblies
        return [(assemblies[place.kind], place) for place in self.other_locations if place.kind in assemblies]

    @property
    def weakest(self) -> SectionResult:
        """The section with the least reserve, even where another kind of location governs."""
        return min(self.sections, key=lambda section: (section.reserve, section.kind != "duty"))

    def checks(self) -> Iterator[Located]:
        return iter(self._checks)

    @cached_property
    def _checks(self) -> list[Located]:
        return [Located(section, check) for section in self.places for check in section.checks.values()]

    @cached_property
    def verdict(self) -> Verdict:
        return verdict_of(found.check for found in self.checks())

    def verdict_of_check(self, key: str) -> Verdict | None:
        """Of one check at all locations, with its worst cases. None if it is not required."""

        def demands(places: Iterable[SectionResult]) -> list[Demand]:
            checks = (place.checks[key] for place in places if key in place.checks)
            return [(check.value, check.required) for check in checks if check.required is not None]

        if not (as_entered := demands(self.places)):
            return None
        in_worst_cases = demands(place for reading in self.readings for place in reading.places)
        return VERDICTS[int(Outcome(as_entered, in_worst_cases).grade)]

    @cached_property
    def governing(self) -> Located | None:
        """The required check with the least value/required. Unless one fails, an incomplete one goes first."""
        required = [found for found in self.checks() if found.check.required is not None]
        deciding = (found for found in required if found.check.verdict == self.verdict)
        return min(deciding, key=lambda found: found.check.reserve, default=None)

    @property
    def lowest(self) -> Located | None:
        """The lowest factor of any section, required or not."""
        known = (
            found
            for found in self.checks()
            if found.section.kind in SECTION_KINDS and not math.isnan(found.check.value)
        )
        return min(known, key=lambda found: found.check.value, default=None)

    @property
    def notation(self) -> Notation:
        return self.provenance.notation

    def _repr_html_(self) -> str | None:
        """How a Jupyter notebook shows it."""
        return Result.notebook_view(self) if Result.notebook_view else None

    def to_json(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        notation = self.notation
        return {
            **{key: getattr(self, key) for key in ("record", "component", "revision", "standard", "verdict")},
            "warnings": list(self.warnings),
            "assumptions": [assumption_json(one, self.readings) for one in self.assumptions],
            "cautious_reserve": least_json(self.readings),
            "governing": located_json(self.governing),
            "lowest": located_json(self.lowest),
            "created": self.created,
            "author": self.author,
            "context": {key: value for key, value in self.context.items() if key not in ("notation", "limit_states")},
            "sections": [section_json(section, notation) for section in self.sections],
            **{
                name: assembly_json(name, locations, notation)
                for name in notation.assemblies
                if (locations := self.locations_of(name))
            },
        }


# Earlier releases gave the locations of their assemblies as attributes, which stay.
for _assembly in unsaid_in("0.2.0")["assemblies"]:
    setattr(Result, _assembly, property(partial(Result.locations_of, assembly=_assembly)))
