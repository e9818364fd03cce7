"""The few roads that each failure of a cut has to destroy, of all that it does."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array
from ..failures.nonplanar_cuts import remoteness
from ..model.contracted_graph import pieces_needed
from ..model.query import HoleProblem, Problem
from .methods import model_of

_PREFERENCE = 10  # so many preferred pieces count as one other


def pieces_cut(problem: Problem, cut: Array, preferred: Array | None = None) -> list[Array]:
    """For each failure, its pieces; for a hole, the nearest first.

    Where there is a choice, it takes the edges for which `preferred` is true.
    """
    if not len(cut):
        return []

    def cost_of(i: int, pieces: Array) -> Array:
        if isinstance(problem, HoleProblem):
            return remoteness(problem, cut[i], pieces)
        return np.full(len(pieces), float(_PREFERENCE))

    def discounted(i: int, pieces: Array) -> Array:
        costs = cost_of(i, pieces)
        if preferred is not None:
            costs[preferred[problem.terminals.rows(pieces)]] /= _PREFERENCE
        return costs

    hit = list(map(model_of(problem).destroyed_by, cut))
    needed = enumerate(pieces_needed(problem.terminals, hit, discounted))
    return [pieces[np.argsort(cost_of(i, pieces), kind="stable")] for i, pieces in needed]
