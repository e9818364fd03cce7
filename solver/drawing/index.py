"""A tree of bounding disks over the road pieces, built once for a network.

Long pieces are chopped into stubs. The stubs are sorted along a Hilbert curve, so that neighbours
in the list are neighbours on the map, and each cell of the tree bounds four of the level below.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..base.arrays import Array
from ..base.geometry import between, chop, norm

_TOP_CELLS = 16
_CHILDREN = np.arange(4)


@dataclass(frozen=True)
class RoadIndex:
    stub_length: float
    piece_of_stub: Array
    # For each level, from the top to the stubs. Cells that pad a level have NaN.
    centres: list[Array]
    radii: list[Array]

    @classmethod
    def of(cls, starts: Array, ends: Array) -> RoadIndex:
        lengths = norm(ends - starts)
        stub_length = max(2 * float(lengths.mean()), 1e-300)
        piece, low, high = chop(lengths, stub_length)
        middle = between(starts[piece], ends[piece], (low + high) / 2)
        radius = lengths[piece] * (high - low) / 2
        order = np.argsort(_hilbert_keys(middle), kind="stable")
        order = np.append(order, np.repeat(order[-1], -len(order) % 4))
        centres, radii = [middle[order]], [radius[order]]
        while len(centres[0]) > _TOP_CELLS:
            centre, radius = _enclose_fours(centres[0], radii[0])
            padding = np.full(-len(centre) % 4, np.nan)
            centres.insert(0, np.append(centre, padding * (1 + 1j)))
            radii.insert(0, np.append(radius, padding))
        return cls(stub_length, piece[order].astype(np.int32), centres, radii)

    @property
    def roots(self) -> Array:
        """The cells above the top level."""
        return np.arange(len(self.centres[0]) // 4)

    def near(self, point: complex, distance: float) -> Array:
        """Pieces, some repeated, among which are all that come this close to the point."""
        cells = self.roots
        for centres, radii in zip(self.centres, self.radii):
            cells = children(cells)
            cells = cells[norm(centres[cells] - point) <= radii[cells] + distance]
        return self.piece_of_stub[cells]

    def nearest(self, point: complex) -> Array:
        """Pieces, some repeated, among which are all that are nearest to the point, or tie."""
        margin = 1e-6 * self.stub_length + 1e-12 * abs(point)
        cells = self.roots
        for centres, radii in zip(self.centres, self.radii):
            cells = children(cells)
            distance, radius = norm(centres[cells] - point), radii[cells]
            cells = cells[distance - radius <= np.nanmin(distance + radius) + margin]
        return self.piece_of_stub[cells]

    def pieces_in(self, level: int, cells: Array) -> Array:
        """All the pieces under these cells."""
        span = 4 ** (len(self.centres) - 1 - level)
        stubs = (cells[:, None] * span + np.arange(span)).ravel()
        return self.piece_of_stub[stubs[stubs < len(self.piece_of_stub)]]


def children(cells: Array) -> Array:
    return (4 * cells[:, None] + _CHILDREN).ravel()


def _enclose_fours(centres: Array, radii: Array) -> tuple[Array, Array]:
    def middle(values: Array) -> Array:
        return (_of_fours(np.fmin, values - radii) + _of_fours(np.fmax, values + radii)) / 2

    centre = middle(centres.real) + 1j * middle(centres.imag)
    return centre, _of_fours(np.fmax, norm(centres - np.repeat(centre, 4)) + radii)


def _of_fours(pick: np.ufunc, values: Array) -> Array:
    return pick(pick(values[0::4], values[1::4]), pick(values[2::4], values[3::4]))


def _hilbert_keys(points: Array) -> Array:
    """Each point's place along a Hilbert curve through 2 ** 20 by 2 ** 20 cells."""
    x, y = points.real - points.real.min(), points.imag - points.imag.min()
    scale = (2**20 - 1) / max(float(x.max()), float(y.max()), 1e-200)
    column, row = (x * scale).astype(np.int32), (y * scale).astype(np.int32)
    places, states = _hilbert_table()
    keys, state = np.zeros(len(points), np.int64), np.zeros(len(points), np.int32)
    for shift in (15, 10, 5, 0):
        entry = state << 10 | (column >> shift & 31) << 5 | row >> shift & 31
        keys, state = keys << 10 | places[entry], states[entry]
    return keys


@lru_cache(maxsize=1)
def _hilbert_table() -> tuple[Array, Array]:
    """Five steps of the curve at once: (state, column, row) gives the place and the next state.

    The state says whether the current square's curve is mirrored in each of its diagonals.
    """
    entry = np.arange(4 << 10, dtype=np.int32)
    swapped, flipped, place = entry >> 11, entry >> 10 & 1, np.zeros_like(entry)
    for bit in (4, 3, 2, 1, 0):
        x, y = (entry >> 5 + bit & 1) ^ flipped, (entry >> bit & 1) ^ flipped
        x, y = np.where(swapped, y, x), np.where(swapped, x, y)
        place = place << 2 | (3 * x) ^ y
        swapped, flipped = swapped ^ (1 - y), flipped ^ (x & (1 - y))
    return place, swapped << 1 | flipped
