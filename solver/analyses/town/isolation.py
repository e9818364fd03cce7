"""The worst single hole for a whole town, and every place that one hole can cut off."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np

from ...base.arrays import NO_INDICES, Array, batches, first_seen
from ...base.errors import CheckError, LimitError
from ...base.limits import MAX_POCKETS, MAX_RANKED_HOLES
from ...base.progress import Callback, Progress, cancellable
from ...model.ends import Place
from ...model.query import EACH_PLACE, HoleQuery, not_negative, whole_number
from ...model.shapes import Shape
from ...network.network import Network
from ...solving.cut_check import check_allowed
from ...solving.solve import DEFAULT_TIME_BUDGET
from ..holes_on_bridges import on_structures
from .aftermath import Aftermath
from .branch_and_bound import SpatialBranchAndBound
from .place_graph import PlaceGraph
from .places import Places, PreferredEdges, read_count_near
from .pockets import PocketSearch
from .town import Town
from .weights import SAME_WEIGHT, RoadLengths, Weights

# With `count_near`, a longer list than this is quicker to find in one search for all its holes.
_MOST_ONE_BY_ONE = 10


@dataclass(frozen=True, eq=False)
class Isolation:
    """The worst holes, each checked against the definition. Coordinates are the network's."""

    centres: Array = field(repr=False)  # (k, 2); each is the worst for what no earlier one cuts off
    losses: Array  # (k,) the weight that each adds
    ceiling: float  # no hole cuts off more than this
    proven: bool  # the ceiling is losses[0], or `min_loss` if no hole cuts off that much
    ceilings: Array = field(repr=False)  # (k,) no hole in the place of each adds more than this
    complete: bool = field(repr=False)  # it is proven that no further hole would add `min_loss`
    cut_off: list[Array] = field(repr=False)  # for each hole, the indices of all that it cuts off
    cut_edges: list[Array] = field(repr=False)  # for each, their ways out that it hits, as edges
    places: Array = field(repr=False)  # (n, 2) as snapped to the roads
    weights: Array = field(repr=False)  # (n,)
    no_route: Array = field(repr=False)  # (n,) cannot reach the target even now
    # (n,) loses its route to a listed hole, but is too near to it to count
    struck: Array = field(repr=False)
    _town: Town = field(repr=False)

    @property
    def cut_off_by(self) -> Array:
        """For each place, the centre of some hole that cuts it off, or NaN: (n, 2).

        It is worked out and checked when it is first read. The `undecided` places have NaN too.
        With `count_near` only the listed holes are looked at, since a hole that just misses it can
        cut off nearly any street corner. So these places are those of the listed pockets.
        """
        return self._town.decided(Progress())[0]

    @property
    def undecided(self) -> Array:
        """For each place, whether time ran out before a hole for it was found or ruled out."""
        return self._town.decided(Progress())[1]


