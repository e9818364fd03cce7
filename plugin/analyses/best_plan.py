"""`plan`: the best set of works for a budget."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from enum import Enum, auto
from typing import Any

from qgis.core import QgsGeometry, QgsRectangle

from ... import solver
from ...solver.internal import MAX_OPTIONS, SOLVES_PER_PLAN, Progress, edited_quietly, edits_of
from ..common.i18n import tr
from ..figure import Figure, Panel
from ..layers import Look, Table, palette
from ..layers.table import extent_of
from ..model.scenario import TARGETS, Item, Role, Scenario
from ..model.setting import Kind, Setting
from . import plan_words, sentences, works
from .analysis import Analysis, Entry, Finding, Offer, Output, Question, Remedy
from .describing import roads_cut
from .fewest_disasters import described
from .inquiry import Inquiry
from .population import PLACES, WEIGHT, Population
from .scene import doubt_scene, scene
from .works import Work
from .worst_disaster import (
    WorstDisaster,
    after_works,
    edge_caveat,
    how_counted,
    no_route,
    not_counted,
    worth_drawing,
)

_BUDGETS, _UNTOUCHED = "budgets", "untouched"  # tables
_WORKS = (Look.WORKS, Look.WORK_AREAS)
_MOST_LABELLED = 8  # of the works that were not chosen
_WORST = WorstDisaster()


class Aim(Enum):
    HIGHEST_CUT = auto()
    FEWEST_CUT_OFF = auto()


class BestPlan(Analysis):
    name = "plan"
    title = tr("Find the best plan for a budget")
    asks = tr("Which works are worth the money?")
    about = (
        tr("Chooses the works that gain most within a budget, and proves that no others do."),
        tr(
            "Give a layer of works to protect, one of roads to build, or both: {most:,} works at "
            "most. With neither, the works are the road layer's own bridges and tunnels. With no "
            "cost field, the budget is a number of works. Of equally good plans, the cheapest wins."
        ).format(most=MAX_OPTIONS),
        tr(
            "The goal is the most disasters needed to cut the target off from the source, or the "
            "fewest people whom the worst single disaster cuts off from the target. The second "
            "needs no source. A protected line keeps disasters off itself, not off its approaches."
        ),
        tr(
            "The search has {count} times the time for a proof. If that runs out, or on Cancel, "
            "the best plan so far is given, as not proven."
        ).format(count=SOLVES_PER_PLAN),
    )
    inputs = (
        Setting(
            "goal",
            Kind.CHOICE,
            tr("Goal"),
            tr(
                "Raise the disasters needed to cut the target off, or lower the people whom the "
                "worst single disaster cuts off."
            ),
            default=Aim.HIGHEST_CUT,
            choices={
                Aim.HIGHEST_CUT: tr("Most disasters needed to cut"),
                Aim.FEWEST_CUT_OFF: tr("Fewest people cut off"),
            },
            parameter="GOAL",
        ),
        Setting(
            "budget",
            Kind.NUMBER,
            tr("Budget"),
            tr("In the units of the cost field. With no cost field, a number of works."),
            default=3.0,
            parameter="BUDGET",
        ),
        *works.INPUTS,
        PLACES,
        WEIGHT,
    )
    outputs = (
        Output("WORKS", tr("Chosen works: roads"), "line", Look.WORKS.value),
        Output("WORK_AREAS", tr("Chosen works: areas"), "polygon", Look.WORK_AREAS.value),
        Output("BUDGETS", tr("What each smaller budget buys"), "table", _BUDGETS),
        Output("CHOSEN", tr("The names of the chosen works"), str),
        Output("COST", tr("What they cost together"), float),
        Output("BEFORE", tr("The min-cut, or the worst loss, without them"), float),
        Output("AFTER", tr("The same with them"), float),
        Output("CEILING", tr("No affordable plan does better than this"), float),
        Output("PROVEN", tr("The plan is proven to be the best"), bool),
    )
    figure_help = tr("Maps of before and after, as PNG, PDF or SVG.")

    def proposed(self, scenario: Scenario) -> dict[str, Any]:
        has_only_target = scenario.active(*TARGETS) and not scenario.active(Role.SOURCE)
        return {"goal": Aim.FEWEST_CUT_OFF} if has_only_target else {}

    def idle(self, values: Mapping[str, Any]) -> list[str | Role]:
        return [Role.SOURCE] if values["goal"] is Aim.FEWEST_CUT_OFF else [PLACES.name, WEIGHT.name]

    def before_run(self, question: Question) -> str:
        if question["goal"] is Aim.FEWEST_CUT_OFF and not question[PLACES.name]:
            return _WORST.before_run(question)
        return tr("Check the budget and the radii, and press Run.")

    def run(self, inquiry: Inquiry) -> Finding:
        scenario, question = inquiry.scenario, inquiry.question
        facts = {"priced": works.has_costs(inquiry), "own": not works.lists_of(inquiry), "unit": ""}
        listed = works.read_works(inquiry)
        terms = {**inquiry.terms, "time_budget": SOLVES_PER_PLAN * scenario.time_budget}
        if question["goal"] is Aim.FEWEST_CUT_OFF:
            town, source = Population.of(inquiry), None
            facts["unit"], terms["places"], terms["weights"] = town.unit, town.spots, town.weights
        else:
            source = inquiry.source
        try:
            found = solver.plan(
                *(inquiry.network, source, inquiry.target, scenario.hole_radius),
                **terms,
                options=[work.option(inquiry) for work in listed],
                budget=question["budget"],
                progress=inquiry.progress.part(0.1, 0.85),
            )
        except solver.Cancelled as stop:
            inquiry.progress = Progress()
            stop.results = [_finding(inquiry, listed, plan, (), facts) for plan in stop.results]
            raise
        return _finding(inquiry, listed, found, _cuts(inquiry, listed, found), facts)

    def sentence(self, finding: Finding) -> str:
        worst = finding.cuts if finding.numbers["unit"] else ()
        more = after_works(*worst) if len(worst) > 1 else "".join(map(not_counted, worst))
        return plan_words.sentence(finding, more)

    def terms(self, finding: Finding) -> str:
        edge = map(edge_caveat, finding.cuts[:1])
        return sentences.joined(plan_words.terms(finding), *edge)

    def tables(self, finding: Finding) -> list[Table]:
        """The answer with the works in place, or the disasters that none of them touches."""
        own = [table for table in finding.content if table.rows and table.name != _BUDGETS]
        if not finding.cuts:
            return own
        names = {name for look in _WORKS for name in finding.table(look.value).column("name")}
        taken = {table.look for table in own}
        rest = (table for table in finding.cuts[-1].tables if table.look not in taken)
        return [*own, *(kept for table in rest if (kept := _without_works(table, names)).rows)]

    def figure(self, finding: Finding) -> Figure:
        first = finding.cuts[0] if finding.cuts else finding
        panels = [Panel(worth_drawing(first, finding.tables))]
        if len(finding.cuts) > 1:
            # A plan can prove a cut whose flow stays open, which that finding alone cannot tell.
            before, after = (
                cut.sentence if cut.proven else plan_words.state(finding, [bounds])
                for cut, bounds in zip(finding.cuts, finding.numbers["bounds"])
            )
            where = [sentences.where(roads_cut(cut)) for cut in finding.cuts]
            # The other works go on the first map, since the second is full.
            others = [table for table in panels[0].tables if table.look is Look.PLAIN]
            rest = [table for table in panels[0].tables if table not in others]
            panels = [
                Panel(worth_drawing(first, first.tables) + others, tr("Before"), before, where[0]),
                Panel(rest, tr("After"), after, where[1]),
            ]
        untouched = finding.table(_UNTOUCHED).column("roads")
        worst = finding.cuts[:1] if finding.numbers["unit"] else ()
        counting = [say(cut) for cut in worst for say in (no_route, how_counted)]
        aim = tr("The goal takes no account of those nearer to a disaster, however many.")
        counting[:0] = [aim] * len(worst)
        return sentences.figure_of(
            finding,
            tr("The best plan"),
            sentences.where([names.split(", ") if names else [] for names in untouched]),
            plan_words.smaller_budgets(finding, finding.table(_BUDGETS)),
            sentences.joined(plan_words.terms(finding), *counting, sentences.conditions(finding)),
            panels=tuple(panels),
        )

    def entries(self, finding: Finding) -> list[Entry]:
        entries, boxes = [], [QgsRectangle(*box) for box in finding.numbers["extents"]]
        for table in (finding.table(look.value) for look in _WORKS):
            for geometry, (name, kind, cost, without, _) in table.rows:
                text = plan_words.work(finding, kind, cost, without)
                entries.append(Entry(name, text, palette.SUGGESTION, _box(geometry)))
        for (_, (cost, value, names, _)), box in zip(finding.table(_BUDGETS).rows[1:-1], boxes[1:]):
            text = f"{plan_words.outcome(finding, value)}: {names}"
            entries.append(Entry(plan_words.spending(finding, cost), text, "", box))
        for geometry, (number, _, roads, *_) in finding.table(_UNTOUCHED).rows:
            entries.append(Entry.of_disaster(number, roads, _box(geometry)))
        return entries

    def offers(self, finding: Finding) -> list[Offer]:
        items = [Item(Role(role), *rest) for role, *rest in finding.numbers["items"]]
        then = _WORST.name if finding.numbers["unit"] else ""
        take = Offer(
            tr("Make it a scenario"), lambda scenario: scenario.adding(*items), True, then=then
        )
        return [take] if items else []


def _box(geometry: QgsGeometry | None) -> QgsRectangle:
    return geometry.boundingBox() if geometry else QgsRectangle()


def _worst_disaster(inquiry: Inquiry, *added: Item) -> Finding:
    values = {**inquiry.question.values, "count": 1}
    other = inquiry.about(Question(_WORST, inquiry.scenario.adding(*added), values))
    doubt_scene(other)
    return _WORST.run(other)


def _cuts(inquiry: Inquiry, listed: list[Work], found: solver.Plan) -> tuple[Finding, ...]:
    """The answers before and, if any work is chosen, after."""
    items = [item for index in found.chosen for item in listed[index].items]
    if inquiry.question["goal"] is Aim.FEWEST_CUT_OFF:
        cuts = [_worst_disaster(inquiry)]
        cuts += [_worst_disaster(inquiry, *items)] if items else []
    else:
        cuts = [described(inquiry, found.before)]
        cuts += [described(inquiry, found.after, *items, earlier=cuts[0])] if items else []
    inquiry.remedies += (Remedy(text) for text in cuts[-1].warnings if text not in cuts[0].warnings)
    return tuple(cuts)


def _finding(
    inquiry: Inquiry,
    listed: list[Work],
    found: solver.Plan,
    cuts: tuple[Finding, ...],
    facts: dict[str, Any],
) -> Finding:
    """With no `cuts`, it is what a cancelled search leaves."""
    chosen, (first, *_), last = [listed[i] for i in found.chosen], found.steps, found.steps[-1]
    steps = [[listed[index] for index in step.chosen] for step in found.steps]
    names = [sentences.for_field([work.name for work in some]) for some in steps]
    budgets = [
        (None, (float(step.cost), _finite(step.value), text, bool(step.proven)))
        for step, text in zip(found.steps, names)
    ]
    columns = {"cost": float, "value": float, "works": str, "proven": bool}
    boxes = [extent_of([_shape(inquiry, w).boundingBox() for w in some]) for some in steps[1:]]
    with_all = None if found.with_all is None else _bounds(found.with_all)
    is_futile = with_all and with_all[1] == first.value
    if is_futile and isinstance(found.with_all, solver.Solution):
        _doubt_ring(inquiry, found.with_all)
        _doubt_short(inquiry, [] if facts["own"] else listed, found.with_all)
    return inquiry.finding(
        *_chosen(inquiry, chosen, found),
        *([] if facts["own"] else _passed_over(inquiry, listed, found)),
        inquiry.table(Look.PLAIN, "NoGeometry", columns, budgets, _BUDGETS, tr("Smaller budgets")),
        *([_untouched(inquiry, found.with_all)] if is_futile else []),
        *([] if cuts else scene(inquiry)),
        numbers={
            "CHOSEN": ", ".join(work.name for work in chosen),
            "COST": float(found.cost),
            "BEFORE": _finite(first.value),
            "AFTER": _finite(last.value),
            "CEILING": _finite(found.ceiling),
            "PROVEN": bool(found.proven),
            **facts,
            "count": len(listed),
            "cheapest": float(min(work.cost for work in listed)),
            "works": [[work.name, work.is_built, _span(inquiry, work)] for work in chosen],
            "bounds": [
                [*map(_finite, (step.value,) * 2 if step.proven else _bounds(answer))]
                for step, answer in ((first, found.before), (last, found.after))
            ],
            "with_all": with_all and [*map(_finite, with_all)],
            "items": [[i.role.value, i.wkt, i.name, i.radius] for w in chosen for i in w.items],
            "extents": [[0, 0, 0, 0], *([*box.toRectF().getCoords()] for box in boxes)],
        },
        cuts=cuts,
    )


def _doubt_ring(inquiry: Inquiry, cut: solver.Solution) -> None:
    """No work on the way helps while the few streets that leave an end's protection are as weak."""
    hole, protection = inquiry.scenario.hole_radius, inquiry.scenario.protection_radius
    if not len(cut.holes) or math.dist(cut.source, cut.target) <= 4 * protection:
        return
    for end, name in ((cut.source, tr("the source")), (cut.target, tr("the target"))):
        if all(math.dist(end, centre) <= protection + 2 * hole for centre in cut.holes):
            text = tr(
                "These disasters lie close round {end}, so works farther off gain nothing. A "
                "larger protection radius would test those."
            )
            inquiry.remedies.append(Remedy.of_radii(text.format(end=name), hole, 2 * protection))


