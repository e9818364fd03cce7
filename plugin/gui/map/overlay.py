"""The scenario and the bridges on the canvas, and a preview of the next click.

They are drawn at true size, before any run and during a drag.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from qgis.core import QgsGeometry, QgsWkbTypes
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QLabel

from ...common import compat
from ...layers import palette
from ...model.edits import is_line
from ...model.scenario import ENDS, Item, Point, Role
from ...road_layer import Kind
from .view import MOST_RINGS, View

_POINT = QgsWkbTypes.GeometryType.PointGeometry
_LINE = QgsWkbTypes.GeometryType.LineGeometry
_AREA = QgsWkbTypes.GeometryType.PolygonGeometry
_CAPTION_OFFSET = QPoint(16, 14)  # from the mouse
_CAPTION_STYLE = (
    f"color: {palette.INK}; background: {palette.PAPER}; "
    f"border: 1px solid {palette.QUIET_INK}; padding: 2px 4px;"
)


class Overlay:
    """Rubber bands, from the lowest to the topmost."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        self.view: View | None = None
        self.selection: int | None = None  # an item's index
        self._canvas = canvas
        self._is_visible = False
        self._bands: dict[QgsRubberBand, object] = {}  # each with its type of geometry
        self._drawn: dict[QgsRubberBand, list[QgsGeometry]] = {}
        pen, mark = Qt.PenStyle, QgsRubberBand.IconType
        self.floods = self._fill(palette.faint(palette.FLOODED, 0.5))
        self.closed_areas = self._fill(palette.faint(palette.INK, 0.25))
        self.bridges = {
            Kind.BRIDGE: self._line(palette.BRIDGE, 3),
            Kind.TUNNEL: self._line(palette.BRIDGE, 3, pen.DotLine),
        }
        self._bridge_dots = self._dots(palette.BRIDGE, 2)
        self._selected = self._line(palette.faint(palette.SELECTION, 0.3), 8)
        self._switched_off = self._line(palette.QUIET_INK, 1, pen.DotLine)
        self._outlines = {
            **{role: self._line(palette.QUIET_INK, 1, pen.DashLine) for role in ENDS},
            Role.BOUNDARY: self._line(palette.BOUNDARY, 2, pen.DashDotLine),
            Role.HAZARD: self._line(palette.HAZARD, 1),
            Role.PROTECTED: self._line(palette.PROTECTION, 2, pen.DashLine),
            Role.CLOSED: self._line(palette.INK, 3, pen.DotLine),
            Role.ADDED: self._line(palette.NEW_ROAD, 3),
        }
        self._protected_lines = self._line(palette.PROTECTION, 5)
        self._inner_rings = self._line(palette.PROTECTION, 1, pen.DotLine)
        self.highlight = self._line(palette.faint(palette.SELECTION, 0.8), 7)
        self._highlight_dots = self._dots(palette.SELECTION, 4)
        self.ghost = self._line(palette.PROTECTION, 2, pen.DashLine)
        self._snap_links = self._line(palette.INK, 1, pen.DashLine)
        self._ghost_link = self._line(palette.INK, 1, pen.DashLine)
        self._centres = {
            Role.PROTECTED: self._points(palette.PROTECTION, mark.ICON_FULL_DIAMOND, 10),
            Role.SOURCE: self._points(palette.SOURCE, mark.ICON_CIRCLE, 11),
            Role.TARGET: self._points(palette.TARGET, compat.full_box(mark), 11),
            Role.OUTSIDE: self._points(palette.BOUNDARY, mark.ICON_FULL_DIAMOND, 13),
        }
        self._unticked_ways_out = self._points(palette.QUIET_INK, mark.ICON_X, 8)
        self._unticked_ways_out.setStrokeColor(QColor(palette.QUIET_INK))
        self._unticked_ways_out.setWidth(2)
        self.ghost_points = self._points(palette.QUIET_INK, mark.ICON_CIRCLE, 8)
        self.caption = QLabel(canvas)
        self.caption.setTextFormat(Qt.TextFormat.PlainText)
        self.caption.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.caption.setStyleSheet(_CAPTION_STYLE)
        self.caption.hide()

    def show(self, view: View | None, is_visible: bool, is_outlined: bool = True) -> None:
        """Where a result's layers draw the outlines, only the handles are needed."""
        self.view, self._is_visible = view, is_visible
        if view is None or not is_visible:
            for band in self._bands.keys() - {*self.bridges.values(), self._bridge_dots}:
                self._draw(band, [])
            self.caption.hide()
            return
        self._show_outlines(view, _outlined(view) if is_outlined else {})
        self._show_handles(view)
        self.select(self.selection)

    def show_bridges(self, decks: Mapping[Kind, QgsGeometry]) -> None:
        """Draw these lines, which are in the canvas's CRS."""
        changed = [self._draw(band, [decks.get(kind)]) for kind, band in self.bridges.items()]
        if any(changed):
            self._draw(self._bridge_dots, map(_first_vertices, decks.values()))

    def select(self, index: int | None) -> None:
        self.selection = index
        view = self.view if self._is_visible else None
        self._draw(self._selected, [view.outline(index)] if view and index is not None else [])

    def show_ghost(self, item: Item | None = None, corners: Sequence[Point] = ()) -> None:
        """Show the point that a click would place, or the line that is being drawn."""
        view, rims, links, points = self.view, [], [], list(corners)
        if view and item and item.point:
            circle = view.circle(item, item.point)
            rims = [view.ruler.ring(*circle), view.inner_ring(circle)]
            if circle.centre != item.point:
                links, points = [view.line_through(item.point, circle.centre)], [circle.centre]
        elif view and len(corners) > 1:
            rims = [view.line_through(*corners)]
        self._draw(self.ghost, rims)
        self._draw(self._ghost_link, links)
        self._draw(self.ghost_points, map(view.ruler.dot, points) if view else [])

    def light_up(self, road: Item | None = None, caption: str = "") -> None:
        """Show the road that a click would take, and its name beside the mouse."""
        line = self.view.ruler.outline(road.wkt) if self.view and road else None
        if self._draw(self.highlight, [line]):
            self._draw(self._highlight_dots, [] if line is None else [_first_vertices(line)])
        if caption:
            self.caption.setText(caption)
            self.caption.adjustSize()
            self.caption.move(self._beside_mouse())
        self.caption.setVisible(bool(caption))

    def close(self) -> None:
        self.view = None
        self.caption.hide()
        self.caption.deleteLater()
        while self._bands:
            band, _ = self._bands.popitem()
            self._canvas.scene().removeItem(band)
            sip.delete(band)

    def _show_outlines(self, view: View, items: dict[int, Item]) -> None:
        fills = self.floods, self.closed_areas
        outlines: dict[QgsRubberBand, list[QgsGeometry | None]] = {
            band: [] for band in (*self._outlines.values(), self._protected_lines, *fills)
        }
        for index, item in items.items():
            if item.is_closed_area:
                band = self.floods if item.is_water else self.closed_areas
                outlines[band].append(view.ruler.area(item))
            if item.is_water:
                continue
            is_protected_line = item.role is Role.PROTECTED and is_line(item)
            band = self._protected_lines if is_protected_line else self._outlines[item.role]
            outlines[band].append(view.outline(index))
        for band, lines in outlines.items():
            self._draw(band, lines)
        disks = (circle for index, circle in view.circles.items() if index in items)
        self._draw(self._inner_rings, map(view.inner_ring, disks))
        switched_off = (
            index
            for index, item in view.items.items()
            if not item.enabled and not (item.point and item.role is Role.OUTSIDE)
        )
        self._draw(self._switched_off, map(view.outline, switched_off))

    def _show_handles(self, view: View) -> None:
        """The centre of each point, with a link from where an end was clicked to its road."""
        items, circles = view.items, view.circles
        unticked = {i for i in circles if items[i].role is Role.OUTSIDE and not items[i].enabled}
        self._draw(self._unticked_ways_out, (view.ruler.dot(circles[i].centre) for i in unticked))
        for role, band in self._centres.items():
            shown = (i for i in circles if items[i].role is role and i not in unticked)
            centres = (circles[i].centre for i in shown)
            self._draw(band, map(view.ruler.dot, centres))
        links = ((items[i].point, circles[i].centre) for i in circles)
        self._draw(self._snap_links, (view.line_through(a, b) for a, b in links if a and a != b))

    def _beside_mouse(self) -> QPoint:
        """Where the caption goes: below and to the right, unless the canvas ends there."""
        mouse, size = self._canvas.mouseLastXY(), self.caption.size()
        corner = mouse + _CAPTION_OFFSET
        if corner.y() + size.height() > self._canvas.height():
            corner.setY(mouse.y() - _CAPTION_OFFSET.y() - size.height())
        corner.setX(max(0, min(corner.x(), self._canvas.width() - size.width())))
        return corner

    def _draw(self, band: QgsRubberBand, geometries: Iterable[QgsGeometry | None]) -> bool:
        """Return whether that changed it."""
        parts = [geometry for geometry in geometries if geometry is not None]
        if list(map(id, parts)) == list(map(id, self._drawn.get(band, ()))):
            return False  # the ruler keeps its outlines, so what has not moved is not drawn again
        self._drawn[band] = parts
        if parts:
            band.setToGeometry(QgsGeometry.collectGeometry(parts), None)
        else:
            band.reset(self._bands[band])
        return True

    def _line(
        self, colour: str | QColor, width: int, style: object = Qt.PenStyle.SolidLine
    ) -> QgsRubberBand:
        band = QgsRubberBand(self._canvas, _LINE)
        band.setStrokeColor(QColor(colour))
        band.setWidth(width)
        band.setLineStyle(style)
        self._bands[band] = _LINE
        return band

    def _fill(self, colour: QColor) -> QgsRubberBand:
        band = QgsRubberBand(self._canvas, _AREA)
        band.setFillColor(colour)
        band.setLineStyle(Qt.PenStyle.NoPen)
        self._bands[band] = _AREA
        return band

    def _points(self, colour: str, mark: object, size: int) -> QgsRubberBand:
        band = QgsRubberBand(self._canvas, _POINT)
        band.setFillColor(QColor(colour))
        band.setStrokeColor(QColor(palette.PAPER))
        band.setIcon(mark)
        band.setIconSize(size)
        self._bands[band] = _POINT
        return band

    def _dots(self, colour: str, size: int) -> QgsRubberBand:
        """A rubber band leaves out a line shorter than a pixel, so such dots stand in for it."""
        band = self._points(colour, QgsRubberBand.IconType.ICON_CIRCLE, size)
        band.setStrokeColor(QColor(colour))
        return band


def _outlined(view: View) -> dict[int, Item]:
    has_rings = len(view.circles) <= MOST_RINGS
    return {
        index: item
        for index, item in view.items.items()
        if item.enabled and (not item.point or (has_rings and item.role is not Role.OUTSIDE))
    }


def _first_vertices(lines: QgsGeometry) -> QgsGeometry:
    parts = lines.asMultiPolyline() if lines.isMultipart() else [lines.asPolyline()]
    return QgsGeometry.fromMultiPointXY([part[0] for part in parts if part])
