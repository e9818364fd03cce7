"""Decide whether there is room for one more route, by branching on who may use each failure.

In any solution each failure has one *owner*, and all other paths keep clear of it. If no choice of
owners for a few failures leaves a route for every path, the flow is proven. If one does, the paths
are routed by it, and the failures that still hit two of them join the few.

A path without a route blames the failures that shut it in. A choice that is not to blame is not
tried again in other ways, which is conflict-directed backjumping, and failures that are often
blamed are chosen first. So the search keeps to the narrow place, however many were collected
elsewhere.

References
----------
Prosser (1993), Hybrid algorithms for the constraint satisfaction problem, Computational
Intelligence 9(3).
"""

from __future__ import annotations

from collections.abc import Generator, Iterable
from itertools import combinations
from typing import Any, Union

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order

from ..base import prices
from ..base.arrays import Array, adjacency, components, distinct, entries_of, number_rows
from ..drawing.road_graph import arcs_along, trace
from .bounds import Bounds
from .failure_model import FailureModel
from .pathfinder import PathFinder, Routes

_MOST_FAILURES = 400

Failures = frozenset[int]
# For each path the failures that it uses, or else the failures that are to blame.
_Outcome = Union[list[Failures], Failures]


def decide_flow(model: FailureModel, bounds: Bounds) -> prices.Search:
    """Raise the flow or lower its ceiling, until the two meet."""
    pool = _FailurePool(model)
    yield prices.SIMPLIFYING(len(model.terminals.drawing.edge))
    pathfinder = PathFinder(model, pool.graph)
    routes: Routes = []
    while bounds.flow_open and len(pool.links) < _MOST_FAILURES:
        if len(routes) <= len(paths := bounds.routes):
            routes = [pathfinder.route(path) for path in (*paths, paths[0])]
        forbidden = _to_begin_with(pool.add(bounds.cut), len(routes))
        used = yield from _OwnerSearch(pool).search(forbidden)
        if not isinstance(used, list):
            bounds.proven_ceiling = min(bounds.proven_ceiling, len(routes) - 1)
            return
        _route_apart(pathfinder, pool, routes, used)
        known = len(pool.links)
        if pathfinder.all_fit(routes):
            bounds.routes = max(bounds.routes, [route.half_edges for route in routes], key=len)
        elif max(pool.add(_contested(pathfinder, routes)), default=-1) < known:
            return  # they conflict by a rounding error, and there is nothing to learn
        cost = prices.ROUTING_APART(len(routes)) + prices.PIECES_HIT(len(pool.links) - known)
        yield pathfinder.take_cost() + cost


def _to_begin_with(cut: list[int], count: int) -> list[Failures]:
    """What each path must avoid. If a cut has one failure for each, each keeps to its own."""
    return [Failures(cut) - {own} for own in cut] if len(cut) == count else [Failures()] * count


class _FailurePool:
    """The failures collected so far, and what has been learnt of them."""

    def __init__(self, model: FailureModel) -> None:
        self.model, self.graph = model, model.terminals.simplified
        self.links: list[Array] = []  # that each failure hits
        self.blame: list[float] = []
        self.cuts: list[Failures] = []
        self._number: dict[bytes, int] = {}

    def add(self, failures: Iterable[Any]) -> list[int]:
        """The numbers of these failures, whether they are new or not."""
        numbers = []
        for failure in failures:
            links = distinct(self.graph.link_of[self.model.destroyed_by(failure)])
            links = links[links < self.graph.count]
            numbers.append(self._number.setdefault(links.tobytes(), len(self.links)))
            if numbers[-1] == len(self.links):
                self.links.append(links)
                self.blame.append(0)
        return numbers

    def hits(self) -> csr_matrix:
        """1 where a failure hits a link, (links, failures)."""
        first = np.cumsum([0, *map(len, self.links)])
        shape = len(self.links), self.graph.count + 1
        return csr_matrix((np.ones(first[-1]), np.concatenate(self.links), first), shape).T.tocsr()


