"""The plane holds ground metres anywhere on the globe."""

import numpy as np
import pytest
from pyproj import Geod

from holecut.solver.base.arrays import components
from holecut.solver.base.errors import QueryError
from holecut.solver.inputs import frame
from holecut.solver.inputs.lines import read_lines

GLOBE = Geod(ellps="WGS84")


def ring(longitude, latitude, radius):
    bearings = np.arange(0.0, 360, 30)
    centre = np.full(12, float(longitude)), np.full(12, float(latitude))
    return np.column_stack(GLOBE.fwd(*centre, bearings, np.full(12, float(radius)))[:2])


@pytest.mark.parametrize("centre", [(-74, 40.7), (180, -17), (0, 90), (30, -89.95), (0, 0)])
def test_lengths_are_ground_metres(centre):
    lonlat = ring(*centre, 20_000)
    local = frame.Frame.around(lonlat)
    xy = local.to_plane(lonlat)
    assert np.hypot(*(xy[:6] - xy[6:]).T) == pytest.approx(40_000, rel=1e-5)
    assert local.to_plane(local.from_plane(xy)) == pytest.approx(xy, abs=1e-4)


def test_the_stated_distortion_is_the_real_one():
    lonlat = ring(10, 50, 2_000_000)
    with pytest.warns(UserWarning, match="off by up to 2"):
        local = frame.Frame.around(lonlat)
    steps = [local.to_plane(ring(*point, 1)[:1]) - local.to_plane(point) for point in lonlat]
    worst = max(np.linalg.norm(step) for step in steps) - 1
    assert frame.distortion(local.to_plane(lonlat)) == pytest.approx(worst, rel=0.02)


def test_a_point_that_is_not_in_degrees_is_refused():
    with pytest.raises(QueryError, match="longitude"):
        frame.Frame.around(ring(0, 0, 100)).to_plane([(500_000, 4_000_000)])


def test_lines_meet_across_the_180th_meridian():
    xy, edges, _ = read_lines([[(179.9, 5), (180, 5)], [(-180, 5), (-179.9, 5)]], lonlat=True)
    assert (len(xy), len(edges)) == (3, 2)


def test_an_end_drawn_on_a_long_segment_joins_it_though_the_plane_bends_it():
    for offset, pieces in [(0, 1), (1e-5, 2)]:
        lines = [[(10, 60), (10.2, 60)], [(10.1, 60 + offset), (10.1, 60.1)]]
        xy, edges, _ = read_lines(lines, lonlat=True)
        assert len(set(components(edges, len(xy)))) == pieces
