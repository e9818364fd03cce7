"""`holecut:suggest`: where protective disks raise the cut most."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterNumber

from .. import sentences
from ..analyses import with_suggestion
from ..answer import Answer
from ..common.i18n import tr
from ..figure import Figure, comparison_figure, result_figure
from ..results import tables
from . import parameters
from .call import Call
from .on_roads import READ, RoadsAlgorithm, numbers_of, question_parameters, report
from .reading import road_layer

DEFAULT_RADIUS = 1000.0


class Suggest(RoadsAlgorithm):
    def name(self) -> str:
        return "suggest"

    def displayName(self) -> str:
        return tr("Suggest protection")

    def paragraphs(self) -> list[str]:
        return [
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
        ]

    def initAlgorithm(self, configuration: Any = None) -> None:
        count = parameters.helped(
            QgsProcessingParameterNumber("COUNT", tr("Most disks"), defaultValue=1, minValue=1),
            tr("Fewer are placed if more gain nothing."),
        )
        radius = parameters.number(
            "RADIUS", tr("Radius of a disk in metres"), tr("Of each new disk."), DEFAULT_RADIUS
        )
        results = [
            parameters.sink("PROTECTION", tr("Suggested protection"), parameters.POINTS),
            parameters.figure(tr("Maps of before and after, as PNG, PDF or SVG.")),
        ]
        self.declare(question_parameters(count, radius), results, parameters.numbers())

    def work(self, call: Call) -> dict[str, Any]:
        count, radius = call.get("Int", "COUNT"), call.get("Double", "RADIUS")
        found = with_suggestion(*self.question(call), count, radius, call.progress(READ, 1))
        assert found.suggestion is not None
        after = found.suggestion.after
        report(call, found)
        call.say(sentences.suggestion(found))
        return {
            "PROTECTION": call.write("PROTECTION", tables.suggested_centres(found)),
            "FIGURE": call.draw(lambda: _figure(call, found, after)),
            **numbers_of(after),
        }


def _figure(call: Call, before: Answer, after: Answer) -> Figure:
    if before.suggestion and before.suggestion.disks:
        return comparison_figure(before, after, road_layer(call))
    return result_figure(before, road_layer(call))
