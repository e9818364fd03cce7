"""`check`: what in a road layer will mislead."""

from __future__ import annotations

from dataclasses import fields

from ..common.i18n import tr
from ..layers import Look, Table
from ..road_layer import Roads, RoadSettings, check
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
        survey = check(inquiry.roads, inquiry.progress)
        for advice in survey.advice:
            inquiry.advise(advice)
        sizes = {"piece": int, "length_m": float, "segments": int}
        return inquiry.finding(
            inquiry.table(Look.NEAR_MISSES, "LineString", {"gap_m": float}, survey.near_misses),
            inquiry.table(Look.CROSSINGS, "Point", {"crossing": int}, survey.crossings),
            inquiry.table(Look.PIECES, "MultiLineString", sizes, survey.pieces),
            left_out(inquiry.roads),
            numbers={
                "PIECE_COUNT": len(survey.pieces),
                "NEAR_MISS_COUNT": len(survey.near_misses),
                "CROSSING_COUNT": len(survey.crossings),
                "ADVICE": "\n".join(remedy.for_scripts() for remedy in inquiry.remedies),
                "summary": survey.summary,
            },
        )

    def sentence(self, finding: Finding) -> str:
        return finding.numbers["summary"]


def left_out(roads: Roads) -> Table:
    columns = {"reason": str, "lines": int}
    return Table.of(Look.LEFT_OUT, "MultiLineString", roads.crs, columns, roads.left_out())
