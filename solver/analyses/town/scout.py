"""A quick way to small answers, for many places against one end.

Routes from a place bargain for room, as in `overpasses/market.py`. But reach is judged by a
sample of real holes: those that just touch a route, and those on the rim of the place's own
protection. Each of them knows which routes it hits, so the same sample shows which routes share
no hole, and which few holes hit every route so far. The next route has to avoid those holes. If
none can, they are a cut.

The sample only proposes. Routes count once the exact test finds no hole that hits two of them,
and holes once a search has shown that they cut. What stays open is left to `solve`.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Collection
from heapq import heappop, heappush
from math import inf
from typing import Callable, NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from ...base.arrays import NO_INDICES, Array, adjacency, distinct
from ...base.geometry import NO_POINTS, between, chop, norm, to_xy, unit
from ...base.progress import Progress
from ...base.tolerances import TIE
from ...model.ground import Ground
from ...model.hole import DiskBody, make_hole
from ...model.query import Query
from ...model.shapes import circle
from .town_graph import TownGraph

_HASTE = 6  # how much the way ahead outweighs the way behind, which keeps a search narrow
_TOLL = 60  # for an edge in another route's reach, in its own lengths
_GRUDGE = 0.5  # the share of a raised price that stays when the other route has gone
_TURNS = 8  # for each route that is wanted
_MOST_ROUTES = 60  # each has one bit of a number
_MOST_HOLES = 3  # in a cut that is looked for
_SPARSER = 1.5  # the spacing of the sample far from the place
_STUB = 1.5  # the longest piece of road in the index, in the spacings of the sample
_REMEMBERED = 8  # cuts
_COMFORT = 1e-5  # by this share, sampled holes keep clear of ties


class Scouted(NamedTuple):
    """Routes that share no hole. If they are fewer than was wanted, as many holes that cut."""

    routes: list[Array]  # half-edges of the streets, from the goal to the place
    centres: Array = NO_POINTS
    side: Collection[int] = ()  # the nodes that the holes shut in with the place
    safe: bool = False  # no hole hits the one route


class Atlas:
    """What all places share. It never changes, so threads may share it too."""

    def __init__(self, streets: TownGraph, query: Query, ground: Ground) -> None:
        """`ground` leaves out the protection round each place."""
        hole, spared = make_hole(query.hole_radius, query.corners, TIE), query.protection_radius
        self.streets, self.hole, self.ground, self.spared = streets, hole, ground, spared
        starts, ends = streets.segments
        self.lengths = norm(ends - starts)
        tail = streets.edges.ravel()
        self.half_edge = np.argsort(tail, kind="stable")
        self.first_arc = np.searchsorted(tail[self.half_edge], np.arange(len(streets.points) + 1))
        self.head, self.edge = tail[self.half_edge ^ 1], self.half_edge >> 1
        graph = adjacency(self.first_arc, self.head, self.lengths[self.edge] + 1e-300)
        self.ahead = _HASTE * dijkstra(graph, indices=streets.goals, min_only=True)
        self.spacing = max(hole.body.extent / 2, self.lengths.sum() / max(4 * len(self.lengths), 1))
        edge, low, high = chop(self.lengths, _STUB * self.spacing)
        middles = between(starts[edge], ends[edge], (low + high) / 2)
        self._edge_of_stub, self._stubs = edge, cKDTree(to_xy(middles), balanced_tree=False)
        count = min(int(32 * spared / hole.body.extent), 256)
        self.rim = spared * (1 + _COMFORT) * circle(count)

    def hits(self, centres: Array) -> tuple[Array, Array]:
        """Each pair of one of these holes and an edge that it hits, some more than once."""
        reach = self.hole.body.extent + _STUB * self.spacing / 2
        tree = cKDTree(to_xy(centres), leafsize=4, balanced_tree=False)
        pairs = tree.sparse_distance_matrix(self._stubs, reach, output_type="ndarray")
        hole, edge = pairs["i"], self._edge_of_stub[pairs["j"]]
        starts, ends = self.streets.segments
        hit = self.hole.hits(centres[hole], starts[edge], ends[edge])[0]
        return hole[hit], edge[hit]

    def beside(self, edges: Array, place: complex) -> Array:
        """Allowed holes that just touch these edges from either side, or as nearly as can be."""
        starts, ends = (points[edges] for points in self.streets.segments)
        # Routes are tightest round the place. The holes are spaced along the run, not each edge.
        is_far = norm(starts - place) > 2 * self.spared + self.lengths[edges]
        spacings = self.lengths[edges] / np.where(is_far, _SPARSER * self.spacing, self.spacing / 2)
        passed = np.cumsum(spacings)
        marks = np.arange(passed[-1] % 1 / 2, passed[-1])
        row = np.searchsorted(passed, marks)
        starts, ends, share = starts[row], ends[row], 1 - (passed[row] - marks) / spacings[row]
        across, body = 1j * unit(ends - starts), self.hole.body
        sides = np.append(across, -across)
        tips = sides * body.extent if isinstance(body, DiskBody) else body.farthest(sides)
        centres = np.tile(between(starts, ends, share), 2) - tips * (1 - _COMFORT)
        allowed = self.ground.allows(centres)
        barred = centres[~allowed]
        barred = barred[self.ground.clearance(barred) > -2 * body.extent]
        if not len(barred):
            return centres[allowed]
        moved = self.ground.nearest_allowed(barred)
        moved += unit(moved - barred) * _COMFORT * body.extent
        return np.append(centres[allowed], self.allowed(moved))

    def allowed(self, centres: Array) -> Array:
        return centres[self.ground.allows(centres)]

    def safe_route(self, node: int, ground: Ground) -> Array | None:
        """A short route that is safe because the node's protection meets that of the goal."""
        point = self.streets.points[node]
        if norm(self.streets.points[self.streets.goals] - point).min() > 2 * self.spared:
            return None
        stubs = self._stubs.query_ball_point([point.real, point.imag], 2 * self.spared)
        edges = distinct(self._edge_of_stub[stubs])
        starts, ends = self.streets.segments
        edges = edges[ground.shelters(self.hole, starts[edges], ends[edges])]
        cost = np.full(len(self.lengths), inf)
        cost[edges] = self.lengths[edges]
        return _search(self, cost, node)[0]


