"""Pockets at the edge of the data, and second ways out that lead to a plan."""

import pytest

from holecut.plugin.analyses.isolation.second_ways import PICKED
from holecut.plugin.analyses.plan.result import Goal
from holecut.plugin.jobs.road_jobs import user_layers
from holecut.tests.harness.svg import lines_of_text
from holecut.tests.harness.toolbox import Log, column, load_provider, run, scratch

UTM = "EPSG:32630"
STREETS = range(0, 3001, 300)
HOSPITALS = [(600, 600), (2400, 2400)]
HOMES = {(3100, 1500): 900, (1350, 1420): 200, (2250, 1080): 80}  # a stub, and two cul-de-sacs


def at(x, y):
    return f"{500_000 + x} {5_000_000 + y}"


@pytest.fixture
def city(project):
    """A grid whose streets were cut off in the east."""
    lines = {f"Street {y}": [(x, y) for x in (*STREETS, 3100)] for y in STREETS}
    lines.update({f"Avenue {x}": [(x, y) for y in STREETS] for x in STREETS})
    lines["Hill Close"] = [(1200, 1200), (1350, 1300), (1350, 1420)]
    lines["Mill Close"] = [(2100, 900), (2250, 980), (2250, 1080)]
    shapes = [f"LineString({', '.join(at(*xy) for xy in line)})" for line in lines.values()]
    layers = {
        "roads": scratch("LineString", UTM, shapes, "&field=name", [[name] for name in lines]),
        "hospitals": scratch("Point", UTM, [f"Point({at(*xy)})" for xy in HOSPITALS]),
        "homes": scratch(
            *("Point", UTM, [f"Point({at(*xy)})" for xy in HOMES]),
            *("&field=homes:integer", [[count] for count in HOMES.values()]),
        ),
    }
    for name, layer in layers.items():
        layer.setName(name)
    return layers


@pytest.fixture
def asked(open_planner, project, city):
    planner = open_planner()
    project.addMapLayers(city.values())
    project.setCrs(city["roads"].crs())
    planner.settle()
    planner.turn_to("onewayout")
    planner.choose_in_menu("Target", "“hospitals”")
    planner.rest()
    planner.ask(places="homes")
    return planner


def test_a_stub_of_the_clipping_is_listed_apart_until_the_user_counts_it(asked):
    holes = asked.finding.table("ranked_holes")
    assert list(zip(holes.column("loss"), holes.column("at_edge"))) == [
        *((200, False), (80, False), (900, True))
    ]
    assert [row[0] for row in asked.finding.sheet().rows] == [1, 2, "A"]
    assert holes.column("mark") == ["1", "2", "A"] and holes.column("around")[0] == "Hill Close"
    assert [each.title for each in asked.finding.entries()[1:3]] == ["Pocket 2", "Pocket A"]
    assert asked.answer().startswith("At least 280 homes")
    assert "at_edge" in [n.code for n in asked.finding.warnings]
    assert asked.finding.table("places_at_risk").column("state")[0] == "undecided"

    asked.press_text("Count the edge too")

    assert "1,200 homes" in asked.answer() and asked.finding.result.worst == 900


def test_the_page_shows_the_pockets_and_little_else(asked, tmp_path):
    asked.export_figure(tmp_path / "page.svg")

    page = " ".join(lines_of_text(tmp_path / "page.svg"))
    assert "280 homes are in neighbourhoods with only one way out." in page
    assert "Neighbourhoods of 30 homes or more." in page
    assert "Rank Where Homes 1 Hill Close 200 2 Mill Close 80" in page
    assert "new road" not in page
    assert asked.finding.entries()[0].shows[-1].style is PICKED, "a picked pocket shows its link"
    roads = asked.finding.table("roads_at_risk")
    assert any(roads.column("at_edge")) and roads.extent().xMaximum() < 502_500, "not framed"


def test_a_button_makes_the_second_ways_out_the_works_of_a_plan(asked):
    links = asked.finding.table("second_ways")
    assert links.column("name")[0] == "80 m straight link at Hill Close"
    assert links.column("length_m") == pytest.approx([80, 120], rel=0.02)
    assert "second_ways" in asked.codes

    asked.press_text("Plan second ways out")

    assert "nobody" in asked.answer() and asked.finding.question["goal"] is Goal.FEWEST_CUT_OFF
    assert (asked.finding.result.before, len(asked.finding.result.works)) == (200, 2)
    assert asked.scenario.hole_radius == 10 and len(asked.study.cases) == 2
    assert [layer.featureCount() for layer in user_layers([1])] == [24, 2], "the plan has a copy"


def test_a_comparison_that_leaves_the_edge_out_says_so_and_claims_no_proof(asked, tmp_path):
    asked.press_text("Plan second ways out")
    asked.rest()
    asked.press_text("Compare the choices")
    asked.rest()

    asked.export_figure(tmp_path / "page.svg")

    page = " ".join(lines_of_text(tmp_path / "page.svg"))
    assert "Away from the data's edge, with " in page and "900 homes" in page
    assert "Proven" not in page


def test_in_processing_the_list_is_filled_up_and_its_links_are_a_plan_s_works(city, request):
    request.addfinalizer(load_provider().unload)
    given = {"INPUT": city["roads"], "TARGET_LAYER": city["hospitals"], "PLACES": city["homes"]}
    given.update(WEIGHT="homes", HOLE_RADIUS=10, PROTECTION_RADIUS=12)
    log = Log()

    as_ever = run("isolation", given, COUNT=1)
    found = run("isolation", given, log, COUNT=1, COUNT_NEAR=True)
    plan = run("plan", given, GOAL=1, BUDGET=1, BUILD=found["LINKS"], COUNT_NEAR=True)

    assert (as_ever["WORST"], column(as_ever["HOLES"], "at_edge")) == (900, [True])
    assert (found["WORST"], found["PROVEN"]) == (200, True) and "at_edge" in log.warned
    assert column(found["HOLES"], "loss") == [200, 900]
    assert (plan["BEFORE"], plan["AFTER"]) == (200, 80)


def test_a_link_between_nameless_roads_is_not_at_a_street_that_lies_far_off(request):
    request.addfinalizer(load_provider().unload)
    lines = {
        ((0, 0), (0, 300), (0, 600), (0, 900)): "Ring Road",
        ((0, 300), (900, 300), (900, 500)): "",
        ((0, 600), (1000, 600), (1000, 900), (0, 900)): "",
    }
    shapes = [f"LineString({', '.join(at(*xy) for xy in line)})" for line in lines]
    roads = scratch("LineString", UTM, shapes, "&field=name", [[it] for it in lines.values()])
    homes = scratch("Point", UTM, [f"Point({at(900, 500)})"], "&field=homes:integer", [[50]])
    given = {"INPUT": roads, "TARGET": "500000,5000750", "PLACES": homes, "WEIGHT": "homes"}

    found = run("onewayout", given, EDGE_APART=False)

    assert column(found["LINKS"], "name") == ["100 m straight link east of Ring Road"]


def test_where_no_bridge_helps_the_people_a_plan_goes_on_to_new_roads(planner):
    planner.choose_in_menu("Target", "“Hospitals”")
    planner.ask("plan", goal="Fewest")
    assert not planner.finding.result.works
    assert not planner.dock.result.follow_ups.buttons["suggest"].isVisible()

    planner.press_text("Plan second ways out")

    planner.answer()
    result = planner.finding.result
    assert len(result.works) > 1 and result.after < result.before
    assert all(work.is_built and "straight link" in work.name for work in result.works)
    assert "Links ignore terrain" in planner.finding.figure().basis
