"""What is known so far of the flow and cut of the real roads."""

from __future__ import annotations

from dataclasses import dataclass

from ..base.arrays import Array
from ..model.problem import Problem
from ..planar.flow import PlaneAnswer
from .real_cuts import any_cut


@dataclass
class Bounds:
    """len(routes) <= flow <= proven_ceiling, and proven_floor <= cut <= len(centres)."""

    routes: list[Array]  # real, and no hole hits two
    centres: Array  # of holes that cut the real roads
    proven_ceiling: int
    proven_floor: int = 0
    to_beat: float | None = None  # as in `Query`
    spent: float = 0  # of the time budget

    @classmethod
    def from_plane(cls, problem: Problem, routes: list[Array], plane: PlaneAnswer) -> Bounds:
        """Junctions at the crossings can only add routes, so the plane's flow is a ceiling."""
        is_exact = not problem.drawing.has_overpasses and not problem.terminals.tethers
        floor = len(plane.ring) if is_exact else 0
        return cls(routes, plane.ring.centres, len(plane.paths), floor)

    @classmethod
    def from_scratch(cls, problem: Problem, route: Array) -> Bounds:
        centres = any_cut(problem)
        return cls([route], centres, len(centres))

    @property
    def fewest_holes(self) -> int:
        return max(self.proven_floor, len(self.routes))

    @property
    def flow_open(self) -> bool:
        return len(self.routes) < min(self.proven_ceiling, len(self.centres))

    @property
    def cut_open(self) -> bool:
        return len(self.centres) > self.fewest_holes

    @property
    def proven(self) -> bool:
        return not self.flow_open and not self.cut_open

    @property
    def closed(self) -> bool:
        """Whether all that was asked is known."""
        if self.to_beat is None:
            return self.proven
        return not self.cut_open or len(self.centres) <= self.to_beat
