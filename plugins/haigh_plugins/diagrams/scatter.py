"""The scatter on the Haigh plane, and each variable's share of it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from haigh import Axis, Panel, Picture, Result, SectionResult, Series


def plane(result: Result, section: SectionResult, settings: Mapping[str, str]) -> Picture | None:
    if not (cloud := (result.provenance.probability or {}).get("cloud")) or len(cloud["rows"]) < 2:
        return None
    means, amplitudes, factors = np.array(cloud["rows"]).T
    series = [
        Series("limit on each sample's load line", means[1:] * factors[1:], amplitudes[1:] * factors[1:], "hollow"),
        Series("stress", means[1:], amplitudes[1:], "cross"),
        Series("likeliest failure", means[:1], amplitudes[:1], "point"),
    ]
    across, up = Axis("Equivalent mean stress", "MPa", low=0), Axis("Equivalent amplitude", "MPa", low=0)
    # With no mean, every sample lies on the axis.
    across = across if means.any() else replace(across, high=float(amplitudes.max()))
    caption = (
        f"{len(means) - 1} samples of stress and of the {cloud['check']} limit at {cloud['section']} / {cloud['load']}."
    )
    return Picture(caption, [Panel(across, up, series)])


def shares(result: Result, section: SectionResult, settings: Mapping[str, str]) -> Picture | None:
    if not (own := list((result.provenance.probability or {}).get("shares", {}).items())[:12]):
        return None
    series = []
    for place, (name, share) in enumerate(own):
        low, width = -6.0 * place, 100 * share
        series.append(Series("", [0, width, width, 0], [low, low, low + 4.5, low + 4.5], "wheel"))
        series += (Series(name, [-12], [low + 0.8], "text"), Series(f"{width:.1f} %", [width + 8], [low + 0.8], "text"))
    panel = Panel(
        Axis("", low=-26, high=max(100 * own[0][1] + 18, 16 * len(own))),
        Axis("", low=-6.0 * len(own) + 4, high=6),
        series,
        to_scale=True,
    )
    return Picture("Each variable's share of the variance at the likeliest failures.", [panel])
