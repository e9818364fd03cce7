"""Lower the cut, or prove it, as an implicit hitting set.

A cut must hit every route, and there are too many routes to list. So only a pool of them is kept.
If no few failures hit all of the pool, no few failures cut. Failures that do hit it all either cut,
or leave a route, which joins the pool.

References
----------
Moreno-Centeno and Karp (2013), The implicit hitting set approach to solve combinatorial
optimization problems with an application to multigenome alignment, Operations Research 61(2).
"""

from __future__ import annotations

from collections.abc import Generator, Iterator

import numpy as np

from ..base import prices
from ..base.arrays import Array, find, number_rows
from ..base.geometry import dot, norm, unit
from ..base.set_cover import CoverSearch, SetCover, bits_of
from ..model.contracted_graph import ContractedGraph
from ..model.terminals import Terminals
from .bounds import Bounds
from .failure_model import Candidates, FailureModel

_MOST_ROUTES = 500
_BATCH = 128
_LARGE_NETWORK = 100_000  # pieces
_BAND = 3  # half its width, in the model's scale


def lower_cut(model: FailureModel, bounds: Bounds) -> prices.Search:
    """Find a smaller cut of the real roads, or prove that there is none."""
    pool = ConstraintPool(model, model.candidates())
    if (yield from _until_none_smaller(pool, bounds)):
        bounds.proven_floor = len(bounds.cut)


def cut_across(model: FailureModel, bounds: Bounds, conflict: int) -> prices.Search:
    """Look for a smaller cut only in a band through a half-edge, which proves nothing.

    Where no further route gets through, a cut often runs. On a large network, look there first.
    """
    terminals = model.terminals
    if (count := len(terminals.drawing.edge)) < _LARGE_NETWORK:
        return
    for band in _bands(terminals, conflict, _BAND * model.scale):
        yield prices.ARRAY_PASS(count / 4)
        if 4 * len(band) <= count:
            pool = _LocalPool(model, ContractedGraph(terminals, band))
            yield from _until_none_smaller(pool, bounds)
        if not bounds.cut_open:
            return


def _bands(terminals: Terminals, conflict: int, width: float) -> Iterator[Array]:
    """Pieces that part the ends: straight across the way between them, and round the nearer one."""
    drawing = terminals.drawing
    ends = drawing.points[drawing.roads.place[[terminals.starts[0], terminals.ends[0]]]]
    place = drawing.points[drawing.tail[conflict]]
    along, nearer = unit(np.diff(ends)), ends[np.argmin(norm(ends - place))]

    def meeting(level: Array) -> Array:
        """The pieces on which a function of the nodes comes within the width of 0."""
        side = (level > width).view(np.int8) - (level < -width).view(np.int8)
        return np.flatnonzero(abs(side[drawing.tail[0::2]] + side[drawing.tail[1::2]]) < 2)

    if np.prod(dot(ends - place, along)) < 0:
        yield meeting(dot(drawing.points - place, along))
    yield meeting(norm(drawing.points - nearer) - abs(place - nearer))


def _until_none_smaller(pool: ConstraintPool, bounds: Bounds) -> Generator[float, None, bool]:
    """Lower the cut. Gives True if the pool shows that no smaller one hits all its routes."""
    for route in list(bounds.routes):
        yield pool.add(route)
    while bounds.cut_open and not pool.is_full:
        count = len(bounds.cut) - 1
        failures = yield from pool.real_hitting_set(False, count)
        if failures is not None:
            if (survivor := pool.survivor(failures)) is None:
                bounds.cut = failures
            else:
                yield pool.add(survivor) + pool.price_of_survivor
        elif (yield from pool.possible_hitting_set(False, count)) is None:
            return True
        elif cost := pool.refine():
            yield cost
        else:
            break
    return False


