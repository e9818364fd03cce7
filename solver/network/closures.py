"""Which stretches of road a line runs along, and which lie within a polygon, in bulk."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ..base import polygons
from ..base.arrays import (
    NO_INDICES,
    Array,
    Columns,
    number_rows,
    ranges,
    run_starts,
    running_maximum,
)
from ..base.errors import LimitError
from ..base.geometry import NO_POINTS, between, cross, dot, norm, to_xy, unit
from ..base.limits import MAX_STRETCHES
from ..base.progress import Progress, keep_alive
from .edge_list import EdgeList
from .geojson import Contents
from .prepared import Prepared

# A road runs along a closed line if it stays this close, as a share of a typical edge's length,
# and heads the same way. Where a road lies much closer to the same stretch, only that one does.
_BESIDE = 0.01
_SAME_HEADING = np.cos(np.radians(25))
_MUCH_CLOSER = 4
# Segments are matched about this many typical edges' length at a time, which bounds the memory.
_BATCH_LENGTH = 200_000
_FEW_AREAS = 16


@dataclass(frozen=True)
class Stretches(Columns):
    """Parts of edges, each of which belongs to one numbered item."""

    item: Array
    edge: Array
    low: Array  # shares of the way along the edge
    high: Array

    def merged(self) -> Stretches:
        """Sorted by item, edge and share, with those of one item that overlap or touch made one."""
        if not len(self):
            return self
        found = self[np.lexsort((self.low, self.edge, self.item))]
        starts = run_starts(found.item, found.edge)
        reached = running_maximum(np.cumsum(starts), found.high)
        starts[1:] |= found.low[1:] > reached[:-1]
        return replace(found[starts], high=reached[np.roll(starts, -1)])


NO_STRETCHES = Stretches(NO_INDICES, NO_INDICES, np.zeros(0), np.zeros(0))


@dataclass(frozen=True)
class Segments(Columns):
    """The straight parts of lines or outlines, each of which belongs to one numbered item."""

    item: Array
    start: Array
    end: Array

    @classmethod
    def of(cls, item_of_line: Sequence[int], sizes: Sequence[int], points: Array) -> Segments:
        """From the points of lines laid end to end, and the number that each line has."""
        line = np.repeat(np.arange(len(sizes)), np.array(sizes, np.intp))
        row = np.flatnonzero((line[1:] == line[:-1]) & (points[1:] != points[:-1]))
        return cls(np.array(item_of_line, np.intp)[line[row]], points[row], points[row + 1])


@dataclass(frozen=True, eq=False)
class Closures:
    """Numbered items of lines and polygons, in the drawing's coordinates."""

    segments: Segments
    areas: dict[int, Any]  # of each item that has polygons, their union

    @classmethod
    def of(cls, items: Sequence[Contents]) -> Closures:
        """Number the items from 0."""
        areas = {n: union_of(item.areas) for n, item in enumerate(items) if item.areas}
        return cls(segments_of(items), areas)

    def stretches(self, network: Prepared, progress: Progress) -> Stretches:
        """What each item would close if it were the only one, merged."""
        share = 0.5 if self.areas else 1
        along = stretches_along(network, self.segments, progress=progress.part(0, share))[0]
        within = _stretches_within(network.roads, self.areas, progress.part(share, 1))
        return (along + within).merged()


def segments_of(items: Sequence[Contents]) -> Segments:
    """The segments of the lines of these items, which are numbered from 0."""
    numbers = [number for number, item in enumerate(items) for _ in item.lines]
    lines = [line for item in items for line in item.lines]
    return Segments.of(numbers, [len(line) for line in lines], np.concatenate([NO_POINTS, *lines]))


def union_of(areas: Sequence[Any]) -> Any:
    """The union of one or more valid polygons. The many parts of a flood need no overlay."""
    if len(areas) > _FEW_AREAS:
        whole = polygons.together(areas)
        keep_alive()
        if whole.is_valid:
            keep_alive()
            return whole
    return areas[0] if len(areas) == 1 else polygons.union(areas)


