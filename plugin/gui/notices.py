"""Errors, warnings and hints, each with the buttons that act on it."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from enum import Enum
from typing import Callable, NamedTuple

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QFrame, QWidget

from ...solver import HoleCutError
from ..common.i18n import tr
from .widgets import Text, button, column, padded, refill, row, tool_button

_LETTERS_IN_A_ROW = 45


class Tone(Enum):
    """Red, green and blue of a tint that reads in light and dark themes."""

    PROBLEM = "213, 60, 40"
    WARNING = "230, 159, 0"
    HINT = "0, 130, 200"


class Notice(NamedTuple):
    tone: Tone
    text: str
    actions: Mapping[str, Callable[[], None]] = {}  # by their buttons' texts


class NoticeBoard(QWidget):
    """One message, which any change clears, and the notices of the finding that is shown."""

    grown = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.notices: list[Notice] = []
        self.newest: QWidget | None = None  # the first of those that came last, while it stays
        self._message: list[Notice] = []
        self._standing: list[Notice] = []
        self._frames: dict[Hashable, QWidget] = {}  # by what they say
        self.setLayout(column())
        self.hide()

    def post(self, notices: list[Notice]) -> None:
        self._standing = notices
        self.notices = sorted(notices + self._message, key=lambda n: list(Tone).index(n.tone))
        saying = [(tone, text, *actions) for tone, text, actions in self.notices]
        if saying != list(self._frames):
            stays = [said for said, frame in self._frames.items() if frame is self.newest]
            new = [said for said in saying if said not in self._frames]
            self._frames = {said: self._frame(place) for place, said in enumerate(saying)}
            refill(self.layout(), self._frames.values())
            self.newest = self._frames.get(next(iter(new + stays), None))
            if new:
                self.grown.emit()

    def inform(self, text: str, tone: Tone = Tone.HINT) -> None:
        self._message = [Notice(tone, text)] if text else []
        self.post(self._standing)

    def complain(self, text: str) -> None:
        self.inform(text, Tone.PROBLEM)

    def clear_message(self) -> None:
        self.inform("")

    @contextmanager
    def complaining(self) -> Iterator[None]:
        """Show bad input, and files that cannot be written, as a message."""
        try:
            yield
        except HoleCutError as error:
            self.complain(str(error))

    def _frame(self, place: int) -> QFrame:
        """A notice that reads the same keeps its widgets, so what they do is looked up late."""
        notice, text = self.notices[place], Text(self.notices[place].text)
        top = row(text, grow=text)
        if notice in self._message:
            close = tool_button("×")
            close.setAccessibleName(tr("Close"))
            close.clicked.connect(self.clear_message)
            top.addLayout(column(close, None))
        actions = [self._button(place, label) for label in notice.actions]
        is_short = sum(map(len, notice.actions)) <= _LETTERS_IN_A_ROW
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

    def _button(self, place: int, label: str) -> QWidget:
        made = button(label.replace("&", "&&"), act=lambda: self.notices[place].actions[label]())
        made.setMinimumWidth(1)
        return made
