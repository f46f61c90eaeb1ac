"""haigh probability"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from haigh.base.errors import InputError
from haigh.cli.common import AsJson, System, Units, exit_by, format_of, group, print_json

if TYPE_CHECKING:
    from haigh.results.result import Result

app = group()


@app.command()
def probability(
    file: Annotated[Path, typer.Argument(help="A component file with a table of scatter.")],
    criterion: Annotated[
        str | None, typer.Option(metavar="ID", help="Failure by this one alone, not by any required check.")
    ] = None,
    standard: Annotated[
        str | None, typer.Option(metavar="ID|FILE", help="Use this standard instead of the component's.")
    ] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw the scatter on the Haigh plane, as .svg or .png.")] = None,
    plot_shares: Annotated[Path | None, typer.Option(help="Draw each variable's share, as .svg or .png.")] = None,
    db: Annotated[str | None, typer.Option(hidden=True)] = None,  # scripts may pass it to every command
    as_json: AsJson = False,
    units: Units = System.si,
) -> None:
    """Find the probability that a factor falls below 1. Nothing is stored."""
    from haigh.auditing.service import AuditService
    from haigh.components.source import read_source
    from haigh.pipeline.recording import result_of
    from haigh.results.probability import remarks

    plots = {name: path for name, path in (("scatter", plot), ("shares", plot_shares)) if path}
    for path in plots.values():
        format_of(path, "svg", "png")
    service, source = AuditService(criteria=[criterion.partition(".")[0]] if criterion else []), read_source(file)
    if "scatter" not in source.content:
        remedy = 'Add [scatter], with lines such as load = "10 %" and Se = "15 %".'
        raise InputError.at(source.label, "scatter", f"a probability needs it. {remedy}")
    result = result_of(service.assess(source, [standard] if standard else []), True, criterion)
    about, verdict = result.provenance.probability or {}, _verdict(result)
    if plots and "reason" not in about:
        _draw(result, plots, units)
    if as_json:
        head = {"component": result.component, "standard": result.standard, "verdict": verdict}
        head |= dict.fromkeys(("beta", "probability", "shares", "sampled"))
        figures = {key: value for key, value in about.items() if key != "cloud"}
        print_json(head | figures | {"notes": list(remarks(about)), "warnings": list(result.warnings)})
    else:
        from haigh.cli.views.result import headline, probability_of
        from haigh.cli.views.screen import show

        first = headline(result, verdict) if verdict else result.component
        show(first, *probability_of(about), *(f"warning: {warning}" for warning in result.warnings))
    exit_by([verdict or "pass"])


def _verdict(result: "Result") -> str | None:
    """Of the probability alone. There is none if no probability is required, and one was found."""
    from haigh.results.probability import CHECK

    if "reason" in (result.provenance.probability or {}):
        return "incomplete"
    return result.verdict_of_check(CHECK)


def _draw(result: "Result", plots: dict[str, Path], units: str) -> None:
    from haigh.reports.pictures import pictures_of, write_picture

    pictures = pictures_of(result, result.weakest, units, lambda _: None)
    if lacking := plots.keys() - pictures.keys():
        raise InputError.at("", "--plot", f"its likeliest failure has no diagram of the {min(lacking)}. Leave it out.")
    for name, path in plots.items():
        write_picture(path, pictures[name])
