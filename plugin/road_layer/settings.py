"""How a layer's lines are picked and joined into roads."""

from __future__ import annotations

import sys
from dataclasses import asdict, dataclass
from enum import IntEnum
from typing import Any

from ...solver import NetworkError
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

    def to_json(self) -> dict[str, Any]:
        return {**asdict(self), "junctions": self.junctions.value, "profile": int(self.profile)}

    @classmethod
    def from_json(cls, stored: object) -> RoadSettings:
        """The inverse of `to_json`. An entry that is missing takes its default."""
        if not isinstance(stored, dict):
            raise NetworkError(tr("The road settings are damaged: they must be a JSON object."))
        values = {name: stored.get(name, default) for name, default in cls().to_json().items()}
        for name, value in values.items():
            if not _is_valid(name, value):
                message = tr("The road setting “{name}” is damaged: it cannot be {value}.")
                raise NetworkError(message.format(name=name, value=repr(value)[:40]))
        values["tolerance"] = float(values["tolerance"])
        values["junctions"] = Junctions(values["junctions"])
        return cls(**values)


def _is_valid(name: str, value: Any) -> bool:
    if name == "tolerance":
        return type(value) in (int, float) and 0 <= value < sys.float_info.max
    if name == "junctions":
        return value in [choice.value for choice in Junctions]
    if name == "profile":
        return type(value) is int and value in list(Profile)
    return isinstance(value, bool if name == "selected_only" else str)
