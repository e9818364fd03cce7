"""A pocket's neck: the stretch of road that most of it must take, and where a hole blocks that."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra

from ...base.arrays import Array, components, first_rows
from ...base.geometry import norm, short_parts, unit
from ...model.hole import Hole
from ...network.edge_list import EdgeList

_ASIDE = np.array([0, 0.5j, -0.5j, 0.9j, -0.9j])  # where holes are tried, in extents off the road
_MOST_TRIED = 500_000  # holes times edges


@dataclass(frozen=True)
class Neck:
    points: Array  # along it, and the centres of holes that cut off most of the pocket
    middle: complex  # where it ends
    is_beyond: Array  # for each node, whether all those holes cut it off

    @classmethod
    def of(
        cls, roads: EdgeList, mouths: Array, weights: Array, hole: Hole, centre: complex
    ) -> Neck:
        """Of connected roads, whose `mouths` are the nodes that the hole at `centre` borders."""
        path, shared = _busiest_path(roads, mouths, weights)
        corners, step = np.append(centre, roads.points[path]), hole.body.extent / 2
        _, starts, ends = short_parts(corners[:-1], corners[1:], step)
        stations = _one_in_each_cell(ends, step)
        stations = stations[:: 1 + len(stations) * len(_ASIDE) * len(roads) // _MOST_TRIED]
        aside = hole.body.extent * unit(ends - starts)[stations, None] * _ASIDE
        centres = (ends[stations, None] + aside).ravel()
        is_lost = _most_lost(roads, mouths, weights, hole, centre, centres)
        is_blocking = is_lost.any(axis=1)

        # A divided road has two busiest paths, so holes may block it well past where those part.
        stem = roads.edges[~np.isin(roads.edges, path[: shared - 1]).any(axis=1)]
        part = components(stem, len(weights))
        is_past_stem = part == part[path[shared - 1]]
        is_beyond = is_past_stem & is_lost[is_blocking].all(axis=0)
        along = short_parts(corners[:shared], corners[1 : shared + 1], step)[1]
        points = np.concatenate([corners[[shared]], along, centres[is_blocking]])
        reached = np.flatnonzero(is_beyond[path])
        return cls(
            points[_one_in_each_cell(points, step)],
            complex(roads.points[path[reached[0] if len(reached) else shared - 1]]),
            is_beyond if is_beyond.any() else is_past_stem,
        )


def _busiest_path(roads: EdgeList, mouths: Array, weights: Array) -> tuple[list[int], int]:
    """From a mouth inwards, along the shortest routes out of the most weight.

    Gives its nodes, and how many of them over half of the weight passes. That is at least one.
    """
    lengths = norm(np.subtract(*roads.segments(np.arange(len(roads)))))
    graph = coo_matrix((lengths + 1e-12, tuple(roads.edges.T)), shape=(len(weights),) * 2)
    distance, parents, _ = dijkstra(graph, False, mouths, True, min_only=True)
    parent, passing = parents.tolist(), weights.tolist()
    busiest: dict[int, int] = {}  # of each node's children
    for node in np.argsort(-distance).tolist():
        if (above := parent[node]) >= 0 and passing[node]:
            passing[above] += passing[node]
            if above not in busiest or passing[node] > passing[busiest[above]]:
                busiest[above] = node
    path, half = [max(mouths.tolist(), key=passing.__getitem__)], weights.sum() / 2
    while path[-1] in busiest:
        path.append(busiest[path[-1]])
    return path, max(sum(passing[node] > half for node in path), 1)


def _most_lost(
    roads: EdgeList, mouths: Array, weights: Array, hole: Hole, first: complex, centres: Array
) -> Array:
    """For each centre and node, whether it is in a part that is cut off with over half the weight.

    The roads out are taken to run from the mouths to the `first` hole's centre.
    """
    size, count = len(weights), len(centres)

    def standing(starts: Array, ends: Array) -> tuple[Array, Array]:
        row, column = (each.ravel() for each in np.indices((count, len(starts))))
        stands = ~hole.hits(centres[row], starts[column], ends[column])[0]
        return row[stands], column[stands]

    row, edge = standing(*roads.segments(np.arange(len(roads))))
    part = components(roads.edges[edge] + size * row[:, None], size * count).reshape(count, size)
    is_outside = hole.body.excess((roads.points - centres[:, None]).ravel()) > 0
    lost = np.bincount(part.ravel(), np.tile(weights, count) * is_outside)
    row, mouth = standing(roads.points[mouths], np.full(len(mouths), first))
    lost[part[row, mouths[mouth]]] = 0
    return lost[part] > weights.sum() / 2


def _one_in_each_cell(points: Array, side: float) -> Array:
    """The rows of the first point in each cell of a grid."""
    return first_rows(np.round(points / side))
