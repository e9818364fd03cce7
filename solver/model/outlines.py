"""The lines that make each end one connected thing in the plane: outlines and tethers.

Tethers decide which rings of holes the plane can find, since no ring crosses one. Most real cuts
are rings round the end with fewer parts, so the other's tethers lead straight away from it, to a
frame round all the roads. The parts of the inner end are tied to each other by the shortest lines.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree

from ..base import polygons
from ..base.arrays import Array, distinct
from ..base.geometry import NO_POINTS, norm, to_points
from ..network.edge_list import EdgeList, Revision
from .ends import End

_MOST_TETHERS = 200
_FRAME_BEARINGS = np.linspace(-np.pi, np.pi, 8, endpoint=False) + 0.1
_FRAME_ROOM = 1.2  # keeps the sides of a frame with that many corners clear of the roads
_TETHER = 2  # added edges are numbered 0 on the source's outline, 1 on the target's, or this


@dataclass(frozen=True)
class Outlines:
    revision: Revision  # the roads, with a vertex at each point of an end, and then the lines
    road_count: int
    points: tuple[Array, Array]  # the vertices at the points of source and target
    anchors: Array  # a vertex of each
    tethers: list[Array] | None

    @classmethod
    def of(cls, roads: EdgeList, source: End, target: End) -> Outlines:
        revision, points = _with_points(roads, source, target)
        road_count = len(revision.roads)
        members: list[list[Array]] = []  # for each end, the vertices of each connected part
        for number, (end, other) in enumerate(((source, target), (target, source))):
            rings = _facing_rings(end, other)
            first = len(revision.roads.points) + np.cumsum([0, *map(len, rings)])
            loops = [np.arange(low, high) for low, high in zip(first, first[1:])]
            sides = np.vstack([np.zeros((0, 2)), *map(_round, loops)])
            revision = revision.plus(np.concatenate([NO_POINTS, *rings]), sides, number)
            members.append([*loops, *points[number][:, None]])
        if not all(members) or sum(map(len, members)) > _MOST_TETHERS:
            anchors = np.array([parts[0][0] if parts else 0 for parts in members])
            return cls(revision, road_count, points, anchors, None)
        inner, outer = sorted(members, key=len)
        more, edges = _tethers(revision.roads.points, inner, outer)
        revision = revision.plus(more, edges, _TETHER)
        anchors = np.array([parts[0][0] for parts in members])
        return cls(revision, road_count, points, anchors, list(revision.roads.points[edges]))

    def nodes(self, crossed: Array, end: int) -> Array:
        """The nodes of the source (0) or the target (1), given the drawing's crossings."""
        revision = self.revision
        on_outline = revision.parent[crossed[:, 1]] == revision.earlier + end
        entries = np.flatnonzero(on_outline & (crossed[:, 0] < self.road_count))
        return np.append(self.points[end], len(revision.roads.points) + entries)


def _with_points(roads: EdgeList, source: End, target: End) -> tuple[Revision, tuple[Array, Array]]:
    spots = source.spots + target.spots
    vertex, inside = spots.vertex.copy(), (spots.vertex < 0) & (spots.edge >= 0)
    revision, vertex[inside], _ = Revision.of(roads).cut(spots.edge[inside], spots.share[inside])
    first, second = (distinct(some[some >= 0]) for some in np.split(vertex, [len(source.spots)]))
    return revision, (first, second)


def _facing_rings(end: End, other: End) -> list[Array]:
    """The rings of an end's outline that have some of the other end on their open side."""
    if end.outline is None:
        return []
    areas = [] if other.outline is None else polygons.parts(other.outline)
    others = np.append(other.spots.point, [polygons.inner_point(area) for area in areas])
    facing = []
    for area in polygons.parts(end.outline):
        for number, ring in enumerate(map(to_points, polygons.rings(area))):
            inside = polygons.contains(polygons.polygon(ring), others)
            if inside.any() if number else not inside.all():
                facing.append(ring[:-1])
    return facing


def _tethers(points: Array, inner: list[Array], outer: list[Array]) -> tuple[Array, Array]:
    """The tethers' own vertices, which follow the points, and their edges."""
    stands = np.array([part[0] for part in inner])
    apart = norm(points[stands][:, None] - points[stands])
    tree = minimum_spanning_tree(np.triu(apart + (apart.max() or 1), 1))  # 0 would mean no edge
    first, second = stands[np.array(tree.nonzero())]
    # A vertex midway keeps a tether apart from a road between the same two vertices.
    midway, via = (points[first] + points[second]) / 2, len(points) + np.arange(len(first))
    edges = np.column_stack([first, via, via, second]).reshape(-1, 2)
    if len(outer) == 1:
        return midway, edges
    middle = points[np.concatenate(inner)].mean()
    roots = np.array([part[np.argmax(norm(points[part] - middle))] for part in outer])
    bearings = np.append(np.angle(points[roots] - middle), _FRAME_BEARINGS)
    bearings, corner = np.unique(bearings, return_inverse=True)
    frame = middle + _FRAME_ROOM * norm(points - middle).max() * np.exp(1j * bearings)
    corners = len(points) + len(midway) + np.arange(len(frame))
    rays = np.column_stack([roots, corners[corner[: len(roots)]]])
    return np.append(midway, frame), np.vstack([edges, rays, _round(corners)])


def _round(vertices: Array) -> Array:
    return np.column_stack([vertices, np.roll(vertices, -1)])
