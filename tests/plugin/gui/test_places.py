"""Ends that are more than a point, hazard zones, and roads that are closed or built."""

import pytest
from qgis.core import QgsRectangle
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

from holecut.plugin.gui.items import NAME
from holecut.plugin.model.scenario import TARGETS, Role
from holecut.tests.harness.svg import lines_of_text
from holecut.tests.harness.toolbox import scratch
from holecut.tools.driving.planner import LEFT, RIGHT
from holecut.tools.driving.town import BRIDGES

WEST_BANK = (498_700, 5_019_000)
EAST_SIDE = [(501_200, 5_019_500), (502_000, 5_019_500), (502_000, 5_020_200), (501_200, 5_020_200)]


def draw(planner, corners):
    for corner in corners:
        planner.desktop.click(corner)
    planner.desktop.click(corners[-1], button=RIGHT)


@pytest.fixture
def planner_on(open_planner, project):
    """Call it with lines and their attributes, for a planner who has them in view."""

    def start(lines, rows, fields="&field=name:string", ends=()):
        layer = scratch("LineString", "EPSG:32630", lines, fields, rows)
        planner = open_planner()
        project.setCrs(project.addMapLayer(layer).crs())
        planner.settle()
        planner.dock.framing.zoom_to(layer.extent(), layer.crs(), 1.2)
        for east in ends:
            planner.desktop.click((east, 5e6))
        return planner

    return start


def closure_at(planner, point):
    """The only closure, after a click there."""
    planner.use("Close")
    planner.desktop.click(point)
    planner.rest()
    (closure,) = planner.scenario.active(Role.CLOSED)
    return closure


def test_further_points_join_an_end_and_a_plain_click_starts_it_afresh(planner, desktop):
    assert planner.run() == "3"
    planner.choose_in_menu("Target", "further points")
    desktop.click(WEST_BANK)
    assert len(planner.scenario.active(Role.TARGET)) == 2
    assert int(planner.cut()) > 3, "that one needs no bridge"
    planner.use("Source")
    shift = Qt.KeyboardModifier.ShiftModifier
    QTest.mouseClick(desktop.canvas.viewport(), LEFT, shift, desktop.pixel((498_600, 5_021_000)))
    assert len(planner.scenario.active(Role.SOURCE)) == 2
    planner.use("Target")
    desktop.click(EAST_SIDE[0])
    assert len(planner.scenario.active(Role.TARGET)) == 1 and planner.cut() == "3"


def test_an_end_is_a_drawn_area_a_layer_or_any_way_out(planner, desktop, project):
    planner.run()
    planner.choose_in_menu("Target", "Draw an area")
    draw(planner, [EAST_SIDE[index] for index in (0, 2, 1, 3)])
    assert "crosses itself" in planner.notices and planner.finding
    draw(planner, EAST_SIDE)
    assert planner.cut() == "3" and planner.count("end_areas") == 1

    project.mapLayersByName("Hospitals")[0].selectByExpression("name = 'East Hospital'")
    planner.choose_in_menu("Target", "1 selected in “Hospitals”")
    assert "East Hospital" in planner.answer()

    planner.choose_in_menu("Target", "way out of an area")
    draw(
        planner,
        [(497_700, 5_019_300), (499_400, 5_019_300), (499_400, 5_021_100), (497_700, 5_021_100)],
    )
    assert "overlaps" in planner.answer()
    planner.press_text("Use radii")
    assert "way out" in planner.answer()
    assert {item.role for item in planner.scenario.active(*TARGETS)} == {Role.OUTSIDE}


def test_disasters_keep_to_the_hazard_zone(planner):
    planner.run()
    planner.choose_in_menu("Hazard", "Flood plain")
    assert planner.cut() == "3" and "radius in the hazard zones can cut" in planner.answer()
    planner.undo()
    planner.choose_in_menu("Hazard", "Draw an area")
    x, y = BRIDGES["Mill Bridge"]
    draw(planner, [(x - 300, y - 300), (x + 300, y - 300), (x, y + 300)])
    assert "hazard" in planner.answer() and planner.count("holes") == 0
    assert not planner.verdict.change.text(), "other disasters are no improvement"


