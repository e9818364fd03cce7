"""The scenario drawn over the map, at true size, before any run and during a drag."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from qgis.core import QgsGeometry, QgsWkbTypes
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ...common import compat
from ...layers import palette
from ...model.scenario import ENDS, Item, Point, Role
from .view import MOST_RINGS, View

_POINT = QgsWkbTypes.GeometryType.PointGeometry
_LINE = QgsWkbTypes.GeometryType.LineGeometry


class Overlay:
    def __init__(self, canvas: QgsMapCanvas) -> None:
        self.view: View | None = None
        self.selection: int | None = None  # an item's index
        self._canvas = canvas
        self._is_visible = False
        self._bands: dict[QgsRubberBand, object] = {}  # each with its type of geometry
        self._drawn: dict[QgsRubberBand, list[QgsGeometry]] = {}
        pen, mark = Qt.PenStyle, QgsRubberBand.IconType
        self._selected = self._line(palette.faint(palette.SELECTION, 0.3), 6)
        self._switched_off = self._line(palette.QUIET_INK, 1, pen.DotLine)
        self._outlines = {
            **{role: self._line(palette.QUIET_INK, 1, pen.DashLine) for role in ENDS},
            Role.HAZARD: self._line(palette.HAZARD, 1),
            Role.PROTECTED: self._line(palette.PROTECTION, 2, pen.DashLine),
            Role.CLOSED: self._line(palette.INK, 3, pen.DotLine),
            Role.ADDED: self._line(palette.NEW_ROAD, 3),
        }
        self._inner_rings = self._line(palette.PROTECTION, 1, pen.DotLine)
        self.ghost = self._line(palette.PROTECTION, 2, pen.DashLine)
        self._snap_links = self._line(palette.INK, 1, pen.DashLine)
        self._ghost_link = self._line(palette.INK, 1, pen.DashLine)
        self._centres = {
            Role.PROTECTED: self._points(palette.PROTECTION, mark.ICON_FULL_DIAMOND, 10),
            Role.SOURCE: self._points(palette.SOURCE, mark.ICON_CIRCLE, 11),
            Role.TARGET: self._points(palette.TARGET, compat.full_box(mark), 11),
        }
        self.ghost_points = self._points(palette.QUIET_INK, mark.ICON_CIRCLE, 8)

    def show(self, view: View | None, is_visible: bool, is_outlined: bool = True) -> None:
        """Where a result's layers draw the outlines, only the handles are needed."""
        self.view, self._is_visible = view, is_visible
        if view is None or not is_visible:
            for band in self._bands:
                self._draw(band, [])
            return
        items = view.items
        has_rings = len(view.circles) <= MOST_RINGS
        active = {
            index: item
            for index, item in items.items()
            if item.enabled and is_outlined and (has_rings or not item.point)
        }
        for role, band in self._outlines.items():
            self._draw(band, (view.outline(i) for i, item in active.items() if item.role is role))
        self._draw(self._switched_off, (view.outline(i) for i in items if not items[i].enabled))
        circles = view.circles
        self._draw(self._inner_rings, (view.inner_ring(circles[i]) for i in circles if i in active))
        for role, band in self._centres.items():
            centres = (circles[i].centre for i in circles if items[i].role is role)
            self._draw(band, map(view.ruler.dot, centres))
        links = ((items[i].point, circles[i].centre) for i in circles)
        self._draw(self._snap_links, (view.line_through(a, b) for a, b in links if a and a != b))
        self.select(self.selection)

    def select(self, index: int | None) -> None:
        self.selection = index
        view = self.view if self._is_visible else None
        self._draw(self._selected, [view.outline(index)] if view and index is not None else [])

    def show_ghost(self, item: Item | None = None, corners: Sequence[Point] = ()) -> None:
        """The point that a click would place, or the line that is being drawn."""
        view, rims, links, points = self.view, [], [], list(corners)
        if view and item and item.point:
            circle = view.circle(item)
            rims = [view.ruler.ring(*circle), view.inner_ring(circle)]
            if circle.centre != item.point:
                links, points = [view.line_through(item.point, circle.centre)], [circle.centre]
        elif view and len(corners) > 1:
            rims = [view.line_through(*corners)]
        self._draw(self.ghost, rims)
        self._draw(self._ghost_link, links)
        self._draw(self.ghost_points, map(view.ruler.dot, points) if view else [])

    def close(self) -> None:
        self.view = None
        while self._bands:
            band, _ = self._bands.popitem()
            self._canvas.scene().removeItem(band)
            sip.delete(band)

    def _draw(self, band: QgsRubberBand, geometries: Iterable[QgsGeometry | None]) -> None:
        parts = [geometry for geometry in geometries if geometry is not None]
        if list(map(id, parts)) == list(map(id, self._drawn.get(band, ()))):
            return  # the ruler keeps its outlines, so what has not moved is not drawn again
        self._drawn[band] = parts
        if parts:
            band.setToGeometry(QgsGeometry.collectGeometry(parts), None)
        else:
            band.reset(self._bands[band])

    def _line(
        self, colour: str | QColor, width: int, style: object = Qt.PenStyle.SolidLine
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
