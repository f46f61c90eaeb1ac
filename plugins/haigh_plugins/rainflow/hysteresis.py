"""The closed stress-strain loops of a repeating history, with the local mean stress of each."""

from collections.abc import Callable

import numpy as np

from haigh import Cycles
from haigh_plugins.rainflow.counting import Samples, as_repeating
from haigh_plugins.rainflow.kernels import close_loops, follow_branches, suited

METHOD = "Rainflow count of a repeating history, following Masing branches with material memory"


class Loops:
    """Scaling a history changes its local stresses, and not which of its reversals close a loop."""

    def __init__(self, reversals: Samples) -> None:
        self._points = points = as_repeating(reversals)
        stack, self._origins, firsts, seconds = np.zeros((4, len(points)), dtype=np.int64)
        found = suited(close_loops, len(points))(points, stack, self._origins, firsts, seconds)
        self._first, self._second = first, second = firsts[:found], seconds[:found]
        self.cycles = Cycles(
            np.abs(points[first] - points[second]), (points[first] + points[second]) / 2, np.ones(found)
        )

    def local_means(self, local_amplitude: Callable[[Samples], Samples], scale: float = 1.0) -> Samples:
        """`local_amplitude` is the cyclic curve: it gives the local stress for a nominal value loaded from zero."""
        # The first point lies on the cyclic curve, and each later branch is that curve doubled.
        changes = scale * (self._points - self._points[self._origins]) / 2
        changes[0] = scale * self._points[0]
        stresses = 2 * np.sign(changes) * local_amplitude(np.abs(changes))
        stresses[0] /= 2
        suited(follow_branches, len(stresses))(self._origins, stresses)
        means: Samples = (stresses[self._first] + stresses[self._second]) / 2
        return means
