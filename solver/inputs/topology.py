"""Tidies a network whose source already says which nodes are joined."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array, components, distinct_edges
from ..base.errors import NetworkError
from ..base.geometry import row_lengths
from ..base.tolerances import MICROMETRE


def tidy_edges(xy: Array, edges: Array) -> Array:
    """The edges without repeats or loops. The two ends of an edge of no length become one node."""
    no_length = row_lengths(xy[edges[:, 0]] - xy[edges[:, 1]]) <= MICROMETRE
    if no_length.any():
        group = components(edges[no_length], len(xy))
        edges = np.unique(group, return_index=True)[1][group][edges]
    edges = edges[distinct_edges(edges)]
    if not len(edges):
        raise NetworkError("The graph has no edge of any length. Give at least one road.")
    return edges
