"""The cut over a range of hole radii: a step chart and its table."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QImage, QPixmap
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QDialog,
    QHeaderView,
    QLabel,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from ...solver import Sweep
from .. import sentences
from ..common.i18n import tr
from .widgets import Text, button, column, number_text, padded, row, two_lines

CHART_WIDTH = 620  # pixels


class SweepWindow(QDialog):
    def __init__(self, found: Sweep, chart: QImage, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("How large a disaster?"))
        picture = QLabel()
        picture.setPixmap(QPixmap.fromImage(chart))
        picture.setAccessibleName(sentences.sweep(found))
        self.table = _table(found)
        self.table.setMaximumHeight(chart.height())
        self.export = button(tr("Export chart…"))
        self.state = Text()
        close = button(tr("Close"))
        close.clicked.connect(self.close)
        buttons = row(None, self.export, close)
        self.setLayout(padded(column(self.state, row(picture, self.table), buttons)))

    def show_outdated(self, is_outdated: bool) -> None:
        text = tr("Outdated: the scenario or its roads have changed.")
        self.state.say(text if is_outdated else "")
        self.export.setEnabled(not is_outdated)
        self.table.setEnabled(not is_outdated)


def _table(found: Sweep) -> QTableWidget:
    table = QTableWidget(len(found.rows), 4)
    headings = [tr("Radius (m)"), tr("Routes (flow)"), tr("Disasters (cut)"), tr("Proven")]
    table.setHorizontalHeaderLabels(two_lines(headings))
    table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    table.setSizeAdjustPolicy(QAbstractItemView.SizeAdjustPolicy.AdjustToContents)
    table.verticalHeader().hide()
    table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 6)
    table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    table.setTabKeyNavigation(False)
    drops = {drop.after for drop in found.drops}
    for number, step in enumerate(found.rows):
        counts = sentences.count(step.max_flow), sentences.count(step.min_cut)
        texts = number_text(step.hole_radius, 9), *counts, tr("yes") if step.proven else tr("no")
        for place, text in enumerate(texts):
            cell = QTableWidgetItem(text)
            cell.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
            font = table.font()
            font.setBold(step in drops)
            cell.setFont(font)
            table.setItem(number, place, cell)
    return table
