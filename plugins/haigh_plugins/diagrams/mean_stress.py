"""The Haigh diagram: amplitude over mean stress."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from haigh import Axis, CheckResult, Panel, Picture, Result, SectionResult, Series
from haigh.plugin.records import factor_text, limit_line, place_text, spoken
from haigh_plugins.diagrams.life import most_loaded

# DIN's load types: the nominal amplitude, the equivalent mean, and the name.
_DIN = {
    "b": ("sigma_b_a", "sigma_mv", "bending"),
    "zd": ("sigma_ax_a", "sigma_mv", "axial"),
    "t": ("tau_a", "tau_mv", "torsion"),
}


@dataclass(frozen=True)
class _Line:
    name: str
    amplitudes: Any
    required: float | None
    yields: bool = False


def _din_load(section: SectionResult) -> str | None:
    """The load type with the largest share, in a record that has a fatigue and a yield line for each."""
    values = section.values
    drawn = [
        load
        for load, (_, mean, _) in _DIN.items()
        if {f"WK_{load}", f"psi_{load}", f"FK_{load}", mean} <= values.keys()
    ]
    return max(drawn, key=lambda load: values.get(f"u_{load}", 0), default=None)


def picture(result: Result, section: SectionResult, settings: Mapping[str, str]) -> Picture | None:
    fitting = (
        one
        for one in (section, most_loaded(result, section))
        if _din_load(one) or {"sigma_a", "sigma_m", "Se", "Sut"} <= one.values.keys()
    )
    if (place := next(fitting, None)) is None:
        return None
    values, lines, axis, load_line = place.values, [], "Equivalent amplitude", result.provenance.load_line
    if load := _din_load(place):
        amplitude, mean, axis = values[_DIN[load][0]], values[_DIN[load][1]], f"Nominal amplitude, {_DIN[load][2]}"
        FK = values[f"FK_{load}"]
        means = np.linspace(-FK if mean < 0 else 0, FK, 400)
        yielding = np.minimum(FK - means, values.get("FK_zd", FK) + means) if mean < 0 else FK - means
        lines = [
            _Line("fatigue line", values[f"WK_{load}"] - values[f"psi_{load}"] * means, 1),
            _Line("yield line", yielding, 1),
        ]
    else:
        amplitude, mean = values["sigma_a"], values["sigma_m"]
        means = np.linspace(0, values.get("Ssu", values["Sut"]) * 1.05, 400)
    for check in place.checks.values() if load in (None, "b") and mean >= 0 and "sigma_a" in values else ():
        if (line := limit_line(place.trace, check, means, result.notation)) is not None:
            yields = "sigma_m_abs" in place.trace.steps[check.symbol].inputs
            lines.append(
                _Line(f"{_name(place, check)}{' (yield)' * yields}  {factor_text(check)}", line, check.required, yields)
            )
    series = list(_limits(lines, means, with_margins=load_line == "proportional" and not load))
    starts = sorted(np.nanmax(line.amplitudes, initial=0) for line in lines) or [amplitude]
    top = 1.1 * max(min(starts[-1], 1.6 * starts[0]), amplitude, 1)
    right = max(means[-1], 1.05 * mean, 1.05 * values.get("sigma_m_abs", 0))
    if "sigma_m_abs" in values and not np.isclose(values["sigma_m_abs"], mean) and not load:
        series.append(Series("the point for yield", [values["sigma_m_abs"]], [amplitude], "square"))
    far = 2 * (top + right) / max(amplitude + abs(mean), 1e-9)
    ends = {"constant_mean": ([mean, mean], [0, top]), "constant_amplitude": ([0, right], [amplitude] * 2)}
    if load_line != "closest_point":
        series.append(Series("load line", *ends.get(load_line, ([0, far * mean], [0, far * amplitude])), "guide"))
    series.append(Series("operating point", [mean], [amplitude], "point"))
    across = Axis("Equivalent mean stress", "MPa", low=min(means[0], 1.05 * mean), high=right)
    return Picture(
        f"Haigh diagram of {place_text(place)}.", [Panel(across, Axis(axis, "MPa", low=0, high=top), series)]
    )


def _limits(lines: Sequence[_Line], means: Any, with_margins: bool) -> Iterator[Series]:
    bounds = [line for line in lines if line.required]
    if all(line.yields for line in bounds):
        bounds = []  # yield alone bounds no safe region
    if bounds:
        yield Series(
            "safe region, factor ≥ 1",
            means,
            np.maximum(np.min([line.amplitudes for line in bounds], axis=0), 0),
            "area",
        )
    if bounds and with_margins:
        needs = [(line.amplitudes, line.required or 1) for line in bounds]
        margins = [np.interp(means * margin, means, amplitudes, right=0) / margin for amplitudes, margin in needs]
        yield Series("within the margins", means, np.min(margins, axis=0), "inner_area")
    for line in lines:
        style = "line" if not (line.required and bounds) else "main" if line is bounds[0] else "limit"
        past_the_end = np.concatenate([[False], (line.amplitudes[:-1] <= 0) & (line.amplitudes[1:] <= 0)])
        yield Series(line.name, means, np.where(past_the_end, np.nan, line.amplitudes), style)


def _name(place: SectionResult, check: CheckResult) -> str:
    name, ending, _ = place.trace.steps[check.symbol].meaning.partition(" safety factor")
    return name if ending else spoken(check.key)
