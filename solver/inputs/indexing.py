"""The indexing tricks that reading lines needs."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ..arrays import ranges, run_starts


def expand(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each index repeated by its count, and the place of every repeat within its run."""
    return ranges(np.zeros_like(counts), counts)


def number_rows(*columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A number for each row, shared by equal rows and rising with them; and each number's row."""
    order = np.lexsort(columns[::-1])
    starts = run_starts(*(column[order] for column in columns))
    number = np.empty(len(order), np.int64)
    number[order] = np.cumsum(starts) - 1
    return number, order[starts]


def distinct_edges(edges: np.ndarray) -> np.ndarray:
    """The index of the first of each set of edges that join the same two different nodes."""
    low, high = np.minimum(edges[:, 0], edges[:, 1]), np.maximum(edges[:, 0], edges[:, 1])
    key = low.astype(np.int64) << 32 | high
    order = np.argsort(key, kind="stable")
    first = order[run_starts(key[order])]
    return first[low[first] != high[first]]


def components(count: int, edges: np.ndarray) -> np.ndarray:
    """The number of the connected piece of each of `count` nodes."""
    graph = coo_matrix((np.ones(len(edges), bool), (edges[:, 0], edges[:, 1])), (count, count))
    return connected_components(graph, directed=False)[1]


def norm(vectors: np.ndarray) -> np.ndarray:
    """The length of each row of an (n, 2) array."""
    return np.sqrt(np.einsum("ij,ij->i", vectors, vectors))
