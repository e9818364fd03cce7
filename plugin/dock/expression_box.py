"""An optional QGIS expression, reported once it has been typed in full."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.gui import QgsExpressionBuilderDialog
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QLineEdit, QWidget

from ..common.i18n import tr
from ..runs.revisions import find_layer
from .prompts import open_dialog
from .widgets import icon_button, row, tooltip


class ExpressionBox(QWidget):
    changed = pyqtSignal(str)

    def __init__(self, if_empty: str, tip: str) -> None:
        super().__init__()
        self._expression = self._layer_id = ""
        self.line = QLineEdit()
        self.line.setPlaceholderText(if_empty)
        self.line.editingFinished.connect(self._finish)
        picture = QgsApplication.getThemeIcon("/mIconExpression.svg")
        self.builder = icon_button(picture, tr("Build an expression…"))
        self.builder.clicked.connect(self._build)
        self.setToolTip(tooltip(tip))
        self.setFocusProxy(self.line)
        self.setLayout(row(self.line, self.builder, grow=self.line))

    def show_expression(self, expression: str, layer_id: str) -> None:
        self._layer_id = layer_id
        if expression != self._expression:  # else leave what is being typed
            self._expression = expression
            self.line.setText(expression)

    def _finish(self) -> None:
        if self.line.isModified():
            self.line.setModified(False)
            self._take(self.line.text())

    def _build(self) -> None:
        dialog = QgsExpressionBuilderDialog(find_layer(self._layer_id), self._expression, self)
        open_dialog(dialog, lambda: self._take(dialog.expressionText()))

    def _take(self, text: str) -> None:
        if text.strip() != self._expression:
            self.changed.emit(text.strip())
