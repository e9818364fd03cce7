"""Find a smaller cut of the real roads, or prove that there is none."""

from __future__ import annotations

from ..model.problem import Problem
from . import work
from .bounds import Bounds
from .evidence import Evidence


def lower_cut(problem: Problem, bounds: Bounds) -> work.Search:
    evidence = Evidence(problem, problem.hole.body.extent)
    for route in list(bounds.routes):
        yield evidence.add(route)
    while bounds.cut_open and not evidence.full:
        count = len(bounds.centres) - 1
        centres = yield from evidence.real_holes(False, count)
        if centres is not None:
            if (survivor := evidence.survivor(centres)) is None:
                bounds.centres = centres
            else:
                yield evidence.add(survivor) + work.shortest_route(problem)
        elif (yield from evidence.possible_holes(False, count)) is None:
            bounds.proven_floor = count + 1
        elif cost := evidence.sharpen():
            yield cost
        else:
            return
