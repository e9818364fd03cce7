from dataclasses import replace

import pytest

from holecut.plugin.analyses import ANALYSES, Question, find
from holecut.plugin.model.scenario import Item, Role, Scenario
from holecut.plugin.road_layer import RoadRequest, RoadSettings
from holecut.tests.harness.toolbox import scratch


class Block:
    """Three roads from west to east, at 60 degrees north, where a degree of longitude is 56 km."""

    LINES = {
        "North Road": "LineString(0 60, 0 60.005, 0.04 60.005, 0.04 60)",
        "Middle Road": "LineString(0 60, 0.04 60)",
        "South Road": "LineString(0 60, 0 59.995, 0.04 59.995, 0.04 60)",
    }
    ENDS = (Item.at(Role.SOURCE, (0, 60)), Item.at(Role.TARGET, (0.04, 60)))

    def __init__(self):
        rows = [[name] for name in self.LINES]
        layer = scratch("LineString", "EPSG:4326", self.LINES.values(), "&field=name:string", rows)
        self.roads = RoadRequest(layer, RoadSettings()).prepare()

    def scenario(self, *added, **changes):
        plain = Scenario("", "EPSG:4326", self.ENDS, hole_radius=300, protection_radius=900)
        return replace(plain, **changes).adding(*added)

    def solve(self, *added, earlier=None, **changes):
        question = Question(ANALYSES["solve"], self.scenario(*added, **changes))
        return find(question, self.roads, earlier=earlier)


@pytest.fixture
def block():
    return Block()
