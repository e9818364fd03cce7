"""A side that is straight in degrees bends on the ground: by 2 km, over the 280 km used here."""

import pytest
from shapely.geometry import Polygon, box

from holecut.solver import Network, solve

pytest.importorskip("pyproj")

WEST, EAST = (8, 50.005), (8.03, 50.005)
NORTH_HALF = box(6, 50.007, 10, 52)
WORLDS = [box(-180, -90, 180, 90), box(-179, -80, 179, 80), box(0, -90, 360, 90)]


def river(west=8, east=8.03):
    banks = [[(x, 50), (x, 50.01)] for x in (west, east)]
    bridges = [[(west, y), (east, y)] for y in (50, 50.01)]
    return Network.from_lines([*banks, *bridges], lonlat=True)


def cut(network, source=WEST, target=EAST, **more):
    solution = solve(network, source, target, 100, 400, **more)
    assert solution.proven
    return solution.min_cut


def test_a_long_side_runs_along_its_parallel():
    assert cut(river().edited(closed=NORTH_HALF)) == 1
    assert cut(river(), hazard=box(6, 49.997, 10, 52)) == 2
    assert cut(river(), protected=[box(6, 50.005, 10, 52)]) == float("inf")
    assert solve(river(), WEST, NORTH_HALF, 10, 40).target == pytest.approx((8, 50.007), abs=1e-5)


@pytest.mark.parametrize("world", WORLDS)
def test_a_polygon_may_be_the_whole_world(world):
    assert cut(river().edited(closed=world)) == 0
    assert cut(river(), hazard=world) == 2
    assert cut(river(), target=world.difference(box(7.99, 49.99, 8.02, 50.02))) == 2


def test_a_polygon_may_step_over_the_180th_meridian():
    flood = Polygon([(179.995, 49.999), (-179.995, 49.999), (-179.995, 50.001), (179.995, 50.001)])
    network = river(179.985, -179.985).edited(closed=flood)
    assert cut(network, (179.985, 50.005), (-179.985, 50.005)) == 1
