"""Who has only one way out, for a user with no boundary, and with one beyond the data."""

import pytest

from holecut.plugin.model.scenario import Role
from holecut.tests.harness.svg import lines_of_text
from holecut.tests.harness.toolbox import scratch

UTM = "EPSG:32630"
# A main road runs right through the data, from west to east.
ROADS = [
    ("7;15", "primary", (0, 0), (500, 0), (1000, 0), (1500, 0), (2000, 0), (2500, 0), (6000, 0)),
    ("Close", "residential", (500, 0), (500, 300)),
    ("Crescent", "residential", (1000, 0), (1000, 300), (1500, 300), (1500, 0)),
    ("Valley Road", "tertiary", (2000, 0), (2000, 600)),
    # It passes over the main road again, and does not join it there.
    ("", "residential", (2500, 0), (2500, -200), (2800, -200), (2800, 300)),
]
HOMES = {(500, 250): 40, (1250, 300): 500, (2000, 500): 60, (2800, 250): 35, (4000, 0): 700}


def at(x, y):
    return f"{500_000 + x} {5_000_000 + y}"


def box(west, south, east, north):
    corners = (west, south), (east, south), (east, north), (west, north), (west, south)
    return f"Polygon(({', '.join(at(*each) for each in corners)}))"


def points(numbers):
    shapes = [f"Point({at(*each)})" for each in numbers]
    return scratch("Point", UTM, shapes, "&field=homes:int", [[n] for n in numbers.values()])


@pytest.fixture
def asking(open_planner, project):
    def start(roads, homes, area=None):
        planner = open_planner()
        lines = [f"LineString({', '.join(at(*each) for each in road[2:])})" for road in roads]
        layer = scratch("LineString", UTM, lines, "&field=name&field=highway", roads_of(roads))
        project.setCrs(project.addMapLayer(layer).crs())
        project.addMapLayer(homes).setName("Homes")
        if area:
            project.addMapLayer(scratch("Polygon", UTM, [area])).setName("Area")
        planner.settle()
        planner.turn_to("onewayout")
        planner.choose_in_menu("Target", "Any way out of “Area”" if area else "Any main road")
        planner.rest()
        return planner

    def roads_of(roads):
        return [list(road[:2]) for road in roads]

    return start


def page_of(planner, folder):
    planner.export_figure(folder / "page.svg")
    return " ".join(lines_of_text(folder / "page.svg"))


def test_neither_a_main_dead_end_nor_a_flyover_is_a_way_to_a_main_road(asking, tmp_path):
    planner = asking(ROADS, points(HOMES))

    planner.ask(places="Homes")

    assert planner.finding.table("ranked_holes").column("loss") == [60, 40, 35]
    page = page_of(planner, tmp_path)
    assert "Ways out to any main road." in page and "Main road" in page
    assert "3 Near 7;15 35" in page and "estimate" not in page


def test_a_place_is_cut_off_from_the_main_roads_and_not_they_from_it(asking):
    planner = asking(ROADS, points(HOMES))
    planner.turn_to("solve")
    planner.use("Source")
    planner.dock.framing.zoom_to(planner.road_layer.extent(), planner.road_layer.crs(), 1.2)
    planner.desktop.click((502_000, 5_000_600))

    assert planner.run() == "1" and "Valley Road off from the main roads" in planner.answer()


def test_roads_with_no_main_one_say_what_to_do(asking):
    planner = asking([(name, "residential", *line) for name, _, *line in ROADS], points(HOMES))

    assert not planner.scenario.items and "marks no main road" in planner.notices


def test_a_boundary_beyond_the_data_proves_no_dead_end_and_a_scrap_is_no_exit(asking, tmp_path):
    north = ("North Road", "primary", (500, 300), (600, 800), (900, 1000), (1500, 1000))
    scrap = ("Scrap", "secondary", (5000, -100), (5000, -200))
    homes = points({**HOMES, (6200, 0): 200})
    area = box(-100, -300, 6100, 1100)
    planner = asking([*ROADS, north, scrap], homes, area)
    ticked = [item.name for item in planner.scenario.active(Role.OUTSIDE)]
    assert ticked == ["Road 7 / 15", "Road 7 / 15 (2)"]

    planner.ask(places="Homes")

    assert planner.finding.result.apart == [40]
    page = page_of(planner, tmp_path)
    assert "Not counted: 200 homes outside the boundary, 40 homes at the data's edge." in page
    assert "At the data's edge" not in page and "Close 40" not in page
    assert "Exit from the area" in page


def test_a_page_rounds_estimates_and_ranks_no_district_without_a_street(asking, tmp_path):
    zones = [box(400, 100, 600, 400), box(1500, 650, 2500, 2500)]
    planner = asking(ROADS, scratch("Polygon", UTM, zones, "&field=people:int", [[1234], [5000]]))

    planner.ask(places="Homes")

    assert planner.finding.table("ranked_holes").column("loss") == [pytest.approx(1234)]
    assert "barely_entered" in [note.code for note in planner.finding.warnings]
    page = page_of(planner, tmp_path)
    assert "People (estimate)" in page and "Close 1,200" in page and "1,234" not in page
    assert 1234 in planner.finding.sheet().rows[0], "a spreadsheet can still be added up"
