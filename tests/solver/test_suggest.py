import math

import numpy as np
import pytest

from holecut.solver import Network, suggest
from holecut.solver.base.geometry import smallest_circle

from .river import town
from .suggestions import compare


def with_disks(case, centres, radius):
    return case.but(protected=[(x, y, radius) for x, y in centres]).solve().min_cut


def test_one_disk_goes_on_the_only_bridge():
    case = town(bridges=(500,), hole_radius=30)
    found = suggest(*case.arguments, count=1, radius=240)
    assert found.centres == pytest.approx(np.array([[1200, 500]]), abs=12)
    assert found.before.min_cut == 1
    assert found.cuts == [found.after.min_cut] == [with_disks(case, found.centres, 240)]
    assert found.after.min_cut > 1


def test_two_disks_gain_where_one_cannot():
    case = town(bridges=(500,), hole_radius=30)
    alone = suggest(*case.arguments, count=1, radius=150)
    assert (alone.centres.shape, alone.cuts, alone.after) == ((0, 2), [], alone.before)
    pair = suggest(*case.arguments, count=2, radius=150)
    assert pair.cuts == [with_disks(case, pair.centres[:first], 150) for first in (1, 2)]
    assert pair.cuts[0] == 1 < pair.cuts[1]


def test_no_more_disks_are_used_than_the_gain_needs():
    found = suggest(*town().arguments, count=4, radius=2000)
    assert (len(found.centres), found.cuts) == (1, [math.inf])


def test_nothing_is_suggested_where_there_is_no_route():
    assert suggest(*town(bridges=()).arguments, count=2, radius=500).cuts == []


@pytest.mark.parametrize("seed", range(12))
def test_one_disk_is_as_good_as_any_on_a_grid(seed):
    _, suggested, best = compare(seed, step=4)
    assert suggested >= best


@pytest.mark.parametrize("seed", range(20))
def test_the_smallest_circle_holds_all_points_and_cannot_shrink(seed):
    points = np.random.default_rng(seed).integers(0, 6, (1 + seed, 2)) @ [1, 1j]
    centre, radius = smallest_circle(points)
    assert abs(points - centre).max() == pytest.approx(radius)
    nudged = centre + 1e-3 * np.exp(1j * np.arange(60))
    assert abs(points[:, None] - nudged).max(axis=0).min() >= radius


@pytest.mark.parametrize("one", [True, np.array(1), np.int8(1)])
def test_the_count_is_anything_that_python_takes_for_an_index(one):
    xy = [(0, 0), (500, 300), (1000, 0), (500, -300)]
    asked = Network.from_edges(xy, [(0, 1), (1, 2), (2, 3), (3, 0)]), xy[0], xy[2], 50, 200

    found = suggest(*asked, count=one, radius=700)

    assert found.cuts == suggest(*asked, count=1, radius=700).cuts != []
