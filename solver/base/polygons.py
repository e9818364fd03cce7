"""The few things asked of Shapely, in ways that work in both 1.8 and 2.

Shapely is imported only when a question has polygons or lines.
"""

from __future__ import annotations

import threading
from collections.abc import Sequence
from typing import Any, Callable

import numpy as np

from .arrays import Array
from .geometry import NO_POINTS, cross, to_points, to_xy


def parts(geometry: Any) -> list[Any]:
    """The single geometries inside any geometry."""
    if hasattr(geometry, "geoms"):
        return [part for member in geometry.geoms for part in parts(member)]
    return [] if geometry.is_empty else [geometry]


def rings(polygon: Any) -> list[Array]:
    """The outer ring and then the inner ones, each (n, 2)."""
    return [np.asarray(ring.coords)[:, :2] for ring in (polygon.exterior, *polygon.interiors)]


def polygon(outer: Array, inner: Sequence[Array] = ()) -> Any:
    from shapely.geometry import Polygon

    return Polygon(to_xy(outer), [to_xy(ring) for ring in inner])


def mapped(shape: Any, move: Callable[[Array], Array]) -> Any:
    """A polygon whose points have gone through a function that gives (n, 2)."""
    outer, *inner = (to_points(move(to_points(ring))) for ring in rings(shape))
    return polygon(outer, inner)


def hull(points: Array) -> Any:
    from shapely.geometry import LineString

    return LineString(to_xy(points)).convex_hull


def union(polygons: Sequence[Any]) -> Any:
    from shapely.ops import unary_union

    return unary_union(polygons)


def inner_point(area: Any) -> complex:
    return complex(*area.representative_point().coords[0])


def distance(area: Any, point: complex) -> float:
    from shapely.geometry import Point

    return area.distance(Point(point.real, point.imag))


def areal(geometry: Any) -> Any:
    """Without the points and lines that clipping can leave."""
    from shapely.geometry import MultiPolygon

    if geometry.geom_type.endswith("Polygon"):
        return geometry
    return MultiPolygon([part for part in parts(geometry) if part.geom_type == "Polygon"])


def repaired(shape: Any) -> list[Any]:
    """Valid polygons, which may overlap, for one that may not be. What is in doubt is inside."""
    from shapely.geometry import LineString
    from shapely.ops import polygonize

    if shape.is_valid:
        return parts(shape)
    lines = [LineString(ring) for ring in rings(shape) if np.ptp(ring, axis=0).any()]
    faces = list(polygonize(parts(union(lines))))
    inner_points = to_points(np.array([face.representative_point().coords[0] for face in faces]))
    # Counting crossings misses what a ring winds round twice, and buffering half of a bow tie.
    inside = interior_test(shape)(inner_points)
    for turned in (shape, polygon(*_reversed(shape))):
        inside |= interior_test(turned.buffer(0))(inner_points)
    return [face for face, kept in zip(faces, inside) if kept]


def _reversed(shape: Any) -> tuple[Array, list[Array]]:
    outer, *inner = (to_points(ring)[::-1] for ring in rings(shape))
    return outer, inner


def loops(area: Any) -> list[Array]:
    """The closed rings of an area, as points, each with the area on its left."""
    found = []
    for part in parts(area):
        for number, ring in enumerate(map(to_points, rings(part))):
            anticlockwise = cross(ring[:-1] - ring[0], ring[1:] - ring[0]).sum() > 0
            found.append(ring if anticlockwise == (number == 0) else ring[::-1])
    return found


def sides(area: Any) -> tuple[Array, Array]:
    """Where each side of an area, which may be None, starts and ends."""
    outlines = [] if area is None else [to_points(r) for part in parts(area) for r in rings(part)]
    starts = np.concatenate([NO_POINTS, *(ring[:-1] for ring in outlines)])
    ends = np.concatenate([NO_POINTS, *(ring[1:] for ring in outlines)])
    return starts[starts != ends], ends[starts != ends]


def contains(area: Any, points: Array) -> Array:
    """Whether each point is in the interior of the area."""
    return interior_test(area)(points)


def interior_test(area: Any) -> Callable[[Array], Array]:
    """`contains` for one area, which is indexed once. Several threads may call it."""
    import shapely

    if area.is_empty:
        return lambda points: np.zeros(len(points), bool)
    if hasattr(shapely, "contains_xy"):
        shapely.prepare(area)
        test = shapely.contains_xy
    else:
        from shapely import prepared, vectorized

        area, test = prepared.prep(area), vectorized.contains
    lock = threading.Lock()  # GEOS builds its index on first use

    def inside(points: Array) -> Array:
        with lock:
            return test(area, *np.ascontiguousarray(to_xy(points).T))

    return inside
