"""Bridges that cut off only roads which reach the edge of the data, and may go on beyond it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....solver.internal import bridges
from ...common.i18n import tr, trn
from ...common.notes import Names, Note, remark, warning
from ...model.scenario import Role
from ..core import quantities
from ..core.listing import Action
from ..isolation import data_edge
from .measuring import Measurements
from .result import Impact, ImpactsResult

_AT_IT = 0.01  # metres

EDGE_APART = replace(data_edge.EDGE_APART, title=tr("Rank stubs at the data's edge apart"))


def at_edge(measured: Measurements) -> list[int]:
    """Return the bridges behind which a road seems cut, by the rule for pockets.

    The target's side must reach the edge as well, unless the target is any way out.
    """
    context, found = measured.context, measured.by_distance
    if measured.are_events or found is None or not found.cut_off.any():
        return []
    rim, problem = data_edge.rim_ends(context), context.problem
    if not len(rim.points):
        return []
    xy = np.column_stack([rim.points.real, rim.points.imag])
    ends = bridges.impacts(
        *(problem.network, problem.target, measured.failures.arguments, xy, None),
        protected=context.options["protected"],
        progress=context.progress.part(0.95, 0.96),
    )
    is_open = ~ends.no_route & (np.hypot(*(ends.places - xy).T) < _AT_IT)  # else it is closed
    is_way_out, marked = bool(problem.indices(Role.OUTSIDE)), []
    for index in np.flatnonzero((found.cut_off > 0) & (ends.cut_off > 0)).tolist():
        context.progress()
        is_lost = is_open & np.isinf(ends.after(index))
        if (is_way_out or (is_open & ~is_lost).any()) and rim.are_cut(is_lost).any():
            marked.append(index)
    return marked


def notes(result: ImpactsResult, first: Impact) -> Iterator[Note]:
    """Yield what was ranked apart, or else a warning if the first should have been."""
    count = len(result.at_edge)
    if count and result.ranks_apart:
        text = trn(
            "Ranked apart: {names} cuts off road at the data's edge, which may go on.",
            "Ranked apart: {count:,} bridges cut off road at the data's edge, which may go on.",
            count,
        )
        make = remark if result.unit == quantities.ROAD else warning
        yield make("stubs_at_edge", text, count=count, names=Names(result.at_edge))
    elif first.name in result.at_edge and result.ranked_by == "cut_off":
        text = tr("Number 1 cuts off road at the data's edge, which may go on.")
        yield warning("stubs_at_edge", text, count=count)


def actions(result: ImpactsResult, analysis: str) -> list[Action]:
    """Return the way to rank them with the rest."""
    if not (result.at_edge and result.ranks_apart):
        return []
    inputs = {EDGE_APART.name: False}
    return [Action(tr("Count the edge too"), lambda same: same, then=analysis, inputs=inputs)]
