"""One definition for several load types: an equation with `for_each` stands for one equation for each row of a list."""

from collections.abc import Mapping, Sequence
from string import Template
from typing import Any, TypeAlias

from haigh.base.errors import unknown
from haigh.standards.entries import Keys

# Each row gives the text for the `${name}` places of an equation.
Rows: TypeAlias = Sequence[Mapping[str, str]]


def written_out(symbol: str, entry: Keys, lists: Mapping[str, Rows]) -> dict[str, Keys]:
    """The equations that an entry stands for, by their symbols. Raises ValueError for one that cannot be filled in."""
    if "for_each" not in entry:
        return {symbol: entry}
    if entry["for_each"] not in lists:
        raise ValueError(unknown("list under each", entry["for_each"], lists))
    rows = lists[entry["for_each"]]
    pattern = {key: value for key, value in entry.items() if key != "for_each"}
    equations = {_filled(symbol, row): _filled(pattern, row) for row in rows}
    if len(equations) < len(rows):
        raise ValueError('several rows give it the same symbol. Put a place into its name, as in "K_${load}".')
    return equations


def _filled(node: Any, row: Mapping[str, str]) -> Any:
    if isinstance(node, dict):
        return {_filled(key, row): _filled(value, row) for key, value in node.items()}
    if isinstance(node, list):
        return [_filled(value, row) for value in node]
    if not isinstance(node, str) or "$" not in node:
        return node
    try:
        return Template(node).substitute(row)
    except KeyError as error:
        raise ValueError(f"{unknown('place', error.args[0], row)} Each row of its list must fill it.") from None
    except ValueError:
        raise ValueError("a $ must start a place such as ${load}. Write $$ for the sign itself.") from None
