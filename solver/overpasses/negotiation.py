"""Find one more real route, by letting the routes bargain for room.

A route may run through another's reach, but pays for it, and takes the cheapest way. Wherever two
still clash the price goes up, until one of them finds it cheaper to crowd a third that can move.
"""

from __future__ import annotations

import numpy as np

from ..base.arrays import NO_INDICES, Array
from ..model.problem import Problem
from ..planar.reach import whole_reach
from . import work
from .bounds import Bounds

_RAISE = 1.6
_DEAREST = 1e6
_PATIENCE = 12  # turns for each route before a fresh start


def raise_flow(problem: Problem, bounds: Bounds, seeds: list[Array]) -> work.Search:
    roads = problem.drawing.roads
    unreal = sorted((seed for seed in seeds if roads.ramps_taken(seed)), key=roads.ramps_taken)
    market = _Market(problem)
    attempt = 0
    while bounds.flow_open:
        count = min(bounds.proven_ceiling, len(bounds.centres), len(bounds.routes) + 1)
        # Even attempts start from the best so far; odd ones from nothing but the prices.
        start = [*bounds.routes, *unreal][:count] if attempt % 2 == 0 else []
        attempt += 1
        yield from market.start_from(start, count)
        for turn in range(_PATIENCE * count * attempt):
            if not bounds.flow_open or len(bounds.routes) >= count:
                break
            if not (to_move := market.to_move()):
                bounds.routes, attempt = list(market.routes), 0
                unreal = unreal[1:]
                break
            yield market.move(min(to_move, key=lambda i: market.moved[i]), turn)


class _Market:
    """Routes, how many of them reach each piece, and the price of each piece when crowded."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._router = problem, problem.terminals.router
        lengths = self._router.lengths
        self._base = (lengths + problem.hole.body.extent / 20) * 50
        self._price = np.ones(len(lengths))
        self._crowd = np.zeros(len(lengths), np.int16)
        self.routes: list[Array] = []
        self.moved: list[int] = []  # the turn of each one's last move; the lowest moves next
        self._reaches: list[Array] = []

    def start_from(self, routes: list[Array], count: int) -> work.Search:
        self._crowd[:] = 0
        self.routes, self._reaches = [NO_INDICES] * count, [NO_INDICES] * count
        self.moved = [-1 if i < len(routes) else -2 for i in range(count)]
        for i, route in enumerate(routes):
            self.moved[i] -= bool(self._problem.drawing.roads.ramps_taken(route))
            self._put(i, route)
            yield work.reach(route)

    def to_move(self) -> list[int]:
        """The routes that are missing, not real, or within another's reach."""
        ramps_taken = self._problem.drawing.roads.ramps_taken
        return [
            i
            for i, route in enumerate(self.routes)
            if not len(route) or ramps_taken(route) or len(self._clashes(i))
        ]

    def move(self, i: int, turn: int) -> float:
        """Reroute one route, and return the work that it took."""
        self._crowd[self._reaches[i]] -= 1
        tolls = self._base * (self._price * self._crowd + (self._price - 1) / 50)
        route = self._router.shortest(NO_INDICES, tolls=tolls)
        assert route is not None
        self._put(i, route)
        self.moved[i] = turn
        clashes = self._clashes(i)
        if len(clashes):
            contested = whole_reach(self._problem, 2 * clashes)
            self._price[contested] = np.minimum(self._price[contested] * _RAISE, _DEAREST)
        return work.shortest_route(self._problem) + work.reach(route) + work.reach(clashes)

    def _put(self, i: int, route: Array) -> None:
        self.routes[i], self._reaches[i] = route, whole_reach(self._problem, route)
        self._crowd[self._reaches[i]] += 1

    def _clashes(self, i: int) -> Array:
        """The route's pieces that others reach. A piece that any hole hits is in its own reach."""
        pieces = self.routes[i] >> 1
        return pieces[self._crowd[pieces] > 1]
