"""From a flood to its page, by clicks."""

import re

import pytest

from holecut.plugin.model.scenario import Role
from holecut.tests.harness.svg import lines_of_text
from holecut.tests.harness.toolbox import scratch
from holecut.tests.plugin.processing.test_listed_failures import UTM, river_roads

POND = "Polygon(({0} {2}, {1} {2}, {1} 5000060, {0} 5000060, {0} {2}))"


@pytest.fixture
def valley(open_planner, project):
    """One pond covers the middle road, and one the clinic but not its road."""
    planner, roads = open_planner(), project.addMapLayer(river_roads(True))
    planner.settle()
    homes = [f"Point({x} 5e6)" for x in (501400, 499450, 499100)]
    ponds = [POND.format(499400, 499500, 4999950), POND.format(498900, 498990, 5000020)]
    clinic = ["Point(498980 5000030)"], "&field=name:string", [["Mill Clinic"]]
    for name, layer in {
        "Homes": scratch("Point", UTM, homes, "&field=people:int", [[5], [7], [8]]),
        "Ponds": scratch("Polygon", UTM, ponds),
        "Clinics": scratch("Point", UTM, *clinic),
    }.items():
        project.addMapLayer(layer).setName(name)
    planner.settle()
    planner.dock.framing.zoom_to(roads.extent(), roads.crs(), 1.3)
    return planner


def overlay(planner):
    return planner.dock.placing.overlay


def take(planner, button, layer):
    planner.choose_in_menu(button, f"“{layer}”")
    planner.rest()


def test_a_flood_turns_the_dock_to_it_and_the_page_warns_of_the_target(valley, tmp_path):
    dock = valley.dock
    assert "cutoffnow" not in dock.question.list.cause.values

    take(valley, "Close", "Ponds")

    assert valley.study.analysis == "cutoffnow" and "target" in dock.question.hint.text()
    assert not dock.settings.boxes["hole_radius"].isVisible()
    take(valley, "Target", "Clinics")
    assert overlay(valley).closed_areas.size() == 2 and not overlay(valley).floods.size()
    assert valley.ask(places="Homes").startswith("The closure cuts 7 people off from Mill Clinic,")
    assert [(each.title, each.text) for each in valley.finding.entries()] == [
        ("Cut off, in closed area", "7 people (35%)"),
        ("Cut off, outside it", "0 people (0%)"),
        ("Detour over 100 m", "5 people (25%)"),
        ("Not affected", "8 people (40%)"),
    ]
    assert valley.finding.question.analysis.totals(valley.finding).rows == [[7, 5, 8, 7]]
    assert [note.code for note in valley.finding.warnings] == ["end_under_water"]
    valley.export_figure(tmp_path / "page.svg")
    page = " ".join(lines_of_text(tmp_path / "page.svg"))
    assert valley.finding.warnings[0].text in page and "Detour over 100 m 5 25" in page
    assert "Mill Clinic is in a closed area, but" in page and "flood" not in page.lower()
    assert "disaster" not in page.lower()
    assert valley.scenario.active(Role.CLOSED)[0].layer == "Ponds", "so a page draws it only once"


