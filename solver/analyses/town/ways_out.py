"""Where roads leave a town, also if they were clipped at its boundary. Lengths are in metres.

Data is clipped in three ways, and each leaves its own trace. A road is cut on the boundary; or it
is kept whole, and pokes out; or it ends at its last junction inside, where only its class tells
that it must go on. A street that merely ends near the boundary is none of these.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...base import polygons
from ...base.arrays import NO_INDICES, Array, components, first_rows
from ...base.geometry import close_pairs, dot, norm, to_xy, unit
from ...network.edge_list import EdgeList, Revision
from ...network.geojson import read_item
from ...network.network import Network

_ON_IT = 0.5  # a road that ends this near to the boundary was cut there
_STEP_IN = 1.0  # from the boundary to a way out, which a route so reaches first
_DOUBTFUL = 25.0  # a dead end this near to the boundary may have been clipped
_BLOCK = 200.0  # from a road's last junction to the boundary, at most
_BLOCK_OF_PRIMARY = 400.0
_BLOCK_PAST_MAIN_ROAD = 50.0  # main roads often do end on each other
_PRIMARY = 3  # the rank of a primary road
_SPUR = 2000.0  # with less road than this, and none of it main, a part outside may lead nowhere
_BEYOND_SPUR = 10  # it does, if the data holds another part outside that is so many times longer
_CLIPPED = 0.02  # with less than this share of its length outside, a layer may have been clipped
_STRAIGHT_ON = np.cos(np.radians(35))


class RoadKinds(NamedTuple):
    """For each of the caller's edges."""

    rank: Array  # from 0 for a minor road to 4 for a motorway
    is_link: Array  # a slip road
    name: Array  # a number for each name, and -1 for none


@dataclass(frozen=True, eq=False)
class WaysOut:
    """Coordinates are the network's."""

    points: Array  # (k, 2) on the roads
    edge: Array  # (k,) the caller's edge that each lies on
    is_sure: Array  # (k,) the others are dead ends at the boundary, for all that the data shows
    crossings: Array  # (c, 2) where roads that lead on cross the boundary
    crossed: Array  # (c,) the caller's edge of each
    town: Any  # the polygons, grown to hold the roads that only stray beyond them
    has_roads_outside: bool  # of `town`


def ways_out(network: Network, boundary: Any, kinds: RoadKinds) -> WaysOut:
    """Find where roads leave some polygons, or did before they were clipped."""
    prepared = network._prepared
    given = read_item(boundary, "boundary", ("polygon",), prepared.coordinates).areas
    area = polygons.union(given).buffer(_ON_IT, join_style=2)  # it closes slivers, too
    split = _SplitRoads(prepared.roads, area, RoadKinds(*(k[prepared.given_edge] for k in kinds)))

    leads_on = split.leads_on()
    leaving, entering = split.crossings()
    is_through = leads_on[leaving >> 1]
    is_listed = is_through | split.has_dead_end[leaving >> 1]
    ends, is_cut = split.dead_ends_at_boundary()
    sure = np.append(ends[is_cut], split.main_road_ends() if split.is_clipped else NO_INDICES)
    ends = np.append(sure, ends[~is_cut] if split.is_clipped else NO_INDICES)
    kept = first_rows(split.tail[ends])

    half_edges = np.append(entering[is_listed], ends[kept])
    step = np.append(np.full(is_listed.sum(), _STEP_IN), np.zeros(len(kept)))
    points = split.along(half_edges, step)
    strays = np.flatnonzero(split.is_outside & ~leads_on & split.is_attached(leaving))
    coordinates, row = prepared.coordinates, prepared.given_edge[split.parent]
    town = polygons.union([area, _strip(split.roads, strays)]) if len(strays) else area
    return WaysOut(
        coordinates.points_out(points),
        row[half_edges >> 1],
        np.append(is_through[is_listed], kept < len(sure)),
        coordinates.points_out(split.roads.points[split.tail[leaving[is_through]]]),
        row[leaving[is_through] >> 1],
        polygons.union([polygons.mapped(p, coordinates.points_out) for p in polygons.parts(town)]),
        bool(split.is_outside.sum() > len(strays)),
    )


