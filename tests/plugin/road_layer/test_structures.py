"""Bridges and tunnels as wholes, their approaches, and the stretch of road at a point."""

import numpy as np
import pytest
from qgis.core import QgsCoordinateReferenceSystem

from holecut.plugin.road_layer import Kind, Structure, road_at, spoken, stretch_at
from holecut.plugin.road_layer.segment_index import SegmentIndex
from holecut.solver.internal import foot
from holecut.tests.plugin.road_layer.drawings import drawn, length_of, place, prepare, tagged, total

ROAD = {"highway": "primary", "name": "Ring"}
BRIDGE = {**ROAD, "bridge": "yes"}


def cross_street(x):
    return [(x, -500), (x, 0), (x, 500)], {"highway": "residential", "name": f"Street {x}"}


def test_a_divided_bridge_and_its_approaches_up_to_where_the_roads_part(tmp_path):
    lines = [([(-2000, 0), (-900, 0), (-300, 0)], ROAD), ([(500, 0), (700, 0), (2000, 0)], ROAD)]
    for y in (-10, 10):
        lines += [([(-300, 0), (-290, y), (0, y)], ROAD), ([(0, y), (90, y), (200, y)], BRIDGE)]
        lines += [([(200, y), (490, y), (500, 0)][::-1], ROAD)]
    roads = prepare(tagged(tmp_path, [*lines, cross_street(-900), cross_street(700)]), profile=1)
    (bridge,) = roads.structures
    assert (bridge.name, bridge.kind, round(bridge.length)) == ("Ring bridge", Kind.BRIDGE, 200)
    assert (len(bridge.deck), total(bridge.deck)) == (2, 400)
    assert total(bridge.approaches) == pytest.approx(600 + 200 + 4 * (290 + 14.14), abs=2)
    (west, side), (east, same_side) = sorted(drawn(roads, bridge.ends))
    assert (west, east, side) == (0, 200, same_side)
    box = bridge.geometry(roads.plane, with_approaches=True).boundingBox()
    assert (round(box.xMinimum()), round(box.xMaximum())) == (499_100, 500_700)
    degrees = bridge.geometry(roads.plane, QgsCoordinateReferenceSystem("EPSG:4326"))
    assert degrees.boundingBox().xMinimum() == pytest.approx(9)


def test_approaches_stop_at_the_next_bridge_and_take_no_side_road(tmp_path):
    lines = [
        ([(-100, 0), (0, 0)], ROAD),
        ([(0, 0), (50, 0), (100, 0)], BRIDGE),
        ([(50, 0), (50, 700)], {"highway": "service"}),
        ([(100, 0), (400, 0)], ROAD),
        ([(400, 0), (450, 0)], {**ROAD, "tunnel": "yes"}),
        ([(450, 0), (1450, 0)], ROAD),
    ]
    bridge, tunnel = prepare(tagged(tmp_path, lines), profile=1).structures
    assert (total(bridge.approaches), total(tunnel.approaches)) == (400, 1301)
    assert tunnel.kind is Kind.TUNNEL


@pytest.mark.parametrize(
    ("first", "second", "apart", "is_one"),
    [
        ({"highway": "motorway"}, {"highway": "motorway"}, 45, True),
        ({"highway": "motorway"}, {"highway": "motorway"}, 60, False),
        ({"highway": "motorway_link"}, {"highway": "motorway_link"}, 45, False),
        (ROAD, {**ROAD, "name": "Gen. Ring"}, 45, True),
        ({**ROAD, "name": "Ring NE"}, {**ROAD, "name": "Ring SE"}, 45, True),
        (ROAD, {**ROAD, "name": None}, 45, True),
        (ROAD, {**ROAD, "name": "Quay"}, 12, False),
        ({"highway": "service"}, {"highway": "service"}, 45, False),
    ],
)
def test_bridges_and_stretches_agree_on_what_is_a_divided_road(
    tmp_path, first, second, apart, is_one
):
    lines = [
        ([(x, y), (x + 200, y)], {**tags, "bridge": "yes" if x else None})
        for x in (0, 5000)
        for y, tags in ((0, first), (apart, second))
    ]
    roads, length = prepare(tagged(tmp_path, lines), profile=1), 400 if is_one else 200
    assert total(stretch_at(roads, place(roads, (100, 1)), 10).deck) == length
    assert total(roads.structures.at(place(roads, (5100, 1)), 10).deck) == length


