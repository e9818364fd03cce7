"""What the pages about bridges say: which bridge, what protecting it did, and what is in doubt."""

from dataclasses import replace

import pytest
from qgis.core import QgsExpression, QgsGeometry, QgsRectangle

from holecut.plugin.analyses import ANALYSES, Question, find
from holecut.plugin.analyses.core.comparison_figure import what_if_figure
from holecut.plugin.common.road_numbers import titled, titled_in_label
from holecut.plugin.layers import styles
from holecut.plugin.model.scenario import Fails, Item, Role, Scenario
from holecut.tests.harness.findings import codes
from holecut.tests.plugin.road_layer.drawings import prepare, tagged

STREET = {"highway": "residential"}
BRIDGE = {"highway": "primary", "bridge": "yes"}


def quay(y, name):
    return [(-1500, y), (0, y), (1500, y)], {**STREET, "name": name}


def crossing(x, name, **tags):
    return [(x, 0), (x, 2000)], {**BRIDGE, "name": name, **tags}


QUAYS = [quay(0, "South Quay"), quay(2000, "North Quay")]


def ask(roads, *added, analysis="solve", ends=((0, 0), (0, 2000)), **changes):
    roles = Role.SOURCE, Role.TARGET
    items = (Item.at(role, (500_000 + x, 5_000_000 + y)) for role, (x, y) in zip(roles, ends))
    plain = Scenario("", roads.crs.authid(), (*items, *added))
    scenario = replace(plain, **{"hole_radius": 100, "protection_radius": 1800, **changes})
    return find(Question(ANALYSES[analysis], scenario), roads)


def protecting(roads, name):
    (bridge,) = (each for each in roads.structures if each.name == name)
    return Item.of(Role.PROTECTED, bridge.geometry(roads.plane), name)


def page_table(finding):
    table = finding.figure().table()
    return list(table.headings), table.texts()


def legend(table):
    return [rule.label for rule in table.style.symbology(table, False).rules]


@pytest.fixture
def two_bridges(tmp_path):
    lines = [*QUAYS, crossing(-1500, "Mill Lane"), crossing(1500, "High Street")]
    return prepare(tagged(tmp_path, lines), profile=1)


def test_a_disaster_s_row_and_label_say_whether_it_destroys_a_bridge(tmp_path):
    ford = crossing(1500, "Ford Lane", bridge="no")
    roads = prepare(tagged(tmp_path, [*QUAYS, crossing(-1500, "Mill Lane"), ford]), profile=1)
    found = ask(roads, protection_radius=1600)
    headings, rows = page_table(found)
    assert headings == ["Disaster", "Cuts"]
    assert sorted(row[1] for row in rows) == ["Mill Lane bridge", "Streets: Ford Lane"]
    assert sorted(found.table("holes").column("roads")) == ["Ford Lane", "Mill Lane bridge"]
    assert legend(found.table("protection"))[0] == "No disaster centred here"


def test_the_headline_says_what_protecting_a_bridge_changed(tmp_path):
    neck = [(0, -900), (0, 0)], {**BRIDGE, "name": "Neck Bridge", "layer": "1"}
    lines = [*QUAYS, crossing(-1500, "Mill Lane"), crossing(1500, "High Street"), neck]
    roads = prepare(tagged(tmp_path, lines), profile=1)

    def headline(name, source):
        asked = {"ends": (source, (0, 2000)), "fails": Fails.STRUCTURES}
        after = ask(roads, protecting(roads, name), **asked)
        return what_if_figure(ask(roads, **asked), after).lead

    assert headline("Neck Bridge", (0, -900)) == (
        "With Neck Bridge protected, it takes 2 bridge or tunnel failures instead of 1 to cut the "
        "target off."
    )
    assert headline("Mill Lane bridge", (0, -900)) == (
        "With Mill Lane bridge protected, nothing is gained: 1 bridge or tunnel failure can still "
        "cut the target off."
    )
    assert headline("Mill Lane bridge", (-700, 0)) == (
        "With Mill Lane bridge protected, no bridge or tunnel failures can cut the target off; "
        "before, 2 could."
    )


def test_with_no_cut_the_map_shows_the_bridges_and_the_protected_one_on_top(two_bridges):
    found = ask(two_bridges, protecting(two_bridges, "Mill Lane bridge"), fails=Fails.STRUCTURES)
    drawn = {table.style: table for table in found.figure().panels[0].tables}
    assert legend(drawn[styles.FALLIBLE]) == ["Bridge or tunnel"] and styles.BRIDGES not in drawn
    assert page_table(found) == (["Route", "Length (km)"], [["1", "5"]])
    assert styles.PROTECTED_LINES.depth < styles.FALLIBLE.depth < styles.PATHS.depth
    assert styles.PROTECTED_LINES.symbology(drawn[styles.PROTECTED_LINES], False).labels.displayAll


