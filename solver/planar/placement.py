"""Move each hole of a cut to where it cuts with most to spare.

A hole of a ring has one job: to touch the face before it and the face after it. It does that best
where those faces come closest, which for two reaches of a river is on the bridge between them.
"""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array
from ..base.geometry import norm, smallest_circle
from ..model.query import Problem
from ..model.shapes import circle
from .cut import Ring, touched_lifts
from .shores import Shore, Strait

_ROUNDS = 3
# Places within this share of the radius of the best are as good: the hole goes to their middle.
_AS_GOOD = 0.02


def placed(problem: Problem, ring: Ring) -> Array:
    """The centres of the holes, once they have moved."""
    centres, parities = ring.centres.copy(), ring.parities.copy()
    settled: list[tuple[int, int] | None] = [None] * len(ring)
    shores: dict[int, Shore] = {}

    def shore(lift: int) -> Shore:
        face, parity = divmod(lift, 2)
        if face not in shores:
            shores[face] = Shore.of(problem, 2 * face)
        return shores[face].flipped() if parity else shores[face]

    for _ in range(_ROUNDS):
        jobs = links(problem, Ring(centres, parities))
        moving = [i for i, (before, after, _) in enumerate(jobs) if settled[i] != (before, after)]
        if not moving:
            break
        for i in moving:
            before, after, spare = jobs[i]
            settled[i] = before, after
            if best := _best_place(problem, shore(before), shore(after), spare):
                centres[i], parities[i] = best
    return centres


def off_rims(problem: Problem, centres: Array, margin: float) -> Array:
    """A cut with its holes this far clear of protected ground, if it is still a cut then.

    A hole on a rim could otherwise be rounded across it on its way to the caller.
    """
    ground, moved = problem.ground, centres.copy()
    for i in np.flatnonzero(ground.barred.depth(centres, margin) > -margin):
        tries = centres[i] + 2 * margin * circle(32)
        tries = np.append(centres[i], tries[ground.allows(tries)])
        moved[i] = tries[np.argmin(ground.barred.depth(tries, 4 * margin))]
    destroyed = problem.destroyed(moved)
    as_good = np.isin(problem.destroyed(centres), destroyed).all()
    return moved if as_good or problem.terminals.route(destroyed) is None else centres


def links(problem: Problem, ring: Ring) -> list[tuple[int, int, float]]:
    """For each hole, the lifts before and after it, and how far it reaches into both."""
    touched, spares = zip(*(touched_lifts(problem, centre) for centre in ring.centres))
    lifts = [own ^ parity for own, parity in zip(touched, ring.parities)]
    # After the last hole comes the first, one sheet higher.
    next_lifts, next_spares = [*lifts[1:], lifts[0] ^ 1], [*spares[1:], spares[0]]
    after, spare_after, next_spare = zip(*map(_joint, lifts, spares, next_lifts, next_spares))
    before, spare_before = [after[-1] ^ 1, *after[:-1]], [next_spare[-1], *next_spare[:-1]]
    return list(zip(before, after, map(min, spare_before, spare_after)))


def _joint(
    lifts: Array, spares: Array, other_lifts: Array, other_spares: Array
) -> tuple[int, float, float]:
    """The lift that two holes share most firmly, and how far each of them reaches into it."""
    common, here, there = np.intersect1d(
        lifts, other_lifts, assume_unique=True, return_indices=True
    )
    best = np.argmax(np.minimum(spares[here], other_spares[there]))
    return int(common[best]), float(spares[here[best]]), float(other_spares[there[best]])


def _best_place(
    problem: Problem, before: Shore, after: Shore, spare_now: float
) -> tuple[complex, int] | None:
    """The best centre between two shores and its parity, or None if that is no better."""
    extent = problem.hole.body.extent
    radius_needed = extent - min(spare_now, extent)
    gap = 2 * (radius_needed + _AS_GOOD * extent)
    strait = Strait.between(problem, before, after, gap)
    spare, parity = strait.spares(strait.centres)
    best = spare.max(initial=-np.inf)
    least_accepted = max(spare_now - _AS_GOOD * extent, spare_now / 2, 0)
    if best < least_accepted:
        return None
    allowance = min(_AS_GOOD * extent, best / 10)
    good = np.flatnonzero(spare >= best - allowance)
    chosen = good[_middle_of_longest_row(strait.centres[good], 3 * strait.spacing)]
    return complex(strait.centres[chosen]), int(parity[chosen])


def _middle_of_longest_row(points: Array, step: float) -> int:
    """Split points into rows wherever two are over a step apart; the one central to the longest."""
    steps = np.append(0, norm(np.diff(points)))
    breaks = steps > step
    row = np.cumsum(breaks)
    row_lengths = np.bincount(row, np.where(breaks, 0, steps))
    members = np.flatnonzero(row == np.argmax(row_lengths))
    middle = smallest_circle(points[members])[0]
    return int(members[np.argmin(norm(points[members] - middle))])
