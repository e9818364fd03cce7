"""Load the example, solve, protect a bridge, drag, undo, compare, export, save and reopen."""

import csv
import json
import math
import shutil

from qgis.core import QgsProject, QgsSnappingConfig, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

from holecut.plugin.maptool.tool import Mode
from holecut.plugin.results import Output
from holecut.tools.driving.planner import CONTROL, LEFT, NO_KEY, RIGHT, Planner
from holecut.tools.driving.town import BRIDGES
from holecut.tools.folders import ROOT

NAME = '<b>A & "B"</b> [% 1+1 %]'
BRIDGE = BRIDGES["Mill Bridge"]
FIELD = (498_300.0, 5_018_700.0)  # far from the river


def story(desktop):
    planner = Planner(desktop)
    for chapter in (
        solve_the_example,
        protect_a_bridge,
        drag_away_and_undo,
        resize_and_delete,
        type_in_the_list,
        protect_this,
        snap_to_a_landmark,
        compare,
        export,
        save_and_reopen,
        open_a_project_of_the_first_release,
        open_a_project_of_a_later_release,
        read_the_guide,
    ):
        chapter(desktop, planner)


def solve_the_example(desktop, planner):
    planner.open_dock()
    desktop.screenshot("1-empty")
    planner.press(planner.dock.load_example)
    assert planner.run() == "3"
    assert planner.dock.verdict.sentence.text().startswith("3 disasters of 200 m radius")
    assert (planner.count(Output.HOLES), planner.count(Output.PATHS)) == (3, 3)
    desktop.screenshot("2-solved")
    area = planner.dock.scroller
    assert not area.verticalScrollBar().isVisible() and not area.horizontalScrollBar().isVisible()
    assert desktop.iface.mainWindow().height() <= 768


def protect_a_bridge(desktop, planner):
    layer_count = QgsProject.instance().count()
    tabs_at, ferry_route = planner.dock.tabs.y(), _number_at(planner, "Ferry Bridge")
    planner.use(Mode.DISK)
    desktop.hover(BRIDGE)
    ghost = planner.workbench.editing.overlay.ghost.asGeometry().boundingBox()
    assert math.isclose(ghost.width(), 800, rel_tol=0.01)
    desktop.screenshot("3-ghost")
    desktop.click(BRIDGE)
    assert planner.dock.verdict.terms.text().startswith("Outdated")
    assert planner.layers()[Output.HOLES].opacity() < 1
    assert planner.cut() == "4"
    assert planner.dock.verdict.change.text().startswith("3 → 4")
    assert planner.layers()[Output.HOLES].opacity() == 1
    assert QgsProject.instance().count() == layer_count
    assert planner.dock.tabs.y() == tabs_at
    assert _number_at(planner, "Ferry Bridge") == ferry_route
    desktop.screenshot("4-protected")


def drag_away_and_undo(desktop, planner):
    placed = planner.scenario
    desktop.drag(BRIDGE, FIELD)
    assert planner.cut() == "3"
    assert planner.dock.verdict.change.text().startswith("4 → 3")
    assert math.dist(planner.scenario.disks[0].centre, FIELD) < 20
    planner.key_on_map(Qt.Key.Key_Z, CONTROL)
    assert planner.scenario == placed and planner.cut() == "4"
    planner.press(planner.dock.scenario_bar.redo)
    assert planner.cut() == "3"
    planner.press(planner.dock.scenario_bar.undo)

    desktop.drag(placed.source, (placed.source[0] - 200, placed.source[1] + 200))
    assert math.dist(planner.scenario.source, placed.source) > 200
    planner.key_on_map(Qt.Key.Key_Z, CONTROL)
    assert planner.scenario == placed

    viewport = desktop.canvas.viewport()  # Esc in mid-drag puts the disk back
    QTest.mousePress(viewport, LEFT, NO_KEY, desktop.pixel(BRIDGE))
    desktop.hover(FIELD)
    assert planner.scenario != placed
    planner.key_on_map(Qt.Key.Key_Escape)
    QTest.mouseRelease(viewport, LEFT, NO_KEY, desktop.pixel(FIELD))
    assert planner.scenario == placed


def resize_and_delete(desktop, planner):
    placed = planner.scenario
    x, y = placed.disks[0].centre
    desktop.drag((x, y + 400), (x, y + 150))
    assert abs(planner.scenario.disks[0].radius - 150) < 15
    assert planner.cut() == "3" and "too small" in planner.notices
    desktop.screenshot("5-too-small")

    roads = planner.desk.layer  # Delete must not reach the user's own features
    desktop.iface.setActiveLayer(roads)
    roads.startEditing()
    roads.selectByIds([1])
    planner.key_on_map(Qt.Key.Key_Delete)
    assert planner.scenario.disks == () and not roads.isModified()
    roads.removeSelection()
    roads.rollBack()

    planner.use(Mode.MOVE)
    planner.key_on_map(Qt.Key.Key_Z, CONTROL)
    planner.key_on_map(Qt.Key.Key_Z, CONTROL)
    desktop.click((x + 150, y), button=RIGHT)
    assert planner.scenario.disks == ()
    planner.key_on_map(Qt.Key.Key_Z, CONTROL)
    assert planner.scenario == placed
    planner.key_on_map(Qt.Key.Key_Escape)
    assert desktop.canvas.mapTool() is not planner.workbench.editing.tool


