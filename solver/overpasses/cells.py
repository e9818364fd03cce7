"""Which sets of routes can one hole hit? Bounded from both sides by square cells of centres.

A *kind* of hole is a row of booleans, true for the routes that it hits. Each cell has two: that of
one real, allowed hole in or by it, and all that any hole centred in it might hit. Splitting cells
brings the two together.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Array, Columns, number_rows
from ..base.geometry import close_pairs, dot, norm, short_parts, unit
from ..model.hole import DiskBody
from ..model.query import Problem
from . import work

Segments = tuple[Array, Array]

_QUARTERS = np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j]) / np.sqrt(8)
_BATCH = 128


@dataclass(frozen=True)
class Cells(Columns):
    middle: Array
    radius: Array  # half the diagonal
    centre: Array  # of the real hole: the middle, or the rim nearby if that is protected
    possible: Array  # (cells, routes)
    real: Array  # (cells, routes)
    mark: Array  # for the caller's use; 0 in a new cell

    @classmethod
    def everywhere(cls, problem: Problem, side: float) -> Cells:
        """One cell that holds all centres that matter, of `side` times a power of two."""
        reach = problem.drawing.geometry.extent + problem.hole.body.extent
        middle = problem.drawing.points[[problem.terminals.source]]
        radius = side * 2 ** np.ceil(np.log2([2 * reach / side])) / np.sqrt(2)
        possible, real = np.zeros((2, 1, 0), bool)
        centre = problem.ground.nearest_allowed(middle)
        return cls(middle, radius, centre, possible, real, np.zeros(1, np.int8))

    def with_route(self, problem: Problem, route: Segments) -> tuple[Cells, float]:
        """The cells with a column for one more route, and the work that it took."""
        possible, real, cost = self._hit(problem, route, np.arange(len(self)))
        columns = np.column_stack([self.possible, possible]), np.column_stack([self.real, real])
        cost += work.array_steps(self.real.size // 8)
        return replace(self, possible=columns[0], real=columns[1]), cost

    def split(self, problem: Problem, routes: list[Segments], cells: Array) -> tuple[Cells, float]:
        """The cells with these ones quartered, and the work that it took."""
        quarters = self[np.repeat(cells, 4)]
        quarters.middle[:] += np.tile(_QUARTERS, len(cells)) * quarters.radius
        quarters.radius[:] /= 2
        quarters = quarters[~problem.ground.bars_all(quarters.middle, quarters.radius)]
        quarters.centre[:], quarters.mark[:] = problem.ground.nearest_allowed(quarters.middle), 0
        cost = work.array_steps(self.real.size // 4)
        for i, route in enumerate(routes):
            some = np.flatnonzero(quarters.possible[:, i])
            quarters.possible[:, i], quarters.real[:, i], more = quarters._hit(problem, route, some)
            cost += more
        return self[np.delete(np.arange(len(self)), cells)] + quarters, cost

    def _hit(self, problem: Problem, route: Segments, cells: Array) -> tuple[Array, Array, float]:
        """Which of these cells may hit the route, which of their real holes do, and the work."""
        (starts, ends), body = route, problem.hole.body
        parts = (starts + ends) / 2, norm(ends - starts) / 2
        possible, real = np.zeros((2, len(self)), bool)
        margin = np.maximum(self.radius[cells], norm(self.centre[cells] - self.middle[cells]))
        row, part = close_pairs(self.middle[cells], margin + body.extent, *parts)
        cell, start, end = cells[row], starts[part], ends[part]
        middle, centre = self.middle[cell], self.centre[cell]
        may = np.flatnonzero(body.touch(start - middle, end - middle, self.radius[cell])[0])
        if problem.query.protection.lines and isinstance(body, DiskBody):
            pairs = middle[may], self.radius[cell[may]], start[may], end[may]
            may = may[~_behind_safe_end(problem, *pairs)]
        possible[cell[may]] = True
        real[cell[body.touch(start - centre, end - centre)[0]]] = True
        return possible, real, work.array_steps(2 * (len(cell) + len(cells) + len(starts)) + 2000)


def _behind_safe_end(problem: Problem, middle: Array, radius: Array, a: Array, b: Array) -> Array:
    """Whether all of each cell is nearest to an end of its segment that no allowed hole touches.

    Where a road leaves a protected line, a whole arc of rim misses it by a hair.
    """
    tip = np.where(norm(middle - a) < norm(middle - b), a, b)
    behind = dot(middle - tip, unit(a + b - 2 * tip)) < -radius
    tips, which = np.unique(tip[behind], return_inverse=True)
    behind[behind] = problem.ground.shelters(problem.hole, tips, tips)[which]
    return behind


def short_segments(problem: Problem, route: Array) -> Segments:
    """Of the route, but for its safe pieces: cells on a rim would seem to hit a protected road."""
    starts, ends = problem.drawing.segments(route >> 1)
    exposed = ~problem.ground.shelters(problem.hole, starts, ends)
    return short_parts(starts[exposed], ends[exposed], problem.drawing.index.stub_length)[1:]


def distinct_kinds(kinds: Array) -> tuple[Array, Array]:
    """The first of each set of equal rows, and which set each row is in."""
    packed = np.packbits(kinds, axis=1)
    words = np.pad(packed, ((0, 0), (0, -packed.shape[1] % 8))).view(np.uint64).T
    group, first = number_rows(*words[::-1])
    return first, group


def within(kinds: Array, others: Array) -> Array:
    """Whether each kind is a subset of each of the others, (kinds, others)."""
    return kinds.astype(np.float32) @ (~others).T.astype(np.float32) == 0


def largest_kinds(kinds: Array) -> tuple[Array, Array]:
    """One of each row that is a subset of no other, and which set of equal rows each row is in."""
    first, group = distinct_kinds(kinds)
    waiting = first[np.argsort(-kinds[first].sum(axis=1), kind="stable")]
    kept = [waiting[:0]]
    while len(waiting):
        batch, waiting = waiting[:_BATCH], waiting[_BATCH:]
        kept.append(batch[within(kinds[batch], kinds[batch]).sum(axis=1) == 1])
        waiting = waiting[~within(kinds[waiting], kinds[kept[-1]]).any(axis=1)]
    return np.concatenate(kept), group
