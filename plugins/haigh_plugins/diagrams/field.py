"""The damage on a part, from the map that its record holds."""

import re
from collections.abc import Mapping

import numpy as np

from haigh import Axis, Panel, Picture, Result, SectionResult, Series


def picture(result: Result, section: SectionResult, settings: Mapping[str, str]) -> Picture | None:
    if not (own := (result.provenance.field or {}).get("map")):
        return None
    rows, top = own["rows"], own["top"]
    names = [
        f"D below {10.0 ** (top - 4):g}",
        *(f"{10.0 ** (one - 1):g} to {10.0**one:g}" for one in range(top - 3, top + 1)),
    ]
    series = []
    for level, name in enumerate([*names, "no value"], 1):
        # Each class lies over all lower ones, so that no seam shows between them.
        runs = [(*run.span(), up) for up, row in enumerate(rows) for run in re.finditer(f"[{level}-9]+", row)]
        if any(str(level) in row for row in rows):
            left, right, up = np.array(runs, float).T
            x, y = (
                np.column_stack([*ends, left * np.nan])
                for ends in ((left, right, right, left), (up, up, up + 1, up + 1))
            )
            series.append(Series(name, x, y, f"shade{level}"))
    series.append(Series(f"worst: node {own['node']}", own["mark"][:1], own["mark"][1:], "ring"))
    beside = max(4, (1.7 * len(rows) - len(rows[0])) / 2)
    across, upward = Axis("", low=-beside, high=len(rows[0]) + beside), Axis("", low=-4, high=len(rows) + 4)
    view = f"{own['axes'][0]} to the right and {own['axes'][1]} upward"
    caption = f"Damage on the part, with {view}. Each point shows the worst along its line of sight."
    return Picture(caption, [Panel(across, upward, series, to_scale=True)])
