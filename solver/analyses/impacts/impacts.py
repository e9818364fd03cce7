"""Whom each failure cuts off from the target, and how far round it sends the others."""

from __future__ import annotations

import operator
from collections.abc import Generator, Iterable
from concurrent.futures import Executor
from contextlib import closing, suppress
from dataclasses import dataclass, field
from typing import Any, cast

import numpy as np
from scipy.sparse import csr_matrix

from ...base.arrays import Array
from ...base.errors import QueryError
from ...base.executors import check_executor, parallel_map
from ...base.geometry import between, chop, norm
from ...base.progress import Callback, Progress, cancellable
from ...model.ends import End, Place
from ...model.listed import ListQuery, read_query
from ...model.query import EACH_PLACE
from ...network.failures import Failures, cut_at
from ...network.network import Network
from ...network.prepared import Prepared
from ...network.snapping import Locations
from ..town.place_graph import PlaceGraph
from ..town.places import Places
from .costs import edge_costs, read_costs
from .replacement_paths import ReplacementPaths
from .shortest_path_tree import Arcs, ShortestPathTree

# With no places, long roads are cut into lengths of at most this share of all roads.
_LONGEST_SHARE = 1e-4


@dataclass(frozen=True, eq=False)
class Routing:
    """The roads with a node at each place, their routes, and what each failure does to those."""

    network: Prepared
    graph: PlaceGraph
    costs: Array  # of the graph's edges
    tree: ShortestPathTree
    destroyed: csr_matrix  # (failures, edges)
    replacements: ReplacementPaths

    def extra_distances(self, failure: int) -> tuple[Array, Array]:
        """The places whose route this failure destroys, and how much farther each has to go."""
        _, rank, extra = self.replacements.extra_distances(slice(failure, failure + 1))
        of_node = np.full(len(self.tree.rank), np.nan)
        of_node[self.tree.order[rank]] = extra
        of_place = of_node[self.graph.place_nodes]
        places = np.flatnonzero(~np.isnan(of_place))
        return places, of_place[places]

    def index(self, failure: Any) -> int:
        """The caller's index of a failure, which may count from the end."""
        count = self.destroyed.shape[0]
        with suppress(TypeError):
            if -count <= (index := operator.index(failure)) < count:
                return index % count
        raise QueryError(f"There is no failure {failure!r}. Give an index from 0 to {count - 1}.")


@dataclass(frozen=True, eq=False)
class Impacts:
    """What each failure does on its own. Distances run along the roads to the nearest target.

    Attributes
    ----------
    cut_off : array, (failures,)
        The weight that had a route and has none.
    detour : array, (failures,)
        The sum of weight times extra distance, over the places that keep a route.
    before : array, (places,)
        Each place's distance with no failure, or inf if it has no route.
    places : array, (places, 2)
        As snapped to the roads.
    weights : array, (places,)
    """

    cut_off: Array
    detour: Array
    before: Array = field(repr=False)
    places: Array = field(repr=False)
    weights: Array = field(repr=False)
    _routing: Routing = field(repr=False)

    @property
    def no_route(self) -> Array:
        """For each place, whether it cannot reach the target even now."""
        return np.isinf(self.before)

    def after(self, failure: int) -> Array:
        """Work out each place's distance after one failure.

        Parameters
        ----------
        failure : int
            An index into the failures.

        Returns
        -------
        array, (places,)
            With inf where there is no route.

        Raises
        ------
        QueryError
            If there is no such failure.
        """
        places, extra = self._routing.extra_distances(self._routing.index(failure))
        distances = self.before.copy()
        distances[places] += extra
        return distances


@cancellable
def impacts(
    network: Network,
    target: Place,
    failures: Iterable[Any],
    places: Any = None,
    weights: Any = None,
    *,
    protected: Iterable[Any] | None = (),
    protection_radius: float | None = None,
    executor: Executor | None = None,
    progress: Callback | None = None,
) -> Impacts:
    """Find whom each failure cuts off from the target, and how far round it sends the others.

    Parameters
    ----------
    network, target, progress
        As for `solve`. Each place goes to the nearest part of the target.
    failures : list of lines, polygons, or lists of those
        Each destroys what `Network.edited` would close with it.
    places : points, (n, 2), optional
        They snap to the roads. Without them, the places are short lengths of road, each of which
        weighs its length.
    weights : a number for each place, optional
        Such as its people. The default is 1.
    protected : disks (x, y, radius), polygons and lines
        Roads within or along them never fail.
    protection_radius : float, optional
        Nor do roads this close to the target.
    executor : concurrent.futures.Executor, optional
        Shares the failures out among its workers, as for `solve_many`.

    Returns
    -------
    Impacts

    Raises
    ------
    QueryError, LimitError
        If an argument cannot be used. The message says why, and what to do.
    Cancelled
        If `progress` asks to stop.

    Warns
    -----
    UserWarning
        If some failures touch no road.

    Notes
    -----
    One shortest-path tree is repaired for each failure, behind the edges that it destroys.

    Examples
    --------
    >>> bridge, lane = [(0, 0), (800, 0)], [(800, 0), (900, 0)]
    >>> network = Network.from_lines([bridge, lane, [(0, 0), (400, 300), (800, 0)]])
    >>> found = impacts(network, (0, 0), [bridge, lane], places=[(900, 0)], weights=[30])
    >>> found.cut_off.tolist(), found.detour.tolist()
    ([0.0, 30.0], [6000.0, 0.0])
    >>> found.before.tolist(), found.after(0).tolist()
    ([900.0], [1100.0])
    """
    return impacts_by_cost(
        *(network, target, failures, places, weights),
        protected=protected,
        protection_radius=protection_radius,
        executor=executor,
        progress=progress,
    )


