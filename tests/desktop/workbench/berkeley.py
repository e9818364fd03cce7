"""A hill neighbourhood, the fire zones and any way out, by clicks, through to the figures."""

from qgis.core import QgsProject, QgsRectangle

from holecut.plugin.model.scenario import Role
from holecut.tools.driving.planner import DEGREES, Planner
from holecut.tools.folders import DATA

HILLS = QgsRectangle(-122.262, 37.860, -122.238, 37.877)
PANORAMIC_HILL = (-122.2480, 37.8686)
NEW_ROAD = PANORAMIC_HILL, (-122.2475, 37.8660)  # down to the streets of Claremont


def story(desktop):
    for name in ("boundary", "block_groups", "fire_zones", "roads"):
        layer = desktop.iface.addVectorLayer(f"{DATA}/berkeley.gpkg|layername={name}", name, "ogr")
        layer.setName(name)
        node = QgsProject.instance().layerTreeRoot().findLayer(layer)
        node.setItemVisibilityChecked(name == "roads")
        desktop.wait_until(lambda: QgsProject.instance().crs().isValid())
    planner = Planner(desktop)
    planner.open_dock()
    planner.press_text("Straighten")
    planner.dock.framing.zoom_to(HILLS, DEGREES, 1)

    desktop.click(PANORAMIC_HILL, DEGREES)
    planner.choose_in_menu("Target", "Any way out of “boundary”")
    planner.choose_in_menu("Hazard", "fire_zones")
    planner.set("hole_radius", 50)
    assert planner.run() == "1" and "every way out" in planner.answer()
    ways_out = {item.name for item in planner.scenario.active(Role.OUTSIDE)}
    assert {"Tunnel Road", "San Pablo Avenue", "Arlington Avenue", "Telegraph Avenue"} < ways_out
    assert not any(name.startswith(("Panoramic", "Summit", "Woolsey")) for name in ways_out)
    planner.use("Build")
    for end in NEW_ROAD:
        desktop.click(end, DEGREES)
    assert planner.cut() == "2" and planner.verdict.change.text().startswith("1 → 2")
    desktop.screenshot("new-road")
    assert not planner.dock.scroller.verticalScrollBar().isVisible()
    planner.export_figure(desktop.folder / "new-road-figure.png")

    planner.undo()
    assert not planner.scenario.active(Role.ADDED)
    assert "homes off from every way out" in planner.ask("isolation", places="block_groups")
    desktop.screenshot("who")
    assert not planner.dock.scroller.verticalScrollBar().isVisible()
    assert not planner.dock.question.hint.isVisible()
    assert planner.finding.result.proven and planner.finding.entries()[0].shows
    planner.export_figure(desktop.folder / "who-figure.png")

    planner.turn_to("plan")
    planner.set("goal", "Fewest")
    planner.ask(budget=1, protect="fire_zones")
    desktop.screenshot("plan")
    assert "roadless" in planner.codes and not planner.finding.warnings
    assert not planner.dock.scroller.verticalScrollBar().isVisible()
