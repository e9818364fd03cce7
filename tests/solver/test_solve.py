import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from holecut.solver import Cancelled, Network, solve, suggest, weak_zones

from .cases import Case, known, planar
from .river import town


def test_holes_sit_in_the_middle_of_the_bridges_and_name_them():
    case = town()
    solution = case.solve()
    assert (solution.max_flow, solution.min_cut, solution.proven) == (2, 2, True)
    order = np.argsort(solution.holes[:, 1])
    assert solution.holes[order] == pytest.approx(np.array([[1200, 200], [1200, 800]]), abs=20)
    last = len(case.edges) - 1
    assert [solution.cut_edges[i].tolist() for i in order] == [[last - 1], [last]]
    assert solution.lengths == pytest.approx([2200, 2200])


def test_one_hole_between_twin_bridges_lies_midway():
    solution = town(bridges=(400, 600)).solve()
    assert solution.holes == pytest.approx(np.array([[1200, 500]]), abs=20)
    assert len(solution.cut_edges[0]) == 2


def test_no_route_is_an_answer():
    solution = town(bridges=()).solve()
    assert (solution.max_flow, solution.min_cut, solution.proven) == (0, 0, True)
    assert (solution.paths, solution.holes.shape, solution.cut_edges) == ([], (0, 2), [])


@pytest.mark.parametrize("radius", [900, 1e9, 1e99])
def test_a_safe_route_is_an_answer(radius):
    case = town().but(protected=[(1200, 500, radius)])
    solution = case.solve()
    assert (solution.max_flow, solution.min_cut, solution.proven) == (math.inf, math.inf, True)
    assert (len(solution.paths), solution.holes.shape) == (1, (0, 2))
    assert solution.lengths == pytest.approx([2200])


def test_points_in_the_middle_of_one_long_road_start_there():
    ring = Network.from_edges([[0, 0], [1000, 0], [500, 800]], [[0, 1], [1, 2], [2, 0]])
    solution = solve(ring, (300, -7), (700, 4), 10, 50)
    assert (solution.source, solution.target) == ((300, 0), (700, 0))
    assert solution.snap_distances == (7, 4)
    assert [path.tolist() for path in solution.paths] == [
        [[300, 0], [700, 0]],
        [[300, 0], [0, 0], [500, 800], [1000, 0], [700, 0]],
    ]
    assert ring.snap((300, -7)) == ((300, 0), 7, 0)


@pytest.mark.parametrize("seed", range(25))
def test_a_point_on_a_road_gives_the_answer_of_a_vertex_there(seed):
    random = np.random.default_rng(seed)
    case = (
        [c for c in known("small_networks") if c.kind == "overpass"][seed]
        if seed % 2
        else planar(seed)
    )
    split = random.choice(len(case.edges), 2, replace=False)
    start, end = case.xy[case.edges[split].T]
    points = start + (end - start) * random.uniform(0.1, 0.9, (2, 1))
    added = len(case.xy) + np.arange(2)
    halves = [np.column_stack([ends, added]) for ends in case.edges[split].T]
    edges = np.vstack([np.delete(case.edges, split, axis=0), *halves])
    noded = case.but(xy=np.vstack([case.xy, points]), edges=edges, source=added[0], target=added[1])
    solution = solve(case.arguments[0], *points, *case.arguments[3:])
    assert (solution.max_flow, solution.min_cut) == noded.numbers()
    assert noded.faults(solution) == []


def test_a_path_never_turns_off_an_overpass():
    xy = np.array([[0, 0], [100, 0], [50, -50], [50, 50]], float)
    assert Case(xy, np.array([[0, 1], [2, 3]]), 0, 3, 5, 10).numbers() == (0, 0)
    solution = Case(xy, np.array([[0, 1], [2, 3], [1, 2]]), 0, 3, 5, 10).solve()
    assert solution.paths[0].tolist() == xy.tolist()


def test_safe_roads_that_only_cross_can_still_be_cut():
    xy = np.array([[0, 0], [100, 0], [10, -90], [10, 10]], float)
    case = Case(xy, np.array([[0, 1], [2, 3], [1, 2]]), 0, 3, 2, 20)
    solution = case.solve()
    assert (solution.max_flow, solution.min_cut, solution.proven) == (1, 1, True)
    assert case.faults(solution) == []


def test_longitude_and_latitude_take_radii_in_metres():
    case = town(bridges=(400, 600))
    lonlat = case.xy / [55_800, 111_412] + [10, 60]  # metres in a degree at 60 degrees north
    network = Network.from_edges(lonlat, case.edges, lonlat=True)
    ends = lonlat[case.source], lonlat[case.target]
    assert [solve(network, *ends, radius, 500).min_cut for radius in (98, 102)] == [2, 1]
    assert solve(network, *ends, 102, 500).holes[0] == pytest.approx([10.0215, 60.0045], abs=5e-4)


@pytest.mark.parametrize(
    "job", [solve, weak_zones, lambda *a, **k: suggest(*a, count=1, radius=400, **k)]
)
def test_progress_rises_to_one_and_cancels(job):
    arguments, shares = town().arguments, []
    job(*arguments, progress=shares.append)
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)
    for moment in (0, 0.3, 0.9):
        with pytest.raises(Cancelled):
            job(*arguments, progress=lambda share, moment=moment: share >= moment)
    assert solve(*arguments).min_cut == 2


def test_one_network_serves_queries_in_any_order_and_thread():
    case = planar(4, 300)
    network = case.arguments[0]

    def ask(node):
        return solve(network, case.xy[node % 4], case.xy[9], 2 + node % 3, 8).holes.tolist()

    alone = [ask(node) for node in range(8)]
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(ask, range(7, -1, -1))) == alone[::-1]
