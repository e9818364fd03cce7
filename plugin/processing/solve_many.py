"""`holecut:solvemany`: one source, and a layer of targets."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterFeatureSource

from .. import sentences
from ..analyses import cut_targets
from ..common.crs import lasting
from ..common.i18n import tr
from ..features import Mover
from ..figure import targets_figure
from ..results import tables
from ..road_layer.attributes import name_of
from . import parameters
from .call import Call
from .on_roads import READ, RoadsAlgorithm, question_parameters
from .reading import road_layer


class SolveMany(RoadsAlgorithm):
    def name(self) -> str:
        return "solvemany"

    def displayName(self) -> str:
        return tr("Find who gets cut off")

    def paragraphs(self) -> list[str]:
        return [
            tr("Finds how few disasters cut each of many targets off from one source."),
            tr(
                "Give a hospital as the source and its villages as the targets, for example. The "
                "result is the targets with their own fields, plus their flow and cut. Each target "
                "is a question of its own: only it and the source have protection round them."
            ),
            tr(
                "A target that has no answer gets the reason in the field “problem”, and the "
                "others go on. Empty numbers with “proven” true mean that no holes can cut."
            ),
        ]

    def initAlgorithm(self, configuration: Any = None) -> None:
        targets = parameters.helped(
            QgsProcessingParameterFeatureSource("TARGETS", tr("Targets"), [parameters.POINTS]),
            tr("A point layer, in any CRS. Each point snaps to the nearest road."),
        )
        results = [
            parameters.sink("OUTPUT", tr("Targets by cut"), parameters.POINTS),
            parameters.figure(tr("A map of the targets, as PNG, PDF or SVG.")),
        ]
        self.declare(question_parameters(ends=[targets, parameters.hole_radius()]), results, [])

    def work(self, call: Call) -> dict[str, Any]:
        source = call.source("TARGETS")
        features, crs = list(call.features(source)), lasting(source.sourceCrs())
        roads, scenario = self.question(call)
        mover = Mover(crs, roads.crs, call.context.transformContext())
        targets = [mover.target(feature.geometry()) for feature in features]
        found = cut_targets(roads, scenario, targets, call.progress(READ, 1))
        call.warn(*roads.warnings)
        call.say(sentences.targets(found, list(map(name_of, features))))
        table = tables.targets(features, source.fields(), source.wkbType(), crs, found)
        return {
            "OUTPUT": call.write("OUTPUT", table),
            "FIGURE": call.draw(lambda: targets_figure(roads, scenario, table, road_layer(call))),
        }
