"""A record's pictures, from the diagrams that its standard declared."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from haigh.base.errors import failure
from haigh.base.files import write_atomically
from haigh.base.units import handy_unit, parse_unit
from haigh.extensions.diagram import Axis, Panel, Picture
from haigh.extensions.registry import Registry
from haigh.results.places import SectionResult
from haigh.results.result import Result


def pictures_of(
    result: Result,
    section: SectionResult,
    system: str,
    warn: Callable[[str], None],
    registry: Registry | None = None,
    most: int | None = None,
) -> dict[str, Picture]:
    """By name, the main one first, in the units to be shown. `warn` is told of each diagram that fails."""
    found: dict[str, Picture] = {}
    registry = registry or Registry()
    for name, settings in result.notation.diagrams.items():
        if len(found) == most:
            break
        try:
            diagram = registry.thing("diagram", settings.get("draw", name))
            if picture := diagram.draw(result, section, {**settings, "units": system}):
                found[name] = in_units(picture, system)
        except (Exception, SystemExit) as error:  # other people's code may fail in any way
            warn(failure(f"the diagram {name}", error))
    return found


def in_units(picture: Picture, system: str) -> Picture:
    return replace(picture, panels=[_shown(panel, system) for panel in picture.panels])


def _shown(panel: Panel, system: str) -> Panel:
    across, up = (parse_unit(handy_unit(axis.unit, system)).from_base for axis in (panel.x, panel.y))
    series = []
    for one in panel.series:
        x, y = np.broadcast_arrays(np.array(one.x, float, ndmin=1), np.array(one.y, float, ndmin=1))
        series.append(replace(one, name=str(one.name), x=across(x.ravel()), y=up(y.ravel())))
    return replace(panel, x=_axis(panel.x, system), y=_axis(panel.y, system), series=series)


def _axis(axis: Axis, system: str) -> Axis:
    unit = handy_unit(axis.unit, system)
    low, high = (None if end is None else float(parse_unit(unit).from_base(end)) for end in (axis.low, axis.high))
    label = axis.label if unit == "1" else f"{axis.label} ({unit.replace('*', '·')})"
    return replace(axis, label=label, unit=unit, low=low, high=high)


def write_picture(path: Path, picture: Picture) -> None:
    """As SVG or PNG, by the end of the name. Its values must be in the units of its axes' labels."""
    from haigh.reports.drawing import render

    write_atomically(path, render(picture, path.suffix.lower()[1:]))
