"""Protected ground: where no hole may be centred. It is open, so its rim is allowed.

All that lies outside the hazard zones is part of it.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property, lru_cache, reduce

import numpy as np

from ..base.arrays import Array, batches, components
from ..base.geometry import DiskTree, close_pairs, norm
from ..base.polygons import Region
from .barred import Barred, bounding_disks
from .capsules import FEW_CAPSULES
from .hole import Hole
from .protection import Protection
from .raster import DistanceRaster, RimSamples
from .rims import Rims, Stretches

# Distances to protected ground are needed to this share of the hole's size.
_GRAIN = 1 / 16
_SOME_CAPSULES = 100  # up to so many, a raster is filled quicker by trying each than by trees
_BATCH = 4096  # segments
_PAIRS = 2**15  # of a segment and a rim


class Ground:
    def __init__(
        self, protection: Protection, hole: Hole, extent: float, beyond: float = 0
    ) -> None:
        """No coordinate of a road is larger than `extent`. Lines that are no roads go `beyond`."""
        self.protection, self.hole, self._extent = protection, hole, extent
        self.barred = Barred(protection, hole, max(extent, beyond))
        self.rims = self.barred.rims()
        self._rim_middles, self._rim_reach = self.rims.bounds()
        self._rim_tree = DiskTree(self._rim_middles, self._rim_reach, hole.body.extent / 2)
        self._few = len(self.barred.capsules) <= FEW_CAPSULES and not self.barred.fill
        self._simple = self._few and not self.barred.area

    def allows(self, centres: Array) -> Array:
        if self._simple:
            return ~self.barred.holds(centres)
        clearance = self.clearance(centres)
        allowed = clearance > 0
        doubtful = np.flatnonzero(abs(clearance) <= self.barred.rounding)
        allowed[doubtful] = ~self.barred.holds(centres[doubtful])
        return allowed

    def forbids(self, centres: Array, slack: float) -> Array:
        """Whether each of a few centres is barred by over `slack`. Uses no rims or raster."""
        slack += self.barred.rounding
        return self.barred.depth(centres, 2 * slack) > slack

    def clearance(self, points: Array) -> Array:
        """How far each point is, at least, from protected ground; inside, minus how deep."""
        clearances = [raster.at(points) for raster in self._rasters]
        if self._few:
            clearances.append(-self.barred.capsules.depth(points))
        return reduce(np.minimum, clearances)

    @property
    def blur(self) -> float:
        """Where the clearance is 0, protected ground is at most this far."""
        return max((raster.blur for raster in self._rasters), default=0.0)

    def bars_all(self, centres: Array, radii: Array) -> Array:
        """Whether all of each disk is barred, however small it is against the raster's cells."""
        clearance = self.clearance(centres)
        barred = clearance < -radii
        some = np.flatnonzero(~barred & (clearance <= 0))
        some = some[~self.allows(centres[some])]
        row, rim = self._rim_tree.meeting(centres[some], radii[some])
        points = centres[some[row]]
        gap = norm(self.rims.at(rim, self.rims.nearest(rim, points)) - points)
        barred[np.delete(some, row[gap <= radii[some[row]] + self.barred.rounding])] = True
        return barred

    def nearest_allowed(self, centres: Array) -> Array:
        """The centres, with each one that is not allowed moved to the rim nearby.

        If no centre is allowed anywhere, they are moved out of reach of all roads.
        """
        centres, barred = centres.copy(), np.flatnonzero(~self.allows(centres))
        if not len(self.rims):
            centres[barred] = 4 * (self._extent + self.hole.body.extent)
        elif len(barred):
            centres[barred] = self._samples.on_rim(centres[barred])
        return centres

    def rims_hitting(self, hole: Hole, starts: Array, ends: Array) -> Stretches:
        """The stretches of rim from which a hole hits these segments, owned by the segments."""
        reach = norm(ends - starts) / 2 + hole.body.extent
        middle = (starts + ends) / 2
        near = np.flatnonzero(abs(self.clearance(middle)) <= reach)
        row, rim = self._rim_tree.meeting(middle[near], reach[near])
        return Stretches.chained(
            self._hitting(hole, rim[batch], near[row[batch]], starts, ends)
            for batch in batches(max(len(rim), 1), _PAIRS)
        )

    def shelters(self, hole: Hole, starts: Array, ends: Array) -> Array:
        """Whether no allowed hole hits each segment.

        The centres that hit one include its middle, and are all barred unless a rim is among them.
        """
        middle = (starts + ends) / 2
        safe = ~self.allows(middle)
        reach = norm(ends - starts) / 2 + hole.body.extent
        near = np.flatnonzero(safe & (self.clearance(middle) >= -reach))
        if len(near) and len(self.rims):
            centres = self._samples.on_rim(middle[near])
            safe[near] = ~hole.hits(centres, starts[near], ends[near])[0]
            gap = norm(centres - middle[near]) - self._samples.spacing
            near = near[safe[near] & (gap <= reach[near])]
        for batch in batches(len(near), _BATCH):
            some = near[batch]
            safe[some[self.rims_hitting(hole, starts[some], ends[some]).owner]] = False
        return safe

    def between_ends(self) -> tuple[Array, Array]:
        """Disks that hold all the ground, hazard aside, that joins two parts of the ends."""
        centres, radii, is_end = bounding_disks(self.protection, self.hole)
        label = components(np.column_stack(close_pairs(centres, radii, centres, radii)), len(radii))
        joining = np.bincount(label[is_end], minlength=len(radii))[label] > 1
        return centres[joining], radii[joining]

    def _hitting(
        self, hole: Hole, rim: Array, segment: Array, starts: Array, ends: Array
    ) -> Stretches:
        # Most short rims are wholly in reach of a segment or wholly out of it, and need no cutting.
        seen = starts[segment] - self._rim_middles[rim], ends[segment] - self._rim_middles[rim]
        margin, pairs = self._rim_reach[rim], self.rims.whole(rim)
        wholly = (margin < hole.body.extent) & hole.body.touch(*seen, -margin)[0]
        partly = np.flatnonzero(~wholly & hole.body.touch(*seen, margin)[0])
        cut = self.rims.hitting(hole, pairs[partly], starts[segment[partly]], ends[segment[partly]])
        found = pairs[wholly] + replace(cut, owner=partly[cut.owner])
        return replace(found, owner=segment[found.owner])

    @cached_property
    def _samples(self) -> RimSamples:
        return RimSamples(self.rims, _GRAIN * self.hole.body.extent, self._extent)

    @cached_property
    def _rasters(self) -> list[DistanceRaster]:
        """One of all the ground; or if each capsule can be tried, one of those and of the area."""
        grain, barred, extent = _GRAIN * self.hole.body.extent, self.barred, self._extent
        if len(barred.capsules) > _SOME_CAPSULES:
            return [self._samples.raster(barred.holds)]
        rasters = []
        if not self._few:
            rasters.append(DistanceRaster(extent + 64 * grain, 2 * grain, self._beyond_round, 0))
        if barred.area:
            grain = 2 ** round(math.log2(grain))
            rasters.append(_raster_of(barred.area, barred.inverted, grain, extent))
        return rasters

    def _beyond_round(self, points: Array) -> Array:
        """The clearance from the capsules and the areas that they go round."""
        depth = self.barred.capsules.depth
        clearance = -np.concatenate([depth(points[b]) for b in batches(max(len(points), 1), 512)])
        if fill := self.barred.fill:
            inside = np.flatnonzero(clearance > 0)
            clearance[inside[fill.contains(points[inside])]] *= -1
        return clearance


@lru_cache(maxsize=3)
def _raster_of(area: Region, inverted: bool, grain: float, extent: float) -> DistanceRaster:
    """Kept, since one hazard map serves many questions."""
    samples = RimSamples(Rims.straight(*area.sides), grain, extent)
    return samples.raster(lambda points: area.contains(points) != inverted)
