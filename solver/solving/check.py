"""Check an answer against the definitions, with no use of faces, sheets or the search for reach."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array, batches, running_maximum
from ..base.errors import CheckError
from ..base.geometry import NO_POINTS, between, chop, close_pairs, norm
from ..base.polygons import contains
from ..base.progress import Progress
from ..model.problem import Problem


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
    ground = problem.ground
    in_area = ground.area is not None and contains(ground.area.buffer(-slack), centres).any()
    if in_area or (ground.beyond_disks(centres) < -slack).any():
        raise CheckError("a hole is centred on protected ground")
    if problem.terminals.route(problem.destroyed(centres)) is not None:
        raise CheckError("the holes do not cut source from target")


def shared_holes(problem: Problem, paths: list[Array], progress: Progress) -> Array:
    """The centres of some allowed holes that hit two of the paths; none only if there are none."""
    if len(paths) < 2:
        return NO_POINTS
    owner = np.repeat(np.arange(len(paths)), [len(path) for path in paths])
    starts, ends = problem.drawing.segments(np.concatenate(paths) >> 1)
    return np.append(
        _shared_on_rim(problem, owner, starts, ends),
        _shared_in_open(problem, owner, starts, ends, progress),
    )


def _shared_on_rim(problem: Problem, owner: Array, starts: Array, ends: Array) -> Array:
    found = problem.ground.rims_hitting(problem.hole, starts, ends)
    found = found[np.lexsort((found.low, found.rim))]
    # The first interval to overlap another path's overlaps the one that reaches farthest so far.
    leads = running_maximum(found.rim, found.high) == found.high
    leader = np.maximum.accumulate(np.arange(len(leads)) * leads)[:-1]
    path = owner[found.owner]
    clash = (found.rim[leader] == found.rim[1:]) & (found.high[leader] > found.low[1:])
    rows = np.flatnonzero(clash & (path[leader] != path[1:]))
    clashing = found[rows + 1]
    ends_at = np.minimum(clashing.high, found.high[leader[rows]])
    return problem.ground.rims.at(clashing.rim, (clashing.low + ends_at) / 2)


def _shared_in_open(
    problem: Problem, owner: Array, starts: Array, ends: Array, progress: Progress
) -> Array:
    hole, ground = problem.hole, problem.ground
    longest = max(problem.drawing.index.stub_length, hole.body.extent / 4)
    row, low, high = chop(norm(ends - starts), longest)
    starts, ends = between(starts[row], ends[row], low), between(starts[row], ends[row], high)
    middle, reach = (starts + ends) / 2, norm(ends - starts) / 2 + hole.body.extent
    exposed = ground.clearance(middle) > -reach
    # Halve the set of paths again and again, and compare the halves.
    groups = [(0, int(owner[-1]) + 1)]
    while groups:
        first, last = groups.pop()
        half = (first + last) // 2
        if half == first:
            continue
        groups += [(first, half), (half, last)]
        a = np.flatnonzero(exposed & (owner[row] >= first) & (owner[row] < half))
        b = np.flatnonzero(exposed & (owner[row] >= half) & (owner[row] < last))
        i, j = close_pairs(middle[a], reach[a], middle[b], reach[b])
        for batch in batches(len(i), 2**15):
            progress()
            p, q = a[i[batch]], b[j[batch]]
            centres = hole.shared((starts[p], ends[p]), (starts[q], ends[q]))[3]
            if (allowed := ground.allows(centres)).any():
                return centres[allowed]
    return NO_POINTS