def _doubt_short(inquiry: Inquiry, listed: list[Work], cut: solver.Solution) -> None:
    """A bridge that is protected without its approaches gains nothing."""
    disasters = QgsGeometry.collectGeometry([*map(inquiry.disaster, cut.holes)])
    disasters = inquiry.roads.plane.geometry_to_plane(disasters)
    near = inquiry.scenario.hole_radius / 2
    items = (item for work in listed if not work.is_built for item in work.items)
    names = [
        it.name for it in items if 0 <= inquiry.geometry(it).distance(disasters) < near + it.radius
    ]
    if names:
        text = tr("A disaster strikes right beside {works}. With its approaches, a work may gain.")
        inquiry.warn(text.format(works=sentences.few(list(dict.fromkeys(names)))))


def _bounds(answer: Any) -> tuple[float, float]:
    """A bound on the cut or the worst loss, and what real disasters were seen to do."""
    if isinstance(answer, solver.Isolation):
        return float(answer.ceiling), float(answer.losses.sum())
    return answer.min_cut if answer.proven else answer.max_flow, answer.min_cut


def _finite(value: float) -> float | None:
    return None if math.isinf(value) else value


def _shape(inquiry: Inquiry, work: Work) -> QgsGeometry:
    """In the layer's CRS: its areas and disks if it has any, or else its lines."""
    areas: list[QgsGeometry] = []
    lines: list[QgsGeometry] = []
    for item in work.items:
        if item.point is not None:
            areas.append(inquiry.outline(inquiry.argument(item)[:2], item.radius))
        else:
            (lines if inquiry.dimension(item) == 1 else areas).append(inquiry.on_map(item))
    return QgsGeometry.collectGeometry(areas or lines)


