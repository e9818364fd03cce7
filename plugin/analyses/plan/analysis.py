"""The declaration of `plan`, its run, its list and its figure."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate
from typing import Any

from qgis.core import QgsGeometry, QgsRectangle

from .... import solver
from ....solver.internal import Progress, limits
from ...common.i18n import tr
from ...common.notes import Note
from ...common.sheet import Holds, Sheet
from ...figure import Figure, Panel
from ...layers import Table, palette, styles
from ...layers.work_marks import WORK_MARKS, marks_table, works_in
from ...model.scenario import OF_PEOPLE, Item, Role, Scenario
from ...model.setting import Kind, Setting
from ..closures import with_closures
from ..core import figures, quantities, sentences
from ..core.analysis import EVERYTHING, Analysis, Finding, Output, Question, Score
from ..core.comparison import Cost
from ..core.context import RunContext
from ..core.failure_inputs import FAILURE_INPUTS
from ..core.listing import Action, Entry
from ..core.places import PLACES, WEIGHT
from ..core.population import Population
from ..core.scenario_checks import check_scenario
from ..core.within import WITHIN
from ..cut import SOLVE, described
from ..isolation import ISOLATION, counting, second_ways
from ..isolation.data_edge import EDGE_APART, without_edge_pockets
from . import sheets, tables, words, works
from .choices import adding, comparing, counting_alike
from .finding import describe
from .further_links import further_links
from .reconnecting import reconnection
from .result import Goal, PlanResult
from .styles import WORK_AREAS, WORKS
from .tables import work_rows
from .works import Work

_MOST_POCKETS = 20  # that are looked at for whether they reach the edge of the data
_IMPACTS = "impacts"  # the question that follows a plan for people against listed failures
_OWN_NOTES = ("at_edge", "no_route", "struck", "near_not_counted")  # the plan says these for itself


class BestPlan(Analysis[PlanResult]):
    name = "plan"
    title = tr("Find the best plan for a budget")
    asks = tr("Which works are worth the money?")
    about = (
        tr("Chooses the works that gain most within a budget, and proves that no others do."),
        tr(
            "Give a layer of works to protect, one of roads to build, or both: {most:,} works at "
            "most. With neither, the works are the road layer's own bridges and tunnels. With no "
            "cost field, the budget is a number of works. Of equally good plans, the cheapest wins."
        ).format(most=limits.MAX_OPTIONS),
        tr(
            "The goal is the most disasters needed to cut the target off from the source, or the "
            "fewest people whom the worst single disaster cuts off from the target. The second "
            "needs no source. A protected line keeps disasters off itself, not off its approaches."
        ),
        tr(
            "The search has {count} times the time for a proof. If that runs out, or on Cancel, "
            "the best plan so far is given, as not proven."
        ).format(count=limits.SOLVES_PER_PLAN),
    )
    result_type = PlanResult
    inputs = (
        Setting(
            "goal",
            Kind.CHOICE,
            tr("Goal"),
            tr(
                "Raise the disasters needed to cut the target off, or lower the people whom the "
                "worst single disaster cuts off."
            ),
            default=Goal.HIGHEST_CUT,
            choices={
                Goal.HIGHEST_CUT: tr("Hardest to cut off"),
                Goal.FEWEST_CUT_OFF: tr("Fewest people cut off"),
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
        WITHIN,
        EDGE_APART,
        *FAILURE_INPUTS,
    )
    depends = EVERYTHING.union(OF_PEOPLE)
    outputs = (
        Output("WORKS", tr("Chosen works: roads"), "line", WORKS.key),
        Output("WORK_AREAS", tr("Chosen works: areas"), "polygon", WORK_AREAS.key),
        Output("BUDGETS", tr("What each smaller budget buys"), "table", tables.BUDGETS),
        Output("CHOSEN", tr("The names of the chosen works"), str),
        Output("COST", tr("What they cost together"), float),
        Output("BEFORE", tr("The min-cut, or the worst loss, without them"), float),
        Output("AFTER", tr("The same with them"), float),
        Output("CEILING", tr("No affordable plan does better than this"), float),
        Output("PROVEN", tr("The plan is proven to be the best"), bool),
    )
    figure_help = tr("Maps of before and after, as PNG, PDF or SVG.")

    def proposed(self, scenario: Scenario) -> dict[str, Any]:
        goal = {} if scenario.active(Role.SOURCE) else {"goal": Goal.FEWEST_CUT_OFF}
        return {**goal, works.APPROACHES.name: True}

    def idle(self, values: Mapping[str, Any]) -> list[str | Role]:
        if values["goal"] is Goal.FEWEST_CUT_OFF:
            return [Role.SOURCE]
        return [PLACES.name, WEIGHT.name, WITHIN.name, EDGE_APART.name]

    def parts(self, question: Question) -> frozenset[str | Role]:
        if question["goal"] is Goal.FEWEST_CUT_OFF:
            return super().parts(question) - counting.idle_protection(question.scenario)
        return super().parts(question).difference(OF_PEOPLE)

    def fixed(self, question: Question) -> dict[str, Any]:
        is_for_people = question["goal"] is Goal.FEWEST_CUT_OFF
        return counting.fixed_protection(question.scenario) if is_for_people else {}

    def without_bridges(self, question: Question) -> tuple[str, dict[str, Any]] | None:
        if question["protect"] or question["build"] or question.scenario.is_listed:
            return None
        if question["goal"] is Goal.FEWEST_CUT_OFF:  # its answer leads to second ways out
            return ISOLATION.name, {it.name: question[it.name] for it in (PLACES, WEIGHT, WITHIN)}
        return "suggest", {"count": min(max(int(question["budget"]), 1), limits.MAX_SUGGESTIONS)}

    def before_run(self, question: Question) -> str:
        if question["goal"] is Goal.FEWEST_CUT_OFF and not question[PLACES.name]:
            return ISOLATION.before_run(question)
        if question.asked.is_listed or question.fixed:
            return tr("Check the budget, and press Run.")
        return tr("Check the budget and the radii, and press Run.")

    def run(self, context: RunContext) -> Finding[PlanResult]:
        problem, candidates = context.problem, works.read_works(context)
        budget = limits.SOLVES_PER_PLAN * context.scenario.time_budget
        options, source, unit = {**context.options, "time_budget": budget}, None, ""
        if context.question["goal"] is Goal.FEWEST_CUT_OFF:
            population = _counted(context, candidates)
            options["count_near"] = context.scenario.count_near
            (options["places"], options["weights"]), unit = population.arguments, population.unit
        else:
            source = problem.source
        found = None
        try:
            found = solver.plan(
                *(problem.network, source, problem.target, problem.hole_radius),
                **options,
                options=[work.option(context) for work in candidates],
                budget=context.question["budget"],
                progress=context.progress.part(0.1, 0.85),
            )
            further = reconnection(context, candidates, found, options)
            answers = _answers(context, candidates, found)
            finding = describe(context, candidates, found, unit, answers, further)
            is_futile = answers and not (found.chosen or works.lists_of(context))
            if is_futile and options.get("count_near"):  # older scripts would only wait longer
                finding = replace(finding, content=(*finding.content, further_links(context)))
            return finding if answers else with_closures(finding, context, population)
        except solver.Cancelled as stop:
            context.progress = Progress()  # the plan so far is worth keeping
            plans = stop.results if found is None else [found]
            stop.results = [describe(context, candidates, plan, unit, ()) for plan in plans]
            raise

    def sentence(self, finding: Finding[PlanResult]) -> str:
        return words.sentence(finding)

    def summary(self, finding: Finding[PlanResult]) -> str:
        return finding.sentence.removeprefix(finding.cut_off_now).lstrip()

    def notes(self, finding: Finding[PlanResult]) -> Iterable[Note]:
        return words.notes(finding)

    def tables(self, finding: Finding[PlanResult]) -> list[Table]:
        after = finding.builds_on[-1].tables if finding.builds_on else ()
        return tables.with_works(finding, after)

    def figure(self, finding: Finding[PlanResult]) -> Figure:
        """One large map, with the works. The pair without and with them is offered too."""
        untouched, panels = finding.table(tables.UNTOUCHED).column("roads"), _panels(finding)
        figure = figures.figure_of(
            finding,
            tr("The best plan"),
            sentences.where(
                [names.split(", ") if names else [] for names in untouched],
                finding.scenario.is_listed,
            ),
            words.smaller_budgets(finding, finding.table(tables.BUDGETS)),
            words.how_counted(finding),
            panels=[Panel(self._lettered(finding, panels[-1].tables))],
            close_ups=sum(len(finding.table(style.key).rows) for style in (WORKS, WORK_AREAS)),
        )
        pair = replace(figure, name=tr("The best plan: before and after"), panels=panels)
        return replace(figure, others=[pair] if len(panels) > 1 else [])

    def _lettered(self, finding: Finding[PlanResult], drawn: Sequence[Table]) -> Sequence[Table]:
        """The works have the table's letters, and for people only the worst case is beside them."""
        marked = works_in(finding.table(style.key) for style in (WORKS, WORK_AREAS))
        if not marked:
            return drawn
        chosen = [marked[place] for place in tables.in_order(finding)]
        drawn = self.in_brief(finding, drawn) if finding.result.is_for_people else drawn
        return [marks_table(chosen, chosen, finding.crs), *drawn]

    def entries(self, finding: Finding[PlanResult]) -> list[Entry]:
        result, entries = finding.result, []
        for geometry, (name, kind, cost, without, _) in work_rows(finding):
            text = words.work(finding, kind, cost, without)
            entries.append(Entry(name, text, palette.SUGGESTION, _box(geometry)))
        steps = zip(finding.table(tables.BUDGETS).rows, result.extents)
        for (_, (cost, value, names, _)), box in list(steps)[1:-1]:
            text = f"{words.brief_outcome(finding, value)}: {names}"
            entries.append(Entry(words.spending(result, cost), text, "", QgsRectangle(*box)))
        for geometry, (number, _, roads, *_) in finding.table(tables.UNTOUCHED).rows:
            entries.append(
                Entry.of_disaster(number, roads, _box(geometry), finding.scenario.is_listed)
            )
        has_choice = result.has_lists or result.works  # else every bridge would be "not chosen"
        for table in map(finding.table, tables.PASSED_OVER if has_choice else ()):
            for geometry, (name, cost) in table.rows:
                entries.append(Entry(name, words.passed_over(result, cost), "", _box(geometry)))
        return entries

    def sheet(self, finding: Finding[PlanResult]) -> Sheet:
        return sheets.sheet(finding)

    def in_brief(self, finding: Finding[PlanResult], tables: Sequence[Table]) -> list[Table]:
        """The chosen works and the worst case that is left."""
        if finding.builds_on and finding.result.works:
            after = finding.builds_on[-1]
            tables = after.question.analysis.in_brief(after, tables)
        rows = work_rows(finding)  # in the order of their letters
        return [
            replace(it, rows=tuple(sorted(it.rows, key=rows.index)))
            if it.style in (WORKS, WORK_AREAS)
            else it
            for it in tables
            if it.style not in (WORK_MARKS, styles.PLAIN)
        ]

    def score(self, finding: Finding[PlanResult]) -> Score:
        result, value = finding.result, words.shown(finding, finding.result.after)
        is_exact = result.ranges[1].bound == result.ranges[1].seen
        names = [row[0] for _, row in work_rows(finding)]
        value = math.inf if value is None else value
        return Score(value, is_exact, result.unit, result.no_route[1], names)

    def totals(self, finding: Finding[PlanResult]) -> Sheet:
        result = finding.result
        first, *rest = (
            quantities.column(title, result.unit) if result.is_for_people else (title, Holds.WHOLE)
            for title in (
                tr("Worst case") if result.is_for_people else tr("Needed to cut"),
                *(tr("Without the works"), tr("No route")),
            )
        )
        columns = first, (Cost(result.cost, result.is_priced).heading, Holds.NUMBER), *rest
        values = (words.shown(finding, value) for value in (result.after, result.before))
        after, before = (math.inf if value is None else value for value in values)
        return Sheet.of(columns, [(after, result.cost, before, result.no_route[1] or None)])

    def actions(self, finding: Finding[PlanResult]) -> list[Action]:
        items, label = finding.result.items, tr("Make it a scenario")
        then = ""
        if finding.result.is_for_people:
            then = _IMPACTS if finding.scenario.is_listed else ISOLATION.name
        offers = [(label, items)] if items else []
        if further := finding.result.reconnecting:
            offers.append((tr("Reconnect them in a new scenario"), [*items, *further]))
        alike = counting_alike(finding)
        actions = [
            Action(text, partial(adding, works), True, then=then, inputs=alike)
            for text, works in offers
        ]
        actions += second_ways.actions(finding)
        return (
            [*actions, comparing(finding, then or SOLVE.name)]
            if finding.result.choices
            else actions
        )


