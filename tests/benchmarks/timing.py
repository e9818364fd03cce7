"""Clocks, and the unit that solver times are given in."""

import statistics
import time

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from .networks import new_york


def timed(job, *arguments, **options):
    """The seconds that one call takes, and its result."""
    start = time.perf_counter()
    result = job(*arguments, **options)
    return time.perf_counter() - start, result


def median_seconds(job, repeats=5):
    return statistics.median(timed(job)[0] for _ in range(repeats))


def first_query(network):
    """The network, made to forget what it keeps of its last source and target."""
    network._last_terminals, network._last_windows = None, {}
    return network


def unit():
    """D: the seconds of one Dijkstra search over all of New York, on a graph already built."""
    xy, edges, *_ = new_york()
    lengths = np.hypot(*(xy[edges[:, 0]] - xy[edges[:, 1]]).T)
    graph = csr_matrix((lengths, tuple(edges.T)), shape=(len(xy), len(xy)))
    return median_seconds(lambda: dijkstra(graph, directed=False, indices=0), 11)
