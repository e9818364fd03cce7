"""Notices when a layer's roads may have changed."""

from __future__ import annotations

import itertools
import os
from collections.abc import Hashable
from contextlib import suppress
from typing import Any

from qgis.core import QgsProviderRegistry, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, QThread, QTimer, pyqtSignal

from .file_state import file_state

_SIGNALS = (
    *("layerModified", "featureAdded", "featureDeleted", "geometryChanged"),
    *("attributeValueChanged", "updatedFields", "afterRollBack", "afterCommitChanges"),
    *("dataChanged", "dataSourceChanged", "subsetStringChanged", "crsChanged"),
)
_POLL_MILLISECONDS = 1000
_marks = itertools.count()


class LayerChanges(QObject):
    """Follows one layer's signals. `mark` takes a value never used before at each of them."""

    changed = pyqtSignal()
    selection_changed = pyqtSignal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.mark = next(_marks)
        self.layer: QgsVectorLayer | None = None

    def watch(self, layer: QgsVectorLayer | None) -> None:
        """Follow this layer from now on, or none."""
        for signal, slot in self._connections():
            with suppress(TypeError):
                signal.disconnect(slot)
        self.layer = layer
        for signal, slot in self._connections():
            signal.connect(slot)

    def _connections(self) -> list[tuple[Any, Any]]:
        if self.layer is None or sip.isdeleted(self.layer):
            return []
        pairs = [(getattr(self.layer, name), self._note_change) for name in _SIGNALS]
        return [*pairs, (self.layer.selectionChanged, self._note_selection)]

    def _note_change(self, *_: object) -> None:
        self.mark = next(_marks)
        self.changed.emit()

    def _note_selection(self, *_: object) -> None:
        self.selection_changed.emit()


class RoadWatcher(LayerChanges):
    """Also notices when another program writes the layer's file, which QGIS does not signal."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._path = ""
        self._state: Hashable = None
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._poll)

    def watch(self, layer: QgsVectorLayer | None) -> None:
        super().watch(layer)
        self._find_file()

    def _note_change(self, *_: object) -> None:
        self._find_file()  # so that saving edits is not reported a second time
        super()._note_change()

    def _find_file(self) -> None:
        self._path = ""
        if self.layer is not None and not sip.isdeleted(self.layer):
            registry = QgsProviderRegistry.instance()
            parts = registry.decodeUri(self.layer.providerType(), self.layer.source())
            self._path = parts.get("path") or ""
        if os.path.isfile(self._path):
            self._state = file_state(self._path)
            self._timer.start(_POLL_MILLISECONDS)
        else:
            self._timer.stop()

    def _poll(self) -> None:
        state = file_state(self._path)
        if state != self._state:
            self._state = state
            super()._note_change()


_edited: dict[str, LayerChanges] = {}


def edit_mark(layer: QgsVectorLayer) -> int | None:
    """A number that changes with the layer's unsaved edits; None outside the layer's thread."""
    if layer.thread() != QThread.currentThread():
        return None
    changes = _edited.setdefault(layer.id(), LayerChanges())
    if changes.layer is not layer:  # a project that is opened again reuses its layers' ids
        changes.watch(layer)
        changes.mark = next(_marks)
    return changes.mark


def forget_edits() -> None:
    """Disconnect from every layer that `edit_mark` has seen."""
    while _edited:
        _edited.popitem()[1].watch(None)
