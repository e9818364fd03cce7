"""The best plan for a budget, and for every smaller one.

A set of works that beats the best so far must get past every obstacle known. So from any set that
does not, the search adds only the few works that act on one such obstacle. A set that none stops is
solved, which makes it the new best or shows one more obstacle. Sets are taken cheapest first, so
each new best is the cheapest that does so well, and when none is left the last one is proven.
"""

from __future__ import annotations

import heapq
import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ...base.errors import Cancelled, CheckError, LimitError, QueryError
from ...base.progress import Callback, Progress
from ...model.ends import Place
from ...model.query import EACH_PLACE, Query
from ...model.shapes import Shape
from ...network.network import Network
from ...overpasses import work
from ...solving.solve import DEFAULT_TIME_BUDGET
from ..town.isolation import read_places
from .goals import Appraisal, Goal, HighestCut, LeastLoss
from .obstacles import Obstacle
from .options import Build, Options, Protect, amount, members_of, size_of

# The search has the time of so many solves that use up their own.
SOLVES_PER_PLAN = 6

# Sums of costs, and sums of weights, that differ by less than these shares are equal.
_SAME_COST = 1e-12
_SAME_SCORE = 1e-9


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
    ends = EACH_PLACE if source is None else source, target
    radii = hole_radius, protection_radius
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
    search = _Cheapest(goal, budget, goal.appraise(0, report.part(0.02, 0.1)), report.part(0, 0))
    try:
        work.finishes(search.run(), seconds, report.part(0.1, 0.85))
        return _finished(goal, search, report.part(0.85, 1))
    except Cancelled as stop:
        stop.results = (_plan_of(goal, search, search.bests[-1], search.ceiling()),)
        raise


def _finished(goal: Goal, search: _Cheapest, progress: Progress) -> Plan:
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


def _plan_of(goal: Goal, search: _Cheapest, best: Appraisal, ceiling: float) -> Plan:
    options, steps = goal.options, []
    for each in search.bests:
        cost = options.cost_of(each.works)
        rivals = [high for price, high in search.doubts if price <= cost]
        proven = not rivals or _beats(each.low, max(rivals))
        if each is search.bests[-1] and each.works:
            proven &= search.covers(cost) or not _beats(ceiling, each.low)
        steps.append(Outlay(cost, options.indices(each.works), goal.value(each.high), proven))
    return Plan(
        chosen=steps[-1].chosen,
        cost=steps[-1].cost,
        proven=steps[-1].proven and not _beats(ceiling, best.low),
        ceiling=goal.value(ceiling),
        before=search.bests[0].result,
        after=best.result,
        steps=steps,
        without=[],
        with_all=None,
    )


def _beats(score: float, other: float) -> bool:
    return score > other + _SAME_SCORE * abs(other)


class _Node(NamedTuple):
    """Some works and one of `choices`, or the works alone if there are none, and maybe more."""

    at_least: float  # what any such set costs that beats the best
    free: int  # how many works cost nothing, which are taken only where they are needed
    depth: int  # below 0, so that of equal nodes the fullest goes first
    works: int
    choices: int
    ruled_out: int  # the sets that have one of these belong to other nodes


