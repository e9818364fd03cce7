"""The real roads with a node at every place: all that this folder's searches need."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base import polygons
from ...base.arrays import Array, components, run_starts
from ...model.ends import End
from ...model.terminals import Walk
from ...network.edge_list import EdgeList, Revision
from ...network.snapping import Spots


@dataclass(frozen=True)
class TownGraph:
    roads: EdgeList
    parent: Array  # (m,) the network's edge that each is part of
    goals: Array  # the nodes at the end that all places want to reach
    stops: Array  # (places,) the node of each

    @classmethod
    def of(cls, roads: EdgeList, end: End, places: Spots) -> TownGraph:
        """A place on a closed road gets a node that no edge meets."""
        spots = end.doors + places
        node = spots.vertex.astype(np.intp)
        between = np.flatnonzero((node < 0) & (spots.edge >= 0))
        cut = Revision.of(roads)
        if len(between):
            cut, node[between], _ = cut.cut(spots.edge[between], spots.share[between])
        closed = np.flatnonzero(node < 0)
        node[closed] = len(cut.roads.points) + np.arange(len(closed))
        roads = cut.roads
        if len(closed):
            roads = EdgeList(np.append(roads.points, spots.point[closed]), roads.edges)
        goals, stops = np.split(node, [len(end.doors)])
        if end.outline is not None:
            goals = np.append(goals, np.flatnonzero(polygons.contains(end.outline, roads.points)))
        return cls(roads, cut.parent, goals, stops)

    @property
    def points(self) -> Array:
        return self.roads.points

    @property
    def edges(self) -> Array:
        return self.roads.edges

    @cached_property
    def segments(self) -> tuple[Array, Array]:
        return self.points[self.edges[:, 0]], self.points[self.edges[:, 1]]

    def served(self, lost: Array | None = None) -> Array:
        """Whether each node reaches the target without the edges that this mask marks."""
        label = components(self.edges if lost is None else self.edges[~lost], len(self.points))
        at_target = np.zeros(len(self.points), bool)
        at_target[label[self.goals]] = True
        return at_target[label]

    def walk(self, route: Array) -> Walk:
        """A route of half-edges, on the network's own edges."""
        rows, tail = self.parent[route >> 1], self.edges.ravel()
        first = run_starts(rows)
        return Walk(rows[first], self.points[np.append(tail[route[first]], tail[route[-1] ^ 1])])