def _span(inquiry: Inquiry, work: Work) -> float:
    """About how far it stretches, in metres."""
    box = inquiry.roads.plane.geometry_to_plane(_shape(inquiry, work)).boundingBox()
    return math.hypot(box.width(), box.height())


def _chosen(inquiry: Inquiry, chosen: list[Work], found: solver.Plan) -> list[Table]:
    """New roads are drawn as built, from join to join."""
    roads = [inquiry.argument(work.items[0]) for work in chosen if work.is_built]
    built = iter(edits_of(edited_quietly(inquiry.network, added=roads)).added if roads else [])
    rows: dict[int, list[Any]] = {1: [], 2: []}
    for index, work in enumerate(chosen):
        shape = inquiry.line(next(built).line) if work.is_built else _shape(inquiry, work)
        shape.convertToMultiType()
        without = found.without[index] if found.without else None
        gain = None if without is None else _finite(abs(found.steps[-1].value - without))
        values = work.name, "build" if work.is_built else "protect", float(work.cost), without, gain
        rows[shape.constGet().dimension()].append((shape, values))
    columns = {"name": str, "kind": str, "cost": float, "without": float, "gain": float}
    return [
        inquiry.table(Look.WORKS, "MultiLineString", columns, rows[1]),
        inquiry.table(Look.WORK_AREAS, "MultiPolygon", columns, rows[2]),
    ]


