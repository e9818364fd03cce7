"""NumPy 1 on Windows makes 32-bit integers by default. `make test-i386` runs on such a NumPy.

Elsewhere these tests imitate one, for the functions that make integers out of nothing.
"""

import sys
import types

import numpy as np
import pytest

from holecut.solver import Network, solve


def narrowed(function):
    def call(*arguments, **options):
        result = function(*arguments, **options)
        given = [*arguments, *options.values()]
        is_asked_for = any(x is np.int64 or getattr(x, "dtype", None) == np.int64 for x in given)
        if result.dtype != np.int64 or is_asked_for:
            return result
        narrow = result.astype(np.int32)
        return narrow if np.array_equal(narrow, result) else result

    return call


@pytest.fixture(autouse=True)
def narrow_integers(monkeypatch):
    narrow = types.ModuleType("numpy")
    narrow.__getattr__ = lambda name: getattr(np, name)
    for name in ("arange", "array", "asarray", "cumsum", "empty", "full", "ones", "zeros"):
        setattr(narrow, name, narrowed(getattr(np, name)))
    for name, module in list(sys.modules.items()):
        if name.startswith("holecut.solver") and getattr(module, "np", None) is np:
            monkeypatch.setattr(module, "np", narrow)


def test_the_diamond_with_a_road_over_it():
    xy = [(0, 0), (500, 300), (1000, 0), (500, -300), (250, 400), (250, -50)]
    network = Network.from_edges(xy, [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5)])
    found = solve(network, (0, 0), (1000, 0), hole_radius=50, protection_radius=200)
    assert (found.max_flow, found.min_cut, found.proven) == (2, 2, True)


def test_a_network_so_large_that_two_indices_multiplied_overflow():
    """Two banks of 70,000 junctions in all, three bridges, and overpasses on each bank."""
    columns, rows = 280, 250
    assert (columns * rows) ** 2 > 2**32
    x, y = np.meshgrid(np.arange(columns) * 100.0, np.arange(rows) * 100.0)
    xy, node = np.c_[x.ravel(), y.ravel()], np.arange(columns * rows).reshape(rows, columns)
    eastward = np.stack([node[:, :-1], node[:, 1:]], axis=-1)
    edges = [
        np.delete(eastward, 140, axis=1),
        eastward[[40, 120, 240], 140],
        np.stack([node[:-1], node[1:]], axis=-1),
        np.stack([node[5:245:8, [60, 250]], node[6:246:8, [62, 252]]], axis=-1),
    ]
    lines = xy[np.vstack([pairs.reshape(-1, 2) for pairs in edges])]
    found = solve(Network.from_lines(lines), (3000, 12000), (26000, 12000), 120, 900)
    assert (found.max_flow, found.min_cut, found.proven) == (3, 3, True)
