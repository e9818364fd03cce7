"""Negotiated-congestion routing, after PathFinder.

A route may run through another's reach for a penalty, and takes the cheapest way. Routes in
conflict are ripped up and rerouted in turn. The penalty for a route's reach rises each time that it
has moved, and a history factor rises wherever a conflict lasts. In the end one of the two finds it
cheaper to go round, or to crowd a third. Two that cross exchange their tails, so that a route which
cuts through several moves each over by one, as an augmenting path does.

High penalties look for any routes that share no failure. Low ones let a long route push in, which
may shorten the whole set.

References
----------
McMurchie and Ebeling (1995), PathFinder: a negotiation-based performance-driven router for FPGAs,
ACM Symposium on Field-Programmable Gate Arrays.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..base import prices
from ..base.arrays import Array, distinct, run_starts, without_loops
from ..model.simplified_graph import SimplifiedGraph
from .failure_model import FailureModel

_HISTORY_GROWTH = 2
_MOST_PENALTY = 1e6
_LONG_LINK = 300  # pieces. The reach of such a link is worked out only once
_REMEMBERED = 64  # routes
# A route that gains less than this share of its length does not make the others try again.
WORTH_A_ROUND = 0.002


class Route:
    """A path, with what is worked out about it only once."""

    def __init__(self, pathfinder: PathFinder, half_edges: Array) -> None:
        terminals = pathfinder.model.terminals
        self.half_edges, self._pathfinder = half_edges, pathfinder
        self.links = pathfinder.graph.link_of[half_edges >> 1]  # one for each half-edge
        self.length = terminals.router.length(half_edges)
        self.is_real = terminals.is_route(half_edges)

    @cached_property
    def reach(self) -> Array:
        """For each link, about how much of it is within reach. 0 only if none is."""
        return self._pathfinder.reach_of(self.half_edges)

    @cached_property
    def exposed_nodes(self) -> frozenset[int]:
        """Its inner nodes of the plane drawing at which a failure may strike."""
        model = self._pathfinder.model
        nodes = model.terminals.drawing.tail[self.half_edges[1:]]
        return frozenset(nodes[model.is_exposed(nodes)].tolist())

    def penalty_on(self, penalties: Array) -> float:
        return float(penalties[distinct(self.links)].sum())


Routes = list[Route]


class PathFinder:
    """Moves routes on one simplified graph, and adds up the price of doing so."""

    def __init__(self, model: FailureModel, graph: SimplifiedGraph) -> None:
        self.model, self.graph = model, graph
        self._cost = 0.0
        self._known: dict[bytes, Route] = {}
        self._reach_of_link: dict[int, Array] = {}
        self._forbidden: dict[int, Array] = defaultdict(lambda: np.zeros(graph.count + 1))

    def start(self, paths: list[Array], cut: Array) -> Routes:
        """The paths as routes. If the cut has one failure for each, each will keep to its own."""
        routes = [self.route(path) for path in paths]
        if len(cut) == len(paths):
            hit = map(self.model.destroyed_by, cut)
            is_hit = np.array([self.graph.length_within(pieces) > 0 for pieces in hit])
            free = list(range(len(cut)))
            for i, route in enumerate(routes):
                passes = np.count_nonzero(is_hit[:, route.links], axis=1)
                free.remove(own := max(free, key=passes.__getitem__))
                self._forbidden[i] = np.where(np.delete(is_hit, own, 0).any(axis=0), np.inf, 0)
        return routes

    def take_cost(self) -> float:
        """The price of the work done since this was last called."""
        cost, self._cost = self._cost, 0
        return cost

    def route(self, half_edges: Array) -> Route:
        if len(self._known) > _REMEMBERED:
            del self._known[next(iter(self._known))]
        key = half_edges.astype(np.int64).tobytes()
        self._known[key] = self._known.pop(key) if key in self._known else Route(self, half_edges)
        return self._known[key]

    def penalties(self, routes: Routes, i: int, factors: Array) -> Array:
        """One route's penalty on each link, given that for a unit of length in each one's reach."""
        others = (factors[j] * route.reach for j, route in enumerate(routes) if j != i)
        return sum(others, self._forbidden[i])

    def cheaper(self, old: Route, penalties: Array, saving: float = 0) -> Route:
        """The cheapest route, if it saves this much on the old one, which is returned if not."""
        limit = (
            (old.length + old.penalty_on(penalties)) * (1 - 1e-9) - saving
            if old.is_real
            else np.inf
        )
        # Most ways cost little more than the old one's length, and a low limit is quick.
        for bound in sorted({limit, min(limit, 1.5 * old.length)}):
            self._cost += prices.SIMPLIFIED_ROUTE(self.graph.count)
            if (found := self.graph.cheapest(penalties, bound)) is not None:
                return self.route(found)
        return old

    def conflicts(self, routes: Routes, i: int) -> Array:
        """The half-edges of one route whose links the others reach."""
        reached = np.zeros(len(routes[i].links), bool)
        for other in routes[:i] + routes[i + 1 :]:
            reached |= other.reach[routes[i].links] > 0
        return routes[i].half_edges[reached]

    def fits(self, routes: Routes, i: int) -> bool:
        return routes[i].is_real and not len(self.conflicts(routes, i))

    def all_fit(self, routes: Routes) -> bool:
        return all(self.fits(routes, i) for i in range(len(routes)))

    def negotiate(self, routes: Routes, factor: float, growth: float, mover: int) -> Iterator[None]:
        """Move routes in place, pausing after each move, until all fit. `mover` has just moved."""
        everyone = range(len(routes))
        turns = sorted(everyone, key=lambda i: (routes[i].is_real, -routes[i].length))
        moves, history = np.zeros(len(routes), int), np.ones(self.graph.count + 1)
        while True:
            moves[mover] += 1
            turns.remove(mover)
            turns.append(mover)
            self._uncross(routes, mover)
            if (mover := next((i for i in turns if not self.fits(routes, i)), -1)) < 0:
                return
            factors = np.minimum(factor * growth ** moves.clip(0, 20), _MOST_PENALTY)
            routes[mover] = self.cheaper(
                routes[mover], self.penalties(routes, mover, factors) * history
            )
            yield
            if moves[mover]:
                contested = self.reach_of(self.conflicts(routes, mover)) > 0
                history[contested] = np.minimum(history[contested] * _HISTORY_GROWTH, _MOST_PENALTY)

    def shorten(self, routes: Routes) -> Iterator[None]:
        """Give each route in turn the shortest way out of the others' reach, until none gains."""
        everyone = range(len(routes))
        waiting = sorted(everyone, key=lambda i: -routes[i].length)
        while waiting:
            i = waiting.pop(0)
            old = routes[i]
            shut = np.where(self.penalties(routes, i, np.ones(len(routes))) > 0, np.inf, 0)
            routes[i] = self.cheaper(old, shut)
            if routes[i].length < old.length * (1 - WORTH_A_ROUND):
                waiting += [j for j in everyone if j != i and j not in waiting]
            yield

    def reach_of(self, half_edges: Array) -> Array:
        links = self.graph.link_of[half_edges >> 1]
        starts = np.flatnonzero(run_starts(links))
        sizes = np.diff(starts, append=len(links))
        long = (sizes >= _LONG_LINK) & (sizes == self.graph.sizes[links[starts]])
        reach = self._reach_of_pieces(half_edges[~np.repeat(long, sizes)])
        for start, size in zip(starts[long], sizes[long]):
            if (link := int(links[start])) not in self._reach_of_link:
                self._reach_of_link[link] = self._reach_of_pieces(half_edges[start : start + size])
            reach = np.maximum(reach, self._reach_of_link[link])
        return reach

    def _reach_of_pieces(self, half_edges: Array) -> Array:
        if not len(half_edges):
            return np.zeros(self.graph.count + 1)
        reach, cost = self.model.reach(half_edges)
        self._cost += cost
        within = self.graph.length_within(reach)
        return np.where(within > 0, within + self.model.scale / 20, 0)

    def _uncross(self, routes: Routes, mover: int) -> None:
        changed, exchanges = [mover], 0
        while changed and exchanges < 2 * len(routes):
            if (other := self._exchange(routes, changed[-1])) is None:
                changed.pop()
            else:
                changed.append(other)
                exchanges += 1

    def _exchange(self, routes: Routes, i: int) -> int | None:
        """Exchange one route's tail with that of another which it crosses, and tell which."""
        for j in range(len(routes)):
            pair = [] if j == i else _uncrossed(self.model, routes[i], routes[j])
            new = [self.route(path) for path in pair]
            for first, second in (new, new[::-1]) if new else ():
                if not first.penalty_on(self._forbidden[i]) and not second.penalty_on(
                    self._forbidden[j]
                ):
                    routes[i], routes[j] = first, second
                    return j
        return None