def test_the_ranking_s_page_says_what_was_needed_before_and_has_no_idle_column(two_bridges):
    found = ask(two_bridges, analysis="impacts", fails=Fails.STRUCTURES)
    assert "bridge, 1 bridge or tunnel failure instead of 2 could cut" in found.sentence
    assert "Mill Lane bridge" in found.sentence and "High Street bridge" in found.sentence
    headings, rows = page_table(found)
    assert headings[:4] == [
        "On map",
        "Bridge or tunnel",
        "Failures needed without it",
        "Way round (km)",
    ]
    assert [row[2:4] for row in rows] == [["1", "8"]] * 2
    assert "mean" not in found.figure().caption()
    assert legend(found.table("failures")) == ["Its loss weakens the link"]
    assert found.table("failures").column("legend") == ["If lost: only 1 needed"] * 2
    assert "Road cut off (km)" in set(found.sheet().headings).difference(headings)


@pytest.mark.parametrize("analysis", ["solve", "impacts"])
@pytest.mark.parametrize("is_simplified", [False, True])
def test_a_long_edge_of_osmnx_may_be_a_bridge_only_in_part(tmp_path, analysis, is_simplified):
    lines = [*QUAYS, crossing(-1500, "Mill Lane")]
    if is_simplified:
        lines = [
            (line, {**tags, "osmid": "7", "u": str(2 * row), "v": str(2 * row + 1)})
            for row, (line, tags) in enumerate(lines)
        ]
    roads = prepare(tagged(tmp_path, lines), profile=1)
    found = ask(roads, analysis=analysis, fails=Fails.STRUCTURES)
    assert ("partly_marked" in codes(found.notes)) == is_simplified
    if is_simplified:
        assert not any(ask(roads, protection_radius=900).result.bridges)


@pytest.mark.parametrize(("kind", "is_warned"), [("trunk", True), ("residential", False)])
def test_an_end_on_a_clipped_stub_is_warned_of_but_not_a_lone_lane(tmp_path, kind, is_warned):
    steps = range(0, 3001, 250)
    grid = [([(x, y) for y in steps], STREET) for x in steps]
    grid += [([(x, y) for x in steps], STREET) for y in steps]
    stub = [(-2000, 1500), (-1000, 1500), (0, 1500)], {"highway": kind, "bridge": "yes"}
    roads = prepare(tagged(tmp_path, [*grid, stub]), profile=1)
    for analysis in ("solve", "impacts"):
        ends = (-2000, 1500), (1500, 1500)
        found = ask(roads, analysis=analysis, ends=ends, protection_radius=400)
        assert ("at_edge" in codes(found.warnings)) == is_warned
    inland = ask(roads, ends=((500, 1500), (2500, 1500)), protection_radius=400)
    assert "at_edge" not in codes(inland.notes)


@pytest.mark.parametrize(("lane", "column"), [(4, "detour_km"), (400, "cut_off")])
def test_a_bridge_to_a_short_lane_does_not_lead_the_ranking(tmp_path, lane, column):
    lines = [*QUAYS, crossing(-1500, "Mill Lane"), crossing(1500, "High Street")]
    lines += [([(0, 0), (0, -20)], BRIDGE), ([(0, -20), (0, -20 - lane)], STREET)]
    roads = prepare(tagged(tmp_path, lines), profile=1)
    target = Item.at(Role.TARGET, (499_000, 5_002_000))
    scenario = Scenario("", roads.crs.authid(), (target,))
    found = find(Question(ANALYSES["impacts"], scenario), roads)
    assert found.result.ranked_by == column
    headings, rows = page_table(found)
    first = {"detour_km": ("Detours, % of worst", "100"), "cut_off": ("Road cut off (km)", "0.4")}
    assert (headings[2], rows[0][2]) == first[column]
    assert not any("Mean" in line for line in legend(found.table("failures")))


def test_a_protected_bridge_has_no_rank_on_the_page(two_bridges):
    found = ask(two_bridges, protecting(two_bridges, "Mill Lane bridge"), analysis="impacts")
    assert [row[:2] for row in page_table(found)[1]] == [
        ["1", "High Street bridge"],
        ["–", "Mill Lane bridge (protected)"],
    ]
    assert found.figure().subtitle == "Of the 2 that the data marks. Protected: Mill Lane bridge."
    assert found.table("failures").column("rank") == [1, 2]


