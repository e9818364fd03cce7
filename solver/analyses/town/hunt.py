"""Branch and bound over the centres of one hole.

A box is halved for as long as its holes might do better than the real holes tried so far, which
are those at the middles of boxes. Two searches share that: for the hole that cuts off most, and for
a hole for every place that has one.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...base.arrays import NO_INDICES, Array
from ...base.geometry import between, nearest_share, norm
from ...base.progress import Progress
from ...base.tolerances import TIE
from ...model.ground import Ground
from ...model.hole import make_hole
from ...model.query import Query
from ...overpasses import work
from .blocks import blocks_of
from .corners import curves_in, meeting_points
from .quadtree import Boxes, Quadtree, Tally
from .town_graph import TownGraph

# Every search starts from boxes of about this many edges, which are made once.
_TILE_EDGES = 2000
# So many rows are divided at a time: enough for NumPy, few enough to reach real holes early.
_BATCH_ROWS = 40_000
# Sizes of boxes, as shares of the hole's. Work on those below the first counts against the budget.
_FINE = 1 / 8
_CORNERED = 1 / 128
_FINEST = 1e-6
# Holes are tried this far inside a tie first, where no rounding can undo them.
_COMFORT = 1e-5
# So many places on roads are tried for the worst hole, these many radii along from its nearest.
_FAVOURED_SEATS, _OTHER_SEATS = 200, 24
_STEPS = np.array([[-2], [0], [2]])
# Sums of the same weights in another order differ by less than this share.
_SAME_WEIGHT = 1e-12


class Hunt:
    """The searches on one set of streets. A place is known by its index in `nodes`."""

    def __init__(
        self, streets: TownGraph, nodes: Array, query: Query, ground: Ground, progress: Progress
    ) -> None:
        """The nodes all reach the target. `ground` leaves out the protection round each."""
        radius, corners = query.hole_radius, query.corners
        spared = query.protection_radius - TIE * min(radius, query.protection_radius)
        self.tree = Quadtree(streets, make_hole(radius, corners, TIE), spared)
        self.ground = ground
        self.inner = [
            (make_hole(radius, corners, -_COMFORT), _COMFORT * radius),
            (make_hole(radius, corners, TIE / 2), TIE / 4 * radius),
        ]
        self._tally = Tally(streets.points[nodes], np.ones(len(nodes)))
        self._tiles: list[tuple[Boxes, Array]] = []  # of each block, and all their numbers
        for tiles in blocks_of(self.tree, nodes, progress):
            while len(tiles.edge) > _TILE_EDGES * len(tiles) and not self.is_below(tiles, 6):
                progress()
                which = self.allowed(tiles, np.flatnonzero(np.diff(tiles.first_place)))
                if not len(which):
                    break
                tiles = self.tree.halves(tiles, which, self._tally)
            self._tiles.append((tiles, np.arange(len(tiles))))

    def worst(
        self, weights: Array, favoured: Array, budget: float, progress: Progress
    ) -> Iterator[tuple[complex | None, float, float]]:
        """The hole that cuts off most, if any does; its loss; and what no hole's loss exceeds.

        Between two of them the caller may lower `weights` in place, and the next search starts
        from the boxes at which the last one stopped. Where it loses nothing by that, a hole sits on
        one of the favoured edges, or else on the road that it cuts.
        """
        tally, starts = self._tally, self._tiles
        while True:
            search = _Worst(self, tally.reweighed(weights), budget)
            search.run(starts, progress.rest().part(0, 0.6))
            if search.centre is not None:
                seats = self._seats(search.centre, favoured)
                seats = seats[self.ground.allows(seats)]
                for tiles, _ in self._tiles:
                    seats = seats[: search.move_to(tiles, seats)]
            yield search.centre, search.best, max(search.best, search.ceiling)
            tally, starts = search.tally, search.leaves

    def _seats(self, centre: complex, favoured: Array) -> Array:
        """Centres on roads near this one, best first: favoured, or else hitting few roads."""
        hole, (starts, ends) = self.tree.hole, self.tree.streets.segments
        reach, middles = hole.body.extent, (starts[favoured] + ends[favoured]) / 2
        on_favoured = middles[np.argsort(norm(middles - centre), kind="stable")[:_FAVOURED_SEATS]]
        near = np.flatnonzero(norm(starts - centre) <= norm(ends - starts) + 4 * reach)
        starts, ends = starts[near], ends[near]
        share = nearest_share(centre, starts, ends) + _STEPS * reach / (
            norm(ends - starts) + 1e-300
        )
        seats = np.unique(between(starts, ends, share.clip(0, 1)))
        seats = seats[np.argsort(norm(seats - centre), kind="stable")[:_OTHER_SEATS]]
        hits = [np.count_nonzero(hole.hits(seat, starts, ends)[0]) for seat in seats]
        return np.append(on_favoured, seats[np.argsort(hits, kind="stable")])

    def each(self, wanted: Array, budget: float, progress: Progress) -> tuple[Array, Array]:
        """A hole for each wanted place, or NaN; and the places that are left undecided."""
        search = _Each(self, self._tally.reweighed(wanted), budget, len(wanted))
        search.run(self._tiles, progress)
        return search.centres, search.tally.places_in(np.concatenate(search.open))

    def is_below(self, boxes: Boxes, share: float) -> bool:
        return abs(boxes.half) < share * self.tree.hole.body.extent

    def allowed(self, boxes: Boxes, which: Array) -> Array:
        """Those of these boxes that may hold an allowed centre."""
        barred = self.ground.barred.holds(boxes.middle[which])
        if barred.any():
            middles = boxes.middle[which[barred]]
            barred[barred] = self.ground.bars_all(middles, np.full(len(middles), abs(boxes.half)))
        return which[~barred]


class _Pursuit:
    best = 0.0  # a box must promise more than this

    def __init__(self, hunt: Hunt, tally: Tally, budget: float) -> None:
        self._hunt, self.tally, self._budget = hunt, tally, budget

    def note(self, holes: Boxes) -> None:
        """Learn from these real holes."""
        raise NotImplementedError

    def give_up(self, boxes: Boxes, which: Array) -> None:
        raise NotImplementedError

    def set_aside(self, boxes: Boxes, which: Array) -> None:
        """These boxes are not halved."""

    def run(self, starts: list[tuple[Boxes, Array]], progress: Progress) -> None:
        """Depth first, and the most promising boxes first."""
        hunt, done = self._hunt, 0.0
        waiting = [(*start, start[0].weights(self.tally), 1 / len(starts)) for start in starts]
        waiting.sort(key=lambda entry: entry[0].promise(self.tally)[entry[1]].max(initial=0))
        while waiting:
            progress(done)
            boxes, every, bounds, share = waiting.pop()
            which = self._promising(every, bounds)
            self.set_aside(boxes, np.setdiff1d(every[bounds[every] > 0], which, True))
            if len(which) > 1 and boxes.sizes[which].sum() > 2 * _BATCH_ROWS:
                order = which[np.argsort(-boxes.promise(self.tally)[which], kind="stable")]
                some = next(_runs(boxes.sizes[order]))
                if some.stop < len(order):
                    part = share * some.stop / len(order)
                    waiting.append((boxes, order[some.stop :], bounds, share - part))
                    which, share = order[some], part
            allowed = hunt.allowed(boxes, which)
            which = self._unsettled(boxes, allowed)
            self.set_aside(boxes, np.setdiff1d(allowed, which, True))
            if len(which):
                self._spend(boxes, 2 * boxes.sizes[which].sum())
                halves = hunt.tree.halves(boxes, which, self.tally)
                waiting.append((halves, np.arange(len(halves)), halves.weights(self.tally), share))
            else:
                done += share
        progress(1)

    def _promising(self, which: Array, bounds: Array) -> Array:
        return which[bounds[which] > self.best * (1 + _SAME_WEIGHT)]

    def _unsettled(self, boxes: Boxes, which: Array) -> Array:
        """Try holes in these boxes, and give those that still have to be halved."""
        hunt = self._hunt
        if not len(which) or not hunt.is_below(boxes, 2):
            return which
        out_of_time = self._budget <= 0 and hunt.is_below(boxes, _FINE)
        if out_of_time or hunt.is_below(boxes, _FINEST):
            self.give_up(boxes, which)
            return NO_INDICES
        if boxes.half.real < boxes.half.imag:  # every other halving is often enough
            return which
        self._try(boxes, which, boxes.middle[which])
        which = self._promising(which, boxes.weights(self.tally))
        if len(which) and hunt.is_below(boxes, _CORNERED):
            return self._try_corners(boxes, which)
        return which

    def _try_corners(self, boxes: Boxes, which: Array) -> Array:
        """Settle the boxes that few curves cross. The smaller the box, the more count as few."""
        hunt = self._hunt
        few = 12 * np.log2(2 * _CORNERED * hunt.tree.hole.body.extent / abs(boxes.half))
        comfortable, exact = (
            curves_in(hunt.tree, hunt.ground, boxes, which, self.tally, inner)
            for inner in hunt.inner
        )
        simple = np.bincount(exact.box, minlength=len(which)) <= few
        for curves in (comfortable, exact):
            box, points = meeting_points(curves.only(simple[curves.box]), boxes.half)
            self._try(boxes, which[box], boxes.middle[which[box]] + points)
        return which[~simple]

    def _try(self, boxes: Boxes, parent: Array, centres: Array) -> None:
        if not len(parent):
            return
        allowed = self._hunt.ground.allows(centres)
        parent, centres = parent[allowed], centres[allowed]
        sizes = boxes.sizes[parent]
        for some in _runs(sizes):
            self._spend(boxes, sizes[some].sum())
            self.note(self._hunt.tree.parts(boxes, parent[some], centres[some], 0j, self.tally))

    def _spend(self, boxes: Boxes, rows: int) -> None:
        if self._hunt.is_below(boxes, _FINE):
            self._budget -= 6e-4 + work.array_steps(rows)


class _Worst(_Pursuit):
    def __init__(self, hunt: Hunt, tally: Tally, budget: float) -> None:
        super().__init__(hunt, tally, budget)
        self.centre: complex | None = None
        self.ceiling = 0.0  # of the boxes that were given up
        self.leaves: list[tuple[Boxes, Array]] = []  # they hold every hole that cuts anything off

    def set_aside(self, boxes: Boxes, which: Array) -> None:
        if self.leaves and self.leaves[-1][0] is boxes:
            which = np.append(self.leaves.pop()[1], which)
        if len(which):
            self.leaves.append((boxes, which))

    def note(self, holes: Boxes) -> None:
        losses = holes.weights(self.tally)
        worst = int(np.argmax(losses))
        if losses[worst] > self.best * (1 + _SAME_WEIGHT):
            self.centre, self.best = complex(holes.middle[worst]), float(losses[worst])
            if self.ceiling <= self.best * (1 + _SAME_WEIGHT):
                self.ceiling = 0.0

    def move_to(self, tiles: Boxes, centres: Array) -> int:
        """Take the first of these allowed holes that is as bad as the worst. Gives its index."""
        enough, half = self.best * (1 - _SAME_WEIGHT), tiles.half
        some = np.flatnonzero(tiles.weights(self.tally) >= enough)
        off = centres[:, None] - tiles.middle[some]
        row, tile = np.nonzero((abs(off.real) <= half.real) & (abs(off.imag) <= half.imag))
        for batch in _runs(tiles.sizes[some[tile]]):
            tried = centres[row[batch]]
            holes = self._hunt.tree.parts(tiles, some[tile[batch]], tried, 0j, self.tally)
            losses = holes.weights(self.tally)
            if len(equal := np.flatnonzero(losses >= enough)):
                self.centre = complex(tried[equal[0]])
                if losses[equal[0]] > self.best * (1 + _SAME_WEIGHT):  # the search was cut short
                    self.best = float(losses[equal[0]])
                return int(row[batch][equal[0]])
        return len(centres)

    def give_up(self, boxes: Boxes, which: Array) -> None:
        self.ceiling = max(self.ceiling, float(boxes.weights(self.tally)[which].max()))


class _Each(_Pursuit):
    """A place loses its weight when it has a hole, so boxes are kept only for the others."""

    def __init__(self, hunt: Hunt, tally: Tally, budget: float, count: int) -> None:
        super().__init__(hunt, tally, budget)
        self.centres = np.full(count, complex(np.nan, np.nan))
        self.open = [NO_INDICES]  # the items of the boxes that were given up

    def note(self, holes: Boxes) -> None:
        causes = np.repeat(holes.middle, np.diff(holes.first_place))
        places, centres = self.tally.strike_off(holes.place, causes)
        self.centres[places] = centres

    def give_up(self, boxes: Boxes, which: Array) -> None:
        self.open.append(boxes.place[boxes.place_rows(which)[1]])


def _runs(sizes: Array) -> Iterator[slice]:
    """Slices that each hold about a batch of rows, and at least one box."""
    ends, start = np.cumsum(sizes), 0
    while start < len(sizes):
        stop = int(np.searchsorted(ends, ends[start] + _BATCH_ROWS, "right"))
        yield slice(start, stop)
        start = stop
