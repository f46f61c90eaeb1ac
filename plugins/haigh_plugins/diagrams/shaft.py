"""The shaft to scale, above its moment, torque, deflection and reserve."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from haigh import Axis, Panel, Picture, Result, SectionResult, Series
from haigh.plugin.records import StoredRecord
from haigh_plugins.beam.rechecking import solved_again
from haigh_plugins.beam.sketch import sketch
from haigh_plugins.beam.solution import extremes, in_service

_STEPS = 24


def picture(result: Result, section: SectionResult, settings: Mapping[str, str]) -> Picture | None:
    if not result.locations_of("shaft") or "E" not in result.locations_of("shaft")[0].values:
        return None
    solved, forces = solved_again(StoredRecord(result)), dict[str, float]()
    layout, solutions = solved.service.layout, solved.service.solutions
    for place in (place for place in result.locations_of("shaft") if place.kind == "drive"):
        force = math.hypot(place.values.get("drive_Fy", 0), place.values.get("drive_Fz", 0))
        forces[place.name] = max(forces.get(place.name, 0), force)
    drawing = sketch(solved.component.entry, settings.get("units", "si"), forces)
    assert drawing is not None
    across = drawing.x
    offsets = [np.linspace(0, length, _STEPS) for length in np.diff(layout.x)]
    x = np.concatenate([start + along for start, along in zip(layout.x, offsets, strict=False)])

    def along(curve: str) -> Any:
        each = ([in_service(getattr(one, curve)(*pair)) for pair in enumerate(offsets)] for one in solutions)
        return np.max(list(map(np.concatenate, each)), axis=0)

    torque = np.max([np.abs(extremes(one.torque)[:, :2]).max(axis=1) for one in solutions], axis=0)
    curves = [("Moment", "N*mm", along("moment_in")), ("Torque", "N*mm", np.repeat(torque, _STEPS))]
    curves = [*curves[: 1 + (torque.any() or layout.shaft.rotating)], ("Deflection", "mm", along("deflection_in"))]
    panels = [drawing]
    panels += (
        Panel(across, Axis(name, unit, low=0, high=1.15 * curve.max() or 1), [Series("", x, curve, "filled")])
        for name, unit, curve in curves
    )
    return Picture(
        (
            f"The {layout.shaft.table} to scale, with its largest loads and "
            "its reserve at each section. x is measured from the left end."
        ),
        [*panels, _reserves(result, across)],
    )


def _reserves(result: Result, across: Axis) -> Panel:
    placed = [section for section in result.sections if section.at is not None and math.isfinite(section.reserve)]
    known = [section for section in placed if section.verdict != "incomplete"]
    top = min(max((section.reserve for section in placed), default=1) * 1.6, 200)
    series = [Series("margin", [across.low or 0, across.high or 0], [1, 1], "mark")]
    for name, sections, style in (
        ("section", known, "hollow"),
        ("incomplete", [section for section in placed if section.verdict == "incomplete"], "open"),
        ("weakest", [section for section in known if section is result.weakest], "point"),
    ):
        if sections:
            reserves = np.clip([section.reserve for section in sections], 0.05, top)
            series.append(Series(name, [section.at or 0 for section in sections], reserves, style))
    low = max(min([0.9, *(section.reserve for section in placed)]) * 0.7, 0.05)
    return Panel(across, Axis("Factor over its margin", low=low, high=max(top, 10), logarithmic=True), series)
