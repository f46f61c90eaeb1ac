"""One symbol over another, from the record's own steps."""

from collections.abc import Mapping

import numpy as np

from haigh import Axis, Panel, Picture, Result, SectionResult, Series
from haigh.plugin.records import place_text, replayed


def picture(result: Result, section: SectionResult, settings: Mapping[str, str]) -> Picture | None:
    x, y = settings["x"], settings["y"]
    if not section.values.get(x) or not np.isfinite(section.values.get(y, np.nan)):
        return None
    along = section.values[x] * np.linspace(0.5, 2, 151)
    series = [Series("", along, replayed(section.trace, {x: along}, y) + 0 * along, "main")]
    margins = (check.required for check in section.checks.values() if check.symbol == y and check.required)
    series += (Series("margin", along[[0, -1]], [margin] * 2, "mark") for margin in margins)
    series.append(Series("this part", [section.values[x]], [section.values[y]], "point"))
    across, up = (Axis(section.trace.steps[symbol].meaning, section.trace.steps[symbol].unit) for symbol in (x, y))
    return Picture(f"{up.label} over {across.label.lower()}, at {place_text(section)}.", [Panel(across, up, series)])
