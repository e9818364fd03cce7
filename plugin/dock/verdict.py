"""The result in one plain sentence, and what the last change did to it."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QWidget

from ..runs.report import Report
from .widgets import Text, column


class Verdict(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.sentence = Text()
        self.terms = Text()  # or why the result is not current
        self.change = Text()
        self.change.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.setLayout(column(self.sentence, self.terms, self.change))

    def show_report(self, report: Report | None, change: str, caveat: str, outdated: bool) -> None:
        self.sentence.say(report.sentence if report else "")
        self.terms.say(caveat or (report.terms if report else ""))
        self.change.say(change)
        # Room for a change before there is one, or the list below would move as it is clicked.
        self.change.setVisible(report is not None)
        self.change.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        for text in (self.sentence, self.change):
            font = self.font()
            font.setBold(text is self.sentence)
            font.setStrikeOut(outdated)  # for themes that do not grey disabled text
            text.setFont(font)
            text.setEnabled(not outdated)
