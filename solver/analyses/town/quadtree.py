"""Boxes of hole centres, each with the roads as a hole centred in it sees them.

A box keeps the edges that some of its holes hit and others miss. Those that all of them hit are
deleted, and those that none hits are contracted. It also keeps the places that are left off the
target's node: no hole in the box can cut off any other. A part of a box starts from the box's
graph, so the graphs shrink as the boxes do. A box of no size is one hole, and its places are
exactly those that the hole cuts off. Nothing here needs the roads to be planar.

The graphs of many boxes stand side by side in one set of arrays, and are contracted in one call.
"""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from ...base.arrays import Array, batches, components, entries_of, find, paired
from ...base.geometry import between, nearest_share, norm
from ...model.hole import DiskBody, Hole
from .place_graph import PlaceGraph
from .weights import Weights

# So many places on one node, all far from the box, are carried as one group.
_LEAST_GROUP = 48
# A box cuts off all the places in it at once, but one of its holes does only a few of them.
_NEAR_SHARE = 0.05


@dataclass(frozen=True)
class Boxes:
    """Each box numbers its own nodes, from the target's, which is 0."""

    half: complex  # half the width and height of each
    middle: Array  # (boxes,)
    node_count: Array  # (boxes,)
    first_edge: Array  # (boxes + 1,)
    edge: Array  # (edge rows,) of the graph
    tail: Array  # (edge rows,) nodes
    head: Array
    first_place: Array  # (boxes + 1,)
    place: Array  # (place rows,) an item of the `Weights`
    node: Array  # (place rows,)

    def __len__(self) -> int:
        return len(self.middle)

    @property
    def sizes(self) -> Array:
        """The rows of each box, which is what it costs to divide."""
        return np.diff(self.first_edge) + np.diff(self.first_place)

    @classmethod
    def chained(cls, several: list[Boxes]) -> Boxes:
        """Boxes of one size, in one set of arrays."""
        if len(several) == 1:
            return several[0]

        def joined(name: str) -> Array:
            columns = [getattr(boxes, name) for boxes in several]
            if name.startswith("first_"):
                return np.cumsum(np.concatenate([[0], *map(np.diff, columns)]))
            return np.concatenate(columns)

        return cls(several[0].half, *(joined(column.name) for column in fields(cls)[1:]))

    def only(self, which: Array) -> Boxes:
        (edge_box, edges), (place_box, places) = self.edge_rows(which), self.place_rows(which)
        bounds = np.arange(len(which) + 1)
        return Boxes(
            self.half,
            self.middle[which],
            self.node_count[which],
            np.searchsorted(edge_box, bounds),
            self.edge[edges],
            self.tail[edges],
            self.head[edges],
            np.searchsorted(place_box, bounds),
            self.place[places],
            self.node[places],
        )

    def edge_rows(self, boxes: Array) -> tuple[Array, Array]:
        """For each edge of these boxes, the box's place in the list, and the edge's row."""
        return entries_of(self.first_edge, boxes)

    def place_rows(self, boxes: Array) -> tuple[Array, Array]:
        return entries_of(self.first_place, boxes)

    def bounds(self, weights: Weights, which: Array | None = None, slack: float = 0) -> Array:
        """For each box, the most that one of its holes can cut off, or one `slack` further out.

        If only some boxes are asked about, the others get 0.
        """
        if which is None:
            box, place = np.repeat(np.arange(len(self)), np.diff(self.first_place)), self.place
        else:
            box, row = self.place_rows(which)
            box, place = which[box], self.place[row]
        most = weights.at_most(place, self.middle[box], abs(self.half) + slack)
        return np.bincount(box, most, len(self))

    def priority(self, weights: Weights) -> Array:
        """A guess at which boxes hold the worst holes: those on which far places depend."""
        box = np.repeat(np.arange(len(self)), np.diff(self.first_place))
        share = np.where(weights.is_group(self.place), 1, _NEAR_SHARE)
        return np.bincount(box, weights.weight[self.place] * share, len(self))


