"""Geographic max-flow and min-cut between two points."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ..base.progress import Callback, Progress
from ..base.tolerances import TIE
from ..model.ends import Place
from ..model.problem import Problem
from ..model.query import Query
from ..model.shapes import Shape
from ..model.terminals import Walk
from ..network.network import Network
from ..planar.placement import off_rims
from .check import check
from .optimum import Optimum, find_optimum
from .solution import Solution, solution_of
from .window import windows

DEFAULT_TIME_BUDGET = 10.0


def solve(
    network: Network,
    source: Place,
    target: Place,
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
    whole = query.problem()
    for tried, window in enumerate(windows(whole, progress.part(0, 0))):
        stage = progress.part(1 - 0.5**tried, 1 - 0.5 ** (tried + 1))
        problem = window.problem(whole)
        optimum = _optimum(query, problem, shorten, stage)
        if window.settles(problem, optimum):
            walks = (Walk(window.rows[edges], points) for edges, points in optimum.walks)
            optimum = replace(optimum, walks=tuple(walks))
            check(whole, optimum, progress.part(1, 1))
            break
    else:
        optimum = checked_optimum(query, whole, shorten, progress.rest())
    return solution_of(query, whole, optimum), optimum


def checked_optimum(query: Query, problem: Problem, shorten: bool, progress: Progress) -> Optimum:
    optimum = _optimum(query, problem, shorten, progress.part(0.02, 0.92))
    check(problem, optimum, progress.part(0.92, 1))
    return optimum


def _optimum(query: Query, problem: Problem, shorten: bool, progress: Progress) -> Optimum:
    problem.network.draw(progress.part(0, 0))
    optimum = find_optimum(problem, shorten, query.time_budget, progress)
    margin = 2 * TIE * query.hole_radius + query.network.coordinates.rounding
    walks = tuple(map(problem.terminals.walk, optimum.paths))
    return replace(optimum, centres=off_rims(problem, optimum.centres, margin), walks=walks)
