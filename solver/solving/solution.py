"""What `solve` returns."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ..base.arrays import Array, first_seen
from ..model.gate import roads_cut
from ..model.query import Problem, Query
from ..model.terminals import Walk
from .optimum import Optimum, has_safe_route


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
    source: tuple[float, float]  # as snapped to the roads; of a place, where the first path starts
    target: tuple[float, float]
    snap_distances: tuple[float, float] = field(repr=False)  # the most that a point of each moved
    source_parts: list[int] = field(repr=False)  # for each path, the part of the source it leaves
    target_parts: list[int] = field(repr=False)
    _query: Query = field(repr=False)
    _centres: Array = field(repr=False)  # of the holes, in the drawing's coordinates
    _path_of_hole: Array = field(repr=False)  # the one that each hits; len(paths) for none
    _proofs: tuple[Optimum, ...] = field(default=(), repr=False)  # its own, then its hints'
    or_more: bool = field(default=False, repr=False)  # `solve_many` stopped counting at `up_to`

    @property
    def detours(self) -> list[float]:
        """Each path's length over that of the shortest route. Worked out when it is asked for."""
        if not self.paths:
            return []
        terminals = self._query.problem().terminals
        assert terminals.shortest_route is not None
        shortest = min(terminals.router.length(terminals.shortest_route), *self.lengths)
        return [length / shortest for length in self.lengths]

    @property
    def cut_edges(self) -> list[Array]:
        """For each hole, the few edges that it has to destroy, as rows of the network's edges.

        They are worked out each time that they are asked for.
        """
        problem = self._query.problem()
        return [
            first_seen(problem.network.given_edge[problem.terminals.rows(pieces)])
            for pieces in roads_cut(problem, self._centres)
        ]


def solution_of(problem: Problem, optimum: Optimum) -> Solution:
    """A checked optimum in the caller's coordinates, with its shortest path first."""
    network, source, target = problem.network, problem.source, problem.target
    walks = sorted(optimum.walks, key=lambda walk: walk.length)
    path_of_hole = np.array([_path_hit(problem, c, walks) for c in optimum.centres], np.intp)
    holes = np.argsort(path_of_hole, kind="stable")
    first, last = (
        walks[0].points[at] if walks and not end.is_point else end.somewhere
        for end, at in ((source, 0), (target, -1))
    )
    return Solution(
        paths=[network.line_out(*walk) for walk in walks],
        holes=network.coordinates.points_out(optimum.centres[holes]),
        max_flow=optimum.flow,
        min_cut=optimum.cut,
        proven=optimum.proven,
        lengths=[walk.length for walk in walks],
        source=network.coordinates.point_out(first),
        target=network.coordinates.point_out(last),
        snap_distances=(source.gap, target.gap),
        source_parts=[source.part_at(walk.points[0]) for walk in walks],
        target_parts=[target.part_at(walk.points[-1]) for walk in walks],
        _query=problem.query,
        _centres=optimum.centres[holes],
        _path_of_hole=path_of_hole[holes],
        _proofs=(optimum,),
    )


def _path_hit(problem: Problem, centre: complex, walks: list[Walk]) -> int:
    hits = (problem.hole.hits(centre, w.points[:-1], w.points[1:])[0].any() for w in walks)
    return next((i for i, hit in enumerate(hits) if hit), len(walks))


def safe_by_hazard(solution: Solution) -> bool:
    """Whether nothing can cut, though something could if holes did not keep to the hazard zones."""
    query = solution._query
    if solution.min_cut < math.inf or not query.protection.hazard:
        return False
    anywhere = replace(query, protection=replace(query.protection, hazard=None))
    return not has_safe_route(anywhere.problem())
