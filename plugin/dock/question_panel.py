"""The first-time path: the road layer, the two radii, and the buttons that place things."""

from __future__ import annotations

from functools import partial

from qgis.core import QgsMapLayerProxyModel
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QPushButton, QWidget

from ..common.i18n import tr
from ..maptool.tool import Mode
from ..scenario import Scenario, ShapeKind
from .layer_box import LayerBox
from .widgets import button, column, form, holding, radius_box, row


class QuestionPanel(QWidget):
    values_changed = pyqtSignal(dict)  # fields of the scenario
    mode_asked = pyqtSignal(object)  # Mode, or None to leave the tool

    def __init__(self) -> None:
        super().__init__()
        self.layer = LayerBox(QgsMapLayerProxyModel.Filter.LineLayer)
        self.layer.setAccessibleName(tr("Road layer"))
        self.check = button(
            tr("Check"), tr("Show separate pieces, near misses and crossings without a junction.")
        )
        self.hole_radius = radius_box(
            tr("A disaster (a hole) destroys every road within this distance of its centre.")
        )
        self.protection_radius = radius_box(
            tr(
                "No disaster is centred within this distance of the source or the target. "
                "It must be larger than the hole radius."
            )
        )
        self.hole_radius.valueChanged.connect(partial(self._change, "hole_radius"))
        self.protection_radius.valueChanged.connect(partial(self._change, "protection_radius"))
        self.modes = self._mode_buttons()

        self._form = form(
            (tr("Road layer"), holding(row(self.layer, self.check, grow=self.layer))),
            (tr("Hole (disaster) radius"), self.hole_radius),
            (tr("Protection radius (ends)"), self.protection_radius),
        )
        self.setLayout(column(self._form, row(*self.modes.values())))

    def show_scenario(self, scenario: Scenario, has_layer: bool) -> None:
        self.hole_radius.show_value(scenario.hole_radius)
        self.protection_radius.show_value(scenario.protection_radius)
        is_round = scenario.shape.kind is ShapeKind.DISK
        label = self._form.labelForField(self.hole_radius)
        label.setText(tr("Hole (disaster) radius") if is_round else tr("Hole half-length"))
        for needs_layer in (self.check, *self.modes.values()):
            needs_layer.setEnabled(has_layer)

    def show_mode(self, mode: Mode | None) -> None:
        for each, pressed in self.modes.items():
            pressed.setChecked(each is mode)

    def _mode_buttons(self) -> dict[Mode, QPushButton]:
        buttons = {
            Mode.SOURCE: button(tr("Source"), tr("Click the map where the routes start.")),
            Mode.TARGET: button(tr("Target"), tr("Click the map where the routes end.")),
            Mode.DISK: button(tr("Protect"), tr("Click the map to place a protective disk.")),
            Mode.MOVE: button(
                tr("Move"), tr("Drag a point or a disk, or a rim to resize. A right click deletes.")
            ),
        }
        for mode, made in buttons.items():
            made.setCheckable(True)
            made.setMinimumWidth(1)
            made.clicked.connect(partial(self._ask_mode, mode))
        return buttons

    def _ask_mode(self, mode: Mode, is_checked: bool) -> None:
        self.mode_asked.emit(mode if is_checked else None)

    def _change(self, name: str, value: float) -> None:
        self.values_changed.emit({name: value})
