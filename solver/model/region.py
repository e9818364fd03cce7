"""Polygons made ready for many questions about points."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from ..base import polygons
from ..base.arrays import Array
from ..base.geometry import DiskTree, distance_to, norm


class Region:
    def __init__(self, shape: Any) -> None:
        """`shape` is a valid Shapely polygon or multipolygon, which may be empty."""
        self.shape = shape
        self.contains = polygons.interior_test(shape)

    def __reduce__(self) -> tuple[Any, ...]:
        return Region, (self.shape,)

    @cached_property
    def sides(self) -> tuple[Array, Array]:
        """Where each side starts and ends, in order along the rings."""
        return polygons.sides(self.shape)

    @cached_property
    def side_tree(self) -> DiskTree:
        """Of a disk round each side."""
        starts, ends = self.sides
        return DiskTree((starts + ends) / 2, norm(ends - starts) / 2)

    def depth(self, points: Array, most: float) -> Array:
        """How far inside each point is, or minus how far outside, up to `most` either way."""
        starts, ends = self.sides
        point, side = self.side_tree.meeting(points, np.full(len(points), most))
        distance = np.full(len(points), float(most))
        np.minimum.at(distance, point, distance_to(points[point], starts[side], ends[side]))
        return np.where(self.contains(points), distance, -distance)
