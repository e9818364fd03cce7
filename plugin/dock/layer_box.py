"""A choice of layer that changes only when the user changes it."""

from __future__ import annotations

from qgis.core import QgsMapLayer
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtGui import QWheelEvent

from .widgets import narrow, silenced


class LayerBox(QgsMapLayerComboBox):
    """QGIS's own box slides to a neighbour when its layer is removed. This one goes blank."""

    chosen = pyqtSignal(object)  # a layer

    def __init__(self, filters: object) -> None:
        super().__init__()
        narrow(self)
        self.setFilters(filters)
        self.setAllowEmptyLayer(True)
        self._shown_id = ""
        self.show_layer(None)
        self.layerChanged.connect(self._follow)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def layers(self) -> list[QgsMapLayer]:
        return [layer for index in range(self.count()) if (layer := self.layer(index)) is not None]

    def leave_out(self, layers: list[QgsMapLayer]) -> None:
        """Do not offer these. Call it again after any of them has been removed."""
        with silenced(self):
            self.setExceptedLayerList(layers)

    def show_layer(self, layer: QgsMapLayer | None) -> None:
        self._shown_id = "" if layer is None else layer.id()
        with silenced(self):
            self.setLayer(layer)

    def _follow(self, layer: QgsMapLayer | None) -> None:
        shown = next((each for each in self.layers() if each.id() == self._shown_id), None)
        if layer is None or (self._shown_id and shown is None):
            self.show_layer(shown)
        elif layer.id() != self._shown_id:
            self._shown_id = layer.id()
            self.chosen.emit(layer)
