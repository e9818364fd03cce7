"""Geographic max-flow and min-cut between two points."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from .check import check_cut, check_paths, check_safe
from .geometry.plane import norm
from .holes.shapes import Shape
from .network import Network, Point
from .optimum import Optimum, find_optimum
from .planar.placement import off_rims
from .problem import Problem
from .progress import Callback, Progress
from .query import Query
from .solution import Solution
from .tolerances import CHECK, TIE
from .window import shuts_in, windows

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
    shape: Shape | None = None,
    time_budget: float = DEFAULT_TIME_BUDGET,
    progress: Callback | None = None,
) -> Solution:
    """Find the fewest holes that cut source from target, and the most paths that share no hole.

    Source and target snap to the nearest road. No hole is centred within `protection_radius` of
    either, nor inside a `protected` disk `(x, y, radius)` or polygon, and none touches a
    `protected` line. `shape` is a convex polygon in units of `hole_radius`; the default is a disk.

    Where overpasses leave the answer open, about `time_budget` seconds go into closing it. They
    are counted in work, not by the clock, so the same input always gives the same answer.

    `progress` is called with the share done, and cancels by returning a true value.
    """
    query = Query.read(
        network, (source, target), (hole_radius, protection_radius), protected, shape, time_budget
    )
    return answer(network, query, shorten, Progress(progress))[0]


def answer(
    network: Network, query: Query, shorten: bool, progress: Progress
) -> tuple[Solution, Optimum]:
    """The checked solution, from a window if one settles it."""
    progress(0)
    for tried, window in enumerate(windows(network, query, progress.part(0, 0))):
        stage = progress.part(1 - 0.5**tried, 1 - 0.5 ** (tried + 1))
        problem = query.problem(window.network)
        optimum = checked_optimum(network, problem, query, shorten, stage)
        if optimum.safe or (
            optimum.flow == optimum.cut and shuts_in(window, problem, optimum.centres)
        ):
            progress(1)
            return replace(
                solution_of(window.network, query, problem, optimum), _network=network
            ), optimum
    problem = query.problem(network)
    optimum = checked_optimum(network, problem, query, shorten, progress.rest())
    return solution_of(network, query, problem, optimum), optimum


def checked_optimum(
    network: Network, problem: Problem, query: Query, shorten: bool, progress: Progress
) -> Optimum:
    optimum = find_optimum(problem, shorten, query.time_budget, progress.part(0.02, 0.92))
    margin = 2 * TIE * query.hole_radius + network._rounding
    optimum = replace(optimum, centres=off_rims(problem, optimum.centres, margin))
    check_paths(problem, optimum.paths, progress.part(0.92, 0.98))
    if optimum.safe:
        check_safe(problem, optimum.paths[0])
    else:
        check_cut(problem, optimum.centres, CHECK * query.hole_radius)
    progress(1)
    return optimum


def solution_of(network: Network, query: Query, problem: Problem, optimum: Optimum) -> Solution:
    drawing = problem.drawing
    ends = drawing.points[[problem.terminals.source, problem.terminals.target]]
    source, target = network._points_out(ends).tolist()
    lengths = [
        float(norm(np.subtract(*drawing.segments(path >> 1))).sum()) for path in optimum.paths
    ]
    order = np.argsort(lengths, kind="stable").tolist()
    return Solution(
        paths=[network._path_out(drawing, optimum.paths[i]) for i in order],
        holes=network._points_out(optimum.centres),
        max_flow=optimum.flow,
        min_cut=optimum.cut,
        proven=optimum.proven,
        lengths=[lengths[i] for i in order],
        source=(source[0], source[1]),
        target=(target[0], target[1]),
        snap_distances=(float(abs(ends[0] - query.source)), float(abs(ends[1] - query.target))),
        _network=network,
        _query=query,
        _centres=optimum.centres,
    )