# Takes routes. Gives centres of allowed holes that hit two of them; none only if there are none.
Judge = Callable[[list[Array]], Array]


class Scout:
    """Visits places one by one, and remembers the last few cuts for the places behind them."""

    def __init__(self, atlas: Atlas, progress: Progress) -> None:
        self._atlas, self._progress = atlas, progress
        self._cost = atlas.lengths.copy()
        self._price = np.ones(len(self._cost))
        self._users = np.zeros(len(self._cost), np.int64)
        self._cuts: deque[tuple[Array, Collection[int]]] = deque(maxlen=_REMEMBERED)

    def visit(self, node: int, wanted: int, ground: Ground, judge: Judge) -> Scouted | None:
        """This many routes from a node that is not at the goal, or the optimum, or nothing.

        `ground` holds the node's own protection too.
        """
        if self._atlas.ahead[node] == inf:
            return Scouted([])
        if (route := self._atlas.safe_route(node, ground)) is not None:
            return Scouted([route], safe=True)
        sample = _Sample(self._atlas, self._atlas.streets.points[node], self._users)
        try:
            return self._bargain(node, wanted, ground, judge, sample)
        finally:
            self._price[sample.edge] = 1
            for route in sample.routes:
                self._users[route >> 1] = 0

    def _bargain(
        self, node: int, wanted: int, ground: Ground, judge: Judge, sample: _Sample
    ) -> Scouted | None:
        cut, side = self._known_cut(node)
        held: list[int] = []  # the most routes that share no hole of the sample
        team: list[int] = []  # those that bargain for room for one more
        for _ in range(min(_TURNS * wanted, _MOST_ROUTES)):
            self._progress()
            sample.fill()
            holes = NO_INDICES
            if len(team) > len(held):
                self._price[sample.contested(team)] *= 2
                team.remove(min(sample.clashing(team) or team))
                holes = sample.hitting_all(len(held))
            route, seen = self._cheapest(node, sample, team, holes)
            if route is None:
                cut, side = sample.centres[holes], seen
                self._cuts.appendleft((cut, side))
            else:
                team.append(sample.add_route(route))
            enough = min(wanted, len(cut) or wanted)
            if route is not None and len(held) + 1 < enough:
                sample.fill()
                if sample.misses(team[-1]):
                    if not len(found := self._hitting(route, ground)):
                        return Scouted([route], safe=True)
                    sample.add_holes(found)
            while better := sample.apart(min(len(held) + 1, enough)):
                held, team = better, list(better)
                if len(held) < enough:
                    continue
                routes = [sample.routes[i] for i in held]
                if not len(found := judge(routes)):
                    return Scouted(routes, cut, side) if enough < wanted else Scouted(routes)
                sample.fill()
                sample.add_holes(found)
                if not sample.clashing(held):
                    return None
                held = sample.apart(enough - 1) or held[:1]
        return None

    def _hitting(self, route: Array, ground: Ground) -> Array:
        """Some allowed holes that hit the route; none only if there are none."""
        starts, ends = (points[route >> 1] for points in self._atlas.streets.segments)
        on_rim = ground.rims_hitting(self._atlas.hole, starts, ends)
        return np.append(starts[ground.allows(starts)], ground.rims.at(on_rim.rim, on_rim.middle))

    def _known_cut(self, node: int) -> tuple[Array, Collection[int]]:
        point, spared = self._atlas.streets.points[node], self._atlas.spared * (1 + _COMFORT)
        serving = (
            (centres, side)
            for centres, side in self._cuts
            if node in side and norm(centres - point).min() >= spared
        )
        return min(serving, key=lambda cut: len(cut[0]), default=(NO_POINTS, ()))

    def _cheapest(
        self, node: int, sample: _Sample, others: list[int], holes: Array
    ) -> tuple[Array | None, Collection[int]]:
        """A route that avoids these holes, and pays for the reach of the other routes."""
        cost, lengths, price = self._cost, self._atlas.lengths, self._price
        dear, crowded = sample.edge[price[sample.edge] > 1], sample.reach(others)
        shut = sample.edge[np.isin(sample.hole, holes)] if len(holes) else NO_INDICES
        cost[dear] = lengths[dear] * price[dear] * _GRUDGE
        cost[crowded] = lengths[crowded] * price[crowded] * _TOLL
        cost[shut] = inf
        found = _search(self._atlas, cost, node)
        for edges in (dear, crowded, shut):
            cost[edges] = lengths[edges]
        return found


