"""The questions that follow from the chosen one, as a row of buttons under its answer."""

from __future__ import annotations

from functools import partial

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from ..analyses import ANALYSES, Question
from ..model.scenario import ENDS, Role
from .widgets import row, tool_button


class FollowUps(QWidget):
    chosen = pyqtSignal(str)  # an analysis's name

    def __init__(self) -> None:
        super().__init__()
        self.buttons = {
            name: tool_button(f"{each.button} ›", each.asks)
            for name, each in ANALYSES.items()
            if each.follows
        }
        for name, made in self.buttons.items():
            made.clicked.connect(partial(self._choose, name))
            made.setMinimumWidth(1)
        self.setLayout(row(*self.buttons.values(), None))
        self.layout().setSpacing(0)

    def refresh(self, question: Question, has_answer: bool) -> None:
        """Under a follow-up stand the others of the question that it mostly follows.

        Before an answer, only those are offered that ask about the roads alone.
        """
        analysis, scenario = question.analysis, question.scenario
        asked = {analysis.name, *analysis.follows[:1]}
        for name, made in self.buttons.items():
            each = ANALYSES[name]
            is_next = each is not analysis and not asked.isdisjoint(each.follows)
            is_due = has_answer or each.depends.isdisjoint(ENDS)
            if each.follows == (analysis.name,) and Role.SOURCE not in question.parts:
                is_due = False  # it would be about a source, and no longer about people
            made.setVisible(is_next and is_due and each.suits(scenario))

    def _choose(self, name: str) -> None:
        self.chosen.emit(name)
