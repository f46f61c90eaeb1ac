"""A stored function as lines of Python on single numbers, for a compiler such as numba."""

from haigh.calculation.as_source import Lines, NoSourceError, Term, names_for_source

__all__ = ["Lines", "NoSourceError", "Term", "names_for_source"]
