"""From tables to styled layers, for the dock, Processing and figures alike.

Nothing here knows an analysis. A `Table` holds features and names its `Look`, which is all that
it takes to draw, list and save them.
"""

from .memory import apply_style, layer_of
from .result_layers import ResultLayers, Shown
from .table import VERSION_KEY, Look, Table, is_result, look_of

__all__ = [
    "VERSION_KEY",
    "Look",
    "ResultLayers",
    "Shown",
    "Table",
    "apply_style",
    "is_result",
    "layer_of",
    "look_of",
]
