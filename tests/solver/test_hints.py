from functools import partial

import numpy as np
import pytest

from holecut.solver import Network, QueryError, solve
from holecut.solver.solving import solve as solving

from .cases import planar


@pytest.fixture
def searches(monkeypatch):
    """The searches that `solve` has made."""
    made, search = [], solving.find_bounds
    monkeypatch.setattr(solving, "find_bounds", lambda *a: made.append(1) or search(*a))
    return made


def numbers(solution):
    return solution.max_flow, solution.min_cut, solution.proven


@pytest.mark.parametrize("seed", range(3))
def test_a_dragged_disk_gives_fresh_numbers_with_fewer_searches(seed, searches):
    case = planar(seed, 120).but(hole_radius=3, protection_radius=7)
    network, *question, _ = case.arguments
    hint, steps = None, np.linspace(*case.ends, 12)
    for centre in [*steps, *steps[::-1]]:
        disks = ((*centre, 12),)
        hint = solve(network, *question, disks, False, hint=hint)
        assert numbers(hint) == numbers(solve(network, *question, disks, False))
        if not seed:
            assert case.but(protected=disks).faults(hint) == []
    assert len(searches) < 24 + 20


@pytest.mark.parametrize("seed", range(4))
def test_a_hint_from_another_question_or_network_does_no_harm(seed):
    case, other = planar(seed, 60), planar(seed + 50, 60)
    network, source, target, hole, protection, disks = case.arguments
    closed = network.edited(case.xy[case.edges[::5]], [[source + 9, target - 9]])
    earlier = partial(solve, time_budget=0.1)
    hints = [
        other.solve(),
        earlier(network, target, source, hole, protection, disks),
        earlier(network, source, (source + target) / 2, hole, protection, disks),
        earlier(network, source, target, hole / 2, protection, disks),
        earlier(network, source, target, hole, 200),
        earlier(
            network, source, target, hole, protection, disks, shape=[(-1, 0), (1, 0), (0, 0.3)]
        ),
        earlier(network.edited([case.xy[edge] for edge in case.edges]), source, target, 1, 2),
        earlier(closed, source, target, hole, protection, disks),
    ]
    for roads in (network, closed):
        asked = roads, source, target, hole, protection, disks, False
        assert {numbers(solve(*asked, hint=hint)) for hint in hints} == {numbers(solve(*asked))}


def test_closing_a_road_that_no_path_uses_needs_no_search(searches):
    case = planar(1, 300)
    network, *question = case.arguments
    before = solve(network, *question)
    used = {tuple(xy) for path in before.paths for xy in path.tolist()}
    idle = next(ends for ends in case.xy[case.edges] if not used & set(map(tuple, ends.tolist())))
    after = solve(network.edited([idle]), *question, False, hint=before)
    assert (numbers(after), len(searches)) == (numbers(before), 1)
    assert all(len(rows) for rows in after.cut_edges)


@pytest.mark.parametrize("seed", range(6))
def test_a_road_that_joins_the_paths_never_makes_them_longer(seed):
    case = planar(seed, 150).but(hole_radius=3, protection_radius=9)
    network, *question = case.arguments
    before, rng = solve(network, *question), np.random.default_rng(seed)
    path = before.paths[-1]
    for step in rng.integers(len(path) - 1, size=4):
        road = [path[step : step + 2].mean(axis=0), rng.uniform(case.xy.min(0), case.xy.max(0))]
        edited = network.edited(added=[road])
        after = solve(edited, *question, hint=solve(edited, *question, False, hint=before))
        assert after.max_flow > before.max_flow or sum(after.lengths) <= sum(before.lengths) + 1e-6


def test_paths_are_carried_over_a_road_that_a_new_one_splits(searches):
    xy = [(0, 0), (500, 300), (1000, 0), (500, -300)]
    network = Network.from_edges(xy, [(0, 1), (1, 2), (2, 3), (3, 0)])
    question = (0, 0), (1000, 0), 50, 200, (), False
    split = network.edited(added=[[(300, 180), (300, 500), (400, 240)]])
    hint = solve(network, *question)
    for roads in (split, network):
        hint = solve(roads, *question, hint=hint)
        assert hint.lengths == pytest.approx([2 * np.hypot(500, 300)] * 2)
    assert len(searches) == 1


def test_a_hint_must_be_a_solution():
    with pytest.raises(QueryError, match="hint is a str"):
        planar(0).solve(hint="earlier")
