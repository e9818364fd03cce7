"""A long list of worst holes, by one branch and bound for all of them.

One search for each hole would visit the same boxes again and again. Here the holes that are known
are ranked greedily, which says at which rank each place is taken. A box *challenges* that list if,
at some rank, its places that are still left weigh more than the hole listed there adds. Such boxes
are halved, and the holes that are met in them are ranked too. When no box challenges the list, each
of its holes is the worst for the places that no earlier one cuts off.
"""

from __future__ import annotations

from collections import defaultdict

import numpy as np
from scipy.sparse import csr_matrix

from ...base.arrays import NO_INDICES, Array, batches, least_in_groups, run_starts
from ...base.progress import Progress
from .batch_cut_check import hits_of
from .branch_and_bound import Search, SpatialBranchAndBound, runs
from .greedy_cover import GreedyCover
from .quadtree import Boxes
from .road_positions import on_preferred, on_roads_hit
from .weights import SAME_WEIGHT, Weights

_OFFERED_PLACES = 1_000_000  # holes are ranked in batches that cut off about so many in all
_MOVED_AT_ONCE = 200  # holes that are tried on the preferred edges in one batch
_SETTLED_AT_ONCE = 3000  # boxes whose vertices are tried between two reports of progress
_HOLES = 0j  # the size of the boxes that are single holes


