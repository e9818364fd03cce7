"""Some of the real roads, simplified for many searches.

Dead ends are dropped, and each row of pieces between two junctions becomes one *link*. That leaves
a fifth of a map drawn with curves. A stretch of route far from all other chosen roads is one link.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import depth_first_order, dijkstra

from ..base.arrays import Array, adjacency, entries_of, least_in_groups, ranges
from ..drawing.road_graph import RoadGraph, cheapest_walk

_PRUNINGS = 4
_FAR = 1e300


class SimplifiedGraph:
    def __init__(
        self, roads: RoadGraph, starts: Array, ends: Array, piece_lengths: Array, chosen: Array
    ) -> None:
        """`chosen` is true for the pieces to keep, which must hold a route."""
        is_end = np.zeros(len(roads.place), bool)
        is_end[starts] = is_end[ends] = True
        chosen = chosen.copy()
        chosen[roads.unreal] = False
        chosen[_dead_ends(_Rows.of(roads.tail, chosen, is_end), roads.tail, is_end)] = False
        self._rows = rows = _Rows.of(roads.tail, chosen, is_end)

        # A link has a row each way. All pieces that were left out belong to one more link, which is
        # the last in every array over links, and costs nothing.
        links, self._link = np.unique(np.minimum(*rows.outer), return_inverse=True)
        self.count = len(links)
        self.link_of = np.full(len(chosen), self.count, np.int32)
        self.link_of[rows.half_edges >> 1] = np.repeat(self._link, rows.sizes)
        self._piece_lengths = piece_lengths
        self.sizes = np.zeros(self.count + 1, np.intp)  # in pieces
        self.sizes[self._link] = rows.sizes
        lengths = self.length_within(np.flatnonzero(chosen))

        # Each row is an arc. Two last nodes, the hubs, lead to the starts and to the ends.
        named = *roads.tail[rows.outer], starts, ends
        nodes, numbers = np.unique(np.concatenate(named), return_inverse=True)
        tail, head, starts, self._ends = np.split(numbers, np.cumsum([*map(len, named[:3])]))
        self.start, self.end = len(nodes), len(nodes) + 1
        tail = np.append(tail, np.repeat([self.start, self.end], [*map(len, named[2:])]))
        self._row = np.argsort(tail, kind="stable")
        self._first_arc = np.searchsorted(tail[self._row], np.arange(self.end + 2))
        self._head = np.concatenate([head, starts, self._ends])[self._row].astype(np.int32)
        self._link = np.append(self._link, np.full(len(tail) - len(head), self.count))[self._row]
        self._tail = tail[self._row]

        # Costs are reduced by the distance still to go, which makes the search A*.
        graph = adjacency(self._first_arc, self._head, lengths[self._link])
        ahead = np.nan_to_num(dijkstra(graph, indices=self.end), posinf=_FAR)
        self._least = ahead[self.start] = ahead[starts].min()
        self._excess = np.maximum(graph.data + ahead[self._head] - ahead[self._tail], 0)

    @property
    def arcs(self) -> tuple[Array, Array]:
        """The two nodes of each arc, (arcs, 2), and its link. Here arcs lead into the hubs too."""
        ends, of_hub = np.column_stack([self._tail, self._head]), self._tail >= self.start
        return np.vstack([ends, ends[of_hub, ::-1]]), np.append(self._link, self._link[of_hub])

    def length_within(self, pieces: Array) -> Array:
        """For each link, the length of those of its pieces that are among these. Never 0 if any."""
        lengths = np.maximum(self._piece_lengths[pieces], 1 / _FAR)
        within = np.bincount(self.link_of[pieces], lengths, self.count + 1).astype(float)
        within[-1] = 0
        return within

    def cheapest(self, penalties: Array, limit: float = _FAR) -> Array | None:
        """The route of least length and penalties, one for each link, if within the limit."""
        if limit < self._least:
            return None
        costs = self._excess + penalties[self._link]
        graph, limit = adjacency(self._first_arc, self._head, costs), min(limit, _FAR / 2)
        if (nodes := cheapest_walk(graph, self.start, self._ends, limit - self._least)) is None:
            return None
        step, arcs = entries_of(self._first_arc, nodes[:-1])
        onward = np.where(self._head[arcs] == nodes[step + 1], costs[arcs], np.inf)
        return self._rows.joined(self._row[arcs[least_in_groups(step, onward)]])


class _Rows(NamedTuple):
    """Half-edges in rows, each from a junction, an end or a dead end to the next."""

    half_edges: Array
    first: Array  # (rows,) where each begins
    sizes: Array  # (rows,)

    @classmethod
    def of(cls, tail: Array, chosen: Array, is_end: Array) -> _Rows:
        given = np.flatnonzero(np.repeat(chosen, 2))
        tail, own = tail[given], np.arange(len(given), dtype=np.int32)
        opens = (is_end | (np.bincount(tail, minlength=len(is_end)) != 2))[tail]
        other_way_out = np.bincount(tail, own)[tail] - own
        # Each half-edge leads on along its row, and a row's first also to the next row's first.
        # A depth-first search then lists row after row.
        openers, leads = np.flatnonzero(opens), np.column_stack([own, own])
        leads[:, 0] = np.where(opens, own ^ 1, other_way_out)[own ^ 1]
        leads[openers[:-1], 1] = openers[1:]
        graph = adjacency(2 * np.arange(len(own) + 1), leads.ravel())
        order = depth_first_order(graph, openers[0], return_predecessors=False)
        first = np.flatnonzero(opens[order])
        return cls(given[order], first, np.diff(first, append=len(order)))

    @property
    def outer(self) -> Array:
        """The half-edges by which each row, and its reverse, begins: (2, rows)."""
        last = self.first + self.sizes - 1
        return np.array([self.half_edges[self.first], self.half_edges[last] ^ 1])

    def joined(self, rows: Array) -> Array:
        return self.half_edges[ranges(self.first[rows], self.sizes[rows])[1]]


def _dead_ends(rows: _Rows, tail: Array, is_end: Array) -> Array:
    """Pieces that no route needs, found by peeling off the outermost rows a few times."""
    start, stop = tail[rows.outer]
    useful = start != stop
    for _ in range(_PRUNINGS):
        leads_on = is_end | (np.bincount(start[useful], minlength=len(is_end)) > 1)
        useful &= leads_on[start] & leads_on[stop]
    return rows.joined(np.flatnonzero(~useful)) >> 1
