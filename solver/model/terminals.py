"""A drawing made ready for one source and target. It serves any radii and protected ground.

The paper's algorithms run between two nodes. An area becomes one by its outline, which is drawn in
the plane and meets every road that it crosses. Several parts become one by *tethers*, lines that
the plane treats as roads which no hole touches. No real route can use an outline or a tether.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base.arrays import NO_INDICES, Array, run_starts
from ..base.geometry import between, nearest_share, norm
from ..base.progress import Progress
from ..drawing.drawing import Drawing
from ..drawing.road_graph import RAMP
from ..network.prepared import Prepared
from .ends import End
from .outlines import Outlines
from .router import Router
from .sheets import Sheets
from .streets import Streets


class Walk(NamedTuple):
    """A route on the roads as they were joined."""

    edges: Array  # (k,) rows
    points: Array  # (k + 1,) its first point, the vertices between its edges, and its last


class Terminals:
    drawing: Drawing
    starts: Array  # nodes of the real roads at which routes start
    ends: Array  # and end
    source: int  # the nodes of the plane drawing between which the paper's algorithms run
    target: int
    tethers: list[Array] | None  # lines; None if the ends have too many parts to be tied

    def __init__(self, network: Prepared, source: End, target: End) -> None:
        self._row_of_edge: Array | None = None
        if source.is_point and target.is_point:
            drawing, self.source, self.starts = _node_at(network.drawing, source)
            self.drawing, self.target, self.ends = _node_at(drawing, target)
            self._anchors, self.tethers = np.append(self.starts, self.ends), []
            return
        drawn = Outlines.of(network.roads, source, target)
        roads, self._row_of_edge = drawn.revision.roads, drawn.revision.parent
        self.drawing = network.drawing.redrawn(
            roads.points, roads.edges, drawn.revision.was, drawn.road_count, Progress()
        )
        self.starts, self.ends = (drawn.nodes(self.drawing.crossed, end) for end in (0, 1))
        self._anchors, self.tethers = drawn.anchors, drawn.tethers
        self.source, self.target = drawn.anchors.tolist()

    @cached_property
    def sheets(self) -> Sheets:
        start, end = map(self._leaving, self._anchors)
        return Sheets(self.drawing, self.source, self.target, (start, end))

    @cached_property
    def router(self) -> Router:
        return Router(self.drawing, self.starts, self.ends)

    @cached_property
    def any_route(self) -> Array | None:
        return self.route(NO_INDICES)

    @cached_property
    def shortest_route(self) -> Array | None:
        route = self.any_route
        return None if route is None else self.router.no_longer_than(route, NO_INDICES)

    def route(self, shut: Array) -> Array | None:
        """The half-edges of a real route that avoids the shut pieces, or None."""
        return self.drawing.roads.route(self.starts, self.ends, shut)

    def anchored(self, route: Array) -> Array:
        """A route as a path from `source` to `target`, along outlines and tethers where needed."""
        roads = self.drawing.roads
        return roads.extended(route, self.source, self.target) if len(roads.unreal) else route

    @cached_property
    def streets(self) -> Streets:
        """All roads. Making them costs about as much as one or two of the router's searches."""
        return self.streets_of(np.ones(len(self.drawing.edge), bool))

    def streets_of(self, chosen: Array) -> Streets:
        return Streets(self.drawing.roads, self.starts, self.ends, self.router.lengths, chosen)

    def is_route(self, path: Array) -> bool:
        """Whether a path of the plane drawing is a real route from source to target."""
        roads = self.drawing.roads
        joins_ends = roads.tail[path[0]] in self.starts and roads.tail[path[-1] ^ 1] in self.ends
        on_roads = not len(roads.unreal) or not np.isin(path >> 1, roads.unreal).any()
        return joins_ends and on_roads and not len(roads.false_turns(path))

    def trimmed(self, path: Array) -> Array:
        """A path from where it last leaves the source to where it first reaches the target."""
        nodes, place = self.drawing.nodes(path), self.drawing.roads.place
        arrivals = np.flatnonzero(np.isin(nodes, place[self.ends]))
        last = arrivals[0] if len(arrivals) else len(path)
        departures = np.flatnonzero(np.isin(nodes[:last], place[self.starts]))
        return path[departures[-1] if len(departures) else 0 : last]

    def rows(self, pieces: Array) -> Array:
        """The network's edge that each piece is part of."""
        edges = self.drawing.edge[pieces]
        return edges if self._row_of_edge is None else self._row_of_edge[edges]

    def walk(self, path: Array) -> Walk:
        rows = self.rows(path >> 1)
        first = run_starts(rows)
        return Walk(
            rows[first], self.drawing.points[self.drawing.nodes(path)[np.append(first, True)]]
        )

    def _leaving(self, node: int) -> Array:
        roads = self.drawing.roads
        half_edges = roads.half_edge[roads.first_arc[node] : roads.first_arc[node + 1]]
        return half_edges[half_edges != RAMP].astype(np.int64)


def _node_at(drawing: Drawing, end: End) -> tuple[Drawing, int, Array]:
    """The drawing with a node at a point; that node in the plane; and as a set of real nodes."""
    door = end.doors
    if not len(door):
        return drawing, 0, NO_INDICES
    if door.vertex[0] >= 0:
        return drawing, int(door.vertex[0]), door.vertex
    pieces = np.flatnonzero(drawing.edge == door.edge[0])
    segments = drawing.segments(pieces)
    shares = nearest_share(door.point, *segments)
    best = np.argmin(norm(between(*segments, shares) - door.point))
    split = drawing.split(int(pieces[best]), float(shares[best].clip(1e-15, 1 - 1e-15)))
    return split, len(drawing.points), np.array([len(drawing.roads.place)])
