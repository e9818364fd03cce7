"""The top row: which scenario, its menu, undo, redo and help."""

from __future__ import annotations

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QMenu, QToolButton, QWidget

from ..common.i18n import tr
from ..common.icons import icon
from ..study.study import Study
from .widgets import Choice, icon_button, row, silenced


class ScenarioBar(QWidget):
    switch_asked = pyqtSignal(str)  # a case's key

    def __init__(self) -> None:
        super().__init__()
        self.scenarios = Choice()
        self.scenarios.setAccessibleName(tr("Scenario"))
        self.scenarios.currentIndexChanged.connect(self._switch)

        menu = QMenu(self)
        self.duplicate = menu.addAction(tr("Duplicate"))
        self.new = menu.addAction(tr("New"))
        self.rename = menu.addAction(tr("Rename…"))
        self.delete = menu.addAction(tr("Delete"))
        menu.addSeparator()
        self.import_file = menu.addAction(tr("Import from a file…"))
        self.export_file = menu.addAction(tr("Export all to a file…"))
        opener = self.menu_button = QToolButton()
        opener.setText(tr("Scenario") + "  ")  # room for the menu's arrow
        opener.setMenu(menu)
        opener.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        opener.setAutoRaise(True)

        self.undo = icon_button(icon("undo"), tr("Undo"))
        self.redo = icon_button(icon("redo"), tr("Redo"))
        self.help = icon_button(icon("help"), tr("Help"))
        buttons = self.undo, self.redo, self.help
        self.setLayout(row(opener, self.scenarios, *buttons, grow=self.scenarios))

    def show_study(self, study: Study, can_undo: bool, can_redo: bool) -> None:
        combo = self.scenarios
        wanted = [(case.scenario.name, case.key) for case in study.cases]
        with silenced(combo):
            if wanted != [(combo.itemText(i), combo.itemData(i)) for i in range(combo.count())]:
                combo.clear()
                for name, key in wanted:
                    combo.addItem(name, key)
            combo.setCurrentIndex(combo.findData(study.current_key))
        self.undo.setEnabled(can_undo)
        self.redo.setEnabled(can_redo)

    def _switch(self) -> None:
        self.switch_asked.emit(self.scenarios.currentData())
