"""Which sets of routes can one hole hit? Bounded from both sides by square cells of centres.

Each cell has two *kinds*, sets of routes: those that one real, allowed hole in or by it hits, and
those that any hole centred in it might hit. A cell that might do more than any real hole is split.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array, run_starts
from ..plane import between, chop, close_pairs, norm
from ..problem import Problem
from ..tolerances import TIE
from . import work

_QUARTERS = np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j]) / np.sqrt(8)
_MOST_SPLITS = 4_000
_MOST_CELLS = 300_000


class Cells:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._routes: list[tuple[Array, Array]] = []
        reach = problem.drawing.geometry.extent + problem.hole.body.extent
        self._middle = problem.drawing.points[[problem.terminals.source]]
        self._radius = np.array([np.sqrt(2) * reach])  # half the diagonal
        self._centre = problem.ground.nearest_allowed(self._middle)  # of the real hole
        self._possible, self._real = np.zeros((2, 1, 0), bool)  # (cells, routes)

    @property
    def route_count(self) -> int:
        return len(self._routes)

    def add(self, route: Array) -> float:
        """Add a route, and return the work that it took."""
        starts, ends = self._problem.drawing.segments(route >> 1)
        row, low, high = chop(norm(ends - starts), self._problem.drawing.index.stub_length)
        self._routes.append(
            (between(starts[row], ends[row], low), between(starts[row], ends[row], high))
        )
        possible, real, cost = self._hit(self._routes[-1], self._middle, self._radius, self._centre)
        self._possible = np.column_stack([self._possible, possible])
        self._real = np.column_stack([self._real, real])
        return cost + work.array_steps(self._real.size // 8)

    def real_kinds(self) -> tuple[Array, Array]:
        """The largest kinds of real hole, (kinds, routes), and a centre for each."""
        rows, kind = _largest(self._real)
        return self._real[rows], np.array([self._central(kind == kind[row]) for row in rows])

    def possible_kinds(self) -> Array:
        """Kinds such that every allowed hole hits a subset of one."""
        return self._possible[_largest(self._possible)[0]]

    def refine(self) -> float:
        """Split the cells that promise more than is real. Returns the work; 0 if none can be split."""
        first, kind = _distinct_rows(self._possible)
        promising = ~_within(self._possible[first], self._real[_largest(self._real)[0]]).any(axis=1)
        cells = np.flatnonzero(
            promising[kind] & (self._radius > TIE * self._problem.hole.body.extent / 8)
        )
        if not len(cells) or len(self._radius) > _MOST_CELLS:
            return 0
        cells = cells[np.argsort(-self._radius[cells], kind="stable")[:_MOST_SPLITS]]
        parent = np.repeat(cells, 4)
        middle = (self._middle[cells, None] + self._radius[cells, None] * _QUARTERS).ravel()
        radius = self._radius[parent] / 2
        open_ground = self._problem.ground.clearance(middle) >= -radius
        parent, middle, radius = parent[open_ground], middle[open_ground], radius[open_ground]
        centre = self._problem.ground.nearest_allowed(middle)
        possible, real = np.zeros((2, len(middle), len(self._routes)), bool)
        cost = work.array_steps(self._real.size // 4)
        for i, route in enumerate(self._routes):
            some = np.flatnonzero(self._possible[parent, i])
            possible[some, i], real[some, i], more = self._hit(
                route, middle[some], radius[some], centre[some]
            )
            cost += more
        old = self._middle, self._radius, self._centre, self._possible, self._real
        self._middle, self._radius, self._centre, self._possible, self._real = (
            np.concatenate([np.delete(before, cells, axis=0), added])
            for before, added in zip(old, (middle, radius, centre, possible, real))
        )
        return cost

    def _central(self, cells: Array) -> complex:
        centres = self._centre[cells]
        return complex(centres[np.argmin(norm(centres - centres.mean()))])

    def _hit(
        self, route: tuple[Array, Array], middle: Array, radius: Array, centre: Array
    ) -> tuple[Array, Array, float]:
        """Which cells may hit the route, which of their real holes do, and the work."""
        (starts, ends), body = route, self._problem.hole.body
        possible, real = np.zeros((2, len(middle)), bool)
        cost = 0.0
        # Cells of like size are searched together, since a search reaches as far as its largest.
        size = np.ceil(np.log2(1 + radius / body.extent))
        for group in (np.flatnonzero(size == one) for one in np.unique(size)):
            reach = radius[group] + body.extent
            i, part = close_pairs(
                middle[group], reach, (starts + ends) / 2, norm(ends - starts) / 2
            )
            cell, start, end = group[i], starts[part], ends[part]
            possible[
                cell[body.touch(start - middle[cell], end - middle[cell], radius[cell])[0]]
            ] = True
            real[cell[body.touch(start - centre[cell], end - centre[cell])[0]]] = True
            cost += work.array_steps(2 * (len(cell) + len(group) + len(starts)))
        return possible, real, cost


def _distinct_rows(rows: Array) -> tuple[Array, Array]:
    """The first of each set of equal rows, and which set each row is in."""
    packed = np.packbits(rows, axis=1)
    words = np.pad(packed, ((0, 0), (0, -packed.shape[1] % 8))).view(np.uint64).T
    order = np.lexsort(words)
    fresh = run_starts(*words[:, order])
    kind = np.empty_like(order)
    kind[order] = np.cumsum(fresh) - 1
    return order[fresh], kind


def _within(rows: Array, others: Array) -> Array:
    """Whether each row is a subset of each other row."""
    return rows.astype(np.float32) @ (~others).T.astype(np.float32) == 0


def _largest(rows: Array) -> tuple[Array, Array]:
    """One of each row that is a subset of no other, and which set of equal rows each row is in."""
    first, kind = _distinct_rows(rows)
    waiting = first[np.argsort(-rows[first].sum(axis=1), kind="stable")]
    kept = []
    while len(waiting):
        batch, waiting = waiting[:128], waiting[128:]
        kept.append(batch[_within(rows[batch], rows[batch]).sum(axis=1) == 1])
        waiting = waiting[~_within(rows[waiting], rows[kept[-1]]).any(axis=1)]
    return np.concatenate(kept), kind
