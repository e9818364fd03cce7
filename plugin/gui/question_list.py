"""The list of questions. Those about who can be cut off share a line, and differ by their cause."""

from __future__ import annotations

from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtWidgets import QLabel

from ..analyses import ANALYSES, Analysis
from ..common.i18n import tr
from ..jobs.findings import Findings
from ..model.study import Case
from .widgets import Choice, holding, row, tooltip


class QuestionList(QObject):
    """The panel places `question` and `cause_row` itself. Each value is an analysis's name."""

    picked = pyqtSignal(object)

    def __init__(self, findings: Findings, parent: QObject) -> None:
        super().__init__(parent)
        self._findings = findings
        self.question, self.cause = Choice(name=tr("Question")), Choice(name=tr("Cut off by"))
        label = QLabel(tr("Cut off by"))
        label.setBuddy(self.cause)
        self.cause_row = holding(row(label, self.cause, grow=self.cause))
        for each in (self.question, self.cause):
            each.picked.connect(self.picked)

    def refresh(self, case: Case) -> None:
        chosen = self._findings.analysis
        offered = [each for each in ANALYSES.values() if self._is_offered(case, each)]
        causes = [each for each in offered if each.cause]
        answered = [each for each in causes if self._findings.last(case, each)]
        shown_cause = chosen if chosen.cause else next(iter(answered or causes), None)
        self.question.offer(
            [
                (tr("Who can be cut off?") if it.cause else it.asks_in(case.scenario), it.name)
                for it in offered
                if not it.cause or it is shown_cause
            ]
        )
        self.cause.offer([(each.cause, each.name) for each in causes])
        self.cause_row.setVisible(bool(chosen.cause))
        for each in (self.question, self.cause):
            each.show_value(chosen.name)
            each.setToolTip(tooltip(chosen.about[0]))

    def _is_offered(self, case: Case, analysis: Analysis) -> bool:
        """A follow-up is, while it is chosen or has an answer."""
        is_main = not analysis.follows or self._findings.last(case, analysis) is not None
        return analysis is self._findings.analysis or (is_main and analysis.suits(case.scenario))