class _Cheapest:
    def __init__(self, goal: Goal, budget: float, before: Appraisal, progress: Progress) -> None:
        self._goal, self._costs, self._progress = goal, goal.options.costs, progress
        self._budget = budget * (1 + _SAME_COST)
        self._obstacles: list[Obstacle] = []
        self._heap = [_Node(0, 0, 0, 0, 0, 0)]
        self._open: dict[int, int] = {}  # for each set that was left open, what to add to it
        self.bests = [before]  # each dearer and better than the one before
        self.doubts: list[tuple[float, float]] = []  # the cost and `high` of answers left open
        self.scores: dict[int, tuple[float, float]] = {}  # of every set that was solved
        self._note(before)

    @property
    def finished(self) -> bool:
        return not self._heap or self.bests[-1].high == self._goal.perfect

    def covers(self, cost: float) -> bool:
        """Whether the search is past all the sets that cost no more than this."""
        return self.finished or self._heap[0].at_least > cost * (1 + _SAME_COST)

    def run(self) -> Iterator[float]:
        """Yields the work of each step before the next is begun."""
        while not self.finished:
            yield work.python_steps(100 + 5 * len(self._obstacles))
            node = self._heap[0]
            following = list(self._split(node)) if node.choices else self._extended(node)
            if following is None:
                appraisal = self._goal.appraise(node.works, self._progress, self.bests[-1].high)
                self._learn(appraisal)
                yield appraisal.seconds
                continue
            heapq.heappop(self._heap)
            for each in following:
                if each.at_least <= self._budget:
                    heapq.heappush(self._heap, each)

    def ceiling(self) -> float:
        """A score that no affordable set beats, by the obstacles alone."""
        if self.finished:
            return max([self.bests[-1].high, *(high for _, high in self.doubts)])
        judged = sorted(obstacle.judge(0) for obstacle in self._obstacles)
        for count, (score, _) in enumerate(judged, 1):
            if self._least_cost([needs for _, needs in judged[:count]]) > self._budget:
                return max(score, self.bests[-1].high)
        return self._goal.perfect

    def _split(self, node: _Node) -> Iterator[_Node]:
        """The sets with the cheapest of the choices, and those without it."""
        spent = self._goal.options.cost_of(node.works)
        first = node.choices & -node.choices
        cost = self._costs[first.bit_length() - 1]
        at_least, free = max(node.at_least, spent + cost), node.free + (cost == 0)
        yield _Node(at_least, free, node.depth - 1, node.works | first, 0, node.ruled_out)
        if rest := node.choices ^ first:
            at_least = max(node.at_least, spent + self._least_cost([rest]))
            yield node._replace(at_least=at_least, choices=rest, ruled_out=node.ruled_out | first)

    def _extended(self, node: _Node) -> list[_Node] | None:
        """What takes the node's place, or None if no known obstacle stops its works."""
        best, works = self.bests[-1].high, node.works
        judged = (obstacle.judge(works) for obstacle in self._obstacles)
        needs = {needed for score, needed in judged if not _beats(score, best)}
        if not needs:
            if works not in self.scores:
                return None
            if works not in self._open:
                raise CheckError("the holes of an answer do not do what they were found to")
            # Left open. The `doubts` cover every set that its holes would stop.
            needs = {self._open[works]}
        spent = self._goal.options.cost_of(works)
        affordable = (1 << bisect_right(self._costs, self._budget - spent)) - 1
        usable = affordable & ~node.ruled_out & ~works
        choices = sorted({needed & usable for needed in needs}, key=size_of)
        at_least = max(node.at_least, spent + self._least_cost(choices))
        return [node._replace(at_least=at_least, choices=choices[0])]

    def _least_cost(self, needs: list[int]) -> float:
        """What it costs at least to take a work from each of these sets."""
        total, counted = 0.0, 0
        for needed in needs:
            if not needed:
                return math.inf
            if not needed & counted:
                total += self._costs[next(members_of(needed))]
                counted |= needed
        return total

    def _learn(self, appraisal: Appraisal) -> None:
        best, cost_of = self.bests[-1], self._goal.options.cost_of
        if _beats(appraisal.low, best.high):
            if best.works and cost_of(appraisal.works) <= cost_of(best.works) * (1 + _SAME_COST):
                self.bests.pop()
            self.bests.append(appraisal)
        self._note(appraisal)

    def _note(self, appraisal: Appraisal) -> None:
        self.scores[appraisal.works] = appraisal.low, appraisal.high
        needed = self._goal.options.every
        if appraisal.high != self._goal.perfect:
            self._obstacles.append(self._goal.obstacle(appraisal))
            needed = self._obstacles[-1].judge(appraisal.works)[1]
        matters = appraisal is self.bests[-1] or _beats(appraisal.high, self.bests[-1].high)
        if matters and _beats(appraisal.high, appraisal.low):
            self.doubts.append((self._goal.options.cost_of(appraisal.works), appraisal.high))
            self._open[appraisal.works] = needed
