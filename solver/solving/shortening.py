"""Shorten hole-disjoint paths (section 5.3 of the paper), and bring them onto real roads.

Each path in turn is replaced by the shortest route out of the others' reach. A path of the plane
drawing may turn where one road only bridges another. Such a turn costs more than any detour, so
the same loop mends it wherever there is room.

That ends in a local optimum, in which no path can gain unless others give way. So a path that would
gain much is then let push in, and the others bargain for what is left.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from itertools import islice
from typing import Callable

import numpy as np

from ..base.arrays import NO_INDICES, Array
from ..base.geometry import norm, smallest_circle
from ..base.progress import Progress
from ..model.query import Problem
from ..overpasses import work
from ..overpasses.market import WORTH_A_ROUND, Market, Route, Routes
from ..planar.reach import reach_edge

_MOST_ROUNDS = 12
_LATER_ROUNDS = 2.5  # seconds of work at most, if every search were over the whole network
_MENDING_ROUNDS, _UNTETHERING_ROUNDS = 2, 3

_SHARE_OF_BUDGET = 0.07  # for pushing in
_SHARE_FOR_STREETS = 0.12  # of that. Larger streets leave too few moves to be worth making
_TERMS = (0.3, 4), (1, 4)  # the first toll, and its growth with each move
_WORTH_A_PUSH = 0.03  # the least that a path must gain by it, as a share of the total length
_PUSHES = 3  # on each of the terms
_PATIENCE = 4  # moves for each path after a push
# Total lengths, against the best so far, at which bargaining stops, and its result is dropped.
_HOPELESS, _WORSE = 1.05, 1.01
_DETOUR = 1.15  # the longest that a path may become, against the longest now


class Bundle:
    """Paths that share no hole, each with the edge of its reach."""

    def __init__(self, problem: Problem, progress: Progress) -> None:
        self._problem, self._progress = problem, progress
        self.paths: list[Array] = []
        self._reaches: dict[bytes, Array] = {}

    def false_turns(self, i: int) -> int:
        return len(self._problem.drawing.roads.false_turns(self.paths[i]))

    def real_paths(self) -> list[Array]:
        return [path for i, path in enumerate(self.paths) if not self.false_turns(i)]

    @property
    def is_real(self) -> bool:
        return len(self.real_paths()) == len(self.paths)

    def mend(self, reaches: list[Array | None], shorten: bool) -> list[Array]:
        """Make the paths real, first by quick searches that ignore length. Gives those that are."""
        known = zip(self.paths, reaches)
        self._reaches = {path.tobytes(): reach for path, reach in known if reach is not None}
        moves = self._rerouted(self._problem.terminals.route, _MENDING_ROUNDS)
        while not self.is_real and next(moves, None) is not None:
            pass
        # Local bargaining mends the rest quicker, but leaves paths that shorten less well.
        if shorten and not self.is_real:
            self.shorten(until_real=True)
        return self.real_paths()

    def untether(self, centres: Array) -> list[Array]:
        """Bring paths that end on tethers to the places themselves, and give those that got there.

        The plane packs its paths well where that is hardest, between the inner end and the cut. So
        those stretches hold the room open, while each path in turn is replaced by a real route.
        """
        problem, destroyed = self._problem, self._problem.destroyed(centres)
        self.paths = [_to_the_cut(problem, path, destroyed) for path in self.paths]
        done = set()
        for i in self._rerouted(problem.terminals.router.shortest, _UNTETHERING_ROUNDS):
            done.add(i)
            if len(done) == len(self.paths):
                break
        return [self.paths[i] for i in sorted(done)]

    def _rerouted(self, search: Callable[[Array], Array | None], rounds: int) -> Iterator[int]:
        """Route each path in turn out of the others' reach, and yield its number if that works."""
        # Each path of the plane drawing hugs the one before, so room opens up from the last one.
        for i in [*range(len(self.paths))][::-1] * rounds:
            self._progress.step()
            if (route := search(self._shut_for(i))) is not None:
                if not np.array_equal(route, self.paths[i]):
                    self.paths[i] = route
                yield i

    def shorten(self, until_real: bool = False) -> None:
        router = self._problem.terminals.router
        everyone = range(len(self.paths))
        order = sorted(everyone, key=lambda i: -router.length(self.paths[i]))
        waiting = deque(sorted(order, key=lambda i: not self.false_turns(i)))
        first_round = len(self.paths) - (len(self.real_paths()) if until_real else 0)
        later = min(_MOST_ROUNDS * len(order), _LATER_ROUNDS / work.shortest_route(self._problem))
        for _ in range(first_round + int(later)):
            if not waiting or (until_real and self.is_real):
                break
            self._progress.step()
            i = waiting.popleft()
            turns, length = self.false_turns(i), router.length(self.paths[i])
            if (route := self._better_route(i, turns, length)) is not None:
                self.paths[i] = route
                is_shorter = router.length(route) < length * (1 - WORTH_A_ROUND)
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

    def _shut_for(self, i: int) -> Array:
        others = (self._reach(j) for j in range(len(self.paths)) if j != i)
        return np.concatenate([NO_INDICES, *others])

    def _reach(self, i: int) -> Array:
        if (key := self.paths[i].tobytes()) not in self._reaches:
            self._progress()
            self._reaches[key] = reach_edge(self._problem, self.paths[i])
        return self._reaches[key]

    def shortest_set(self, cut: Array) -> list[Array]:
        """Real paths, shortened together as far as a small share of the time budget allows."""
        problem, allowance = self._problem, _SHARE_OF_BUDGET * self._problem.query.time_budget

        def affordable() -> Array | None:
            near = _within_range(problem, self.paths)
            return near if work.streets(near.sum()) <= _SHARE_FOR_STREETS * allowance else None

        if len(self.paths) < 2 or (near := affordable()) is None:
            self.shorten()
            if len(self.paths) < 2 or (near := affordable()) is None:
                return self.paths
        market = Market(problem, problem.terminals.streets_of(near))
        routes = market.admit(self.paths, cut)
        for _ in market.settle(routes):
            self._progress.step()
        market.bill()
        for _ in _push_in(market, routes):
            self._progress.step()
            if (allowance := allowance - market.bill()) < 0:
                break
        return [route.half_edges for route in routes]


