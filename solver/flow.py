"""Max-flow and min-cut of the plane drawing: Algorithms 1 to 5 of the paper.

All of them repeat one step, from a path to the next path on its right. Paths go round and round
the source, and the loops that they leave behind bound the flow from above.

To try for k paths, each path is also kept to the right of the one k steps earlier, turned once.
If the two ever coincide, the last k paths share no hole. If they do not, a loop of fewer than k
holes for each turn appears, and k drops (Algorithms 1 to 3). Only what is new in a path can move
the next one, so later rounds cost little.
"""

from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass

from .arrays import Array, run_starts
from .cut import Ring, ring_from
from .errors import LimitError
from .limits import MAX_PATHS
from .loops import Loop, Pointers
from .problem import Problem
from .progress import Progress
from .reach import hits_from
from .walk import Path, next_path


@dataclass(frozen=True)
class PlaneAnswer:
    """The optimum if every crossing were a junction."""

    paths: list[Path]  # clockwise round the source
    ring: Ring


class _Front:
    """A path that moves to the right, and the pointers that it leaves."""

    def __init__(self, problem: Problem, path: Path, fresh: Path, progress: Progress) -> None:
        """`fresh` is the part of the path whose reach has yet to be passed."""
        self.path, self.fresh = path, fresh
        self._problem, self._progress = problem, progress
        self._pointers = Pointers(len(problem.drawing.faces.start))

    @property
    def at_rest(self) -> bool:
        return not len(self.fresh.half_edges)

    def advance(self, floor: Path | None) -> Loop | None:
        """Step to the next path, or as far as the floor if that is farther."""
        self._progress.step()
        problem, fresh = self._problem, self.fresh
        bounds = [self.path] if floor is None else [self.path, floor]
        hits = hits_from(problem, fresh.half_edges >> 1, fresh.sheets)
        self.path, hit = next_path(problem.sheets, bounds, hits)
        new = self.path.not_in(bounds)
        self.fresh, hit = self.path[new], hit[new]
        first = run_starts(hit, problem.drawing.faces.face[self.fresh.half_edges])
        self._pointers.point(
            *self._left_faces(self.fresh[first]),
            *self._left_faces(fresh[hits.cause[hit[first]]]),
            hits.centre[hit[first]],
        )
        return self._pointers.tightest_loop()

    def _left_faces(self, path: Path) -> tuple[Array, Array]:
        sheets = path.sheets - self._problem.sheets.climb(path.half_edges)
        return self._problem.drawing.faces.face[path.half_edges], sheets


def solve_plane(problem: Problem, route: Array, progress: Progress) -> PlaneAnswer:
    """Start from any route. Source and target must not be joined by safe pieces."""
    paths, loop = _most_paths(problem, Path.lifted(problem.sheets, route), progress)
    ring = ring_from(problem, loop.centres)
    if len(ring) > len(paths) and (tight := _tight_loop(problem, paths, progress)):
        ring = ring_from(problem, tight.centres)
    return PlaneAnswer(paths, ring)


def _most_paths(problem: Problem, first: Path, progress: Progress) -> tuple[list[Path], Loop]:
    """The most paths that share no hole, and a loop that shows that one more is impossible."""
    front = _Front(problem, first, first, progress)
    opening, loop = [(first, first)], None
    while loop is None:
        loop = front.advance(None)
        opening.append((front.path, front.fresh))
        if len(opening) > 2 * MAX_PATHS:
            raise _too_many_paths()
    while (count := math.floor(loop.holes_per_turn)) >= 1 and loop.holes_per_turn > 1:
        # Going back to the first paths keeps the twist that the search has gathered out of them.
        paths = deque((path for path, _ in opening[:count]), maxlen=count)
        front.path, front.fresh = opening[len(paths) - 1]
        while loop.holes_per_turn >= count and loop.holes_per_turn > 1:
            if front.at_rest and count > MAX_PATHS:
                raise _too_many_paths()
            if front.at_rest:
                return list(paths), loop
            found = front.advance(paths[0].turned() if len(paths) == count else None)
            paths.append(front.path)
            if found and found.holes_per_turn < loop.holes_per_turn:
                loop = found
    return [first], loop


def _tight_loop(problem: Problem, paths: list[Path], progress: Progress) -> Loop | None:
    """A loop of one hole for each path and turn, if there is one (Algorithms 4 and 5).

    Such a loop steps from each gap between two paths to the next gap, for ever. So start with the
    whole of one gap and keep, gap by gap, what a hole reaches from what was kept. Either nothing
    is left, and the cut is one more than the flow, or the pointers close the loop.
    """
    floors = deque([*paths[1:], paths[0].turned()])
    front = _Front(problem, floors[0], floors[0][floors[0].not_in(paths[:1])], progress)
    while not front.at_rest:
        loop = front.advance(floors[0])
        if loop and loop.holes_per_turn <= len(paths):
            return loop
        floors.append(floors.popleft().turned())
    return None


def _too_many_paths() -> LimitError:
    return LimitError(
        f"Source and target are joined by more than {MAX_PATHS} paths. "
        "Use a larger hole radius or a smaller protection radius."
    )
