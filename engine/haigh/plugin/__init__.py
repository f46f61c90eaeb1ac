"""What a plugin may import beside `haigh` itself: the roles of the pipeline, and what they work with.

The compatibility promise covers every name here and in the modules `compiling`, `files`, `records`, `sizing` and
`terminal`. All other modules of haigh may change in any release. Values are in mm, N and MPa throughout.
"""

from haigh.base.elements import same_for_all
from haigh.base.errors import quoted, unknown
from haigh.base.files import sha256
from haigh.base.names import Location, checked_name
from haigh.base.paths import shipped
from haigh.base.quantities import read_quantity
from haigh.base.units import GRAVITY, Array, Number, parse_unit
from haigh.calculation.assumption import Question, original_name
from haigh.calculation.calls import Compute
from haigh.calculation.equation import applies
from haigh.calculation.frozen import ArrayFunction, StoredFunction
from haigh.calculation.verdicts import rank, reserve
from haigh.components.component import Component
from haigh.components.cycle import Cycle
from haigh.components.excerpt import Excerpt, Instant
from haigh.components.inputs import Form
from haigh.components.loads import Cycles, Load, LoadEntry, LoadKind
from haigh.components.points import CycleTable, Part, Point, Stated, Supplied, on_side, solved_load
from haigh.components.reading import Entry
from haigh.datafiles.folder import DataFolder
from haigh.extensions.command import Command
from haigh.extensions.hooks import hookimpl
from haigh.formula import at_least
from haigh.results.places import Spectrum
from haigh.steps.calculation import Calculation, DamageDemand, LoadGrowth, StandardInUse
from haigh.steps.counting import Counting, Memory, SelfCountingLoad
from haigh.steps.damage import Condensed, DamageRule, Levels, SpectrumRule
from haigh.steps.reduction import NodeLoads, Reduction, Scanned, Scanner, Stresses, TakesLoad
from haigh.steps.solver import Evaluate, Evaluated, Solver
from haigh.steps.worst_case import Variation, Vary, WorstCase

__all__ = [
    "GRAVITY",
    "Array",
    "ArrayFunction",
    "Calculation",
    "Command",
    "Component",
    "Compute",
    "Condensed",
    "Counting",
    "Cycle",
    "CycleTable",
    "Cycles",
    "DamageDemand",
    "DamageRule",
    "DataFolder",
    "Entry",
    "Evaluate",
    "Evaluated",
    "Excerpt",
    "Form",
    "Instant",
    "Levels",
    "Load",
    "LoadEntry",
    "LoadGrowth",
    "LoadKind",
    "Location",
    "Memory",
    "NodeLoads",
    "Number",
    "Part",
    "Point",
    "Question",
    "Reduction",
    "Scanned",
    "Scanner",
    "SelfCountingLoad",
    "Solver",
    "Spectrum",
    "SpectrumRule",
    "StandardInUse",
    "Stated",
    "StoredFunction",
    "Stresses",
    "Supplied",
    "TakesLoad",
    "Variation",
    "Vary",
    "WorstCase",
    "applies",
    "at_least",
    "checked_name",
    "hookimpl",
    "on_side",
    "original_name",
    "parse_unit",
    "quoted",
    "rank",
    "read_quantity",
    "reserve",
    "same_for_all",
    "sha256",
    "shipped",
    "solved_load",
    "unknown",
]
