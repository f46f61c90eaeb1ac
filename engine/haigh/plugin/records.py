"""For running a step again on a record, and for drawing and wording what a record holds."""

from haigh.formula import evaluate, parse
from haigh.results.input_tables import spoken
from haigh.results.limit_lines import limit_line, replayed
from haigh.results.wording import factor_text, place_text, quantity_text
from haigh.steps.rechecking import (
    SOLVER_TOLERANCE,
    Finding,
    RecordedProcedure,
    StoredRecord,
    StoredSection,
    agrees,
    differences,
    made_by,
    mismatch,
    unchecked,
)

__all__ = [
    "SOLVER_TOLERANCE",
    "Finding",
    "RecordedProcedure",
    "StoredRecord",
    "StoredSection",
    "agrees",
    "differences",
    "evaluate",
    "factor_text",
    "limit_line",
    "made_by",
    "mismatch",
    "parse",
    "place_text",
    "quantity_text",
    "replayed",
    "spoken",
    "unchecked",
]
