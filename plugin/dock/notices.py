"""Errors, warnings and findings, each with the buttons that act on it."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from typing import Callable

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QFrame, QToolButton, QWidget

from ..i18n import tr
from .widgets import Text, button, column, padded, row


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
    can_close: bool = False


class NoticeBoard(QWidget):
    close_asked = pyqtSignal()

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

    def _frame(self, place: int, notice: Notice) -> QFrame:
        text = Text(notice.text)
        top = row(text, grow=text)
        if notice.can_close:
            close = QToolButton()
            close.setText("×")
            close.setAccessibleName(tr("Close"))
            close.setAutoRaise(True)
            close.clicked.connect(self.close_asked)
            top.addLayout(column(close, None))
        layout = column(top)
        for number, offer in enumerate(notice.offers):
            accept = button(offer.text.replace("&", "&&"))
            accept.setMinimumWidth(1)
            accept.clicked.connect(lambda _, n=number: self.notices[place].offers[n].accept())
            layout.addWidget(accept)
        frame = QFrame()
        frame.setObjectName("notice")
        frame.setStyleSheet(
            f"#notice {{ background: rgba({notice.tone.value}, 40);"
            f" border: none; border-left: 3px solid rgb({notice.tone.value}); }}"
            " #notice QLabel { background: transparent; }"
        )
        frame.setLayout(padded(layout))
        return frame
