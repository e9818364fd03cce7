"""Shortest real routes between one source and target.

Arc costs are reduced by the straight-line distance to the target, which turns Dijkstra's search
into A*: with a limit, it visits only the nodes that a route so short could pass.
"""

from __future__ import annotations

import time

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ..base.arrays import Array, adjacency
from ..base.geometry import norm
from ..drawing.drawing import Drawing
from ..drawing.road_graph import trace

_FAR = 1e300


class Router:
    def __init__(self, drawing: Drawing, start: int, end: int) -> None:
        self._drawing, self._start, self._end = drawing, start, end
        roads = drawing.roads
        points = drawing.points[roads.place]
        ahead = norm(points - points[end])
        tail, head = roads.tail[0::2], roads.tail[1::2]
        self.lengths = norm(points[head] - points[tail])
        gain = ahead[tail] - ahead[head]
        self._direct = float(ahead[start])
        self._costs = np.full(len(roads.head), np.inf)
        self._costs[roads.arc[0::2]] = np.maximum(self.lengths - gain, 0)
        self._costs[roads.arc[1::2]] = np.maximum(self.lengths + gain, 0)

    def length(self, path: Array) -> float:
        return float(self.lengths[path >> 1].sum())

    def no_longer_than(self, route: Array, shut: Array) -> Array:
        """The shortest route round the shut pieces, given one that avoids them."""
        shorter = self.shortest(shut, self.length(route) * (1 - 1e-9))
        return route if shorter is None else shorter

    def shortest(
        self,
        shut: Array,
        limit: float = _FAR,
        ramp_cost: float = np.inf,
        tolls: Array | None = None,
    ) -> Array | None:
        """The cheapest route round the shut pieces, if one costs no more than the limit.

        `tolls` holds a further cost for each piece.
        """
        if limit < self._direct * (1 - 1e-9):
            return None
        roads = self._drawing.roads
        costs = self._costs.copy() if tolls is None else self._costs + tolls[roads.half_edge >> 1]
        costs[roads.arcs_of(shut)] = np.inf
        costs[roads.ramps] = ramp_cost
        time.sleep(0)  # the search holds the GIL, so let a waiting window have it first
        predecessor = dijkstra(
            adjacency(roads.first_arc, roads.head, costs),
            indices=self._start,
            return_predecessors=True,
            limit=max(limit - self._direct, 0),
        )[1]
        if predecessor[self._end] < 0:
            return None
        return roads.half_edges(trace(predecessor, self._end))
