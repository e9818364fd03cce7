"""Pockets that reach the edge of the data. Their roads may go on beyond it, so they rank apart."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from .... import solver
from ....solver.internal import PreferredEdges, Progress, RimEnds, at_edge, limits, ranked_apart
from ...common.i18n import tr, trn
from ...common.notes import Note, remark, warning
from ...model.scenario import Role
from ...model.setting import Kind, Setting
from ...model.ways_out import AT_BOUNDARY
from ..core.analysis import Finding
from ..core.context import RunContext
from ..core.listing import Action
from ..core.population import Population, Shares
from ..core.quantities import Amount, Estimate
from ..core.under_water import are_within
from .result import IsolationResult

_SETTLED = 400.0  # metres from a boundary, within which its ways out say where roads go on
_REACHED = 1000.0  # metres: but only if some road reaches the boundary so near

EDGE_APART = Setting(
    "edge_apart",
    Kind.FLAG,
    tr("Rank pockets at the data's edge apart"),
    tr("Clipping may have made them. Untick this if the roads truly end there, as on a coast."),
    default=True,
    parameter="EDGE_APART",
    is_advanced=True,
)


class Pockets(NamedTuple):
    found: solver.Isolation
    is_at_edge: np.ndarray  # for each hole
    ranked: int  # how many holes come before those that rank apart

    @property
    def is_apart(self) -> np.ndarray:
        """For each location, whether it is only in a pocket that ranks apart."""
        is_apart = np.zeros(len(self.found.weights), bool)
        for row, locations in reversed(list(enumerate(self.found.cut_off))):
            is_apart[locations] = row >= self.ranked
        return is_apart


def search(
    context: RunContext, population: Population, count: int | None, least: float, progress: Progress
) -> Pockets:
    """The worst `count` pockets, and any that rank apart but would have been among them."""
    problem, (places, weights), rim = context.problem, population.arguments, rim_ends(context)
    asked = count
    while True:
        found = solver.isolation(
            *(problem.network, problem.target, context.scenario.hole_radius),
            **problem.options,
            places=PreferredEdges(places, np.flatnonzero(context.roads.on_structure)),
            weights=weights,
            count=asked,
            min_loss=least,
            count_near=context.scenario.count_near,
            progress=progress.part(0, 0.7),
        )
        marks = at_edge(found, rim, bool(problem.indices(Role.OUTSIDE)), progress.part(0.7, 0.75))
        if not (marks.any() and _ranks_apart(context)):
            return Pockets(found, marks, len(marks))
        is_at_end = asked is None or len(marks) < asked or asked == limits.MAX_RANKED_HOLES
        if is_at_end or np.count_nonzero(~marks) >= (count or 0):
            found, marks = ranked_apart(found, marks, count)
            return Pockets(found, marks, int(np.count_nonzero(~marks)))
        asked, progress = min(4 * len(marks), limits.MAX_RANKED_HOLES), progress.part(0.75, 1)


def without_edge_pockets(
    context: RunContext, population: Population, count: int, progress: Progress
) -> Population:
    """Less those who would rank apart in a list of `count` pockets. A plan must not chase them."""
    if not (_ranks_apart(context) and len(rim_ends(context).points)):
        return population
    pockets = search(context, population, count, 0, progress)
    is_apart = pockets.is_apart
    if not is_apart.any():
        return population
    amount = Amount.of(float(pockets.found.weights[is_apart].sum()), population.unit)
    text = tr("The count leaves out {amount} whose roads may go on beyond the data.")
    context.notes.append(warning("at_edge", text, amount=amount, listed=count))
    if population.records is None:
        return replace(population, counted_roads=(pockets.found.weights > 0) & ~is_apart)
    is_kept = ~is_apart[population.shares.location]
    return replace(population, shares=Shares(*(each[is_kept] for each in population.shares)))


def notes(result: IsolationResult, is_about_total: bool) -> Iterator[Note]:
    """`is_about_total`: the answer is the sum of the pockets, not the worst."""
    if result.apart:
        text = trn(
            "The answer leaves out {amount} in a pocket whose roads may go on beyond the data.",
            "The answer leaves out {amount} in {count:,} pockets whose roads may go on "
            "beyond the data.",
            len(result.apart),
        )
        note = warning if _matters(result, is_about_total) else remark
        amount = (Estimate if result.is_spread else Amount).of(sum(result.apart), result.unit)
        yield note("at_edge", text, count=len(result.apart), amount=amount)
    elif result.at_edge:
        yield remark("at_edge", tr("A listed pocket reaches the edge of the data."))


def _matters(result: IsolationResult, is_about_total: bool) -> bool:
    """Whether a pocket that ranks apart is the worst, or they would add a tenth to the total."""
    if max(result.apart, default=0) > result.worst:
        return True
    return is_about_total and result.has_many_apart


def actions(finding: Finding[IsolationResult], is_about_total: bool) -> list[Action]:
    if not _matters(finding.result, is_about_total):
        return []
    name, inputs = finding.question.analysis.name, {EDGE_APART.name: False}
    return [Action(tr("Count the edge too"), lambda scenario: scenario, then=name, inputs=inputs)]


def _ranks_apart(context: RunContext) -> bool:
    """The count of a stored scenario or an older script keeps its order."""
    return context.scenario.count_near and context.question[EDGE_APART.name]


def rim_ends(context: RunContext) -> RimEnds:
    """The dead ends at which the roads may have been cut."""
    roads, problem = context.roads, context.problem
    rim = context.cache.get(
        "rim", lambda: RimEnds.of(roads.joined.xy, roads.joined.edges, roads.rank)
    )
    if not (problem.has_town and len(rim.points)):
        return rim
    area, nodes = problem.boundary(0), roads.joined.xy
    xy = np.column_stack([rim.points.real, rim.points.imag])
    # A boundary that runs beyond the data says nothing of where the roads go on.
    at_boundary = nodes[~are_within([area.buffer(-AT_BOUNDARY, 2)], nodes)]
    if not len(reached := np.vstack([at_boundary, problem.town.crossings])):
        return rim
    is_reached = cKDTree(reached).query(xy)[0] <= _REACHED
    return rim.only(are_within([area.buffer(-_SETTLED, 2)], xy) | ~is_reached)
