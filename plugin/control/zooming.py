"""Moves the map to something."""

from __future__ import annotations

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsRectangle,
)

from ..common.i18n import tr
from .desk import Desk


def zoom_to(
    desk: Desk, extent: QgsRectangle, crs: QgsCoordinateReferenceSystem, scale: float
) -> None:
    """Show the extent, `scale` times as large."""
    canvas = desk.iface.mapCanvas()
    transform = QgsCoordinateTransform(crs, canvas.mapSettings().destinationCrs(), desk.project)
    try:
        shown = transform.transformBoundingBox(extent)
    except QgsCsException:
        desk.complain(tr("That place is off the map in the project's CRS. Choose another CRS."))
        return
    shown.scale(scale)
    shown.grow(max(shown.width(), shown.height()) / 1000)  # QGIS ignores an extent with no height
    canvas.setExtent(shown)
    canvas.refresh()


def bring_roads_into_view(desk: Desk) -> None:
    """Zoom to the current scenario's layer, unless some of it is on the map already."""
    layer, canvas = desk.layer, desk.iface.mapCanvas()
    if layer is not None and not layer.extent().isNull():
        shown = canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
        if not shown.intersects(canvas.extent()):
            zoom_to(desk, layer.extent(), layer.crs(), 1.05)
