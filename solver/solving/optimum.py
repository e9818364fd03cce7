"""The steps of one solve, in order."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..base.arrays import NO_INDICES, Array, components, distinct
from ..base.geometry import NO_POINTS
from ..base.progress import Progress
from ..base.tolerances import TIE
from ..model.query import Problem
from ..model.terminals import Walk
from ..overpasses.bounds import Bounds
from ..overpasses.closing import close_gap
from ..overpasses.real_cuts import any_cut, centred
from ..planar.flow import solve_plane
from ..planar.placement import off_rims
from .shortening import Bundle


@dataclass(frozen=True)
class Optimum:
    """An answer as it is checked and kept, with nothing in it of any drawing."""

    walks: tuple[Walk, ...]
    centres: Array
    proven: bool = True
    safe: bool = False  # the one path is out of every hole's reach
    fewest_holes: int = 0  # no cut is smaller
    spent: float = 0  # of the time budget

    @classmethod
    def of(cls, problem: Problem, bounds: Bounds) -> Optimum:
        walks, centres = tuple(map(problem.terminals.walk, bounds.routes)), bounds.centres
        safe = bool(walks) and not len(centres)
        return cls(walks, centres, bounds.proven, safe, bounds.fewest_holes, bounds.spent)

    @property
    def flow(self) -> float:
        return math.inf if self.safe else len(self.walks)

    @property
    def length(self) -> float:
        """Of all its paths."""
        return sum(walk.length for walk in self.walks)

    @property
    def cut(self) -> float:
        return math.inf if self.safe else len(self.centres)

    @property
    def cut_floor(self) -> float:
        return math.inf if self.safe else self.fewest_holes


def find_bounds(problem: Problem, shorten: bool, progress: Progress) -> Bounds:
    """Routes and a cut. A route without a cut is safe."""
    problem.network.draw(progress.part(0, 0))
    terminals, query = problem.terminals, problem.query
    route = terminals.shortest_route if shorten else terminals.any_route
    if route is None:
        return Bounds([], NO_POINTS, 0)
    progress(0.05)
    safe = _safe_pieces(problem)
    if len(safe) and (safe_route := terminals.route(unsafe := _all_but(problem, safe))) is not None:
        return Bounds([terminals.router.no_longer_than(safe_route, unsafe)], NO_POINTS, 1)

    # Solve the plane drawing, bring its paths onto real roads, and close any gap that leaves.
    bundle = Bundle(problem, progress.part(0.5, 0.85))
    in_plane = problem.tethered() if terminals.tethers else problem
    if terminals.tethers is None or _joined_in_plane(
        problem, safe if in_plane is problem else _safe_pieces(in_plane)
    ):
        # Safe roads cross without meeting, so the plane drawing has no cut to offer.
        bundle.paths, ring, cut = [route], None, any_cut(problem)
        bounds = Bounds([route], cut, len(cut))
    else:
        plane = solve_plane(in_plane, terminals.anchored(route), progress.part(0.05, 0.5))
        bundle.paths, ring = list(map(terminals.trimmed, plane.paths)), plane.centres
        routes = bundle.untether(ring) if terminals.tethers else bundle.mend(plane.reaches, shorten)
        # Junctions at the crossings can only add routes, so the plane's flow is a ceiling.
        is_exact = not problem.drawing.has_overpasses and not terminals.tethers
        bounds = Bounds(routes or [route], ring, len(plane.paths), len(ring) if is_exact else 0)
    close_gap(problem, bounds, bundle.paths, progress.part(0.85, 0.95))
    if shorten:
        bundle.paths = bounds.routes
        bounds.routes = bundle.shortest_set(bounds.centres)
    if bounds.centres is not ring:
        bounds.centres = centred(problem, bounds.centres, progress.part(1, 1))
    margin = 2 * TIE * query.hole_radius + query.network.coordinates.rounding
    bounds.centres = off_rims(problem, bounds.centres, margin)
    return bounds


def has_safe_route(problem: Problem) -> bool:
    """Whether some route is out of the reach of all allowed holes."""
    safe = _safe_pieces(problem)
    return len(safe) > 0 and problem.terminals.route(_all_but(problem, safe)) is not None


def _safe_pieces(problem: Problem) -> Array:
    """Those that no allowed hole reaches: all that a safe route could use, and maybe no others."""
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


def _joined_in_plane(problem: Problem, pieces: Array) -> bool:
    """Whether these pieces would join source and target if every crossing were a junction."""
    if not len(pieces):
        return False
    label = components(problem.drawing.tail.reshape(-1, 2)[pieces], len(problem.drawing.points))
    return bool(label[problem.terminals.source] == label[problem.terminals.target])


def _all_but(problem: Problem, pieces: Array) -> Array:
    others = np.ones(len(problem.drawing.edge), bool)
    others[pieces] = False
    return np.flatnonzero(others)
