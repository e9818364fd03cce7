"""From what the caller protects, disks, polygons and lines, to disks and one area."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np
from scipy.spatial import cKDTree

from ..base import polygons
from ..base.arrays import Array
from ..base.errors import LimitError, QueryError
from ..base.geometry import NO_POINTS, to_xy, unit
from ..base.limits import MAX_COORDINATE, MAX_GROUND_PAIRS, MAX_GROUND_PARTS
from ..base.tolerances import LINE_MARGIN

_FORMS = "Give (x, y, radius), a polygon or a line."


@dataclass(frozen=True)
class Protection:
    """In the drawing's coordinates."""

    centres: Array
    radii: Array
    areas: tuple[Any, ...]  # Shapely polygons
    lines: tuple[Array, ...]

    @classmethod
    def read(cls, protected: Any, points_in: Callable[[Array, str], Array]) -> Protection:
        disks, areas, lines, size = [], [], [], 0
        for name, kind, value in _items(protected):
            size += 1 if kind == "disk" else sum(map(len, value))
            if size > MAX_GROUND_PARTS:
                raise LimitError(
                    f"The protected ground has more than {MAX_GROUND_PARTS:,} disks and vertices. "
                    "Simplify it, or protect fewer features."
                )
            if kind == "disk":
                disks.append(value)
            elif kind == "line":
                lines.append(points_in(value[0], name))
            else:
                areas.append(_valid_polygon([points_in(ring, name) for ring in value], name))
        table = np.array(disks).reshape(-1, 3)
        centres = points_in(table[:, :2], "protective disk") if disks else NO_POINTS
        return cls(centres, table[:, 2], tuple(areas), tuple(lines))

    def with_disks(self, centres: Array, radius: float) -> Protection:
        radii = np.append(self.radii, np.full(len(centres), radius))
        return Protection(np.append(self.centres, centres), radii, self.areas, self.lines)

    def barred(self, hole_radius: float, corners: Array | None) -> tuple[Array, Array, Any]:
        """The centres and radii of the disks, and the area or None, where no hole is centred.

        A line bars every centre from which the hole would touch it.
        """
        centres, radii, areas = self.centres, self.radii, list(self.areas)
        size = hole_radius * (1 + LINE_MARGIN)
        if corners is None:
            centres = np.concatenate([centres, *self.lines])
            radii = np.append(radii, np.full(len(centres) - len(radii), size * (1 + LINE_MARGIN)))
        _refuse_crowding(centres, radii)
        for line in self.lines:
            starts, ends = line[:-1], line[1:]
            if corners is None:
                outlines = unit(ends - starts)[:, None] * np.array([1j, -1j]) * size
                outlines, starts, ends = (part[starts != ends] for part in (outlines, starts, ends))
            else:
                grown = (corners - corners.mean()) * size + corners.mean() * hole_radius
                outlines = np.broadcast_to(-grown, (len(starts), len(grown)))
            swept = np.hstack([starts[:, None] + outlines, ends[:, None] + outlines])
            areas.extend(map(polygons.hull, swept))
        return centres, radii, polygons.union(areas) if areas else None


def _refuse_crowding(centres: Array, radii: Array) -> None:
    if len(radii) ** 2 <= MAX_GROUND_PAIRS:
        return
    xy = to_xy(centres)
    if cKDTree(xy).query_ball_point(xy, 2 * radii, return_length=True).sum() > MAX_GROUND_PAIRS:
        raise LimitError(
            "The protected ground overlaps itself too often. Protect fewer disks, or simplify the "
            "protected lines to fewer vertices."
        )


def _items(protected: Any) -> Iterator[tuple[str, str, Any]]:
    """Each single disk, line or polygon: its name for messages, its kind, and its numbers."""
    if isinstance(protected, Mapping) or hasattr(protected, "__geo_interface__"):
        protected = [protected]
    if not isinstance(protected, Iterable) and protected is not None:
        raise QueryError(f"The protected ground is {protected!r}, not a list. {_FORMS}")
    for number, item in enumerate(() if protected is None else protected, 1):
        name = f"protected item {number}"
        try:
            parts = [] if getattr(item, "is_empty", False) else list(_parts(item))
        except (TypeError, ValueError, LookupError, OverflowError) as error:
            raise QueryError(f"The {name} cannot be used: {error}. {_FORMS}") from None
        yield from ((name, kind, value) for kind, value in parts)


def _parts(item: Any) -> Iterator[tuple[str, Any]]:
    shape = getattr(item, "__geo_interface__", item)
    if not isinstance(shape, Mapping):
        disk = np.array(item, float)
        if disk.shape != (3,):
            raise ValueError("it is not three numbers")
        if not 0 < disk[2] <= MAX_COORDINATE:
            raise ValueError(f"its radius is {disk[2]:g}, and must be finite and above 0")
        yield "disk", disk
    elif shape["type"] == "GeometryCollection":
        for member in shape["geometries"]:
            yield from _parts(member)
    else:
        kind, members = str(shape["type"]), shape["coordinates"]
        for member in members if kind.startswith("Multi") else [members]:
            if not kind.endswith(("LineString", "LinearRing", "Polygon")):
                raise ValueError(f"it is a {kind}")
            if len(member) and kind.endswith("Polygon"):
                yield "polygon", [_vertices(ring, 3) for ring in member]
            elif len(member):
                yield "line", [_vertices(member, 2)]


def _vertices(coordinates: Any, fewest: int) -> Array:
    xy = np.array(coordinates, float)
    if xy.ndim != 2 or xy.shape[1] < 2 or len(xy) < fewest:
        raise ValueError(f"a part of it is not a list of at least {fewest} points")
    return xy[:, :2]


def _valid_polygon(rings: list[Array], name: str) -> Any:
    polygon = polygons.polygon(rings[0], rings[1:])
    if not polygon.is_valid:
        raise QueryError(
            f"The {name} is not a valid polygon: its outline crosses itself, or it has no area. "
            "Repair it first, for example with Fix Geometries in QGIS."
        )
    return polygon
