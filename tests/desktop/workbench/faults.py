"""All that a user may do while a run is under way, then loading and unloading, then quitting."""

import gc
import random

import qgis.utils
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import QgsMapTool
from qgis.PyQt.QtCore import Qt, QThread, QTimer
from qgis.PyQt.QtWidgets import QDockWidget, QMenu

from holecut.plugin.maptool.tool import Mode
from holecut.plugin.results import Output
from holecut.tools.driving.planner import Planner

UTM = QgsCoordinateReferenceSystem("EPSG:32632")
WEST, SOUTH, STEP, BLOCKS = 500_000, 5_000_000, 50, 120
RIVER = BLOCKS // 2  # the column that only the bridges cross
BRIDGES = (10, 60, 110)  # their rows
SOURCE, TARGET = (WEST + 1000, SOUTH + 3000), (WEST + 5000, SOUTH + 3000)


def story(desktop):
    planner = Planner(desktop)
    planner.open_dock()
    first_answer(desktop, planner)
    for fault in (
        cancel,
        fail,
        run_again,
        edit_the_layer,
        filter_and_select,
        change_the_crs,
        remove_the_results,
        remove_the_layer,
        open_another_project,
        unload,
    ):
        fault(desktop, planner)
    load_and_unload(desktop)
    planner.open_dock()
    first_answer(desktop, planner)
    start(desktop, planner)  # and the story ends: QGIS quits during this run


def town():
    """A grid of streets, cut in two but for three bridges."""
    shake = random.Random(1)
    corner = {
        (i, j): QgsPointXY(WEST + STEP * i + shake.uniform(-9, 9), SOUTH + STEP * j)
        for i in range(BLOCKS)
        for j in range(BLOCKS)
    }
    lines = [("street", [(i, j) for j in range(BLOCKS)]) for i in range(BLOCKS)]
    for bank in (range(RIVER + 1), range(RIVER + 1, BLOCKS)):
        lines += [("street", [(i, j) for i in bank]) for j in range(BLOCKS)]
    lines += [("bridge", [(RIVER, j), (RIVER + 1, j)]) for j in BRIDGES]
    layer = QgsVectorLayer(f"LineString?crs={UTM.authid()}&field=name:string", "town", "memory")
    features = [QgsFeature(layer.fields()) for _ in lines]
    for feature, (name, places) in zip(features, lines):
        feature.setAttributes([name])
        feature.setGeometry(QgsGeometry.fromPolylineXY([corner[place] for place in places]))
    layer.dataProvider().addFeatures(features)
    layer.setCustomProperty("skipMemoryLayersCheck", 1)
    return layer


def first_answer(desktop, planner):
    """Layer, two clicks, Run: no other button."""
    layer = QgsProject.instance().addMapLayer(town())
    desktop.wait(0.2)
    if planner.desk.layer is not layer:
        planner.choose(planner.dock.question.layer, "town")
    planner.type_into(planner.dock.question.hole_radius, 100)
    planner.type_into(planner.dock.question.protection_radius, 700)
    if not planner.scenario.has_ends:
        desktop.click(SOURCE, UTM)
        desktop.click(TARGET, UTM)
    assert planner.run() == "3"


def start(desktop, planner):
    """Press Run and return while the solver works. No result can come until events are handled."""
    planner.press(planner.dock.run_bar.run)
    QThread.msleep(15)
    assert planner.is_busy and planner.dock.run_bar.cancel.isEnabled()


def assert_outdated(planner, hole_count):
    assert planner.outcome is None
    assert planner.dock.verdict.terms.text().startswith("Outdated")
    assert planner.count(Output.HOLES) == hole_count
    assert planner.layers()[Output.HOLES].opacity() < 1


def bridges(layer):
    return [feature.id() for feature in layer.getFeatures("\"name\" = 'bridge'")]


def cancel(desktop, planner):
    last = planner.outcome
    start(desktop, planner)
    desktop.press(planner.dock.run_bar.cancel)
    planner.rest()
    assert planner.outcome is last and planner.count(Output.HOLES) == 3
    assert not planner.dock.run_bar.cancel.isEnabled() and not planner.notices


def fail(desktop, planner):
    planner.type_into(planner.dock.question.hole_radius, 900)
    planner.rest()
    assert "protection radius" in planner.notices
    assert_outdated(planner, 3)
    desktop.screenshot("failed")
    planner.press(planner.dock.scenario_bar.undo)
    assert planner.outcome and not planner.notices


def run_again(desktop, planner):
    start(desktop, planner)
    desktop.press(planner.dock.run_bar.run)
    for radius in (110, 120, 130):
        planner.type_into(planner.dock.question.hole_radius, radius)
        desktop.press(planner.dock.run_bar.run)
    assert planner.cut() == "3"
    assert {hole["radius_m"] for hole in planner.layers()[Output.HOLES].getFeatures()} == {130}


def edit_the_layer(desktop, planner):
    layer = planner.desk.layer
    planner.press(planner.dock.run_bar.live)
    layer.startEditing()
    planner.rest()
    start(desktop, planner)
    layer.deleteFeature(bridges(layer)[0])
    planner.rest()
    assert_outdated(planner, 3)
    planner.press(planner.dock.run_bar.live)
    assert planner.cut() == "2"
    start(desktop, planner)
    layer.rollBack()
    assert planner.cut() == "3"


