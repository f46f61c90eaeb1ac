"""DIN 743-4: a spectrum is cut off at the knee of the S-N curve, and stands for one equivalent load case."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from haigh import SectionResult
from haigh.plugin import Array, Calculation, Condensed, Number, Spectrum, SpectrumRule
from haigh.plugin.records import StoredSection

# The stems of the nominal stresses.
STRESSES = ("sigma_b", "sigma_ax", "tau")
ONE_MEAN = "The levels' mean; by haigh's rule, where they differ, the largest as a tension for all"


class TruncatedSpectrum(SpectrumRule):
    def needs(self) -> Iterator[str]:
        yield "N_knee"
        for stress in STRESSES:
            yield from (f"k_{stress}", f"{stress}_a", f"{stress}_m", f"{stress}_peak")

    def condensed(self, blocks: Sequence[Calculation], counts: Sequence[Number]) -> Condensed:
        levels = [{symbol: block.value(symbol) for symbol in self.needs()} for block in blocks]
        values = {
            symbol: (value, ONE_MEAN if symbol.endswith("_m") else self.title)
            for symbol, value in _equivalent(levels, counts).items()
        }
        amplitudes = [f"{stress}_a" for stress in STRESSES]
        rows = [
            [block.point.load, count, *(level[symbol] for symbol in amplitudes)]
            for block, count, level in zip(blocks, counts, levels, strict=True)
        ]
        return Condensed(values, Spectrum(("load", "count", *amplitudes), rows, {"method": self.title}))

    def condensed_again(self, section: StoredSection, total: SectionResult) -> Mapping[str, Any]:
        assert total.spectrum is not None
        entries = total.spectrum.entries()
        levels = [section.load_cases[entry["load"]].trace.numbers for entry in entries]
        return _equivalent(levels, [entry["count"] for entry in entries])


def _equivalent(levels: Sequence[Mapping[str, Number]], counts: Sequence[Number]) -> dict[str, Number]:
    """For each load type: the top amplitude, the one mean, and the spectrum's fullness nu over N_star cycles."""
    shape = np.broadcast_shapes(*{np.shape(value) for level in levels for value in (*level.values(), *counts)})

    def table(values: Sequence[Number]) -> Array:
        return np.array([np.broadcast_to(value, shape) for value in values], dtype=float)

    equivalent: dict[str, Number] = {}
    for stress in STRESSES:
        amplitudes, means, peaks = (table([level[f"{stress}_{end}"] for level in levels]) for end in ("a", "m", "peak"))
        N_star, nu = _truncated(amplitudes, table(counts), levels[0][f"k_{stress}"], levels[0]["N_knee"])
        equivalent |= {
            f"{stress}_m": _one_mean(means),
            f"{stress}_peak": np.abs(peaks).max(axis=0),
            f"{stress}_top": amplitudes.max(axis=0),
            f"N_star_{stress}": N_star,
            f"nu_{stress}": nu,
        }
    return equivalent


def _truncated(amplitudes: Array, counts: Array, k: Number, knee: Number) -> tuple[Number, Number]:
    """The cycles that count, from the top level down to the knee, and their fullness for the exponent k."""
    order = np.argsort(-amplitudes, axis=0, kind="stable")
    amplitudes, counts = (np.take_along_axis(rows, order, axis=0) for rows in (amplitudes, counts))
    counted, weighted = np.zeros((2, *amplitudes.shape[1:]))
    with np.errstate(all="ignore"):
        for amplitude, count in zip(amplitudes, counts, strict=True):
            taken = np.where(amplitude == 0, 0, np.minimum(count, knee - counted))
            counted = counted + taken
            weighted = weighted + np.where(amplitude == 0, 0, taken * (amplitude / amplitudes[0]) ** k)
        N_star, nu = np.where(counted == 0, knee, counted), np.where(counted == 0, 1, (weighted / counted) ** (1 / k))
    is_lost = np.isnan(amplitudes).any(axis=0)
    return np.where(is_lost, np.nan, N_star)[()], np.where(is_lost, np.nan, nu)[()]


def _one_mean(means: Array) -> Number:
    largest = np.abs(means).max(axis=0)
    are_equal = np.ptp(means, axis=0) <= np.maximum(1e-6 * largest, 1e-9)
    mean: Number = np.where(are_equal, means[0], largest)[()]
    return mean
