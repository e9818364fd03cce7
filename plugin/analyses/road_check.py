"""`check`: what in a road layer will mislead."""

from __future__ import annotations

from dataclasses import fields

from ..common.i18n import tr
from ..layers import Look
from ..road_layer import RoadSettings
from .analysis import Analysis, Finding, Output
from .inquiry import Inquiry


class RoadCheck(Analysis):
    name = "check"
    title = tr("Check a road layer")
    asks = tr("What in the roads will mislead?")
    about = (
        tr("Shows what in a road layer will mislead, and the setting that mends it."),
        tr(
            "Separate pieces have no route between them. A near miss is a dead end within a "
            "few metres of a road that it does not join. A crossing without a junction is "
            "taken for a bridge or a tunnel. The lines that were left out come with the reason."
        ),
        tr("Use the same settings here as for solving."),
    )
    depends = frozenset(each.name for each in fields(RoadSettings))
    outputs = (
        Output("PIECES", tr("Separate pieces"), "line", Look.PIECES.value),
        Output("NEAR_MISSES", tr("Near misses"), "line", Look.NEAR_MISSES.value),
        Output("CROSSINGS", tr("Crossings without a junction"), "point", Look.CROSSINGS.value),
        Output("LEFT_OUT", tr("Lines left out"), "line", Look.LEFT_OUT.value),
        Output("PIECE_COUNT", tr("Number of pieces"), int),
        Output("NEAR_MISS_COUNT", tr("Number of near misses"), int),
        Output("CROSSING_COUNT", tr("Number of crossings"), int),
        Output("ADVICE", tr("Settings to try"), str),
    )

    def run(self, inquiry: Inquiry) -> Finding:
        check = inquiry.roads.check(inquiry.progress)
        for advice in check.advice:
            inquiry.advise(advice)
        pieces = ((p.geometry, (int(p.rank), p.length, int(p.segments))) for p in check.pieces)
        misses = ((miss.geometry, (float(miss.gap),)) for miss in check.near_misses)
        crossings = ((point, (number,)) for number, point in enumerate(check.crossings, 1))
        left_out = ((out.geometry, (out.reason, out.count)) for out in inquiry.roads.left_out())
        sizes = {"piece": int, "length_m": float, "segments": int}
        return inquiry.finding(
            inquiry.table(Look.NEAR_MISSES, "LineString", {"gap_m": float}, misses),
            inquiry.table(Look.CROSSINGS, "Point", {"crossing": int}, crossings),
            inquiry.table(Look.PIECES, "MultiLineString", sizes, pieces),
            inquiry.table(
                Look.LEFT_OUT, "MultiLineString", {"reason": str, "lines": int}, left_out
            ),
            numbers={
                "PIECE_COUNT": len(check.pieces),
                "NEAR_MISS_COUNT": len(check.near_misses),
                "CROSSING_COUNT": len(check.crossings),
                "ADVICE": "\n".join(remedy.for_scripts() for remedy in inquiry.remedies),
                "summary": check.summary,
            },
        )

    def sentence(self, finding: Finding) -> str:
        return finding.numbers["summary"]