def typical_length(network: Prepared) -> float:
    """The median length of a sample of the edges that the network was made from."""
    roads = network.original.roads
    starts, ends = roads.segments(np.arange(0, len(roads), len(roads) // 1000 + 1))
    return float(np.median(norm(ends - starts)))


def stretches_along(
    network: Prepared,
    segments: Segments,
    reach: float | None = None,
    progress: Progress | None = None,
) -> tuple[Stretches, Array]:
    """The stretches of road that run along these segments, and how far aside each lies.

    They lie within `reach`, which by default is that of a closed line.
    """
    if not len(segments):
        return NO_STRETCHES, np.zeros(0)
    roads, typical, report = _with_closed(network), typical_length(network), progress or Progress()
    reach = _BESIDE * typical + network.tolerance if reach is None else reach
    found, offsets, count = [], [], 0
    for batch in _batches_by_length(segments, typical):
        report(batch.start / len(segments))
        some, offset = _matched(roads, segments[batch], reach)
        is_open = some.edge < len(network.roads)
        found.append(some[is_open])
        offsets.append(offset[is_open])
        count = _counted(count + len(found[-1]))
    return Stretches.chained(found), np.concatenate(offsets)


def _batches_by_length(segments: Segments, typical: float) -> Iterator[slice]:
    in_edges = 1 + norm(segments.end - segments.start) / max(typical, 1e-300)
    batch = np.cumsum(in_edges.clip(max=_BATCH_LENGTH)) // _BATCH_LENGTH
    bounds = [*np.flatnonzero(run_starts(batch)).tolist(), len(segments)]
    return map(slice, bounds, bounds[1:])


def _counted(count: int) -> int:
    if count > MAX_STRETCHES:
        raise LimitError(
            f"The lines and polygons cover more than {MAX_STRETCHES:,} segments of road, counting "
            "each as often as it is covered. List fewer, or smaller ones."
        )
    return count


def _with_closed(network: Prepared) -> EdgeList:
    """The roads, and then what was closed before, so that closing it again spares its neighbour."""
    roads, coordinates = network.roads, network.coordinates
    closed: list[Array] = []
    while network.edits:
        closed += (segments.reshape(-1, 2) for segments in network.edits.closed if len(segments))
        network = network.edits.before
    if not closed:
        return roads
    points = coordinates.points_in(np.concatenate(closed), "closed road")
    edges = len(roads.points) + np.arange(len(points)).reshape(-1, 2)
    return EdgeList(np.append(roads.points, points), np.vstack([roads.edges, edges]))


def _matched(roads: EdgeList, segments: Segments, reach: float) -> tuple[Stretches, Array]:
    """Project each nearby edge on each segment, and keep the part that lies beside it."""
    segment, edge = roads.near(segments.start, segments.end, reach)
    step = segments.end - segments.start
    heading, length = unit(step)[segment], norm(step)[segment]
    tail, head = (points - segments.start[segment] for points in roads.segments(edge))
    advance = dot(head - tail, heading)
    parallel = abs(advance) > _SAME_HEADING * norm(head - tail)
    segment, edge, heading, length, tail, head, advance = (
        column[parallel] for column in (segment, edge, heading, length, tail, head, advance)
    )
    level_with_ends = (np.array([np.zeros_like(length), length]) - dot(tail, heading)) / advance
    low, high = np.sort(level_with_ends, axis=0).clip(0, 1)
    stretch = between(tail, head, np.array([low, high]))
    offset = abs(cross(heading, stretch)).max(axis=0)
    # Rounding leaves slivers at both ends of a line: of the next road, and of its own last edge.
    sliver = np.minimum((2 * offset + reach / 100) / abs(advance), 0.25)
    rows = np.flatnonzero((offset <= reach) & (high - low > sliver))
    first, last = np.sort(dot(stretch, heading), axis=0)[:, rows]
    rows = rows[~_has_closer_road(segment[rows], first, last, offset[rows] - reach / 1000)]
    low, high = np.where(low < sliver, 0, low), np.where(high > 1 - sliver, 1, high)
    return Stretches(segments.item[segment], edge, low, high)[rows], offset[rows]


def _has_closer_road(segment: Array, first: Array, last: Array, offset: Array) -> Array:
    """Whether much closer roads cover most of each road's span along its segment.

    Only spans that overlap are compared, since one segment may run along a whole motorway.
    """
    order = np.lexsort((first, segment))
    after = np.arange(1, len(order) + 1)
    beyond = np.searchsorted((segment + 1j * first)[order], (segment + 1j * last)[order])
    earlier, later = (order[rows] for rows in ranges(after, (beyond - after).clip(min=0)))
    shared = np.minimum(last[earlier], last[later]) - first[later]
    covered = np.zeros(len(order))
    for own, other in ((earlier, later), (later, earlier)):
        is_closer = np.maximum(offset[other], 0) * _MUCH_CLOSER < offset[own]
        covered += np.bincount(own[is_closer], shared[is_closer], len(order))
    return 2 * covered > last - first


def _stretches_within(roads: EdgeList, areas: dict[int, Any], progress: Progress) -> Stretches:
    """Edges are cut where they cross an area's outline, and each part goes by its middle."""
    if not areas or not len(roads):
        return NO_STRETCHES
    outlines = _outlines(areas, progress.part(0, 0.3))
    crossed = _cut_at_outlines(roads, outlines, progress.part(0.3, 0.4))
    middles_of_parts = between(*roads.segments(crossed.edge), (crossed.low + crossed.high) / 2)
    nearby = roads.in_box(outlines.start, 0)
    middles = between(*roads.segments(nearby), 0.5)
    tree, report = cKDTree(to_xy(middles), balanced_tree=False), progress.part(0.4, 1)
    first_part = np.searchsorted(crossed.item, np.arange(max(areas) + 2))
    is_inside, whole, count = np.zeros(len(crossed), bool), [], 0
    for done, (item, area) in enumerate(areas.items()):
        report(done / len(areas))
        parts = slice(first_part[item], first_part[item + 1])
        rows = _in_bounds(tree, area)
        rows = rows[~np.isin(nearby[rows], crossed.edge[parts])]
        inside = polygons.contains(area, np.append(middles[rows], middles_of_parts[parts]))
        is_inside[parts] = inside[len(rows) :]
        whole.append(nearby[rows[inside[: len(rows)]]])
        count = _counted(count + len(whole[-1]))
    owner = np.repeat(np.array(list(areas), np.intp), [len(edges) for edges in whole])
    uncut = Stretches(owner, np.concatenate(whole), np.zeros(count), np.ones(count))
    return uncut + crossed[is_inside]


def _outlines(areas: dict[int, Any], progress: Progress) -> Segments:
    sides = []
    for done, area in enumerate(areas.values()):
        progress(done / len(areas))
        sides.append(polygons.sides(area))
    owner = np.repeat(np.array(list(areas), np.intp), [len(starts) for starts, _ in sides])
    return Segments(owner, *map(np.concatenate, zip(*sides)))


def _cut_at_outlines(roads: EdgeList, outlines: Segments, progress: Progress) -> Stretches:
    """The parts of each edge that an item's outline crosses, inside or not, sorted by item."""
    sample = roads.segments(np.arange(0, len(roads), len(roads) // 1000 + 1))
    found, count = [NO_STRETCHES], 0
    for batch in _batches_by_length(outlines, float(norm(sample[1] - sample[0]).mean())):
        progress(batch.start / len(outlines))
        side, edge, share = roads.crossings(outlines.start[batch], outlines.end[batch])
        found.append(Stretches(outlines.item[batch][side], edge, share, share))
        count = _counted(count + len(edge))
    cuts = Stretches.chained(found)
    edges = cuts[number_rows(cuts.item, cuts.edge)[1]]
    cuts += replace(edges, low=np.zeros(len(edges))) + replace(edges, low=np.ones(len(edges)))
    cuts = cuts[number_rows(cuts.item, cuts.edge, cuts.low)[1]]
    row = np.flatnonzero(~run_starts(cuts.item, cuts.edge))
    return replace(cuts[row - 1], high=cuts.low[row])


def _in_bounds(tree: cKDTree, area: Any) -> Array:
    """The tree's points in a square round the area."""
    west, south, east, north = area.bounds
    middle, half = [(west + east) / 2, (south + north) / 2], max(east - west, north - south) / 2
    return np.array(tree.query_ball_point(middle, half * 1.000001, p=np.inf), np.intp)
