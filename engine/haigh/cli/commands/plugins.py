"""haigh plugins ..."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from haigh.base.errors import InputError
from haigh.cli.common import AsJson, group, print_json, report, tell

if TYPE_CHECKING:
    from haigh.extensions.loading import Plugin

app = group("Criteria and other plugins: list them, or write and register your own.")

PluginFile = Annotated[
    Path, typer.Argument(metavar="FILE", help="A Python file. It is run, so it must be one that you trust.")
]
Against = Annotated[str, typer.Option("--standard", metavar="ID|FILE", help="The standard whose symbols it reads.")]
Name = Annotated[str, typer.Argument(metavar="ID")]


def _about(plugin: "Plugin") -> dict[str, Any]:
    checks = list(dict.fromkeys(check.key for check in plugin.thing.checks)) if plugin.kind == "criterion" else []
    return {"id": plugin.name, "kind": plugin.kind, "checks": checks} | vars(plugin.stamp())


@app.command("list")
def list_plugins(as_json: AsJson = False) -> None:
    """List what plugins supply, and any plugin that could not be loaded."""
    from haigh.cli.views.screen import show, table
    from haigh.extensions.hooks import HOOK_VERSION
    from haigh.extensions.loading import KINDS
    from haigh.extensions.registry import Registry

    registry = Registry()
    plugins, *others = ([_about(plugin) for plugin in registry.every(kind).values()] for kind in KINDS)
    rest = [row for rows in others for row in rows]
    if as_json:
        print_json({"hook_version": HOOK_VERSION, "plugins": plugins, "others": rest, "failures": registry.failures})
    else:
        columns = ("id", "kind", "title", "origin", "version")
        show(
            table(
                [column.capitalize() for column in columns],
                ([row[key] for key in columns] for row in (*plugins, *rest)),
            )
        )
    for name, failure in registry.failures.items():
        tell(f"warning: {name}: {failure}")


@app.command("show")
def show_plugin(name: Name, as_json: AsJson = False) -> None:
    """Print a criterion's equations."""
    from haigh.cli.views.definitions import case_lines
    from haigh.cli.views.screen import show
    from haigh.extensions.registry import Registry
    from haigh.standards.differences import case_json

    registry = Registry()
    if (plugin := registry.find("criterion", name)) is None:
        raise InputError.at("", "", registry.absence("criterion", name))
    if as_json:
        print_json(_about(plugin) | {"equations": [case_json(case) for case in plugin.thing.equations]})
    else:
        show(f"{name}: {plugin.thing.title}", f"From {plugin.origin} {plugin.version}, digest {plugin.digest[:12]}")
        show(*case_lines(plugin.thing.equations))


@app.command()
def new(name: Name, as_json: AsJson = False) -> None:
    """Write a working, commented criterion to ID.py."""
    from haigh.authoring.scaffolds import template, write_new
    from haigh.extensions.criterion import check_id

    path = Path(name.removesuffix(".py") + ".py")
    try:
        check_id(path.stem)
    except ValueError as error:
        raise InputError.at("", "ID", str(error)) from None
    write_new(path, template("criterion.py.txt", {"acme_line": path.stem}))
    report(as_json, {"file": str(path)}, f"Wrote {path}. Edit it, then run: haigh plugins register {path}")


@app.command()
def check(file: PluginFile, standard: Against = "shigley-10", as_json: AsJson = False) -> None:
    """Test a criterion: references, units, symbols, its examples, and how it answers to load."""
    from haigh.authoring.trials import try_plugin

    plugins, passed = try_plugin(file.resolve(), standard)
    report(as_json, {"plugins": list(map(_about, plugins)), "passed": passed}, *passed)


@app.command()
def register(file: PluginFile, standard: Against = "shigley-10", as_json: AsJson = False) -> None:
    """Check a criterion and trust it, for this user and for as long as the file stays the same."""
    from haigh.authoring.trials import try_plugin
    from haigh.base import settings

    plugins, passed = try_plugin(file.resolve(), standard)
    names = [plugin.name for plugin in plugins]
    settings.register("plugins", names, file.resolve(), plugins[0].digest)
    use = f" Use it with: haigh audit FILE --criterion {names[0]}" * (plugins[0].kind == "criterion")
    done = f"Registered {', '.join(names)}.{use}"
    report(as_json, {"plugins": list(map(_about, plugins)), "passed": passed}, *passed, done)


@app.command()
def remove(name: Name, as_json: AsJson = False) -> None:
    """Stop trusting a registered file. The file, and the records that it made, stay."""
    from haigh.base import settings

    path = settings.remove("plugins", name)
    report(as_json, {"removed": name, "file": path}, f"{path} is no longer registered.")
