import math

import numpy as np
import pytest
from shapely.geometry import LineString, Point
from shapely.ops import unary_union

from holecut.solver import weak_zones
from holecut.solver.base.errors import CheckError
from holecut.solver.model.contracted_graph import ContractedGraph

from .brute import Brute
from .cases import known, planar
from .river import town

SMALL = [
    case for case in known("small_networks") if case.min_cut in (1, 2, 3) and case.hole_radius > 4
]
CASES = [planar(seed, 14) for seed in range(8)] + [
    case for kind in ("gap", "overpass") for case in [c for c in SMALL if c.kind == kind][:4]
]


@pytest.mark.parametrize("case", CASES)
def test_zones_are_those_of_brute_force(case):
    zones = weak_zones(*case.arguments)
    assert zones.complete
    cut, area = zones.solution.min_cut, unary_union(zones.polygons)
    if cut in (0, math.inf):
        assert zones.polygons == []
        return
    diagonal = zones.resolution * math.sqrt(2)
    # Nothing is missed: a hole that is in a minimum cut with room to spare lies in a zone.
    strict = Brute(case, 0.5, -diagonal)
    strict.use(Brute(case, 0.5).masks)
    for centre, mask in list(zip(strict.centres, strict.masks))[::7]:
        if strict.can_cut(mask, cut - 1):
            assert area.distance(Point(centre)) == 0
    # Nothing is made up: from anywhere in a zone, a hole larger by the resolution is in such a cut.
    generous = Brute(case, 0.5, diagonal)
    generous.use(Brute(case, 0.5, 0.36).masks)
    corners = np.vstack([polygon.exterior.coords for polygon in zones.polygons])
    assert all(generous.can_cut(mask, cut - 1) for mask in generous.masks_at(corners))


def test_each_bridge_is_one_zone_along_its_whole_length():
    zones = weak_zones(*town(hole_radius=30).arguments, resolution=2)
    assert (zones.resolution, zones.complete) == (2, True)
    for polygon, y in zip(sorted(zones.polygons, key=lambda p: p.centroid.y), (200, 800)):
        expected = LineString([(1000, y), (1400, y)]).buffer(30)
        assert polygon.hausdorff_distance(expected) < 3
    assert len(zones.polygons) == 2


def test_without_a_budget_the_zones_say_that_they_are_incomplete():
    zones = weak_zones(*town().arguments, time_budget=0)
    assert not zones.complete
    assert all(unary_union(zones.polygons).distance(Point(h)) < 1e-6 for h in zones.solution.holes)


def test_a_zone_that_the_search_got_wrong_is_withheld(monkeypatch):
    cheapest_cut = ContractedGraph.cheapest_cut

    def too_few(*arguments):
        needed = cheapest_cut(*arguments)
        return None if needed is None else needed[:0]

    monkeypatch.setattr(ContractedGraph, "cheapest_cut", too_few)
    with pytest.raises(CheckError):
        for case in CASES:
            weak_zones(*case.arguments)
