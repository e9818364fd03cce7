import math

import pytest

from holecut.solver import Cancelled, Network, QueryError, solve, solve_many

# A ring, a dead end that leaves it, and an island.
XY = [(0, 0), (50, 40), (100, 0), (50, -40), (200, 0), (0, 200), (50, 200)]
EDGES = [(0, 1), (1, 2), (2, 3), (3, 0), (2, 4), (5, 6)]
NETWORK = Network.from_edges(XY, EDGES)


def test_each_target_gets_the_answer_of_its_own_solve():
    targets = [(100, 0), (200, 0), (20, 205), (10, 8)]

    found = solve_many(NETWORK, (0, 0), iter(targets), 5, 20)

    assert [solution.min_cut for solution in found] == [2, 1, 0, math.inf]
    for solution, target in zip(found, targets):
        alone = solve(NETWORK, (0, 0), target, 5, 20)
        assert (solution.max_flow, solution.target) == (alone.max_flow, alone.target)


def test_protection_serves_every_target():
    found = solve_many(NETWORK, (0, 0), [(200, 0), (200, 0)], 5, 20, iter([(150, 0, 60)]))

    assert [solution.min_cut for solution in found] == [2, 2]


def test_a_bad_target_gets_its_reason_and_the_others_go_on():
    same, not_finite, no_point, good = solve_many(
        NETWORK, (0, 0), [(0, 0), (math.nan, 1), None, (100, 0)], 5, 20
    )

    assert isinstance(same, QueryError) and "same place" in str(same)
    assert "NaN" in str(not_finite) and "two numbers" in str(no_point)
    assert good.min_cut == 2


@pytest.mark.parametrize(
    ("source", "targets", "radii"),
    [((math.nan, 0), [(100, 0)], (5, 20)), ((0, 0), [], (5, 5)), ((0, 0), 7, (5, 20))],
)
def test_a_fault_that_all_targets_share_is_raised(source, targets, radii):
    with pytest.raises(QueryError):
        solve_many(NETWORK, source, targets, *radii)


def test_no_targets_give_no_answers():
    assert solve_many(NETWORK, (0, 0), [], 5, 20) == []


def test_cancelling_stops_them_all():
    with pytest.raises(Cancelled):
        solve_many(NETWORK, (0, 0), [(100, 0)] * 4, 5, 20, progress=lambda share: share > 0.5)
