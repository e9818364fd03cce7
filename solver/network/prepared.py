"""What stands behind a `Network`: the roads prepared once, and what recent queries left."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array, distinct
from ..base.geometry import to_points
from ..base.progress import Progress
from ..drawing.drawing import Drawing
from ..drawing.edges import compacted
from ..drawing.snapping import Spot, nearest_spot
from ..inputs.frame import Frame
from ..model.terminals import Terminals
from .coordinates import Coordinates


class Prepared:
    def __init__(
        self,
        coordinates: Coordinates,
        vertices: Array,
        edges: Array,
        given_edge: Array,
        progress: Progress,
    ) -> None:
        self.coordinates = coordinates
        self._vertices = vertices  # (n,) in the plane, with the origin not yet taken off
        self._edges = edges  # (m, 2) distinct
        self._given_edge = given_edge  # (m,) the caller's row for each
        self.drawing = Drawing.of(
            vertices - coordinates.origin, edges, coordinates.extent, progress
        )
        self.forget_queries()

    @classmethod
    def of(cls, xy: Array, edges: Array, frame: Frame | None, progress: Progress) -> Prepared:
        """From sound arrays in the plane. Nodes that stand at one place stay apart."""
        progress(0)
        vertices, edges, given_edge = compacted(to_points(xy), edges)
        coordinates = Coordinates.around(vertices, frame)
        prepared = cls(coordinates, vertices, edges, given_edge, progress.part(0.1, 1))
        progress(1)
        return prepared

    def forget_queries(self) -> None:
        self._last_terminals: tuple[complex, complex, Terminals] | None = None
        self.last_windows: dict[tuple[complex, float], Prepared] = {}

    def spot(self, place: complex) -> Spot:
        return nearest_spot(self.drawing, place, len(self._vertices), self.coordinates.rounding)

    def terminals(self, source: complex, target: complex) -> Terminals:
        """The last pair is kept, since what-if queries differ only in their protection."""
        last = self._last_terminals
        if last is None or last[:2] != (source, target):
            count, rounding = len(self._vertices), self.coordinates.rounding
            terminals = Terminals(self.drawing, source, target, count, rounding)
            last = self._last_terminals = source, target, terminals
        return last[2]

    def window(self, middle: complex, radius: float, pieces: Array, progress: Progress) -> Prepared:
        """The part that holds these pieces. Those of the last source and target are kept."""
        kept = {key: window for key, window in self.last_windows.items() if key[0] == middle}
        if (middle, radius) not in kept:
            kept = {key: window for key, window in kept.items() if key[1] * 2 < radius}
            kept[middle, radius] = self._part(distinct(self.drawing.edge[pieces]), progress)
        self.last_windows = kept
        return kept[middle, radius]

    def given_edges(self, drawing: Drawing, pieces: Array | int) -> Array:
        """The caller's rows for pieces of this drawing, or of a copy with source and target."""
        return self._given_edge[drawing.edge[pieces]]

    def path_out(self, drawing: Drawing, path: Array) -> Array:
        """A path's ends and vertices, the latter to the last bit as they were given."""
        nodes = drawing.nodes(path)
        is_vertex = nodes < len(self._vertices)
        points = drawing.points[nodes] + self.coordinates.origin
        points[is_vertex] = self._vertices[nodes[is_vertex]]
        is_vertex[[0, -1]] = True
        return self.coordinates.from_plane(points[is_vertex])

    def _part(self, rows: Array, progress: Progress) -> Prepared:
        used, edges = np.unique(self._edges[rows].ravel(), return_inverse=True)
        vertices, given_edge = self._vertices[used], self._given_edge[rows]
        return Prepared(self.coordinates, vertices, edges.reshape(-1, 2), given_edge, progress)
