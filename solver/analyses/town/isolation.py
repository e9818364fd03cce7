"""The worst single hole for a whole town, and every place that one hole can cut off."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import breadth_first_order

from ...base.arrays import NO_INDICES, Array, components, first_seen, paired
from ...base.errors import CheckError, LimitError, QueryError
from ...base.geometry import norm
from ...base.limits import MAX_RANKED_HOLES
from ...base.progress import Callback, Progress
from ...base.tolerances import CHECK
from ...drawing.road_graph import trace
from ...model.ends import Place
from ...model.query import EACH_PLACE, Query, whole_number
from ...model.shapes import Shape
from ...network.network import Network
from ...network.snapping import Spots
from ...solving.solve import DEFAULT_TIME_BUDGET
from .hunt import Hunt
from .places import Favouring, Lengths, read_weights, spots_at
from .town_graph import TownGraph

# The search for every place's hole has the time budget once for every so many places.
_PLACES_PER_BUDGET = 10_000
# A part of what a hole cuts off has its roads named if it has this share of the largest's weight.
_WORTH_NAMING = 0.2


@dataclass(frozen=True, eq=False)
class Isolation:
    """The worst holes, each checked against the definition. Coordinates are the network's."""

    centres: Array = field(repr=False)  # (k, 2); each is the worst for what no earlier one cuts off
    losses: Array  # (k,) the weight that each adds
    ceiling: float  # no hole cuts off more than this
    proven: bool  # the ceiling is losses[0], or 0 if no hole cuts anything off
    ceilings: Array = field(repr=False)  # (k,) no hole in the place of each adds more than this
    cut_off: list[Array] = field(repr=False)  # for each hole, the indices of all that it cuts off
    cut_edges: list[Array] = field(repr=False)  # for each, their ways out that it hits, as edges
    places: Array = field(repr=False)  # (n, 2) as snapped to the roads
    weights: Array = field(repr=False)  # (n,)
    no_route: Array = field(repr=False)  # (n,) cannot reach the target even now
    # (n,) loses its route to a listed hole, but is within the protection radius and not counted
    struck: Array = field(repr=False)
    _town: _Town = field(repr=False)

    @property
    def cut_off_by(self) -> Array:
        """(n, 2): the centre of some hole that cuts each place off; NaN if none does.

        It is worked out when it is first read. It is NaN for the `undecided` places too.
        """
        return self._town.decided(Progress())[0]

    @property
    def undecided(self) -> Array:
        """(n,): the time budget ran out before a hole for the place was found or ruled out."""
        return self._town.decided(Progress())[1]


def isolation(
    network: Network,
    target: Place,
    hole_radius: float,
    protection_radius: float,
    protected: Iterable[Any] | None = (),
    *,
    places: Any = None,
    weights: Any = None,
    count: int = 5,
    hazard: Any = None,
    shape: Shape | None = None,
    time_budget: float = DEFAULT_TIME_BUDGET,
    progress: Callback | None = None,
) -> Isolation:
    """Find the single holes that cut the most weight off from the target.

    A hole cuts a place off if the place could reach the target before and cannot after, and the
    hole is centred at least `protection_radius` from it. So a place has such a hole exactly when
    `solve` gives it a cut of 1.

    Args:
        network, target, hole_radius, protection_radius, protected, hazard, shape, progress:
            As for `solve`.
        places: Points, (n, 2), which snap to the roads. Without them, the places are short
            lengths of road, each of which weighs its length.
        weights: A number for each place, such as its people. The default is 1.
        count: How many holes to list at most. Those that would add nothing are left out.
        time_budget: About this many seconds, counted in work, go into the last digits of each
            hole's position. If they run out, the answer is a bound.

    Returns:
        An `Isolation`.

    Raises:
        QueryError: An argument cannot be used.
        Cancelled: `progress` asked to stop.

    Examples:
        A road from a hospital past two villages:

        >>> network = Network.from_edges([(0, 0), (500, 0), (900, 0)], [(0, 1), (1, 2)])
        >>> villages = [(500, 0), (900, 0)]
        >>> found = isolation(network, (0, 0), 50, 150, places=villages, weights=[30, 8])
        >>> found.losses.tolist(), found.proven
        ([38.0], True)
    """
    radii = hole_radius, protection_radius
    query = Query.read(network, (EACH_PLACE, target), radii, protected, shape, time_budget, hazard)
    if whole_number(count, "count") > MAX_RANKED_HOLES:
        raise LimitError(f"The count is {count}. Ask for {MAX_RANKED_HOLES} holes or fewer.")
    report = Progress(progress)
    report(0)
    places, favoured = places if isinstance(places, Favouring) else (places, NO_INDICES)
    spots, weights = read_places(network, query, places, weights)
    return isolation_of(query, spots, weights, count, report, favoured)


