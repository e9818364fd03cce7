"""Smooth polygons from the squares of a grid that hold some points."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..base import polygons
from ..base.arrays import Array, run_starts
from ..base.geometry import between, chop, norm, to_points, to_xy
from ..model.barred import Barred
from ..model.query import Problem
from ..model.shapes import circle

_RIM_CORNERS = 180
# In sides of a square. More could take an outline over a diagonal away from its points.
_SMOOTHING = 0.28


def outline_of(points: Array, surely: Array, side: float, problem: Problem) -> list[Any]:
    """The squares that hold the points, merged, less the protected ground. Largest first.

    Each point listed as `surely` gets a small disk, which no smoothing can take away.
    """
    origin = problem.drawing.points[problem.terminals.source]
    shapes = [_smoothed(part) for part in _merged((points - origin) / side)]
    shapes += [polygons.polygon((point - origin) / side + circle(12) / 2) for point in surely]
    placed = (
        polygons.mapped(shape, lambda corners: to_xy(origin + side * corners))
        for shape in polygons.parts(polygons.union(shapes))
    )
    clipped = (_allowed_part(shape, problem.ground.barred) for shape in placed)
    parts = [part for shape in clipped for part in polygons.parts(shape) if part.area > 0]
    return sorted(parts, key=lambda part: -part.area)


def _merged(points: Array) -> list[Any]:
    """The unit squares that hold the points, as polygons."""
    if not len(points):
        return []
    row, column = np.unique(np.floor(np.column_stack([points.imag, points.real])), axis=0).T
    first = run_starts(row, column - np.arange(len(row)))
    low, high = (column + 1j * row)[first], (column + 1 + 1j * (row + 1))[np.roll(first, -1)]
    strips = np.column_stack([low, high.real + 1j * low.imag, high, low.real + 1j * high.imag])
    return polygons.parts(polygons.union([polygons.polygon(strip) for strip in strips]))


def _smoothed(shape: Any) -> Any:
    """Without its stairs: through the middle of each unit of its outline, then straightened."""

    def middles(ring: Array) -> Array:
        side, low, high = chop(np.rint(norm(np.diff(ring))), 1)
        return between(ring[:-1][side], ring[1:][side], (low + high) / 2)

    outer, *inner = (middles(to_points(ring)) for ring in polygons.rings(shape))
    return polygons.polygon(outer, inner).simplify(_SMOOTHING)


def _allowed_part(shape: Any, barred: Barred) -> Any:
    low, high = to_points(np.array(shape.bounds))
    capsules, rim = barred.capsules, circle(_RIM_CORNERS)
    near = capsules.depth_in(np.arange(len(capsules)), (low + high) / 2) > -abs(high - low) / 2
    rims = capsules.radii[near, None] * rim
    both_ends = np.hstack([capsules.starts[near, None] + rims, capsules.ends[near, None] + rims])
    covers = [*map(polygons.hull, both_ends)]
    for cover in (polygons.union(covers), barred.fill and barred.fill.shape):
        shape = polygons.areal(shape.difference(cover)) if cover else shape
    if barred.area:
        return (shape.intersection if barred.inverted else shape.difference)(barred.area.shape)
    return shape
