"""Bridges in three real cities, each aimed at with the whole city in view."""

from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsVectorLayer

from holecut.plugin.model.scenario import Role
from holecut.tools.driving.planner import DEGREES, Planner
from holecut.tools.folders import DATA

TURNPIKE_BRIDGE = (-76.8034, 40.2061)
THEODOR_HEUSS_BRIDGE = (8.4225, 49.5503)
ADENAUER_BRIDGE = (8.4560, 49.4810)
EAST_CAPITOL_BRIDGE = (-76.9655, 38.8898)


def story(desktop):
    planner = Planner(desktop)
    planner.open_dock()
    for city in (harrisburg, rhein_neckar, washington):
        city(desktop, planner)
        desktop.screenshot(city.__name__)
        QgsProject.instance().clear()


def open_city(planner, file, crs, source, target):
    layer = QgsProject.instance().addMapLayer(QgsVectorLayer(str(DATA / file), "roads"))
    planner.desktop.wait(0.2)  # QGIS gives the project its first layer's CRS
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem(crs))
    planner.dock.framing.zoom_to(layer.extent(), layer.crs(), 1.05)
    planner.rest()
    for button, end in (("Source", source), ("Target", target)):
        planner.use(button)
        planner.desktop.click(end, DEGREES)


def take(planner, button, point):
    """The item that a click there makes, after checking that its name was shown."""
    planner.use(button)
    planner.rest()
    planner.desktop.hover(point, DEGREES)
    shown = planner.dock.placing.overlay.caption.text()
    planner.desktop.click(point, DEGREES)
    item = planner.scenario.items[-1]
    assert item.name == shown and item.point is None
    return item


def harrisburg(desktop, planner):
    """No disaster may slide along the protected bridge, which is 1.8 km long."""
    open_city(planner, "harrisburg.gpkg", "EPSG:32618", (-76.8099, 40.1997), (-76.81, 40.265))
    planner.set("hole_radius", 200)
    planner.set("protection_radius", 500)
    assert planner.run() == "1"
    bridge = take(planner, "Protect", TURNPIKE_BRIDGE)
    assert bridge.name.startswith("Pennsylvania Turnpike bridge") and planner.cut() == "1"
    ((hole, _),) = planner.finding.table("holes").rows
    assert hole.centroid().asPoint().y() > 40.213, "it has left the river"


def rhein_neckar(desktop, planner):
    open_city(planner, "rhein_neckar.gpkg", "EPSG:32632", (8.40, 49.48), (8.52, 49.49))
    planner.set("fails", "Bridges")
    assert planner.run() == "3"
    assert take(planner, "Close", THEODOR_HEUSS_BRIDGE).name == "Theodor-Heuss-Brücke"
    assert planner.cut() == "2"
    desktop.click(THEODOR_HEUSS_BRIDGE, DEGREES)
    assert planner.cut() == "3" and not planner.scenario.active(Role.CLOSED)
    assert take(planner, "Protect", ADENAUER_BRIDGE).name == "Konrad-Adenauer-Brücke"
    planner.answer()
    assert planner.finding.result.min_cut > 3


def washington(desktop, planner):
    open_city(planner, "washington_tiger.shp", "EPSG:26918", (-77.02, 38.91), (-76.945, 38.89))
    inventory = QgsVectorLayer(str(DATA / "washington_bridges.geojson"), "Inventory")
    QgsProject.instance().addMapLayer(inventory)
    planner.set("bridges", "Inventory")
    planner.set("hole_radius", 100)  # too small to take two crossings of the Anacostia at once
    planner.set("protection_radius", 1000)
    before = int(planner.run())
    assert take(planner, "Close", EAST_CAPITOL_BRIDGE).name.startswith("East Capitol St over")
    assert int(planner.cut()) == before - 1
