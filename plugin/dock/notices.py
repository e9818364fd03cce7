"""Errors, warnings and findings, each with the buttons that act on it."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from typing import Callable

from qgis.PyQt.QtWidgets import QFrame, QToolButton, QWidget

from ..common.i18n import tr
from .widgets import Text, button, column, padded, row

_LETTERS_IN_A_ROW = 45


class Tone(Enum):
    """Red, green and blue of a tint that reads in light and dark themes."""

    PROBLEM = "213, 60, 40"
    WARNING = "230, 159, 0"
    FINDING = "0, 130, 200"


@dataclass(frozen=True)
class Offer:
    text: str
    accept: Callable[[], None] = field(compare=False)


@dataclass(frozen=True)
class Notice:
    tone: Tone
    text: str
    offers: tuple[Offer, ...] = ()
    close: Callable[[], None] | None = field(default=None, compare=False)


class NoticeBoard(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.notices: list[Notice] = []
        self.setLayout(column())
        self.hide()

    def show_notices(self, notices: list[Notice]) -> None:
        is_same, self.notices = notices == self.notices, notices
        if is_same:
            return
        while item := self.layout().takeAt(0):
            item.widget().hide()
            item.widget().deleteLater()
        for place, notice in enumerate(notices):
            self.layout().addWidget(self._frame(place, notice))
        self.setVisible(bool(notices))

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
        offers = [self._offer(place, number) for number in range(len(notice.offers))]
        is_short = sum(len(offer.text) for offer in notice.offers) <= _LETTERS_IN_A_ROW
        layout = column(top, row(*offers)) if offers and is_short else column(top, *offers)
        frame = QFrame()
        frame.setObjectName("notice")
        frame.setStyleSheet(
            f"#notice {{ background: rgba({notice.tone.value}, 40);"
            f" border: none; border-left: 3px solid rgb({notice.tone.value}); }}"
            " #notice QLabel { background: transparent; }"
        )
        frame.setLayout(padded(layout))
        return frame

    def _offer(self, place: int, number: int) -> QWidget:
        """A notice that reads the same keeps its widgets, so what they do is looked up late."""
        accept = button(self.notices[place].offers[number].text.replace("&", "&&"))
        accept.setMinimumWidth(1)
        accept.clicked.connect(lambda: self.notices[place].offers[number].accept())
        return accept

    def _close(self, place: int) -> None:
        if close := self.notices[place].close:
            close()
