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

from ..base.arrays import Array, without_loops
from ..base.errors import CheckError, LimitError
from ..base.limits import MAX_PATHS
from ..base.progress import Progress
from ..model.query import Problem
from .cut import Ring, ring_from
from .placement import placed
from .steps import Loop, Step, Stepper
from .walk import Path


@dataclass(frozen=True)
class PlaneAnswer:
    """The optimum if every crossing were a junction."""

    paths: list[Array]  # half-edges, in order round the source
    reaches: list[Array | None]  # the edge of each path's reach, where it is known already
    centres: Array  # of the holes of a cut


def solve_plane(problem: Problem, route: Array, progress: Progress) -> PlaneAnswer:
    """Start from any route. Source and target must not be joined by safe pieces."""
    first, stepper = Path.lifted(problem.sheets, route), Stepper(problem, progress)
    steps, loop = _most_paths(stepper, Step(first, first, True))
    paths = [step.path for step in steps]
    ring = _ring_in(problem, loop)
    if len(ring) > len(paths) and (tight := _tight_loop(stepper, paths)):
        ring = _ring_in(problem, tight)
    # A path may come back to a node on another sheet. That loop is of no use.
    walks = [path.half_edges for path in paths]
    simple = [walk[without_loops(problem.drawing.tail[walk])] for walk in walks]
    reaches = [
        stepper.known_reach(step) if len(path) == len(step.path) else None
        for step, path in zip(steps, simple)
    ]
    return PlaneAnswer(simple, reaches, placed(problem, ring))


def _most_paths(stepper: Stepper, first: Step) -> tuple[list[Step], Loop]:
    """The most paths that share no hole, and a loop that shows that one more is impossible."""
    opening = [first]
    while (loop := stepper.pointers.tightest_loop()) is None:
        opening.append(stepper.next(opening[-1], None))
        if len(opening) > 2 * MAX_PATHS:
            raise _too_many_paths()
    steps: deque[Step] = deque(maxlen=0)
    while loop.holes_per_turn > 1:
        if (count := math.floor(loop.holes_per_turn)) != steps.maxlen:
            # Going back to the first paths sheds the twist that the search has gathered.
            steps = deque(opening[:count], maxlen=count)
        floor = steps[0].path.turned() if len(steps) == count else None
        step = stepper.next(steps[-1], floor)
        if floor is None or step.path.not_in([floor]).any():
            steps.append(step)
        if step.at_rest:
            if count > MAX_PATHS:
                raise _too_many_paths()
            return list(steps), loop
        found = stepper.pointers.tightest_loop()
        if found and found.holes_per_turn < loop.holes_per_turn:
            loop = found
    return [first], loop


def _tight_loop(stepper: Stepper, paths: list[Path]) -> Loop | None:
    """A loop of one hole for each path and turn, if there is one (Algorithms 4 and 5).

    Such a loop steps from each gap between two paths to the next gap, for ever. So start with the
    whole of one gap and keep, gap by gap, what a hole reaches from what was kept. Either nothing
    is left, and the cut is one more than the flow, or the pointers close the loop.
    """
    stepper.forget_pointers()
    floors = deque([*paths[1:], paths[0].turned()])
    step = Step(floors[0], floors[0][floors[0].not_in(paths[:1])], False)
    while not step.at_rest:
        step = stepper.next(step, floors[0])
        loop = stepper.pointers.tightest_loop()
        if loop and loop.holes_per_turn <= len(paths):
            return loop
        floors.append(floors.popleft().turned())
    return None


def _ring_in(problem: Problem, loop: Loop) -> Ring:
    ring = ring_from(problem, loop.centres)
    if ring is None or len(ring) > math.ceil(loop.holes_per_turn):
        raise CheckError("a loop of holes holds no cut of its own size")
    return ring


def _too_many_paths() -> LimitError:
    return LimitError(
        f"Source and target are joined by more than {MAX_PATHS} paths. "
        "Use a larger hole radius or a smaller protection radius."
    )
