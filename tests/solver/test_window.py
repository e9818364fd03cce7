"""Local queries on large networks. The size that counts as large is lowered to keep this quick."""

import numpy as np
import pytest

from holecut.solver import Network, solve
from holecut.solver.solving import window

from .cases import planar


@pytest.mark.parametrize("seed", range(12))
def test_a_window_gives_the_numbers_of_the_whole_network(seed, monkeypatch):
    case = planar(seed, 2500).but(hole_radius=0.8, protection_radius=1.5 + seed % 3, protected=())
    used = np.unique(case.edges)
    apart = np.hypot(*(case.xy[used] - case.xy[case.source]).T)
    case = case.but(target=used[np.argmin(abs(apart - 8))])
    expected = case.numbers()
    monkeypatch.setattr(window, "_LARGE_NETWORK", 0)
    solution = case.solve()
    assert any(solution._query.network._memory["windows"][1].values())
    assert (solution.max_flow, solution.min_cut, solution.proven) == (*expected, True)
    assert case.faults(solution) == []
    assert all(len(edges) for edges in solution.cut_edges)


@pytest.mark.parametrize(("direct", "cut"), [([], 1), ([(0, 1)], 2)])
def test_a_route_that_leaves_the_window_still_counts(direct, cut, monkeypatch):
    monkeypatch.setattr(window, "_LARGE_NETWORK", 0)
    far = 1000 * np.exp(1j * np.linspace(0, 1, 400))
    points = np.concatenate(
        [[0, 10j], np.linspace(1, far[0], 50), far, np.linspace(far[-1], 11j, 50)]
    )
    chain = [0, *range(2, len(points)), 1]
    edges = [*direct, *zip(chain, chain[1:])]
    network = Network.from_edges(np.column_stack([points.real, points.imag]), edges)
    assert solve(network, (0, 0), (0, 10), 1, 3).min_cut == cut
    assert any(network._prepared._memory["windows"][1].values())
