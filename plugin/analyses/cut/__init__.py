"""`solve`: the fewest disasters that cut the target off, and routes of which none hits two."""

from .analysis import BOUND_OUTPUTS, SOLVE, described
from .changes import gained_nothing
from .finding import holes_table
from .result import CutResult, total_length

__all__ = [
    "BOUND_OUTPUTS",
    "SOLVE",
    "CutResult",
    "described",
    "gained_nothing",
    "holes_table",
    "total_length",
]
