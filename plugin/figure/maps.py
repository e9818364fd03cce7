"""A map on the page, with its scale bar and north arrow."""

from __future__ import annotations

import base64
from pathlib import Path

from qgis.core import (
    QgsGeometry,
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
from ..layers import palette
from ..layers.symbols import line, stroke
from ..road_layer import Plane
from .page import CREDIT, Box, Sheet, round_step

SCALE_STRIP = 9.0  # millimetres under the map, so that the bar and the arrow hide nothing
_NORTH_ARROW = Path(__file__).parents[2] / "resources" / "north.svg"


def add_map(
    sheet: Sheet, plane: Plane, layers: list[QgsMapLayer], frame: Box, extent: QgsRectangle
) -> None:
    item = sheet.add(QgsLayoutItemMap(sheet.layout), "map", frame)
    item.setCrs(plane.crs)
    item.setLayers(layers)
    item.setKeepLayerSet(True)
    item.setExtent(extent)
    item.setFrameEnabled(True)
    item.setFrameStrokeColor(QColor(palette.QUIET_INK))
    item.setFrameStrokeWidth(QgsLayoutMeasurement(0.2))
    item.setLabelMargin(QgsLayoutMeasurement(0.3))
    _add_scale_bar(sheet, item, frame)
    if not plane.is_local:
        _add_north_arrow(sheet, item, frame)
    sheet.maps.append(item)


def mark_close_up(sheet: Sheet) -> None:
    """Outline on the first map the ground that the second shows."""
    whole, detail = sheet.maps
    ring = QgsGeometry.fromRect(detail.extent().intersect(whole.extent())).asQPolygonF()
    corners = [whole.mapToScene(whole.mapToItemCoords(at)) for at in ring]
    sheet.line("close-up", [(at.x(), at.y()) for at in corners], line(stroke(palette.INK, 0.3)))


def _add_north_arrow(sheet: Sheet, item: QgsLayoutItemMap, frame: Box) -> None:
    """Embedded, so that a saved layout needs no file of the plugin's."""
    arrow = QgsLayoutItemPicture(sheet.layout)
    drawing = base64.b64encode(_NORTH_ARROW.read_bytes()).decode()
    arrow.setPicturePath(f"base64:{drawing}", QgsLayoutItemPicture.Format.FormatSVG)
    sheet.add(arrow, "north arrow", Box(frame.right - 4, frame.bottom + 1, 3.8, 7.6))
    arrow.setLinkedMap(item)
    arrow.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)


def _add_scale_bar(sheet: Sheet, item: QgsLayoutItemMap, frame: Box) -> None:
    count = 2 if frame.width > 100 else 1  # in a narrow frame, the numbers of two would collide
    segment = round_step(item.extent().width() / (3 * count))
    bar = sheet.add(QgsLayoutItemScaleBar(sheet.layout), "scale bar")
    bar.setLinkedMap(item)
    bar.setStyle("Line Ticks Down")
    bar.setUnits(QgsUnitTypes.DistanceUnit.DistanceMeters)
    bar.setMapUnitsPerScaleBarUnit(1000 if count * segment >= 1000 else 1)
    bar.setUnitLabel(tr("km") if count * segment >= 1000 else tr("m"))
    bar.setUnitsPerSegment(segment)
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(count)
    bar.setTextFormat(sheet.format(CREDIT))
    bar.setLabelVerticalPlacement(QgsScaleBarSettings.LabelVerticalPlacement.LabelBelowSegment)
    bar.setLineSymbol(line(stroke(palette.INK, 0.25)))
    bar.setDivisionLineSymbol(line(stroke(palette.INK, 0.25)))
    bar.setHeight(1.2)
    bar.setLabelBarSpace(0.8)
    bar.setBoxContentSpace(0)
    bar.attemptResize(QgsLayoutSize(0, 0))  # which gives it its least size
    bar.attemptMove(QgsLayoutPoint(frame.x, frame.bottom + 2))