def _counted(context: RunContext, candidates: list[Work]) -> Population:
    """As `isolation` counts, with a pocket listed for each work within reach, and one more."""
    population = counting.counted(context)
    if context.scenario.is_listed:
        return population
    costs = accumulate(sorted(work.cost for work in candidates))
    affordable = sum(cost <= context.question["budget"] for cost in costs)
    count = min(affordable + 1, _MOST_POCKETS)
    return without_edge_pockets(context, population, count, context.progress.part(0.05, 0.1))


def _box(geometry: QgsGeometry | None) -> QgsRectangle:
    return geometry.boundingBox() if geometry else QgsRectangle()


def _answers(
    context: RunContext, candidates: list[Work], found: solver.Plan
) -> tuple[Finding[Any], ...]:
    """The findings before and, if any work is chosen, after. Listed failures' losses have none."""
    items = [item for index in found.chosen for item in candidates[index].items]
    answers: list[Finding[Any]]
    if isinstance(found.before, solver.Impacts):
        return ()
    if context.question["goal"] is Goal.FEWEST_CUT_OFF:
        answers = [_worst_disaster(context)]
        answers += [_worst_disaster(context, *items)] if items else []
    else:
        answers = [described(context, found.before)]
        answers += [described(context, found.after, *items, earlier=answers[0])] if items else []
    known = {note.text for note in answers[0].warnings}
    new = (it for it in answers[-1].warnings if it.text not in known and it.code not in _OWN_NOTES)
    context.notes += (Note(note.code, note.text, note.values) for note in new)
    return tuple(answers)


def _worst_disaster(context: RunContext, *added: Item) -> Finding[Any]:
    values = {**context.question.values, "count": 1}
    other = context.about(Question(ISOLATION, context.scenario.adding(*added), values))
    check_scenario(other)
    return ISOLATION.answer(other, has_links=False)


def _panels(finding: Finding[PlanResult]) -> tuple[Panel, ...]:
    answers = finding.builds_on
    after = tables.with_works(finding, answers[-1].tables if answers else ())
    if len(answers) < 2:
        return (Panel(after),)
    # The works that were not chosen go on the first map, since the second is full.
    others = [table for table in after if table.style is styles.PLAIN]
    maps = [*answers[0].tables, *others], [table for table in after if table not in others]
    panels = []
    for answer, drawn, known, heading in zip(
        answers, maps, finding.result.ranges, (tr("Before"), tr("After"))
    ):
        # A plan can prove a cut whose flow stays open, which that finding alone cannot tell.
        is_whole = answer.result.proven and not any(finding.result.no_route)
        lead = answer.sentence if is_whole else words.state(finding, [known])
        panels.append(Panel(drawn, heading, lead))
    return tuple(panels)
