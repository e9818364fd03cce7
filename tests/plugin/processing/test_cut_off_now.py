"""With anything closed, the questions about places first say who is cut off now."""

import math

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from holecut.plugin.analyses.core import quantities
from holecut.plugin.common.compat import is_null
from holecut.plugin.common.flood_names import names_a_flood
from holecut.tests.harness.rasters import write_raster
from holecut.tests.harness.toolbox import Log, column, run, scratch
from holecut.tests.plugin.processing.test_floods import GRID, depths
from holecut.tests.plugin.processing.test_listed_failures import UTM, river_roads
from holecut.tools.folders import DATA

# From the middle road's west end by the north road, against straight on.
DETOUR = 2 * math.hypot(200, 300) + 1600 - 2000
PLACES = {
    "Farm": (501400, 5e6, 5),  # beyond the river, by any of three roads
    "Pool": (499450, 5e6, 7),  # on the middle road, in its pool
    "Marsh": (499450, 5000040, 0),
    "Hill": (499100, 5e6, 11),  # before all water
}


@pytest.fixture
def valley():
    shapes = [f"Point({x} {y})" for x, y, _ in PLACES.values()]
    rows = [(name, people) for name, (*_, people) in PLACES.items()]
    places = scratch("Point", UTM, shapes, "&field=name:string&field=people:int", rows)
    given = {"INPUT": river_roads(True), "TARGET": "499000,5e6", "MIN_DEPTH": 0.3}
    return {**given, "PLACES": places, "WEIGHT": "people", "HOLE_RADIUS": 20}


def flood(folder, name="flood", **pools):
    return write_raster(folder / f"{name}.tif", depths(**pools), GRID)


def by_place(layer, field):
    values = (None if is_null(value) else value for value in column(layer, field))
    return dict(zip(column(layer, "name"), values))


@pytest.mark.parametrize("question", ["impacts", "isolation", "onewayout"])
def test_it_is_the_first_sentence_and_each_place_has_its_extra_distance(valley, tmp_path, question):
    found = run(question, valley, CLOSED_DEPTH=flood(tmp_path, middle=1))

    assert found["SUMMARY"] == "The flood cuts 7 people off from the target."
    states = {"Farm": "longer", "Pool": "cut_off", "Marsh": "cut_off", "Hill": "same"}
    assert by_place(found["OUTPUT"], "state_now") == states
    extra = {"Farm": pytest.approx(DETOUR, abs=0.5), "Pool": None, "Marsh": None, "Hill": 0}
    assert by_place(found["OUTPUT"], "extra_m") == extra


def test_a_closure_that_strands_nobody_says_who_goes_round(valley):
    closed = scratch("Point", UTM, ["Point(500600 5e6)"])

    found = run("impacts", valley, CLOSED=closed)["SUMMARY"]

    assert found.startswith("The closure cuts nobody off, but sends 5 people a longer way")
    assert "closure" not in run("impacts", valley)["SUMMARY"]


def test_a_place_or_a_target_in_the_water_says_so_though_its_road_is_dry(valley):
    log, box = Log(), "Polygon(({0} 5000020, {1} 5000020, {1} 5000060, {0} 5000060, {0} 5000020))"
    ponds = scratch("Polygon", UTM, [box.format(499400, 499500), box.format(498900, 498990)])
    given = {**valley, "WEIGHT": None, "TARGET": "498980,5000030", "PROTECTION_RADIUS": 600}
    assert by_place(run("isolation", given)["OUTPUT"], "state")["Marsh"] == "safe"

    places = run("isolation", given, log, CLOSED=ponds)["OUTPUT"]

    assert by_place(places, "state")["Marsh"] == "under_water"
    assert by_place(places, "under_water") == {"Farm": 0, "Pool": 0, "Marsh": 1, "Hill": 0}
    assert log.note("under_water").values["amount"] == 1 and "end_under_water" in log.warned


