"""Number a solution's paths as the like ones of an earlier solution, for a what-if."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..base.arrays import Array, inverse
from ..base.geometry import norm, to_points
from ..solving.solution import Solution

_SAMPLES = 48


def renumbered(solution: Solution, earlier: list[Array]) -> tuple[Solution, list[int], list[int]]:
    """The solution in its new order, and where each path and each hole stood in the old one.

    Paths that have no like among the earlier ones come last. Holes follow their paths.
    """
    number = len(earlier) + np.arange(len(solution.paths))
    if solution.paths and earlier:
        before = np.array([_samples(path) for path in earlier])
        matched, like = linear_sum_assignment([_gaps(_samples(p), before) for p in solution.paths])
        number[matched] = like
    paths = np.argsort(number)
    path_of_hole = np.append(inverse(paths), len(paths))[solution._path_of_hole]
    holes = np.argsort(path_of_hole, kind="stable")
    ordered = replace(
        solution,
        paths=[solution.paths[i] for i in paths],
        lengths=[solution.lengths[i] for i in paths],
        source_parts=[solution.source_parts[i] for i in paths],
        target_parts=[solution.target_parts[i] for i in paths],
        holes=solution.holes[holes],
        _centres=solution._centres[holes],
        _path_of_hole=path_of_hole[holes],
    )
    return ordered, paths.tolist(), holes.tolist()


def _samples(path: Array) -> Array:
    points = to_points(path)
    along = np.append(0, np.cumsum(norm(np.diff(points))))
    return np.interp(np.linspace(0, along[-1], _SAMPLES), along, points)


def _gaps(samples: Array, others: Array) -> Array:
    """How far one path runs from each of some others, on average."""
    distances = norm(others[:, :, None] - samples)
    return distances.min(axis=1).mean(axis=1) + distances.min(axis=2).mean(axis=1)
