"""The working plane: metres on the ground, north up, centred on the roads.

Coordinates in another CRS reach it through the layer's, so that they shift datum just as they do
on the map. QGIS does all transforming, because pyproj can crash in a worker thread.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem as Crs
from qgis.core import (
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsGeometry,
)

from ...solver.errors import QueryError
from ...solver.inputs import wkb
from ..i18n import tr


@dataclass(frozen=True)
class Plane:
    """Moves points and geometries to the plane and back. A `crs` of None is the layer's."""

    crs: Crs
    layer_crs: Crs
    middle_x: float = 0.0  # of the turn of the globe that the layer uses: not 0 if it runs past 180
    distortion: float = 0.0  # the share by which lengths are overstated, at worst
    context: QgsCoordinateTransformContext = field(default_factory=QgsCoordinateTransformContext)

    def to_plane(self, points: object, crs: Crs | None = None) -> np.ndarray:
        xy = np.asarray(points, float).reshape(-1, 2)
        return vertices(self.geometry_to_plane(line(xy), crs)) if len(xy) else xy

    def from_plane(self, points: object, crs: Crs | None = None) -> np.ndarray:
        xy = np.asarray(points, float).reshape(-1, 2)
        if not len(xy):
            return xy
        xy = vertices(self._moved(line(xy), self._route(crs)[::-1]))
        period, middle = self._turn(crs)
        if period:
            xy[:, 0] -= period * np.round((xy[:, 0] - middle) / period)
        return xy

    def geometry_to_plane(self, geometry: QgsGeometry, crs: Crs | None = None) -> QgsGeometry:
        return self._moved(geometry, self._route(crs))

    def geometry_from_plane(self, geometry: QgsGeometry, crs: Crs | None = None) -> QgsGeometry:
        """A geometry that spans the 180th meridian runs on past it, and not round the world."""
        moved = self._moved(geometry, self._route(crs)[::-1])
        period, middle = self._turn(crs)
        if period and not moved.isEmpty() and (middle or moved.boundingBox().width() > period / 2):
            _make_whole(moved, period, middle)
        return moved

    def _route(self, crs: Crs | None) -> list[Crs]:
        if crs is None or not crs.isValid() or crs == self.layer_crs:
            return [self.layer_crs, self.crs]
        return [self.crs] if crs == self.crs else [crs, self.layer_crs, self.crs]

    def _turn(self, crs: Crs | None) -> tuple[float, float]:
        first = self._route(crs)[0]
        return period_of(first), self.middle_x if first is self.layer_crs else 0.0

    def _moved(self, geometry: QgsGeometry, route: list[Crs]) -> QgsGeometry:
        moved = QgsGeometry(geometry)
        if moved.isEmpty():
            return moved
        for start, end in zip(route, route[1:]):
            if not transform(moved, start, end, self.context):
                point = geometry.vertexAt(0)
                message = tr(
                    "The place at ({x:g}, {y:g}) cannot be in {crs}, or lies too far from the "
                    "roads. Check its coordinates and their CRS."
                )
                raise QueryError(message.format(x=point.x(), y=point.y(), crs=label(route[0])))
        return moved


def transform(
    geometry: QgsGeometry, start: Crs, end: Crs, context: QgsCoordinateTransformContext
) -> bool:
    """Transform in place. False if any vertex has no finite image."""
    operation = QgsCoordinateTransform(start, end, context)
    operation.setBallparkTransformsAreAppropriate(True)  # the plane has no datum of its own
    try:
        geometry.transform(operation)
    except QgsCsException:
        return False
    first = geometry.vertexAt(0)
    return operation.isValid() and math.isfinite(
        geometry.constGet().length() + first.x() + first.y()
    )


def lasting(crs: Crs) -> Crs:
    """A copy that any thread may keep.

    Copies of a CRS share one PROJ object with QGIS's cache, which frees it when the thread that
    first made it ends. Changing the epoch gives this copy an object of its own.
    """
    copy = Crs(crs)
    copy.setCoordinateEpoch(1)
    copy.setCoordinateEpoch(crs.coordinateEpoch())
    return copy


def period_of(crs: Crs) -> float:
    """How far x runs in one turn of the globe, or 0 if it does not simply repeat."""
    if crs.isGeographic():
        return 360.0
    return 2 * math.pi * 6_378_137 if crs.authid() in ("EPSG:3857", "EPSG:3395") else 0.0


def label(crs: Crs) -> str:
    return crs.authid() or crs.description() or tr("its CRS")


def from_wkb(data: bytes) -> QgsGeometry:
    geometry = QgsGeometry()
    geometry.fromWkb(data)
    return geometry


def line(xy: np.ndarray) -> QgsGeometry:
    return from_wkb(wkb.encode_line(xy))


def vertices(geometry: QgsGeometry) -> np.ndarray:
    """The inverse of `line`."""
    return wkb.line_vertices(bytes(geometry.asWkb())).copy()


def _make_whole(geometry: QgsGeometry, period: float, middle: float) -> None:
    x, y = np.array([(vertex.x(), vertex.y()) for vertex in geometry.vertices()]).T
    whole = x - period * np.round((x - x[0]) / period)
    if np.ptp(whole) > period / 2:  # round a pole, no choice of turn helps
        return
    whole -= period * np.round((whole.mean() - middle) / period)
    for index in np.flatnonzero(whole != x).tolist():
        geometry.moveVertex(whole[index], y[index], index)
