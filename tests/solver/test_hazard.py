"""Holes that keep to hazard zones."""

import math

import numpy as np
import pytest
from shapely.geometry import GeometryCollection, LineString, Point, Polygon, box, mapping
from shapely.ops import unary_union

from holecut.solver import (
    LimitError,
    Network,
    QueryError,
    internal,
    solve,
    solve_many,
    suggest,
    sweep,
    weak_zones,
)
from holecut.solver.base.geometry import to_points
from holecut.solver.base.polygons import contains
from holecut.solver.model import protection as reading
from holecut.solver.model.shapes import square

from .brute import Brute
from .cases import planar
from .river import town

RIVER = box(1050, 0, 1350, 1000)
ONE_BRIDGE = town(bridges=(500,), hole_radius=30)


def feature(shape):
    return {"type": "Feature", "properties": {}, "geometry": shape and mapping(shape)}


@pytest.mark.parametrize("seed", range(12))
def test_the_cut_is_that_of_brute_force(seed):
    case, random = planar(seed, 14), np.random.default_rng(seed)
    zones = [Polygon(corners) for corners in random.uniform(0, 100, (9, 3, 2))]
    solution = case.solve(hazard=zones)
    assert solution.proven

    class InZones(Brute):
        def _allowed(self, centres, slack):
            inside = contains(unary_union(zones).buffer(slack), to_points(centres))
            return inside & super()._allowed(centres, slack)

    assert InZones(case, 0.8, 0.57).min_cut() <= solution.min_cut <= InZones(case, 0.8).min_cut()
    assert all(unary_union(zones).distance(Point(hole)) < 1e-9 for hole in solution.holes)


@pytest.mark.parametrize("shape", [None, square(20)])
def test_a_bridge_out_of_reach_of_the_zones_is_safe_and_the_zones_are_why(shape):
    case = town(hole_radius=30).but(shape=shape)
    assert case.solve(hazard=RIVER).min_cut == 2
    solution = case.solve(hazard=box(1050, 0, 1350, 700))
    assert solution.min_cut == math.inf
    assert [1000, 800] in solution.paths[0].tolist()
    assert internal.safe_by_hazard(solution)


def test_the_zones_are_not_why_if_protection_is_enough_or_the_route_can_be_cut():
    covered = ONE_BRIDGE.but(protected=[(1200, 500, 700)])
    assert covered.solve(hazard=RIVER).min_cut == math.inf
    assert not internal.safe_by_hazard(covered.solve(hazard=RIVER))
    assert not internal.safe_by_hazard(covered.solve())
    assert not internal.safe_by_hazard(ONE_BRIDGE.solve(hazard=RIVER))


def test_a_zone_that_is_protected_whole_leaves_no_rim():
    assert ONE_BRIDGE.but(protected=[RIVER]).solve(hazard=RIVER).min_cut == math.inf


def test_a_corner_exactly_one_radius_from_the_road_reaches_it():
    for gap, cut in ((30, 1), (30.001, math.inf)):
        spike = Polygon([(1200, 500 + gap), (1210, 700), (1190, 700)])
        assert ONE_BRIDGE.solve(hazard=spike).min_cut == cut


@pytest.mark.parametrize(
    ("ring", "cut"),
    [
        ([(1100, 400), (1300, 900), (1100, 900), (1300, 400)], 1),  # either half of a bow tie
        ([(1100, 600), (1300, 100), (1100, 100), (1300, 600)], 1),
        ([(1100, 400), (1300, 400), (1300, 600), (1100, 600)] * 2, 1),  # wound twice
    ],
)
def test_all_of_an_invalid_polygon_is_hazard(ring, cut):
    for turned in (ring, ring[::-1]):
        assert ONE_BRIDGE.solve(hazard=Polygon(turned)).min_cut == cut


def test_an_island_that_touches_its_own_outline_stays_free():
    outer = [(-200, -200), (2600, -200), (2600, 1200), (-200, 1200), (-200, -200)]
    island = [(-100, 1100), (2500, 1100), (2500, -100)]
    assert ONE_BRIDGE.solve(hazard=Polygon(outer + island)).min_cut == math.inf


