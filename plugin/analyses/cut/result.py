"""The result of `solve`, and what can be read from its finding."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ...common.i18n import tr
from ...layers import styles
from ...model.scenario import Scenario
from ..core.analysis import Finding
from ..core.result import Bounds

# Why a route is safe, if not by the user's protection. These are stored in projects.
BY_ENDS, BY_HAZARD = "ends", "hazard"


@dataclass(frozen=True)
class CutResult(Bounds):
    plane: str = ""  # the working plane, as PROJ writes it
    centres: Sequence[Sequence[float]] = ()  # of the disasters, in that plane
    # For each disaster, the roads that it has to destroy: names, and new roads' item indices.
    roads: Sequence[Sequence[str | int]] = ()
    safe_by: str = ""
    bridges: Sequence[Sequence[str]] = ()  # those of each disaster's `roads` that are structures


def roads_cut(finding: Finding[CutResult]) -> list[list[str]]:
    """For each disaster, the names of the roads that it has to destroy."""
    return [road_names(finding.scenario, roads) for roads in finding.result.roads]


def road_names(scenario: Scenario, roads: Sequence[str | int]) -> list[str]:
    """New roads have the names that they have now."""
    names = (
        road if isinstance(road, str) else scenario.items[road].name or tr("a new road")
        for road in roads
    )
    return list(dict.fromkeys(names))


def total_length(finding: Finding[CutResult]) -> float:
    return math.fsum(finding.table(styles.PATHS.key).column("length_m"))