def read_places(network: Network, query: Query, places: Any, weights: Any) -> tuple[Spots, Array]:
    """The caller's places on the roads, and their weights."""
    if places is None:
        if weights is not None:
            raise QueryError("There are weights but no places. Give the places too.")
        lengths = Lengths.of(network, query.hole_radius)
        places, weights = lengths.spots, lengths.length
    spots = spots_at(network, places)
    if not len(spots):
        raise QueryError("There are no places. Give some, or leave `places` out to use the roads.")
    return spots, read_weights(weights, len(spots))


def isolation_of(
    query: Query,
    spots: Spots,
    weights: Array,
    count: int,
    progress: Progress,
    favoured: Array = NO_INDICES,
) -> Isolation:
    town = _Town(query, TownGraph.of(query.network.roads, query.target, spots))
    found = _ranked(town, weights, count, favoured, progress.part(0.05, 1))
    progress(1)
    return found


def struck_by(found: Isolation) -> list[Array]:
    """For each listed hole, the indices of its own `struck` places."""
    return found._town.struck


def decide_places(found: Isolation, progress: Progress) -> None:
    """Work `cut_off_by` out now, with progress and Cancel."""
    found._town.decided(progress)


class _Town:
    """A question and its places. Those that stand at one node are one to the searches."""

    def __init__(self, query: Query, streets: TownGraph) -> None:
        self.query, self.streets = query, streets
        self.has_route = streets.served()[streets.stops]
        is_stop = np.zeros(len(streets.points), bool)
        is_stop[streets.stops[self.has_route]] = True
        self._nodes = np.flatnonzero(is_stop)
        self._number = np.cumsum(is_stop)[streets.stops[self.has_route]] - 1
        self.holes: list[tuple[complex, Array]] = []  # each listed one, and whom it cuts off
        self.struck: list[Array] = []  # for each, those who lose their route but are too near
        self._hunt: Hunt | None = None
        self._decided: tuple[Array, Array] | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_hunt": None}

    def hunt(self, progress: Progress) -> Hunt:
        if self._hunt is None:
            ground = self.query.ground_round(self.query.source)
            self._hunt = Hunt(self.streets, self._nodes, self.query, ground, progress)
        return self._hunt

    def by_node(self, weights: Array) -> Array:
        return np.bincount(self._number, weights[self.has_route], len(self._nodes))

    def decided(self, progress: Progress) -> tuple[Array, Array]:
        """`cut_off_by` and `undecided`. The listed holes come first."""
        if self._decided is None:
            centres = np.full(len(self.has_route), complex(np.nan, np.nan))
            for centre, places in reversed(self.holes):
                centres[places] = centre
            wanted = self.by_node(np.isnan(centres))
            budget = self.query.time_budget * max(len(wanted) / _PLACES_PER_BUDGET, 1)
            found, left = self.hunt(progress.part(0, 0.1)).each(wanted, budget, progress.rest())
            routed = centres[self.has_route]
            centres[self.has_route] = np.where(np.isnan(routed), found[self._number], routed)
            undecided = self.has_route.copy()
            undecided[self.has_route] = np.isin(self._number, left)
            xy, known = np.full((len(centres), 2), np.nan), ~np.isnan(centres)
            xy[known] = self.query.network.coordinates.points_out(centres[known])
            self._decided = xy, undecided
        return self._decided