@dataclass(frozen=True)
class Quadtree:
    """Divides boxes, and contracts their graphs."""

    graph: PlaceGraph
    hole: Hole
    nodes: Array  # of the graph, where each item of the weights stands
    # Rounding snaps a place a hair beside a vertex. If the place counts, it shares that one's fate.
    twins: Array

    def halves(self, boxes: Boxes, which: Array, weights: Weights) -> Boxes:
        """These boxes, each cut across its longer side."""
        half = boxes.half
        step = complex(half.real / 2) if half.real >= half.imag else 1j * half.imag / 2
        middles = (boxes.middle[which, None] + np.array([-step, step])).ravel()
        return self.parts(boxes, np.repeat(which, 2), middles, half - step, weights)

    def parts(
        self, boxes: Boxes, parent: Array, middles: Array, half: complex, weights: Weights
    ) -> Boxes:
        """Smaller boxes, each inside its parent."""
        counts = boxes.node_count[parent]
        first_node = (np.cumsum(counts) - counts).astype(np.int32)
        box, row = boxes.edge_rows(parent)
        edge, offset = boxes.edge[row], first_node[box]
        tail, head = boxes.tail[row] + offset, boxes.head[row] + offset
        missed, doubtful = self._reach(edge, middles[box], half)
        label = components(np.column_stack([tail[missed], head[missed]]), int(counts.sum()))
        tail, head = label[tail[doubtful]], label[head[doubtful]]
        open_ = np.flatnonzero(tail != head)
        tail, head, kept = tail[open_], head[open_], doubtful[open_]
        edge, edge_box = edge[kept], box[kept]

        goal = label[first_node]
        box, row = boxes.place_rows(parent)
        place, node = boxes.place[row], label[boxes.node[row] + first_node[box]]
        at_risk = np.flatnonzero((node != goal[box]) & (weights.weight[place] > 0))
        box, place, node = box[at_risk], place[at_risk], node[at_risk]
        if abs(half) < weights.zone.extent:
            counted = weights.may_count(place, middles[box], abs(half))
            if half and weights.zone.is_hole:
                ends = np.column_stack([tail, head]) == goal[edge_box, None]
                safe = self._served_or_inside(edge, edge_box, ends, middles, half, weights)
                for nodes in (self.nodes, self.twins):
                    rows = np.flatnonzero(counted & ~weights.is_group(place))
                    counted[rows] = ~find(safe, paired(box[rows], nodes[place[rows]]))[0]
            box, place, node = box[counted], place[counted], node[counted]
        if half:
            box, place, node = self._grouped(box, place, node, middles, half, weights)

        # Labels rise with the first node that has them, so each box's start with its target's.
        used = np.zeros(len(label), bool)
        used[goal] = used[tail] = used[head] = used[node] = True
        number = np.cumsum(used, dtype=np.int32)
        zero, bounds = number[goal], np.arange(len(parent) + 1)
        return Boxes(
            half,
            middles,
            np.diff(zero, append=number[-1] + 1),
            np.searchsorted(edge_box, bounds),
            edge,
            number[tail] - zero[edge_box],
            number[head] - zero[edge_box],
            np.searchsorted(box, bounds),
            place,
            number[node] - zero[box],
        )

    def _served_or_inside(
        self,
        edge: Array,
        box: Array,
        is_served: Array,
        middles: Array,
        half: complex,
        weights: Weights,
    ) -> Array:
        """Each box `paired` with the nodes that keep a route unless the hole covers them, sorted.

        Such a node has an edge that leads away from the hole, to an end that `is_served`, (k, 2).
        Without this, every box on the circle of holes that just reach a place would count it.
        """
        row, end = np.nonzero(is_served)
        node, served = self.graph.edges[edge[row], 1 - end], self.graph.edges[edge[row], end]
        box, points = box[row], self.graph.points[node]
        steps = self.graph.points[served] - points
        is_safe = weights.zone.leads_away(points - middles[box], steps, abs(half))
        return np.sort(paired(box[is_safe], node[is_safe]))

    def _reach(self, edge: Array, middles: Array, half: complex) -> tuple[Array, Array]:
        """The rows whose edge no hole of the box hits, and those that some might and some not."""
        body, radius = self.hole.body, abs(half)
        if radius > 2 * body.extent:
            near = self._in_wide_reach(edge, middles, half)
            return np.flatnonzero(~near), np.flatnonzero(near)
        starts, ends = (points[edge] - middles for points in self.graph.segments)
        distance = norm(between(starts, ends, nearest_share(0, starts, ends)))
        near, sure = distance <= body.extent + radius, distance <= body.extent - radius
        if not isinstance(body, DiskBody):
            rows = np.flatnonzero(near)
            for batch in batches(len(rows), 2**18 // len(body.corners)):
                some = rows[batch]
                near[some] = body.touch(starts[some], ends[some], radius)[0]
                sure[some] = body.touch(starts[some], ends[some], -radius)[0]
        return np.flatnonzero(~near), np.flatnonzero(near & ~sure)

    def _in_wide_reach(self, edge: Array, middles: Array, half: complex) -> Array:
        """For a box much larger than a hole, bounding boxes tell nearly as much as distances."""
        west, south, east, north = (side.take(edge) for side in self.graph.roads.boxes)
        extent, x, y = self.hole.body.extent, middles.real, middles.imag
        near = np.maximum(west - x, x - east) <= half.real + extent
        near &= np.maximum(south - y, y - north) <= half.imag + extent
        long = np.flatnonzero(east - west > half.real)
        starts, ends = (points[edge[long]] - middles[long] for points in self.graph.segments)
        distance = norm(between(starts, ends, nearest_share(0, starts, ends)))
        near[long] &= distance <= abs(half) + extent
        return near

    def _grouped(
        self, box: Array, place: Array, node: Array, middles: Array, half: complex, weights: Weights
    ) -> tuple[Array, Array, Array]:
        """Places on one node share their fate, once they count for every hole of the box."""
        rows = np.flatnonzero(np.bincount(node)[node] >= _LEAST_GROUP)
        rows = rows[weights.is_far(place[rows], middles[box[rows]], abs(half))]
        rows = rows[np.bincount(node[rows])[node[rows]] >= _LEAST_GROUP]
        if not len(rows):
            return box, place, node
        rows = rows[np.argsort(node[rows], kind="stable")]
        starts = np.flatnonzero(np.diff(node[rows], prepend=-1))
        place[rows[starts]] = weights.grouped(place[rows], starts)
        kept = np.ones(len(place), bool)
        kept[rows] = False
        kept[rows[starts]] = True
        return box[kept], place[kept], node[kept]
