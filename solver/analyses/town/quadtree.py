"""Boxes of hole centres, each with the roads as a hole centred in it sees them.

A box keeps the edges that some of its holes hit and others miss. Those that all of them hit are
deleted, and those that none hits are contracted. It also keeps the places that are left off the
target's node: no hole in the box can cut off any other. A part of a box starts from the box's
graph, so the graphs shrink as the boxes do. A box of no size is one hole, and its places are
exactly those that the hole cuts off. Nothing here needs the roads to be planar.

The graphs of many boxes stand side by side in one set of arrays, and are contracted in one call.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, batches, components, ranges
from ...base.geometry import between, nearest_share, norm
from ...model.hole import DiskBody, Hole
from .tally import Tally
from .town_graph import TownGraph

# So many places on one node, all far from the box, are carried as one group.
_CROWD = 48


@dataclass(frozen=True)
class Boxes:
    """Each box numbers its own nodes, from the target's, which is 0."""

    half: complex  # half the width and height of each
    middle: Array  # (boxes,)
    node_count: Array  # (boxes,)
    first_edge: Array  # (boxes + 1,)
    edge: Array  # (edge rows,) of the streets
    tail: Array  # (edge rows,) nodes
    head: Array
    first_place: Array  # (boxes + 1,)
    place: Array  # (place rows,) an item of the tally
    node: Array  # (place rows,)

    def __len__(self) -> int:
        return len(self.middle)

    @property
    def sizes(self) -> Array:
        """The rows of each box, which is what it costs to divide."""
        return np.diff(self.first_edge) + np.diff(self.first_place)

    def edge_rows(self, boxes: Array) -> tuple[Array, Array]:
        """For each edge of these boxes, the box's place in the list, and the edge's row."""
        return _rows(self.first_edge, boxes)

    def place_rows(self, boxes: Array) -> tuple[Array, Array]:
        return _rows(self.first_place, boxes)

    def weights(self, tally: Tally) -> Array:
        """For each box, the most that one of its holes can cut off."""
        box = np.repeat(np.arange(len(self)), np.diff(self.first_place))
        return np.bincount(box, tally.weight[self.place], len(self))


@dataclass(frozen=True)
class Quadtree:
    streets: TownGraph
    hole: Hole
    spared: float  # a hole that is nearer to a place than this does not count for it

    def root(self, nodes: Array) -> Boxes:
        """One box of all centres that matter. Item `i` of the tally stands at `nodes[i]`."""
        streets, count = self.streets, len(self.streets.points)
        number = np.arange(1, count + 1, dtype=np.int32)
        number[streets.goals] = 0
        x, y = streets.points.real, streets.points.imag
        low, high = complex(x.min(), y.min()), complex(x.max(), y.max())
        away = np.flatnonzero(number[nodes])
        return Boxes(
            (high - low) / 2 + self.hole.body.extent * (1.01 + 1.02j),
            np.array([(low + high) / 2]),
            np.array([count + 1]),
            np.array([0, len(streets.edges)]),
            np.arange(len(streets.edges)),
            number[streets.edges[:, 0]],
            number[streets.edges[:, 1]],
            np.array([0, len(away)]),
            away,
            number[nodes[away]],
        )

    def halves(self, boxes: Boxes, which: Array, tally: Tally) -> Boxes:
        """These boxes, each cut across its longer side."""
        half = boxes.half
        step = complex(half.real / 2) if half.real >= half.imag else 1j * half.imag / 2
        middles = (boxes.middle[which, None] + np.array([-step, step])).ravel()
        return self.parts(boxes, np.repeat(which, 2), middles, half - step, tally)

    def parts(
        self, boxes: Boxes, parent: Array, middles: Array, half: complex, tally: Tally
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
        at_risk = np.flatnonzero((node != goal[box]) & (tally.weight[place] > 0))
        box, place, node = box[at_risk], place[at_risk], node[at_risk]
        if abs(half) < self.spared:
            counted = norm(tally.points(place) - middles[box]) >= self.spared - abs(half)
            box, place, node = box[counted], place[counted], node[counted]
        if half:
            box, place, node = self._grouped(box, place, node, middles, half, tally)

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

    def _reach(self, edge: Array, middles: Array, half: complex) -> tuple[Array, Array]:
        """The rows whose edge no hole of the box hits, and those that some might and some not."""
        body, radius = self.hole.body, abs(half)
        if radius > 2 * body.extent:
            near = self._in_wide_reach(edge, middles, half)
            return np.flatnonzero(~near), np.flatnonzero(near)
        starts, ends = (points[edge] - middles for points in self.streets.segments)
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
        centres, spans = self.streets.boxes
        extent, off, span = self.hole.body.extent, centres[edge] - middles, spans[edge]
        near = abs(off.real) - span.real <= half.real + extent
        near &= abs(off.imag) - span.imag <= half.imag + extent
        long = np.flatnonzero(span.real > half.real / 2)
        starts, ends = (points[edge[long]] - middles[long] for points in self.streets.segments)
        distance = norm(between(starts, ends, nearest_share(0, starts, ends)))
        near[long] &= distance <= abs(half) + extent
        return near

    def _grouped(
        self, box: Array, place: Array, node: Array, middles: Array, half: complex, tally: Tally
    ) -> tuple[Array, Array, Array]:
        """Places on one node share their fate, once no hole of the box is near enough to spare."""
        rows = np.flatnonzero(np.bincount(node)[node] >= _CROWD)
        rows = rows[norm(tally.points(place[rows]) - middles[box[rows]]) > self.spared + abs(half)]
        rows = rows[np.bincount(node[rows])[node[rows]] >= _CROWD]
        if not len(rows):
            return box, place, node
        rows = rows[np.argsort(node[rows], kind="stable")]
        starts = np.flatnonzero(np.diff(node[rows], prepend=-1))
        place[rows[starts]] = tally.grouped(place[rows], starts)
        kept = np.ones(len(place), bool)
        kept[rows] = False
        kept[rows[starts]] = True
        return box[kept], place[kept], node[kept]


def _rows(first: Array, boxes: Array) -> tuple[Array, Array]:
    return ranges(first[boxes], first[boxes + 1] - first[boxes])
