"""A reader of one format of histories or FE results, and what it gives."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

from numpy.typing import ArrayLike

COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "zx")


@dataclass(frozen=True)
class ReadOptions:
    """What the user has said about a file."""

    # history or field. It is empty under haigh inspect, where the file decides.
    wanted: str = ""
    decimal: str | None = None
    skip_rows: int = 0
    array: str | None = None


class Block(NamedTuple):
    """Some rows of numbers, with where they came from."""

    values: Any
    # In a text file, the line of each.
    rows: Any = None
    # The share of the file that has been read.
    done: float = 0.0


@dataclass(frozen=True)
class Channel:
    name: str
    # As the file spells it.
    unit: str = ""
    _: KW_ONLY
    # Seconds from one sample to the next, where no channel holds the time.
    interval: float | None = None
    # time, or count for a running number. Such a channel is no signal.
    clock: Literal["", "time", "count"] = ""
    # False for a column of words.
    is_numeric: bool = True
    other_names: Sequence[str] = ()
    # Units that the file mentions, and that may be this channel's.
    hints: Sequence[str] = ()


@dataclass(frozen=True)
class Recording:
    channels: Sequence[Channel]
    # Takes the indices of some channels. It gives arrays with a row for each sample and a column for each of those.
    chunks: Callable[[Sequence[int]], Iterable[ArrayLike | Block]]
    _: KW_ONLY
    # These two are looked at after the chunks, so they may grow meanwhile. A notice is shown as a warning.
    left_out: Iterable[str] = ()
    notices: Iterable[str] = ()


class Cells(NamedTuple):
    """As VTK keeps them: the indices of all cells' points in one row, where each cell ends, and its type."""

    connectivity: Any
    offsets: Any
    types: Any


class Mesh(NamedTuple):
    """The numbers of a model's nodes, their coordinates, and a function that reads its cells."""

    nodes: Any
    points: Any
    cells: Callable[[], Cells]


@dataclass(frozen=True)
class State:
    """The stresses of one instant or load case."""

    title: str
    # It gives arrays with a row for each place: its labels, then COMPONENTS; if harmonic, then their imaginary parts.
    chunks: Callable[[], Iterable[ArrayLike | Block]]
    # What the labels are, such as node, element and point; or x, y and z.
    labels: Sequence[str] = ("node",)
    unit: str = ""
    _: KW_ONLY
    # The solver's own number.
    step: int | None = None
    # A mode has no scale, and half_harmonic lacks its real or its imaginary part.
    kind: Literal["load", "harmonic", "half_harmonic", "mode"] = "load"
    # The words that some labels' numbers stand for.
    words: Mapping[float, str] = field(default_factory=dict)
    mesh: Callable[[], Mesh] | None = None


@dataclass(frozen=True)
class Solution:
    states: Sequence[State]
    _: KW_ONLY
    left_out: Iterable[str] = ()
    notices: Iterable[str] = ()


@dataclass(frozen=True)
class Reader:
    name: str
    title: str
    # Takes the file's first 64 kB.
    recognises: Callable[[bytes], bool]
    # It raises InputError for a file that it cannot read with certainty.
    read: Callable[[Path, ReadOptions], Recording | Solution]
    _: KW_ONLY
    # It is asked only when no other reader knows the file.
    last_resort: bool = False
