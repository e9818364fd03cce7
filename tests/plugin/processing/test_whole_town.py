"""`holecut:isolation` and `holecut:solvemany`."""

import pytest
from qgis.core import QgsProcessingException, QgsVectorLayer

from holecut.plugin.analyses.many_places import time_left
from holecut.plugin.common.compat import is_null
from holecut.tests.harness.svg import lines_of_text
from holecut.tests.harness.toolbox import EXAMPLE, Log, column, run, scratch

UTM = "EPSG:32630"
NUMBER = "&field=name:string&field=people:double"


@pytest.fixture
def valleys():
    """A ring with the hospital on its west side, and dead ends of 3 km and 1 km."""
    lines = {
        "Ring Road": "LineString(499000 5e6, 499000 5000600, 501000 5000600, 501000 5e6, "
        "501000 4999400, 499000 4999400, 499000 5e6)",
        "Long Valley": "LineString(501000 5e6, 504000 5e6)",
        "Short Valley": "LineString(501000 5000600, 501000 5001600)",
        "Island Road": "LineString(503000 5002000, 503500 5002000)",
    }
    rows = [[name] for name in lines]
    roads = scratch("LineString", UTM, lines.values(), "&field=name:string", rows)
    return {"INPUT": roads, "TARGET": "499000,5000000", "HOLE_RADIUS": 50, "PROTECTION_RADIUS": 200}


def villages(*numbers, fields=NUMBER):
    places = {
        "Top": "Point(504000 5000010)",
        "Midway": "Point(502500 5e6)",
        "North": "Point(501000 5001600)",
        "Ring": "Point(500000 4999400)",
        "Isle": "Point(503200 5002000)",
    }
    return scratch("Point", UTM, places.values(), fields, list(zip(places, numbers)))


def test_the_worst_disasters_are_ranked_named_and_counted(valleys, tmp_path):
    log, figure = Log(), tmp_path / "town.png"
    places = villages(3000, 140, 500, 6000, 360)

    found = run("isolation", valleys, log, PLACES=places, WEIGHT="people", FIGURE=str(figure))

    assert log.infos[0] == (
        "A disaster of 50 m radius at Long Valley would cut about 3,100 people off from the target."
    )
    assert log.note("near_not_counted").values == {"radius": 200}
    assert log.note("at_risk").values == {"amount": 3640, "share": "36% of 10,000"}
    assert log.note("no_route").values == {"amount": 360, "share": "4% of 10,000"}
    assert log.note("no_route_by_layer").fix.label in " ".join(log.infos)
    numbers = [found[name] for name in ("WORST", "CEILING", "PROVEN", "AT_RISK", "TOTAL")]
    assert numbers == [3140, 3140, True, 3640, 10000]
    assert column(found["HOLES"], "loss") == [3140, 500]
    first, second = column(found["HOLES"], "roads")
    assert "Long Valley" in first and "Short Valley" in second
    assert column(found["OUTPUT"], "state") == ["cut_off"] * 3 + ["safe", "no_route"]
    assert column(found["OUTPUT"], "rank")[:3] == [1, 1, 2]
    assert figure.stat().st_size > 10_000


def test_the_figure_names_who_is_cut_off(valleys, tmp_path):
    places, figure = villages(140, 3000, 500, 6000, 360), tmp_path / "town.svg"

    found = run("isolation", valleys, PLACES=places, WEIGHT="people", FIGURE=str(figure))

    page, caption = " ".join(lines_of_text(figure)), found["FIGURE_CAPTION"]
    assert "Midway" in page and "North" in page and "Ask" not in page, "its reader has no dock"
    assert "all or part of Midway, Top." in caption and "all or part of North." in caption


def test_places_without_names_are_known_by_their_codes(valleys, tmp_path):
    box = "Polygon(({0} {1}, {2} {1}, {2} {3}, {0} {3}, {0} {1}))".format
    shapes = [box(503010, 4999900, 503310, 5000100), box(501100, 5001500, 501200, 5001600)]
    log, figure = Log(), tmp_path / "town.svg"
    coded = scratch("Polygon", UTM, shapes, "&field=geoid:string", [["A7"], ["B2"]])

    found = run("isolation", valleys, log, PLACES=coded, FIGURE=str(figure))
    run("isolation", valleys, log, PLACES=scratch("Polygon", UTM, shapes))

    assert "all or part of geoid A7." in found["FIGURE_CAPTION"]
    assert [it.values["names"] for it in log.notes if it.code == "roadless"] == [
        ["geoid B2"],
        ["Feature 2"],
    ]


