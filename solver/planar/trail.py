"""Find the roads at the edge of a trail's reach, without visiting those well inside or outside.

A *trail* is a row of small disks, its *samples*, that cover a path or a rim. A tree of bounding
disks over it is walked against that over the roads: a dual-tree search. A cell of the roads' tree
is dropped when it is too far from a stretch of the trail, and also when the stretch reaches all of
it. What is left is a thin *shell*, so the work grows with the trail's length and hardly at all
with the hole's radius.

Invariant: every piece that the trail reaches in part, but not wholly, is in the shell.
"""

from __future__ import annotations

import numpy as np

from ..base.arrays import NO_INDICES, Array, batches
from ..base.geometry import norm
from ..drawing.drawing import Drawing
from ..model.ground import Ground
from ..model.hole import Hole

_TOP_STRETCHES = 32
_SPLIT_RATIO = 2  # a stretch is halved once it is wider than the next level's cells
_BATCH = 4096  # pairs at a time, which keeps the arrays in the cache
_FEW_PAIRS = 1500  # fewer pairs of sample and piece than this are all tried


class Trail:
    """A binary tree of stretches: `i` has the halves `2i` and `2i + 1`, and leaves are samples."""

    def __init__(self, points: Array, radii: Array, turns: tuple[Array, Array] | None) -> None:
        """`turns` bounds where on the staircase each sample reaches, if sheets matter."""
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
            stops = np.minimum(starts + span, count)
            self.sample[self.top] = middle = (starts + stops) // 2
            self.point[self.top] = points[middle]
            own_centre = np.repeat(points[middle], span)[:count]
            distance = norm(points - own_centre) + radii
            self.radius[self.top] = np.maximum.reduceat(distance, starts)
            if turns:
                self.low[self.top] = np.minimum.reduceat(turns[0], starts)
                self.high[self.top] = np.maximum.reduceat(turns[1], starts)
            if len(starts) <= _TOP_STRETCHES:
                break
            span *= 2

    def halve(self, cells: Array, stretches: Array, which: Array | bool) -> tuple[Array, Array]:
        """The pairs, with each chosen one replaced by a pair for each half of its stretch."""
        which = which & (stretches < self.first_leaf)
        stretches = stretches << which
        return np.append(cells, cells[which]), np.append(stretches, stretches[which] + 1)

    def same_sheet(self, stretches: Array, others: Array) -> Array:
        """Whether a stretch and the other's centre reach any common place on the same sheet."""
        if self.turns is None:
            return np.ones(len(stretches), bool)
        sample = self.sample.take(others)
        low, high = self.turns[0].take(sample), self.turns[1].take(sample)
        return (self.high.take(stretches) - low < 1) & (high - self.low.take(stretches) < 1)


class Descent:
    """One walk of a trail against the roads.

    With a `ground`, the trail is a road, and it reaches what shares an allowed hole with it, the
    hole being the one of `Hole.centre_for`. With none, the trail is a row of hole centres.
    """

    def __init__(self, drawing: Drawing, trail: Trail, hole: Hole, ground: Ground | None) -> None:
        self._drawing, self._trail, self._hole, self._ground = drawing, trail, hole, ground
        self._body = hole.span if ground else hole.body
        self._covered_by = np.empty(len(drawing.index.piece_of_stub), np.intp)
        self._covered: list[tuple[int, Array]] = []  # levels and their cells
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
        cells = np.repeat(index.roots, len(trail.top))
        stretches = np.tile(trail.top, len(index.roots))
        cells, stretches = self._sift(0, 4, cells, stretches)
        for level, radii in enumerate(index.radii[:-1], 1):
            wide = trail.radius.take(stretches) * _SPLIT_RATIO > radii.take(cells)
            cells, stretches = self._sift(level, 4, *trail.halve(cells, stretches, wide))
        # The cells are now stubs, the short parts of pieces. Only the stretches can still shrink.
        stubs, samples = [], []
        while True:
            done = stretches >= trail.first_leaf
            stubs.append(cells[done])
            samples.append(stretches[done] - trail.first_leaf)
            if done.all():
                break
            halves = trail.halve(cells[~done], stretches[~done], True)
            cells, stretches = self._sift(len(index.radii) - 1, 1, *halves)
        pair, pieces = drawing.with_splits(index.piece_of_stub.take(np.concatenate(stubs)))
        return np.concatenate(samples)[pair], pieces.astype(np.intp)

    def interior(self) -> Array:
        """After `shell`, the pieces left out of it because they are reached."""
        pieces_in = self._drawing.index.pieces_in
        pieces = np.concatenate([NO_INDICES, *(pieces_in(*covered) for covered in self._covered)])
        # A piece that was split ends at the source or target, so it is never wholly reached.
        return pieces[~np.isin(pieces, self._drawing.splits)]

    def _sift(self, level: int, width: int, groups: Array, stretches: Array) -> tuple[Array, Array]:
        """Pair each stretch with the `width` cells of its group, and keep the pairs in which the
        cell may be reached from the stretch, and is not wholly reached."""
        found = [
            self._near(level, width, groups[batch], stretches[batch])
            for batch in batches(max(len(groups), 1), _BATCH)
        ]
        cells, stretches, covers = map(np.concatenate, zip(*found))
        keep = np.ones(len(cells), bool)
        if self._ground and len(some := np.flatnonzero(self._near_ground.take(stretches))):
            keep[some], all_allowed = self._allowed(level, cells.take(some), stretches.take(some))
            covers[some] &= all_allowed
        keep[self._needless(level, cells, stretches, np.flatnonzero(covers))] = False
        kept = np.flatnonzero(keep)
        return cells.take(kept), stretches.take(kept)

    def _allowed(self, level: int, cells: Array, stretches: Array) -> tuple[Array, Array]:
        """Whether some hole that joins each pair may be allowed, and whether all are that join the
        stretch's centre to the cell."""
        assert self._ground
        trail, index = self._trail, self._drawing.index
        centre = self._hole.centre_for(
            trail.point.take(stretches), index.centres[level].take(cells)
        )
        clearance = self._ground.clearance(centre) / self._hole.drift
        cell_radius = index.radii[level].take(cells)
        return clearance >= -cell_radius - trail.radius.take(stretches), clearance > cell_radius

    def _needless(self, level: int, cells: Array, stretches: Array, covers: Array) -> Array:
        """The pairs whose cell is wholly reached on their sheet, given the pairs that cover one."""
        self._covered_by[cells] = 0
        self._covered_by[cells.take(covers)] = stretches.take(covers)
        covering = self._covered_by.take(cells)
        covered = np.flatnonzero(covering)
        stretch, covering = stretches.take(covered), covering.take(covered)
        each_cell_once = covered[stretch == covering]
        self._covered.append((level, cells.take(each_cell_once)))
        return covered[self._trail.same_sheet(stretch, covering)]

    def _near(
        self, level: int, width: int, groups: Array, stretches: Array
    ) -> tuple[Array, Array, Array]:
        """The pairs within reach, protected ground aside, and whether the cell is wholly so."""
        trail, index = self._trail, self._drawing.index
        centres = index.centres[level].reshape(-1, width).take(groups, axis=0).ravel()
        radii = index.radii[level].reshape(-1, width).take(groups, axis=0).ravel()
        stretches = np.repeat(stretches, width)
        excess = self._body.excess(centres - trail.point.take(stretches))
        near = np.flatnonzero(excess - radii <= trail.radius.take(stretches))
        row = near // width
        place_in_group = near - row * width
        cells = groups.take(row) * width + place_in_group
        return cells, stretches.take(near), excess.take(near) < -radii.take(near)