def test_every_form_of_map_is_read():
    halves = [box(1050, 0, 1200, 1000), box(1200, 0, 1350, 1000), box(1100, 9, 1300, 99)]
    features = [*map(feature, halves), feature(None)]
    for hazard in (
        iter(halves),
        features,
        {"type": "FeatureCollection", "features": features},
        GeometryCollection([*halves, LineString([(0, 0), (1, 1)])]),
    ):
        assert town(hole_radius=30).solve(hazard=hazard).min_cut == 2


def test_a_map_that_is_changed_in_place_is_read_again():
    case, zone = ONE_BRIDGE, feature(RIVER)
    arguments = case.arguments
    assert (
        solve_many(arguments[0], case.ends[0], case.ends[1:], 30, 500, hazard=zone)[0].min_cut == 1
    )
    zone["geometry"] = mapping(box(1050, 0, 1350, 400))
    (solution,) = solve_many(arguments[0], case.ends[0], case.ends[1:], 30, 500, hazard=zone)
    assert solution.min_cut == math.inf


def test_an_unusable_zone_is_named_and_left_out():
    with pytest.warns(UserWarning, match="hazard zone 2 cannot be used: it is a point"):
        assert ONE_BRIDGE.solve(hazard=[RIVER, Point(0, 0)]).min_cut == 1


@pytest.mark.parametrize(
    ("hazard", "says"),
    [
        ([], "are empty"),
        (Polygon(), "are empty"),
        (Polygon([(0, 0), (1, 1), (2, 2)]), "no area"),
        (LineString([(0, 0), (1, 1)]), "is a line"),
        ([(0, 0, 5)], "no geometry"),
        (7, "Give polygons"),
        (box(9000, 0, 9900, 900), "far from every road"),
        (box(-9e4, -9e4, 9e4, 9e4) - box(-9e3, -9e3, 9e3, 9e3), "far from every road"),
    ],
)
def test_a_map_that_cannot_be_meant_is_refused(hazard, says):
    with pytest.raises(QueryError, match=says):
        ONE_BRIDGE.solve(hazard=hazard)


def test_too_many_vertices_are_refused(monkeypatch):
    monkeypatch.setattr(reading, "MAX_HAZARD_VERTICES", 4)
    with pytest.raises(LimitError, match="Clip them"):
        ONE_BRIDGE.solve(hazard=RIVER)


def test_features_can_be_protected():
    bridge = feature(LineString([(1000, 500), (1400, 500)]))
    for protected in ([bridge], [{"type": "FeatureCollection", "features": [bridge]}]):
        assert ONE_BRIDGE.but(protected=protected).solve().min_cut > 1
    with pytest.raises(
        QueryError, match="item 1 cannot be used: it is a Point, which has no radius"
    ):
        ONE_BRIDGE.but(protected=[feature(Point(0, 0))]).solve()


def test_weak_zones_keep_to_the_hazard():
    zone = box(1100, 510, 1250, 900)
    (polygon,) = weak_zones(*ONE_BRIDGE.arguments, hazard=zone, resolution=2).polygons
    assert polygon.hausdorff_distance(box(1100, 510, 1250, 530)) < 3


def test_a_suggestion_need_cover_only_the_hazard():
    found = suggest(*ONE_BRIDGE.arguments, hazard=box(1100, 0, 1180, 900), count=1, radius=60)
    assert (found.before.min_cut, found.after.min_cut) == (1, math.inf)


def test_a_sweep_finds_the_radius_that_reaches_from_the_hazard():
    network, source, target, *_ = ONE_BRIDGE.arguments
    (drop,) = sweep(
        network, source, target, 10, 90, 500, hazard=iter([box(1190, 543, 1210, 560)])
    ).drops
    assert drop.before.hole_radius < 43 <= drop.after.hole_radius
    assert (drop.before.min_cut, drop.after.min_cut) == (math.inf, 1)


def test_a_stray_feature_in_a_collection_of_zones_is_named():
    zone = {"type": "Polygon", "coordinates": [[(400, -50), (600, -50), (500, 50)]]}
    shapes = zone, {"type": "Point", "coordinates": (500, 0)}
    features = [{"type": "Feature", "geometry": shape} for shape in shapes]
    hazard = {"type": "FeatureCollection", "features": features}
    network = Network.from_lines([[(0, 0), (1000, 0)]])
    with pytest.warns(UserWarning, match="zone 2 cannot be used: it is a point"):
        assert solve(network, (0, 0), (1000, 0), 50, 200, hazard=hazard).min_cut == 1
