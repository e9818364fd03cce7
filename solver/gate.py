"""A few roads on which the cut depends, with all the rest of the network shrunk to points."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from .arrays import Array, components, distinct
from .plane import between, nearest_share, norm
from .problem import Problem


class Gate:
    def __init__(self, problem: Problem, holes: Array, pieces: Array) -> None:
        """The gate is those of the pieces that the holes leave standing."""
        roads, self._body = problem.drawing.roads, problem.hole.body
        standing = np.ones(len(problem.drawing.edge), bool)
        standing[problem.destroyed(holes)] = False
        self.pieces = distinct(pieces[standing[pieces]])
        standing[pieces] = False
        ends = roads.tail.reshape(-1, 2)
        label = components(ends[standing], len(roads.place))
        terminals = [problem.terminals.start, problem.terminals.end]
        labels, node = np.unique(
            label[np.append(terminals, ends[self.pieces])], return_inverse=True
        )
        self._count, self._terminals, self._ends = len(labels), node[:2], node[2:].reshape(-1, 2)
        self._segments = problem.drawing.segments(self.pieces)

    def shuts(self, centre: complex, spare: float = 0) -> bool:
        """Whether a hole here cuts the gate, even if it shrinks by `spare`."""
        return self._cut_by(self._depths(centre) >= spare)

    def spare(self, centre: complex) -> float:
        """By how much a hole that cuts the gate could shrink."""
        depths = self._depths(centre)
        levels = np.sort(np.append(0, depths[depths > 0]))
        while len(levels) > 1:
            half = len(levels) // 2
            levels = levels[half:] if self._cut_by(depths >= levels[half]) else levels[:half]
        return float(levels[0])

    def narrowest(self, centres: Array) -> Array:
        """The fewest pieces that cut the gate; among equals, those nearest to these centres."""
        nearest = np.full(len(self.pieces), np.inf)
        for centre in centres:
            foot = between(*self._segments, nearest_share(centre, *self._segments))
            nearest = np.minimum(nearest, norm(foot - centre))
        cost = np.tile(1000 + 500 * nearest / self._body.extent, 2).astype(np.int32)
        arcs = self._ends.T.ravel(), self._ends[:, ::-1].T.ravel()
        capacity = coo_matrix((cost, arcs), shape=(self._count,) * 2).tocsr()
        result = maximum_flow(capacity, *self._terminals.tolist())
        flow = (
            result.flow if hasattr(result, "flow") else result.residual
        )  # its name before SciPy 1.8
        inside = np.zeros(self._count, bool)
        inside[breadth_first_order(capacity > flow, self._terminals[0], True, False)] = True
        return self.pieces[inside[self._ends[:, 0]] != inside[self._ends[:, 1]]]

    def _depths(self, centre: complex) -> Array:
        starts, ends = (points - centre for points in self._segments)
        hit, share = self._body.touch(starts, ends)
        return np.where(hit, np.maximum(-self._body.excess(between(starts, ends, share)), 0), -1)

    def _cut_by(self, destroyed: Array) -> bool:
        source, target = components(self._ends[~destroyed], self._count)[self._terminals]
        return bool(source != target)


def roads_cut(problem: Problem, centres: Array) -> list[Array]:
    """For each hole of a cut, the few edges that it has to destroy, nearest first."""
    if not len(centres):
        return []
    needed = Gate(problem, centres[:0], problem.destroyed(centres)).narrowest(centres)
    starts, ends = problem.drawing.segments(needed)
    edges = []
    for centre in centres:
        hit, share = problem.hole.hits(centre, starts, ends)
        order = np.argsort(norm(between(starts, ends, share) - centre)[hit], kind="stable")
        edges.append(np.array(list(dict.fromkeys(problem.drawing.edge[needed[hit][order]])), int))
    return edges
