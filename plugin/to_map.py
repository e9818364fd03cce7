"""The solver's arrays, in the working plane, as QGIS geometry in the road layer's CRS."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsGeometry, QgsLineString, QgsPolygon

from ..solver.internal import shapes
from .common import geometries
from .road_layer import Plane
from .scenario import Point


def point(plane: Plane, xy: Any) -> Point:
    x, y = plane.from_plane(np.array([xy], float))[0].tolist()
    return (x, y)


def line(plane: Plane, xy: np.ndarray) -> QgsGeometry:
    return plane.geometry_from_plane(geometries.line(xy))


def outline(plane: Plane, centre: Any, radius: float, shape: Any = None) -> QgsGeometry:
    """A disk, or a hole of the given shape."""
    ring = shapes.outline(shape, radius) + np.asarray(centre, float)
    polygon = QgsPolygon()
    polygon.setExteriorRing(QgsLineString(*ring.T.tolist()))
    return plane.geometry_from_plane(QgsGeometry(polygon))


def from_shapely(plane: Plane, geometry: Any) -> QgsGeometry:
    return plane.geometry_from_plane(geometries.from_wkb(geometry.wkb))
