"""What all steps of the pipeline that a plugin can supply have in common. The roles themselves are in `steps`."""

from dataclasses import dataclass
from typing import ClassVar


@dataclass(frozen=True)
class Named:
    # The kind of plugin that it is, as in an entry point's name.
    role: ClassVar[str] = ""

    # By which standards and records name it. Give a corrected step a new name.
    name: str
    title: str