def test_a_share_is_of_those_who_need_a_way_out(valleys):
    area = (
        "Polygon((500500 4999000, 505000 4999000, 505000 5001000, 500500 5001000, 500500 4999000))"
    )
    log, given = (
        Log(),
        {**valleys, "TARGET": None, "TARGET_OUTSIDE": scratch("Polygon", UTM, [area])},
    )

    run("isolation", given, log, PLACES=villages(300, 100, 500, 6000, 0), WEIGHT="people")

    assert log.note("at_risk").values == {"amount": 400, "share": "100% of 400 in the area"}
    assert "every way out of “" in log.infos[0] and "narrow_area" not in log.codes
    run("isolation", {**given, "PROTECTION_RADIUS": 900}, log)
    untested = log.note("untested")
    assert untested.values == {"radius": 900, "share": pytest.approx(0.94, abs=0.005)}
    assert f"{untested.text} Try: HOLE_RADIUS=50 PROTECTION_RADIUS=125" in log.warnings
    said = run("isolation", {**given, "PROTECTION_RADIUS": 2500}, log)["SUMMARY"]
    assert said.startswith("Too little of the area was tested")
    tried = next(said for said in log.warnings if "Smaller radii" in said).partition("Try: ")[2]
    log = Log()
    run("isolation", {**given, **dict(pair.split("=") for pair in tried.split())}, log)
    assert log.infos[0].startswith("A disaster") and "narrow_area" not in log.codes


def test_nobody_at_risk_is_said_of_the_given_places_only(valleys):
    log = Log()

    run("isolation", valleys, log, PLACES=scratch("Point", UTM, ["Point(500000 4999400)"]))

    assert "cuts any of the places off" in log.infos[0]


def test_with_no_places_road_length_stands_in(valleys):
    log = Log()

    found = run("isolation", valleys, log)

    assert found["WORST"] == pytest.approx(3000 - 150, abs=20)
    assert found["AT_RISK"] == pytest.approx(4000 - 2 * 150, abs=40)
    assert "km of road off from the target" in log.infos[0]
    lengths = {row["state"]: row["length_m"] for row in found["ROADS"].getFeatures()}
    assert lengths["no_route"] == pytest.approx(500, abs=1)
    assert 0 < lengths["struck"] <= found["STRUCK"]


def test_a_lone_valley_is_not_taken_for_the_edge_of_the_data(valleys):
    log = Log()

    found = run("isolation", valleys, log)

    assert column(found["HOLES"], "rank") == [1, 2]
    assert "at_edge" not in log.codes and log.note("struck").values["amount"] == found["STRUCK"]
    assert "struck" in log.warned and "COUNT_NEAR=True" in " ".join(log.warnings)


def test_a_dead_end_with_roads_all_round_it_is_not_at_the_edge(valleys):
    ring = "LineString(499000 5e6, 499000 5001000, 500000 5001000, 501000 5001000, 501000 5e6, "
    ring += "501000 4999000, 500000 4999000, 499000 4999000, 499000 5e6)"
    log, roads = Log(), scratch("LineString", UTM, [ring, "LineString(501000 5e6, 500000 5e6)"])

    assert run("isolation", {**valleys, "INPUT": roads}, log)["WORST"] > 500
    assert "at_edge" not in log.codes


def test_a_polygon_s_number_is_spread_over_its_roads_by_length(valleys):
    box = "(({0} {1}, {2} {1}, {2} {3}, {0} {3}, {0} {1}))".format
    shapes = [  # 300 m of the long valley with 900 m of the ring; and a field with no road
        f"MultiPolygon({box(503010, 4999900, 503310, 5000100)}, "
        f"{box(499500, 4999300, 500400, 4999500)})",
        f"MultiPolygon({box(501100, 5001500, 501200, 5001600)})",
    ]
    rows = [["Split", 1000], ["Field", 7]]
    places = scratch("MultiPolygon", UTM, shapes, "&field=name:string&field=homes:int", rows)
    log = Log()

    found = run("isolation", valleys, log, PLACES=places, WEIGHT="homes")

    assert column(found["OUTPUT"], "at_risk") == pytest.approx([250, 7], abs=0.01)
    assert column(found["OUTPUT"], "state") == ["partly", "cut_off"]
    assert "250 homes" in log.infos[0] and log.note("roadless").values["names"] == ["Field"]
    assert not log.warned and "spread" in log.codes, "7 of 1,007 homes are only a remark"


