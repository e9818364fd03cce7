"""A network as the algorithms see it: a plane graph, its faces, and the real roads beneath it."""

from __future__ import annotations

from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Array, distinct, distinct_edges
from ..base.geometry import covering_disks, norm
from ..base.limits import MAX_TIES, MAX_TIES_PER_SEGMENT
from ..base.progress import Progress
from .faces import Faces, Pieces, cut_at_crossings, exact_crossings, patched_rotation, rotation_of
from .index import RoadIndex
from .layout import Layout
from .predicates import Geometry
from .road_graph import RoadGraph

_MOST_PROBES = 100_000


@dataclass(frozen=True)
class Drawing(Layout):
    """The layout in which roads are cut wherever they cross, with its faces and an index."""

    geometry: Geometry
    faces: Faces
    index: RoadIndex
    crossed: Array  # (crossings, 2) the edges that cross at each
    # Pieces added since the index was built, each with the indexed piece that it was part of.
    splits: tuple[tuple[int, int], ...] = ()

    @classmethod
    def of(cls, points: Array, edges: Array, extent: float, progress: Progress) -> Drawing:
        geometry = _perturbed(points, edges, extent)
        crossed = exact_crossings(geometry, edges, progress.part(0, 0.6))
        pieces = cut_at_crossings(geometry, edges, crossed)
        with ThreadPoolExecutor(1) as second_core:
            index = second_core.submit(RoadIndex.of, *pieces.geometry.points[pieces.ends.T])
            rotation = rotation_of(pieces, edges)
            return cls._assembled(
                pieces, rotation, crossed, len(edges), index, progress.part(0.6, 1)
            )

    def redrawn(
        self, points: Array, edges: Array, was: Array, road_count: int, progress: Progress
    ) -> Drawing:
        """The drawing of nearly the same edges, at a fraction of the cost of a new one.

        `was` has each edge's row here, or -1 if it is new. The points must begin with the vertices
        here. Edges past `road_count` are in the plane only: no route can use them.
        """
        if not len(edges):  # all roads are closed; a drawing needs a piece, though not a real one
            farthest = norm(points - points[0]).argmax()
            edges, was = np.array([[0, farthest]], np.int32), np.array([-1])
        kept, new = np.flatnonzero(was >= 0), np.flatnonzero(was < 0)
        now = np.full(len(self.edge), -1, np.int32)  # the new row of each edge here
        now[was[kept]] = kept
        extent = max(self.geometry.extent, np.ptp(points.real), np.ptp(points.imag))
        geometry = _perturbed(points, edges, float(extent))
        nearby = distinct(np.append(new, now[self._edges_along(*points[edges[new].T])]))
        nearby = nearby[nearby >= 0]
        found = nearby[exact_crossings(geometry, edges[nearby], progress.part(0, 0.3))]
        crossed = np.vstack([now[self.crossed], found])
        crossed = crossed[(crossed >= 0).all(axis=1)]
        crossed = crossed[distinct_edges(crossed)]
        pieces = cut_at_crossings(geometry, edges, crossed)

        # An edge that nothing crosses, then or now, is one piece and has that piece's number.
        now[self.crossed] = -1
        now[was[crossed][was[crossed] >= 0]] = -1
        unindexed = np.ones(len(pieces.edge), bool)
        unindexed[now[now >= 0]] = False
        added = np.flatnonzero(unindexed)
        segments = pieces.geometry.points[pieces.ends[added].T]
        with ThreadPoolExecutor(1) as second_core:
            index = second_core.submit(self.index.patched, now, added, *segments)
            rotation = patched_rotation(pieces, edges, self._rotation_as(now), added)
            return self._assembled(
                pieces, rotation, crossed, road_count, index, progress.part(0.3, 1)
            )

    @classmethod
    def _assembled(
        cls,
        pieces: Pieces,
        rotation: Array,
        crossed: Array,
        road_count: int,
        index: Future[RoadIndex],
        progress: Progress,
    ) -> Drawing:
        tail = pieces.ends.ravel()
        progress(0.5)
        faces = Faces.of(tail, rotation)
        progress(0.8)
        unreal = np.flatnonzero(pieces.edge >= road_count)
        node_count = len(pieces.geometry.points)
        roads = RoadGraph.of(rotation, tail, pieces.around_crossing, node_count, unreal)
        return cls(tail, pieces.edge, roads, pieces.geometry, faces, index.result(), crossed)

    def _rotation_as(self, now: Array) -> Array:
        """The half-edges round the vertices, under their pieces' new numbers; -1 drops a piece."""
        rotation = self.roads.half_edge[: len(self.tail) - 4 * len(self.crossed)]
        rotation = 2 * now[rotation >> 1] + (rotation & 1)
        return rotation[rotation >= 0]

    def _edges_along(self, starts: Array, ends: Array) -> Array:
        """Edges, some repeated, among which are all that touch these segments."""
        _, *disks = covering_disks(starts, ends, self.index.leaf_length, _MOST_PROBES)
        return self.edge[self.index.near_each(*disks)[1]]

    @property
    def points(self) -> Array:
        return self.geometry.points

    @property
    def has_overpasses(self) -> bool:
        """Whether two roads cross. The first piece of an edge has the edge's number."""
        return not np.isin(self.crossed[:, 1], self.roads.unreal).all()

    def with_splits(self, indexed: Array) -> tuple[Array, Array]:
        """What these indexed pieces have become: places in the list, and the pieces now there."""
        places, pieces = [np.arange(len(indexed))], [indexed]
        for added, original in self.splits:
            places.append(np.flatnonzero(indexed == original))
            pieces.append(np.full(len(places[-1]), added, indexed.dtype))
        return np.concatenate(places), np.concatenate(pieces)

    def near(self, point: complex, distance: float) -> Array:
        return self.with_splits(distinct(self.index.near(point, distance)))[1]

    def split(self, piece: int, share: float) -> Drawing:
        """A copy with a new, last node this share of the way along a piece."""
        node, (start, end) = len(self.points), self.tail[2 * piece : 2 * piece + 2].tolist()
        point = self.points[start] + (self.points[end] - self.points[start]) * share
        tail = np.concatenate([self.tail, np.array([node, end], np.int32)])
        tail[2 * piece + 1] = node
        points = np.append(self.points, point)
        return replace(
            self,
            geometry=self.geometry.with_last_node_on(points, start, end, share),
            tail=tail,
            edge=np.append(self.edge, self.edge[piece]),
            faces=self.faces.split(piece),
            roads=self.roads.split(piece, node),
            splits=(*self.splits, (len(self.edge), dict(self.splits).get(piece, piece))),
        )


def _perturbed(points: Array, edges: Array, extent: float) -> Geometry:
    geometry = Geometry.perturbed(points, extent)
    geometry.ties_left = MAX_TIES + MAX_TIES_PER_SEGMENT * len(edges)
    return geometry
