"""A planner at the dock, who acts only through mouse and keyboard, and waits for conditions."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsProject
from qgis.PyQt.QtCore import QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import (
    QAbstractButton,
    QApplication,
    QFileDialog,
    QInputDialog,
    QLineEdit,
)

from holecut.plugin.analyses import ANALYSES
from holecut.plugin.figure import FigureDialog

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
    def study(self) -> Any:
        return self.dock.document.study

    @property
    def scenario(self) -> Any:
        return self.dock.document.scenario

    @property
    def road_layer(self) -> Any:
        return QgsProject.instance().mapLayer(self.study.current.layer_id)

    @property
    def finding(self) -> Any:
        """For the scenario and the question that are chosen. None while it is outdated."""
        return self.dock.findings.current(self.study.current, self.dock.findings.analysis)

    @property
    def verdict(self) -> Any:
        return self.dock.result.verdict

    @property
    def notices(self) -> str:
        """All that the dock shows in coloured boxes, with the notes unfolded."""
        with self.unfolded():
            return " ".join(notice.text for notice in self.dock.board.notices)

    @property
    def codes(self) -> list[str]:
        """Of the current finding's notes. Each must be somewhere in the dock."""
        shown = " ".join([self.verdict.sentence.text(), self.verdict.remarks.text(), self.notices])
        assert all(note.text in shown for note in self.finding.notes)
        return [note.code for note in self.finding.notes]

    @contextmanager
    def unfolded(self) -> Iterator[None]:
        fold = self.verdict.fold
        is_folded = fold.isVisible() and not fold.isChecked()
        if is_folded:
            QTest.mouseClick(fold, LEFT)
        yield
        if is_folded:
            QTest.mouseClick(fold, LEFT)

    def open_dock(self) -> None:
        self.workbench.action.trigger()
        self.desktop.wait_until(self.dock.isVisible)
        self.settle()

    def settle(self) -> None:
        """Let the window lay itself out."""
        for _ in range(3):
            self.desktop.wait(0)

    def press(self, button: QAbstractButton) -> None:
        self.settle()
        self.desktop.press(button)

    def button(self, text: str) -> QAbstractButton:
        self.settle()
        shown = [each for each in self.dock.findChildren(QAbstractButton) if each.isVisible()]
        found = [each for each in shown if each.text().strip().startswith(text)]
        assert found, f"no button {text!r} among {[each.text() for each in shown]}"
        return min(found, key=lambda each: len(each.text()))

    def press_text(self, text: str) -> None:
        self.press(self.button(text))

    def use(self, text: str) -> None:
        """One of the buttons that place things."""
        if not self.button(text).isChecked():
            self.press_text(text)

    def show_tab(self, name: str) -> None:
        bar = self.dock.tabs.tabBar()
        index = next(index for index in range(bar.count()) if bar.tabText(index) == name)
        QTest.mouseClick(bar, LEFT, NO_KEY, bar.tabRect(index).center())
        self.settle()

    def type_into(self, box: Any, text: object) -> None:
        box.setFocus()
        QTest.keyClick(box, Qt.Key.Key_A, CONTROL)
        QTest.keyClicks(box, str(text))
        QTest.keyClick(box, Qt.Key.Key_Return)

    def set(self, name: str, value: object) -> None:
        """A setting of the scenario, or an input of the chosen question."""
        inputs = self.dock.question.inputs[self.study.analysis].boxes
        box = {**self.dock.settings.boxes, **inputs}[name]
        if hasattr(box, "showPopup"):
            self.choose(box, str(value))
        else:
            self.type_into(getattr(box, "line", box), value)

    def type_cell(self, row: int, column: int, text: object) -> None:
        self.show_tab("On the map")
        table = self.dock.items.table
        table.setFocus()
        table.setCurrentCell(row, column)
        QTest.keyClick(table, Qt.Key.Key_F2)
        self.type_into(table.focusWidget(), text)
        self.settle()

    def key_on_map(self, key: Qt.Key, modifier: Any = NO_KEY) -> None:
        self.canvas.setFocus()
        QTest.keyClick(self.canvas, key, modifier)

    def undo(self) -> None:
        self.press(self.dock.scenario_bar.undo)

    def choose(self, combo: Any, text: str) -> None:
        """Through the combo box's own list."""
        self.settle()
        index = combo.findText(text, Qt.MatchFlag.MatchStartsWith)
        assert index >= 0, f"{text!r} is not on offer"
        combo.showPopup()
        combo.view().setCurrentIndex(combo.model().index(index, 0))
        QTest.keyClick(combo.view(), Qt.Key.Key_Return)
        self.settle()

    def choose_in_menu(self, name: str, text: str) -> None:
        """By the arrow of the button of that name."""
        button = self.button(name)
        menu = button.menu()
        offered: list[str] = []

        def choose() -> None:
            offered.extend(action.text() for action in menu.actions())
            for action in [action for action in menu.actions() if text in action.text()][:1]:
                QTest.mouseClick(menu, LEFT, NO_KEY, menu.actionGeometry(action).center())
            menu.close()

        watch = QTimer()
        watch.timeout.connect(lambda: choose() if menu.isVisible() else None)
        watch.start(5)
        QTest.mouseClick(button, LEFT, NO_KEY, QPoint(button.width() - 4, button.height() // 2))
        self.desktop.wait_until(lambda: offered, 5)
        watch.stop()
        assert any(text in each for each in offered), f"{text!r} is not among {offered}"

    def dialog(self, kind: type) -> Any:
        def shown() -> Any:
            return next((each for each in self.dock.findChildren(kind) if each.isVisible()), None)

        return self.desktop.wait_until(shown)

    def rename(self, name: str) -> None:
        self.choose_in_menu("Scenario", "Rename")
        dialog = self.dialog(QInputDialog)
        dialog.setTextValue(name)
        dialog.accept()

    def give_file(self, path: Path) -> None:
        dialog = self.dialog(QFileDialog)
        dialog.setDirectory(str(path.parent))
        self.type_into(dialog.findChild(QLineEdit, "fileNameEdit"), path.name)
        self.settle()

    def export_figure(self, path: Path, choice: int = 0) -> list[str]:
        """Returns the figures that were on offer."""
        self.press(self.dock.export.export_figure)
        dialog = self.dialog(FigureDialog)
        offered = [dialog.choice.itemText(index) for index in range(dialog.choice.count())]
        dialog.choice.setCurrentIndex(choice % len(offered))
        dialog.file.setFilePath(str(path))
        self.press(dialog.export_button)
        self.desktop.wait_until(lambda: not self.dock.findChildren(FigureDialog), 200)
        assert path.exists()
        return offered

    def turn_to(self, analysis: str) -> None:
        """Through the list, or else by its button under the answer that it follows."""
        questions, wanted = self.dock.question.list, ANALYSES[analysis]
        if wanted.cause:
            shared = next(name for name in questions.question.values if ANALYSES[name].cause)
            line = questions.question.itemText(questions.question.values.index(shared))
            self.choose(questions.question, line)
            self.choose(questions.cause, wanted.cause)
        elif analysis in questions.question.values:
            self.choose(questions.question, wanted.asks_in(self.scenario))
        else:
            self._follow_up(analysis)

    def _follow_up(self, analysis: str) -> None:
        button = self.dock.result.follow_ups.buttons[analysis]
        if button.isHidden() and self.study.analysis not in ANALYSES[analysis].follows:
            self.turn_to(ANALYSES[analysis].follows[0])
        if button.isHidden():
            self.ask()
        self.show_tab(self.dock.tabs.tabText(0))
        self.press(button)

    def ask(self, analysis: str = "", **inputs: object) -> str:
        """The sentence that answers, after Run."""
        if analysis:
            self.turn_to(analysis)
        for name, value in inputs.items():
            self.set(name, value)
        self.press(self.dock.question.run)
        return self.answer()

    def run(self) -> str:
        self.ask()
        return self.cut()

    def rest(self) -> None:
        """Wait until no work is left, nor about to start."""
        self.settle()
        self.desktop.wait_until(lambda: self.dock.findings.is_at_rest, 400)

    def answer(self) -> str:
        """The sentence that the dock shows as current, once it has come to rest."""
        self.rest()
        assert self.finding and self.verdict.sentence.isEnabled(), f"no answer: {self.notices}"
        return self.verdict.sentence.text()

    def cut(self) -> str:
        self.answer()
        return self.finding.result.cut_text

    def layers(self, key: str = "", analysis: str = "") -> Any:
        """By their tables' names."""
        study = self.study
        return self.dock.on_map.layers.layers(key or study.current_key, analysis or study.analysis)

    def count(self, table: str, key: str = "") -> int:
        return self.layers(key)[table].featureCount()

    def is_on_map(self, key: str = "", analysis: str = "") -> bool:
        layer = next(iter(self.layers(key, analysis).values()))
        return QgsProject.instance().layerTreeRoot().findLayer(layer).isVisible()
