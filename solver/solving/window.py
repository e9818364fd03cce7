"""Windows: the roads round source and target, so that a local query costs little on any network.

Paths in a window are paths of the whole network. A cut of a window is one too if it shuts the
source or the target in, with no road out of the window. So where such a cut has one hole for each
path, the rest of the network need not be looked at.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..base.geometry import norm
from ..base.progress import Progress
from ..model.problem import Problem
from ..model.query import Query
from ..network.prepared import Prepared
from .optimum import Optimum

# A window is worth building if the network has this many pieces, and the window this share or less.
_LARGE_NETWORK = 200_000
_LARGEST_SHARE = 0.25
_DETOUR = 1.5  # the first window's radius, in distances between source and target
_GROWTH = 2.5


class Window(NamedTuple):
    """A network of all the edges that come within a circle, and some more."""

    network: Prepared
    middle: complex
    radius: float

    def settles(self, problem: Problem, optimum: Optimum) -> bool:
        """Whether the window's optimum is that of the whole network."""
        if optimum.safe or optimum.flow != optimum.cut:
            return optimum.safe
        roads, destroyed = problem.drawing.roads, problem.destroyed(optimum.centres)
        outside = norm(problem.drawing.points[roads.place] - self.middle) >= self.radius
        ends = problem.terminals.start, problem.terminals.end
        return not all(np.any(roads.flood(end, destroyed)[outside] >= 0) for end in ends)


def windows(query: Query, progress: Progress) -> Iterator[Window]:
    """Ever larger windows, for as long as they are small against the network."""
    network, drawing = query.network, query.network.drawing
    if len(drawing.edge) < _LARGE_NETWORK:
        return
    source, target = (network.spot(end).point for end in (query.source, query.target))
    middle = (source + target) / 2
    radius = _DETOUR * abs(source - target) + 2 * query.protection_radius
    while len(pieces := drawing.index.near(middle, radius)) <= _LARGEST_SHARE * len(drawing.edge):
        yield Window(network.window(middle, radius, pieces, progress), middle, radius)
        radius *= _GROWTH
