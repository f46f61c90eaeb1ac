"""A reduction: of each node's tensor, only the normal stress along x is checked."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from haigh.plugin import Array, NodeLoads, Reduction, Stresses, TakesLoad, Vary, hookimpl

XX = 0


class StressAlongX:
    description = "Normal stress along x"

    @property
    def trial(self) -> Stresses:
        return {"axial": {"amplitude": "1 MPa"}}

    def stresses(self, first: Array, second: Array) -> tuple[dict[str, Array], Stresses]:
        levels = {"amplitude": np.abs(first - second)[:, XX] / 2, "mean": (first + second)[:, XX] / 2}
        return levels, {"axial": levels}

    def swing(self, real: Array, imaginary: Array) -> Array:
        return np.hypot(real, imaginary)

    def largest(self, first: Array, second: Array) -> tuple[str, Array]:
        return "normal", np.maximum(np.abs(first[:, XX]), np.abs(second[:, XX]))

    def worst_cases(self, states: Callable[[str], Sequence[Array]]) -> Mapping[str, Vary]:
        return {}


class AlongX(Reduction):
    def loading(self, reduction: str, load_type: str | None, takes: TakesLoad) -> NodeLoads:
        return StressAlongX()


@hookimpl
def haigh_reductions() -> list[Reduction]:
    return [AlongX("along_x", StressAlongX.description)]
