"""Geographic max-flow and min-cut between two points."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ..base.progress import Callback, Progress
from ..base.tolerances import CHECK, TIE
from ..model.problem import Problem
from ..model.query import Query
from ..model.shapes import Shape
from ..network.coordinates import Point
from ..network.network import Network
from ..planar.placement import off_rims
from .check import check_cut, check_paths, check_safe
from .optimum import Optimum, find_optimum
from .solution import Solution, solution_of
from .window import windows

DEFAULT_TIME_BUDGET = 10.0


def solve(
    network: Network,
    source: Point,
    target: Point,
    hole_radius: float,
    protection_radius: float,
    protected: Iterable[Any] | None = (),
    shorten: bool = True,
    *,
    hazard: Any = None,
    shape: Shape | None = None,
    time_budget: float = DEFAULT_TIME_BUDGET,
    progress: Callback | None = None,
) -> Solution:
    """Find the fewest holes that cut source from target, and the most paths that share no hole.

    Source and target snap to the nearest road. No hole is centred within `protection_radius` of
    either, nor inside a `protected` disk `(x, y, radius)` or polygon, and none touches a
    `protected` line. `shape` is a convex polygon in units of `hole_radius`; the default is a disk.
    With `hazard`, which is polygons, holes are centred only inside them.

    Where overpasses leave the answer open, about `time_budget` seconds go into closing it. They
    are counted in work, not by the clock, so the same input always gives the same answer.

    `progress` is called with the share done, and cancels by returning a true value.
    """
    radii = hole_radius, protection_radius
    query = Query.read(network, (source, target), radii, protected, shape, time_budget, hazard)
    return answer(query, shorten, Progress(progress))[0]


def answer(query: Query, shorten: bool, progress: Progress) -> tuple[Solution, Optimum]:
    """The checked solution, from a window if one settles it."""
    progress(0)
    for tried, window in enumerate(windows(query, progress.part(0, 0))):
        stage = progress.part(1 - 0.5**tried, 1 - 0.5 ** (tried + 1))
        problem = query.problem(window.network)
        optimum = checked_optimum(query, problem, shorten, stage)
        if window.settles(problem, optimum):
            progress(1)
            break
    else:
        problem = query.problem()
        optimum = checked_optimum(query, problem, shorten, progress.rest())
    return solution_of(query, problem, optimum), optimum


def checked_optimum(query: Query, problem: Problem, shorten: bool, progress: Progress) -> Optimum:
    optimum = find_optimum(problem, shorten, query.time_budget, progress.part(0.02, 0.92))
    margin = 2 * TIE * query.hole_radius + query.network.coordinates.rounding
    optimum = replace(optimum, centres=off_rims(problem, optimum.centres, margin))
    check_paths(problem, optimum.paths, progress.part(0.92, 0.98))
    if optimum.safe:
        check_safe(problem, optimum.paths[0])
    else:
        check_cut(problem, optimum.centres, CHECK * query.hole_radius)
    progress(1)
    return optimum
