"""How a layer's lines are picked and joined into roads."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

from ...solver.internal import DEFAULT_TOLERANCE, Junctions
from ..common.i18n import tr


class Profile(IntEnum):
    """Who travels. The values are stored in scenario files and scripts."""

    AS_DRAWN = 0
    DRIVING = 1
    WALKING = 2

    def use(self) -> str:
        """What follows “lines” in a sentence."""
        return (tr("as drawn"), tr("for driving"), tr("for walking"))[self]


@dataclass(frozen=True)
class RoadSettings:
    """All that the network depends on, besides the layer itself."""

    tolerance: float = DEFAULT_TOLERANCE  # metres
    junctions: Junctions = Junctions.VERTICES
    expression: str = ""  # true for the features that are roads; empty for all
    level_expression: str = ""  # 0 or NULL on the ground, another value on a bridge or in a tunnel
    selected_only: bool = False
    profile: Profile = Profile.AS_DRAWN

    def __post_init__(self) -> None:
        object.__setattr__(self, "profile", Profile(self.profile))
