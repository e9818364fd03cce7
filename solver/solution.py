"""What `solve` returns."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from .arrays import Array
from .gate import roads_cut
from .network import Network
from .query import Query


@dataclass(frozen=True, eq=False)
class Solution:
    """Paths that share no hole, and holes that cut, both checked against the definitions.

    Unless it is `proven`, the true flow and cut lie between `max_flow` and `min_cut`.
    Coordinates are those that the network was made from.
    """

    paths: list[Array] = field(repr=False)  # each (n, 2), from source to target
    holes: Array = field(repr=False)  # (k, 2) centres
    max_flow: float  # len(paths); math.inf if nothing can cut, and then the one path is safe
    min_cut: float  # len(holes), or math.inf
    proven: bool  # both numbers are optimal
    lengths: list[float] = field(repr=False)  # of the paths
    source: tuple[float, float]  # as snapped to the roads
    target: tuple[float, float]
    snap_distances: tuple[float, float] = field(repr=False)  # of source and target
    _network: Network = field(repr=False)
    _query: Query = field(repr=False)
    _centres: Array = field(repr=False)  # of the holes, in the drawing's coordinates

    @property
    def cut_edges(self) -> list[Array]:
        """For each hole, the few edges that it has to destroy, as rows of the network's edges.

        They are worked out each time that they are asked for.
        """
        problem = self._query.problem(self._network)
        rows = (
            self._network._given_edge[problem.drawing.edge[pieces]]
            for pieces in roads_cut(problem, self._centres)
        )
        return [some[np.sort(np.unique(some, return_index=True)[1])] for some in rows]
