"""The scenario drawn over the map, at true size, before any run and during a drag."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.core import QgsGeometry, QgsWkbTypes
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ..common import compat
from ..results import palette
from ..scenario import Disk, Point
from ..study.places import SOURCE, TARGET, Place, disk_at
from .view import View

_SELECTED = "#8fe3cd"
_POINT = QgsWkbTypes.GeometryType.PointGeometry
_LINE = QgsWkbTypes.GeometryType.LineGeometry


class Overlay:
    def __init__(self, canvas: QgsMapCanvas) -> None:
        self.view: View | None = None
        self.selection: Place | None = None
        self._canvas = canvas
        self._is_visible = False
        self._bands: dict[QgsRubberBand, object] = {}  # each with its type of geometry
        pen, mark = Qt.PenStyle, QgsRubberBand.IconType
        self._selected = self._line(_SELECTED, 5)
        self._switched_off = self._line(palette.QUIET_INK, 1, pen.DotLine)
        self._end_rims = self._line(palette.QUIET_INK, 2, pen.DashLine)
        self.rims = self._line(palette.PROTECTION, 2, pen.DashLine)
        self.inner_rings = self._line(palette.PROTECTION, 1, pen.DotLine)
        self._grounds = self._line(palette.PROTECTION, 3)
        self.ghost = self._line(palette.PROTECTION, 1, pen.DashLine)
        self.snap_links = self._line(palette.INK, 1, pen.DashLine)
        self._ghost_link = self._line(palette.INK, 1, pen.DashLine)
        self._centres = self._points(palette.PROTECTION, mark.ICON_FULL_DIAMOND, 10)
        self._source = self._points(palette.SOURCE, mark.ICON_CIRCLE, 11)
        self._target = self._points(palette.TARGET, compat.full_box(mark), 11)
        self.ghost_snap = self._points(palette.QUIET_INK, mark.ICON_CIRCLE, 8)

    def show(self, view: View | None, is_visible: bool) -> None:
        self.view, self._is_visible = view, is_visible
        if view is None or not is_visible:
            for band in self._bands:
                self._draw(band, [])
            return
        disks = view.disks()
        active = [disk for disk in disks.values() if disk.enabled]
        others = [disk for place, disk in disks.items() if not place.is_end]
        self._draw(self._end_rims, (view.rim(disk) for at, disk in disks.items() if at.is_end))
        self._draw(self.rims, (view.rim(disk) for disk in others if disk.enabled))
        self._draw(self.inner_rings, map(view.inner_ring, active))
        self._draw(self._switched_off, (view.rim(disk) for disk in others if not disk.enabled))
        self._draw(self._centres, (view.shape_of(disk.centre) for disk in others))
        self._draw(self._grounds, (view.outline(ground) for ground in view.scenario.active_grounds))
        self._draw_ends(view, disks)
        self.select(self.selection)

    def select(self, place: Place | None) -> None:
        self.selection = place
        outline = self.view.outline_at(place) if self.view and self._is_visible and place else None
        self._draw(self._selected, [outline])

    def show_ghost(self, disk: Disk | None, is_end: bool = False) -> None:
        """What a click would place. An end goes to the nearest road, and its disk with it."""
        view = self.view
        if view is None or disk is None:
            for band in (self.ghost, self._ghost_link, self.ghost_snap):
                self._draw(band, [])
            return
        on_road = view.snap(disk.centre) if is_end else None
        placed = Disk(*on_road, disk.radius) if on_road else disk
        self._draw(self.ghost, [view.rim(placed), view.inner_ring(placed)])
        self._draw(self._ghost_link, [view.shape_of(disk.centre, on_road)] if on_road else [])
        self._draw(self.ghost_snap, [view.shape_of(on_road)] if on_road else [])

    def close(self) -> None:
        self.view = None
        while self._bands:
            band, _ = self._bands.popitem()
            self._canvas.scene().removeItem(band)
            sip.delete(band)

    def _draw_ends(self, view: View, disks: dict[Place, Disk]) -> None:
        links: list[tuple[Point, Point]] = []
        for place, band in ((SOURCE, self._source), (TARGET, self._target)):
            clicked = disk_at(view.scenario, place)
            self._draw(band, [view.shape_of(disks[place].centre)] if clicked else [])
            if clicked and clicked != disks[place]:
                links.append((clicked.centre, disks[place].centre))
        self._draw(self.snap_links, (view.shape_of(*link) for link in links))

    def _draw(self, band: QgsRubberBand, geometries: Iterable[QgsGeometry | None]) -> None:
        parts = [geometry for geometry in geometries if geometry is not None]
        if parts:
            band.setToGeometry(QgsGeometry.collectGeometry(parts), None)
        elif band.size():
            band.reset(self._bands[band])

    def _line(
        self, colour: str, width: int, style: object = Qt.PenStyle.SolidLine
    ) -> QgsRubberBand:
        band = QgsRubberBand(self._canvas, _LINE)
        band.setStrokeColor(QColor(colour))
        band.setWidth(width)
        band.setLineStyle(style)
        self._bands[band] = _LINE
        return band

    def _points(self, colour: str, mark: object, size: int) -> QgsRubberBand:
        band = QgsRubberBand(self._canvas, _POINT)
        band.setFillColor(QColor(colour))
        band.setStrokeColor(QColor(palette.PAPER))
        band.setIcon(mark)
        band.setIconSize(size)
        self._bands[band] = _POINT
        return band
