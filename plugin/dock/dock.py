"""The dock: its panels from top to bottom."""

from __future__ import annotations

from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QEvent, QSize, Qt, QTimer, pyqtSignal
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QTabWidget, QWidget

from ..common.i18n import tr
from .compare_panel import ComparePanel
from .explore_panel import ExplorePanel, Inquiry
from .notices import Notice, NoticeBoard
from .protection_panel import ProtectionPanel
from .question_panel import QuestionPanel
from .result_list import ResultList
from .run_bar import RunBar
from .scenario_bar import ScenarioBar
from .settings_panel import SettingsPanel
from .verdict import Verdict
from .widgets import Scroller, button, column, holding, padded, row

TAB_LINES = 6  # the least room for the tabs; with less, the whole dock scrolls


class _Tabs(QTabWidget):
    """They ask for little height and take what is left, so that text above them is never cut.

    Only Explore asks for all that it needs, or the buttons of a finding would be out of sight.
    """

    def __init__(self) -> None:
        super().__init__()
        self.currentChanged.connect(self.updateGeometry)

    def hasHeightForWidth(self) -> bool:
        return True

    def heightForWidth(self, width: int) -> int:
        page, least = self.currentWidget(), self.minimumSizeHint().height()
        if not isinstance(page, ExplorePanel):
            return least
        rim = self.size() - page.parentWidget().contentsRect().size()  # the tab bar and a frame
        return max(least, rim.height() + page.heightForWidth(width - rim.width()))

    def minimumSizeHint(self) -> QSize:
        return QSize(super().minimumSizeHint().width(), TAB_LINES * self.fontMetrics().height())

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()


class Dock(QgsDockWidget):
    undo_asked = pyqtSignal()
    redo_asked = pyqtSignal()
    escape_pressed = pyqtSignal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__("HoleCut", parent)
        self.setObjectName("holecut_dock")
        self.scenario_bar = ScenarioBar()
        self.question = QuestionPanel()
        self.run_bar = RunBar()
        self.verdict = Verdict()
        self.board = NoticeBoard()
        self.result_list = ResultList()
        self.protection = ProtectionPanel()
        self.compare = ComparePanel()
        self.explore = ExplorePanel()
        self.settings = SettingsPanel()
        self.tabs = self._make_tabs()
        self.load_example = button(tr("Load example"), tr("Open a small town on a river."))
        self.save_layers = button(tr("Save layers…"), tr("Save the results as one GeoPackage."))
        self.export_figure = button(tr("Export figure…"), tr("Write a map as PNG, PDF or SVG."))
        self.scenario_bar.undo.clicked.connect(self.undo_asked)
        self.scenario_bar.redo.clicked.connect(self.redo_asked)

        # What comes and goes stands below the tabs, so that nothing moves under the mouse.
        above = self.scenario_bar, self.question, self.run_bar, self.verdict
        content = holding(padded(column(*above, self.tabs, self.board, grow=self.tabs)))
        self.scroller = Scroller(content)
        below = padded(row(self.load_example, self.save_layers, self.export_figure))
        self.setWidget(holding(column(self.scroller, below, grow=self.scroller)))
        self._newest: tuple[NoticeBoard, Notice] | None = None
        self._reveal = QTimer(self)  # waits for the layout
        self._reveal.setSingleShot(True)
        self._reveal.setInterval(50)
        self._reveal.timeout.connect(self._scroll_to_newest)

    def show_notices(self, notices: list[Notice]) -> None:
        self._show_on(self.board, notices)

    def show_finding(self, question: Inquiry, notice: Notice | None) -> None:
        self._show_on(self.explore.boards[question], [notice] if notice else [])

    def show_question(self, question: Inquiry) -> None:
        self.explore.question.setCurrentIndex(question.value)
        self.tabs.setCurrentWidget(self.explore)

    def event(self, event: QEvent) -> bool:
        """Take Undo and Redo before QGIS does: its own act on the user's layer."""
        if event.type() in (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress):
            signal = None
            if event.matches(QKeySequence.StandardKey.Undo):
                signal = self.undo_asked
            elif event.matches(QKeySequence.StandardKey.Redo):
                signal = self.redo_asked
            elif event.key() == Qt.Key.Key_Escape:
                signal = self.escape_pressed
            if signal is not None or event.key() == Qt.Key.Key_Delete:
                event.accept()
                if signal is not None and event.type() == QEvent.Type.KeyPress:
                    signal.emit()
                return True
        return super().event(event)

    def _show_on(self, board: NoticeBoard, notices: list[Notice]) -> None:
        new = [notice for notice in notices if notice not in board.notices]
        board.show_notices(notices)
        if new and board.isVisibleTo(self):
            self._newest = board, new[0]
            self._reveal.start()

    def _scroll_to_newest(self) -> None:
        """No further, so that the controls at the top stay in sight if they can."""
        assert self._newest is not None
        board, notice = self._newest
        if (frame := board.frame_of(notice)) is not None:
            self.scroller.ensureWidgetVisible(frame, 0, 0)

    def _make_tabs(self) -> QTabWidget:
        tabs = _Tabs()
        tabs.setDocumentMode(True)
        tabs.setUsesScrollButtons(False)
        tabs.addTab(self.result_list, tr("Result"))
        tabs.addTab(self.protection, tr("Protection"))
        tabs.addTab(self.compare, tr("Compare"))
        tabs.addTab(self.explore, tr("Explore"))
        tabs.addTab(Scroller(self.settings), tr("Settings"))
        return tabs
