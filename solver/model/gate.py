"""A few roads on which the cut depends, with all the rest of the network shrunk to points."""

from __future__ import annotations

from copy import copy
from typing import Callable

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from ..base.arrays import NO_INDICES, Array, components, distinct
from ..base.geometry import between, distance_to
from ..drawing.road_graph import trace
from .query import Problem

# Says of some pieces which are bridges or tunnels: a reader would rather hear of those.
Favour = Callable[[Array], Array]


class Gate:
    def __init__(self, problem: Problem, holes: Array, pieces: Array) -> None:
        """The gate is those of the pieces that the holes leave standing."""
        roads, self._body = problem.drawing.roads, problem.hole.body
        standing = np.ones(len(problem.drawing.edge), bool)
        standing[problem.destroyed(holes)] = standing[roads.unreal] = False
        self.pieces = distinct(pieces[standing[pieces]])
        standing[pieces] = False
        ends, sets = roads.tail.reshape(-1, 2), (problem.terminals.starts, problem.terminals.ends)
        as_one = [np.column_stack([nodes, np.roll(nodes, 1)]) for nodes in sets]
        label = components(np.vstack([ends[standing], *as_one]), len(roads.place))
        labels, node = np.unique(
            label[np.append([nodes[0] for nodes in sets], ends[self.pieces])], return_inverse=True
        )
        self._count, self._terminals, self._ends = len(labels), node[:2], node[2:].reshape(-1, 2)
        self._segments = problem.drawing.segments(self.pieces)

    def without(self, pieces: Array) -> Gate:
        """The gate once these pieces are destroyed."""
        gate, standing = copy(self), ~np.isin(self.pieces, pieces)
        gate.pieces, gate._ends = self.pieces[standing], self._ends[standing]
        gate._segments = self._segments[0][standing], self._segments[1][standing]
        return gate

    def shuts(self, centre: complex, spare: float) -> bool:
        """Whether a hole here cuts the gate, even if it shrinks by `spare`."""
        return self.cut_by(self._depths(centre) >= spare)

    def spare(self, centre: complex) -> float:
        """By how much a hole that cuts the gate could shrink."""
        depths = self._depths(centre)
        levels = np.sort(np.append(0, depths[depths > 0]))
        while len(levels) > 1:
            half = len(levels) // 2
            levels = levels[half:] if self.cut_by(depths >= levels[half]) else levels[:half]
        return float(levels[0])

    def way_past(self, centres: Array, spares: Array) -> tuple[Array, Array] | None:
        """The starts and ends of pieces by which a route passes these holes, each shrunk by its
        spare, if any route does.
        """
        is_missed = [self._depths(centre) < spare for centre, spare in zip(centres, spares)]
        standing = np.flatnonzero(np.all(is_missed, axis=0))
        # Each piece is a node of its own, between the two that it joins.
        middles = np.tile(self._count + np.arange(len(standing)), 2)
        arcs, size = (self._ends[standing].T.ravel(), middles), self._count + len(standing)
        graph = coo_matrix((np.ones(len(middles)), arcs), shape=(size, size))
        source, target = self._terminals.tolist()
        before = breadth_first_order(graph.tocsr(), source, directed=False)[1]
        if source != target and before[target] < 0:
            return None
        way = standing[trace(before, target)[1::2] - self._count]
        return self._segments[0][way], self._segments[1][way]

    def needed_by(self, centre: complex, is_favoured: Favour | None = None) -> Array | None:
        """A few pieces that a hole here hits and that cut the gate, or None if it does not cut."""
        hit = self._depths(centre) >= 0
        node = np.unique(components(self._ends[~hit], self._count), return_inverse=True)[1]
        source, target = node[self._terminals].tolist()
        if source == target:
            return None
        starts, ends = (points[hit] for points in self._segments)
        distance = distance_to(centre, starts, ends)
        cost = 1000 + 500 * distance / self._body.extent
        if is_favoured:
            cost[is_favoured(self.pieces[hit])] /= 10
        return self.pieces[hit][_cheapest_cut(node[self._ends[hit]], cost, source, target)]

    def _depths(self, centre: complex) -> Array:
        starts, ends = (points - centre for points in self._segments)
        hit, share = self._body.touch(starts, ends)
        return np.where(hit, np.maximum(-self._body.excess(between(starts, ends, share)), 0), -1)

    def cut_by(self, destroyed: Array) -> bool:
        """`destroyed` is true for some of `pieces`."""
        source, target = components(self._ends[~destroyed], self._count)[self._terminals]
        return bool(source != target)


def roads_cut(problem: Problem, centres: Array, is_favoured: Favour | None = None) -> list[Array]:
    """For each hole of a cut, the few pieces that it has to destroy, nearest first."""
    if not len(centres):
        return []
    hit = [problem.hit_by(centre)[0] for centre in centres]
    gate = Gate(problem, centres[:0], np.concatenate(hit))
    needed: list[Array] = []
    for i, centre in enumerate(centres):
        gone = np.concatenate([NO_INDICES, *needed, *hit[i + 1 :]])
        pieces = gate.without(gone).needed_by(centre, is_favoured)
        pieces = hit[i] if pieces is None else pieces
        distance = distance_to(centre, *problem.drawing.segments(pieces))
        needed.append(pieces[np.argsort(distance, kind="stable")])
    return needed


def _cheapest_cut(ends: Array, costs: Array, source: int, target: int) -> Array:
    """Which of these undirected edges make the cheapest cut."""
    count = max(int(ends.max(initial=0)), source, target) + 1
    arcs = ends.T.ravel(), ends[:, ::-1].T.ravel()
    capacity = coo_matrix((np.tile(costs, 2).astype(np.int32), arcs), shape=(count, count)).tocsr()
    result = maximum_flow(capacity, source, target)
    flow = result.flow if hasattr(result, "flow") else result.residual  # its name before SciPy 1.8
    inside = np.zeros(count, bool)
    inside[breadth_first_order(capacity > flow, source, return_predecessors=False)] = True
    return inside[ends[:, 0]] != inside[ends[:, 1]]
