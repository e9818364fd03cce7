"""The answer that all fronts share, and its sentences."""

import math
import re
from dataclasses import replace

import pytest
from qgis.core import QgsDistanceArea, QgsGeometry, QgsPointXY

from holecut.plugin import analyses, sentences
from holecut.plugin.answer import answer
from holecut.plugin.changes import describe_change
from holecut.plugin.common import lengths
from holecut.plugin.road_layer import RoadRequest, RoadSettings
from holecut.plugin.scenario import Disk, Ground, HoleShape, Scenario, ShapeKind
from holecut.solver import QueryError
from holecut.tests.harness.toolbox import scratch

# Three roads from west to east, at 60 degrees north, where a degree of longitude is 56 km.
BLOCK = {
    "North Road": "LineString(0 60, 0 60.005, 0.04 60.005, 0.04 60)",
    "Middle Road": "LineString(0 60, 0.04 60)",
    "South Road": "LineString(0 60, 0 59.995, 0.04 59.995, 0.04 60)",
}
SCENARIO = Scenario(
    crs="EPSG:4326", source=(0, 60), target=(0.04, 60), hole_radius=300, protection_radius=900
)


@pytest.fixture
def ask():
    rows = [[name] for name in BLOCK]
    layer = scratch("LineString", "EPSG:4326", BLOCK.values(), "&field=name:string", rows)
    roads = RoadRequest(layer, RoadSettings()).prepare()
    return lambda **changes: answer(roads, replace(SCENARIO, **changes))


def with_numbers(found, flow, cut, proven):
    solution = replace(found.solution, max_flow=flow, min_cut=cut, proven=proven)
    return replace(found, solution=solution)


def test_sizes_are_metres_on_the_ground_in_a_layer_in_degrees(ask, project):
    found = ask(disks=(Disk(0.02, 60.02, 500, "Depot"), Disk(0.02, 60, 900, enabled=False)))
    measure = QgsDistanceArea()
    measure.setSourceCrs(found.crs, project.transformContext())
    measure.setEllipsoid("WGS84")

    (disk,) = found.disks
    circles = [(disk.geometry, disk.centre, 500), (disk.inner, disk.centre, 200)]
    circles += [(hole.geometry, hole.centre, 300) for hole in found.holes]
    circles += [(found.source.disk.geometry, found.source.point, 900)]
    for geometry, centre, radius in circles:
        reach = [measure.measureLine(QgsPointXY(*centre), at) for at in geometry.asPolygon()[0]]
        assert (min(reach), max(reach)) == pytest.approx((radius, radius), rel=0.001)
    for path in found.paths:
        assert path.length == pytest.approx(measure.measureLength(path.geometry), rel=0.001)


def test_a_disk_no_larger_than_the_hole_is_warned_of(ask):
    found = ask(disks=(Disk(0.02, 60.02, 300, "{Depot}"),))

    assert found.disks[0].inner is None
    assert "“{Depot}” is too small" in found.warnings[-1]
    assert not ask(disks=(Disk(0.02, 60.02, 301),)).warnings
    assert ask(disks=(Disk(0.02, 60.02, 400),), shape=HoleShape(ShapeKind.SQUARE)).warnings


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"source": None}, "no source"),
        ({"target": None}, "no target"),
        ({"crs": "EPSG:999999"}, "does not know"),
        ({"grounds": (Ground("nonsense", "Quay"),)}, "Quay"),
    ],
)
def test_a_scenario_that_cannot_be_asked_says_why(ask, changes, cause):
    with pytest.raises(QueryError, match=cause):
        ask(**changes)


def test_protecting_a_hole_covers_it(ask):
    found = ask(hole_radius=100)

    disk = analyses.protection_of_hole(found, 0)

    assert disk.name == found.holes[0].roads[0]
    centre = QgsGeometry.fromPointXY(QgsPointXY(*found.holes[0].centre))
    assert ask(hole_radius=100, disks=(disk,)).disks[0].inner.contains(centre)


@pytest.mark.parametrize(
    ("numbers", "sentence"),
    [
        ((0, 0, True), "No route joins the source to the target, even without a disaster."),
        ((1, 1, True), "1 disaster of 300 m radius can cut the target off."),
        ((2, 2, True), "Any single one leaves a route open."),
        ((3, 4, True), "4 disasters of 300 m radius can cut the target off. Any 3 leave a route"),
        ((3, 5, False), "Any 2 leave a route open. Not proven: "),
        ((1, 2, False), "can cut the target off. Not proven: "),
        ((math.inf, math.inf, True), "No disasters of 300 m radius can cut the target off"),
    ],
)
def test_the_result_claims_no_more_than_is_known(ask, numbers, sentence):
    assert sentence in sentences.result(with_numbers(ask(), *numbers))


def test_a_change_is_spelled_out(ask):
    before = ask(hole_radius=100)
    hole = next(hole for hole in before.holes if hole.roads == ("North Road",))
    moved = ask(hole_radius=100, disks=(Disk(*hole.centre, 150),))
    safe = ask(hole_radius=100, grounds=(Ground(BLOCK["North Road"]),))

    gained_nothing = describe_change(before, moved)
    assert gained_nothing.startswith("3 → 3: this protection gained nothing. The cut moved ")
    assert "to North Road" in gained_nothing
    wider = ask(hole_radius=100, disks=(Disk(*hole.centre, 160),))
    assert describe_change(moved, wider).startswith("3 → 3: this change gained nothing.")
    assert describe_change(before, safe) == "3 → ∞: the target can no longer be cut off."
    assert describe_change(before, ask()) == "3 → 2: the target is easier to cut off."
    assert describe_change(ask(), before) == "2 → 3: the target is harder to cut off."
    assert describe_change(before, before) == "3 → 3: no change. The cut stays where it was."
    pushed = ask(hole_radius=100, disks=tuple(Disk(*hole.centre, 150) for hole in before.holes))
    assert describe_change(before, pushed).endswith(", and elsewhere too.")
    unproven = with_numbers(before, 3, 4, False)
    assert describe_change(before, unproven).startswith("3 → 3–4: no change is proven.")


@pytest.mark.parametrize("smallest", [25, 61.37, 130, 222.2])
def test_a_radius_that_the_sweep_names_has_the_cut_that_it_names(ask, smallest):
    found = analyses.sweep_radii(ask().roads, SCENARIO, smallest, 850)

    named = re.findall(r"(\d+) at (?:a radius of )?([\d.]+) m", sentences.sweep(found))

    assert [cut for cut, _ in named] == ["3", "2", "1"]
    for cut, radius in named:
        assert ask(hole_radius=float(radius)).min_cut == int(cut) and len(radius) <= 5


def test_lengths_keep_what_the_user_typed():
    given = [lengths.given(metres) for metres in (0.5, 175, 2000, 12_345, 5e6)]

    assert given == ["0.5 m", "175 m", "2 km", "12.345 km", "5000 km"]
    assert (lengths.given(201.37), lengths.given(12_345.67)) == ("201.37 m", "12.34567 km")
    assert (lengths.measured(999.7), lengths.measured(291_432)) == ("1 km", "291 km")
