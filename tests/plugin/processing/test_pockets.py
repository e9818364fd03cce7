"""`COUNT_NEAR`, `MIN_LOSS`, `WITHIN` and `holecut:onewayout`, on roads whose answers are plain."""

import pytest
from qgis.core import QgsProcessingException

from holecut.tests.harness.svg import lines_of_text
from holecut.tests.harness.toolbox import Log, algorithm, column, run, scratch

UTM = "EPSG:32630"
HOMES = "&field=homes:double"


def at(x, y):
    return f"{500_000 + x} {5_000_000 + y}"


def line(*corners):
    return f"LineString({', '.join(at(*each) for each in corners)})"


def boxes(*spans, fields="", rows=None):
    rings = (((w, s), (e, s), (e, n), (w, n), (w, s)) for w, s, e, n in spans)
    shapes = [f"Polygon(({', '.join(at(*each) for each in ring)}))" for ring in rings]
    return scratch("Polygon", UTM, shapes, *([fields, rows] if fields else []))


def homes(places):
    shapes = [f"Point({at(*each)})" for each in places]
    return scratch("Point", UTM, shapes, HOMES, [[number] for number in places.values()])


@pytest.fixture
def town():
    """A ring with the target on its west side, and three dead ends. One is only 150 m long."""
    ring = (-1000, 0), (-1000, 600), (0, 600), (1000, 600), (1000, 0), (1000, -600), (0, -600)
    lines = {
        "Ring Road": line(*ring, (-1000, -600), (-1000, 0)),
        "Long Valley": line((1000, 0), (4000, 0)),
        "The Close": line((0, 600), (0, 750)),
        "Farm Lane": line((0, -600), (0, -1600)),
    }
    roads = scratch("LineString", UTM, lines.values(), "&field=name:string", [[n] for n in lines])
    places = {(4000, 0): 100, (2500, 0): 40, (0, 750): 900, (0, -1600): 12, (-500, 600): 5000}
    return {"INPUT": roads, "TARGET": "499000,5000000", "PLACES": homes(places), "WEIGHT": "homes"}


def test_those_near_a_disaster_count_only_if_asked(town):
    radii, log = {"HOLE_RADIUS": 50, "PROTECTION_RADIUS": 300}, Log()

    old, new = (
        run("isolation", town, **radii),
        run("isolation", town, log, COUNT_NEAR=True, **radii),
    )

    assert column(old["HOLES"], "loss") == [140, 12]
    assert column(new["HOLES"], "loss") == [900, 140, 12] and all(column(new["HOLES"], "proven"))
    assert (new["AT_RISK"], new["COMPLETE"]) == (1052, True) and not log.warnings
    assert column(new["OUTPUT"], "state") == ["cut_off"] * 4 + ["safe"]
    assert log.infos[0] == (
        "A disaster of 50 m radius at The Close would cut 900 homes off from the target."
    )


@pytest.mark.parametrize(
    ("terms", "losses", "complete"),
    [
        ({"COUNT": 1}, [900], False),
        ({"COUNT": 0}, [900, 140, 12], True),
        ({"COUNT": 0, "MIN_LOSS": 140}, [900, 140], True),
        ({"MIN_LOSS": 901}, [], True),
    ],
)
def test_the_total_is_that_of_the_list_and_nobody_beyond_it_is_called_safe(
    town, terms, losses, complete
):
    log = Log()

    found = run("isolation", town, log, COUNT_NEAR=True, HOLE_RADIUS=50, **terms)

    assert column(found["HOLES"], "loss") == losses
    assert (found["AT_RISK"], found["COMPLETE"]) == (sum(losses), complete)
    assert ("safe" in column(found["OUTPUT"], "state")) == (len(losses) == 3)
    assert losses or "cuts 901 homes or more off" in log.infos[0]


def test_a_wide_protection_is_pointed_out_and_none_is_the_least(town):
    asked, log = {**town, "COUNT_NEAR": True, "HOLE_RADIUS": 50}, Log()

    assert run("isolation", asked, log, PROTECTION_RADIUS=1500)["WORST"] == 140
    assert log.note("wide_protection").fix.settings == {"protection_radius": 60}
    assert run("isolation", asked, PROTECTION_RADIUS=0)["WORST"] == 900
    with pytest.raises(QgsProcessingException, match="PROTECTION_RADIUS"):
        run("isolation", {**asked, "COUNT_NEAR": False}, PROTECTION_RADIUS=0)


