"""Polygons from the squares of a grid that hold some points."""

from __future__ import annotations

from typing import Any

import numpy as np

from . import polygons
from .arrays import Array, run_starts
from .plane import to_xy
from .problem import Problem
from .shapes import circle

_RIM_CORNERS = 180


def outline_of(points: Array, side: float, problem: Problem) -> list[Any]:
    """The squares that hold the points, merged, less the protected ground. Largest first."""
    origin = problem.drawing.points[problem.terminals.source]
    place = (points - origin) / side
    row, column = np.unique(np.floor(np.column_stack([place.imag, place.real])), axis=0).T
    first = run_starts(row, column - np.arange(len(row)))
    low, high = (column + 1j * row)[first], (column + 1 + 1j * (row + 1))[np.roll(first, -1)]
    strips = np.column_stack([low, high.real + 1j * low.imag, high, low.real + 1j * high.imag])
    merged = polygons.union([polygons.polygon(strip) for strip in strips]).simplify(0)
    ground = problem.ground
    barred = [
        polygons.polygon(c + r * circle(_RIM_CORNERS)) for c, r in zip(ground.centres, ground.radii)
    ]
    barred = polygons.union(barred + polygons.parts(ground.area) if ground.area else barred)
    shapes = [
        part
        for square in polygons.parts(merged)
        for part in polygons.parts(
            polygons.mapped(square, lambda p: to_xy(origin + side * p)).difference(barred)
        )
        if part.area > 0
    ]
    return sorted(shapes, key=lambda shape: -shape.area)
