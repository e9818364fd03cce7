"""Run, Cancel, live mode and the progress bar."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QCheckBox, QProgressBar, QStackedWidget, QWidget

from ..common.i18n import tr
from .widgets import Text, button, column, row, tooltip


class RunBar(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.run = button(tr("Run"), tr("Find the hole cut and the hole-disjoint paths."))
        font = self.run.font()
        font.setBold(True)
        self.run.setFont(font)
        self.cancel = button(tr("Cancel"))
        self.live = QCheckBox(tr("Live"))
        self.live.setToolTip(tooltip(tr("After the first run, solve again after each change.")))
        self.live.setChecked(True)
        self.progress = QProgressBar()
        self.hint = Text(" ")
        self.hint.setWordWrap(False)

        # They share one line, so that the dock does not jump at each live run.
        self._line = QStackedWidget()
        self._line.addWidget(self.hint)
        self._line.addWidget(self.progress)
        self._line.setFixedHeight(self.progress.sizeHint().height())
        self.setLayout(column(row(self.run, self.cancel, self.live, grow=self.run), self._line))
        self.show_rest()

    def show_progress(self, title: str, percent: int) -> None:
        self.progress.setFormat(f"{title} %p%")
        self.progress.setValue(percent)
        self._line.setCurrentWidget(self.progress)
        self.cancel.setEnabled(True)

    def show_rest(self) -> None:
        self._line.setCurrentWidget(self.hint)
        self.cancel.setEnabled(False)
