"""haigh count"""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from haigh import InputError, hookimpl
from haigh.plugin import Command, DataFolder
from haigh.plugin.files import known_unit
from haigh.plugin.terminal import (
    AsJson,
    Column,
    DecimalMark,
    End,
    Residue,
    SkipRows,
    Start,
    format_of,
    print_json,
    progress_bar,
    read_excerpt,
    show,
    table,
    tell,
    write_atomically,
    write_picture,
)
from haigh_plugins.rainflow import binning
from haigh_plugins.rainflow.counting import METHODS, Samples
from haigh_plugins.rainflow.placing import placed_cycles

SHOWN = 20
_KEYS = ("range", "mean", "count", "from_sample", "to_sample")


@dataclass
class _Gathered:
    """What the command keeps of the cycles as they pass by."""

    lists_all: bool
    keeps_all: bool
    slope: float | None
    # In the order of _KEYS: all cycles, or the largest of each piece.
    rows: list[tuple[Any, ...]] = field(default_factory=list)
    kept: list[Samples] = field(default_factory=list)
    total: float = 0.0
    entries: int = 0
    # The logarithm of the sum of n * range**slope, which could overflow.
    log_power: float = -math.inf

    def add(self, cycles: Samples, places: Any) -> None:
        spans, _, counts = cycles
        self.total += float(counts.sum())
        self.entries += len(spans)
        listed = slice(None) if self.lists_all else spans.argpartition(-min(SHOWN, len(spans)))[-SHOWN:]
        self.rows += zip(*cycles[:, listed].tolist(), *places[:, listed].tolist(), strict=True)
        if self.keeps_all:
            self.kept.append(cycles.copy())
        if self.slope:
            top = spans.max()
            of_piece = np.log(counts @ (spans / top) ** self.slope) + self.slope * np.log(top)
            self.log_power = np.logaddexp(self.log_power, of_piece)


def count(
    file: Annotated[Path, typer.Argument(help="A table, a logger's file or .npy.")],
    column: Column = None,
    residue: Annotated[
        Residue, typer.Option(help="Whether the history happens once (half) or repeats.")
    ] = Residue.half,
    decimal: DecimalMark = None,
    skip_rows: SkipRows = 0,
    start: Start = None,
    end: End = None,
    keep_codes: Annotated[bool, typer.Option("--keep-codes", help="Take a number such as -999 as a sample.")] = False,
    matrix: Annotated[Path | None, typer.Option(help="Write the matrix of range and mean, as .csv.")] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw that matrix, as .svg or .png.")] = None,
    classes: Annotated[int, typer.Option(min=1, max=1000, help="About how many classes it has each way.")] = 32,
    slope: Annotated[float | None, typer.Option(help="Give the damage-equivalent load for this S-N slope.")] = None,
    equivalent_cycles: Annotated[float, typer.Option(help="The number of cycles of that load.")] = 1e7,
    as_json: AsJson = False,
) -> None:
    """Count a history's rainflow cycles, exactly and unbinned."""
    if slope is not None and not (1 <= slope <= 100 and 0 < equivalent_cycles < math.inf):
        raise InputError.at("", "--slope", "it lies between 1 and 100, and --equivalent-cycles above zero.")
    if matrix:
        format_of(matrix, "csv", inputs=[file])
    if plot:
        format_of(plot, "svg", "png", inputs=[file])
    history = DataFolder().signal(file, read_excerpt(column, decimal, skip_rows, start, end, keep_codes))
    gathered = _Gathered(as_json, bool(matrix or plot), slope)
    with progress_bar() as progress:
        for cycles, places in placed_cycles(history.chunks(progress), residue):
            if cycles.shape[1]:
                gathered.add(cycles, places)
    for notice in history.file.notices():
        tell(f"warning: {notice}")
    more: dict[str, Any] = {}
    if slope:
        span = math.exp((gathered.log_power - math.log(equivalent_cycles)) / slope)
        more["equivalent"] = {"range": span, "amplitude": span / 2, "slope": slope, "cycles": equivalent_cycles}
    if matrix or plot:
        if not gathered.kept:
            raise InputError.at(str(file), "", "it has no cycles, and so no matrix. Check its column.")
        more["matrix"] = _write_matrix(
            np.hstack(gathered.kept), classes, known_unit(history.channel.unit), matrix, plot
        )
    if as_json:
        about = {"file": str(file), **history.facts(), "residue": residue, "method": METHODS[residue]}
        listed = [dict(zip(_KEYS, row, strict=True)) for row in gathered.rows]
        print_json(about | {"total": gathered.total, **more, "cycles": listed})
        return
    show(f"{gathered.total:.12g} cycles in {history.samples} samples", METHODS[residue])
    if slope:
        show(f"Damage-equivalent range {span:.6g}, for {equivalent_cycles:g} cycles on a slope of {slope:g}")
    _show_largest(gathered)


def _show_largest(gathered: _Gathered) -> None:
    if gathered.rows:
        largest = sorted(gathered.rows, reverse=True)[:SHOWN]
        cells = ([*(f"{value:.6g}" for value in row[:3]), *map(str, row[3:])] for row in largest)
        show("", table([">Range", ">Mean", ">Count", ">From sample", ">To sample"], cells))
    if gathered.entries > SHOWN:
        show(f"These are the {SHOWN} largest. --json prints them all.")


def _write_matrix(cycles: Samples, classes: int, unit: str, csv: Path | None, plot: Path | None) -> dict[str, Any]:
    matrix = binning.binned(cycles, classes)
    if plot:
        write_picture(plot, binning.picture(matrix, unit))
    if csv:
        write_atomically(csv, binning.as_csv(matrix, unit).encode())
    return {key: values.tolist() for key, values in matrix._asdict().items()}


@hookimpl
def haigh_commands() -> list[Command]:
    return [Command("count", "Count a history's rainflow cycles", count)]
