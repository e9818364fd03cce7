"""Each record of an inventory goes to the road that it carries, or is listed."""

import math

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsFields, QgsGeometry

from holecut.plugin.common import compat
from holecut.plugin.road_layer import Kind, match_inventory
from holecut.solver import Cancelled, QueryError, solve
from holecut.solver.internal import Progress
from holecut.tests.plugin.road_layer.drawings import codes, drawn, place, prepare, tagged, total

UTM = QgsCoordinateReferenceSystem("EPSG:32632")
MAIN = {"MTFCC": "S1400", "FULLNAME": "Main St NW"}
ELM = {"MTFCC": "S1400", "FULLNAME": "31st Ave"}
# As in TIGER, the road above shares a vertex with the road below.
OVERPASS = [([(-900, 0), (0, 0), (900, 0)], MAIN), ([(0, -900), (0, 0), (0, 900)], ELM)]


def record(wkt, **values):
    fields = QgsFields()
    for name, value in values.items():
        fields.append(compat.field(name, type(value)))
    feature = QgsFeature(fields)
    feature.setAttributes(list(values.values()))
    if wkt:
        geometry = QgsGeometry.fromWkt(wkt)
        geometry.translate(500_000, 5_000_000)
        feature.setGeometry(geometry)
    return feature


@pytest.fixture
def match(tmp_path):
    def run(lines, *records):
        roads = prepare(tagged(tmp_path, lines), profile=1)
        return roads, match_inventory(roads, records, UTM, "Bridges", Progress())

    return run


def ends_of(roads, bridge):
    return sorted(drawn(roads, bridge.ends))


@pytest.mark.parametrize(
    "values",
    [
        {"FACILITY_CARRIED_007": "'MAIN STREET  N.W.'", "FEATURES_DESC_006A": "'31ST AVENUE'"},
        {"FACILITY_CARRIED_007": "'US 9'", "FEATURES_DESC_006A": "'CSX RR &amp; 31 AVE'"},
        {"carries": "Main Street"},
        {"name": "Main Street Bridge"},
        {"name": "Route 9 over 31st Avenue"},
    ],
)
def test_a_point_goes_to_the_road_that_it_carries_though_the_other_is_nearer(match, values):
    roads, found = match(OVERPASS, record("Point(0 12)", length=40, **values))
    assert ends_of(roads, found.structures[0]) == [(-20, 0), (20, 0)]
    assert "doubtful_bridges" not in codes(found.notes)


def test_what_cannot_be_told_or_does_not_fit_is_warned_of(match):
    records = record("Point(0 1)", name="B 7"), record("Point(500 1)", carries="Oak Lane")
    notes = {note.code: note.values for note in match(OVERPASS, *records)[1].notes}
    assert notes["doubtful_bridges"]["names"] == ["B 7"]
    assert notes["bridges_on_other_roads"]["names"] == ["Oak Lane"]
    assert notes["usual_bridge_length"] == {"count": 2, "length": 30}


@pytest.mark.parametrize(
    ("values", "metres"),
    [
        ({"STRUCTURE_LEN_MT_049": 82.0, "DETOUR_KILOS_019": 16}, 82),
        ({"LENGTH_FT": 200}, 61),
        ({"Länge": "62,0"}, 62),
        ({"length": "1,200 ft"}, 366),
        ({"LENGTH_MI": 0.25}, 402),
        ({"length_mm": 82_000}, 82),
        ({"length": "0,125 km"}, 125),
        ({"length": -9999}, 30),
        ({"longitude": 9.0, "Shape_Length": 400.0}, 30),
    ],
)
def test_a_points_bridge_has_its_records_length(match, values, metres):
    (bridge,) = match(OVERPASS, record("Point(450 3)", **values))[1].structures
    assert (round(bridge.length), bridge.name) == (metres, "Main St NW bridge")


def test_a_long_bridge_whose_point_is_at_one_end_lies_over_the_river(match):
    streets = [([(x, -90), (x, 0), (x, 90)], ELM) for x in (-300, -200, -100, -10, 420)]
    avenue = [(x, 0) for x in (-900, -300, -200, -100, -10, 420, 900)]
    roads, found = match([(avenue, MAIN), *streets], record("Point(0 0)", length=400))
    (west, _), (east, _) = ends_of(roads, found.structures[0])
    assert -10 <= west <= 0 and east - west == 400


@pytest.mark.parametrize(("x", "ends"), [(890, (700, 900)), (-900, (-900, -700))])
def test_a_bridge_at_the_end_of_its_road_keeps_its_length(match, x, ends):
    roads, found = match(OVERPASS, record(f"Point({x} 0)", length=200))
    assert ends_of(roads, found.structures[0]) == [(end, 0) for end in ends]


