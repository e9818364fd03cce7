"""Decide whether there is room for one more real route, by trying every way to share some holes.

In any solution each hole has one *owner*, and all other paths keep clear of it. If no choice of
owners for a few holes leaves a route for every path, the flow is proven. If one does, the paths
are routed by it, and the holes that still hit two of them join the few.

A path without a route blames the holes that shut it in. A choice that is not to blame is not tried
again in other ways (conflict-directed backjumping), and holes that are often blamed are chosen
first. So the search keeps to the narrow place, however many holes were collected elsewhere.
"""

from __future__ import annotations

from collections.abc import Generator
from itertools import combinations
from typing import Union

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order

from ..base.arrays import (
    Array,
    adjacency,
    components,
    distinct,
    least_in_groups,
    number_rows,
    ranges,
)
from ..base.geometry import distance_to
from ..base.progress import Progress
from ..drawing.road_graph import arcs_along, trace
from ..model.query import Problem
from ..model.sharing import shared_centres
from . import work
from .bounds import Bounds
from .market import Market, Routes

_COMPARED = 64  # holes that hit two routes, of which the deepest in each place are kept
_NEW_HOLES = 8  # for each two routes
_MOST_HOLES = 400

Holes = frozenset[int]
# For each path the holes that it uses, or else the holes that are to blame.
_Outcome = Union[list[Holes], Holes]


def decide_flow(problem: Problem, bounds: Bounds) -> work.Search:
    pool = _Pool(problem)
    yield work.streets(len(problem.drawing.edge))
    market = Market(problem, pool.streets)
    routes: Routes = []
    while bounds.flow_open and len(pool.links) < _MOST_HOLES:
        if len(routes) <= len(paths := bounds.routes):
            routes = [market.route(path) for path in (*paths, paths[0])]
        barred = _to_begin_with(pool.add(bounds.centres), len(routes))
        used = yield from _Sharing(pool).search(barred)
        if not isinstance(used, list):
            bounds.proven_ceiling = min(bounds.proven_ceiling, len(routes) - 1)
            return
        _route_apart(market, pool, routes, used)
        known = len(pool.links)
        if market.all_fit(routes):
            bounds.routes = max(bounds.routes, [route.half_edges for route in routes], key=len)
        elif max(pool.add(_contested(market, routes)), default=-1) < known:
            return  # they clash by a rounding error, and there is nothing to learn
        yield market.bill() + 3e-3 * len(routes) + 5e-4 * (len(pool.links) - known)


def _to_begin_with(cut: list[int], count: int) -> list[Holes]:
    """What each path is barred from. If a cut has one hole for each, each keeps to its own."""
    return [Holes(cut) - {own} for own in cut] if len(cut) == count else [Holes()] * count


