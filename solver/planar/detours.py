"""Bring the plane's paths onto real roads by small detours, each of which pushes the next path on.

A path of the plane drawing may turn where one road only bridges another. It hugs the reach of the
path before it, so a detour round that turn lies on its right, and may come into conflict with the
next path. That one then takes the paper's step from the detour alone, and so on round the source
until all are at rest. The work grows with the number of false turns, and not with the network.
"""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base.arrays import (
    NO_INDICES,
    Array,
    adjacency,
    distinct,
    entries_of,
    find,
    least_in_groups,
)
from ..base.geometry import norm
from ..base.progress import Progress
from ..drawing.drawing import Drawing
from ..drawing.road_graph import cheapest_walk
from ..model.query import HoleProblem
from ..model.shared_holes import shared_centres
from .flow import PlaneAnswer
from .next_path import Path, next_path
from .reach import Hits, hits_from

_ROUNDS = 4
_RADII = 4, 12, 36  # within which a detour is sought, in the lengths of the index's leaves
_ON_PATH = 1e-3  # what a length of the old path costs, against one of a detour


@dataclass
class _Lane:
    """One of the paths, as it moves."""

    path: Path  # in the plane
    half_edges: Array  # the route; or until there is one, the path
    barrier: Array  # pieces that keep the next route out of its reach


class Detoured(NamedTuple):
    routes: list[Array]  # real, and with no hole in common
    stuck: Array  # the false turns for which other paths were given up


def with_detours(problem: HoleProblem, plane: PlaneAnswer, progress: Progress) -> Detoured:
    """Routes for as many of the plane's paths as come to rest."""
    terminals, drawing = problem.terminals, problem.drawing
    lanes = deque(
        _Lane(lift, terminals.trimmed(path), barrier)
        for lift, path, barrier in zip(plane.lifts, plane.paths, plane.barriers())
    )
    push, stuck = None, NO_INDICES
    for turn in range(1, _ROUNDS * len(lanes)):
        progress.step()
        lane = lanes.popleft()
        path = lane.half_edges if push is None else _pushed(problem, lane, push)
        path = _round_false_turns(drawing, path, lanes[-1].barrier if lanes else NO_INDICES)
        if terminals.is_route(path):
            push = _moved(problem, lane, path)
            lane.path = lane.path.turned()  # it comes again after the last, one sheet up
            lanes.append(lane)
        else:
            stuck = np.append(stuck, drawing.roads.false_turns(path))
        if len(lanes) < 2 and len(stuck):
            break
        if push is None and turn >= len(plane.paths):
            lines = [drawing.segments(lane.half_edges >> 1) for lane in lanes]
            if len(shared_centres(problem, lines, progress)):
                break
            return Detoured([lane.half_edges for lane in lanes], stuck)
    return Detoured([], stuck)


def _pushed(problem: HoleProblem, lane: _Lane, push: Hits) -> Array:
    """The lane's half-edges once it has given way to these holes."""
    if not np.isin(lane.half_edges >> 1, push.piece).any():
        return lane.half_edges
    lane.path = next_path(problem.sheets, [lane.path], push)[0]
    return problem.terminals.trimmed(lane.path.half_edges)


def _moved(problem: HoleProblem, lane: _Lane, route: Array) -> Hits | None:
    """Put the lane on this route. Gives the reach of what is new in it, if anything is."""
    if not len(new := route[~np.isin(route, lane.half_edges)]):
        lane.half_edges = route
        return None
    walk = problem.terminals.anchored(route).astype(np.int64)
    lifted = Path(walk, problem.sheets.along(walk))
    # A detour may pass the source on its other side, which would shift all the sheets after it.
    _, here, there = np.intersect1d(walk, lane.path.half_edges, return_indices=True)
    if len(here):
        shift = int(np.median(lane.path.sheets[there] - lifted.sheets[here]))
        lifted = Path(walk, lifted.sheets + shift)
    fresh = lifted[np.isin(walk, new)]
    hits = hits_from(problem, fresh.half_edges >> 1, fresh.sheets)
    lane.path, lane.half_edges = lifted[lifted.without_loops(problem.sheets)], route
    lane.barrier = np.append(lane.barrier, hits.piece)
    return hits


def _round_false_turns(drawing: Drawing, path: Array, shut: Array) -> Array:
    """The path with detours, clear of the shut pieces, round as many false turns as have one."""
    roads, index = drawing.roads, drawing.index
    for radius in _RADII:
        if not len(turns := roads.false_turns(path)):
            break
        points = drawing.points[drawing.tail[turns]]
        near = index.near_each(points, np.full(len(points), radius * index.leaf_length))[1]
        near = drawing.with_splits(distinct(near))[1]
        path = _cheapest(drawing, path, near[~np.isin(near, np.append(shut, roads.unreal))])
    return path


def _cheapest(drawing: Drawing, path: Array, pieces: Array) -> Array:
    """The way with the fewest false turns, and then the least length off the path."""
    tail = drawing.roads.tail
    half_edges = np.concatenate([path, 2 * pieces, 2 * pieces + 1])
    costs = norm(np.subtract(*drawing.segments(half_edges >> 1)))
    costs[: len(path)] *= _ON_PATH
    turns = np.flatnonzero(tail[path[:-1] ^ 1] != tail[path[1:]])
    leaves = np.append(tail[half_edges], tail[path[turns] ^ 1])
    enters = np.append(tail[half_edges ^ 1], tail[path[turns + 1]])
    costs = np.append(costs, np.full(len(turns), costs.sum()))

    order, nodes = np.argsort(leaves, kind="stable"), distinct(np.append(leaves, enters))
    first_arc = np.append(np.searchsorted(leaves[order], nodes), len(order))
    head, costs = find(nodes, enters[order])[1], costs[order]
    start, end = find(nodes, tail[[path[0], path[-1] ^ 1]])[1]
    walk = cheapest_walk(adjacency(first_arc, head, costs), start, np.array([end]), np.inf)
    if walk is None:
        return path
    step, arcs = entries_of(first_arc, np.append(start, walk[:-1]))
    onward = np.where(head[arcs] == walk[step], costs[arcs], np.inf)
    taken = order[arcs[least_in_groups(step, onward)]]
    return half_edges[taken[taken < len(half_edges)]]
