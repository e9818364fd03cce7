"""Weak zones: where a hole can be centred and be part of some minimum cut."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ..base import polygons
from ..base.errors import LimitError
from ..base.progress import Callback, Progress
from ..model.ends import Place
from ..model.query import Query, positive
from ..model.shapes import Shape
from ..network.network import Network
from ..overpasses import work
from ..solving.check import check
from ..solving.optimum import Optimum, find_bounds
from ..solving.solution import Solution, solution_of
from ..solving.solve import DEFAULT_TIME_BUDGET
from .squares import outline_of
from .zone_search import ZoneSearch

# As shares of the hole's radius.
_DEFAULT_RESOLUTION = 1 / 8
_FINEST_RESOLUTION = 1 / 200
# Zones take many searches where one solve takes few, so they get the budget so many times over.
_BUDGETS = 3


@dataclass(frozen=True, eq=False)
class WeakZones:
    """Places where a hole's centre is part of some minimum cut."""

    polygons: list[Any]  # Shapely polygons
    resolution: float  # the side of the squares that they are made of
    complete: bool  # False if the cut is not proven or the budget ran out: there may be more
    solution: Solution


def weak_zones(
    network: Network,
    source: Place,
    target: Place,
    hole_radius: float,
    protection_radius: float,
    protected: Iterable[Any] | None = (),
    *,
    hazard: Any = None,
    shape: Shape | None = None,
    resolution: float | None = None,
    time_budget: float = DEFAULT_TIME_BUDGET,
    progress: Callback | None = None,
) -> WeakZones:
    """Solve, and map the centres of all minimum cuts' holes.

    Parameters
    ----------
    network, source, target, hole_radius, protection_radius, protected, hazard, shape, progress
        As for `solve`.
    resolution : float, optional
        An eighth of the hole radius unless given. A zone's edge is right to within the diagonal of
        one square of this side, and a zone narrower than a square may be missed.
    time_budget : float
        As for `solve`. The search for zones has three times as much.

    Returns
    -------
    WeakZones

    Raises
    ------
    QueryError, LimitError
        If an argument cannot be used. The message says why, and what to do.
    Cancelled
        If `progress` asks to stop.

    Examples
    --------
    >>> network = Network.from_lines([[(0, 0), (1000, 0)]])
    >>> (zone,) = weak_zones(network, (0, 0), (1000, 0), 50, 200).polygons
    >>> [round(bound, -2) for bound in zone.bounds[::2]]
    [200.0, 800.0]
    """
    radii = hole_radius, protection_radius
    query = Query.read(network, (source, target), radii, protected, shape, time_budget, hazard)
    side = _side(resolution, query.hole_radius)
    report = Progress(progress)
    report(0)
    problem = query.problem()
    bounds = find_bounds(problem, True, report.part(0, 0.09))
    check(problem, optimum := Optimum.of(problem, bounds), report.part(0.09, 0.1))
    solution = solution_of(problem, optimum)
    if optimum.cut in (0, math.inf):
        report(1)
        return WeakZones([], side, True, solution)
    search, budget = ZoneSearch(problem, bounds, side), _BUDGETS * query.time_budget
    finished = work.finishes(search.run(), budget, report.part(0.1, 0.95))
    finished = finished and search.sure and optimum.cut_floor == optimum.cut
    shapes = outline_of(search.weak_centres(finished), optimum.centres, side, problem)
    report(1)
    found = [polygons.mapped(polygon, query.network.coordinates.points_out) for polygon in shapes]
    return WeakZones(found, side, finished, solution)


def _side(resolution: float | None, hole_radius: float) -> float:
    if resolution is None:
        return _DEFAULT_RESOLUTION * hole_radius
    side, finest = positive(resolution, "resolution"), _FINEST_RESOLUTION * hole_radius
    if side < finest:
        raise LimitError(f"A resolution of {side:g} is too fine. Use {finest:g} or more.")
    return side
