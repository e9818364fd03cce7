"""The declaration of `isolation`, its run, its list and its figure."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
from qgis.core import QgsGeometry, QgsPoint, QgsRectangle

from .... import solver
from ....solver.internal import decide_places, limits, struck_by
from ...common.i18n import tr
from ...common.notes import MOST_NAMES, Note, few
from ...common.sheet import Holds, Sheet
from ...figure import Figure, Panel
from ...layers import Table, palette, styles
from ...layers.table import extent_of
from ...model.scenario import OF_PEOPLE, WORKS, Role
from ...model.setting import Kind, Setting
from ..closures import with_closures
from ..core import figures, quantities
from ..core.analysis import EVERYTHING, Analysis, Finding, Output, Question, Score
from ..core.context import RunContext
from ..core.listing import Action, Entry, extents
from ..core.places import PLACES, WEIGHT
from ..core.population import Population
from ..core.scenario_tables import scenario_tables
from ..core.within import WITHIN, counted_area_tables
from . import counting, data_edge, on_paper, second_ways, tables, words
from .data_edge import EDGE_APART, Pockets
from .naming import PocketNames, pocket_names
from .result import IsolationResult
from .styles import PLACES_AT_RISK, RANKED_HOLES, ROADS_AT_RISK

_MOST_DOTS = 500

MIN_LOSS = Setting(
    "min_loss",
    Kind.NUMBER,
    tr("Smallest pocket"),
    tr("The list ends when a further pocket would add fewer people, homes or metres of road."),
    default=0.0,
    parameter="MIN_LOSS",
    is_advanced=True,
)


class Isolation(Analysis[IsolationResult]):
    name = "isolation"
    title = tr("Find the worst single disaster")
    asks = tr("Who can one disaster cut off?")
    cause = tr("One disaster")
    about: tuple[str, ...] = (
        tr("Finds the disasters that cut the most people off from the target, each on its own."),
        tr(
            "Give hospitals, or any way out of town, as the target. A place is cut off if it "
            "could reach the target before the disaster, and cannot after. Those whom one "
            "disaster cuts off are its pocket."
        ),
        tr(
            "Every position of a disaster is searched, so the first is proven to be the worst. "
            "Each later one is the worst for those whom no earlier one cuts off."
        ),
    )
    result_type = IsolationResult
    inputs: tuple[Setting, ...] = (
        PLACES,
        WEIGHT,
        WITHIN,
        Setting(
            "count",
            Kind.COUNT,
            tr("Disasters to list"),
            tr("How many of the worst are listed. 0 lists all, down to the smallest pocket."),
            default=5,
            limits=(0, limits.MAX_RANKED_HOLES),
            parameter="COUNT",
            is_advanced=True,
        ),
        MIN_LOSS,
        EDGE_APART,
    )
    depends = EVERYTHING.union(OF_PEOPLE) - {Role.SOURCE}
    outputs: tuple[Output, ...] = (
        Output("HOLES", tr("Worst disasters"), "polygon", RANKED_HOLES.key),
        Output("ROADS", tr("Roads that one disaster can cut off"), "line", ROADS_AT_RISK.key),
        Output("OUTPUT", tr("Places, with who can be cut off"), "any", PLACES_AT_RISK.key),
        second_ways.OUTPUT,
        Output("WORST", tr("The number that the worst disaster cuts off"), float),
        Output("CEILING", tr("No disaster cuts off more than this"), float),
        Output("PROVEN", tr("The worst is proven to be the worst"), bool),
        Output("COMPLETE", tr("It is proven that no pocket is missing from the list"), bool),
        Output("AT_RISK", tr("The number at risk"), float),
        Output("UNDECIDED", tr("The number for which time ran out"), float),
        Output("STRUCK", tr("The number that the listed disasters strike directly"), float),
        Output("NO_ROUTE", tr("The number with no route even now"), float),
        Output("TOTAL", tr("The number in all places"), float),
    )
    needs_radius = True
    is_about_total = False  # its sentence gives the sum of the pockets, not the worst
    figure_help = tr("A map of the roads at risk and the worst disasters, as PNG, PDF or SVG.")

    def parts(self, question: Question) -> frozenset[str | Role]:
        return super().parts(question) - counting.idle_protection(question.scenario)

    def fixed(self, question: Question) -> dict[str, Any]:
        return counting.fixed_protection(question.scenario)

    def before_run(self, question: Question) -> str:
        if not question[PLACES.name]:
            return tr("To count people, choose Places. Then Run.")
        return tr("Check the radius, and press Run.")

    def run(self, context: RunContext) -> Finding[IsolationResult]:
        return self.answer(context, has_links=True)

    def answer(self, context: RunContext, has_links: bool) -> Finding[IsolationResult]:
        """A plan, which has works of its own, needs no second ways out."""
        population, count = counting.counted(context), context.question.values.get("count") or None
        stage = context.progress.part(0.1, 0.85 if context.scenario.count_near else 0.45)
        pockets = data_edge.search(
            context, population, count, context.question[MIN_LOSS.name], stage
        )
        found = pockets.found
        decide_places(
            found, context.progress.rest().part(0, 0.1 if context.scenario.count_near else 0.8)
        )
        population.warn_of_far_points(context, found.places)
        counting.warn_of_wide_protection(context, found.places, found.weights)
        counting.warn_of_grazed_points(context, population, found, pockets.ranked)
        names = list(pocket_names(context, population, found))
        content = [*tables.tables(context, population, pockets, names), *scenario_tables(context)]
        content += counted_area_tables(context)
        if has_links:
            content.append(
                second_ways.table(context, pockets, context.progress.rest().part(0, 0.8))
            )
        finding = context.finding(_result(context, population, pockets, names), *content)
        return with_closures(finding, context, population, PLACES_AT_RISK.key, has_state=True)

    def sentence(self, finding: Finding[IsolationResult]) -> str:
        return words.sentence(finding)

    def notes(self, finding: Finding[IsolationResult]) -> Iterable[Note]:
        return [*words.of_the_worst(finding), *self._further_notes(finding)]

    def _further_notes(self, finding: Finding[IsolationResult]) -> Iterator[Note]:
        yield from data_edge.notes(finding.result, self.is_about_total)
        yield from words.how_counted(finding)
        yield from second_ways.notes(finding)

    def actions(self, finding: Finding[IsolationResult]) -> list[Action]:
        return [*second_ways.actions(finding), *data_edge.actions(finding, self.is_about_total)]

    def is_all_clear(self, finding: Finding[IsolationResult]) -> bool:
        return not (finding.result.worst or finding.result.apart)

    def change(self, before: Finding[IsolationResult], after: Finding[IsolationResult]) -> str:
        first, second = (
            (each.question.values, each.scenario.without(Role.HAZARD, *WORKS).nameless())
            for each in (before, after)
        )
        return words.change(before.result, after.result) if first == second else ""

    def tables(self, finding: Finding[IsolationResult]) -> list[Table]:
        hidden = [styles.SELECTION, PLACES_AT_RISK] if finding.is_untested else [styles.SELECTION]
        shown = (table for table in super().tables(finding) if table.style not in hidden)
        out = set(finding.result.outside_rows)  # they would pass for safe
        if finding.result.inside is not None:  # beyond a town's boundary, they have no state
            states = finding.table(PLACES_AT_RISK.key).column("state")
            out.update(row for row, state in enumerate(states) if not state)
        inside = (_without(out, it) if out and it.style is PLACES_AT_RISK else it for it in shown)
        return [table for table in inside if table.rows]

    def figure(self, finding: Finding[IsolationResult]) -> Figure:
        kind = tr("Who one disaster can cut off")
        return figures.figure_of(
            finding,
            kind,
            words.what_each_does(finding.result),
            panels=(Panel(on_paper.tables(finding.result, finding.tables)),),
            table=lambda: on_paper.sheet(finding.result, self.sheet(finding)),
        )

    def title_of(self, mark: str) -> str:
        """Of a row."""
        return tr("Disaster {number}").format(number=mark)

    def entries(self, finding: Finding[IsolationResult]) -> list[Entry]:
        holes, entries = finding.table(RANKED_HOLES.key), []
        whom = [finding.table(name) for name in (tables.ITS_ROADS, tables.ITS_PLACES)]
        rows = zip(holes.column("label"), holes.column("roads"), extents(holes))
        links, is_at_edge = second_ways.lengths_by_rank(finding), holes.column("at_edge")
        for index, (label, roads, hole) in enumerate(islice(rows, tables.MOST_DESCRIBED)):
            shows = tuple(replace(t, rows=(t.rows[index],)) for t in whom if t.rows[index][0])
            box = extent_of([hole, *(table.extent() for table in shows)])
            entry = Entry.of_disaster(index + 1, roads, box)
            text = words.entry(finding.result, index, label, entry.text)
            if index + 1 in links:
                text = f"{text}. {second_ways.described(links[index + 1])}"
                shows += (second_ways.of_pocket(finding, index + 1),)
            elif is_at_edge[index]:
                text = tr("At the data's edge. {pocket}").format(pocket=text)
                entry = entry._replace(colour=palette.QUIET_INK)
            if holes.is_further and not is_at_edge[index]:
                entry = entry._replace(colour=palette.FURTHER)
            entries.append(
                entry._replace(
                    title=self.title_of(words.mark(finding.result, index)), text=text, shows=shows
                )
            )
        every = finding.table(PLACES_AT_RISK.key)
        if at_risk := sum(map(bool, every.column("at_risk"))):
            text = tr("{count:,} of {total:,} are at risk, wholly or in part")
            total = sum(map(bool, every.column("state"))) - finding.result.outside_count
            text = text.format(count=at_risk, total=total)
            entries.append(Entry(tr("All places"), text, "", QgsRectangle(), shows=(every,)))
        return entries

    def sheet(self, finding: Finding[IsolationResult]) -> Sheet:
        holes, unit = finding.table(RANKED_HOLES.key), finding.result.unit
        columns = (
            (tr("Rank"), Holds.WHOLE),
            (tr("Roads cut"), Holds.TEXT),
            words.loss_column(unit),
            (tr("Where"), Holds.TEXT),
            (tr("Proven"), Holds.TEXT),
            (tr("Second way out"), Holds.SHORT_LENGTH),
            (tr("At the data's edge"), Holds.TEXT),
        )
        roads = (
            few(names.split(", ")) if names else tr("unnamed roads")
            for names in holes.column("roads")
        )
        ranks, losses, proofs = map(holes.column, ("rank", "loss", "proven"))
        where = (words.where(finding.result, index) for index in range(len(ranks)))
        links = map(second_ways.lengths_by_rank(finding).get, ranks)
        marks = (each or None for each in holes.column("at_edge"))
        shown = (words.mark(finding.result, index) for index in range(len(ranks)))
        ranks = [int(each) if each.isdigit() else each for each in shown]
        return Sheet.of(columns, zip(ranks, roads, losses, where, proofs, links, marks))

    def in_brief(self, finding: Finding[IsolationResult], tables: Sequence[Table]) -> list[Table]:
        """Of ranked disasters, the worst alone. Second ways out would pass for its own works."""
        has_worst = bool(finding.result.worst)
        brief = []
        for table in tables:
            if table.style in (RANKED_HOLES, ROADS_AT_RISK):
                ranks = enumerate(table.column("rank"))
                brief.append(_without({n for n, it in ranks if it != 1 or not has_worst}, table))
            elif table.style not in (second_ways.SECOND_WAYS, PLACES_AT_RISK):
                brief.append(table)
        return [table for table in brief if table.rows]

    def score(self, finding: Finding[IsolationResult]) -> Score:
        result = finding.result
        return Score(result.worst, result.proven, result.unit, result.no_route)

    def totals(self, finding: Finding[IsolationResult]) -> Sheet:
        result, titles = finding.result, (tr("Worst pocket"), tr("At risk"), tr("No route"))
        columns = [quantities.column(title, result.unit) for title in titles]
        return Sheet.of(columns, [(result.worst, result.at_risk, result.no_route or None)])


ISOLATION = Isolation()


def _without(rows: set[int], table: Table) -> Table:
    return replace(table, rows=tuple(it for row, it in enumerate(table.rows) if row not in rows))


def _result(
    context: RunContext, population: Population, pockets: Pockets, names: list[PocketNames]
) -> IsolationResult:
    found = pockets.found

    def number_at(locations: np.ndarray) -> float:
        return float(found.weights[locations].sum())

    own_names = population.records.names if population.records else []
    return IsolationResult(
        unit=population.unit,
        worst=float(found.losses[: pockets.ranked][:1].sum()),
        ceiling=float(found.ceiling),
        proven=bool(found.proven),
        at_risk=number_at(tables.is_at_risk(found) & ~pockets.is_apart),
        undecided=number_at(found.undecided),
        struck=number_at(found.struck),
        no_route=number_at(found.no_route),
        total=float(found.weights.sum()),
        roads=[each.roads[:MOST_NAMES] for each in names],
        streets=[each.street for each in names],
        places=[
            population.names_at(locations) for locations in found.cut_off[: tables.MOST_DESCRIBED]
        ],
        with_struck=[number_at(np.append(*both)) for both in zip(found.cut_off, struck_by(found))],
        complete=bool(found.complete),
        point_count=population.given_points,
        has_names=any(own_names[:_MOST_DOTS]),
        is_spread=population.is_spread,
        spares_motorways=population.spares_motorways,
        at_edge=bool(pockets.is_at_edge.any()),
        apart=found.losses[pockets.ranked :].tolist(),
        **_inside_boundary(context, population, found),
    )


def _inside_boundary(
    context: RunContext, population: Population, found: solver.Isolation
) -> dict[str, Any]:
    area = context.problem.boundary(context.scenario.inset)
    if area.isEmpty():
        return {}
    engine = QgsGeometry.createGeometryEngine(area.constGet())
    engine.prepareGeometry()
    is_inside = np.array([engine.contains(QgsPoint(*at)) for at in found.places.tolist()], bool)
    is_inside |= found.no_route
    is_counted = population.sizes_at(np.ones_like(is_inside)) > 0
    rows = np.flatnonzero(is_counted & (population.sizes_at(is_inside) == 0))
    return {
        "inside": float(found.weights[is_inside].sum()),
        "outside_count": len(rows),
        "outside_rows": rows.tolist(),
    }