def test_a_bridge_is_closed_by_a_click_and_another_built_by_two(planner, desktop, tmp_path):
    assert planner.run() == "3"
    roads = [feature.geometry().asWkt() for feature in planner.road_layer.getFeatures()]
    planner.use("Close")
    for change in ("3 → 2", "2 → 3", "3 → 2"):
        desktop.click(BRIDGES["Mill Bridge"])
        assert planner.cut() == change[-1] and planner.verdict.change.text().startswith(change)
    assert [item.name for item in planner.scenario.active(Role.CLOSED)] == ["Mill Bridge"]
    assert planner.verdict.terms.text().startswith("Closed: Mill Bridge.")

    planner.use("Build")
    desktop.click((499_400, 5_021_350))
    desktop.click((500_300, 5_021_350))
    assert planner.cut() == "3" and planner.count("added_roads") == 1
    assert planner.verdict.change.text().startswith("By the last change alone: 2 → 3")
    planner.type_cell(3, NAME, "North Bridge")
    planner.show_tab("Compare")
    assert (
        planner.dock.compare.table.item(0, 0)
        .text()
        .endswith("Closure: Mill Bridge; New road: North Bridge")
    )
    assert planner.export_figure(tmp_path / "pair.svg")[0].startswith("Before and after")
    words = " ".join(lines_of_text(tmp_path / "pair.svg"))
    assert "North Bridge" in words and "Mill Bridge" in words
    planner.export_figure(tmp_path / "gain.svg", choice=1)
    words = " ".join(lines_of_text(tmp_path / "gain.svg"))
    assert (
        "In both: Closed: Mill Bridge. With North Bridge built" in words and "Before 2 2" in words
    )

    planner.dock.items.table.show_selection(2)
    QTest.keyClick(planner.dock.items.table, Qt.Key.Key_Space)
    assert int(planner.cut()) >= 3 and not planner.scenario.active(Role.CLOSED)
    planner.use("Move")
    desktop.click((499_850, 5_021_350), button=RIGHT)
    assert planner.cut() == "3" and not planner.scenario.active(Role.ADDED)
    assert roads == [feature.geometry().asWkt() for feature in planner.road_layer.getFeatures()]


def test_a_street_is_closed_between_two_junctions(planner, desktop):
    planner.run()
    planner.use("Close")
    desktop.click((497_700, 5_018_300))
    planner.rest()
    assert "nearest road" in planner.notices and not planner.scenario.active(Role.CLOSED)
    street = next(planner.road_layer.getFeatures("name = 'West Quay'")).geometry()
    desktop.click(tuple(street.interpolate(street.length() / 4).asPoint()))
    planner.cut()
    (closure,) = planner.scenario.active(Role.CLOSED)
    assert closure.name == "West Quay" and 0 < closure.geometry().length() <= street.length() + 1e-3


def test_a_run_waits_for_the_layer_that_is_still_being_taken(planner, project):
    planner.dock.question.live.click()
    planner.dock.placing.add_from(Role.HAZARD, project.mapLayersByName("Flood plain")[0].id())
    planner.dock.question.run.click()
    assert planner.cut() == "3" and planner.finding.scenario.active(Role.HAZARD)