@cancellable
def isolation(
    network: Network,
    target: Place,
    hole_radius: float,
    protection_radius: float,
    protected: Iterable[Any] | None = (),
    *,
    places: Any = None,
    weights: Any = None,
    count: int | None = 5,
    min_loss: float = 0,
    count_near: bool = False,
    hazard: Any = None,
    shape: Shape | None = None,
    time_budget: float = DEFAULT_TIME_BUDGET,
    progress: Callback | None = None,
) -> Isolation:
    """Find the single holes that cut the most weight off from the target.

    A hole cuts a place off if the place could reach the target before and cannot after, and the
    hole is centred at least `protection_radius` from it. So a place has such a hole exactly when
    `solve` gives it a cut of 1.

    Parameters
    ----------
    network, target, hole_radius, protection_radius, protected, hazard, shape, progress
        As for `solve`.
    places : points, (n, 2), optional
        They snap to the roads. Without them, the loss is the length of road that is cut off. The
        worst is then found to a thousandth of the hole's radius, or 0.01% if that is more.
    weights : a number for each place, optional
        Such as its people. The default is 1.
    count : int or None
        How many holes to list at most. Those that would add nothing are left out. None lists all.
    min_loss : float
        The list ends when a further hole would add less than this.
    count_near : bool
        If true, a place counts unless it lies inside the hole or on its rim, and the protection
        radius shields only the target.
    time_budget : float
        About this many seconds, counted in work, go into the last digits of each hole's position.
        If they run out, the answer is a bound.

    Returns
    -------
    Isolation

    Raises
    ------
    QueryError, LimitError
        If an argument cannot be used. The message says why, and what to do.
    Cancelled
        If `progress` asks to stop.

    Notes
    -----
    The method is spatial branch and bound over the hole's centre.

    Examples
    --------
    A road from a hospital past two villages:

    >>> network = Network.from_edges([(0, 0), (500, 0), (900, 0)], [(0, 1), (1, 2)])
    >>> villages = [(500, 0), (900, 0)]
    >>> found = isolation(network, (0, 0), 50, 150, places=villages, weights=[30, 8])
    >>> found.losses.tolist(), found.proven
    ([38.0], True)
    """
    radii = hole_radius, protection_radius
    query = HoleQuery.read(
        network, (EACH_PLACE, target), radii, protected, shape, time_budget, hazard
    )
    if count is not None and whole_number(count, "count") > MAX_RANKED_HOLES:
        raise LimitError(
            f"The count is {count}. Ask for {MAX_RANKED_HOLES} holes or fewer, or give None to "
            "list all down to min_loss."
        )
    min_loss = not_negative(min_loss, "least loss (min_loss)")
    count_near, report = read_count_near(count_near), Progress(progress)
    report(0)
    places, preferred = places if isinstance(places, PreferredEdges) else (places, NO_INDICES)
    read = Places.read(network, places, weights, query.hole_radius)
    read = replace(read, count_near=count_near)
    return isolation_of(query, read, count, report, preferred, min_loss=min_loss)


def isolation_of(
    query: HoleQuery,
    places: Places,
    count: int | None,
    progress: Progress,
    preferred: Array = NO_INDICES,
    counted_edges: Array | bool = True,
    min_loss: float = 0,
) -> Isolation:
    """Rank the worst holes for a question that has been read.

    For a loss by length, `counted_edges` may mask the edges of the graph that has no places.
    """
    graph = PlaceGraph.of(query.network.roads, query.target, places.locations)
    town = Town(query, graph, places.count_near)
    if places.by_length:
        search = _search_by_length(query, places, counted_edges, progress.part(0.05, 0.4))
        weights = search.weights
    else:
        search = town.search(progress.part(0.05, 0.4))
        weights = search.weights.reweighed(town.by_node(places.weights))
    ranking = _Ranking(town, places, search, weights, min_loss)
    ranking.extend(count, preferred, progress.part(0.4, 1))
    progress(1)
    return ranking.result()


def _search_by_length(
    query: HoleQuery, places: Places, counted_edges: Array | bool, progress: Progress
) -> SpatialBranchAndBound:
    graph = PlaceGraph.of(query.network.roads, query.target, places.locations[:0])
    is_counted = graph.served()[graph.edges[:, 0]] & counted_edges
    lengths = RoadLengths(graph, query, places.count_near, is_counted)
    return SpatialBranchAndBound(graph, graph.edges.ravel(), lengths, query, progress)


def struck_by(found: Isolation) -> list[Array]:
    """For each listed hole, the indices of its own `struck` places."""
    return found._town.struck


def decide_places(found: Isolation, progress: Progress) -> None:
    """Work `cut_off_by` out now, with progress and Cancel."""
    found._town.decided(progress)


