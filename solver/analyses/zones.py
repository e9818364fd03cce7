"""Weak zones: where a hole can be centred and be part of some minimum cut.

The plane is divided into cells. A cell goes when no cut of that size can use it, as shown by
routes that the other holes cannot all hit. A cell counts as weak when a real cut uses its centre.
Cells that are left are quartered, down to the resolution, and their squares merged and smoothed.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..base import polygons, prices
from ..base.arrays import Array, first_seen, run_starts
from ..base.errors import CheckError, LimitError
from ..base.geometry import NO_POINTS, between, chop, norm, to_points, to_xy
from ..base.progress import Callback, Progress, cancellable
from ..engine.bounds import Bounds
from ..engine.hitting_set import ConstraintPool, distinct_rows, is_subset
from ..failures.hole_cells import CellCandidates, Cells
from ..failures.holes import HoleModel
from ..failures.nonplanar_cuts import depths, remoteness
from ..model.contracted_graph import ContractedGraph
from ..model.ends import Place
from ..model.exclusion_shapes import ExclusionShapes
from ..model.query import HoleProblem, HoleQuery, positive
from ..model.shapes import Shape, circle
from ..network.network import Network
from ..solving.check import check
from ..solving.cut_check import check_alternatives
from ..solving.methods import find_bounds
from ..solving.optimum import Optimum
from ..solving.solution import Solution, solution_of
from ..solving.solve import DEFAULT_TIME_BUDGET

# As shares of the hole's radius.
_DEFAULT_RESOLUTION = 1 / 8
_FINEST_RESOLUTION = 1 / 200
# Zones take many searches where one solve takes few, so they get the budget so many times over.
_BUDGETS = 3

_MOST_BLOCKS = 100  # squares, each a hole wide, whose roads make one contracted graph

_OPEN, _WEAK, _SOUND = 0, 1, 2  # what is known of a hole at a cell's centre

_RIM_CORNERS = 180
# In sides of a square. More could take an outline over a diagonal away from its points.
_SMOOTHING = 0.28


@dataclass(frozen=True, eq=False)
class WeakZones:
    """Places where a hole's centre is part of some minimum cut."""

    polygons: list[Any]  # Shapely polygons
    resolution: float  # the side of the squares that they are made of
    complete: bool  # False if the cut is not proven or the budget ran out: there may be more
    solution: Solution


@cancellable
def weak_zones(
    network: Network,
    source: Place,
    target: Place,
    hole_radius: float,
    protection_radius: float,
    protected: Iterable[Any] | None = (),
    *,
    hazard: Any = None,
    shape: Shape | None = None,
    resolution: float | None = None,
    time_budget: float = DEFAULT_TIME_BUDGET,
    progress: Callback | None = None,
) -> WeakZones:
    """Solve, and map the centres of all minimum cuts' holes.

    Parameters
    ----------
    network, source, target, hole_radius, protection_radius, protected, hazard, shape, progress
        As for `solve`.
    resolution : float, optional
        An eighth of the hole radius unless given. A zone's edge is right to within the diagonal of
        one square of this side, and a zone narrower than a square may be missed.
    time_budget : float
        As for `solve`. The search for zones has three times as much.

    Returns
    -------
    WeakZones

    Raises
    ------
    QueryError, LimitError
        If an argument cannot be used. The message says why, and what to do.
    Cancelled
        If `progress` asks to stop.

    Examples
    --------
    >>> network = Network.from_lines([[(0, 0), (1000, 0)]])
    >>> (zone,) = weak_zones(network, (0, 0), (1000, 0), 50, 200).polygons
    >>> [round(bound, -2) for bound in zone.bounds[::2]]
    [200.0, 800.0]
    """
    radii = hole_radius, protection_radius
    query = HoleQuery.read(network, (source, target), radii, protected, shape, time_budget, hazard)
    side = _side(resolution, query.hole_radius)
    report = Progress(progress)
    report(0)
    problem = query.problem()
    bounds = find_bounds(problem, True, report.part(0, 0.09))
    check(problem, optimum := Optimum.of(problem, bounds), report.part(0.09, 0.1))
    solution = solution_of(problem, optimum)
    if optimum.cut in (0, math.inf):
        report(1)
        return WeakZones([], side, True, solution)
    search, budget = _ZoneSearch(problem, bounds, side), _BUDGETS * query.time_budget
    finished = prices.finishes(search.run(), budget, report.part(0.1, 0.95))
    finished = finished and search.sure and optimum.cut_floor == optimum.cut
    centres = search.weak_centres(finished, report.part(0.95, 1))
    shapes = _outline_of(centres, optimum.failures, side, problem)
    report(1)
    found = [polygons.mapped(polygon, query.network.coordinates.points_out) for polygon in shapes]
    return WeakZones(found, side, finished, solution)


