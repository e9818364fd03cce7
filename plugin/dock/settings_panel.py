"""What most users never need to change: the hole's shape, and how lines become roads."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QWidget

from ..common.i18n import tr
from ..road_layer import Junctions
from ..scenario import Scenario, ShapeKind
from ..study.ranges import ASPECT, BEARING, TIME_BUDGET, TOLERANCE
from .expression_box import ExpressionBox
from .widgets import Choice, NumberBox, form, padded, silenced, tooltip


class SettingsPanel(QWidget):
    values_changed = pyqtSignal(dict)  # fields of the scenario

    def __init__(self) -> None:
        super().__init__()
        self._scenario = Scenario()
        self._make_shape_widgets()
        self._make_road_widgets()
        self.time_budget = NumberBox(TIME_BUDGET, " " + tr("s"), 1)
        self.time_budget.setToolTip(
            tooltip(tr("About how long to search for a proof where overpasses leave a gap."))
        )
        self.time_budget.valueChanged.connect(self._change_time_budget)
        self._form = form(
            (tr("Hole shape"), self.kind),
            (tr("Width / length"), self.aspect),
            (tr("Bearing"), self.bearing),
            (tr("Roads where"), self.expression),
            ("", self.selected_only),
            (tr("Junctions"), self.junctions),
            (tr("Tolerance"), self.tolerance),
            (tr("Level"), self.level_expression),
            (tr("Time for a proof"), self.time_budget),
        )
        self.setLayout(padded(self._form))

    def show_scenario(self, scenario: Scenario, layer_id: str) -> None:
        self._scenario = scenario
        shape, roads = scenario.shape, scenario.roads
        with silenced(self):
            self.kind.setCurrentIndex(self.kind.findData(shape.kind.value))
            self.junctions.setCurrentIndex(self.junctions.findData(roads.junctions.value))
            self.selected_only.setChecked(roads.selected_only)
        self.expression.show_expression(roads.expression, layer_id)
        self.level_expression.show_expression(roads.level_expression, layer_id)
        self.aspect.show_value(shape.aspect)
        self.bearing.show_value(shape.bearing)
        self.tolerance.show_value(roads.tolerance)
        self.time_budget.show_value(scenario.time_budget)
        self._show_row(self.aspect, shape.kind in (ShapeKind.ELLIPSE, ShapeKind.RECTANGLE))
        self._show_row(self.bearing, shape.kind is not ShapeKind.DISK)

    def _make_shape_widgets(self) -> None:
        self.kind = Choice()
        self.kind.addItem(tr("Disk"), ShapeKind.DISK.value)
        self.kind.addItem(tr("Square"), ShapeKind.SQUARE.value)
        self.kind.addItem(tr("Ellipse"), ShapeKind.ELLIPSE.value)
        self.kind.addItem(tr("Rectangle"), ShapeKind.RECTANGLE.value)
        self.aspect = NumberBox(ASPECT)
        self.bearing = NumberBox(BEARING, "°", 1)
        self.bearing.setWrapping(True)
        self.bearing.setToolTip(tooltip(tr("Of the long axis, clockwise from north.")))
        self.kind.currentIndexChanged.connect(self._change_kind)
        self.aspect.valueChanged.connect(partial(self._change_shape, "aspect"))
        self.bearing.valueChanged.connect(partial(self._change_shape, "bearing"))

    def _make_road_widgets(self) -> None:
        self.junctions = Choice()
        self.junctions.addItem(tr("At shared vertices"), Junctions.VERTICES.value)
        self.junctions.addItem(tr("At line ends only"), Junctions.ENDS.value)
        self.junctions.addItem(tr("At every crossing"), Junctions.CROSSINGS.value)
        self.tolerance = NumberBox(TOLERANCE, " " + tr("m"), 6)
        self.tolerance.setToolTip(tooltip(tr("Ends that miss by no more than this are joined.")))
        self.selected_only = QCheckBox(tr("Selected features only"))
        self.expression = ExpressionBox(
            tr("All features"),
            tr("An expression that is true for the roads, so that footpaths can be left out."),
        )
        self.level_expression = ExpressionBox(
            tr("All on one level"),
            tr("A field or expression that keeps bridges and tunnels apart from what they cross."),
        )
        self.junctions.currentIndexChanged.connect(self._change_junctions)
        self.tolerance.valueChanged.connect(partial(self._change_roads, "tolerance"))
        self.selected_only.toggled.connect(partial(self._change_roads, "selected_only"))
        self.expression.changed.connect(partial(self._change_roads, "expression"))
        self.level_expression.changed.connect(partial(self._change_roads, "level_expression"))

    def _show_row(self, field: QWidget, is_shown: bool) -> None:
        field.setVisible(is_shown)
        self._form.labelForField(field).setVisible(is_shown)

    def _change_kind(self) -> None:
        self._change_shape("kind", ShapeKind(self.kind.currentData()))

    def _change_junctions(self) -> None:
        self._change_roads("junctions", Junctions(self.junctions.currentData()))

    def _change_shape(self, name: str, value: object) -> None:
        self._change("shape", name, value)

    def _change_roads(self, name: str, value: object) -> None:
        self._change("roads", name, value)

    def _change(self, part: str, name: str, value: object) -> None:
        self.values_changed.emit({part: replace(getattr(self._scenario, part), **{name: value})})

    def _change_time_budget(self, seconds: float) -> None:
        self.values_changed.emit({"time_budget": seconds})
