"""The S-N curve, the strain-life curve, and a spectrum with its damage."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from haigh import Axis, Panel, Picture, Result, SectionResult, Series
from haigh.plugin.records import place_text

_LAST = 1e9
_CYCLES = Axis("Cycles", logarithmic=True)


def most_loaded(result: Result, section: SectionResult) -> SectionResult:
    """For a duty cycle, its load case with the most damage."""
    same = [place for place in result.sections if place.name == section.name and place.kind == "section"]
    damage = result.notation.life["damage"]
    return section if section.kind == "section" else max(same, key=lambda place: place.values.get(damage, 0))


def _operating_point(section: SectionResult, level: float, first: float, span: Any) -> Iterator[Series]:
    life = section.values.get("N", math.nan)
    yield Series("operating level", [first, _LAST], [level, level], "guide")
    if life <= _LAST:
        yield Series(f"life {life:.3g} cycles", [life], [level], "point")
    elif life > _LAST:
        yield Series("unlimited life" if math.isinf(life) else "life past the axis", [_LAST], [level], "beyond")
    if "N_required" in section.values:
        yield Series(
            "required life", [section.values["N_required"]] * 2, [min(*span, level), max(*span, level)], "mark"
        )


def stress_life(result: Result, section: SectionResult, settings: Mapping[str, str]) -> Picture | None:
    section = most_loaded(result, section)
    if not ({"a", "b", "Se", "sigma_rev"} <= (values := section.values).keys() and values["sigma_rev"] > 0):
        return None
    knee = (values["Se"] / values["a"]) ** (1 / values["b"])
    above, below = np.array([min(1e3, knee), knee]), np.array([knee, max(_LAST, knee)])
    own: Any = next((one for one in result.content.get("section", ()) if one.get("name") == section.name), {})
    options = {**result.provenance.options, **own.get("options", {})}
    rule = options.get("miner") if values.keys() & {"cycles", "N_required"} else "original"
    curve = result.content.get("material", {}).get("sn_curve")
    runs_on = not curve.get("knee", True) if curve else "N_test" in values
    name, exponent, b = "level of the knee", 0.0, values.get("b_below", values["b"])
    if runs_on or rule == "elementary":
        name, exponent = "the line runs on", b
    elif rule == "haibach":
        name, exponent = "Haibach's slope", 1 / (2 / b + 1)
    high, low = values["a"] * above ** values["b"], values["Se"] * (below / knee) ** exponent
    series = [Series("S-N line", above, high, "main"), Series(name, below, low, "limit")]
    series += _operating_point(section, values["sigma_rev"], above[0], (high[0], low[-1]))
    stress = Axis("Equivalent reversed stress", "MPa", logarithmic=True)
    return Picture(f"S-N curve of {place_text(section)}.", [Panel(_CYCLES, stress, series)])


def strain_life(result: Result, section: SectionResult, settings: Mapping[str, str]) -> Picture | None:
    section = most_loaded(result, section)
    if not {"sigma_f", "b", "eps_f", "c", "E", "eps_a"} <= (values := section.values).keys():
        return None
    lives = np.geomspace(0.5, _LAST, 200)
    elastic = values["sigma_f"] / values["E"] * (2 * lives) ** values["b"]
    plastic, level = values["eps_f"] * (2 * lives) ** values["c"], values["eps_a"] or elastic[-1] / 2
    low = min(elastic[-1], level) / 2
    series = [Series("total", lives, elastic + plastic, "main"), Series("elastic", lives, elastic)]
    series += (Series("plastic", lives, plastic), *_operating_point(section, level, 0.5, (low, plastic[0])))
    panel = Panel(_CYCLES, Axis("Strain amplitude", low=low, logarithmic=True), series)
    return Picture(f"Strain-life curve of {place_text(section)}, drawn for zero mean stress.", [panel])


def spectrum(result: Result, section: SectionResult, settings: Mapping[str, str]) -> Picture | None:
    place = next((one for one in (most_loaded(result, section), section) if one.spectrum and one.spectrum.rows), None)
    if not (place and place.spectrum and "damage" in place.spectrum.columns):
        return None
    entries = place.spectrum.entries()
    counts, shares = (np.array([entry.get(key, 0) for entry in entries], dtype=float) for key in ("count", "share"))
    if "range" in place.spectrum.columns:
        ranges = np.array([entry["range"] for entry in entries])
        up = Axis("Range", place.spectrum.about["unit"], low=0, high=1.05 * ranges[0])
        across = Axis("Cycles of this range or larger", logarithmic=True)
        left = Series("", [counts[0] / 2, *np.cumsum(counts)], [ranges[0], *ranges], "steps")
        damage, edges = np.histogram(ranges, bins=24, range=(0, ranges[0]), weights=100 * shares)
        right = Series("", damage, (edges[:-1] + edges[1:]) / 2, "bars")
    else:
        numbers, up, across = np.arange(1, len(entries) + 1), Axis("Load case, in the order typed"), _CYCLES
        left, right = Series("", counts, numbers, "bars"), Series("", 100 * shares, numbers, "bars")
    panels = [Panel(across, up, [left]), Panel(Axis("Share of the damage (%)", low=0), up, [right])]
    return Picture(f"Spectrum and damage of {place_text(place)}.", panels, side_by_side=True)
