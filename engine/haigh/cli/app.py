"""The commands, gathered into one program."""

from typing import Annotated

import typer
from typer.completion import get_completion_inspect_parameters, install_callback, show_callback

from haigh import __version__
from haigh.cli.commands import (
    assurance,
    auditing,
    calculating,
    field,
    inspecting,
    keys,
    materials,
    plugins,
    probability,
    records,
    reporting,
    review,
    schema,
    serving,
    sizing,
    standards,
)
from haigh.cli.common import group
from haigh.cli.plugin_commands import ProgramWithPlugins

get_completion_inspect_parameters()  # makes the shells known
app = group("Fatigue checks of machine parts, with a record that a reviewer can trust.", ProgramWithPlugins)
for commands in (
    serving.app,
    auditing.app,
    calculating.app,
    sizing.app,
    probability.app,
    field.app,
    inspecting.app,
    records.app,
    reporting.app,
    assurance.app,
    schema.app,
):
    app.add_typer(commands)
for name, commands in (
    ("review", review.app),
    ("keys", keys.app),
    ("plugins", plugins.app),
    ("standards", standards.app),
    ("materials", materials.app),
):
    app.add_typer(commands, name=name)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"haigh {__version__}")
        raise typer.Exit


@app.callback()
def _main(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
    install_completion: Annotated[
        bool, typer.Option("--install-completion", callback=install_callback, help="Set up completion for this shell.")
    ] = False,
    show_completion: Annotated[
        bool, typer.Option("--show-completion", callback=show_callback, help="Print the script of that completion.")
    ] = False,
) -> None:
    pass
