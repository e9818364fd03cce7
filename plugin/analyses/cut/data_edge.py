"""A cut round an end on a stub at the edge of the data says nothing of the town."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ....solver.internal import arrays
from ...common.i18n import tr
from ...common.notes import Note, warning
from ...model.scenario import Role
from ..core.context import RunContext
from ..isolation.data_edge import rim_ends

_STUB = 0.05  # of the nodes. Both banks of a river reach the edge too, but that cut is news


def stub_warnings(context: RunContext, cut_edges: Sequence[np.ndarray]) -> Iterator[Note]:
    """Yield one if the few roads that the cut leaves to an end seem clipped, as pockets' do."""
    joined, scenario = context.roads.joined, context.scenario
    if not cut_edges:
        return
    is_left = ~np.isin(np.arange(len(joined.edges)), np.concatenate(cut_edges))
    side = arrays.components(joined.edges[is_left], len(joined.xy))
    for role, text in (
        (Role.SOURCE, tr("The source is at the edge of the data, so ways to it may be missing.")),
        (Role.TARGET, tr("The target is at the edge of the data, so ways to it may be missing.")),
    ):
        points = (i for i in context.problem.indices(role) if scenario.items[i].point is not None)
        is_own = np.isin(side, [side[_node_at(context, index)] for index in points])
        if 0 < is_own.mean() <= _STUB:
            rim = rim_ends(context)
            if rim.are_cut(np.isin(rim.points, joined.xy[is_own] @ [1, 1j])).any():
                yield warning("at_edge", text, role=role.value)
                return


def _node_at(context: RunContext, index: int) -> int:
    """Return the nearer end of the road segment that an item lies on."""
    joined, snap = context.roads.joined, context.shapes.snap(index)
    nodes = joined.edges[snap.edge]
    return int(nodes[np.hypot(*(joined.xy[nodes] - snap.point).T).argmin()])
