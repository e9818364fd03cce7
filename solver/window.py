"""Windows: the roads round source and target, so that a local query costs little on any network.

Paths in a window are paths of the whole network. A cut of a window is one too if it shuts the
source or the target in, with no road out of the window. So where such a cut has one hole for each
path, the rest of the network need not be looked at.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .arrays import Array
from .geometry.plane import norm
from .network import Network, Window
from .problem import Problem
from .progress import Progress
from .query import Query

# A window is worth building if the network has this many pieces, and the window this share or less.
_LARGE_NETWORK = 200_000
_LARGEST_SHARE = 0.25
_DETOUR = 1.5  # the first window's radius, in distances between source and target
_GROWTH = 2.5


def windows(network: Network, query: Query, progress: Progress) -> Iterator[Window]:
    """Ever larger windows, for as long as they are small against the network."""
    drawing = network._drawing
    if len(drawing.edge) < _LARGE_NETWORK:
        return
    source, target = (network._spot(end).point for end in (query.source, query.target))
    middle = (source + target) / 2
    radius = _DETOUR * abs(source - target) + 2 * query.protection_radius
    while len(pieces := drawing.index.near(middle, radius)) <= _LARGEST_SHARE * len(drawing.edge):
        yield network._window(middle, radius, pieces, progress)
        radius *= _GROWTH


def shuts_in(window: Window, problem: Problem, centres: Array) -> bool:
    """Whether these holes keep the source or the target from the window's edge."""
    roads, destroyed = problem.drawing.roads, problem.destroyed(centres)
    outside = norm(problem.drawing.points[roads.place] - window.middle) >= window.radius
    ends = problem.terminals.start, problem.terminals.end
    return not all(np.any(roads.flood(end, destroyed)[outside] >= 0) for end in ends)
