"""Indexing tricks, each named once.

NumPy's default integer may have 32 bits. So a key made of two indices is `np.int64`, as `paired`
makes it, and a plain index is `np.intp`, the widest that `take`, `repeat` and `bincount` accept.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TypeVar

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix
from scipy.sparse.csgraph import breadth_first_order, connected_components

from .progress import keep_alive

Array = np.ndarray

NO_INDICES = np.zeros(0, np.intp)

_Table = TypeVar("_Table", bound="Columns")


class Columns:
    """The base of a dataclass whose fields are arrays of one length: the columns of a table."""

    @classmethod
    def chained(cls: type[_Table], several: Iterable[_Table]) -> _Table:
        return cls(*map(np.concatenate, zip(*(vars(one).values() for one in several))))

    def __add__(self: _Table, other: _Table) -> _Table:
        return self.chained([self, other])

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def __getitem__(self: _Table, rows: Array | slice) -> _Table:
        return type(self)(*[column[rows] for column in vars(self).values()])


def ranges(starts: Array, counts: Array) -> tuple[Array, Array]:
    """Lay the ranges `starts[i] .. starts[i] + counts[i]` end to end: each `i`, and each value."""
    owner = np.repeat(np.arange(len(counts)), np.asarray(counts, np.intp))
    return owner, np.arange(len(owner)) + (starts - (np.cumsum(counts) - counts))[owner]


def entries_of(first: Array, rows: Array) -> tuple[Array, Array]:
    """The `ranges` of these rows of a compressed table, whose row `i` begins at `first[i]`."""
    return ranges(first[rows], first[rows + 1] - first[rows])


def matches(sorted_values: Array, wanted: Array) -> tuple[Array, Array]:
    """All pairs of a row of the wanted values and a row of the sorted ones that are equal."""
    first = np.searchsorted(sorted_values, wanted)
    return ranges(first, np.searchsorted(sorted_values, wanted, "right") - first)


def repeats(counts: Array) -> tuple[Array, Array]:
    """Each index repeated by its count, and the place of every repeat within its run."""
    return ranges(np.zeros_like(counts), counts)


def paired(high: Array, low: Array) -> Array:
    """One number for two, which sorts by `high` and then by `low`, which is below 2 ** 32."""
    return high.astype(np.int64, copy=False) << 32 | low


def run_starts(*columns: Array) -> Array:
    """True where a row differs from the one before it."""
    starts = np.zeros(len(columns[0]), bool)
    starts[:1] = True
    for column in columns:
        starts[1:] |= column[1:] != column[:-1]
    return starts


def distinct(values: Array) -> Array:
    """The values sorted, each once."""
    values = np.sort(values)
    return values[run_starts(values)]


def distinct_pairs(first: Array, second: Array) -> tuple[Array, Array]:
    """Pairs of indices sorted, each once."""
    pairs = distinct(paired(first, second))
    return (pairs >> 32).astype(np.intp), (pairs & 0xFFFFFFFF).astype(np.intp)


def first_rows(values: Array) -> Array:
    """The row at which each value first stands, rising."""
    return np.sort(np.unique(values, return_index=True)[1])


def first_seen(values: Array) -> Array:
    """The values in their own order, each once."""
    return values[first_rows(values)]


def number_rows(*columns: Array) -> tuple[Array, Array]:
    """A number for each row, shared by equal rows and rising with them; and each number's row."""
    order = np.lexsort(columns[::-1])
    starts = run_starts(*(column[order] for column in columns))
    number = np.empty(len(order), np.intp)
    number[order] = np.cumsum(starts) - 1
    return number, order[starts]


def least_in_groups(groups: Array, values: Array) -> Array:
    """For each group, in rising order, the first row that has its least value."""
    order = np.argsort(groups, kind="stable")
    starts, values = run_starts(groups[order]), values[order]
    least = np.minimum.reduceat(values, np.flatnonzero(starts))
    rows = order[values == least[np.cumsum(starts) - 1]]
    return rows[run_starts(groups[rows])]


def running_maximum(groups: Array, values: Array) -> Array:
    """The largest value so far, starting afresh in each of the sorted groups."""
    return np.maximum.accumulate(groups + 1j * values).imag  # which compares real parts first


def find(sorted_values: Array, wanted: Array) -> tuple[Array, Array]:
    """For each wanted value, whether it is among the sorted ones, and if so where."""
    if not len(sorted_values):
        return np.zeros(len(wanted), bool), np.zeros(len(wanted), np.intp)
    place = np.minimum(np.searchsorted(sorted_values, wanted), len(sorted_values) - 1)
    return sorted_values[place] == wanted, place


def inverse(permutation: Array) -> Array:
    """Where each index stands in the permutation."""
    place = np.empty_like(permutation)
    place[permutation] = np.arange(len(permutation), dtype=permutation.dtype)
    return place


def by_counting(values: Array, count: int) -> Array:
    """The stable order of indices below `count`. A sparse matrix finds it without comparing."""
    rows = np.arange(len(values) + 1, dtype=np.int32)
    return csr_matrix((rows[:-1], values, rows), (len(values), count)).tocsc().data


def batches(count: int, size: int) -> Iterator[slice]:
    """Slices that cover `range(count)`. They bound memory, and the wait for Cancel."""
    for start in range(0, count, size):
        if start:
            keep_alive()
        yield slice(start, min(start + size, count))


def adjacency(first_arc: Array, heads: Array, weights: Array | None = None) -> csr_matrix:
    """A directed graph for `csgraph`, with repeated arcs and zero weights kept as they are."""
    count = len(first_arc) - 1
    graph = csr_matrix((count, count))
    graph.indptr = first_arc.astype(np.int32, copy=False)
    graph.indices = heads.astype(np.int32, copy=False)
    graph.data = np.broadcast_to(1.0, len(heads)) if weights is None else weights
    return graph


def components(pairs: Array, count: int) -> Array:
    """A label for each of `count` nodes, equal for those that these pairs, (m, 2), connect."""
    graph = coo_matrix((np.ones(len(pairs)), tuple(pairs.T)), shape=(count, count))
    return connected_components(graph, directed=False)[1]


def distinct_edges(edges: Array) -> Array:
    """The index of the first of each set of edges that join the same two different nodes."""
    low, high = np.minimum(edges[:, 0], edges[:, 1]), np.maximum(edges[:, 0], edges[:, 1])
    key = paired(low, high)
    order = np.argsort(key, kind="stable")
    first = order[run_starts(key[order])]
    return first[low[first] != high[first]]


def successor_graph(successor: Array) -> csr_matrix:
    """The graph with one arc out of every node."""
    return adjacency(np.arange(len(successor) + 1, dtype=np.int32), successor)


def follow(successor: Array, start: int) -> Array:
    """`start`, its successor and so on, up to the first repeat."""
    return breadth_first_order(successor_graph(successor), start, return_predecessors=False)


def without_loops(stops: Array) -> Array:
    """The places in a walk that are left when every return to an earlier stop is cut out."""
    order = np.argsort(stops, kind="stable")
    starts = run_starts(stops[order])
    if starts.all():
        return np.arange(len(stops))
    last_visit = np.empty_like(order)
    last_visit[order] = order[np.roll(starts, -1)][np.cumsum(starts) - 1]
    onward = last_visit[np.minimum(np.arange(len(stops)) + 1, len(stops) - 1)]
    return follow(onward, int(last_visit[0]))
