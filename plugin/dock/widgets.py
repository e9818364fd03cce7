"""Small widgets that the panels share."""

from __future__ import annotations

import html
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache

from qgis.PyQt.QtCore import QLocale, QObject, QSize, Qt
from qgis.PyQt.QtGui import QIcon, QWheelEvent
from qgis.PyQt.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..common.i18n import tr
from ..study.ranges import RADIUS

SPACING = 4


class Text(QLabel):
    """Wrapped text that is never read as markup. It takes no room while it is empty."""

    def __init__(self, text: str = "") -> None:
        super().__init__(text)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setMinimumWidth(1)  # a long file name must not widen the dock
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        if not text:
            self.hide()

    def say(self, text: str) -> None:
        self.setText(text)
        self.setVisible(bool(text))


class NumberBox(QDoubleSpinBox):
    """A number without idle zeros, which reports a value once it has been typed in full."""

    def __init__(self, limits: tuple[float, float], suffix: str = "", decimals: int = 2) -> None:
        super().__init__()
        self.setDecimals(decimals)
        self.setRange(*limits)
        self.setSuffix(suffix)
        self.setKeyboardTracking(False)
        self.setStepType(QDoubleSpinBox.StepType.AdaptiveDecimalStepType)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumWidth(self.fontMetrics().averageCharWidth() * 12)

    def show_value(self, value: float) -> None:
        """Set the value without a signal, and without upsetting what is being typed."""
        if round(value, self.decimals()) != self.value():
            with silenced(self):
                self.setValue(value)

    def textFromValue(self, value: float) -> str:  # noqa: N802
        return number_text(value, self.decimals())

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling past the box must not change the question."""
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


class Choice(QComboBox):
    """A list that long names do not widen, and that scrolling past does not change."""

    def __init__(self) -> None:
        super().__init__()
        narrow(self)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Scroller(QScrollArea):
    """Scrolls up and down when it must, and never sideways."""

    def __init__(self, content: QWidget) -> None:
        super().__init__()
        self.setWidget(content)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def minimumSizeHint(self) -> QSize:
        width = (
            self.widget().minimumSizeHint().width() + self.verticalScrollBar().sizeHint().width()
        )
        return QSize(width, super().minimumSizeHint().height())


def radius_box(tip: str = "") -> NumberBox:
    box = NumberBox(RADIUS, " " + tr("m"))
    box.setToolTip(tooltip(tip))
    return box


@lru_cache(8192)  # the list of disks is compared with its rows at each move of a drag
def number_text(value: float, decimals: int) -> str:
    locale = QLocale()
    locale.setNumberOptions(QLocale.NumberOption.OmitGroupSeparator)
    needed = len(f"{value:.{decimals}f}".partition(".")[2].rstrip("0"))
    return locale.toString(float(value), "f", needed)


def tooltip(text: str) -> str:
    """Plain text as a tooltip that wraps."""
    return f"<p>{html.escape(text)}</p>" if text else ""


def two_lines(headings: list[str]) -> list[str]:
    """A table's headings, with what stands in brackets on a line of its own."""
    return [heading.replace(" (", "\n(") for heading in headings]


def button(text: str, tip: str = "") -> QPushButton:
    made = QPushButton(text)
    made.setToolTip(tooltip(tip))
    made.setAutoDefault(True)  # so that Enter presses it when it has the focus
    made.pressed.connect(made.setFocus)  # on macOS too, so that a half-typed value is taken
    return made


def icon_button(picture: QIcon, name: str) -> QToolButton:
    made = QToolButton()
    made.setIcon(picture)
    made.setText(name)
    made.setToolTip(name)
    made.setAutoRaise(True)
    return made


def narrow(combo: QComboBox) -> None:
    """Keep long names from widening the dock."""
    combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    combo.setMinimumContentsLength(6)
    combo.setFocusPolicy(Qt.FocusPolicy.StrongFocus)


def row(*items: QWidget | QLayout | None, grow: QWidget | None = None) -> QHBoxLayout:
    """Side by side. None is a gap that takes the spare room."""
    return _filled(QHBoxLayout(), items, grow)


def column(*items: QWidget | QLayout | None, grow: QWidget | None = None) -> QVBoxLayout:
    return _filled(QVBoxLayout(), items, grow)


def form(*rows: tuple[str, QWidget]) -> QFormLayout:
    layout = QFormLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(SPACING)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for label, field in rows:
        field.setAccessibleName(label)
        layout.addRow(label, field)
    return layout


def padded(layout: QLayout) -> QLayout:
    layout.setContentsMargins(SPACING, SPACING, SPACING, SPACING)
    return layout


def holding(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


@contextmanager
def silenced(source: QObject) -> Iterator[None]:
    """Showing a value is not the user changing it."""
    was_blocked = source.blockSignals(True)
    try:
        yield
    finally:
        source.blockSignals(was_blocked)


def _filled(
    layout: QBoxLayout, items: tuple[QWidget | QLayout | None, ...], grow: QWidget | None
) -> QBoxLayout:
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(SPACING)
    for item in items:
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item, int(item is grow))
    return layout
