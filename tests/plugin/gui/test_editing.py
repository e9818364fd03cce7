"""The map tool and the list of places, by real clicks."""

import math

from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

from holecut.plugin.gui.items import NAME, RADIUS_COLUMN, X, Y
from holecut.plugin.model.scenario import Role, ShapeKind
from holecut.tests.harness.toolbox import scratch
from holecut.tools.driving.planner import CONTROL, LEFT, NO_KEY, RIGHT
from holecut.tools.driving.town import AWKWARD_NAME, BRIDGES

BRIDGE = BRIDGES["Mill Bridge"]
FIELD = (498_300.0, 5_018_700.0)  # far from the river


def disks(planner):
    return [item for item in planner.scenario.items if item.role is Role.PROTECTED]


def protect(planner, point):
    """With a disk, be there a bridge or not."""
    planner.choose_in_menu("Protect", "Click disks")
    planner.desktop.click(point)
    return planner.cut()


def number_at(planner, bridge):
    """Of the route over a bridge, and of the disaster on it."""
    layers = planner.layers()
    (hole,) = [hole for hole in layers["holes"].getFeatures() if bridge in hole["roads"]]
    (path,) = layers["paths"].getFeatures(f"path = {hole['hole']}")
    assert path.geometry().intersects(hole.geometry())
    return hole["hole"]


def test_live_mode_waits_for_the_first_run(planner):
    planner.set("hole_radius", 150)
    planner.rest()
    assert planner.finding is None and planner.run() == "3"


def test_protection_needs_no_first_run(planner, desktop):
    planner.rest()
    planner.use("Protect")
    assert planner.dock.findings.awaits_first_answer()
    desktop.click(BRIDGES["Old Bridge"])
    assert planner.cut() == "4" and planner.verdict.change.text().startswith("3 → 4")


def test_a_closure_needs_no_first_run(planner, desktop):
    planner.use("Close")
    planner.rest()
    desktop.click(BRIDGE)
    planner.rest()
    assert planner.cut() == "2" and planner.verdict.change.text().startswith("3 → 2")


def test_protection_is_solved_at_once_in_the_same_layers(planner, desktop, project):
    assert planner.run() == "3"
    layer_count, ferry_route = project.count(), number_at(planner, "Ferry Bridge")
    planner.choose_in_menu("Protect", "Click disks")
    desktop.hover(BRIDGE)
    ghost = planner.dock.placing.overlay.ghost.asGeometry().boundingBox()
    assert math.isclose(ghost.width(), 800, rel_tol=0.01)
    desktop.click(BRIDGE)
    assert "Outdated" in planner.verdict.terms.text()
    assert planner.layers()["holes"].opacity() < 1
    assert planner.cut() == "4" and planner.verdict.change.text().startswith("3 → 4")
    assert planner.layers()["holes"].opacity() == 1 and project.count() == layer_count
    assert number_at(planner, "Ferry Bridge") == ferry_route
    assert planner.run() == "4" and planner.verdict.change.text().startswith("3 → 4")


def test_a_drag_is_one_step_and_is_compared_with_where_it_began(planner, desktop):
    planner.run()
    protect(planner, BRIDGE)
    placed = planner.scenario
    desktop.drag(BRIDGE, FIELD)
    assert planner.cut() == "3" and planner.verdict.change.text().startswith("4 → 3")
    assert math.dist(disks(planner)[0].point, FIELD) < 20
    planner.key_on_map(Qt.Key.Key_Z, CONTROL)
    assert planner.scenario == placed and planner.cut() == "4"
    planner.press(planner.dock.scenario_bar.redo)
    assert planner.cut() == "3"


def test_the_number_comes_in_mid_drag_and_the_routes_at_rest(planner, desktop):
    planner.run()
    protect(planner, FIELD)
    placed, seen = planner.scenario, []
    planner.dock.findings.changed.connect(lambda: seen.append(planner.finding))
    viewport = desktop.canvas.viewport()
    QTest.mousePress(viewport, LEFT, NO_KEY, desktop.pixel(FIELD))
    desktop.hover(BRIDGE)
    planner.rest()
    assert [(found.result.min_cut, found.is_quick) for found in seen if found] == [
        (4, True),
        (4, False),
    ]
    assert planner.count("paths") == 4
    planner.key_on_map(Qt.Key.Key_Escape)
    QTest.mouseRelease(viewport, LEFT, NO_KEY, desktop.pixel(BRIDGE))
    assert planner.scenario == placed and planner.cut() == "3"


def test_an_automatic_name_follows_a_dragged_disk_and_a_typed_one_stays(planner, desktop):
    planner.run()
    protect(planner, BRIDGE)
    assert disks(planner)[0].name == "Mill Bridge"
    desktop.drag(BRIDGE, BRIDGES["Ferry Bridge"])
    assert disks(planner)[0].name == "Ferry Bridge"
    planner.type_cell(2, NAME, "Dyke")
    desktop.drag(BRIDGES["Ferry Bridge"], BRIDGE)
    assert disks(planner)[0].name == "Dyke"


def test_a_rim_resizes_and_a_right_click_deletes(planner, desktop):
    planner.run()
    protect(planner, BRIDGE)
    x, y = disks(planner)[0].point
    desktop.drag((x, y + 400), (x, y + 150))
    assert abs(disks(planner)[0].radius - 150) < 15
    assert planner.cut() == "3" and "disk_too_small" in planner.codes
    planner.use("Move")
    desktop.click((x + 100, y), button=RIGHT)
    assert not disks(planner)
    planner.key_on_map(Qt.Key.Key_Escape)
    assert desktop.canvas.mapTool() is not planner.dock.placing.tool


