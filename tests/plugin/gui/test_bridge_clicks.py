"""Bridges on the map: drawn, lit up, protected and closed, by real clicks."""

import math

import pytest
from qgis.core import QgsGeometry, QgsPointXY, QgsRectangle
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

from holecut.plugin.gui.items import RADIUS_COLUMN
from holecut.plugin.jobs import findings
from holecut.plugin.model.scenario import Role
from holecut.plugin.road_layer import Kind
from holecut.tests.harness.toolbox import scratch
from holecut.tools.driving.town import AWKWARD_NAME, BRIDGES

FIELDS = "&field=name:string&field=bridge:string&field=tunnel:string&field=highway:string"
SOUTH = 5_000_000
MIDDLE = (503_000, SOUTH)  # of the long bridge
UNMARKED = (503_000, SOUTH + 2000)  # on a road of 3 km between two junctions
FREE = (503_000, SOUTH + 1000)


def line(*corners):
    return "LineString({})".format(", ".join(f"{500_000 + x} {SOUTH + y}" for x, y in corners))


# Three ways from bank to bank. The bridge has a deck of 1.8 km, and 600 m of approach at each end.
ROADS = {
    line((0, 0), (1500, 0)): ("West Road", "", ""),
    line((1500, 0), (2100, 0)): ("Turnpike", "", ""),
    line((2100, 0), (3000, 0)): ("Long Bridge", "yes", ""),
    line((3000, 0), (3900, 0)): ("Long Bridge", "yes", ""),
    line((3900, 0), (4500, 0)): ("Turnpike", "", ""),
    line((4500, 0), (6000, 0)): ("East Road", "", ""),
    line((1500, -2000), (1500, 0), (1500, 2000), (1500, 2200)): ("West Quay", "", ""),
    line((4500, -2000), (4500, 0), (4500, 2000), (4500, 2200)): ("East Quay", "", ""),
    line((1500, 2000), (4500, 2000)): ("Causeway", "", ""),
    line((1500, -2000), (4500, -2000)): ("River Tunnel", "", "yes"),
}


@pytest.fixture
def open_on(open_planner, project):
    def start(roads):
        rows = [[*values, "primary"] for values in roads.values()]
        layer = scratch("LineString", "EPSG:32630", roads, FIELDS, rows)
        planner = open_planner()
        project.setCrs(project.addMapLayer(layer).crs())
        planner.settle()
        planner.dock.framing.zoom_to(layer.extent(), layer.crs(), 1.2)
        planner.desktop.click((500_000, SOUTH))
        planner.desktop.click((506_000, SOUTH))
        planner.set("hole_radius", 200)
        planner.set("protection_radius", 1800)
        planner.rest()
        return planner

    return start


@pytest.fixture
def river(open_on):
    return open_on(ROADS)


def click(planner, point):
    planner.desktop.click(point)
    planner.rest()
    return planner.scenario.items[2:]


def length_drawn(band):
    return round(band.asGeometry().length()) if band.size() else 0


def bridges_drawn(planner):
    bands = planner.dock.placing.overlay.bridges
    return length_drawn(bands[Kind.BRIDGE]), length_drawn(bands[Kind.TUNNEL])


def lit(planner, point):
    planner.desktop.hover(point)
    overlay = planner.dock.placing.overlay
    caption = overlay.caption.text() if overlay.caption.isVisible() else ""
    return caption, length_drawn(overlay.highlight)


def picture(planner):
    layers = planner.layers()
    shown = (each for name in ("holes", "paths") for each in layers[name].getFeatures())
    return [(each.geometry().asWkt(), each.attributes()) for each in shown]


def test_they_are_drawn_before_a_run_and_never_twice(river):
    assert bridges_drawn(river) == (1800, 3000)
    river.run()
    assert bridges_drawn(river) == (0, 0) and river.count("bridges") == 2
    river.use("Protect")
    river.desktop.click(FREE)
    assert river.finding is None and bridges_drawn(river) == (0, 0)
    river.turn_to("plan")
    river.rest()
    assert bridges_drawn(river) == (1800, 3000)
    river.dock.hide()
    river.rest()
    assert bridges_drawn(river) == (0, 0)


def test_the_example_shows_its_bridges_unasked(planner):
    planner.rest()
    drawn = planner.dock.placing.overlay.bridges[Kind.BRIDGE].asGeometry()
    for point in BRIDGES.values():
        assert drawn.distance(QgsGeometry.fromPointXY(QgsPointXY(*point))) < 5


