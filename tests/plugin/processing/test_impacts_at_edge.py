"""`holecut:impacts` on a city that was clipped: what it ranks first, draws and prints."""

from unittest import mock

import pytest

from holecut.plugin import figure
from holecut.plugin.analyses import ANALYSES, Question, find
from holecut.plugin.common import lengths
from holecut.plugin.model.scenario import Fails, Item, Role, Scenario
from holecut.plugin.road_layer import RoadRequest
from holecut.tests.harness.toolbox import Log, column, run, scratch
from holecut.tests.plugin.processing.test_impacts import HOSPITAL, UTM, roads, wkt

STREETS = range(0, 3001, 300)


@pytest.fixture
def city():
    """A grid whose streets were cut off in the east. A bridge leads there, and one to a close."""
    lines = {f"Street {y}": [(x, y) for x in (*STREETS, 3100)] for y in STREETS}
    lines.update({f"Avenue {x}": [(x, y) for y in STREETS] for x in STREETS})
    lines["Street 1500"].pop()
    lines["Border Bridge"] = [(3000, 1500), (3020, 1500)]
    lines["Stub"] = [(3020, 1500), (3140, 1500)]
    lines["Hill Bridge"] = [(1200, 1200), (1350, 1300)]
    lines["Hill Close"] = [(1350, 1300), (1350, 1350)]
    rows = [[name, "yes" if "Bridge" in name else None] for name in lines]
    shapes = [wkt("LineString", line) for line in lines.values()]
    layer = scratch("LineString", UTM, shapes, "&field=name:string&field=bridge:string", rows)
    return {"INPUT": layer, "TARGET": "500600,5000600"}


def page_of(given, folder, **more):
    with mock.patch.object(figure, "export", wraps=figure.export) as export:
        run("impacts", given, FIGURE=str(folder / "a.png"), **more)
    return export.call_args[0][0]


def test_a_stub_that_is_counted_ranks_first_with_a_warning(city):
    log = Log()

    found = run("impacts", city, log, EDGE_APART=False)

    assert column(found["FAILURES"], "name") == ["Border Bridge", "Hill Bridge"]
    assert "stubs_at_edge" in log.warned


def test_a_stub_ranks_apart_and_the_map_has_what_the_first_cuts_off(city, tmp_path):
    page = page_of(city, tmp_path)

    assert page.lead.startswith("Losing Hill Bridge")
    assert [(row[1], row[-1]) for row in page.table().rows] == [
        *(("Hill Bridge", None), ("Border Bridge", "yes"))
    ]
    (lost,) = (it for it in page.panels[0].tables if it.name == "cut_off_by_worst")
    assert lost.extent().yMaximum() == pytest.approx(5_001_350, abs=0.1)
    assert lost.extent().xMaximum() == pytest.approx(501_350, abs=0.1)


def detours(page, heading):
    sheet = page.table()
    return max(row[sheet.headings.index(heading)] for row in sheet.rows)


def test_with_no_places_the_page_has_no_mean_over_all_roads(tmp_path):
    page = page_of({"INPUT": roads(), "TARGET": HOSPITAL}, tmp_path)

    assert "Way round (km)" in page.table().headings
    assert not any("Mean" in heading for heading in page.table().headings)


def test_people_s_detours_follow_the_project_s_units(tmp_path):
    people = scratch("Point", UTM, [wkt("Point", [(2000, 0)])], "&field=people:int", [[100]])
    page = page_of({"INPUT": roads(), "TARGET": HOSPITAL}, tmp_path, PLACES=people, WEIGHT="people")
    assert detours(page, "Detours, person-km") == pytest.approx(100, rel=2e-3)

    with mock.patch.object(lengths._shown, "is_imperial", True):
        assert detours(page, "Detours, person-miles") == pytest.approx(62.1, rel=2e-3)


def test_a_change_of_the_worst_loss_leaves_a_stub_out(city):
    roads = RoadRequest(city["INPUT"], Scenario().roads).prepare()
    target = Item.at(Role.TARGET, (500_600, 5_000_600))
    deck = Item(Role.PROTECTED, wkt("LineString", [(1200, 1200), (1350, 1300)]), "Hill Bridge")
    before, after = (
        find(Question(ANALYSES["impacts"], Scenario("", UTM, items, fails=Fails.STRUCTURES)), roads)
        for items in ((target,), (target, deck))
    )
    assert "Most cut off by one loss" in ANALYSES["impacts"].change(before, after)
