"""A boundary's ways out as things on the map."""

from dataclasses import replace

import pytest

from holecut.plugin.model.scenario import Role
from holecut.plugin.model.scenario_file import read_scenarios, write_scenarios
from holecut.tests.harness.toolbox import Log, column, load_provider, run, scratch

UTM = "EPSG:32630"
TOWN = "Polygon((498500 4999000, 500600 4999000, 500600 5001000, 498500 5001000, 498500 4999000))"
SOURCE = (499_000, 5e6)
NORTH, MIDDLE, SOUTH = 5_000_600, 5e6, 4_999_400


def roads_to(north, middle, south, *more):
    """Three roads from the source, each to this far east."""
    ends = {NORTH: north, MIDDLE: middle, SOUTH: south}
    lines = [f"LineString(499000 5e6, 499100 {y}, {x} {y})" for y, x in ends.items()]
    rows = [["North Road", "primary"], ["Mill Lane", "residential"], ["South Road", "secondary"]]
    rows += [["Bypass", "primary"]] * len(more)
    return scratch("LineString", UTM, [*lines, *more], "&field=name&field=highway", rows)


@pytest.fixture
def in_town(open_planner, project):
    def start(roads):
        planner = open_planner()
        project.setCrs(project.addMapLayer(roads).crs())
        town = project.addMapLayer(scratch("Polygon", UTM, [TOWN]))
        town.setName("Town")
        planner.settle()
        planner.dock.framing.zoom_to(town.extent(), town.crs(), 1.2)
        planner.desktop.click(SOURCE)
        planner.choose_in_menu("Target", "Any way out of “Town”")
        planner.rest()
        return planner

    return start


def ticks(planner):
    return {item.name: item.enabled for item in planner.scenario.items if item.role is Role.OUTSIDE}


def test_clipped_roads_give_named_ways_out_that_clicks_untick_and_add(in_town, tmp_path):
    planner = in_town(roads_to(500_520, 500_590, 500_600))
    assert ticks(planner) == {"North Road": True, "South Road": True, "Mill Lane": False}
    assert planner.run() == "2" and not planner.finding.warnings
    assert sorted(planner.finding.table("paths").column("target")) == ["North Road", "South Road"]
    assert planner.count("ways_out") == 2

    planner.choose_in_menu("Target", "Click ways out")
    planner.desktop.click((500_520, NORTH))
    assert planner.cut() == "1" and not ticks(planner)["North Road"]
    planner.desktop.click((500_200, MIDDLE))
    assert planner.cut() == "2" and "every way out of “Town”" in planner.answer()
    assert planner.scenario.items[-1].name == "Mill Lane"

    write_scenarios(tmp_path / "town.json", [planner.scenario])
    assert read_scenarios(tmp_path / "town.json") == [planner.scenario]
    assert '"version": 4' in (tmp_path / "town.json").read_text("utf-8")


def test_an_unticked_road_leads_nowhere_though_it_joins_the_others_outside(in_town):
    bypass = f"LineString(502000 {NORTH}, 502000 {MIDDLE}, 502000 {SOUTH})"
    planner = in_town(roads_to(502_000, 502_000, 502_000, bypass))
    assert planner.run() == "3" and all(ticks(planner).values())
    assert set(planner.finding.table("paths").column("target")) == set(ticks(planner))

    planner.choose_in_menu("Target", "Click ways out")
    planner.desktop.click((500_600, MIDDLE))

    assert planner.cut() == "2"
    (note,) = (note for note in planner.finding.notes if note.code == "no_way_out")
    assert note.values["names"] == ["Mill Lane"]
    planner.undo()
    assert planner.cut() == "3"


def test_another_target_leaves_neither_the_boundary_nor_an_inward_buffer_behind(in_town):
    planner = in_town(roads_to(500_520, 500_590, 500_600))
    planner.dock.document.edit(replace(planner.scenario, inset=25.0))
    assert planner.run() == "2", "it would make a way out of the lane"
    planner.use("Target")
    planner.desktop.click((500_000, NORTH))
    assert [item.role for item in planner.scenario.items] == [Role.SOURCE, Role.TARGET]
    assert planner.scenario.inset == 0


def test_a_script_finds_the_same_ways_out_if_it_asks_to(project, request):
    request.addfinalizer(load_provider().unload)
    given = {"INPUT": roads_to(500_520, 500_590, 500_600), "SOURCE": "499000,5000000"}
    given.update(TARGET_OUTSIDE=scratch("Polygon", UTM, [TOWN]), HOLE_RADIUS=50, PROFILE=1)
    found = run("solve", given, PROTECTION_RADIUS=200, FIND_WAYS_OUT=True)
    assert sorted(column(found["PATHS"], "target")) == ["North Road", "South Road"]


def test_homes_beyond_the_boundary_are_not_the_town_s_though_their_road_is(project, request):
    request.addfinalizer(load_provider().unload)
    spots = [f"Point({x} {MIDDLE})" for x in (500_300, 500_690)]
    given = {"INPUT": roads_to(504_000, 500_700, 504_000), "FIND_WAYS_OUT": True}
    given.update(TARGET_OUTSIDE=scratch("Polygon", UTM, [TOWN]), WEIGHT="homes")
    homes, log = scratch("Point", UTM, spots, "&field=homes:int", [[40], [50]]), Log()

    found = run("onewayout", given, log, PLACES=homes)

    assert (found["AT_RISK"], found["TOTAL"]) == (40, 40)
    assert log.note("outside_boundary").values["amount"] == 50


def test_a_road_that_forks_on_the_boundary_keeps_both_branches(in_town):
    roads = ["LineString(499000 5e6, 500600 5e6)"]
    roads += [f"LineString(500600 5e6, {end})" for end in ("503000 5001200", "503000 5002400")]
    planner = in_town(scratch("LineString", UTM, roads))
    assert planner.run() == "1" and "no_way_out" not in planner.codes
