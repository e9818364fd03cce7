"""Whom one fire in the fire zones can cut off from every way out of Berkeley, by clicks."""

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtTest import QTest

from holecut.tools.driving.planner import LEFT, NO_KEY, Planner
from holecut.tools.folders import DATA


def story(desktop):
    for name in ("block_groups", "fire_zones", "boundary", "roads"):
        layer = QgsVectorLayer(f"{DATA / 'berkeley.gpkg'}|layername={name}", name)
        QgsProject.instance().addMapLayer(layer)
        QgsProject.instance().layerTreeRoot().findLayer(layer).setItemVisibilityChecked(
            name == "roads"
        )
    desktop.wait(0.2)
    desktop.canvas.setExtent(
        desktop.canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
    )
    planner = Planner(desktop)
    planner.open_dock()
    planner.turn_to("isolation")
    desktop.screenshot("berkeley-start")
    planner.choose_in_menu("Target", "way out of “boundary”")
    planner.choose_in_menu("Hazard", "fire_zones")
    planner.set("hole_radius", 150)
    planner.set("protection_radius", 250)
    planner.set("places", "block_groups")
    desktop.wait(0.5)
    planner.ask()
    desktop.screenshot("berkeley-clipped")
    planner.press_text("Draw the boundary in")

    sentence, found = planner.answer(), planner.finding
    assert "homes off from every way out" in sentence and found.proven
    assert 0 < found.numbers["WORST"] < found.numbers["AT_RISK"] < found.numbers["TOTAL"] / 5
    desktop.wait(1)
    desktop.screenshot("berkeley")
    listed = planner.dock.result.list
    first = listed.visualItemRect(listed.topLevelItem(0)).center()
    QTest.mouseClick(listed.viewport(), LEFT, NO_KEY, first)
    desktop.wait(1)
    desktop.screenshot("berkeley-worst")
    planner.export_figure(desktop.folder / "berkeley-figure.png")
    return sentence