def _side(resolution: float | None, hole_radius: float) -> float:
    if resolution is None:
        return _DEFAULT_RESOLUTION * hole_radius
    side, finest = positive(resolution, "resolution"), _FINEST_RESOLUTION * hole_radius
    if side < finest:
        raise LimitError(f"A resolution of {side:g} is too fine. Use {finest:g} or more.")
    return side


class _ZoneSearch:
    def __init__(self, problem: HoleProblem, bounds: Bounds, side: float) -> None:
        self._problem, self._routes = problem, bounds.routes
        self._radius = side / math.sqrt(2) * 1.001  # of a cell that needs no more splitting
        self._others = len(bounds.cut) - 1
        self._candidates = CellCandidates(problem, side)
        self._pool = ConstraintPool(HoleModel(problem), self._candidates)
        # Holes, and groups of cells whose centres each complete a cut with those.
        self._weak: list[tuple[Array, list[Cells]]] = []
        self.sure = True  # no cell has been given up on

    def weak_centres(self, finest_only: bool, progress: Progress) -> Array:
        """The centres that are part of a cut, each checked against the definitions.

        A larger cell's centre is a corner of the final squares, and would fray their edge.
        """
        largest, checked = self._radius if finest_only else math.inf, [NO_POINTS]
        for number, (others, found) in enumerate(self._weak):
            progress(number / len(self._weak))
            groups = [cells.centre[cells.radius <= largest] for cells in found]
            if groups := [group for group in groups if len(group)]:
                check_alternatives(self._problem, others, groups)
                checked += groups
        return np.concatenate(checked)

    def run(self) -> prices.Search:
        pool = self._pool
        for route in self._routes:
            yield pool.add(route)
        while not pool.is_full:
            cells = self._candidates.cells
            waiting = np.flatnonzero(cells.mark == _OPEN)
            if len(waiting):
                yield from self._classify(waiting[np.argmax(cells.real[waiting].sum(axis=1))])
                continue
            yield from self._drop_useless()
            large = np.flatnonzero(self._candidates.cells.radius > self._radius)
            if not (cost := self._candidates.split(large)):
                return
            yield cost
        self.sure = False

    def _classify(self, cell: int) -> prices.Search:
        """Settle this cell's centre and others like it, or else learn something that will."""
        pool, cells = self._pool, self._candidates.cells
        others = yield from pool.real_hitting_set(cells.real[cell], self._others)
        if others is not None:
            yield from self._try_with(others, cell)
            return
        if (yield from pool.possible_hitting_set(cells.real[cell], self._others)) is not None:
            count = len(cells)
            yield from self._drop_useless()
            if len(self._candidates.cells) < count:
                return
            if cost := pool.refine():
                yield cost
                return
            self.sure, cells = False, self._candidates.cells
        weaker = is_subset(cells.real, cells.real[[cell]])[:, 0]
        cells.mark[weaker & (cells.mark == _OPEN)] = _SOUND
        yield prices.ARRAY_PASS(cells.real.size // 50)

    def _try_with(self, others: Array, cell: int) -> prices.Search:
        """Mark the cells that complete a cut with these holes, up to the first that fails."""
        problem, pool, cells = self._problem, self._pool, self._candidates.cells
        failed: int | None = cell
        holes = np.append(others, cells.centre[cell])
        if problem.terminals.route(problem.destroyed(holes)) is None:
            enough = cells.real[:, ~self._candidates.routes_hit(others)].all(axis=1)
            waiting = np.flatnonzero(enough & (cells.mark == _OPEN))
            failed = yield from self._mark_cutting(others, waiting, cell)
        yield prices.BREADTH_FIRST(len(problem.drawing.edge))
        if failed is not None:
            route = pool.survivor(np.append(others, cells.centre[failed]))
            if route is None:
                raise CheckError("holes that were found not to cut leave no route")
            yield pool.add(route) + prices.SHORTEST_ROUTE(len(problem.drawing.edge))

    def _mark_cutting(
        self, others: Array, waiting: Array, first: int
    ) -> Generator[float, None, int | None]:
        problem, cells = self._problem, self._candidates.cells
        extent = problem.hole.body.extent
        # The nearest first, and no more than one graph of a modest size can serve.
        distances = abs(cells.centre[waiting] - cells.centre[first])
        waiting = waiting[np.argsort(distances, kind="stable")]
        blocks = np.round(cells.centre[waiting] / (2 * extent)) * (2 * extent)
        served = first_seen(blocks)[:_MOST_BLOCKS]
        waiting = waiting[np.isin(blocks, served)]
        pieces = np.concatenate([problem.drawing.near(block, 2.5 * extent) for block in served])
        graph = ContractedGraph(problem.terminals, pieces, problem.destroyed(others))
        groups: list[Cells] = []
        self._weak.append((others, groups))
        yield 2 * prices.BREADTH_FIRST(len(problem.drawing.edge)) + prices.PIECES_NEAR(len(served))
        while len(waiting):
            centre = cells.centre[waiting[0]]
            is_hit = depths(problem, graph, centre) >= 0
            needed = graph.cheapest_cut(is_hit, partial(remoteness, problem, centre))
            yield prices.CHEAPEST_CUT(2 * len(graph.pieces) + len(waiting))
            if needed is None:
                return int(waiting[0])
            passed = np.ones(len(waiting), bool)
            for start, end in zip(*problem.drawing.segments(needed)):
                passed[passed] = problem.hole.hits(cells.centre[waiting[passed]], start, end)[0]
            cells.mark[waiting[passed]] = _WEAK
            groups.append(cells[waiting[passed]])
            waiting = waiting[~passed]
        return None

    def _drop_useless(self) -> prices.Search:
        """Forget the cells in which no hole can be part of a cut."""
        pool = self._pool
        first, group = distinct_rows(self._candidates.cells.possible)
        incidence = self._candidates.cells.possible[first]
        useful = np.zeros(len(incidence), bool)
        waiting = np.argsort(-incidence.sum(axis=1), kind="stable")
        while len(waiting):
            covered = yield from pool.possible_hitting_set(incidence[waiting[0]], self._others)
            if covered is None:
                settled = is_subset(incidence[waiting], incidence[waiting[:1]])[:, 0]
            else:
                settled = incidence[waiting][:, ~covered].all(axis=1)
                useful[waiting[settled]] = True
            yield prices.ARRAY_PASS(len(waiting) * incidence.shape[1] // 50)
            waiting = waiting[~settled]
        self._candidates.cells = self._candidates.cells[useful[group]]


def _outline_of(points: Array, surely: Array, side: float, problem: HoleProblem) -> list[Any]:
    """The squares that hold the points, merged, less the protected ground. Largest first.

    Each point listed as `surely` gets a small disk, which no smoothing can take away.
    """
    origin = problem.drawing.points[problem.terminals.source]
    shapes = [_smoothed(part) for part in _merged((points - origin) / side)]
    shapes += [polygons.polygon((point - origin) / side + circle(12) / 2) for point in surely]
    placed = (
        polygons.mapped(shape, lambda corners: to_xy(origin + side * corners))
        for shape in polygons.parts(polygons.union(shapes))
    )
    clipped = (_allowed_part(shape, problem.exclusion.shapes) for shape in placed)
    parts = [part for shape in clipped for part in polygons.parts(shape) if part.area > 0]
    return sorted(parts, key=lambda part: -part.area)


def _merged(points: Array) -> list[Any]:
    """The unit squares that hold the points, as polygons."""
    if not len(points):
        return []
    row, column = np.unique(np.floor(np.column_stack([points.imag, points.real])), axis=0).T
    first = run_starts(row, column - np.arange(len(row)))
    low, high = (column + 1j * row)[first], (column + 1 + 1j * (row + 1))[np.roll(first, -1)]
    strips = np.column_stack([low, high.real + 1j * low.imag, high, low.real + 1j * high.imag])
    return polygons.parts(polygons.union([polygons.polygon(strip) for strip in strips]))


def _smoothed(shape: Any) -> Any:
    """Without its stairs: through the middle of each unit of its outline, then straightened."""

    def middles(ring: Array) -> Array:
        side, low, high = chop(np.rint(norm(np.diff(ring))), 1)
        return between(ring[:-1][side], ring[1:][side], (low + high) / 2)

    outer, *inner = (middles(to_points(ring)) for ring in polygons.rings(shape))
    return polygons.polygon(outer, inner).simplify(_SMOOTHING)


def _allowed_part(shape: Any, shapes: ExclusionShapes) -> Any:
    low, high = to_points(np.array(shape.bounds))
    capsules, rim = shapes.capsules, circle(_RIM_CORNERS)
    near = capsules.depth_in(np.arange(len(capsules)), (low + high) / 2) > -abs(high - low) / 2
    rims = capsules.radii[near, None] * rim
    both_ends = np.hstack([capsules.starts[near, None] + rims, capsules.ends[near, None] + rims])
    covers = [*map(polygons.hull, both_ends)]
    for cover in (polygons.union(covers), shapes.fill and shapes.fill.shape):
        shape = polygons.areal(shape.difference(cover)) if cover else shape
    if shapes.area:
        return (shape.intersection if shapes.inverted else shape.difference)(shapes.area.shape)
    return shape
