import pytest
from qgis.core import QgsProcessingException, QgsVectorLayer

from holecut.tests.harness.svg import lines_of_text
from holecut.tests.harness.toolbox import EXAMPLE, Log, run, scratch

TOWN = {
    "INPUT": str(EXAMPLE / "roads.geojson"),
    "SOURCE": "498479,5020184",
    "TARGET": "501622,5019844",
    "HOLE_RADIUS": 200,
    "PROTECTION_RADIUS": 500,
}
LISTS = {
    "PROTECT": str(EXAMPLE / "works_to_protect.geojson"),
    "BUILD": str(EXAMPLE / "works_to_build.geojson"),
    "PROTECT_COST": "cost",
    "BUILD_COST": "cost",
}
FIELDS = "&field=title:string&field=price:string"
NORTH = "LineString(499884.1 5021602, 500082.8 5021585.3)"


def rows(layer, *fields):
    return [tuple(feature[field] for field in fields) for feature in layer.getFeatures()]


def test_it_names_the_works_and_what_smaller_budgets_buy(tmp_path):
    log, figure = Log(), tmp_path / "plan.svg"
    found = run("plan", {**TOWN, **LISTS}, log, BUDGET=11, FIGURE=str(figure))
    assert [found[name] for name in ("BEFORE", "AFTER", "CEILING", "PROVEN")] == [3, 5, 5, True]
    assert rows(found["WORKS"], "name", "kind", "cost", "without", "gain") == [
        ("Strengthen Market Bridge", "protect", 4, 4, 1),
        ("North Bridge", "build", 6, 4, 1),
    ]
    assert rows(found["BUDGETS"], "cost", "value") == [(0, 3), (4, 4), (10, 5)]
    assert (found["CHOSEN"], found["COST"]) == ("Strengthen Market Bridge, North Bridge", 10)
    assert (
        "takes 5 disasters of 200 m radius to cut the target off, not 3" in " ".join(log.infos)
        and not log.warnings
    )
    assert found["SUMMARY"] in " ".join(lines_of_text(figure))
    assert "North Bridge" in lines_of_text(figure)


def test_with_no_list_it_counts_the_layer_s_own_bridges():
    log = Log()
    found = run("plan", TOWN, log, BUDGET=1)
    assert f"of 1 work: protect {found['CHOSEN']} (about 19" in " ".join(log.infos)
    assert (found["CHOSEN"] in ("Old Bridge", "Market Bridge"), found["AFTER"]) == (True, 4)


def test_if_nothing_helps_it_says_whether_more_money_would():
    log, useless = Log(), f"{LISTS['PROTECT']}|subset=cost < 4"
    found = run("plan", TOWN, log, PROTECT=useless)
    assert (found["CHOSEN"], found["AFTER"], found["PROVEN"]) == ("", 3, True)
    assert "not even all together" in " ".join(log.infos)
    run("plan", {**TOWN, **LISTS}, log, BUDGET=3.5)
    assert "No plan for a budget of 3.5 helps: 3 disasters of 200 m radius" in " ".join(log.infos)
    assert log.note("with_all").values["all"] == "5"


def test_the_fewest_people_cut_off_needs_no_source():
    people = {"GOAL": 1, "PLACES": str(EXAMPLE / "people.geojson"), "WEIGHT": "people"}
    question = {**TOWN, **people, "SOURCE": None}
    found = run("plan", {**question, **LISTS}, BUDGET=3)
    assert (found["CHOSEN"], found["PROVEN"]) == ("Eastwick to Saltby link", True)
    del question["GOAL"], question["SOURCE"]
    built = f"{LISTS['BUILD']}|subset=cost = 3"
    worst = [run("isolation", question, ADDED=added)["WORST"] for added in (None, built)]
    assert [found["BEFORE"], found["AFTER"]] == pytest.approx(worst)


def test_points_are_disks_and_an_unusable_work_is_named_and_left_out():
    shapes = ["Point(500080 5019990)", ""]
    layer = scratch("Point", "EPSG:32630", shapes, FIELDS, [["Quays", "2"], ["Nowhere", "1"]])
    log, names = Log(), {"PROTECT_NAME": "title", "PROTECT_COST": "price"}
    found = run("plan", {**TOWN, **names}, log, PROTECT=layer, RADIUS=400)
    assert (rows(found["WORK_AREAS"], "name", "cost"), found["AFTER"]) == ([("Quays", 2)], 5)
    assert log.warned == ["no_geometry"] and log.note("no_geometry").values["names"] == ["Nowhere"]


def test_a_work_joins_the_old_roads_as_it_will_in_a_scenario():
    """Its end lies nearer to the scenario's own new road, which it must not join."""
    stub = scratch("LineString", "EPSG:32630", ["LineString(499884.1 5021602, 499960 5021597)"])
    work = scratch("LineString", "EPSG:32630", ["LineString(499940 5021600, 500082.8 5021585.3)"])
    found = run("plan", TOWN, ADDED=stub, BUILD=work)
    (road,) = found["WORKS"].getFeatures()
    assert road.geometry().boundingBox().yMaximum() > 5021615


def test_a_search_with_no_time_is_not_proven():
    log = Log()
    found = run("plan", {**TOWN, **LISTS}, log, BUDGET=11, TIME_BUDGET=0)
    assert not found["PROVEN"] and found["CEILING"] >= 5
    assert "not_proven" in log.codes


@pytest.mark.parametrize(
    ("price", "changes", "says"),
    [
        (None, {}, "cost of “North” is empty"),
        ("-1", {}, "cost of “North” is “-1”"),
        ("1,2,3", {}, "cost of “North” is “1,2,3”"),
        ("2147483647", {}, "a mark for no data"),
        ("1", {"BUILD_COST": "sum"}, "no field “sum”"),
        ("1", {"PROTECT": LISTS["PROTECT"]}, "Only one list"),
        ("1", {"BUDGET": -1}, "BUDGET.* 0 or more"),
        ("1", {"SOURCE": None}, "no source|SOURCE"),
    ],
)
def test_bad_costs_and_budgets_are_named(price, changes, says):
    layer = scratch("LineString", "EPSG:32630", [NORTH], FIELDS, [["North", price]])
    given = {"BUILD": layer, "BUILD_COST": "price", "BUILD_NAME": "title"}
    with pytest.raises(QgsProcessingException, match=says):
        run("plan", {**TOWN, **given}, **changes)


def test_a_script_s_nameless_works_keep_their_ids():
    works = scratch("LineString", "EPSG:32630", [NORTH])
    works.setCrs(QgsVectorLayer(TOWN["INPUT"]).crs())
    assert run("plan", TOWN, BUILD=works)["CHOSEN"] == "BUILD 1"


@pytest.mark.parametrize(("price", "suffices"), [("100", False), ("9", True)])
def test_a_work_suffices_only_if_a_further_one_was_affordable(price, suffices):
    far = "LineString(498479 5020184, 498379 5020384)"
    works = scratch("LineString", "EPSG:32630", [NORTH, far], FIELDS, [["A", "1"], ["B", price]])
    found = run("plan", TOWN, BUILD=works, BUILD_COST="price", BUDGET=10)
    assert found["COST"] == 1 and ("suffices" in found["SUMMARY"]) == suffices
