"""`sweep`: flow and cut over a range of disaster radii."""

from __future__ import annotations

import math
from typing import Any

from ... import solver
from ...solver.internal import safe_by_hazard
from ..common import lengths
from ..common.i18n import tr
from ..figure import Chart, Figure, Pen, Series
from ..layers import Look
from ..model.scenario import Scenario
from ..model.setting import RADIUS, Kind, Setting
from . import sentences
from .analysis import EVERYTHING, Analysis, Finding, Output, bounded, unbounded
from .describing import explain_no_route, is_false_comfort
from .inquiry import Inquiry
from .scene import NUMBERS


class DisasterSizes(Analysis):
    name = "sweep"
    title = tr("Sweep the disaster radius")
    asks = tr("How large a disaster?")
    about = (
        tr("Shows how large a disaster must be for fewer of them to cut the target off."),
        tr(
            "The table gives flow and cut for evenly spaced hole radii, and on both sides of "
            "each radius at which the cut drops. Those are found by bisection. The figure is "
            "a step chart."
        ),
        tr("The protection radius must be larger than the largest hole radius."),
    )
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
    figure_help = tr("A step chart, as PNG, PDF or SVG.")

    def proposed(self, scenario: Scenario) -> dict[str, Any]:
        largest = 0.9 * scenario.protection_radius * scenario.hole_radius / scenario.hole_reach
        return {"smallest": round(largest / 18, 1), "largest": round(largest, 1)}

    def run(self, inquiry: Inquiry) -> Finding:
        asked = inquiry.question.values
        stage = inquiry.progress.part(0, 0.95)
        network, source, target, _ = inquiry.query
        found = solver.sweep(network, source, target, **asked, **inquiry.terms, progress=stage)
        if found.rows[0].min_cut == 0:
            explain_no_route(inquiry)
        elif math.isinf(found.rows[0].max_flow):
            _explain_safety(inquiry, found.rows[0].hole_radius)
        dropped = {drop.after.hole_radius for drop in found.drops}
        rows = (
            (None, (float(radius), bounded(flow), bounded(cut), bool(proven), radius in dropped))
            for radius, flow, cut, proven in found.rows
        )
        columns = {"radius_m": float, **NUMBERS, "drop": bool}
        title = self.outputs[0].title
        return inquiry.finding(
            inquiry.table(Look.PLAIN, "NoGeometry", columns, rows, "sweep", title)
        )

    def sentence(self, finding: Finding) -> str:
        radii, _, cuts, proven, drops = _columns(finding)
        changes = [row for row in range(1, len(cuts)) if cuts[row] != cuts[row - 1]]
        text = tr("The cut is {cut} for every radius from {smallest} to {largest}.")
        if changes:
            text = tr("The cut is {cut} at a radius of {smallest}.")
        smallest, largest = lengths.given(radii[0]), lengths.given(radii[-1])
        parts = [text.format(cut=sentences.count(cuts[0]), smallest=smallest, largest=largest)]
        if changes:
            step = tr("to {cut} at {radius}")
            steps = tr(", then ").join(
                step.format(cut=sentences.count(cuts[row]), radius=lengths.given(radii[row]))
                for row in changes
            )
            only_drops = all(drops[row] for row in changes)
            text = tr("It drops {steps}.") if only_drops else tr("It goes {steps}.")
            parts.append(text.format(steps=steps))
        if not all(proven):
            parts.append(tr("Some of these cuts are not proven: fewer disasters may suffice."))
        return " ".join(parts)

    def figure(self, finding: Finding) -> Figure:
        radii, flows, cuts, proven, drops = _columns(finding)
        series = [
            Series(tr("Disasters needed to cut the target off (min-cut)"), radii, cuts, Pen.BROAD),
            Series(tr("Routes of which no disaster hits two (max-flow)"), radii, flows, Pen.DASHED),
        ]
        if unproven := [
            point for point, is_proven in zip(zip(radii, cuts), proven) if not is_proven
        ]:
            x, y = zip(*unproven)
            series.append(
                Series(tr("Not proven: the truth lies between the lines"), x, y, Pen.RINGS)
            )
        corners = zip(radii[1:], cuts, drops[1:])
        marks = tuple((at, cut, lengths.given(at)) for at, cut, is_drop in corners if is_drop)
        return sentences.figure_of(
            finding,
            self.outputs[0].title,
            *(text for text in finding.warnings if "∞" in text),
            sentences.conditions(finding),
            panels=(),
            chart=Chart(tr("Radius of a disaster"), tuple(series), marks),
        )


def _explain_safety(inquiry: Inquiry, radius: float) -> None:
    terms = {**inquiry.terms, "shorten": False, "progress": inquiry.progress.rest()}
    safe = solver.solve(*inquiry.query[:3], radius, **terms)
    if is_false_comfort(inquiry, safe, inquiry.target, radius):
        text = tr(
            "Where the cut is ∞, that is because the protection round the two ends overlaps. "
            "A protection radius below {radius} tests the roads between them."
        )
        half_way = lengths.measured(math.dist(safe.source, safe.target) / 2)
        inquiry.warn(text.format(radius=half_way))
    elif safe_by_hazard(safe):
        text = tr("Where the cut is ∞, it is the hazard map that keeps one route safe.")
        inquiry.warn(text)


def _columns(finding: Finding) -> tuple[tuple[Any, ...], ...]:
    """A drop is at the first radius known to have a lower cut than the one before."""
    radii, flows, cuts, proven, drops = zip(*(values for _, values in finding.content[0].rows))
    return radii, tuple(map(unbounded, flows)), tuple(map(unbounded, cuts)), proven, drops
