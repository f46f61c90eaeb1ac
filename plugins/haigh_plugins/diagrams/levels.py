"""An S-N curve of any shape, from the record's own formula, with the section's spectrum on it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from haigh import Axis, Panel, Picture, Result, SectionResult, Series
from haigh.plugin.records import replayed
from haigh_plugins.diagrams.life import most_loaded


def picture(result: Result, section: SectionResult, settings: Mapping[str, str]) -> Picture | None:
    level, life, traced = settings["level"], settings["life"], most_loaded(result, section).trace
    places = [place for place in result.sections if place.name == section.name and level in place.values]
    if life not in traced.steps or not any(place.values[level] > 0 for place in places):
        return None
    along = np.geomspace(1, 1e4, 1500)
    lives = replayed(traced, {level: along}, life) + 0 * along
    stresses, counts = np.hstack([_levels(result, place, level) for place in places])
    counts *= _passes(result, section, settings)
    first, last = (
        min(float(settings.get("first", 1e4)), *counts[counts > 0] / 2, np.inf),
        max(1e9, np.nansum(counts) * 2),
    )
    shown = (lives >= first) & (lives <= last)
    if not shown.any():
        return None
    x, y = lives[shown], along[shown]
    ends = np.isinf(lives[along < y[0]]).any()
    series = [Series("design curve", [last if ends else x[0], *x], [y[0], *y], "main")]
    if np.isfinite(limit := traced.numbers.get(settings.get("limit", ""), np.nan)):
        series.append(Series("fatigue limit, if no cycle exceeds it", [first, last], [limit] * 2, "guide"))
    order = [index for index in np.argsort(-stresses) if stresses[index] > 0 and counts[index] > 0]
    if order and result.notation.life["cycles"] in section.values:
        up, total = stresses[order], np.cumsum(counts[order])
        corners = np.repeat([first, *total], 2)[1:], [*np.repeat(up, 2), min(up[-1], y[0]) / 1.5]
        series.append(Series("spectrum: cycles of this size or larger", *corners, "limit"))
    else:
        series.append(Series("load cases", np.nan_to_num(counts, nan=last), stresses, "point"))
    up_axis = Axis(
        traced.steps[level].meaning, traced.steps[level].unit, low=min(y[0], stresses.max()) / 3, logarithmic=True
    )
    panel = Panel(Axis("Cycles", low=first, high=last * 1.2, logarithmic=True), up_axis, series)
    return Picture(f"S-N curve of {section.name}.", [panel])


def _levels(result: Result, place: SectionResult, level: str) -> Any:
    """A row of levels, and one of their counts."""
    roles, values = result.notation.life, place.values
    if place.kind != "section":
        return np.empty((2, 0))
    if not (spectrum := place.spectrum):
        return np.array([[values[level]], [values.get(roles["cycles"], values.get(roles["required"], np.nan))]])
    table = dict(zip(spectrum.columns, np.array(spectrum.rows).reshape(-1, len(spectrum.columns)).T, strict=True))
    stem = spectrum.about["symbol"]
    own = replayed(place.trace, {f"{stem}_a": table["range"] / 2, f"{stem}_m": table["mean"]}, level)
    return np.array([own + 0 * table["count"], table["count"]])


def _passes(result: Result, section: SectionResult, settings: Mapping[str, str]) -> float:
    """How often the duty cycle is run in the life."""
    roles, totals = result.notation.life, (one for one in result.sections if one.name == section.name)
    values = next((place.values for place in totals if place.kind == "duty"), {})
    if roles["required"] in values:
        return values[roles["required"]] / values[roles["cycles"]]
    return values.get(settings.get("passes", ""), 1.0)
