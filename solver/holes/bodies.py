"""Convex bodies, and the questions about them that the solver asks."""

from __future__ import annotations

from typing import Union

import numpy as np

from ..arrays import Array
from ..geometry.plane import between, dot, nearest_share, norm, to_xy, unit


class Disk:
    """A closed disk round the origin."""

    def __init__(self, radius: float) -> None:
        self.extent = radius

    def excess(self, points: Array) -> Array:
        """How far outside each point is; inside, the negative of how deep."""
        return norm(points) - self.extent

    def touch(self, starts: Array, ends: Array, margin: Array | float = 0) -> tuple[Array, Array]:
        """Whether each segment has a point with at most this excess, and how far along it is."""
        share = nearest_share(0, starts, ends)
        point = between(starts, ends, share)
        return dot(point, point) <= (self.extent + margin) ** 2, share

    def swept_outline(self, starts: Array, ends: Array) -> tuple[Array, Array, Array]:
        """Curves that hold the outline of the centres from which the body meets each segment.

        They are lines, as unit normals and offsets, and circles of the body's extent, as centres.
        Each of the three arrays has a row for each segment.
        """
        normals = unit(ends - starts)[:, None] * np.array([1j, -1j])
        offsets = dot(normals, starts[:, None]) + self.extent
        return normals, offsets, np.column_stack([starts, ends])


class Polygon:
    """A closed convex polygon, with the methods of `Disk`."""

    def __init__(self, corners: Array) -> None:
        """The corners run anticlockwise."""
        self.corners = corners
        self.normals = unit(np.roll(corners, -1) - corners) * -1j
        self.offsets = dot(self.normals, corners)
        self.extent = float(abs(corners).max())

    def excess(self, points: Array) -> Array:
        """As for a disk, except that beyond a corner it is less than the distance."""
        return self._heights(points).max(axis=0, initial=-np.inf)

    def touch(self, starts: Array, ends: Array, margin: Array | float = 0) -> tuple[Array, Array]:
        before, after = self._heights(starts) - margin, self._heights(ends) - margin
        share = before / np.where(before == after, 1, before - after)
        enters = np.where(before > 0, share, 0).max(axis=0, initial=0)
        leaves = np.where(after > 0, share, 1).min(axis=0, initial=1)
        outside = ((before > 0) & (after > 0)).any(axis=0)
        return (enters <= leaves) & ~outside, ((enters + leaves) / 2).clip(0, 1)

    def swept_outline(self, starts: Array, ends: Array) -> tuple[Array, Array, Array]:
        across = unit(ends - starts)[:, None] * np.array([1j, -1j])
        depth = dot(across[:, :, None], -self.corners).max(axis=2, initial=-np.inf)
        sides = np.broadcast_to(-self.normals, (len(starts), len(self.normals)))
        farthest = np.maximum(dot(sides, starts[:, None]), dot(sides, ends[:, None]))
        offsets = [dot(across, starts[:, None]) + depth, farthest + self.offsets]
        return np.hstack([across, sides]), np.hstack(offsets), np.zeros((len(starts), 0), complex)

    def farthest(self, directions: Array) -> Array:
        """The corner that lies farthest in each direction."""
        return self.corners[dot(directions[:, None], self.corners).argmax(axis=1)]

    def _heights(self, points: Array) -> Array:
        """How far each point is beyond each side, (sides, points)."""
        x, y = np.ascontiguousarray(to_xy(points).T)
        normals = self.normals[:, None]
        return normals.real * x + normals.imag * y - self.offsets[:, None]


Body = Union[Disk, Polygon]
