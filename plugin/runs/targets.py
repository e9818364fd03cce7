"""A point layer's features as many targets: taken on the GUI thread, solved in any."""

from __future__ import annotations

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeature,
    QgsPointXY,
    QgsProject,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)

from ...solver.errors import QueryError
from ...solver.progress import Progress
from .. import sentences
from ..analyses import reach_targets
from ..i18n import tr
from ..results import Table, tables
from ..roads import Roads
from ..scenario import Point, Scenario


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
        self._layout = layer.fields(), layer.wkbType(), layer.crs()
        crs = scenario.reference_system()
        self._transform = QgsCoordinateTransform(layer.crs(), crs, QgsProject.instance())

    def solve(self, roads: Roads, progress: Progress) -> tuple[Table, str]:
        """The targets with their answers, and those in a sentence."""
        features = []
        for feature in self._source.getFeatures():
            progress()
            features.append(feature)
        if not features:
            message = tr("“{layer}” has no points. Choose another layer of targets.")
            raise QueryError(message.format(layer=self._name))
        reaches = reach_targets(roads, self._scenario, list(map(self._point, features)), progress)
        return tables.targets(features, *self._layout, reaches), sentences.reaches(reaches)

    def _point(self, feature: QgsFeature) -> Point | str:
        points = list(feature.geometry().vertices())
        if len(points) != 1:
            return tr("A target must be one point, and this has {count}.").format(count=len(points))
        try:
            moved = self._transform.transform(QgsPointXY(points[0]))
        except QgsCsException:
            return tr("This target is off the map. Check its coordinates and its layer's CRS.")
        return (moved.x(), moved.y())