def _ranked(
    town: _Town, weights: Array, count: int, favoured: Array, progress: Progress
) -> Isolation:
    query, streets = town.query, town.streets
    hunt, points = town.hunt(progress.part(0, 0.4)), streets.points[streets.stops]
    left, struck = weights.copy(), np.zeros(len(weights), bool)
    seats = np.flatnonzero(np.isin(query.network.given_edge, favoured)[streets.parent])
    losses, ceilings, cut_edges = [], [], []
    by_node = town.by_node(left)
    worst = hunt.worst(by_node, seats, query.time_budget, progress.part(0.4, 1))
    for centre, claimed, ceiling in islice(worst, count):
        if centre is None:
            ceilings.append(ceiling)
            break
        # From here on, nothing of the search is trusted.
        hit = _hit_by(hunt, centre)
        lost = town.has_route & ~streets.served(hit)[streets.stops]
        counted = norm(points - centre) >= hunt.tree.spared
        cut_off = np.flatnonzero(lost & counted)
        losses.append(float(left[cut_off].sum()))
        if hunt.ground.forbids(np.array([centre]), CHECK * query.hole_radius)[0]:
            raise CheckError("a hole is centred on protected ground")
        if abs(losses[-1] - claimed) > 1e-9 * claimed:
            raise CheckError("a hole does not cut off what it was found to")
        ceilings.append(ceiling if ceiling > claimed else losses[-1])
        ways = _ways_out(streets, hit, streets.stops[cut_off], left[cut_off])
        cut_edges.append(first_seen(query.network.given_edge[streets.parent[ways]]))
        town.holes.append((centre, cut_off))
        left[cut_off] = 0
        by_node[:] = town.by_node(left)
        town.struck.append(np.flatnonzero(lost & ~counted))
        struck[town.struck[-1]] = True
    coordinates = query.network.coordinates
    return Isolation(
        centres=coordinates.points_out(np.array([centre for centre, _ in town.holes], complex)),
        losses=np.array(losses),
        ceiling=ceilings[0],
        proven=ceilings[0] == [*losses, 0][0],
        ceilings=np.array(ceilings[: len(losses)]),
        cut_off=[places for _, places in town.holes],
        cut_edges=cut_edges,
        places=coordinates.points_out(points),
        weights=weights,
        no_route=~town.has_route,
        struck=struck,
        _town=town,
    )


def _hit_by(hunt: Hunt, centre: complex) -> Array:
    """Whether the hole hits each edge."""
    hole, (starts, ends) = hunt.tree.hole, hunt.tree.streets.segments
    hit = norm(starts - centre) <= norm(ends - starts) + 2 * hole.body.extent
    hit[hit] = hole.hits(centre, starts[hit], ends[hit])[0]
    return hit


def _ways_out(streets: TownGraph, hit: Array, nodes: Array, weights: Array) -> Array:
    """The hit edges along routes from most of this weight to the target, until none is left."""
    label = components(streets.edges[~hit], len(streets.points)) + 2
    weight = np.bincount(label[nodes], weights, len(label) + 2)
    group = np.where(weight >= _WORTH_NAMING * weight.max(), 0, np.arange(len(weight)))
    group[label[streets.goals]] = 1
    edges, ways = np.flatnonzero(hit), [NO_INDICES]
    ends = np.append([0, 1], group[label[streets.edges[edges]]])
    used, number = np.unique(ends, return_inverse=True)
    pairs = np.sort(number[2:].reshape(-1, 2))
    while True:
        graph = coo_matrix((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(used), len(used)))
        predecessor = breadth_first_order(graph, 0, directed=False)[1]
        if predecessor[1] < 0:
            return np.concatenate(ways)
        route = trace(predecessor, 1)
        steps = np.sort(np.column_stack([route[:-1], route[1:]]))
        taken = np.isin(paired(*pairs.T), paired(*steps.T))
        ways.append(edges[taken])
        edges, pairs = edges[~taken], pairs[~taken]
