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

from ...base.arrays import Array, batches, components, distinct, ranges
from ...base.geometry import between, nearest_share, norm
from ...model.hole import DiskBody, Hole
from .town_graph import TownGraph

# So many places on one node, all far from the box, are carried as one group.
_CROWD = 48
_FAR = 1e150
# A box cuts off all the places in it at once, but one of its holes does only a few of them.
_NEAR_SHARE = 0.05


class Tally:
    """What places weigh. An item is a place or, numbered after those, a group of earlier items."""

    def __init__(self, points: Array, weights: Array) -> None:
        self._count = len(points)
        self._points = np.append(points, _FAR)
        self._members: list[Array] = []
        self.weight = weights.astype(float)  # (items or more,)

    def reweighed(self, weights: Array) -> Tally:
        """The same items, with other weights for the places."""
        tally = Tally(self._points[:-1], np.append(weights, np.zeros(len(self._members))))
        tally._members = list(self._members)
        for group, members in enumerate(self._members, self._count):
            tally.weight[group] = tally.weight[members].sum()
        return tally

    def is_group(self, items: Array) -> Array:
        return items >= self._count

    def points(self, items: Array) -> Array:
        """Where each stands. A group is far from everything."""
        return self._points.take(items, mode="clip")

    def grouped(self, items: Array, starts: Array) -> Array:
        """Make a group of each run of items, and give its number."""
        groups = self._count + len(self._members) + np.arange(len(starts))
        self._members += np.split(items, starts[1:])
        if groups[-1] >= len(self.weight):
            self.weight = np.append(self.weight, np.zeros(len(self._members)))
        self.weight[groups] = np.add.reduceat(self.weight[items], starts)
        return groups

    def strike_off(self, items: Array, causes: Array) -> tuple[Array, Array]:
        """Take the weight off these items. Gives the places that had some, each with a cause."""
        found = []
        while True:
            weighty = np.flatnonzero(self.weight[items] > 0)
            items, first = np.unique(items[weighty], return_index=True)
            causes = causes[weighty[first]]
            self.weight[items] = 0
            single = int(np.searchsorted(items, self._count))
            found.append((items[:single], causes[:single]))
            if single == len(items):
                places, their_causes = map(np.concatenate, zip(*found))
                return places, their_causes
            members = [self._members[group - self._count] for group in items[single:].tolist()]
            items = np.concatenate(members)
            causes = np.repeat(causes[single:], list(map(len, members)))

    def places_in(self, items: Array) -> Array:
        """The places that these items hold, and that still have weight."""
        return distinct(self.reweighed(self.weight[: self._count]).strike_off(items, items)[0])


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

    def promise(self, tally: Tally) -> Array:
        """A guess at which boxes hold the worst holes: those on which far places depend."""
        box = np.repeat(np.arange(len(self)), np.diff(self.first_place))
        share = np.where(tally.is_group(self.place), 1, _NEAR_SHARE)
        return np.bincount(box, tally.weight[self.place] * share, len(self))


@dataclass(frozen=True)
class Quadtree:
    streets: TownGraph
    hole: Hole
    spared: float  # a hole that is nearer to a place than this does not count for it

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
        west, south, east, north = (side.take(edge) for side in self.streets.roads.boxes)
        extent, x, y = self.hole.body.extent, middles.real, middles.imag
        near = np.maximum(west - x, x - east) <= half.real + extent
        near &= np.maximum(south - y, y - north) <= half.imag + extent
        long = np.flatnonzero(east - west > half.real)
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