def test_what_a_click_would_take_lights_up_with_its_name(river):
    river.use("Protect")
    assert lit(river, MIDDLE) == ("Long Bridge", 3000)
    assert not river.dock.placing.overlay.ghost.size()
    assert lit(river, FREE) == ("", 0) and river.dock.placing.overlay.ghost.size()
    river.use("Close")
    assert lit(river, (503_000, SOUTH - 2000)) == ("River Tunnel", 3000)
    assert lit(river, MIDDLE) == ("Long Bridge", 1800)
    river.key_on_map(Qt.Key.Key_Escape)
    assert lit(river, MIDDLE) == ("", 0)


def test_a_name_stays_text(open_on):
    planner = open_on({**ROADS, line((1500, 2000), (4500, 2000)): (AWKWARD_NAME, "", "")})
    planner.use("Close")
    assert lit(planner, UNMARKED)[0] == AWKWARD_NAME
    assert planner.dock.placing.overlay.caption.textFormat() == Qt.TextFormat.PlainText


def test_a_click_protects_all_of_a_bridge_and_a_second_takes_that_off(river):
    assert river.run() == "3"
    river.use("Protect")
    (bridge,) = click(river, (502_200, SOUTH))
    assert (bridge.name, round(bridge.geometry().length())) == ("Long Bridge", 3000)
    assert river.cut() == "∞"
    assert not click(river, (503_800, SOUTH)) and river.cut() == "3"

    river.choose_in_menu("Protect", "deck alone")
    (deck,) = click(river, MIDDLE)
    assert round(deck.geometry().length()) == 1800 and river.cut() == "3"
    QTest.keyClick(river.dock.items.table, Qt.Key.Key_Space)
    assert [item.enabled for item in river.scenario.items[2:]] == [False]
    assert click(river, MIDDLE) == (deck,), "one that is switched off comes back on"
    river.choose_in_menu("Protect", "with their approaches")
    assert not click(river, MIDDLE)


def test_a_click_before_the_roads_are_read_waits_for_them(river):
    river.use("Protect")
    river.set("tolerance", 0.5)
    assert river.dock.placing.bridges.current is None
    river.desktop.click(MIDDLE)
    assert river.run() == "∞"


def test_an_unmarked_road_gets_a_disk_that_keeps_all_of_it_safe(river):
    river.run()
    river.use("Protect")
    assert lit(river, (502_000, SOUTH + 2000)) == ("Causeway", 3000)
    (disk,) = click(river, (502_000, SOUTH + 2000))
    assert math.dist(disk.point, UNMARKED) < 1 and (disk.name, disk.radius) == ("Causeway", 1800)
    assert not click(river, (504_000, SOUTH + 2000))

    river.set("hole_radius", 100)
    (road,) = click(river, UNMARKED)
    assert round(road.geometry().length()) == 3000, "its disk would protect a whole district"
    assert not click(river, UNMARKED)


def test_free_ground_and_a_typed_radius_give_a_disk_at_the_click(river):
    river.use("Protect")
    (disk,) = click(river, FREE)
    assert math.dist(disk.point, FREE) < 15 and disk.radius == 400
    assert not click(river, FREE)
    river.show_tab("On the map")
    river.type_into(river.dock.items.radius, 250)
    (disk,) = click(river, (502_000, SOUTH + 2000))
    assert abs(disk.point[0] - 502_000) < 15 and (disk.name, disk.radius) == ("Causeway", 250)
    assert click(river, MIDDLE)[1].name == "Long Bridge"


@pytest.mark.parametrize("is_live", [True, False])
def test_undo_and_a_second_click_bring_the_same_picture_back(planner, desktop, is_live):
    planner.run()
    planner.dock.question.live.setChecked(is_live)
    pictures = [picture(planner)]
    for button, name in (("Protect", "Ferry Bridge"), ("Close", "Mill Bridge")):
        planner.use(button)
        desktop.click(BRIDGES[name])
        planner.cut() if is_live else planner.run()
        pictures.append(picture(planner))
    assert pictures[0] != pictures[1] != pictures[2]
    desktop.click(BRIDGES["Mill Bridge"])
    assert planner.finding and picture(planner) == pictures[1]
    for earlier in pictures[::-1]:
        planner.undo()
        planner.answer()
        assert picture(planner) == earlier


def test_of_large_edited_networks_only_the_last_is_kept_for_undo(planner, desktop, monkeypatch):
    monkeypatch.setattr(findings, "_MOST_RECALLED_EDGES", 10)
    planner.run()
    planner.use("Close")
    for name in ("Mill Bridge", "Ferry Bridge", "Old Bridge"):
        desktop.click(BRIDGES[name])
        planner.cut()
    planner.dock.question.live.click()
    are_recalled = []
    for _ in range(3):
        planner.undo()
        are_recalled.append(planner.finding is not None)
    assert are_recalled == [True, False, True]