class _Ranking:
    """The worst holes, one after the other. Each is checked with nothing that the search built."""

    def __init__(
        self,
        town: Town,
        places: Places,
        search: SpatialBranchAndBound,
        weights: Weights,
        min_loss: float,
    ) -> None:
        self._town, self._places, self._search, self._weights = town, places, search, weights
        self._points = town.graph.points[town.graph.place_nodes]
        self._left = places.weights.copy()  # of the places that no listed hole cuts off
        self._losses: list[float] = []
        self._ceilings: list[float] = []
        self._min_loss = float(min_loss)
        self._further = np.inf  # the most that one more hole may add; 0 if less than `min_loss`
        self._cut_edges: list[Array] = []

    def extend(self, count: int | None, preferred: Array, progress: Progress) -> None:
        """List up to this many holes. `preferred` has rows of the caller's edges."""
        query, graph = self._town.query, self._search.tree.graph
        edges = np.flatnonzero(on_structures(query.network, preferred)[graph.parent])
        floor = self._min_loss * (1 - SAME_WEIGHT)
        is_long = count is None or (self._places.count_near and count > _MOST_ONE_BY_ONE)
        rank = self._all_at_once if is_long and not self._places.by_length else self._one_by_one
        rank(count or MAX_POCKETS + 1, floor, edges, progress)
        _check_count(len(self._losses))
        centres = self._town.centres
        for some in batches(len(centres), 100):
            check_allowed(self._search.exclusion, centres[some])

    def _one_by_one(self, count: int, floor: float, edges: Array, progress: Progress) -> None:
        search, budget = self._search, self._town.query.time_budget
        worst = search.worst(self._weights, edges, floor, budget, progress)
        for centre, claimed, ceiling in islice(worst, count):
            if centre is None:
                self._further = ceiling
                break
            (after,) = Aftermath.of_each(search.tree.graph, search.tree.hole, np.array([centre]))
            removed = self._weights.remove(centre, after.is_lost(search.nodes))
            self._name_roads(after, search.nodes, removed)
            if self._places.by_length:
                (after,) = Aftermath.of_each(self._town.graph, search.tree.hole, np.array([centre]))
            added = self._take_places(centre, after)[1]
            self._check((removed if self._places.by_length else added).sum(), claimed, ceiling)

    def _all_at_once(self, count: int, floor: float, edges: Array, progress: Progress) -> None:
        town, searching = self._town, progress.part(0, 0.8)
        terms = floor, count, town.query.time_budget
        rows = PocketSearch(self._search, self._weights, *terms, searching).ranked(edges)
        if rows[-1][0] is None:
            self._further = rows.pop()[2]
        _check_count(len(rows))
        centres = np.array([row[0] for row in rows], complex)
        for number, after in enumerate(Aftermath.of_each(town.graph, town.query.hole, centres)):
            progress(0.8 + 0.2 * number / len(rows))
            cut_off, added = self._take_places(complex(centres[number]), after)
            self._check(added.sum(), *rows[number][1:])
            self._name_roads(after, town.graph.place_nodes[cut_off], added)

    def result(self) -> Isolation:
        town, coordinates = self._town, self._town.query.network.coordinates
        ceiling = [*self._ceilings, max(self._further, self._min_loss)][0]
        return Isolation(
            centres=coordinates.points_out(town.centres),
            losses=np.array(self._losses),
            ceiling=ceiling,
            proven=ceiling == self._losses[0] if self._losses else not self._further,
            ceilings=np.array(self._ceilings),
            complete=not self._further,
            cut_off=[places for _, places in town.holes],
            cut_edges=self._cut_edges,
            places=coordinates.points_out(self._points),
            weights=self._places.weights,
            no_route=~town.has_route,
            struck=town.is_struck,
            _town=town,
        )

    def _take_places(self, centre: complex, after: Aftermath) -> tuple[Array, Array]:
        """List a hole. Gives the places that it cuts off, and what each adds to the loss."""
        town = self._town
        lost = after.lost_places()
        lost = lost[town.has_route[lost]]
        is_counted = town.zone.may_be_outside(self._points[lost] - centre)
        cut_off = lost[is_counted]
        town.holes.append((centre, cut_off))
        town.struck.append(lost[~is_counted])
        added = self._left[cut_off]
        self._left[cut_off] = 0
        return cut_off, added

    def _name_roads(self, after: Aftermath, nodes: Array, weights: Array) -> None:
        ways = after.graph.parent[after.ways_out(nodes, weights)]
        self._cut_edges.append(first_seen(self._town.query.network.given_edge[ways]))

    def _check(self, loss: float, claimed: float, ceiling: float) -> None:
        """Note the last hole's loss, if it is what the search claims."""
        rounding = 100 * self._town.query.network.slack if self._places.by_length else 0
        if abs(loss - claimed) > 1e-9 * claimed + rounding:
            raise CheckError("a hole does not cut off what it was found to")
        self._losses.append(float(loss))
        self._ceilings.append(ceiling if ceiling > claimed else float(loss))


def _check_count(count: int) -> None:
    if count > MAX_POCKETS:
        raise LimitError(
            f"There are more than {MAX_POCKETS:,} pockets. Raise min_loss, or give a count."
        )