@pytest.mark.parametrize(("profile", "at_risk"), [(0, 100), (1, 0)])
def test_for_driving_nobody_lives_on_a_motorway(valleys, profile, at_risk):
    lines = [f"LineString(500000 5e6, {end})" for end in ("500000 5000100", "503000 5e6")]
    roads = scratch(
        "LineString", UTM, lines, "&field=highway:string", [["residential"], ["motorway"]]
    )
    box = "(({0} 4999900, {1} 4999900, {1} 5000200, {0} 5000200, {0} 4999900))".format
    area = [f"MultiPolygon({box(499900, 500000.001)}, {box(502900, 503100)})"]
    places = scratch("MultiPolygon", UTM, area, "&field=homes:int", [[200]])
    asked = {"INPUT": roads, "TARGET": f"500000,5000000 [{UTM}]", "PROFILE": profile}
    log = Log()

    found = run("isolation", {**valleys, **asked}, log, PLACES=places, WEIGHT="homes")

    assert found["AT_RISK"] == pytest.approx(at_risk, abs=0.1)
    assert ("spread_off_motorways" in log.codes) == bool(profile)


def test_bad_numbers_are_never_a_silent_zero(valleys):
    log, text = Log(), "&field=name:string&field=people:string"
    places = villages("1200", "many", None, "-5", "8", fields=text)

    found = run("isolation", valleys, log, PLACES=places, WEIGHT="people")
    run("isolation", valleys, log, PLACES=villages(1, -2, 3, 4, 5), WEIGHT="people")

    said = [(note.code, *note.values["names"]) for note in log.notes if "number" in note.code]
    assert found["TOTAL"] == 1208
    assert said == [
        ("number_unreadable", "Midway"),
        ("number_empty", "North"),
        ("number_negative", "Ring"),
        ("number_negative", "Midway"),
    ]
    for field, message in (("name", "not a number for every"), ("gone", "no field")):
        with pytest.raises(QgsProcessingException, match=message):
            run("isolation", valleys, PLACES=places, WEIGHT=field)


def test_places_in_another_crs_and_unusable_ones(valleys):
    shapes = ["Point(-2.9495 45.1535)", "", "Point(7 999)", "Point(-2.95 45.16)"]
    rows = [["Top", 5], ["Lost", 1], ["Nonsense", 1], ["Hut", 2]]
    places, log = scratch("Point", "EPSG:4326", shapes, NUMBER, rows), Log()

    found = run("isolation", valleys, log, PLACES=places, WEIGHT="people")

    assert found["TOTAL"] == found["WORST"] == 7
    named = {code: log.note(code).values["names"] for code in log.warned}
    assert named == {"no_geometry": ["Lost"], "outside_crs": ["Nonsense"], "far_from_road": ["Hut"]}


@pytest.fixture
def from_hospital(valleys):
    return {**{k: v for k, v in valleys.items() if k != "TARGET"}, "SOURCE": valleys["TARGET"]}


def test_weights_are_summed_by_cut(from_hospital):
    log, places = Log(), villages(3000, 140, 500, 6000, 360)

    found = run("solvemany", from_hospital, log, TARGETS=places, WEIGHT="people", UP_TO=2)

    sums = [row.attributes() for row in found["BY_CUT"].getFeatures()]
    assert sums == [
        [0, True, False, False, 1, 360],
        [1, True, False, False, 3, 3640],
        [2, True, True, False, 1, 6000],
    ]
    assert found["SUMMARY"] == (
        "About 3,600 people are in places that 1 disaster of 50 m radius can cut off from the "
        "source."
    )
    assert log.note("no_route").values["amount"] == 360


@pytest.mark.parametrize("up_to", [None, 3])
def test_a_place_that_is_safe_only_for_being_near_is_marked(from_hospital, up_to):
    places = scratch("Point", UTM, ["Point(499000 5000250)", "Point(500000 4999400)"])

    found = run("solvemany", from_hospital, TARGETS=places, UP_TO=up_to)["OUTPUT"]

    assert column(found, "false_comfort") == [True, False]


