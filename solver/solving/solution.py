"""What `solve` returns."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..base.arrays import Array, distinct, find, first_seen
from ..base.geometry import norm
from ..model.gate import roads_cut
from ..model.problem import Problem
from ..model.query import Query
from .optimum import Optimum


@dataclass(frozen=True, eq=False)
class Solution:
    """Paths that share no hole, and holes that cut, both checked against the definitions.

    Unless it is `proven`, the true flow and cut lie between `max_flow` and `min_cut`.
    Coordinates are those that the network was made from.
    """

    paths: list[Array] = field(repr=False)  # each (n, 2), from source to target
    holes: Array = field(repr=False)  # (k, 2) centres, in the order of the paths that they hit
    max_flow: float  # len(paths); math.inf if nothing can cut, and then the one path is safe
    min_cut: float  # len(holes), or math.inf
    proven: bool  # both numbers are optimal
    lengths: list[float] = field(repr=False)  # of the paths
    source: tuple[float, float]  # as snapped to the roads
    target: tuple[float, float]
    snap_distances: tuple[float, float] = field(repr=False)  # of source and target
    _query: Query = field(repr=False)
    _centres: Array = field(repr=False)  # of the holes, in the drawing's coordinates
    _path_of_hole: Array = field(repr=False)  # the one that each hits; len(paths) for none

    @property
    def cut_edges(self) -> list[Array]:
        """For each hole, the few edges that it has to destroy, as rows of the network's edges.

        They are worked out each time that they are asked for.
        """
        problem = self._query.problem()
        return [
            first_seen(problem.network.given_edges(problem.drawing, pieces))
            for pieces in roads_cut(problem, self._centres)
        ]


def solution_of(query: Query, problem: Problem, optimum: Optimum) -> Solution:
    """The optimum in the caller's coordinates, with its shortest path first."""
    drawing, network = problem.drawing, problem.network
    source, target = drawing.points[[problem.terminals.source, problem.terminals.target]].tolist()
    steps = (np.subtract(*drawing.segments(path >> 1)) for path in optimum.paths)
    lengths = [float(norm(vectors).sum()) for vectors in steps]
    order = np.argsort(lengths, kind="stable").tolist()
    paths = [optimum.paths[i] for i in order]
    path_of_hole = np.array([_path_hit(problem, c, paths) for c in optimum.centres], np.intp)
    holes = np.argsort(path_of_hole, kind="stable")
    return Solution(
        paths=[network.path_out(drawing, path) for path in paths],
        holes=network.coordinates.points_out(optimum.centres[holes]),
        max_flow=optimum.flow,
        min_cut=optimum.cut,
        proven=optimum.proven,
        lengths=[lengths[i] for i in order],
        source=network.coordinates.point_out(source),
        target=network.coordinates.point_out(target),
        snap_distances=(abs(source - query.source), abs(target - query.target)),
        _query=query,
        _centres=optimum.centres[holes],
        _path_of_hole=path_of_hole[holes],
    )


def _path_hit(problem: Problem, centre: complex, paths: list[Array]) -> int:
    hit = distinct(problem.hit_by(centre)[0])
    return next((i for i, path in enumerate(paths) if find(hit, path >> 1)[0].any()), len(paths))
