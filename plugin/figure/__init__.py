"""From a plain description to a page: a `Figure` says what it shows, and a print layout draws it.

Nothing here knows an analysis.
"""

from .description import Chart, Figure, Panel, Pen, Series
from .dialog import FigureDialog
from .output import FILE_FILTER, add_to_project, check_path, export, preview
from .page import Page

__all__ = [
    "FILE_FILTER",
    "Chart",
    "Figure",
    "FigureDialog",
    "Page",
    "Panel",
    "Pen",
    "Series",
    "add_to_project",
    "check_path",
    "export",
    "preview",
]
