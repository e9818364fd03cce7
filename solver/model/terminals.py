"""A network made ready for one source and target. It serves any radii and protected ground."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..base.arrays import NO_INDICES, Array
from ..base.errors import QueryError
from ..base.tolerances import ROUNDING
from ..drawing.drawing import Drawing
from ..drawing.road_graph import RAMP
from ..drawing.snapping import nearest_spot, node_at
from .router import Router
from .sheets import Sheets


class Terminals:
    def __init__(
        self, drawing: Drawing, source: complex, target: complex, vertex_count: int, rounding: float
    ) -> None:
        spot = nearest_spot(drawing, source, vertex_count, rounding)
        drawing, self.source, self.start = node_at(drawing, spot)
        other = nearest_spot(drawing, target, vertex_count, rounding)
        if abs(spot.point - other.point) <= rounding + ROUNDING * drawing.geometry.extent:
            raise QueryError(
                "Source and target snap to the same place on the roads. Move one of them."
            )
        # `source` and `target` are nodes of the plane drawing, `start` and `end` of the real roads.
        self.drawing, self.target, self.end = node_at(drawing, other)

    @cached_property
    def sheets(self) -> Sheets:
        out = self._leaving(self.start), self._leaving(self.end)
        return Sheets(self.drawing, self.source, self.target, out)

    @cached_property
    def router(self) -> Router:
        return Router(self.drawing, self.start, self.end)

    @cached_property
    def any_route(self) -> Array | None:
        return self.route(NO_INDICES)

    @cached_property
    def shortest_route(self) -> Array | None:
        route = self.any_route
        return None if route is None else self.router.no_longer_than(route, NO_INDICES)

    def route(self, shut: Array) -> Array | None:
        """The half-edges of a real route that avoids the shut pieces, or None."""
        return self.drawing.roads.route(self.start, self.end, shut)

    def _leaving(self, node: int) -> Array:
        roads = self.drawing.roads
        half_edges = roads.half_edge[roads.first_arc[node] : roads.first_arc[node + 1]]
        return half_edges[half_edges != RAMP].astype(np.int64)
