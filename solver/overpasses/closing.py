"""Share the time budget between the searches that raise the flow and lower the cut."""

from __future__ import annotations

from ..base.arrays import Array
from ..base.progress import Progress
from ..model.query import Problem
from . import work
from .bounds import Bounds
from .branching import decide_flow
from .evidence import lower_cut
from .negotiation import raise_flow
from .real_cuts import without_needless


def close_gap(problem: Problem, bounds: Bounds, seeds: list[Array], progress: Progress) -> None:
    """Narrow the bounds in place. `seeds` are paths to start from, which need not be real."""
    time_budget, to_beat = problem.query.time_budget, problem.query.to_beat

    def is_open() -> bool:
        if to_beat is None:
            return not bounds.proven
        return bounds.cut_open and len(bounds.centres) > to_beat

    if not is_open():
        return
    bounds.centres = without_needless(problem, bounds.centres, progress)
    searches = [
        raise_flow(problem, bounds, seeds),
        lower_cut(problem, bounds),
        decide_flow(problem, bounds),
    ]
    # Negotiation starts on a few roads, and may well be done before the others would be ready.
    head_start = 2 * work.streets(len(problem.drawing.edge))
    spent = dict(zip(searches, (0, head_start, head_start)))
    while searches and is_open() and bounds.spent < time_budget:
        progress(bounds.spent / time_budget)
        search = min(searches, key=spent.__getitem__)
        if (cost := next(search, None)) is None:
            searches.remove(search)
        else:
            spent[search] += cost
            bounds.spent += cost
