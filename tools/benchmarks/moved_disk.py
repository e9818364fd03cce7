"""A story that drags a disk up the Hudson, and times each move until the dock shows its number."""

import statistics
import time

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QEventLoop
from qgis.PyQt.QtTest import QTest

from holecut.tools.benchmarks.timing import unit
from holecut.tools.benchmarks.window_freeze import Heartbeat, ask_jfk_to_newark
from holecut.tools.driving.inside_desktop import LEFT, NO_KEY, Desktop
from holecut.tools.driving.planner import DEGREES, Planner

STEPS = 40
START, END = (-74.03, 40.70), (-73.93, 40.89)  # past the Washington Bridge


def story(desktop: Desktop) -> dict[str, float]:
    planner = ask_jfk_to_newark(desktop)
    planner.run()
    planner.use("Protect")
    planner.show_tab("On the map")
    planner.type_into(planner.dock.items.radius, 3000)
    planner.show_tab("Result")
    desktop.click(START, DEGREES)
    planner.cut()
    desktop.wait_until(lambda: not desktop.canvas.isDrawing())
    before, viewport = unit(), desktop.canvas.viewport()
    QTest.mousePress(viewport, LEFT, NO_KEY, desktop.pixel(START, DEGREES))
    with Heartbeat() as heartbeat:
        seconds = [_move(desktop, planner, step / STEPS) for step in range(1, STEPS + 1)]
        QTest.mouseRelease(viewport, LEFT, NO_KEY, desktop.pixel(END, DEGREES))
        planner.cut()
    desktop.wait_until(lambda: not desktop.canvas.isDrawing())
    d = (before + unit()) / 2
    QgsProject.instance().clear()  # QGIS would ask about a layer in a temporary folder
    median, worst = statistics.median(seconds) / d, max(seconds) / d
    return {"median": median, "worst": worst, "freeze": heartbeat.longest}


def _move(desktop: Desktop, planner: Planner, share: float) -> float:
    """Seconds from the mouse's move until the new sentence has been painted."""
    loop, changed = QEventLoop(), planner.dock.findings.changed
    changed.connect(loop.quit)
    began = time.perf_counter()
    desktop.hover([start + share * (end - start) for start, end in zip(START, END)], DEGREES)
    while planner.finding is None:
        assert not planner.dock.findings.failure(
            planner.study.current, planner.dock.findings.analysis
        )
        loop.exec()
    planner.verdict.repaint()
    changed.disconnect(loop.quit)
    return time.perf_counter() - began
