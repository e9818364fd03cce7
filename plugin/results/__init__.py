"""From answers to styled layers, for the dock and for Processing alike."""

from . import tables
from .marks import is_result
from .outputs import Output
from .result_map import ResultMap
from .styling import apply_style
from .table import Table

__all__ = ["Output", "ResultMap", "Table", "apply_style", "is_result", "tables"]
