"""The search for the best plan at every price.

A set of works that beats the best so far must get past every obstacle known. So from any set that
does not, the search adds only the few works that act on one such obstacle. A set that none stops is
solved, which makes it the new best or shows one more obstacle. Sets are taken cheapest first, so
each new best is the cheapest that does so well, and when none is left the last one is proven.
"""

from __future__ import annotations

import heapq
import math
from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from ...base.errors import CheckError
from ...base.progress import Progress
from ...overpasses import work
from .goals import Appraisal, Goal
from .obstacles import Obstacle
from .options import members_of, size_of

# Sums of costs, and sums of weights, that differ by less than these shares are equal.
_SAME_COST = 1e-12
_SAME_SCORE = 1e-9


def beats(score: float, other: float) -> bool:
    return score > other + _SAME_SCORE * abs(other)


class _Node(NamedTuple):
    """Some works and one of `choices`, or the works alone if there are none, and maybe more."""

    at_least: float  # what any such set costs that beats the best
    free: int  # how many works cost nothing, which are taken only where they are needed
    depth: int  # below 0, so that of equal nodes the fullest goes first
    works: int
    choices: int
    ruled_out: int  # the sets that have one of these belong to other nodes


class Cheapest:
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
        needs = {needed for score, needed in judged if not beats(score, best)}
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
        if beats(appraisal.low, best.high):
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
        matters = appraisal is self.bests[-1] or beats(appraisal.high, self.bests[-1].high)
        if matters and beats(appraisal.high, appraisal.low):
            self.doubts.append((self._goal.options.cost_of(appraisal.works), appraisal.high))
            self._open[appraisal.works] = needed