def _passed_over(inquiry: Inquiry, listed: list[Work], found: solver.Plan) -> list[Table]:
    """The rest of the user's lists, so that a reader sees what else was weighed."""
    done = {(item.role, item.name) for item in inquiry.scenario.items}
    rest = [work for index, work in enumerate(listed) if index not in found.chosen]
    rest = [work for work in rest if (work.items[0].role, work.name) not in done]
    rows: dict[int, list[Any]] = {1: [], 2: []}
    for work in rest:
        shape = _shape(inquiry, work)
        rows[shape.constGet().dimension()].append((shape, (work.name, float(work.cost))))
    columns = {"name" if len(rest) <= _MOST_LABELLED else "work": str, "cost": float}
    kinds = (
        ("MultiLineString", rows[1], "other_works", tr("Work not chosen (road)")),
        ("MultiPolygon", rows[2], "other_work_areas", tr("Work not chosen (area)")),
    )
    return [
        inquiry.table(Look.PLAIN, kind, columns, some, name, title)
        for kind, some, name, title in kinds
    ]


def _untouched(inquiry: Inquiry, answer: Any) -> Table:
    """The disasters that do as much with all the works in place."""
    radius, is_cut = inquiry.scenario.hole_radius, isinstance(answer, solver.Solution)
    outlines = map(inquiry.disaster, answer.holes if is_cut else answer.centres)
    names = (sentences.for_field(inquiry.roads.names_of(edges)) for edges in answer.cut_edges)
    rows = zip(outlines, ((number, radius, roads) for number, roads in enumerate(names, 1)))
    columns = {"hole" if is_cut else "rank": int, "radius_m": float, "roads": str}
    look = Look.HOLES if is_cut else Look.RANKED_HOLES
    return inquiry.table(look, "Polygon", columns, rows, _UNTOUCHED)


def _without_works(table: Table, names: set[str]) -> Table:
    """The chosen works are drawn once, in their own colour."""
    if table.look not in (Look.PROTECTION, Look.PROTECTED_LINES, Look.ADDED_ROADS):
        return table
    kept = [row for row, name in zip(table.rows, table.column("name")) if name not in names]
    return replace(table, rows=tuple(kept))
