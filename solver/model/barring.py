"""From a question's `Protection` to the plain shapes that it bars for one hole."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ..base import polygons
from ..base.arrays import Array, run_starts
from ..base.errors import LimitError
from ..base.geometry import NO_POINTS, to_points, to_xy
from ..base.limits import MAX_GROUND_PAIRS
from ..base.tolerances import LINE_MARGIN, ROUNDING, TIE
from .barred import Barred
from .capsules import Capsules
from .hole import Hole, PolygonBody
from .protection import Protection
from .region import Region
from .rims import Rims


def barred_by(protection: Protection, hole: Hole, extent: float) -> tuple[Barred, Rims]:
    """The shapes, and those outlines of their capsules that may be exposed.

    No coordinate of a road is larger than `extent`.
    """
    lines, rings = _lines_and_rings(protection, hole)
    dots = [(line[:1], radius) for line, radius in lines if len(line) == 1]
    centres, radii = _disks(protection, dots, 3 * extent + 4 * hole.body.extent)
    radii = _shrunk(radii, hole)
    columns, outlines = [(centres, centres, radii)], [Rims.circles(centres, radii)]
    for paths, both_sides in ((lines, True), (rings, False)):
        for path, radius in (pair for pair in paths if len(pair[0]) > 1):
            size = float(_shrunk(radius, hole))
            columns.append((path[:-1], path[1:], np.full(len(path) - 1, size)))
            way_back = path[:0:-1] if both_sides else NO_POINTS
            outlines.append(Rims.beside(np.append(path[:-1], way_back), size))
    capsules = Capsules(*map(np.concatenate, zip(*columns)))
    farthest = max([extent, *(float(abs(path).max()) for path, _ in lines + rings)])
    rounding = ROUNDING * (farthest + float(capsules.radii.max(initial=0)))
    filled = [area for surround in protection.surrounds for area in surround.areas]
    fills = [Region(polygons.union(filled))] if filled else []
    barred = Barred(capsules, fills, _area(protection, hole), bool(protection.hazard), rounding)
    return barred, Rims.chained(outlines)


def bounding_disks(protection: Protection, hole: Hole) -> tuple[Array, Array, Array]:
    """A disk round each thing that is protected: centres, radii, and which are parts of an end."""
    reach = hole.body.extent * (1 + 2 * LINE_MARGIN)
    groups = [
        (protection.centres, protection.radii, False),
        (*_round(protection.areas, (), 0), False),
        (*_round((), protection.lines, reach), False),
    ]
    for points, areas, lines, radius in protection.surrounds:
        groups.append((points, np.full(len(points), radius), True))
        groups.append((*_round(areas, lines, radius), True))
    centres, radii, is_end = zip(*groups)
    return np.concatenate(centres), np.concatenate(radii), np.repeat(is_end, list(map(len, radii)))


def _round(areas: Any, lines: Any, margin: float) -> tuple[Array, Array]:
    """A disk round each area and line. An end that is one multipolygon counts by its parts."""
    boxes = [part.bounds for area in areas for part in polygons.parts(area)]
    boxes += [(*to_xy(line).min(axis=0), *to_xy(line).max(axis=0)) for line in lines]
    low, high = to_points(np.array(boxes)).reshape(-1, 2).T
    return (low + high) / 2, abs(high - low) / 2 + margin


_Paths = list[tuple[Array, float]]


def _lines_and_rings(protection: Protection, hole: Hole) -> tuple[_Paths, _Paths]:
    """Lines that bar both their sides, and rings that bar their right, each with how far."""
    is_disk = not isinstance(hole.body, PolygonBody)
    lines = [(line, hole.radius * (1 + LINE_MARGIN)) for line in protection.lines if is_disk]
    rings = []
    for surround in protection.surrounds:
        lines += [(line, surround.radius) for line in surround.lines]
        rings += [(ring, surround.radius) for a in surround.areas for ring in polygons.loops(a)]
    return (
        [(line[run_starts(line)], radius) for line, radius in lines],
        [(ring[run_starts(ring)], radius) for ring, radius in rings],
    )


def _disks(protection: Protection, dots: _Paths, room: float) -> tuple[Array, Array]:
    """The distinct disks that come within `room` of the origin."""
    groups = [*dots, *((each.points, each.radius) for each in protection.surrounds)]
    centres = np.concatenate([protection.centres, *(points for points, _ in groups)])
    radii = np.concatenate([protection.radii, *(np.full(len(p), size) for p, size in groups)])
    _refuse_crowding(centres, radii)
    centres, radii = np.unique(np.column_stack([centres, radii]), axis=0).T
    # A disk that holds all the roads with room to spare does no more by being larger still.
    radii = np.minimum(radii.real, abs(centres) + room)
    useful = abs(centres) - radii < room
    return centres[useful], radii[useful]


def _shrunk(radii: Array | float, hole: Hole) -> Array:
    return radii - TIE * np.minimum(radii, hole.radius)


def _area(protection: Protection, hole: Hole) -> Region | None:
    """The protected polygons; or with hazard zones, what they leave of those."""
    areas = list(protection.areas)
    if isinstance(hole.body, PolygonBody):
        # A line bars every centre from which the hole would touch it.
        corners = hole.body.corners
        grown = corners + (corners - corners.mean()) * LINE_MARGIN
        for line in protection.lines:
            swept = np.hstack([line[:-1, None] - grown, line[1:, None] - grown])
            areas.extend(map(polygons.hull, swept))
    if not areas:
        return protection.hazard
    area = polygons.union(areas)
    if protection.hazard:
        area = polygons.areal(protection.hazard.shape.difference(area))
    return Region(area)


def _refuse_crowding(centres: Array, radii: Array) -> None:
    if len(radii) ** 2 <= MAX_GROUND_PAIRS:
        return
    xy = to_xy(centres)
    neighbours = cKDTree(xy).query_ball_point(xy, 2 * radii, return_length=True)
    if neighbours.sum(dtype=np.int64) > MAX_GROUND_PAIRS:
        raise LimitError(
            "The protected ground overlaps itself too often. Protect fewer disks, or give a "
            "polygon in their place."
        )