def test_each_place_has_columns_for_each_event(valley, tmp_path):
    rasters = [flood(tmp_path, "10 years", middle=1)]
    rasters.append(flood(tmp_path, "Weight", north=1, middle=1, south=1))

    found = run("impacts", valley, FAILS=2, DEPTHS=rasters)

    places = found["OUTPUT"]
    assert column(found["FAILURES"], "cut_off") == [12, 7]
    assert by_place(places, "distance_m")["Farm"] == pytest.approx(2400, abs=2)
    assert column(places, "event_10_years") == ["longer", "cut_off", "cut_off", "same"]
    assert column(places, "event_10_years_extra_m")[0] == pytest.approx(DETOUR, abs=0.5)
    assert column(places, "weight_2_cut_off") == [5, 7, 0, 0]
    assert column(places, "weight_2_under_water") == [0, 7, 0, 0]


@pytest.mark.skipif(not DATA.is_dir(), reason="needs the real road networks")
def test_quelimane_from_its_raster_agrees_with_the_published_run():
    layer = f"{DATA / 'quelimane.gpkg'}|layername={{}}".format
    given = {"INPUT": layer("roads"), "TARGET_LAYER": layer("destinations"), "MIN_DEPTH": 0}
    flood = str(DATA / "quelimane_flood.tif")

    closed = run("impacts", given, PLACES=layer("origins"), CLOSED_DEPTH=flood)["OUTPUT"]
    event = run("impacts", given, PLACES=layer("origins"), FAILS=2, DEPTHS=[flood])["OUTPUT"]

    states = column(closed, "state_now")
    assert states == column(event, "quelimane_flood")
    ours = [state in ("cut_off", "no_route") for state in states]
    theirs = [verdict == "no access" for verdict in column(closed, "EV1_ma_A")]
    assert (sum(ours), sum(theirs)) == (1333, 1334)
    assert sum(a == b for a, b in zip(ours, theirs)) == 1882


def test_a_plan_and_a_count_within_polygons_say_it_too(valley, tmp_path):
    given = {**valley, "CLOSED_DEPTH": flood(tmp_path, middle=1), "COUNT_NEAR": True}
    east = scratch(
        "Polygon", UTM, ["Polygon((501e3 4999e3, 502e3 5e6, 501e3 5001e3, 501e3 4999e3))"]
    )

    for fails in (0, 1):
        own = run("plan", given, log := Log(), GOAL=1, FAILS=fails)["SUMMARY"]
        assert any(it.startswith("The flood cuts 7 ") and own in it for it in log.infos)
    sentence = run("isolation", given, WITHIN=east)["SUMMARY"]
    assert sentence.startswith("In “Polygon”: The flood cuts nobody off, but sends 5 people")


@pytest.mark.parametrize("spreads", [False, True])
def test_the_question_about_each_place_says_it_too(valley, tmp_path, spreads):
    given = {**valley, "TARGETS": valley["PLACES"], "SOURCE": valley["TARGET"], "SPREAD": spreads}

    found = run("solvemany", given, log := Log(), CLOSED_DEPTH=flood(tmp_path, middle=1), FAILS=1)

    assert found["SUMMARY"] == "The flood cuts 7 people off from the source."
    assert any(said.startswith(f"{found['SUMMARY']} 5 people") for said in log.infos)
    assert by_place(found["OUTPUT"], "extra_m")["Farm"] == pytest.approx(DETOUR, abs=0.5)


def test_cells_of_people_in_the_water_say_so_though_their_nearest_street_is_dry(valley, tmp_path):
    people, depth = np.zeros((12, 12)), np.zeros((12, 12))
    people[6], people[2], depth[2] = 1, 10, 2  # along the middle road, and 100 m north of all
    grid = (499300, 100, 0, 5000650, 0, -100)
    given = {
        **valley,
        "PLACES": write_raster(tmp_path / "people.tif", people, grid),
        "WEIGHT": None,
    }
    log = Log()

    run("impacts", given, log, CLOSED_DEPTH=write_raster(tmp_path / "marsh.tif", depth, grid))

    assert log.note("under_water").values["amount"] == pytest.approx(120)


