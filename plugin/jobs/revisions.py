"""Tells whether a layer is still what it was when a job began."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from functools import partial
from typing import Optional

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..layers import is_result
from ..road_layer import RoadWatcher
from .runner import deferred

# Equal as long as the layer is unchanged. None for a layer that is gone.
Stamp = Optional[tuple[int, int, int]]

_ANY_SHAPE = 3  # QGIS's unknown type of geometry


class Revisions(QObject):
    """Watches each layer from the first time that its stamp is asked for."""

    changed = pyqtSignal()  # once for a burst of edits; stamps change at once

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._watchers: dict[str, RoadWatcher] = {}
        self._selections: Counter[str] = Counter()
        self._minded_selections: set[str] = set()
        self._surprises: Counter[str] = Counter()
        self._burst = deferred(self, self.changed)

    def stamp(self, layer_id: str, with_selection: bool = False) -> Stamp:
        layer = find_layer(layer_id)
        if layer is None:
            return None
        if layer_id not in self._watchers:
            watcher = self._watchers[layer_id] = RoadWatcher(self)
            watcher.watch(layer)
            watcher.changed.connect(self._burst.start)
            watcher.selection_changed.connect(partial(self._note_selection, layer_id))
        if with_selection:
            self._minded_selections.add(layer_id)
        selection = self._selections[layer_id] if with_selection else 0
        return (self._watchers[layer_id].mark, selection, self._surprises[layer_id])

    def note_surprise(self, layer_id: str) -> None:
        """The layer has turned out to have changed without a sign, as a database can."""
        self._surprises[layer_id] += 1
        self._burst.start()

    def forget(self, layer_ids: list[str]) -> None:
        """For layers that have left the project."""
        for layer_id in self._watchers.keys() & set(layer_ids):
            watcher = self._watchers.pop(layer_id)
            watcher.watch(None)
            watcher.deleteLater()
            self._burst.start()

    def close(self) -> None:
        self.forget(list(self._watchers))
        self._burst.stop()

    def _note_selection(self, layer_id: str) -> None:
        self._selections[layer_id] += 1
        if layer_id in self._minded_selections:
            self._burst.start()


def find_layer(layer_id: str) -> QgsVectorLayer | None:
    layer = QgsProject.instance().mapLayer(layer_id)
    return layer if isinstance(layer, QgsVectorLayer) else None


def user_layers(dimensions: Collection[int] = range(5)) -> list[QgsVectorLayer]:
    """The project's layers of points (0), lines (1) or polygons (2), in the order of its panel."""
    project = QgsProject.instance()
    listed = dict.fromkeys([*project.layerTreeRoot().findLayerIds(), *project.mapLayers()])
    own = (layer for layer in map(find_layer, listed) if layer is not None and not is_result(layer))
    kinds = ((layer, layer.geometryType()) for layer in own)
    return [
        layer for layer, kind in kinds if getattr(kind, "value", kind) in (*dimensions, _ANY_SHAPE)
    ]
