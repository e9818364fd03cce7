"""Find the roads at the edge of a trail's reach, without visiting those well inside or outside.

A trail is a list of small disks along a path or a rim. It is walked against the road index as a
pair of trees. A cell is dropped when it is too far from a stretch of the trail, and also when
the stretch reaches all of it. What is left is a thin shell, so the work grows with the trail's
length and hardly at all with the hole's radius.

Invariant: every piece that the trail reaches in part, but not wholly, is in the shell.
"""

from __future__ import annotations

import numpy as np

from .arrays import NO_INDICES, Array
from .drawing import Drawing
from .ground import Ground
from .holes import Hole
from .index import children
from .plane import norm

_TOP_STRETCHES = 32
_FEW_PAIRS = 1500  # fewer pairs of sample and piece than this are all tried


class Trail:
    """A binary tree of stretches: `i` has the halves `2i` and `2i + 1`, and the leaves are samples."""

    def __init__(self, points: Array, radii: Array, turns: tuple[Array, Array] | None) -> None:
        """`turns` bounds where on the staircase each sample reaches; None if sheets do not matter."""
        count = len(points)
        self.count, self.first_leaf = count, 1 << (count - 1).bit_length()
        size = 2 * self.first_leaf
        # Each stretch has one of its own samples for a centre. An empty one has NaN.
        self.sample, self.radius = np.zeros(size, np.intp), np.zeros(size)
        self.point = np.full(size, complex(np.nan, np.nan))
        self.turns, self.low, self.high = turns, np.zeros(size), np.zeros(size)
        span = 1
        while True:
            starts = np.arange(0, count, span)
            self.top = self.first_leaf // span + np.arange(len(starts))
            self.sample[self.top] = middle = (starts + np.minimum(starts + span, count)) // 2
            self.point[self.top] = points[middle]
            distance = norm(points - np.repeat(points[middle], span)[:count]) + radii
            self.radius[self.top] = np.maximum.reduceat(distance, starts)
            if turns:
                self.low[self.top] = np.minimum.reduceat(turns[0], starts)
                self.high[self.top] = np.maximum.reduceat(turns[1], starts)
            if len(starts) <= _TOP_STRETCHES:
                break
            span *= 2

    def halve(self, cells: Array, stretches: Array, which: Array) -> tuple[Array, Array]:
        """The pairs, with each chosen one replaced by a pair for each half of its stretch."""
        which = which & (stretches < self.first_leaf)
        stretches = stretches << which
        return np.append(cells, cells[which]), np.append(stretches, stretches[which] + 1)

    def same_sheet(self, stretches: Array, others: Array) -> Array | bool:
        """Whether a place that a stretch and the other's centre both reach is reached on one sheet."""
        if self.turns is None:
            return True
        low, high = (bound[self.sample[others]] for bound in self.turns)
        return (self.high[stretches] - low < 1) & (high - self.low[stretches] < 1)


class Descent:
    """One walk of a trail against the roads.

    With a `ground`, the trail is a road, and it reaches what shares an allowed hole with it, the
    hole being the one of `Hole.centre_for`. With none, the trail is a row of hole centres.
    """

    def __init__(self, drawing: Drawing, trail: Trail, hole: Hole, ground: Ground | None) -> None:
        self._drawing, self._trail, self._hole, self._ground = drawing, trail, hole, ground
        self._body = hole.span if ground else hole.body
        self._covered_by = np.empty(
            max(len(drawing.edge), len(drawing.index.centres[-1])), np.int32
        )
        self._covered: list[Array] = []
        self._near_ground = np.zeros(len(trail.point), bool)
        if ground:
            used = np.flatnonzero(~np.isnan(trail.point.real))
            reach = trail.radius[used] + hole.body.extent
            self._near_ground[used] = ground.clearance(trail.point[used]) <= reach

    def shell(self) -> tuple[Array, Array]:
        """The pairs of a sample and a piece that need an exact test."""
        drawing, trail = self._drawing, self._trail
        if trail.count * len(drawing.edge) <= _FEW_PAIRS:
            return np.divmod(np.arange(trail.count * len(drawing.edge)), len(drawing.edge))
        index = drawing.index
        cells = np.repeat(np.arange(len(index.centres[0])), len(trail.top))
        stretches = np.tile(trail.top, len(index.centres[0]))
        for centres, radii in zip(index.centres, index.radii):
            cells, stretches = trail.halve(cells, stretches, trail.radius[stretches] > radii[cells])
            cells, stretches = self._sift(cells, stretches, centres[cells], radii[cells])
            cells, stretches = children(cells), np.repeat(stretches, 4)
        pair, pieces = drawing.with_splits(index.piece_of_stub[cells])
        stretches = stretches[pair]
        while True:
            start, end = drawing.segments(pieces)
            middle, radius = (start + end) / 2, norm(end - start) / 2
            pieces, stretches = self._sift(pieces, stretches, middle, radius)
            if (stretches >= trail.first_leaf).all():
                return stretches - trail.first_leaf, pieces.astype(np.intp)
            pieces, stretches = trail.halve(pieces, stretches, np.ones(len(pieces), bool))

    def interior(self) -> Array:
        """After `shell`, the pieces left out of it because they are reached."""
        index = self._drawing.index
        levels = len(index.centres)
        stubs = [
            index.pieces_in(level, cells) for level, cells in enumerate(self._covered[:levels])
        ]
        pieces = np.concatenate([NO_INDICES, *stubs, *self._covered[levels:]])
        # A piece that was split ends at the source or target, so it is never wholly reached.
        return pieces[~np.isin(pieces, self._drawing.splits)]

    def _sift(
        self, cells: Array, stretches: Array, centres: Array, radii: Array
    ) -> tuple[Array, Array]:
        """Keep the pairs whose cell may be reached from the stretch, and is not wholly reached."""
        trail = self._trail
        excess = self._body.excess(centres - trail.point[stretches])
        near = np.flatnonzero(excess <= radii + trail.radius[stretches])
        cells, stretches, radii = cells[near], stretches[near], radii[near]
        covers, keep = excess[near] < -radii, np.ones(len(near), bool)
        if self._ground and len(some := np.flatnonzero(self._near_ground[stretches])):
            centre = self._hole.centre_for(trail.point[stretches[some]], centres[near[some]])
            clearance = self._ground.clearance(centre) / self._hole.drift
            keep[some] = clearance >= -radii[some] - trail.radius[stretches[some]]
            covers[some] &= clearance > radii[some]
        self._covered_by[cells] = 0
        self._covered_by[cells[covers]] = stretches[covers]
        covering = self._covered_by[cells]
        self._covered.append(cells[covering == stretches])
        covered = np.flatnonzero(covering)
        keep[covered] &= np.logical_not(trail.same_sheet(stretches[covered], covering[covered]))
        return cells[keep], stretches[keep]
