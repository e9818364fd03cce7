"""The dock's side of the check, other shapes, protected ground and the Explore tab."""

import math

from qgis.core import QgsFeature, QgsGeometry, QgsProject, QgsVectorLayer
from qgis.gui import QgsExpressionBuilderDialog
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication

from holecut.plugin.dock.explore_panel import Inquiry
from holecut.plugin.dock.sweep_window import SweepWindow
from holecut.plugin.dock.widgets import Text
from holecut.plugin.figure import FigureDialog
from holecut.plugin.maptool.tool import Mode
from holecut.plugin.results import Output
from holecut.plugin.scenario import ShapeKind
from holecut.tests.harness.svg import lines_of_text
from holecut.tests.harness.toolbox import scratch
from holecut.tools.driving.planner import DEGREES, Planner


def story(desktop):
    planner = Planner(desktop)
    planner.open_dock()
    planner.press(planner.dock.load_example)
    for chapter in (
        by_keyboard,
        other_shapes,
        protect_from_layers,
        sweep,
        many_targets,
        gain_nothing,
        weak_zones,
        suggest,
        mend_a_layer,
        keep_a_typed_credit,
        take_the_hints,
    ):
        chapter(desktop, planner)


def ask(planner, question):
    planner.show_tab("Explore")
    planner.choose(planner.dock.explore.question, question)
    planner.press(planner.dock.explore.find_out)
    planner.rest()


def by_keyboard(desktop, planner):
    dock = planner.dock
    QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return)  # the example puts it on Run
    assert planner.cut() == "3"
    reached = []
    dock.scenario_bar.menu_button.setFocus()
    while QApplication.focusWidget() is not dock.export_figure and len(reached) < 60:
        QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Tab)
        reached.append(QApplication.focusWidget())
    question = dock.question
    wanted = [question.layer, question.hole_radius, *question.modes.values(), dock.run_bar.run]
    wanted += [dock.tabs.tabBar(), dock.result_list, dock.export_figure]
    assert [widget for widget in dict.fromkeys(reached) if widget in wanted] == wanted
    assert dock.result_list.protect_buttons[0] in reached


def other_shapes(desktop, planner):
    planner.show_tab("Settings")
    settings = planner.dock.settings
    planner.choose(settings.kind, "Rectangle")
    planner.type_into(settings.aspect, 0.25)
    planner.type_into(settings.bearing, 90)
    planner.cut()
    assert planner.scenario.shape.kind is ShapeKind.RECTANGLE
    box = next(planner.layers()[Output.HOLES].getFeatures()).geometry().boundingBox()
    assert (round(box.width(), -1), round(box.height(), -1)) == (400, 100)
    desktop.screenshot("settings")
    asked = planner.scenario
    for box in (settings.junctions, settings.kind, settings.tolerance, planner.dock.question.layer):
        desktop.turn_wheel(box)
    assert planner.scenario == asked, "scrolling past a box must not change the question"
    planner.choose(settings.kind, "Disk")

    expression = settings.expression.line
    planner.type_into(expression, "coalesce(\"name\", '') <> 'Ferry Bridge'")
    assert planner.cut() == "2"
    planner.press(planner.dock.scenario_bar.undo)
    assert planner.cut() == "3" and not expression.text()
    planner.press(settings.level_expression.builder)
    builder = planner.dialog(QgsExpressionBuilderDialog)
    builder.setExpressionText("0")
    builder.accept()
    assert planner.scenario.roads.level_expression == "0"
    planner.press(planner.dock.scenario_bar.undo)


def protect_from_layers(desktop, planner):
    roads, protection = planner.desk.layer, planner.dock.protection
    roads.selectByExpression("\"name\" = 'Ferry Bridge'")
    planner.show_tab("Protection")
    planner.choose_in_menu(protection.add, "middle of the map")
    assert math.dist(planner.scenario.disks[0].centre, desktop.canvas.center()) < 1
    QTest.keyClick(protection.table, Qt.Key.Key_Delete)
    assert protection.table.selection is None, "or a second Delete would take the target"
    planner.choose_in_menu(protection.add, "selected in “Aldermouth roads”")
    planner.cut()
    assert [ground.name for ground in planner.scenario.grounds] == ["Ferry Bridge"]
    bridge = next(planner.layers()[Output.PROTECTED_LINES].getFeatures()).geometry()
    holes = planner.layers()[Output.HOLES].getFeatures()
    assert not any(hole.geometry().buffer(-1, 8).intersects(bridge) for hole in holes)
    planner.choose_in_menu(protection.add, "Villages")
    villages = QgsProject.instance().mapLayersByName("Villages")[0]
    assert [d.name for d in planner.scenario.disks] == [v["name"] for v in villages.getFeatures()]
    planner.cut()
    desktop.screenshot("protection")
    roads.removeSelection()
    planner.press(planner.dock.scenario_bar.undo)
    planner.press(planner.dock.scenario_bar.undo)


