"""Each analysis in the dock, and what is current when."""

import math

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication

from holecut.plugin.figure import FigureDialog
from holecut.plugin.gui.chart_window import ChartWindow
from holecut.plugin.model.scenario import Role
from holecut.tests.harness.toolbox import scratch
from holecut.tools.driving.planner import DEGREES, RIGHT
from holecut.tools.driving.town import BRIDGES


def is_current(planner, analysis):
    planner.turn_to(analysis)
    return planner.finding is not None and planner.verdict.sentence.isEnabled()


def test_findings_are_kept_by_scenario_and_analysis(planner):
    planner.ask("weakzones")
    assert planner.count("weak_zones") >= 3
    planner.ask("solve")
    assert not planner.is_on_map(analysis="weakzones")
    assert is_current(planner, "weakzones") and planner.is_on_map()
    first = planner.ask("sweep")
    planner.set("hole_radius", 150)
    assert is_current(planner, "sweep") and not is_current(planner, "weakzones")
    planner.choose_in_menu("Scenario", "Duplicate")
    planner.set("protection_radius", 600)
    planner.ask("sweep")
    planner.choose(planner.dock.scenario_bar.scenarios, "Hospital to station")
    assert planner.answer() == first


def test_a_suggestion_is_added_whatever_was_undone_meanwhile(planner, desktop):
    planner.use("Protect")
    desktop.click(BRIDGES["Mill Bridge"])
    planner.rest()
    QTest.keyClick(planner.dock.items.table, Qt.Key.Key_Space)
    assert planner.run() == "3"
    desktop.click(BRIDGES["Mill Bridge"], button=RIGHT)
    planner.ask("suggest")
    planner.undo()
    assert [item.enabled for item in planner.scenario.items[2:]] == [False]
    planner.press_text("Add to this scenario")
    assert planner.cut() == "5" and len(planner.scenario.active(Role.PROTECTED)) == 1
    planner.undo()
    assert planner.cut() == "3"


def test_the_sweep_has_a_chart(planner):
    assert "and 2 at" in planner.ask("sweep")
    planner.press_text("Show the chart")
    window = planner.dialog(ChartWindow)
    table = window.table
    cuts = [int(table.item(row, 1).text()) for row in range(table.rowCount())]
    assert cuts == sorted(cuts, reverse=True) and cuts[0] > cuts[-1]
    planner.press(window.export)
    planner.dialog(FigureDialog).reject()
    planner.set("protection_radius", 510)
    assert window.state.isVisible() and not window.export.isEnabled()


def test_an_input_layer_is_part_of_the_question(planner, project):
    planner.turn_to("solvemany")
    planner.press(planner.dock.question.run)
    assert "Choose a layer" in planner.notices
    assert "Eastwick" in planner.ask(targets="Villages")
    villages = project.mapLayersByName("Villages")[0]
    assert planner.count("targets") == villages.featureCount()
    villages.startEditing()
    villages.deleteFeature(next(villages.getFeatures()).id())
    planner.rest()
    assert planner.finding is None and planner.layers()["targets"].opacity() < 1
    villages.rollBack()


def test_protection_that_gains_nothing_leads_on(planner, desktop):
    planner.run()
    planner.use("Protect")
    desktop.click((498_300, 5_018_700))
    assert planner.cut() == "3" and "gained nothing" in planner.verdict.change.text()
    planner.press_text("What should be protected?")
    assert "needed from 3 to 5" in planner.answer()


def test_another_place_gets_a_scenario_of_its_own_and_advice_that_mends(planner, desktop, project):
    lines = ["LineString(600000 5e6, 603000 5e6)", "LineString(603000.4 5e6, 606000 5e6)"]
    project.addMapLayer(scratch("LineString", "EPSG:32630", lines)).setName("Gap")
    planner.choose(planner.dock.layer, "Gap")
    assert len(planner.study.cases) == 2
    desktop.click((600_500, 5_000_000))
    planner.rest()
    desktop.hover((605_500, 5_000_310))
    snapped = planner.dock.placing.overlay.ghost_points.getPoint(0)
    assert math.dist(snapped, (605_500, 5e6)) < 20
    desktop.click((605_500, 5_000_000))
    assert planner.run() == "0" and "A gap of 0.4 m" in planner.notices
    assert "Separate pieces: 2" in planner.ask("check") and planner.count("pieces") == 2
    planner.press_text("Use a tolerance of 0.5 m")
    assert "Separate pieces: 2" not in planner.answer()
    planner.turn_to("solve")
    assert planner.cut() == "1"


