"""haigh standards ..."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from haigh.base.errors import InputError, Problem, collecting
from haigh.cli.common import AsJson, group, print_json, report, tell

app = group("The standards: list them, or write and register your company's.")

Named = Annotated[str, typer.Argument(metavar="ID|FILE")]


@app.command("list")
def list_standards(as_json: AsJson = False) -> None:
    """List the shipped and the registered standards."""
    from haigh.cli.views.screen import show, table
    from haigh.standards.catalogue import Catalogue

    catalogue, rows = Catalogue(), []
    problems: list[Problem] = []
    for name in catalogue.ids():
        with collecting(problems):
            standard = catalogue.load(path := catalogue.locate(name, Path(), "", ""))
            origin = "shipped" if name in catalogue.shipped else str(path)
            rows.append(
                {"id": name, "title": standard.file["title"], "margins": list(standard.margins), "origin": origin}
            )
    if as_json:
        print_json({"standards": rows})
    else:
        cells = ((row["id"], row["title"], ", ".join(row["margins"]), row["origin"]) for row in rows)
        show(table(["Id", "Title", "Margin sets", "Origin"], cells))
    for problem in problems:
        tell(f"warning: {problem}")


@app.command("show")
def show_standard(name: Named, as_json: AsJson = False) -> None:
    """Print a standard with all that it extends, and the file that each value comes from."""
    from haigh.auditing.service import AuditService
    from haigh.cli.views.screen import show
    from haigh.cli.views.standard import standard_json, standard_view

    method = AuditService().method(name, field="")
    if as_json:
        print_json(standard_json(method))
    else:
        show(*standard_view(method))


@app.command()
def new(
    name: Annotated[str, typer.Argument(metavar="ID")],
    extends: Annotated[str, typer.Option(metavar="ID|FILE", help="The standard to start from.")] = "shigley-10",
    as_json: AsJson = False,
) -> None:
    """Write a commented company standard to ID.toml."""
    import os

    from haigh.auditing.service import AuditService
    from haigh.authoring.scaffolds import template, write_new
    from haigh.base.models import validate
    from haigh.standards.schema import StandardFile

    path = Path(name.removesuffix(".toml") + ".toml")
    service = AuditService()
    service.catalogue.require_free(validate(StandardFile, {"id": path.stem, "title": ""}, "").id, "")
    parent = service.method(extends, field="--extends").standard
    margins = "\n".join(
        f"[margins.{json.dumps(name)}]\n".replace('"', "" if name.isidentifier() else '"')
        + "".join(f"{key if key.isidentifier() else json.dumps(key)} = {value}\n" for key, value in values.items())
        for name, values in parent.margins.items()
    )
    base = os.path.relpath(extends, path.parent) if extends.lower().endswith(".toml") else extends
    write_new(path, template("standard.toml.txt", {"@ID": path.stem, "@PARENT": json.dumps(base), "@MARGINS": margins}))
    report(as_json, {"file": str(path)}, f"Wrote {path}. Edit it, then run: haigh standards register {path}")


@app.command()
def check(name: Named, as_json: AsJson = False) -> None:
    """Check a standard's equations and criteria, and run its examples."""
    from haigh.auditing.service import AuditService
    from haigh.authoring.trials import try_standard

    method, passed = try_standard(AuditService(), name)
    lowered = [f"Note: {text}" for texts in method.standard.lowered.values() for text in texts.values()]
    report(as_json, {"id": method.standard.id, "passed": passed, "notes": lowered}, *passed, *lowered)


@app.command()
def register(file: Annotated[Path, typer.Argument()], as_json: AsJson = False) -> None:
    """Check a standard, and make it known by its id to this user."""
    from haigh.auditing.service import AuditService
    from haigh.authoring.trials import try_standard
    from haigh.base import settings

    if file.suffix.lower() != ".toml":
        raise InputError.at(str(file), "", "a standard is a .toml file. Give its path.")
    service = AuditService()
    method, passed = try_standard(service, str(file))
    standard = method.standard
    service.catalogue.require_free(standard.id, str(file))
    holder = service.catalogue.registered.get(standard.id)
    if holder and Path(holder["path"]) != file.resolve():
        raise InputError.at(str(file), "id", f"{holder['path']} has this id. Choose another, or remove that one first.")
    settings.register("standards", [standard.id], file.resolve(), standard.layers[-1].digest)
    done = f"Registered {standard.id}. Use it with: haigh audit FILE --standard {standard.id}"
    report(as_json, {"id": standard.id, "digest": standard.digest, "passed": passed}, *passed, done)


@app.command()
def remove(name: Annotated[str, typer.Argument(metavar="ID")], as_json: AsJson = False) -> None:
    """Forget a registered standard. The file, and the records that it made, stay."""
    from haigh.base import settings

    path = settings.remove("standards", name)
    report(as_json, {"removed": name, "file": path}, f"{path} is no longer registered.")


@app.command()
def diff(
    first: Named,
    second: Annotated[
        str | None, typer.Argument(metavar="[ID|FILE]", help="Without it, what the first changes in its parent.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Print the margins, options, tables and equations in which two standards differ."""
    from haigh.cli.views.screen import show, table
    from haigh.standards.catalogue import Catalogue
    from haigh.standards.differences import differences
    from haigh.standards.resolving import resolve

    catalogue = Catalogue()
    standards = [catalogue.load(catalogue.locate(name, Path(), "", "")) for name in (first, second) if name]
    if second is None and not standards[0].file.get("extends"):
        raise InputError.at("", "", f"{first} extends nothing. Name a second standard.")
    a, b = standards if second else (resolve(standards[0].layers[:-1]), standards[0])
    found = differences(a, b)
    if as_json:
        print_json({"a": a.id, "b": b.id, "differences": found})
    else:
        rows = ((row["key"], _only_in(row["a"], row["b"]), _only_in(row["b"], row["a"])) for row in found)
        show(table(["Key", a.id, b.id], rows) if found else "They do not differ.")


def _only_in(own: Any, other: Any) -> str:
    """Of a list, the entries that the other side lacks."""
    if not isinstance(own, list | tuple):
        return "-" if own is None else str(own)

    def spelled(entry: Any) -> str:
        if not isinstance(entry, dict) or "symbol" not in entry:
            return str(entry)
        condition = f" if {entry['if']}" if "if" in entry else ""
        return f"{entry.get('formula', 'no value')}{condition} [{entry.get('reference', entry.get('refuse'))}]"

    return "\n".join(spelled(entry) for entry in own if entry not in (other or ())) or "-"
