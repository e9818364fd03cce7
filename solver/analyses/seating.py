"""Among equally good answers, choose the one that a planner expects to see.

A path takes the number of the earlier one that it resembles. A hole of an earlier answer stays
where it was, as long as it still serves. Any other goes onto a bridge or into a tunnel, if it cuts
as well there. The flow, the cut and the courses of the paths do not change.

Each hole gets a list of *seats*, with a price for each. The cheapest choice of seats is tried. If
a route gets past it, all further choices must hit that route too, and so on until one cuts.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import accumulate
from operator import or_
from typing import Callable, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..base.arrays import NO_INDICES, Array, first_seen, inverse, run_starts
from ..base.errors import CheckError
from ..base.geometry import NO_POINTS, close_pairs, norm, to_points
from ..base.progress import Progress
from ..model.gate import Gate, roads_cut
from ..model.query import Problem
from ..model.shapes import circle
from ..model.terminals import Walk
from ..solving.check import check_cut
from ..solving.solution import Solution

# As shares of the hole's extent.
_SPACING = 0.25  # of the seats along a bridge
_BESIDE = np.outer([0.35, 0.65, 0.9], circle(10)).ravel()  # from where a hole can reach a second
_SPARE = 1e-3  # by which a hole on a new seat could shrink, so that rounding does no harm
_MOST_BRIDGES = 10  # of one path, the longest
_MOST_EACH_SIDE = 6  # seats on either side of a bridge's middle
# The prices of seats. Those on bridges lie between 1 and 2, and an earlier place costs nothing.
_ANYWHERE = 4.0
_LEAVING = 10.0  # is added to all of a hole's other seats, if it has an earlier place
# The search gives up, and the holes then move one at a time.
_MOST_ROUTES = 60
_MOST_STEPS = 20_000
_MOST_SOLVES = 3
_SAMPLES = 48  # of each path, by which two are compared

# Given (k, 2) centres, those of the further holes that a cut with these needs.
Completion = Callable[[Array], Array]


class _Seats(NamedTuple):
    centre: Array
    hole: Array  # which may take it
    price: Array
    spare: Array  # by which a hole there must be able to shrink

    def only(self, which: Array) -> _Seats:
        return _Seats(*(column[which] for column in self))


def seated(
    solution: Solution,
    is_structure: Array,
    earlier: Array,
    complete: Completion,
    progress: Progress,
) -> Solution:
    """`is_structure` says which of the caller's edges are on bridges or in tunnels, and `earlier`
    is (k, 2) centres. `complete` is asked only if one of those might serve in quite another cut.
    """
    if not len(solution.holes) or not (len(earlier) or is_structure.any()):
        return solution
    problem, centres = solution._query.problem(), solution._centres
    coordinates, on_structure = problem.network.coordinates, _on_structure(problem, is_structure)
    walks = solution._proofs[0].walks
    old = coordinates.points_in(earlier, "hole")
    homes = _seats_at(problem, walks, centres, old[problem.ground.allows(old)], 0)
    bridges = [
        _bridge_seats(problem, walks[path], on_structure, hole, centres[hole])
        for hole, path in enumerate(_path_of(problem, walks, centres))
        if path >= 0
    ]
    moved = _best(problem, centres, [homes, *bridges], progress)
    left = homes.centre[~np.isin(homes.hole, homes.hole[np.isin(homes.centre, moved)])]
    groups = [left, *left[:, None]] if len(left) > 1 else left[:, None]
    for group in groups[:_MOST_SOLVES]:
        kept = np.union1d(homes.centre[np.isin(homes.centre, moved)], group)
        if np.isin(kept, moved).all() or len(kept) >= len(centres):
            continue
        rest = coordinates.points_in(complete(coordinates.points_out(kept)), "hole")
        if len(rest) and len(rest) + len(kept) == len(centres):
            others = _seats_at(problem, walks, centres, rest, _ANYWHERE)
            moved = _best(problem, moved, [homes, *bridges, others], progress)
    if (moved == centres).all():
        return solution
    try:
        check_cut(problem, moved)
    except CheckError:  # a tie that the check judges otherwise: the first cut stands
        return solution
    proofs = (replace(solution._proofs[0], centres=moved), *solution._proofs[1:])
    return replace(solution, holes=coordinates.points_out(moved), _centres=moved, _proofs=proofs)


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


def edges_cut(solution: Solution, is_structure: Array) -> list[Array]:
    """Like `cut_edges`, but where there is a choice, it takes the bridges and tunnels."""
    problem = solution._query.problem()
    on_structure, rows = _on_structure(problem, is_structure), problem.terminals.rows
    cuts = roads_cut(problem, solution._centres, lambda pieces: on_structure[rows(pieces)])
    return [first_seen(problem.network.given_edge[rows(pieces)]) for pieces in cuts]


def _on_structure(problem: Problem, is_structure: Array) -> Array:
    added = np.zeros(problem.network.given_count - len(is_structure), bool)
    return np.append(is_structure, added)[problem.network.given_edge]


def _path_of(problem: Problem, walks: tuple[Walk, ...], centres: Array) -> Array:
    """The path that a hole at each centre hits, which is one at most; or -1."""
    path = np.full(len(centres), -1)
    for number, walk in enumerate(walks):
        path[_hitting(problem, centres, walk.points[:-1], walk.points[1:])] = number
    return path


def _seats_at(
    problem: Problem, walks: tuple[Walk, ...], centres: Array, places: Array, price: float
) -> _Seats:
    """Each place is offered to the holes that hit the same path."""
    is_alike = _path_of(problem, walks, places)[:, None] == _path_of(problem, walks, centres)
    place, hole = np.nonzero(is_alike)
    return _Seats(places[place], hole, np.full(len(hole), float(price)), np.zeros(len(hole)))


def _bridge_seats(
    problem: Problem, walk: Walk, on_structure: Array, hole: int, now: complex
) -> _Seats:
    """On and beside a path's structures. The longest costs least, and least at its middle.

    Of the seats beside it, the hole's present one comes first: it was placed with most to spare.
    """
    is_on = on_structure[walk.edges]
    firsts = np.flatnonzero(run_starts(is_on))
    spans = [walk.points[a : b + 1] for a, b in zip(firsts, [*firsts[1:], len(is_on)]) if is_on[a]]
    spans.sort(key=lambda span: -norm(np.diff(span)).sum())
    extent, places = problem.hole.body.extent, [NO_POINTS]
    for span in spans[:_MOST_BRIDGES]:
        along = np.append(0, np.cumsum(norm(np.diff(span))))
        each_side = min(int(along[-1] / 2 / (_SPACING * extent)) + 1, _MOST_EACH_SIDE)
        steps = np.array(sorted(range(-each_side, each_side + 1), key=abs))
        on_it = np.interp(along[-1] / 2 * (1 + steps / each_side), along, span)
        beside = np.append(now, on_it[steps % 2 == 0] + extent * _BESIDE[:, None])
        places += [on_it, beside[_hitting(problem, beside, span[:-1], span[1:])]]
    centres = np.concatenate(places)
    centres = centres[problem.ground.allows(centres)]
    centres = centres[problem.ground.clearance(centres) > _SPARE * extent]
    count = len(centres)
    prices, spares = np.linspace(1, 2, count), np.full(count, _SPARE * extent)
    return _Seats(centres, np.full(count, hole), prices, spares)


def _best(problem: Problem, centres: Array, offers: list[_Seats], progress: Progress) -> Array:
    """The cheapest cut that can be found, starting from these centres."""
    holes = np.arange(len(centres))
    now = _Seats(centres, holes, np.full(len(holes), _ANYWHERE), np.zeros(len(holes)))
    seats = _Seats(*map(np.concatenate, zip(now, *offers)))
    is_home = seats.price == 0
    seats.price[~is_home & np.isin(seats.hole, seats.hole[is_home])] += _LEAVING
    if len(seats.centre) == len(centres) or np.isin(centres, seats.centre[is_home]).all():
        return centres
    gate = Gate(problem, NO_POINTS, _pieces_near(problem, seats.centre))
    together = _search(problem, gate, seats, progress)
    if together is not None:
        return together
    centres = centres.copy()
    for hole in holes:
        own = seats.only(seats.hole == hole)
        shut = gate.without(problem.destroyed(np.delete(centres, hole)))
        found = _search(problem, shut, own._replace(hole=own.hole * 0), progress)
        centres[hole] = centres[hole] if found is None else found[0]
    return centres


def _search(problem: Problem, gate: Gate, seats: _Seats, progress: Progress) -> Array | None:
    """A centre for each hole that together cut the gate, or None if the search gives up."""
    seats = seats.only(np.argsort(seats.price, kind="stable"))
    routes_hit, chooser = np.zeros(len(seats.hole), np.int64), _Chooser(seats)
    for route in range(_MOST_ROUTES):
        progress()
        chosen = chooser.cheapest(routes_hit, 2**route - 1)
        if chosen is None:
            return None
        way = gate.way_past(seats.centre[chosen], seats.spare[chosen])
        if way is None:
            return seats.centre[chosen]
        is_hit = _hitting(problem, seats.centre, *way)
        is_hit[chosen] = False  # with too little to spare, if at all
        routes_hit[is_hit] |= np.int64(2**route)
    return None


class _Chooser:
    """Branch and bound over seats, sorted by price. A set of routes is the bits of an int."""

    def __init__(self, seats: _Seats) -> None:
        self._seats, self._steps = seats, 0

    def cheapest(self, routes_hit: Array, routes: int) -> list[int] | None:
        """One seat for each hole, such that each of the routes is hit."""
        seats = self._seats
        options = [
            _worthwhile(np.flatnonzero(seats.hole == hole), routes_hit)
            for hole in range(seats.hole.max() + 1)
        ]
        # What the holes from each one on can hit at most, and must cost at least.
        each_hits = [int(np.bitwise_or.reduce(routes_hit[own])) for own in reversed(options)]
        each_costs = [float(seats.price[own[0]]) for own in reversed(options)]
        reach = list(accumulate(each_hits, or_, initial=0))[::-1]
        least = list(accumulate(each_costs, initial=0.0))[::-1]
        hits, prices = routes_hit.tolist(), seats.price.tolist()
        best, bound = None, np.inf

        def extend(chosen: list[int], open_routes: int, price: float) -> None:
            nonlocal best, bound
            hole = len(chosen)
            if hole == len(options):
                best, bound = chosen, price
                return
            self._steps += 1
            for seat in options[hole] if self._steps < _MOST_STEPS else ():
                if price + prices[seat] + least[hole + 1] >= bound:
                    break
                if not (left := open_routes & ~hits[seat]) & ~reach[hole + 1]:
                    extend([*chosen, seat], left, price + prices[seat])

        extend([], routes, 0.0)
        return best if self._steps < _MOST_STEPS else None


def _worthwhile(seats: Array, routes_hit: Array) -> list[int]:
    """Those of the seats, which are sorted by price, that no cheaper one can stand in for."""
    seats = seats[np.sort(np.unique(routes_hit[seats], return_index=True)[1])]
    hit = routes_hit[seats]
    is_within = (hit[:, None] & ~hit) == 0
    return seats[~np.tril(is_within, -1).any(axis=1)].tolist()


def _pieces_near(problem: Problem, centres: Array) -> Array:
    """All that holes at these centres can hit, and some more."""
    extent = problem.hole.body.extent
    squares = np.unique(np.round(centres / extent)) * extent
    near = (problem.drawing.near(square, 1.75 * extent) for square in squares)
    return np.concatenate([NO_INDICES, *near])


def _hitting(problem: Problem, centres: Array, starts: Array, ends: Array) -> Array:
    """Whether a hole at each centre hits any of these segments."""
    reach = np.full(len(centres), problem.hole.body.extent)
    centre, segment = close_pairs(centres, reach, (starts + ends) / 2, norm(ends - starts) / 2)
    hit = problem.hole.hits(centres[centre], starts[segment], ends[segment])[0]
    return np.bincount(centre[hit], minlength=len(centres)) > 0


def _samples(path: Array) -> Array:
    points = to_points(path)
    along = np.append(0, np.cumsum(norm(np.diff(points))))
    return np.interp(np.linspace(0, along[-1], _SAMPLES), along, points)


def _gaps(samples: Array, others: Array) -> Array:
    """How far one path runs from each of some others, on average."""
    distances = norm(others[:, :, None] - samples)
    return distances.min(axis=1).mean(axis=1) + distances.min(axis=2).mean(axis=1)