class PocketSearch(Search):
    """For weights of places, which it leaves as they are."""

    def __init__(
        self,
        space: SpatialBranchAndBound,
        weights: Weights,
        floor: float,
        count: int,
        budget: float,
        progress: Progress,
    ) -> None:
        """It lists up to `count` holes that add more than the floor. The budget is for each."""
        super().__init__(space, weights, budget)
        self._budget_of_each, self._paid_for, self._progress = budget, 0, progress
        self._cover = GreedyCover(weights.of_places, floor, count)
        self._by_rank: csr_matrix | None = None  # what each item weighs at each rank
        self._met: list[Boxes] = []  # holes that challenge the list, and are yet to be ranked
        # By their size. Together they hold every hole that cuts off more than the floor.
        self._leaves: dict[complex, list[Boxes]] = defaultdict(list)
        self._has_changed = True
        for tiles in space.tiles:
            self._keep(tiles)

    def ranked(self, preferred: Array) -> list[tuple[complex | None, float, float]]:
        """The rows that `SpatialBranchAndBound.worst` would yield, up to the first with no hole."""
        while self._has_changed:
            self._has_changed = False
            self._sweep(self._progress.rest().part(0, 0.5))
        gains = np.append(self._cover.gains, 0)
        ceilings = self._ceilings()
        ceilings = np.where(ceilings > self._to_beat(), ceilings, gains)
        rows = zip([*self._onto_roads(preferred).tolist(), None], gains.tolist(), ceilings.tolist())
        return list(rows)[: self._cover.count]

    def update(self, holes: Boxes) -> None:
        if len(which := self._challenging(holes, np.arange(len(holes)))):
            self._met.append(holes.only(which))

    def update_at_vertices(self, holes: Boxes) -> None:
        """They stand for their box from now on, since the list may yet change."""
        self._keep(holes)
        self.update(holes)

    def _keep(self, boxes: Boxes) -> None:
        if len(which := np.flatnonzero(boxes.bounds(self.weights) > self._cover.floor)):
            self._leaves[boxes.half].append(boxes.only(which))

    def _sweep(self, progress: Progress) -> None:
        """Refine the leaves of each size, from the largest down."""
        size = np.inf
        while smaller := [half for half in self._leaves if abs(half) < size]:
            progress.step()
            half = max(smaller, key=abs)
            boxes, size = Boxes.chained(self._leaves.pop(half)), abs(half)
            if half == _HOLES:
                self._leaves[half].append(boxes)
                self.update(boxes)
                self._rank_met()
            elif len(left := self._refine(boxes)):
                self._leaves[half].append(boxes if len(left) == len(boxes) else boxes.only(left))

    def _refine(self, boxes: Boxes) -> Array:
        """Replace the boxes that challenge the list by their parts, and give the others."""
        every = np.arange(len(boxes))
        challenging = self._challenging(boxes, every)
        which = self._space.allowed(boxes, challenging)
        gone = np.setdiff1d(challenging, which, True)
        if self.is_given_up(boxes):
            which = NO_INDICES
        if len(which) and self.is_worth_trying(boxes):
            for _, holes in self._holes(boxes, which, boxes.middle[which]):
                self._progress()
                self.update(holes)
            self._rank_met()
            settled, which = self._settle(boxes, self._challenging(boxes, which))
            gone = np.append(gone, settled)
        for some in runs(boxes.sizes[which]):
            self._progress()
            self._spend(boxes, 2 * boxes.sizes[which[some]].sum())
            self._keep(self._space.tree.halves(boxes, which[some], self.weights))
        return np.setdiff1d(every, np.append(gone, which), True)

    def _settle(self, boxes: Boxes, which: Array) -> tuple[Array, Array]:
        """Of these boxes, those that their vertices replace, and those that are to be halved.

        The batches are scattered, since a hole from one box may end its neighbours' challenge.
        """
        if not self.is_for_vertices(boxes):
            return NO_INDICES, which
        settled, left, stride = [NO_INDICES], [NO_INDICES], len(which) // _SETTLED_AT_ONCE + 1
        for start in range(stride):
            self._progress()
            some = self._challenging(boxes, which[start::stride])
            left.append(self._try_vertices(boxes, some))
            settled.append(np.setdiff1d(some, left[-1], True))
            self._rank_met()
        return np.concatenate(settled), np.sort(np.concatenate(left))

    def _rank_met(self) -> None:
        if not self._met:
            return
        holes, self._met = Boxes.chained(self._met), []
        which = np.argsort(-holes.bounds(self.weights), kind="stable")
        sizes = self._items(holes, np.arange(len(holes))) @ self.weights.place_counts()
        while len(which):
            self._progress()
            taken = np.searchsorted(np.cumsum(sizes[which]), _OFFERED_PLACES) + 1
            cut_off = self.weights.ungrouped(self._items(holes, which[:taken]))
            self._has_changed |= self._cover.add(holes.middle[which[:taken]], cut_off)
            self._by_rank = None
            which = self._challenging(holes, which[taken:])
        if (more := len(self._cover.gains) - self._paid_for) > 0:
            self._budget += more * self._budget_of_each
            self._paid_for += more

    def _to_beat(self) -> Array:
        """For each rank, and for the one after the last.

        Places that a full list leaves over challenge its last row, for which they are still there.
        """
        cover, gains = self._cover, self._cover.gains * (1 + SAME_WEIGHT)
        return np.append(gains, cover.floor if len(gains) < cover.count else gains[-1])

    def _challenging(self, boxes: Boxes, which: Array) -> Array:
        """Gains never rise, so it is enough to look at the ranks at which a box loses places."""
        if not len(which):
            return which
        row, rank, left = self._left(boxes, which)
        return which[np.unique(row[left > self._to_beat()[rank]])]

    def _left(self, boxes: Boxes, which: Array) -> tuple[Array, Array, Array]:
        """For each rank that takes places of a box: the row, the rank, and the weight left."""
        if self._by_rank is None or self._by_rank.shape[0] != self.weights.item_count:
            self._by_rank = self._summed_by_rank(self.weights.of_places)
        taken = self._items(boxes, which) @ self._by_rank
        taken.sort_indices()
        row = np.repeat(np.arange(len(which)), np.diff(taken.indptr))
        return row, taken.indices, _suffix_sums(row, taken.data)

    def _summed_by_rank(self, values: Array) -> csr_matrix:
        rank, shape = self._cover.rank, (len(values), len(self._cover.gains) + 1)
        return self.weights.summed(csr_matrix((values, (np.arange(len(rank)), rank)), shape))

    def _items(self, boxes: Boxes, which: Array) -> csr_matrix:
        """A row of ones for each of these boxes, at its items."""
        row, place_row = boxes.place_rows(which)
        columns = boxes.place[place_row], np.searchsorted(row, np.arange(len(which) + 1))
        return csr_matrix((np.ones(len(row)), *columns), (len(which), self.weights.item_count))

    def _ceilings(self) -> Array:
        """For each rank, the most that a leaf could add there."""
        most = np.zeros(len(self._cover.gains) + 1)
        for boxes in (boxes for several in self._leaves.values() for boxes in several):
            if len(which := self._challenging(boxes, np.arange(len(boxes)))):
                _, rank, left = self._left(boxes, which)
                np.maximum.at(most, rank, left)
        return np.maximum.accumulate(most[::-1])[::-1]

    def _onto_roads(self, preferred: Array) -> Array:
        """The centres, each moved onto a road where it adds just the same places, if there is one.

        A preferred edge comes first, and then the position that hits the fewest roads.
        """
        centres, graph, hole = self._cover.centres, self._space.tree.graph, self._space.tree.hole
        rank, points = self._as_bad(*on_roads_hit(graph, hole, centres))
        hits = np.bincount(hits_of(graph, hole, points)[0], minlength=len(points))
        moved, best = centres.copy(), least_in_groups(rank, hits)
        moved[rank[best]] = points[best]
        for some in batches(len(centres) if len(preferred) else 0, _MOVED_AT_ONCE):
            tried = [on_preferred(graph, hole, centre, preferred) for centre in centres[some]]
            ranks = np.repeat(np.arange(some.start, some.stop), [*map(len, tried)])
            rank, points = self._as_bad(ranks, np.concatenate(tried))
            first = run_starts(rank)
            moved[rank[first]] = points[first]
        return moved

    def _as_bad(self, rank: Array, centres: Array) -> tuple[Array, Array]:
        """Those of these holes that are allowed, and would add just the places of their rank."""
        self._progress()
        is_weighty = (self.weights.of_places > 0).astype(float)
        wanted, counts = np.bincount(self._cover.rank, is_weighty), self._summed_by_rank(is_weighty)
        is_as_bad = np.zeros(len(centres), bool)
        for rows, holes in self._space.holes_at(centres, self.weights):
            self._progress()
            if counts.shape[0] != self.weights.item_count:
                counts = self._summed_by_rank(is_weighty)
            taken = (self._items(holes, np.arange(len(holes))) @ counts).tocoo()
            own = rank[rows][taken.row]
            same = np.bincount(taken.row, np.where(taken.col == own, taken.data, 0), len(rows))
            later = np.bincount(taken.row, taken.col > own, len(rows))
            is_as_bad[rows] = (same == wanted[rank[rows]]) & (later == 0)
        is_as_bad[is_as_bad] = self._space.exclusion.allows(centres[is_as_bad])
        return rank[is_as_bad], centres[is_as_bad]


def _suffix_sums(groups: Array, values: Array) -> Array:
    """Each value plus the later ones of its run, by doubling: one running sum would lose digits."""
    sums, step = values.copy(), 1
    while len(rows := np.flatnonzero(groups[step:] == groups[:-step])):
        sums[rows] += sums[rows + step]
        step *= 2
    return sums