class _SplitRoads:
    """The roads with a node wherever they cross the boundary.

    A part is a component of the roads outside. Edge `e` has the half-edges `2e` and `2e + 1`.
    """

    def __init__(self, whole: EdgeList, area: Any, kinds: RoadKinds) -> None:
        self._region = polygons.Region(area)
        split = Revision.of(whole).cut(*whole.crossings(*self._region.sides)[1:])[0]
        self.roads, self.parent = split.roads, split.parent
        self.tail = self.roads.edges.ravel()
        self._kinds = RoadKinds(*(each[self.parent] for each in kinds))
        starts, ends = self.roads.segments(np.arange(len(self.roads)))
        self._length = norm(ends - starts)
        self._middles = (starts + ends) / 2
        self.is_outside = ~self._region.contains(self._middles)
        self.is_clipped = self._length[self.is_outside].sum() < _CLIPPED * self._length.sum()

        count = len(self.roads.points)
        self._degree = np.bincount(self.tail, minlength=count)
        self._part = components(self.roads.edges[self.is_outside], count)[self.roads.edges[:, 0]]
        self.has_dead_end = self._in_part((self._degree[self.roads.edges] == 1).any(axis=1)) > 0

    def crossings(self) -> tuple[Array, Array]:
        """At each node on the boundary, a half-edge that leaves the town and one that enters it."""
        is_outside = np.repeat(self.is_outside, 2)
        entering = np.full(len(self.roads.points), -1, np.intp)
        entering[self.tail[~is_outside]] = np.flatnonzero(~is_outside)
        leaving = np.flatnonzero(is_outside & (entering[self.tail] >= 0))
        leaving = leaving[first_rows(self.tail[leaving])]
        return leaving, entering[self.tail[leaving]]

    def is_attached(self, leaving: Array) -> Array:
        """For each edge outside, whether its part meets the town's roads."""
        return np.isin(self._part, self._part[leaving >> 1])

    def leads_on(self) -> Array:
        """For each edge, whether its part neither turns straight back nor is seen to end."""
        length = self._in_part(self._length)
        is_far = np.zeros(len(length), bool)
        short = np.flatnonzero(self.is_outside & (length < _SPUR))
        is_far[short] = self._region.depth(self._middles[short], _BLOCK) <= -_BLOCK
        turns_back = ~self.has_dead_end & (self._in_part(is_far) == 0)
        goes_on_elsewhere = length.max() > np.maximum(_BEYOND_SPUR * length, _SPUR)
        is_spur = goes_on_elsewhere & (self._in_part(self._kinds.rank) == 0)
        return self.is_outside & ((length >= _SPUR) | ~(turns_back | is_spur))

    def dead_ends_at_boundary(self) -> tuple[Array, Array]:
        """The half-edges that start at one, and whether each was cut there."""
        ends = np.flatnonzero((self._degree[self.tail] == 1) & ~np.repeat(self.is_outside, 2))
        depth = self._depth(ends, _DOUBTFUL)
        return ends[depth < _DOUBTFUL], depth[depth < _DOUBTFUL] <= 2 * _ON_IT

    def main_road_ends(self) -> Array:
        """The half-edges that start where a main road stops, with only the boundary ahead of it."""
        rank, is_link, _ = self._kinds
        is_main = (rank > 0) & ~is_link
        ends = np.flatnonzero(np.repeat(is_main & ~self.is_outside, 2))
        ends = ends[self._depth(ends, _BLOCK_OF_PRIMARY) < _BLOCK_OF_PRIMARY]
        ends = ends[~self._go_on(ends)]
        nodes = self.tail[ends]
        main_degree = np.bincount(self.roads.edges[is_main].ravel(), minlength=len(self._degree))
        reach = np.select(
            [main_degree[nodes] > 2, rank[ends >> 1] >= _PRIMARY],
            [_BLOCK_PAST_MAIN_ROAD, _BLOCK_OF_PRIMARY],
            _BLOCK,
        )
        return ends[self._face_boundary(ends, reach) | (self._depth(ends, _DOUBTFUL) < _DOUBTFUL)]

    def along(self, half_edges: Array, distance: Array) -> Array:
        """The point so far along each half-edge, or its middle if that comes first."""
        step = np.minimum(distance, self._length[half_edges >> 1] / 2)
        return self.roads.points[self.tail[half_edges]] + step * self._heading(half_edges)

    def _go_on(self, ends: Array) -> Array:
        """Whether each road goes on past the start of its half-edge: straight on, or by name."""
        at_ends = np.flatnonzero(np.isin(self.tail, self.tail[ends]))
        own, other = (self.roads.points[self.tail[each]] for each in (ends, at_ends))
        i, j = close_pairs(own, np.full(len(own), 1e-6), other, np.full(len(other), 1e-6))
        back, on = ends[i], at_ends[j]
        _, is_link, name = self._kinds
        turn = -dot(self._heading(back), self._heading(on))
        is_same = (name[back >> 1] == name[on >> 1]) & (name[on >> 1] >= 0)
        is_same |= self._degree[self.tail[back]] == 2
        goes_on = ~is_link[on >> 1] & (turn > np.where(is_same, 0, _STRAIGHT_ON))
        return np.isin(ends, back[goes_on])

    def _face_boundary(self, ends: Array, reach: Array) -> Array:
        """Whether each road, drawn on by so much, meets the boundary before it meets a street."""
        if not len(ends):
            return np.zeros(0, bool)
        ahead, starts = -self._heading(ends), self.roads.points[self.tail[ends]]
        rays = EdgeList(
            np.append(starts + _STEP_IN * ahead, starts + reach * ahead),
            np.arange(2 * len(ends)).reshape(2, -1).T,
        )
        near = np.unique(self.roads.near(*rays.segments(np.arange(len(ends))), 0)[1])
        streets = self.roads.segments(near[~self._kinds.is_link[near]])
        first = np.full((2, len(ends)), np.inf)
        for nearest, segments in zip(first, (self._region.sides, streets)):
            np.minimum.at(nearest, *rays.crossings(*segments)[1:])
        return first[0] < first[1]

    def _heading(self, half_edges: Array) -> Array:
        points = self.roads.points
        return unit(points[self.tail[half_edges ^ 1]] - points[self.tail[half_edges]])

    def _depth(self, half_edges: Array, most: float) -> Array:
        return self._region.depth(self.roads.points[self.tail[half_edges]], most)

    def _in_part(self, values: Array) -> Array:
        """For each edge outside, the sum of the values of its part's edges. Inside it is 0."""
        return np.bincount(self._part, values * self.is_outside)[self._part] * self.is_outside


def _strip(roads: EdgeList, rows: Array) -> Any:
    """A narrow polygon round these edges."""
    from shapely.geometry import MultiLineString

    segments = np.stack([to_xy(ends) for ends in roads.segments(rows)], axis=1)
    return MultiLineString(segments.tolist()).buffer(_STEP_IN, 2)
