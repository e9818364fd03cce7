"""A costly signed distance, looked up on a grid whose cells are filled when first asked for."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..base.arrays import Array, distinct

_MOST_CELLS_ACROSS = 1500


class DistanceRaster:
    def __init__(
        self, low: complex, high: complex, side: float, measure: Callable[[Array], Array]
    ) -> None:
        """`measure` never overstates the distance to an outline that lies between the corners."""
        size = high - low
        self._side = max(side, size.real / _MOST_CELLS_ACROSS, size.imag / _MOST_CELLS_ACROSS)
        self._low, self._measure = low, measure
        self._columns, self._rows = (int(n / self._side) + 1 for n in (size.real, size.imag))
        self._values = np.full(self._columns * self._rows, np.nan)

    def at(self, points: Array) -> Array:
        """A value of the right sign and no larger size, or 0 near the outline."""
        place = (points - self._low) / self._side
        x, y = place.real.clip(0, self._columns - 0.5), place.imag.clip(0, self._rows - 0.5)
        cells = x.astype(np.intp) * self._rows + y.astype(np.intp)
        if len(new := distinct(cells[np.isnan(self._values.take(cells))])):
            middles = new // self._rows + 0.5 + 1j * (new % self._rows + 0.5)
            distance = self._measure(self._low + self._side * middles)
            self._values[new] = np.sign(distance) * np.maximum(abs(distance) - 0.71 * self._side, 0)
        # Off the grid, a point is at least as far from the outline as it is from the grid.
        beyond = (np.maximum(abs(place.real - x), abs(place.imag - y)) - 0.5) * self._side
        values = self._values.take(cells)
        return np.where(beyond > 0, np.maximum(values, beyond), values)