def impacts_by_cost(
    network: Network,
    target: Place,
    failures: Iterable[Any],
    places: Any = None,
    weights: Any = None,
    *,
    costs: Any = None,
    protected: Iterable[Any] | None = (),
    protection_radius: float | None = None,
    executor: Executor | None = None,
    progress: Callback | None = None,
) -> Impacts:
    """As `impacts`, by the cheapest routes. `costs` is per unit of length, for each given edge."""
    check_executor(executor)
    report, listed = Progress(progress), () if failures is None else failures
    question = (EACH_PLACE, target), (None, protection_radius), protected, None, 0, None, listed
    query = cast(ListQuery, read_query(network, *question, report.part(0, 0.2)))
    unit_costs, can_fail = read_costs(query.network, costs), query.failures_round(query.target)
    town, rest = read_places(network, can_fail, places, weights), report.part(0.25, 1)
    return impacts_of(query.network, query.target, can_fail, town, rest, unit_costs, executor)


def read_places(network: Network, failures: Failures, places: Any, weights: Any) -> Places:
    """The caller's places, or else lengths of road that each failure takes whole or not at all."""
    if places is not None or weights is not None:
        return Places.read(network, places, weights, 0)
    prepared = network._prepared
    parts = cut_at(prepared.roads, failures.stretches)
    rows = np.flatnonzero(prepared.given_edge[parts.parent] < prepared.original.given_count)
    starts, ends = parts.roads.segments(rows)
    lengths = norm(ends - starts)
    row, low, high = chop(lengths, max(_LONGEST_SHARE * lengths.sum(), 1e-300))
    part = rows[row]
    middle = between(parts.low[part], parts.high[part], (low + high) / 2).clip(1e-15, 1 - 1e-15)
    locations = Locations.on(prepared.roads, parts.parent[part], middle)
    return Places(locations, lengths[row] * (high - low), by_length=True)


def impacts_of(
    network: Prepared,
    target: End,
    failures: Failures,
    places: Places,
    progress: Progress,
    costs: Array | None = None,
    executor: Executor | None = None,
) -> Impacts:
    """The impacts for a question that has been read. The failures are on this very network."""
    progress(0)
    graph = PlaceGraph.of(network.roads, target, places.locations)
    by_edge, destroyed = edge_costs(network, graph.parts, costs), failures.matrix(graph.parts)
    progress(0.05)
    tree = ShortestPathTree.of(Arcs.of(graph.edges, len(graph.points)), by_edge, graph.terminals)
    progress(0.1)
    replacements = ReplacementPaths(tree, graph.edges, by_edge, destroyed)
    weights = np.bincount(graph.place_nodes, places.weights, len(graph.points))[tree.order]
    job, sums = _Sums(replacements, weights, replacements.batches()), np.zeros((2, failures.count))
    with closing(job.results(executor, progress)) as results:
        for done, (batch, found) in enumerate(results, 1):
            sums[:, job.batches[batch]] = found
            progress(0.1 + 0.9 * done / len(job.batches))
    return Impacts(
        cut_off=sums[0],
        detour=sums[1],
        before=tree.distance[graph.place_nodes],
        places=network.coordinates.points_out(places.locations.point),
        weights=places.weights,
        _routing=Routing(network, graph, by_edge, tree, destroyed, replacements),
    )


@dataclass(frozen=True, eq=False)
class _Sums:
    """All that a worker needs. Calling it gives `cut_off` and `detour` for one batch."""

    replacements: ReplacementPaths
    weights: Array  # by rank
    batches: list[slice]

    def __call__(self, batch: int) -> Array:
        failures = self.batches[batch]
        failure, rank, extra = self.replacements.extra_distances(failures)
        weights, is_cut_off = self.weights[rank], np.isinf(extra)
        terms = np.where(is_cut_off, weights, 0), weights * np.where(is_cut_off, 0, extra)
        count = failures.stop - failures.start
        return np.array([np.bincount(failure - failures.start, each, count) for each in terms])

    def results(
        self, executor: Executor | None, progress: Progress
    ) -> Generator[tuple[int, Array], None, None]:
        """Each batch's number and its sums, as they come."""
        left = dict.fromkeys(range(len(self.batches)))
        if executor is not None:
            with closing(parallel_map(self, len(left), executor, progress)) as shared:
                for batch, found in shared:
                    del left[batch]
                    yield batch, found
        yield from ((batch, self(batch)) for batch in left)
