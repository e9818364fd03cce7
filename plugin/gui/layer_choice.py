"""Which road layer a scenario is about, and the example."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from ..analyses import SOLVE
from ..common.crs import crs_text
from ..common.i18n import tr
from ..jobs.road_jobs import find_layer, user_layers
from ..jobs.runner import deferred
from ..layers.road_style import is_imported
from ..model.edits import NEIGHBOURHOOD, fitted
from ..model.example import EXAMPLE
from ..model.ruler import metres_between
from ..model.scenario import SETTINGS
from ..model.scenario_transfer import carried_to
from ..model.study import Case, Document, Study
from ..road_layer import Roads, may_hold_lines
from .example import TOWN, load_example
from .map.findings_map import Framing
from .widgets import Choice

# Until both ends are placed, and for questions that have only one, the radii suit a neighbourhood.
_ENDS_APART = 0.15  # of the layer's diagonal


class LayerChoice(Choice):
    chosen = pyqtSignal()

    def __init__(self, iface: Any, document: Document, framing: Framing, dock: QWidget) -> None:
        super().__init__(name=tr("Road layer"))
        self._iface, self._document, self._framing = iface, document, framing
        self._is_open = dock.isVisible
        self._current_key = ""
        self._looked_at: dict[tuple[str, str, bool], bool] = {}
        self.picked.connect(self.choose)

    def refresh(self) -> None:
        case = self._document.case
        self.show_value(case.layer_id)
        if case.key != self._current_key and self._current_key and self._is_open():
            self._framing.bring_into_view(find_layer(case.layer_id))
        self._current_key = case.key

    def follow_project(self) -> None:
        """A blank scenario takes the likeliest layer once the dock is open, or a new import."""
        if not self._is_open():
            return  # looking into a file for lines takes time
        layers, case = list(filter(self._has_lines, user_layers())), self._document.case
        known = self.values
        self.offer([(layer.name(), layer.id()) for layer in layers])
        imported = [layer for layer in layers if is_imported(layer) and layer.id() not in known]
        is_lost = find_layer(case.layer_id) is None
        if layers and not case.scenario.items and (is_lost or (imported and known)):
            likeliest = _likeliest(imported or layers, self._iface.activeLayer())
            self._document.amend(self._document.study.with_case(_blank_on(case, likeliest)))
            self.chosen.emit()

    def follow_crs(self) -> None:
        """A layer may get its CRS, or the right one, only after it was chosen."""
        layer, scenario = find_layer(self._document.case.layer_id), self._document.scenario
        if layer is not None and not (scenario.items and scenario.crs):
            in_crs = replace(scenario, crs=crs_text(layer.crs()))
            self._document.amend(self._document.study.with_scenario(in_crs))

    def take_extent(self, roads: Roads) -> bool:
        """An .osm.pbf file may not say where it lies, and QGIS then shows an empty map.

        Returns whether the map has moved.
        """
        case = self._document.case
        layer = find_layer(case.layer_id)
        if layer is None or _has_extent(layer):
            return False
        extent = roads.extent
        layer.setExtent(extent)
        if case.scenario.items:
            return False
        self._document.amend(self._document.study.with_case(_fitted_to(case, layer)))
        self._framing.zoom_to(extent, layer.crs(), 1.05)
        return True

    def load_example(self) -> None:
        roads = load_example(QgsProject.instance())["roads"]
        study = self._document.study.with_added(Case.of(EXAMPLE, roads.id()))
        self._document.commit(replace(study, analysis=SOLVE.name))
        zoom = partial(self._framing.zoom_to, TOWN, roads.crs(), 1)
        zoom()
        deferred(self, zoom).start()  # QGIS zooms to an empty project's first layers a moment later
        self.chosen.emit()

    def _has_lines(self, layer: QgsVectorLayer) -> bool:
        key = (layer.id(), layer.source(), layer.isValid())
        if key not in self._looked_at:
            self._looked_at[key] = may_hold_lines(layer)
        return self._looked_at[key]

    def choose(self, layer_id: str) -> None:
        """Places that lie on the new layer stay. If they do not, a new scenario begins."""
        layer, study, case = find_layer(layer_id), self._document.study, self._document.case
        if layer is None:
            return
        if not case.scenario.items:
            study = study.with_case(_blank_on(case, layer))
        elif carried := carried_to(case.scenario, layer):
            study = study.with_case(replace(case, scenario=carried, layer_id=layer_id))
        else:
            study = study.with_added(_blank_on(Case.blank(), layer))
            self._framing.zoom_to(layer.extent(), layer.crs(), 1.05)
        if find_layer(case.layer_id) is None:
            study = _with_layer_replaced(study, case.layer_id, layer)
        self._document.commit(study)
        self._framing.bring_into_view(layer)
        self.chosen.emit()


def _likeliest(layers: list[QgsVectorLayer], active: QgsMapLayer | None) -> QgsVectorLayer:
    """QuickOSM gives its layers one name. Of those, the ways outnumber the relations."""
    lines = QgsWkbTypes.GeometryType.LineGeometry
    first = min(layers, key=lambda layer: (layer.geometryType() != lines, layer is not active))
    kind = first.name(), first.geometryType()
    alike = [layer for layer in layers if (layer.name(), layer.geometryType()) == kind]
    return max(alike, key=QgsVectorLayer.featureCount) if len(alike) > 1 else first


def _with_layer_replaced(study: Study, lost_id: str, layer: QgsVectorLayer) -> Study:
    """A layer that takes the place of a lost one does so for every scenario that lies on it."""
    for case in study.cases:
        if case.layer_id == lost_id and (carried := carried_to(case.scenario, layer)):
            study = study.with_case(replace(case, scenario=carried, layer_id=layer.id()))
    return study


def _blank_on(case: Case, layer: QgsVectorLayer) -> Case:
    """Expressions name another layer's fields, so the fine points of the roads start afresh."""
    fine = [
        each for each in SETTINGS.values() if each.stored.startswith("roads.") and each.is_advanced
    ]
    afresh = {each.name: each.default for each in fine if case.layer_id}
    scenario = replace(case.scenario, crs=crs_text(layer.crs()), inset=0.0, **afresh)
    return _fitted_to(replace(case, scenario=scenario, layer_id=layer.id()), layer)


def _fitted_to(case: Case, layer: QgsVectorLayer) -> Case:
    if not (diagonal := _diagonal(layer)):
        return case
    distance = min(_ENDS_APART * diagonal, NEIGHBOURHOOD)
    return replace(case, scenario=fitted(case.scenario, distance, case.free_radii))


def _diagonal(layer: QgsVectorLayer) -> float | None:
    """Of its extent in metres, if it knows that."""
    box = layer.extent()
    corners = (box.xMinimum(), box.yMinimum()), (box.xMaximum(), box.yMaximum())
    return None if box.isNull() else metres_between(layer.crs(), *corners)


def _has_extent(layer: QgsVectorLayer) -> bool:
    box = layer.extent()
    return not box.isNull() and 0 < box.width() + box.height() < math.inf
