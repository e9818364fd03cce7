"""JFK to Newark on the paper's network, by clicks. It also times the window and Cancel."""

import time

import processing
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsRectangle, QgsVectorLayer
from qgis.PyQt.QtCore import Qt, QTimer

from holecut.plugin.maptool.tool import Mode
from holecut.plugin.road_layer import clear_cache
from holecut.tests.desktop.workbench.planner import DEGREES, Planner
from holecut.tests.harness.real_data import JFK, NEW_YORK_IMPORT, NEWARK, WASHINGTON_BRIDGE


class Heartbeat:
    """The longest time for which the window did not answer a timer."""

    def __enter__(self):
        self.longest, self._last = 0.0, time.perf_counter()
        self._timer = QTimer()
        self._timer.setTimerType(Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._beat)
        self._timer.start(5)
        return self

    def __exit__(self, *error):
        self._timer.stop()

    def _beat(self):
        now = time.perf_counter()
        self.longest, self._last = max(self.longest, now - self._last), now


def story(desktop):
    planner = Planner(desktop)
    open_roads(desktop)
    planner.open_dock()
    planner.type_into(planner.dock.question.hole_radius, 2000)
    planner.type_into(planner.dock.question.protection_radius, 7000)
    desktop.click(JFK, DEGREES)
    desktop.click(NEWARK, DEGREES)
    assert planner.run() == "4"
    answer = planner.outcome.answer
    assert answer.proven and answer.max_flow == 4 and answer.total_length <= 300_000
    desktop.screenshot("new-york")

    planner.use(Mode.DISK)
    planner.type_into(planner.dock.protection.radius, 3000)
    region = desktop.canvas.extent()
    desktop.canvas.setExtent(QgsRectangle(586_800, 4_521_300, 589_800, 4_524_300))
    desktop.click(WASHINGTON_BRIDGE, DEGREES)
    desktop.canvas.setExtent(region)
    assert planner.cut() == "5" and planner.dock.verdict.change.text().startswith("4 → 5")
    desktop.screenshot("new-york-protected")
    figures = measure(desktop, planner, desktop.arguments.get("repeats", 0))
    QgsProject.instance().clear()  # QGIS would ask about a layer in a temporary folder
    return figures


def open_roads(desktop):
    path = str(desktop.folder / "new_york.gpkg")
    processing.run("holecut:importdimacs", {**NEW_YORK_IMPORT, "OUTPUT": path})
    layer = QgsVectorLayer(path, "New York")
    layer.renderer().symbol().setColor(Qt.GlobalColor.lightGray)
    QgsProject.instance().addMapLayer(layer)
    desktop.wait(0.2)
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem("EPSG:32618"))
    desktop.wait(0.2)
    desktop.canvas.zoomToFeatureExtent(QgsRectangle(555_000, 4_475_000, 620_000, 4_560_000))


def measure(desktop, planner, repeats):
    """Seconds: the longest freeze of each cold and warm run, and the wait after each Cancel."""
    figures = {"cold": [], "warm": [], "cancel": []}
    for repeat in range(repeats):
        for kind in ("cold", "warm"):
            _calm(desktop, planner, is_cold=kind == "cold")
            with Heartbeat() as heartbeat:
                began = time.perf_counter()
                planner.run()
                duration = time.perf_counter() - began
            figures[kind].append(heartbeat.longest)
            _calm(desktop, planner, is_cold=kind == "cold")
            planner.press(planner.dock.run_bar.run)
            desktop.wait(duration * 0.8 * (repeat + 0.5) / repeats)
            began = time.perf_counter()
            planner.dock.run_bar.cancel.click()
            desktop.wait_until(lambda: not planner.is_busy)
            figures["cancel"].append(time.perf_counter() - began)
    return figures


def _calm(desktop, planner, is_cold):
    desktop.wait_until(lambda: not desktop.canvas.isDrawing())
    if is_cold:
        planner.desk.jobs.forget()
        clear_cache()
