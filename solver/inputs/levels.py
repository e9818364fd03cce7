"""Which lines meet at a point that they share, when they are on different levels.

Lines on one level meet. Two levels meet where a line of either ends, as a bridge does on its
approach, unless they cross there: a layer that is split at every crossing has line ends under and
on each of its bridges.
"""

from __future__ import annotations

from itertools import combinations

import numpy as np

from ..base.arrays import Array, number_rows, run_starts
from ..base.progress import Progress
from .stops import Stops


def tier_of_stop(xy: Array, stops: Stops, progress: Progress) -> Array:
    """A number for each stop. Stops at the same point meet if they have the same number."""
    # A deck is all that one level has at one point.
    deck_of_stop, stop_of_deck = number_rows(stops.point, stops.level)
    point, level = stops.point[stop_of_deck], stops.level[stop_of_deck]
    has_end = np.bincount(deck_of_stop, stops.is_end) > 0
    arm_deck, arm_point = _arms(stops, deck_of_stop)
    first_arm = np.searchsorted(arm_deck, np.arange(len(point) + 1))
    step = xy[arm_point] - xy[point[arm_deck]]
    bearing = np.arctan2(step[:, 1], step[:, 0])

    # Where no line ends, each level keeps to itself. Where one does, and at most one deck leads
    # through, nothing can cross and all meet. Only the other points need a closer look.
    ended = np.bincount(point, has_end) > 0
    contested = np.bincount(point, (np.diff(first_arm) > 1) | ~has_end) > 1
    tier = np.where(ended[point], 0, np.arange(len(point)))
    first_deck = np.append(np.flatnonzero(run_starts(point)), len(point))
    chosen = np.flatnonzero((ended & contested)[point[first_deck[:-1]]])
    for done, index in enumerate(chosen):
        decks = slice(first_deck[index], first_deck[index + 1])
        arms = [bearing[first_arm[d] : first_arm[d + 1]] for d in range(decks.start, decks.stop)]
        tier[decks] = _tiers(level[decks].tolist(), has_end[decks].tolist(), arms)
        progress(done / len(chosen))
    return tier[deck_of_stop]


def _arms(stops: Stops, deck_of_stop: Array) -> tuple[Array, Array]:
    """Each deck, sorted, with each distinct point that a segment leads to from it."""
    row, ends = stops.segments()
    deck = np.append(deck_of_stop[row], deck_of_stop[row + 1])
    far_point = np.append(ends[:, 1], ends[:, 0])
    distinct = number_rows(deck, far_point)[1]
    return deck[distinct], far_point[distinct]


def _tiers(level: list[float], has_end: list[bool], arms: list[Array]) -> list[int]:
    """Merge the decks of one point, nearest levels first, but never two that must stay apart."""
    pairs = list(combinations(range(len(level)), 2))
    apart = [(a, b) for a, b in pairs if not (has_end[a] or has_end[b]) or _cross(arms[a], arms[b])]
    tier = list(range(len(level)))
    pairs.sort(key=lambda p: (abs(level[p[0]] - level[p[1]]), abs(level[p[0]] + level[p[1]])))
    for a, b in pairs:
        merged = [tier[a] if old == tier[b] else old for old in tier]
        if all(merged[c] != merged[d] for c, d in apart):
            tier = merged
    return tier


def _cross(first: Array, second: Array) -> bool:
    """Whether two fans of bearings interleave, or run one above the other."""
    if len(first) < 2 or len(second) < 2:
        return False
    wedge = np.searchsorted(np.sort(first), second) % len(first)
    return bool((wedge != wedge[0]).any() or np.isin(second, first).any())
