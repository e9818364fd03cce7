"""The best plan for a budget."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ...base.errors import Cancelled, LimitError, QueryError
from ...base.progress import Callback, Progress
from ...model.ends import Place
from ...model.query import EACH_PLACE, Query
from ...model.shapes import Shape
from ...network.network import Network
from ...overpasses import work
from ...solving.solve import DEFAULT_TIME_BUDGET
from ..town.isolation import read_places
from .cheapest import Cheapest, beats
from .goals import Appraisal, Goal, HighestCut, LeastLoss
from .options import Build, Options, Protect, amount

# The search has the time of so many solves that use up their own.
SOLVES_PER_PLAN = 6


class Outlay(NamedTuple):
    """The best that a smaller budget buys."""

    cost: float
    chosen: list[int]
    value: float  # the cut, or the worst loss
    proven: bool  # the value is exact, and no set that costs no more does better


@dataclass(frozen=True, eq=False)
class Plan:
    """The best affordable set of options that was found, and the cheapest that does so well."""

    chosen: list[int]  # indices into the options, sorted; none if no gain was found
    cost: float
    proven: bool  # no affordable set is better, and none as good is cheaper
    ceiling: float  # no affordable set gives a higher cut, or a smaller worst loss
    before: Any  # a `Solution`; for places, an `Isolation`
    after: Any
    steps: list[Outlay] = field(repr=False)  # from doing nothing up to `chosen`
    without: list[float] = field(repr=False)  # the value if each chosen option alone is left out
    with_all: Any = field(repr=False)  # if none is chosen, the answer with every option; or None


def plan(
    network: Network,
    source: Place | None,
    target: Place,
    hole_radius: float,
    protection_radius: float,
    protected: Iterable[Any] | None = (),
    *,
    options: Iterable[Protect | Build],
    budget: float,
    places: Any = None,
    weights: Any = None,
    hazard: Any = None,
    shape: Shape | None = None,
    time_budget: float = SOLVES_PER_PLAN * DEFAULT_TIME_BUDGET,
    progress: Callback | None = None,
) -> Plan:
    """Choose the works that give the highest cut within a budget, and the cheapest such set.

    With None for the source, choose those that leave the least weight cut off by the worst single
    hole, as `isolation` finds it.

    Parameters
    ----------
    network, source, target, hole_radius, protection_radius, protected, hazard, shape, progress
        As for `solve`.
    options : list of Protect and Build
        The works, each with its cost.
    budget : float
        The most that the chosen ones may cost together.
    places, weights : optional
        As for `isolation`, if there is no source.
    time_budget : float
        About so many seconds, counted in work, go into the search, and at most a sixth of them
        into one proof. If they run out, the best plan so far is given, as not proven.

    Returns
    -------
    Plan

    Raises
    ------
    QueryError, LimitError
        If an argument cannot be used. The message says why, and what to do.
    Cancelled
        If `progress` asks to stop. Its `results` hold the best plan so far, if there is one.

    Examples
    --------
    >>> network = Network.from_lines([[(0, 0), (1000, 0)]])
    >>> works = [Protect((500, 0, 400), cost=8), Build([(0, 0), (500, 400), (1000, 0)], cost=5)]
    >>> found = plan(network, (0, 0), (1000, 0), 50, 200, options=works, budget=6)
    >>> found.chosen, found.before.min_cut, found.after.min_cut, found.proven
    ([1], 1, 2, True)
    """
    if source is not None and (places is not None or weights is not None):
        raise QueryError(
            "There are both a source and places. For the fewest people cut off, give None for the "
            "source; for the highest cut, leave the places and weights out."
        )
    source, target = (list(end) if isinstance(end, Iterator) else end for end in (source, target))
    ends, radii = (
        (EACH_PLACE if source is None else source, target),
        (hole_radius, protection_radius),
    )
    query = Query.read(network, ends, radii, protected, shape, time_budget, hazard)
    seconds = query.time_budget
    query = replace(query, time_budget=seconds / SOLVES_PER_PLAN)
    budget, report = amount(budget, "budget"), Progress(progress)
    report(0)
    works = Options(options, query)
    if source is None:
        goal: Goal = LeastLoss(query, works, target, *read_places(network, query, places, weights))
    else:
        goal = HighestCut(query, works, {"source": source, "target": target})
    search = Cheapest(goal, budget, goal.appraise(0, report.part(0.02, 0.1)), report.part(0, 0))
    try:
        work.finishes(search.run(), seconds, report.part(0.1, 0.85))
        return _finished(goal, search, report.part(0.85, 1))
    except Cancelled as stop:
        stop.results = (_plan_of(goal, search, search.bests[-1], search.ceiling()),)
        raise


def _finished(goal: Goal, search: Cheapest, progress: Progress) -> Plan:
    """With what is worth a few more answers once the search is over."""
    best, ceiling, with_all = search.bests[-1], search.ceiling(), None
    if best.high != goal.perfect and goal.options.every and not (best.works and search.finished):
        with suppress(LimitError):  # all the works together may be more than one answer can take
            bound = goal.bound(progress.part(0, 0.3), best.high)
            ceiling, with_all = max(min(ceiling, bound.high), best.high), bound.result
    without = []
    for member in goal.options.in_order(best.works):
        rest = best.works & ~(1 << member)
        low, high = search.scores.get(rest, (-math.inf, math.inf))
        is_known = low == high or not rest
        without.append(high if is_known else goal.appraise(rest, progress.part(0, 0), 0).high)
    if best.works:
        best = goal.polished(best, progress.part(0.5, 1))
    progress(1)
    found = _plan_of(goal, search, best, ceiling)
    with_all = None if best.works else with_all
    return replace(found, without=[*map(goal.value, without)], with_all=with_all)


def _plan_of(goal: Goal, search: Cheapest, best: Appraisal, ceiling: float) -> Plan:
    options, steps = goal.options, []
    for each in search.bests:
        cost = options.cost_of(each.works)
        rivals = [high for price, high in search.doubts if price <= cost]
        proven = not rivals or beats(each.low, max(rivals))
        if each is search.bests[-1] and each.works:
            proven &= search.covers(cost) or not beats(ceiling, each.low)
        steps.append(Outlay(cost, options.indices(each.works), goal.value(each.high), proven))
    return Plan(
        chosen=steps[-1].chosen,
        cost=steps[-1].cost,
        proven=steps[-1].proven and not beats(ceiling, best.low),
        ceiling=goal.value(ceiling),
        before=search.bests[0].result,
        after=best.result,
        steps=steps,
        without=[],
        with_all=None,
    )
