"""A network as the algorithms see it: a plane graph, its faces, and the real roads beneath it."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Array, distinct
from ..base.progress import Progress
from .exact import Geometry
from .faces import Faces, rotation_of
from .index import RoadIndex
from .pieces import cut_at_crossings
from .road_graph import RoadGraph


@dataclass(frozen=True)
class Drawing:
    geometry: Geometry
    tail: Array  # (half-edges,) the node that each leaves
    edge: Array  # (pieces,) the network's edge that each is part of
    faces: Faces
    roads: RoadGraph
    index: RoadIndex
    # Pieces added since the index was built, each with the indexed piece that it was part of.
    splits: tuple[tuple[int, int], ...] = ()

    @classmethod
    def of(cls, points: Array, edges: Array, extent: float, progress: Progress) -> Drawing:
        pieces = cut_at_crossings(Geometry.shaken(points, extent), edges, progress.part(0, 0.6))
        points, tail = pieces.geometry.points, pieces.ends.ravel()
        with ThreadPoolExecutor(1) as second_core:
            index = second_core.submit(RoadIndex.of, points[tail[0::2]], points[tail[1::2]])
            rotation = rotation_of(pieces, edges)
            progress(0.8)
            faces = Faces.of(tail, rotation)
            progress(0.9)
            roads = RoadGraph.of(rotation, tail, pieces.around_crossing, len(points))
        return cls(pieces.geometry, tail, pieces.edge, faces, roads, index.result())

    @property
    def points(self) -> Array:
        return self.geometry.points

    @property
    def has_overpasses(self) -> bool:
        return len(self.roads.ramps) > 0

    def segments(self, pieces: Array) -> tuple[Array, Array]:
        """Where each piece starts and ends."""
        nodes = self.tail.reshape(-1, 2).take(np.asarray(pieces, np.intp), axis=0)
        starts, ends = self.points.take(nodes.T)
        return starts, ends

    def nodes(self, path: Array) -> Array:
        return np.append(self.tail[path], self.tail[path[-1] ^ 1])

    def with_splits(self, indexed: Array) -> tuple[Array, Array]:
        """What these indexed pieces have become: places in the list, and the pieces now there."""
        places, pieces = [np.arange(len(indexed))], [indexed]
        for added, original in self.splits:
            places.append(np.flatnonzero(indexed == original))
            pieces.append(np.full(len(places[-1]), added, indexed.dtype))
        return np.concatenate(places), np.concatenate(pieces)

    def near(self, point: complex, distance: float) -> Array:
        """Pieces among which are all that come within this distance of the point."""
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
