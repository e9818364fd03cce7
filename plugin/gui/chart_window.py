"""A finding's chart, with the table that it is drawn from."""

from __future__ import annotations

from qgis.PyQt.QtGui import QPixmap
from qgis.PyQt.QtWidgets import (
    QDialog,
    QLabel,
    QTableWidget,
    QWidget,
)

from ..analyses import Finding
from ..common.i18n import tr
from ..figure import Figure, preview
from ..layers import Table
from .widgets import Text, button, column, fill_table, number_text, padded, plain_table, row

CHART_WIDTH = 620  # pixels


class ChartWindow(QDialog):
    def __init__(self, finding: Finding, figure: Figure, parent: QWidget) -> None:
        super().__init__(parent)
        self.finding = finding
        self.setWindowTitle(finding.question.analysis.asks)
        picture = QLabel()
        picture.setPixmap(QPixmap.fromImage(preview(figure, CHART_WIDTH)))
        picture.setAccessibleName(finding.sentence)
        self.tables = [_grid(table) for table in finding.tables if table.dimension > 2]
        self.export = button(tr("Export chart…"))
        self.state = Text()
        buttons = row(None, self.export, button(tr("Close"), act=self.close))
        self.setLayout(padded(column(self.state, row(picture, *self.tables), buttons)))

    def show_outdated(self, is_outdated: bool) -> None:
        self.state.say(tr("This is no longer what the dock asks.") if is_outdated else "")
        for widget in (self.export, *self.tables):
            widget.setEnabled(not is_outdated)


def _grid(table: Table) -> QTableWidget:
    grid = plain_table(QTableWidget(), table.title)
    headings = [name.replace("_", " ") for name in table.fields.names()]
    fill_table(grid, headings, [list(map(_text, values)) for _, values in table.rows])
    grid.setSizeAdjustPolicy(QTableWidget.SizeAdjustPolicy.AdjustToContents)
    return grid


def _text(value: object) -> str:
    if isinstance(value, bool):
        return tr("yes") if value else tr("no")
    if isinstance(value, float):
        return number_text(value, 9)
    return "" if value is None else str(value)
