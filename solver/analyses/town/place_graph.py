"""The real roads with a node at every place: all that this folder's searches need."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base import polygons
from ...base.arrays import Array, components, run_starts
from ...base.geometry import norm
from ...base.progress import keep_alive
from ...model.ends import End
from ...model.terminals import Walk
from ...network.edge_list import EdgeList, Revision
from ...network.snapping import Locations


@dataclass(frozen=True)
class PlaceGraph:
    """The network's edges, cut at the places and at the entries of one end."""

    parts: Revision  # which stretch of which of the network's edges each edge is
    terminals: Array  # the nodes at the end that all places want to reach
    place_nodes: Array  # (places,) the node of each

    @classmethod
    def of(cls, roads: EdgeList, end: End, places: Locations) -> PlaceGraph:
        """A place on a closed road gets a node that no edge meets."""
        keep_alive()
        locations = end.entries + places
        node = locations.vertex.astype(np.intp)
        between = np.flatnonzero((node < 0) & (locations.edge >= 0))
        cut = Revision.of(roads)
        if len(between):
            cut, node[between], _ = cut.cut(locations.edge[between], locations.share[between])
        keep_alive()
        closed = np.flatnonzero(node < 0)
        node[closed] = len(cut.roads.points) + np.arange(len(closed))
        roads = cut.roads
        if len(closed):
            roads = EdgeList(np.append(roads.points, locations.point[closed]), roads.edges)
        terminals, place_nodes = np.split(node, [len(end.entries)])
        if end.outline is not None:
            terminals = np.append(
                terminals, np.flatnonzero(polygons.contains(end.outline, roads.points))
            )
        return cls(cut._replace(roads=roads), terminals, place_nodes)

    @property
    def roads(self) -> EdgeList:
        return self.parts.roads

    @property
    def parent(self) -> Array:
        """The network's edge that each edge is part of."""
        return self.parts.parent

    @property
    def points(self) -> Array:
        return self.roads.points

    @property
    def edges(self) -> Array:
        return self.roads.edges

    @cached_property
    def segments(self) -> tuple[Array, Array]:
        return self.points[self.edges[:, 0]], self.points[self.edges[:, 1]]

    @cached_property
    def lengths(self) -> Array:
        return norm(self.segments[1] - self.segments[0])

    def twins(self, nodes: Array, reach: float) -> Array:
        """For each node, an earlier one at the end of an edge shorter than this, or itself."""
        twin, short = np.arange(len(self.points)), np.sort(self.edges[self.lengths < reach])
        twin[short[:, 1]] = short[:, 0]
        return twin[nodes]

    def served(self) -> Array:
        """Whether each node reaches the target."""
        label = components(self.edges, len(self.points))
        keep_alive()
        at_target = np.zeros(len(self.points), bool)
        at_target[label[self.terminals]] = True
        return at_target[label]

    def walk(self, route: Array) -> Walk:
        """A route of half-edges, on the network's own edges."""
        rows, tail = self.parent[route >> 1], self.edges.ravel()
        first = run_starts(rows)
        return Walk(rows[first], self.points[np.append(tail[route[first]], tail[route[-1] ^ 1])])