class ConstraintPool:
    """A growing set of real routes, and the search for failures that hit them all."""

    def __init__(self, model: FailureModel, candidates: Candidates) -> None:
        self._model, self._candidates, self._count = model, candidates, 0
        # For each piece, how many of the routes have it in their reach.
        self._congestion = np.zeros(len(model.terminals.drawing.edge), np.float32)
        self._covers: dict[str, IncidenceCover] = {}

    @property
    def price_of_survivor(self) -> float:
        return 2 * prices.SIMPLIFIED_ROUTE(self._model.terminals.simplified.count)

    @property
    def is_full(self) -> bool:
        return self._count >= _MOST_ROUTES or self._candidates.is_full

    def add(self, route: Array) -> float:
        """Add a route, and return the price."""
        reach, cost = self._model.reach(route)
        self._congestion[reach] += 1
        self._count += 1
        return self._candidates.add_route(route) + cost

    def survivor(self, failures: Array) -> Array | None:
        """A route that these miss, as far as can be from the others, so that it tells most."""
        model, graph = self._model, self._model.terminals.simplified
        lengths, destroyed = model.terminals.router.lengths, model.destroyed(failures)
        by_piece = (lengths + model.scale / 20) * 10 * self._congestion**2
        penalties = np.bincount(graph.link_of, by_piece, graph.count + 1)
        penalties[graph.link_of[destroyed]] = np.inf
        penalties[-1] = 0
        return graph.cheapest(penalties)

    def real_hitting_set(
        self, hit: Array | bool, count: int
    ) -> Generator[float, None, Array | None]:
        """At most `count` failures that hit all routes but those `hit`, or None."""
        cover = self._cover("real")
        if (rows := (yield from cover.search(hit, count))) is None:
            return None
        return self._candidates.failures([cover.rows_like(row) for row in rows])

    def possible_hitting_set(
        self, hit: Array | bool, count: int
    ) -> Generator[float, None, Array | None]:
        """The routes that `count` failures might hit, all but those `hit` at least, or None."""
        cover = self._cover("possible")
        rows = yield from cover.search(hit, count)
        return None if rows is None else np.asarray(cover.incidence[rows].any(axis=0))

    def refine(self) -> float:
        """Split the groups that promise more than any real failure. The price is 0 if stuck."""
        possible, real = self._candidates.possible, self._cover("real")
        first, group = distinct_rows(possible)
        promising = is_subset(possible[first], real.incidence[real.maximal]).sum(axis=1) == 0
        return self._candidates.refine(np.flatnonzero(promising[group]))

    def _cover(self, name: str) -> IncidenceCover:
        incidence = getattr(self._candidates, name)
        known = (cover for cover in self._covers.values() if cover.incidence is incidence)
        self._covers[name] = next(known, None) or IncidenceCover(incidence)
        return self._covers[name]


class _LocalPool(ConstraintPool):
    """Of the parts of routes that run on the edges of a contracted graph."""

    def __init__(self, model: FailureModel, graph: ContractedGraph) -> None:
        super().__init__(model, model.candidates())
        self._graph = graph

    @property
    def price_of_survivor(self) -> float:
        return prices.CONTRACTED_SEARCH(len(self._graph.pieces))

    def add(self, route: Array) -> float:
        self._count += 1
        return self._candidates.add_route(route[find(self._graph.pieces, route >> 1)[0]])

    def survivor(self, failures: Array) -> Array | None:
        pieces = self._graph.pieces
        edges = self._graph.route_past(np.isin(pieces, self._model.destroyed(failures)))
        return None if edges is None else 2 * pieces[edges]


class IncidenceCover:
    """Set cover of the routes by those incidence vectors that no other dominates."""

    def __init__(self, incidence: Array) -> None:
        self.incidence = incidence
        first, self._group = distinct_rows(incidence)
        self.maximal = _maximal_rows(incidence, first)
        holds = incidence[self.maximal]
        self._rarest_first = np.argsort(holds.sum(axis=0), kind="stable")
        self._cover = SetCover.of_matrix(holds[:, self._rarest_first])

    def search(self, hit: Array | bool, count: int) -> CoverSearch:
        """At most `count` rows that hold all routes but those `hit`."""
        missed = ~np.broadcast_to(hit, len(self._rarest_first))
        chosen = yield from self._cover.search(bits_of(missed[self._rarest_first]), count)
        return None if chosen is None else self.maximal[chosen].tolist()

    def rows_like(self, row: int) -> Array:
        return np.flatnonzero(self._group == self._group[row])


def distinct_rows(incidence: Array) -> tuple[Array, Array]:
    """The first of each set of equal rows of booleans, and which set each row is in."""
    packed = np.packbits(incidence, axis=1)
    words = np.pad(packed, ((0, 0), (0, -packed.shape[1] % 8))).view(np.uint64).T
    group, first = number_rows(*words[::-1])
    return first, group


def is_subset(rows: Array, others: Array) -> Array:
    """Whether each row of booleans is a subset of each of the others, (rows, others)."""
    return rows.astype(np.float32) @ (~others).T.astype(np.float32) == 0


def _maximal_rows(incidence: Array, rows: Array) -> Array:
    """Those of these distinct rows that are a subset of no other."""
    waiting = rows[np.argsort(-incidence[rows].sum(axis=1), kind="stable")]
    kept = [waiting[:0]]
    while len(waiting):
        batch, waiting = waiting[:_BATCH], waiting[_BATCH:]
        kept.append(batch[is_subset(incidence[batch], incidence[batch]).sum(axis=1) == 1])
        waiting = waiting[~is_subset(incidence[waiting], incidence[kept[-1]]).any(axis=1)]
    return np.concatenate(kept)
