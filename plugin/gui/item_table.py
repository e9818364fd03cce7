"""The scenario's places and works, with their exact values."""

from __future__ import annotations

from typing import NamedTuple

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QLocale, QSignalBlocker, Qt, pyqtSignal
from qgis.PyQt.QtGui import QIcon, QKeyEvent
from qgis.PyQt.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from ...solver import QueryError
from ..common.crs import in_degrees
from ..common.files import storable
from ..common.i18n import tr
from ..model import edits
from ..model.scenario import Item, Role, Scenario
from ..model.scenario_file import LARGEST_NUMBER
from ..model.setting import RADIUS
from ..model.study import Document
from .notices import NoticeBoard
from .widgets import number_text, plain_table, tooltip

ROLE, NAME, RADIUS_COLUMN, X, Y = range(5)
_MEASURED_ROWS = 30


class _Listed(NamedTuple):
    number: int  # among the scenario's items
    texts: tuple[str, ...]  # by column; lines and polygons have only a role and a name
    enabled: bool
    is_too_small: bool = False


class ItemTable(QTableWidget):
    selected = pyqtSignal(object)  # an item's index, or None

    def __init__(self, document: Document, board: NoticeBoard) -> None:
        super().__init__(0, 5)
        self._document, self._board = document, board
        self._scenario: Scenario | None = None
        self._rows: list[_Listed] = []
        plain_table(self, tr("Places and works"))
        self.setHorizontalHeaderLabels(["", tr("Name"), tr("Radius (m)"), tr("X"), tr("Y")])
        # Columns that fit their contents would be measured again at each cell that is written.
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        self.horizontalHeader().setResizeContentsPrecision(_MEASURED_ROWS)
        self.horizontalHeader().setStretchLastSection(True)
        self.setColumnWidth(NAME, self.fontMetrics().averageCharWidth() * 20)
        self.itemChanged.connect(self._take)
        self.itemSelectionChanged.connect(self._tell_selection)

    @property
    def selection(self) -> int | None:
        chosen = self.selectionModel().selectedRows()
        return self._rows[chosen[0].row()].number if chosen else None

    def refresh(self) -> None:
        scenario = self._document.scenario
        if scenario is self._scenario or (self._document.is_previewing and not self.isVisible()):
            return
        self._scenario = scenario
        decimals = 6 if in_degrees(scenario.reference_system()) else 1
        reach, titles = scenario.hole_reach, {role: edits.title_of(role) for role in Role}
        rows = [
            _row(number, item, titles[role], edits.radius_of(scenario, item), decimals, reach)
            for role in Role
            for number, item in enumerate(scenario.items)
            if item.role is role
        ]
        shown, self._rows = self._rows, rows
        with QSignalBlocker(self):
            if len(rows) != len(shown):
                self.selectionModel().clear()  # or Qt selects the neighbour of a row that goes
                self.setRowCount(len(rows))
            for place, row in enumerate(rows):
                if shown[place : place + 1] != [row]:
                    self._write(place, row)
        if len(rows) != len(shown):
            for column in (ROLE, RADIUS_COLUMN, X):
                self.resizeColumnToContents(column)
            self._tell_selection()

    def show_selection(self, index: int | None) -> None:
        listed = [row.number for row in self._rows]
        if index not in listed:
            self.clearSelection()
        elif index != self.selection:
            self.setCurrentCell(listed.index(index), NAME)

    def remove_selected(self) -> None:
        if (index := self.selection) is not None:
            self._document.edit(edits.with_item(self._document.scenario, index, None))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        index, scenario = self.selection, self._document.scenario
        if event.key() == Qt.Key.Key_Delete:
            self.remove_selected()
        elif event.key() == Qt.Key.Key_Space and index is not None:
            is_on = scenario.items[index].enabled
            self._document.edit(edits.changed(scenario, index, enabled=not is_on))
        else:
            super().keyPressEvent(event)

    def _write(self, place: int, row: _Listed) -> None:
        flag = Qt.ItemFlag
        for column in range(self.columnCount()):
            if self.item(place, column) is None:
                self.setItem(place, column, QTableWidgetItem())
            flags = flag.ItemIsEnabled | flag.ItemIsSelectable
            if column < len(row.texts):
                flags |= flag.ItemIsUserCheckable if column == ROLE else flag.ItemIsEditable
            self.item(place, column).setFlags(flags)
            self.item(place, column).setText(row.texts[column] if column < len(row.texts) else "")
        state = Qt.CheckState.Checked if row.enabled else Qt.CheckState.Unchecked
        self.item(place, ROLE).setCheckState(state)
        self.item(place, NAME).setToolTip(tooltip(row.texts[NAME]))
        warning = tr("Too small to keep any road safe. Make it larger than the disaster.")
        icon = QgsApplication.getThemeIcon("/mIconWarning.svg") if row.is_too_small else QIcon()
        self.item(place, RADIUS_COLUMN).setIcon(icon)
        self.item(place, RADIUS_COLUMN).setToolTip(tooltip(warning) if row.is_too_small else "")

    def _take(self, cell: QTableWidgetItem) -> None:
        row, column, text = self._rows[cell.row()], cell.column(), cell.text()
        is_on = self.item(cell.row(), ROLE).checkState() == Qt.CheckState.Checked
        with QSignalBlocker(self):
            self._write(cell.row(), row)  # the document says what the cell becomes
        scenario = edits.changed(self._document.scenario, row.number, enabled=is_on)
        with self._board.complaining():
            self._document.edit(_typed(scenario, row.number, column, text))

    def _tell_selection(self) -> None:
        self.selected.emit(self.selection)


def _row(number: int, item: Item, role: str, radius: float, decimals: int, reach: float) -> _Listed:
    if item.point is None:
        return _Listed(number, (role, item.name), item.enabled)
    x, y = (number_text(value, decimals) for value in item.point)
    return _Listed(
        number, (role, item.name, number_text(radius, 2), x, y), item.enabled, radius <= reach
    )


def _typed(scenario: Scenario, index: int, column: int, text: str) -> Scenario:
    """The scenario with what is now in a cell."""
    item = scenario.items[index]
    if column == NAME:
        return edits.changed(scenario, index, name=storable(text).strip(), is_auto_named=False)
    if column == RADIUS_COLUMN:
        return edits.resized(scenario, index, _number(text, *RADIUS))
    if column == ROLE or item.point is None:
        return scenario
    value, (x, y) = _number(text, -LARGEST_NUMBER, LARGEST_NUMBER), item.point
    return edits.with_item(
        scenario, index, item.moved_to((value, y) if column == X else (x, value))
    )


def _number(text: str, low: float, high: float) -> float:
    """Group separators are refused: 1,500 is another number in another language."""
    locale = QLocale()
    locale.setNumberOptions(QLocale.NumberOption.RejectGroupSeparator)
    value, is_number = locale.toDouble(text.strip())
    if not is_number:
        message = tr("“{text}” is not a number. Type one such as {example}.")
        raise QueryError(message.format(text=text[:40], example=number_text(1234.5, 1)))
    if not low <= value <= high:
        message = tr("{text} is out of range. Type a number from {low} to {high}.")
        limits = {"low": number_text(low, 2), "high": number_text(high, 2)}
        raise QueryError(message.format(text=text[:40], **limits))
    return value
