"""Which vertices are one.

Close points gather round leaders, so that none moves by more than the tolerance. Merging every
close pair instead would shrink a road with closely set vertices to a single point. Where a close
pair ends up with different leaders, the pair is returned as a link, so no connection is lost.
Nothing here depends on the order of the input.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Array, least_in_groups, run_starts
from ..base.errors import LimitError
from ..base.limits import MAX_CLOSE_PAIRS
from ..base.progress import Progress

# No street grid runs at this angle, so points that lie apart seldom agree along it.
_SWEEP = (np.cos(0.61803), np.sin(0.61803))
_SAMPLE = 500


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
    step = len(crowded) // _SAMPLE + 1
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