def type_in_the_list(desktop, planner):
    planner.type_cell(2, 1, "wide")
    assert "not a number" in planner.notices and planner.scenario.disks[0].radius == 400
    planner.type_cell(2, 1, "412.5")
    planner.type_cell(2, 2, BRIDGE[0])
    planner.type_cell(2, 3, BRIDGE[1])
    assert planner.cut() == "4"
    planner.type_cell(2, 0, NAME)
    disk = planner.scenario.disks[0]
    assert (disk.centre, disk.radius, disk.name) == (BRIDGE, 412.5, NAME)
    assert planner.outcome, "a name changes no answer"
    assert NAME in {
        feature["name"] for feature in planner.layers()[Output.PROTECTION].getFeatures()
    }

    QTest.keyClick(planner.dock.protection.table, Qt.Key.Key_Space)
    assert not planner.scenario.disks[0].enabled and planner.cut() == "3"


def protect_this(desktop, planner):
    planner.show_tab("Result")
    holes = planner.outcome.report.holes
    index = next(index for index, hole in enumerate(holes) if "Ferry Bridge" in hole.text)
    listed, extent = planner.dock.result_list, desktop.canvas.extent()
    place = listed.visualItemRect(listed.topLevelItem(index)).center()
    QTest.mouseClick(listed.viewport(), LEFT, NO_KEY, place)
    assert math.dist(desktop.canvas.center(), BRIDGES["Ferry Bridge"]) < 300
    desktop.canvas.setExtent(extent)
    planner.press(listed.protect_buttons[index])
    desktop.wait_until(lambda: len(planner.scenario.disks) == 2)
    assert planner.cut() == "4"
    planner.press(planner.dock.scenario_bar.undo)
    planner.cut()
    holes = planner.outcome.report.holes
    planner.press(listed.protect_buttons[["Old Bridge" in hole.text for hole in holes].index(True)])
    desktop.wait_until(lambda: len(planner.scenario.disks) == 2)
    assert planner.cut() == "5"
    disk, cut = planner.scenario.disks[1], " ".join(h.text for h in planner.outcome.report.holes)
    assert disk.radius == 400 and sorted(disk.name.split(", ")) == ["Market Bridge", "Old Bridge"]
    assert "Market Bridge" not in cut and "Old Bridge" not in cut
    desktop.screenshot("protect-this")
    planner.press(planner.dock.scenario_bar.undo)


def snap_to_a_landmark(desktop, planner):
    project = QgsProject.instance()
    landmarks = project.mapLayersByName("Landmarks")[0]
    desktop.iface.setActiveLayer(landmarks)
    config = project.snappingConfig()
    config.setEnabled(True)
    config.setMode(QgsSnappingConfig.SnappingMode.ActiveLayer)
    project.setSnappingConfig(config)
    points = [feature.geometry().asPoint() for feature in landmarks.getFeatures()]
    point = max(points, key=lambda point: math.dist(point, planner.scenario.source))
    near = (point.x() + 4 * desktop.canvas.mapUnitsPerPixel(), point.y())
    planner.use(Mode.TARGET)
    desktop.click(FIELD)
    planner.use(Mode.TARGET)
    desktop.hover(near)
    desktop.wait(0.5)  # QGIS builds its index in the background
    desktop.click(near)
    assert planner.scenario.target == (point.x(), point.y())
    config.setEnabled(False)
    project.setSnappingConfig(config)


def compare(desktop, planner):
    assert planner.cut() == "3"
    first = planner.desk.case.key
    planner.scenario_menu("Duplicate")
    planner.rename(NAME)
    planner.use(Mode.DISK)
    desktop.click(BRIDGES["Ferry Bridge"])
    assert planner.cut() == "4"
    planner.key_on_map(Qt.Key.Key_Escape)
    planner.show_tab("Compare")
    table = planner.dock.compare.table
    rows = [[table.item(row, column).text() for column in (0, 1, 2, 4)] for row in (0, 1)]
    assert rows == [
        ["Hospital to station\n200 m radius", "3", "3", "0"],
        [f"{NAME}\n200 m radius", "4", "4", "1"],
    ]
    assert not _is_on_map(planner, first)
    planner.choose(planner.dock.compare.beside, "Hospital")
    assert _is_on_map(planner, first) and _is_on_map(planner, planner.desk.case.key)
    desktop.screenshot("6-compare")

    second = planner.desk.case.key
    planner.scenario_menu("Delete")
    assert not planner.layers(second)
    planner.press(planner.dock.scenario_bar.undo)
    assert planner.count(Output.HOLES, second) == 4


