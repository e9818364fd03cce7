"""Windows: the roads round source and target, so that a local query costs little on any network.

Paths in a window are paths of the whole network. A cut of a window is one too if it shuts the
source or the target in, with no road out of the window. So where such a cut has one hole for each
path, the rest of the network need not be looked at.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.geometry import norm, smallest_circle
from ..base.progress import Progress
from ..model.ends import End
from ..model.problem import Problem
from ..network.prepared import Prepared
from .optimum import Optimum

# A window is worth building if the network has this many edges, and the window this share or less.
_LARGE_NETWORK = 200_000
_LARGEST_SHARE = 0.25
_DETOUR = 3  # the first window's radius, in radii of the circle round source and target
_GROWTH = 2.5


class Window(NamedTuple):
    """A network of all the edges that come within a circle, and some more."""

    network: Prepared
    rows: Array  # of its edges in the whole network
    source: End
    target: End
    middle: complex
    radius: float

    def problem(self, whole: Problem) -> Problem:
        return replace(whole, network=self.network, source=self.source, target=self.target)

    def settles(self, problem: Problem, optimum: Optimum) -> bool:
        """Whether the window's optimum is that of the whole network."""
        if optimum.safe or optimum.flow != optimum.cut:
            return optimum.safe
        roads, destroyed = problem.drawing.roads, problem.destroyed(optimum.centres)
        outside = norm(problem.drawing.points[roads.place] - self.middle) >= self.radius
        ends = problem.terminals.starts, problem.terminals.ends
        return not all(outside[roads.flood(end, destroyed)[0][1:]].any() for end in ends)


def windows(problem: Problem, progress: Progress) -> Iterator[Window]:
    """Ever larger windows, for as long as they are small against the network."""
    network, ends = problem.network, (problem.source, problem.target)
    spots = ends[0].spots + ends[1].spots
    if (
        len(network.roads) < _LARGE_NETWORK
        or ends[0].areas
        or ends[1].areas
        or spots.edge.min() < 0
    ):
        return
    middle, radius = smallest_circle(spots.point)
    radius = _DETOUR * radius + 2 * problem.protection_radius
    kept: dict[float, Window | None] = network.remembered("windows", (ends, radius), dict)
    while True:
        if radius not in kept:
            kept[radius] = _window(problem, middle, radius, progress)
        if (window := kept[radius]) is None:
            return
        yield window
        radius *= _GROWTH


def _window(problem: Problem, middle: complex, radius: float, progress: Progress) -> Window | None:
    whole = problem.network
    rows = whole.roads.in_box(np.array([middle]), radius)
    if len(rows) > _LARGEST_SHARE * len(whole.roads):
        return None
    network, vertices = whole.part(rows)
    network.draw(progress)
    source, target = (end.within(rows, vertices) for end in (problem.source, problem.target))
    return Window(network, rows, source, target, middle, radius)
