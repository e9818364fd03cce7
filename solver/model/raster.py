"""Distances to many rims: by samples along them, and by a grid that is filled as it is asked."""

from __future__ import annotations

from typing import Callable

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Array, distinct
from ..base.geometry import chop, norm, to_xy
from .rims import Rims

_MOST_SAMPLES = 60_000
_ROUGHLY = 0.1  # the share by which a nearest sample may be too far, which saves much searching
_MOST_CELLS_ACROSS = 2000
_COARSER = 8  # a second grid, of cells this many times as wide, serves far from the outline
_FAR = 2.5  # in its cells


class RimSamples:
    def __init__(self, rims: Rims, grain: float, extent: float) -> None:
        """They need be no closer than `grain`. No coordinate of a road is larger than `extent`."""
        self._rims, self._grain, self._extent, length = rims, grain, extent, rims.length
        # A side far longer than the roads, as of a box round them all, must not thin the rest.
        total = max(float(np.minimum(length, 2 * extent).sum()), float(length.sum()) / 4)
        self._rim, low, high = chop(length, max(grain, total / _MOST_SAMPLES))
        self.spacing = float((length[self._rim] * (high - low)).max(initial=0))
        samples = rims.at(self._rim, length[self._rim] * (low + high) / 2)
        self._tree = cKDTree(to_xy(samples), 32, balanced_tree=False)

    def on_rim(self, points: Array) -> Array:
        """For each point, one on a rim that is no farther than the nearest sample."""
        rims = self._rim.take(self._tree.query(to_xy(points), 3)[1], mode="clip")
        options = self._rims.at(rims, self._rims.nearest(rims, points[:, None]))
        return options[np.arange(len(points)), norm(options - points[:, None]).argmin(axis=1)]

    def raster(self, is_barred: Callable[[Array], Array]) -> DistanceRaster:
        """Of the distance to the rims, below 0 on their barred side."""
        room = self._extent + 64 * self._grain

        def measure(points: Array) -> Array:
            nearest = self._tree.query(to_xy(points), eps=_ROUGHLY)[0] / (1 + _ROUGHLY)
            distance = (nearest - 0.51 * self.spacing).clip(0, 8 * room)
            return np.where(is_barred(points), -distance, distance)

        return DistanceRaster(room, 2 * self._grain, measure, 0.51 * self.spacing)


class DistanceRaster:
    def __init__(
        self, room: float, side: float, measure: Callable[[Array], Array], error: float
    ) -> None:
        """The grid reaches `room` from the origin. `measure` never overstates a distance, and
        understates it by at most `error` and the share `_ROUGHLY`."""
        self._side = max(side, 2 * room / _MOST_CELLS_ACROSS)
        self.blur = (1 + _ROUGHLY) * (1.42 * self._side + error)  # how far a 0 can be from a rim
        self._low, self._measure = -room * (1 + 1j), measure
        self._rows = int(2 * room / self._side) + 1
        self._values = np.zeros(self._rows**2)
        self._known = np.zeros(len(self._values), bool)
        self._coarse = None
        if self._rows > _COARSER**2:
            self._coarse = DistanceRaster(room, _COARSER * self._side, measure, error)

    def at(self, points: Array) -> Array:
        """A value of the right sign and no larger size, or 0 near the outline."""
        place = (points - self._low) / self._side
        x, y = place.real.clip(0, self._rows - 0.5), place.imag.clip(0, self._rows - 0.5)
        cells = x.astype(np.intp) * self._rows + y.astype(np.intp)
        if len(new := distinct(cells[~self._known.take(cells)])):
            middles = new // self._rows + 0.5 + 1j * (new % self._rows + 0.5)
            distance = self._measured(self._low + self._side * middles)
            self._values[new] = np.sign(distance) * np.maximum(abs(distance) - 0.71 * self._side, 0)
            self._known[new] = True
        values = self._values.take(cells)
        if len(off := np.flatnonzero((x != place.real) | (y != place.imag))):
            values[off] = self._measure(points[off])
        return values

    def _measured(self, points: Array) -> Array:
        if self._coarse is None:
            return self._measure(points)
        values = self._coarse.at(points)
        near = np.flatnonzero(abs(values) < _FAR * _COARSER * self._side)
        values[near] = self._measure(points[near])
        return values