def test_exact_values_are_typed_in_the_list(planner):
    planner.run()
    protect(planner, FIELD)
    planner.type_cell(2, RADIUS_COLUMN, "wide")
    assert "not a number" in planner.notices and disks(planner)[0].radius == 400
    for column, value in ((RADIUS_COLUMN, 412.5), (X, BRIDGE[0]), (Y, BRIDGE[1])):
        planner.type_cell(2, column, value)
    assert planner.cut() == "4"
    planner.type_cell(2, NAME, AWKWARD_NAME)
    (disk,) = disks(planner)
    assert (disk.point, disk.radius, disk.name) == (BRIDGE, 412.5, AWKWARD_NAME)
    assert planner.finding, "a name changes no answer"
    assert AWKWARD_NAME in {row["name"] for row in planner.layers()["protection"].getFeatures()}
    QTest.keyClick(planner.dock.items.table, Qt.Key.Key_Space)
    assert not disks(planner)[0].enabled and planner.cut() == "3"


def test_protect_this_covers_the_whole_crossing(planner, desktop):
    planner.run()
    listed, texts = planner.dock.result.list, [entry.text for entry in planner.finding.entries()]
    index = next(index for index, text in enumerate(texts) if "Old Bridge" in text)
    place = listed.visualItemRect(listed.topLevelItem(index)).center()
    QTest.mouseClick(listed.viewport(), LEFT, NO_KEY, place)
    assert math.dist(desktop.canvas.center(), BRIDGES["Old Bridge"]) < 300
    planner.press(planner.dock.result.buttons[index])
    assert planner.cut() == "5"
    (disk,) = disks(planner)
    assert disk.radius == 400 and sorted(disk.name.split(", ")) == ["Market Bridge", "Old Bridge"]


def test_protection_is_taken_from_layers(planner, desktop):
    planner.run()
    planner.choose_in_menu("Protect", "middle of the map")
    assert math.dist(disks(planner)[0].point, desktop.canvas.center()) < 1
    QTest.keyClick(planner.dock.items.table, Qt.Key.Key_Delete)
    assert planner.dock.items.table.selection is None, "or a second Delete would take the target"
    planner.road_layer.selectByExpression("\"name\" = 'Ferry Bridge'")
    planner.choose_in_menu("Protect", "selected in “Aldermouth roads”")
    planner.cut()
    assert [item.name for item in disks(planner)] == ["Ferry Bridge"]
    bridge = next(planner.layers()["protected_lines"].getFeatures()).geometry()
    holes = planner.layers()["holes"].getFeatures()
    assert not any(hole.geometry().buffer(-1, 8).intersects(bridge) for hole in holes)
    planner.choose_in_menu("Protect", "Villages")
    planner.cut()
    villages = QgsProject.instance().mapLayersByName("Villages")[0].getFeatures()
    assert [disk.name for disk in disks(planner)[1:]] == [each["name"] for each in villages]


def test_the_settings_change_the_question_but_not_by_the_wheel(planner, desktop):
    planner.run()
    planner.show_tab("Settings")
    for name, value in (("shape", "Rectangle"), ("aspect", 0.25), ("bearing", 90)):
        planner.set(name, value)
    planner.cut()
    assert planner.scenario.shape is ShapeKind.RECTANGLE
    box = next(planner.layers()["holes"].getFeatures()).geometry().boundingBox()
    assert (round(box.width(), -1), round(box.height(), -1)) == (400, 100)
    asked, boxes = planner.scenario, planner.dock.settings.boxes
    for box in (boxes["junctions"], boxes["shape"], boxes["tolerance"], planner.dock.layer):
        desktop.turn_wheel(box)
    assert planner.scenario == asked
    planner.set("shape", "Disk")
    assert not boxes["aspect"].isVisible()
    planner.set("expression", "coalesce(\"name\", '') <> 'Ferry Bridge'")
    assert planner.cut() == "2"
    planner.undo()
    assert planner.cut() == "3" and not boxes["expression"].line.text()


def test_an_end_takes_the_name_of_the_point_that_is_clicked(planner, desktop, project):
    landmarks = project.mapLayersByName("Landmarks")[0]
    station = next(landmarks.getFeatures("name = 'Station'")).geometry().asPoint()
    planner.use("Target")
    desktop.click((station.x() + 4 * desktop.canvas.mapUnitsPerPixel(), station.y()))
    (target,) = planner.scenario.active(Role.TARGET)
    assert target.name == "Station" and math.dist(target.point, station) < 1e-6
    desktop.drag(target.point, FIELD)
    assert planner.scenario.active(Role.TARGET)[0].name == "Chapel Street"


def test_one_of_hundreds_of_disks_can_be_dragged(planner, desktop, project):
    row = [f"Point({FIELD[0] + 5 * step} {FIELD[1]})" for step in range(300)]
    points = scratch("Point", "EPSG:32630", [*row, "Point({} {})".format(*BRIDGE)])
    project.addMapLayer(points).setName("scratch")
    planner.choose_in_menu("Protect", "“scratch”")
    planner.rest()
    planner.use("Move")
    planner.rest()  # a disk is named only once the roads are read
    desktop.drag((BRIDGE[0], BRIDGE[1] + 400), (BRIDGE[0], BRIDGE[1] + 600))
    assert [disk.name for disk in disks(planner) if disk.radius > 500] == ["Mill Bridge"]
