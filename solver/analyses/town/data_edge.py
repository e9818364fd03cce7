"""Which parts of the roads reach the edge of the data, where they were cut. Lengths are in metres.

A road that was cut ends on the rim of the data. So does the last street of a valley or a headland.
But clipping cuts one road after the other, main roads among them, so a cut end has witnesses.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ...base.arrays import Array, components
from ...base.geometry import covering_disks, to_points, to_xy
from ...base.progress import Progress
from ...base.tolerances import MICROMETRE
from ...network.edge_list import EdgeList
from .isolation import Isolation
from .pocket_roads import PocketRoads

# The rim is what a disk of this radius touches as it rolls round the roads. It enters no park.
_ROLLING_RADIUS = 1000.0
_RIM_WIDTH, _RAGGED_RIM_WIDTH = 150.0, 600.0
_WITNESSES, _WITNESS_REACH = 4, 2000.0  # so many other ends on the rim, within this distance
_MAIN_WITNESS_REACH = 3000.0  # and a main road's, if the roads have classes
_PRIMARY = 3  # a road of this rank or more does not just end
_CELL, _MOST_CELLS = 40.0, 1000  # of a grid: the side of one, and their number along a side


def at_edge(found: Isolation, rim: RimEnds, is_way_out: bool, progress: Progress) -> Array:
    """For each listed hole, whether most of its loss may have a way round beyond the data.

    The target's side must reach the edge as well, unless the target `is_way_out`.
    """
    graph, origin = found._town.graph, found._town.query.network.coordinates.origin
    marks = np.zeros(len(found.losses), bool)
    if not len(rim.points) or not len(marks):
        return marks
    gaps, nodes = cKDTree(to_xy(graph.points + origin)).query(to_xy(rim.points))
    is_open = gaps <= MICROMETRE  # a closure may have taken it
    for row, pocket in enumerate(PocketRoads.of_each(found, progress)):
        if is_way_out or (is_open & ~pocket.after.is_lost(nodes)).any():
            weights, part = pocket.weight_by_part(), pocket.part_of(nodes)
            is_cut = rim.are_cut(is_open & (weights[part] > 0))
            marks[row] = weights[np.unique(part[is_cut])].sum() > weights.sum() / 2
    return marks


def ranked_apart(found: Isolation, marks: Array, count: int | None) -> tuple[Isolation, Array]:
    """The list with the marked holes last, and its marks. It ends after `count` unmarked ones.

    Each place stays with the hole that added it, so no loss changes.
    """
    inland = np.flatnonzero(~marks)[:count]
    end = inland[-1] + 1 if len(inland) == count else len(marks)
    rows = np.append(inland, np.flatnonzero(marks[:end])).tolist()
    is_taken, is_at_edge = np.zeros((2, len(found.weights)), bool)
    cut_off = []
    for places, is_marked in zip(found.cut_off, marks):
        cut_off.append(places if is_marked else places[~is_at_edge[places]])
        is_at_edge[places[~is_taken[places]]] = is_marked
        is_taken[places] = True
    town = found._town.listing([(row, cut_off[row]) for row in rows])
    if len(inland):
        ceiling = float(found.ceilings[inland[0]])
        proven = bool(ceiling == found.losses[inland[0]])
    else:
        ceiling, proven = 0.0 if found.complete else float(found.ceilings[-1]), found.complete
    reordered = replace(
        found,
        centres=found.centres[rows],
        losses=found.losses[rows],
        ceiling=ceiling,
        proven=proven,
        ceilings=found.ceilings[rows],
        complete=found.complete and len(rows) == len(marks),
        cut_off=[cut_off[row] for row in rows],
        cut_edges=[found.cut_edges[row] for row in rows],
        struck=town.is_struck,
        _town=town,
    )
    return reordered, marks[rows]


@dataclass(frozen=True)
class RimEnds:
    """The dead ends on the rim of the data."""

    points: Array  # in the plane
    rank: Array  # of the road of each, from 0 for a minor road to 4 for a motorway
    has_classes: bool

    @classmethod
    def of(cls, xy: Array, edges: Array, rank: Array) -> RimEnds:
        """Of the roads before any edit. `rank` is that of each edge."""
        roads = EdgeList(to_points(xy), edges)
        degree = np.bincount(roads.edges.ravel(), minlength=len(roads.points))
        edge, side = np.nonzero(degree[roads.edges] == 1)
        ends = roads.edges[edge, side]
        depth = _depth(roads, roads.points[ends])
        pokes_out = _depth(_without_tails(roads, degree), roads.points[ends]) <= 0
        is_on_rim = depth <= np.where(pokes_out, _RAGGED_RIM_WIDTH, _RIM_WIDTH)
        ends, edge = ends[is_on_rim], edge[is_on_rim]
        return cls(roads.points[ends], rank[edge], bool(rank.any()))

    def only(self, is_kept: Array) -> RimEnds:
        """Those of a mask."""
        return RimEnds(self.points[is_kept], self.rank[is_kept], self.has_classes)

    def are_cut(self, is_own: Array) -> Array:
        """Which of the ends in this mask seem cut. They cannot bear witness for each other."""
        own, others = self.points[is_own], ~is_own
        is_witnessed = _distance(own, self.points[others], _WITNESSES) <= _WITNESS_REACH
        if self.has_classes:
            main = self.points[others & (self.rank > 0)]
            is_witnessed &= _distance(own, main, 1) <= _MAIN_WITNESS_REACH
        is_cut = is_own.copy()
        is_cut[is_own] = is_witnessed | (self.rank[is_own] >= _PRIMARY)
        return is_cut


def _distance(points: Array, others: Array, number: int) -> Array:
    """From each point to its nearest, second nearest or so of the others."""
    if len(others) < number or not len(points):
        return np.full(len(points), np.inf)
    return cKDTree(to_xy(others)).query(to_xy(points), [number])[0][:, 0]


def _without_tails(roads: EdgeList, degree: Array) -> EdgeList:
    """Without each dead end's road up to its first junction.

    An extract often keeps whole roads, and the long ones would hold the disk off the short ones.
    """
    is_plain = degree[roads.edges] <= 2
    chain = components(roads.edges[is_plain.all(axis=1)], len(roads.points))
    is_tail = np.isin(chain, chain[degree == 1])[roads.edges].any(axis=1)
    return EdgeList(roads.points, roads.edges[~is_tail])


def _depth(roads: EdgeList, points: Array) -> Array:
    """About how far inside the rim of the roads each point is. Outside, it is negative."""
    if not len(roads) or not len(points):
        return np.zeros(len(points))
    starts, ends = roads.segments(np.arange(len(roads)))
    everything = to_xy(np.concatenate([starts, ends, points]))
    cell = max(_CELL, float(np.ptp(everything, axis=0).max()) / _MOST_CELLS)
    radius = max(_ROLLING_RADIUS, 2 * cell)
    corner = everything.min(axis=0) - radius - 2 * cell

    def cells(some: Array) -> tuple[Array, Array]:
        column, row = ((to_xy(some) - corner) / cell).astype(np.intp).T
        return column, row

    size = (everything.max(axis=0) + radius + 3 * cell - corner) / cell
    is_empty = np.ones(size.astype(np.intp), bool)
    is_empty[cells(covering_disks(starts, ends, cell)[1])] = False
    room = ndimage.label(ndimage.distance_transform_edt(is_empty) * cell > radius)[0]
    return ndimage.distance_transform_edt(room != room[0, 0])[cells(points)] * cell - radius
