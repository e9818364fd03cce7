"""Type and labels. A label shows a field's value as it is: never as markup or an expression."""

from __future__ import annotations

import functools

from qgis.core import QgsExpression, QgsPalLayerSettings, QgsTextFormat, QgsWkbTypes
from qgis.PyQt.QtGui import QColor, QFont, QFontInfo

from ..common import compat
from ..common.xml_text import NOT_IN_XML
from . import palette

Placement = compat.moved_enum("LabelPlacement", QgsPalLayerSettings, "Placement")


@functools.cache
def family() -> str:
    """Arial, or whatever stands in for it here: naming a missing font makes QGIS complain."""
    return QFontInfo(QFont("Arial")).family()


def text_format(
    points: float, colour: str = palette.INK, *, bold: bool = False, italic: bool = False
) -> QgsTextFormat:
    font = QFont(family())
    font.setBold(bold)
    font.setItalic(italic)
    font.setPointSizeF(points)
    text = QgsTextFormat()
    text.setFont(font)
    text.setSize(points)
    text.setColor(QColor(colour))
    return text


def label(
    expression: str, text: QgsTextFormat, placement: str, gap: float = 0, priority: int = 5
) -> QgsPalLayerSettings:
    """A label with a halo, `gap` millimetres from its feature."""
    halo = text.buffer()
    halo.setEnabled(True)
    halo.setSize(0.6)
    halo.setColor(QColor(palette.PAPER))
    text.setBuffer(halo)
    settings = QgsPalLayerSettings()
    spoiling = QgsExpression.quotedString(NOT_IN_XML)
    settings.fieldName = f"regexp_replace({expression}, {spoiling}, ' ')"
    settings.isExpression = True
    settings.setFormat(text)
    settings.placement = getattr(Placement, placement)
    settings.dist = gap
    settings.priority = priority
    return settings


def at_middle(settings: QgsPalLayerSettings) -> None:
    """Label a line as a point, since it may be far shorter than its name."""
    settings.geometryGenerator = "point_on_surface($geometry)"
    settings.geometryGeneratorType = QgsWkbTypes.GeometryType.PointGeometry
    settings.geometryGeneratorEnabled = True


def numbered(pattern: str, field: str) -> str:
    """An expression for a text such as "Disaster {number}"."""
    return f"replace({QgsExpression.quotedString(pattern)}, '{{number}}', to_string(\"{field}\"))"