class _Pool:
    """The holes collected so far, and what has been learnt of them."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.streets = problem, problem.terminals.streets
        self.links: list[Array] = []  # that each hole hits
        self.blame: list[float] = []
        self.cuts: list[Holes] = []
        self._number: dict[bytes, int] = {}

    def add(self, centres: Array) -> list[int]:
        """The numbers of these holes, whether they are new or not."""
        numbers = []
        for centre in centres:
            links = distinct(self.streets.link_of[self.problem.hit_by(centre)[0]])
            links = links[links < self.streets.count]
            numbers.append(self._number.setdefault(links.tobytes(), len(self.links)))
            if numbers[-1] == len(self.links):
                self.links.append(links)
                self.blame.append(0)
        return numbers

    def hits(self) -> csr_matrix:
        """1 where a hole hits a link, (links, holes)."""
        first = np.cumsum([0, *map(len, self.links)])
        shape = len(self.links), self.streets.count + 1
        return csr_matrix((np.ones(first[-1]), np.concatenate(self.links), first), shape).T.tocsr()


class _Sharing:
    """The search for owners, on streets that are contracted wherever the holes allow."""

    def __init__(self, pool: _Pool) -> None:
        self._pool, streets, hits = pool, pool.streets, pool.hits()
        self._witnesses: list[Holes] = []  # the holes that some route uses
        ends, link = streets.arcs
        # A link can be contracted if all its holes hit every link that it meets.
        node_count, degree = int(ends.max()) + 1, np.bincount(ends[:, 0])
        meeting = csr_matrix((np.ones(len(link)), (ends[:, 0], link)), (node_count, hits.shape[0]))
        met = (meeting @ hits).tocoo()
        covering = np.bincount(met.row[met.data == degree[met.row]], minlength=node_count)
        inner = (covering[ends] == np.diff(hits.indptr)[link, None]).all(axis=1)
        node = components(ends[inner], node_count)
        self._start, self._end = node[[streets.start, streets.end]]
        tail, head = node[ends[~inner]].T
        # Of the arcs that join two nodes through the same holes, one is enough.
        likeness = hits @ np.random.default_rng(0).integers(2**40, size=hits.shape[1])
        kept = number_rows(tail, head, likeness[link[~inner]])[1]
        self._tail, self._head, self._hits = tail[kept], head[kept], hits[link[~inner][kept]]
        self._first_arc = np.searchsorted(self._tail, np.arange(node.max() + 2))
        self._unpaid = work.array_steps(len(link) + hits.nnz + 10_000)

    def search(self, barred: list[Holes]) -> Generator[float, None, _Outcome]:
        """Share out the holes, given those that each path must avoid."""
        yield self._unpaid + work.python_steps(100 + len(self._pool.cuts) * len(barred) // 4)
        self._unpaid, used = 0, []
        for holes in barred:
            if (route := self._route(holes)) is None:
                return self._blamed(holes)
            used.append(route)
        contested = Holes().union(*(one & other for one, other in combinations(used, 2)))
        if not contested:
            return used
        hole, blamed = max(sorted(contested), key=self._pool.blame.__getitem__), Holes()
        # Paths that are barred from the same holes are alike, so one of them stands for all.
        owners = sorted(set(map(barred.index, barred)), key=lambda i: hole not in used[i])
        for owner in owners:
            choice = [holes if i == owner else holes | {hole} for i, holes in enumerate(barred)]
            outcome = yield from self.search(choice)
            if isinstance(outcome, list) or hole not in outcome:
                return outcome
            blamed |= outcome
        return blamed - {hole}

    def _blamed(self, barred: Holes) -> Holes:
        """Some of these holes that cut, none of them needless."""
        pool = self._pool
        cut = next((cut for cut in pool.cuts if cut <= barred), None)
        if cut is None:
            cut = barred
            for hole in sorted(barred, key=lambda hole: (pool.blame[hole], -hole)):
                if self._route(cut - {hole}) is None:
                    cut -= {hole}
            pool.cuts.append(cut)
        for hole in cut:
            pool.blame[hole] += 1 / len(cut) ** 2
        return cut

    def _route(self, barred: Holes) -> Holes | None:
        """The holes used by a route that avoids these, or None."""
        for used in self._witnesses:
            if barred.isdisjoint(used):
                return used
        if any(cut <= barred for cut in self._pool.cuts):
            return None
        self._unpaid += 2e-4 + 2e-8 * len(self._head) + 2e-9 * self._hits.nnz
        is_barred = np.zeros(self._hits.shape[1])
        is_barred[list(barred)] = 1
        head = np.where(self._hits @ is_barred > 0, self._start, self._head)
        predecessor = breadth_first_order(adjacency(self._first_arc, head), self._start)[1]
        if self._start != self._end and predecessor[self._end] < 0:
            return None
        arcs = arcs_along(self._first_arc, head, trace(predecessor, int(self._end)))
        first = self._hits.indptr
        entries = ranges(first[arcs], first[arcs + 1] - first[arcs])[1]
        self._witnesses.append(Holes(self._hits.indices[entries].tolist()))
        return self._witnesses[-1]


def _route_apart(market: Market, pool: _Pool, routes: Routes, used: list[Holes]) -> None:
    """Reroute each path round the holes that the others use, and out of their reach if it can."""
    hits, asked = pool.hits(), np.full(len(routes), 20)
    for i in range(len(routes)):
        taken = np.zeros(hits.shape[1])
        taken[list(Holes().union(*used[:i], *used[i + 1 :]))] = 1
        tolls = np.where(hits @ taken > 0, np.inf, market.tolls(routes, i, asked))
        routes[i] = market.cheaper(routes[i], tolls)
        used[i] = Holes(hits[distinct(routes[i].links)].indices.tolist())


def _contested(market: Market, routes: Routes) -> Array:
    """The centres of holes that hit two routes: in each place, one that reaches far into both."""
    problem, found = market.problem, [np.zeros(0, complex)]
    for pair in map(list, combinations(routes, 2)):
        near = [market.clashes(pair, side) for side in (0, 1)]
        if not all(map(len, near)):
            continue
        lines = [problem.drawing.segments(own >> 1) for own in near]
        centres = shared_centres(problem, lines, Progress())
        centres = centres[:: len(centres) // _COMPARED + 1]
        gap = np.maximum(*(distance_to(centres[:, None], *line).min(axis=1) for line in lines))
        place = np.unique(np.round(centres / problem.hole.body.extent), return_inverse=True)[1]
        deepest = centres[least_in_groups(place, gap)]
        found.append(deepest[:: len(deepest) // _NEW_HOLES + 1])
    return np.concatenate(found)