def test_asked_alone_it_counts_everyone_once_by_their_way(valley, tmp_path):
    found = run("cutoffnow", valley, CLOSED_DEPTH=flood(tmp_path, middle=1))

    sentence = found["SUMMARY"]
    assert sentence == "The flood cuts 7 people off from the target, and sends others a longer way."
    numbers = {"CUT_OFF": 7, "LONGER": 5, "SAME": 11, "NO_ROUTE": 0, "TOTAL": 23, "UNDER_WATER": 7}
    assert {name: found[name] for name in numbers} == numbers
    assert by_place(found["OUTPUT"], "cut_off") == {"Farm": 0, "Pool": 7, "Marsh": 0, "Hill": 0}
    assert by_place(found["OUTPUT"], "extra_m")["Farm"] == pytest.approx(DETOUR, abs=0.5)


def test_asked_alone_with_no_places_it_counts_road(valley, tmp_path):
    given = {**valley, "PLACES": None, "WEIGHT": None}

    found = run("cutoffnow", given, CLOSED_DEPTH=flood(tmp_path, middle=1))

    length = sum(road.geometry().length() for road in valley["INPUT"].getFeatures())
    parts = [found[name] for name in ("CUT_OFF", "LONGER", "SAME")]
    assert all(parts) and sum(parts) == pytest.approx(length, rel=0.002)
    assert "of road" in found["SUMMARY"]


def test_asked_alone_it_needs_a_closure_and_names_only_places_far_from_a_road(valley):
    with pytest.raises(QgsProcessingException, match="Nothing is closed.*CLOSED_DEPTH"):
        run("cutoffnow", valley)
    closed = scratch("Point", UTM, ["Point(500600 5e6)"])
    for north, is_far in ((5000010, False), (5000900, True)):
        log, place = Log(), scratch("Point", UTM, [f"Point(500300 {north})"])
        run("cutoffnow", {**valley, "PLACES": place, "WEIGHT": None}, log, CLOSED=closed)
        assert ("far_from_road" in log.warned) == is_far


@pytest.mark.parametrize(("near", "is_warned"), [(50, True), (500, False)])
def test_a_few_people_far_from_a_road_are_a_remark_that_names_no_code(valley, near, is_warned):
    spots, log = ["Point(500300 5000900)", "Point(500300 5e6)"], Log()
    places = scratch("Point", UTM, spots, "&field=people:int", [[1], [near]])

    run("cutoffnow", valley, log, PLACES=places, CLOSED=scratch("Point", UTM, [spots[1]]))

    assert ("far_from_road" in log.warned) == is_warned
    assert log.note("far_from_road").text.startswith("1 place lies up to 600 m from a road")


def test_only_a_name_that_says_so_makes_polygons_a_flood():
    floods = ["flood_2007", "FloodExtent", "Hochwasser HQ100", "inundação", "洪水浸水想定区域"]
    others = ["Fairground", "Floodlit pitch", "Flood Street", "flood wall works", "Surgery", ""]

    assert [*filter(names_a_flood, floods + others)] == floods


def test_rounded_numbers_do_not_seem_to_disagree():
    assert quantities.about(6_756_000, quantities.PEOPLE) == "about 6.8 million people"
    assert quantities.about(1_000_000, quantities.HOMES) == "1 million homes"
    assert quantities.apportioned([1.4, 1.45, 7.15]) == [1, 2, 7]


@pytest.mark.parametrize("x", [499450, 500000, 500600])
def test_a_target_is_called_unreachable_only_if_it_is(valley, tmp_path, x):
    """In a pool, on a bridge over the water, and on dry ground."""
    log, given = Log(), {**valley, "TARGET": f"{x},5e6", "WEIGHT": None}

    found = run("cutoffnow", given, log, CLOSED_DEPTH=flood(tmp_path, middle=1))

    is_said = any("cannot be reached" in note.text for note in log.notes)
    assert is_said == (found["CUT_OFF"] == found["TOTAL"]) == (x == 499450)
