"""Every place's number: one source, and many targets."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import closing, suppress
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial
from itertools import islice
from numbers import Real
from typing import Any, Union, cast

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Array, batches
from ...base.errors import Cancelled, CheckError, HoleCutError, QueryError
from ...base.executors import check_executor, parallel_map
from ...base.geometry import NO_POINTS, norm, to_xy
from ...base.progress import Callback, Progress, cancellable
from ...model.ends import End, Place, has_parts
from ...model.listed import read_query
from ...model.query import EACH_PLACE, HoleProblem, HoleQuery, Query, whole_number
from ...model.shapes import Shape
from ...model.shared_holes import shared_centres
from ...network.geojson import MALFORMED, is_geometry, items_of, members
from ...network.network import Network
from ...network.snapping import Locations
from ...solving.check import check_paths, check_safe
from ...solving.cut_check import Side, check_cut
from ...solving.optimum import Optimum
from ...solving.solution import Solution, solution_of
from ...solving.solve import DEFAULT_TIME_BUDGET, answer
from .many_heuristic import GreedyHeuristic, SharedContext
from .place_graph import PlaceGraph

Result = Union[Solution, HoleCutError]

# Neighbours share cuts within a batch. The batches do not depend on who works on them.
_FEWEST_BATCHES = 64
_LARGEST_BATCH = 48
_FOR_EACH_PATH = "paths", "lengths", "source_parts", "target_parts"
_FOR_EACH_FAILURE = "holes", "failures", "_cut", "_path_of_failure", "_proofs"


@cancellable
def solve_many(
    network: Network,
    source: Place,
    targets: Iterable[Place],
    hole_radius: float | None = None,
    protection_radius: float | None = None,
    protected: Iterable[Any] | None = (),
    shorten: bool = False,
    *,
    failures: Any = None,
    up_to: int | None = None,
    executor: Executor | None = None,
    hazard: Any = None,
    shape: Shape | None = None,
    time_budget: float = DEFAULT_TIME_BUDGET,
    progress: Callback | None = None,
) -> list[Result]:
    """Solve from one source to each of many targets.

    Each target is a question of its own: the others have no protection round them.

    Parameters
    ----------
    network, source, hole_radius, protection_radius, protected, shorten
        As for `solve`.
    failures, hazard, shape, progress
        Likewise.
    targets : list of places
        Each as for `solve`.
    up_to : int, optional
        Stop counting here, which for holes is many times quicker. A target that has this many
        paths, or that nothing can cut, gets it as `max_flow` and `min_cut`, with `or_more` set and
        no holes or failures.
    executor : concurrent.futures.Executor, optional
        Shares the targets out among its workers, with the same results. If it breaks or is shut
        down, the rest is worked out in this process, with a warning.
    time_budget : float
        As for `solve`, for each target.

    Returns
    -------
    list
        For each target, its `Solution`, or the `HoleCutError` that says why it has none.

    Raises
    ------
    QueryError, LimitError
        If an argument that all targets share cannot be used.
    Cancelled
        If `progress` asks to stop. Its `results` is the list so far, with None for each target
        that was not reached, which may be all of them.

    Examples
    --------
    >>> xy = [(0, 0), (50, 40), (100, 0), (50, -40), (200, 0)]
    >>> network = Network.from_edges(xy, [(0, 1), (1, 2), (2, 3), (3, 0), (2, 4)])
    >>> found = solve_many(network, (0, 0), [(100, 0), (200, 0)], 5, 20, up_to=2)
    >>> [(each.min_cut, each.or_more) for each in found]
    [(2, True), (1, False)]
    """
    radii, report = (hole_radius, protection_radius), Progress(progress)
    places = _listed(targets)
    check_executor(executor)
    up_to = None if up_to is None else whole_number(up_to, "number to count up to")
    results: list[Any] = [None] * len(places)
    try:
        ends, reading = (source, EACH_PLACE), report.part(0, 0)
        query = read_query(
            network, ends, radii, protected, shape, time_budget, hazard, failures, reading
        )
        job = _Batches.of(query, places, shorten, up_to, report.part(0, 0))
        with closing(job.results(executor, report)) as found:
            for done, (target, result) in enumerate(found, 1):
                results[target] = result
                report(done / len(places))
        report(1)
    except Cancelled as cancelled:
        cancelled.results = results
        raise
    return results


def _listed(targets: Any) -> list[Place] | Locations:
    if isinstance(targets, Locations):
        return targets
    if not (isinstance(targets, Iterable) or is_geometry(targets)) or isinstance(targets, str):
        raise QueryError(f"The targets are {targets!r}. Give a list of points, (x, y), or areas.")
    places = items_of(targets, "targets")
    if places and all(isinstance(place, Real) for place in places):
        raise QueryError("The targets are plain numbers. Give a list of points, as in [(x, y)].")
    return places


@dataclass(frozen=True, eq=False)
class _Batches:
    """All that a worker needs. Calling it works on one batch."""

    query: Query
    shorten: bool
    up_to: int | None
    locations: Locations  # (targets,) of those that are one point
    gaps: Array  # (targets,) how far each of those moved
    others: dict[int, End | HoleCutError]
    batches: list[list[int]]

    @classmethod
    def of(
        cls,
        query: Query,
        places: list[Place] | Locations,
        shorten: bool,
        up_to: int | None,
        progress: Progress,
    ) -> _Batches:
        if isinstance(places, Locations):
            locations, points, others = places, places.point, dict[int, Any]()
        else:
            points, others = _read_targets(query, places, progress)
            locations = query.network.locate(points)
        order = (
            cKDTree(to_xy(locations.point)).indices if up_to and places else np.arange(len(places))
        )
        size = min(len(places) // _FEWEST_BATCHES + 1, _LARGEST_BATCH)
        runs = [order[batch].tolist() for batch in batches(len(places), size)]
        return cls(query, shorten, up_to, locations, norm(locations.point - points), others, runs)

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def __call__(self, batch: int) -> list[Result]:
        """The solutions travel without their questions, which hold the network."""
        left_behind: Any = None
        return [
            replace(result, _query=left_behind) if isinstance(result, Solution) else result
            for _, result in self._batch(batch, Progress())
        ]

    def results(
        self, executor: Executor | None, progress: Progress
    ) -> Generator[tuple[int, Result], None, None]:
        """Each target's index and its result, as they come."""
        left = dict.fromkeys(range(len(self.batches)))
        if executor is not None:
            with closing(parallel_map(self, len(left), executor, progress)) as shared:
                for batch, found in shared:
                    del left[batch]
                    for target, result in zip(self.batches[batch], found):
                        if isinstance(result, Solution):
                            result = replace(result, _query=self._question(target))
                        yield target, result
        for batch in left:
            yield from self._batch(batch, progress.part(0, 0))

    @cached_property
    def _context(self) -> SharedContext:
        query = cast(HoleQuery, self.query)
        graph = PlaceGraph.of(query.network.roads, query.source, self.locations)
        return SharedContext(graph, query, query.exclusion_round(query.source))

    @cached_property
    def _served(self) -> Array:
        return self._context.graph.served()

    def _question(self, target: int) -> Query:
        location, gap = self.locations[np.array([target])], float(self.gaps[target])
        end = self.others.get(target) or End.at(location, gap)
        if isinstance(end, HoleCutError):
            raise end
        return replace(self.query, target=end)

    def _batch(self, batch: int, progress: Progress) -> Iterator[tuple[int, Result]]:
        heuristic = None
        if self.up_to and not self.shorten and isinstance(self.query, HoleQuery):
            heuristic = GreedyHeuristic(self._context, progress)
        for target in self.batches[batch]:
            result: Result
            try:
                query, quick = self._question(target), None
                if heuristic and target not in self.others:
                    quick = self._by_heuristic(heuristic, cast(HoleQuery, query), target)
                result = _capped(quick or self._solved(query, progress), self.up_to)
            except HoleCutError as error:
                result = error.with_traceback(None)  # its frames hold large arrays
            except CheckError as error:
                result = HoleCutError(str(error))
            yield target, result

    def _solved(self, query: Query, progress: Progress) -> Solution:
        if self.up_to and query.time_budget:
            first = answer(replace(query, time_budget=0), self.shorten, progress)[0]
            if first.proven or first.max_flow >= self.up_to:
                return replace(first, _query=query)
        return answer(query, self.shorten, progress)[0]

    def _by_heuristic(
        self, heuristic: GreedyHeuristic, query: HoleQuery, target: int
    ) -> Solution | None:
        """The checked solution, if the greedy heuristic finds one."""
        graph = self._context.graph
        node = int(graph.place_nodes[target])
        if not self._context.estimate[node]:  # at the source, which `solve` will say
            return None
        problem = query.problem()
        verify = partial(_conflicts, problem, graph)
        certificate = heuristic.solve(node, self.up_to or 1, problem.exclusion, verify)
        if certificate is None:
            return None
        routes, centres, side, safe = certificate
        walks = tuple(map(graph.walk, routes))
        if safe:
            check_paths(problem, walks, Progress())
            check_safe(problem, walks[0])
        elif not routes:
            if self._served[node]:
                raise CheckError("a place with a route was found to have none")
        elif len(centres):
            inside = np.fromiter({node, *side}, np.intp)
            check_cut(problem, centres, Side(graph.parts, inside, graph.terminals))
        optimum = Optimum(walks, centres, safe=safe, lower_bound=len(routes))
        return replace(solution_of(problem, optimum), _proofs=())


