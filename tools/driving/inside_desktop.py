"""The half of `desktop.run_desktop` that QGIS runs: it plays the story, writes a verdict, quits."""

import json
import os
import runpy
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import qgis.utils
from qgis.core import QgsApplication, QgsCoordinateTransform, QgsPointXY, QgsProject
from qgis.PyQt.QtCore import QEvent, QEventLoop, QPoint, QPointF, Qt, QTimer
from qgis.PyQt.QtGui import QMouseEvent, QWheelEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAbstractButton, QApplication, QLabel, QWidget

Point = Sequence[float]

LEFT = Qt.MouseButton.LeftButton
NO_BUTTON = Qt.MouseButton.NoButton
NO_KEY = Qt.KeyboardModifier.NoModifier


class Desktop:
    """What a story works with. Points are (x, y), in `crs` if given, else in the map's CRS."""

    def __init__(self, order: dict[str, Any]) -> None:
        self.iface = qgis.utils.iface
        self.canvas = self.iface.mapCanvas()
        self.folder = Path(order["folder"])
        self.arguments = order["arguments"]

    @property
    def plugin(self) -> Any:
        """HoleCut's `Shell`."""
        return qgis.utils.plugins["holecut"]

    def wait(self, seconds: float) -> None:
        loop = QEventLoop()
        QTimer.singleShot(round(seconds * 1000), loop.quit)
        loop.exec()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def wait_until(self, condition: Callable[[], Any], timeout: float = 60) -> Any:
        """Let QGIS run until `condition()` is true, and return its value."""
        deadline = time.monotonic() + timeout
        while not (value := condition()):
            assert time.monotonic() < deadline, f"still not so after {timeout} s"
            self.wait(0.02)
        return value

    def pixel(self, point: Point, crs: Any = None) -> QPoint:
        point = QgsPointXY(*point)
        if crs is not None:
            map_crs = self.canvas.mapSettings().destinationCrs()
            point = QgsCoordinateTransform(crs, map_crs, QgsProject.instance()).transform(point)
        pixel = self.canvas.getCoordinateTransform().transform(point)
        return QPoint(round(pixel.x()), round(pixel.y()))

    def hover(self, point: Point, crs: Any = None) -> None:
        self._move(self.pixel(point, crs), NO_BUTTON)

    def click(self, point: Point, crs: Any = None, button: Any = LEFT) -> None:
        self.hover(point, crs)
        QTest.mouseClick(self.canvas.viewport(), button, NO_KEY, self.pixel(point, crs))

    def drag(self, start: Point, end: Point, crs: Any = None, steps: int = 5) -> None:
        self.hover(start, crs)
        first, last = self.pixel(start, crs), self.pixel(end, crs)
        QTest.mousePress(self.canvas.viewport(), LEFT, NO_KEY, first)
        for step in range(1, steps + 1):
            self._move(first + (last - first) * (step / steps), LEFT)
            self.wait(0.01)
        QTest.mouseRelease(self.canvas.viewport(), LEFT, NO_KEY, last)

    def press(self, button: QAbstractButton, hold: float = 0) -> None:
        """Click a button or check box, as a user could. QGIS runs while it is held, in seconds."""
        assert button.isVisible() and button.isEnabled(), f"cannot press {button.text()!r}"
        place = QPoint(8, button.height() // 2)
        on_screen = button.mapToGlobal(place)
        QTest.mousePress(button, LEFT, NO_KEY, place)
        if hold:
            self.wait(hold)
        QTest.mouseRelease(button, LEFT, NO_KEY, button.mapFromGlobal(on_screen))

    def turn_wheel(self, widget: QWidget) -> None:
        """One notch down, with the mouse over the widget."""
        places = QPointF(5, 5), QPointF(widget.mapToGlobal(QPoint(5, 5)))
        turn, phase = (QPoint(), QPoint(0, -120)), Qt.ScrollPhase.NoScrollPhase
        QApplication.sendEvent(widget, QWheelEvent(*places, *turn, NO_BUTTON, NO_KEY, phase, False))

    def screenshot(self, name: str) -> Path:
        """Save the window, once the map is drawn, as `name`.png in the story's folder."""
        self.wait(0.3)
        self.wait_until(lambda: not self.canvas.isDrawing())
        path = self.folder / f"{name}.png"
        assert self.iface.mainWindow().grab().save(str(path))
        return path

    def _move(self, pixel: QPoint, buttons: Any) -> None:
        viewport = self.canvas.viewport()
        places = QPointF(pixel), QPointF(viewport.mapToGlobal(pixel))
        event = QMouseEvent(QEvent.Type.MouseMove, *places, NO_BUTTON, buttons, NO_KEY)
        QApplication.sendEvent(viewport, event)


def play() -> None:
    order = json.loads(os.environ["HOLECUT_STORY"])
    desktop = Desktop(order)
    try:
        window = desktop.iface.mainWindow()
        window.setGeometry(0, 0, *order["size"])
        window.activateWindow()
        desktop.wait(0.1)
        result = runpy.run_path(order["story"])["story"](desktop)
        with (desktop.folder / "verdict.jsonl").open("a") as verdict:
            print(json.dumps({"result": result}, default=str), file=verdict)
    except BaseException:
        qgis.utils.showException(*sys.exc_info())
        desktop.iface.mainWindow().grab().save(str(desktop.folder / "failure.png"))
    _quit(desktop)


def _quit(desktop: Desktop) -> None:
    """Quit as a user does, with nothing left that QGIS would ask to save."""
    deadline = time.monotonic() + 5  # such as the task that a project's loading leaves behind
    while QgsApplication.taskManager().countActiveTasks() and time.monotonic() < deadline:
        desktop.wait(0.05)
    project = QgsProject.instance()
    for layer in project.mapLayers().values():
        layer.setCustomProperty("skipMemoryLayersCheck", 1)
        if layer.isEditable():
            layer.rollBack()
    project.setDirty(False)
    watchdog = QTimer()
    watchdog.timeout.connect(lambda: _fail_if_asked(desktop))
    watchdog.start(500)
    desktop.iface.actionExit().trigger()
    watchdog.stop()


def _fail_if_asked(desktop: Desktop) -> None:
    """Nobody is there to answer a dialog."""
    if dialog := QApplication.activeModalWidget():
        dialog.grab().save(str(desktop.folder / "dialog.png"))
        texts = [label.text() for label in dialog.findChildren(QLabel)]
        error = AssertionError(f"a dialog blocks the quit: {dialog.windowTitle()} {texts}")
        qgis.utils.showException(AssertionError, error, None)
        os._exit(1)


if __name__ == "__main__":
    QTimer.singleShot(0, play)
