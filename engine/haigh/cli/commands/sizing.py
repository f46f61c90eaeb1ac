"""haigh size"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from haigh.base.errors import InputError
from haigh.cli.common import FAILED, AsJson, System, Units, group, print_json, refuse_to_overwrite, report

if TYPE_CHECKING:
    from haigh.results.result import Result
    from haigh.sizing.goal import Goal
    from haigh.sizing.sections import Sized

app = group()


@app.command()
def size(
    file: Annotated[Path, typer.Argument(help="A component file.")],
    criterion: Annotated[
        str | None, typer.Option(metavar="ID", help="Size for this one alone, not for every required check.")
    ] = None,
    target: Annotated[
        float | None, typer.Option(metavar="N", help="The factor to reach. By default the standard's margin.")
    ] = None,
    probability: Annotated[
        float | None, typer.Option(metavar="P", help="Size for this probability of failure, and not for the margins.")
    ] = None,
    section: Annotated[str | None, typer.Option(help="Only this section.")] = None,
    free: Annotated[
        str | None, typer.Option(metavar="DIMENSION", help="Change only this dimension, such as diameter or bore.")
    ] = None,
    keep_notch: Annotated[bool, typer.Option("--keep-notch", help="Keep the notch's radius and depth.")] = False,
    preferred: Annotated[
        str | None, typer.Option("--round", help='Round up to a step (5mm), a series (R20) or a list ("30mm,35mm").')
    ] = None,
    write: Annotated[Path | None, typer.Option(help="Save the resized component, with its comments.")] = None,
    allowed_load: Annotated[
        bool, typer.Option("--allowed-load", help="Instead, the scale on the loads that just passes.")
    ] = False,
    sensitivity: Annotated[
        bool, typer.Option("--sensitivity", help="Instead, what moves the governing factor most.")
    ] = False,
    standard: Annotated[
        str | None, typer.Option(metavar="ID|FILE", help="Use this standard instead of the component's.")
    ] = None,
    db: Annotated[str | None, typer.Option(hidden=True)] = None,  # scripts may pass it to every command
    as_json: AsJson = False,
    units: Units = System.si,
) -> None:
    """Find the least section that passes. Nothing is stored."""
    from haigh.auditing.service import AuditService
    from haigh.components.source import read_source
    from haigh.sizing.edits import write_with_comments
    from haigh.sizing.goal import Goal
    from haigh.sizing.preferred import rounding
    from haigh.sizing.search import UnreachedError
    from haigh.sizing.sections import size_all

    if (allowed_load or sensitivity) and (section or free or preferred or write):
        raise InputError.at("", "", "--section, --free, --round and --write are for sizing. Leave them out.")
    service = AuditService(criteria=[criterion.partition(".")[0]] if criterion else [])
    goal = Goal(service, read_source(file), [standard] if standard else [], criterion, target, probability)
    try:
        if allowed_load or sensitivity:
            _influences(goal, allowed_load, sensitivity, as_json)
            return
        sized = size_all(goal, section, free, keep_notch, rounding(preferred) if preferred else None)
    except UnreachedError as error:
        report(as_json, {"reached": False, "reason": str(error)}, f"Not reached: {error}")
        raise typer.Exit(FAILED) from None
    edits = {key: value for one in sized for key, value in one.edits.items()}
    after = goal.audit(edits)
    if write:
        refuse_to_overwrite(write)
        write_with_comments(file, write, edits, goal.assessment.component.data_files())
    _print_sizes(goal, sized, after, as_json, units, [f"Wrote {write}"] if write else [])


def _print_sizes(
    goal: "Goal", sized: "list[Sized]", after: "Result", as_json: bool, system: str, closing: list[str]
) -> None:
    from haigh.cli.views.screen import show, table
    from haigh.results.json_view import json_number, step_json
    from haigh.results.probability import facts, remarks
    from haigh.results.wording import checkable, quantity_text
    from haigh.sizing.closed_forms import closed_forms
    from haigh.sizing.wording import closing_notes, size_rows

    plugin = goal.method.plugins.get(goal.criterion or "")
    resized = [place for place in after.sections if place.name in {one.name for one in sized}]
    forms = [form for place in resized for form in closed_forms(plugin.thing, place)] if plugin else []
    notes = closing_notes(sized, after)
    chance = goal.chance({key: value for one in sized for key, value in one.edits.items()}) if goal.probability else {}
    if chance:
        forms, notes = [], [f"Probability {next(facts(chance))[1]}.", *remarks(chance), *notes]
    if as_json:
        rows: list[dict[str, Any]] = [
            {
                "name": one.name,
                "dimensions": one.dimensions,
                "before": one.before,
                "area_change": one.area_change,
                "limited_by": one.limited_by,
            }
            | {"check": one.trial.check, "value": json_number(one.trial.value), "required": one.trial.required}
            for one in sized
        ]
        closed = [step_json(traced, step.symbol) for step, traced in forms]
        print_json(
            {
                "reached": True,
                "dimensions": sized[0].dimensions,
                "sections": rows,
                "closed_forms": closed,
                "notes": notes,
                **{key: chance[key] for key in ("beta", "probability", "sampled") if key in chance},
                "result": after.to_json(),
            }
        )
        return

    show(table(*size_rows(sized, system)))
    for step, traced in forms:
        result = quantity_text(traced.numbers[step.symbol], step.unit, system)
        show(
            f"{step.case}: {step.symbol} = {step.formula}",
            f"  = {checkable(step, traced, system).text} = {result}  [{step.reference}]",
        )
    show(*notes, *(f"warning: {warning}" for warning in after.warnings), *closing)


def _influences(goal: "Goal", load: bool, sensitivity: bool, as_json: bool) -> None:
    from haigh.sizing.influences import allowed_load, load_scale_text, sensitivities
    from haigh.sizing.wording import cautious_notes

    document: dict[str, Any] = {"reached": True}
    lines = []
    if load:
        scale, trial = allowed_load(goal)
        document |= {"load_scale": scale, "check": trial.check, "required": trial.required}
        lines.append(load_scale_text(scale, trial))
        document["notes"] = cautious_notes(trial.questions)
        lines += document["notes"]
    if sensitivity:
        document |= (found := sensitivities(goal))
        lines.append(f"{found['check']} is {found['value']:.4g}, and needs {found['required']:g}.")
        lines.append("Its change in % for 1 % more of:")
        lines += [f"{row['percent_per_percent']:+8.3f}  {row['input']}" for row in found["sensitivities"][:12]]
        lines += [
            f"With {row['change']}: {row['value']:.4g} ({row['percent']:+.1f} %)" for row in found["improvements"]
        ]
    report(as_json, document, *lines)
