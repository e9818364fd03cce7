"""A growing set of real routes, and which holes can hit them all.

A cut must hit every route. So holes that miss one of these are no cut, and if no few holes can hit
all of these, no few holes cut. Holes that do hit them all either cut, or leave a new route to add.
"""

from __future__ import annotations

from collections.abc import Generator
from functools import cached_property, reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, find
from ..base.geometry import norm
from ..base.tolerances import TIE
from ..model.query import Problem
from ..model.streets import Streets
from . import work
from .bounds import Bounds
from .cells import Cells, Segments, distinct_kinds, largest_kinds, short_segments, within

_MOST_ROUTES = 500
_MOST_SPLITS = 4_000
_MOST_CELLS = 300_000

_STEPS_BETWEEN_REPORTS = 50_000


class Area(NamedTuple):
    """Some pieces, and streets that hold them and lead there from source and target."""

    pieces: Array
    streets: Streets


def lower_cut(problem: Problem, bounds: Bounds, area: Area | None = None) -> work.Search:
    """Find a smaller cut of the real roads, or prove that there is none.

    With an area, only holes that hit routes there are tried, and so nothing is proven.
    """
    evidence = Evidence(problem, problem.hole.body.extent, area)
    for route in list(bounds.routes):
        yield evidence.add(route)
    while bounds.cut_open and not evidence.full:
        count = len(bounds.centres) - 1
        centres = yield from evidence.real_holes(False, count)
        if centres is not None:
            if (survivor := evidence.survivor(centres)) is None:
                bounds.centres = centres
            else:
                yield evidence.add(survivor) + 2 * work.street_route(evidence.area.streets.count)
        elif (yield from evidence.possible_holes(False, count)) is None:
            if area is None:
                bounds.proven_floor = count + 1
            return
        elif cost := evidence.sharpen():
            yield cost
        else:
            return


class Evidence:
    def __init__(self, problem: Problem, cell_side: float, area: Area | None = None) -> None:
        """Cells will have `cell_side` times a power of two for their side."""
        self._problem, self._area, self._is_evaded = problem, area, False
        self._routes: list[Segments] = []
        self._crowd = np.zeros(len(problem.drawing.edge), np.float32)  # routes in reach of a piece
        self._replace(Cells.everywhere(problem, cell_side))

    @cached_property
    def area(self) -> Area:
        return self._area or Area(np.arange(len(self._crowd)), self._problem.terminals.streets)

    @property
    def full(self) -> bool:
        return self._is_evaded or len(self._routes) >= _MOST_ROUTES or len(self.cells) > _MOST_CELLS

    def add(self, route: Array) -> float:
        """Add a route, and return the work that it took."""
        if self._area:
            route = route[find(self._area.pieces, route >> 1)[0]]
            if not len(route):
                self._is_evaded = True  # no holes in the area can cut
                return 0
        reach, cost_of_reach = work.reach(self._problem, route)
        self._crowd[reach] += 1
        self._routes.append(short_segments(self._problem, route))
        cells, cost = self.cells.with_route(self._problem, self._routes[-1])
        self._replace(cells)
        return cost + cost_of_reach

    def survivor(self, centres: Array) -> Array | None:
        """A route that the holes miss, as far as can be from the others, so that it tells most."""
        problem, (pieces, streets) = self._problem, self.area
        lengths, destroyed = problem.terminals.router.lengths[pieces], problem.destroyed(centres)
        piece_tolls = (lengths + problem.hole.body.extent / 20) * 10 * self._crowd[pieces] ** 2
        tolls = np.bincount(streets.link_of[pieces], piece_tolls, streets.count + 1)
        tolls[streets.link_of[destroyed]] = np.inf
        tolls[-1] = 0
        route = streets.cheapest(tolls)
        return problem.terminals.route(destroyed) if route is None and self._area else route

    def hit_by(self, centres: Array) -> Array:
        """Which routes these holes hit."""
        hits = self._problem.hole.hits
        return np.array([any(hits(c, *route)[0].any() for c in centres) for route in self._routes])

    def real_holes(self, hit: Array | bool, count: int) -> Generator[float, None, Array | None]:
        """The centres of at most `count` holes that hit all routes but those `hit`, or None."""
        cover, rows, group = self._cover("real")
        chosen = yield from cover.search(self._missed(hit), count)
        if chosen is None:
            return None
        alike = [self.cells.centre[group == group[rows[kind]]] for kind in chosen]
        return np.array([some[np.argmin(norm(some - some.mean()))] for some in alike], complex)

    def possible_holes(self, hit: Array | bool, count: int) -> Generator[float, None, Array | None]:
        """The routes that `count` holes might hit, all but those `hit` at least, or None."""
        cover, rows, _ = self._cover("possible")
        chosen = yield from cover.search(self._missed(hit), count)
        return None if chosen is None else self.cells.possible[rows[chosen]].any(axis=0)

    def sharpen(self) -> float:
        """Split cells that promise more than any real hole. Returns the work; 0 if stuck."""
        cells = self.cells
        first, group = distinct_kinds(cells.possible)
        real_kinds = cells.real[self._cover("real")[1]]
        promising = ~np.any(within(cells.possible[first], real_kinds), axis=1)
        finest = TIE * self._problem.hole.body.extent / 8
        some = np.flatnonzero(promising[group] & (cells.radius > finest))
        return self.split(some[np.argsort(-cells.radius[some], kind="stable")[:_MOST_SPLITS]])

    def split(self, some: Array) -> float:
        """Quarter these cells. Returns the work, or 0 if there are none."""
        if not len(some):
            return 0
        cells, cost = self.cells.split(self._problem, self._routes, some)
        self._replace(cells)
        return cost

    def keep(self, which: Array) -> None:
        """Forget the other cells, which must be known to hold no hole of any cut that is sought."""
        self._replace(self.cells[which])

    def _replace(self, cells: Cells) -> None:
        self.cells = cells
        self._covers: dict[str, tuple[_Cover, Array, Array]] = {}

    def _cover(self, name: str) -> tuple[_Cover, Array, Array]:
        if name not in self._covers:
            kinds = getattr(self.cells, name)
            rows, group = largest_kinds(kinds)
            self._covers[name] = _Cover(kinds[rows]), rows, group
        return self._covers[name]

    def _missed(self, hit: Array | bool) -> Array:
        return ~np.broadcast_to(hit, len(self._routes))


