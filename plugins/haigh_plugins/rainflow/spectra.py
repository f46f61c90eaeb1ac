"""Cycles that come without a history: a histogram or matrix, or a Weibull distribution of ranges."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from haigh import Cycles
from haigh.plugin import Form
from haigh.plugin.files import file_sha256
from haigh_plugins.load_kinds import Matrix, Weibull
from haigh_plugins.rainflow.counting import Samples
from haigh_plugins.rainflow.matrices import read_matrix
from haigh_plugins.rainflow.sources import Origin, Ready

_CLASSES = 800
# The classes reach up to the range that is exceeded this often, and down to this share of that range.
_RAREST, _LEAST = 1e-3, 1e-4


def weibull_cycles(typed: Weibull) -> tuple[Cycles, float]:
    """With the range that is exceeded once in all the cycles."""
    shape = typed.weibull_shape
    scale = typed.scale * typed.gain / math.log(typed.once_in) ** (1 / shape)
    top, once = (scale * math.log(typed.count / times) ** (1 / shape) for times in (_RAREST, 1))
    edges = np.geomspace(top * max(_LEAST, 1e-4 ** (2 / shape)), top, _CLASSES + 1)
    beyond = np.exp(-((edges / scale) ** shape))
    beyond[0], beyond[-1] = 1, 0
    spans = np.sqrt(edges[1:] * edges[:-1])
    return Cycles(spans, np.full(_CLASSES, typed.mean * typed.gain), -typed.count * np.diff(beyond)), once


def source(
    typed: Matrix | Weibull, folder: Path, form: Form, damage: Callable[[Samples, Samples, Samples], Samples]
) -> Ready:
    origin = partial(Origin, stem=form.stem, unit=form.unit, stands_alone=True)
    if isinstance(typed, Weibull):
        cycles, once = weibull_cycles(typed)
        mean, about = float(cycles.mean[0]), {"origin": f"Weibull ranges of shape {typed.weibull_shape:g}"}
        title = f"Weibull distribution in {_CLASSES} classes, up to the range that is exceeded {_RAREST:g} times"
        return Ready(origin(low=mean - once / 2, high=mean + once / 2, title=title, facts=about), cycles)
    spans, means, times, notices = read_matrix(path := folder / typed.history, typed)
    worse = np.nan_to_num(damage(spans, means, times), nan=np.inf)
    # Where neither end of a class does damage yet, the one further from zero will.
    upper = np.where(
        worse[0] == worse[1], (means[1] > 0) & (form.unit != "N*mm" or means[1] >= -means[0]), worse[1] > worse[0]
    )
    valleys, peaks = means[0] - spans / 2, means[1] + spans / 2
    facts: dict[str, Any] = {"file": typed.history, "sha256": file_sha256(path)}
    facts["at_extremes"] = float(max(times[valleys == valleys.min()].sum(), times[peaks == peaks.max()].sum()))
    cycles, title = Cycles(spans, np.where(upper, means[1], means[0]), times), "Each class at its worst corner"
    return Ready(origin(low=valleys.min(), high=peaks.max(), title=title, facts=facts, notices=notices), cycles)