def sweep(desktop, planner):
    ask(planner, "How large")
    window = planner.dialog(SweepWindow)
    cuts = [int(window.table.item(row, 2).text()) for row in range(window.table.rowCount())]
    assert cuts == sorted(cuts, reverse=True) and cuts[0] > cuts[-1]
    assert "It drops to" in planner.notices
    window.grab().save(str(desktop.folder / "sweep.png"))
    planner.press(window.export)
    planner.dialog(FigureDialog).reject()
    planner.type_into(planner.dock.question.protection_radius, 510)
    assert window.state.text().startswith("Outdated")
    planner.press(planner.dock.scenario_bar.undo)
    window.close()


def many_targets(desktop, planner):
    ask(planner, "Who gets")
    assert "Choose a point layer" in planner.notices
    planner.choose(planner.dock.explore.targets, "Villages")
    ask(planner, "Who gets")
    villages = planner.dock.explore.targets.currentLayer()
    answered = planner.layers("targets")[Output.TARGETS]
    assert answered.featureCount() == villages.featureCount()
    assert all(village["min_cut"] >= 1 for village in answered.getFeatures())
    town = desktop.canvas.extent()
    planner.press_text("Zoom to the targets")
    assert desktop.canvas.extent().contains(villages.extent()) and "Eastwick" in planner.notices
    desktop.screenshot("targets")
    desktop.canvas.setExtent(town)
    assert len(planner.export_figure(desktop.folder / "targets.svg", choice=-1)) == 3


def gain_nothing(desktop, planner):
    planner.use(Mode.DISK)
    desktop.click((498_300, 5_018_700))
    assert planner.cut() == "3" and "gained nothing" in planner.dock.verdict.change.text()
    desktop.screenshot("gained-nothing")
    planner.press_text("What should be protected?")
    planner.rest()
    assert "raises the cut" in planner.notices
    planner.press(planner.dock.scenario_bar.undo)
    planner.key_on_map(Qt.Key.Key_Escape)
    planner.cut()


def weak_zones(desktop, planner):
    ask(planner, "Where is")
    assert planner.count(Output.WEAK_ZONES) >= 3 and "a resolution of" in planner.notices
    desktop.screenshot("weak-zones")
    whole = desktop.canvas.extent()
    planner.press_text("Zoom to the zones")
    assert desktop.canvas.extent().area() < whole.area()
    desktop.canvas.setExtent(whole)


def suggest(desktop, planner):
    ask(planner, "What should")
    assert planner.count(Output.SUGGESTED_DISKS) == 1 and planner.scenario.disks == ()
    assert planner.count(Output.WEAK_ZONES) >= 3
    desktop.screenshot("suggestion")
    for choice in (0, 1):  # the result, and the pair with the suggestion
        full, plain = (printed(desktop, planner, choice, tick) for tick in (True, False))
        assert "max-flow 3, min-cut 3" in plain
        for words in ("weak zone", "suggested", "raises the cut"):
            assert words in full and words not in plain
    planner.press_text("Add to this scenario")
    assert int(planner.cut()) > 3 and len(planner.scenario.disks) == 1
    assert planner.layers("targets")[Output.TARGETS].opacity() < 1


def printed(desktop, planner, choice, with_analyses):
    """The words of a figure, in lower case."""
    path = desktop.folder / f"analyses-{choice}-{with_analyses}.svg"
    planner.export_figure(path, choice, with_analyses)
    return " ".join(lines_of_text(path)).lower()