class _Cover:
    """Set cover by depth-first search: can so many of these sets hold all that is left?

    `scipy.optimize.milp` could do this, but older SciPy lacks it and it cannot be paused.
    """

    def __init__(self, holds: Array) -> None:
        """`holds` is true, (sets, elements), where a set holds an element."""
        # Rare elements get the low bits, and so are settled first.
        self._order = np.argsort(holds.sum(axis=0), kind="stable")
        self._sets = [self._bits(row) for row in holds]
        self._holding = [np.flatnonzero(holds[:, element]).tolist() for element in self._order]
        self._together = [reduce(or_, (self._sets[i] for i in rows), 0) for rows in self._holding]
        self._too_few: dict[int, int] = {}  # for some elements, a number of sets that is not enough
        self._steps = sum(map(len, self._holding)) + 20 * len(holds)

    def search(self, wanted: Array, count: int) -> Generator[float, None, list[int] | None]:
        """At most `count` sets that hold the wanted elements, or None if there are none."""
        chosen = yield from self._extend(self._bits(wanted), count)
        yield work.python_steps(self._steps + 100)
        self._steps = 0
        return chosen

    def _extend(self, left: int, count: int) -> Generator[float, None, list[int] | None]:
        if not left:
            return []
        self._steps += 5 + 3 * count
        if count <= self._too_few.get(left, 0) or count < self._apart(left):
            return None
        if self._steps > _STEPS_BETWEEN_REPORTS:
            yield work.python_steps(self._steps)
            self._steps = 0
        options = {left & ~self._sets[i]: i for i in self._holding[_lowest(left)]}
        self._steps += 3 * len(options)
        for rest in sorted(options, key=lambda rest: bin(rest).count("1")):
            if (chosen := (yield from self._extend(rest, count - 1))) is not None:
                return [options[rest], *chosen]
        self._too_few[left] = count
        return None

    def _apart(self, left: int) -> int:
        """How many of these elements, at least, each need a set of their own."""
        count = 0
        while left:
            left &= (left - 1) & ~self._together[_lowest(left)]
            count += 1
        return count

    def _bits(self, members: Array) -> int:
        packed = np.packbits(members[self._order], bitorder="little")
        return int.from_bytes(packed.tobytes(), "little")


def _lowest(bits: int) -> int:
    return (bits & -bits).bit_length() - 1
