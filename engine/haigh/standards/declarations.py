"""A standard's inputs: reading their declarations, and joining them with the common ones."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from haigh.base.errors import quoted, unknown
from haigh.calculation.equation import SET_CHOICES, Case, Equation, Refusal
from haigh.components.inputs import Form, Input
from haigh.components.vocabulary import BUILT_IN, LEVELS, OWN_CHOICES, Derivation, InputRule, Vocabulary
from haigh.formula import is_symbol
from haigh.standards.entries import Keys, choices_of

_CYCLE = "Levels of a cycle"


def input_of(name: str, entry: Keys, kinds: Mapping[str, Keys], checked: bool) -> Input:
    if "like" in entry and entry["like"] not in kinds:
        raise ValueError(unknown("kind", entry["like"], kinds))
    keys = {"key": "", "meaning": "", **kinds.get(entry.get("like", ""), {}), **entry}
    keys["forms"] = {word: Form(*form) for word, form in keys.get("forms", {}).items()}
    keys |= {"only": choices_of(keys, "only"), "otherwise": keys.pop("else", "")}
    keys.pop("like", None)
    declared = Input(name, **keys)
    if checked:
        declared.check()
    return declared


def restated(parent: Keys, child: Keys, kinds: Mapping[str, Keys]) -> Keys:
    """A later file may change an input's default, range and wording, and add words."""
    before, after = (input_of("x", entry, kinds, checked=False) for entry in (parent, {**parent, **child}))
    if before.key != after.key or not before.agrees_with(after) or not {*before.values} <= {*after.values}:
        raise ValueError(
            f"an earlier file declares it as {_described(before)}. Keep that, or use another name and key."
        )
    return {**parent, **child}


def derivations_of(cases: Iterable[Keys]) -> list[Derivation]:
    return [Derivation(*_test(case), word=case.get("is", ""), copies=case.get("as", "")) for case in cases]


def rule_of(entry: Keys) -> InputRule:
    return InputRule(*_test(entry), key=entry["key"], message=entry["message"], condition=entry.get("if", ""))


def _test(entry: Keys) -> tuple[Keys, Keys, str]:
    return choices_of(entry), choices_of(entry, "unless"), entry.get("named", "")


def faults_of_input(declared: Input, beside: Vocabulary, common: Vocabulary) -> Iterator[str]:
    """One key means one thing in all standards, since one stored component serves them all."""
    name, key = declared.name, declared.key
    if name and (not is_symbol(name) or name in (*SET_CHOICES, *OWN_CHOICES, "load_line")):
        yield f"{quoted(name)} is built in, or cannot be a symbol. Use another name of letters, digits and underscores."
    if not key:
        return
    fixed = {other.key for other in BUILT_IN} | {"load"}
    if key in fixed or any(key.startswith(f"{table}.") for table in fixed - {*LEVELS}):
        yield f"{key} would shadow a built-in key. Choose another, as in section.thickness or load.force."
        return
    if declared.table.partition(".")[0] not in LEVELS and declared.table not in (*beside.tables, *common.tables):
        yield f"{unknown('table', declared.table, filter(None, LEVELS))} A key lies at the top, or under one of these."
    clash = _clash_of_keys(declared, beside, exactly=True) or _clash_of_keys(declared, common, exactly=False)
    if clash := clash or _clash_of_names(declared, beside):
        yield clash


def _clash_of_keys(declared: Input, vocabulary: Vocabulary, exactly: bool) -> str:
    """With `exactly`, another input of the same key must have the same words and default too."""
    if other := vocabulary.tables.get(declared.table, {}).get(declared.word):
        is_same = not exactly or (other.values == declared.values and other.usual == declared.usual)
        if not (other.agrees_with(declared) and is_same):
            return f"{declared.key} is also declared as {_described(other)}. Make the two agree, or choose another key."
    path, _, word = declared.table.rpartition(".")
    outer = vocabulary.tables.get(path, {}).get(word)
    if declared.table not in LEVELS and outer and outer.type not in ("table", "list"):
        return f"{declared.table} is declared as {_described(outer)}, so no key can lie under it. Choose another."
    return ""


def _clash_of_names(declared: Input, beside: Vocabulary) -> str:
    names = {declared.name, *(level.name for level in declared.levels())}
    for name, other in (beside.symbols | beside.words).items():
        if name in names:
            return f"the name {name} stands for {other.key or 'what a procedure supplies'} already. Choose another."
    return ""


def _described(one: Input) -> str:
    detail = f" in {one.kept_in}" if one.type == "quantity" else f" of {', '.join(one.values)}" * (one.type == "choice")
    return f"{one.key}, a {one.type}{detail}{'' if one.default is None else f' with the default {one.default}'}"


def cycle_equations(declared: Input) -> dict[str, tuple[Case, ...]]:
    """Whichever levels are typed, the others follow."""
    found: dict[str, tuple[Case, ...]] = {}
    levels = {level.name: level for level in declared.levels()}
    for X in (form.stem for form in declared.forms.values()):
        formulas = {"a": f"({X}_max - {X}_min) / 2", "m": f"({X}_max + {X}_min) / 2"}
        formulas |= {"max": f"{X}_m + {X}_a", "min": f"{X}_m - {X}_a", "peak": f"abs({X}_m) + {X}_a"}
        for ending, formula in formulas.items():
            level = levels[f"{X}_{ending}"]
            own = Equation(level.name, formula, unit=level.unit, meaning=level.meaning, reference=_CYCLE)
            lacking = Refusal(
                level.name, "this load is needed. Add it.", True, unit=own.unit, meaning=own.meaning, key=declared.key
            )
            found[level.name] = (replace(own, when={"has": f"{X}_max"}), lacking) if ending in ("a", "m") else (own,)
    return found
