"""Tells the expressions that only read a feature from those that can do more.

QGIS's functions can write to databases, read files and reach servers, and a plugin can add any
other. So an expression from someone else's file is harmless only if all of it is known to be.
"""

from __future__ import annotations

from qgis.core import QgsExpression

from .scenario import SETTINGS, Scenario
from .setting import Kind

_HARMLESS_GROUPS = {
    *("Arrays", "Conditionals", "Conversions", "Date and Time", "Fuzzy Matching"),
    *("GeometryGroup", "Maps", "Math", "String"),
}
_HARMLESS = {"$id", "$currentfeature", "attribute", "attributes"}
_HARMFUL_STARTS = ("overlay_", "exif", "raster_")  # they read other layers, or files


def doubtful_expressions(scenario: Scenario) -> dict[str, str]:
    """Those that may do more than read the feature, by the name of their setting."""
    names = [name for name, setting in SETTINGS.items() if setting.kind is Kind.EXPRESSION]
    texts = {name: getattr(scenario, name) for name in names}
    return {name: text for name, text in texts.items() if text.strip() and not _only_reads(text)}


def _only_reads(text: str) -> bool:
    """What does not parse now may parse once some plugin is loaded."""
    expression = QgsExpression(text)
    return not expression.hasParserError() and all(
        map(_is_harmless, expression.referencedFunctions())
    )


def _is_harmless(name: str) -> bool:
    function = QgsExpression.Functions()[QgsExpression.functionIndex(name)]
    if name not in QgsExpression.BuiltinFunctions() or name.startswith(_HARMFUL_STARTS):
        return False
    return name in _HARMLESS or bool(_HARMLESS_GROUPS.intersection(function.groups()))
