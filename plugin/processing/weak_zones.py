"""`holecut:weakzones`: everywhere that a minimum cut can strike."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingOutputBoolean

from .. import sentences
from ..analyses import with_weak_zones
from ..common.i18n import tr
from ..figure import result_figure
from ..results import tables
from . import parameters
from .call import Call
from .on_roads import READ, RoadsAlgorithm, numbers_of, question_parameters, report
from .reading import road_layer


class WeakZones(RoadsAlgorithm):
    def name(self) -> str:
        return "weakzones"

    def displayName(self) -> str:
        return tr("Find weak zones")

    def paragraphs(self) -> list[str]:
        return [
            tr("Shows where a disaster can be part of some smallest cut."),
            tr(
                "A smallest cut is rarely the only one: protect its hole, and it slides up the "
                "road. The zones hold the centres of the holes of all smallest cuts, so they show "
                "the whole stretch that needs protecting."
            ),
            tr(
                "Each zone records the resolution that it is drawn to. If the cut is not proven "
                "or the time budget runs out, the result is marked as not complete."
            ),
        ]

    def initAlgorithm(self, configuration: Any = None) -> None:
        resolution = parameters.number(
            "RESOLUTION",
            tr("Resolution in metres"),
            tr("How finely the zones are drawn. It follows the hole radius, if not set."),
        )
        results = [
            parameters.sink("ZONES", tr("Weak zones"), parameters.POLYGONS),
            parameters.figure(tr("A map of the zones and one cut, as PNG, PDF or SVG.")),
        ]
        complete = QgsProcessingOutputBoolean("COMPLETE", tr("There are no further zones"))
        self.declare(question_parameters(resolution), results, [*parameters.numbers(), complete])

    def work(self, call: Call) -> dict[str, Any]:
        resolution = call.optional_number("RESOLUTION")
        found = with_weak_zones(*self.question(call), call.progress(READ, 1), resolution)
        assert found.weak_zones is not None
        report(call, found)
        call.say(sentences.weak_zones(found))
        return {
            "ZONES": call.write("ZONES", tables.weak_zones(found)),
            "FIGURE": call.draw(lambda: result_figure(found, road_layer(call))),
            "COMPLETE": found.weak_zones.complete,
            **numbers_of(found),
        }
