"""Protected ground: where no hole may be centred. It is open, so its rim is allowed."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Array
from ..base.geometry import chop, close_pairs, dot, norm, to_points, to_xy, unit
from ..base.polygons import contains, sides
from .hole import Hole
from .raster import DistanceRaster
from .rims import Rims, Stretches

# With more disks than this, trees answer quicker than trying each one.
_FEW_DISKS = 12
_QUARTERINGS = 2
_MOST_RIM_SAMPLES = 20_000


class Ground:
    def __init__(
        self, centres: Array, radii: Array, area: Any, sag: float, rounding: float, grain: float
    ) -> None:
        """The union of some disks and a Shapely area, which may be None.

        No rim strays from its chord by more than `sag`. A centre within `rounding` of a disk's
        rim is on it. `clearance` need be no finer than `grain`.
        """
        self.centres, self.radii, self.area = centres, radii, area
        self._rounding, self._grain = rounding, grain
        self._simple = area is None and len(radii) <= _FEW_DISKS
        self.rims = self._exposed_rims(sag)
        self._rim_bounds = self.rims.bounds()

    def allows(self, centres: Array) -> Array:
        if self._simple:
            return self._outside(centres)
        clearance = self.clearance(centres)
        allowed = clearance > 0
        allowed[clearance == 0] = self._outside(centres[clearance == 0])
        return allowed

    def clearance(self, points: Array) -> Array:
        """How far each point is, at least, from protected ground; inside, minus how deep."""
        return self.beyond_disks(points) if self._simple else self._raster.at(points)

    def nearest_allowed(self, centres: Array) -> Array:
        """The centres, with each one that is not allowed moved to the rim nearby."""
        centres, barred = centres.copy(), ~self.allows(centres)
        if barred.any():
            samples = self._rim_samples[0]
            centres[barred] = to_points(samples.data[samples.query(to_xy(centres[barred]))[1]])
        return centres

    def rims_hitting(self, hole: Hole, starts: Array, ends: Array) -> Stretches:
        """The stretches of rim from which a hole hits these segments, owned by the segments."""
        reach = norm(ends - starts) / 2 + hole.body.extent
        middle = (starts + ends) / 2
        near = np.flatnonzero(abs(self.clearance(middle)) <= reach)
        row, rim = close_pairs(middle[near], reach[near], *self._rim_bounds)
        segment = near[row]
        found = self.rims.hitting(hole, self.rims.whole(rim), starts[segment], ends[segment])
        return Stretches(segment[found.owner], found.rim, found.low, found.high)

    def beyond_disks(self, points: Array) -> Array:
        """How far each point is outside all disks; below 0 inside one."""
        return (norm(points - self.centres[:, None]) - self.radii[:, None]).min(axis=0)

    def _outside(self, points: Array) -> Array:
        outside = ~self._in_disks(points)
        if self.area is not None:
            outside[outside] = ~contains(self.area, points[outside])
        return outside

    @cached_property
    def _raster(self) -> DistanceRaster:
        samples, spacing = self._rim_samples

        def signed_distance(points: Array) -> Array:
            distance = np.maximum(samples.query(to_xy(points))[0] - 0.51 * spacing, 0)
            return np.where(self._outside(points), distance, -distance)

        margin = np.array([[-1], [1]]) * spacing
        corners = to_points(np.array([samples.mins, samples.maxes]) + margin)
        return DistanceRaster(corners[0], corners[1], 2 * self._grain, signed_distance)

    def _in_disks(self, points: Array) -> Array:
        if len(self.radii) <= _FEW_DISKS:
            return self.beyond_disks(points) < -self._rounding
        return self._depth_in_disks(points) > self._rounding

    def _depth_in_disks(self, points: Array) -> Array:
        """How deep, at least, each point is in one of the disks."""
        lifted = np.column_stack([to_xy(points), np.zeros(len(points))])
        disk = self._lifted_disks.query(lifted, 2)[1]
        return (self.radii[disk] - norm(points[:, None] - self.centres[disk])).max(axis=1)

    @cached_property
    def _lifted_disks(self) -> cKDTree:
        """Smaller disks stand higher, so that if any disk holds a point, the nearest one does."""
        height = np.sqrt(self.radii.max() ** 2 - self.radii**2)
        return cKDTree(np.column_stack([to_xy(self.centres), height]))

    @cached_property
    def _rim_samples(self) -> tuple[cKDTree, float]:
        length = self.rims.length
        spacing = max(self._grain, float(length.sum()) / _MOST_RIM_SAMPLES)
        rim, low, high = chop(length, spacing)
        samples = to_xy(self.rims.at(rim, length[rim] * (low + high) / 2))
        return cKDTree(samples, compact_nodes=False, balanced_tree=False), spacing

    def _without_buried(self, rims: Rims) -> Rims:
        """Quarter the arcs a few times, and drop the rims that lie deep in one disk."""
        for _ in range(_QUARTERINGS):
            rim, low, high = chop(rims.length, np.where(rims.radius > 0, rims.length / 3.9, np.inf))
            rims = rims.kept(Stretches(rim, rim, low * rims.length[rim], high * rims.length[rim]))
            middle, reach = rims.bounds()
            rims = rims.kept(rims.whole(np.flatnonzero(self._depth_in_disks(middle) <= reach)))
        return rims

    def _exposed_rims(self, sag: float) -> Rims:
        """Cut all outlines where they meet, and keep the parts that no other ground covers."""
        starts, ends = sides(self.area)
        around = 2 * np.pi * self.radii
        disk, low, high = chop(around, np.minimum(around / 4, np.sqrt(8 * self.radii * sag)))
        rims = Rims(
            np.concatenate([self.centres[disk], starts]),
            np.concatenate([self.radii[disk], np.zeros(len(starts))]),
            np.concatenate([np.exp(2j * np.pi * low), unit(ends - starts)]),
            np.concatenate([around[disk] * (high - low), norm(ends - starts)]),
        )
        if len(self.radii) > _FEW_DISKS:
            rims = self._without_buried(rims)
        middle, reach = rims.bounds()
        rim, other = close_pairs(middle, reach, self.centres, self.radii)
        by_circle = rims.meet_circles(rim, self.centres[other], self.radii[other])
        count = np.count_nonzero(rims.radius)  # the arcs come first
        arc, side = close_pairs(middle[:count], reach[:count], middle[count:], reach[count:])
        normals = 1j * rims.heading[count + side]
        by_side = rims.meet_lines(arc, normals, dot(normals, rims.anchor[count + side]))
        parts = rims.whole(np.arange(len(middle))).divided(
            np.concatenate([rim, rim, arc, arc]), np.concatenate([*by_circle, *by_side])
        )
        points = rims.at(parts.rim, parts.middle)
        exposed = np.where(parts.rim < count, self._outside(points), ~self._in_disks(points))
        return rims.kept(parts[exposed].joined())
