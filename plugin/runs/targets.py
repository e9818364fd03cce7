"""A point layer's features as many targets: taken on the GUI thread, solved in any."""

from __future__ import annotations

from qgis.core import (
    QgsProject,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)

from ...solver import QueryError
from ...solver.internal import Progress
from .. import sentences
from ..analyses import cut_targets
from ..common.i18n import tr
from ..features import Mover
from ..question import Question
from ..results import Table, tables
from ..road_layer import Roads
from ..road_layer.attributes import name_of
from ..scenario import Scenario


class Targets:
    def __init__(self, layer: QgsVectorLayer | None, scenario: Scenario) -> None:
        if layer is None:
            raise QueryError(tr("There are no targets. Choose a point layer."))
        if not layer.crs().isValid():
            message = tr("“{layer}” has no CRS. Set it in the layer's properties.")
            raise QueryError(message.format(layer=layer.name()))
        self._scenario = scenario
        self._name = layer.name()
        self._source = QgsVectorLayerFeatureSource(layer)
        self._fields, self._wkb_type, self._crs = layer.fields(), layer.wkbType(), layer.crs()
        self._context = QgsProject.instance().transformContext()

    def solve(self, roads: Roads, progress: Progress) -> tuple[Table, str]:
        """The targets with their answers, and those in a sentence."""
        features = []
        for feature in self._source.getFeatures():
            progress()
            features.append(feature)
        if not features:
            message = tr("“{layer}” has no points. Choose another layer of targets.")
            raise QueryError(message.format(layer=self._name))
        mover = Mover(self._crs, Question.of(roads, self._scenario).crs, self._context)
        points = [mover.target(feature.geometry()) for feature in features]
        cuts = cut_targets(roads, self._scenario, points, progress)
        table = tables.targets(features, self._fields, self._wkb_type, self._crs, cuts)
        return table, sentences.targets(cuts, list(map(name_of, features)))
