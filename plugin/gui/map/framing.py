"""Moves the map to something, and offers a CRS in which north is up and disks are round."""

from __future__ import annotations

from collections.abc import Hashable

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas

from ...common.crs import Crs
from ...common.i18n import tr
from ...model.ruler import Ruler
from ..notices import NoticeBoard, Tone
from ..widgets import button


class Framing:
    def __init__(self, canvas: QgsMapCanvas, board: NoticeBoard) -> None:
        self._canvas, self._board = canvas, board
        self._better_crs: dict[Hashable, Crs | None] = {}  # by the layer and both CRSs
        self._advised: Crs | None = None
        tip = tr(
            "The project's CRS turns the map, or makes disks look oval. This gives it one that "
            "suits the roads. The answers do not depend on it."
        )
        self.north_up = button(tr("Straighten the map"), tip)
        self.north_up.setStyleSheet(f"QPushButton {{ background: rgba({Tone.HINT.value}, 60); }}")
        self.north_up.clicked.connect(self._use_advised)

    def zoom_to(self, extent: QgsRectangle, crs: Crs, scale: float) -> None:
        """Show the extent, `scale` times as large."""
        on_canvas = self._canvas.mapSettings().destinationCrs()
        transform = QgsCoordinateTransform(crs, on_canvas, QgsProject.instance())
        try:
            shown = transform.transformBoundingBox(extent)
        except QgsCsException:
            self._board.complain(tr("That place is off the map in the project's CRS."))
            return
        shown.scale(scale)
        shown.grow(max(shown.width(), shown.height()) / 1000)  # QGIS ignores one with no height
        if shown.isEmpty():
            self._canvas.setCenter(shown.center())
        else:
            self._canvas.setExtent(shown)
        self._canvas.refresh()

    def bring_into_view(self, layer: QgsVectorLayer | None) -> None:
        """Zoom to the layer, unless some of it is on the map already."""
        if layer is not None and not layer.extent().isNull():
            shown = self._canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
            if not shown.intersects(self._canvas.extent()):
                self.zoom_to(layer.extent(), layer.crs(), 1.05)

    def advise(self, layer: QgsVectorLayer | None) -> bool:
        """Whether the map turns or stretches these roads, so that the button is of use."""
        self._advised = None
        if layer is not None and layer.isValid() and layer.crs().isValid():
            on_canvas = self._canvas.mapSettings().destinationCrs()
            key = layer.id(), *(crs.authid() or crs.toWkt() for crs in (layer.crs(), on_canvas))
            if key not in self._better_crs:
                middle = layer.extent().center()
                self._better_crs[key] = Ruler(layer.crs(), on_canvas).better_crs(tuple(middle))
            self._advised = self._better_crs[key]
        return self._advised is not None

    def _use_advised(self) -> None:
        """The same ground stays in view."""
        extent, old = self._canvas.extent(), self._canvas.mapSettings().destinationCrs()
        QgsProject.instance().setCrs(self._advised)
        self.zoom_to(extent, old, 1)
