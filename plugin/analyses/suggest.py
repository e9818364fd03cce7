"""`suggest`: where protective disks raise the cut most."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ... import solver
from ...solver.internal import limits
from ..common import lengths
from ..common.i18n import tr, trn
from ..common.notes import Note, remark, warning
from ..common.sheet import Holds, Sheet
from ..figure import Figure
from ..layers import Style, Table, palette
from ..layers.shared_symbols import (
    name_labels,
    proposed_area,
)
from ..layers.symbols import (
    Rule,
    Symbology,
    dot,
    marker,
    numbered,
)
from ..model.scenario import Scenario
from ..model.setting import RADIUS, Kind, Setting
from .core import figures
from .core.analysis import Analysis, Finding, Output
from .core.comparison_figure import what_if_figure
from .core.context import RunContext
from .core.listing import Action
from .core.result import Bounds, bounded, unbounded
from .cut import BOUND_OUTPUTS, SOLVE, described


def _suggested(table: Table, beside: bool) -> Symbology:
    colour = palette.SUGGESTION
    name = numbered(tr("Suggestion {number}"), "rank")
    symbol = proposed_area() if table.dimension else marker(dot("diamond", 4.5, colour))
    rule = Rule(tr("Suggested protection"), symbol)
    return Symbology([rule], name_labels(table, colour, name))


# Both read the field rank.
SUGGESTED_CENTRES = Style("suggested_centres", tr("Suggested places to protect"), 10, _suggested)
SUGGESTED_DISKS = Style("suggested_disks", tr("Suggested protection"), 150, _suggested)


class SuggestedProtection(Analysis[Bounds]):
    name = "suggest"
    title = tr("Suggest protection")
    asks = tr("What should be protected?")
    follows = ("plan",)
    button = tr("Suggest places to protect")
    about = (
        tr("Places protective disks where they raise the cut most."),
        tr(
            "The result is the disks' centres, best first, each with the cut that it and "
            "those before it reach. Every gain is verified by a real solve. The numbers given "
            "back are those with all the disks in place."
        ),
        tr(
            "This is a suggestion, not an optimum. If no gain is found, the layer is empty "
            "and the log says so. A disk keeps roads safe only within its radius less the "
            "hole's, so make it well larger than the hole."
        ),
    )
    result_type = Bounds  # with all the disks in place
    inputs = (
        Setting(
            "count",
            Kind.COUNT,
            tr("Disks, at most"),
            tr("Fewer are placed if more gain nothing."),
            default=1,
            limits=(1, limits.MAX_SUGGESTIONS),
            parameter="COUNT",
        ),
        Setting(
            "radius",
            Kind.LENGTH,
            tr("Radius of each"),
            tr("Of each new disk."),
            default=1000.0,
            limits=RADIUS,
            parameter="RADIUS",
        ),
    )
    outputs = (
        Output("PROTECTION", tr("Suggested protection"), "point", SUGGESTED_CENTRES.key),
        *BOUND_OUTPUTS,
    )
    needs_radius = True
    figure_help = tr("Maps of before and after, as PNG, PDF or SVG.")

    def proposed(self, scenario: Scenario) -> dict[str, Any]:
        return {"radius": round(2 * scenario.hole_reach, 1)}

    def run(self, context: RunContext) -> Finding[Bounds]:
        count, radius = context.question["count"], float(context.question["radius"])
        problem, draw, stage = context.problem, context.draw, context.progress.part(0, 0.95)
        found = solver.suggest(
            *problem.arguments, **problem.options, count=count, radius=radius, progress=stage
        )
        ranked = [
            (centre, (rank, radius, bounded(cut)))
            for rank, (centre, cut) in enumerate(zip(found.centres, found.cuts), 1)
        ]
        name = tr("Suggestion {rank}")
        disks = [draw.disk(at, radius, name.format(rank=rank)) for at, (rank, *_) in ranked]
        cuts = [described(context, found.before)]
        if disks:
            cuts.append(described(context, found.after, *disks, earlier=cuts[0]))
        columns, after = {"rank": int, "radius_m": float, "min_cut": int}, cuts[-1].result
        outlines = ((draw.outline(centre, radius), values) for centre, values in ranked)
        centres = ((draw.point(centre), values) for centre, values in ranked)
        return context.finding(
            Bounds(after.max_flow, after.min_cut, after.proven),
            draw.table(SUGGESTED_DISKS, "Polygon", columns, outlines),
            draw.table(SUGGESTED_CENTRES, "Point", columns, centres),
            builds_on=tuple(cuts),
        )

    def sentence(self, finding: Finding[Bounds]) -> str:
        before, count = finding.builds_on[0], len(finding.content[0].rows)
        if before.result.min_cut == 0:
            return tr("No protection can help: no route joins the source to the target.")
        if math.isinf(before.result.min_cut):
            return before.sentence
        text = trn(
            "Protecting {count} place of {radius} radius raises the disasters needed {change}.",
            "Protecting {count} places of {radius} radius raises the disasters needed {change}.",
            count,
        )
        if not count:
            text = tr("No gain was found in protecting up to {most} of {radius} radius.")
        most, change = finding.question["count"], tr("from {old} to {new}")
        return text.format(
            count=count,
            most=trn("{count} place", "{count} places", most).format(count=most),
            radius=lengths.given(finding.question["radius"]),
            change=change.format(old=before.result.cut_text, new=finding.result.cut_text),
        )

    def notes(self, finding: Finding[Bounds]) -> Iterator[Note]:
        if finding.content[0].rows:
            yield remark("not_an_optimum", tr("This is a suggestion, not an optimum."))
        elif 0 < finding.result.min_cut < math.inf:
            yield warning("no_gain", tr("More places, or a larger radius, may gain."))

    def sheet(self, finding: Finding[Bounds]) -> Sheet:
        columns = (
            (tr("Suggestion"), Holds.WHOLE),
            (tr("Radius"), Holds.SHORT_LENGTH),
            (tr("Disasters needed"), Holds.WHOLE),
        )
        ranked = (values for _, values in finding.content[0].rows)
        return Sheet.of(columns, ((rank, radius, unbounded(cut)) for rank, radius, cut in ranked))

    def totals(self, finding: Finding[Bounds]) -> Sheet:
        return SOLVE.totals(finding.builds_on[-1])

    def tables(self, finding: Finding[Bounds]) -> list[Table]:
        return [each for each in super().tables(finding) if each.style is not SUGGESTED_CENTRES]

    def figure(self, finding: Finding[Bounds]) -> Figure:
        figure = figures.figure_of(finding, tr("Suggested protection"))
        if len(finding.builds_on) < 2:
            return figure
        name = tr("Suggested protection: before and after")
        pair = what_if_figure(*finding.builds_on)
        return replace(
            figure, others=[replace(pair, name=name, title=figure.title, lead=figure.lead)]
        )

    def actions(self, finding: Finding[Bounds]) -> list[Action]:
        disks = finding.added_in(finding.builds_on[-1])
        take = Action(tr("Add to this scenario"), lambda scenario: scenario.adding(*disks))
        return [take] if disks else []
