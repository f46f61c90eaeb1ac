"""haigh materials ..."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from haigh.base.errors import InputError
from haigh.cli.common import AsJson, System, Units, group, print_json, report

if TYPE_CHECKING:
    from haigh.components.library import LibraryRow

app = group("The material library: look into it, or register your company's.")


def _values(row: "LibraryRow") -> dict[str, dict[str, Any]]:
    """Each value in base units, with its source. A key of a company's own standard stays as it was typed."""
    from haigh.components.checking import read_row
    from haigh.standards.catalogue import common_vocabulary

    vocabulary = common_vocabulary()
    known, read = vocabulary.tables["material"], read_row(row, vocabulary)
    hidden = {one.word for one in vocabulary.inputs if one.procedure == "library"}
    units = {key: known[key].kept_in for key in row.values if key in known and known[key].is_number}
    return {
        key: {"value": read[key] if key in units else typed, "unit": units.get(key), "source": row.sources[key]}
        for key, typed in row.values.items()
        if key not in hidden
    }


def _bands(row: "LibraryRow") -> dict[float, dict[str, dict[str, Any]]]:
    """By the size up to which they hold, the values that depend on it."""
    rows = (
        replace(row, values={key: own[index] for key, own in row.banded.items()}) for index in range(len(row.limits))
    )
    return dict(zip(row.limits, map(_values, rows), strict=True))


def _size(limit: float, system: System) -> str:
    return _spelled({"value": limit, "unit": "mm"}, system)


def _spelled(entry: dict[str, Any] | None, system: System) -> str:
    from haigh.results.wording import quantity_text

    if entry is None:
        return ""
    return quantity_text(entry["value"], entry["unit"], system, 4) if entry["unit"] else str(entry["value"])


@app.command("list")
def list_materials(as_json: AsJson = False, units: Units = System.si) -> None:
    """List the materials."""
    from haigh.cli.views.screen import show, table
    from haigh.standards.catalogue import Catalogue

    library = {row.name: row for row in Catalogue().library.rows.values()}
    materials = {name: _values(row) for name, row in library.items()}
    if as_json:
        print_json({"materials": [{"name": name, "values": values} for name, values in materials.items()]})
        return
    rows = (
        (
            name,
            *(_spelled(values.get(key), units) for key in ("ultimate_strength", "yield_strength")),
            "".join(_size(limit, units) for limit in library[name].limits[:1]),
            next((entry["source"] for entry in values.values()), ""),
        )
        for name, values in materials.items()
    )
    show(table(["Name", ">Ultimate", ">Yield", ">Up to", "Source"], rows))


@app.command("show")
def show_material(name: Annotated[str, typer.Argument()], as_json: AsJson = False, units: Units = System.si) -> None:
    """Print a material's values, each with its source."""
    from haigh.cli.views.screen import show, table
    from haigh.standards.catalogue import Catalogue

    row = (library := Catalogue().library).find(name)
    if row is None:
        raise InputError.at("", "", library.unknown(name))
    values, bands = _values(row), _bands(row)
    if as_json:
        about = {"name": row.name, "condition": row.condition, "caution": row.caution}
        print_json(
            about | {"values": values, "bands": [{"up_to": limit, "values": own} for limit, own in bands.items()]}
        )
        return
    rows = (
        (key, "by size" if key in row.banded else _spelled(entry, units), entry["source"])
        for key, entry in values.items()
    )
    parts: list[Any] = [", ".join(filter(None, (row.name, row.condition))), table(["Key", "Value", "Source"], rows)]
    if bands:
        by_size = (
            (_size(limit, units), *(_spelled(own[key], units) for key in row.banded)) for limit, own in bands.items()
        )
        parts += ["", table([">Up to", *(f">{key}" for key in row.banded)], by_size)]
    show(*parts, *([f"Note: {row.caution}"] if row.caution else []))


@app.command()
def register(file: Annotated[Path, typer.Argument(help="A library's TOML file.")], as_json: AsJson = False) -> None:
    """Check a library of materials, and make its names known to this user."""
    from haigh.auditing.service import AuditService
    from haigh.authoring.trials import try_library
    from haigh.base import settings
    from haigh.base.files import read_toml

    names = [row.name for row in try_library(AuditService(), file.resolve())]
    settings.register("materials", [str(file.resolve())], file.resolve(), read_toml(file).digest)
    report(
        as_json,
        {"file": str(file.resolve()), "materials": names},
        f"Registered {len(names)} material(s): {', '.join(names[:12])}",
    )


@app.command()
def remove(file: Annotated[str, typer.Argument(help="The library's file.")], as_json: AsJson = False) -> None:
    """Forget a registered library. The file, and the records that it made, stay."""
    from haigh.base import settings

    path = settings.remove("materials", file)
    report(as_json, {"file": path}, f"{path} is no longer registered.")