def filter_and_select(desktop, planner):
    layer = planner.desk.layer
    start(desktop, planner)
    layer.setSubsetString("\"name\" = 'street'")
    assert planner.cut() == "0" and "separate pieces" in planner.notices
    layer.setSubsetString("")
    layer.selectAll()
    planner.show_tab("Settings")
    planner.press(planner.dock.settings.selected_only)
    assert planner.cut() == "3"
    start(desktop, planner)
    layer.deselect(bridges(layer))
    assert planner.cut() == "0"
    planner.press_text("Use all features")
    assert planner.cut() == "3"
    layer.removeSelection()
    assert planner.outcome


def change_the_crs(desktop, planner):
    planner.use(Mode.DISK)
    start(desktop, planner)
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    assert planner.cut() == "3"
    bridge = (WEST + STEP * (RIVER + 0.5), SOUTH + STEP * BRIDGES[0])
    desktop.click(bridge, UTM)
    assert int(planner.cut()) > 3
    assert abs(planner.scenario.disks[0].x - bridge[0]) < 30
    planner.press(planner.dock.scenario_bar.undo)
    planner.key_on_map(Qt.Key.Key_Escape)


def remove_the_results(desktop, planner):
    planner.rest()
    start(desktop, planner)
    QgsProject.instance().removeMapLayers([layer.id() for layer in planner.layers().values()])
    assert planner.cut() == "3" and planner.count(Output.HOLES) == 3


def remove_the_layer(desktop, planner):
    start(desktop, planner)
    QgsProject.instance().removeMapLayer(planner.desk.layer.id())
    planner.rest()
    assert_outdated(planner, 3)
    assert planner.dock.question.layer.currentLayer() is None
    assert planner.dock.question.layer.layers() == []
    planner.press(planner.dock.run_bar.run)
    assert "no road layer" in planner.notices
    first_answer(desktop, planner)

    planner.desk.layer.setSubsetString("\"name\" <> ''")  # now while the roads are being read
    start(desktop, planner)
    QgsProject.instance().removeMapLayer(planner.desk.layer.id())
    planner.rest()
    assert_outdated(planner, 3)
    first_answer(desktop, planner)


def open_another_project(desktop, planner):
    path = str(desktop.folder / "other.qgz")
    assert QgsProject().write(path)
    start(desktop, planner)
    QgsProject.instance().setDirty(False)
    assert desktop.iface.addProject(path)
    planner.rest()
    assert QgsProject.instance().count() == 0 and not QgsProject.instance().isDirty()
    assert not planner.dock.verdict.sentence.text() and not planner.desk.document.can_undo
    first_answer(desktop, planner)


def unload(desktop, planner):
    scenario = repr(planner.scenario)  # its class will be loaded anew
    planner.use(Mode.MOVE)
    start(desktop, planner)
    assert qgis.utils.unloadPlugin("holecut")
    desktop.wait(0.3)
    _load()
    assert repr(planner.scenario) == scenario and planner.outcome.report.cut == "3"
    QgsProject.instance().setDirty(False)
    desktop.iface.newProject()


def load_and_unload(desktop):
    layer = QgsProject.instance().addMapLayer(town())
    qgis.utils.unloadPlugin("holecut")
    before = _traces(desktop, layer)
    for _ in range(20):
        _load()
        workbench = desktop.plugin.workbench
        workbench.open()
        desktop.wait_until(lambda bench=workbench: bench.editing.tool.isActive())
        assert qgis.utils.unloadPlugin("holecut")
    del workbench
    after = _traces(desktop, layer)
    assert after == before, {key: (before[key], after[key]) for key in before}
    QgsProject.instance().setDirty(False)
    desktop.iface.newProject()
    _load()


def _load():
    assert qgis.utils.loadPlugin("holecut") and qgis.utils.startPlugin("holecut")


def _traces(desktop, layer):
    for _ in range(3):  # PyQt frees a connection one turn of the event loop after its receiver
        gc.collect()
        desktop.wait(0.1)
    window, canvas, project = desktop.iface.mainWindow(), desktop.canvas, QgsProject.instance()
    names = ("cleared", "readProject", "writeProject", "layersRemoved", "transformContextChanged")
    signals = [(project, getattr(project, name)) for name in names]
    signals += [(canvas, canvas.destinationCrsChanged), (layer, layer.dataChanged)]
    kinds = (QDockWidget, QMenu, QThread, QTimer, QgsMapTool)
    return {
        **{kind.__name__: len(window.findChildren(kind)) for kind in kinds},
        "menu entries": [action.text() for action in desktop.iface.pluginMenu().actions()],
        "toolbar buttons": len(desktop.iface.pluginToolBar().actions()),
        "map items": len(canvas.scene().items()),
        "signals": [owner.receivers(signal) for owner, signal in signals],
        "workbenches": sum(type(each).__name__ in ("Desk", "Roads") for each in gc.get_objects()),
    }
