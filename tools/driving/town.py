"""The example town, loaded and read, for asking it questions."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.core import QgsProject

from holecut.plugin.answer import Answer, answer
from holecut.plugin.example import load_example
from holecut.plugin.road_layer import RoadRequest, RoadSettings
from holecut.plugin.scenario import Disk, Ground, Scenario

BRIDGES = {
    "Mill Bridge": (499807.0, 5021037.0),
    "Old Bridge": (500075.0, 5020121.0),
    "Market Bridge": (500082.0, 5019853.0),
    "Ferry Bridge": (499957.0, 5018921.0),
}
AWKWARD_NAME = '<b>A & "B"</b> [% 1+1 %]'


class Town:
    def __init__(self, project: QgsProject) -> None:
        self.example = load_example(project)
        self.layer = self.example.roads
        self.roads = RoadRequest(self.layer, RoadSettings()).prepare(None)

    def scenario(self, **changes: Any) -> Scenario:
        return replace(self.example.scenario, **changes)

    def answer(self, **changes: Any) -> Answer:
        return answer(self.roads, self.scenario(**changes))

    def protecting(self, bridge: str, name: str | None = None, **changes: Any) -> Answer:
        """The answer with a disk of 400 m on a bridge."""
        return self.answer(disks=(Disk(*BRIDGES[bridge], 400, name or bridge),), **changes)

    def ground(self, road: str) -> Ground:
        """A road that is one feature, as protected ground."""
        (feature,) = self.layer.getFeatures(f"name = '{road}'")
        return Ground(feature.geometry().asWkt(), road)
