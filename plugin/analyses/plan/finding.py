"""From the solver's plan to a finding."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from qgis.core import QgsGeometry

from .... import solver
from ....solver.internal import stranded_in
from ...common.i18n import tr
from ...common.notes import Fix, Names, warning
from ...layers.table import extent_of
from ..core.analysis import Finding
from ..core.context import RunContext
from ..core.scenario_tables import scenario_tables
from ..core.within import counted_area_tables
from . import tables, works
from .reconnecting import Reconnection
from .result import Choice, ChosenWork, PlanResult, Range
from .tables import finite
from .works import Work

_MOST_CHOICES = 3  # with the roads as they are, four maps share a page


def describe(
    context: RunContext,
    candidates: list[Work],
    found: solver.Plan,
    unit: str,
    answers: tuple[Finding[Any], ...],
    further: Reconnection | None = None,
) -> Finding[PlanResult]:
    """A cancelled search has no `answers` before and after, nor has the loss by listed failures."""
    result = _result(context, candidates, found, unit)
    if further:
        roads = [item for work in further.works for item in work.items]
        result = replace(result, reconnecting=roads, reconnected=further.number)
    content = tables.chosen(context, candidates, found)
    content += tables.passed_over(context, candidates, found)
    content.append(tables.budgets(context, candidates, found))
    if isinstance(found.after, solver.Impacts):
        content.append(tables.untouched(context, found.after))
    elif result.all_gain_nothing:
        content.append(tables.untouched(context, found.with_all))
        if isinstance(found.with_all, solver.Solution) and not context.scenario.is_listed:
            _check_ends(context, found.with_all)
            _check_approaches(context, candidates if result.has_lists else [], found.with_all)
    if not answers:
        content += *scenario_tables(context), *counted_area_tables(context)
    return context.finding(result, *content, builds_on=answers)


def _result(
    context: RunContext, candidates: list[Work], found: solver.Plan, unit: str
) -> PlanResult:
    chosen, first, last = [candidates[i] for i in found.chosen], found.steps[0], found.steps[-1]
    before, after, with_all = stranded_in(found)
    unchosen = (work.cost for index, work in enumerate(candidates) if index not in found.chosen)
    return PlanResult(
        goal=context.question["goal"],
        unit=unit,
        cost=float(found.cost),
        before=finite(first.value),
        after=finite(last.value),
        ceiling=finite(found.ceiling),
        proven=bool(found.proven),
        ranges=(_range_at(first, found.before, before), _range_at(last, found.after, after)),
        with_all=None if found.with_all is None else _range_of(found.with_all, with_all),
        works=[ChosenWork(work.name, work.is_built, _span(context, work)) for work in chosen],
        items=_choice(candidates, found, found.chosen).items,
        extents=[_extent(context, [candidates[i] for i in step.chosen]) for step in found.steps],
        count=len(candidates),
        cheapest=float(min(work.cost for work in candidates)),
        cheapest_left=min(map(float, unchosen), default=None),
        is_priced=works.has_costs(context),
        has_lists=bool(works.lists_of(context)),
        no_route=(before, after) if context.scenario.count_near else _no_route(found),
        choices=_choices(candidates, found),
    )


def _choices(candidates: list[Work], found: solver.Plan) -> list[Choice]:
    """What the last budgets buy. If those are too few, also the plan less one of its works."""
    sets = [list(step.chosen) for step in found.steps[1:][-_MOST_CHOICES:]]
    for dropped in reversed(found.chosen):
        rest = [index for index in found.chosen if index != dropped]
        if rest and rest not in sets and len(sets) < _MOST_CHOICES:
            sets.insert(-1, rest)
    return [_choice(candidates, found, each) for each in sets]


def _choice(candidates: list[Work], found: solver.Plan, indices: list[int]) -> Choice:
    """First the works that smaller budgets buy, so that every page gives them the same letters."""
    order = sorted(indices, key=lambda it: [it not in step.chosen for step in found.steps])
    bought = [candidates[index] for index in order]
    items = [item for work in bought for item in work.items]
    return Choice(math.fsum(work.cost for work in bought), [work.name for work in bought], items)


def _range_at(step: Any, answer: Any, stranded: float) -> Range:
    if step.proven:
        return Range(finite(step.value), finite(step.value))
    return _range_of(answer, stranded)


def _range_of(answer: Any, stranded: float) -> Range:
    """The `stranded` have no route even now, and are lost whatever fails."""
    if isinstance(answer, solver.Impacts):
        worst = float(answer.cut_off.max()) + stranded
        return Range(worst, worst)
    if isinstance(answer, solver.Isolation):
        return Range(float(answer.ceiling) + stranded, float(answer.losses.sum()) + stranded)
    least = answer.min_cut if answer.proven else answer.max_flow
    return Range(finite(least), finite(answer.min_cut))


def _extent(context: RunContext, some: list[Work]) -> list[float]:
    boxes = [tables.shape_of(context, work).boundingBox() for work in some]
    return [*extent_of(boxes).toRectF().getCoords()] if boxes else [0, 0, 0, 0]


def _span(context: RunContext, work: Work) -> float:
    box = context.roads.plane.geometry_to_plane(tables.shape_of(context, work)).boundingBox()
    return math.hypot(box.width(), box.height())


def _no_route(found: solver.Plan) -> list[float]:
    if isinstance(found.before, solver.Solution):
        return [0.0, 0.0]
    return [float(each.weights[each.no_route].sum()) for each in (found.before, found.after)]


def _check_ends(context: RunContext, cut: solver.Solution) -> None:
    """No work on the way helps while the few streets that leave an end's protection are as weak."""
    hole, protection = context.scenario.hole_radius, context.scenario.protection_radius
    if not len(cut.holes) or math.dist(cut.source, cut.target) <= 4 * protection:
        return
    text = tr(
        "These disasters lie close round {end}, so works farther off gain nothing. A larger "
        "protection radius would test those."
    )
    for end, name in ((cut.source, tr("the source")), (cut.target, tr("the target"))):
        if all(math.dist(end, centre) <= protection + 2 * hole for centre in cut.holes):
            note = warning("cut_round_an_end", text, end=name)
            context.notes.append(note.fixed_by(Fix.of_radii(hole, 2 * protection)))


def _check_approaches(context: RunContext, listed: list[Work], cut: solver.Solution) -> None:
    """A bridge that is protected without its approaches gains nothing."""
    disasters = QgsGeometry.collectGeometry([*map(context.draw.disaster, cut.holes)])
    disasters = context.roads.plane.geometry_to_plane(disasters)
    near = context.scenario.hole_radius / 2
    names = dict.fromkeys(
        item.name
        for work in listed
        for item in work.items
        if not work.is_built
        and 0 <= context.shapes.geometry(item).distance(disasters) < near + item.radius
    )
    if names:
        text = tr("A disaster strikes right beside {works}. With its approaches, a work may gain.")
        context.notes.append(warning("struck_beside", text, works=Names(names)))
