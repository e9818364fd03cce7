"""The paper's own network, JFK to Newark."""

import numpy as np
import pytest

from holecut.solver import Network, solve, suggest
from holecut.solver.inputs.dimacs import read_dimacs
from holecut.tools.real_data import JFK, NEW_YORK_FILES, NEWARK, WASHINGTON_BRIDGE

from .certify import certify


@pytest.fixture(scope="module")
def network(data_dir):
    return Network.from_dimacs(*NEW_YORK_FILES)


@pytest.mark.parametrize(("protected", "value"), [([], 4), ([(*WASHINGTON_BRIDGE, 3000)], 5)])
def test_the_papers_result_is_proven_and_certified(network, protected, value):
    solution = solve(network, JFK, NEWARK, 2000, 7000, protected)
    assert (solution.max_flow, solution.min_cut, solution.proven) == (value, value, True)
    assert protected or sum(solution.lengths) <= 300_000
    xy, edges, frame = read_dimacs(*NEW_YORK_FILES)
    ends = frame.to_plane([solution.source, solution.target])
    disks = [(*end, 7000) for end in ends] + [(*frame.to_plane(d[:2])[0], d[2]) for d in protected]
    paths, holes = map(frame.to_plane, solution.paths), frame.to_plane(solution.holes)
    assert certify(xy, edges, *ends, 2000, disks, list(paths), holes) == []


def test_each_hole_is_on_a_crossing_whose_protection_gains(network):
    holes = solve(network, JFK, NEWARK, 2000, 7000, shorten=False).holes
    assert np.hypot(*(holes - WASHINGTON_BRIDGE).T).min() < 0.01
    for hole in holes:
        assert solve(network, JFK, NEWARK, 2000, 7000, [(*hole, 5000)], False).min_cut >= 5


@pytest.mark.parametrize(
    ("hole", "protection", "cut"),
    [(100, 1000, 2), (500, 3000, 5), (1000, 7000, 5), (4000, 9000, 3)],
)
def test_other_radii(network, hole, protection, cut):
    solution = solve(network, JFK, NEWARK, hole, protection, shorten=False)
    assert (solution.min_cut, solution.proven) == (cut, True)


def test_one_suggested_disk_reaches_five(network):
    assert suggest(network, JFK, NEWARK, 2000, 7000, count=1, radius=3000).cuts == [5]
