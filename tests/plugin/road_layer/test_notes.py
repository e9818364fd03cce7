"""Suspicious clicks and answers of 0 are explained, and the offered settings work."""

import pytest

from holecut.plugin.road_layer import Junctions, check, snap_warnings, why_no_route
from holecut.plugin.road_layer.fixes import risk_of_tolerance
from holecut.solver.internal import Progress
from holecut.tests.harness import toolbox
from holecut.tests.plugin.road_layer.drawings import (
    LADDER,
    fixed,
    local_crs,
    prepare,
    scratch,
    shape_of,
    tagged,
)

ROAD = "LINESTRING (-500 0, 0 0, 500 0)"


def clicks(roads, *points):
    return [tuple(point) for point in roads.plane.to_plane(points, local_crs())]


def test_far_snaps_and_islands_are_pointed_out_with_the_distance():
    roads = prepare(scratch({**LADDER, "yard": "LINESTRING (0 -40, 80 -40)"}))
    near, in_yard, far = clicks(roads, (10, 620), (10, -45), (0, 2100))
    assert not snap_warnings(roads, near, 100, True)
    profile, island = snap_warnings(roads, in_yard, 100, True)
    assert (profile.code, profile.fix.settings) == ("snapped_off_street", {"profile": 1})
    assert island.code == "on_island"
    assert [round(island.values[key]) for key in ("length", "distance")] == [80, 40]
    (note,) = snap_warnings(roads, far, 100, False)
    assert (note.code, round(note.values["distance"])) == ("far_snap", 1500)


@pytest.mark.parametrize(
    ("other", "settings", "fix"),
    [
        ("LINESTRING (9 0.3, 0 500)", {}, {"tolerance": 0.5}),
        ("LINESTRING (9 7, 0 500)", {}, {"tolerance": 10}),
        ("LINESTRING (9 0.0004, 0 500)", {"tolerance": 0}, {"tolerance": 0.001}),
        ("LINESTRING (90 -99, 0 500)", {}, {"junctions": Junctions.CROSSINGS}),
        (
            "LINESTRING (0 -99, 0 0, 0 500)",
            {"junctions": Junctions.ENDS},
            {"junctions": Junctions.VERTICES},
        ),
        (
            "LINESTRING (0 -99, 0 0, 0 500)",
            {"level_expression": "$id"},
            {"level_expression": ""},
        ),
    ],
)
def test_an_answer_of_0_comes_with_the_setting_that_fixes_it(other, settings, fix):
    layer = scratch({"road": ROAD, "other": other})
    roads = prepare(layer, **settings)
    advice = why_no_route(roads, *clicks(roads, (-500, 0), (0, 500)), Progress())
    assert advice.fix.settings == fix
    assert shape_of(fixed(layer, roads, advice))[0] == 1


def test_roads_that_are_really_apart():
    layer = scratch()
    roads = prepare(layer, expression="length(name) = 5")
    advice = why_no_route(roads, *clicks(roads, (0, 0), (0, 600)), Progress())
    assert advice.code == "separate_pieces" and round(advice.values["gap"]) == 600
    assert advice.fix.settings == {"expression": ""}
    layer.setSubsetString("length(name) = 5")
    advice = why_no_route(prepare(layer), *clicks(roads, (0, 0), (0, 600)), Progress())
    assert round(advice.values["gap"]) == 600


@pytest.mark.parametrize(
    ("others", "gap"),
    [
        (["LINESTRING (250 70, 250 500)"], 70),  # to the middle of a segment
        (["LINESTRING (530 0, 900 0)", "LINESTRING (900 45, 250 500)"], 45),
        (["LINESTRING (-500 -21, -500 -900)", "LINESTRING (0 3000, 9000 3000)"], 3000),
    ],
)
def test_a_gap_is_named_however_wide(others, gap):
    layer = scratch(dict(zip("abc", [ROAD, *others])))
    roads = prepare(layer)
    advice = why_no_route(
        roads, *clicks(roads, (-400, 0), (250, 3000 if gap == 3000 else 500)), Progress()
    )
    assert round(advice.values["gap"]) == gap and risk_of_tolerance() in advice.text
    assert shape_of(fixed(layer, roads, advice))[0] == 1


@pytest.mark.parametrize(
    ("link", "expression", "fix"),
    [
        ("steps", "", {"profile": 2}),
        ("proposed", "", {"profile": 0}),
        ("road", "rank <> 0", {"expression": ""}),
    ],
)
def test_what_was_left_out_comes_before_a_tolerance(tmp_path, link, expression, fix):
    road = {"highway": "primary", "rank": 1}
    lines = [([(0, 0), (90, 0)], road), ([(90, 0), (95, 0)], {"highway": link})]
    layer = tagged(tmp_path, [*lines, ([(95, 0), (200, 0)], road)])
    roads = prepare(layer, profile=1, expression=expression)
    advice = why_no_route(
        roads, *roads.plane.to_plane([(500_000, 5e6), (500_200, 5e6)]), Progress()
    )
    assert advice.fix.settings == fix


def test_check_shows_what_misleads_and_its_advice_fixes_it():
    assert not check(prepare(scratch()), Progress()).advice
    layer = scratch(
        {
            "road": ROAD,
            "short": "LINESTRING (90 0.4, 90 200)",
            "over": "LINESTRING (-90 -50, -90 50)",
        }
    )
    found = check(prepare(layer), Progress())
    assert [round(lines.length()) for lines, _ in found.pieces] == [1000, 200, 100]
    assert [gap for _, (gap,) in found.near_misses] == pytest.approx([0.4], abs=1e-4)
    assert [tuple(round(v) for v in point.asPoint()) for point, _ in found.crossings] == [(-90, 0)]
    by_gap, by_crossing = (advice.fix.settings for advice in found.advice)
    mended = check(prepare(layer, **by_gap, **by_crossing), Progress())
    assert (len(mended.pieces), mended.near_misses, mended.crossings) == (1, [], [])


def test_one_offer_of_a_tolerance_does_not_lead_to_a_wider_one():
    road = "LINESTRING (-500 0, 50 0, 100 0, 500 0)"
    gaps = {0: 4, 75: 8, 200: 17}
    stubs = {f"stub {x}": f"LINESTRING ({x} {gap}, {x} 200)" for x, gap in gaps.items()}
    layer = scratch({"road": road, **stubs})
    (advice,) = check(prepare(layer), Progress()).advice
    assert advice.fix.settings == {"tolerance": 5} and risk_of_tolerance() in advice.text
    mended = check(prepare(layer, **advice.fix.settings), Progress())
    assert (len(mended.pieces), mended.near_misses, mended.advice) == (3, [], [])


@pytest.mark.parametrize(
    ("fields", "ground", "above"),
    [
        ("layer:string&field=bridge:string", [None, None], ["1;2", "yes"]),
        ("layer:int&field=Tunnel:string", [0, "F"], [0, "T"]),
        ("layer:string&field=bridge:boolean", [None, False], ["2", False]),
    ],
)
def test_check_offers_the_layers_own_bridges_before_joining_them(fields, ground, above):
    lines = ["LineString(5e5 5e6, 500200 5e6)", "LineString(500100 4999900, 500100 5000100)"]
    layer = toolbox.scratch("LineString", "EPSG:32630", lines, f"&field={fields}", [ground, above])
    (advice,) = check(prepare(layer), Progress()).advice
    assert advice.fix.settings == {"profile": 1}
    mended = check(prepare(layer, **advice.fix.settings), Progress())
    assert (len(mended.pieces), mended.crossings) == (2, [])
