"""The working plane: metres on the ground, north up, centred on the roads.

Coordinates in another CRS reach it through the layer's, so that they shift datum just as they do
on the map. QGIS does all transforming, because pyproj can crash in a worker thread.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsGeometry,
)

from ...solver import QueryError
from ..common.crs import Crs, label, period_of, transform
from ..common.geometries import line, vertices
from ..common.i18n import tr


@dataclass(frozen=True)
class Plane:
    """Moves points and geometries to the plane and back. A `crs` of None is the layer's."""

    crs: Crs
    layer_crs: Crs
    middle_x: float = 0.0  # of the turn of the globe that the layer uses: not 0 if it runs past 180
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


def _make_whole(geometry: QgsGeometry, period: float, middle: float) -> None:
    x, y = np.array([(vertex.x(), vertex.y()) for vertex in geometry.vertices()]).T
    whole = x - period * np.round((x - x[0]) / period)
    if np.ptp(whole) > period / 2:  # round a pole, no choice of turn helps
        return
    whole -= period * np.round((whole.mean() - middle) / period)
    for index in np.flatnonzero(whole != x).tolist():
        geometry.moveVertex(whole[index], y[index], index)
