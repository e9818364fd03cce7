"""On a small network, the reach of every piece is worked out at once, and then only looked up.

There a search for one path's reach costs little but its many steps, and a solve needs dozens. As in
that search, two pieces share a hole either at one chosen centre, or somewhere on a rim.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..base.arrays import Array, entries_of, ranges
from ..base.geometry import close_pairs_among, norm
from ..model.exclusion_boundary import Stretches
from ..model.query import HoleProblem

MOST_PIECES = 4000
_MOST_PAIRS = 130_000  # of pieces near each other, and of stretches of rim that overlap
_MOST_RIMS = 100
_SAMPLES = 24


class ReachTable:
    """A row for each two pieces and each hole of theirs that was found, in both orders."""

    def __init__(self, problem: HoleProblem, rims: Stretches, overlaps: Array) -> None:
        """`rims` are the sorted stretches from which holes hit each piece."""
        self._problem, self._rims = problem, rims
        segments = problem.drawing.segments
        each = np.arange(len(problem.drawing.edge))
        one, other = (np.append(each, own) for own in close_pairs_among(*_disks(problem)))
        pair, *shares, centre = problem.hole.shared(segments(one), segments(other))
        allowed = np.flatnonzero(problem.exclusion.allows(centre))
        one, other, centre = one[pair[allowed]], other[pair[allowed]], centre[allowed]
        self._in_open = (one, shares[0][allowed], centre), (other, shares[1][allowed], centre)

        self._on_rims = early, late = ranges(np.arange(len(rims)), overlaps)
        place = (rims.low[late] + np.minimum(rims.high[early], rims.high[late])) / 2
        centre = np.append(centre, problem.exclusion.rims.at(rims.rim[late], place))
        one, other = np.append(one, rims.owner[early]), np.append(other, rims.owner[late])

        own = np.append(one, other).astype(np.int16)  # which is sorted by counting
        self._order = np.argsort(own, kind="stable")
        self._first = np.searchsorted(own[self._order], np.arange(len(each) + 1))
        self.piece, self.centre = (
            np.append(other, one)[self._order],
            np.tile(centre, 2)[self._order],
        )

    @classmethod
    def of(cls, problem: HoleProblem) -> ReachTable | None:
        """None if it would be too large to pay."""
        if len(problem.drawing.edge) > MOST_PIECES or len(problem.exclusion.rims) > _MOST_RIMS:
            return None
        middle, reach = _disks(problem)
        step = len(middle) // _SAMPLES + 1
        near = norm(middle[::step, None] - middle) <= reach[::step, None] + reach
        if step * np.count_nonzero(near) > 2 * _MOST_PAIRS:
            return None
        segments = problem.drawing.segments(np.arange(len(middle)))
        rims = problem.exclusion.rims_hitting(problem.hole, *segments)
        rims = rims[np.lexsort((rims.low, rims.rim))]
        # Complex numbers sort by their real part first: here by the rim, and then along it.
        beyond = np.searchsorted(rims.rim + 1j * rims.low, rims.rim + 1j * rims.high)
        overlaps = np.maximum(beyond - np.arange(len(rims)), 1)
        return cls(problem, rims, overlaps) if overlaps.sum() <= _MOST_PAIRS else None

    def rows_of(self, pieces: Array) -> tuple[Array, Array]:
        """Pairs of a place among these pieces and a row of its reach."""
        return entries_of(self._first, pieces)

    @cached_property
    def gain(self) -> Array:
        """For each row, the sheet of the piece that is reached, less that of the other."""
        problem, found = self._problem, self._rims
        sheets, rims = problem.sheets, problem.exclusion.rims
        centre, start = rims.at(found.rim, found.middle), rims.at(found.rim, np.zeros(len(found)))
        share = problem.hole.hits(centre, *problem.drawing.segments(found.owner))[1]
        to_rim = sheets.from_piece(found.owner, share, centre) - sheets.straight(start, centre)
        (one, other), (early, late) = self._in_open, self._on_rims
        in_open = sheets.from_piece(*one) - sheets.from_piece(*other)
        gain = np.append(in_open, to_rim[early] - to_rim[late])
        return np.append(gain, -gain)[self._order]


def _disks(problem: HoleProblem) -> tuple[Array, Array]:
    """For each piece, one that holds the centres of all the holes that hit it."""
    starts, ends = problem.drawing.segments(np.arange(len(problem.drawing.edge)))
    return (starts + ends) / 2, norm(ends - starts) / 2 + problem.hole.body.extent
