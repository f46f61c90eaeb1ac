"""Checking the names in a component that only a method can know: its margin set, options and given symbols."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from haigh.base.errors import Problem, unknown
from haigh.base.names import Location, field_name
from haigh.base.quantities import read_quantity
from haigh.components.source import Source
from haigh.standards.method import Method

Others = Callable[[], Sequence[Method]]


def problems_with_names(source: Source, method: Method, others: Others) -> Iterator[Problem]:
    """This reads the raw content, so that its findings join those of a file with other faults.

    A name that only one of the `others` knows is no error: one file serves several standards.
    """
    content, margins = source.content, method.standard.margins
    if isinstance(name := content.get("margins"), str) and name not in margins:
        yield Problem(source.label, "margins", unknown(f"margin set of {method.standard.id}", name, margins))
    for location, typed in _open_entries(content, ()):
        judge = _given_fault if location[-2] == "given" else _option_fault
        if fault := judge(str(location[-1]), typed, method, others):
            yield Problem(source.label, field_name(location, content), fault)


def _open_entries(node: Any, location: Location) -> Iterator[tuple[Location, Any]]:
    """Each entry of every table of options or given values."""
    for key, inner in node.items() if isinstance(node, Mapping) else enumerate(node):
        if key in ("given", "options") and isinstance(inner, Mapping):
            yield from (((*location, key, str(name)), typed) for name, typed in inner.items())
        elif key != "load" and isinstance(inner, Mapping | list) and len(location) < 3:
            yield from _open_entries(inner, (*location, key))


def _option_fault(name: str, typed: object, method: Method, others: Others) -> str | None:
    owners = [method] if name in method.options else [*others(), method]
    known = {name: option for owner in owners for name, option in owner.options.items()}
    if name not in known:
        return unknown("option", name, known)
    return (
        unknown("value", typed, known[name].values)
        if isinstance(typed, str) and typed not in known[name].values
        else None
    )


def _given_fault(symbol: str, typed: object, method: Method, others: Others) -> str | None:
    inputs = method.vocabulary.symbols
    # Most inputs are typed under their own key, where their sign and their relations are checked.
    if symbol in inputs and not inputs[symbol].may_be_given:
        key = inputs[symbol].shown_key
        return f"{symbol} is an input. Type it as {key}." if key else f"{symbol} is solved for, and cannot be given."
    if symbol not in method.units:
        if symbol in method.standard.fixed_symbols or any(symbol in other.units for other in others()):
            return None
        return unknown("symbol", symbol, method.units.keys() - inputs.keys())
    try:
        read_quantity(typed)
    except ValueError:
        return None  # the component's own check reports this
    try:
        read_quantity(typed, method.units[symbol])
    except ValueError as error:
        return str(error)
    return None
