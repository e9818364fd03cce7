"""Decide whether there is room for one more real route, by trying every way to share the holes.

Route each path round the holes that it is barred from. If one hole hits two paths, then in any
solution all paths but one keep clear of that hole: try each path as the exception. If no branch
works, the flow is proven. On small networks this ends quickly; on large ones it seldom does.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.arrays import NO_INDICES, Array, distinct
from ..base.progress import Progress
from ..model.problem import Problem
from ..model.sharing import shared_holes
from . import work
from .bounds import Bounds

# Of this many holes, the search branches on the one that leaves the fewest branches.
_HOLES_TRIED = 12


class _Trial(NamedTuple):
    """One of the paths sought: the pieces that it must avoid, and a route that does."""

    shut: Array
    route: Array


def decide_flow(problem: Problem, bounds: Bounds) -> work.Search:
    while bounds.flow_open:
        count = len(bounds.routes) + 1
        stack = [[_Trial(NO_INDICES, bounds.routes[0])] * count]
        while stack and bounds.flow_open and len(bounds.routes) < count:
            trials = stack.pop()
            routes = [trial.route for trial in trials]
            holes = _contested(problem, bounds, routes)
            yield work.reach(np.concatenate(routes))
            if not holes:
                bounds.routes = max(bounds.routes, routes, key=len)
                continue
            options = []
            for hit in holes:
                options.append(_branches(problem, trials, hit))
                yield 2 * work.flood(problem)
                if len(options[-1]) < 2:
                    break
            stack.extend(options[np.argmin([len(option) for option in options])])
        if len(bounds.routes) < count and not stack:
            bounds.proven_ceiling = min(bounds.proven_ceiling, count - 1)


def _contested(problem: Problem, bounds: Bounds, routes: list[Array]) -> list[Array]:
    """What each of a few holes destroys, that hit two routes. Those of the best cut come first."""

    def is_shared(hit: Array) -> bool:
        return sum(bool(np.isin(route >> 1, hit).any()) for route in routes) > 1

    if in_cut := list(filter(is_shared, (problem.hit_by(c)[0] for c in bounds.centres))):
        return in_cut
    centres = shared_holes(problem, routes, Progress())
    spread = centres[:: len(centres) // _HOLES_TRIED + 1]
    return sorted((problem.hit_by(centre)[0] for centre in spread), key=len, reverse=True)


def _branches(problem: Problem, trials: list[_Trial], hit: Array) -> list[list[_Trial]]:
    barred = [_barred(problem, trial, hit) for trial in trials]
    branches, tried = [], set()
    for owner, trial in enumerate(trials):
        others = barred[:owner] + barred[owner + 1 :]
        if all(others) and trial.shut.tobytes() not in tried:
            tried.add(trial.shut.tobytes())
            branches.append([trial, *filter(None, others)])
    return branches


def _barred(problem: Problem, trial: _Trial, hit: Array) -> _Trial | None:
    shut = distinct(np.append(trial.shut, hit))
    route = problem.terminals.route(shut) if np.isin(trial.route >> 1, hit).any() else trial.route
    return None if route is None else _Trial(shut, route)
