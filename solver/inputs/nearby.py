"""Which points lie on or beside which segments, and which points are one, in bulk.

Points go into the cells of a hashed grid. Segments are cut into pieces no longer than a cell, and
each piece looks in the few cells that it can reach.

Close points gather round leaders, so that none moves by more than the tolerance. Merging every
close pair instead would shrink a road with closely set vertices to a single point. Where a close
pair ends up with different leaders, the pair is returned as a link, so no connection is lost.
Nothing here depends on the order of the input.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import (
    Array,
    Columns,
    distinct_pairs,
    least_in_groups,
    ranges,
    repeats,
    run_starts,
)
from ..base.errors import LimitError
from ..base.geometry import row_lengths
from ..base.limits import MAX_CLOSE_PAIRS, MAX_NEAR_PAIRS, MAX_NEAR_PAIRS_PER_SEGMENT
from ..base.progress import Progress

_SAMPLED_SEGMENTS = 2000
_BATCH = 1 << 16  # small enough to stay in the processor's cache, and to cancel between

# No street grid runs at this angle, so points that lie apart seldom agree along it.
_SWEEP = (np.cos(0.61803), np.sin(0.61803))
_SAMPLED_POINTS = 500


def foot(point: Array, start: Array, end: Array) -> tuple[Array, Array]:
    """For each row, the share of the way along the segment nearest the point, and the distance."""
    step, offset = end - start, point - start
    square = np.maximum(np.einsum("ij,ij->i", step, step), np.finfo(float).tiny)
    share = np.clip(np.einsum("ij,ij->i", offset, step), 0, square) / square
    return share, row_lengths(offset - share[:, None] * step)


def beside(
    xy: Array, points: Array, edges: Array, reach: Array, progress: Progress
) -> tuple[Array, Array]:
    """Every pair of one of `points` and an edge that has it within its `reach`, but not as an end.

    `points` and `edges` index `xy`. Returns the points, sorted, and the indices of their edges.
    """
    points, edges = np.asarray(points, np.intp), np.asarray(edges, np.intp)
    found = [np.empty((2, 0), np.intp)]
    if len(points) and len(edges):
        for point, edge in _candidates(xy, points, edges, reach, progress):
            start, end = edges[:, 0][edge], edges[:, 1][edge]
            other = np.flatnonzero((point != start) & (point != end))
            rows = (xy.take(nodes[other], axis=0) for nodes in (point, start, end))
            near = other[foot(*rows)[1] <= reach[edge[other]]]
            found.append(np.stack([point[near], edge[near]]))
    return distinct_pairs(*np.hstack(found))


class _PointGrid:
    """Points by grid cell. Cells that share a slot of the table only add candidates."""

    def __init__(self, xy: Array, points: Array, side: float) -> None:
        self.side = side
        self._origin = xy[0]
        self._slots = 1 << int(4 * len(points)).bit_length()
        cell = self.cell_of(xy.take(points, axis=0))
        slot = self._slot(cell[:, 0], cell[:, 1])
        self.points = points[np.argsort(slot)]
        self.count = np.bincount(slot, minlength=self._slots).astype(np.int32)
        self.first = np.cumsum(self.count, dtype=np.int32) - self.count

    def cell_of(self, xy: Array) -> Array:
        return np.floor((xy - self._origin) / self.side).astype(np.int64)

    def slots_under(self, low: Array, high: Array) -> tuple[Array, Array]:
        """Pairs of a box, given by its corners, and the slot of a cell that it covers."""
        corner = self.cell_of(low)
        columns, rows = (self.cell_of(high) - corner + 1).T
        box, place = repeats(columns * rows)
        column, row = np.divmod(place, rows[box])
        return box, self._slot(corner[:, 0][box] + column, corner[:, 1][box] + row)

    def _slot(self, column: Array, row: Array) -> Array:
        return ((column * 2_654_435_761 + row) & (self._slots - 1)).astype(np.intp, copy=False)


@dataclass(frozen=True)
class _Segments(Columns):
    start: Array  # (m, 2)
    step: Array  # (m, 2) to the other end
    length: Array  # (m,)
    reach: Array  # (m,)

    def piece_count(self, cells: _PointGrid) -> Array:
        longest = np.maximum(cells.side, self.reach)
        return np.ceil(self.length / longest).astype(np.int64).clip(min=1)

    def visits(self, cells: _PointGrid) -> tuple[Array, Array]:
        """Pairs of a segment and a slot that it must look in."""
        piece_count = self.piece_count(cells)
        segment, place = repeats(piece_count)
        half = self.step.take(segment, axis=0) / (2 * piece_count[segment, None])
        middle = self.start.take(segment, axis=0) + (2 * place[:, None] + 1) * half
        margin = np.abs(half) + self.reach[segment, None]
        piece, slot = cells.slots_under(middle - margin, middle + margin)
        return segment[piece], slot


def _candidates(
    xy: Array, points: Array, edges: Array, reach: Array, progress: Progress
) -> Iterator[tuple[Array, Array]]:
    start = xy.take(edges[:, 0], axis=0)
    step = xy.take(edges[:, 1], axis=0) - start
    segments = _Segments(start, step, row_lengths(step), reach)
    cells = _fitting_cells(xy, points, segments, progress)
    tests = 0
    for batch in _batches(segments.piece_count(cells)):
        segment, slot = segments[batch].visits(cells)
        count = cells.count[slot]
        tests += int(count.sum(dtype=np.int64))
        _check_tests(tests, len(edges))
        for part in _batches(count):
            progress(batch.start / len(edges))
            visit, place = ranges(cells.first[slot[part]], count[part])
            yield cells.points[place], batch.start + segment[part][visit]


def _fitting_cells(xy: Array, points: Array, segments: _Segments, progress: Progress) -> _PointGrid:
    """Cells about a segment wide, or smaller if a sample finds them crowded. Refuses early."""
    stride = len(segments.length) // _SAMPLED_SEGMENTS + 1
    least_side = 2 * segments.reach.mean()
    for shrink in (1, 4, 16, 64):
        progress()
        cells = _PointGrid(xy, points, max(segments.length.mean() / shrink, least_side))
        slots = segments[::stride].visits(cells)[1]
        tests = int(cells.count[slots].sum(dtype=np.int64))
        if tests < 16 * len(slots) or cells.side == least_side:
            break
    _check_tests(tests * stride, len(segments.length))
    return cells


def _check_tests(count: int, segment_count: int) -> None:
    if count > MAX_NEAR_PAIRS + MAX_NEAR_PAIRS_PER_SEGMENT * segment_count:
        raise LimitError(
            "Too many lines crowd together to find where they meet. "
            "Choose a smaller tolerance, or remove stray or heaped-up lines."
        )


def _batches(weights: Array) -> list[slice]:
    """Consecutive slices that cover the weights, each with about a batch's worth."""
    total = np.cumsum(weights, dtype=np.int64)
    cuts = np.searchsorted(total, np.arange(_BATCH, total[-1], _BATCH))
    bounds = np.unique(np.concatenate([[0], cuts, [len(weights)]])).tolist()
    return [slice(low, high) for low, high in zip(bounds, bounds[1:])]


