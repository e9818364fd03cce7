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
from functools import cached_property

from .arrays import Array, distinct, run_starts, without_loops
from .cut import Ring, ring_from
from .errors import CheckError, LimitError
from .limits import MAX_PATHS
from .loops import Loop, Pointers
from .placement import placed
from .problem import Problem
from .progress import Progress
from .reach import Hits, hits_from
from .walk import Path, next_path


@dataclass(frozen=True)
class PlaneAnswer:
    """The optimum if every crossing were a junction."""

    paths: list[Array]  # half-edges, in order round the source
    reaches: list[Array | None]  # the edge of each path's reach, where it is known already
    ring: Ring


@dataclass(frozen=True)
class _Step:
    """A path, and the part of it whose reach the next path has yet to pass."""

    problem: Problem
    path: Path
    fresh: Path
    whole: bool  # all that is not fresh is safe

    @property
    def at_rest(self) -> bool:
        return not len(self.fresh.half_edges)

    @cached_property
    def hits(self) -> Hits:
        return hits_from(self.problem, self.fresh.half_edges >> 1, self.fresh.sheets)

    @property
    def known_reach(self) -> Array | None:
        return distinct(self.hits.piece) if self.whole and "hits" in vars(self) else None

    def next(self, floor: Path | None, pointers: Pointers) -> _Step:
        """Step to the next path, or as far as the floor where that is farther."""
        problem, hits = self.problem, self.hits
        bounds = [self.path] if floor is None else [self.path, floor]
        path, hit = next_path(problem.sheets, bounds, hits)
        new = path.not_in(bounds)
        fresh, hit = path[new], hit[new]
        first = run_starts(hit, problem.drawing.faces.face[fresh.half_edges])
        pointers.point(
            *self._left_faces(fresh[first]),
            *self._left_faces(self.fresh[hits.cause[hit[first]]]),
            hits.centre[hit[first]],
        )
        return _Step(problem, path, fresh, floor is None)

    def _left_faces(self, path: Path) -> tuple[Array, Array]:
        sheets = path.sheets - self.problem.sheets.climb(path.half_edges)
        return self.problem.drawing.faces.face[path.half_edges], sheets


def solve_plane(problem: Problem, route: Array, progress: Progress) -> PlaneAnswer:
    """Start from any route. Source and target must not be joined by safe pieces."""
    first = Path.lifted(problem.sheets, _reversed(route))
    steps, loop = _most_paths(_Step(problem, first, first, True), progress)
    paths = [step.path for step in steps]
    ring = _ring_in(problem, loop)
    if len(ring) > len(paths) and (tight := _tight_loop(problem, paths, progress)):
        ring = _ring_in(problem, tight)
    # A path may come back to a node on another sheet. That loop is of no use.
    walks = [_reversed(path.half_edges) for path in paths]
    simple = [walk[without_loops(problem.drawing.tail[walk])] for walk in walks]
    reaches = [
        step.known_reach if len(path) == len(step.path.half_edges) else None
        for step, path in zip(steps, simple)
    ]
    return PlaneAnswer(simple, reaches, placed(problem, ring))


def _most_paths(first: _Step, progress: Progress) -> tuple[list[_Step], Loop]:
    """The most paths that share no hole, and a loop that shows that one more is impossible."""
    pointers = Pointers(len(first.problem.drawing.faces.start))
    opening = [first]
    while (loop := pointers.tightest_loop()) is None:
        progress.step()
        opening.append(opening[-1].next(None, pointers))
        if len(opening) > 2 * MAX_PATHS:
            raise _too_many_paths()
    steps: deque[_Step] = deque(maxlen=0)
    while loop.holes_per_turn > 1:
        progress.step()
        if (count := math.floor(loop.holes_per_turn)) != steps.maxlen:
            # Going back to the first paths sheds the twist that the search has gathered.
            steps = deque(opening[:count], maxlen=count)
        floor = steps[0].path.turned() if len(steps) == count else None
        step = steps[-1].next(floor, pointers)
        if floor is None or step.path.not_in([floor]).any():
            steps.append(step)
        if step.at_rest:
            if count > MAX_PATHS:
                raise _too_many_paths()
            return list(steps), loop
        found = pointers.tightest_loop()
        if found and found.holes_per_turn < loop.holes_per_turn:
            loop = found
    return [first], loop


def _tight_loop(problem: Problem, paths: list[Path], progress: Progress) -> Loop | None:
    """A loop of one hole for each path and turn, if there is one (Algorithms 4 and 5).

    Such a loop steps from each gap between two paths to the next gap, for ever. So start with the
    whole of one gap and keep, gap by gap, what a hole reaches from what was kept. Either nothing
    is left, and the cut is one more than the flow, or the pointers close the loop.
    """
    pointers = Pointers(len(problem.drawing.faces.start))
    floors = deque([*paths[1:], paths[0].turned()])
    step = _Step(problem, floors[0], floors[0][floors[0].not_in(paths[:1])], False)
    while not step.at_rest:
        progress.step()
        step = step.next(floors[0], pointers)
        loop = pointers.tightest_loop()
        if loop and loop.holes_per_turn <= len(paths):
            return loop
        floors.append(floors.popleft().turned())
    return None


def _ring_in(problem: Problem, loop: Loop) -> Ring:
    ring = ring_from(problem, loop.centres)
    if ring is None or len(ring) > math.ceil(loop.holes_per_turn):
        raise CheckError("a loop of holes holds no cut of its own size")
    return ring


def _reversed(path: Array) -> Array:
    """The sheets run from the target to the source."""
    return path[::-1] ^ 1


def _too_many_paths() -> LimitError:
    return LimitError(
        f"Source and target are joined by more than {MAX_PATHS} paths. "
        "Use a larger hole radius or a smaller protection radius."
    )
