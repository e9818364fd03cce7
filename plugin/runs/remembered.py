"""A result that came with the project, as far as its layers tell of it.

Nothing of it is trusted, since the roads may have changed. It only says what to work out again, and
how to number the routes.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from qgis.core import QgsGeometry, QgsVectorLayer

from ...solver.internal import Progress
from .. import analyses
from ..answer import Answer, answer
from ..common.crs import Crs
from ..results import Output
from ..road_layer import Roads
from ..scenario import Scenario


@dataclass(frozen=True)
class Remembered:
    routes: list[QgsGeometry]  # by number
    crs: Crs
    has_zones: bool
    suggested_radii: list[float]

    @classmethod
    def of(cls, layers: dict[Output, QgsVectorLayer]) -> Remembered:
        paths, disks = layers.get(Output.PATHS), layers.get(Output.SUGGESTED_DISKS)
        routes = [] if paths is None else sorted(paths.getFeatures(), key=lambda row: row["path"])
        return cls(
            [route.geometry() for route in routes],
            Crs() if paths is None else paths.crs(),
            Output.WEAK_ZONES in layers,
            [] if disks is None else [disk["radius_m"] for disk in disks.getFeatures()],
        )

    def confirm(self, roads: Roads, scenario: Scenario, progress: Progress) -> Answer:
        """The answer, with the analyses that were saved with it."""
        if self.has_zones:
            found = analyses.with_weak_zones(roads, scenario, progress.part(0, 0.5))
        else:
            found = answer(roads, scenario, progress.part(0, 0.5))
        if radii := self.suggested_radii:
            advised = analyses.with_suggestion(
                roads, scenario, len(radii), radii[0], progress.rest()
            )
            found = replace(found, suggestion=advised.suggestion)
        return found
