"""Fatigue checks of machine parts, with a record that a reviewer can trust."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.2.0"

if TYPE_CHECKING:
    from haigh.api.functions import audit as audit
    from haigh.api.functions import calc as calc
    from haigh.api.functions import count as count
    from haigh.api.functions import evaluate as evaluate
    from haigh.api.functions import load_record as load_record
    from haigh.auditing.arrays import ArrayResult as ArrayResult
    from haigh.base.errors import InputError as InputError
    from haigh.base.quantities import Quantity as Quantity
    from haigh.calculation.equation import Equation as Equation
    from haigh.calculation.equation import Refusal as Refusal
    from haigh.calculation.equation import Rule as Rule
    from haigh.components.inputs import Input as Input
    from haigh.components.loads import Cycles as Cycles
    from haigh.extensions.criterion import Check as Check
    from haigh.extensions.criterion import Criterion as Criterion
    from haigh.extensions.criterion import KnownResult as KnownResult
    from haigh.extensions.criterion import Option as Option
    from haigh.extensions.diagram import Axis as Axis
    from haigh.extensions.diagram import Diagram as Diagram
    from haigh.extensions.diagram import Panel as Panel
    from haigh.extensions.diagram import Picture as Picture
    from haigh.extensions.diagram import Series as Series
    from haigh.extensions.hooks import hookimpl as hookimpl
    from haigh.extensions.procedure import Procedure as Procedure
    from haigh.extensions.reader import Channel as Channel
    from haigh.extensions.reader import Reader as Reader
    from haigh.extensions.reader import ReadOptions as ReadOptions
    from haigh.extensions.reader import Recording as Recording
    from haigh.extensions.reader import Solution as Solution
    from haigh.extensions.reader import State as State
    from haigh.formula import Table as Table
    from haigh.results.places import CheckResult as CheckResult
    from haigh.results.places import SectionResult as SectionResult
    from haigh.results.result import Result as Result

# Each name is imported when first used, so that a command loads only what it needs.
_MODULES = {
    "haigh.api.functions": ("audit", "calc", "count", "evaluate", "load_record"),
    "haigh.auditing.arrays": ("ArrayResult",),
    "haigh.base.errors": ("InputError",),
    "haigh.base.quantities": ("Quantity",),
    "haigh.calculation.equation": ("Equation", "Refusal", "Rule"),
    "haigh.components.inputs": ("Input",),
    "haigh.components.loads": ("Cycles",),
    "haigh.extensions.criterion": ("Check", "Criterion", "KnownResult", "Option"),
    "haigh.extensions.diagram": ("Axis", "Diagram", "Panel", "Picture", "Series"),
    "haigh.extensions.hooks": ("hookimpl",),
    "haigh.extensions.procedure": ("Procedure",),
    "haigh.extensions.reader": ("Channel", "Reader", "ReadOptions", "Recording", "Solution", "State"),
    "haigh.formula": ("Table",),
    "haigh.results.places": ("CheckResult", "SectionResult"),
    "haigh.results.result": ("Result",),
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}

if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module 'haigh' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__():
        return [*__all__, "__version__"]
