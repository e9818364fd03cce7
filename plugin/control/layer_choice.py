"""Which road layer a scenario is about, and the example."""

from __future__ import annotations

from dataclasses import replace
from typing import Callable

from qgis.core import QgsCoordinateReferenceSystem, QgsRectangle, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer

from ..common.crs import crs_text
from ..example import load_example
from ..results import is_result
from ..road_layer import RoadSettings
from ..scenario import Scenario
from ..study.from_layers import carried_to
from ..study.study import Case, Study
from .desk import Desk
from .zooming import bring_roads_into_view, zoom_to


class LayerChoice:
    def __init__(self, desk: Desk, invite: Callable[[], None]) -> None:
        self._desk = desk
        self._invite = invite
        self._box = desk.dock.question.layer
        # Wait until QGIS has finished adding or removing layers.
        self._soon = QTimer(desk)
        self._soon.setSingleShot(True)
        self._soon.timeout.connect(self._follow_project)
        desk.cleanup.callback(self._soon.stop)
        desk.listen(desk.project.layersAdded, self._look_soon)
        desk.listen(desk.project.layersRemoved, self._look_soon)
        desk.document.changed.connect(self._show)
        desk.dock.visibilityChanged.connect(self._look_soon)
        desk.jobs.revisions.changed.connect(self._follow_crs)
        desk.dock.load_example.clicked.connect(self._load_example)
        self._box.chosen.connect(self._choose)

    def _look_soon(self) -> None:
        self._soon.start()

    def _show(self) -> None:
        self._box.show_layer(self._desk.layer)

    def _follow_project(self) -> None:
        desk = self._desk
        results = [layer for layer in desk.project.mapLayers().values() if is_result(layer)]
        self._box.leave_out(results)
        desk.dock.explore.targets.leave_out(results)
        layers = self._box.layers()
        if desk.layer is None and desk.case.scenario.is_blank and layers and desk.dock.isVisible():
            active = desk.iface.activeLayer()
            case = _blank_on(desk.case, active if active in layers else layers[0])
            desk.document.amend(desk.document.study.with_case(case))
            self._invite()
        self._show()

    def _follow_crs(self) -> None:
        """A layer may get its CRS, or the right one, only after it was chosen."""
        desk, scenario = self._desk, self._desk.document.scenario
        if desk.layer is not None and (scenario.is_blank or not scenario.crs):
            in_crs = replace(scenario, crs=crs_text(desk.layer.crs()))
            desk.document.amend(desk.document.study.with_scenario(in_crs))

    def _choose(self, layer: QgsVectorLayer) -> None:
        """Points that lie on the new layer stay. If they do not, a new scenario begins."""
        document, case = self._desk.document, self._desk.case
        if case.scenario.is_blank:
            study = document.study.with_case(_blank_on(case, layer))
        elif carried := carried_to(case.scenario, layer):
            study = document.study.with_case(Case(case.key, carried, layer.id()))
        else:
            study = document.study.with_added([Scenario(crs=crs_text(layer.crs()))], layer.id())
            zoom_to(self._desk, layer.extent(), layer.crs(), 1.05)
        if self._desk.layer is None:
            study = _with_layer_replaced(study, case.layer_id, layer)
        document.commit(study)
        bring_roads_into_view(self._desk)
        self._invite()

    def _load_example(self) -> None:
        desk = self._desk
        with desk.complaining():
            example = load_example(desk.project)
            study = desk.document.study
            desk.document.commit(study.with_added([example.scenario], example.roads.id()))
            self._show_example(example.extent, example.roads.crs())
            self._invite()
            desk.dock.run_bar.run.setFocus()

    def _show_example(self, extent: QgsRectangle, crs: QgsCoordinateReferenceSystem) -> None:
        zoom_to(self._desk, extent, crs, 1)
        # QGIS zooms to the first layers of an empty project itself, a moment later.
        later = QTimer(self._desk)
        later.setSingleShot(True)
        later.timeout.connect(lambda: zoom_to(self._desk, extent, crs, 1))
        self._desk.cleanup.callback(later.stop)
        later.start()


def _with_layer_replaced(study: Study, lost_id: str, layer: QgsVectorLayer) -> Study:
    """A layer that takes the place of a lost one does so for every scenario that lies on it."""
    for case in study.cases:
        if case.layer_id == lost_id and (carried := carried_to(case.scenario, layer)):
            study = study.with_case(Case(case.key, carried, layer.id()))
    return study


def _blank_on(case: Case, layer: QgsVectorLayer) -> Case:
    """Expressions name another layer's fields, so the road settings start afresh."""
    roads = case.scenario.roads if not case.layer_id else RoadSettings()
    scenario = replace(case.scenario, crs=crs_text(layer.crs()), roads=roads)
    return Case(case.key, scenario, layer.id())