@pytest.mark.parametrize(("idle", "listed"), [(1, 3), (6, 2)])
def test_the_page_lists_just_the_bridges_that_its_map_numbers(tmp_path, idle, listed):
    lines = [*QUAYS, crossing(-1500, "Mill Lane"), crossing(1500, "High Street")]
    lines += [([(0, 0), (100 * at - 350, -300)], STREET) for at in range(idle)]
    lines += [([(100 * at - 350, -300), (100 * at - 350, -400)], BRIDGE) for at in range(idle)]
    found = ask(
        prepare(tagged(tmp_path, lines), profile=1), analysis="impacts", fails=Fails.STRUCTURES
    )
    table = found.table("failures")
    drawn = table.style.symbology(table, False)
    assert len(table.rows) == 2 + idle
    assert found.figure().most_rows == drawn.badged == sum(table.style.frames(table)) == listed
    assert f'"rank" <= {listed},' in drawn.labels.fieldName
    assert legend(table) == ["Its loss weakens the link", "Others"]


def test_a_road_that_falls_with_a_bridge_is_named(tmp_path):
    highway = [(-1450, 0), (-1450, 2000)], {"highway": "trunk", "name": "North Highway"}
    quays = [([(-1500, y), (-1450, y), (0, y)], STREET) for y in (0, 2000)]
    roads = prepare(tagged(tmp_path, [*quays, crossing(-1500, "170"), highway]), profile=1)
    found = ask(roads, protection_radius=1600)
    assert page_table(found)[1] == [["1", "Road 170 bridge; also North Highway"]]
    ranked = ask(roads, analysis="impacts", ends=())
    assert ranked.sentence.startswith("Road 170 bridge has")
    assert page_table(ranked)[1][0][1] == "Road 170 bridge"
    assert ranked.table("failures").column("name") == ["170 bridge"]


@pytest.mark.parametrize(
    ("name", "is_number"),
    [
        *(("170 bridge", True), ("7;15 tunnel near Mill Lane", True), ("12a bridge", True)),
        *(("A 7 bridge", False), ("5th Street bridge", False), ("21 de Mayo bridge", False)),
    ],
)
def test_a_number_alone_is_called_a_road_in_words_and_on_the_map(name, is_number):
    label = QgsExpression(titled_in_label(QgsExpression.quotedString(name))).evaluate()
    assert label == titled(name) == (f"Road {name}" if is_number else name)


def test_with_no_ends_a_bridge_on_a_clipped_stub_does_not_lead(tmp_path):
    steps = range(0, 3001, 250)
    grid = [([(x, y) for y in steps], STREET) for x in steps]
    grid += [([(x, y) for x in steps], STREET) for y in steps]
    stub = [(-2000, 1500), (-1000, 1500), (0, 1500)], {**BRIDGE, "name": "Border Bridge"}
    inland = [(1000, 1000), (1250, 1250)], {**BRIDGE, "name": "Town Bridge"}
    other = [(3000, 1500), (5000, 1500)], {"highway": "primary"}
    roads = prepare(tagged(tmp_path, [*grid, stub, inland, other]), profile=1)

    impacts, scenario = ANALYSES["impacts"], Scenario("", roads.crs.authid())
    new = find(Question(impacts, scenario, impacts.proposed(scenario)), roads)
    assert (
        new.sentence == "Away from the data's edge, Town Bridge has the longest way round: 500 m."
    )
    assert page_table(new)[1] == [
        ["1", "Town Bridge", "0.5", ""],
        ["2", "Border Bridge", "no way", "yes"],
    ]

    for west, east in ((1100, 1900), (-3000, 6000)):  # the middle of the town, and all of it
        box = QgsRectangle(500_000 + west, 5_000_000 + west, 500_000 + east, 5_000_000 + east)
        shut = scenario.adding(Item.of(Role.CLOSED, QgsGeometry.fromRect(box), "Works"))
        found = find(Question(impacts, shut, impacts.proposed(shut)), roads)
        assert list(found.result.at_edge) == (["Border Bridge"] if west > 0 else [])

    scripted = ask(roads, analysis="impacts", ends=())
    assert scripted.table("failures").column("name") == ["Border Bridge", "Town Bridge"]
    assert "stubs_at_edge" in codes(scripted.warnings)


def test_a_legend_names_the_one_protected_bridge(two_bridges):
    found = ask(two_bridges, protecting(two_bridges, "Mill Lane bridge"))
    table = found.table(styles.PROTECTED_LINES.key)
    (rule,) = table.style.symbology(table, False).rules
    assert rule.printed == "Protected: Mill Lane bridge"
