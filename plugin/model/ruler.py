"""Between a scenario's coordinates, the canvas, and metres on the ground."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsDistanceArea,
    QgsGeometry,
    QgsLineString,
    QgsMapToPixelSimplifier,
    QgsPointXY,
    QgsProject,
    QgsVector,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QImage, QPainter, QPen, QTransform

from ..common.crs import Crs, in_degrees, metres_per_unit, site_unit
from .scenario import Item, Point

# A ring is measured at few points and smoothed. While the solver runs, each call into QGIS waits
# for Python's lock, and a ring is drawn at each move of the mouse.
_RING_SAMPLES = 9
_RING_CORNERS = 96
_CACHED_RINGS = 4096  # so that a drag redraws only the disk that moves
_LONGEST_OUTLINE = 400_000  # characters of WKT, or about 10,000 vertices
_NOTICEABLE_TURN = math.radians(12)
_NOTICEABLE_STRETCH = 1.15
_PICTURE = 1500  # pixels each way
_UTM_LATITUDE = 80  # beyond it there are no zones


class Ruler:
    """For one CRS of the scenario and one of the canvas. Methods give None off the map.

    It measures on the ellipsoid, so it works before the roads have been read. A site grid has no
    place on the Earth, and is measured in its own units.
    """

    def __init__(self, crs: Crs, canvas_crs: Crs) -> None:
        context = QgsProject.instance().transformContext()
        degrees = Crs("EPSG:4326")
        # A project without a CRS draws every layer in that layer's own coordinates.
        canvas_crs = canvas_crs if canvas_crs.isValid() else crs
        self._to_canvas = QgsCoordinateTransform(crs, canvas_crs, context)
        self._from_canvas = QgsCoordinateTransform(canvas_crs, crs, context)
        self._to_degrees = QgsCoordinateTransform(crs, degrees, context)
        self._degrees_to_canvas = QgsCoordinateTransform(degrees, canvas_crs, context)
        self._canvas_is_in_degrees = in_degrees(canvas_crs)
        self._earth = QgsDistanceArea()
        self._earth.setSourceCrs(degrees, context)
        self._earth.setEllipsoid("WGS84")
        self._grid_unit = site_unit(crs)  # metres; 0 for a CRS that has a place on the Earth
        if not (self._grid_unit or self._to_degrees.isValid()):
            self._grid_unit = metres_per_unit(crs)
        self.ring = lru_cache(_CACHED_RINGS)(self._ring)
        self.dot = lru_cache(_CACHED_RINGS)(self._dot)
        self.area = lru_cache(_CACHED_RINGS)(self._area)
        self.outline = lru_cache(_CACHED_RINGS)(self._outline)

    def to_canvas(self, point: Point) -> QgsPointXY | None:
        return _transformed(self._to_canvas, QgsPointXY(*point))

    def from_canvas(self, point: QgsPointXY) -> Point | None:
        result = _transformed(self._from_canvas, point)
        return None if result is None else (result.x(), result.y())

    def metres_between(self, first: Point, second: Point) -> float | None:
        if self._grid_unit:
            return math.dist(first, second) * self._grid_unit
        start, end = self._in_degrees(first), self._in_degrees(second)
        return None if start is None or end is None else self._earth.measureLine(start, end)

    def metres_across(self, point: Point, units: float) -> float:
        """How far so many of the canvas's units reach on the ground there, at the most."""
        at = self.to_canvas(point)
        steps = () if at is None else (at + QgsVector(units, 0), at + QgsVector(0, units))
        ends = filter(None, map(self.from_canvas, steps))
        return max((self.metres_between(point, end) or 0.0 for end in ends), default=0.0)

    def on_canvas(self, geometry: QgsGeometry) -> QgsGeometry | None:
        moved = QgsGeometry(geometry)
        try:
            moved.transform(self._to_canvas)
        except QgsCsException:
            return None
        return moved

    def better_crs(self, point: Point) -> Crs | None:
        """The UTM zone of a place, if the canvas shows it much turned or stretched."""
        middle, centre = self._in_degrees(point), self.to_canvas(point)
        ring = self.ring(point, 1000)
        if middle is None or centre is None or ring is None or abs(middle.y()) > _UTM_LATITUDE:
            return None
        spokes = [corner - centre for corner in ring.asPolyline()]  # the first points north
        lengths = [spoke.length() for spoke in spokes]
        turn = abs(math.atan2(spokes[0].x(), spokes[0].y()))
        is_stretched = max(lengths) >= _NOTICEABLE_STRETCH * min(lengths)
        if turn < _NOTICEABLE_TURN and not is_stretched:
            return None
        zone = int((middle.x() + 180) // 6) % 60 + 1
        return Crs(f"EPSG:{(32600 if middle.y() >= 0 else 32700) + zone}")

    def _dot(self, point: Point) -> QgsGeometry | None:
        placed = self.to_canvas(point)
        return None if placed is None else QgsGeometry.fromPointXY(placed)

    def _outline(self, wkt: str) -> QgsGeometry | None:
        """Lines, or the rims of polygons, on the canvas. None if they are too many to draw."""
        if len(wkt) > _LONGEST_OUTLINE:
            return None
        geometry = self.on_canvas(QgsGeometry.fromWkt(wkt))
        if geometry is None:
            return None
        is_line = geometry.constGet().dimension() == 1
        return geometry if is_line else QgsGeometry(geometry.constGet().boundary())

    def _area(self, item: Item) -> QgsGeometry | None:
        """Polygons on the canvas, coarsely if they have very many corners."""
        geometry = item.geometry()
        if len(item.wkt) > _LONGEST_OUTLINE:
            box, flag = (
                geometry.boundingBox(),
                QgsMapToPixelSimplifier.SimplifyFlag.SimplifyGeometry,
            )
            pixel = max(box.width(), box.height()) / _PICTURE
            geometry = QgsMapToPixelSimplifier(flag, pixel).simplify(geometry)
        return None if geometry.isEmpty() else self.on_canvas(geometry)

    def _ring(self, centre: Point, radius: float) -> QgsGeometry | None:
        """The rim of a disk, as a line on the canvas."""
        if self._grid_unit and radius > 0:
            disk = QgsGeometry.fromPointXY(QgsPointXY(*centre)).buffer(radius / self._grid_unit, 24)
            return QgsGeometry(disk.constGet().boundary())
        middle = self._in_degrees(centre)
        if middle is None or radius <= 0:
            return None
        bearings = np.linspace(0, math.tau, _RING_SAMPLES, endpoint=False).tolist()
        samples = (self._earth.computeSpheroidProject(middle, radius, way) for way in bearings)
        placed = [_transformed(self._degrees_to_canvas, sample) for sample in samples]
        xy = np.array([(point.x(), point.y()) for point in placed if point is not None])
        if len(xy) < _RING_SAMPLES:
            return None
        if self._canvas_is_in_degrees:  # keep it whole across the 180th meridian
            xy[:, 0] -= 360 * np.round((xy[:, 0] - middle.x()) / 360)
        x, y = _smoothed(xy).T.tolist()
        return QgsGeometry(QgsLineString([*x, x[0]], [*y, y[0]]))

    def _in_degrees(self, point: Point) -> QgsPointXY | None:
        result = None if self._grid_unit else _transformed(self._to_degrees, QgsPointXY(*point))
        return result if result is not None and abs(result.y()) <= 90 else None


def metres_between(crs: Crs, first: Point, second: Point) -> float | None:
    return Ruler(crs, crs).metres_between(first, second) if crs.isValid() else None


def width_of(crs: Crs, areas: list[QgsGeometry]) -> float | None:
    """About the size of their union over the length of its outline, in metres.

    It is measured on a picture, since the window waits for it and a union of many polygons is slow.
    """
    box = QgsGeometry.collectGeometry(areas).boundingBox()
    x, y = box.center()
    across = metres_between(crs, (x, y), (box.xMaximum(), y))
    along = metres_between(crs, (x, y), (x, box.yMaximum()))
    if not (across and along):
        return None
    pixel = 2 * math.sqrt(across * along) / _PICTURE
    width, height = (min(max(2 * half / pixel, 1), 8 * _PICTURE) for half in (across, along))
    to_pixels = QTransform.fromScale(width / box.width(), height / box.height())
    to_pixels.translate(-box.xMinimum(), -box.yMinimum())
    size = math.ceil(width), math.ceil(height)
    inside = np.pad(_painted(areas, to_pixels, size), 1)
    steps = np.count_nonzero(np.diff(inside, axis=0)) + np.count_nonzero(np.diff(inside, axis=1))
    return pixel * np.count_nonzero(inside) / (steps * math.pi / 4) if steps else None


def _painted(areas: list[QgsGeometry], to_pixels: QTransform, size: tuple[int, int]) -> np.ndarray:
    """The pixels that these polygons cover, row by row."""
    image = QImage(*size, QImage.Format.Format_RGB32)
    image.fill(Qt.GlobalColor.black)
    painter, pen = QPainter(image), QPen(Qt.GlobalColor.white, 1)
    pen.setCapStyle(Qt.PenCapStyle.RoundCap)
    painter.setPen(pen)
    painter.setBrush(Qt.GlobalColor.white)
    for area in map(QgsGeometry, areas):
        area.transform(to_pixels)
        area.draw(painter)
    painter.end()
    pixels = np.frombuffer(image.constBits().asstring(image.sizeInBytes()), np.uint8)
    return pixels[1::4].reshape(size[::-1]) > 0


def _transformed(transform: QgsCoordinateTransform, point: QgsPointXY) -> QgsPointXY | None:
    try:
        result = transform.transform(point)
    except QgsCsException:
        return None
    return result if math.isfinite(result.x() + result.y()) else None


def _smoothed(xy: np.ndarray) -> np.ndarray:
    """The closed curve through evenly spaced samples, by Fourier interpolation."""
    return np.fft.irfft(np.fft.rfft(xy, axis=0), _RING_CORNERS, axis=0) * (_RING_CORNERS / len(xy))
