"""All that a component may say under one standard: its inputs, the choices that follow from them, and their rules."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from haigh.calculation.equation import Choices, When, applies, as_tuple
from haigh.components.inputs import UNANSWERED, Input
from haigh.formula import parse

DEFAULT_STANDARD = "shigley-10"
LOAD_LINES = ("proportional", "constant_mean", "constant_amplitude", "closest_point")
# The symbol of a duty cycle's one safety factor.
STRESS_FACTOR = "n_on_stress"
# The tables that every component has. Others are declared.
LEVELS = ("", "material", "section", "load")
BUILT_IN = (
    Input("", "name", type="text", meaning="Its identity in the database", required=True, may_be_blank=True),
    Input("", "description", type="text", meaning="Any text", may_be_blank=True),
    Input("", "standard", type="text", meaning="A standard's id, or its file"),
    Input("", "margins", type="text", meaning="One of the standard's margin sets"),
    Input("load_line", "load_line", values=LOAD_LINES, default=LOAD_LINES[0], meaning="How the load would grow"),
    Input("", "options", type="table", meaning="The standard's options"),
    Input("", "scatter", type="table", meaning="How much each input or factor scatters"),
    Input(
        "",
        "allowed_probability",
        unit="1",
        above=0,
        below=0.5,
        otherwise="is no allowed probability of failure. Write one below 0.5, such as 1e-4.",
        meaning="The probability of failure that is allowed",
        scales=False,
        may_be_blank=True,
    ),
    Input("", "material", type="table", meaning="The material"),
    Input("", "section", type="list", meaning="The places to check"),
    Input("", "material.name", type="text", meaning="Material", titles=["material"], may_be_blank=True),
    Input("", "section.name", type="text", meaning="Name", titles=["section"], may_be_blank=True, per_section=True),
    Input("", "section.given", type="table", meaning="Your own values for any symbols"),
    Input("", "section.options", type="table", meaning="Options for this section alone"),
    Input("", "section.load", type="list", meaning="The load cases", min=1, required=True, per_section=True),
    Input("", "load.name", type="text", meaning="Name", titles=["load", "load case"], may_be_blank=True),
)
# What the engine itself chooses for each load case, with the usual value first.
OWN_CHOICES = {
    "history": ("no", "yes"),
    # Whether several signals act in the load case.
    "superposed": ("no", "yes"),
    # A load case stands alone, is a block of a duty cycle, or is that cycle's sum.
    "duty": ("none", "block", "sum"),
    # Whether the load case is the swing between others.
    "load_change": ("no", "yes"),
    # Whether the material's listed values depend on the size.
    "banded": ("no", "yes"),
}


@dataclass(frozen=True)
class Test:
    """Something that may hold of a component's choices and its material's name."""

    when: When = field(default_factory=dict)
    unless: When = field(default_factory=dict)
    # A regular expression, sought in any letter case.
    named: str = ""

    def holds(self, choices: Choices, material: str) -> bool:
        return applies(self.when, choices, self.unless) and (
            not self.named or bool(material and re.search(self.named, material, re.IGNORECASE))
        )

    def names(self) -> Iterator[str]:
        for name, words in (*self.when.items(), *self.unless.items()):
            yield from (name, *as_tuple(words))


@dataclass(frozen=True)
class Derivation(Test):
    """One case of a choice that follows from others. It takes a word, or the value of another choice."""

    word: str = ""
    copies: str = ""


@dataclass(frozen=True)
class InputRule(Test):
    """What inputs cannot be together. The condition counts only where each of its symbols has a value."""

    key: str = ""
    message: str = ""
    condition: str = ""

    @property
    def level(self) -> str:
        return first if (first := self.key.partition(".")[0]) in LEVELS else ""

    def names(self) -> Iterator[str]:
        yield from super().names()
        yield from parse(self.condition, True).symbols if self.condition else ()


@dataclass(frozen=True)
class Life:
    """The symbols that the pipeline itself acts on. One that a standard lacks is an empty text."""

    cycles: str = ""
    changes: str = ""
    required: str = ""
    life: str = ""
    damage: str = ""
    limit: str = ""
    # A factor on every load.
    overload: str = ""
    # The size that picks a material's band, and that band's limit.
    size: str = ""
    band: str = ""
    # What measures a load case, and the largest such of a section that has several.
    level: str = ""
    top: str = ""


@dataclass(frozen=True)
class Vocabulary:
    inputs: Sequence[Input] = ()
    derived: Mapping[str, Sequence[Derivation]] = field(default_factory=dict)
    rules: Mapping[str, InputRule] = field(default_factory=dict)
    life: Life = Life()
    # Whether the standard asks of every component what no array can give.
    one_by_one: bool = False

    def without(self, names: Collection[str], keys: Collection[str]) -> "Vocabulary":
        """Less the inputs whose names or keys have another meaning now, and all that rests on them."""
        own = [{one.name, *(level.name for level in one.levels())} - {""} for one in self.inputs]
        kept = [not (mine & {*names} or one.key in keys) for one, mine in zip(self.inputs, own, strict=True)]
        lost = {*names}.union(*(mine for mine, stays in zip(own, kept, strict=True) if not stays))

        def stands(tests: Iterable[Test]) -> bool:
            return all(lost.isdisjoint(test.names()) for test in tests)

        return replace(
            self,
            inputs=[one for one, stays in zip(self.inputs, kept, strict=True) if stays],
            derived={name: cases for name, cases in self.derived.items() if name not in lost and stands(cases)},
            rules={name: rule for name, rule in self.rules.items() if stands([rule])},
        )

    @cached_property
    def symbols(self) -> dict[str, Input]:
        own = (level for one in self.inputs if one.name for level in ([one] if one.is_number else one.levels()))
        return {one.name: one for one in own}

    @cached_property
    def cycles(self) -> list[Input]:
        return [one for one in self.inputs if one.type == "cycle" and one.table == "load"]

    @cached_property
    def words(self) -> dict[str, Input]:
        """The inputs that give a choice."""
        return {one.name: one for one in (*BUILT_IN, *self.inputs) if one.name and (one.values or one.forms)}

    @cached_property
    def choices(self) -> dict[str, tuple[str, ...]]:
        found = dict(OWN_CHOICES)
        for name, one in self.words.items():
            found[name] = (*one.values, *one.forms, *[one.absent] * bool(one.optional or one.forms))
        for name, cases in self.derived.items():
            words = (word for case in cases for word in (found.get(case.copies, ()) if case.copies else [case.word]))
            found[name] = tuple(dict.fromkeys((*words, *found.get(name, ()))))
        return found

    @cached_property
    def tables(self) -> dict[str, dict[str, Input]]:
        """The keys that may be typed in each table, by its path."""
        found: dict[str, dict[str, Input]] = {level: {} for level in LEVELS}
        for one in (*BUILT_IN, *self.inputs):
            if one.key and (not one.procedure or one.type == "table"):
                found.setdefault(one.table, {}).setdefault(one.word, one)
        for path in [path for path in found if path not in LEVELS]:
            outer, _, word = path.rpartition(".")
            found.setdefault(outer, {}).setdefault(word, Input("", path, type="table", meaning=word.capitalize()))
        for one in (one for one in self.inputs if one.takes):
            taken = (pair for path in one.takes for pair in found.get(path, {}).items() if not pair[1].per_section)
            own = found.get(one.key, {})
            found[one.key] = own | {word: other for word, other in taken if word not in own}
        return found

    @cached_property
    def supplying(self) -> dict[str, list[tuple[tuple[str, ...], Input]]]:
        """For each level, its named inputs, each with the keys that lead to it from that level's table."""
        found: dict[str, list[tuple[tuple[str, ...], Input]]] = {level: [] for level in LEVELS}
        for one in (*BUILT_IN, *self.inputs):
            if one.name and one.key and one.procedure in ("", "library"):
                first, *rest = one.key.split(".")
                found[first if rest else ""].append((tuple(rest or [first]), one))
        return found

    @cached_property
    def usual_choices(self) -> dict[str, str]:
        """Where nothing is typed."""
        found = {name: words[0] for name, words in OWN_CHOICES.items()}
        return found | {name: untyped(one) for name, one in self.words.items()}

    def load_symbols(self, supplied: Collection[str]) -> list[str]:
        """The amplitude and mean of each load that is there, in whichever form it enters; and the plain loads."""
        stems = (form.stem for one in self.cycles for form in one.forms.values())
        present = (stem for stem in stems if f"{stem}_a" in supplied or f"{stem}_max" in supplied)
        return [
            *(f"{stem}_{ending}" for stem in present for ending in "am"),
            *(name for name in self.growing if name in supplied),
        ]

    @property
    def growing(self) -> list[str]:
        """What grows with the loads, beside the levels of cycles."""
        return [*self.plain_loads, *filter(None, [self.life.top])]

    @cached_property
    def plain_loads(self) -> list[str]:
        """The symbols of the loads that are entered as one value."""
        inputs = (declared for level in self.supplying.values() for _, declared in level)
        return [declared.name for declared in inputs if declared.is_load and declared.is_number]

    @cached_property
    def entered_loads(self) -> frozenset[str]:
        """The symbols of all loads, with each level of a cycle."""
        return frozenset((*self.plain_loads, *(level.name for load in self.cycles for level in load.levels())))

    @cached_property
    def of_load_cases(self) -> frozenset[str]:
        """The symbols of all that a load case holds, be it a load or not."""
        return frozenset(symbol for symbol, declared in self.symbols.items() if declared.key.startswith("load."))

    def derive(self, choices: dict[str, str], sets: Mapping[str, frozenset[str]], material: str) -> None:
        """Adds the choices that follow. One that was typed stays."""
        known: dict[str, str | frozenset[str]] = {**choices, **sets}
        for name, cases in self.derived.items():
            if name not in sets["has"] and (case := next((one for one in cases if one.holds(known, material)), None)):
                known[name] = choices[name] = choices.get(case.copies, case.word)


def untyped(one: Input) -> str:
    """A choice that is left out. With no default it is unanswered, so that nothing that asks for it has a value."""
    if one.usual is not None:
        return as_word(one.usual)
    return one.absent if one.optional or one.forms else UNANSWERED


def as_word(value: str | bool) -> str:
    return value if isinstance(value, str) else "yes" if value else "no"
