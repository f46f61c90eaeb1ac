"""Lines and points through a record's own values."""

from collections.abc import Mapping

import numpy as np

from haigh import Axis, Panel, Picture, Result, SectionResult, Series
from haigh.plugin.records import evaluate, parse, place_text


def picture(result: Result, section: SectionResult, settings: Mapping[str, str]) -> Picture | None:
    """A setting "STYLE: name" lists points, set off by commas. Each is two formulas, set off by a blank."""
    series = []
    for key, points in ((key, points) for key, points in settings.items() if ":" in key):
        formulas = [[parse(text) for text in point.split()] for point in points.split(",")]
        if all(symbol in section.values for point in formulas for one in point for symbol in one.symbols):
            x, y = np.array([[evaluate(one, section.values) for one in point] for point in formulas], dtype=float).T
            style, _, name = key.partition(":")
            series += [Series(name.strip(), x, y, style)] * bool(np.isfinite([x, y]).all())
    if not series:
        return None
    across, up = (Axis(settings[axis], settings.get(f"{axis}_unit", "1"), low=0) for axis in "xy")
    return Picture(f"{settings['title']} of {place_text(section)}.", [Panel(across, up, series)])
