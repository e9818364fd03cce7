"""Bridges that cut off only roads which reach the edge of the data, and may go on beyond it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from qgis.core import QgsGeometry
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from shapely.geometry import Point, shape

from ....solver.internal import bridges
from ...common.i18n import tr, trn
from ...common.notes import Names, Note, remark, warning
from ...model.scenario import Role
from ..core import quantities
from ..core.context import RunContext
from ..core.listing import Action
from ..core.within import are_inside
from ..isolation import data_edge
from .measuring import Measurements
from .result import Impact, ImpactsResult

_AT_IT = 0.01  # metres

EDGE_APART = replace(data_edge.EDGE_APART, title=tr("Rank stubs at the data's edge apart"))
EDGE_LAST = replace(
    EDGE_APART,
    name="edge_last",
    title=tr("Rank stubs apart with no target too"),
    default=False,
    parameter="EDGE_LAST",
)


def at_edge(measured: Measurements) -> list[int]:
    """Return the bridges behind which a road seems cut, by the rule for pockets.

    The target's side must reach the edge as well, unless the target is any way out. With no
    target, it is those with no way round, as seen from the main part of the roads.
    """
    context, found = measured.context, measured.by_distance
    if measured.are_events:
        return []
    severs = found.cut_off > 0 if found else np.isinf([it.length for it in measured.ways_round])
    if not severs.any():
        return []
    rim, problem = data_edge.rim_ends(context), context.problem
    if not len(rim.points):
        return []
    target = problem.target if found else _on_main_part(context)
    xy = np.column_stack([rim.points.real, rim.points.imag])
    ends = bridges.impacts(
        *(problem.network, target, measured.failures.arguments, xy, None),
        protected=context.options["protected"],
        progress=context.progress.part(0.95, 0.96),
    )
    is_open = ~ends.no_route & (np.hypot(*(ends.places - xy).T) < _AT_IT)  # else it is closed
    is_way_out, marked = bool(problem.indices(Role.OUTSIDE)), []
    for index in np.flatnonzero(severs & (ends.cut_off > 0)).tolist():
        context.progress()
        is_lost = is_open & np.isinf(ends.after(index))
        if (is_way_out or (is_open & ~is_lost).any()) and rim.are_cut(is_lost).any():
            marked.append(index)
    return marked


def _on_main_part(context: RunContext) -> tuple[float, float]:
    """Return a junction of the largest part that holds together with no bridge, and is open."""
    roads = context.roads
    xy, edges = roads.joined.xy, roads.joined.edges[~roads.on_structure]
    for given in context.problem.closures:
        context.progress()
        is_disk = isinstance(given, tuple)
        closed = Point(given[:2]).buffer(given[2]) if is_disk else shape(given)
        if closed.area:
            edges = edges[~are_inside(QgsGeometry.fromWkt(closed.wkt), xy)[edges].any(axis=1)]
    links = coo_matrix((np.ones(len(edges), bool), tuple(edges.T)), shape=(len(xy), len(xy)))
    part = connected_components(links, directed=False)[1]
    nodes = xy[part == np.bincount(part).argmax()]
    x, y = nodes[np.hypot(*(nodes - nodes.mean(axis=0)).T).argmin()].tolist()
    return x, y


def notes(result: ImpactsResult, first: Impact) -> Iterator[Note]:
    """Yield what was ranked apart, or else a warning if the first should have been."""
    count = len(result.at_edge)
    if count and result.ranks_apart:
        text = trn(
            "Ranked apart: {names} cuts off road at the data's edge, which may go on.",
            "Ranked apart: {count:,} bridges cut off road at the data's edge, which may go on.",
            count,
        )
        make = remark if result.unit in (quantities.ROAD, "") else warning
        yield make("stubs_at_edge", text, count=count, names=Names(result.at_edge))
    elif first.name in result.at_edge and result.ranked_by in ("cut_off", "way_round_m"):
        text = tr("Number 1 cuts off road at the data's edge, which may go on.")
        yield warning("stubs_at_edge", text, count=count)


def actions(result: ImpactsResult, analysis: str) -> list[Action]:
    """Return the way to rank them with the rest."""
    if not (result.at_edge and result.ranks_apart):
        return []
    inputs = {EDGE_APART.name: False}
    return [Action(tr("Count the edge too"), lambda same: same, then=analysis, inputs=inputs)]