def test_polygons_named_as_a_flood_are_water_and_the_page_says_who_and_why(
    valley, project, tmp_path
):
    """The dry clinic's road is in the water."""
    project.mapLayersByName("Ponds")[0].setName("flood_2007")
    spots = [f"Point({x} 5e6)" for x in (499410, 499420, 499430, 499100)] + [
        "Point(498950 5000040)"
    ]
    rows = [["Weir", 5], ["Ford", 3], ["Ford", 3], ["Hill", 8], ["Marsh", 1]]
    clinics = ["Point(499000 5e6)", "Point(499480 5000070)"]
    for name, layer in {
        "Wards": scratch("Point", UTM, spots, "&field=name&field=people:int", rows),
        "Doctors": scratch("Point", UTM, clinics, "&field=name", [["West"], ["Pool House"]]),
    }.items():
        project.addMapLayer(layer).setName(name)

    take(valley, "Close", "flood_2007")

    assert overlay(valley).floods.size() == 2 and not overlay(valley).closed_areas.size()
    take(valley, "Target", "Doctors")
    assert valley.ask(places="Wards") == "The flood cuts 11 people off from both doctors."
    assert valley.finding.sheet().rows == [
        ["Cut off, in the flood", 11, "Ford, Weir", 55],
        ["Cut off, but dry", 0, "", 0],
        ["Flooded, road open", 1, "", 5],
        ["Not affected", 8, "", 40],
        ["In all", 20, "", 100],
    ]
    layers = valley.layers()
    assert "floods" in layers and not {"closed_areas", "closed_roads"} & set(layers)
    (struck_out,) = layers["ends_in_water"].getFeatures()
    assert struck_out.geometry().asPoint().x() == pytest.approx(499480)
    valley.export_figure(tmp_path / "page.svg")
    page = " ".join(lines_of_text(tmp_path / "page.svg"))
    assert "Pool House cannot be reached, since its road is in the flood." in page
    assert "Flooded target" in page and "Ford, Weir" in page and "Closed" not in page
    assert page.count("flood_2007") == 1


def test_with_a_source_the_question_stays_and_it_is_listed_while_something_is_closed(valley):
    valley.desktop.click((501400, 5e6))
    assert valley.scenario.active(Role.SOURCE)

    take(valley, "Close", "Ponds")

    questions = valley.dock.question.list.cause
    assert valley.study.analysis == "solve" and "cutoffnow" in questions.values
    valley.undo()
    assert "cutoffnow" not in questions.values


def test_a_chosen_question_that_takes_no_source_stays(valley):
    valley.turn_to("isolation")

    take(valley, "Close", "Ponds")

    assert valley.study.analysis == "isolation"


def test_the_page_counts_the_people_of_places_that_were_left_out(valley, project, tmp_path):
    homes = ["Point(499450 5e6)", "Point(560000 5e6)", "Point(570000 5e6)"]
    layer = scratch("Point", UTM, homes, "&field=people:int", [[5], [30], [12]])
    project.addMapLayer(layer).setName("Census")
    take(valley, "Close", "Ponds")
    take(valley, "Target", "Clinics")
    valley.ask(places="Census")

    valley.export_figure(tmp_path / "page.svg")

    page = " ".join(lines_of_text(tmp_path / "page.svg"))
    assert "2 features of “Census”, with 42 people, could not be counted." in page
    assert "Check its coordinates" in valley.notices


def test_a_page_tells_the_flooded_from_the_stranded_in_round_numbers(valley, project, tmp_path):
    """The zone has 1 km of a dead end, whose first 250 m are flooded."""
    box = "Polygon(({0} 4999950, {1} 4999950, {1} 5000050, {0} 5000050, {0} 4999950))".format
    lane = scratch("LineString", UTM, ["LineString(499000 5e6, 499500 5e6, 501000 5e6)"])
    zone = scratch("Polygon", UTM, [box(500000, 501001)], "&field=people:int", [[12_345]])
    layers = {"Lane": lane, "Zone": zone, "flood": scratch("Polygon", UTM, [box(499900, 500250)])}
    for name, layer in layers.items():
        project.addMapLayer(layer).setName(name)
    valley.choose(valley.dock.layer, "Lane")
    take(valley, "Close", "flood")
    valley.use("Target")
    valley.dock.framing.zoom_to(lane.extent().buffered(300), lane.crs(), 1)
    valley.desktop.click((499100, 5e6))

    valley.ask(places="Zone")

    wet, dry, whole = (row[1] for row in valley.finding.sheet().rows)
    assert wet + dry == whole == 12_345 and wet == pytest.approx(whole / 4, rel=0.1)
    valley.export_figure(tmp_path / "page.svg")
    page = " ".join(lines_of_text(tmp_path / "page.svg"))
    printed = re.search(r"the flood ([\d,]+0) .* but dry ([\d,]+0) .* In all ([\d,]+0) ", page)
    rounded = [int(each.replace(",", "")) for each in printed.groups()]
    assert rounded == pytest.approx([wet, dry, whole], abs=15) and sum(rounded[:2]) == rounded[2]
    assert "(estimate)" in page and "Bridges in the flood are closed." in page
