"""The declaration of `impacts`, its run and its figure."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...common.i18n import tr
from ...common.notes import Note
from ...common.sheet import Sheet
from ...figure import Figure
from ...layers import Table, styles
from ...model.scenario import OF_DISASTERS, TARGETS, WORKS, Fails, Role, Scenario
from ..closures import with_closures
from ..core import figures, sentences
from ..core.analysis import EVERYTHING, Analysis, Finding, Output, Question, Score
from ..core.context import RunContext
from ..core.failure_inputs import FAILURE_INPUTS
from ..core.listing import Action, Ranking
from ..core.places import PLACES, WEIGHT
from ..core.result import bounded
from ..core.scenario_tables import scenario_tables
from ..cut.data_edge import stub_warnings
from . import data_edge, places, sheets, tables, words
from .criteria import KEYS, criterion
from .data_edge import EDGE_APART, EDGE_LAST
from .measuring import Measurements
from .ordering import most_telling, ordered, worst_first
from .ranking import FailureRanking
from .result import Impact, ImpactsResult
from .styles import CUT_OFF_BY_WORST, FAILURES, NAMED, UNMATCHED, numbered


class Impacts(Analysis[ImpactsResult]):
    """Ranks the listed events, or else every bridge and tunnel."""

    name = "impacts"
    title = tr("Rank bridges or events by their impact")
    asks = tr("Which bridges matter most?")
    about = (
        tr("Ranks every bridge and tunnel by what its loss alone would do."),
        tr(
            "With no ends, it gives the way round each. With a target, it also gives whom each "
            "cuts off, and the detours of the others. With a source too, it gives the cut between "
            "the two with each one lost, and with each one protected."
        ),
        tr("If listed events are what fails, it ranks those instead."),
    )
    result_type = ImpactsResult
    inputs = (PLACES, WEIGHT, *FAILURE_INPUTS, EDGE_APART, EDGE_LAST)
    depends = EVERYTHING | {"spread"}
    needs_ends = False
    outputs = (
        Output("FAILURES", tr("Ranked bridges or events"), "any", FAILURES.key),
        Output("OUTPUT", tr("Places, with what each event does"), "any", places.PLACES),
        Output("UNMATCHED", tr("Records that match no road"), "point", UNMATCHED.key),
        Output("NO_ROUTE", tr("The number with no route even now"), float),
        Output("TOTAL", tr("The number in all places"), float),
    )
    figure_help = tr("A map of the bridges or events by their impact, as PNG, PDF or SVG.")

    def asks_in(self, scenario: Scenario) -> str:
        """Return the question, which is about events if those are what fails."""
        return tr("Which events matter most?") if scenario.fails is Fails.EVENTS else self.asks

    def parts(self, question: Question) -> frozenset[str | Role]:
        """Return what plays a part. Disasters come into nothing but the two cuts."""
        parts = super().parts(question)
        return parts if question.scenario.has_ends else parts - {*OF_DISASTERS, "time_budget"}

    def proposed(self, scenario: Scenario) -> dict[str, Any]:
        """Return what keeps a clipped road from leading the list."""
        return {EDGE_LAST.name: True}

    def before_run(self, question: Question) -> str:
        """Return what would give more columns."""
        if not question.asked.active(*TARGETS):
            return tr("Run, or first place a target to see who is cut off.")
        if not question[PLACES.name]:
            return tr("To count people, choose Places. Then Run.")
        return super().before_run(question) if question.asked.has_ends else tr("Press Run.")

    def run(self, context: RunContext) -> Finding[ImpactsResult]:
        """Measure each failure, and rank them."""
        failures = context.listed
        measured = Measurements(context, failures)
        impacts = measured.impacts()
        result = _ranked_as_before(_result(measured, impacts), impacts, context)
        result, rows = ordered(result, impacts, tables.own_rows(context, failures))
        own = *tables.tables(measured, rows), places.places_table(measured, result.order)
        places.note_what_is_under_water(measured, result.order)
        if failures.layer is None and failures.structures:
            worst = (failures.structures[index] for index in result.order[:NAMED])
            context.notes += context.roads.partly_marked(worst)
        if measured.cuts and result.ranked_by.startswith("cut_if"):
            context.notes += stub_warnings(context, measured.cuts.before.cut_edges)
        rest = tables.cut_off_by_worst(measured, result, impacts), *scenario_tables(context)
        roads, found = context.roads, measured.by_distance
        details = partial(tables.served, roads.plane, roads.crs, found) if found else None
        finding = context.finding(result, *own, *rest, details=details)
        if measured.population is None:
            return finding
        return with_closures(finding, context, measured.population, places.PLACES)

    def sentence(self, finding: Finding[ImpactsResult]) -> str:
        """Return what the first of the table does."""
        return words.sentence(finding)

    def notes(self, finding: Finding[ImpactsResult]) -> Iterable[Note]:
        """Return those on ties, the cut and the counting."""
        return words.notes(finding)

    def actions(self, finding: Finding[ImpactsResult]) -> list[Action]:
        """Return the way to count the stubs at the edge of the data."""
        return data_edge.actions(finding.result, self.name)

    def change(self, before: Finding[ImpactsResult], after: Finding[ImpactsResult]) -> str:
        """Return what the works did, if nothing else has changed."""
        first, second = (
            (each.question.values, each.scenario.without(*WORKS).nameless())
            for each in (before, after)
        )
        return words.change(before, after) if first == second else ""

    def tables(self, finding: Finding[ImpactsResult]) -> list[Table]:
        """Return what goes on the map. No bridge is drawn twice."""
        hidden = {places.PLACES, tables.GROUNDS, tables.WAYS_ROUND}
        if not finding.result.are_events:
            hidden.add(styles.BRIDGES.key)
        if finding.result.ranked_by != "cut_off":
            hidden.add(CUT_OFF_BY_WORST.key)
        drawn = (table for table in super().tables(finding) if table.name not in hidden)
        if not finding.result.ranked_by.startswith("cut_if"):
            drawn = (_own_protection(it) if it.style is styles.PROTECTION else it for it in drawn)
        return [table for table in drawn if table.rows]

    def sheet(self, finding: Finding[ImpactsResult]) -> Sheet:
        """Return the same table with real numbers."""
        return sheets.rows(finding)

    def score(self, finding: Finding[ImpactsResult]) -> Score | None:
        """Return the worst loss, if that is what ranks the failures."""
        return sheets.score(finding)

    def totals(self, finding: Finding[ImpactsResult]) -> Sheet:
        """Return the worst loss with its unit, or else the first row."""
        return sheets.worst_loss(finding) or super().totals(finding)

    def in_brief(self, finding: Finding[ImpactsResult], tables: Sequence[Table]) -> Sequence[Table]:
        """Return the worst failure alone: each scenario has its own classes."""
        worst = self.score(finding)
        if worst is None or finding.result.ranked_by != "cut_off" and worst.value:
            return tables
        ranked = finding.table(FAILURES.key)
        rows = ranked.rows[:1] if worst.value else ()
        shown = tuple((shape, (*values[:-1], tr("Worst failure"))) for shape, values in rows)
        first = [replace(ranked, rows=shown)] if shown else []
        return [*first, *(table for table in tables if table.style is not FAILURES)]

    def ranking(self, finding: Finding[ImpactsResult]) -> Ranking:
        """Return the table of failures."""
        return FailureRanking(finding)

    def figure(self, finding: Finding[ImpactsResult]) -> Figure:
        """Return a map by the chosen column, with a close-up of each failure that it names."""
        first = words.first_few(finding)
        name = self.asks_in(finding.scenario)
        table = partial(sheets.on_page, finding)
        count = max(numbered(finding.table(FAILURES.key)) + len(sheets.what_ifs(finding)), 1)
        more = {"table": table, "top_rows": count, "most_rows": count}
        more["subtitle"] = sentences.joined(
            words.among(finding), sentences.what_ifs(finding.scenario)
        )
        return figures.figure_of(finding, name, *first, close_ups=len(first), **more)


IMPACTS = Impacts()


def _own_protection(table: Table) -> Table:
    """Leave out the rings that are about disasters: a bridge within them can still be lost."""
    rows = zip(table.rows, table.column("kind"))
    return replace(table, rows=tuple(row for row, kind in rows if kind in ("disk", "ground")))


def _result(measured: Measurements, impacts: Sequence[Impact]) -> ImpactsResult:
    columns = [key for key in KEYS if getattr(impacts[0], key) is not None]
    result = ImpactsResult(measured.are_events, columns)
    if (found := measured.by_distance) and (population := measured.population):
        result = replace(
            result,
            unit=population.unit,
            total=float(found.weights.sum()),
            no_route=float(found.weights[found.no_route].sum()),
            is_spread=population.is_spread,
            at_edge=[impacts[index].name for index in data_edge.at_edge(measured)],
            ranks_apart=measured.context.question[EDGE_APART.name],
        )
        after = found.after(worst_first(criterion("detour_km", result), impacts)[0])
        is_diverted = np.isfinite(after) & (after > found.before * (1 + 1e-12))
        result = replace(result, diverted=float(found.weights[is_diverted].sum()))
    else:
        question = measured.context.question
        result = replace(
            result,
            at_edge=[impacts[index].name for index in data_edge.at_edge(measured)],
            ranks_apart=question[EDGE_APART.name] and question[EDGE_LAST.name],
        )
    if measured.cuts:
        before = measured.cuts.before
        fewest = before.min_cut if before.proven else before.max_flow
        result = replace(result, cut_low=bounded(fewest), cut_high=bounded(before.min_cut))
    return result


def _ranked_as_before(
    result: ImpactsResult, impacts: Sequence[Impact], context: RunContext
) -> ImpactsResult:
    """Keep a column that the user chose. Otherwise take the one that tells most."""
    earlier = context.earlier
    if earlier and earlier.result.is_chosen and earlier.result.ranked_by in result.columns:
        return replace(result, ranked_by=earlier.result.ranked_by, is_chosen=True)
    key = most_telling(result, impacts)
    if (
        key == "way_round_m"
        and "cut_off" in result.columns
        and context.scenario.active(Role.CLOSED)
    ):
        key = "cut_off"  # a bridge that nobody can reach has no way round, and matters least
    return replace(result, ranked_by=key)
