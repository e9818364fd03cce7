"""The few pieces on which a cut depends, with all other roads contracted to nodes."""

from __future__ import annotations

from copy import copy
from functools import partial
from typing import Callable

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import breadth_first_order

from ..base.arrays import NO_INDICES, Array, components, distinct
from ..base.max_flow import MaxFlow
from ..drawing.road_graph import trace
from .terminals import Terminals


class ContractedGraph:
    """Some pieces as its edges. A mask over the graph has an entry for each of `pieces`."""

    def __init__(self, terminals: Terminals, pieces: Array, destroyed: Array = NO_INDICES) -> None:
        """The destroyed pieces are left out, both of the edges and of what is contracted."""
        drawing, roads = terminals.drawing, terminals.drawing.roads
        standing = np.ones(len(drawing.edge), bool)
        standing[destroyed] = standing[roads.unreal] = False
        self.pieces = distinct(pieces[standing[pieces]])
        standing[pieces] = False
        ends, sets = roads.tail.reshape(-1, 2), (terminals.starts, terminals.ends)
        as_one = [np.column_stack([nodes, np.roll(nodes, 1)]) for nodes in sets]
        label = components(np.vstack([ends.compress(standing, axis=0), *as_one]), len(roads.place))
        labels, node = np.unique(
            label[np.append([nodes[0] for nodes in sets], ends[self.pieces])], return_inverse=True
        )
        self.node_count, self.ends = len(labels), node[2:].reshape(-1, 2)
        self.source, self.target = node[:2].tolist()
        self.segments = drawing.segments(self.pieces)

    def without(self, pieces: Array) -> ContractedGraph:
        """The graph once these pieces are destroyed."""
        graph, standing = copy(self), ~np.isin(self.pieces, pieces)
        graph.pieces, graph.ends = self.pieces[standing], self.ends[standing]
        graph.segments = self.segments[0][standing], self.segments[1][standing]
        return graph

    def contracted_to(self, pieces: Array) -> ContractedGraph:
        """With all its other edges contracted too."""
        graph, kept = copy(self), np.isin(self.pieces, pieces)
        label = components(self.ends[~kept], self.node_count)
        named = label[np.append([self.source, self.target], self.ends[kept])]
        labels, node = np.unique(named, return_inverse=True)
        graph.node_count, graph.ends = len(labels), node[2:].reshape(-1, 2)
        graph.source, graph.target = node[:2].tolist()
        graph.pieces = self.pieces[kept]
        graph.segments = self.segments[0][kept], self.segments[1][kept]
        return graph

    def is_cut_by(self, destroyed: Array) -> bool:
        """Whether no route is left without the edges of this mask."""
        label = components(self.ends[~destroyed], self.node_count)
        return bool(label[self.source] != label[self.target])

    def route_past(self, destroyed: Array) -> Array | None:
        """The edges of a route that avoids those of this mask, or None."""
        standing = np.flatnonzero(~destroyed)
        # Each edge is a node of its own, between the two that it joins.
        middles = np.tile(self.node_count + np.arange(len(standing)), 2)
        arcs, size = (self.ends[standing].T.ravel(), middles), self.node_count + len(standing)
        graph = coo_matrix((np.ones(len(middles)), arcs), shape=(size, size))
        before = breadth_first_order(graph.tocsr(), self.source, directed=False)[1]
        if self.source != self.target and before[self.target] < 0:
            return None
        return standing[trace(before, self.target)[1::2] - self.node_count]

    def cheapest_cut(self, destroyed: Array, cost_of: Callable[[Array], Array]) -> Array | None:
        """The cheapest pieces of this mask that cut, or None if all of them do not."""
        node = np.unique(components(self.ends[~destroyed], self.node_count), return_inverse=True)[1]
        source, target = int(node[self.source]), int(node[self.target])
        if source == target:
            return None
        pieces, ends = self.pieces[destroyed], node[self.ends[destroyed]]
        arcs = np.vstack([ends, ends[:, ::-1]])
        inside = MaxFlow(arcs, np.tile(cost_of(pieces), 2), source, target).source_side()
        return pieces[inside[ends[:, 0]] != inside[ends[:, 1]]]


def pieces_needed(
    terminals: Terminals, hit: list[Array], cost_of: Callable[[int, Array], Array]
) -> list[Array]:
    """For each failure of a cut, the few of the pieces that it hits which it has to destroy.

    `cost_of` takes the place of a failure in the list and some of its pieces. Cheap ones are
    chosen.
    """
    if not hit:
        return []
    whole = ContractedGraph(terminals, np.concatenate(hit))
    needed: list[Array] = []
    for i, own in enumerate(hit):
        graph = whole.without(np.concatenate([NO_INDICES, *needed, *hit[i + 1 :]]))
        pieces = graph.cheapest_cut(np.isin(graph.pieces, own), partial(cost_of, i))
        needed.append(own if pieces is None else pieces)
    return needed