def test_short_twin_bridges_that_are_staggered_and_named_apart_are_one(tmp_path):
    motorway = {"highway": "motorway", "bridge": "yes"}
    lines = [
        ([(0, 0), (15, 0)], {**motorway, "name": "Elm Bridge East"}),
        ([(20, 45), (35, 45)], {**motorway, "name": "Elm Bridge West"}),
    ]
    (bridge,) = prepare(tagged(tmp_path, lines), profile=1).structures
    assert total(bridge.deck) == 30


def test_no_end_lies_between_two_spans(tmp_path):
    lines = [
        ([(-100, 0), (0, 0)], ROAD),
        ([(0, 0), (200, 0)], BRIDGE),
        ([(200, 0), (215, 0)], ROAD),
        ([(215, 0), (250, 0)], BRIDGE),
        ([(250, 0), (400, 0)], ROAD),
    ]
    roads = prepare(tagged(tmp_path, lines), profile=1)
    bridge = Structure(roads.graph, np.flatnonzero(roads.on_structure), Kind.BRIDGE, "Both")
    assert sorted(drawn(roads, bridge.ends)) == [(0, 0), (250, 0)]


def test_a_stretch_runs_from_junction_to_junction_over_the_ends_of_lines(tmp_path):
    lines = [([(x, 0), (x + 100, 0)], ROAD) for x in range(-300, 900, 100)]
    roads = prepare(tagged(tmp_path, [*lines, cross_street(0), cross_street(400)]), profile=1)
    stretch = stretch_at(roads, place(roads, (150, 8)), 10)
    assert (stretch.name, stretch.kind, stretch.approaches) == ("Ring", Kind.ROAD, ())
    assert sorted(drawn(roads, stretch.ends)) == [(0, 0), (400, 0)]
    assert stretch_at(roads, place(roads, (150, 12)), 10) is None
    assert not roads.structures and roads.structures.at(place(roads, (150, 0)), 10) is None
    assert np.array_equal(road_at(roads, place(roads, (150, 8)), 10)[1], stretch.edges)


def test_a_ring_and_names_that_repeat(tmp_path):
    ring = [(0, 0), (90, 0), (90, 90), (0, 90), (0, 0)]
    names = ["Old Bridge", "Old Bridge", "Old Bridge (2)"]
    lines = [
        ([(x + 900 * n, y) for x, y in ring], {**BRIDGE, "name": name})
        for n, name in enumerate(names)
    ]
    structures = prepare(tagged(tmp_path, lines), profile=1).structures
    assert len({each.name for each in structures}) == 3
    assert [(total(each.deck), each.length > 0) for each in structures] == [(360, True)] * 3


