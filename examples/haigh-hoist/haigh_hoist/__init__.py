"""The hook haigh_data: the standard that names the steps of this package."""

from pathlib import Path

from haigh import hookimpl


@hookimpl
def haigh_data() -> list[Path]:
    return [Path(__file__).with_name("data")]
