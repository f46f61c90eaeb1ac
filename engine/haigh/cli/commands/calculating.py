"""haigh calc"""

from pathlib import Path
from typing import Annotated

import typer

from haigh.base.errors import InputError
from haigh.cli.commands.auditing import finish
from haigh.cli.common import AsJson, Criteria, System, Units, exit_by, format_of, group

app = group()


def _stress(flag: str, purpose: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(flag, metavar="STRESS", help=purpose)
    return option


@app.command()
def calc(
    endurance_limit: Annotated[str, _stress("--endurance-limit", "The part's endurance limit, all factors included.")],
    ultimate: Annotated[str, _stress("--ultimate", "Ultimate strength.")],
    amplitude: Annotated[
        str | None, _stress("--amplitude", "Stress amplitude, notch factor included, such as 100MPa.")
    ] = None,
    mean: Annotated[str | None, _stress("--mean", "Mean stress. Zero if left out.")] = None,
    least: Annotated[str | None, _stress("--min", "The least stress, with --max in place of those two.")] = None,
    largest: Annotated[str | None, _stress("--max", "The largest stress.")] = None,
    yielding: Annotated[
        str | None, _stress("--yield", "Yield strength. Without it, yield checks are incomplete.")
    ] = None,
    fatigue_only: Annotated[bool, typer.Option("--fatigue-only", help="Make no yield check.")] = False,
    load_line: Annotated[
        str, typer.Option(help="proportional, constant_mean, constant_amplitude, all three as all, or closest_point.")
    ] = "proportional",
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the diagram, as .svg or .png.")] = None,
    margins: Annotated[str | None, typer.Option(help="One of the standard's margin sets.")] = None,
    standard: Annotated[str, typer.Option(metavar="ID|FILE", help="The standard.")] = "shigley-10",
    criterion: Criteria = None,
    db: Annotated[str | None, typer.Option(hidden=True)] = None,  # scripts may pass it to every command
    as_json: AsJson = False,
    units: Units = System.si,
) -> None:
    """Check one pair of stresses. Nothing is stored."""
    from haigh.api.calculator import ALL_LINES, diagram, flagged, quick_check
    from haigh.auditing.service import AuditService

    ending, service = format_of(plot, "svg", "png") if plot else "", AuditService(criteria=criterion or [])
    typed = {"amplitude": amplitude, "mean": mean, "min": least, "max": largest, "endurance_limit": endurance_limit}
    typed |= {"ultimate_strength": ultimate, "yield_strength": yielding, "margins": margins}
    try:
        lines = ALL_LINES if load_line == "all" else [load_line]
        results = [quick_check(service, typed | {"load_line": line}, standard, fatigue_only) for line in lines]
    except InputError as error:
        raise flagged(error) from None
    if plot:
        from haigh.base.files import write_atomically
        from haigh.reports.drawing import render

        if (picture := diagram(results, service, units)) is None:
            raise InputError.at("", "--plot", "this standard has no diagram for these values. Leave it out.")
        write_atomically(plot, render(picture, ending))
    if as_json or not results[1:]:
        finish(results, as_json, units)
        return
    from haigh.cli.views.comparison import load_lines
    from haigh.cli.views.screen import show

    show(*load_lines(results))
    exit_by(result.verdict for result in results)