def test_a_new_scenario_drives_and_says_what_it_left_out(open_planner, project):
    planner = open_planner()
    ways = ["LineString(-77 40, -76.9 40)", "LineString(-77 40, -76.95 40.08, -76.9 40)"]
    rows = [["primary"], ["footway"]]
    project.setCrs(DEGREES)
    layer = project.addMapLayer(
        scratch("LineString", "EPSG:4326", ways, "&field=highway:string", rows)
    )
    planner.settle()
    planner.dock.framing.zoom_to(layer.extent(), DEGREES, 1.5)
    planner.desktop.click((-77, 40))
    planner.desktop.click((-76.9, 40))
    assert planner.run() == "1" and "for driving; 1 left out" in planner.verdict.basis.text()
    planner.press(planner.verdict.fold)
    planner.press(planner.verdict.left_out)
    planner.rest()
    (left_out,) = planner.dock.on_map.layers.layers("", "left_out").values()
    assert left_out.featureCount() == 1
    planner.set("profile", "Walking")
    assert planner.cut() == "2" and not planner.dock.on_map.layers.layers("", "left_out")

    width = planner.canvas.extent().width() * 85_400  # metres in a degree there
    planner.press_text("Straighten")
    assert project.crs().authid() == "EPSG:32618" and planner.dock.framing.north_up.isHidden()
    assert not planner.dock.framing.north_up.isVisible()
    assert 0.9 * width < planner.canvas.extent().width() < 1.5 * width


def test_radii_follow_the_ends_until_they_are_set_or_run(open_planner, project):
    planner = open_planner()
    road = scratch("LineString", "EPSG:32630", ["LineString(500000 5e6, 520000 5e6)"])
    project.setCrs(project.addMapLayer(road).crs())
    planner.settle()
    planner.dock.framing.zoom_to(road.extent(), road.crs(), 1.1)

    def radii_with_target_at(east):
        planner.use("Target")
        planner.desktop.click((east, 5e6))
        return planner.scenario.hole_radius, planner.scenario.protection_radius

    planner.desktop.click((500_000, 5e6))
    assert radii_with_target_at(501_700) == (100, 250)
    assert radii_with_target_at(516_000) == (1000, 2500)
    planner.run()
    assert radii_with_target_at(508_000) == (1000, 2500), "the next answer is about the same size"
    planner.set("hole_radius", 2000)
    assert radii_with_target_at(519_000) == (2000, 5000)
    planner.set("protection_radius", 3000)
    assert radii_with_target_at(501_700) == (2000, 3000)


def test_the_dock_can_be_worked_by_keyboard(planner):
    dock = planner.dock
    QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return)  # the example puts it on Run
    assert planner.cut() == "3"
    reached = []
    dock.scenario_bar.menu_button.setFocus()
    while QApplication.focusWidget() is not dock.export.export_figure and len(reached) < 60:
        QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Tab)
        reached.append(QApplication.focusWidget())
    wanted = [dock.layer, dock.settings.boxes["hole_radius"], *dock.item_buttons.buttons.values()]
    wanted += [dock.question.run, dock.tabs.tabBar(), dock.result.list, dock.export.export_figure]
    assert [widget for widget in dict.fromkeys(reached) if widget in wanted] == wanted
    assert dock.result.buttons[0] in reached


def test_a_new_layer_does_not_stay_in_a_results_group(planner, project):
    planner.run()
    root = project.layerTreeRoot()
    group = root.findLayer(planner.layers()["holes"]).parent()
    bridge = project.layerTreeRegistryBridge()
    bridge.setLayerInsertionPoint(bridge.InsertionPoint(group, 0))
    layer = project.addMapLayer(scratch("Point", "EPSG:32630", ["Point(0 0)"]))
    bridge.setLayerInsertionPoint(bridge.InsertionPoint(root, 0))
    planner.ask("check")
    assert root.findLayer(layer).isVisible() and not group.isVisible()
    assert len(group.children()) == len(planner.layers(analysis="solve"))


def test_a_question_starts_with_the_places_of_another_and_hides_the_end_it_lacks(planner):
    planner.turn_to("isolation")
    assert [item.role for item in planner.dock.placing.overlay.view.items.values()] == [Role.TARGET]
    planner.set("places", "People")
    planner.turn_to("plan")
    inputs = planner.study.current.inputs
    assert inputs["plan"] == inputs["isolation"] and inputs["plan"]["weight"] == "people"
