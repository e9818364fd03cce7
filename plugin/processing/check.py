"""`holecut:check`: what in a road layer will mislead."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingOutputNumber, QgsProcessingOutputString

from ..common.i18n import tr
from ..results import tables
from . import parameters
from .call import Call
from .on_roads import READ, RoadsAlgorithm, advice_text


class Check(RoadsAlgorithm):
    def name(self) -> str:
        return "check"

    def displayName(self) -> str:
        return tr("Check a road layer")

    def paragraphs(self) -> list[str]:
        return [
            tr("Shows what in a road layer will mislead, and the setting that mends it."),
            tr(
                "Separate pieces have no route between them. A near miss is a dead end within a "
                "few metres of a road that it does not join. A crossing without a junction is "
                "taken for a bridge or a tunnel."
            ),
            tr("Use the same settings here as for solving."),
        ]

    def initAlgorithm(self, configuration: Any = None) -> None:
        results = [
            parameters.sink("PIECES", tr("Separate pieces"), parameters.LINES),
            parameters.sink("NEAR_MISSES", tr("Near misses"), parameters.LINES),
            parameters.sink("CROSSINGS", tr("Crossings without a junction"), parameters.POINTS),
        ]
        outputs = [
            QgsProcessingOutputNumber("PIECE_COUNT", tr("Number of pieces")),
            QgsProcessingOutputNumber("NEAR_MISS_COUNT", tr("Number of near misses")),
            QgsProcessingOutputNumber("CROSSING_COUNT", tr("Number of crossings")),
            QgsProcessingOutputString("ADVICE", tr("Settings to try")),
        ]
        self.declare(parameters.road_settings(), results, outputs)

    def work(self, call: Call) -> dict[str, Any]:
        roads = self.roads(call)
        found = roads.check(call.progress(READ, 1))
        advice = [advice_text(item, roads.settings) for item in found.advice]
        call.warn(*roads.warnings)
        call.say(found.summary, *advice)
        return {
            "PIECES": call.write("PIECES", tables.pieces(found, roads.crs)),
            "NEAR_MISSES": call.write("NEAR_MISSES", tables.near_misses(found, roads.crs)),
            "CROSSINGS": call.write("CROSSINGS", tables.crossings(found, roads.crs)),
            "PIECE_COUNT": len(found.pieces),
            "NEAR_MISS_COUNT": len(found.near_misses),
            "CROSSING_COUNT": len(found.crossings),
            "ADVICE": "\n".join(advice),
        }
