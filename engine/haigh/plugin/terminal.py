"""For commands: haigh's own options, and its ways to print and to write files."""

from haigh.base.files import write_atomically
from haigh.cli.common import (
    AsJson,
    Column,
    DecimalMark,
    End,
    Residue,
    SkipRows,
    Start,
    format_of,
    print_json,
    read_excerpt,
    tell,
)
from haigh.cli.views.progress import progress_bar
from haigh.cli.views.screen import show, table
from haigh.reports.pictures import write_picture

__all__ = [
    "AsJson",
    "Column",
    "DecimalMark",
    "End",
    "Residue",
    "SkipRows",
    "Start",
    "format_of",
    "print_json",
    "progress_bar",
    "read_excerpt",
    "show",
    "table",
    "tell",
    "write_atomically",
    "write_picture",
]
