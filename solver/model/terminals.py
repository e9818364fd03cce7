"""The roads made ready for routes between one source and target, whatever may fail."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base.arrays import NO_INDICES, Array, distinct, run_starts
from ..base.geometry import norm
from ..drawing.layout import Layout
from ..drawing.road_graph import RoadGraph
from ..network.edge_list import EdgeList, Revision
from .ends import End
from .router import Router
from .simplified_graph import SimplifiedGraph


class Walk(NamedTuple):
    """A route on the roads as they were joined."""

    edges: Array  # (k,) rows
    points: Array  # (k + 1,) its first point, the vertices between its edges, and its last

    @property
    def segments(self) -> tuple[Array, Array]:
        """Where each step starts and ends."""
        return self.points[:-1], self.points[1:]

    @property
    def length(self) -> float:
        return float(norm(np.diff(self.points)).sum())


class Terminals:
    """A layout with nodes at both ends, and the searches for routes between them."""

    drawing: Layout
    starts: Array  # nodes of the real roads at which routes start
    ends: Array  # and end
    _row_of_edge: Array | None  # the network's edge for each of the layout's, unless they are equal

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

    @cached_property
    def simplified(self) -> SimplifiedGraph:
        """All roads. Making them costs about as much as one or two of the router's searches."""
        return self.simplified_to(np.ones(len(self.drawing.edge), bool))

    def simplified_to(self, chosen: Array) -> SimplifiedGraph:
        return SimplifiedGraph(
            self.drawing.roads, self.starts, self.ends, self.router.lengths, chosen
        )

    def is_route(self, path: Array) -> bool:
        """Whether a path of the plane drawing is a real route from source to target."""
        roads = self.drawing.roads
        joins_ends = roads.tail[path[0]] in self.starts and roads.tail[path[-1] ^ 1] in self.ends
        on_roads = not len(roads.unreal) or not np.isin(path >> 1, roads.unreal).any()
        return joins_ends and on_roads and not len(roads.false_turns(path))

    def rows(self, pieces: Array) -> Array:
        """The network's edge that each piece is part of."""
        edges = self.drawing.edge[pieces]
        return edges if self._row_of_edge is None else self._row_of_edge[edges]

    def walk(self, path: Array) -> Walk:
        rows = self.rows(path >> 1)
        first = run_starts(rows)
        nodes = self.drawing.nodes(path)[np.append(first, True)]
        return Walk(rows[first], self.drawing.points[nodes])


class GraphTerminals(Terminals):
    """The ends on the roads as they were joined. Crossings matter only to holes."""

    def __init__(self, roads: EdgeList, source: End, target: End) -> None:
        parts, (self.starts, self.ends) = split_at_ends(roads, source, target)
        roads, self._row_of_edge = parts.roads, parts.parent
        graph = RoadGraph.of_edges(roads.edges, len(roads.points))
        self.drawing = _GraphLayout(graph.tail, np.arange(len(roads)), graph, roads)


@dataclass(frozen=True)
class _GraphLayout(Layout):
    edge_list: EdgeList

    @property
    def points(self) -> Array:
        return self.edge_list.points

    def near(self, point: complex, distance: float) -> Array:
        return self.edge_list.in_box(np.array([point]), distance)


def split_at_ends(roads: EdgeList, source: End, target: End) -> tuple[Revision, list[Array]]:
    """The roads with a vertex wherever a route can start or end, and those of each end."""
    entries = source.entries + target.entries
    node, inside = entries.vertex.copy(), entries.vertex < 0
    parts, node[inside], _ = Revision.of(roads).cut(entries.edge[inside], entries.share[inside])
    return parts, list(map(distinct, np.split(node, [len(source.entries)])))
