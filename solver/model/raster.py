"""A costly signed distance, looked up on a grid whose cells are filled when first asked for."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..base.arrays import Array, distinct

_MOST_CELLS_ACROSS = 2000
_COARSER = 8  # a second grid, of cells this many times as wide, serves far from the outline
_FAR = 2.5  # in its cells


class DistanceRaster:
    def __init__(
        self, low: complex, high: complex, side: float, measure: Callable[[Array], Array]
    ) -> None:
        """`measure` never overstates the distance to an outline. The grid spans the corners."""
        size = high - low
        self.side = max(side, size.real / _MOST_CELLS_ACROSS, size.imag / _MOST_CELLS_ACROSS)
        self._low, self._measure = low, measure
        self._columns, self._rows = (int(n / self.side) + 1 for n in (size.real, size.imag))
        self._values = np.zeros(self._columns * self._rows)
        self._known = np.zeros(len(self._values), bool)
        self._coarse = None
        if max(self._columns, self._rows) > _COARSER**2:
            self._coarse = DistanceRaster(low, high, _COARSER * self.side, measure)

    def at(self, points: Array) -> Array:
        """A value of the right sign and no larger size, or 0 near the outline."""
        place = (points - self._low) / self.side
        x, y = place.real.clip(0, self._columns - 0.5), place.imag.clip(0, self._rows - 0.5)
        cells = x.astype(np.intp) * self._rows + y.astype(np.intp)
        if len(new := distinct(cells[~self._known.take(cells)])):
            middles = new // self._rows + 0.5 + 1j * (new % self._rows + 0.5)
            distance = self._measured(self._low + self.side * middles)
            self._values[new] = np.sign(distance) * np.maximum(abs(distance) - 0.71 * self.side, 0)
            self._known[new] = True
        values = self._values.take(cells)
        if len(off := np.flatnonzero((x != place.real) | (y != place.imag))):
            values[off] = self._measure(points[off])
        return values

    def _measured(self, points: Array) -> Array:
        if self._coarse is None:
            return self._measure(points)
        values = self._coarse.at(points)
        near = np.flatnonzero(abs(values) < _FAR * _COARSER * self.side)
        values[near] = self._measure(points[near])
        return values
