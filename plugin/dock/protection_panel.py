"""The list of protection, and the ways to add to it without the map tool."""

from __future__ import annotations

from functools import partial

from qgis.core import QgsApplication, QgsProject, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QLabel, QMenu, QWidget

from ..common.i18n import tr
from ..results import is_result
from ..scenario import Scenario
from .place_table import PlaceTable
from .widgets import button, column, icon_button, padded, radius_box, row

# Until the user types a radius, a new disk keeps roads safe within one hole radius.
DISK_PER_HOLE = 2


class ProtectionPanel(QWidget):
    disk_asked = pyqtSignal()  # in the middle of the map
    layer_asked = pyqtSignal(str)  # the id of a layer to take protection from

    def __init__(self) -> None:
        super().__init__()
        self.table = PlaceTable()
        self.radius = radius_box(tr("The radius of the next protective disk."))
        self.radius.valueChanged.connect(self._keep_radius)
        self._is_radius_typed = False
        label = QLabel(tr("New disk"))
        label.setBuddy(self.radius)

        self.add = button(tr("Add"), tr("Protect points, lines or polygons of a layer."))
        self.add.setMenu(QMenu(self))
        self.add.menu().aboutToShow.connect(self._list_layers)
        self.remove = icon_button(
            QgsApplication.getThemeIcon("/mActionDeleteSelected.svg"), tr("Delete")
        )
        self.remove.setEnabled(False)
        self.remove.clicked.connect(self.table.remove_selected)
        self.table.selected.connect(self._allow_removal)
        buttons = row(label, self.radius, self.add, self.remove, grow=self.radius)
        self.setLayout(padded(column(buttons, self.table, grow=self.table)))

    def show_scenario(self, scenario: Scenario, has_layer: bool) -> None:
        self.table.show_scenario(scenario)
        self.add.setEnabled(has_layer)
        if not self._is_radius_typed:
            self.radius.show_value(DISK_PER_HOLE * scenario.hole_radius)

    def _keep_radius(self) -> None:
        self._is_radius_typed = True

    def _allow_removal(self) -> None:
        self.remove.setEnabled(self.table.selection is not None)

    def _list_layers(self) -> None:
        menu = self.add.menu()
        menu.clear()
        menu.addAction(tr("A disk in the middle of the map")).triggered.connect(self.disk_asked)
        menu.addSeparator()
        for layer in QgsProject.instance().mapLayers().values():
            if isinstance(layer, QgsVectorLayer) and layer.isSpatial() and not is_result(layer):
                text, is_possible = _entry(layer)
                action = menu.addAction(text.replace("&", "&&"))
                action.setEnabled(is_possible)
                action.triggered.connect(partial(self._ask_layer, layer.id()))

    def _ask_layer(self, layer_id: str, _checked: bool) -> None:
        self.layer_asked.emit(layer_id)


def _entry(layer: QgsVectorLayer) -> tuple[str, bool]:
    """A layer's line in the menu, and whether it can be chosen."""
    count, kind = layer.selectedFeatureCount(), layer.geometryType()
    if kind == QgsWkbTypes.GeometryType.PointGeometry:
        text = tr("Disks on the {count} selected in “{layer}”")
        text = text if count else tr("Disks on all points of “{layer}”")
    elif count:
        text = tr("The {count} selected in “{layer}”, as they are")
    else:
        text = tr("All of “{layer}”, as it is (or select features first)")
    return text.format(count=count, layer=layer.name()), layer.isValid()
