"""Checking that every name in a standard means something, once its criteria have joined it."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeAlias

from haigh.base.errors import InputError, Problem, quoted, unknown
from haigh.calculation.assumption import Assumption, stand_in_equation
from haigh.calculation.cycles import find_cycle
from haigh.calculation.equation import SET_CHOICES, Call, Case, Equation, Refusal, as_tuple
from haigh.calculation.lint import faults_of_case, faults_of_when
from haigh.components.inputs import Input
from haigh.standards.method import Method

# Keys of the standard, each with what is wrong there.
Faults: TypeAlias = Iterator[tuple[str, Iterable[str]]]


def require_consistent(method: Method) -> None:
    if problems := list(_problems(method)):
        raise InputError(problems)


def _problems(method: Method) -> Iterator[Problem]:
    for faults in (
        _faults_of_tables,
        _faults_of_declarations,
        _faults_of_labels,
        _faults_of_equations,
        _faults_of_choices,
        _faults_of_shown_symbols,
        _faults_of_margins,
        _faults_of_rules,
        _faults_of_order,
    ):
        for key, messages in faults(method):
            for message in messages:
                yield method.standard.problem(key, message)


def _unknown_symbols(method: Method, symbols: Iterable[str]) -> list[str]:
    """While a criterion is missing, an unknown symbol may be one of its own."""
    strangers = [] if method.unavailable else [symbol for symbol in symbols if symbol not in method.units]
    return [unknown("symbol", symbol, method.units) for symbol in strangers]


def _unknown_checks(method: Method, keys: Iterable[str]) -> list[str]:
    known = [check.key for check in method.checks]
    return [unknown("check", key, known) for key in keys if key not in known]


def _faults_of_tables(method: Method) -> Faults:
    for symbol, cases in method.standard.equations.items():
        yield f"equations.{symbol}", _lacking_rows(method, cases)
    for name, criterion in method.standard.own_criteria.items():
        yield f"criterion.{name}", _lacking_rows(method, criterion.equations)


def _faults_of_equations(method: Method) -> Faults:
    choices = method.known_choices()
    for symbol in method.standard.equations:
        for case in method.standard.equations[symbol]:
            yield f"equations.{symbol}", faults_of_case(case, method.units, choices)


def _faults_of_choices(method: Method) -> Faults:
    standard, choices = method.standard, method.known_choices()
    for name in standard.options.keys() & {*method.vocabulary.choices, *SET_CHOICES}:
        yield f"options.{name}", ["this name is one of the component's own choices. Rename it."]
    for symbol, citations in standard.citations.items():
        for citation in citations:
            yield f"citations.{symbol}", faults_of_when(citation.when, choices)
    for name, hand_over in standard.hand_over.items():
        yield f"hand_over.{name}", faults_of_when(hand_over.when, choices)
        for old, new in hand_over.symbols.items():
            if method.units.get(old, "?") != method.units.get(new):
                yield f"hand_over.{name}", [f"{old} and {new} must be known symbols of one unit."]
    for name, option in method.options.items():
        if option.default not in option.values and not method.unavailable:
            yield f"options.{name}", [unknown("default", option.default, option.values)]
    for name, limit in standard.scope.items():
        yield f"scope.{name}", faults_of_when(limit.when, choices)


def _faults_of_shown_symbols(method: Method) -> Faults:
    yield "report", _unknown_symbols(method, method.standard.report)
    for label, symbol in method.standard.summary.items():
        yield f"summary.{label}", _unknown_symbols(method, [symbol])


def _faults_of_margins(method: Method) -> Faults:
    standard = method.standard
    for name, margins in standard.margins.items():
        for key in margins:
            if key.partition(".")[0] not in method.unavailable:
                remedy = "A check's criterion must be listed under criteria."
                yield f"margins.{name}.{key}", (f"{fault} {remedy}" for fault in _unknown_checks(method, [key]))
    if standard.default_margins not in standard.margins:
        yield "default_margins", [unknown("margin set", standard.default_margins, standard.margins)]
    if not method.unavailable:
        listed = (key for key in standard.replaced_in_duty if key.partition(".")[0] in standard.criteria)
        yield "replaced_in_duty", _unknown_checks(method, listed)


def _faults_of_rules(method: Method) -> Faults:
    """What a shipped file says of a criterion that another file drops is no fault."""
    standard, choices = method.standard, method.known_choices()
    for name, exemption in standard.exempt.items():
        if standard.is_own(key := f"exempt.{name}"):
            yield key, faults_of_when({**exemption.when, **exemption.unless}, choices)
            yield key, _unknown_checks(method, exemption.checks)
    for name, others in standard.margin_follows.items():
        if standard.is_own(key := f"margin_follows.{name}"):
            yield key, _unknown_checks(method, (name, *others))
    for name, assumption in standard.assumptions.items():
        if standard.is_own(key := f"assumptions.{name}"):
            yield key, _faults_of_assumption(method, assumption)


def _faults_of_order(method: Method) -> Faults:
    """A cycle must pass through an equation that is not a shipped one."""
    standard = method.standard
    users = {layer.path for layer in standard.layers if not layer.shipped}
    suspects = [symbol for symbol in standard.equations if standard.origins.get(f"equations.{symbol}") in users]
    changed = [case for symbol in suspects for case in standard.equations[symbol]]
    if cycle := find_cycle(method.equations, changed, method.usual_choices()):
        blamed = next((symbol for symbol in suspects if symbol in cycle.chain), cycle.symbol)
        yield f"equations.{blamed}", [str(cycle)]


def _faults_of_assumption(method: Method, assumption: Assumption) -> Iterator[str]:
    question, vocabulary = assumption.question, method.known_choices()
    if not question.procedure and not assumption.stand_ins:
        yield "it has no cautious reading. Add formulas under cautious, or other choices under choices."
    for stand_in in assumption.stand_ins:
        faults = [
            fault
            for when in (stand_in.when, stand_in.unless, stand_in.choices)
            for fault in faults_of_when(when, vocabulary)
        ]
        faults += (unknown("symbol", symbol, method.units) for symbol in sorted(stand_in.symbols - method.units.keys()))
        try:
            for symbol in () if faults else stand_in.formulas:
                equation = stand_in_equation(symbol, method.units[symbol], symbol, question, stand_in)
                faults += faults_of_case(equation, method.units, vocabulary)
            if not faults:
                test = Refusal("test", unit="1", meaning="test", where=stand_in.where, takes=stand_in.takes)
                faults += faults_of_case(test, {**method.units, "test": "1"}, vocabulary)
                given = frozenset(stand_in.when.get("given", ())[:1])
                supplied = given.union(stand_in.when.get("typed", ()), stand_in.when.get("has", ()))
                method.plan(
                    {**method.usual_choices(), "given": given},
                    supplied,
                    tuple(stand_in.formulas),
                    [(question, stand_in)],
                )
        except InputError as error:
            faults += (problem.message for problem in error.problems)
        except ValueError as error:
            faults.append(str(error))
        yield from faults


def _lacking_rows(method: Method, cases: Sequence[Case]) -> Iterator[str]:
    """A table by one of the standard's own choices has a row for each word, or a case for the rest."""
    first_rows: dict[tuple[str, str], Case] = {}
    for case in cases:
        if isinstance(case, Equation) and (case.origin == "table" or case.tables):
            for name in case.when:
                first_rows.setdefault((case.symbol, name), case)
    for (symbol, name), first_row in first_rows.items():
        choice = method.vocabulary.words.get(name)
        if choice and choice.type == "choice" and choice not in method.standard.common.inputs:
            for word in _words_without_a_row(choice, first_row, [case for case in cases if case.symbol == symbol]):
                yield f"{symbol} has no row for {name} = {quoted(word)}. Add one, or a last case with refuse."


