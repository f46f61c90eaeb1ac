"""The shipped standards and materials."""

from pathlib import Path

from haigh import hookimpl
from haigh.plugin import shipped


@hookimpl
def haigh_data() -> list[Path]:
    return [shipped("standards")]
