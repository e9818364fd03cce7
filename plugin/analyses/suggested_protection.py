"""`suggest`: where protective disks raise the cut most."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from ... import solver
from ...solver.internal import MAX_SUGGESTIONS
from ..common import lengths
from ..common.i18n import tr
from ..figure import Figure
from ..layers import Look, Table
from ..model.scenario import Scenario
from ..model.setting import RADIUS, Kind, Setting
from . import sentences
from .analysis import Analysis, Finding, Offer, Output, bounded
from .fewest_disasters import NUMBERS, SOLVE, comparison_figure, described
from .inquiry import Inquiry


class SuggestedProtection(Analysis):
    name = "suggest"
    title = tr("Suggest protection")
    asks = tr("What should be protected?")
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
    inputs = (
        Setting(
            "count",
            Kind.COUNT,
            tr("Disks, at most"),
            tr("Fewer are placed if more gain nothing."),
            default=1,
            limits=(1, MAX_SUGGESTIONS),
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
        Output("PROTECTION", tr("Suggested protection"), "point", Look.SUGGESTED_CENTRES.value),
        *NUMBERS,
    )
    figure_help = tr("Maps of before and after, as PNG, PDF or SVG.")

    def proposed(self, scenario: Scenario) -> dict[str, Any]:
        return {"radius": round(2 * scenario.hole_reach, 1)}

    def run(self, inquiry: Inquiry) -> Finding:
        count, radius = inquiry.question["count"], float(inquiry.question["radius"])
        stage = inquiry.progress.part(0, 0.95)
        found = solver.suggest(
            *inquiry.query, **inquiry.terms, count=count, radius=radius, progress=stage
        )
        ranked = [
            (centre, (rank, radius, bounded(cut)))
            for rank, (centre, cut) in enumerate(zip(found.centres, found.cuts), 1)
        ]
        name = tr("Suggestion {rank}")
        disks = [inquiry.disk(at, radius, name.format(rank=rank)) for at, (rank, *_) in ranked]
        cuts = [described(inquiry, found.before)]
        if disks:
            cuts.append(described(inquiry, found.after, *disks, earlier=cuts[0]))
        columns = {"rank": int, "radius_m": float, "min_cut": int}
        outlines = ((inquiry.outline(centre, radius), values) for centre, values in ranked)
        centres = ((inquiry.point(centre), values) for centre, values in ranked)
        return inquiry.finding(
            inquiry.table(Look.SUGGESTED_DISKS, "Polygon", columns, outlines),
            inquiry.table(Look.SUGGESTED_CENTRES, "Point", columns, centres),
            numbers=cuts[-1].numbers,
            cuts=tuple(cuts),
        )

    def sentence(self, finding: Finding) -> str:
        before, after, count = finding.cuts[0], finding.cuts[-1], len(finding.content[0].rows)
        if before.min_cut == 0:
            return tr("No protection can help: no route joins the source to the target.")
        if math.isinf(before.min_cut):
            return sentences.joined(tr("There is no cut to raise."), before.sentence)
        if not count:
            text = tr(
                "No way was found to raise the cut with disks of {radius} radius ({most} at most). "
                "Try more disks, or larger ones."
            )
        elif count == 1:
            text = tr("1 disk of {radius} radius raises the cut: {change}.")
        else:
            text = tr("{count} disks of {radius} radius raise the cut: {change}.")
        text = text.format(
            count=count,
            most=finding.question["count"],
            radius=lengths.given(finding.question["radius"]),
            change=f"{sentences.cut(before)} → {sentences.cut(after)}",
        )
        return sentences.joined(text, tr("This is a suggestion, not an optimum.") if count else "")

    def tables(self, finding: Finding) -> list[Table]:
        return [each for each in super().tables(finding) if each.look is not Look.SUGGESTED_CENTRES]

    def figure(self, finding: Finding) -> Figure:
        cuts = finding.cuts
        figure = comparison_figure(*cuts) if len(cuts) > 1 else SOLVE.figure(cuts[0])
        return replace(
            figure,
            kind=tr("Suggested protection"),
            title=sentences.title(self.asks, finding.scenario),
            notes=(finding.sentence, *figure.notes),
        )

    def offers(self, finding: Finding) -> list[Offer]:
        disks = finding.added_in(finding.cuts[-1])
        take = Offer(tr("Add to this scenario"), lambda scenario: scenario.adding(*disks))
        return [take] if disks else []