def _search(atlas: Atlas, costs: Array, start: int) -> tuple[Array | None, Collection[int]]:
    """Weighted A*: a route if there is one, and the nodes that were reached.

    SciPy's searches cannot stop at the target. This one sees a few hundred nodes on any network.
    """
    first_arc, heads, edge = atlas.first_arc.data, atlas.head.data, atlas.edge.data
    cost, ahead = costs.data, atlas.ahead.data
    came: dict[int, tuple[int, int]] = {start: (start, 0)}
    waiting: list[tuple[float, float, int, int, int]] = []
    node, spent = start, 0.0
    while ahead[node]:
        for arc in range(first_arc[node], first_arc[node + 1]):
            head = heads[arc]
            if head not in came and (total := spent + cost[edge[arc]]) < inf:
                heappush(waiting, (total + ahead[head], total, head, node, arc))
        while node in came:
            if not waiting:
                return None, came
            _, spent, node, before, arc = heappop(waiting)
        came[node] = before, arc
    arcs = []
    while node != start:
        node, arc = came[node]
        arcs.append(arc)
    return atlas.half_edge[arcs] ^ 1, came


class _Sample:
    """Routes from one place, and holes that are allowed for it. A set of routes is a bit mask."""

    def __init__(self, atlas: Atlas, place: complex, users: Array) -> None:
        self._atlas, self._place = atlas, place
        self._users = users  # (edges,) the routes along each
        self.routes: list[Array] = []
        self.centres = NO_POINTS
        self.hole, self.edge = NO_INDICES, NO_INDICES  # each hit
        self._bare = NO_INDICES  # edges that have no holes beside them yet
        self._victims = np.zeros(0, np.int64)  # (holes,) the routes that each hits
        self._kinds: dict[int, int] = {}  # for each set of victims, one hole

    def add_route(self, route: Array) -> int:
        """Its own holes wait for `fill`, since those of the other routes often settle it."""
        edges, bit = route >> 1, np.int64(1 << len(self.routes))
        self._bare = edges[self._users[edges] == 0]
        self._users[edges] |= bit
        self.routes.append(route)
        self._victims[self.hole[self._users[self.edge] >= bit]] |= bit
        self._take(NO_POINTS)
        return len(self.routes) - 1

    def fill(self) -> None:
        """Add the holes beside the last route."""
        if len(self._bare):
            rim = self._place + self._atlas.rim if len(self.routes) == 1 else NO_POINTS
            centres = np.append(
                self._atlas.beside(self._bare, self._place), self._atlas.allowed(rim)
            )
            self._take(centres[norm(centres - self._place) >= self._atlas.spared])
            self._bare = NO_INDICES

    def add_holes(self, centres: Array) -> None:
        """A few of these allowed holes. Those on the rim of the place's protection move off it."""
        centres = centres[:: len(centres) // 32 + 1]
        away, least = centres - self._place, self._atlas.spared * (1 + TIE)
        moved = self._place + unit(away) * least
        on_rim = (norm(away) < least) & self._atlas.ground.allows(moved)
        self._take(np.where(on_rim, moved, centres))

    def misses(self, route: int) -> bool:
        return not self._rivals(route)

    def reach(self, routes: list[int]) -> Array:
        return self.edge[(self._victims & np.int64(_mask(routes)) > 0)[self.hole]]

    def contested(self, routes: list[int]) -> Array:
        """The edges under the holes that hit two of these routes."""
        victims = self._victims & np.int64(_mask(routes))
        return self.edge[(victims & victims - 1 > 0)[self.hole]]

    def clashing(self, routes: list[int]) -> list[int]:
        return [i for i in routes if self._rivals(i) & _mask(routes) & ~(1 << i)]

    def apart(self, count: int) -> list[int]:
        """This many routes of which no hole hits two, or none."""
        rivals = [self._rivals(i) for i in range(len(self.routes))]

        def among(free: int, count: int) -> list[int]:
            while free:
                last = free.bit_length() - 1
                free ^= 1 << last
                if count == 1:
                    return [last]
                if others := among(free & ~rivals[last], count - 1):
                    return [*others, last]
            return []

        return among((1 << len(self.routes)) - 1, count)

    def hitting_all(self, count: int) -> Array:
        """At most this many holes that together hit every route, or none."""
        kinds: list[int] = []
        for kind in sorted(self._kinds, reverse=True):
            if all(kind & ~larger for larger in kinds):
                kinds.append(kind)

        def cover(left: int, count: int) -> list[int] | None:
            if not left or not count:
                return None if left else []
            for kind in kinds:
                if kind & left & -left and (rest := cover(left & ~kind, count - 1)) is not None:
                    return [self._kinds[kind], *rest]
            return None

        found = cover((1 << len(self.routes)) - 1, min(count, _MOST_HOLES))
        return np.array(found or [], np.intp)

    def _rivals(self, route: int) -> int:
        rivals = 0
        for kind in self._kinds:
            if kind >> route & 1:
                rivals |= kind
        return rivals

    def _take(self, centres: Array) -> None:
        if len(centres):
            hole, edge = self._atlas.hits(centres)
            victims, used = np.zeros(len(centres), np.int64), np.flatnonzero(self._users[edge])
            np.bitwise_or.at(victims, hole[used], self._users[edge[used]])
            self.hole = np.append(self.hole, hole + len(self.centres))
            self.edge = np.append(self.edge, edge)
            self.centres = np.append(self.centres, centres)
            self._victims = np.append(self._victims, victims)
        kinds, first = np.unique(self._victims, return_index=True)
        self._kinds = dict(zip(kinds.tolist(), first.tolist()))


def _mask(routes: list[int]) -> int:
    return sum(1 << route for route in routes)
