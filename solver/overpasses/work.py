"""What the searches' steps cost, in seconds on an ordinary computer.

The time budget is spent in these estimates and never by the clock, so that runs agree.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from ..base.arrays import Array
from ..base.progress import Progress
from ..model.query import Problem
from ..planar.reach import whole_reach

# A search yields the cost of each step as it takes it, and ends when it has nothing left to try.
Search = Iterator[float]

_FEW_RIMS = 100


def finishes(search: Search, budget: float, progress: Progress) -> bool:
    """Run a search until it ends, which gives True, or the budget does."""
    spent = 0.0
    for cost in search:
        if (spent := spent + cost) > budget:
            return False
        progress(math.sqrt(spent / budget))
    return True


def flood(problem: Problem) -> float:
    return 3e-4 + 3e-8 * len(problem.drawing.edge)


def shortest_route(problem: Problem) -> float:
    return 4e-4 + 4e-7 * len(problem.drawing.edge)


def reach(problem: Problem, route: Array) -> tuple[Array, float]:
    """A route's whole reach, and what that cost. Among many rims, it is mostly theirs."""
    pieces, rims_met = whole_reach(problem, route)
    among_many = len(problem.ground.rims) > _FEW_RIMS
    return pieces, 2e-3 + 8e-6 * len(route) + among_many * 2e-4 * math.sqrt(rims_met)


def array_steps(count: int) -> float:
    """One pass of geometry over this many rows."""
    return 1e-4 + 1.5e-7 * count


def python_steps(count: int) -> float:
    return 3e-7 * count


def streets(pieces: int) -> float:
    """More than in proportion, here and below, as the arrays outgrow the cache."""
    return 1e-3 + 1.5e-8 * pieces**1.25


def street_route(links: int) -> float:
    return 4e-4 + 4e-9 * links**1.3
