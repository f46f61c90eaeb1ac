"""Names and keywords as people type them, and how a message names a place in a file."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from haigh.base.errors import quoted, unknown

MAX_NAME = 500
# The keys and list positions that lead to a value.
Location: TypeAlias = tuple[str | int, ...]
MISSING = "this key is missing. Add it."
EMPTY = "this is empty. Add at least one entry."
FURTHER_UP = "this key belongs further up. In TOML a key belongs to the last [header] above it, so move it."
_KINDS = {
    "text": "text in quotes",
    "switch": "true or false",
    "count": "a whole number",
    "number": "a finite number",
    "list": "a list. Write [[double brackets]] around a repeated table's name, or [ ] around the values",
    "table": "a table, such as { key = value }",
}


def must_be(kind: str, typed: object) -> str:
    return f"{quoted(typed)} must be {_KINDS[kind]}."


def checked_name(text: str) -> str:
    """A name without blanks at its ends. Raises ValueError for one that is empty, too long or not printable."""
    name = unicodedata.normalize("NFC", text).strip()
    if not name or len(name) > MAX_NAME:
        raise ValueError(f"a name must have 1 to {MAX_NAME} characters.")
    if not name.isprintable() and any(unicodedata.category(letter) in ("Cc", "Cs") for letter in name):
        raise ValueError("a name cannot hold line breaks or control characters. Remove them.")
    return name


def as_keyword(typed: str) -> str:
    return re.sub(r"[\s-]+", "_", typed.strip().lower())


def keyword(typed: object, what: str, words: Sequence[str]) -> str:
    """One of a fixed list of words, in any letter case, with blanks or hyphens for underscores."""
    text = f"{typed:g}" if type(typed) is float or (type(typed) is int and abs(typed) < 1e6) else typed
    if isinstance(text, str):
        fitting = [text] if text in words else [word for word in words if as_keyword(word) == as_keyword(text)]
        if len(fitting) == 1:
            return fitting[0]
    raise ValueError(unknown(what, typed, words))


def field_name(location: Sequence[str | int], content: object) -> str:
    """`section "shoulder", load 2, bending.mean`: a list's entry goes by its name, else by its number from 1."""
    text = ""
    for part in location:
        if isinstance(part, int):
            content = content[part] if isinstance(content, list) and part < len(content) else None
            name = content.get("name") if isinstance(content, Mapping) else None
            text += f" {quoted(name) if isinstance(name, str) else part + 1}, "
        else:
            content = content.get(part) if isinstance(content, Mapping) else None
            text += part[:60] if not text or text.endswith(" ") else f".{part[:60]}"
    return text.removesuffix(", ")


def location_of(field: str, content: object) -> Location:
    """The reverse of `field_name`, as far as it leads. An entry with no name may also be called `load "load 2"`."""
    location: Location = ()
    while field := field.lstrip(" ,."):
        if isinstance(content, list):
            names = (one.get("name") if isinstance(one, Mapping) else None for one in content)
            labels = (
                (index, label)
                for index, name in enumerate(names)
                for label in (quoted(name or f"{location[-1]} {index + 1}"), str(index + 1))
            )
            found = next((pair for pair in labels if f"{field},".startswith(f"{pair[1]},")), None)
            if found is None:
                break
            location, content, field = (*location, found[0]), content[found[0]], field[len(found[1]) :]
        else:
            word = re.split(r"[ ,.]", field, maxsplit=1)[0]
            location, field = (*location, word), field[len(word) :]
            content = content.get(word) if isinstance(content, Mapping) else None
    return location
