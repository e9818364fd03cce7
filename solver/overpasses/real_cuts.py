"""Cuts of the real roads that need not be rings of the plane drawing."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array, distinct, find
from ..base.progress import Progress
from ..model.gate import Gate
from ..model.query import Problem
from ..model.shapes import circle

_MOVES = circle(8)
_STEPS = 0.5 ** np.arange(1, 7)
_MOVES_PER_STEP = 4
_MOST_CENTRED = 30  # holes. Each costs a pass over the network, and a larger cut is read as a whole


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
    hit = [problem.hit_by(centre)[0] for centre in centres]
    gate, needed = Gate(problem, centres[:0], np.concatenate(hit)), list(range(len(centres)))
    found = (find(gate.pieces, distinct(pieces)) for pieces in hit)
    places = [place[is_road] for is_road, place in found]
    holes_on = np.bincount(np.concatenate(places), minlength=len(gate.pieces))
    for i in needed[::-1]:
        progress()
        holes_on[places[i]] -= 1
        if gate.cut_by(holes_on > 0):
            needed.remove(i)
        else:
            holes_on[places[i]] += 1
    return centres if len(needed) == len(centres) else centres[needed]


def centred(problem: Problem, centres: Array, progress: Progress) -> Array:
    """Move each hole of a cut uphill, to where it has most to spare."""
    if len(centres) > _MOST_CENTRED:
        return centres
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