class _OwnerSearch:
    """The search for owners, on a graph that is contracted wherever the failures allow."""

    def __init__(self, pool: _FailurePool) -> None:
        self._pool, graph, hits = pool, pool.graph, pool.hits()
        self._witnesses: list[Failures] = []  # the failures that some route uses
        ends, link = graph.arcs
        # A link can be contracted if all its failures hit every link that it meets.
        node_count, degree = int(ends.max()) + 1, np.bincount(ends[:, 0])
        meeting = csr_matrix((np.ones(len(link)), (ends[:, 0], link)), (node_count, hits.shape[0]))
        met = (meeting @ hits).tocoo()
        covering = np.bincount(met.row[met.data == degree[met.row]], minlength=node_count)
        inner = (covering[ends] == np.diff(hits.indptr)[link, None]).all(axis=1)
        node = components(ends[inner], node_count)
        self._start, self._end = node[[graph.start, graph.end]]
        tail, head = node[ends[~inner]].T
        # Of the arcs that join two nodes through the same failures, one is enough.
        likeness = hits @ np.random.default_rng(0).integers(2**40, size=hits.shape[1])
        kept = number_rows(tail, head, likeness[link[~inner]])[1]
        self._tail, self._head, self._hits = tail[kept], head[kept], hits[link[~inner][kept]]
        self._first_arc = np.searchsorted(self._tail, np.arange(node.max() + 2))
        self._cost = prices.ARRAY_PASS(len(link) + hits.nnz + 10_000)

    def search(self, forbidden: list[Failures]) -> Generator[float, None, _Outcome]:
        """Share out the failures, given those that each path must avoid."""
        yield self._cost + prices.PYTHON_STEPS(100 + len(self._pool.cuts) * len(forbidden) // 4)
        self._cost, used = 0, []
        for failures in forbidden:
            if (route := self._route(failures)) is None:
                return self._blamed(failures)
            used.append(route)
        contested = Failures().union(*(one & other for one, other in combinations(used, 2)))
        if not contested:
            return used
        failure, blamed = max(sorted(contested), key=self._pool.blame.__getitem__), Failures()
        # Paths that must avoid the same failures are alike, so one of them stands for all.
        owners = sorted(set(map(forbidden.index, forbidden)), key=lambda i: failure not in used[i])
        for owner in owners:
            choice = [
                failures if i == owner else failures | {failure}
                for i, failures in enumerate(forbidden)
            ]
            outcome = yield from self.search(choice)
            if isinstance(outcome, list) or failure not in outcome:
                return outcome
            blamed |= outcome
        return blamed - {failure}

    def _blamed(self, forbidden: Failures) -> Failures:
        """Some of these failures that cut, none of them needless."""
        pool = self._pool
        cut = next((cut for cut in pool.cuts if cut <= forbidden), None)
        if cut is None:
            cut = forbidden
            for failure in sorted(forbidden, key=lambda failure: (pool.blame[failure], -failure)):
                if self._route(cut - {failure}) is None:
                    cut -= {failure}
            pool.cuts.append(cut)
        for failure in cut:
            pool.blame[failure] += 1 / len(cut) ** 2
        return cut

    def _route(self, forbidden: Failures) -> Failures | None:
        """The failures used by a route that avoids these, or None."""
        for used in self._witnesses:
            if forbidden.isdisjoint(used):
                return used
        if any(cut <= forbidden for cut in self._pool.cuts):
            return None
        return self._new_route(forbidden)

    def _new_route(self, forbidden: Failures) -> Failures | None:
        self._cost += prices.CONTRACTED_ROUTE(10 * len(self._head) + self._hits.nnz)
        is_forbidden = np.zeros(self._hits.shape[1])
        is_forbidden[list(forbidden)] = 1
        head = np.where(self._hits @ is_forbidden > 0, self._start, self._head)
        predecessor = breadth_first_order(adjacency(self._first_arc, head), self._start)[1]
        if self._start != self._end and predecessor[self._end] < 0:
            return None
        arcs = arcs_along(self._first_arc, head, trace(predecessor, int(self._end)))
        entries = entries_of(self._hits.indptr, arcs)[1]
        self._witnesses.append(Failures(self._hits.indices[entries].tolist()))
        return self._witnesses[-1]


def _route_apart(
    pathfinder: PathFinder, pool: _FailurePool, routes: Routes, used: list[Failures]
) -> None:
    """Reroute each path round the failures that others use, and out of their reach if it can."""
    hits, factors = pool.hits(), np.full(len(routes), 20)
    for i in range(len(routes)):
        taken = np.zeros(hits.shape[1])
        taken[list(Failures().union(*used[:i], *used[i + 1 :]))] = 1
        penalties = np.where(hits @ taken > 0, np.inf, pathfinder.penalties(routes, i, factors))
        routes[i] = pathfinder.cheaper(routes[i], penalties)
        used[i] = Failures(hits[distinct(routes[i].links)].indices.tolist())


def _contested(pathfinder: PathFinder, routes: Routes) -> list[Any]:
    """Some failures that hit two of the routes."""
    found: list[Any] = []
    for pair in map(list, combinations(routes, 2)):
        first, second = (pathfinder.conflicts(pair, side) for side in (0, 1))
        if len(first) and len(second):
            found.extend(pathfinder.model.hitting_both(first, second))
    return found