def test_bridges_are_wholes_and_lead_the_names(tmp_path):
    bridge = {"highway": "primary", "bridge": "yes"}
    lines = [
        ([(-900, 0), (900, 0)], {"highway": "residential", "name": "Quay"}),
        ([(-900, 400), (600, 400), (900, 400)], {"highway": "trunk", "ref": "B 9"}),
        ([(0, 0), (0, 200)], {**bridge, "name": "High Street", "bridge:name": "Rialto"}),
        ([(0, 200), (0, 400)], bridge),
        ([(20, 400), (20, 0)], bridge),
        ([(45, 0), (45, 400)], {**bridge, "highway": "service", "name": "Old Bridge"}),
        ([(-99, 100), (99, 100)], {**bridge, "name": "['Ring', 'Loop']"}),
        ([(600, 0), (600, 400)], {"highway": "tertiary", "tunnel": "yes", "name": "nan"}),
    ]
    roads = prepare(tagged(tmp_path, lines), profile=1)
    assert [(each.name, round(length_of(roads, each.edges))) for each in roads.structures] == [
        ("Rialto", 800),
        ("Ring / Loop bridge", 198),
        ("Tunnel off B 9", 400),
        ("Old Bridge", 400),
    ]
    assert roads.structures.at(place(roads, (15, 300)), 30).name == "Rialto"
    assert roads.structures.at(place(roads, (300, 0)), 30) is None
    names = roads.names_of(range(len(roads.rank) + 2))
    assert names == ["Rialto", "Old Bridge", "Ring / Loop", "B 9", "Quay"]
    assert round(length_of(roads, roads.rank == 4)) == 1800


def test_a_bridge_s_name_does_not_run_on_along_an_elevated_road(tmp_path):
    raised = {"highway": "trunk", "bridge": "yes"}
    spans = [([(x, 0), (x + 300, 0)], raised) for x in (300, 600, 900)]
    lines = [([(0, 0), (300, 0)], {**raised, "name": "Mill Bridge"}), *spans]
    roads = prepare(tagged(tmp_path, lines), profile=1)
    lengths = {each.name: round(length_of(roads, each.edges)) for each in roads.structures}
    assert lengths == {"Mill Bridge": 600, "Approach to Mill Bridge": 600}
    protected = [each.geometry(roads.plane, with_approaches=True) for each in roads.structures]
    assert [round(lines.length()) for lines in protected] == [1200, 600]
    inland = roads.network.snap(place(roads, (1000, 0))).edge
    assert roads.names_of([inland]) == ["Approach to Mill Bridge"]


def test_the_index_finds_what_a_plain_search_does_by_scan_and_by_tree():
    random = np.random.default_rng(1)
    start = random.uniform(0, 3000, (300, 2))
    end = start + random.normal(0, 1, (300, 2)) * random.choice([5, 900], (300, 1))
    index = SegmentIndex(start, end)
    points = random.uniform(-500, 3500, (80, 2))
    distances = [foot(point[None], start, end)[1] for point in points]
    for point, each in zip(points, distances):
        assert index.near(point, 90)[0].tolist() == each.argsort()[: np.sum(each <= 90)].tolist()
    assert list(map(index.distance, points)) == pytest.approx(np.min(distances, axis=1))


def test_namesakes_are_told_apart_by_what_they_cross_or_are_near(tmp_path):
    def span(x, y=0, tags=BRIDGE):
        return [(x - 30, y), (x + 30, y)], tags

    def street(x, y, name, **tags):
        return [(x, y - 50), (x, y + 50)], {"highway": "residential", "name": name, **tags}

    river = {"waterway": "river", "name": "Aare"}
    lines = [span(x) for x in (0, 5000, 10_000, 14_800, 15_200, 25_000, 30_000)]
    lines += [
        ([(0, -900), (5, 900)], river),
        street(10, 0, "Towpath"),
        street(5000, 0, "Mill Lane"),
    ]
    lines += [street(10_100, 0, "Church Road"), street(15_000, 0, "Market Street")]
    lines += [span(10_100, 1500, {"highway": "service", "bridge": "yes"})]
    roads = prepare(tagged(tmp_path, lines), profile=1)
    assert {each.name for each in roads.structures} == {
        "Ring bridge over Aare",
        "Ring bridge over Mill Lane",
        "Ring bridge near Church Road",
        "Ring bridge west of Market Street",
        "Ring bridge east of Market Street",
        "Ring bridge (west)",
        "Ring bridge (east)",
        "Bridge north of Church Road",
    }
    assert spoken("Bridge north of Church Road") == "the bridge north of Church Road"
    assert spoken("Bridge Street bridge") == "Bridge Street bridge"
