"""Translation. Pass `tr` a literal string, and fill its named {fields} afterwards."""

from __future__ import annotations

from qgis.PyQt.QtCore import QCoreApplication

CONTEXT = "HoleCut"


def tr(text: str) -> str:
    """The text in the user's language. Safe in any thread."""
    return QCoreApplication.translate(CONTEXT, text)
