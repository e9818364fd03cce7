"""Errors, warnings and hints, each with the buttons that act on it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import Enum
from typing import Callable

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QFrame, QToolButton, QWidget

from ...solver import HoleCutError
from ..common.i18n import tr
from .widgets import Text, button, column, padded, row

_LETTERS_IN_A_ROW = 45


class Tone(Enum):
    """Red, green and blue of a tint that reads in light and dark themes."""

    PROBLEM = "213, 60, 40"
    WARNING = "230, 159, 0"
    HINT = "0, 130, 200"


@dataclass(frozen=True)
class Action:
    text: str
    accept: Callable[[], None] = field(compare=False)


@dataclass(frozen=True)
class Notice:
    tone: Tone
    text: str
    actions: tuple[Action, ...] = ()
    close: Callable[[], None] | None = field(default=None, compare=False)


class NoticeBoard(QWidget):
    """Each topic's notices stay until their owner replaces them."""

    grown = pyqtSignal(object)  # the first new Notice

    def __init__(self) -> None:
        super().__init__()
        self.notices: list[Notice] = []
        self._topics: dict[str, list[Notice]] = {}
        self.setLayout(column())
        self.hide()

    def post(self, topic: str, *notices: Notice) -> None:
        self._topics[topic] = list(notices)
        shown = self.notices
        posted = (notice for each in self._topics.values() for notice in each)
        self.notices = sorted(posted, key=lambda notice: list(Tone).index(notice.tone))
        if self.notices == shown:
            return
        while item := self.layout().takeAt(0):
            item.widget().hide()
            item.widget().deleteLater()
        for place, notice in enumerate(self.notices):
            self.layout().addWidget(self._frame(place, notice))
        self.setVisible(bool(self.notices))
        if new := [notice for notice in self.notices if notice not in shown]:
            self.grown.emit(new[0])

    def inform(self, text: str, tone: Tone = Tone.HINT) -> None:
        """The one message, which is about the study as it is: any change clears it."""
        self.post("message", Notice(tone, text, close=self.clear_message))

    def complain(self, text: str) -> None:
        self.inform(text, Tone.PROBLEM)

    def clear_message(self) -> None:
        self.post("message")

    @contextmanager
    def complaining(self) -> Iterator[None]:
        """Show bad input, and files that cannot be written, as a message."""
        try:
            yield
        except HoleCutError as error:
            self.complain(str(error))

    def frame_of(self, notice: Notice) -> QWidget | None:
        is_shown = notice in self.notices
        return self.layout().itemAt(self.notices.index(notice)).widget() if is_shown else None

    def _frame(self, place: int, notice: Notice) -> QFrame:
        text = Text(notice.text)
        top = row(text, grow=text)
        if notice.close:
            close = QToolButton()
            close.setText("×")
            close.setAccessibleName(tr("Close"))
            close.setAutoRaise(True)
            close.clicked.connect(lambda: self._close(place))
            top.addLayout(column(close, None))
        actions = [self._button(place, number) for number in range(len(notice.actions))]
        is_short = sum(len(action.text) for action in notice.actions) <= _LETTERS_IN_A_ROW
        layout = column(top, row(*actions)) if actions and is_short else column(top, *actions)
        frame = QFrame()
        frame.setObjectName("notice")
        frame.setStyleSheet(
            f"#notice {{ background: rgba({notice.tone.value}, 40);"
            f" border: none; border-left: 3px solid rgb({notice.tone.value}); }}"
            " #notice QLabel { background: transparent; }"
        )
        frame.setLayout(padded(layout))
        return frame

    def _button(self, place: int, number: int) -> QWidget:
        """A notice that reads the same keeps its widgets, so what they do is looked up late."""
        accept = button(self.notices[place].actions[number].text.replace("&", "&&"))
        accept.setMinimumWidth(1)
        accept.clicked.connect(lambda: self.notices[place].actions[number].accept())
        return accept

    def _close(self, place: int) -> None:
        if close := self.notices[place].close:
            close()
