"""Share the time budget between the three searches that raise the flow and lower the cut."""

from __future__ import annotations

import numpy as np

from ..base import prices
from ..base.arrays import Array, distinct, find
from ..base.progress import Progress
from ..model.contracted_graph import ContractedGraph
from .bounds import Bounds
from .branching import decide_flow
from .failure_model import FailureModel
from .flow_augmentation import raise_flow
from .hitting_set import lower_cut


def close_gap(
    model: FailureModel,
    bounds: Bounds,
    seeds: list[Array],
    time_budget: float,
    to_beat: float | None,
    progress: Progress,
) -> None:
    """Narrow the bounds in place.

    `seeds` are paths to start from, which need not be real. With `to_beat`, only the cut matters,
    and only while it may be larger than that.
    """

    def is_open() -> bool:
        if to_beat is None:
            return not bounds.proven
        return bounds.cut_open and len(bounds.cut) > to_beat

    if not is_open():
        return
    bounds.cut = _minimal(model, bounds.cut, progress)
    searches = [
        raise_flow(model, bounds, seeds),
        lower_cut(model, bounds),
        decide_flow(model, bounds),
    ]
    # Negotiation starts on a few roads, and may well be done before the others would be ready.
    head_start = 2 * prices.SIMPLIFYING(len(model.terminals.drawing.edge))
    spent = dict(zip(searches, (0, head_start, head_start)))
    # A cut to beat is seldom beaten, so the search for a smaller one gets most of the time.
    weight = dict(zip(searches, (1, 1, 1) if to_beat is None else (3, 1, 3)))
    while searches and is_open() and bounds.spent < time_budget:
        progress(bounds.spent / time_budget)
        search = min(searches, key=spent.__getitem__)
        if (cost := next(search, None)) is None:
            searches.remove(search)
        else:
            spent[search] += cost * weight[search]
            bounds.spent += cost


def _minimal(model: FailureModel, cut: Array, progress: Progress) -> Array:
    """The cut without its needless failures: the same array if it has none."""
    hit = [model.destroyed_by(failure) for failure in cut]
    graph, needed = ContractedGraph(model.terminals, np.concatenate(hit)), list(range(len(cut)))
    found = (find(graph.pieces, distinct(pieces)) for pieces in hit)
    places = [place[is_road] for is_road, place in found]
    failures_on = np.bincount(np.concatenate(places), minlength=len(graph.pieces))
    for i in needed[::-1]:
        progress()
        failures_on[places[i]] -= 1
        if graph.is_cut_by(failures_on > 0):
            needed.remove(i)
        else:
            failures_on[places[i]] += 1
    return cut if len(needed) == len(cut) else cut[needed]
