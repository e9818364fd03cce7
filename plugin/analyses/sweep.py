"""`sweep`: flow and cut over a range of disaster radii."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from qgis.core import QgsRectangle

from ... import solver
from ...solver.internal import safe_by_hazard
from ..common import lengths
from ..common.i18n import tr
from ..common.notes import Measured, Note, warning
from ..common.sheet import Holds, Sheet
from ..figure import Chart, Figure, Pen, Series
from ..layers import styles
from ..model.scenario import Scenario
from ..model.setting import RADIUS, Kind, Setting
from .core import figures, sentences
from .core.analysis import EVERYTHING, Analysis, Finding, Output
from .core.context import RunContext
from .core.listing import Entry
from .core.result import Bounds, Result, bounded, count_text, unbounded
from .core.scenario_tables import BOUND_COLUMNS
from .cut.extremes import explain_no_route, is_false_comfort


class Step(NamedTuple):
    """One row of the table. A flow or a cut is None if nothing can cut."""

    radius: float
    max_flow: int | None
    min_cut: int | None
    proven: bool
    is_drop: bool  # it is the first radius known to have a lower cut than the one before


@dataclass(frozen=True)
class SweepResult(Result):
    steps: Sequence[Step]

    @property
    def changes(self) -> list[Step]:
        """The steps whose cut differs from the one before."""
        pairs = zip(self.steps, self.steps[1:])
        return [step for last, step in pairs if step.min_cut != last.min_cut]

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> SweepResult:
        return cls([Step(*step) for step in stored["steps"]])


class Sweep(Analysis[SweepResult]):
    name = "sweep"
    title = tr("Sweep the disaster radius")
    asks = tr("How large a disaster?")
    follows = ("solve",)
    button = tr("Other radii")
    about = (
        tr("Shows how large a disaster must be for fewer of them to cut the target off."),
        tr(
            "The table gives flow and cut for evenly spaced hole radii, and on both sides of "
            "each radius at which the cut drops. Those are found by bisection. The figure is "
            "a step chart."
        ),
        tr("The protection radius must be larger than the largest hole radius."),
    )
    result_type = SweepResult
    inputs = (
        Setting(
            "smallest",
            Kind.LENGTH,
            tr("Smallest radius"),
            tr("Of a disaster. Above 0."),
            default=100.0,
            limits=RADIUS,
            parameter="MIN_RADIUS",
        ),
        Setting(
            "largest",
            Kind.LENGTH,
            tr("Largest radius"),
            tr("Of a disaster. Smaller than the protection radius."),
            default=1000.0,
            limits=RADIUS,
            parameter="MAX_RADIUS",
        ),
        Setting(
            "precision",
            Kind.LENGTH,
            tr("Precision"),
            tr("How closely each drop is found. 0.5% of its radius, if not set."),
            limits=RADIUS,
            parameter="PRECISION",
            is_advanced=True,
        ),
    )
    rising = ("smallest", "largest", "protection_radius")
    depends = EVERYTHING - {"hole_radius"}
    outputs = (Output("OUTPUT", tr("Cut by size of disaster"), "table", "sweep"),)
    needs_radius = True
    figure_help = tr("A step chart, as PNG, PDF or SVG.")

    def proposed(self, scenario: Scenario) -> dict[str, Any]:
        largest = 0.9 * scenario.protection_radius * scenario.hole_radius / scenario.hole_reach
        return {"smallest": round(largest / 18, 1), "largest": round(largest, 1)}

    def run(self, context: RunContext) -> Finding[SweepResult]:
        problem, stage = context.problem, context.progress.part(0, 0.95)
        options = {**context.question.values, **problem.options, "progress": stage}
        found = solver.sweep(problem.network, problem.source, problem.target, **options)
        if found.rows[0].min_cut == 0:
            explain_no_route(context)
        elif math.isinf(found.rows[0].max_flow):
            _explain_safety(context, found.rows[0].hole_radius)
        dropped = {drop.after.hole_radius for drop in found.drops}
        steps = [
            Step(float(radius), bounded(flow), bounded(cut), bool(proven), radius in dropped)
            for radius, flow, cut, proven in found.rows
        ]
        columns, title = {"radius_m": float, **BOUND_COLUMNS, "drop": bool}, self.outputs[0].title
        rows = ((None, step) for step in steps)
        table = context.draw.table(styles.PLAIN, "NoGeometry", columns, rows, "sweep", title)
        return context.finding(SweepResult(steps), table)

    def sentence(self, finding: Finding[SweepResult]) -> str:
        steps, changes = finding.result.steps, finding.result.changes
        smallest, largest = lengths.given(steps[0].radius), lengths.given(steps[-1].radius)
        if not changes:
            text = tr("It takes {count} to cut the target off at any radius from {low} to {high}.")
        else:
            largest = lengths.given(changes[-1].radius)
            text = tr(
                "It takes {count} to cut the target off at {low} radius, and {last} at {high}."
            )
        counts = {"count": _disasters(finding, steps[0]), "last": _cut(steps[-1])}
        return text.format(low=smallest, high=largest, **counts)

    def sheet(self, finding: Finding[SweepResult]) -> Sheet:
        columns = (
            (tr("Radius"), Holds.SHORT_LENGTH),
            (tr("Disasters needed"), Holds.WHOLE),
            (tr("Separate routes"), Holds.WHOLE),
            (tr("Proven"), Holds.TEXT),
        )
        rows = (
            (step.radius, unbounded(step.min_cut), unbounded(step.max_flow), step.proven)
            for step in finding.result.steps
        )
        return Sheet.of(columns, rows)

    def totals(self, finding: Finding[SweepResult]) -> Sheet:
        ends, text = (finding.result.steps[0], finding.result.steps[-1]), tr("Needed at {radius}")
        columns = [(text.format(radius=lengths.given(it.radius)), Holds.WHOLE) for it in ends]
        cuts = (Bounds(unbounded(it.max_flow), unbounded(it.min_cut), it.proven) for it in ends)
        return Sheet.of(columns, [[it.min_cut if it.proven else it.cut_text for it in cuts]])

    def entries(self, finding: Finding[SweepResult]) -> list[Entry]:
        result, text = finding.result, tr("Disasters needed: {count}")
        return [
            Entry(lengths.given(step.radius), text.format(count=_cut(step)), "", QgsRectangle())
            for step in (result.steps[0], *result.changes)
        ]

    def notes(self, finding: Finding[SweepResult]) -> Iterator[Note]:
        if not all(step.proven for step in finding.result.steps):
            text = tr("Some of these cuts are not proven: fewer disasters may suffice.")
            yield warning("not_proven", text)

    def figure(self, finding: Finding[SweepResult]) -> Figure:
        chart = _chart(finding.result.steps)
        return figures.figure_of(
            finding, self.outputs[0].title, panels=(), chart=chart, top_rows=25
        )


def _cut(step: Step) -> str:
    return count_text(unbounded(step.min_cut))


def _disasters(finding: Finding[SweepResult], step: Step) -> str:
    return sentences.counted(finding.scenario, step.min_cut or 0, _cut(step))


def _chart(steps: Sequence[Step]) -> Chart:
    radii = tuple(step.radius for step in steps)
    flows = tuple(unbounded(step.max_flow) for step in steps)
    cuts = tuple(unbounded(step.min_cut) for step in steps)
    series = [
        Series(tr("Disasters needed to cut the target off (min-cut)"), radii, cuts, Pen.BROAD),
        Series(tr("Routes of which no disaster hits two (max-flow)"), radii, flows, Pen.DASHED),
    ]
    if unproven := [(step.radius, cut) for step, cut in zip(steps, cuts) if not step.proven]:
        x, y = zip(*unproven)
        series.append(Series(tr("Not proven: the truth lies between the lines"), x, y, Pen.RINGS))
    drops = ((step.radius, before) for before, step in zip(cuts, steps[1:]) if step.is_drop)
    marks = tuple((radius, cut, lengths.given(radius)) for radius, cut in drops)
    return Chart(tr("Radius of a disaster"), tuple(series), marks)


def _explain_safety(context: RunContext, radius: float) -> None:
    problem = context.problem
    options = {**problem.options, "shorten": False, "progress": context.progress.rest()}
    safe = solver.solve(*problem.arguments[:3], radius, **options)
    if is_false_comfort(context, safe, (problem.source, problem.target), radius):
        text = tr(
            "Where the cut is ∞, that is because the protection round the two ends overlaps. "
            "A protection radius below {radius} tests the roads between them."
        )
        half_way = Measured(math.dist(safe.source, safe.target) / 2)
        context.notes.append(warning("ends_overlap", text, radius=half_way))
    elif safe_by_hazard(safe):
        text = tr("Where the cut is ∞, it is the hazard map that keeps one route safe.")
        context.notes.append(warning("safe_by_hazard", text))
