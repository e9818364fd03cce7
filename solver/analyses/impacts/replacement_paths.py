"""Shortest routes after each of many failures, by repairing one shortest-path tree.

A failure changes only the subtrees behind the tree edges that it destroys. Those are searched
again, starting from their neighbours, whose distances stand. The search runs on reduced costs, so
it gives each node's extra distance, which is exactly 0 where a route has not changed. The subtrees
of many failures stand side by side in one graph, and are searched in one call.

References
----------
G. Ramalingam and T. Reps (1996). An incremental algorithm for a generalization of the
shortest-path problem. Journal of Algorithms 21(2), 267-305.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ...base.arrays import (
    Array,
    Columns,
    adjacency,
    entries_of,
    inverse,
    paired,
    ranges,
    run_starts,
)
from .shortest_path_tree import Arcs, ShortestPathTree

# Nodes that are searched in one call: enough for NumPy, and few enough to stay in the cache.
_BATCH_NODES = 20_000


@dataclass(frozen=True)
class Subtrees(Columns):
    """Runs of ranks, sorted by failure and start. Those of one failure do not overlap."""

    failure: Array
    start: Array
    stop: Array

    def copies_of(self, failure: Array, rank: Array) -> Array:
        """Where each failure's copy of a rank is when the runs are laid end to end, or -1."""
        run = np.searchsorted(paired(self.failure, self.start), paired(failure, rank), "right") - 1
        is_inside = (run >= 0) & (self.failure[run] == failure) & (rank < self.stop[run])
        return np.where(is_inside, rank + self.shifts[run], -1)

    @property
    def shifts(self) -> Array:
        """What takes each run's ranks to their copies."""
        return np.cumsum(self.stop - self.start) - self.stop


class ReplacementPaths:
    """A tree and a list of failures, with nodes numbered by their rank in the tree."""

    def __init__(
        self, tree: ShortestPathTree, edges: Array, costs: Array, destroyed: csr_matrix
    ) -> None:
        """`destroyed` has a row for each failure, and a column for each edge."""
        self._destroyed, count = destroyed, len(tree.order)
        # Nodes with no route all take the number after the last rank, and are never searched.
        self._ends = np.where(tree.rank < 0, count, tree.rank)[edges]
        self._arcs = Arcs.of(self._ends, count + 1)
        self._arc_of_half_edge = inverse(self._arcs.half_edge)
        distance = np.append(tree.distance[tree.order], 0)[self._ends]
        self._reduced = (distance + costs[:, None] - distance[:, ::-1]).clip(min=0).ravel()
        self._subtrees = _behind(tree, edges, destroyed)
        self._first_subtree = np.searchsorted(
            self._subtrees.failure, np.arange(destroyed.shape[0] + 1)
        )

    def batches(self) -> list[slice]:
        """Runs of failures that each take about as long to search."""
        sizes = np.append(0, np.cumsum(self._subtrees.stop - self._subtrees.start, dtype=np.int64))
        work = sizes[self._first_subtree] + self._destroyed.indptr
        bounds = [*np.flatnonzero(run_starts(work[:-1] // _BATCH_NODES)).tolist(), len(work) - 1]
        return list(map(slice, bounds, bounds[1:]))

    def extra_distances(self, failures: slice) -> tuple[Array, Array, Array]:
        """For each node whose route one of these failures destroys: that, its rank, and the extra.

        The extra distance is inf where no route is left.
        """
        runs = self._subtrees[slice(*self._first_subtree[[failures.start, failures.stop]])]
        run, rank = ranges(runs.start, runs.stop - runs.start)
        if not len(rank):
            return run, rank, np.zeros(0)
        return runs.failure[run], rank, dijkstra(self._graph(runs, rank), indices=len(rank))[:-1]

    def _graph(self, runs: Subtrees, rank: Array) -> csr_matrix:
        """The copies of the runs, and a last node that stands for all whose routes have held."""
        first, shifts = self._arcs.first, runs.shifts
        run, arc = ranges(first[runs.start], first[runs.stop] - first[runs.start])
        first_arc = np.append(0, np.cumsum(first[rank + 1] - first[rank]))
        head, half_edge = self._arcs.head[arc], self._arcs.half_edge[arc]
        leaving = np.flatnonzero((head < runs.start[run]) | (head >= runs.stop[run]))
        elsewhere = runs.copies_of(runs.failure[run[leaving]], head[leaving])
        head = head + shifts[run]
        head[leaving] = elsewhere
        # An arc that cannot be used leads back to the start, where it does nothing.
        head[self._destroyed_arcs(runs, first_arc)] = len(rank)
        border = leaving[head[leaving] < 0]
        head[border] = len(rank)
        return adjacency(
            np.append(first_arc, len(arc) + len(border)),
            np.append(head, np.searchsorted(first_arc, border, "right") - 1),
            self._reduced[np.append(half_edge, half_edge[border] ^ 1)],
        )

    def _destroyed_arcs(self, runs: Subtrees, first_arc: Array) -> Array:
        """Their places among the arcs of the copies."""
        failures = runs.failure[run_starts(runs.failure)]
        owner, entry = entries_of(self._destroyed.indptr, failures)
        half_edge = (2 * self._destroyed.indices[entry, None] + [0, 1]).ravel()
        tail = self._ends.ravel()[half_edge]
        copy = runs.copies_of(np.repeat(failures[owner], 2), tail)
        place = first_arc[copy] + self._arc_of_half_edge[half_edge] - self._arcs.first[tail]
        return place[copy >= 0]


def _behind(tree: ShortestPathTree, edges: Array, destroyed: csr_matrix) -> Subtrees:
    """The largest subtrees behind the tree edges that each failure destroys."""
    failure = np.repeat(np.arange(destroyed.shape[0]), np.diff(destroyed.indptr))
    ends = edges[destroyed.indices]
    entry, side = np.nonzero(tree.next_node[ends] == ends[:, ::-1])
    start = tree.rank[ends[entry, side]].astype(np.intp)
    found = Subtrees(failure[entry], start, tree.beyond[start])
    found = found[np.argsort(paired(found.failure, found.start))]
    reached = np.maximum.accumulate(paired(found.failure, found.stop))
    return found[run_starts(reached)]
