"""All scenarios in one table, and the choice of a second one for the map."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from ..common.i18n import tr
from ..runs.comparison import Row, headings
from ..study.study import Study
from .widgets import (
    Choice,
    button,
    column,
    form,
    icon_button,
    padded,
    row,
    silenced,
    tooltip,
    two_lines,
)


class ComparePanel(QWidget):
    switch_asked = pyqtSignal(str)  # a case's key
    beside_asked = pyqtSignal(str)  # a case's key, or nothing

    def __init__(self) -> None:
        super().__init__()
        self._shown: tuple[object, ...] = ()
        self._keys: list[str] = []
        self.table = _table()
        self.table.cellClicked.connect(self._switch)
        self.table.cellActivated.connect(self._switch)
        self.beside = Choice()
        self.beside.currentIndexChanged.connect(self._choose_beside)
        self.duplicate = button(tr("Duplicate"), tr("Copy this scenario, to try something else."))
        self.run_all = button(tr("Run all"), tr("Solve each scenario that has no current result."))
        self.save = icon_button(
            QgsApplication.getThemeIcon("/mActionFileSave.svg"), tr("Save the table as CSV…")
        )
        buttons = row(self.duplicate, self.run_all, None, self.save)
        beside = form((tr("Also on the map"), self.beside))
        self.setLayout(padded(column(buttons, self.table, beside, grow=self.table)))

    def show_study(self, study: Study, rows: list[Row]) -> None:
        self._keys = [case.key for case in study.cases]
        shown = (rows, self._keys, study.current_key, study.beside_key)
        if shown == self._shown:
            return
        self._shown = shown
        self.table.setRowCount(len(rows))
        for number, cells in enumerate(rows):
            for place, text in enumerate((f"{cells.name}\n{cells.terms}", *cells[1:-1])):
                self.table.setItem(number, place, _cell(text, is_name=place == 0))
        self.table.selectRow(self._keys.index(study.current_key))
        with silenced(self.beside):
            self.beside.clear()
            self.beside.addItem(tr("No other scenario"), "")
            for case in study.cases:
                if case.key != study.current_key:
                    self.beside.addItem(case.scenario.name, case.key)
            self.beside.setCurrentIndex(self.beside.findData(study.beside_key))

    def _switch(self, number: int) -> None:
        self.switch_asked.emit(self._keys[number])

    def _choose_beside(self) -> None:
        self.beside_asked.emit(self.beside.currentData())


def _table() -> QTableWidget:
    shown = headings()[:-1]  # the terms stand under the name
    table = QTableWidget(0, len(shown))
    table.setAccessibleName(tr("Comparison of scenarios"))
    table.setHorizontalHeaderLabels(two_lines(shown))
    table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
    table.horizontalHeader().setHighlightSections(False)
    table.verticalHeader().hide()
    table.verticalHeader().setDefaultSectionSize(2 * table.fontMetrics().height() + 6)
    table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
    table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
    table.setTabKeyNavigation(False)
    table.setWordWrap(False)
    return table


def _cell(text: str, is_name: bool) -> QTableWidgetItem:
    cell = QTableWidgetItem(text)
    cell.setToolTip(tooltip(text))
    if not is_name:
        cell.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
    return cell
