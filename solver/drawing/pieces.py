"""Cut the roads into pieces at their crossings, so that the drawing becomes a plane graph."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ..base.arrays import Array, distinct_pairs, run_starts
from ..base.geometry import between
from ..base.progress import Progress
from ..base.tolerances import DOUBT
from .exact import ExactPoint, Geometry
from .grid import near_pairs, refuse_too_many_crossings


@dataclass(frozen=True)
class Pieces:
    """The first piece of each edge has the edge's number. Crossings are numbered after vertices."""

    geometry: Geometry
    ends: Array  # (pieces, 2) nodes, in the direction of the piece's edge
    edge: Array  # (pieces,) the edge that it is part of
    # (crossings, 4) the half-edges out of each, anticlockwise: opposite ones are the same road
    around_crossing: Array


def cut_at_crossings(geometry: Geometry, edges: Array, pairs: Array) -> Pieces:
    """`pairs` are the edges that cross, as `exact_crossings` gives them."""
    vertex_count, count = len(geometry.points), len(pairs)
    # Each crossing makes two cuts: cut i in its first edge, and cut count + i in its second.
    edge, other = pairs.T.ravel(), pairs[:, ::-1].T.ravel()
    shares = geometry.crossing_shares(*edges[edge].T, *edges[other].T)
    order = _order_along_edges(geometry, edges, edge, other, shares)

    node = vertex_count + order % max(count, 1)
    first_of_edge = run_starts(edge[order])
    after = len(edges) + np.arange(2 * count)
    before = np.where(first_of_edge, edge[order], after - 1)
    ends = np.concatenate([edges, np.column_stack([node, edges[edge[order], 1]])]).astype(np.int32)
    ends[before, 1] = node

    onward, backward = np.empty((2, 2 * count), np.int32)
    onward[order], backward[order] = 2 * after, 2 * before + 1
    tail, head = edges[pairs[:, 0]].T
    leftward = geometry.is_left(tail, head, edges[pairs[:, 1], 1])
    to_left = np.where(leftward, onward[count:], backward[count:])
    to_right = np.where(leftward, backward[count:], onward[count:])

    def locate(number: int) -> ExactPoint:
        if number < vertex_count:
            return geometry.locate(number)
        first, second = edges[pairs[number - vertex_count]].tolist()
        return geometry.exact_between(first[0], first[1], geometry.exact_share(*first, *second))

    start, end = geometry.points[tail], geometry.points[head]
    points = np.concatenate([geometry.points, between(start, end, shares[:count])])
    return Pieces(
        Geometry(points, geometry.extent, locate),
        ends,
        np.concatenate([np.arange(len(edges)), edge[order]]).astype(np.int32),
        np.column_stack([onward[:count], to_left, backward[:count], to_right]),
    )


def exact_crossings(geometry: Geometry, edges: Array, progress: Progress) -> Array:
    """The pairs of edges that cross, (c, 2), sorted and with the lower index first."""
    found, count = [np.zeros((0, 2), np.intp)], 0
    for pairs in near_pairs(geometry.points, edges, progress):
        for side in (0, 1):
            (a, b), (c, d) = edges[pairs[:, side]].T, edges[pairs[:, 1 - side]].T
            pairs = pairs[geometry.is_left(a, b, c) != geometry.is_left(a, b, d)]
        found.append(pairs)
        count += len(pairs)
        refuse_too_many_crossings(count)
    return np.column_stack(distinct_pairs(*np.concatenate(found).T))


def _order_along_edges(
    geometry: Geometry, edges: Array, edge: Array, other: Array, shares: Array
) -> Array:
    """The cuts by edge, and along each edge from its start."""
    order = np.lexsort((shares, edge))
    apart = run_starts(edge[order])
    apart[1:] |= np.diff(shares[order]) > DOUBT
    starts = np.flatnonzero(np.append(apart, True))

    def exact_share(cut: int) -> Fraction:
        return geometry.exact_share(*edges[edge[cut]].tolist(), *edges[other[cut]].tolist())

    geometry.count_ties(int(np.count_nonzero(~apart)))
    for group in np.flatnonzero(np.diff(starts) > 1).tolist():
        tied = slice(starts[group], starts[group + 1])
        order[tied] = sorted(order[tied].tolist(), key=exact_share)
    return order
