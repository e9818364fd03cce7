"""Safe roads: those that no allowed hole reaches. If they join source and target, nothing cuts."""

from __future__ import annotations

import numpy as np

from ..base.arrays import NO_INDICES, Array, components, distinct
from ..model.problem import Problem


def safe_pieces(problem: Problem) -> Array:
    """The safe pieces: all that a safe route could use, and none if there can be no such route."""
    drawing, ground = problem.drawing, problem.ground
    if ground.barred.inverted:
        pieces = np.arange(len(drawing.edge))
    else:
        centres, radii = ground.between_ends()
        if not len(radii):
            return NO_INDICES
        middle = centres.mean()
        pieces = drawing.near(middle, float((abs(centres - middle) + radii).max()))
    return distinct(pieces[ground.shelters(problem.hole, *drawing.segments(pieces))])


def joined_in_plane(problem: Problem, pieces: Array) -> bool:
    """Whether these pieces would join source and target if every crossing were a junction."""
    if not len(pieces):
        return False
    label = components(problem.drawing.tail.reshape(-1, 2)[pieces], len(problem.drawing.points))
    return bool(label[problem.terminals.source] == label[problem.terminals.target])


def all_but(problem: Problem, pieces: Array) -> Array:
    others = np.ones(len(problem.drawing.edge), bool)
    others[pieces] = False
    return np.flatnonzero(others)


def safe_route(problem: Problem) -> Array | None:
    """The half-edges of some route that no allowed hole hits, or None."""
    safe = safe_pieces(problem)
    return problem.terminals.route(all_but(problem, safe)) if len(safe) else None
