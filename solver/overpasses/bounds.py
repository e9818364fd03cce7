"""What is known so far of the flow and cut of the real roads."""

from __future__ import annotations

from dataclasses import dataclass

from ..base.arrays import Array


@dataclass
class Bounds:
    """len(routes) <= flow <= proven_ceiling, and proven_floor <= cut <= len(centres)."""

    routes: list[Array]  # real, and no hole hits two
    centres: Array  # of holes that cut the real roads
    proven_ceiling: int
    proven_floor: int = 0
    spent: float = 0  # of the time budget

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
