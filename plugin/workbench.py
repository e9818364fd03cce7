"""The interactive half of the plugin: the toolbar button, the dock and all that drives it."""

from __future__ import annotations

from contextlib import ExitStack
from typing import Any

from qgis.PyQt.QtCore import QCoreApplication, Qt
from qgis.PyQt.QtWidgets import QMenu

from .common.compat import QAction
from .common.i18n import tr
from .common.icons import icon
from .control.checking import Checking
from .control.desk import Desk
from .control.exploring import Exploring
from .control.exporting import Exporting
from .control.hints import Hints
from .control.layer_choice import LayerChoice
from .control.map_editing import MapEditing
from .control.presenter import Presenter
from .control.project_link import ProjectLink
from .control.protecting import Protecting
from .control.result_layers import ResultLayers
from .control.scenarios import Scenarios
from .dock.dock import Dock
from .dock.guide_window import GuideWindow


class Workbench:
    """Whatever it sets up in QGIS goes on a stack, which `unload` takes down in reverse."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._cleanup = ExitStack()
        self.guide: GuideWindow | None = None
        self.dock = self._add_dock()
        self.desk = desk = Desk(iface, self.dock, self._cleanup)
        presenter = Presenter(desk)
        layers = ResultLayers(desk)
        self.editing = MapEditing(desk)
        self._controllers = (
            presenter,
            LayerChoice(desk, self.editing.invite),
            Scenarios(desk, self.editing.invite),
            Protecting(desk, self.editing),
            Checking(desk),
            Exploring(desk),
            Exporting(desk),
            Hints(desk),
            ProjectLink(desk, layers),
        )
        self.action = self._add_actions()
        desk.listen(QCoreApplication.instance().aboutToQuit, desk.jobs.close)
        self._cleanup.callback(self.dock.blockSignals, True)  # first of all, when unloading

    def open(self) -> None:
        """Show the dock, and ask for the first click."""
        self.dock.setUserVisible(True)
        self.dock.question.layer.setFocus()
        self.editing.invite()

    def load_example(self) -> None:
        self.open()
        self.dock.load_example.click()

    def show_guide(self) -> None:
        self.guide = self.guide or GuideWindow(self.dock)
        self.guide.show()
        self.guide.raise_()

    def unload(self) -> None:
        self._cleanup.close()

    def _add_dock(self) -> Dock:
        dock = Dock(self._iface.mainWindow())
        self._iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, dock)
        dock.hide()
        dock.scenario_bar.help.clicked.connect(self.show_guide)
        self._cleanup.callback(dock.deleteLater)
        self._cleanup.callback(self._iface.removeDockWidget, dock)
        return dock

    def _add_actions(self) -> QAction:
        toggle = QAction(icon("holecut"), "HoleCut", self.dock)
        toggle.setObjectName("holecut_open")
        toggle.setToolTip(tr("HoleCut: how few disasters cut a road network?"))
        toggle.setCheckable(True)
        toggle.triggered.connect(self._toggle)
        self.dock.visibilityChanged.connect(toggle.setChecked)
        self._iface.addToolBarIcon(toggle)
        self._cleanup.callback(self._iface.removeToolBarIcon, toggle)

        menu = QMenu("&HoleCut", self.dock)  # our own: QGIS never frees one that it has made
        menu.addAction(toggle)
        menu.addAction(icon("example"), tr("Load example")).triggered.connect(self.load_example)
        menu.addAction(icon("help"), tr("Help")).triggered.connect(self.show_guide)
        self._iface.pluginMenu().addMenu(menu)
        self._cleanup.callback(self._iface.pluginMenu().removeAction, menu.menuAction())
        return toggle

    def _toggle(self, is_checked: bool) -> None:
        if is_checked:
            self.open()
        else:
            self.dock.hide()