def export(desktop, planner):
    folder = desktop.folder
    assert len(planner.export_figure(folder / "figure.png", choice=1)) == 3
    planner.press(planner.dock.save_layers)
    planner.give_file(folder / "layers.gpkg")
    assert QgsVectorLayer(str(folder / "layers.gpkg")).featureCount() > 0

    planner.scenario_menu("Export")
    planner.give_file(folder / "scenarios.json")
    stored = json.loads((folder / "scenarios.json").read_text(encoding="utf-8"))
    (folder / "newer.json").write_text(json.dumps({**stored, "version": 99}))
    study = planner.desk.document.study
    planner.scenario_menu("Import")
    planner.give_file(folder / "newer.json")
    assert "newer HoleCut" in planner.notices and planner.desk.document.study == study
    planner.scenario_menu("Import")
    planner.give_file(folder / "scenarios.json")
    assert planner.scenario.disks == study.current.scenario.disks
    planner.press(planner.dock.compare.run_all)
    planner.rest()
    planner.press(planner.dock.compare.save)
    planner.give_file(folder / "table.csv")
    rows = list(csv.reader((folder / "table.csv").read_text("utf-8-sig").splitlines()))
    assert [row[2] for row in rows] == ["Disasters (cut)", "3", "4", "3", "4"] and rows[2][
        0
    ] == NAME
    planner.press(planner.dock.scenario_bar.undo)


def save_and_reopen(desktop, planner):
    project, path = QgsProject.instance(), str(desktop.folder / "town.qgz")
    study, sentence = planner.desk.document.study, planner.dock.verdict.sentence.text()
    planner.rest()
    assert project.write(path)
    planner.rest()
    assert not project.isDirty()
    desktop.iface.newProject()
    planner.rest()
    assert planner.scenario.is_blank and not planner.dock.verdict.sentence.text()
    assert not project.isDirty()

    assert desktop.iface.addProject(path)
    assert planner.cut() == "4" and planner.outcome.answer is None
    assert planner.desk.document.study == study
    assert planner.dock.verdict.sentence.text() == sentence
    assert planner.count(Output.HOLES) == 4 and not project.isDirty()
    desktop.screenshot("7-reopened")
    layer_count = project.count()
    planner.use(Mode.MOVE)
    desktop.drag(BRIDGES["Ferry Bridge"], FIELD)
    assert planner.cut() == "3" and planner.dock.verdict.change.text() == "4 → 3"
    assert project.count() == layer_count


def open_a_project_of_the_first_release(desktop, planner):
    path = shutil.copy(ROOT / "tests" / "fixtures" / "project_v1.qgz", desktop.folder)
    QgsProject.instance().setDirty(False)
    assert desktop.iface.addProject(path)
    assert planner.scenario.name == NAME and planner.cut() == "4"
    assert (planner.count(Output.HOLES), planner.count(Output.PATHS)) == (4, 4)
    planner.show_tab("Result")
    planner.press(planner.dock.result_list.protect_buttons[0])
    desktop.wait_until(lambda: len(planner.scenario.disks) == 3 or "moved" in planner.notices)
    planner.choose(planner.dock.scenario_bar.scenarios, "Hospital")
    assert planner.run() == "3" and planner.outcome.answer


def open_a_project_of_a_later_release(desktop, planner):
    project, entry = QgsProject(), '{"format": "holecut-project", "version": 99}'
    project.writeEntry("HoleCut", "study", entry)
    assert project.write(str(desktop.folder / "later.qgz"))
    QgsProject.instance().setDirty(False)
    assert desktop.iface.addProject(project.fileName())
    planner.rest()
    assert "newer HoleCut" in desktop.iface.messageBar().currentItem().text()
    assert QgsProject.instance().readEntry("HoleCut", "study")[0] == entry
    planner.press(planner.dock.load_example)
    planner.rest()
    assert QgsProject.instance().readEntry("HoleCut", "unread_study")[0] == entry


def read_the_guide(desktop, planner):
    planner.press(planner.dock.scenario_bar.help)
    guide = planner.workbench.guide
    assert guide.isVisible() and "Protect a bridge" in guide.pages.toPlainText()
    guide.grab().save(str(desktop.folder / "8-guide.png"))


def _number_at(planner, bridge):
    """Of the route over a bridge, and of the disaster on it."""
    layers = planner.layers()
    (hole,) = [hole for hole in layers[Output.HOLES].getFeatures() if bridge in hole["roads"]]
    (path,) = layers[Output.PATHS].getFeatures(f"path = {hole['hole']}")
    assert path.geometry().intersects(hole.geometry())
    return hole["hole"]


def _is_on_map(planner, key):
    layer = planner.layers(key)[Output.PATHS]
    return QgsProject.instance().layerTreeRoot().findLayer(layer).isVisible()
