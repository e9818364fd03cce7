"""Place a few disks so that each of some known cuts becomes impossible.

A cut is known as one set of places for each hole, where any choice of places cuts. It becomes
impossible when all the places of one of its holes are protected, by one disk or by several.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.geometry import NO_POINTS, norm, smallest_circle
from ..base.progress import Progress

Cut = Sequence[Array]

_MOST_STEPS = 4_000
_POLISH_ROUNDS = 3


class _Circle(NamedTuple):
    """The smallest circle round the places that a disk has been given."""

    places: tuple[complex, ...]
    centre: complex


class _KnownCuts:
    """Cuts with all their places in one array."""

    def __init__(self, cuts: Sequence[Cut]) -> None:
        holes = [places for cut in cuts for places in cut]
        self._cuts, self._places = cuts, np.concatenate(holes)
        self._first_place = np.cumsum([0, *map(len, holes[:-1])])
        self._first_hole = np.cumsum([0, *map(len, cuts[:-1])])

    def not_blocked(self, centres: Array, radius: float) -> list[Cut]:
        farthest = np.maximum.reduceat(_distances(self._places, centres), self._first_place)
        spared = np.minimum.reduceat(farthest, self._first_hole) >= radius
        return [self._cuts[i] for i in np.flatnonzero(spared)]


def not_blocked(cuts: Sequence[Cut], centres: Array, radius: float) -> list[Cut]:
    return _KnownCuts(cuts).not_blocked(centres, radius)


def blocking_disks(
    cuts: Sequence[Cut], count: int, radius: float, progress: Progress
) -> Array | None:
    """The centres of at most `count` disks that block all the cuts, or None if none were found."""
    known = _KnownCuts(cuts)
    stack: list[tuple[tuple[_Circle, ...], Array]] = [((), NO_POINTS)]
    for _ in range(_MOST_STEPS):
        if not stack:
            break
        progress()
        disks, promised = stack.pop()
        centres = np.array([disk.centre for disk in disks], complex)
        distance = _distances(promised, centres)
        if distance.max(initial=0) >= radius:
            options = _given(disks, complex(promised[np.argmax(distance)]), count, radius)
            stack.extend((option, promised) for option in reversed(options))
        elif open_cuts := known.not_blocked(centres, radius):
            smallest: Cut = min(open_cuts, key=len)
            holes = sorted(smallest, key=_width, reverse=True)
            fitting = (places for places in holes if count > 1 or _width(places) < 2 * radius)
            stack.extend((disks, np.append(promised, places)) for places in fitting)
        else:
            return _polished(centres, cuts)
    return None


def _given(
    disks: tuple[_Circle, ...], place: complex, count: int, radius: float
) -> list[tuple[_Circle, ...]]:
    """The ways to give one more place to a disk, those that move a disk least first."""
    options = []
    for i in sorted(range(len(disks)), key=lambda i: abs(disks[i].centre - place)):
        places = (*disks[i].places, place)
        if abs(disks[i].centre - place) < 2 * radius:
            centre, needed = smallest_circle(np.array(places))
            if needed < radius:
                options.append((*disks[:i], _Circle(places, centre), *disks[i + 1 :]))
    return [*options, (*disks, _Circle((place,), place))] if len(disks) < count else options


def _polished(centres: Array, cuts: Sequence[Cut]) -> Array:
    """Centre each disk on the places that it serves, to leave the widest margin."""
    for _ in range(_POLISH_ROUNDS):
        best = [min(cut, key=lambda places: _distances(places, centres).max()) for cut in cuts]
        places = np.concatenate(best)
        nearest = abs(places[:, None] - centres).argmin(axis=1)
        centres = np.array([smallest_circle(places[nearest == i])[0] for i in np.unique(nearest)])
    return centres


def _distances(places: Array, centres: Array) -> Array:
    """From each place to the nearest centre."""
    return norm(places - centres[:, None]).min(axis=0, initial=np.inf)


def _width(places: Array) -> float:
    return float(max(np.ptp(places.real), np.ptp(places.imag)))
