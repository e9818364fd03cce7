"""The steps of one solve, in order."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..base.arrays import Array
from ..base.geometry import NO_POINTS
from ..base.progress import Progress
from ..model.problem import Problem
from ..model.terminals import Walk
from ..overpasses.bounds import Bounds
from ..overpasses.closing import close_gap
from ..overpasses.real_cuts import centred
from ..planar.flow import solve_plane
from .safe import all_but, joined_in_plane, safe_pieces
from .shortening import Bundle


@dataclass(frozen=True)
class Optimum:
    paths: list[Array]  # half-edges, of the drawing that was solved
    centres: Array
    proven: bool = True
    safe: bool = False  # the one path is out of every hole's reach
    fewest_holes: int = 0  # no cut is smaller
    spent: float = 0  # of the time budget
    walks: tuple[Walk, ...] = ()  # the paths on the whole network's edges, as they are checked

    @property
    def flow(self) -> float:
        return math.inf if self.safe else len(self.paths)

    @property
    def cut(self) -> float:
        return math.inf if self.safe else len(self.centres)

    @property
    def cut_floor(self) -> float:
        return math.inf if self.safe else self.fewest_holes


def find_optimum(
    problem: Problem,
    shorten: bool,
    time_budget: float,
    progress: Progress,
    to_beat: float | None = None,
) -> Optimum:
    terminals = problem.terminals
    route = terminals.shortest_route if shorten else terminals.any_route
    if route is None:
        return Optimum([], NO_POINTS)
    progress(0.05)
    safe = safe_pieces(problem)
    if len(safe) and (safe_route := terminals.route(unsafe := all_but(problem, safe))) is not None:
        return Optimum([terminals.router.no_longer_than(safe_route, unsafe)], NO_POINTS, safe=True)
    return _cut_and_paths(problem, route, safe, shorten, time_budget, progress, to_beat)


def _cut_and_paths(
    problem: Problem,
    route: Array,
    safe: Array,
    shorten: bool,
    time_budget: float,
    progress: Progress,
    to_beat: float | None,
) -> Optimum:
    """Solve the plane drawing, bring its paths onto real roads, and close any gap that leaves."""
    terminals, bundle = problem.terminals, Bundle(problem, [], progress.part(0.5, 0.85))
    in_plane = problem.tethered() if terminals.tethers else problem
    if terminals.tethers is None or joined_in_plane(
        problem, safe if in_plane is problem else safe_pieces(in_plane)
    ):
        # Safe roads cross without meeting, so the plane drawing has no cut to offer.
        seeds, ring = [route], None
        bounds = Bounds.from_scratch(problem, route)
    else:
        plane = solve_plane(in_plane, terminals.anchored(route), progress.part(0.05, 0.5))
        paths, ring = list(map(terminals.trimmed, plane.paths)), plane.ring.centres
        if in_plane is problem:
            bundle = Bundle(problem, paths, progress.part(0.5, 0.85), plane.reaches)
            # Local bargaining mends the rest quicker, but leaves paths that shorten less well.
            if not bundle.mend() and shorten:
                bundle.shorten(until_real=True)
            seeds, routes = bundle.paths, bundle.real_paths()
        else:
            bundle.paths = paths
            routes, seeds = bundle.untether(ring), bundle.paths
        bounds = Bounds.from_plane(problem, routes or [route], plane)
    bounds.to_beat = to_beat
    if not bounds.closed:
        close_gap(problem, bounds, seeds, time_budget, progress.part(0.85, 0.95))
    if shorten:
        bundle.paths = bounds.routes
        bounds.routes = bundle.shortest_set(bounds.centres, time_budget)
    if bounds.centres is not ring:
        bounds.centres = centred(problem, bounds.centres, progress.part(1, 1))
    return Optimum(
        bounds.routes,
        bounds.centres,
        bounds.proven,
        fewest_holes=bounds.fewest_holes,
        spent=bounds.spent,
    )
