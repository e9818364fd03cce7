"""From answers to a page: a `Figure` says what it shows, and a print layout draws it.

Everything here but `check_path` and `file_name` belongs on the main thread.
"""

from ..common.files import file_name
from .content import Figure, comparison_figure, result_figure, sweep_figure, targets_figure
from .dialog import FigureDialog
from .output import FILE_FILTER, add_to_project, check_path, export, preview
from .page import Page

__all__ = [
    "FILE_FILTER",
    "Figure",
    "FigureDialog",
    "Page",
    "add_to_project",
    "check_path",
    "comparison_figure",
    "export",
    "file_name",
    "preview",
    "result_figure",
    "sweep_figure",
    "targets_figure",
]
