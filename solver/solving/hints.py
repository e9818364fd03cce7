"""What-ifs from earlier answers.

More protection leaves paths valid, and less leaves a cut valid. So during a drag, paths and cuts
that were found a few steps ago often fit again. If k of each pass the final check for the new
question, they prove each other, and nothing needs solving.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Callable

import numpy as np

from ..base.errors import CheckError, QueryError
from ..base.progress import Progress
from ..model.query import Problem
from ..model.terminals import Walk
from ..network.prepared import Prepared
from .check import check_cut, check_paths, check_safe
from .optimum import Optimum
from .solution import Solution

_KEPT = 6
_MOST_TRIES = 2  # of cuts, and of sets of paths, since a check that fails has cost time too


def proofs_in(hint: Any, network: Prepared) -> list[Optimum]:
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


def reused(problem: Problem, proofs: Sequence[Optimum], progress: Progress) -> Optimum | None:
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


def remembering(solution: Solution, proofs: Sequence[Optimum]) -> Solution:
    """The solution, able to hint with the last few proofs as well as its own."""
    (own,) = solution._proofs
    others = [p for p in proofs if p.walks is not own.walks or p.centres is not own.centres]
    return replace(solution, _proofs=(own, *others)[:_KEPT])


def _passes(check: Callable[..., None], *arguments: Any) -> bool:
    try:
        check(*arguments)
    except CheckError:
        return False
    return True