def _to_the_cut(problem: Problem, path: Array, destroyed: Array) -> Array:
    """The stretch of a path between the end that it does reach and its hole of the cut."""
    hit = np.flatnonzero(np.isin(path >> 1, destroyed))
    unreal = np.flatnonzero(np.isin(path >> 1, problem.drawing.roads.unreal))
    before, after = unreal[unreal < hit[0]], unreal[unreal > hit[-1]]
    return path[hit[0] if len(before) else 0 : hit[-1] + 1 if len(after) else len(path)]


def _within_range(problem: Problem, paths: list[Array]) -> Array:
    """True for each piece that a route could use which is not much longer than the longest."""
    terminals, drawing = problem.terminals, problem.drawing
    via = np.zeros(len(drawing.points))
    for nodes in (terminals.starts, terminals.ends):
        middle, radius = smallest_circle(drawing.points[drawing.roads.place[nodes]])
        via += np.maximum(norm(drawing.points - middle) - radius, 0)
    return (via <= _DETOUR * max(map(terminals.router.length, paths)))[drawing.tail[::2]]


def _push_in(market: Market, best: Routes) -> Iterator[None]:
    """Improve the routes in place. Pauses wherever it may be stopped."""
    tried: set[tuple[Route, float]] = set()
    for toll, growth in _TERMS:
        for i, offer in _offers(market, best, toll)[:_PUSHES]:
            yield
            if (offer, growth) in tried or best[i].length - offer.length < _least_gain(best):
                continue
            tried.add((offer, growth))
            routes = [*best[:i], offer, *best[i + 1 :]]
            for _ in islice(market.bargain(routes, toll, growth, i), _PATIENCE * len(routes)):
                yield
                if _total(routes) > _HOPELESS * _total(best):
                    break
            if _total(routes) < _WORSE * _total(best) and market.all_fit(routes):
                deque(market.settle(routes), maxlen=0)
                best[:] = min(best, routes, key=_total)
        yield


def _offers(market: Market, routes: Routes, toll: float) -> list[tuple[int, Route]]:
    """Each route's number and its cheapest way at this toll. The greatest gain comes first."""
    asked = np.full(len(routes), toll)
    offers = [
        market.cheaper(route, market.tolls(routes, i, asked), _least_gain(routes))
        for i, route in enumerate(routes)
    ]
    return sorted(enumerate(offers), key=lambda offer: offer[1].length - routes[offer[0]].length)


def _least_gain(routes: Routes) -> float:
    return _WORTH_A_PUSH * _total(routes)


def _total(routes: Routes) -> float:
    return sum(route.length for route in routes)
