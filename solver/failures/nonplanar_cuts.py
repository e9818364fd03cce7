"""Cuts by holes that need not be rings of the plane drawing, and what each hole has to spare."""

from __future__ import annotations

import numpy as np

from ..base.arrays import NO_INDICES, Array
from ..base.geometry import between, distance_to
from ..base.progress import Progress
from ..model.contracted_graph import ContractedGraph
from ..model.query import HoleProblem
from ..model.shapes import circle

_MOVES = circle(8)
_STEPS = 0.5 ** np.arange(1, 7)
_MOVES_PER_STEP = 4
_MOST_CENTRED = 30  # holes. A larger cut is read as a whole


def any_cut(problem: HoleProblem) -> Array:
    """Some cut, given that every route has an unsafe piece: strike where routes leave safety."""
    roads, hole, exclusion = problem.drawing.roads, problem.hole, problem.exclusion
    pieces = np.arange(len(problem.drawing.edge))
    unsafe = pieces[~exclusion.shelters(hole, *problem.drawing.segments(pieces))]
    inside = roads.flood(problem.terminals.starts, unsafe)[1] >= 0
    exits = unsafe[inside[roads.tail[2 * unsafe]] != inside[roads.tail[2 * unsafe + 1]]]
    exits = exits[~np.isin(exits, roads.unreal)]
    starts, ends = problem.drawing.segments(exits)
    on_rim = exclusion.rims_hitting(hole, starts, ends)
    centres = starts.copy()
    centres[on_rim.owner] = exclusion.rims.at(on_rim.rim, on_rim.middle)
    chosen = []
    while len(centres):
        chosen.append(centres[0])
        missed = ~hole.hits(centres[0], starts, ends)[0]
        missed[0] = False
        centres, starts, ends = centres[missed], starts[missed], ends[missed]
    return np.array(chosen)


def centred(problem: HoleProblem, centres: Array, progress: Progress) -> Array:
    """Move each hole of a cut uphill, to where it has most to spare."""
    if len(centres) > _MOST_CENTRED:
        return centres
    centres, extent = centres.copy(), problem.hole.body.extent
    near = [problem.drawing.near(centre, 3 * extent) for centre in centres]
    whole = ContractedGraph(problem.terminals, np.concatenate([NO_INDICES, *near]))
    for i in range(len(centres)):
        graph = whole.without(problem.destroyed(np.delete(centres, i))).contracted_to(near[i])
        spare = _spare(problem, graph, centres[i])
        for step in _STEPS * extent:
            for _ in range(_MOVES_PER_STEP):
                progress()
                tries = problem.exclusion.nearest_allowed(centres[i] + step * _MOVES)
                wanted = spare + step / 20
                cutting = (c for c in tries if graph.is_cut_by(depths(problem, graph, c) >= wanted))
                if (better := next(cutting, None)) is None:
                    break
                centres[i], spare = better, _spare(problem, graph, better)
    return centres


def depths(problem: HoleProblem, graph: ContractedGraph, centre: complex) -> Array:
    """How deep each edge of the graph lies in a hole, or -1 where that misses it."""
    starts, ends = (points - centre for points in graph.segments)
    hit, share = problem.hole.body.touch(starts, ends)
    return np.where(hit, np.maximum(-problem.hole.body.excess(between(starts, ends, share)), 0), -1)


def remoteness(problem: HoleProblem, centre: complex, pieces: Array) -> Array:
    """A cost for each piece in a hole, by which a cut takes few, and of those the most central."""
    distance = distance_to(centre, *problem.drawing.segments(pieces))
    return 1000 + 500 * distance / problem.hole.body.extent


def _spare(problem: HoleProblem, graph: ContractedGraph, centre: complex) -> float:
    """By how much a hole that cuts the graph could shrink."""
    depth = depths(problem, graph, centre)
    levels = np.sort(np.append(0, depth[depth > 0]))
    while len(levels) > 1:
        half = len(levels) // 2
        levels = levels[half:] if graph.is_cut_by(depth >= levels[half]) else levels[:half]
    return float(levels[0])
