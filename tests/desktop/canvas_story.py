"""With QGIS's own tools: what the user changes on the canvas outlasts a run, and is exported."""

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QInputDialog

from holecut.plugin.common import compat
from holecut.tests.harness.svg import lines_of_text, place_of_text
from holecut.tools.driving.planner import LEFT, NO_KEY, RIGHT, Planner

NAME = "The flood of 1953"


def story(desktop):
    planner, project = Planner(desktop), QgsProject.instance()
    planner.open_dock()
    planner.press(planner.dock.load_example)
    planner.run()
    layers = planner.layers()
    name_disaster(desktop, planner, layers["holes"])
    planner.export_figure(desktop.folder / "named.svg")
    move_label(desktop, layers["holes"], 600)
    layers["paths"].renderer().rootRule().children()[0].symbol().setColor(QColor("#12ab34"))
    project.layerTreeRoot().findLayer(layers["protection"]).setItemVisibilityChecked(False)
    project.layerTreeRoot().findLayer(layers["holes"]).parent().setName("For the council")

    path = str(desktop.folder / "town.qgz")
    assert project.write(path) and desktop.iface.addProject(path)
    desktop.wait_until(lambda: not QgsApplication.taskManager().countActiveTasks())
    check(desktop, planner, "reopened")
    planner.set("hole_radius", 190)
    planner.run()
    check(desktop, planner, "run")


def check(desktop, planner, name):
    path = desktop.folder / f"{name}.svg"
    desktop.screenshot(name)
    planner.export_figure(path)
    assert "#12ab34" in path.read_text(encoding="utf-8")
    assert "No disaster centred" not in " ".join(lines_of_text(path))
    assert place_of_text(path, NAME)[1] < place_of_text(desktop.folder / "named.svg", NAME)[1] - 100
    assert QgsProject.instance().layerTreeRoot().findGroup("For the council")


def name_disaster(desktop, planner, disasters):
    planner.use("Source")
    desktop.screenshot("unnamed")  # a drawing that is under way would keep the old label
    lowest = min(disasters.getFeatures(), key=lambda each: each.geometry().boundingBox().yMinimum())
    desktop.click(lowest.geometry().centroid().asPoint(), disasters.crs(), RIGHT)
    menu = desktop.wait_until(QApplication.activePopupWidget, 5)
    QTest.mouseClick(menu, LEFT, NO_KEY, menu.actionGeometry(menu.actions()[0]).center())
    dialog = planner.dialog(QInputDialog)
    dialog.setTextValue(NAME)
    QTest.keyClick(dialog, Qt.Key.Key_Return)


def move_label(desktop, layer, metres):
    def middle():
        desktop.screenshot("labels")
        found = desktop.canvas.labelingResults().labelsWithinRect(desktop.canvas.extent())
        return next(each.labelRect.center() for each in found if each.labelText == NAME)

    def accept_key_field():
        if dialog := QApplication.activeModalWidget():
            dialog.accept()

    watch = QTimer()
    watch.timeout.connect(accept_key_field)
    watch.start(20)
    desktop.iface.setActiveLayer(layer)
    action = desktop.iface.mainWindow().findChild(compat.QAction, "mActionMoveLabel")
    assert action.isEnabled()
    action.trigger()
    desktop.click(middle())  # QGIS asks where to store the labels' places
    start = middle()
    desktop.click(start)
    desktop.click((start.x(), start.y() + metres))
    watch.stop()
    assert middle().y() > start.y() + metres / 2
