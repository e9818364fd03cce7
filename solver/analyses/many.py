"""Who gets cut off? One source, and many targets."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ..base.errors import HoleCutError, QueryError
from ..base.progress import Callback, Progress
from ..model.ends import End
from ..model.query import Query
from ..model.shapes import Shape
from ..network.coordinates import Point
from ..network.network import Network
from ..solving.solution import Solution
from ..solving.solve import DEFAULT_TIME_BUDGET, answer


def solve_many(
    network: Network,
    source: Point,
    targets: Iterable[Point],
    hole_radius: float,
    protection_radius: float,
    protected: Iterable[Any] | None = (),
    shorten: bool = False,
    *,
    hazard: Any = None,
    shape: Shape | None = None,
    time_budget: float = DEFAULT_TIME_BUDGET,
    progress: Callback | None = None,
) -> list[Solution | HoleCutError]:
    """For each target, what `solve` returns, or the error that it raises for that target.

    A fault in an argument that all targets share is raised. Each target is a question of its own:
    the others have no protection round them. `time_budget` holds for each.
    """
    shared = Query.read(
        network,
        (source, source),
        (hole_radius, protection_radius),
        protected,
        shape,
        time_budget,
        hazard,
    )
    if not isinstance(targets, Iterable):
        raise QueryError(f"The targets are {targets!r}. Give a list of points, (x, y).")
    points, report = list(targets), Progress(progress)
    results: list[Solution | HoleCutError] = []
    for index, point in enumerate(points):
        stage = report.part(index / len(points), (index + 1) / len(points))
        try:
            query = replace(shared, target=End.read(shared.network, point, "target"))
            results.append(answer(query, shorten, stage)[0])
        except HoleCutError as error:
            results.append(error.with_traceback(None))  # its frames hold large arrays
    report(1)
    return results
