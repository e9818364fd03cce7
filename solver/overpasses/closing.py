"""Share the time budget between the searches that raise the flow and lower the cut.

One of them, negotiation, finds more real routes by letting the routes bargain for room. Conflicts
are local, so the bargaining starts on the roads round them alone. Elsewhere each route keeps its
way, which costs nothing however long it is. Only if that fails are more roads let in.
"""

from __future__ import annotations

from itertools import count, islice

import numpy as np

from ..base.arrays import Array, distinct
from ..base.progress import Progress
from ..model.query import Problem
from ..model.streets import Streets
from . import work
from .bounds import Bounds
from .branching import decide_flow
from .evidence import Area, lower_cut
from .market import Market
from .real_cuts import without_needless

_FIRST_RADII = 8, 24  # of the roads let in round each conflict, in holes' radii. Then come all
_TERMS = (2, 2), (20, 1.3), (0.3, 2), (5, 1.1)  # the first toll, and its growth with each move
_LARGE_NETWORK = 300_000  # pieces
_CUT_RADII, _CUT_STEPS = 12, 150  # how far from a conflict, and how long, a cut is sought there
_PATIENCE = 5  # moves for each route in one attempt, at first


def close_gap(problem: Problem, bounds: Bounds, seeds: list[Array], progress: Progress) -> None:
    """Narrow the bounds in place. `seeds` are paths to start from, which need not be real."""
    time_budget, to_beat = problem.query.time_budget, problem.query.to_beat

    def is_open() -> bool:
        if to_beat is None:
            return not bounds.proven
        return bounds.cut_open and len(bounds.centres) > to_beat

    if not is_open():
        return
    bounds.centres = without_needless(problem, bounds.centres, progress)
    searches = [
        raise_flow(problem, bounds, seeds),
        lower_cut(problem, bounds),
        decide_flow(problem, bounds),
    ]
    # Negotiation starts on a few roads, and may well be done before the others would be ready.
    head_start = 2 * work.streets(len(problem.drawing.edge))
    spent = dict(zip(searches, (0, head_start, head_start)))
    while searches and is_open() and bounds.spent < time_budget:
        progress(bounds.spent / time_budget)
        search = min(searches, key=spent.__getitem__)
        if (cost := next(search, None)) is None:
            searches.remove(search)
        else:
            spent[search] += cost
            bounds.spent += cost


def raise_flow(problem: Problem, bounds: Bounds, seeds: list[Array]) -> work.Search:
    """`seeds` are paths to start from, which need not be real."""
    negotiation, roads = _Negotiation(problem, bounds), problem.drawing.roads
    unreal = [seed for seed in seeds if not problem.terminals.is_route(seed)]
    unreal.sort(key=lambda seed: len(roads.false_turns(seed)))
    while bounds.flow_open:
        # A path that is wanted and has no seed starts as the twin of another.
        newcomer = unreal.pop(0) if unreal else bounds.routes[0]
        yield from negotiation.make_room([*bounds.routes, newcomer])


class _Negotiation:
    def __init__(self, problem: Problem, bounds: Bounds) -> None:
        self._problem, self._bounds = problem, bounds

    def make_room(self, start: list[Array]) -> work.Search:
        """Go on until the bounds have as many routes as this, or rule that out."""
        problem, bounds, paths = self._problem, self._bounds, start
        roads = problem.drawing.roads
        conflicts = false_turns = roads.false_turns(start[-1])
        for attempt in count():
            if not bounds.flow_open:
                return
            if attempt < len(_FIRST_RADII) and len(conflicts):
                streets = self._streets_round(conflicts, _FIRST_RADII[attempt], paths)
                yield work.streets(streets.sizes.sum())
            else:
                yield 0 if attempt > len(_FIRST_RADII) else work.streets(len(problem.drawing.edge))
                streets = problem.terminals.streets
            market = Market(problem, streets)
            routes = market.admit(paths, bounds.centres)
            toll, growth = _TERMS[attempt % len(_TERMS)]
            moves = market.bargain(routes, toll, growth, attempt % (len(start) - 1))
            for _ in islice(moves, (_PATIENCE + attempt) * len(routes)):
                yield market.bill()
                if not bounds.flow_open or len(bounds.routes) >= len(start):
                    return
            paths = [route.half_edges for route in routes]
            if market.all_fit(routes):
                bounds.routes = paths
                return
            clashes = [market.clashes(routes, i) for i in range(len(routes))]
            conflicts = np.concatenate(clashes + [roads.false_turns(path) for path in paths])

            if attempt == 0 and len(false_turns):
                yield from self._cut_at(false_turns[len(false_turns) // 2], paths)

    def _cut_at(self, conflict: int, paths: list[Array]) -> work.Search:
        """A conflict that lasts may lie on a smaller cut. On a large network, look there first."""
        problem, drawing = self._problem, self._problem.drawing
        place = drawing.points[drawing.tail[conflict]]
        near = distinct(drawing.near(place, _CUT_RADII * problem.hole.body.extent))
        if len(drawing.edge) >= max(_LARGE_NETWORK, 4 * len(near)):
            area = Area(near, self._streets_with([near], paths))
            yield work.streets(len(near))
            yield from islice(lower_cut(problem, self._bounds, area), _CUT_STEPS)

    def _streets_round(self, conflicts: Array, radii: float, paths: list[Array]) -> Streets:
        drawing, radius = self._problem.drawing, radii * self._problem.hole.body.extent
        spacing = radius / 2
        places = spacing * np.unique(np.round(drawing.points[drawing.tail[conflicts]] / spacing))
        return self._streets_with([drawing.near(place, radius) for place in places], paths)

    def _streets_with(self, pieces: list[Array], paths: list[Array]) -> Streets:
        chosen = np.zeros(len(self._problem.drawing.edge), bool)
        chosen[np.concatenate(pieces)] = True
        chosen[np.concatenate([*paths, *self._bounds.routes]) >> 1] = True
        return self._problem.terminals.streets_of(chosen)
