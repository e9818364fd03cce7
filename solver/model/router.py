"""Shortest real routes between one source and target.

Arc costs are reduced by the straight-line distance to the target, which turns Dijkstra's search
into A*: with a limit, it visits only the nodes that a route so short could pass. Where that is most
of them, the plain search is quicker, since its front is short and stays in the cache.
"""

from __future__ import annotations

import time
from functools import cached_property, reduce

import numpy as np

from ..base.arrays import Array, adjacency
from ..base.geometry import norm, smallest_circle
from ..drawing.layout import Layout
from ..drawing.road_graph import cheapest_walk

_FAR = 1e300
_FEW_ENDS = 16
_SAMPLES = 1000
_WORTH_AIMING = 0.8  # the most nodes that A* may visit, as a share of those of the plain search


class Router:
    def __init__(self, drawing: Layout, starts: Array, ends: Array) -> None:
        self._drawing, self._ends = drawing, ends
        roads = drawing.roads
        points = drawing.points[roads.place]
        ahead = _distances(points, points[ends])
        tail, head = roads.tail[0::2], roads.tail[1::2]
        self.lengths = norm(points[head] - points[tail])
        gain = ahead[tail] - ahead[head]
        self._direct = float(ahead[starts].min())
        # Searches begin at a hub, one past the last node, which leads to each of the starts.
        self._hub, self._head = len(points), np.append(roads.head, starts.astype(np.int32))
        self._first_arc = np.append(roads.first_arc, np.int32(len(self._head)))
        self._aimed = self._arc_costs(gain, ahead[starts] - self._direct)
        sample = slice(None, None, len(points) // _SAMPLES + 1)
        self._behind, self._ahead = _distances(points[sample], points[starts]), ahead[sample].copy()

    @cached_property
    def _plain(self) -> Array:
        return self._arc_costs(0, np.zeros(len(self._head) - len(self._drawing.roads.head)))

    def _arc_costs(self, gain: Array | float, from_hub: Array) -> Array:
        roads = self._drawing.roads
        costs = np.append(np.full(len(roads.head), np.inf), from_hub)
        costs[roads.arc[0::2]] = np.maximum(self.lengths - gain, 0)
        costs[roads.arc[1::2]] = np.maximum(self.lengths + gain, 0)
        costs[roads.arcs_of(roads.unreal)] = np.inf
        return costs

    def length(self, path: Array) -> float:
        return float(self.lengths[path >> 1].sum())

    def no_longer_than(self, route: Array, shut: Array) -> Array:
        """The shortest route round the shut pieces, given one that avoids them."""
        shorter = self.shortest(shut, self.length(route) * (1 - 1e-9))
        return route if shorter is None else shorter

    def shortest(
        self, shut: Array, limit: float = _FAR, crossing_cost: float = np.inf
    ) -> Array | None:
        """The cheapest route round the shut pieces, if one costs no more than the limit."""
        if limit < self._direct * (1 - 1e-9):
            return None
        roads = self._drawing.roads
        visits = np.sum(self._behind + self._ahead <= limit), np.sum(self._behind <= limit)
        if visits[0] <= _WORTH_AIMING * visits[1]:
            costs, limit = self._aimed.copy(), max(limit - self._direct, 0)
        else:
            costs = self._plain.copy()
        costs[roads.arcs_of(shut)] = np.inf
        costs[roads.crossing_arcs] = crossing_cost
        time.sleep(0)  # the search holds the GIL, so let a waiting window have it first
        graph = adjacency(self._first_arc, self._head, costs)
        nodes = cheapest_walk(graph, self._hub, self._ends, limit)
        return None if nodes is None else roads.half_edges(nodes)


def _distances(points: Array, ends: Array) -> Array:
    """From each point to the nearest end, or for many ends, to a circle round them."""
    if len(ends) <= _FEW_ENDS:
        return reduce(np.minimum, (norm(points - end) for end in ends))
    middle, radius = smallest_circle(ends)
    return np.maximum(norm(points - middle) - radius, 0)