def mend_a_layer(desktop, planner):
    """Another place: it gets a scenario of its own. Its two roads miss each other by 0.4 m."""
    layer = QgsVectorLayer("LineString?crs=EPSG:32630", "Gap", "memory")
    for west, east in ((600_000, 603_000), (603_000.4, 606_000)):
        feature = QgsFeature()
        feature.setGeometry(QgsGeometry.fromWkt(f"LINESTRING({west} 5e6, {east} 5e6)"))
        layer.dataProvider().addFeatures([feature])
    QgsProject.instance().addMapLayer(layer)
    planner.choose(planner.dock.question.layer, "Gap")
    assert len(planner.desk.document.study.cases) == 2
    villages = planner.layers("targets")[Output.TARGETS]
    assert not QgsProject.instance().layerTreeRoot().findLayer(villages).isVisible()
    desktop.click((600_500, 5_000_400))
    desktop.hover((605_500, 5_000_300))
    planner.rest()
    desktop.hover((605_500, 5_000_310))
    snapped = planner.workbench.editing.overlay.ghost_snap.getPoint(0)
    assert abs(snapped.x() - 605_500) < 20 and abs(snapped.y() - 5e6) < 0.1
    desktop.screenshot("snap")
    desktop.click((605_500, 5_000_000))
    assert planner.run() == "0"
    assert "miss each other" in planner.notices and "from the nearest road" in planner.notices
    desktop.screenshot("no-route")

    planner.press(planner.dock.question.check)
    planner.rest()
    assert planner.count(Output.PIECES, "check") == 2 and "Separate pieces: 2" in planner.notices
    desktop.screenshot("check")
    finding = planner.dock.explore.boards[Inquiry.CHECK]
    assert finding.visibleRegion().boundingRect() == finding.rect(), "its buttons must be in sight"
    texts = [
        text for text in planner.dock.findChildren(Text) if text.isVisible() and text.wordWrap()
    ]
    cut_short = [t.text() for t in texts if t.height() < t.heightForWidth(t.width())]
    assert texts and not cut_short, cut_short
    planner.press_text("Remove the check's layers")
    assert not planner.layers("check")
    planner.press_text("Use a tolerance of 0.5 m")
    assert planner.cut() == "1"

    planner.press(planner.dock.question.check)
    planner.rest()
    planner.show_tab("Settings")
    planner.type_into(planner.dock.settings.tolerance, 0.6)
    planner.show_tab("Explore")
    planner.rest()
    planner.press_text("Remove its layers")
    assert not planner.layers("check")


def keep_a_typed_credit(desktop, planner):
    for expected in ("", "Our survey"):
        planner.press(planner.dock.export_figure)
        dialog = planner.dialog(FigureDialog)
        assert dialog.credit.text() == expected
        QTest.keyClicks(dialog.credit, "Our survey")
        dialog.file.setFilePath(str(desktop.folder / "credited.svg"))
        planner.press(dialog.export_button)


def take_the_hints(desktop, planner):
    """OpenStreetMap's ways, an ocean away from the map's CRS: a road, and a path beside it."""
    ways = ["LineString(-77 40, -76.9 40)", "LineString(-77 40, -76.95 40.04, -76.9 40)"]
    rows = [["primary"], ["footway"]]
    layer = scratch("LineString", "EPSG:4326", ways, "&field=highway:string", rows)
    layer.setName("Ways")
    QgsProject.instance().addMapLayer(layer)
    planner.choose(planner.dock.question.layer, "Ways")
    desktop.screenshot("hints")
    planner.press_text("Show north up, with round disks")
    assert QgsProject.instance().crs().authid() == "EPSG:32618"
    desktop.click((-77, 40), DEGREES)
    desktop.click((-76.9, 40), DEGREES)
    assert planner.run() == "2" and "footpaths" in planner.notices
    planner.press_text("Leave them out")
    assert planner.cut() == "1" and not planner.notices
    planner.press(planner.dock.scenario_bar.undo)
    planner.rest()
    planner.press_text("×")
    assert not planner.notices

    planner.choose(planner.dock.scenario_bar.scenarios, "Hospital")
    roads = desktop.canvas.mapSettings().layerExtentToOutputExtent
    assert desktop.canvas.extent().contains(roads(planner.desk.layer, planner.desk.layer.extent()))
    assert planner.outcome and "turns or stretches" in planner.notices
    QgsProject.instance().setCrs(DEGREES)
    assert "turns or stretches" not in planner.notices

    QgsProject.instance().removeMapLayer(QgsProject.instance().mapLayersByName("Villages")[0])
    ask(planner, "Who gets")
    assert planner.dock.explore.targets.currentLayer().name() == "Landmarks"
    assert "Targets answered" in planner.notices
