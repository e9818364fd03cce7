"""Protected ground: where no hole may be centred. It is open, so its rim is allowed.

All that lies outside the hazard zones is part of it.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Array, batches, components
from ..base.geometry import DiskTree, chop, close_pairs, norm, to_xy
from ..network.coordinates import Coordinates
from .barring import barred_by, bounding_disks
from .capsules import FEW_CAPSULES
from .hole import Hole
from .protection import Protection
from .raster import DistanceRaster
from .rims import Rims, Stretches

# Distances to protected ground are needed to this share of the hole's size.
_GRAIN = 1 / 16
_MOST_RIM_SAMPLES = 20_000
_ROUGHLY = 0.1  # the share by which a nearest sample may be too far, which saves much searching
_BATCH = 4096


class Ground:
    def __init__(self, protection: Protection, hole: Hole, extent: float) -> None:
        """No coordinate of a road is larger than `extent`."""
        self._protection, self._hole, self._extent = protection, hole, extent
        self.barred, outlines = barred_by(protection, hole, extent)
        # No end may lie between an arc and its chord, which stands in for it in counting sheets.
        sag = min((surround.radius / 2 for surround in protection.surrounds), default=np.inf)
        self.rims: Rims = self.barred.rims(outlines.flattened(sag))
        self._rim_tree = DiskTree(*self.rims.bounds(), typical=hole.body.extent)
        few = len(self.barred.capsules) <= FEW_CAPSULES
        self._simple = few and not self.barred.area and not self.barred.fills

    @classmethod
    def of(cls, protection: Protection, hole: Hole, coordinates: Coordinates) -> Ground:
        return cls(protection, hole, coordinates.extent)

    def allows(self, centres: Array) -> Array:
        if self._simple:
            return ~self.barred.holds(centres)
        clearance = self.clearance(centres)
        allowed, doubtful = clearance > 0, np.flatnonzero(clearance == 0)
        allowed[doubtful] = ~self.barred.holds(centres[doubtful])
        return allowed

    def forbids(self, centres: Array, slack: float) -> Array:
        """Whether each of a few centres is barred by over `slack`. Uses no rims or raster."""
        slack += self.barred.rounding
        return self.barred.depth(centres, 2 * slack) > slack

    def room(self, points: Array, most: float) -> Array:
        """`clearance` for a few points: exact where they are allowed, but `most` at most."""
        return -self.barred.depth(points, most)

    def clearance(self, points: Array) -> Array:
        """How far each point is, at least, from protected ground; inside, minus how deep."""
        return -self.barred.capsules.depth(points) if self._simple else self._raster.at(points)

    @cached_property
    def blur(self) -> float:
        """Where the clearance is 0, a rim is at most this far."""
        if self._simple:
            return 0.0
        return (1 + _ROUGHLY) * (1.42 * self._raster.side + 0.51 * self._rim_samples[2])

    def nearest_allowed(self, centres: Array) -> Array:
        """The centres, with each one that is not allowed moved to the rim nearby.

        If no centre is allowed anywhere, they are moved out of reach of all roads.
        """
        centres, barred = centres.copy(), np.flatnonzero(~self.allows(centres))
        if not len(self.rims.length):
            centres[barred] = 4 * (self._extent + self._hole.body.extent)
        elif len(barred):
            centres[barred] = self._on_rim(centres[barred])
        return centres

    def rims_hitting(self, hole: Hole, starts: Array, ends: Array) -> Stretches:
        """The stretches of rim from which a hole hits these segments, owned by the segments."""
        reach = norm(ends - starts) / 2 + hole.body.extent
        middle = (starts + ends) / 2
        near = np.flatnonzero(abs(self.clearance(middle)) <= reach)
        row, rim = self._rim_tree.meeting(middle[near], reach[near])
        segment = near[row]
        found = self.rims.hitting(hole, self.rims.whole(rim), starts[segment], ends[segment])
        return Stretches(segment[found.owner], found.rim, found.low, found.high)

    def shelters(self, hole: Hole, starts: Array, ends: Array) -> Array:
        """Whether no allowed hole hits each segment.

        The centres that hit one include its middle, and are all barred unless a rim is among them.
        """
        middle = (starts + ends) / 2
        safe = ~self.allows(middle)
        reach = norm(ends - starts) / 2 + hole.body.extent
        near = np.flatnonzero(safe & (self.clearance(middle) >= -reach))
        if len(near) and len(self.rims.length):
            safe[near] = ~hole.hits(self._on_rim(middle[near]), starts[near], ends[near])[0]
            near = near[safe[near]]
        for batch in batches(len(near), _BATCH):
            some = near[batch]
            safe[some[self.rims_hitting(hole, starts[some], ends[some]).owner]] = False
        return safe

    def between_ends(self) -> tuple[Array, Array]:
        """Disks that hold all the ground, hazard aside, that joins two parts of the ends."""
        centres, radii, is_end = bounding_disks(self._protection, self._hole)
        label = components(np.column_stack(close_pairs(centres, radii, centres, radii)), len(radii))
        joining = np.bincount(label[is_end], minlength=len(radii))[label] > 1
        return centres[joining], radii[joining]

    def _on_rim(self, points: Array) -> Array:
        """For each point, one on the rim that is about the nearest."""
        samples, rim_of_sample, _ = self._rim_samples
        sample = samples.query(to_xy(points), 3)[1]
        rims = rim_of_sample.take(sample, mode="clip")
        options = self.rims.at(rims, self.rims.nearest(rims, points[:, None]))
        return options[np.arange(len(points)), norm(options - points[:, None]).argmin(axis=1)]

    @cached_property
    def _raster(self) -> DistanceRaster:
        samples, _, spacing = self._rim_samples
        barred, reach = self.barred, self._hole.body.extent
        room = self._extent + 2 * reach

        def signed_distance(points: Array) -> Array:
            nearest = samples.query(to_xy(points), eps=_ROUGHLY)[0] / (1 + _ROUGHLY)
            distance = (nearest - 0.51 * spacing).clip(0, 8 * room)
            return np.where(barred.holds(points), -distance, distance)

        corner = room * (1 + 1j)
        return DistanceRaster(-corner, corner, 2 * _GRAIN * reach, signed_distance)

    @cached_property
    def _rim_samples(self) -> tuple[cKDTree, Array, float]:
        """Points along the rims, the rim of each, and how far apart they are at most."""
        length, reach = self.rims.length, self._hole.body.extent
        # A side far longer than the roads, as of a box round them all, must not thin the rest.
        total = float(np.minimum(length, 2 * self._extent).sum())
        spacing = max(
            _GRAIN * reach, total / _MOST_RIM_SAMPLES, length.sum() / 10 / _MOST_RIM_SAMPLES
        )
        rim, low, high = chop(length, spacing)
        samples = to_xy(self.rims.at(rim, length[rim] * (low + high) / 2))
        return cKDTree(samples, balanced_tree=False), rim, spacing