@pytest.mark.parametrize("name", ["isolation", "plan"])
def test_only_the_dialog_starts_with_the_new_count(name):
    found = algorithm(name)
    flag = found.parameterDefinition("COUNT_NEAR")
    assert (flag.defaultValue(), flag.defaultValueForGui()) == (False, True)


def test_one_way_out_lists_every_pocket_of_thirty(town):
    log = Log()

    found = run("onewayout", town, log)

    assert column(found["HOLES"], "loss") == [900, 140]
    assert [names.split(", ")[0] for names in column(found["HOLES"], "roads")] == [
        "The Close",
        "Long Valley",
    ]
    assert log.infos[0] == "About 1,000 homes are in neighbourhoods with only one way out."
    assert run("onewayout", town, MIN_LOSS=12)["AT_RISK"] == 1052


def test_only_those_within_count_wherever_the_road_is_blocked(town):
    classes = {"fields": "&field=hazard:string", "rows": [["high"], ["none"]]}
    zones, log = boxes((3000, -100, 4100, 100), (-100, 700, 100, 800), **classes), Log()

    found = run("onewayout", town, log, WITHIN=zones)

    assert (found["AT_RISK"], found["TOTAL"]) == (100, 100) and "no_hazard" in log.codes
    assert log.infos[0].startswith("100 homes in “")
    elsewhere = {"HAZARD": boxes((1200, -50, 1300, 50)), "HOLE_RADIUS": 50, "COUNT_NEAR": True}
    assert run("isolation", town, WITHIN=zones, **elsewhere)["WORST"] == 100
    with pytest.raises(QgsProcessingException, match="Nothing to count lies within"):
        run("onewayout", town, WITHIN=boxes((500, 100, 600, 200)))


def test_an_area_and_a_road_count_by_their_share_within(town):
    district = boxes((3000, -100, 4000, 100), fields=HOMES, rows=[[1000]])
    asked = {**town, "WITHIN": boxes((3637, -50, 5000, 50)), "HOLE_RADIUS": 400, "COUNT_NEAR": True}

    assert run("isolation", asked, PLACES=district)["WORST"] == pytest.approx(363, abs=0.5)
    assert run("isolation", asked, PLACES=None, WEIGHT=None)["WORST"] == pytest.approx(363, abs=0.5)


def test_a_building_is_within_where_it_stands_and_not_at_its_road(town):
    house = boxes((3000, 20, 3010, 30), (3500, -300, 3510, -290), fields=HOMES, rows=[[40], [70]])

    log = Log()

    found = run("onewayout", town, log, PLACES=house, WITHIN=boxes((2000, 10, 4000, 100)))

    assert found["AT_RISK"] == pytest.approx(40) and "roadless" not in log.codes


@pytest.mark.parametrize("fails", [0, 2])
def test_a_plan_reconnects_those_whom_a_closure_strands(town, fails):
    links = [line((4000, 0), (4000, side), (1000, side)) for side in (600, -600)]
    asked = {
        **town,
        **{"GOAL": 1, "HOLE_RADIUS": 50, "BUILD": scratch("LineString", UTM, links)},
        "PLACES": homes({(4000, 0): 1000, (-500, 600): 5000}),
        "CLOSED": boxes((1500, -50, 1600, 50)),
        **({"FAILS": 2, "EVENTS": boxes((-10, -1000, 10, -900))} if fails else {}),
    }
    old, poor = Log(), Log()

    assert run("plan", asked, old, PROTECTION_RADIUS=100)["BEFORE"] == 0
    found = run("plan", asked, COUNT_NEAR=True, BUDGET=2)
    run("plan", asked, poor, COUNT_NEAR=True, BUDGET=0)

    assert "No work is needed" not in " ".join(old.infos + poor.infos) and "no_route" in old.warned
    assert [found[name] for name in ("BEFORE", "AFTER", "PROVEN")] == [1000, 0, True]
    sentence = found["SUMMARY"]
    assert "leaves nobody cut off" in sentence and len(sentence.split()) <= 25
    assert poor.note("with_all").values == {"all": "1,000 homes"}, "all would be spared"
    assert "1,000 homes" in poor.note("without_works").text