def test_a_click_closes_both_carriageways_but_no_other_street(planner_on):
    lines = {
        "LineString(500000 5e6, 500500 5e6)": "Avenue",
        "LineString(500500 5e6, 500520 5000008, 502480 5000008, 502500 5e6)": "Avenue",
        "LineString(502500 5e6, 502480 4999992, 500520 4999992, 500500 5e6)": "Gen. Avenue",
        "LineString(500500 5e6, 500520 5000020, 502000 5000020)": "",
        "LineString(502500 5e6, 503000 5e6)": "Avenue",
    }
    planner = planner_on(lines, [*zip(lines.values())], ends=(500_000, 503_000))
    planner.use("Close")
    planner.desktop.click((501_500, 4_999_990))
    assert planner.run() == "0"
    (closure,) = planner.scenario.active(Role.CLOSED)
    assert 4000 < closure.geometry().length() < 4020
    planner.dock.framing.zoom_to(
        QgsRectangle(501_400, 4_999_950, 501_600, 5_000_050), planner.road_layer.crs(), 1
    )
    planner.desktop.click((501_500, 5_000_021))
    planner.rest()
    assert planner.scenario.active(Role.CLOSED)[1].name == "Unnamed road off Avenue"


def test_a_named_road_wins_a_click_and_a_route_past_a_closure_is_told_of(planner_on):
    lines = ["LineString(500000 5e6, 503000 5e6)", "LineString(501500 4999500, 501500 5000500)"]
    planner = planner_on(lines, [["Avenue"], [""]], ends=(500_000, 503_000))
    planner.use("Close")
    planner.desktop.click((501_500, 5_000_400))
    assert planner.run() == "1"
    (note,) = (note for note in planner.finding.warnings if note.code == "passes_closure")
    assert note.values == {"road": "Avenue", "items": ["Closure “Unnamed road”"]}
    planner.undo()
    planner.desktop.click((501_500, 5_000_008))
    assert planner.run() == "0" and planner.scenario.active(Role.CLOSED)[0].name == "Avenue"


def test_a_disk_is_called_after_the_nearest_road_and_not_the_greatest(planner_on):
    lines = [f"LineString(500000 {north}, 503000 {north})" for north in (5_000_000, 5_000_040)]
    rows = [["Avenue", "residential"], ["Freeway", "motorway"]]
    planner = planner_on(lines, rows, "&field=name:string&field=highway:string")
    planner.dock.framing.zoom_to(
        QgsRectangle(501_300, 4_999_900, 501_700, 5_000_100), planner.road_layer.crs(), 1
    )
    planner.show_tab("On the map")
    planner.type_into(planner.dock.items.radius, 400)
    planner.use("Protect")
    planner.rest()
    planner.desktop.click((501_500, 5e6))
    assert planner.scenario.active(Role.PROTECTED)[0].name == "Avenue"


@pytest.mark.parametrize(("middle", "closed"), [([35], 2), ([], 1)])
def test_a_far_carriageway_is_closed_if_a_motorway_lies_between(planner_on, middle, closed):
    lines = [
        f"LineString(500000 {5e6 + north}, 501000 {5e6 + north})" for north in (0, 70, *middle)
    ]
    names = [["Avenue"], ["Avenue"], ["Motorway"]]
    planner = planner_on(lines, names)
    closure = closure_at(planner, (500_500, 5e6))
    assert closure.geometry().length() == pytest.approx(1000 * closed, rel=0.01)


def test_a_right_click_after_building_keeps_the_road(planner, desktop):
    planner.use("Build")
    for end in (499_500, 500_500):
        desktop.click((end, 5_021_600))
    desktop.click((500_500, 5_021_600), button=Qt.MouseButton.RightButton)
    assert len(planner.scenario.active(Role.ADDED)) == 1


def test_a_closure_that_leaves_the_cut_as_it_was_tells_of_the_longer_way(planner_on):
    lines = {
        "LineString(500000 5e6, 501000 5e6)": "West",
        "LineString(501000 5e6, 502000 5e6)": "Middle",
        "LineString(501000 5e6, 501000 5000500, 502000 5000500, 502000 5e6)": "Loop",
        "LineString(502000 5e6, 503000 5e6)": "East",
    }
    planner = planner_on(lines, [*zip(lines.values())], ends=(500_000, 503_000))
    assert planner.run() == "1"
    planner.use("Close")
    planner.desktop.click((501_500, 5e6))
    assert planner.cut() == "1"
    assert planner.verdict.change.text().endswith("shortest way goes from 3 km to 4 km.")


