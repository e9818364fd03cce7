"""Find the roads at the edge of a trail's reach, without visiting those well inside or outside.

A *trail* is a row of small disks, its *samples*, that cover a path or a rim. A tree of bounding
disks over it is walked against that over the roads: a dual-tree search. A cell of the roads' tree
is dropped when it is too far from a stretch of the trail, and also when the stretch reaches all of
it. What is left is a thin *shell*, so the work grows with the trail's length and hardly at all
with the hole's radius.

Invariant: every piece that the trail reaches in part, but not wholly, is in the shell.
"""

from __future__ import annotations

from collections.abc import Sequence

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

    def same_sheet(self, stretches: Array, trail: Trail, others: Array) -> Array:
        """Whether a stretch, and the centre of one of a trail's, reach any common place on the
        same sheet."""
        if trail.turns is None:
            return np.ones(len(stretches), bool)
        sample = trail.sample.take(others)
        low, high = trail.turns[0].take(sample), trail.turns[1].take(sample)
        return (self.high.take(stretches) - low < 1) & (high - self.low.take(stretches) < 1)


class Descent:
    """One walk of a trail against the roads.

    With a `ground`, the trail is a road, and it reaches what shares an allowed hole with it, the
    hole being the one of `Hole.centre_for`. With none, the trail is a row of hole centres.
    What the `earlier` walks wholly reached is passed over.
    """

    def __init__(
        self,
        drawing: Drawing,
        trail: Trail,
        hole: Hole,
        ground: Ground | None,
        earlier: Sequence[Descent],
    ) -> None:
        self._earlier = tuple(earlier)
        self._drawing, self._trail, self._hole, self._ground = drawing, trail, hole, ground
        self._body = hole.span if ground else hole.body
        self._covered_by = np.empty(len(drawing.index.piece_of_stub), np.intp)
        self._covered: list[tuple[int, Array, Array]] = []  # level, cells, a stretch for each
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
        pieces = np.concatenate([NO_INDICES, *(pieces_in(*each[:2]) for each in self._covered)])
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
        for other in self._earlier:
            for covered in (each[1:] for each in other._covered if each[0] == level):
                rows, covering = self._covering(cells, *covered)
                reached = self._trail.same_sheet(stretches.take(rows), other._trail, covering)
                keep[rows[reached]] = False
        covers &= keep
        if self._ground and len(some := np.flatnonzero(keep & self._near_ground.take(stretches))):
            keep[some], all_allowed = self._allowed(level, cells.take(some), stretches.take(some))
            covers[some] &= all_allowed
        keep[self._needless(level, cells, stretches, np.flatnonzero(covers))] = False
        kept = np.flatnonzero(keep)
        return cells.take(kept), stretches.take(kept)

    def _allowed(self, level: int, cells: Array, stretches: Array) -> tuple[Array, Array]:
        """Whether all the holes that join some two points of each pair may be allowed, and whether
        allowed holes surely join the stretch's centre to all of the cell.

        Where some of those holes are barred and some not, one is on a rim, and is found from there.
        """
        assert self._ground
        trail, index, hole = self._trail, self._drawing.index, self._hole
        point, radius = trail.point.take(stretches), trail.radius.take(stretches)
        middle, cell_radius = index.centres[level].take(cells), index.radii[level].take(cells)
        centre = hole.centre_for(point, middle)
        clearance = self._ground.clearance(centre)
        spare_at_cell = -hole.body.excess(middle - centre) - cell_radius
        spare = np.minimum(spare_at_cell, -hole.body.excess(point - centre) - radius)
        one_barred = (clearance <= 0) & (spare > np.where(clearance < 0, 0, self._ground.blur))
        all_barred = clearance < -(cell_radius + radius) * hole.drift
        covers = (clearance > cell_radius * hole.drift) | ((clearance > 0) & (spare_at_cell > 0))
        return ~(one_barred | all_barred), covers

    def _needless(self, level: int, cells: Array, stretches: Array, covers: Array) -> Array:
        """The pairs whose cell is wholly reached on their sheet, given the pairs that cover one."""
        covered, covering = self._covering(cells, cells.take(covers), stretches.take(covers))
        stretch = stretches.take(covered)
        each_cell_once = covered[stretch == covering]
        self._covered.append((level, cells.take(each_cell_once), stretches.take(each_cell_once)))
        return covered[self._trail.same_sheet(stretch, self._trail, covering)]

    def _covering(self, cells: Array, covered: Array, stretches: Array) -> tuple[Array, Array]:
        """The rows of `cells` that are among the covered ones, and a stretch that covers each."""
        self._covered_by[cells] = 0
        self._covered_by[covered] = stretches
        covering = self._covered_by.take(cells)
        rows = np.flatnonzero(covering)
        return rows, covering.take(rows)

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
