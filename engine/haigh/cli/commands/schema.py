"""haigh schema"""

import json
from enum import StrEnum
from typing import Annotated

import typer

from haigh.cli.common import group

app = group()


class Kind(StrEnum):
    component = "component"
    standard = "standard"
    result = "result"


@app.command()
def schema(
    kind: Annotated[Kind, typer.Argument()] = Kind.component,
    standard: Annotated[str, typer.Option(metavar="ID|FILE", help="Whose inputs a component has.")] = "shigley-10",
    as_json: Annotated[bool, typer.Option("--json", hidden=True)] = True,
) -> None:
    """Print a JSON Schema, with which an editor completes and checks a file."""
    from haigh.auditing.service import AuditService
    from haigh.authoring.schemas import component_schema, standard_schema
    from haigh.results.schema import results_schema

    service = AuditService()
    if kind == Kind.component:
        made = component_schema(service.method(standard))
    elif kind == Kind.standard:
        made = standard_schema(service.registry)
    else:
        made = results_schema(service.method(standard).standard.notation.assemblies)
    print(json.dumps({"$schema": "https://json-schema.org/draft/2020-12/schema"} | made, indent=1))
