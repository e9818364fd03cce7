"""Shorten hole-disjoint paths (section 5.3 of the paper), and bring them onto real roads.

Each path in turn is replaced by the shortest route out of the others' reach. A path of the plane
drawing may turn where one road only bridges another. Such a turn costs more than any detour, so
the same loop mends it wherever there is room.
"""

from __future__ import annotations

from collections import deque

import numpy as np

from ..base.arrays import NO_INDICES, Array
from ..base.progress import Progress
from ..model.problem import Problem
from ..planar.reach import reach_edge

# A path that gains less than this share of its length does not make the others try again.
_WORTH_A_ROUND = 0.002
_MOST_ROUNDS = 12
_MENDING_ROUNDS = 2


class Bundle:
    """Paths that share no hole, each with the edge of its reach."""

    def __init__(
        self,
        problem: Problem,
        paths: list[Array],
        progress: Progress,
        reaches: list[Array | None] | None = None,
    ) -> None:
        self.paths = list(paths)
        self._problem, self._progress = problem, progress
        self._reaches = list(reaches or [None] * len(paths))

    def false_turns(self, i: int) -> int:
        return self._problem.drawing.roads.ramps_taken(self.paths[i])

    def real_paths(self) -> list[Array]:
        return [path for i, path in enumerate(self.paths) if not self.false_turns(i)]

    @property
    def is_real(self) -> bool:
        return len(self.real_paths()) == len(self.paths)

    def mend(self) -> bool:
        """Make the paths real with quick searches that ignore length. True if all of them are."""
        count = len(self.paths)
        # Each path of the plane drawing hugs the one before, so room opens up from the last one.
        for i in [*range(count)][::-1] * _MENDING_ROUNDS:
            if self.is_real:
                break
            self._reroute(i)
        return self.is_real

    def _reroute(self, i: int) -> None:
        self._progress.step()
        route = self._problem.terminals.route(self._shut_for(i))
        if route is not None and not np.array_equal(route, self.paths[i]):
            self._replace(i, route)

    def shorten(self, until_real: bool = False) -> None:
        router = self._problem.terminals.router
        everyone = range(len(self.paths))
        waiting = deque(sorted(everyone, key=lambda i: -router.length(self.paths[i])))
        for _ in range(_MOST_ROUNDS * len(self.paths)):
            if not waiting or (until_real and self.is_real):
                break
            self._progress.step()
            i = waiting.popleft()
            turns, length = self.false_turns(i), router.length(self.paths[i])
            if (route := self._better_route(i, turns, length)) is not None:
                self._replace(i, route)
                is_shorter = router.length(route) < length * (1 - _WORTH_A_ROUND)
                if is_shorter or self.false_turns(i) < turns:
                    waiting.extend(j for j in everyone if j != i and j not in waiting)

    def _better_route(self, i: int, turns: int, length: float) -> Array | None:
        terminals = self._problem.terminals
        shortest = terminals.shortest_route
        if shortest is not None and np.array_equal(self.paths[i], shortest):
            return None
        router, shut = terminals.router, self._shut_for(i)
        if not turns:
            return router.shortest(shut, length * (1 - 1e-9))
        if (route := terminals.route(shut)) is None:
            return router.shortest(shut, ramp_cost=float(router.lengths.sum()))
        return router.no_longer_than(route, shut)

    def _replace(self, i: int, route: Array) -> None:
        self.paths[i], self._reaches[i] = route, None

    def _shut_for(self, i: int) -> Array:
        return np.concatenate(
            [NO_INDICES, *(self._reach(j) for j in range(len(self.paths)) if j != i)]
        )

    def _reach(self, i: int) -> Array:
        reach = self._reaches[i]
        if reach is None:
            self._progress()
            reach = self._reaches[i] = reach_edge(self._problem, self.paths[i])
        return reach
