"""What the records and files of earlier releases left unsaid. It is data, under standards/earlier."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from haigh.base.files import read_toml
from haigh.base.paths import shipped


@cache
def unsaid_in(release: str) -> Mapping[str, Any]:
    return read_toml(shipped("standards") / "earlier" / f"{release}.toml").content


def renamed_keys() -> Mapping[str, str]:
    """The current name of each table that a standard or a record of 0.2.0 calls otherwise."""
    renamed: Mapping[str, str] = unsaid_in("0.2.0")["renamed"]
    return renamed


def with_current_keys(content: Mapping[str, Any]) -> Mapping[str, Any]:
    """A standard's file or a record's notation, with its tables under their current names."""
    current = dict(content)
    for old, new in renamed_keys().items():
        if isinstance(current.get(old), dict) and isinstance(current.get(new, {}), dict):
            current[new] = current.pop(old) | current.get(new, {})
    return current
