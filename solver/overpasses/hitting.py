"""Find a smaller cut of the real roads, or prove that there is none.

A cut must hit every route. So keep a few routes, find holes that hit them all, and if some route
survives those holes, keep it too. This ends with a cut, or with routes that no holes so few can hit.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..problem import Problem
from ..reach import whole_reach
from . import work
from .bounds import Bounds
from .cells import Cells
from .cover import Cover

_MOST_ROUTES = 400


def lower_cut(problem: Problem, bounds: Bounds) -> work.Search:
    cells, router = Cells(problem), problem.terminals.router
    crowd = np.zeros(len(router.lengths))
    fresh = list(bounds.routes)
    while bounds.cut_open and cells.route_count < _MOST_ROUTES:
        while fresh:
            route = fresh.pop()
            crowd[whole_reach(problem, route)] += 1
            yield cells.add(route) + work.reach(route)
        count = len(bounds.centres) - 1
        kinds, centres = cells.real_kinds()
        cover = Cover(kinds, count)
        yield from cover.search()
        if cover.chosen is None:
            cover = Cover(cells.possible_kinds(), count)
            yield from cover.search()
            if cover.chosen is None:
                bounds.proven_floor = count + 1
            elif cost := cells.refine():
                yield cost
            else:
                return
        elif (route := _survivor(problem, centres[cover.chosen], crowd)) is None:
            bounds.centres = centres[cover.chosen]
        else:
            fresh.append(route)
            yield work.shortest_route(problem)


def _survivor(problem: Problem, centres: Array, crowd: Array) -> Array | None:
    """A route that the holes miss, as far as can be from the earlier ones, so that it tells most."""
    router = problem.terminals.router
    tolls = (router.lengths + problem.hole.body.extent / 20) * 10 * crowd**2
    return router.shortest(problem.destroyed(centres), tolls=tolls)
