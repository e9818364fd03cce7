"""The points, lines and polygons in a caller's Shapely or GeoJSON-like objects."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..base import polygons
from ..base.arrays import Array

# What `members` raises for an object that is not well formed.
MALFORMED = (TypeError, ValueError, LookupError, OverflowError)


def is_geometry(item: Any) -> bool:
    """Whether it is a geometry, a feature or a collection of either."""
    return isinstance(item, Mapping) or any(
        hasattr(holder, "__geo_interface__") for holder in (type(item), item)
    )


def members(item: Any) -> Iterator[tuple[str, list[Array]]]:
    """Each "point", "line" or "polygon" that is not empty, with its arrays of vertices."""
    if hasattr(item, "wkb") and hasattr(item, "geom_type"):
        for part in polygons.parts(item):
            if part.geom_type == "Polygon":  # a large one is slow to spell out as GeoJSON
                yield "polygon", polygons.rings(part)
            else:
                yield from members(part.__geo_interface__)
        return
    shape = getattr(item, "__geo_interface__", item)
    if not isinstance(shape, Mapping) or "type" not in shape:
        raise ValueError("it is no geometry")
    kind = str(shape["type"])
    if kind == "Feature":
        if shape.get("geometry") is not None:
            yield from members(shape["geometry"])
    elif kind in ("FeatureCollection", "GeometryCollection"):
        for member in _entry(shape, "features" if kind == "FeatureCollection" else "geometries"):
            yield from members(member)
    else:
        coordinates = _entry(shape, "coordinates")
        singles = coordinates if kind.startswith("Multi") else [coordinates]
        yield from (_single(kind, single) for single in singles if len(single))


def _entry(shape: Mapping[str, Any], key: str) -> Any:
    if key not in shape:
        raise ValueError(f'it is a {shape["type"]} with no "{key}"')
    return shape[key]


def _single(kind: str, coordinates: Any) -> tuple[str, list[Array]]:
    if kind.endswith("Polygon"):
        return "polygon", [_vertices(ring, 3) for ring in coordinates]
    if kind.endswith(("LineString", "LinearRing")):
        return "line", [_vertices(coordinates, 2)]
    if kind.endswith("Point"):
        return "point", [_vertices([coordinates], 1)]
    raise ValueError(f"it is a {kind}")


def _vertices(coordinates: Any, fewest: int) -> Array:
    xy = np.array(coordinates, float)
    if xy.ndim != 2 or xy.shape[1] < 2 or len(xy) < fewest:
        raise ValueError(f"a part of it is not a list of at least {fewest} points")
    return xy[:, :2]