def test_from_afar_a_great_bridge_wins_over_roads_and_its_ramps(open_on):
    ramp = {line((2900, 120), (2960, 120)): ("Ramp Bridge", "yes", "")}
    planner = open_on({**ROADS, **ramp, line((2000, 400), (4000, 400)): ("Bank Street", "", "")})
    planner.use("Protect")
    assert lit(planner, (502_930, SOUTH + 120))[0] == "Ramp Bridge"
    region = QgsRectangle(480_000, SOUTH - 20_000, 520_000, SOUTH + 20_000)
    planner.dock.framing.zoom_to(region, planner.road_layer.crs(), 1)
    for north in (-400, 0, 120, 400):
        assert lit(planner, (502_930, SOUTH + north))[0] == "Long Bridge"


def choose_inventory(planner, project, point):
    records = ["Point({} {})".format(*point)]
    fields = "&field=name:string&field=length_m:double"
    layer = scratch("Point", "EPSG:32630", records, fields, [["Creek Bridge", 300.0]])
    project.addMapLayer(layer).setName("Inventory")
    planner.set("bridges", "Inventory")
    planner.rest()
    return layer


def test_an_inventory_says_where_they_are_and_is_followed(river, project):
    river.dock.question.live.click()  # or a result would draw them
    layer = choose_inventory(river, project, UNMARKED)
    assert bridges_drawn(river) == (pytest.approx(300, abs=2), 0)
    river.use("Close")
    (closure,) = click(river, UNMARKED)
    assert closure.name == "Creek Bridge"
    assert closure.geometry().length() == pytest.approx(300, abs=2)
    assert not click(river, UNMARKED)
    river.use("Protect")
    assert lit(river, UNMARKED) == ("Creek Bridge", 3000)

    layer.startEditing()
    layer.changeAttributeValue(next(layer.getFeatures()).id(), 1, 500.0)
    layer.commitChanges()
    river.rest()
    assert bridges_drawn(river) == (pytest.approx(500, abs=2), 0)
    project.removeMapLayer(layer.id())
    river.rest()
    assert bridges_drawn(river) == (1800, 3000)


def test_an_inventory_of_another_region_is_told_of_at_once(river, project):
    choose_inventory(river, project, (600_000, SOUTH))
    assert "Inventory" in river.notices and bridges_drawn(river) == (0, 0)


def test_with_listed_failures_there_is_no_radius(river):
    overlay = river.dock.placing.overlay
    assert overlay.view.outline(0) is not None
    river.set("fails", "Bridges")
    assert (
        overlay.view.outline(0) is None and river.dock.item_buttons.buttons[Role.HAZARD].isHidden()
    )
    river.show_tab("On the map")
    cell = river.dock.items.table.item(0, RADIUS_COLUMN)
    assert not cell.text() and not cell.flags() & Qt.ItemFlag.ItemIsEditable

    river.use("Protect")
    (road,) = click(river, UNMARKED)
    assert road.point is None and road.name == "Causeway"
    click(river, FREE)
    assert overlay.view.inner_ring(overlay.view.circles[3]) is None

    river.use("Move")
    river.desktop.drag((500_000, SOUTH), (500_600, SOUTH))
    assert abs(river.scenario.active(Role.SOURCE)[0].point[0] - 500_600) < 15
    river.desktop.drag((500_600, SOUTH + 1800), (500_600, SOUTH + 1200))
    assert river.scenario.protection_radius == 1800


def test_a_bridge_under_an_end_can_be_protected(open_on):
    planner = open_on(ROADS)
    planner.use("Target")
    planner.desktop.click(MIDDLE)
    planner.use("Protect")

    planner.desktop.click(MIDDLE)

    planner.rest()
    assert [item.name for item in planner.scenario.active(Role.PROTECTED)] == ["Long Bridge"]


def test_a_clicked_end_goes_by_its_street(open_on):
    planner = open_on(ROADS)

    def names_after(button, x, y):
        if button:
            planner.use(button)
        planner.desktop.click((500_000 + x, SOUTH + y))
        planner.rest()
        return [item.name for item in planner.scenario.active(Role.SOURCE, Role.TARGET)]

    assert names_after("Source", 500, 0)[-1] == "West Road"
    assert names_after("Target", 1000, 0) == ["West Road", ""], "not cut off from itself"
    assert names_after("Target", 4500, 1800) == ["West Road", "East Quay near Causeway"]
    planner.choose_in_menu("Target", "further points")
    assert names_after("", 5500, 0) == ["West Road", "", ""]
