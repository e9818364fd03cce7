"""The few things asked of Shapely, in ways that work in both 1.8 and 2.

Shapely is imported only when polygons or lines are protected.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Callable

import numpy as np

from .arrays import Array
from .geometry import NO_POINTS, to_points, to_xy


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


def sides(area: Any) -> tuple[Array, Array]:
    """Where each side of an area, which may be None, starts and ends."""
    loops = [] if area is None else [to_points(r) for part in parts(area) for r in rings(part)]
    starts = np.concatenate([NO_POINTS, *(loop[:-1] for loop in loops)])
    ends = np.concatenate([NO_POINTS, *(loop[1:] for loop in loops)])
    return starts[starts != ends], ends[starts != ends]


def contains(area: Any, points: Array) -> Array:
    """Whether each point is in the interior of the area."""
    import shapely

    x, y = np.ascontiguousarray(to_xy(points).T)
    if hasattr(shapely, "contains_xy"):
        shapely.prepare(area)
        return shapely.contains_xy(area, x, y)
    from shapely import vectorized

    return vectorized.contains(area, x, y)
