"""What a newcomer should know of the road layer and the map, each until it is mended or closed."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from functools import partial

from qgis.core import QgsVectorLayer, QgsVectorLayerFeatureSource

from ...solver.internal import Progress
from ..common.crs import Crs
from ..common.i18n import tr
from ..dock.notices import Notice, Offer, Tone
from ..maptool.ruler import Ruler
from ..road_layer import footpaths
from ..runs.runner import Job
from .desk import Desk
from .zooming import zoom_to


class Hints:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._canvas = desk.iface.mapCanvas()
        self._closed: set[Hashable] = set()
        self._filters: dict[str, str] = {}  # by layer id
        self._better_crs: dict[Hashable, Crs | None] = {}  # by layer, both CRSs and mind_stretch
        desk.solving.changed.connect(self._show)
        desk.dock.visibilityChanged.connect(self._show)
        desk.listen(self._canvas.destinationCrsChanged, self._show)

    def _show(self) -> None:
        layer = self._desk.layer if self._desk.dock.isVisible() else None
        is_usable = layer is not None and layer.isValid()
        self._desk.keep_saying("footpaths", self._footpaths(layer) if is_usable else None)
        self._desk.keep_saying("skewed map", self._skewed_map(layer) if is_usable else None)

    def _footpaths(self, layer: QgsVectorLayer) -> Notice | None:
        if self._desk.case.scenario.roads.expression:
            return None
        if layer.id() not in self._filters:
            self._filters[layer.id()] = ""
            self._look_for_footpaths(layer)
        if not (expression := self._filters[layer.id()]):
            return None
        text = tr(
            "The layer has footpaths or other lines that cars cannot use. They count as roads."
        )
        offer = Offer(tr("Leave them out"), partial(self._filter, expression))
        return self._hint(layer.id(), text, offer)

    def _look_for_footpaths(self, layer: QgsVectorLayer) -> None:
        """In the background, since even the first feature of a file or a server can be slow."""
        layer_id, fields = layer.id(), layer.fields()
        if fields.lookupField(footpaths.FIELD) < 0:
            return
        features = QgsVectorLayerFeatureSource(layer)

        def look(_progress: Progress) -> str:
            return footpaths.filter_for_cars(features, fields)

        def keep(expression: str) -> None:
            self._filters[layer_id] = expression
            self._show()

        self._desk.jobs.runner.submit(Job(tr("Looking at the layer"), look, keep, lambda: True))

    def _skewed_map(self, layer: QgsVectorLayer) -> Notice | None:
        """Whoever has a result has accepted oval disks. A turned map belies "north" even then."""
        if not layer.crs().isValid():
            return None
        mind_stretch = self._desk.case.key not in self._desk.solving.outcomes
        map_crs = self._canvas.mapSettings().destinationCrs()
        key = layer.id(), layer.crs().toWkt(), map_crs.toWkt()
        if (key, mind_stretch) not in self._better_crs:
            middle, ruler = layer.extent().center(), Ruler(layer.crs(), map_crs)
            better = ruler.better_crs((middle.x(), middle.y()), mind_stretch)
            self._better_crs[key, mind_stretch] = better
        if (crs := self._better_crs[key, mind_stretch]) is None:
            return None
        text = tr("The map's CRS turns or stretches these roads. The answers do not depend on it.")
        offer = Offer(tr("Show north up, with round disks"), partial(self._use_crs, crs))
        return self._hint(key, text, offer)

    def _hint(self, key: Hashable, text: str, offer: Offer) -> Notice | None:
        close = partial(self._close, key)
        return None if key in self._closed else Notice(Tone.FINDING, text, (offer,), close)

    def _close(self, key: Hashable) -> None:
        self._closed.add(key)
        self._show()

    def _filter(self, expression: str) -> None:
        scenario = self._desk.document.scenario
        roads = replace(scenario.roads, expression=expression)
        self._desk.document.edit(replace(scenario, roads=roads))

    def _use_crs(self, crs: Crs) -> None:
        self._desk.project.setCrs(crs)
        if (layer := self._desk.layer) is not None:
            zoom_to(self._desk, layer.extent(), layer.crs(), 1.05)
