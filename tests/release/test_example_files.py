"""The example town has what each question needs, and an answer worth showing."""

import json

from shapely.geometry import shape

from holecut.solver import Network, solve
from holecut.tools.folders import ROOT

HOSPITAL, STATION = (498479.2, 5020183.8), (501621.9, 5019843.6)


def features(name):
    text = (ROOT / "resources" / "example" / f"{name}.geojson").read_text(encoding="utf-8")
    return [(shape(each["geometry"]), each["properties"]) for each in json.loads(text)["features"]]


def test_people_live_in_separate_areas_that_roads_reach():
    areas, roads = features("people"), [line for line, _ in features("roads")]
    assert sum(fields["people"] for _, fields in areas) == 31_850
    for index, (area, _) in enumerate(areas):
        assert area.is_valid and any(map(area.contains, roads))
        assert all(area.intersection(other).area < area.area / 100 for other, _ in areas[:index])


def test_the_flood_reaches_every_bridge_but_no_hospital():
    ((flood, _),) = features("flood")
    bridges = [line for line, fields in features("roads") if fields["bridge"] == "yes"]
    assert flood.is_valid and len(bridges) == 4 and all(map(flood.contains, bridges))
    assert [flood.contains(place) for place, _ in features("hospitals")] == [False, False]


def test_some_works_help_and_the_cheapest_do_not():
    network = Network.from_lines([line for line, _ in features("roads")])
    cut_by_cost = {
        fields["cost"]: solve(network, HOSPITAL, STATION, 200, 500, [line], False).min_cut
        for line, fields in features("works_to_protect")
    }
    assert cut_by_cost == {2: 3, 3: 3, 4: 4, 5: 4}