def test_both_carriageways_close_and_approaches_stop_at_the_next_record(match):
    lines = [
        ([(-900, 0), (-890, y), (890, y), (900, 0)][::way], MAIN) for y, way in ((9, 1), (-9, -1))
    ]
    lines += [([(x, 0), (1.5 * x, 0)], MAIN) for x in (-900, 900)]
    points = "Point(0 9)", "Point(2 -9)", "Point(300 0)"
    roads, found = match(lines, *(record(point, length=50) for point in points))
    first, twin, further = found.structures
    assert [total(each.deck) for each in found.structures] == [100] * 3
    reach = [x for line in first.approaches for x, _ in drawn(roads, line)]
    assert (min(reach), max(reach)) == (-1350, 275)
    assert found.structures.at(place(roads, (310, -5)), 10) is further
    assert len({first.name, twin.name, further.name}) == 3
    ends = place(roads, (-1350, 0)), place(roads, (1350, 0))
    assert solve(roads.network.edited(closed=first.deck), *ends, 10, 20).min_cut == 0


def test_the_road_below_stays_open(match):
    roads, found = match(OVERPASS, record("Point(0 0)", carries="Main St"))
    closed = roads.network.edited(closed=found.structures[0].deck)
    for ends, cut in (([(-900, 0), (900, 0)], 0), ([(0, -900), (0, 900)], 1)):
        assert solve(closed, *(place(roads, end) for end in ends), 10, 20).min_cut == cut


def test_a_road_is_found_by_the_name_of_its_duplicate(match):
    again = (OVERPASS[0][0], {**MAIN, "FULLNAME": "Lincoln Hwy"})
    roads, found = match([*OVERPASS, again], record("Point(0 12)", carries="LINCOLN HIGHWAY"))
    assert ends_of(roads, found.structures[0]) == [(-15, 0), (15, 0)]


def test_a_marked_bridge_is_taken_whole_and_wins_over_the_road_below(match):
    lines = [
        ([(-200, 0), (300, 0)], {"highway": "primary", "bridge": "yes", "name": "Mill Bridge"}),
        ([(0, -900), (0, 900)], {"highway": "primary"}),
        ([(-900, 500), (900, 500)], {"highway": "primary", "tunnel": "yes"}),
    ]
    roads, found = match(lines, record("Point(0 15)", length=20), record("Point(700 500)"))
    bridge, tunnel = found.structures
    assert (bridge.name, ends_of(roads, bridge)) == ("Mill Bridge", [(-200, 0), (300, 0)])
    assert (tunnel.kind, found.notes) == (Kind.TUNNEL, ())


@pytest.mark.parametrize(
    "wkt",
    [
        "LineString(-60 4, 0 6, 60 4)",
        "MultiLineString((-60 4, 0 4), (60 4, 0 4))",
        "Polygon((-60 -5, 60 -5, 60 9, -60 9, -60 -5))",
    ],
)
def test_a_line_goes_to_the_road_that_it_runs_along(match, wkt):
    roads, found = match(OVERPASS, record(wkt))
    assert (ends_of(roads, found.structures[0]), found.notes) == ([(-60, 0), (60, 0)], ())


def test_a_line_takes_its_own_branch_of_a_fork(match):
    ramp = ([(0, 0), (400, 120)], {"MTFCC": "S1630"})
    roads, found = match([OVERPASS[0], ramp], record("LineString(-300 2, 0 2, 200 62)"))
    assert ends_of(roads, found.structures[0])[1] == pytest.approx((200, 60), abs=1)


def test_records_that_match_nothing_are_listed_with_their_distance(match):
    _, found = match(
        OVERPASS,
        record("Point(500 300)", name="Far"),
        record("Point(500 0)", name="Right"),
        record("", name="Nowhere"),
        record("Point(300 0)", name="Rail", carries="CSX Railroad", crosses="Main Street"),
        record("LineString(700 -40, 700 40)", name="Footbridge"),
    )
    assert [(each.record, each.name) for each in found.structures] == [(1, "Right")]
    assert [each[:2] for each in found.unmatched] == [
        *((0, "Far"), (2, "Nowhere"), (3, "Rail"), (4, "Footbridge"))
    ]
    distances = [each.distance for each in found.unmatched]
    assert distances == pytest.approx([300, math.inf, 0, 0], abs=0.5)
    assert (found.notes[0].code, found.notes[0].values["count"]) == ("unmatched_bridges", 4)


@pytest.mark.parametrize(
    ("shapes", "cause"),
    [
        (["Point(200900 0)", "Point(300000 0)"], "200 km from the roads.*another region"),
        (["Point(500 300)"], "carries any of these roads.*300 m"),
        ([], "no points or lines"),
        ([""], "no points or lines"),
    ],
)
def test_an_inventory_that_is_of_no_use(match, shapes, cause):
    with pytest.raises(QueryError, match=cause):
        match(OVERPASS, *map(record, shapes))


def test_cancel(tmp_path):
    def cancel(_):
        raise Cancelled

    roads = prepare(tagged(tmp_path, OVERPASS))
    with pytest.raises(Cancelled):
        match_inventory(roads, [record("Point(9 0)")], UTM, "Bridges", Progress(cancel))
