"""Put points on their nearest roads."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import (
    NO_INDICES,
    Array,
    Columns,
    batches,
    distinct_pairs,
    find,
    inverse,
    least_in_groups,
    run_starts,
)
from ..base.geometry import between, nearest_share, norm
from ..base.progress import paced
from ..base.tolerances import SAME_VERTEX
from ..drawing.drawing import Drawing
from .edge_list import EdgeList

_BATCH = 2048


@dataclass(frozen=True)
class Locations(Columns):
    """Points that have been snapped to roads."""

    edge: Array  # -1 where the road has been closed
    share: Array  # of the way along the edge; exactly 0 or 1 only at a vertex
    vertex: Array  # -1 between vertices
    point: Array

    @classmethod
    def on(cls, roads: EdgeList, edge: Array, share: Array) -> Locations:
        vertex = np.where((share == 0) | (share == 1), roads.edges[edge, share.astype(np.intp)], -1)
        point = np.where(vertex >= 0, roads.points[vertex], between(*roads.segments(edge), share))
        return cls(edge, share, vertex, point)


@dataclass(frozen=True)
class Snapper:
    roads: EdgeList
    penalty: Array | None  # (m,) added to the distance from each edge
    slack: float  # a place this close to a vertex is that vertex

    def by_index(self, drawing: Drawing, points: Array) -> Locations:
        """For any number of points, given the drawing of these roads."""
        edge, share = np.full(len(points), -1, np.intp), np.zeros(len(points))
        if len(points) > _BATCH:
            edge, share = self._at_vertices(points)
        waiting = np.flatnonzero(edge < 0)
        for batch in batches(len(waiting), _BATCH):
            some = points[waiting[batch]]
            row, piece = drawing.index.near_each(some)
            found = self._best(some, row, drawing.edge[piece])
            if self.penalty is not None and self.penalty[found[0]].any():
                row, piece = drawing.index.near_each(some, self._costs(some, found[0])[1])
                found = self._best(some, row, drawing.edge[piece])
            edge[waiting[batch]], share[waiting[batch]] = found
        return Locations.on(self.roads, edge, share)

    def by_boxes(self, points: Array) -> Locations:
        """For a few points, with no need of a drawing."""
        rows, edges = [NO_INDICES], [NO_INDICES]
        sample = np.arange(0, len(self.roads), len(self.roads) // 2000 + 1)
        for row, point in enumerate(paced(points)):
            bound = self._costs(np.full(len(sample), point), sample)[1].min()
            edges.append(self.roads.in_box(points[[row]], 1.001 * float(bound) + 2 * self.slack))
            rows.append(np.full(len(edges[-1]), row))
        return Locations.on(self.roads, *self._best(points, *map(np.concatenate, (rows, edges))))

    def _costs(self, points: Array, edge: Array) -> tuple[Array, Array]:
        """The nearest share of each edge, and its distance with the penalty."""
        start, end = self.roads.segments(edge)
        share = nearest_share(points, start, end)
        distance = norm(between(start, end, share) - points)
        return share, distance if self.penalty is None else distance + self.penalty[edge]

    def _best(self, points: Array, row: Array, edge: Array) -> tuple[Array, Array]:
        """Each point's place on one of its edges. A vertex wins over a road that is as close."""
        row, edge = distinct_pairs(row, edge)
        share, cost = self._costs(points[row], edge)
        best = least_in_groups(row, cost)
        start, end = self.roads.segments(edge)
        foot = between(start[best], end[best], share[best])
        off = norm(np.column_stack([start, end]) - foot[row, None])
        if self.penalty is not None:
            off[self.penalty[edge] > self.penalty[edge[best]][row]] = np.inf
        nearest = least_in_groups(np.repeat(row, 2), off.ravel())
        at_vertex = off.ravel()[nearest] <= self.slack + SAME_VERTEX * norm(end - start)[best]
        return (
            edge[np.where(at_vertex, nearest >> 1, best)],
            np.where(at_vertex, nearest & 1, share[best].clip(1e-15, 1 - 1e-15)),
        )

    def _at_vertices(self, points: Array) -> tuple[Array, Array]:
        """The places of the points that stand on exactly one vertex; the edge is -1 for others."""
        roads = self.roads
        order = np.argsort(roads.points)
        first = run_starts(roads.points[order])
        alone = order[first & np.roll(first, -1)]
        half_edge = np.full(len(roads.points), -1, np.intp)
        usable = np.arange(2 * len(roads))
        if self.penalty is not None:
            usable = usable[np.repeat(self.penalty == 0, 2)]
        half_edge[roads.edges.ravel()[usable]] = usable
        in_turn = np.argsort(points.real)  # so that the search reads memory in order
        found, place = find(roads.points[alone], points[in_turn])
        half_edge = np.where(found, half_edge[np.append(alone, 0)[place]], -1)[inverse(in_turn)]
        return half_edge >> 1, (half_edge & 1).astype(float)