def test_a_disaster_that_only_grazes_a_crowded_corner_is_doubted(town):
    log, asked = Log(), {"COUNT_NEAR": True, "HOLE_RADIUS": 50}

    found = run("isolation", town, log, PLACES=homes({(1000, 600): 800, (0, 750): 900}), **asked)

    assert column(found["HOLES"], "loss") == [900, 800]
    assert log.note("grazed_points").values == {"ranks": ["2"]}


@pytest.mark.parametrize(
    ("by_length", "amount"), [(False, "1,000 homes"), (True, "2.4 km of road")]
)
def test_a_road_that_reconnects_is_named_though_one_disaster_cuts_it_again(town, by_length, amount):
    links = [line((4000, 0), (4000, 600), (1000, 600))]
    asked = {
        **town,
        **{"GOAL": 1, "HOLE_RADIUS": 50, "COUNT_NEAR": True, "BUDGET": 1},
        "BUILD": scratch("LineString", UTM, links, "&field=name:string", [["Link"]]),
        "PLACES": None if by_length else homes({(4000, 0): 1000, (-500, 600): 5000}),
        "WEIGHT": None if by_length else "homes",
        "CLOSED": boxes((1500, -50, 1600, 50)),
        "HAZARD": boxes((1900, 500, 2000, 700)),
    }

    said = run("plan", asked)["SUMMARY"]

    assert f"Building Link would reconnect {amount}" in said
    assert "reconnect" not in run("plan", asked, BUDGET=0)["SUMMARY"]


def test_those_whom_no_plan_reconnects_are_in_the_totals_but_not_in_the_sentence(town):
    zone = boxes((-100, 590, 100, 700))
    asked = {**town, "GOAL": 1, "HOLE_RADIUS": 50, "COUNT_NEAR": True, "HAZARD": zone}
    works = {"PROTECT": boxes((-200, 500, 200, 800)), "CLOSED": boxes((1500, -50, 1600, 50))}

    found = run("plan", asked, **works)

    assert (found["BEFORE"], found["AFTER"]) == (1040, 140)
    assert found["SUMMARY"].endswith("cuts nobody off, not 900 homes.")


def test_what_is_left_of_the_budget_may_reconnect_more(town):
    links = [line((4000, 0), (4000, 600), (1000, 600)), line((0, -1600), (-1000, -600))]
    asked = {
        **town,
        **{"GOAL": 1, "HOLE_RADIUS": 50, "COUNT_NEAR": True, "BUDGET": 2},
        "BUILD": scratch("LineString", UTM, links, "&field=name:string", [["East"], ["South"]]),
        "CLOSED": boxes((1500, -50, 1600, 50), (-50, -900, 50, -800)),
        "HAZARD": boxes((-600, -1200, -400, -1000)),
    }
    log = Log()

    found = run("plan", asked, log)

    assert [found[name] for name in ("CHOSEN", "BEFORE", "AFTER")] == ["East", 152, 12]
    assert "Building South would reconnect 12 homes" in log.note("reconnecting").text


def test_of_a_crowd_of_pockets_a_page_numbers_only_those_of_its_table(town, tmp_path):
    closes = {f"Close {n}": (-900 + 70 * n, -600) for n in range(25)}
    lines = {name: line((x, y), (x, y + 150)) for name, (x, y) in closes.items()}
    corners = (1000, -600), (1000, 600), (-1000, 600), (-1000, 0), (-1000, -600)
    lines["Ring"] = line(corners[-1], *closes.values(), *corners)
    roads = scratch("LineString", UTM, lines.values(), "&field=name:string", [[n] for n in lines])
    places = homes({(x, y + 150): 100 - n for n, (x, y) in enumerate(closes.values())})
    asked = {**town, "INPUT": roads, "PLACES": places, "EDGE_APART": False}

    run("onewayout", asked, FIGURE=str(tmp_path / "page.svg"))

    page = lines_of_text(tmp_path / "page.svg")
    assert "First 8 of 25" in page and "Smaller neighbourhoods" in " ".join(page)
    assert "Lower ranks" not in page
