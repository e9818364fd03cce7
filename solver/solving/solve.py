"""Geographic max-flow and min-cut between two places, found afresh or from earlier answers.

More protection leaves paths valid, and less leaves a cut valid. So during a drag, paths and cuts
that were found a few steps ago often fit again. If k of each pass the final check for the new
question, they prove each other, and nothing needs solving.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, Callable

import numpy as np

from ..base.errors import CheckError, QueryError
from ..base.progress import Callback, Progress
from ..model.ends import Place
from ..model.query import Problem, Query
from ..model.shapes import Shape
from ..model.terminals import Walk
from ..network.network import Network
from ..network.prepared import Prepared
from .check import check, check_cut, check_paths, check_safe
from .optimum import Optimum, find_bounds
from .solution import Solution, solution_of
from .window import from_window

DEFAULT_TIME_BUDGET = 10.0

_PROOFS_KEPT = 6
_MOST_TRIES = 2  # of cuts, and of sets of paths, since a check that fails has cost time too


def solve(
    network: Network,
    source: Place,
    target: Place,
    hole_radius: float,
    protection_radius: float,
    protected: Iterable[Any] | None = (),
    shorten: bool = True,
    *,
    hazard: Any = None,
    shape: Shape | None = None,
    hint: Solution | None = None,
    time_budget: float = DEFAULT_TIME_BUDGET,
    progress: Callback | None = None,
) -> Solution:
    """Find the fewest holes that cut source from target, and the most paths that share no hole.

    Parameters
    ----------
    network : Network
    source, target : (x, y), Shapely or GeoJSON-like points and polygons, or a list of those
        Points snap to the nearest road, and every road that touches a polygon is at that end.
        Reaching any part counts. One unusable part among several is left out, with a warning.
    hole_radius : float
        A hole destroys every road that it touches.
    protection_radius : float
        No hole is centred this close to any part of source or target.
    protected : disks (x, y, radius), polygons and lines
        No hole is centred inside such a disk or polygon, and none touches such a line.
    shorten : bool
        Make the paths as short as they leave each other room for.
    hazard : polygons, optional
        Holes are centred only inside them.
    shape : corners of a convex polygon, in units of `hole_radius`, optional
        The default is a disk.
    hint : Solution, optional
        An earlier answer. Without `shorten`, its paths and holes are reused if they still prove
        each other. A hint from another network or question does no harm.
    time_budget : float
        About so many seconds go into a proof where overpasses or ends of several parts leave one
        open. They are counted in work, not by the clock, so that runs agree.
    progress : callable, optional
        Called with the share done. A true result cancels.

    Returns
    -------
    Solution

    Raises
    ------
    QueryError, LimitError
        If an argument cannot be used. The message says why, and what to do.
    Cancelled
        If `progress` asks to stop.

    Examples
    --------
    >>> from holecut.solver import Network, solve
    >>> xy = [(0, 0), (500, 300), (1000, 0), (500, -300)]
    >>> network = Network.from_edges(xy, [(0, 1), (1, 2), (2, 3), (3, 0)])
    >>> solution = solve(network, (0, 0), (1000, 0), hole_radius=50, protection_radius=200)
    >>> solution.max_flow, solution.min_cut, solution.proven
    (2, 2, True)
    >>> sorted(solve(network, (0, 0), [(500, 300), (500, -300)], 50, 200).target_parts)
    [0, 1]
    """
    radii = hole_radius, protection_radius
    query = Query.read(network, (source, target), radii, protected, shape, time_budget, hazard)
    proofs = _proofs_in(hint, query.network)
    solution = answer(query, shorten, Progress(progress), [] if shorten else proofs)[0]
    return _remembering(solution, proofs)


def answer(
    query: Query, shorten: bool, progress: Progress, proofs: Sequence[Optimum] = ()
) -> tuple[Solution, Optimum]:
    """The checked solution, from earlier proofs or from a window if one of those settles it."""
    progress(0)
    problem = query.problem()
    if optimum := _reused(problem, proofs, progress.part(0, 0)):
        progress(1)
    elif optimum := from_window(problem, shorten, progress):
        check(problem, optimum, progress.part(1, 1))
    else:
        progress = progress.rest()
        optimum = Optimum.of(problem, find_bounds(problem, shorten, progress.part(0.02, 0.92)))
        check(problem, optimum, progress.part(0.92, 1))
    return solution_of(problem, optimum), optimum


def _proofs_in(hint: Any, network: Prepared) -> list[Optimum]:
    """What a hint knows that may hold on this network, the latest first."""
    if hint is None:
        return []
    if not isinstance(hint, Solution):
        raise QueryError(f"The hint is a {type(hint).__name__}. Give an earlier Solution, or None.")
    earlier = hint._query.network
    if earlier.original is not network.original:
        return []
    if earlier is network:
        return list(hint._proofs)
    row = np.full(max(earlier.given_count, network.given_count), -1)
    row[network.given_edge] = np.arange(len(network.given_edge))
    moved = []
    for proof in hint._proofs:
        walks = [Walk(row[earlier.given_edge[edges]], points) for edges, points in proof.walks]
        is_whole = all((walk.edges >= 0).all() for walk in walks)
        moved.append(replace(proof, walks=tuple(walks)) if is_whole else Optimum((), proof.centres))
    return moved


def _reused(problem: Problem, proofs: Sequence[Optimum], progress: Progress) -> Optimum | None:
    """A checked optimum made of earlier paths and an earlier cut, if there is one."""
    for proof in (proof for proof in proofs[:1] if proof.safe):
        is_route = _passes(check_paths, problem, proof.walks, progress)
        if is_route and _passes(check_safe, problem, *proof.walks):
            return proof
    cut = _fitting_cut(problem, proofs)
    if cut is None:
        return None
    sets = {id(p.walks): p for p in proofs if len(p.walks) == len(cut.centres) and not p.safe}
    for paths in list(sets.values())[:_MOST_TRIES]:
        if _passes(check_paths, problem, paths.walks, progress):
            return replace(paths, centres=cut.centres, proven=True, fewest_holes=len(cut.centres))
    return None


def _fitting_cut(problem: Problem, proofs: Sequence[Optimum]) -> Optimum | None:
    """Of the earlier optima whose holes still cut, the one with the fewest."""
    allowed = (p for p in proofs if not p.safe and problem.ground.allows(p.centres).all())
    cuts = sorted({id(p.centres): p for p in allowed}.values(), key=lambda proof: proof.cut)
    return next((p for p in cuts[:_MOST_TRIES] if _passes(check_cut, problem, p.centres)), None)


def _remembering(solution: Solution, proofs: Sequence[Optimum]) -> Solution:
    """The solution, able to hint with the last few proofs as well as its own."""
    (own,) = solution._proofs
    others = [p for p in proofs if p.walks is not own.walks or p.centres is not own.centres]
    return replace(solution, _proofs=(own, *others)[:_PROOFS_KEPT])


def _passes(check: Callable[..., None], *arguments: Any) -> bool:
    try:
        check(*arguments)
    except CheckError:
        return False
    return True
