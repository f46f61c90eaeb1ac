"""A component as it was read under one standard's inputs, and its points."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from haigh.base.units import Number
from haigh.components.bands import Bands
from haigh.components.cycle import Cycle
from haigh.components.library import LibraryRow
from haigh.components.points import Part, Point, Stated, stated
from haigh.components.reading import Entry, with_names
from haigh.components.scaling import scaled_entry
from haigh.components.vocabulary import Vocabulary


@dataclass(frozen=True)
class Component:
    """What the user entered, once it has been read and checked."""

    # The file's tables, with quantities in mm, N and MPa, and each load as a Cycle.
    entry: Entry
    vocabulary: Vocabulary
    row: LibraryRow | None = None
    # The library's values that nothing typed replaces.
    listed: Entry = field(default_factory=dict)
    other_row: LibraryRow | None = None
    # Why no check can be made of it under this standard.
    refusal: str = ""

    @property
    def name(self) -> str:
        return str(self.entry["name"])

    @property
    def material(self) -> str:
        return str(self.entry.get("material", {}).get("name", ""))

    @cached_property
    def sections(self) -> dict[str, Entry]:
        return with_names(self.entry.get("section", ()), "section")

    @cached_property
    def solved(self) -> dict[str, str]:
        """Its tables that a procedure works out, each with that procedure's name."""
        top = self.vocabulary.tables[""]
        return {word: top[word].procedure for word in self.entry if top[word].procedure}

    @cached_property
    def shared(self) -> Stated:
        """What holds for every place."""
        sources = {key: f"{self.row.name}: {source}" for key, source in self.row.sources.items()} if self.row else {}
        material = stated(
            self.vocabulary, "material", self.listed | self.entry.get("material", {}), self.listed, sources
        )
        return Stated(choices=self.vocabulary.usual_choices) | stated(self.vocabulary, "", self.entry) | material

    def point(self, name: str, load_name: str, section: Entry, load: Stated) -> Point:
        """A section under a load case. `section` has the keys of a [[section]], as `entry` holds them."""
        known = self.derived(self.shared | stated(self.vocabulary, "section", section) | load)
        is_block = self.vocabulary.life.cycles in known.supplied or known.counted
        choices = {
            **known.choices,
            "duty": "block" if is_block else "none",
            "history": "yes" if known.counted else "no",
        }
        if known.counted and known.counted.is_superposed:
            choices["superposed"] = "yes"
        changes = known.supplied.get(self.vocabulary.life.changes)
        return Point(
            name,
            load_name,
            known.supplied,
            choices,
            answered=known.answered,
            options=section.get("options", {}),
            counted=known.counted,
            changes=changes.value if changes else None,
            bands=self._bands[0],
            other_bands=self._bands[1],
            tables=known.tables,
            refusal=self.refusal,
        )

    @cached_property
    def _bands(self) -> list[Bands | None]:
        """Of the values that nothing typed replaces."""
        known, found = self.vocabulary.tables["material"], list[Bands | None]()
        for row in (self.row, self.other_row):
            banded = {key: own for key, own in row.banded.items() if key in self.listed} if row else {}
            values = {known[key].name: [float(known[key].read(one)) for one in own] for key, own in banded.items()}
            sources = {known[key].name: f"{row.name}: {row.sources[key]}" for key in banded} if row else {}
            found.append(Bands(row.name, row.limits, values, sources) if row and values else None)
        return found

    def data_files(self) -> list[str]:
        """The names of the files that its loads read."""
        load_cases = (load for section in self.sections.values() for load in section.get("load", ()))
        cycles = (value for load in load_cases for value in load.values() if isinstance(value, Cycle))
        return [name for cycle in cycles if cycle.load for name in cycle.load.files()]

    def scaled(self, factor: Number) -> "Component":
        """With every load times the factor."""
        return replace(self, entry=scaled_entry(self.entry, factor, self.vocabulary))

    def overloaded(self) -> "Component":
        """With every load times its overload factor. It is the component itself if none was entered."""
        factor = self.shared.supplied.get(self.vocabulary.life.overload)
        return self if factor is None or factor.origin == "default" else self.scaled(factor.value)

    def derived(self, known: Stated) -> Stated:
        """With the choices that follow from the others."""
        choices = dict(known.choices)
        self.vocabulary.derive(choices, known.sets, self.material)
        return replace(known, choices=choices)

    def section_parts(self) -> Iterator[Part]:
        """A part for each [[section]], under its overload factor."""
        loaded = self.overloaded()
        for name, section in loaded.sections.items():
            load_cases = with_names(section.get("load") or [{}], "load")
            points = [
                loaded.point(name, load_name, section, stated(self.vocabulary, "load", load))
                for load_name, load in load_cases.items()
            ]
            yield Part(points if loaded is self else list(map(self._with_overload_noted, points)))

    def _with_overload_noted(self, point: Point) -> Point:
        """So that the record says why a load is not the entered one."""
        note = f"times {self.vocabulary.symbols[self.vocabulary.life.overload].word}"
        loads = self.vocabulary.entered_loads
        return point.with_values(
            {
                symbol: replace(supplied, reference=note)
                for symbol, supplied in point.supplied.items()
                if symbol in loads and supplied.origin == "input"
            }
        )
