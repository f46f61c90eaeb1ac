"""For a solver that can size its table.

Give it the method `sized(goal, round_up, free)`. `round_up` rounds a size in mm up to a preferred one, and `free` is
the one dimension that may change, or None. It gives a `Sized` for each piece, and raises `UnreachedError` if no
size passes.
"""

from haigh.pipeline.assessment import Weakest
from haigh.sizing.edits import Edits, retyped, scaled, size_of
from haigh.sizing.goal import SOLVED, Goal
from haigh.sizing.search import UnreachedError, edge, least
from haigh.sizing.sections import Sized, unreached

__all__ = [
    "SOLVED",
    "Edits",
    "Goal",
    "Sized",
    "UnreachedError",
    "Weakest",
    "edge",
    "least",
    "retyped",
    "scaled",
    "size_of",
    "unreached",
]
