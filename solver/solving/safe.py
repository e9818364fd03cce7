"""Safe roads: those that no allowed hole reaches. If they join source and target, nothing cuts."""

from __future__ import annotations

import numpy as np

from ..base.arrays import NO_INDICES, Array, components, distinct
from ..base.geometry import close_pairs
from ..base.polygons import parts
from ..model.problem import Problem


def safe_pieces(problem: Problem) -> Array:
    """The safe pieces, or none if the protected ground does not stretch from source to target."""
    centres, radii = _ground_round_source(problem)
    target = problem.drawing.points[problem.terminals.target]
    if not (centres == target).any():
        return NO_INDICES
    middle = centres.mean()
    pieces = problem.drawing.near(middle, float((abs(centres - middle) + radii).max()))
    starts, ends = problem.drawing.segments(pieces)
    # The centres that hit a piece include its start, and are all barred unless a rim is among them.
    inside = np.flatnonzero(~problem.ground.allows(starts) & ~problem.ground.allows(ends))
    exposed = problem.ground.rims_hitting(problem.hole, starts[inside], ends[inside]).owner
    return distinct(pieces[np.delete(inside, exposed)])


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


def _ground_round_source(problem: Problem) -> tuple[Array, Array]:
    """Disks that hold all the protected ground that hangs together with the source's own."""
    ground = problem.ground
    boxes = np.array([part.bounds for part in parts(ground.area)] if ground.area else [])
    low, high = boxes.reshape(-1, 4).view(complex).T
    centres = np.append(ground.centres, (low + high) / 2)
    radii = np.append(ground.radii, abs(high - low) / 2)
    label = components(np.column_stack(close_pairs(centres, radii, centres, radii)), len(radii))
    source = np.argmin(abs(ground.centres - problem.drawing.points[problem.terminals.source]))
    return centres[label == label[source]], radii[label == label[source]]
