"""Move each hole of a cut to where it cuts with most to spare.

A hole of a ring has one job: to touch the face before it and the face after it. It does that best
where those faces come closest, which for two reaches of a river is on the bridge between them.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from .arrays import Array
from .cut import Ring, lifts_of, touched_lifts
from .plane import between, chop, nearest_share, norm, to_xy
from .problem import Problem

_ROUNDS = 3
_SAMPLES_PER_RADIUS = 4
_MOST_SAMPLES = 20_000
# Places within this share of the radius of the best are as good: the hole goes to their middle.
_AS_GOOD = 0.02


@dataclass(frozen=True)
class Shore:
    """Points along the boundary of a lift, in order."""

    half_edge: Array
    point: Array
    turns: Array  # how far up the staircase; the lift repeats every two
    spacing: float

    @classmethod
    def of(cls, problem: Problem, lift: int) -> Shore:
        boundary = problem.drawing.faces.boundary(lift >> 1).astype(np.int64)
        starts, ends = problem.drawing.segments(boundary >> 1)
        lengths = norm(ends - starts)
        spacing = max(
            problem.hole.body.extent / _SAMPLES_PER_RADIUS, float(lengths.sum()) / _MOST_SAMPLES
        )
        row, low, high = chop(lengths, spacing)
        half_edge, share = boundary[row], (low + high) / 2
        share = np.where(half_edge & 1, 1 - share, share)
        point = between(starts[row], ends[row], share)
        sheet = (lift & 1) + problem.sheets.climb(half_edge)
        sheet += problem.sheets.from_piece(half_edge >> 1, share, point)
        return cls(half_edge, point, problem.sheets.turns(point, sheet), spacing)

    def flipped(self) -> Shore:
        """The shore of the same face on the other parity of sheet."""
        return Shore(self.half_edge, self.point, self.turns + 1, self.spacing)

    def spread(self, which: Array, apart: float) -> Array:
        """The points in four dimensions, where the two parities lie `2 * apart` from each other."""
        return np.hstack(
            [to_xy(self.point[which]), to_xy(apart * np.exp(1j * np.pi * self.turns[which]))]
        )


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
            if best := _best_place(problem, (before, after), (shore(before), shore(after)), spare):
                centres[i], parities[i] = best
    return Ring(centres, parities)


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
    problem: Problem, lifts: tuple[int, int], shores: tuple[Shore, Shore], spare_now: float
) -> tuple[complex, int] | None:
    """The best centre between two lifts and its parity, or None if it is worse than the present."""
    extent = problem.hole.body.extent
    half_edges, centres = _candidates(problem, shores, 2 * (extent - min(spare_now, extent)))
    spares, parities = [], []
    for lift, half_edge in zip(lifts, half_edges):
        starts, ends = problem.drawing.segments(half_edge >> 1)
        hit, share = problem.hole.hits(centres, starts, ends)
        spare = -problem.hole.body.excess(between(starts, ends, share) - centres)
        spares.append(np.where(hit, spare, -np.inf))
        sheets = -problem.sheets.from_piece(half_edge >> 1, share, centres)
        parities.append(lifts_of(problem, half_edge, sheets) ^ lift)
    spare = np.where(parities[0] == parities[1], np.minimum(*spares), -np.inf)
    best = spare.max(initial=-np.inf)
    if best < max(spare_now - _AS_GOOD * extent, spare_now / 2, 0):
        return None
    good = np.flatnonzero(spare >= best - min(_AS_GOOD * extent, best / 10))
    chosen = good[_middle_of_longest_row(centres[good], 3 * max(s.spacing for s in shores))]
    return complex(centres[chosen]), int(parities[0][chosen])


def _candidates(
    problem: Problem, shores: tuple[Shore, Shore], gap: float
) -> tuple[tuple[Array, Array], Array]:
    """Allowed centres midway across from one shore to the other, and the half-edges they face."""
    first, second = shores
    extent = problem.hole.body.extent
    within = gap + 2 * _AS_GOOD * extent + first.spacing + second.spacing
    own = np.flatnonzero(_in_box(first.point, second.point, within))
    other = np.flatnonzero(_in_box(second.point, first.point[own], within))
    tree = cKDTree(second.spread(other, within), balanced_tree=False, compact_nodes=False)
    distance, nearest = tree.query(first.spread(own, within), distance_upper_bound=1.9 * within)
    own, other = own[np.isfinite(distance)], other[nearest[np.isfinite(distance)]]
    # Each pair twice: straight across from the sample, and where its two pieces come closest.
    near, far = first.half_edge[own], second.half_edge[other]
    near_ends, far_ends = problem.drawing.segments(near >> 1), problem.drawing.segments(far >> 1)
    here = first.point[own]
    there = between(*far_ends, nearest_share(here, *far_ends))
    closest = [_closest(near_ends, far_ends), _closest(far_ends, near_ends)[::-1]]
    use_second = norm(closest[1][0] - closest[1][1]) < norm(closest[0][0] - closest[0][1])
    tight = np.where(use_second, closest[1], closest[0])
    tighter = norm(tight[0] - tight[1]) < norm(here - there) - _AS_GOOD * extent / 4
    centres = np.append(
        problem.hole.centre_for(here, there), problem.hole.centre_for(*tight[:, tighter])
    )
    rows = np.append(np.arange(len(own)), np.flatnonzero(tighter))
    order = np.argsort(rows, kind="stable")
    return (near[rows[order]], far[rows[order]]), problem.ground.nearest_allowed(centres[order])


def _closest(own: tuple[Array, Array], other: tuple[Array, Array]) -> tuple[Array, Array]:
    """The end of each segment that is nearer the other segment, and the nearest point on that."""
    feet = [between(*other, nearest_share(end, *other)) for end in own]
    second = norm(own[1] - feet[1]) < norm(own[0] - feet[0])
    return np.where(second, own[1], own[0]), np.where(second, feet[1], feet[0])


def _in_box(points: Array, others: Array, margin: float) -> Array:
    """Whether each point is within the margin of the box round the others."""
    inside = np.ones(len(points), bool)
    for own, other in ((points.real, others.real), (points.imag, others.imag)):
        inside &= own >= other.min(initial=np.inf) - margin
        inside &= own <= other.max(initial=-np.inf) + margin
    return inside


def _middle_of_longest_row(points: Array, step: float) -> int:
    """Split points into rows wherever two are over a step apart; the one central to the longest."""
    steps = np.append(0, norm(np.diff(points)))
    row = np.cumsum(steps > step)
    members = np.flatnonzero(row == np.argmax(np.bincount(row, np.where(steps > step, 0, steps))))
    middle = (points[members[0]] + points[members[-1]]) / 2
    return int(members[np.argmin(norm(points[members] - middle))])
