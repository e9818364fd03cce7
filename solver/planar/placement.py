"""Move each hole of a cut to where it cuts with most to spare.

A hole of a ring has one job: to touch the face before it and the face after it. It does that best
where those faces come closest, which for two reaches of a river is on the bridge between them.
"""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array
from ..base.geometry import norm, smallest_circle
from ..model.problem import Problem
from ..model.shapes import circle
from .cut import Ring, touched_lifts
from .shores import Shore, Strait

_ROUNDS = 3
# Places within this share of the radius of the best are as good: the hole goes to their middle.
_AS_GOOD = 0.02


def placed(problem: Problem, ring: Ring) -> Ring:
    centres, parities = ring.centres.copy(), ring.parities.copy()
    settled: list[tuple[int, int] | None] = [None] * len(ring)
    shores: dict[int, Shore] = {}

    def shore(lift: int) -> Shore:
        if lift & ~1 not in shores:
            shores[lift & ~1] = Shore.of(problem, lift & ~1)
        return shores[lift & ~1].flipped() if lift & 1 else shores[lift & ~1]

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
    return Ring(centres, parities)


def off_rims(problem: Problem, centres: Array, margin: float) -> Array:
    """A cut with its holes this far clear of protective disks, if it is still a cut then.

    A hole on a rim could otherwise be rounded into the disk on its way to the caller.
    """
    ground, moved = problem.ground, centres.copy()
    for i in np.flatnonzero(ground.beyond_disks(centres) < margin):
        tries = centres[i] + 2 * margin * circle(32)
        tries = np.append(centres[i], tries[ground.allows(tries)])
        moved[i] = tries[np.argmax(ground.beyond_disks(tries))]
    destroyed = problem.destroyed(moved)
    as_good = np.isin(problem.destroyed(centres), destroyed).all()
    return moved if as_good or problem.terminals.route(destroyed) is None else centres


def links(problem: Problem, ring: Ring) -> list[tuple[int, int, float]]:
    """For each hole, the lifts before and after it, and how far it reaches into both."""
    touched = [touched_lifts(problem, centre) for centre in ring.centres]
    lifts = [own ^ parity for (own, _), parity in zip(touched, ring.parities)]
    shared, own_spare, next_spare = [], [], []
    for i in range(len(ring)):
        j = (i + 1) % len(ring)
        common, here, there = np.intersect1d(lifts[i], lifts[j] ^ (j == 0), True, True)
        spares = touched[i][1][here], touched[j][1][there]
        best = np.argmax(np.minimum(*spares))
        shared.append(int(common[best]))
        own_spare.append(float(spares[0][best]))
        next_spare.append(float(spares[1][best]))
    return [
        (shared[i - 1] ^ (i == 0), shared[i], min(next_spare[i - 1], own_spare[i]))
        for i in range(len(ring))
    ]


def _best_place(
    problem: Problem, before: Shore, after: Shore, spare_now: float
) -> tuple[complex, int] | None:
    """The best centre between two shores and its parity, or None if that is no better."""
    extent = problem.hole.body.extent
    gap = 2 * (extent - min(spare_now, extent) + _AS_GOOD * extent)
    strait = Strait.between(problem, before, after, gap)
    spare, parity = strait.spares(strait.centres)
    best = spare.max(initial=-np.inf)
    if best < max(spare_now - _AS_GOOD * extent, spare_now / 2, 0):
        return None
    good = np.flatnonzero(spare >= best - min(_AS_GOOD * extent, best / 10))
    chosen = good[_middle_of_longest_row(strait.centres[good], 3 * strait.spacing)]
    return complex(strait.centres[chosen]), int(parity[chosen])


def _middle_of_longest_row(points: Array, step: float) -> int:
    """Split points into rows wherever two are over a step apart; the one central to the longest."""
    steps = np.append(0, norm(np.diff(points)))
    row = np.cumsum(steps > step)
    members = np.flatnonzero(row == np.argmax(np.bincount(row, np.where(steps > step, 0, steps))))
    middle = smallest_circle(points[members])[0]
    return int(members[np.argmin(norm(points[members] - middle))])
