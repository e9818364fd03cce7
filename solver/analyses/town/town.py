"""The places of one question, the holes listed for them, and a hole for each of the others."""

from __future__ import annotations

from copy import copy
from typing import Any

import numpy as np

from ...base.arrays import NO_INDICES, Array
from ...base.errors import CheckError
from ...base.progress import Progress
from ...model.query import HoleQuery
from ...solving.cut_check import check_allowed
from .batch_cut_check import cuts_off
from .branch_and_bound import SpatialBranchAndBound
from .near_zone import near_zone
from .place_graph import PlaceGraph
from .weights import Weights

# The search for every place's hole has the time budget once for every so many places.
_PLACES_PER_BUDGET = 10_000


class Town:
    """A question and its places. Those that stand at one node are one to the searches."""

    def __init__(self, query: HoleQuery, graph: PlaceGraph, count_near: bool) -> None:
        self.query, self.graph, self.zone = query, graph, near_zone(query, count_near)
        self.has_route = graph.served()[graph.place_nodes]
        has_place = np.zeros(len(graph.points), bool)
        has_place[graph.place_nodes[self.has_route]] = True
        self._nodes = np.flatnonzero(has_place)
        self._number = np.cumsum(has_place)[graph.place_nodes[self.has_route]] - 1
        self.holes: list[tuple[complex, Array]] = []  # each listed one, and whom it cuts off
        self.struck: list[Array] = []  # for each, those who lose their route but are too near
        self._search: SpatialBranchAndBound | None = None
        self._decided: tuple[Array, Array] | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_search": None}

    @property
    def centres(self) -> Array:
        """Of the listed holes."""
        return np.array([centre for centre, _ in self.holes], complex)

    @property
    def is_struck(self) -> Array:
        """For each place, whether it is among the `struck` of any listed hole."""
        is_struck = np.zeros(len(self.has_route), bool)
        is_struck[np.concatenate([NO_INDICES, *self.struck])] = True
        return is_struck

    def listing(self, rows: list[tuple[int, Array]]) -> Town:
        """The same town with only these of its holes, each with whom it now cuts off."""
        other = copy(self)
        other.holes = [(self.holes[row][0], places) for row, places in rows]
        other.struck, other._decided = [self.struck[row] for row, _ in rows], None
        return other

    def search(self, progress: Progress) -> SpatialBranchAndBound:
        if self._search is None:
            graph, nodes, query = self.graph, self._nodes, self.query
            weights = Weights(graph.points[nodes], np.ones(len(nodes)), self.zone)
            self._search = SpatialBranchAndBound(graph, nodes, weights, query, progress)
        return self._search

    def by_node(self, weights: Array) -> Array:
        return np.bincount(self._number, weights[self.has_route], len(self._nodes))

    def decided(self, progress: Progress) -> tuple[Array, Array]:
        """`cut_off_by` and `undecided`. The listed holes come first."""
        if self._decided is None:
            centres = np.full(len(self.has_route), complex(np.nan, np.nan))
            for centre, places in reversed(self.holes):
                centres[places] = centre
            undecided = np.zeros(len(centres), bool)
            if not self.zone.is_hole:
                routed = self.has_route
                centres[routed], undecided[routed] = self._for_the_rest(centres, progress)
            xy, known = np.full((len(centres), 2), np.nan), ~np.isnan(centres)
            xy[known] = self.query.network.coordinates.points_out(centres[known])
            self._decided = xy, undecided
        return self._decided

    def _for_the_rest(self, centres: Array, progress: Progress) -> tuple[Array, Array]:
        """For the places with a route, these centres with the gaps filled, and who is undecided."""
        wanted = self.by_node(np.isnan(centres))
        budget = self.query.time_budget * max(len(wanted) / _PLACES_PER_BUDGET, 1)
        search = self.search(progress.part(0, 0.1))
        found, left = search.for_each_place(wanted, budget, progress.part(0.1, 0.9))
        is_found = ~np.isnan(found)
        _check_each(search, found[is_found], self._nodes[is_found], progress.part(0.9, 1))
        routed = centres[self.has_route]
        return np.where(np.isnan(routed), found[self._number], routed), np.isin(self._number, left)


def _check_each(
    search: SpatialBranchAndBound, centres: Array, nodes: Array, progress: Progress
) -> None:
    """Check against the definition that the hole at each centre cuts that row's node off."""
    if not len(nodes):
        return
    graph, hole = search.tree.graph, search.tree.hole
    check_allowed(search.exclusion, np.unique(centres))
    if not search.weights.zone.may_be_outside(graph.points[nodes] - centres).all():
        raise CheckError("a hole is centred within the protection radius of its place")
    if not cuts_off(graph, hole, centres, nodes, progress).all():
        raise CheckError("a hole does not cut off the place that it was found for")
