"""`holecut:solve`: the hole cut and the hole-disjoint paths."""

from __future__ import annotations

from typing import Any

from ..answer import answer
from ..common.i18n import tr
from ..figure import result_figure
from ..results import tables
from . import parameters
from .call import Call
from .on_roads import READ, RoadsAlgorithm, numbers_of, question_parameters, report
from .reading import road_layer


class Solve(RoadsAlgorithm):
    def name(self) -> str:
        return "solve"

    def displayName(self) -> str:
        return tr("Find the cut and the routes")

    def paragraphs(self) -> list[str]:
        return [
            tr("Finds how few disasters of a given radius cut the target off from the source."),
            tr(
                "A disaster, or hole, destroys every road that it touches. It can strike anywhere "
                "but on protected ground: near the source, near the target, and at the protected "
                "places. All lengths are metres on the ground, whatever the layer's CRS."
            ),
            tr(
                "The holes are a smallest set that cuts every route (the min-cut). The paths are "
                "a largest set of routes of which no hole hits two (the max-flow). Both numbers "
                "are 0 if there is no route, and empty if no holes can cut."
            ),
            tr(
                "Overpasses can leave an answer unproven. Its paths and holes are still real, and "
                "the true numbers lie between the two given. More time for a proof may close the "
                "gap."
            ),
        ]

    def initAlgorithm(self, configuration: Any = None) -> None:
        results = [
            parameters.sink("PATHS", tr("Paths"), parameters.LINES),
            parameters.sink("HOLES", tr("Holes"), parameters.POLYGONS),
            parameters.figure(tr("A map of the result, as PNG, PDF or SVG.")),
        ]
        self.declare(question_parameters(), results, parameters.numbers())

    def work(self, call: Call) -> dict[str, Any]:
        found = answer(*self.question(call), call.progress(READ, 1))
        report(call, found)
        return {
            "PATHS": call.write("PATHS", tables.paths(found)),
            "HOLES": call.write("HOLES", tables.holes(found)),
            "FIGURE": call.draw(lambda: result_figure(found, road_layer(call))),
            **numbers_of(found),
        }
