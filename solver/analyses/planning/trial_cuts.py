"""Rule out a set of works by a small cut alone, with no paths and no proof that it is the least.

Most sets that a plan tries bar a few known holes, and others close by cut just as well. So holes on
a lattice round the known ones are tried first, as an implicit hitting set on the few roads that
they hit. Next comes the plane's cut, and then the lattice with those holes too. Finding no cut in
these ways proves nothing.
"""

from __future__ import annotations

from collections.abc import Generator
from typing import Optional

import numpy as np

from ...base import prices
from ...base.arrays import Array, distinct, first_seen
from ...base.geometry import NO_POINTS, chop, close_pairs, norm
from ...base.progress import Progress
from ...engine.hitting_set import IncidenceCover
from ...model.contracted_graph import ContractedGraph
from ...model.query import HoleProblem
from ...network.prepared import Prepared
from ...solving.cut_check import check_allowed
from ...solving.methods import quick_cut

_SPACING, _RANGE = 0.125, 2.5  # of the lattice, in a hole's radii
_MOST_HOLES = 24  # the latest known ones

# Yields the price of its work, and returns the holes of a cut, or None.
_Search = Generator[float, None, Optional[Array]]


class TrialCuts:
    """For one source and target. The lattice serves only the network without new roads."""

    def __init__(self, network: Prepared) -> None:
        self._network, self._known = network, NO_POINTS
        self._lattice: _Lattice | None = None

    def add(self, centres: Array) -> None:
        """Take note of the holes of a cut."""
        self._known = first_seen(np.append(centres, self._known))[:_MOST_HOLES]
        if self._lattice and not self._lattice.covers(centres):
            self._lattice = None

    def find(
        self, problem: HoleProblem, count: int, progress: Progress
    ) -> tuple[Array | None, float]:
        """A cut of at most `count` holes, if one is found; and the price of looking.

        Their Benders cut checks that they do cut, on the roads as they were joined.
        """
        edges = len(problem.network.roads)
        cut, spent = self._on_lattice(problem, count)
        if cut is None and (ring := quick_cut(problem, count, progress)) is not None:
            self.add(ring)
            cut, again = (ring, 0.0) if len(ring) <= count else self._on_lattice(problem, count)
            spent += prices.SOLVE(edges * len(ring)) + again
        if cut is not None:
            check_allowed(problem.exclusion, cut)
        return cut, spent + prices.ARRAY_PASS(edges)

    def _on_lattice(self, problem: HoleProblem, count: int) -> tuple[Array | None, float]:
        if problem.network is not self._network or not len(self._known):
            return None, 0
        spent = 0.0
        if self._lattice is None:
            self._lattice = _Lattice(problem, self._known)
            spent = self._lattice.price
        search, most = (
            self._lattice.search(problem, self._known, count),
            spent + prices.SOLVE(len(self._network.roads) * count),
        )
        try:
            while spent < most:
                spent += next(search)
        except StopIteration as end:
            return end.value, spent
        return None, spent


class _Lattice:
    """Holes round some known ones, the roads that they hit, and a pool of routes on those."""

    def __init__(self, problem: HoleProblem, known: Array) -> None:
        self._hole, self._middles, radius = problem.hole, known, problem.hole.body.extent
        steps = np.arange(-round(_RANGE / _SPACING), round(_RANGE / _SPACING) + 1)
        around = (steps + 1j * steps[:, None]).ravel()
        cells = np.round(known / (_SPACING * radius))[:, None] + around[abs(around) <= steps[-1]]
        self._centres = _SPACING * radius * np.unique(cells)
        near = [problem.drawing.near(centre, (_RANGE + 1) * radius) for centre in known]
        self._graph = ContractedGraph(problem.terminals, np.concatenate(near))
        # The edges of each, and whether each hole of the lattice hits them.
        self._routes: list[tuple[Array, Array]] = []
        self.price = prices.ARRAY_PASS(len(problem.drawing.edge) + 5 * len(self._graph.pieces))

    def covers(self, centres: Array) -> bool:
        """Whether these lie well inside it."""
        gaps = norm(centres[:, None] - self._middles).min(axis=1)
        return bool((gaps <= (_RANGE - 1) * self._hole.body.extent).all())

    def search(self, problem: HoleProblem, known: Array, count: int) -> _Search:
        """Holes that cut, at most `count`: known ones, the lattice's, and at last the rims'."""
        allowed = np.flatnonzero(~problem.exclusion.shapes.holds(self._centres))
        known = known[~problem.exclusion.shapes.holds(known)]
        yield prices.ARRAY_PASS(10 * len(self._centres))
        if (cut := (yield from self._search(allowed, known, count))) is not None:
            return cut
        return (yield from self._search(allowed, np.append(known, self._on_rims(problem)), count))

    def _search(self, allowed: Array, others: Array, count: int) -> _Search:
        centres, chosen = np.append(others, self._centres[allowed]), NO_POINTS
        columns = [
            np.append(self._hitting(others, route), hitting[allowed])
            for route, hitting in self._routes
        ]
        yield prices.ARRAY_PASS(len(columns) * (1000 + 10 * len(others)))
        while True:
            if columns:
                rows = yield from IncidenceCover(np.column_stack(columns)).search(False, count)
                if rows is None:
                    return None
                chosen = centres[rows]
            if (route := self._graph.route_past(self._destroyed(chosen))) is None:
                return chosen
            self._routes.append((route, hitting := self._hitting(self._centres, route)))
            columns.append(np.append(self._hitting(others, route), hitting[allowed]))
            yield prices.CONTRACTED_SEARCH(len(self._graph.pieces) + len(centres))

    def _on_rims(self, problem: HoleProblem) -> Array:
        """Centres along the rims within the lattice, where protection pushes holes to."""
        rims, radius = problem.exclusion.rims, self._hole.body.extent
        reach = np.full(len(self._middles), _RANGE * radius)
        near = distinct(close_pairs(*rims.bounds(), self._middles, reach)[0])
        rim, low, high = chop(rims.length[near], _SPACING * radius / 4)
        centres = rims.at(near[rim], rims.length[near[rim]] * (low + high) / 2)
        return centres[:: len(centres) // len(self._centres) + 1]

    def _destroyed(self, centres: Array) -> Array:
        """Whether any of a few holes hits each edge of the graph."""
        destroyed = np.zeros(len(self._graph.pieces), bool)
        for centre in centres:
            destroyed |= self._hole.hits(centre, *self._graph.segments)[0]
        return destroyed

    def _hitting(self, centres: Array, route: Array) -> Array:
        """Whether each hole hits any of these edges of the graph."""
        return self._hole.hits_any(centres, *(points[route] for points in self._graph.segments))
