"""For readers and load kinds: signals, and tables as people save them."""

from haigh.base.files import Progress, declared_encoding, file_sha256, read_bytes
from haigh.base.quantities import LARGEST
from haigh.datafiles.opening import ReaderError
from haigh.datafiles.signals import Signal
from haigh.extensions.reader import COMPONENTS, Block, Cells, Mesh
from haigh.tables.rows import LeftOut, Spelling, joined, scan
from haigh.tables.sheets import open_lines
from haigh.tables.text import (
    BLANKS,
    DECIMAL_CURE,
    Decimals,
    DoubtError,
    Lines,
    TextFile,
    find_decimals,
    find_delimiter,
    is_summary,
    looks_numeric,
    read_number,
    split,
    usual_width,
)
from haigh.tables.titles import (
    bare_unit,
    blank_titles,
    is_load_unit,
    known_unit,
    name_and_unit,
    seconds_in,
    split_header,
    units_mentioned,
)

__all__ = [
    "BLANKS",
    "COMPONENTS",
    "DECIMAL_CURE",
    "LARGEST",
    "Block",
    "Cells",
    "Decimals",
    "DoubtError",
    "LeftOut",
    "Lines",
    "Mesh",
    "Progress",
    "ReaderError",
    "Signal",
    "Spelling",
    "TextFile",
    "bare_unit",
    "blank_titles",
    "declared_encoding",
    "file_sha256",
    "find_decimals",
    "find_delimiter",
    "is_load_unit",
    "is_summary",
    "joined",
    "known_unit",
    "looks_numeric",
    "name_and_unit",
    "open_lines",
    "read_bytes",
    "read_number",
    "scan",
    "seconds_in",
    "split",
    "split_header",
    "units_mentioned",
    "usual_width",
]
