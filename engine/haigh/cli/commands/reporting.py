"""The commands that make documents: report, plot and selftest."""

import platform
from pathlib import Path
from typing import Annotated

import typer

from haigh import __version__
from haigh.base.errors import InputError, unknown
from haigh.cli.common import (
    DEFAULT_DATABASE,
    FAILED,
    AsJson,
    Database,
    RecordName,
    System,
    Units,
    format_of,
    group,
    print_json,
    report,
    tell,
)

app = group()

Output = Annotated[Path, typer.Option("--output", "-o", help="The file to write. Its ending gives the format.")]


@app.command("report")
def write_report(
    name: Annotated[
        str, typer.Argument(metavar="RECORD|REVIEW", help="A record, a component for its latest, or a review.")
    ],
    output: Output,
    full: Annotated[bool, typer.Option("--full", help="Every section in full, not only the governing one.")] = False,
    branding: Annotated[
        Path | None, typer.Option(envvar="HAIGH_BRANDING", help="A TOML file with your company's name and logo.")
    ] = None,
    db: Database = DEFAULT_DATABASE,
    as_json: AsJson = False,
    units: Units = System.si,
) -> None:
    """Write the calculation report as PDF or HTML."""
    from haigh.base.files import write_atomically
    from haigh.reports.branding import read_branding
    from haigh.reports.gathering import gather
    from haigh.store import reading

    ending, brand = format_of(output, "pdf", "html"), read_branding(branding)
    with reading(db) as store:
        content, export = gather(store, name, brand, units, full)
    if ending == "pdf":
        from haigh.reports.pdf import pdf

        write_atomically(output, pdf(content, brand, export, lambda message: tell(f"warning: {message}")))
    else:
        from haigh.reports.html import html

        write_atomically(output, html(content, brand, export))
    report(as_json, {"file": str(output)}, f"Wrote {output}")


@app.command()
def plot(
    record: RecordName,
    output: Output,
    diagram: Annotated[
        str | None,
        typer.Option(
            help="One of its standard's, such as haigh, shaft, sn, strain or spectrum. By default the main one."
        ),
    ] = None,
    section: Annotated[str | None, typer.Option(help="By default the weakest.")] = None,
    db: Database = DEFAULT_DATABASE,
    as_json: AsJson = False,
    units: Units = System.si,
) -> None:
    """Draw a diagram as SVG or PNG."""
    from haigh.base.files import write_atomically
    from haigh.reports.drawing import render
    from haigh.reports.pictures import pictures_of
    from haigh.reviews.soundness import require_sound
    from haigh.store import reading
    from haigh.store.archive import export

    ending = format_of(output, "svg", "png")
    with reading(db) as store:
        result = store.record(record)
        require_sound(export(store, [str(result.record)]), store.label)
    named = [place for place in result.sections if place.name == section]
    if section and not named:
        raise InputError.at("", "--section", unknown("section", section, (place.name for place in result.sections)))
    drawn = pictures_of(
        result,
        min(named, key=lambda place: place.reserve, default=result.weakest),
        units,
        lambda text: tell(f"warning: {text}"),
    )
    if not drawn:
        raise InputError.at("", "", "this record has no diagram: its standard declares none, or it lacks the values.")
    if (chosen := diagram or next(iter(drawn))) not in drawn:
        raise InputError.at("", "--diagram", unknown("diagram of this record", chosen, drawn))
    write_atomically(output, render(drawn[chosen], ending))
    report(as_json, {"file": str(output), "diagram": chosen, "diagrams": list(drawn)}, f"Wrote {output}")


@app.command()
def selftest(
    everything: Annotated[bool, typer.Option("--all", help="Also the independent calculations.")] = False,
    equations: Annotated[
        bool, typer.Option("--equations", help="Instead list every equation, and what reaches it.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Run the published examples on this installation, and print each value beside ours."""
    import numpy

    from haigh.auditing.service import AuditService
    from haigh.authoring.selftest import equations_page, run_examples
    from haigh.cli.views.screen import show, table, text, verdict_text
    from haigh.results.json_view import json_number

    if equations:
        print(equations_page(AuditService()), end="")
        return
    tried = list(run_examples(AuditService(), published_only=not everything))
    found = [one for example in tried for one in example.comparisons]
    failed = sum(not one.agrees for one in found)
    machine = f"Python {platform.python_version()}, {platform.system()} {platform.machine()}"
    setting = f"haigh {__version__}, NumPy {numpy.__version__}, {machine}"
    if as_json:
        rows = [
            {
                "example": example.example.name,
                "source": example.example.source,
                "published": example.example.published,
                "symbol": one.symbol,
                "printed": one.printed,
                "ours": one.ours,
            }
            | {"difference": json_number(one.difference), "tolerance": one.tolerance, "agrees": one.agrees}
            for example in tried
            for one in example.comparisons
        ]
        print_json({"installation": setting, "failed": failed, "values": rows})
    else:
        for example in tried:
            cells = (
                (
                    one.symbol,
                    one.printed,
                    one.ours,
                    f"{one.difference:+.2%}",
                    f"{100 * one.tolerance:.2g}%",
                    verdict_text("pass" if one.agrees else "fail"),
                )
                for one in example.comparisons
            )
            header = [
                "Value",
                ">Printed" if example.example.published else ">Independent",
                ">Ours",
                ">Difference",
                ">Allowed",
                "",
            ]
            show(text(f"{example.example.name}: {example.example.source}", "bold"), table(header, cells), "")
        show(setting, f"{len(found) - failed} of {len(found)} values in {len(tried)} examples agree.")
    if failed:
        raise typer.Exit(FAILED)
