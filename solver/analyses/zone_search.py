"""The search for weak zones.

The plane is divided into cells. A cell goes when no cut of that size can use it, as shown by
routes that the other holes cannot all hit. A cell counts as weak when a real cut uses its centre.
Cells that are left are quartered, down to the resolution.
"""

from __future__ import annotations

import math
from collections.abc import Generator

import numpy as np

from ..base.arrays import Array, distinct
from ..model.gate import Gate
from ..model.query import Problem
from ..overpasses import work
from ..overpasses.bounds import Bounds
from ..overpasses.cells import Cells, distinct_kinds, within
from ..overpasses.evidence import Evidence

_MOST_BLOCKS = 100  # squares, each a hole wide, whose roads make one gate

_OPEN, _WEAK, _SOUND = 0, 1, 2  # what is known of a hole at a cell's centre


class ZoneSearch:
    def __init__(self, problem: Problem, bounds: Bounds, side: float) -> None:
        self._problem, self._routes = problem, bounds.routes
        self._radius = side / math.sqrt(2) * 1.001  # of a cell that needs no more splitting
        self._others = len(bounds.centres) - 1
        self._evidence = Evidence(problem, side)
        self._weak = [np.zeros((2, 0), complex)]  # centres, and the radii of their cells
        self.sure = True  # no cell has been given up on

    def weak_centres(self, finest_only: bool) -> Array:
        """A larger cell's centre is a corner of the final squares, and would fray their edge."""
        centres, radii = np.hstack(self._weak)
        return centres[radii.real <= self._radius] if finest_only else centres

    def run(self) -> work.Search:
        evidence = self._evidence
        for route in self._routes:
            yield evidence.add(route)
        while not evidence.full:
            cells = evidence.cells
            waiting = np.flatnonzero(cells.mark == _OPEN)
            if len(waiting):
                yield from self._judge(waiting[np.argmax(cells.real[waiting].sum(axis=1))])
                continue
            yield from self._drop_useless()
            if not (cost := evidence.split(np.flatnonzero(evidence.cells.radius > self._radius))):
                return
            yield cost
        self.sure = False

    def _judge(self, cell: int) -> work.Search:
        """Settle this cell's centre and others like it, or else learn something that will."""
        evidence, cells = self._evidence, self._evidence.cells
        others = yield from evidence.real_holes(cells.real[cell], self._others)
        if others is not None:
            yield from self._try_with(others, cell)
            return
        if (yield from evidence.possible_holes(cells.real[cell], self._others)) is not None:
            count = len(cells)
            yield from self._drop_useless()
            if len(evidence.cells) < count:
                return
            if cost := evidence.sharpen():
                yield cost
                return
            self.sure, cells = False, evidence.cells
        weaker = within(cells.real, cells.real[[cell]])[:, 0]
        cells.mark[weaker & (cells.mark == _OPEN)] = _SOUND
        yield work.array_steps(cells.real.size // 50)

    def _try_with(self, others: Array, cell: int) -> work.Search:
        """Mark the cells that complete a cut with these holes, up to the first that fails."""
        problem, evidence, cells = self._problem, self._evidence, self._evidence.cells
        failed: int | None = cell
        holes = np.append(others, cells.centre[cell])
        if problem.terminals.route(problem.destroyed(holes)) is None:
            enough = cells.real[:, ~evidence.hit_by(others)].all(axis=1)
            waiting = np.flatnonzero(enough & (cells.mark == _OPEN))
            failed = yield from self._pass_gate(others, waiting, cell)
        yield work.flood(problem)
        if failed is not None:
            route = evidence.survivor(np.append(others, cells.centre[failed]))
            assert route is not None
            yield evidence.add(route) + work.shortest_route(problem)

    def _pass_gate(
        self, others: Array, waiting: Array, first: int
    ) -> Generator[float, None, int | None]:
        problem, cells = self._problem, self._evidence.cells
        extent = problem.hole.body.extent
        # The nearest first, and no more than one gate of a modest size can serve.
        distances = abs(cells.centre[waiting] - cells.centre[first])
        waiting = waiting[np.argsort(distances, kind="stable")]
        blocks = np.round(cells.centre[waiting] / (2 * extent)) * (2 * extent)
        served = np.array(list(dict.fromkeys(blocks.tolist()))[:_MOST_BLOCKS])
        waiting = waiting[np.isin(blocks, served)]
        pieces = np.concatenate([problem.drawing.near(block, 2.5 * extent) for block in served])
        gate = Gate(problem, others, distinct(pieces))
        yield 2 * work.flood(problem) + 3e-4 * len(served)
        while len(waiting):
            needed = gate.needed_by(cells.centre[waiting[0]])
            yield 2e-3 + work.array_steps(2 * len(gate.pieces) + len(waiting))
            if needed is None:
                return int(waiting[0])
            passed = np.ones(len(waiting), bool)
            for start, end in zip(*problem.drawing.segments(needed)):
                passed[passed] = problem.hole.hits(cells.centre[waiting[passed]], start, end)[0]
            self._mark_weak(cells, waiting[passed])
            waiting = waiting[~passed]
        return None

    def _mark_weak(self, cells: Cells, some: Array) -> None:
        cells.mark[some] = _WEAK
        self._weak.append(np.array([cells.centre[some], cells.radius[some]]))

    def _drop_useless(self) -> work.Search:
        """Forget the cells in which no hole can be part of a cut."""
        evidence = self._evidence
        first, group = distinct_kinds(evidence.cells.possible)
        kinds = evidence.cells.possible[first]
        useful = np.zeros(len(kinds), bool)
        waiting = np.argsort(-kinds.sum(axis=1), kind="stable")
        while len(waiting):
            covered = yield from evidence.possible_holes(kinds[waiting[0]], self._others)
            if covered is None:
                settled = within(kinds[waiting], kinds[waiting[:1]])[:, 0]
            else:
                settled = kinds[waiting][:, ~covered].all(axis=1)
                useful[waiting[settled]] = True
            yield work.array_steps(len(waiting) * kinds.shape[1] // 50)
            waiting = waiting[~settled]
        evidence.keep(useful[group])
