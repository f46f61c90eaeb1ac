"""Where the elements of an array need different steps, the pipeline runs each like group by itself."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


class ElementsDifferError(Exception):
    """The elements cannot go on together. Those with equal `kinds` can."""

    def __init__(self, kinds: NDArray[Any]) -> None:
        super().__init__("the elements of an array need different steps")
        self.kinds = kinds


def same_for_all(value: Any) -> Any:
    """The one value of a whole number or a truth, for code that branches on it.

    Where it is an array whose elements differ, this raises an error that you must not catch. The pipeline then
    calls you again for each group of elements that agree.
    """
    array = np.asarray(value)
    if (array != array.flat[0]).any():
        raise ElementsDifferError(array)
    return array.flat[0].item()


def require_single(*values: Any) -> None:
    """For a step that takes no arrays: the pipeline calls it again for each element."""
    if shape := np.broadcast_shapes(*map(np.shape, values)):
        raise ElementsDifferError(np.arange(np.prod(shape)).reshape(shape))


def taken(value: Any, shape: tuple[int, ...], positions: NDArray[np.intp]) -> Any:
    """Some elements of a value that broadcasts to `shape`, by their flat positions. One element becomes a number."""
    if not np.ndim(value):
        return value
    elements = np.broadcast_to(value, shape).flat[positions]
    return elements[0] if len(positions) == 1 else elements