def test_areas_are_places_and_any_way_out_stands_in_for_the_source():
    boundary = "Polygon((497500 5017500, 501000 5017500, 501000 5022500, 497500 5022500))"
    given = {"INPUT": str(EXAMPLE / "roads.geojson"), "HOLE_RADIUS": 100, "PROTECTION_RADIUS": 250}
    crs = QgsVectorLayer(given["INPUT"]).crs().authid()
    area = "Polygon((498400 5020100, 498600 5020100, 498600 5020300, 498400 5020300))"
    given.update(TARGETS=scratch("Polygon", crs, [area]), UP_TO=2, SOURCE_OUTSIDE=True)
    log = Log()

    found = run("solvemany", given, log, SOURCE_LAYER=scratch("Polygon", crs, [boundary]))["OUTPUT"]

    assert column(found, "or_more") == [True] and "every way out" in log.infos[0]


def test_cancel_keeps_what_is_done_and_the_time_left_is_told(from_hospital, monkeypatch):
    class Impatient(Log):
        def setProgressText(self, text):  # noqa: N802
            if "left" in text:
                self.infos.append(text)
                self.cancel()

    clock = iter(range(0, 10**6, 10))
    monkeypatch.setattr(time_left, "monotonic", lambda: next(clock))
    log = Impatient()

    found = run("solvemany", from_hospital, log, TARGETS=villages(1, 1, 1, 1, 1))["OUTPUT"]

    assert log.infos[0].startswith("2 of 5, about") and "only 2 of 5" in log.infos[1]
    assert [is_null(cut) for cut in column(found, "min_cut")] == [False] * 2 + [True] * 3


def test_a_bad_target_gets_its_reason_and_the_others_go_on(lanes, tmp_path):
    targets = {
        "far end": "MultiPoint((501000 5e6))",
        "nowhere": "",
        "source": "MultiPoint((499000 5e6))",
        "twins": "MultiPoint((501000 5e6), (500000 5000300))",
        "next door": "MultiPoint((499000 5000200))",
        "astray": "MultiPoint((503000 5e6))",
    }
    rows = [[name] for name in targets]
    layer = scratch("MultiPoint", UTM, targets.values(), "&field=name:string", rows)

    output = run("solvemany", lanes, TARGETS=layer, OUTPUT=str(tmp_path / "many.gpkg"))["OUTPUT"]

    found = {row["name"]: row for row in QgsVectorLayer(output).getFeatures()}
    assert list(found) == list(targets)
    assert found["far end"]["min_cut"] == 2 and is_null(found["far end"]["problem"])
    assert is_null(found["next door"]["min_cut"]) and found["next door"]["proven"]
    assert found["astray"]["min_cut"] == 2 and "2 km" in found["astray"]["problem"]
    assert found["twins"]["min_cut"] == 2
    for name, reason in {"nowhere": "no geometry", "source": "same"}.items():
        assert reason in found[name]["problem"]
        assert is_null(found[name]["min_cut"]) and not found[name]["proven"]


def test_a_place_is_safe_only_if_all_of_it_is(valleys):
    box = "(({0} {1}, {2} {1}, {2} {3}, {0} {3}, {0} {1}))".format
    ring, isle = box(499700, 4999300, 500238, 4999500), box(503000, 5001900, 503462, 5002100)
    places = scratch("MultiPolygon", UTM, [f"MultiPolygon({ring}, {isle})"], NUMBER, [["A", 1000]])

    found = run("isolation", valleys, PLACES=places, WEIGHT="people")["OUTPUT"]

    assert column(found, "no_route") == pytest.approx([462], abs=0.1)
    assert column(found, "state") == ["partly_no_route"]


def test_a_block_that_stops_short_of_its_road_needs_no_note(valleys):
    block = "Polygon((503000 5000008, 503100 5000008, 503100 5000090, 503000 5000090))"
    log, places = Log(), scratch("Polygon", UTM, [block], NUMBER, [["Block", 80]])

    found = run("isolation", valleys, log, PLACES=places, WEIGHT="people")

    assert (found["WORST"], log.warned) == (80, [])


def test_strays_have_no_answer_and_their_distance_is_given(from_hospital):
    district = "Polygon((503900 4995000, 514000 4995000, 514000 5005000, 503900 5005000))"
    far = "Polygon((540000 5e6, 540100 5e6, 540100 5000100))"
    near = "Polygon((502000 4999900, 502100 4999900, 502100 5000100))"
    rows = [["Beyond", 9000], ["Far", 50], ["Near", 7]]
    log, places = Log(), scratch("Polygon", UTM, [district, far, near], NUMBER, rows)

    found = run("solvemany", from_hospital, log, TARGETS=places, WEIGHT="people")

    assert log.warned == ["barely_entered", "off_network", "whole_areas"]
    assert log.note("off_network").values["names"] == ["Far (36 km)"]
    assert column(found["BY_CUT"], "weight") == [7, 9050]
