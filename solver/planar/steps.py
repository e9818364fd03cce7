"""The one step that the paper's algorithms repeat: from a path to the next path on its right."""

from __future__ import annotations

from dataclasses import dataclass

from ..base.arrays import Array, distinct, paired, run_starts
from ..base.progress import Progress
from ..model.problem import Problem
from .loops import Pointers
from .reach import Hits, hits_from
from .walk import Path, next_path

_REMEMBERED = 128  # reaches; going round again meets many of the same stretches of road


@dataclass(frozen=True)
class Step:
    """A path, and the part of it whose reach the next path has yet to pass."""

    path: Path
    fresh: Path
    whole: bool  # all that is not fresh is safe

    @property
    def at_rest(self) -> bool:
        return not len(self.fresh.half_edges)


class Stepper:
    def __init__(self, problem: Problem, progress: Progress) -> None:
        self._problem, self._progress = problem, progress
        self._hits: dict[bytes, Hits] = {}
        self.forget_pointers()

    def forget_pointers(self) -> None:
        self.pointers = Pointers(len(self._problem.drawing.faces.start))

    def next(self, step: Step, floor: Path | None) -> Step:
        """Step to the next path, or as far as the floor where that is farther."""
        self._progress.step()
        hits = self._hits_from(step.fresh)
        bounds = [step.path] if floor is None else [step.path, floor]
        path, hit = next_path(self._problem.sheets, bounds, hits)
        new = path.not_in(bounds)
        fresh, hit = path[new], hit[new]
        first = run_starts(hit, self._problem.drawing.faces.face[fresh.half_edges])
        self.pointers.point(
            *self._left_faces(fresh[first]),
            *self._left_faces(step.fresh[hits.cause[hit[first]]]),
            hits.centre[hit[first]],
        )
        return Step(path, fresh, floor is None)

    def known_reach(self, step: Step) -> Array | None:
        """The edge of the reach of a step's path, if that has been worked out already."""
        hits = self._hits.get(_key(step.fresh)) if step.whole and not step.at_rest else None
        return None if hits is None else distinct(hits.piece)

    def _hits_from(self, part: Path) -> Hits:
        key, sheet = _key(part), part.sheets[0]
        hits = self._hits.get(key) or hits_from(
            self._problem, part.half_edges >> 1, part.sheets - sheet
        )
        if len(self._hits) < _REMEMBERED:
            self._hits[key] = hits
        return Hits(hits.cause, hits.centre, hits.piece, hits.sheet + sheet)

    def _left_faces(self, path: Path) -> tuple[Array, Array]:
        sheets = path.sheets - self._problem.sheets.climb(path.half_edges)
        return self._problem.drawing.faces.face[path.half_edges], sheets


def _key(part: Path) -> bytes:
    """The same for a part of a path on any sheet."""
    return paired(part.sheets - part.sheets[0], part.half_edges).tobytes()
