"""Bring paths that end on tethers to the places themselves.

The plane packs its paths well where that is hardest, between the inner end and the cut. So those
stretches hold the room open, while each path in turn is replaced by a real route.
"""

from __future__ import annotations

import numpy as np

from ..base.arrays import NO_INDICES, Array
from ..base.progress import Progress
from ..model.problem import Problem
from ..planar.reach import reach_edge

_ROUNDS = 3


def untethered(
    problem: Problem, paths: list[Array], centres: Array, progress: Progress
) -> tuple[list[Array], list[Array]]:
    """The paths as far as they got, and those of them that are real routes and share no hole."""
    terminals, destroyed = problem.terminals, problem.destroyed(centres)
    paths = [_to_the_cut(problem, path, destroyed) for path in paths]
    reaches = [reach_edge(problem, path) for path in paths]
    done = [False] * len(paths)
    for i in [*range(len(paths))][::-1] * _ROUNDS:
        if all(done):
            break
        progress.step()
        route = terminals.router.shortest(
            np.concatenate([NO_INDICES, *reaches[:i], *reaches[i + 1 :]])
        )
        if route is not None and not np.array_equal(route, paths[i]):
            paths[i], reaches[i] = route, reach_edge(problem, route)
        done[i] |= route is not None
    return paths, [path for path, is_done in zip(paths, done) if is_done]


def _to_the_cut(problem: Problem, path: Array, destroyed: Array) -> Array:
    """The stretch of a path between the end that it does reach and its hole of the cut."""
    hit = np.flatnonzero(np.isin(path >> 1, destroyed))
    unreal = np.flatnonzero(np.isin(path >> 1, problem.drawing.roads.unreal))
    before, after = unreal[unreal < hit[0]], unreal[unreal > hit[-1]]
    return path[hit[0] if len(before) else 0 : hit[-1] + 1 if len(after) else len(path)]