def _read_targets(
    query: Query, places: list[Place], progress: Progress
) -> tuple[Array, dict[int, End | HoleCutError]]:
    """A point for each, and apart from that, those that are not one point."""
    network, points = query.network, np.full(len(places), query.source.somewhere)
    others: dict[int, End | HoleCutError] = {}
    for target, place in enumerate(places):
        progress()
        try:
            if has_parts(point := _plain(place)):
                others[target] = End.read(network, place, "target")
            else:
                points[target] = network.coordinates.point_in(point, "target")
        except HoleCutError as error:
            others[target] = error.with_traceback(None)
    return points, others


def _plain(place: Place) -> Place:
    """A Shapely or GeoJSON-like point as (x, y), so that all of them can snap at once."""
    with suppress(*MALFORMED):
        parts = list(islice(members(place), 2)) if is_geometry(place) else []
        if [kind for kind, _ in parts] == ["point"]:
            return tuple(parts[0][1][0][0].tolist())
    return place


def _conflicts(problem: HoleProblem, graph: PlaceGraph, routes: list[Array]) -> Array:
    """The heuristic's `Verifier`: nothing if the routes pass the final check, or else holes."""
    walks = [graph.walk(route) for route in routes]
    try:
        check_paths(problem, walks, Progress())
    except CheckError:
        lines = [walk.segments for walk in walks]
        if not len(centres := shared_centres(problem, lines, Progress())):
            raise
        return centres
    return NO_POINTS


def _capped(solution: Solution, up_to: int | None) -> Solution:
    """Bounds that leave it open whether the cut reaches `up_to` stay as they are."""
    if up_to and solution.max_flow >= up_to:
        return replace(
            solution,
            **{name: getattr(solution, name)[:up_to] for name in _FOR_EACH_PATH},
            **{name: getattr(solution, name)[:0] for name in _FOR_EACH_FAILURE},
            max_flow=up_to,
            min_cut=up_to,
            proven=True,
            or_more=True,
        )
    if up_to and solution.proven and solution.min_cut >= up_to:
        return replace(solution, min_cut=up_to, or_more=True)
    return solution
