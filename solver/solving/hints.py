"""What earlier answers are worth to a new question.

More protection leaves paths valid, and less leaves a cut valid. So during a drag, paths and cuts
that were found a few steps ago often fit again. If k of each pass the final check for the new
question, they prove each other, and nothing needs solving.

Shortening is a local search, so with a further road it may end in longer paths than without.
Earlier paths that still fit and are shorter are therefore kept.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Callable

import numpy as np

from ..base.arrays import Array, matches, run_starts
from ..base.errors import CheckError, QueryError
from ..base.progress import Progress
from ..model.query import Problem, Query
from ..model.terminals import Walk
from ..network.prepared import Prepared
from .check import check_paths, check_safe
from .cut_check import check_cut
from .definitions import Definition
from .optimum import Optimum
from .solution import Solution

_PROOFS_KEPT = 6
_ROUNDING = 1e-9  # a share of a length
_MOST_TRIES = 2  # of cuts, and of sets of paths, since a check that fails has cost time too


def proofs_in(hint: Any, query: Query) -> list[Optimum]:
    """What a hint knows that may hold for this question, the latest first."""
    if hint is None:
        return []
    if not isinstance(hint, Solution):
        raise QueryError(f"The hint is a {type(hint).__name__}. Give an earlier Solution, or None.")
    earlier, network = hint._query.network, query.network
    if earlier.original is not network.original or type(hint._query) is not type(query):
        return []
    if earlier is network:
        return list(hint._proofs)
    order = np.argsort(network.given_edge, kind="stable")
    index = order, network.given_edge[order]
    moved = []
    for proof in hint._proofs:
        walks = tuple(filter(None, (_carried(it, earlier, network, *index) for it in proof.walks)))
        is_whole = len(walks) == len(proof.walks)
        moved.append(replace(proof, walks=walks) if is_whole else Optimum((), proof.failures))
    return moved


def _carried(
    walk: Walk, earlier: Prepared, network: Prepared, rows: Array, given_of_row: Array
) -> Walk | None:
    """The same way on another edit of the network, where other edges may be split or gone.

    `rows` are that network's edges, in the order of the caller's rows that they are parts of.
    """
    given = earlier.given_edge[walk.edges]
    opens = run_starts(given)
    given, points = given[opens], walk.points[np.append(opens, True)]
    step, place = matches(given_of_row, given)
    ends = network.roads.points[network.roads.edges[rows[place]]]
    with np.errstate(all="ignore"):
        along = ((ends - points[step, None]) / np.diff(points)[step, None]).real
    low, entry = along.min(axis=1), ends[np.arange(len(ends)), along.argmin(axis=1)]
    used = np.flatnonzero(np.minimum(along.max(axis=1), 1) - np.maximum(low, 0) > _ROUNDING)
    used = used[np.lexsort((low[used], step[used]))]
    starts = run_starts(step[used])
    if starts.sum() < len(given):
        return None
    entries = np.where(starts, points[step[used]], entry[used])
    return Walk(rows[place[used]], np.append(entries, points[-1]))


def no_longer(
    problem: Problem, optimum: Optimum, proofs: Sequence[Optimum], progress: Progress
) -> Optimum:
    """With the shortest of the earlier sets of paths that can take the place of its own."""
    alike = (p for p in proofs if (len(p.walks), p.safe) == (len(optimum.walks), optimum.safe))
    shorter = {p.length: p for p in alike if p.length < optimum.length * (1 - _ROUNDING)}
    for length in sorted(shorter)[:_MOST_TRIES]:
        if _paths_fit(problem, shorter[length], progress):
            return replace(optimum, walks=shorter[length].walks)
    return optimum


def reused(problem: Problem, proofs: Sequence[Optimum], progress: Progress) -> Optimum | None:
    """A checked optimum made of earlier paths and an earlier cut, if there is one."""
    if proofs and proofs[0].safe and _paths_fit(problem, proofs[0], progress):
        return proofs[0]
    cut = _fitting_cut(problem, proofs)
    if cut is None:
        return None
    sets = {id(p.walks): p for p in proofs if len(p.walks) == len(cut.failures) and not p.safe}
    for paths in list(sets.values())[:_MOST_TRIES]:
        if _paths_fit(problem, paths, progress):
            return replace(paths, failures=cut.failures, proven=True, lower_bound=len(cut.failures))
    return None


def _paths_fit(problem: Problem, proof: Optimum, progress: Progress) -> bool:
    """Whether its paths pass the check, and one that was safe still is."""
    are_paths = _passes(check_paths, problem, proof.walks, progress)
    return are_paths and (not proof.safe or _passes(check_safe, problem, *proof.walks))


def _fitting_cut(problem: Problem, proofs: Sequence[Optimum]) -> Optimum | None:
    """Of the earlier optima whose failures still cut, the one with the fewest."""
    definition = Definition.of(problem)
    allowed = (p for p in proofs if not p.safe and definition.allows(p.failures))
    cuts = sorted({id(p.failures): p for p in allowed}.values(), key=lambda proof: proof.cut)
    return next((p for p in cuts[:_MOST_TRIES] if _passes(check_cut, problem, p.failures)), None)


def remembering(solution: Solution, proofs: Sequence[Optimum]) -> Solution:
    """The solution, able to hint with the last few proofs as well as its own."""
    (own,) = solution._proofs
    others = [p for p in proofs if p.walks is not own.walks or p.failures is not own.failures]
    return replace(solution, _proofs=(own, *others)[:_PROOFS_KEPT])


def _passes(check: Callable[..., None], *arguments: Any) -> bool:
    try:
        check(*arguments)
    except CheckError:
        return False
    return True
