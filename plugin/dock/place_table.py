"""Source, target and all protection, with their exact values."""

from __future__ import annotations

from typing import NamedTuple

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QLocale, Qt, pyqtSignal
from qgis.PyQt.QtGui import QIcon, QKeyEvent
from qgis.PyQt.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem

from ...solver import QueryError
from ..common.i18n import tr
from ..scenario import Scenario
from ..study import places
from ..study.places import SOURCE, Kind, Place
from ..study.ranges import RADIUS
from ..study.stored_json import LARGEST_NUMBER
from .widgets import number_text, silenced, tooltip

NAME, RADIUS_COLUMN, X, Y = range(4)


class _Row(NamedTuple):
    place: Place
    texts: tuple[str, ...]  # by column; protected ground has only a name
    enabled: bool = True
    is_too_small: bool = False


class PlaceTable(QTableWidget):
    edited = pyqtSignal(object)  # Scenario
    refused = pyqtSignal(str)  # why a typed value was not taken
    selected = pyqtSignal(object)  # Place or None

    def __init__(self) -> None:
        super().__init__(0, 4)
        self._scenario = Scenario()
        self._rows: list[_Row] = []
        self.setAccessibleName(tr("Source, target and protection"))
        self.setHorizontalHeaderLabels([tr("Name"), tr("Radius (m)"), tr("X"), tr("Y")])
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setSectionResizeMode(NAME, QHeaderView.ResizeMode.Interactive)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setHighlightSections(False)
        self.setColumnWidth(NAME, self.fontMetrics().averageCharWidth() * 18)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.setWordWrap(False)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.itemChanged.connect(self._take)
        self.itemSelectionChanged.connect(self._tell_selection)

    @property
    def selection(self) -> Place | None:
        chosen = self.selectionModel().selectedRows()
        return self._rows[chosen[0].row()].place if chosen else None

    def show_scenario(self, scenario: Scenario) -> None:
        self._scenario = scenario
        decimals = 6 if scenario.reference_system().isGeographic() else 1
        reach = scenario.hole_reach
        rows = [_row(scenario, place, decimals, reach) for place in places.places_of(scenario)]
        shown, self._rows = self._rows, rows
        with silenced(self):
            if len(rows) != len(shown):
                self.selectionModel().clear()  # or Qt selects the neighbour of a row that goes
                self.setRowCount(len(rows))
            for number, row in enumerate(rows):
                if shown[number : number + 1] != [row]:
                    self._write(number, row)
        if len(rows) != len(shown):
            self._tell_selection()

    def show_selection(self, place: Place | None) -> None:
        listed = [row.place for row in self._rows]
        if place not in listed:
            self.clearSelection()
        elif place != self.selection:
            self.setCurrentCell(listed.index(place), NAME)

    def remove_selected(self) -> None:
        if place := self.selection:
            self.edited.emit(places.removed(self._scenario, place))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Delete:
            self.remove_selected()
        else:
            super().keyPressEvent(event)

    def _write(self, number: int, row: _Row) -> None:
        flag = Qt.ItemFlag
        for column in range(self.columnCount()):
            if self.item(number, column) is None:
                self.setItem(number, column, QTableWidgetItem())
            is_given = column < len(row.texts)
            flags = flag.ItemIsEnabled | flag.ItemIsSelectable
            if column == NAME and not row.place.is_end:
                flags |= flag.ItemIsEditable | flag.ItemIsUserCheckable
            elif column != NAME and is_given:
                flags |= flag.ItemIsEditable
            self.item(number, column).setFlags(flags)
            self.item(number, column).setText(row.texts[column] if is_given else "")
        name, radius = self.item(number, NAME), self.item(number, RADIUS_COLUMN)
        name.setToolTip(tooltip(row.texts[NAME]))
        if not row.place.is_end:
            name.setCheckState(Qt.CheckState.Checked if row.enabled else Qt.CheckState.Unchecked)
        warning = tr("Too small to keep any road safe. Make it larger than the hole.")
        icon = QgsApplication.getThemeIcon("/mIconWarning.svg")
        radius.setIcon(icon if row.is_too_small else QIcon())
        radius.setToolTip(tooltip(warning) if row.is_too_small else "")

    def _take(self, item: QTableWidgetItem) -> None:
        number = item.row()
        row = self._rows[number]
        try:
            scenario = _typed(self._scenario, row.place, item)
        except QueryError as error:
            scenario = None
            self.refused.emit(str(error))
        with silenced(self):
            self._write(number, row)  # the document says what the cell becomes
        if scenario:
            self.edited.emit(scenario)

    def _tell_selection(self) -> None:
        self.selected.emit(self.selection)


def _row(scenario: Scenario, place: Place, decimals: int, reach: float) -> _Row:
    if place.kind is Kind.GROUND:
        ground = scenario.grounds[place.number]
        return _Row(place, (ground.name,), ground.enabled)
    disk = places.disk_at(scenario, place)
    if disk is None:
        name = tr("Source") if place == SOURCE else tr("Target")
        return _Row(place, (name, number_text(scenario.protection_radius, 2), "", ""))
    x, y = (number_text(value, decimals) for value in disk.centre)
    texts = (disk.name, number_text(disk.radius, 2), x, y)
    return _Row(place, texts, disk.enabled, disk.radius <= reach)


def _typed(scenario: Scenario, place: Place, item: QTableWidgetItem) -> Scenario:
    """The scenario with what is now in a cell."""
    if item.column() == NAME:
        is_on = item.checkState() == Qt.CheckState.Checked
        return places.changed(scenario, place, name=item.text(), enabled=is_on)
    if item.column() == RADIUS_COLUMN:
        return places.resized(scenario, place, _number(item.text(), *RADIUS))
    value = _number(item.text(), -LARGEST_NUMBER, LARGEST_NUMBER)
    disk = places.disk_at(scenario, place)
    x, y = disk.centre if disk else scenario.source or scenario.target or (0.0, 0.0)
    return places.moved(scenario, place, (value, y) if item.column() == X else (x, value))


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
