"""Check an answer against the definitions, with no use of faces, sheets or the search for reach."""

from __future__ import annotations

from ..base.arrays import Array
from ..base.errors import CheckError
from ..base.progress import Progress
from ..model.problem import Problem
from ..model.sharing import shared_holes


def check_paths(problem: Problem, paths: list[Array], progress: Progress) -> None:
    terminals, roads = problem.terminals, problem.drawing.roads
    for path in paths:
        if (roads.tail[path[0]], roads.tail[path[-1] ^ 1]) != (terminals.start, terminals.end):
            raise CheckError("a path does not run from source to target")
        if roads.ramps_taken(path):
            raise CheckError("a path turns where there is no junction")
    if len(shared_holes(problem, paths, progress)):
        raise CheckError("one hole hits two of the paths")


def check_safe(problem: Problem, path: Array) -> None:
    starts, ends = problem.drawing.segments(path >> 1)
    ground = problem.ground
    if ground.allows(starts).any() or len(ground.rims_hitting(problem.hole, starts, ends).rim):
        raise CheckError("a hole hits the route that was called safe")


def check_cut(problem: Problem, centres: Array, slack: float) -> None:
    if problem.ground.forbids(centres, slack).any():
        raise CheckError("a hole is centred on protected ground")
    if problem.terminals.route(problem.destroyed(centres)) is not None:
        raise CheckError("the holes do not cut source from target")
