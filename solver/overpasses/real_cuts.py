"""Cuts of the real roads that need not be rings of the plane drawing."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array
from ..base.progress import Progress
from ..model.gate import Gate
from ..model.problem import Problem
from ..model.shapes import circle

_MOVES = circle(8)
_STEPS = 0.5 ** np.arange(1, 7)
_MOVES_PER_STEP = 4


def any_cut(problem: Problem) -> Array:
    """Some cut, given that every route has an unsafe piece: strike where routes leave safety."""
    roads, hole, ground = problem.drawing.roads, problem.hole, problem.ground
    pieces = np.arange(len(problem.drawing.edge))
    unsafe = pieces[~ground.shelters(hole, *problem.drawing.segments(pieces))]
    inside = roads.flood(problem.terminals.starts, unsafe)[1] >= 0
    exits = unsafe[inside[roads.tail[2 * unsafe]] != inside[roads.tail[2 * unsafe + 1]]]
    exits = exits[~np.isin(exits, roads.unreal)]
    starts, ends = problem.drawing.segments(exits)
    on_rim = ground.rims_hitting(hole, starts, ends)
    centres = starts.copy()
    centres[on_rim.owner] = ground.rims.at(on_rim.rim, on_rim.middle)
    chosen = []
    while len(centres):
        chosen.append(centres[0])
        missed = ~hole.hits(centres[0], starts, ends)[0]
        missed[0] = False
        centres, starts, ends = centres[missed], starts[missed], ends[missed]
    return np.array(chosen)


def without_needless(problem: Problem, centres: Array, progress: Progress) -> Array:
    """The same array if every hole is needed."""
    for i in reversed(range(len(centres))):
        progress()
        others = np.delete(centres, i)
        if problem.terminals.route(problem.destroyed(others)) is None:
            centres = others
    return centres


def centred(problem: Problem, centres: Array, progress: Progress) -> Array:
    """Move each hole of a cut uphill, to where it has most to spare."""
    centres, extent = centres.copy(), problem.hole.body.extent
    for i in range(len(centres)):
        gate = Gate(problem, np.delete(centres, i), problem.drawing.near(centres[i], 3 * extent))
        spare = gate.spare(centres[i])
        for step in _STEPS * extent:
            for _ in range(_MOVES_PER_STEP):
                progress()
                tries = problem.ground.nearest_allowed(centres[i] + step * _MOVES)
                better = next((c for c in tries if gate.shuts(c, spare + step / 20)), None)
                if better is None:
                    break
                centres[i], spare = better, gate.spare(better)
    return centres
