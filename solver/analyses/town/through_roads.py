"""The main roads that lead somewhere both ways. One that ends up a valley is a way out at most."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix
from scipy.sparse.csgraph import connected_components, depth_first_order

from ...base.arrays import Array, components
from ...base.geometry import to_points
from .data_edge import RimEnds


def through_roads(xy: Array, edges: Array, rank: Array) -> Array:
    """For each edge, whether it is a main road of the chief 2-edge-connected component.

    Main roads that seem cut at the edge of the data are taken to meet beyond it.
    """
    is_main, rim, beyond = rank > 0, RimEnds.of(xy, edges, rank), len(xy)
    if not is_main.any():
        return is_main
    rows = np.arange(len(rim.points))
    cut = [row for row in rows[rim.rank > 0] if rim.are_cut(rows == row)[row]]
    exits = np.flatnonzero(np.isin(to_points(xy), rim.points[cut]))
    links = np.vstack([edges, np.column_stack([exits, np.full(len(exits), beyond)])])
    length = np.hypot(*(xy[edges[:, 0]] - xy[edges[:, 1]]).T) * is_main

    piece = components(links, beyond + 1)
    root = int(np.argmax(piece == np.argmax(np.bincount(piece[edges[:, 0]], length))))
    first, second = _two_edge_components(links, beyond + 1, root)[edges.T]
    is_main &= first == second
    return is_main & (first == np.argmax(np.bincount(first, length * is_main)))


def _two_edge_components(edges: Array, count: int, root: int) -> Array:
    """A label for each node. Those that `root` does not reach have one each.

    By Robbins' theorem, they are the strong components once the edges of a depth-first tree point
    down, and all others up.
    """
    order, parent = depth_first_order(_graph(edges, count), root, directed=False)
    visit = np.full(count, -1)
    visit[order] = np.arange(len(order))
    edges = edges[visit[edges[:, 0]] >= 0]
    down = np.where((visit[edges[:, 0]] < visit[edges[:, 1]])[:, None], edges, edges[:, ::-1])
    arcs = np.where((parent[down[:, 1]] == down[:, 0])[:, None], down, down[:, ::-1])
    return connected_components(_graph(arcs, count), connection="strong")[1]


def _graph(arcs: Array, count: int) -> csr_matrix:
    return coo_matrix((np.ones(len(arcs)), tuple(arcs.T)), shape=(count, count)).tocsr()