def test_a_bridge_among_nameless_roads_is_called_after_one_nearby(planner_on):
    lines = ["LineString(500400 5e6, 500600 5e6)", "LineString(500000 5000200, 501000 5000200)"]
    rows = [["", "yes", "primary"], ["Avenue", "", "primary"]]
    planner = planner_on(lines, rows, "&field=name:string&field=bridge:string&field=highway:string")
    planner.use("Close")
    planner.desktop.click((500_500, 5e6))
    planner.rest()
    assert planner.scenario.active(Role.CLOSED)[0].name == "Bridge near Avenue"


def test_radii_that_were_not_set_suit_a_narrow_area_and_come_back(planner_on, project):
    lines = [f"LineString({east} 4990000, {east} 5010000)" for east in (490_000, 500_000, 510_000)]
    planner = planner_on(lines, [["Avenue"]] * 3)
    strip = "Polygon((499000 4999700, 501000 4999700, 501000 5000300, 499000 5000300))"
    project.addMapLayer(scratch("Polygon", "EPSG:32630", [strip])).setName("Strip")
    planner.turn_to("isolation")
    assert planner.dock.item_buttons.buttons[Role.SOURCE].isHidden()
    usual = planner.scenario.hole_radius
    planner.choose_in_menu("Target", "Any way out of “Strip”")
    assert "not tried" not in planner.ask() and planner.scenario.protection_radius < 70 < usual
    planner.use("Target")
    planner.desktop.click((500_000, 5_005_000))
    assert planner.scenario.hole_radius == usual


def test_carriageways_whose_junctions_are_staggered_are_closed_abreast(planner_on):
    lines = {
        "LineString(500000 5e6, 500500 5e6, 501000 5e6, 502000 5e6)": "Avenue",
        "LineString(500000 5e6, 500020 5000020, 500500 5000020)": "Avenue",
        "LineString(500500 5000020, 501980 5000020, 502000 5e6)": "Avenue",
        "LineString(500000 5e6, 500000 5000300, 500500 5000300, 500500 5000020)": "Ramp",
        "LineString(499000 5e6, 500000 5e6)": "West",
        "LineString(502000 5e6, 503000 5e6)": "East",
    }
    planner = planner_on(lines, [*zip(lines.values())], ends=(499_000, 503_000))
    planner.use("Close")
    planner.desktop.click((500_300, 4_999_998))
    assert planner.run() == "0", "the ramp must not lead past the closure"


@pytest.mark.parametrize(
    ("clicked", "other", "closed"),
    [
        (["", "motorway"], ["", "motorway"], 2),
        (["A1 East", "motorway"], ["A1 West", "motorway"], 2),
        (["Ring", "primary"], ["", "primary"], 2),
        (["", ""], ["", ""], 2),
        (["", "motorway"], ["", "motorway_link"], 1),
        (["", "motorway"], ["", "trunk"], 1),
        (["Ring", "primary"], ["Quay", "primary"], 1),
        (["", "service"], ["", "service"], 1),
    ],
)
def test_the_other_carriageway_is_told_by_its_class_where_names_do_not_tell(
    planner_on, clicked, other, closed
):
    lines = [f"LineString(500000 {north}, 500200 {north})" for north in (5_000_000, 5_000_014)]
    planner = planner_on(lines, [clicked, other], "&field=name:string&field=type:string")
    closure = closure_at(planner, (500_100, 5e6))
    assert closure.geometry().length() == pytest.approx(200 * closed, rel=0.01)


def test_twin_bridges_of_a_motorway_with_a_wide_median_are_closed_together(planner_on):
    lines = [f"LineString(500000 {north}, 500200 {north})" for north in (5_000_000, 5_000_045)]
    rows = [["motorway", "yes"]] * 2
    planner = planner_on(lines, rows, "&field=highway:string&field=bridge:string")
    closure = closure_at(planner, (500_100, 5e6))
    assert closure.geometry().length() == pytest.approx(400, rel=0.01)