def distinct_points(xy: Array) -> tuple[Array, Array]:
    """The index of one vertex at each distinct point, and the number of each vertex's point."""
    order = np.argsort(_along_sweep(xy))
    starts = run_starts(xy[:, 0][order], xy[:, 1][order])
    point_of_vertex = np.empty(len(xy), np.intp)
    point_of_vertex[order] = np.cumsum(starts) - 1
    return order[starts], point_of_vertex


def gather(xy: Array, tolerance: float, progress: Progress) -> tuple[Array, Array]:
    """The leader of each point, and the close pairs (k, 2) whose leaders differ."""
    pairs = _close_pairs(xy, tolerance)
    progress(0.5)
    leader = np.arange(len(xy))
    if not len(pairs):
        return leader, pairs
    rank = np.random.RandomState(0).permutation(len(xy))  # shuffled, so that few rounds are needed
    free = np.where((rank[pairs[:, 0]] < rank[pairs[:, 1]])[:, None], pairs, pairs[:, ::-1])
    while len(free):
        taken = np.zeros(len(xy), bool)
        taken[free[:, 1]] = True
        won = free[~taken[free[:, 0]]]  # the pairs whose first point no free neighbour outranks
        won = won[least_in_groups(won[:, 1], won[:, 0])]
        leader[won[:, 1]] = won[:, 0]
        free = free[(leader[free] == free).all(axis=1)]
        progress.step()
    return leader, pairs[leader[pairs[:, 0]] != leader[pairs[:, 1]]]


def _along_sweep(xy: Array) -> Array:
    return xy[:, 0] * _SWEEP[0] + xy[:, 1] * _SWEEP[1]


def _close_pairs(xy: Array, tolerance: float) -> Array:
    crowded = _crowded(xy, tolerance)
    if not len(crowded):
        return np.empty((0, 2), np.intp)
    tree = cKDTree(xy[crowded], balanced_tree=False)
    step = len(crowded) // _SAMPLED_POINTS + 1
    neighbours = tree.query_ball_point(tree.data[::step], tolerance, return_length=True) - 1
    if int(neighbours.sum(dtype=np.int64)) * step > 2 * MAX_CLOSE_PAIRS:
        raise LimitError(
            f"A tolerance of {tolerance:g} would join more than {MAX_CLOSE_PAIRS:,} pairs of "
            "vertices. Choose a smaller tolerance."
        )
    return crowded[tree.query_pairs(tolerance, output_type="ndarray")]


def _crowded(xy: Array, tolerance: float) -> Array:
    """The points that may have a close neighbour. Under a small tolerance, few do."""
    along = _along_sweep(xy)
    order = np.argsort(along, kind="stable")
    close = np.diff(along[order]) <= tolerance + 8 * np.spacing(np.abs(xy).max())
    return order[np.append(close, False) | np.append(False, close)]
