"""A map on the page, with its scale bar and north arrow."""

from __future__ import annotations

import base64
from collections.abc import Sequence
from pathlib import Path

from qgis.core import (
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutMeasurement,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsMapLayer,
    QgsRectangle,
    QgsScaleBarSettings,
    QgsUnitTypes,
)
from qgis.PyQt.QtGui import QColor

from ..common.i18n import tr
from ..results import palette
from ..results.symbols import line, stroke
from . import backdrop
from .content import Panel
from .page import Box, round_step
from .sheet import CREDIT, Sheet

SCALE_STRIP = 9.0  # millimetres under the map, so that the bar hides nothing
_MARGIN = 9.0  # millimetres round the result, for its labels
_NORTH_ARROW = Path(__file__).parents[2] / "resources" / "north.svg"


def extents(panels: Sequence[Panel], frame: Box) -> list[QgsRectangle]:
    """What each map shows: all at one scale, and the very same ground if they overlap."""
    wanted = [QgsRectangle(panel.extent) for panel in panels]
    first, last = wanted[0], wanted[-1]
    if panels[0].tables[0].crs == panels[-1].tables[0].crs and first.intersects(last):
        first.combineExtentWith(last)
        wanted = [first] * len(panels)
    margin = 2 * min(_MARGIN, frame.width / 12, frame.height / 12)
    metres_per_millimetre = max(
        max(extent.width() / (frame.width - margin), extent.height() / (frame.height - margin))
        for extent in wanted
    )
    size = frame.width * metres_per_millimetre, frame.height * metres_per_millimetre
    return [QgsRectangle.fromCenterAndSize(extent.center(), *size) for extent in wanted]


def add_map(
    sheet: Sheet, panel: Panel, layers: Sequence[QgsMapLayer], frame: Box, extent: QgsRectangle
) -> None:
    item = sheet.add(QgsLayoutItemMap(sheet.layout), "map", frame)
    item.setCrs(panel.tables[0].crs)
    item.setLayers(list(layers))
    item.setKeepLayerSet(True)
    if overrides := backdrop.style_overrides(panel):
        item.setKeepLayerStyles(True)
        item.setLayerStyleOverrides(overrides)
    item.setExtent(extent)
    item.setFrameEnabled(True)
    item.setFrameStrokeColor(QColor(palette.QUIET_INK))
    item.setFrameStrokeWidth(QgsLayoutMeasurement(0.2))
    item.setLabelMargin(QgsLayoutMeasurement(1))
    item.addLabelBlockingItem(_add_north_arrow(sheet, item, frame))
    _add_scale_bar(sheet, item, frame)


def _add_north_arrow(sheet: Sheet, item: QgsLayoutItemMap, frame: Box) -> QgsLayoutItemPicture:
    """Embedded, so that a saved layout needs no file of the plugin's."""
    arrow = QgsLayoutItemPicture(sheet.layout)
    drawing = base64.b64encode(_NORTH_ARROW.read_bytes()).decode()
    arrow.setPicturePath(f"base64:{drawing}", QgsLayoutItemPicture.Format.FormatSVG)
    sheet.add(arrow, "north arrow", Box(frame.right - 8.5, frame.y + 2.5, 6, 12))
    arrow.setLinkedMap(item)
    arrow.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)
    return arrow


def _add_scale_bar(sheet: Sheet, item: QgsLayoutItemMap, frame: Box) -> None:
    segment = round_step(item.extent().width() / 6)
    bar = sheet.add(QgsLayoutItemScaleBar(sheet.layout), "scale bar")
    bar.setLinkedMap(item)
    bar.setStyle("Line Ticks Down")
    bar.setUnits(QgsUnitTypes.DistanceUnit.DistanceMeters)
    bar.setMapUnitsPerScaleBarUnit(1000 if segment >= 500 else 1)
    bar.setUnitLabel(tr("km") if segment >= 500 else tr("m"))
    bar.setUnitsPerSegment(segment)
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(2)
    bar.setTextFormat(sheet.format(CREDIT))
    bar.setLabelVerticalPlacement(QgsScaleBarSettings.LabelVerticalPlacement.LabelBelowSegment)
    bar.setLineSymbol(line(stroke(palette.INK, 0.25)))
    bar.setDivisionLineSymbol(line(stroke(palette.INK, 0.25)))
    bar.setHeight(1.2)
    bar.setLabelBarSpace(0.8)
    bar.setBoxContentSpace(0)
    bar.attemptResize(QgsLayoutSize(0, 0))  # which gives it its least size
    bar.attemptMove(QgsLayoutPoint(frame.x, frame.bottom + 2))
