"""Suggest where protective disks raise the cut most.

To raise the cut, disks must block every smaller cut. So place disks that block the cuts known so
far, and solve. Either the cut has risen, or the answer is one more cut to block.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.errors import LimitError
from ..base.geometry import NO_POINTS
from ..base.limits import MAX_SUGGESTIONS
from ..base.progress import Callback, Progress
from ..model.ends import Place
from ..model.query import Query, positive, whole_number
from ..model.shapes import Shape
from ..network.network import Network
from ..solving.optimum import Optimum
from ..solving.solution import Solution
from ..solving.solve import DEFAULT_TIME_BUDGET, answer
from .blocking import Cut, blocking_disks, not_blocked
from .sliding import slides

# Trial solves for each disk. A small network gets more, since they cost it little.
_TRIALS = 12
_MOST_TRIALS = 60
_PIECES_PER_TRIAL = 400_000
# A place must be this far inside a disk, as a share of the smaller of its radius and the hole's.
# Less would spend the trials on gains that hang on the last centimetre.
_INSIDE = 0.01


@dataclass(frozen=True, eq=False)
class Suggestion:
    """Disks that raise the cut, as verified by a solve. It is not proven that none do better."""

    centres: Array  # (k, 2), most useful first; none if no gain was found
    cuts: list[float]  # the cut with the first disk, with the first two, and so on
    before: Solution
    after: Solution  # with all the disks


def suggest(
    network: Network,
    source: Place,
    target: Place,
    hole_radius: float,
    protection_radius: float,
    protected: Iterable[Any] | None = (),
    *,
    count: int,
    radius: float,
    hazard: Any = None,
    shape: Shape | None = None,
    time_budget: float = DEFAULT_TIME_BUDGET,
    progress: Callback | None = None,
) -> Suggestion:
    """Place further protective disks where they raise the cut, and no more than the gain needs.

    Parameters
    ----------
    network, source, target, hole_radius, protection_radius, protected, hazard, shape, progress
        As for `solve`.
    count : int
        How many disks at most.
    radius : float
        Of each.
    time_budget : float
        As for `solve`, for each trial.

    Returns
    -------
    Suggestion

    Raises
    ------
    QueryError, LimitError
        If an argument cannot be used. The message says why, and what to do.
    Cancelled
        If `progress` asks to stop.

    Examples
    --------
    >>> network = Network.from_lines([[(0, 0), (1000, 0)]])
    >>> found = suggest(network, (0, 0), (1000, 0), 50, 200, count=2, radius=400)
    >>> len(found.centres), found.before.min_cut, found.after.min_cut
    (1, 1, inf)
    """
    radii = hole_radius, protection_radius
    query = Query.read(network, (source, target), radii, protected, shape, time_budget, hazard)
    if (count := whole_number(count, "count of disks")) > MAX_SUGGESTIONS:
        raise LimitError(
            f"The count of disks is {count}. Ask for {MAX_SUGGESTIONS} or fewer at a time."
        )
    radius = positive(radius, "disks' radius")
    report = Progress(progress)
    before, optimum = answer(query, True, report.part(0, 0.1))
    search = _Trials(query, radius, report.part(0.1, 0.85))
    centres = search.ranked(search.best_disks(optimum, count))
    cuts = [search.trial(centres[:first]).cut for first in range(1, len(centres))]
    after = before
    if len(centres):
        after = answer(query.with_disks(centres, radius), True, report.part(0.85, 1))[0]
        cuts.append(after.min_cut)
    report(1)
    return Suggestion(query.network.coordinates.points_out(centres), cuts, before, after)


class _Trials:
    """Trial solves, and the cuts that they have shown."""

    def __init__(self, query: Query, radius: float, progress: Progress) -> None:
        self._query, self._problem = query, query.problem()
        self._radius, self._progress = radius, progress
        self._inside = radius - _INSIDE * min(radius, self._problem.hole.body.extent)
        self._cuts: list[Cut] = []

    def best_disks(self, optimum: Optimum, count: int) -> Array:
        best, goal, needed = NO_POINTS, optimum.cut + 1, 1
        affordable = _PIECES_PER_TRIAL // len(self._problem.drawing.edge)
        for _ in range(count * min(max(affordable, _TRIALS), _MOST_TRIALS)):
            if optimum.cut in (0, math.inf):
                break
            self._cuts.append(slides(self._problem, optimum.centres))
            smaller = [cut for cut in self._cuts if len(cut) < goal]
            centres, needed = self._fewest_disks(smaller, needed, count)
            if centres is None:
                break
            optimum = self.trial(centres)
            if optimum.cut_floor >= goal:
                best, goal = centres, optimum.cut_floor + 1
            elif optimum.cut >= goal:
                break  # neither a proven gain, nor a cut to learn from
        return best

    def trial(self, centres: Array) -> Optimum:
        self._progress.step()
        query = self._query.with_disks(centres, self._radius)
        return answer(query, False, self._progress.part(0, 0))[1]

    def ranked(self, centres: Array) -> Array:
        """Each next disk is the one that leaves the largest known cuts, and the fewest of them."""
        chosen: list[complex] = []

        def worth(centre: complex) -> tuple[float, int]:
            disks = np.array([*chosen, centre])
            sizes = [len(cut) for cut in not_blocked(self._cuts, disks, self._inside)]
            return min(sizes, default=math.inf), -len(sizes)

        waiting = centres.tolist()
        while waiting:
            chosen.append(max(waiting, key=worth))
            waiting.remove(chosen[-1])
        return np.array(chosen, complex)

    def _fewest_disks(self, cuts: list[Cut], least: int, most: int) -> tuple[Array | None, int]:
        """Centres that block the cuts, or None, and the number of disks that were allowed."""
        for count in range(least, most + 1):
            centres = blocking_disks(cuts, count, self._inside, self._progress)
            if centres is not None:
                return centres, count
        return None, most
