"""The last resort: any table, as text or as a workbook."""

from pathlib import Path

from haigh import ReadOptions, Recording, Solution
from haigh.plugin.files import open_lines
from haigh_plugins.readers import history_table


def read(path: Path, options: ReadOptions) -> Recording | Solution:
    file = open_lines(path, options.decimal)
    if options.wanted != "history":
        from haigh_plugins.readers import stress_table

        if options.wanted == "field" or stress_table.is_one(file.head()):
            return stress_table.read(file, options)
    return history_table.read(file, options)
