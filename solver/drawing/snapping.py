"""Put source and target on their nearest roads, as nodes of the drawing."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import distinct
from ..base.geometry import between, nearest_share, norm
from ..base.tolerances import ROUNDING, SAME_VERTEX
from .drawing import Drawing


@dataclass(frozen=True)
class Spot:
    """A place on a road."""

    piece: int
    share: float  # of the way along the piece; exactly 0 or 1 only at a vertex
    point: complex


def nearest_spot(drawing: Drawing, point: complex, vertex_count: int, rounding: float) -> Spot:
    """The nearest place on any road. A vertex wins over a road that only passes as close."""
    pieces = drawing.with_splits(distinct(drawing.index.nearest(point)))[1]
    start, end = drawing.segments(pieces)
    share = nearest_share(point, start, end)
    foot = between(start, end, share)
    best = int(np.argmin(norm(foot - point)))
    half_edges = np.append(2 * pieces, 2 * pieces + 1)
    half_edges = half_edges[drawing.tail[half_edges] < vertex_count]
    vertices = drawing.points[drawing.tail[half_edges]]
    off = norm(vertices - foot[best])
    slack = rounding + ROUNDING * drawing.geometry.extent + SAME_VERTEX * abs(end - start)[best]
    if off.min(initial=np.inf) <= slack:
        nearest = int(np.argmin(off))
        return Spot(*divmod(int(half_edges[nearest]), 2), complex(vertices[nearest]))
    inside = min(max(float(share[best]), 1e-15), 1 - 1e-15)
    return Spot(int(pieces[best]), inside, complex(foot[best]))


def node_at(drawing: Drawing, spot: Spot) -> tuple[Drawing, int, int]:
    """The drawing with a node at the spot, and that node's number in the plane and on the roads."""
    if spot.share in (0, 1):
        vertex = int(drawing.tail[2 * spot.piece + int(spot.share)])
        return drawing, vertex, vertex
    return drawing.split(spot.piece, spot.share), len(drawing.points), len(drawing.roads.place)