def _words_without_a_row(choice: Input, first_row: Case, cases: Sequence[Case]) -> list[str]:
    for case in cases:
        if choice.name not in case.when and case.when.keys() <= first_row.when.keys() and not case.where:
            return []
    rows = {word for case in cases for word in as_tuple(case.when.get(choice.name, ()))}
    return [word for word in choice.values if word not in rows]


def _faults_of_declarations(method: Method) -> Faults:
    standard, vocabulary, choices = method.standard, method.vocabulary, method.known_choices()
    for name, rule in vocabulary.rules.items():
        if standard.is_own(key := f"rules.{name}"):
            test = Refusal("test", unit="1", meaning="test", where=rule.condition or None, when=rule.when)
            yield key, faults_of_case(test, {**method.units, "test": "1"}, choices)
            yield key, faults_of_when(rule.unless, choices)
    for name, cases in vocabulary.derived.items():
        if standard.is_own(key := f"choices.{name}"):
            for case in cases:
                yield key, faults_of_when({**case.when, **case.unless}, choices)
                if bool(case.word) == bool(case.copies) or (case.copies and case.copies not in vocabulary.choices):
                    yield key, ["each case needs a word under is, or another choice's name under as."]
    for declared in vocabulary.inputs:
        if standard.is_own(key := f"inputs.{declared.name}"):
            yield key, faults_of_when(declared.only, choices)


def _faults_of_labels(method: Method) -> Faults:
    """The symbols that a user's standard groups, prints, or gives a role."""
    standard = method.standard
    if all(layer.shipped for layer in standard.layers):
        return
    named = {f"groups.{heading}": symbols for heading, symbols in standard.file.get("groups", {}).items()}
    named |= {f"printed.{symbol}": [symbol] for symbol in standard.notation.printed}
    named |= {f"life.{role}": [symbol] for role, symbol in standard.notation.life.items()}
    for key, symbols in named.items():
        if standard.is_own(key):
            yield key, _unknown_symbols(method, (symbol for symbol in symbols if "*" not in symbol))


def absent_plugins(method: Method) -> Iterator[Problem]:
    """What the standard names and no plugin supplies. An audit goes on without it, and what needs it is incomplete."""
    standard, registry = method.standard, method.registry
    yield from (standard.problem("criteria", reason) for reason in method.unavailable.values())
    for key, kind, name in _named_plugins(method):
        if registry.find(kind, name) is None:
            yield standard.problem(key, registry.absence(kind, name))
        elif kind == "procedure" and registry.thing(kind, name).compute is None:
            yield standard.problem(key, f"the procedure {name} gives no single value. Name one that does.")


def _named_plugins(method: Method) -> Iterator[tuple[str, str, str]]:
    """Each key of the standard that names a plugin, with the kind and the name."""
    standard = method.standard
    for symbol, cases in method.equations.items():
        yield from ((f"equations.{symbol}", "procedure", case.procedure) for case in cases if isinstance(case, Call))
    for name, settings in standard.notation.diagrams.items():
        yield f"diagrams.{name}", "diagram", settings.get("draw", name)
    for name, assumption in standard.assumptions.items():
        if assumption.question.procedure:
            yield f"assumptions.{name}", "worst_case", assumption.question.procedure
    for word, table in method.vocabulary.tables[""].items():
        if table.procedure:
            yield f"keys.{word}", "solver", table.procedure
    yield "duty", "damage_rule", standard.duty
    if standard.field.procedure:
        yield "field.procedure", "reduction", standard.field.procedure
