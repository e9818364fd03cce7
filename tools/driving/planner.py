"""A planner at the real desktop, who acts only through mouse and keyboard."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAbstractButton, QApplication, QFileDialog, QInputDialog, QLineEdit

from holecut.plugin.dock.notices import NoticeBoard
from holecut.plugin.figure import FigureDialog
from holecut.plugin.maptool.tool import Mode
from holecut.plugin.results import Output

from .inside_desktop import Desktop

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
CONTROL, NO_KEY = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.NoModifier
DEGREES = QgsCoordinateReferenceSystem("EPSG:4326")


class Planner:
    def __init__(self, desktop: Desktop) -> None:
        self.desktop = desktop
        self.canvas = desktop.canvas
        QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)

    @property
    def workbench(self) -> Any:
        return self.desktop.plugin.workbench

    @property
    def dock(self) -> Any:
        return self.workbench.dock

    @property
    def desk(self) -> Any:
        return self.workbench.desk

    @property
    def scenario(self) -> Any:
        return self.desk.document.scenario

    @property
    def is_busy(self) -> bool:
        return self.desk.jobs.runner.is_busy

    @property
    def outcome(self) -> Any:
        """The current scenario's result, or None while it is outdated."""
        return self.desk.solving.current(self.desk.case)

    @property
    def notices(self) -> str:
        """All that the dock shows in coloured boxes."""
        boards = [board for board in self.dock.findChildren(NoticeBoard) if board.isVisible()]
        return " ".join(notice.text for board in boards for notice in board.notices)

    def open_dock(self) -> None:
        toolbar = self.desktop.iface.pluginToolBar()
        toolbar.widgetForAction(self.workbench.action).click()
        self.desktop.wait(0.1)

    def press(self, button: QAbstractButton) -> None:
        self.desktop.wait(0.01)  # for the layout
        self.desktop.press(button, hold=0.02)

    def press_text(self, text: str) -> None:
        self.desktop.wait(0.01)
        buttons = self.dock.findChildren(QAbstractButton)
        self.press(next(each for each in buttons if each.text() == text and each.isVisible()))

    def use(self, mode: Mode) -> None:
        if not self.dock.question.modes[mode].isChecked():
            self.press(self.dock.question.modes[mode])

    def show_tab(self, name: str) -> None:
        bar = self.dock.tabs.tabBar()
        index = next(index for index in range(bar.count()) if bar.tabText(index) == name)
        QTest.mouseClick(bar, LEFT, NO_KEY, bar.tabRect(index).center())

    def type_into(self, box: Any, text: object) -> None:
        box.setFocus()
        QTest.keyClick(box, Qt.Key.Key_A, CONTROL)
        QTest.keyClicks(box, str(text))
        QTest.keyClick(box, Qt.Key.Key_Return)

    def type_cell(self, row: int, column: int, text: object) -> None:
        table = self.dock.protection.table
        table.setFocus()
        table.setCurrentCell(row, column)
        QTest.keyClick(table, Qt.Key.Key_F2)
        self.type_into(table.focusWidget(), text)
        self.desktop.wait(0.02)

    def key_on_map(self, key: Qt.Key, modifier: Any = NO_KEY) -> None:
        self.canvas.setFocus()
        QTest.keyClick(self.canvas, key, modifier)

    def choose(self, combo: Any, text: str) -> None:
        """Through the combo box's own list."""
        index = combo.findText(text, Qt.MatchFlag.MatchStartsWith)
        assert index >= 0, f"{text!r} is not on offer"
        combo.showPopup()
        combo.view().setCurrentIndex(combo.model().index(index, 0))
        QTest.keyClick(combo.view(), Qt.Key.Key_Return)
        self.desktop.wait(0.02)

    def choose_in_menu(self, button: QAbstractButton, text: str) -> None:
        menu = button.menu()
        chosen: list[Any] = []

        def choose() -> None:
            chosen.extend(action for action in menu.actions() if text in action.text())
            if chosen:
                QTest.mouseClick(menu, LEFT, NO_KEY, menu.actionGeometry(chosen[0]).center())
            menu.close()

        QTimer.singleShot(100, choose)
        self.press(button)
        self.desktop.wait_until(lambda: chosen, 5)

    def scenario_menu(self, text: str) -> None:
        self.choose_in_menu(self.dock.scenario_bar.menu_button, text)

    def dialog(self, kind: type) -> Any:
        def shown() -> Any:
            return next((each for each in self.dock.findChildren(kind) if each.isVisible()), None)

        return self.desktop.wait_until(shown)

    def rename(self, name: str) -> None:
        self.scenario_menu("Rename")
        dialog = self.dialog(QInputDialog)
        dialog.setTextValue(name)
        dialog.accept()

    def give_file(self, path: Path) -> None:
        dialog = self.dialog(QFileDialog)
        dialog.setDirectory(str(path.parent))
        self.type_into(dialog.findChild(QLineEdit, "fileNameEdit"), path.name)
        self.desktop.wait(0.05)

    def export_figure(self, path: Path, choice: int = 0, with_analyses: bool = True) -> list[str]:
        """Returns the figures that were on offer."""
        self.press(self.dock.export_figure)
        dialog = self.dialog(FigureDialog)
        offered = [dialog.choice.itemText(index) for index in range(dialog.choice.count())]
        dialog.choice.setCurrentIndex(choice % len(offered))
        if not with_analyses:
            self.press(dialog.analyses)
        dialog.file.setFilePath(str(path))
        self.press(dialog.export_button)
        self.desktop.wait_until(path.exists)
        return offered

    def run(self) -> str:
        self.press(self.dock.run_bar.run)
        return self.cut()

    def rest(self) -> None:
        """Wait until no work is left, nor about to start."""
        self.desktop.wait(0.15)
        live_pause = self.desk.solving.findChild(QTimer)  # a job's end may start it
        self.desktop.wait_until(lambda: not (self.is_busy or live_pause.isActive()), 200)

    def cut(self) -> str:
        """The min-cut that the dock shows as current, once it has come to rest."""
        self.rest()
        assert self.outcome, f"no current result: {self.notices}"
        assert self.dock.verdict.sentence.isEnabled()
        return self.outcome.report.cut

    def layers(self, key: Any = None) -> Any:
        return self.desk.results.layers(key or self.desk.case.key)

    def count(self, output: Output, key: Any = None) -> int:
        return self.layers(key)[output].featureCount()
