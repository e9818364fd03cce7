"""Among equally good answers, choose the one that a planner expects to see.

A path takes the number of the earlier one that it resembles. A hole of an earlier answer stays
where it was, as long as it still serves. Any other goes onto a bridge or into a tunnel, if it cuts
as well there. The flow, the cut and the courses of the paths do not change.

Each hole gets a list of candidate positions, with a cost for each, which makes a weighted implicit
hitting set. The cheapest choice is tried. If a route gets past it, all further choices must hit
that route too, and so on until one cuts.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..base import polygons
from ..base.arrays import NO_INDICES, Array, Columns, first_rows, inverse
from ..base.errors import CheckError
from ..base.geometry import NO_POINTS, norm, to_points, to_xy
from ..base.progress import Progress
from ..base.set_cover import SetCover
from ..failures.nonplanar_cuts import depths
from ..model.contracted_graph import ContractedGraph
from ..model.query import HoleProblem, HoleQuery
from ..model.shapes import circle, outline
from ..model.terminals import Walk
from ..network.edits import edited
from ..solving.cut_check import check_cut
from ..solving.solution import Solution, with_cut
from ..solving.solve import answer
from .holes_on_bridges import on_structures, positions_on

# As shares of the hole's extent.
_BESIDE = np.outer([0.35, 0.65, 0.9], circle(10)).ravel()  # from where a hole can reach a second
_SPARE = 1e-3  # by which a hole that has moved could shrink, so that rounding does no harm
_MOST_BRIDGES = 10  # of one path, the longest
_MOST_EACH_SIDE = 6  # positions on either side of a bridge's middle
# The costs of positions. Those on bridges lie between 1 and 2, and an earlier one costs nothing.
_ANYWHERE = 4.0
_LEAVING = 10.0  # is added to all of a hole's other positions, if it has an earlier one
# The search gives up, and the holes then move one at a time.
_MOST_ROUTES = 60
_COVER_BUDGET = 0.02  # seconds, for each route
# For the rest of a cut that keeps some earlier holes.
_MOST_SOLVES = 3
_SOLVE_BUDGET = 3.0  # seconds
_SAMPLES = 48  # of each path, by which two are compared


@dataclass(frozen=True)
class _Positions(Columns):
    centre: Array
    hole: Array  # which may take it
    cost: Array
    spare: Array  # by which a hole there must be able to shrink


def arranged(
    solution: Solution,
    is_structure: Array,
    earlier_holes: Array | Sequence[Sequence[float]],
    earlier_paths: Sequence[Array],
    progress: Progress,
    is_what_if: bool = True,
) -> Solution:
    """The same optimum, as like the earlier answer as can be, and with its holes on structures.

    Its `cut_edges` prefer the structures too.

    Parameters
    ----------
    solution : Solution
    is_structure : array
        True for the caller's edges that are on bridges or in tunnels.
    earlier_holes, earlier_paths : array (k, 2), and arrays (n, 2)
        Either may be empty.
    progress : Progress
    is_what_if : bool
        Whether it is worth a few solves to keep an earlier hole in quite another cut.
    """
    query = solution._query
    preferred = on_structures(query.network, np.flatnonzero(is_structure))
    solution = replace(solution, _preferred=preferred)
    is_free = len(earlier_holes) or preferred.any()
    if isinstance(query, HoleQuery) and len(solution.holes) and is_free:
        earlier = query.network.coordinates.points_in(np.reshape(earlier_holes, (-1, 2)), "hole")
        mover = _HoleMover(query.problem(), solution, preferred, progress)
        solution = mover.solution_with(mover.best_cut(earlier, is_what_if))
    return _renumbered(solution, earlier_paths)


class _HoleMover:
    """Looks for other places for the holes of one solution."""

    def __init__(
        self, problem: HoleProblem, solution: Solution, preferred: Array, progress: Progress
    ) -> None:
        self._problem, self._solution, self._progress = problem, solution, progress
        self._centres, self._walks = solution._cut, solution._proofs[0].walks
        self._paths = self._path_hit(self._centres)
        self._on_bridges = [
            _bridge_positions(problem, self._walks[path], preferred, hole, self._centres[hole])
            for hole, path in enumerate(self._paths)
            if path >= 0
        ]

    def best_cut(self, earlier: Array, may_solve: bool) -> Array:
        """A centre for each hole."""
        problem, progress = self._problem, self._progress
        homes = self._positions_at(earlier[problem.exclusion.allows(earlier)], 0)
        known = [homes, *self._on_bridges]
        moved = _best(problem, self._centres, known, progress)
        left = homes.centre[~np.isin(homes.hole, homes.hole[np.isin(homes.centre, moved)])]
        groups = [left, *left[:, None]] if len(left) > 1 else left[:, None]
        for group in groups[:_MOST_SOLVES] if may_solve else ():
            kept = np.union1d(homes.centre[np.isin(homes.centre, moved)], group)
            if np.isin(kept, moved).all() or len(kept) >= len(moved):
                continue
            rest = _rest_of_cut(problem.query, kept, progress)
            if len(rest) + len(kept) == len(moved):
                others = self._positions_at(rest, _ANYWHERE)
                moved = _best(problem, moved, [*known, others], progress)
        return moved

    def solution_with(self, centres: Array) -> Solution:
        """The solution with these holes, if they pass the check."""
        solution = self._solution
        if (centres == self._centres).all():
            return solution
        try:
            check_cut(self._problem, centres)
        except CheckError:  # a tie that the check judges otherwise: the first cut stands
            return solution
        proofs = (replace(solution._proofs[0], failures=centres), *solution._proofs[1:])
        return with_cut(replace(solution, _proofs=proofs), centres, solution._path_of_failure)

    def _path_hit(self, centres: Array) -> Array:
        """The path that a hole at each centre hits, which is one at most; or -1."""
        path = np.full(len(centres), -1)
        for number, walk in enumerate(self._walks):
            path[self._problem.hole.hits_any(centres, *walk.segments)] = number
        return path

    def _positions_at(self, centres: Array, cost: float) -> _Positions:
        """Each is open to the holes that hit the same path."""
        row, hole = np.nonzero(self._path_hit(centres)[:, None] == self._paths)
        return _Positions(centres[row], hole, np.full(len(hole), float(cost)), np.zeros(len(hole)))


def _rest_of_cut(query: HoleQuery, centres: Array, progress: Progress) -> Array:
    """The further holes that a cut with these needs."""
    shape = None if query.corners is None else to_xy(query.corners)
    rim, out = to_points(outline(shape, query.hole_radius)), query.network.coordinates.points_out
    holes = [polygons.polygon(to_points(out(rim + centre))) for centre in centres]
    network = edited(query.network, holes, ())
    source, target = (end.after_closing(network) for end in (query.source, query.target))
    budget = min(query.time_budget, _SOLVE_BUDGET)
    rest = replace(query, network=network, source=source, target=target, time_budget=budget)
    return answer(rest, False, progress.part(0, 0))[1].failures


def _bridge_positions(
    problem: HoleProblem, walk: Walk, preferred: Array, hole: int, now: complex
) -> _Positions:
    """On and beside a path's structures. The longest costs least, and least at its middle.

    Of those beside it, the hole's present one comes first: it was placed with most to spare.
    """
    extent, found = problem.hole.body.extent, [NO_POINTS]
    starts, ends = (points[preferred[walk.edges]] for points in walk.segments)
    on = positions_on(starts, ends, extent, _MOST_EACH_SIDE)
    for structure in np.unique(on.structure)[:_MOST_BRIDGES]:
        on_it, own = on.centres[on.structure == structure], on.structure_of_segment == structure
        every_other = on_it[np.arange(len(on_it)) // 2 % 2 == 0][1:]  # they come in pairs
        beside = np.append(now, every_other + extent * _BESIDE[:, None])
        found += [on_it, beside[problem.hole.hits_any(beside, starts[own], ends[own])]]
    centres = np.concatenate(found)
    centres = centres[problem.exclusion.allows(centres)]
    centres = centres[problem.exclusion.clearance(centres) > _SPARE * extent]
    count = len(centres)
    costs, spares = np.linspace(1, 2, count), np.full(count, _SPARE * extent)
    return _Positions(centres, np.full(count, hole), costs, spares)


def _best(
    problem: HoleProblem, centres: Array, others: list[_Positions], progress: Progress
) -> Array:
    """The cheapest cut that can be found, starting from these centres."""
    holes = np.arange(len(centres))
    now = _Positions(centres, holes, np.full(len(holes), _ANYWHERE), np.zeros(len(holes)))
    positions = _Positions.chained([now, *others])
    is_home = positions.cost == 0
    positions.cost[~is_home & np.isin(positions.hole, positions.hole[is_home])] += _LEAVING
    if len(positions) == len(centres) or np.isin(centres, positions.centre[is_home]).all():
        return centres
    graph = ContractedGraph(problem.terminals, _pieces_near(problem, positions.centre))
    if (together := _search(problem, graph, positions, progress)) is not None:
        return together
    centres = centres.copy()
    for hole in holes:
        rest = graph.without(problem.destroyed(np.delete(centres, hole)))
        if (
            found := _search(problem, rest, positions[positions.hole == hole], progress)
        ) is not None:
            centres[hole] = found[0]
    return centres


def _search(
    problem: HoleProblem, graph: ContractedGraph, positions: _Positions, progress: Progress
) -> Array | None:
    """A centre for each hole that together cut the graph, or None if the search gives up."""
    positions = positions[np.lexsort((positions.cost, positions.hole))]
    routes_hit = np.zeros(len(positions), np.int64)  # a bit for each route
    for route in range(_MOST_ROUTES):
        progress()
        if (chosen := _cheapest_choice(positions, routes_hit, route)) is None:
            return None
        pairs = zip(positions.centre[chosen], positions.spare[chosen])
        destroyed = [depths(problem, graph, centre) >= spare for centre, spare in pairs]
        if (way := graph.route_past(np.any(destroyed, axis=0))) is None:
            return positions.centre[chosen]
        starts, ends = (points[way] for points in graph.segments)
        is_hit = problem.hole.hits_any(positions.centre, starts, ends)
        is_hit[chosen] = False  # with too little to spare, if at all
        routes_hit[is_hit] |= np.int64(2**route)
    return None


def _cheapest_choice(positions: _Positions, routes_hit: Array, route_count: int) -> Array | None:
    """One position for each hole, such that each route is hit. They are sorted by hole and cost.

    Each hole is one more element to cover, which only its own positions hold.
    """
    holes = np.unique(positions.hole)
    options, sets = [], []
    for bit, hole in enumerate(holes):
        own = _undominated(np.flatnonzero(positions.hole == hole), routes_hit)
        options += own.tolist()
        sets += [hit << len(holes) | 1 << bit for hit in routes_hit[own].tolist()]
    cover = SetCover(sets, positions.cost[options].tolist())
    chosen = cover.cheapest((1 << route_count + len(holes)) - 1, len(holes), _COVER_BUDGET)
    return None if chosen is None else np.array(options)[chosen]


def _undominated(rows: Array, routes_hit: Array) -> Array:
    """Those of the positions, which are sorted by cost, that no cheaper one can stand in for."""
    rows = rows[first_rows(routes_hit[rows])]
    hit = routes_hit[rows]
    is_within = (hit[:, None] & ~hit) == 0
    return rows[~np.tril(is_within, -1).any(axis=1)]


def _renumbered(solution: Solution, earlier: Sequence[Array]) -> Solution:
    """Paths that have no like among the earlier ones come last. Failures follow their paths."""
    if not solution.paths or not len(earlier):
        return solution
    number = len(earlier) + np.arange(len(solution.paths))
    before = np.array([_samples(path) for path in earlier])
    matched, like = linear_sum_assignment([_gaps(_samples(p), before) for p in solution.paths])
    number[matched] = like
    paths = np.argsort(number)
    ordered = replace(
        solution,
        paths=[solution.paths[i] for i in paths],
        lengths=[solution.lengths[i] for i in paths],
        source_parts=[solution.source_parts[i] for i in paths],
        target_parts=[solution.target_parts[i] for i in paths],
    )
    new_number = np.append(inverse(paths), len(paths))
    return with_cut(ordered, solution._cut, new_number[solution._path_of_failure])


def _pieces_near(problem: HoleProblem, centres: Array) -> Array:
    """All that holes at these centres can hit, and some more."""
    extent = problem.hole.body.extent
    squares = np.unique(np.round(centres / extent)) * extent
    near = (problem.drawing.near(square, 1.75 * extent) for square in squares)
    return np.concatenate([NO_INDICES, *near])


def _samples(path: Array) -> Array:
    points = to_points(path)
    along = np.append(0, np.cumsum(norm(np.diff(points))))
    return np.interp(np.linspace(0, along[-1], _SAMPLES), along, points)


def _gaps(samples: Array, others: Array) -> Array:
    """How far one path runs from each of some others, on average."""
    distances = norm(others[:, :, None] - samples)
    return distances.min(axis=1).mean(axis=1) + distances.min(axis=2).mean(axis=1)
