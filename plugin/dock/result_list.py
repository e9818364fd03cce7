"""The holes with the roads that they cut, and the paths with their lengths."""

from __future__ import annotations

from functools import partial

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QIcon, QPixmap
from qgis.PyQt.QtWidgets import QHeaderView, QPushButton, QTreeWidget, QTreeWidgetItem

from ..common.i18n import tr
from ..results import palette
from ..runs.report import Entry, Report
from .widgets import button, tooltip

NAME, TEXT, ACTION = range(3)
_ENTRY = Qt.ItemDataRole.UserRole


class ResultList(QTreeWidget):
    zoom_asked = pyqtSignal(object)  # Entry
    protection_asked = pyqtSignal(int)  # a hole's index

    def __init__(self) -> None:
        super().__init__()
        self.protect_buttons: list[QPushButton] = []
        self._report: Report | None = None
        self.setAccessibleName(tr("Holes and paths"))
        self.setColumnCount(3)
        self.setHeaderHidden(True)
        self.setRootIsDecorated(False)
        header = self.header()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(NAME, QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(TEXT, QHeaderView.ResizeMode.Stretch)
        self.itemClicked.connect(self._zoom)
        self.itemActivated.connect(self._zoom)

    def show_report(self, report: Report | None, outdated: bool) -> None:
        if report != self._report:
            self._report = report
            self.protect_buttons = []
            self.clear()
            if report:
                self._fill(report)
        for protect in self.protect_buttons:
            protect.setEnabled(not outdated)
        for index in range(self.topLevelItemCount()):
            self.topLevelItem(index).setDisabled(outdated)

    def _fill(self, report: Report) -> None:
        for index, hole in enumerate(report.holes):
            item = self._add(tr("Disaster {number}").format(number=index + 1), hole, palette.HOLE)
            protect = button(tr("Protect this"), tr("Place a disk over the whole crossing."))
            protect.setStyleSheet("QPushButton { padding: 2px 6px; }")
            protect.clicked.connect(partial(self._protect, index))
            self.setItemWidget(item, ACTION, protect)
            self.setColumnWidth(ACTION, protect.sizeHint().width())
            self.setTabOrder(self.protect_buttons[-1] if index else self, protect)
            self.protect_buttons.append(protect)
        for number, path in enumerate(report.paths, 1):
            self._add(
                tr("Route {number}").format(number=number), path, palette.route_colour(number)
            )

    def _add(self, name: str, entry: Entry, colour: str) -> QTreeWidgetItem:
        item = QTreeWidgetItem(self, [name, entry.text or tr("unnamed roads")])
        swatch = QPixmap(10, 10)
        swatch.fill(QColor(colour))
        item.setIcon(NAME, QIcon(swatch))
        item.setToolTip(TEXT, tooltip(entry.text))
        item.setData(NAME, _ENTRY, entry)
        return item

    def _zoom(self, item: QTreeWidgetItem) -> None:
        self.zoom_asked.emit(item.data(NAME, _ENTRY))

    def _protect(self, index: int, _checked: bool) -> None:
        self.setFocus()  # the button is about to go
        self.protection_asked.emit(index)