def _uncrossed(model: FailureModel, first: Route, second: Route) -> list[Array]:
    """The two with their tails exchanged at every crossing, or nothing if there is none."""
    if first.exposed_nodes.isdisjoint(second.exposed_nodes):
        return []
    drawing, one, other = model.terminals.drawing, first.half_edges, second.half_edges
    nodes, other_nodes = drawing.nodes(one), drawing.nodes(other)
    _, there, here = np.intersect1d(other_nodes[1:-1], nodes[1:-1], return_indices=True)
    order = np.argsort(there)
    here, there = here[order] + 1, there[order] + 1
    # The second joins the first, runs with it for a while, and parts from it, perhaps often.
    joins = np.flatnonzero(np.diff(there, prepend=-1) > 1)
    parts = np.append(joins[1:], len(there)) - 1

    def is_left(places: Array, neighbours: Array) -> Array:
        behind, at, ahead = (drawing.points[nodes[places + step]] for step in (-1, 0, 1))
        rays = np.array([drawing.points[neighbours], behind]) - at
        bearings = np.angle(rays * (ahead - at).conj()) % (2 * np.pi)
        return bearings[0] < bearings[1]

    from_left = is_left(here[joins], other_nodes[there[joins] - 1])
    to_left = is_left(here[parts], other_nodes[there[parts] + 1])
    exposed = model.is_exposed(nodes[here[joins]])
    crossings = joins[(from_left != to_left) & exposed]
    crossings = crossings[here[crossings] == np.maximum.accumulate(here[crossings])]  # in order
    if not len(crossings):
        return []
    stretches = np.split(one, here[crossings]), np.split(other, there[crossings])
    walks = [
        np.concatenate([stretches[(side + n) % 2][n] for n in range(len(crossings) + 1)])
        for side in (0, 1)
    ]
    return [walk[without_loops(drawing.roads.tail[walk])] for walk in walks]
