"""Clocks, and the unit that solver times are given in."""

import statistics
import time
from functools import cache, partial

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
    network._prepared.forget_queries()
    return network


def unit():
    """D: the seconds of one Dijkstra search over all of New York, on a graph already built."""
    return median_seconds(_search(), 11)


def in_units(job, repeats=7):
    """A job's median time in D. The two take turns, so that a busy spell slows both."""
    pairs = [(timed(job)[0], timed(_search())[0]) for _ in range(repeats)]
    return statistics.median(seconds / d for seconds, d in pairs)


@cache
def _search():
    xy, edges, *_ = new_york()
    lengths = np.hypot(*(xy[edges[:, 0]] - xy[edges[:, 1]]).T)
    graph = csr_matrix((lengths, tuple(edges.T)), shape=(len(xy), len(xy)))
    return partial(dijkstra, graph, directed=False, indices=0)
